"""A forecast's figures for quarters, months and other periods, as the yearly rates that an outlook takes."""

from __future__ import annotations

from datetime import date

import numpy as np
import pandas as pd

from xldebt.readers.history import Series
from xldebt.readers.observed import Sources
from xldebt.tabular import dates
from xldebt.tabular.columns import is_nil
from xldebt.tabular.words import any_of, listed, plain
from xldebt.types import Floats, Ints

OTHER = "other_financing"
AMOUNTS = ("deficit_amount", "revenue_amount", OTHER)

_AT_YEARLY_RATE = any_of(r"annuali[sz]ed|(annual|yearly) rates?|saar|(a|per) (year|annum)|p a")
_ON_THE_LAST = any_of(r"q ?o?q|m o? ?m|mom|(quarter|month) on (quarter|month)|previous (quarter|month)")
_CUMULATIVE = any_of(r"cumul\w+|kumul\w+|acumulad\w+|ytd|year to date")
_SLACK = 0.01  # years


def months_in(series: Series) -> Ints:
    """The months in the period that labels each row, and 0 for a row that has a date."""
    fiscal = dates.fiscal_years(series.time.distinct[1])
    return series.time.map(lambda cell: 12 if cell in fiscal else dates.months_in_period(cell), int)


def _by_date(series: Series, cells: np.ndarray) -> pd.Series:
    return pd.Series(cells, pd.DatetimeIndex(series.days.astype("datetime64[s]"))).groupby(level=0).max()


def _years_apart(days: pd.Index) -> Floats:
    """From each date to the next, in whole months if it is within three days of them."""
    years = np.diff(days.to_numpy()) / dates.DAY / dates.YEAR
    whole = np.round(12 * years) / 12
    return np.where((np.abs(years - whole) < _SLACK) & (whole > 0), whole, years)


def lengths_of(series: Series, days: pd.Index) -> Floats:
    """The years that each figure is for: its label's, or the time since the date before, up to a year."""
    apart = _years_apart(days).clip(max=1)
    months = _by_date(series, months_in(series))[days].to_numpy()
    return np.where(months > 0, months / 12, np.append(apart[:1] if len(apart) else 1, apart))


def _before(day: pd.Timestamp, years: float) -> pd.Timestamp:
    months = round(12 * years)
    return day - (pd.offsets.MonthEnd(months) if day.is_month_end else pd.DateOffset(months=months))


def _says_yearly(series: Series) -> bool:
    return bool(_AT_YEARLY_RATE.search(plain(f"{series.wording} {series.titles}")))


def _with_zeros(files: Sources, series: Series, amounts: pd.Series, blanks: bool) -> pd.Series:
    """With 0 for each dash, and perhaps each blank. Revenue and interest are never zero, so there it is a gap."""
    role, nil = files.roles[series], series.column.map(is_nil, bool)
    if role not in (OTHER, "deficit", "deficit_amount"):
        return amounts
    if role != OTHER and nil.any():
        files.log.warn(
            "dash_read_as_zero", f"A dash in {series.shown} is read as zero.", "Clear it if there is no forecast."
        )
    zero = _by_date(series, nil | (series.column.cells == "") if blanks else nil)
    return amounts.reindex(amounts.index.union(zero.index[zero]), fill_value=0.0)


def _starts_late(series: Series, since: date, start: date | None, lumpy: bool) -> bool:
    """Whether the first figure, which is for the time after `since`, would also hold for time that it should not.

    A budget often starts with the next year, and its first deficit may then stand for what is left of this one.
    """
    empty_rows = (series.days <= np.datetime64(since)) & (series.days > np.datetime64(start or date.min))
    return bool(empty_rows.any()) or (start is not None and (since - start).days > (0 if lumpy else 366))


def yearly_amounts(files: Sources, series: Series, amounts: pd.Series, start: date | None) -> pd.Series:
    """Each period's amount over its length in years. `start` is the first day that is wanted.

    An outlook lets a figure hold since the one before. So other financing, which comes in lumps, gets a zero for
    any time that has no figure.
    """
    dated, log = not months_in(series).any(), files.log
    as_outlook = dated and (series.name in AMOUNTS or _says_yearly(series))
    lumpy = files.roles[series] == OTHER and not as_outlook
    amounts = _with_zeros(files, series, amounts, blanks=lumpy)
    if as_outlook or amounts.empty:
        return amounts
    if _CUMULATIVE.search(plain(series.wording)):
        log.warn("running_total", f"{series.shown} is read as each period's own amount, not as a running total.")
    lengths = lengths_of(series, amounts.index)
    if dated and (lengths < 1).any():
        at_first = bool((amounts.index.day == 1).all())  # a spreadsheet keeps Jan-26 as 1 January
        if at_first:
            lengths = np.append(lengths[1:], lengths[-1])
            amounts.index = pd.DatetimeIndex(map(_before, amounts.index - pd.Timedelta(days=1), -lengths)).as_unit("s")
        log.warn(
            "dated_amounts_made_yearly",
            f"Each figure of {series.shown} is read as the amount {'until the next' if at_first else 'since the last'} "
            "date, and turned into a yearly rate.",
            'If it is one already, add "a year" to its header.',
        )
    elif (lengths < 1).any() and not _says_yearly(series):
        log.note("amounts_made_yearly", f"{series.shown} is turned into yearly rates: a quarter's 25 is 100 a year.")
    since = _before(amounts.index[0], lengths[0])
    first = np.inf if _starts_late(series, since.date(), start, lumpy) else lengths[0]
    apart = np.append(first, _years_apart(amounts.index))
    rates = amounts.copy() if _says_yearly(series) else amounts / lengths
    for at in np.flatnonzero(apart < lengths - _SLACK).tolist():  # a year's total after some of its quarters
        inside = (amounts.index > _before(amounts.index[at], lengths[at])) & (amounts.index < amounts.index[at])
        lengths[at] -= lengths[inside].sum()
        rates.iloc[at] = (amounts.iloc[at] - (rates * lengths)[inside].sum()) / lengths[at]
    gap_ends = [_before(amounts.index[at], lengths[at]) for at in np.flatnonzero(apart > lengths + _SLACK).tolist()]
    gap_ends = [day for day in gap_ends if start is None or day.date() > start]
    if gap_ends:
        taken = "It is taken as zero" if lumpy else "The next figure holds there too"
        ends = listed(f"{day:%Y-%m-%d}" for day in gap_ends)
        log.warn("gap_in_forecast", f"{series.shown} has no figure for some time up to {ends}. {taken}.")
    return rates.reindex(rates.index.union(pd.DatetimeIndex(gap_ends).as_unit("s")), fill_value=0.0) if lumpy else rates


def yearly_growth(files: Sources, series: Series, rates: pd.Series) -> pd.Series:
    """Compounded to a year, if the header says that it is the change on the quarter or month before."""
    if not _ON_THE_LAST.search(plain(series.wording)) or _says_yearly(series):
        return rates
    files.log.note("growth_compounded", f"{series.shown} is compounded to a yearly rate.")
    return (1 + rates) ** (1 / lengths_of(series, rates.index)) - 1
