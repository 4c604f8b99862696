"""The model's periods, and the checks that tenors and grace periods are whole numbers of them."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import Any

from xldebt import limits, values
from xldebt.errors import InputError

PERIOD_NAMES = {1: "year", 4: "quarter", 12: "month"}


def check_periods_per_year(given: Any) -> int:
    per_year = values.number(given, "periods_per_year")
    if per_year not in PERIOD_NAMES:
        raise InputError("periods_per_year", f"{per_year:g} is not 1, 4 or 12")
    return round(per_year)


def check_tenors(given: Any, per_year: int = 1) -> tuple[float, ...]:
    """Tenors in years, each a whole number of periods."""
    typed = values.each(given, "tenors", values.years)
    if not 0 < len(typed) <= limits.MAX_ROWS:
        raise InputError("tenors", f"there are {len(typed)}; give 1 to {limits.MAX_ROWS}")
    return tuple(_in_whole_periods(tenor, per_year, 1, "tenors", row) for row, tenor in enumerate(typed))


def _in_whole_periods(years: float, per_year: int, fewest: int, field: str, row: int | None) -> float:
    slack = 0.005 if per_year == 12 else 1e-9  # a month has no exact decimal: 0.083 will do
    periods = round(years * per_year)
    if periods < fewest or abs(years * per_year - periods) > slack:
        raise InputError(field, f"{years:g} is not a whole number of {PERIOD_NAMES[per_year]}s", row)
    return periods / per_year


def check_grace(given: Any, tenors: Sequence[float], per_year: int = 1) -> tuple[float | None, ...]:
    """Each row's grace period in years, or None for a bullet. A table's empty cell, NaN, is a bullet too."""
    if given is None or (isinstance(given, tuple | list) and all(years is None for years in given)):
        return (None,) * len(tenors)

    def check(typed: Any, field: str, row: int | None) -> float | None:
        if values.is_blank(typed) or (isinstance(typed, float) and math.isnan(typed)):
            return None
        years = values.non_negative(values.span(typed, field, row), field, row)
        tenor = tenors[row or 0]
        if years >= tenor or (years := _in_whole_periods(years, per_year, 0, field, row)) >= tenor:
            cause = f"{years:g} years leave no time to repay a loan of {tenor:g}. For a bullet, give no grace period"
            raise InputError(field, cause, row)
        return years

    return values.each(given, "grace", check, len(tenors))
