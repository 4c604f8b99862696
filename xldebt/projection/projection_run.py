"""One strategy's simulated paths, and the estimates that projections, comparisons and the optimiser read from them."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import astuple, dataclass
from typing import Any, NamedTuple

import numpy as np

from xldebt import measures
from xldebt.core.labels import FIXED
from xldebt.measures import COST, Measure, PathEstimate
from xldebt.numerics.pooling import Summary
from xldebt.numerics.runner import Sampling
from xldebt.projection.setting import Setting
from xldebt.projection.strategy import Strategy, years_named
from xldebt.types import Floats

_LARGE_SIZE_EFFECT = 0.01


@dataclass
class StrategyNotes:
    """What a reader should know about one strategy, by subject. Each is a sentence or two, or else empty."""

    runs_off: str = ""
    unused_entries: str = ""
    far_from_usual: str = ""
    negative_issuance: str = ""
    negative_residual: str = ""
    negative_for_a_year: bool = False  # whether that residual is negative over a whole year, on average

    @property
    def sentences(self) -> list[str]:
        return [note for note in astuple(self) if note and isinstance(note, str)]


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

    def notes(self, name: str) -> StrategyNotes:
        """What a reader should know about this strategy, which the sentences call `name`."""
        setting, timeline, notes = self.setting, self.setting.timeline, StrategyNotes()
        issued = [own.any() for own in self.summary.totals["gross"].T]
        pools = [pool for pool, used in zip(setting.opening.row_pools, issued, strict=False) if used]
        kinds = {kind_name(pool.follows, pool.base_row is not None) for pool in pools}
        old = dict.fromkeys(kind_name(pool.follows, debt.floating) for pool, debt in setting.opening.old_debts)
        if ending := [kind for kind in old if kind not in kinds]:
            notes.runs_off = f"{name} issues no {' or '.join(ending)} debt, so today's runs off and is not replaced."
        if unused := [str(year) for year in years_named(self.strategy) if year > timeline.year_names[-1]]:
            notes.unused_entries = (
                f"{name} has entries for {', '.join(unused)}, after the projection's end. They were not used."
            )
        moved = self.summary.totals["size_yields"]
        if abs(moved[row := int(np.abs(moved).argmax())]) > _LARGE_SIZE_EFFECT:
            notes.far_from_usual = (
                f"{name} is far from the usual mix: the price of size moves the yield of "
                f"{setting.scenario.labels[row]} by {100 * moved[row]:+.1f} points on average. That is "
                "far beyond any evidence, so its cost is a rough guide at best."
            )
        negative, residual = self.summary.means["negative_issuance"], self.summary.totals["residual"]
        if not negative.max() > 0:
            return notes
        years = np.array(timeline.year_names)
        said = f"on up to {negative.max():.1%} of paths in a year, first in {years[negative > 0][0]}"
        if self.strategy.amounts is None:
            notes.negative_issuance = (
                f"{name} has negative issuance at times, {said}. It is not clipped: the surplus buys assets "
                "with the strategy's own tenors and rates, and debt is net of them."
            )
            return notes
        notes.negative_for_a_year = bool((residual < 0).any())
        whole = (
            f" Over the whole of {years[residual < 0][0]} it is too, on average." if notes.negative_for_a_year else ""
        )
        notes.negative_residual = (
            f"{name} fixes more than it needs to borrow: the residual turns negative at times, {said}.{whole} The "
            "excess buys the residual's own instruments, and debt is net of them. To avoid it, cut the amounts."
        )
        return notes


def kind_name(index: str, floats: bool) -> str:
    """A kind of debt as a scenario names it: "fixed", "floating", "USD" or "USD floating"."""
    return index if not floats else "floating" if index == FIXED else f"{index} floating"
