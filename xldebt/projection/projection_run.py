"""One strategy's simulated paths, and the estimates that projections, comparisons and the optimiser read from them."""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator
from typing import NamedTuple

import numpy as np

from xldebt.core.labels import FIXED, FLOATING
from xldebt.measure import Measure
from xldebt.numerics import estimates
from xldebt.numerics.estimates import PathEstimate
from xldebt.numerics.pooling import Summary
from xldebt.numerics.runner import Sampling
from xldebt.projection.measures import COST
from xldebt.projection.setting import Setting
from xldebt.projection.strategy import Strategy
from xldebt.types import Floats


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

    def over_all_paths(self, measure: Measure, over_years: Iterable[int] | None = None) -> float:
        """A measure that is a mean or a standard deviation. It needs no kept paths, and has no standard error."""
        chosen = self.setting.chosen_years(over_years, measure.series)
        return float(self.setting.year_parts(chosen) @ self.by_year(measure)[1:][chosen])

    def by_year(self, measure: Measure) -> Floats:
        """A mean, a standard deviation or a ratio of means, for today and each year."""
        means = self.summary.means
        if measure.over:  # a ratio to a debt that has turned into assets would mean nothing
            return means[measure.series] / np.where(means[measure.over] > 0, means[measure.over], np.nan)
        return {"mean": means, "sd": self.summary.deviations}[measure.statistic][measure.series]

    def estimate(self, measure: Measure, level: float = 0.95, over_years: Iterable[int] | None = None) -> PathEstimate:
        """A measure of cost or risk over the years named, or all. `level` is the fraction at which a tail begins."""
        chosen = self.setting.chosen_years(over_years, measure.series)
        kept_paths = self.summary.by_path[measure.series][chosen]
        estimate = estimates.mean_over_years(measure.statistic, kept_paths, self.setting.year_parts(chosen), level)
        if measure.statistic == "tail":
            return estimate
        return estimate.over_all(self.over_all_paths(measure, over_years), self.sampling.paths)

    def _last_year(self, series: str) -> Floats:
        """On each kept path."""
        return self.summary.by_path["horizon"][list(self.summary.means).index(series)]

    def mean_at_horizon(self, series: str) -> PathEstimate:
        """The mean of a series in the last year."""
        return estimates.mean(self._last_year(series)).over_all(self.summary.means[series][-1], self.sampling.paths)

    def at_horizon(self, indicator: Measure, risk_percentile: float) -> PathEstimate | float:
        """An indicator in the last year. A ratio to what is zero or negative is NaN."""
        series, mean = indicator.series, self.mean_at_horizon(indicator.series)
        if indicator.over:
            base = self.mean_at_horizon(indicator.over)
            return mean / base if base.value > 0 else math.nan
        if indicator.statistic == "mean":
            return mean
        at_risk = estimates.quantile(self._last_year(series), risk_percentile / 100)
        at_risk = at_risk.over_all(self.percentile(series, risk_percentile)[-1], self.sampling.paths)
        return {"at risk": at_risk, "relative at risk": at_risk - mean}[indicator.statistic]

    def yearly_costs(self, percentile: float) -> Iterator[dict[str, PathEstimate]]:
        """For each year, the mean of the cost, its standard deviation, and cost-at-risk, which is this percentile."""
        summary, paths, at_risk = self.summary, self.sampling.paths, self.percentile(COST.series, percentile)
        for year, sample in enumerate(summary.by_path[COST.series], 1):
            yield {
                "cost": estimates.mean(sample).over_all(summary.means[COST.series][year], paths),
                "cost_sd": estimates.deviation(sample).over_all(summary.deviations[COST.series][year], paths),
                "cost_at_risk": estimates.quantile(sample, percentile / 100).over_all(at_risk[year], paths),
            }


def kind_name(index: str, floats: bool) -> str:
    """A kind of debt as a scenario names it: "fixed", "floating", "USD" or "USD floating"."""
    if not floats:
        return index
    return FLOATING if index == FIXED else f"{index} {FLOATING}"
