"""The critical growth rate, below which a moment diverges."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np

from xldebt.errors import NoLongRunValue
from xldebt.long_run.moments import krylov
from xldebt.long_run.moments.convergence import TruncationEstimate, refusal
from xldebt.long_run.moments.expansion import Expansion, expansions
from xldebt.long_run.moments.factors import Numbers
from xldebt.long_run.moments.means import MeanSystem
from xldebt.long_run.moments.unit_cashflows import UnitCashFlows
from xldebt.long_run.moments.variances import VarianceSystem
from xldebt.long_run.moments.work import TooLarge, Work

_MAX_STEPS = 30


class CriticalGrowth(NamedTuple):
    """The critical growth rate as one order of the expansion finds it."""

    growth: float  # per period, like its error
    error: float
    order: int
    rising: bool  # whether it is above what the order before found


def system(
    moment: int, expansion: Expansion, flows: UnitCashFlows, reference: UnitCashFlows, work: Work
) -> MeanSystem | VarianceSystem:
    """The system for the mean (moment 1) or the second moment (2)."""
    return (MeanSystem if moment == 1 else VarianceSystem)(expansion, flows, reference, work)


class Existence:
    """Finds the growth rate at which the system's margin is zero, order by order and only as far as asked.

    `flows_at` gives the unit cash flows at another growth rate. `tolerance` is absolute, per period.
    """

    def __init__(
        self,
        flows: UnitCashFlows,
        flows_at: Callable[[float], UnitCashFlows],
        moment: int,
        tolerance: float,
        work: Work,
    ) -> None:
        self._flows, self._flows_at, self._power = flows, flows_at, moment
        self._tolerance, self._work = tolerance, work
        self._so_far: list[CriticalGrowth] = []
        self._search = self._by_order()
        self._refusal: NoLongRunValue | None = None

    def critical(self) -> CriticalGrowth:
        return next(estimate for estimate in self._estimates() if estimate.error <= self._tolerance)

    def diverges(self) -> bool:
        flows = self._flows
        if flows.clearly_exists(self._power):
            return False
        growth = flows.terms.growth
        for estimate in self._estimates():
            if estimate.error <= self._tolerance:
                break
            if estimate.growth - growth > (0 if estimate.rising else estimate.error):
                break
            # Early orders rise like √n and say little about the limit, so wait until they level off.
            if estimate.error < min(growth - estimate.growth, 0.1 * abs(estimate.growth - flows.own_growth)):
                break
        return growth <= estimate.growth + 1e-12

    def _estimates(self) -> Iterator[CriticalGrowth]:
        """Those already found, then new ones, then the reason why there are no more."""
        yield from self._so_far
        while self._refusal is None:
            try:
                self._so_far.append(next(self._search))
            except (TooLarge, krylov.NotConverged) as cause:
                last = self._so_far[-1] if self._so_far else CriticalGrowth(0, math.inf, 0, False)
                per_year = self._flows.terms.per_year
                self._refusal = refusal(cause, last.order, last.error * per_year, self._tolerance * per_year)
            except BaseException:
                # Cancelled: start afresh if asked again.
                self._so_far, self._search, self._work.spent = [], self._by_order(), 0.0
                raise
            else:
                yield self._so_far[-1]
        raise self._refusal

    def _by_order(self) -> Iterator[CriticalGrowth]:
        flows = self._flows
        reference = flows.near_critical(self._power)
        growth = reference.terms.growth
        self._slope = 1 / (growth - flows.own_growth)
        truncation = TruncationEstimate(self._tolerance / 30)
        lower: Expansion | None = None
        vector, last = np.zeros(0), 0.0
        for expansion in expansions(flows.factors, self._work):
            start = None if lower is None else expansion.extend(lower, vector)
            growth, vector = self._root(expansion, reference, growth, start)
            critical = max(growth, flows.cycle_growth)
            if lower is not None:
                error = truncation.after(abs(critical - last), expansion.order - lower.order)
                yield CriticalGrowth(critical, error, expansion.order, critical >= last)
            lower, last = expansion, critical
        raise krylov.NotConverged

    def _root(
        self, expansion: Expansion, reference: UnitCashFlows, guess: float, start: Numbers | None
    ) -> tuple[float, Numbers]:
        """The secant method, kept inside a bracket. `start` is the last order's eigenvector."""
        current = system(self._power, expansion, self._flows_at(guess), reference, self._work)
        first, growth, before = start is None, guess, None
        vector = current.unit() if start is None else start
        low, high = -math.inf, math.inf
        widest = 0.05 / self._flows.terms.per_year
        for _ in range(_MAX_STEPS):
            accuracy = min(max(self._slope * self._tolerance / 30, 1e-12), 1e-4)
            margin, vector = krylov.margin(current, vector, accuracy, self._work)
            low, high = (low, growth) if margin > 0 else (growth, high)
            if before is not None and (slope := (margin - before[1]) / (growth - before[0])) > 0:
                self._slope = slope
            step = -margin / self._slope
            moved = abs(growth + step - (self._flows.own_growth if first else guess))
            if abs(step) <= max(self._tolerance / 3, moved / 12) and not (first and before is None):
                return growth + step, vector
            before = growth, margin
            growth += math.copysign(min(max(abs(step), self._tolerance / 3), widest), step)
            if not low < growth < high:
                growth = (low + high) / 2
            if not growth > -0.9:
                break
            widest *= 1.5
            current = current.for_flows(self._flows_at(growth))
        raise krylov.NotConverged
