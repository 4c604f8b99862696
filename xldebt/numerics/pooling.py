"""Means, standard deviations and percentiles by year, gathered block by block so that memory stays flat."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from xldebt.core.state import PathBlock
from xldebt.errors import XldebtError
from xldebt.numerics.stopping import checkpoint
from xldebt.types import Floats, Ints

_WIDEST_STRIDE = 16
_LEAST_SPREAD = 1e-6  # a variance over the mean square, above which their difference keeps 9 digits
LARGEST_DEBT = 1e34  # so that percentiles stay within single precision


class TooLarge(XldebtError):
    """The debt has grown beyond `LARGEST_DEBT`."""


class Thinning(NamedTuple):
    """For percentiles, a large run keeps one in `stride` of each block's sorted values.

    In a block of B paths that moves a rank by √((stride² − 1)/6), and sampling moves it by √(B q (1 − q)).
    `error` is the first over the second.
    """

    stride: int
    error: float
    block_paths: int

    @classmethod
    def of(cls, block_paths: int, percentiles: Sequence[float], exact: bool) -> Thinning:
        rank_error = math.sqrt(block_paths * min(level * (100 - level) for level in percentiles)) / 100
        stride = 1 if exact else max(1, min(_WIDEST_STRIDE, int(rank_error)))
        return cls(stride, math.sqrt((stride**2 - 1) / 6) / rank_error, block_paths)

    def kept(self, block: PathBlock) -> int:
        return block.size if self.stride == 1 else self.block_paths // self.stride


class Closing(NamedTuple):
    """What a block's books give at the end, besides the yearly series."""

    by_path: dict[str, Floats]  # the last axis runs over paths
    totals: dict[str, Floats]  # summed over paths


class BlockReport(NamedTuple):
    """All that is kept of one case on one block of paths."""

    means: Floats  # years × series
    squares: Floats  # years × series, about the block's means
    sample: Floats  # years × fans × the values kept
    first: Floats  # years × series, on the block's first path
    closing: Closing


class Summary(NamedTuple):
    """By name. Arrays run over years from 0, but for `by_path` and `totals`, which are the pooled `Closing`."""

    means: dict[str, Floats]
    deviations: dict[str, Floats]
    errors: dict[str, Floats]  # of the means, if the paths are independent
    fans: dict[str, Floats]  # percentiles × years
    first: dict[str, Floats]  # the first path
    percentile_error: float  # added by thinning, as a fraction of the percentiles' sampling error
    by_path: dict[str, Floats]
    totals: dict[str, Floats]  # as means over paths
    groups: Ints | None  # the edges of the groups of matched paths in `by_path`, if there are any


class _Year(NamedTuple):
    """One year's row of each of a `BlockReport`'s arrays."""

    means: Floats
    squares: Floats
    sample: Floats
    first: Floats


class YearRecorder:
    """Sums up a block's series each year. `fans` are the rows whose percentiles are wanted."""

    def __init__(self, block: PathBlock, fans: list[int], thinning: Thinning) -> None:
        self._fans, self._thinned = fans, thinning.stride > 1
        # Evenly spaced ranks. Their offset moves by the golden ratio from block to block, so it has no bias.
        offset, kept = (0.5 + block.number * 0.6180339887498949) % 1, thinning.kept(block)
        self._ranks = ((np.arange(kept) + offset) * (block.size / kept)).astype(int).clip(max=block.size - 1)
        self._years: list[_Year] = []

    def record(self, series: Floats) -> None:
        """Takes one year's series × paths."""
        checkpoint()
        means, squares = _means_and_squares(series)
        # A thinned sample has single precision, which halves its memory. Its 7 digits are far more than it is sure of.
        is_rough = self._thinned and squares[0] != 0
        ordered: np.ndarray = series[self._fans].astype(np.float32 if is_rough else np.float64, copy=False)
        ordered.sort(axis=1)
        self._years.append(_Year(means, squares, ordered.take(self._ranks, axis=1), series[:, 0].copy()))

    def report(self, closing: Closing) -> BlockReport:
        means, squares, sample, first = map(np.array, zip(*self._years, strict=True))
        return BlockReport(means, squares, sample.astype(self._years[-1].sample.dtype), first, closing)


def _means_and_squares(series: Floats) -> tuple[Floats, Floats]:
    """For each row, its mean over the paths and its sum of squares about that mean."""
    paths = series.shape[1]
    sums, about_zero = np.vecdot(series, np.ones(paths)), np.vecdot(series, series)
    means = sums / paths
    squares = about_zero - sums * means
    # That difference loses digits where the paths hardly differ, so there it is taken about the first path.
    for row in np.flatnonzero(~(squares >= _LEAST_SPREAD * about_zero)):
        gaps = series[row] - series[row, 0]
        shift = gaps.sum() / paths
        means[row], squares[row] = series[row, 0] + shift, gaps @ gaps - paths * shift**2
    return means, squares


class Pooled:
    """The blocks' reports so far. Figures by path are kept for the first `kept_paths` paths."""

    def __init__(
        self,
        series: Sequence[str],
        fans: Sequence[str],
        blocks: Sequence[PathBlock],
        thinning: Thinning,
        kept_paths: int,
    ) -> None:
        self._series, self._fans, self._thinning, self._kept_paths = series, fans, thinning, kept_paths
        self._sampled = np.cumsum([0, *map(thinning.kept, blocks)])
        self._paths = blocks[-1].first + blocks[-1].size

    def _make_room(self, first: BlockReport) -> None:
        """The first block's report gives the shapes."""
        by_path, totals = first.closing
        self._first = first.first
        self._means, self._squares = np.zeros((2, *first.means.shape))
        self._sample = np.empty((*first.sample.shape[:2], self._sampled[-1]), first.sample.dtype)
        self._by_path = {name: np.empty((*figures.shape[:-1], self._kept_paths)) for name, figures in by_path.items()}
        self._totals = {name: np.zeros_like(total) for name, total in totals.items()}

    def add(self, block: PathBlock, report: BlockReport) -> None:
        """Blocks must come in order."""
        if block.number == 0:
            self._make_room(report)
        by_path, totals = report.closing
        with np.errstate(over="ignore", invalid="ignore"):
            gap, part = report.means - self._means, block.size / (block.first + block.size)
            self._squares += report.squares + gap**2 * block.first * part
            self._means += gap * part
            for name, total in totals.items():
                self._totals[name] += total / self._paths
        self._sample[:, :, self._sampled[block.number] : self._sampled[block.number + 1]] = report.sample
        for name, figures in by_path.items():
            room = self._by_path[name][..., block.first : block.first + block.size]
            room[:] = figures[..., : room.shape[-1]]

    def summary(self, percentiles: Sequence[float], groups: Ints | None = None) -> Summary:
        with np.errstate(over="ignore", invalid="ignore"):
            deviations = np.sqrt(np.maximum(self._squares, 0) / (self._paths - 1))
            for year in self._sample:  # one at a time, since nothing can stop a sort
                checkpoint()
                year.sort(axis=1)
            lines = _percentiles(self._sample, percentiles)
        overflowed = ~(np.abs(self._means[:, 0]) + deviations[:, 0] < LARGEST_DEBT)
        if overflowed.any():
            raise TooLarge(f"Debt grows too large to compute by year {overflowed.argmax()}. Shorten the horizon.")
        by_year = self._means, deviations, deviations / math.sqrt(self._paths), self._first
        means, sds, errors, first = (dict(zip(self._series, figures.T, strict=True)) for figures in by_year)
        fans = {name: lines[:, at].T for at, name in enumerate(self._fans)}
        return Summary(means, sds, errors, fans, first, self._thinning.error, self._by_path, self._totals, groups)


def _percentiles(ordered: Floats, levels: Sequence[float]) -> Floats:
    """Percentiles along a last axis that is already sorted, in straight lines between its values."""
    position = np.array(levels) / 100 * (ordered.shape[-1] - 1)
    below = position.astype(int)
    return ordered[..., below] + (position - below) * (ordered[..., below + 1] - ordered[..., below])
