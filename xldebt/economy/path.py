"""One path of the economy through a projection's steps."""

from __future__ import annotations

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from xldebt.core.state import State
from xldebt.economy.timeline import Timeline
from xldebt.types import Floats


class CentralPath(NamedTuple):
    """Where the economy goes with no shocks. Arrays run over today and the steps, and all figures are annual."""

    timeline: Timeline
    rates: Floats  # steps × rows: the yields at which each step's debt is issued
    deficit: Floats  # primary, over GDP
    growth: Floats  # of nominal GDP, continuously compounded
    index_growth: Mapping[str, Floats]  # continuously compounded

    def states(self) -> list[State]:
        """The path as an economy hands it to the accounts: per step, on one path."""
        spans = self.timeline.spans()[:, None]
        rates, deficit = self.rates[:, :, None] / self.timeline.per_year, self.deficit[:, None] * spans
        growth = np.expm1(self.growth[:, None] * spans)
        indices = {name: np.expm1(rate[:, None] * spans) for name, rate in self.index_growth.items()}
        return [
            State(rates[step], deficit[step], growth[step], {name: by_step[step] for name, by_step in indices.items()})
            for step in range(len(spans))
        ]

    def shifts_to(self, other: CentralPath) -> list[State]:
        """What must be added to this path's states to give the other's."""
        return [
            State(
                theirs.rates - ours.rates,
                theirs.deficit - ours.deficit,
                theirs.growth - ours.growth,
                {name: theirs.index_growth[name] - growth for name, growth in ours.index_growth.items()},
            )
            for ours, theirs in zip(self.states(), other.states(), strict=True)
        ]

    def mean_growth(self, index: str) -> float:
        """An index's yearly growth from today to the horizon."""
        return float(np.expm1(np.average(self.index_growth[index], weights=self.timeline.spans())))

    def gdp(self, today: float) -> Floats:
        """GDP over the year to the end of each step."""
        return today * np.exp((self.growth * self.timeline.spans()).cumsum())


def gdp_in_steps(timeline: Timeline, gdp: Floats) -> Floats:
    """Each step's GDP at an annual rate, given GDP over the year to each step's end. Both are steps × paths.

    Within a year the steps grow as the given GDP does, and are scaled so that together they make that year's GDP.
    """
    scale = gdp[timeline.year_ends]
    scale[1:] /= timeline.by_year(gdp * timeline.spans()[:, None])[1:]
    if timeline.starts_with_part_year:
        scale[1] = scale[2] if timeline.years > 1 else 1
    scale[0] = 1
    return gdp * scale[timeline.year_of_step]
