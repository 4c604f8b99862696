"""The paper's economy: AR(1) or VAR drivers around their means, and constant growth."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from dataclasses import dataclass

import numpy as np

from xldebt.economy.state import PathBlock, State
from xldebt.model.process import Process
from xldebt.model.scenario import Scenario, process, terms
from xldebt.types import Floats


@dataclass(frozen=True, eq=False)
class DriverEconomy:
    process: Process
    means: Floats  # periods 0 to T + 1 × drivers: where the drivers would be with no shocks
    growth: float

    def states(self, block: PathBlock) -> Iterator[State]:
        random, shocks = block.random(), np.empty((self.process.impact.shape[1], block.size))
        return self.states_after((random.standard_normal(out=shocks) for _ in self.means[2:]), block.size)

    def states_after(self, shocks: Iterable[Floats], paths: int) -> Iterator[State]:
        """The states that these standard normal shocks (periods × shocks × paths) bring about.

        Each period is one matrix product. Its inputs are the factors, the shocks and a row of ones. Its outputs are the
        drivers, the indices' expected growth and the new factors. Separate drivers serve as their own factors.
        """
        own, count, indices = self.process, len(self.process.transition), list(self.process.order.indices.values())
        reads = np.vstack([own.loadings, own.loadings[indices] @ own.transition])
        means, factors = np.hstack([self.means[:-1], self.means[1:, indices]]), slice(count)
        if not own.separate:
            reads, means = np.vstack([reads, np.eye(count)]), np.pad(means, ((0, 0), (0, count)))
            factors = slice(len(reads) - count, None)
        matrix = np.column_stack([reads @ own.transition, reads @ own.impact, np.zeros(len(reads))])
        constants = means[1:] - means[:-1, factors] @ matrix[:, :count].T
        inputs, outputs = np.ones((matrix.shape[1], paths)), np.tile(means[0, :, None], paths)
        yield self._state(outputs)
        for drawn, constant in zip(shocks, constants, strict=False):
            inputs[:count], inputs[count:-1], matrix[:, -1] = outputs[factors], drawn, constant
            outputs = matrix @ inputs
            yield self._state(outputs)

    def _state(self, outputs: Floats) -> State:
        order, drivers = self.process.order, len(self.process.mean)
        indices = {name: outputs[at] for name, at in order.indices.items()}
        expected = {name: outputs[at] for at, name in enumerate(indices, drivers)}
        return State(outputs[order.rates], outputs[order.deficit], np.array([self.growth]), indices, expected)


def driver_economy(scenario: Scenario, periods: int, offsets: Floats | float = 0.0) -> DriverEconomy:
    """`offsets` (periods 0 to T + 1 × drivers) moves the drivers' means, period by period."""
    drivers = process(scenario)
    return DriverEconomy(drivers, np.tile(drivers.mean, (periods + 2, 1)) + offsets, terms(scenario).growth)
