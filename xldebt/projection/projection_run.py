"""One strategy's simulated paths, and the estimates that projections, comparisons and the optimiser read from them."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any, NamedTuple

from xldebt import measures
from xldebt.core.labels import FIXED
from xldebt.measures import COST, Measure, PathEstimate
from xldebt.numerics.pooling import Summary
from xldebt.numerics.runner import Sampling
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

    def over_all_paths(self, measure: Measure, over_years: Any = None) -> float:
        """A measure that is a mean or a standard deviation. It needs no kept paths, and has no standard error."""
        by_year = (self.summary.means if measure.statistic == "mean" else self.summary.deviations)[measure.series]
        chosen = self.setting.chosen_years(over_years, measure.series)
        return float(self.setting.year_parts(chosen) @ by_year[1:][chosen])

    def estimate(self, measure: Measure, level: float = 0.95, over_years: Any = None) -> PathEstimate:
        """A measure of cost or risk over the years named, or all. `level` is the fraction at which a tail begins."""
        chosen = self.setting.chosen_years(over_years, measure.series)
        found = measure.estimate(self.summary.by_path[measure.series][chosen], self.setting.year_parts(chosen), level)
        if measure.statistic == "tail":
            return found
        return found.over_all(self.over_all_paths(measure, over_years), self.sampling.paths)

    def at_horizon(self, series: str) -> PathEstimate:
        """The mean of a series in the last year."""
        found = measures.mean(self.summary.by_path["horizon"][list(self.summary.means).index(series)])
        return found.over_all(self.summary.means[series][-1], self.sampling.paths)

    def yearly_costs(self, percentile: float) -> Iterator[dict[str, PathEstimate]]:
        """For each year, the mean of the cost, its standard deviation, and cost-at-risk, which is this percentile."""
        summary, paths, at_risk = self.summary, self.sampling.paths, self.percentile(COST.series, percentile)
        for year, sample in enumerate(summary.by_path[COST.series], 1):
            yield {
                "cost": measures.mean(sample).over_all(summary.means[COST.series][year], paths),
                "cost_sd": measures.deviation(sample).over_all(summary.deviations[COST.series][year], paths),
                "cost_at_risk": measures.quantile(sample, percentile / 100).over_all(at_risk[year], paths),
            }


def kind_name(index: str, floats: bool) -> str:
    """A kind of debt as a scenario names it: "fixed", "floating", "USD" or "USD floating"."""
    return index if not floats else "floating" if index == FIXED else f"{index} floating"
