"""The setting of a projection, for the sheets that do not compare strategies."""

from __future__ import annotations

from xldebt import values
from xldebt.core.scenario import Scenario
from xldebt.projection.setting import Setting
from xldebt_workbook.layout import economy, inputs
from xldebt_workbook.reading.entries import Entries
from xldebt_workbook.reading.outlook import read_outlook
from xldebt_workbook.reading.settings import read_pasted_portfolio


def read_setting(entries: Entries, scenario: Scenario) -> Setting:
    """The portfolio, the outlook and the horizon, checked against each other and the scenario."""
    portfolio = read_pasted_portfolio(entries)
    with entries.locating(economy.MODEL_FIELDS):
        years = values.whole(entries.value("projection_years"), "projection_years", 1, inputs.MAX_PROJECTION_YEARS)
        setting = Setting(scenario, portfolio, read_outlook(entries, scenario), years)
    entries.warnings.update(setting.warnings)
    return setting
