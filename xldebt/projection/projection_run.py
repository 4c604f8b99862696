"""One strategy's simulated paths, and the estimates that projections, comparisons and the optimiser read from them."""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator
from dataclasses import replace
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from xldebt.core.labels import FIXED, FLOATING
from xldebt.measure import Measure
from xldebt.numerics import estimates
from xldebt.numerics.estimates import PathEstimate
from xldebt.numerics.pooling import Summary
from xldebt.numerics.runner import Sampling
from xldebt.projection.accounts.budget import CHANGE_IN
from xldebt.projection.measures import COST
from xldebt.projection.setting import Setting
from xldebt.projection.strategy import Strategy
from xldebt.types import Floats

_ROUNDING = 1e-9


class ProjectionRun(NamedTuple):
    """What was simulated, and the runner's summary of it. Users get a `Projection`, which makes tables of this.

    Means and standard deviations are over all paths. Tails and standard errors are from those that were kept.
    """

    setting: Setting
    strategy: Strategy
    sampling: Sampling
    summary: Summary

    def percentile(self, series: str, percentile: float) -> Floats:
        """For today and each year. It must be one of the sampling's percentiles."""
        return self.summary.fans[series][self.sampling.percentiles.index(percentile)]

    def _whole(self, estimate: PathEstimate, value: float) -> PathEstimate:
        """An estimate from the kept paths, with its value from all."""
        return estimate.over_all(value, self.sampling.paths, self.summary.groups)

    def over_all_paths(self, measure: Measure, over_years: Iterable[int] | None = None) -> float:
        """A measure that is no tail. It needs no kept paths, and has no standard error."""
        chosen = self.setting.chosen_years(over_years, measure.series)
        return float(self.setting.year_parts(chosen) @ self.by_year(measure)[1:])

    def by_year(self, measure: Measure) -> Floats:
        """A mean, a standard deviation, a surprise or a ratio of means, for today and each year."""
        means = self.summary.means
        if measure.over:  # a ratio to a debt that has turned into assets would mean nothing
            return means[measure.series] / np.where(means[measure.over] > 0, means[measure.over], np.nan)
        if measure.statistic == "surprise":
            return self._surprises(measure.series)
        return {"mean": means, "sd": self.summary.deviations}[measure.statistic][measure.series]

    def _surprises(self, series: str) -> Floats:
        """The variance of a year's change gives its covariance with the year before, so no path need be kept."""
        now, of_change = (self.summary.deviations[name] ** 2 for name in (series, CHANGE_IN[series]))
        before = np.append(0.0, now[:-1])
        covariance = (now + before - of_change) / 2
        foretold = np.divide(covariance**2, before, np.zeros(len(now)), where=before > estimates.NO_SPREAD**2)
        return np.sqrt((now - foretold).clip(0))

    def estimate(self, measure: Measure, level: float = 0.95, over_years: Iterable[int] | None = None) -> PathEstimate:
        """A measure of cost or risk over the years named, or all. `level` is the fraction at which a tail begins."""
        parts = self.setting.year_parts(self.setting.chosen_years(over_years, measure.series))
        estimate = estimates.mean_over_years(measure.statistic, self.summary.by_path[measure.series], parts, level)
        if measure.statistic == "tail":
            return replace(estimate, groups=self.summary.groups)
        return self._whole(estimate, self.over_all_paths(measure, over_years))

    def _last_year(self, series: str) -> Floats:
        """On each kept path."""
        return self.summary.by_path["horizon"][list(self.summary.means).index(series)]

    def mean_in(self, year: int, series: str) -> PathEstimate:
        """The mean of a series that is kept by path, in the year at this position. The first projected one is 1."""
        return self._whole(estimates.mean(self.summary.by_path[series][year - 1]), self.summary.means[series][year])

    def mean_at_horizon(self, series: str) -> PathEstimate:
        """The mean of a series in the last year."""
        return self._whole(estimates.mean(self._last_year(series)), self.summary.means[series][-1])

    def percentile_at_horizon(self, series: str, percentile: float) -> PathEstimate:
        estimate = estimates.quantile(self._last_year(series), percentile / 100)
        return self._whole(estimate, self.percentile(series, percentile)[-1])

    def chance_of_fall(self, series: str) -> PathEstimate:
        """The chance that a series is lower at the horizon than it is today."""
        is_lower = self._last_year(series) < self.summary.means[series][0] * (1 - _ROUNDING)
        return replace(estimates.mean(is_lower), groups=self.summary.groups)

    def at_horizon(self, indicator: Measure, risk_percentile: float) -> PathEstimate | float:
        """An indicator in the last year. A ratio to what is zero or negative is NaN."""
        mean = self.mean_at_horizon(indicator.series)
        if indicator.over:
            base = self.mean_at_horizon(indicator.over)
            return mean / base if base.value > 0 else math.nan
        if indicator.statistic == "mean":
            return mean
        at_risk = self.percentile_at_horizon(indicator.series, risk_percentile)
        return {"at risk": at_risk, "relative at risk": at_risk - mean}[indicator.statistic]

    def yearly_costs(self, percentile: float) -> Iterator[dict[str, PathEstimate]]:
        """For each year, the mean cost, its standard deviation, its surprise, and cost-at-risk at this percentile."""
        by_path, at_risk = self.summary.by_path[COST.series], self.percentile(COST.series, percentile)
        deviations, surprises = self.summary.deviations[COST.series], self._surprises(COST.series)
        for year, (before, sample) in enumerate(pairwise([0 * by_path[0], *by_path]), 1):
            yield {
                "cost": self.mean_in(year, COST.series),
                "cost_sd": self._whole(estimates.deviation(sample), deviations[year]),
                "cost_at_risk": self._whole(estimates.quantile(sample, percentile / 100), at_risk[year]),
                "cost_surprise": self._whole(estimates.surprise(sample, before), surprises[year]),
            }


def kind_name(index: str, floats: bool) -> str:
    """A kind of debt as a scenario names it: "fixed", "floating", "USD" or "USD floating"."""
    if not floats:
        return index
    return FLOATING if index == FIXED else f"{index} {FLOATING}"
