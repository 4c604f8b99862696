"""The figures by which simulated paths are checked against history. Both are taken from yearly averages."""

from __future__ import annotations

import math
from collections.abc import Mapping
from typing import Literal, NamedTuple

import numpy as np

from xldebt import values
from xldebt.errors import InputError
from xldebt.types import Floats

_SERIES = {
    "short_rate": "the short rate",
    "long_rate": "the 10-year yield",
    "slope": "the slope",
    "inflation": "inflation",
    "growth": "nominal growth",
    "deficit": "the primary deficit",
}
_YIELDS = ("short_rate", "long_rate")
_PAIRS = (
    ("short_rate", "long_rate"),
    ("short_rate", "inflation"),
    ("short_rate", "growth"),
    ("short_rate", "deficit"),
    ("inflation", "growth"),
)
_DEEP_INVERSION = -0.01
_FEWEST_YEARS = 3
_ROUNDING = 1e-12

Kind = Literal["deviation", "correlation", "mean", "share"]


class Statistic(NamedTuple):
    """One figure. It is a fraction, unless it is a correlation."""

    label: str
    kind: Kind
    series: tuple[str, ...]  # two for a correlation, and otherwise one
    taken_from: Literal["later years", "all years", "yearly changes"] = "later years"
    below: float = 0.0  # a share is that of the years in which the series is below this


STATISTICS = {
    **{
        f"{name}_sd": Statistic(f"Standard deviation of {shown}", "deviation", (name,))
        for name, shown in _SERIES.items()
    },
    **{
        f"{name}_change_sd": Statistic(
            f"Standard deviation of a year's change in {_SERIES[name]}", "deviation", (name,), "yearly changes"
        )
        for name in _YIELDS
    },
    **{
        f"{one}_with_{other}": Statistic(
            f"Correlation of {_SERIES[one]} with {_SERIES[other]}", "correlation", (one, other)
        )
        for one, other in _PAIRS
    },
    "slope_mean": Statistic("Mean slope: the 10-year yield less the short rate", "mean", ("slope",)),
    "inverted_share": Statistic("Share of years with an inverted curve", "share", ("slope",), below=-_ROUNDING),
    "deeply_inverted_share": Statistic(
        "Share of years inverted by more than 1 point", "share", ("slope",), below=_DEEP_INVERSION
    ),
    "negative_share": Statistic(
        "Share of years with a negative short rate", "share", ("short_rate",), "all years", below=-_ROUNDING
    ),
}
LABELS = {name: statistic.label for name, statistic in STATISTICS.items()}


def names_of(kind: Kind) -> list[str]:
    """The names of the statistics of one kind, in order."""
    return [name for name, statistic in STATISTICS.items() if statistic.kind == kind]


def statistics(yearly: Mapping[str, Floats], simulated: bool) -> dict[str, float]:
    """The figures that can be had from these series, which are years × paths with NaN for a year that is left out.

    History is one path, and varies about its own mean. Simulated paths vary about each year's mean. They all start
    from today, so their later years are the second half. History's are all of its years.
    """
    series = dict(yearly)
    if set(_YIELDS) <= series.keys():
        series["slope"] = series["long_rate"] - series["short_rate"]
    figures = {
        name: _figure(statistic, series, simulated)
        for name, statistic in STATISTICS.items()
        if set(statistic.series) <= series.keys()
    }
    return {name: figure for name, figure in figures.items() if not math.isnan(figure)}


def _figure(statistic: Statistic, series: Mapping[str, Floats], simulated: bool) -> float:
    """NaN if there are too few years, or if a series of a correlation does not move."""
    samples = [series[name] for name in statistic.series]
    if statistic.taken_from == "yearly changes":
        samples = [np.diff(sample, axis=0) for sample in samples]
    elif statistic.taken_from == "later years" and simulated:
        samples = [sample[len(sample) // 2 :] for sample in samples]

    if statistic.kind == "deviation":
        return math.sqrt(np.square(_departures(samples, simulated)).mean())
    if statistic.kind == "correlation":
        both = _departures(samples, simulated)
        return float(np.ravel(np.corrcoef(both))[1]) if both.std(axis=1).min() > _ROUNDING else math.nan
    known = samples[0][~np.isnan(samples[0])]
    if not known.size:
        return math.nan
    return float(known.mean() if statistic.kind == "mean" else (known < statistic.below).mean())


def _departures(samples: list[Floats], simulated: bool) -> Floats:
    """A row for each sample: its departures from the mean, in the years that all the samples have."""
    stacked = np.array(np.broadcast_arrays(*samples))
    known = stacked[:, ~np.isnan(stacked).any(axis=(0, 2))]
    if known.shape[1] < (1 if simulated else _FEWEST_YEARS):
        return np.full((len(samples), 1), np.nan)
    return (known - known.mean(axis=2 if simulated else 1, keepdims=True)).reshape(len(samples), -1)


def checked_statistics(given: object, field: str) -> dict[str, float]:
    """History's figures as a user or a workbook gives them. Blank ones are left out."""
    if not hasattr(given, "items"):
        raise InputError(field, "must be a dict of figures by name, such as the history of a fitted MacroModel")
    figures = {}
    for row, (name, figure) in enumerate(given.items()):
        name = values.choice(name, field, STATISTICS, row)
        if not (values.is_blank(figure) or (isinstance(figure, float) and math.isnan(figure))):
            may_be_negative = STATISTICS[name].kind in ("correlation", "mean")
            check = values.correlation if may_be_negative else values.fraction
            figures[name] = check(figure, field, row)
    return figures
