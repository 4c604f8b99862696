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
        own, indices, growth = self.process, self.process.order.indices, np.array([self.growth])
        count, rates, deficit, ahead = len(own.transition), own.order.rates, own.order.deficit, list(indices.values())
        reads = np.vstack([own.loadings[ahead] @ own.transition, own.loadings])
        means = np.hstack([self.means[1:, ahead], self.means[:-1]])
        if not own.separate:
            reads, means = np.vstack([reads, np.eye(count)]), np.pad(means, ((0, 0), (0, count)))
        matrix, known = np.column_stack([reads @ own.transition, reads @ own.impact, np.zeros(len(reads))]), len(reads)

        def state(figures: Floats) -> State:
            drivers = figures[len(indices) :]
            now = {name: drivers[at] for name, at in indices.items()}
            return State(drivers[rates], drivers[deficit], growth, now, dict(zip(indices, figures, strict=False)))

        figures = np.empty((known + own.impact.shape[1] + 1, paths))
        figures[:known] = means[0, :, None]
        yield state(figures)
        for constant in means[1:] - means[:-1, -count:] @ matrix[:, :count].T:
            before, figures = figures, np.empty_like(figures)
            draw_into(before[known:-1])
            before[-1], matrix[:, -1] = 1, constant
            np.matmul(matrix, before[known - count :], out=figures[:known])
            yield state(figures)


def driver_economy(scenario: Scenario, periods: int, offsets: Floats | float = 0.0) -> DriverEconomy:
    """`offsets` (periods 0 to T + 1 × drivers) moves the drivers' means, period by period."""
    drivers = process(scenario)
    return DriverEconomy(drivers, np.tile(drivers.mean, (periods + 2, 1)) + offsets, terms(scenario).growth)
