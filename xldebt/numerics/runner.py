"""Splits paths into blocks, runs them on an executor, and pools what they report.

Each block has its own seed and blocks are pooled in order, so results do not depend on the workers. A block's
economy is drawn once, however many strategies and stresses are run on it.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import Executor
from contextlib import closing
from functools import partial
from typing import Any, NamedTuple, Protocol

import numpy as np

from xldebt import limits, values
from xldebt.core.periods import PERIOD_NAMES
from xldebt.core.state import Economy, PathBlock, Recorded, Shifted, State, for_block
from xldebt.errors import InputError
from xldebt.numerics.pooling import BlockReport, Closing, Pooled, Summary, Thinning, YearRecorder
from xldebt.numerics.stopping import checkpoint
from xldebt.numerics.workers import in_order
from xldebt.types import Floats, Ints, Progress

Record = Callable[[Floats], None]

BLOCK_PATHS = 10_000  # at most. Changing this changes what a seed means.
EXACT_UP_TO = 5_000_000  # paths × years for which every value is kept for the percentiles
_GROUP_PATHS, _FEWEST_GROUPS = (5, 50), 20  # of matched draws. These are part of what a seed means too.
_THREADED_FROM = 2_000  # paths in a block; below it, one thread is quicker than several


class Sampling(NamedTuple):
    """How many paths of how many periods to draw, from which seed, and which percentiles to give of them."""

    paths: int
    periods: int
    seed: int
    percentiles: tuple[float, ...]


def check_sampling(paths: object, periods: object, seed: object, percentiles: object, per_year: int) -> Sampling:
    """The user's choices, checked. There are `per_year` periods in a year."""
    paths = values.whole(paths, "paths", 2, limits.MAX_PATHS)
    periods = values.whole(periods, "periods", 1, limits.MAX_PERIODS)
    if periods % per_year:
        raise InputError("periods", f"{periods} {PERIOD_NAMES[per_year]}s are not a whole number of years")
    if paths * periods > limits.MAX_PATH_PERIODS:
        raise InputError(
            "paths", f"{paths:,} paths × {periods:,} periods is above the limit, {limits.MAX_PATH_PERIODS:,}"
        )
    levels = values.each(percentiles, "percentiles", values.number)
    if not levels:
        raise InputError("percentiles", "give at least one")
    for row, level in enumerate(levels):
        if not 1 <= level <= 99:
            raise InputError("percentiles", f"{level:g} is not from 1 to 99. Type the 15th as 15", row)
        if row and level <= levels[row - 1]:
            raise InputError("percentiles", "each must be above the one before", row)
    return Sampling(paths, periods, values.whole(seed, "seed", 0, 10**15), levels)


class Books(Protocol):
    """A way of keeping the debt's accounts under one strategy. It is sent to other processes."""

    @property
    def series(self) -> tuple[str, ...]:
        """The names of what is recorded each year. The first is the debt."""
        ...

    @property
    def years(self) -> int: ...

    def prepare(self, states: Iterator[State]) -> Any:
        """A block's economy in the form that `keep` takes. Neighbouring cases with the same shifts share it."""
        ...

    def keep(self, prepared: Any, paths: int, record: Record) -> Closing:
        """Calls `record` with series × paths for today, and then for each year."""
        ...


class Case(NamedTuple):
    """A strategy's books, the series whose percentiles are wanted, and any shift to the economy."""

    books: Books
    fans: Sequence[str] = ()
    shifts: Sequence[State] | None = None


class Room(NamedTuple):
    """How a run's paths are split up, which holds its memory down."""

    block_paths: int  # at most. It is part of what a seed means.
    exact_up_to: int  # paths × years for which every value is kept for the percentiles
    kept_paths: int  # for which figures are kept path by path
    matched: bool = False  # whether the draws are matched within groups of paths

    @classmethod
    def for_every_path(cls, paths: int) -> Room:
        """That of the paper's simulation."""
        return cls(BLOCK_PATHS, EXACT_UP_TO, paths)

    def blocks(self, sampling: Sampling) -> list[PathBlock]:
        group = _group_size(sampling.paths) if self.matched else 1
        return [block._replace(group=group) for block in path_blocks(sampling.paths, sampling.seed, self.block_paths)]

    def group_edges(self, sampling: Sampling) -> Ints | None:
        """Where each whole group among the kept paths begins, and the last ends. None if the paths are independent."""
        blocks = [block for block in self.blocks(sampling) if block.first < self.kept_paths]
        if blocks[0].group == 1:
            return None
        edges = np.concatenate([[0], *(block.first + block.group_edges[1:] for block in blocks)])
        return edges[edges <= self.kept_paths]

    def thinning(self, sampling: Sampling, years: int) -> Thinning:
        block_paths = sampling.paths // count_blocks(sampling.paths, self.block_paths)
        return Thinning.of(block_paths, sampling.percentiles, sampling.paths * years <= self.exact_up_to)


def _group_size(paths: int) -> int:
    """Small runs have smaller groups, so that there are enough of them to give a standard error."""
    fewest, most = _GROUP_PATHS
    return 1 if paths < 4 * fewest else min(max(paths // _FEWEST_GROUPS, fewest), most)


def count_blocks(paths: int, most: int) -> int:
    """A run that would fill over half a block has two, so that it uses two cores."""
    fewest = 2 if 2 * paths > most else 1
    return max(math.ceil(paths / most), fewest)


def path_blocks(paths: int, seed: int, most: int) -> list[PathBlock]:
    """Blocks of at most `most` paths, of nearly one size."""
    count = count_blocks(paths, most)
    sizes = [(paths + number) // count for number in range(count)]
    firsts = np.cumsum([0, *sizes]).tolist()
    return [PathBlock(seed, number, firsts[number], size) for number, size in enumerate(sizes)]


def _run_block(
    cases: Sequence[Case], thinning: Thinning, kept_paths: int, job: tuple[Economy, PathBlock]
) -> list[BlockReport]:
    economy, block = job
    reports = []
    with np.errstate(over="ignore", invalid="ignore", divide="ignore"):
        if len(cases) > 1:
            economy = Recorded(list(economy.states(block)))
        for at, (books, fans, shifts) in enumerate(cases):
            checkpoint()
            if not at or shifts is not cases[at - 1].shifts:
                prepared = books.prepare((economy if shifts is None else Shifted(economy, shifts)).states(block))
            recorder = YearRecorder(block, [books.series.index(name) for name in fans], thinning)
            at_end = books.keep(prepared, block.size, recorder.record)
            if block.first >= kept_paths:
                at_end = at_end._replace(by_path={})
            reports.append(recorder.report(at_end))
    return reports


def run(
    economy: Economy,
    cases: Sequence[Case],
    sampling: Sampling,
    executor: Executor | None = None,
    progress: Progress | None = None,
    room: Room | None = None,
    threads: int = 1,
) -> list[Summary]:
    """Simulate every case on the same draws. With no executor, up to `threads` blocks run at once."""
    room = room or Room.for_every_path(sampling.paths)
    blocks = room.blocks(sampling)
    thinning = room.thinning(sampling, cases[0].books.years)
    kept = min(room.kept_paths, sampling.paths)
    pooled = [Pooled(case.books.series, case.fans, blocks, thinning, kept) for case in cases]
    jobs = [(for_block(economy, block), block) for block in blocks]
    work = partial(_run_block, cases, thinning, kept)
    if blocks[0].size < _THREADED_FROM:
        threads = 1
    with closing(in_order(work, jobs, executor, threads)) as results:
        for block, reports in zip(blocks, results, strict=True):
            for pool, report in zip(pooled, reports, strict=True):
                pool.add(block, report)
            if progress:
                progress((block.first + block.size) / sampling.paths)
    groups = room.group_edges(sampling)
    return [pool.summary(sampling.percentiles, groups) for pool in pooled]
