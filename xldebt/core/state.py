"""What an economy hands to the debt's accounts each period."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple, Protocol

import numpy as np

from xldebt.types import Floats, Ints


class State(NamedTuple):
    """One period on some paths. All figures are per period, and the last axis runs over paths.

    A figure that is the same on every path may have a last axis of length 1.
    """

    rates: Floats  # a yield for each row of the issuance table; for a floater, its spread
    deficit: Floats  # primary, over the period's GDP
    growth: Floats  # of nominal GDP, from the period before
    index_growth: Mapping[str, Floats]  # of each price index and exchange rate, by name
    next_index_growth: Mapping[str, Floats] = {}  # as expected now. Only the paper's I needs it.

    def is_zero(self) -> bool:
        return not any(figure.any() for figure in (self.rates, self.deficit, self.growth, *self.index_growth.values()))


class PathBlock(NamedTuple):
    """The paths from `first` to `first + size` of a run. Each block has its own stream of random numbers.

    Its draws are matched within groups of about `group` paths. With 1, every path is independent.
    """

    seed: int
    number: int
    first: int
    size: int
    group: int = 1

    def random(self) -> np.random.Generator:
        """The fastest of NumPy's generators, since drawing is the largest part of the work."""
        return np.random.Generator(np.random.SFC64(np.random.SeedSequence(self.seed, spawn_key=(self.number,))))

    @property
    def group_edges(self) -> Ints:
        """Where each group begins within the block, and where the last one ends."""
        groups = max(self.size // self.group, 1)
        return np.arange(groups + 1) * self.size // groups

    def matched(self, draws: Floats) -> Floats:
        """Standard normal draws (shocks × paths), changed in place to a mean of 0 and a variance of 1 in each group.

        That takes most of the chance out of a mean over the paths. Groups stay independent of each other, so standard
        errors are taken across them.
        """
        if self.group > 1:
            edges = self.group_edges
            starts, sizes = edges[:-1], np.diff(edges)
            draws -= (np.add.reduceat(draws, starts, axis=1) / sizes).repeat(sizes, axis=1)
            draws *= np.sqrt(sizes / np.add.reduceat(draws * draws, starts, axis=1)).repeat(sizes, axis=1)
        return draws


class Economy(Protocol):
    """Anything that gives the accounts a `State` for each period."""

    def states(self, block: PathBlock) -> Iterator[State]:
        """Today's state, and then that of each period. Nobody may change a state's arrays."""
        ...


def for_block(economy: Economy, block: PathBlock) -> Economy:
    """The part of an economy that a worker needs for one block. One that holds given paths drops the others."""
    return economy.for_block(block) if hasattr(economy, "for_block") else economy


class Recorded(NamedTuple):
    """States that are already drawn, so that several strategies and stresses can share them."""

    drawn: Sequence[State]

    def states(self, block: PathBlock) -> Iterator[State]:
        return iter(self.drawn)


class Shifted(NamedTuple):
    """An economy with a shift added to each of its states. A stress test is such a shift."""

    economy: Economy
    shifts: Sequence[State]

    def states(self, block: PathBlock) -> Iterator[State]:
        for state, shift in zip(self.economy.states(block), self.shifts, strict=True):
            yield State(
                state.rates + shift.rates,
                state.deficit + shift.deficit,
                state.growth + shift.growth,
                {name: growth + shift.index_growth[name] for name, growth in state.index_growth.items()},
                state.next_index_growth,
            )
