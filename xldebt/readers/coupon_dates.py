"""When the bonds in a list pay: how many coupons a year, and whether the first is short."""

from __future__ import annotations

import math
import re
from datetime import date
from typing import Any

import numpy as np
import pandas as pd

from xldebt.errors import DataError
from xldebt.portfolio import cashflows
from xldebt.readers import tenors
from xldebt.readers.tables import Table
from xldebt.readers.vocabulary import says
from xldebt.tabular import dates, figures, grammar
from xldebt.tabular.columns import is_missing
from xldebt.tabular.grammar import tidy
from xldebt.tabular.words import quoted
from xldebt.types import Flags, Floats, Ints

_FREQUENCIES = {"twice_a_year": 2, "four_a_year": 4, "twelve_a_year": 12, "once_a_year": 1}


def _stated_frequency(cell: Any, unit: float | None) -> float:
    """Coupons a year; 0 for none given, and NaN for what is not understood."""
    if is_missing(cell) or says(cell, "no_coupon due"):
        return 0
    if (number := figures.rate_in(cell)) is not None:
        return 1 / (number[0] * unit) if unit and number[0] else number[0]
    text = tidy(str(cell))
    if every := grammar.terms_in(re.sub("(?i)(?<=week|onth)ly", "", text)):
        return 1 / every[0] if every[0] else math.nan
    worded = next((count for idea, count in _FREQUENCIES.items() if says(text, idea)), math.nan)
    return float(times[0]) * worded if (times := re.match(r"\d+", text)) else worded


def coupons_a_year(cell: Any, unit: float | None = None) -> int:
    """1, 2, 4 or 12, if the cell is near one of them, as 28 days is; 0 for none given, and -1 for anything else.

    A bare number counts coupons, unless it counts a `unit` of so many years between them.
    """
    stated = _stated_frequency(cell, unit)
    return next((count for count in (0, *_FREQUENCIES.values()) if abs(stated - count) <= count / 10), -1)


def coupon_frequencies(table: Table, floating: Flags, paying: Flags) -> Ints:
    given = int(table.options.coupons_per_year or 0)
    stated = np.zeros(len(table), dtype=np.int64)
    if "frequency" in table:
        column, unit = table["frequency"], tenors.unit_in(table["frequency"].header)
        unit = None if unit == 1 else unit  # as in "Coupons a year"
        stated = column.map(lambda cell: coupons_a_year(cell, unit), np.int64)
        column.refuse(paying & (stated < 0), "is not 1, 2, 4 or 12 coupons a year")
        if (odd := floating & (stated < 0)).any():
            table.log.warn(
                "odd_floater_frequency",
                f"The floaters in {table.row_numbers(odd)} are taken to pay and refix every three months, since "
                f"{quoted(column.cells[odd.argmax()])} is not 1, 2, 4 or 12 coupons a year.",
            )
        exact = column.map(lambda cell: _stated_frequency(cell, unit), float)
        if (near := (floating | paying) & (stated > 0) & ~np.isclose(exact, stated)).any():
            table.log.note(
                "frequency_rounded",
                f"Coupons step by whole months, so {quoted(column.cells[near.argmax()])} counts as "
                f"{stated[near.argmax()]} a year ({table.row_numbers(near)}).",
            )
    if not given and (paying & (stated <= 0)).any():
        table.log.note(
            "coupons_twice_a_year", "Coupons are taken to be paid twice a year, counting back from maturity."
        )
    return np.where(stated > 0, stated, np.where(floating, 4, given or 2))


def short_first_coupons(
    table: Table, paying: Flags, rates: Floats, maturity: dates.Days, frequencies: Ints, as_of: date
) -> dates.Days:
    """The issue date of each bond that was issued after its last regular coupon date, and NaT for the others."""
    result = np.full(len(table), np.datetime64("NaT", "D"))
    if "issue_date" not in table or table.options.full_first_coupon or not paying.any():
        return result
    try:
        issued = table.dates("issue_date").days[paying]
    except DataError as error:
        table.log.warn(
            "issue_dates_not_used", f"The issue dates are not used, so every first coupon counts in full. {error}"
        )
        return result
    # A further tranche pays the coupons of the bond that it joins.
    issued = pd.Series(issued).groupby([maturity[paying], rates[paying]]).transform("min").to_numpy(issued.dtype)
    short = (issued > cashflows.period_starts(as_of, maturity[paying], frequencies[paying])) & (
        issued < maturity[paying]
    )
    result[np.flatnonzero(paying)[short]] = issued[short]
    if short.any():
        table.log.note(
            "short_first_coupon",
            f"The first coupon is short in {table.row_numbers(~np.isnat(result))}: it is earned from the date under "
            f"{quoted(table['issue_date'].header)}.",
            "If that is a reopening's date, ignore the column.",
        )
    return result
