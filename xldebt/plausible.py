"""The one check for slips of unit: 0.8 typed for 0.8%, or 1.08 for 8%.

No fixed limit will do, since 45% is a slip in one country and an ordinary yield in another. So a figure is judged by
its company. The *level* of a model's rates is the highest that two of its sources reach, and a figure is unusual if it
is far above that. An unusual figure gets a warning, or is refused if it is so large that no result would be of use.
A series that stays near a hundredth of the level gets a warning too.
"""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence
from typing import NamedTuple

from xldebt import limits, values
from xldebt.errors import InputError
from xldebt.notes import Note, warning

SLIP_OF_UNIT = "slip_of_unit"

_HIGH_LEVEL = 0.1  # from here, no home rate stays near zero
_FAR_BELOW_HIGH, _FAR_BELOW_LOW = 25, 60  # a high level, and any other, over a series that is too low


class Kind(NamedTuple):
    """What is usual for one kind of figure: up to `usual`, or up to `times_level` × the level if that is more."""

    usual: float
    times_level: float
    refused_from: float = math.inf
    usual_below_zero: float | None = None  # if that is less than `usual`


RATE = Kind(0.2, limits.TIMES_LEVEL, limits.HIGHEST_RATE)  # growth, inflation, or a shock to any rate
YIELD = RATE._replace(usual_below_zero=0.08)
EXPECTED_YIELD = YIELD._replace(refused_from=0.3)
DEPRECIATION = Kind(0.5, limits.TIMES_LEVEL, limits.HIGHEST_BARE_RATE)  # a currency can fall by itself
VOLATILITY = Kind(0.1, 1)
SHARE_OF_GDP = Kind(0.15, 0)
SHOCK_TO_DEFICIT = Kind(0.05, 0)


class Figure(NamedTuple):
    """A fraction that the user gave, and what a sentence calls it. `field`, `row` and `column` are an `InputError`'s.

    Figures of one `source` may share a slip, so they do not vouch for each other. One with none vouches for nothing.
    """

    value: float
    kind: Kind
    called: str
    field: str
    row: int | None = None
    column: int | None = None
    source: str | None = None
    refusal: str = ""  # in place of the usual words


def level_of(figures: Iterable[Figure]) -> float:
    """The highest rate that two sources reach."""
    highest: dict[str, float] = {}
    for figure in figures:
        if figure.source and (figure.value < limits.HIGHEST_BARE_RATE or isinstance(figure.value, values.Stated)):
            highest[figure.source] = max(highest.get(figure.source, 0.0), figure.value)
    return float(sorted([0.0, 0.0, *highest.values()])[-2])


def is_unusual(figure: Figure, level: float) -> bool:
    kind = figure.kind
    if isinstance(figure.value, values.Stated):
        return False
    if figure.value < 0 and kind.usual_below_zero is not None:
        return -figure.value > max(kind.usual_below_zero, level)
    return abs(figure.value) > max(kind.usual, kind.times_level * level)


def check(figures: Sequence[Figure]) -> list[Note]:
    """Refuse the first figure that cannot be meant. Returns a warning for the largest unusual figure of each name."""
    level, largest = level_of(figures), dict[str, Figure]()
    for figure in figures:
        if not is_unusual(figure, level):
            continue
        if figure.value >= figure.kind.refused_from:
            raise InputError(figure.field, figure.refusal or values.too_high(figure.value), figure.row, figure.column)
        if abs(figure.value) >= abs(largest.get(figure.called, figure).value):
            largest[figure.called] = figure
    doubts = [
        warning(
            SLIP_OF_UNIT,
            f"Check {called}: {figure.value:.3g} means {figure.value:.0%}, which is "
            f"{'far from the other rates' if figure.kind.times_level else 'very large'}. It was used as it is.",
            f"If you meant {figure.value:.3g}%, type {figure.value / 100:.3g}.",
        )
        for called, figure in largest.items()
    ]
    rates = [figure.value for figure in figures if figure.source in ("yields", "growth")]
    if rates and min(rates) >= limits.HIGHEST_RATE and not any(map(values.is_stated, rates)):
        said = f"Check the mean rates and growth: all are 100% or more, since {min(rates):g} means {min(rates):.0%}."
        doubts.append(warning(SLIP_OF_UNIT, f"{said} They were used as they are."))
    return doubts


def too_low(rates: Sequence[float], called: str, level: float, may_rest_at_zero: bool) -> list[Note]:
    """A warning if all of a series is about a hundredth of the level, as when 0.5 for 50% is read as 0.5%.

    Where the level is not high, one such figure may be a recession, and a series that `may_rest_at_zero` is not judged.
    """
    peak, is_high = max(rates, key=abs, default=0.0), level >= _HIGH_LEVEL
    if any(map(values.is_stated, rates)) or (not is_high and (may_rest_at_zero or len(rates) < 2)):
        return []
    if not 0 < peak * (_FAR_BELOW_HIGH if is_high else _FAR_BELOW_LOW) < level:
        return []
    return [
        warning(
            SLIP_OF_UNIT,
            f"Check {called}: it is at most {100 * peak:.3g}%, while other rates reach {level:.0%}. It was used as it "
            "is.",
            f"If you meant {10_000 * peak:.4g}%, type {100 * peak:.3g}, or {10_000 * peak:.4g} in a file's column of "
            "per cent.",
        )
    ]


def long_run_figures(rates: Sequence[float], growth: float, index_growth: Sequence[float]) -> list[Figure]:
    """The paper's inputs. Yields vouch for growth, and growth for yields."""
    return [
        *(Figure(rate, YIELD, "the mean rates", "rates", row, source="yields") for row, rate in enumerate(rates)),
        Figure(growth, RATE, "growth", "growth", source="growth"),
        *(Figure(rate, RATE, "the indices' growth", "index_growth", row) for row, rate in enumerate(index_growth)),
    ]


def require_meant(rates: Sequence[float], growth: float, index_growth: Sequence[float]) -> None:
    """Refuse a long-run rate of 100% or more, unless yields and growth are both high."""
    if max(*rates, *index_growth, growth, 0) >= limits.HIGHEST_RATE:
        check(long_run_figures(rates, growth, index_growth))
