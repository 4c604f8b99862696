"""The model that the sheets describe, and its horizon."""

from __future__ import annotations

from collections.abc import Callable
from contextlib import suppress

from xldebt import Cancelled, DebtModel, Scenario, values
from xldebt.notes import collecting
from xldebt_workbook.layout import inputs
from xldebt_workbook.reading.entries import Entries
from xldebt_workbook.reading.outlook import read_outlook
from xldebt_workbook.reading.settings import read_pasted_portfolio


def read_model(entries: Entries, scenario: Scenario) -> DebtModel:
    return DebtModel(scenario, read_pasted_portfolio(entries), read_outlook(entries, scenario))


def read_years(entries: Entries) -> int:
    return values.whole(entries.value("projection_years"), "projection_years", 1, inputs.MAX_PROJECTION_YEARS)


def check_only(entries: Entries, analysis: Callable[..., object]) -> None:
    """Start one of a model's analyses, and cancel it once it has checked its arguments. Its warnings are kept."""

    def cancel(_done: float) -> None:
        raise Cancelled

    with collecting() as doubts, suppress(Cancelled):
        analysis(progress=cancel)
    entries.warnings.update(doubts)
