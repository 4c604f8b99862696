"""The `Effort` of projections and searches, from counts of what they do and of the arrays that they keep."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from xldebt.numerics import runner
from xldebt.numerics.effort import Effort
from xldebt.numerics.unit_costs import FLOAT_BYTES, sample_bytes, seconds_of
from xldebt.projection.accounts.market import Opening
from xldebt.projection.accounts.valuation import VALUED_PATHS


class ProjectionSize(NamedTuple):
    """The counts that a projection's effort rests on."""

    years: int
    steps: int
    rows: int
    pools: int  # kinds of debt, old or new
    indices: int  # in the scenario
    repayments: int  # of one issue of every row, within the horizon
    mean_repayments: float  # those of them that a step looks back over, on average

    @classmethod
    def of(cls, opening: Opening, indices: int) -> ProjectionSize:
        years, steps = opening.timeline.years, opening.timeline.steps
        lags = np.nonzero(opening.instruments.principal[:, : steps + 1])[1]
        pools = len({*opening.row_pools, *(pool for pool, _ in opening.old_debts)})
        return cls(years, steps + 1, len(opening.row_pools), pools, indices, len(lags), float((1 - lags / steps).sum()))

    def drawing(self, paths: int, blocks: int) -> float:
        """The seconds that the economy's paths take."""
        drivers = self.rows + self.indices + 1
        return self.steps * seconds_of(paths, blocks, 4 * drivers, 20 + 4 * self.indices, 2 * drivers**2, drivers / 2)

    def preparing(self, paths: int, blocks: int) -> float:
        """The seconds that a `Market` takes."""
        return self.steps * seconds_of(paths, blocks, 6 * self.rows + 40 * self.pools, 10 + 5 * self.indices)

    def borrowing(self, paths: int, blocks: int) -> float:
        """The seconds that one strategy's `Borrowing` and its yearly flows take."""
        terms = 3 * self.mean_repayments
        passes = 2 * terms + 8 * self.rows + 30 * self.pools
        calls = 30 + 3 * self.pools + terms / 100
        return self.steps * seconds_of(paths, blocks, passes, calls, 3 * self.pools * terms)

    def describing(self, paths: int, blocks: int) -> float:
        """The seconds that a strategy's stock, market value, plan and percentiles take."""
        passes = self.steps * (6 * self.rows + self.mean_repayments) + 200 * self.years
        seconds = seconds_of(paths, blocks, passes, self.years * (60 + 4 * self.rows) + 10 * self.repayments)
        valuing = self.years * (self.steps * (40 * self.pools + self.mean_repayments))
        calls = self.years * (30 * self.pools + 8 * self.rows + 4 * self.repayments)
        return seconds + seconds_of(min(paths, blocks * VALUED_PATHS), blocks, valuing, calls)

    @property
    def market_bytes(self) -> float:
        """Of each path, in a `Market`."""
        return FLOAT_BYTES * self.steps * (self.rows + 2 * self.pools + 2 * self.indices + 9)

    @property
    def borrowing_bytes(self) -> float:
        """Of each path, in one strategy's `Borrowing` and its yearly flows, at their peak."""
        return FLOAT_BYTES * (
            self.steps * (2 * self.rows + 2 * self.pools + 12) + 10 * self.years + 3 * self.repayments
        )


def projection_effort(
    size: ProjectionSize, room: runner.Room, sampling: runner.Sampling, strategies: int = 1, shifts: int = 0
) -> Effort:
    """Of projecting some strategies in detail, and each again under so many shifts to the economy."""
    paths, blocks = sampling.paths, runner.count_blocks(sampling.paths, room.block_paths)
    seconds = size.drawing(paths, blocks) + (1 + shifts) * size.preparing(paths, blocks)
    seconds += strategies * ((1 + shifts) * size.borrowing(paths, blocks) + size.describing(paths, blocks))
    sample = strategies * sample_bytes(room.thinning(sampling, size.years), paths, size.years, fans=2)
    by_path = FLOAT_BYTES * strategies * (3 * size.years + 31 + 7 * shifts) + FLOAT_BYTES * size.years * (2 + shifts)
    # The states that the cases share, and the next market while the last is still held.
    shared = (strategies > 1 or shifts > 0) * size.market_bytes + (shifts > 0) * size.market_bytes
    of_block = size.market_bytes + shared + size.borrowing_bytes + FLOAT_BYTES * 56 * size.years + by_path
    return Effort(
        seconds,
        sample + 2 * by_path * min(paths, room.kept_paths) + shifts * size.steps * (900 + 8 * size.rows),
        (of_block * paths + 3 * sample) / blocks,
    )


def economy_effort(size: ProjectionSize, block_paths: int, figures: int, paths: int) -> Effort:
    """Of drawing a projection's paths with no accounts, and keeping so many figures of each."""
    blocks = runner.count_blocks(paths, block_paths)
    return Effort(
        2 * size.drawing(paths, blocks), FLOAT_BYTES * figures * paths, 3 * size.market_bytes * paths / blocks
    )


def search_effort(size: ProjectionSize, paths: int, points: int, on_central_path: bool) -> Effort:
    """Of the optimiser's search, which holds all its paths. `on_central_path` is whether it prices size or has limits.

    How many mixes a search tries is not known beforehand, so this takes a usual number.
    """
    # The path with no shocks is run in complex numbers, for as many mixes as there are rows.
    mixes, central = size.rows + (points + 1) * (7 + size.rows / 6), 2 * size.rows
    per_mix = 2 * size.borrowing(paths, 1) + on_central_path * 2 * size.borrowing(central, 1)
    of_gradient = FLOAT_BYTES * (size.steps * 3 * size.pools + 6 * size.rows)
    held = paths * (size.market_bytes + size.borrowing_bytes + of_gradient)
    held += central * (FLOAT_BYTES * size.steps * size.rows * 2 + on_central_path * 2 * size.borrowing_bytes)
    return Effort(size.drawing(paths, 1) + mixes * per_mix, 0, held)
