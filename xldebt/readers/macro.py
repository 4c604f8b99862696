"""Reads the history of output, prices, rates and the deficit, for fitting a model of the economy."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from datetime import date

import numpy as np
import pandas as pd

from xldebt.errors import DataError
from xldebt.notes import Note, warning
from xldebt.readers import budget, options, roles
from xldebt.readers.observed import Sources
from xldebt.readers.vocabulary import says
from xldebt.tabular import dates
from xldebt.types import Day, Pairs, Source

COLUMNS = ("output_gap", "real_gdp", "gdp", "real_growth", "inflation", "short_rate", "long_rate", "deficit")
ROLES = tuple(dict.fromkeys([*COLUMNS, "prices", *roles.BUDGET]))
INCLUDES_FORECASTS = "includes_forecasts"  # the code of the warning that the series run into the future

_LEVELS = ("real_gdp", "gdp", "prices")
_BREAK, _SEASONAL = 0.3, 0.005  # a change in one period, and the spread of the four quarters' mean changes
_TENORS = {"short_rate": ("3M", "6M", "1M", "1Y"), "long_rate": ("10Y",)}


@contextmanager
def optional(files: Sources, what: str) -> Iterator[None]:
    """Where a result can do without a series, a question about it is a warning, unless the user has named it."""
    before = dict(files.roles)
    try:
        yield
    except DataError as error:
        if error.option == "where" or any(map(files.is_named, ("deficit", "balance", "interest"))):
            raise
        files.roles = before
        files.log.warn("series_left_out", f"The {what} is left out. {error}")


def _rates(files: Sources) -> dict[str, pd.Series]:
    """The short and long rate: as the user names them, or else by their tenors, or else by those words."""
    yields, chosen = files.yields(), {}
    for role, wanted in _TENORS.items():
        exact = [] if files.is_named(role) else yields.get(wanted[0], [])
        rivals = exact or files.candidates(role) or next((yields[name] for name in wanted if name in yields), [])
        if series := files.only(role, rivals):
            chosen[role] = series
    if len({series.sheet for series in chosen.values()}) == 1:
        return dict(zip(chosen, files.fractions(list(chosen.values())), strict=True))
    return {role: files.fractions([series])[0] for role, series in chosen.items()}


def _by_period(values: pd.Series, months: int) -> pd.Series:
    """The mean of each quarter or year that the series covers in full. A year's figure stands for each quarter."""
    spacing = dates.months_apart(values.index.to_numpy())
    if spacing > months:
        years = _by_period(values, 12)
        quarters = pd.period_range(years.index[0].start_time, years.index[-1].end_time, freq="Q")
        return pd.Series(years.reindex(quarters.asfreq("Y")).to_numpy(), quarters)
    periods = values.index.to_period("Q" if months == 3 else "Y")
    parts = pd.Series((values.index.month - 1) // spacing).groupby(periods).nunique()
    return values.groupby(periods).mean()[parts == months // spacing]


def _doubts(frame: pd.DataFrame, months: int) -> Iterator[Note]:
    """Movements in real GDP and prices that are not the economy's: a change of base, and the seasons."""
    for level, name in {"real_gdp": "Real GDP", "prices": "The price level"}.items():
        change = frame[level].pct_change(fill_method=None).dropna() if level in frame else pd.Series()
        if len(jumps := change[(change.abs() if level == "real_gdp" else -change) > _BREAK]):
            yield warning(
                "break_in_series",
                f"{name} moves by {jumps.iloc[0]:+.0%} in {jumps.index[0]}.",
                "If its base or unit changes there, link the two parts, or start after it.",
            )
        elif months == 3 and len(change) >= 12:
            seasons = change.groupby(change.index.quarter).transform("mean")
            if seasons.std() > _SEASONAL and seasons.var() > change.var() / 2:
                yield warning(
                    "seasonal_series",
                    f"{name} moves with the seasons, which would count as shocks.",
                    "Use a seasonally adjusted or a yearly series.",
                )


def read_macro(
    *sources: Source,
    start: Day | None = None,
    end: Day | None = None,
    deficit_sign: str | None = None,
    rate_unit: str | None = None,
    sheet: str | None = None,
    columns: Pairs | None = None,
    where: Pairs | None = None,
    date_order: str | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
) -> pd.DataFrame:
    """Read the history of an economy from one or several files, by quarter if they allow it and else by year.

    Growth and inflation that the files do not state are changes in the logarithm of real GDP, and of GDP over real
    GDP or else a price index, at a yearly rate. A yearly deficit stands for each of its quarters. Many files run on
    into forecasts that look like history: use `end` to leave those out.

    Args:
        sources: one or more paths of CSV, JSON, .xlsx or .xls files, DataFrames, or lists of rows.
        start: the first year or date to keep.
        end: the last year or date to keep.
        deficit_sign: "positive" or "negative", for how the file shows a deficit.
        rate_unit: "percent" or "fraction", for whether 4% is written 4 or 0.04.
        sheet: the sheet of a workbook. By default, all are read.
        columns: the series for a column of the result, or for "prices", "balance" or "interest", as in
            {"long_rate": "ltrate"}. The role "ignore" takes a list of series.
        where: the rows to read in a file of many countries or vintages, as in {"Country": "Kenya"}.
        date_order: "dmy" or "mdy", for whether 01/02/2030 has the day or the month first.
        decimal: the decimal mark, "." or ",".
        encoding: that of a text file, such as "cp1250".

    Returns:
        A table by period with those that were found of `output_gap`, `real_gdp`, `gdp`, `real_growth`, `inflation`,
        `short_rate` (3 months), `long_rate` (10 years) and `deficit` (primary, as a share of GDP). All but GDP are
        fractions, and rates are a year. Its `attrs` hold the `warnings`, `notes` and `reading`.

    Example:
        >>> rows = [["Year", "Real GDP", "10-year yield"], [2022, 100, 3.0], [2023, 102, 4.0], [2024, 103, 4.2]]
        >>> xd.read_macro(rows).loc["2023"].round(4).to_dict()
        {'real_gdp': 102.0, 'real_growth': 0.0198, 'long_rate': 0.04}
    """
    given = options.checked(locals())
    first, last = dates.window(start, end, given.date_order)
    files = Sources(sources, given, ROLES)
    by_role = _rates(files)
    with optional(files, "deficit"):
        if deficit := budget.deficit(files):
            by_role["deficit"] = deficit.values
    for role in ("real_gdp", "gdp", "output_gap", "real_growth", "inflation", "prices"):
        derivable = "real_gdp" in by_role and (role == "real_growth" or (role == "prices" and "gdp" in by_role))
        if (derivable or (role == "prices" and "inflation" in by_role)) and not files.is_named(role):
            continue
        if series := files.one(role):
            by_role[role] = files.levels(series) if role in _LEVELS else files.fractions([series])[0]
            if role in _LEVELS and (by_role[role] <= 0).any():
                raise DataError(f"{series.shown} is read as the level of {role}, but is not always above zero.")
            if role == "gdp" and says(series.wording, "dollars"):
                files.log.warn(
                    "gdp_in_dollars",
                    f"{series.shown} is in dollars.",
                    "Unless they are the home currency, name another.",
                )
    for name, in_file in files.files:
        if not any(series in files.roles for series in in_file) and not files.log.warnings:
            raise files.nothing_in(name, in_file, "GDP, inflation, interest rate or deficit", "real_gdp=NAME")
    by_role = {role: values for role, values in by_role.items() if len(values)}
    if not by_role:
        raise DataError(" ".join(files.log.warnings) or "The series that were recognised have no values.")

    spacings = [dates.months_apart(values.index.to_numpy()) for role, values in by_role.items() if role != "deficit"]
    months = 3 if spacings and max(spacings) <= 3 else 12
    frame = pd.DataFrame({role: _by_period(values, months) for role, values in by_role.items()}).sort_index()
    if len(frame):
        frame = frame.reindex(pd.period_range(frame.index[0], frame.index[-1], name="period"))
    if "prices" not in frame and {"gdp", "real_gdp"} <= set(frame):
        frame["prices"] = frame["gdp"] / frame["real_gdp"]
    for role, level in {"real_growth": "real_gdp", "inflation": "prices"}.items():
        if role not in frame and level in frame:
            frame[role] = np.log(frame[level]).diff() * (12 / months)
            origin = (
                {"real_gdp": "real GDP", "prices": "the prices"}[level] if level in by_role else "GDP over real GDP"
            )
            files.log.note(
                "growth_from_levels", f"The column {role} is the change in the logarithm of {origin}, at a yearly rate."
            )
    inside = [
        (first or date.min) <= p.start_time.date() and p.end_time.date() <= (last or date.max) for p in frame.index
    ]
    if not any(inside):
        raise DataError("No whole quarter or year lies within the files and the window.", "start" if first else None)
    frame = frame.loc[inside]
    files.log.warnings += _doubts(frame, months)
    frame = frame[[name for name in COLUMNS if name in frame]]
    if frame.index[-1].end_time.date() > date.today():
        files.log.warn(
            INCLUDES_FORECASTS, f"The series run to {frame.index[-1]}, so they include forecasts.", "Set an end."
        )
    frame.attrs = files.close().finished()
    return frame
