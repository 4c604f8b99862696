"""Each measure of cost and risk over simulated paths, with its standard error.

An estimate carries each path's influence on it: how far that path pulls the estimate from its true value. The standard
error is the spread of those influences. They can be subtracted and divided path by path, so a difference or ratio of
two estimates from the same draws gets its own, smaller, error.
"""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from xldebt import values
from xldebt.errors import InputError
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


def with_differences(own: Mapping[str, PathEstimate], first: Mapping[str, PathEstimate]) -> dict[str, float]:
    """Each estimate's value, its difference from the first's of that name, and that difference's standard error."""
    result: dict[str, float] = {}
    for name, found in own.items():
        gap = found - first[name]
        result |= {name: found.value, f"{name}_difference": gap.value, f"{name}_difference_se": gap.error}
    return result


def risk_level(percentile: Any) -> float:
    """The percentile at which risk is measured, as a fraction."""
    result = values.number(percentile, "risk_percentile")
    if not 50 <= result < 100:
        raise InputError("risk_percentile", f"{result:g} must be from 50 to below 100. Type the 95th as 95")
    return result / 100


def _tail_weights(sample: Floats, level: float) -> Floats:
    """How `tail_mean` changes with each path. The quantile itself lies between two of them."""
    position = level * (len(sample) - 1)
    below, weights = int(position), np.zeros(len(sample))
    order = np.argpartition(sample, [below, below + 1])
    weights[order[below + 1 :]] = 1 / (len(sample) * (1 - level))
    weights[order[below : below + 2]] += (1 - weights.sum()) * np.array([1 - position + below, position - below])
    return weights


class Measure(NamedTuple):
    """A statistic of a projection's series, taken across paths in each year and then averaged over the years."""

    series: str
    statistic: str  # "mean", "sd" or "tail"
    label: str

    def estimate(self, years: Floats, parts: Floats, level: float) -> PathEstimate:
        """`years` is years × paths, `parts` each year's part in the average, and `level` where the tail begins."""
        statistic = {"mean": mean, "sd": deviation, "tail": lambda sample: tail_mean(sample, level)}[self.statistic]
        yearly = [statistic(sample) for sample in years]
        return PathEstimate(float(parts @ [each.value for each in yearly]), parts @ [each.influence for each in yearly])

    def weights(self, years: Floats, parts: Floats, level: float) -> Floats:
        """How the measure changes with each figure in `years`. Σ weights × figures is the measure itself."""
        paths = years.shape[1]
        if self.statistic == "mean" or paths == 1:  # one path, as with no shocks, is its own tail and has no spread
            within_year = np.full(years.shape, 0.0 if self.statistic == "sd" else 1 / paths)
        elif self.statistic == "tail":
            within_year = np.array([_tail_weights(sample, level) for sample in years])
        else:
            centred, sds = years - years.mean(axis=1, keepdims=True), years.std(axis=1, ddof=1, keepdims=True)
            within_year = centred / (np.where(sds > 1e-15, sds, np.inf) * (paths - 1))
        return parts[:, None] * within_year


COST = Measure("accrued_cost_to_gdp", "mean", "Mean accrued cost")
RISKS = {
    "cost_sd": Measure(COST.series, "sd", "Standard deviation of the accrued cost"),
    "cost_tail": Measure(COST.series, "tail", "Mean accrued cost on the dearest paths"),
    "deficit_sd": Measure("total_deficit_to_gdp", "sd", "Standard deviation of the total deficit"),
    "financing_tail": Measure("financing_to_gdp", "tail", "Mean gross financing need where it is largest"),
}


def risk_measure(name: Any) -> Measure:
    """The measure of risk that a user names."""
    return RISKS[values.choice(name, "risk", RISKS)]
