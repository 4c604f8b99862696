"""The paper's economy: AR(1) or VAR drivers around their means, and constant growth."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass

import numpy as np

from xldebt.core.process import Process
from xldebt.core.scenario import Scenario, process, terms
from xldebt.core.state import PathBlock, State
from xldebt.types import Floats


@dataclass(frozen=True, eq=False)
class DriverEconomy:
    process: Process
    means: Floats  # periods 0 to T + 1 × drivers: where the drivers would be with no shocks
    growth: float

    def states(self, block: PathBlock) -> Iterator[State]:
        random = block.random()
        return self._states(lambda room: random.standard_normal(out=room), block.size)

    def states_after(self, shocks: Iterable[Floats], paths: int) -> Iterator[State]:
        """The states that these standard normal shocks (periods × shocks × paths) bring about."""
        coming = iter(shocks)
        return self._states(lambda room: np.copyto(room, next(coming)), paths)

    def _states(self, draw_into: Callable[[Floats], object], paths: int) -> Iterator[State]:
        """Each period is one matrix product, with no copying, since it has its figures in one array.

        The rows are the indices' expected growth, the drivers, the factors, the next shocks, and ones. The last three
        give the next period's first three. Separate drivers serve as their own factors.
        """
        drivers, order = self.process, self.process.order
        factors, shocks = drivers.impact.shape
        indices, growth = order.indices, np.array([self.growth])
        index_rows = list(indices.values())
        from_factors = np.vstack([drivers.loadings[index_rows] @ drivers.transition, drivers.loadings])
        means = np.hstack([self.means[1:, index_rows], self.means[:-1]])
        if not drivers.separate:
            from_factors = np.vstack([from_factors, np.eye(factors)])
            means = np.pad(means, ((0, 0), (0, factors)))
        known = len(from_factors)
        step = np.column_stack([from_factors @ drivers.transition, from_factors @ drivers.impact, np.zeros(known)])

        def state(figures: Floats) -> State:
            levels = figures[len(indices) :]
            index_growth = {name: levels[at] for name, at in indices.items()}
            next_index_growth = dict(zip(indices, figures, strict=False))
            return State(levels[order.rates], levels[order.deficit], growth, index_growth, next_index_growth)

        figures = np.empty((known + shocks + 1, paths))
        figures[:known] = means[0, :, None]
        yield state(figures)
        for constant in means[1:] - means[:-1, -factors:] @ step[:, :factors].T:
            before, figures = figures, np.empty_like(figures)
            draw_into(before[known:-1])
            before[-1] = 1
            step[:, -1] = constant
            np.matmul(step, before[known - factors :], out=figures[:known])
            yield state(figures)


def driver_economy(scenario: Scenario, periods: int, offsets: Floats | float = 0.0) -> DriverEconomy:
    """`offsets` (periods 0 to T + 1 × drivers) moves the drivers' means, period by period."""
    drivers = process(scenario)
    return DriverEconomy(drivers, np.tile(drivers.mean, (periods + 2, 1)) + offsets, terms(scenario).growth)
