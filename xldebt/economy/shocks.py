"""Shocks around a projection's central path, and the kind that the scenario's own drivers give."""

from __future__ import annotations

import math
from abc import ABC, abstractmethod
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from xldebt.core.driver_paths import DriverEconomy, driver_economy
from xldebt.core.drivers import VAR
from xldebt.core.scenario import Scenario, process
from xldebt.core.state import Economy, PathBlock, Shifted, State, for_block
from xldebt.economy.path import CentralPath
from xldebt.economy.timeline import Timeline
from xldebt.errors import InputError
from xldebt.notes import Note
from xldebt.plausible import Figure
from xldebt.types import Flags

_WIDEST_DEFICIT = 0.2  # of GDP: its long-run standard deviation


class ShockModel(ABC):
    """A source of random paths for a projection: the scenario's drivers, a `MacroModel` or `GivenPaths`.

    Its economy gives a state for today and for each step. Rates are per whole step. The deficit is the share of GDP
    times the step's length in years, and growth and index growth are those over the step.
    """

    #: Whether a stress on inflation moves nominal GDP by as much.
    prices_move_gdp = True
    #: Whether its paths come from random numbers, which can be matched.
    is_drawn = True

    @abstractmethod
    def economy(self, scenario: Scenario, central: CentralPath, paths: int) -> Economy:
        """The economy for a run of so many paths. It is sent to other processes."""

    def central_path(self, scenario: Scenario, expected: CentralPath) -> CentralPath:
        """The path with no shocks, given the one that the outlook expects."""
        return expected

    def fresh_economy(self, scenario: Scenario, central: CentralPath, paths: int) -> Economy:
        """An economy that shares no path with `economy`, when it is run with another seed."""
        return self.economy(scenario, central, paths)

    def reaches(self, timeline: Timeline) -> bool:
        """Whether it has paths up to this horizon."""
        return True

    def figures(self, scenario: Scenario, timeline: Timeline) -> Iterator[Figure]:
        """What it adds to the figures whose plausibility is checked. This is asked before anything else."""
        return iter(())

    def notes(self, scenario: Scenario, timeline: Timeline) -> Iterator[Note]:
        """What a reader of the results should know."""
        return iter(())

    def warnings(self, scenario: Scenario, central: CentralPath) -> Iterator[Note]:
        """Signs that the shocks do not suit this central path."""
        return iter(())


class DriverShocks(ShockModel):
    """The scenario's AR(1) or VAR drivers. GDP is not random."""

    prices_move_gdp = False

    def economy(self, scenario: Scenario, central: CentralPath, paths: int) -> Economy:
        rows, timeline = len(scenario.tenors), central.timeline
        yearly = process(scenario.replace(periods_per_year=1, tenors=[1] * rows, grace=()))
        deficit_sd = math.sqrt(abs(yearly.covariance[yearly.order.deficit, yearly.order.deficit]))
        if deficit_sd > _WIDEST_DEFICIT:
            raise InputError(
                "loadings" if isinstance(scenario.drivers, VAR) else "deficit_vol",
                f"in a projection the deficit is a share of GDP, and with its persistence it would swing by "
                f"{deficit_sd:.0%} of GDP. Type 2% as 0.02",
            )
        around_zero = driver_economy(scenario, timeline.years * scenario.periods_per_year, -process(scenario).mean)
        return Shifted(
            _InSteps(around_zero, timeline, timeline.per_year // scenario.periods_per_year), central.states()
        )


class _InSteps(NamedTuple):
    """The scenario's drivers in a projection's steps, of which `substeps` make one of the scenario's periods.

    They move once a period, and hold level over its steps.
    """

    drivers: DriverEconomy
    timeline: Timeline
    substeps: int

    def states(self, block: PathBlock) -> Iterator[State]:
        timeline, random = self.timeline, block.random()
        periods = (np.arange(timeline.steps) + timeline.skipped) // self.substeps - timeline.skipped // self.substeps
        parts = timeline.spans()[1:] * timeline.per_year / self.substeps
        shape, sizes = (self.drivers.process.impact.shape[1], block.size), np.sqrt(np.bincount(periods, parts))
        # A short first period has smaller shocks.
        shocks = (block.matched(random.standard_normal(shape)) * size for size in sizes)
        drawn, no_growth = self.drivers.states_after(shocks, block.size), np.zeros(1)
        yield next(drawn)._replace(growth=no_growth)
        for period, size in enumerate(sizes):
            state = next(drawn)
            rates = state.rates / self.substeps if self.substeps > 1 else state.rates
            for part in parts[periods == period]:
                indices = {name: growth * (part / size**2) for name, growth in state.index_growth.items()}
                yield State(rates, state.deficit * part, no_growth, indices)


class Floored(NamedTuple):
    """An economy in which the yields of some rows cannot go below a floor, which is a rate per step."""

    economy: Economy
    rows: Flags
    floor: float

    def for_block(self, block: PathBlock) -> Floored:
        return self._replace(economy=for_block(self.economy, block))

    def states(self, block: PathBlock) -> Iterator[State]:
        floors = np.where(self.rows, self.floor, -np.inf)[:, None]
        return (state._replace(rates=np.maximum(state.rates, floors)) for state in self.economy.states(block))
