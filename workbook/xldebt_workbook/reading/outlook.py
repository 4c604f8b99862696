"""The outlook that the sheets describe: GDP, today's yields and the forecast."""

from __future__ import annotations

from datetime import datetime
from typing import Any

import pandas as pd

from xldebt import InputError, Outlook, Scenario, values
from xldebt_workbook.layout import inputs
from xldebt_workbook.layout.forecast import FORECAST
from xldebt_workbook.reading.economy import read_assumptions
from xldebt_workbook.reading.entries import Entries


def _deficits_by_calendar_year(entries: Entries) -> dict[Any, Any]:
    table = entries.columns(inputs.FORECAST)
    years = values.each(table["forecast_years"], "forecast_years", values.number)
    for row, year in enumerate(years):
        if year in years[:row]:
            raise InputError("forecast_years", f"{year:g} has two rows", row)
    return dict(zip(years, table["forecast_deficits"], strict=True))


def _date_or_year(cell: Any, from_1904: bool) -> Any:
    """A year that is typed over a date keeps the date's format, and so comes as a day some six years after day 0."""
    zero = datetime(1904, 1, 1) if from_1904 else datetime(1899, 12, 30)
    return (cell - zero).days if isinstance(cell, datetime) and 1800 < (cell - zero).days < 2600 else cell


def _forecast(entries: Entries) -> pd.DataFrame | None:
    """Every row and column keeps its place, so that the model's errors can be traced to their cells."""
    rows = entries.areas["forecast"].rows
    if (corner := entries.text("forecast")) and corner[0].isdigit():
        raise entries.error("forecast", f"the headers belong in this row, not {corner}. Put the first date below them")
    if not entries.filled(FORECAST.field):
        return None
    width = max(map(len, rows))
    header, *body = ([*row, *[None] * (width - len(row))] for row in rows)
    dates = pd.Index([_date_or_year(row[0], entries.dates_from_1904) for row in body], dtype=object)
    return pd.DataFrame([row[1:] for row in body], dates, pd.Index(header[1:], dtype=object), dtype=object)


def read_outlook(entries: Entries, scenario: Scenario) -> Outlook:
    """What Compare and Optimise assume about the economy."""
    with entries.locating():
        return Outlook(
            entries.value("gdp"),
            rates_today=entries.columns(inputs.ISSUANCE)["rates_today"],
            deficit_forecast=_deficits_by_calendar_year(entries),
            forecast=_forecast(entries),
            year_end=entries.value("year_end"),
            **read_assumptions(entries, scenario),
        )
