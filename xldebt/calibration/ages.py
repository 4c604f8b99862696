"""Says when GDP, a history or the auctions are too old for the portfolio that they are used with."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from datetime import date
from typing import TYPE_CHECKING

import numpy as np

from xldebt.notes import Note, warning
from xldebt.tabular.words import listed

if TYPE_CHECKING:
    import pandas as pd

    from xldebt.calibration.calibration import Calibration
    from xldebt.readers.auctions import Mix

OLD_CURVE = "old_curve"  # the code of a warning that today's yields are of another day
FRESH_CURVE_DAYS = 31  # the age up to which a curve passes for today's
_DAYS_A_YEAR = 365.25
_GDP_DAYS, _GDP_GROWTH = 366, 0.05  # GDP is old after so long, or once it would have grown by so much
_HISTORY_YEARS = 2  # yearly figures may be published more than a year late
_SAME_GDP = 0.005  # how near a figure must be to one in a history, to be taken for it


def _span(days: int) -> str:
    return f"{days:,} days" if days < 2 * _DAYS_A_YEAR else f"{days / _DAYS_A_YEAR:.1f} years"


def old_gdp(day: date, as_of: date, growth: float, evidence: str) -> Iterator[Note]:
    """A warning if GDP is that of the year to `day`, too far from the as-of date. It starts with the `evidence`."""
    days = (as_of - day).days
    change = (1 + growth) ** (days / _DAYS_A_YEAR) - 1
    if abs(days) > _GDP_DAYS or abs(change) > _GDP_GROWTH:
        yield warning(
            "old_gdp",
            f"{evidence} That is {_span(abs(days))} {'before' if days > 0 else 'after'} the as-of date. At growth of "
            f"{growth:.1%} a year, every ratio of today's debt to GDP is about {abs(change):.0%} too "
            f"{'high' if change > 0 else 'low'}.",
            f"Give GDP over the year to {as_of}.",
        )


def date_of_gdp(gdp: float, history: pd.Series, as_of: date) -> date | None:
    """The end of the latest year in a history whose GDP is this figure, in its unit or in thousands more or less.

    Quarters may be at yearly rates or not. A figure above the latest known one is taken to be newer than all.
    """
    known = history[history.index.end_time.date <= as_of].dropna()
    by_quarter = len(known) and known.index.freqstr[0] == "Q"
    days = []
    for years in (known, known.rolling(4).mean(), known.rolling(4).sum()) if by_quarter else (known,):
        ratios = gdp / years.dropna()
        for power in range(-4, 5):
            scaled = ratios * 1000.0**power
            if len(scaled) and scaled.iloc[-1] < 1 + _SAME_GDP:
                days += [period.end_time.date() for period in scaled.index[np.abs(scaled - 1) < _SAME_GDP]]
    return max(days, default=None)


def old_histories(ends: Mapping[str, date], as_of: date | None) -> Iterator[Note]:
    """A warning that names each series which ends long before the as-of date. `ends` has their last days."""
    old = {name: end for name, end in ends.items() if as_of and (as_of - end).days > _HISTORY_YEARS * _DAYS_A_YEAR}
    if old:
        by_year = {end.year: [name for name in old if old[name].year == end.year] for end in sorted(old.values())}
        series = "; ".join(f"{listed(names, 8)} in {year}" for year, names in by_year.items())
        yield warning(
            "old_history",
            f"These end more than {_HISTORY_YEARS} years before the portfolio's date, {as_of}, so their estimates "
            f"leave out what has happened since: {series}.",
        )


def old_estimates(calibration: Calibration | None, as_of: date | None) -> Iterator[Note]:
    """The same for the yields and the deficit that were fitted."""
    if calibration is not None:
        estimates = filter(None, [*calibration.rates, calibration.deficit])
        ends = (max(estimate.latest_date, date(estimate.last_year, 12, 31)) for estimate in estimates)
        yield from old_histories(dict(zip(calibration.labels, ends, strict=True)), as_of)


def old_auctions(mix: Mix | None, as_of: date | None) -> Iterator[Note]:
    """A warning if the current mix is not from the last calendar year, or later."""
    if mix and as_of and (days := (as_of - mix.end).days) > _GDP_DAYS:
        yield warning(
            "old_auctions",
            f"The current mix is that of the auctions up to {mix.end}, {_span(days)} before the portfolio's date.",
        )
