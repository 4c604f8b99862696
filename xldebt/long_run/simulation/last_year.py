"""The last year of the paper's simulation, for several scenarios at once.

It gives what `simulate` would for each, with the same seed. It is quicker, since the scenarios share their
draws, and nothing is recorded on the way.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from concurrent.futures import Executor
from contextlib import closing
from functools import partial
from itertools import repeat
from typing import NamedTuple

import numpy as np

from xldebt.core.driver_paths import driver_economy
from xldebt.core.state import PathBlock, State
from xldebt.errors import XldebtError
from xldebt.long_run.simulation.accounts import Accounts
from xldebt.long_run.simulation.effort import Start, paper_effort
from xldebt.numerics import runner
from xldebt.numerics.pooling import LARGEST_DEBT
from xldebt.numerics.workers import in_order
from xldebt.types import Floats, Progress


class LastYear(NamedTuple):
    """Each is an array over paths, divided by the trend at the year's end."""

    debt: Floats
    due: Floats  # within a year
    expected_cost: Floats  # next period's interest and indexation, at an annual rate
    accrued_cost: Floats  # during the year


def _states(groups: Sequence[Sequence[Start]], periods: int, block: PathBlock) -> Iterator[list[State]]:
    """Each group's state today, and then in each period. All take the period's one set of shocks."""
    economies = [driver_economy(scenario, periods) for (scenario, _), *_ in groups]
    random, shocks = block.random(), np.empty((economies[0].process.impact.shape[1], block.size))
    streams = [economy.states_after(repeat(shocks), block.size) for economy in economies]
    yield [next(stream) for stream in streams]
    for _ in range(periods):
        random.standard_normal(out=shocks)
        yield [next(stream) for stream in streams]


def _last_year(accounts: Accounts, accrued_cost: Floats) -> LastYear:
    expected_cost = accounts.next_interest() + accounts.next_indexation()
    return LastYear(accounts.debt(), accounts.due_within_year(), expected_cost, accrued_cost)


def _run_block(groups: Sequence[Sequence[Start]], periods: int, block: PathBlock) -> Floats:
    """Scenarios × the fields of `LastYear` × paths."""
    states = _states(groups, periods, block)
    today, sizes = next(states), np.ones(block.size)
    books = [(at, Accounts(*start, sizes, today[at])) for at, group in enumerate(groups) for start in group]
    accrued = np.zeros((len(books), block.size))
    with np.errstate(over="ignore", invalid="ignore"):
        for period, by_group in enumerate(states, 1):
            for (at, accounts), total in zip(books, accrued, strict=True):
                accounts.step(by_group[at])
                if period > periods - accounts.terms.per_year:
                    total /= 1 + by_group[at].growth
                    total += accounts.cash_interest + accounts.indexation
        return np.array([_last_year(accounts, total) for (_, accounts), total in zip(books, accrued, strict=True)])


def last_years(
    groups: Sequence[Sequence[Start]], sampling: runner.Sampling, executor: Executor | None, progress: Progress | None
) -> list[LastYear]:
    """For each scenario and the debt that it starts with, in order.

    The scenarios of a group differ only in their mix. The groups may differ in their correlations too.
    """
    blocks, parts = runner.path_blocks(sampling.paths, sampling.seed, runner.BLOCK_PATHS), []
    work = partial(_run_block, groups, sampling.periods)
    with closing(in_order(work, blocks, executor, paper_effort(groups, sampling).threads())) as results:
        for block, part in zip(blocks, results, strict=True):
            parts.append(part)
            if progress:
                progress((block.first + block.size) / sampling.paths)
    by_scenario = np.concatenate(parts, axis=-1)
    if not (np.abs(by_scenario) < LARGEST_DEBT).all():
        raise XldebtError("Debt grows too large to compute. Shorten the horizon.")
    return [LastYear(*fields) for fields in by_scenario]
