"""The last year of the paper's simulation, for several scenarios at once.

It gives what `simulate` would for each, with the same seed. It is quicker, since the scenarios share their
draws, the next draws are made while the accounts are kept, and nothing is recorded on the way.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from concurrent.futures import Executor, ThreadPoolExecutor
from contextlib import closing
from functools import partial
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

_DRAWS_AT_ONCE = 250_000


class LastYear(NamedTuple):
    """Each is an array over paths, divided by the trend at the year's end."""

    debt: Floats
    due: Floats  # within a year
    expected_cost: Floats  # next period's interest and indexation, at an annual rate
    accrued_cost: Floats  # during the year


def _draws(block: PathBlock, shocks: int, periods: int) -> Iterator[Floats]:
    """Each period's shocks × paths, drawn a little ahead on another thread."""
    random, at_once = block.random(), max(1, _DRAWS_AT_ONCE // max(shocks * block.size, 1))
    with ThreadPoolExecutor(1) as thread:
        coming = thread.submit(random.standard_normal, (at_once, shocks, block.size))
        for done in range(0, periods, at_once):
            drawn, coming = coming.result(), thread.submit(random.standard_normal, (at_once, shocks, block.size))
            yield from drawn[: periods - done]


def _states(groups: Sequence[Sequence[Start]], periods: int, block: PathBlock) -> Iterator[list[State]]:
    """Each group's state today, and then in each period. All take the period's one set of shocks."""
    latest: list[Floats] = []
    economies = [driver_economy(group[0][0], periods) for group in groups]
    each = [own.states_after((latest[0] for _ in range(periods)), block.size) for own in economies]
    yield [next(own) for own in each]
    for shocks in _draws(block, economies[0].process.impact.shape[1], periods):
        latest[:] = [shocks]
        yield [next(own) for own in each]


def _run_block(groups: Sequence[Sequence[Start]], periods: int, block: PathBlock) -> Floats:
    """Scenarios × the fields of `LastYear` × paths."""
    first = groups[0][0][0]
    states = _states(groups, periods, block)
    today, sizes = next(states), np.ones(block.size)
    books = [(at, Accounts(*start, sizes, today[at])) for at, group in enumerate(groups) for start in group]
    accrued = np.zeros((len(books), block.size))
    with np.errstate(over="ignore", invalid="ignore"):
        for period, by_group in enumerate(states, 1):
            for (at, accounts), total in zip(books, accrued, strict=True):
                accounts.step(by_group[at])
                if period > periods - first.periods_per_year:
                    total /= 1 + by_group[at].growth
                    total += accounts.cash_interest + accounts.indexation
        return np.array(
            [
                LastYear(own.debt(), own.due_within_year(), own.next_interest() + own.next_indexation(), total)
                for (_, own), total in zip(books, accrued, strict=True)
            ]
        )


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
    found = np.concatenate(parts, axis=-1)
    if not (np.abs(found) < LARGEST_DEBT).all():
        raise XldebtError("Debt grows too large to compute. Shorten the horizon.")
    return [LastYear(*own) for own in found]
