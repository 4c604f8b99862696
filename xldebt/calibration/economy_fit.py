"""Fits a `MacroModel` to quarterly or annual histories."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import fields
from itertools import groupby
from typing import Any

import numpy as np
import pandas as pd

from xldebt import limits, values
from xldebt.core.drivers import standardise
from xldebt.economy.macro import ASSUMED_LEVEL_VOLATILITY, MATRICES, VARIABLES, MacroModel, assumed_matrices
from xldebt.economy.statistics import statistics
from xldebt.errors import DataError, InputError
from xldebt.notes import Note, warning
from xldebt.readers.macro import COLUMNS, INCLUDES_FORECASTS, read_macro
from xldebt.tabular import dates
from xldebt.tabular.reading import Log
from xldebt.types import Day, Floats, Pairs, Source

Years = Sequence[int | str] | int | str | None  # such as [2020, 2021], or "2020, 2021" from a cell

INDEX_INFLATION = "index_inflation"
_RATES = (*VARIABLES, "real_growth", "deficit", INDEX_INFLATION)
_NAMES = dict(zip(VARIABLES, ("the output gap", "inflation", "the short rate", "the 10-year yield"), strict=True))
_FEWEST = {4: 32, 1: 15}  # pairs of consecutive quarters or years
_FEWEST_YEARS = 10  # for one series' own shock
_HIGHEST = 0.5  # a column's typical rate, from which it is likely in per cent unless a reader has settled its unit
_SLOWEST = 0.97  # the part of a shock that may be left after a year
_SMOOTHING = {4: 1600, 1: 100}  # Hodrick and Prescott's λ
_STILL = 1e-9
_LEVEL_ERRORS = 3  # standard errors of a yield's mean yearly change, which make the shock to the level
_FEWEST_CHANGES = 5
_LARGEST_LEVEL = 0.05  # swings beyond this are those of inflation, and not of a real rate


def history_table(sources: Sequence[Source], options: Mapping[str, Any]) -> pd.DataFrame:
    """By period, with none skipped. A table like `read_macro`'s own is taken as it is."""
    given = sources[0] if len(sources) == 1 and not options else None
    if not (isinstance(given, pd.DataFrame) and isinstance(given.index, pd.PeriodIndex) and len(given)):
        return read_macro(*sources, **options)
    if unknown := [name for name in given if name not in (*COLUMNS, INDEX_INFLATION)]:
        raise DataError(f"The column '{unknown[0]}' is not one of: {', '.join([*COLUMNS, INDEX_INFLATION])}.")
    if given.index.freqstr[0] not in "QY" or not given.index.is_unique or not given.columns.is_unique:
        raise DataError("The table needs one row for each quarter or for each year, and one column for each series.")
    figures = given.apply(pd.to_numeric, errors="coerce").astype(float)
    highest = limits.HIGHEST_BARE_RATE if "reading" in given.attrs else _HIGHEST
    for name, column in figures.items():
        if (wrong := given[name].notna() & ~np.isfinite(column)).any():
            raise DataError(f"The {name} of {wrong.idxmax()}, '{given[name][wrong].iloc[0]}', is not a number.")
        if name in _RATES and (typical := column.abs().median()) >= highest:
            raise DataError(f"The column {name} is typically {typical:.3g}, or {typical:.0%}. Give 4% as 0.04.")
        if name not in _RATES and (column <= 0).any():
            raise DataError(f"The column {name} is a level, but is not always above zero.")
    return figures.reindex(pd.period_range(given.index.min(), given.index.max()))


def _gap_from_trend(frame: pd.DataFrame, per_year: int) -> pd.Series | None:
    """Real GDP less its Hodrick-Prescott trend, over its longest unbroken run."""
    growth = (
        np.log(frame["real_gdp"]).diff() if "real_gdp" in frame else frame.get("real_growth", pd.Series()) / per_year
    )
    if growth.count() < _FEWEST[per_year]:
        return None
    runs = growth.isna().cumsum()[growth.notna()]
    level = growth[runs.index[runs == runs.mode()[0]]].cumsum()
    bends = np.diff(np.eye(len(level)), 2, axis=0)
    return level - np.linalg.solve(np.eye(len(level)) + _SMOOTHING[per_year] * bends.T @ bends, level)


def _regress(results: Floats, causes: Floats) -> tuple[Floats, Floats]:
    """Least squares with a constant: the slopes (results × causes), and the covariance of what is left."""
    causes = np.column_stack([np.ones(len(causes)), causes])
    slopes = np.linalg.lstsq(causes, results)[0]
    left = results - causes @ slopes
    return np.asarray(slopes[1:].T, float), left.T @ left / (len(left) - causes.shape[1])


def _pairs(table: pd.DataFrame) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Each period that is known along with the one before it, and those."""
    both = table.notna().all(axis=1) & table.shift().notna().all(axis=1)
    return table[both], table.shift()[both]


def _span(periods: Any) -> str:
    return f"{periods[0]} to {periods[-1]}"


def _long_enough(frame: pd.DataFrame, per_year: int, log: Log) -> list[str]:
    """The variables that have enough history in common to be fitted."""
    names = [name for name in VARIABLES if name in frame and frame[name].std() > _STILL]
    while names and len(_pairs(frame[names])[0]) < _FEWEST[per_year]:
        names.remove(shortest := min(names, key=lambda name: frame[name].count()))
        periods = f"{_FEWEST[per_year] + 1} {'quarters' if per_year == 4 else 'years'}"
        log.warn(
            "series_too_short", f"The history of {_NAMES[shortest]} is not used: a fit takes {periods} of all series."
        )
    return names


def _system(
    frame: pd.DataFrame, names: list[str], per_year: int, log: Log
) -> tuple[dict[str, Any], list[pd.Period], str]:
    """The matrices, their window and their source. A variable that is not in `names` keeps its assumed equation."""
    if not names:
        return {}, [], "Assumed"
    after, before = _pairs(frame[names])
    slopes, covariance = _regress(after.to_numpy(), before.to_numpy())
    source = f"Least squares on {len(after)} {'quarters' if per_year == 4 else 'years'}"
    if (root := np.abs(np.linalg.eigvals(slopes)).max() ** per_year) > _SLOWEST:
        slopes = slopes * (_SLOWEST / root) ** (1 / per_year)
        source += f", scaled so that {_SLOWEST:.0%} of the slowest shock is left after a year, not {root:.0%}"
        log.warn("near_unit_root", "The history barely returns to its mean, so long-run risk is poorly known.")
    transition, sds, assumed = assumed_matrices(per_year).values()
    known = np.isin(VARIABLES, names)
    block = np.ix_(known, known)
    transition[known] = 0
    transition[block], (sds[known], fitted) = slopes, standardise(covariance)
    # A missing variable's shock keeps its assumed regression on the fitted ones, and its assumed remainder.
    on_known = assumed[:, known] @ np.linalg.inv(assumed[block])
    correlations = standardise(assumed + on_known @ (fitted - assumed[block]) @ on_known.T)[1]
    if lacking := [_NAMES[name] for name in VARIABLES if name not in names]:
        source += f". Assumed for {' and '.join(filter(None, [', '.join(lacking[:-1]), lacking[-1]]))}"
    matrices = dict(zip(MATRICES, (transition, sds, (correlations + correlations.T) / 2), strict=True))
    return matrices, [after.index[0] - 1, after.index[-1]], source


def _level(yearly: pd.DataFrame, fitted: list[str]) -> tuple[float, str | None]:
    """The shock to the level of yields, and its source unless it is assumed.

    Least squares takes the window's mean for the one that yields return to, and finds the return too quick. Both
    errors grow with the yields' swings and shrink with the root of the window's length, and so does this shock.
    """
    changes = {name: yearly[name].diff().dropna() for name in ("short_rate", "long_rate") if name in fitted}
    errors = {name: float(steps.sem()) for name, steps in changes.items() if len(steps) >= _FEWEST_CHANGES}
    size = min(_LEVEL_ERRORS * max(errors.values(), default=0.0), _LARGEST_LEVEL)
    if "short_rate" not in errors and size < ASSUMED_LEVEL_VOLATILITY:  # an assumed short rate needs all of it
        return ASSUMED_LEVEL_VOLATILITY, None
    name = max(errors, key=errors.__getitem__)
    source = f"From the size and the number of {len(changes[name])} yearly changes in {_NAMES[name]}"
    return size, source + (f", held to {size:.0%}" if size == _LARGEST_LEVEL else "")


def _deficit(yearly: pd.DataFrame) -> tuple[dict[str, Any], str]:
    """Its response to the output gap, and an AR(1) of the rest. With no gap, all of it is its own shock."""
    known = yearly[[name for name in ("deficit", "output_gap") if name in yearly]]
    if "deficit" not in known or len(_pairs(known[["deficit"]])[0]) < _FEWEST_YEARS:
        return {}, "Assumed"
    unexplained, response, source = known["deficit"], 0.0, "with no output gap to explain any of it"
    if "output_gap" in known and len(_pairs(known)[0]) >= _FEWEST_YEARS:
        response = _regress(*np.hsplit(known.dropna().to_numpy(), 2))[0].item()
        unexplained, source = (
            unexplained - response * known["output_gap"],
            "with an AR(1) of what the output gap leaves",
        )
    persistence = _regress(*(part.to_numpy() for part in _pairs(unexplained.to_frame())))[0].clip(0, _SLOWEST).item()
    after, before = (part.to_numpy() for part in _pairs(unexplained.to_frame()))
    volatility = float((after - persistence * before).std(ddof=2))
    parameters = {"deficit_response": response, "deficit_volatility": volatility, "deficit_persistence": persistence}
    return parameters, f"Least squares on {_span(unexplained.dropna().index)}, {source}"


def is_quarterly(history: pd.DataFrame | pd.Series) -> bool:
    """Otherwise it is by year."""
    return history.index.freqstr[0] == "Q"


def whole_years(history: pd.DataFrame | pd.Series) -> Any:
    """The means of the calendar years that a table or a series covers in full."""
    years = history.groupby(history.index.asfreq("Y"))
    return years.mean().where(years.count() == (4 if is_quarterly(history) else 1))


def _by_year(frame: pd.DataFrame) -> pd.DataFrame:
    """By the year's number, and with the growth of nominal GDP."""
    yearly = whole_years(frame).rename(lambda period: period.year)
    if "gdp" in yearly:
        yearly["growth"] = np.log(yearly["gdp"]).diff()
    elif {"real_growth", "inflation"} <= set(yearly):
        yearly["growth"] = yearly["real_growth"] + yearly["inflation"]
    return yearly


def _in_words(years: list[int]) -> str:
    runs = ([year for _, year in run] for _, run in groupby(enumerate(years), lambda pair: pair[1] - pair[0]))
    return ", ".join(str(run[0]) if len(run) == 1 else _span(run) for run in runs)


def fit_macro(
    *sources: Source,
    start: Day | None = None,
    end: Day | None = None,
    leave_out: Years = (),
    yearly: bool = False,
    **options: Pairs | None,
) -> MacroModel:
    """Estimate a `MacroModel` from the history of an economy, by quarter if the history allows it and else by year.

    Each of the output gap, inflation, the short rate and the 10-year yield is regressed on the last values of all.
    With no output gap, real GDP less its trend stands for one. The shock to the level of yields covers what such a
    fit cannot know: it is larger where yields have moved more, and where the history is shorter. What the history
    lacks keeps its default, and is marked as assumed. The window matters more than any other choice: try several.

    Args:
        sources: what `read_macro` takes, or its result. Such a table may also have `index_inflation`, which is that
            of the prices that linkers follow, as a fraction a year.
        start: the first year or date to use.
        end: the last year or date to use. Many files run on into forecasts that look like history.
        leave_out: years that would swamp the fit, such as [2020, 2021].
        yearly: whether to fit yearly averages even where there are quarters. Such a model moves once a year, so a
            year's whole shock arrives on its first day.
        options: those of `read_macro`.

    Returns:
        A `MacroModel` with its `window`, the `sources` of its figures, and the `history` to check it against.

    Example:
        >>> import numpy as np, pandas as pd
        >>> years = pd.period_range("1990", "2024", freq="Y")
        >>> history = pd.DataFrame({"short_rate": 0.03 + 0.02 * np.sin(np.arange(35) ** 1.1)}, years)
        >>> model = xd.fit_macro(history, start=1995, leave_out=[2020])
        >>> model.window, model.source_of("deficit_volatility")
        ('1995 to 2024, without 2020', 'Assumed')
    """
    log = Log()
    model = fitted_model(history_table(sources, options), log, start, end, leave_out, yearly)
    log.finished()
    return model


def _reading_doubts(frame: pd.DataFrame) -> Iterator[Note]:
    """The warnings that came with a table. One that was saved and loaded again may hold them as plain text."""
    for doubt in frame.attrs.get("warnings", ()):
        yield doubt if isinstance(doubt, Note) else warning("history_in_doubt", doubt)


def fitted_model(
    frame: pd.DataFrame, log: Log, start: Day | None, end: Day | None, leave_out: Years, by_year: bool = False
) -> MacroModel:
    """From a `history_table`."""
    first, last = dates.window(start, end, None)
    if isinstance(leave_out, str):
        leave_out = leave_out.replace(",", " ").replace(";", " ").split()
    left_out = values.each(() if leave_out is None else leave_out, "leave_out", _year)
    log.warnings += [doubt for doubt in _reading_doubts(frame) if not (last and doubt.code == INCLUDES_FORECASTS)]
    if first:
        frame = frame[frame.index.start_time >= pd.Timestamp(first)]
    if last:
        frame = frame[frame.index.end_time.normalize() <= pd.Timestamp(last)]
    if values.of_type(by_year, "yearly", bool):
        frame = whole_years(frame).dropna(how="all")
        frame = frame.reindex(pd.period_range(frame.index[0], frame.index[-1])) if len(frame) else frame
    if frame.empty:
        raise DataError("No whole quarter or year lies within the history and the window.", "start" if first else "end")
    frame = frame.dropna(axis=1, how="all")
    per_year, from_trend = (4 if is_quarterly(frame) else 1), False
    if outside := [year for year in left_out if year not in frame.index.year]:
        raise InputError("leave_out", f"{outside[0]} is not within the window, {_span(frame.index)}")
    if "output_gap" not in frame and (gap := _gap_from_trend(frame, per_year)) is not None:
        frame, from_trend = frame.assign(output_gap=gap), True
    frame.loc[frame.index.year.isin(left_out)] = np.nan
    yearly = _by_year(frame)

    fitted = _long_enough(frame, per_year, log)
    matrices, ends, source = _system(frame, fitted, per_year, log)
    deficit, deficit_source = _deficit(yearly)
    if not matrices and not deficit:
        raise DataError(
            f"The history, {_span(frame.index)}, is too short to fit. That takes {_FEWEST[4] + 1} quarters or "
            f"{_FEWEST[1] + 1} years of output, inflation or yields, or {_FEWEST_YEARS + 1} years of the deficit."
        )
    if from_trend:
        source += ". The output gap is real GDP less its Hodrick-Prescott trend"
    parameters = matrices | deficit
    said = dict.fromkeys(matrices, source) | dict.fromkeys(deficit, deficit_source)
    if {"inflation", INDEX_INFLATION} <= set(yearly):
        beyond = (yearly[INDEX_INFLATION] - yearly["inflation"]).dropna()
        if len(beyond) >= _FEWEST_YEARS:
            parameters["index_volatility"] = beyond.std()
            said["index_volatility"] = f"The years {_span(beyond.index)}"
            yearly["inflation"] = yearly[INDEX_INFLATION]  # the check shows the inflation that linkers pay
    ends = ends or [pd.Period(year, "Y") for year in yearly["deficit"].dropna().index[[0, -1]]]
    yearly, window = yearly.loc[ends[0].year : ends[1].year], _span(ends)
    parameters["level_volatility"], level_source = _level(yearly, fitted)
    if level_source:
        said["level_volatility"] = level_source
    if within := {year for year in left_out if ends[0].year <= year <= ends[1].year}:
        window += f", without {_in_words(sorted(within))}"
    try:
        return MacroModel(
            **parameters,
            periods_per_year=per_year if matrices else 4,
            window=window,
            sources=said,
            history=statistics({name: series.to_numpy()[:, None] for name, series in yearly.items()}, simulated=False),
        )
    except InputError as error:
        name = {f"macro_{argument.name}": argument.name for argument in fields(MacroModel)}[error.field]
        raise DataError(
            f"The history gives a model that cannot be used ({name}: {error.cause.partition('. ')[0]}). Check its "
            "units, or leave out the years of a crisis."
        ) from None


def _year(given: object, field: str, row: int | None) -> int:
    return values.whole(given, field, 1700, 2399, row)
