"""Means, deviations, quantiles and tails over simulated paths, each with its standard error.

An estimate carries each path's influence on it: how far that path pulls the estimate from its true value. The standard
error is the spread of those influences. They can be subtracted and divided path by path, so a difference or ratio of
two estimates from the same draws gets its own, smaller, error.
"""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace

import numpy as np

from xldebt import values
from xldebt.errors import InputError
from xldebt.measure import Statistic
from xldebt.types import Flags, Floats, Ints

NO_SPREAD = 1e-15  # a standard deviation that is only rounding


@dataclass(frozen=True, eq=False)
class PathEstimate:
    """A figure that is estimated from simulated paths.

    `paths` is how many the value rests on, if `influence` was kept for only some of them. `groups` has the edges of
    the groups within which the paths' draws were matched, if they were.
    """

    value: float
    influence: Floats
    paths: int | None = None
    groups: Ints | None = None

    @property
    def error(self) -> float:
        paths = self.paths or len(self.influence)
        if self.groups is None:
            return float(self.influence.std(ddof=1)) / math.sqrt(paths)
        grouped = self.influence[: self.groups[-1]]
        sums = np.add.reduceat(grouped - grouped.mean(), self.groups[:-1])
        return math.sqrt(sums @ sums * len(sums) / (len(sums) - 1) / len(grouped) / paths)

    def over_all(self, value: float, paths: int, groups: Ints | None = None) -> PathEstimate:
        """The same estimate, with its value from a larger run of which these paths are a part."""
        return PathEstimate(float(value), self.influence, paths, groups)

    def __sub__(self, other: PathEstimate) -> PathEstimate:
        return replace(self, value=self.value - other.value, influence=self.influence - other.influence)

    def __truediv__(self, other: PathEstimate) -> PathEstimate:
        if other.value == 0:
            return replace(self, value=math.nan, influence=self.influence * math.nan)
        ratio = self.value / other.value
        return replace(self, value=ratio, influence=(self.influence - ratio * other.influence) / other.value)


def mean(sample: Floats | Flags) -> PathEstimate:
    value = float(sample.mean())
    return PathEstimate(value, np.subtract(sample, value, dtype=np.float64))


def deviation(sample: Floats) -> PathEstimate:
    value = float(sample.std(ddof=1))
    return PathEstimate(value, ((sample - sample.mean()) ** 2 - value**2) / (2 * value or 1))


def _unforeseen(sample: Floats, before: Floats) -> tuple[Floats, float]:
    """What a regression on the year `before` leaves of each path's figure, and that regression's slope."""
    sample, before = sample - sample.mean(), before - before.mean()
    slope = float(sample @ before / (before @ before)) if before.std() > NO_SPREAD else 0.0
    return sample - slope * before, slope


def surprise(sample: Floats, before: Floats) -> PathEstimate:
    """The standard deviation of what the year before does not foretell."""
    return deviation(_unforeseen(sample, before)[0])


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


def _with_year_before(years: Floats, parts: Floats) -> Iterator[tuple[int, Floats, Floats]]:
    """Each year that counts: its position, its figures, and the year before's. Today is the same on all paths."""
    for year in np.flatnonzero(parts).tolist():
        yield year, years[year], years[year - 1] if year else np.zeros(years.shape[1])


def mean_over_years(statistic: Statistic, years: Floats, parts: Floats, level: float) -> PathEstimate:
    """A statistic that is taken across paths in each year, and then averaged over the years.

    `years` is years × paths, `parts` each year's part in the average, and `level` where a tail begins.
    """

    def across_paths(sample: Floats, before: Floats) -> PathEstimate:
        if statistic == "surprise":
            return surprise(sample, before)
        if statistic == "tail":
            return tail_mean(sample, level)
        return {"mean": mean, "sd": deviation}[statistic](sample)

    yearly = [across_paths(sample, before) for _, sample, before in _with_year_before(years, parts)]
    counted = parts[parts != 0]
    value = counted @ [estimate.value for estimate in yearly]
    return PathEstimate(float(value), counted @ [estimate.influence for estimate in yearly])


def _deviation_weights(centred: Floats) -> Floats:
    """How a standard deviation changes with each path."""
    spread = centred.std(ddof=1)
    return centred / (spread * (len(centred) - 1)) if spread > NO_SPREAD else np.zeros(len(centred))


def weights_over_years(statistic: Statistic, years: Floats, parts: Floats, level: float) -> Floats:
    """How `mean_over_years` changes with each figure in `years`. Σ weights × figures is its value."""
    paths, weights = years.shape[1], np.zeros(years.shape)
    if statistic == "mean" or (paths == 1 and statistic == "tail"):  # one path, as with no shocks, is its own tail
        return weights + parts[:, None] / paths
    if paths == 1:  # and has no spread
        return weights
    for year, sample, before in _with_year_before(years, parts):
        if statistic == "tail":
            weights[year] = parts[year] * _tail_weights(sample, level)
        elif statistic == "sd":
            weights[year] = parts[year] * _deviation_weights(sample - sample.mean())
        else:  # the slope is the best one, so a small change in it changes nothing
            unforeseen, slope = _unforeseen(sample, before)
            weights[year] = parts[year] * _deviation_weights(unforeseen)
            weights[year - 1] -= slope * weights[year]
    return weights
