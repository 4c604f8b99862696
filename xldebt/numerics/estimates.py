"""Means, deviations, quantiles and tails over simulated paths, each with its standard error.

An estimate carries each path's influence on it: how far that path pulls the estimate from its true value. The standard
error is the spread of those influences. They can be subtracted and divided path by path, so a difference or ratio of
two estimates from the same draws gets its own, smaller, error.
"""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from xldebt import values
from xldebt.errors import InputError
from xldebt.measure import Statistic
from xldebt.types import Flags, Floats


@dataclass(frozen=True, eq=False)
class PathEstimate:
    """A figure that is estimated from simulated paths.

    `paths` is how many the value rests on, if `influence` was kept for only some of them.
    """

    value: float
    influence: Floats
    paths: int | None = None

    @property
    def error(self) -> float:
        return float(self.influence.std(ddof=1)) / math.sqrt(self.paths or len(self.influence))

    def over_all(self, value: float, paths: int) -> PathEstimate:
        """The same estimate, with its value from a larger run of which these paths are a part."""
        return PathEstimate(float(value), self.influence, paths)

    def __sub__(self, other: PathEstimate) -> PathEstimate:
        return PathEstimate(self.value - other.value, self.influence - other.influence, self.paths)

    def __truediv__(self, other: PathEstimate) -> PathEstimate:
        if other.value == 0:
            return PathEstimate(math.nan, self.influence * math.nan, self.paths)
        ratio = self.value / other.value
        return PathEstimate(ratio, (self.influence - ratio * other.influence) / other.value, self.paths)


def mean(sample: Floats | Flags) -> PathEstimate:
    value = float(sample.mean())
    return PathEstimate(value, np.subtract(sample, value, dtype=np.float64))


def deviation(sample: Floats) -> PathEstimate:
    value = float(sample.std(ddof=1))
    return PathEstimate(value, ((sample - sample.mean()) ** 2 - value**2) / (2 * value or 1))


def quantile(sample: Floats, level: float) -> PathEstimate:
    """The quantile at a fraction. Its error needs the density there, which is read from the quantiles nearby."""
    reach = 2 * math.sqrt(level * (1 - level) / len(sample))
    low, high = max(level - reach, 0), min(level + reach, 1)
    below, value, above = np.quantile(sample, [low, level, high])
    return PathEstimate(float(value), (level - (sample <= value)) * (above - below) / (high - low))


def tail_mean(sample: Floats, level: float) -> PathEstimate:
    """The mean beyond a quantile."""
    edge = np.quantile(sample, level)
    return mean(edge + np.maximum(sample - edge, 0) / (1 - level))


def with_differences(estimates: Mapping[str, PathEstimate], first: Mapping[str, PathEstimate]) -> dict[str, float]:
    """Each estimate's value, its difference from the first's of that name, and that difference's standard error."""
    figures: dict[str, float] = {}
    for name, estimate in estimates.items():
        gap = estimate - first[name]
        figures |= {name: estimate.value, f"{name}_difference": gap.value, f"{name}_difference_se": gap.error}
    return figures


def risk_level(percentile: object) -> float:
    """The percentile at which risk is measured, as a user gave it, checked and turned into a fraction."""
    checked = values.number(percentile, "risk_percentile")
    if not 50 <= checked < 100:
        raise InputError("risk_percentile", f"{checked:g} must be from 50 to below 100. Type the 95th as 95")
    return checked / 100


def _tail_weights(sample: Floats, level: float) -> Floats:
    """How `tail_mean` changes with each path. The quantile itself lies between two of them."""
    position = level * (len(sample) - 1)
    below, weights = int(position), np.zeros(len(sample))
    order = np.argpartition(sample, [below, below + 1])
    weights[order[below + 1 :]] = 1 / (len(sample) * (1 - level))
    weights[order[below : below + 2]] += (1 - weights.sum()) * np.array([1 - position + below, position - below])
    return weights


def mean_over_years(statistic: Statistic, years: Floats, parts: Floats, level: float) -> PathEstimate:
    """A statistic that is taken across paths in each year, and then averaged over the years.

    `years` is years × paths, `parts` each year's part in the average, and `level` where a tail begins.
    """
    across_paths = {"mean": mean, "sd": deviation, "tail": lambda sample: tail_mean(sample, level)}[statistic]
    yearly = [across_paths(sample) for sample in years]
    value = parts @ [estimate.value for estimate in yearly]
    return PathEstimate(float(value), parts @ [estimate.influence for estimate in yearly])


def weights_over_years(statistic: Statistic, years: Floats, parts: Floats, level: float) -> Floats:
    """How `mean_over_years` changes with each figure in `years`. Σ weights × figures is its value."""
    paths = years.shape[1]
    if statistic == "mean" or paths == 1:  # one path, as with no shocks, is its own tail and has no spread
        within_year = np.full(years.shape, 0.0 if statistic == "sd" else 1 / paths)
    elif statistic == "tail":
        within_year = np.array([_tail_weights(sample, level) for sample in years])
    else:
        centred, sds = years - years.mean(axis=1, keepdims=True), years.std(axis=1, ddof=1, keepdims=True)
        within_year = centred / (np.where(sds > 1e-15, sds, np.inf) * (paths - 1))
    return parts[:, None] * within_year
