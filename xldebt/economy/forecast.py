"""The user's forecast: its cells checked, its columns named, and its entries spread over a projection's steps."""

from __future__ import annotations

import re
from collections.abc import Callable, Sequence
from datetime import date, datetime
from typing import NamedTuple

import numpy as np
import pandas as pd

from xldebt import limits, plausible, values
from xldebt.core import labels
from xldebt.core.labels import FIXED, KIND_WORDS
from xldebt.core.scenario import Scenario, index_names
from xldebt.economy.instruments import interpolation_weights
from xldebt.economy.timeline import Timeline, month_end
from xldebt.errors import InputError
from xldebt.types import Floats

GROWTH, DEFICIT, DEFICIT_AMOUNT, OTHER = "growth", "deficit", "deficit_amount", "other_financing"
REVENUE, REVENUE_AMOUNT = "revenue", "revenue_amount"
NAMED = (GROWTH, DEFICIT, DEFICIT_AMOUNT, OTHER, REVENUE, REVENUE_AMOUNT)
FIRST_LEVELS = "first_levels"  # among a forecast's attrs: by column, the date of the level from which it grows

HALF_LIFE = 2.0  # years in which a series past its forecast's end goes half way to its long-run value
_ISO_DATE = re.compile(r"\d{4}-\d\d-\d\d")


def part_left(years: Floats, half_life: float = HALF_LIFE) -> Floats:
    """The part of a gap that is left after some years, if it halves in every `half_life`."""
    return 0.5 ** (years.clip(0) / half_life)


def _is_empty(cell: object) -> bool:
    return values.is_blank(cell) or (np.isscalar(missing := pd.isna(cell)) and bool(missing))


def _date(given: object, row: int, year_end: int | None) -> date:
    """A row's date. A year alone means the last day of that fiscal year."""
    if _is_empty(given):
        raise InputError("forecast_dates", "this row has figures but no date", row)
    if isinstance(given, pd.Period):
        return given.end_time.date()
    if isinstance(given, datetime | np.datetime64):
        return pd.Timestamp(given).date()
    if isinstance(given, date):
        return given
    text = str(given).strip().removesuffix(".0")
    if text.isdecimal() and 1900 <= int(text) <= 2500:
        return month_end(int(text), year_end or 12)
    try:
        return date.fromisoformat(text if _ISO_DATE.fullmatch(text) else "")
    except ValueError:
        cause = f"'{text[:40]}' is not a date. Give one such as 2030-12-31, or a year"
        raise InputError("forecast_dates", cause, row) from None


def checked_forecast(frame: pd.DataFrame, year_end: int | None) -> pd.DataFrame:
    """A copy that holds only dates and numbers, with NaN for a blank. Rows and columns keep their positions.

    Its `attrs["stated"]` has the figures that were typed with a per cent sign.
    """
    if not isinstance(frame, pd.DataFrame):
        raise InputError("forecast", "must be a pandas DataFrame, indexed by dates, with a column for each series")
    figures, days, latest = np.full(frame.shape, np.nan), [], None
    stated = set(frame.attrs.get("stated", ()))
    for row, (label, cells) in enumerate(zip(frame.index, frame.to_numpy(object).tolist(), strict=True)):
        for column, cell in enumerate(cells):
            try:
                figures[row, column] = np.nan if _is_empty(cell) else values.number(cell, "forecast")
            except InputError as error:
                raise InputError("forecast", error.cause, row, column) from None
            if values.is_stated(cell):
                stated.add(float(figures[row, column]))
        day = None if _is_empty(label) and np.isnan(figures[row]).all() else _date(label, row, year_end)
        if day and latest and day <= latest:
            raise InputError("forecast_dates", f"{day} is not after {latest}: the dates must be in order", row)
        days.append(day)
        latest = day or latest
    names = ["" if _is_empty(name) else " ".join(str(name).split()) for name in frame.columns]
    result = pd.DataFrame(figures, pd.DatetimeIndex(np.array(days, "datetime64[s]"), name="date"), names)
    if stated:
        result.attrs["stated"] = sorted(stated)
    if FIRST_LEVELS in frame.attrs:
        result.attrs[FIRST_LEVELS] = frame.attrs[FIRST_LEVELS]
    return result


class ForecastSeries(NamedTuple):
    """The filled cells of one column of the forecast.

    `position` and `rows` say where they stand in the user's table, for errors. `times` are years from the as-of date.
    """

    position: int
    rows: Sequence[int]
    times: Floats
    figures: Floats

    def error(self, at: int, cause: str) -> InputError:
        return InputError("forecast", cause, self.rows[at], self.position)

    def require(self, check: Callable[[float, str, None], float]) -> ForecastSeries:
        """The same series, once every figure has passed a check. A failure names its cell."""
        for at, figure in enumerate(self.figures.tolist()):
            try:
                check(figure, "forecast", None)
            except InputError as error:
                raise self.error(at, error.cause) from None
        return self

    def over_steps(self, timeline: Timeline, otherwise: Floats, half_life: float = HALF_LIFE) -> Floats:
        """The series as an average for each step, where a figure holds from the date of the entry before it.

        After the last entry it fades towards `otherwise`, which is the path that would hold with no forecast.
        """
        more = len(otherwise) - timeline.steps - 1
        times, end = timeline.times(more), self.times[-1]
        knots = np.concatenate([[0.0], self.times.clip(0)])
        covered = np.diff(np.interp(times, knots, np.concatenate([[0.0], (self.figures * np.diff(knots)).cumsum()])))
        gap = self.figures[-1] - np.interp(end, timeline.middles(more), otherwise)
        beyond = timeline.part_within(end, np.inf, more)[1:]
        after = otherwise[1:] + gap * part_left(times[1:] - beyond * np.diff(times) / 2 - end, half_life)
        result = covered / np.diff(times) + beyond * after
        return np.concatenate([result[:1], result])


class YieldKey(NamedTuple):
    """Which yield a column forecasts: a tenor on the curve of one kind of debt.

    A loan, or one of two rows with the same label, is on no curve. Its column is for its own `row` alone.
    """

    kind: str
    tenor: float
    row: int | None = None


def meaning_of(name: str, scenario: Scenario) -> str | YieldKey | None:
    """What a column's name stands for: one of `NAMED`, the name of an index, a yield, or None if nothing."""
    text = name.casefold()
    if (key := text.replace(" ", "_")) in NAMED:
        return key
    kinds = index_names(scenario)
    if text in kinds:
        return kinds[text]
    for row, label in enumerate(scenario.labels):
        row_kind, row_tenor = scenario.kinds[row], scenario.tenors[row]
        is_off_curve = label != labels.label(row_tenor, row_kind)  # a loan, or one of two rows that are alike
        if label.casefold() == text and is_off_curve:
            return YieldKey(row_kind, row_tenor, row)
    words, known = text.split(" "), {kind.casefold(): kind for kind in scenario.kinds}
    for count in (2, 1):
        try:
            tenor = values.years(" ".join(words[:count]), "")
        except InputError:
            continue
        word = " ".join(words[count:]) or FIXED
        kind = known.get(kinds.get(word, KIND_WORDS.get(word, word)).casefold())
        return YieldKey(kind, tenor) if kind and bullets_of(kind, scenario) else None
    return None


def bullets_of(kind: str, scenario: Scenario) -> list[int]:
    """The rows of one kind that are not loans, shortest first. A forecast of that kind's curve holds for them all."""
    rows = [row for row, row_kind in enumerate(scenario.kinds) if row_kind == kind and scenario.grace[row] is None]
    return sorted(rows, key=scenario.tenors.__getitem__)


def kind_of(meaning: str | YieldKey, scenario: Scenario) -> plausible.Kind | None:
    """What is usual for a series. It is None for amounts and revenue, which are judged against GDP."""
    if isinstance(meaning, YieldKey):
        return plausible.EXPECTED_YIELD
    indices = {index.name: plausible.DEPRECIATION if index.foreign else plausible.RATE for index in scenario.indices}
    return (indices | {GROWTH: plausible.RATE, DEFICIT: plausible.SHARE_OF_GDP}).get(meaning)


def any_rate(figure: float, field: str, row: int | None) -> float:
    """A rate that is possible at all. Whether it is likely depends on its company."""
    return values.rate(figure, field, row, limits.HIGHEST_STATED_RATE)


def series_of(
    frame: pd.DataFrame | None, scenario: Scenario, timeline: Timeline
) -> dict[str | YieldKey, ForecastSeries]:
    """A checked forecast's columns, by what each means in this scenario. Empty ones are left out."""
    result: dict[str | YieldKey, ForecastSeries] = {}
    if frame is None:
        return result
    times = np.array([np.nan if day is pd.NaT else timeline.time_of(day.date()) for day in frame.index])
    for position, (name, figures) in enumerate(zip(frame.columns, frame.to_numpy().T, strict=True)):
        rows = np.flatnonzero(~np.isnan(figures))
        if not len(rows):
            continue
        meaning = meaning_of(name, scenario)
        if meaning is None:
            known = ", ".join([*scenario.labels, *NAMED, *(index.name for index in scenario.indices)])
            shown = f"'{name[:40]}' is no series that can be forecast" if name else "this column has no name"
            raise InputError("forecast_columns", f"{shown}. Use an instrument or one of: {known}", position)
        if meaning in result:
            raise InputError("forecast_columns", f"'{name}' repeats an earlier column", position)
        # A yield on the as-of date is today's. Any other figure of that date is about the past.
        ahead = rows[times[rows] >= 0 if isinstance(meaning, YieldKey) else times[rows] > 0]
        if not len(ahead):
            cause = f"the last entry for {name} is not after the as-of date, {timeline.as_of}, so it forecasts nothing"
            raise InputError("forecast", cause, int(rows[-1]), position)
        result[meaning] = ForecastSeries(position, ahead.tolist(), times[ahead], figures[ahead])
    return result


def _through_figures(times: Floats, knots: Floats, figures: Floats, otherwise: Callable[[Floats], Floats]) -> Floats:
    """Straight lines from today's level through the figures, and then smoothly back to `otherwise`."""
    if knots[0] > 0:
        knots, figures = np.append(0.0, knots), np.append(otherwise(np.zeros(1)), figures)
    after = otherwise(times) + (figures[-1] - otherwise(knots[-1:])) * part_left(times - knots[-1])
    return np.where(times <= knots[-1], np.interp(times, knots, figures), after)


def _curve(usual: Floats, times: Floats, tenors: Floats, given: dict[float, ForecastSeries]) -> Floats:
    """The yields of one kind (times × `tenors`, shortest first), given forecasts for some tenors.

    `usual` is the same with no forecast. Between two forecast tenors a yield is interpolated. Beyond them it keeps its
    usual distance from the nearest.
    """

    def along(path: Floats) -> Callable[[Floats], Floats]:
        return lambda at: np.interp(at, times, path)

    stated, knots = sorted(given), np.unique(np.concatenate([column.times for column in given.values()]))
    at_knots = [
        _through_figures(
            knots, given[tenor].times, given[tenor].figures, along(usual @ interpolation_weights(tenor, tenors))
        )
        for tenor in stated
    ]
    yields = []
    for tenor, usual_yield in zip(tenors, usual.T, strict=True):
        nearest = min(max(tenor, stated[0]), stated[-1])
        distance = along(usual_yield - usual @ interpolation_weights(nearest, tenors))(knots) if nearest != tenor else 0
        figures = interpolation_weights(nearest, stated) @ at_knots + distance
        yields.append(_through_figures(times, knots, figures, along(usual_yield)))
    return np.array(yields).T


def with_yields(
    rates: Floats, times: Floats, scenario: Scenario, series: dict[str | YieldKey, ForecastSeries]
) -> Floats:
    """`rates` (times × rows) with the forecast yields in their place."""
    curves: dict[tuple[str, int | None], dict[float, ForecastSeries]] = {}
    for key, column in series.items():
        if isinstance(key, YieldKey):
            curves.setdefault((key.kind, key.row), {})[key.tenor] = column
    result, tenors = rates.copy(), np.array(scenario.tenors)
    for kind, own_row in sorted(curves, key=lambda key: key[1] is not None):  # a row's own column comes last
        rows = bullets_of(kind, scenario) if own_row is None else [own_row]
        result[:, rows] = _curve(rates[:, rows], times, tenors[rows], curves[kind, own_row])
    return result
