"""The calendar of payments. Period k is (as-of + k − 1 periods, as-of + k periods]."""

from __future__ import annotations

from datetime import date, timedelta
from typing import Any

import numpy as np
import pandas as pd

from xldebt.tabular.dates import DAY, MONTH, Days
from xldebt.types import Floats, Ints


def _day_in(months: Days, day: Ints | int) -> Days:
    """That day of each month, or the last day of a shorter month."""
    if not len(months):
        return months.astype("datetime64[D]")
    first = months.min()
    starts = np.arange(first, months.max() + 2 * MONTH).astype("datetime64[D]")
    at = (months - first).astype(np.int64)
    return np.minimum(starts[at] + (day - 1) * DAY, starts[at + 1] - DAY)


def _counting(counts: Ints) -> tuple[Ints, Ints]:
    """Each position as often as its count, and 0, 1, 2… within each."""
    owner = np.repeat(np.arange(len(counts)), counts)
    return owner, np.arange(len(owner)) - np.repeat(np.cumsum(counts) - counts, counts)


def period_ends(as_of: date, last: np.datetime64, per_year: int) -> Days:
    """The as-of date, then each period's end up to `last`. From 30 June, a half-year ends on 31 December."""
    first, step = np.datetime64(as_of, "M"), 12 // per_year
    month_end = (as_of + timedelta(1)).day == 1 and as_of.month != 2
    months = np.arange(first, last.astype("datetime64[M]") + (step + 1) * MONTH, step * MONTH)
    ends = _day_in(months, 31 if month_end else as_of.day)
    return ends[: np.searchsorted(ends, last) + 1]


def by_period(ends: Days, due: Days, amounts: Floats) -> Floats:
    """The sum of the amounts that fall due in each period."""
    return np.bincount(np.searchsorted(ends, due) - 1, amounts, len(ends) - 1).astype(float)


def still_to_run(ends: Days, due: Days) -> Floats:
    """The part of its period that is left on each date."""
    period = np.searchsorted(ends, due)
    return (ends[period] - due) / (ends[period] - ends[period - 1])


def alike(*keys: Any) -> tuple[Ints, Ints]:
    """Number the rows that agree in every key, in the keys' order: one row of each group, and each row's group."""
    code = np.zeros(len(keys[0]), dtype=np.int64)
    for key in keys:
        whole = key.astype(np.int64)
        whole -= whole.min(initial=0)
        code = code * (whole.max(initial=0) + 1) + whole
    groups, distinct = pd.factorize(code, sort=True)
    example = np.empty(len(distinct), dtype=np.int64)
    example[groups] = np.arange(len(groups))
    return example, groups


def _whole_periods(as_of: date, maturity: Days, frequency: Ints) -> Ints:
    """The coupon periods that fit between the month of `as_of` and that of maturity."""
    return (maturity.astype("datetime64[M]") - np.datetime64(as_of, "M")).astype(np.int64) // (12 // frequency)


def _stepped_back(maturity: Days, frequency: Ints, bond: Ints, coupons: Ints) -> Days:
    """The date so many coupons before each bond's maturity. One that matures at a month's end pays at months' ends."""
    months = maturity.astype("datetime64[M]")
    day = (maturity - months.astype("datetime64[D]")).astype(np.int64) + 1
    day[_day_in(months, 31) == maturity] = 31
    return _day_in(months[bond] - coupons * (12 // frequency)[bond] * MONTH, day[bond])


def coupon_dates(as_of: date, maturity: Days, frequency: Ints) -> tuple[Ints, Days, Days]:
    """Every coupon after `as_of`, stepped back from maturity: its bond's position, its date and the date before."""
    bond, back = _counting(_whole_periods(as_of, maturity, frequency) + 2)
    days = _stepped_back(maturity, frequency, bond, back)
    ahead = np.flatnonzero(days > np.datetime64(as_of))  # never a bond's earliest date, so each has one before it
    return bond[ahead], days[ahead], days[ahead + 1]


def period_starts(as_of: date, maturity: Days, frequency: Ints) -> Days:
    """Each bond's last coupon date on or before `as_of`."""
    bond, back = np.arange(len(maturity)), _whole_periods(as_of, maturity, frequency)
    later, earlier = (_stepped_back(maturity, frequency, bond, back + more) for more in (0, 1))
    return np.where(later <= np.datetime64(as_of), later, earlier)


def in_months(years: pd.DataFrame) -> pd.DataFrame:
    """The rows of a yearly schedule as equal payments in the middle of each month."""
    start, end = (years[name].to_numpy("datetime64[D]") for name in ("accrues_from", "maturity"))
    length = (end - start).astype(np.int64)
    counts = np.maximum(np.round(length / 30.44), 1).astype(np.int64)
    year, month = _counting(counts)
    days = (length / counts)[year]
    return years.iloc[year].assign(
        accrues_from=start[year] + np.floor(month * days).astype(np.int64) * DAY,
        maturity=start[year] + np.maximum(np.round((month + 0.5) * days), 1).astype(np.int64) * DAY,
        amount=(years["amount"].to_numpy() / counts)[year],
        interest=(years["interest"].to_numpy() / counts)[year],
    )
