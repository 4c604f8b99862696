"""The search for the cheapest mix when the objective or the risk is an exact moment.

It searches on `FixedOrderMoments`, which are smooth in the mix. Each answer is then valued by `exact_moments`, and the
search is repeated at a higher order if the two disagree.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from functools import partial

import numpy as np

from xldebt.core.mixes import Mixes
from xldebt.core.scenario import Scenario, terms
from xldebt.errors import NoLongRunValue
from xldebt.long_run.moments.exact import ExactMoments, exact_moments
from xldebt.long_run.moments.krylov import NotConverged
from xldebt.long_run.moments.solver import require_fixed
from xldebt.long_run.moments.work import TooLarge, Work
from xldebt.long_run.optimiser.criteria import Criterion
from xldebt.long_run.optimiser.fixed_order import FixedOrderMoments
from xldebt.long_run.optimiser.paper import PaperCost, PaperSearch, linear_risks
from xldebt.numerics.descent import NO_OPTIMUM, OUTSIDE, Smooth, descend, linear
from xldebt.types import Floats, Progress

_WORK_PER_POINT = 3e9
_MOST_WORK = 1e11
_USUAL_STEPS = 5  # of the descent, for one point
_SETUP_POINTS = 3  # finding the two ends is worth about this many points
_CONVERGED = 3e-4  # the first-order gain left, as a part of the range of the slopes
_AGREE_MEAN, _AGREE_SD = 1e-4, 2e-3  # between the fixed order's and the converged E(Q), and sd(I)
_UNBOUNDED = 3.0  # the last default cap over the first, when the cheapest mix has no variance
_SD_SLACK = 1e-7  # how closely, relatively, sd(I) meets a cap that binds
_NO_SD = 1e-6  # of E(I): an sd(I) that is only rounding
_LEAST_SLOPE = 0.001  # of the cost ratio


class ExactSearch:
    """`smallest` is the least reachable risk; `at_edge` says that existence, not the bounds, sets it."""

    def __init__(
        self,
        scenario: Scenario,
        mixes: Mixes,
        objective: Criterion,
        risk: Criterion,
        points: int,
        progress: Progress | None,
    ) -> None:
        require_fixed(scenario, mixes.high > 0, "set their maximum shares to 0, or choose another measure")
        self._scenario, self._mixes, self._objective = scenario, mixes, objective
        self._exact_cost, self._caps_sd = objective.is_exact, risk.is_exact
        self._points, self._progress, self._done = points, progress, 0.0
        self._terms, self._risks = terms(scenario), linear_risks(scenario, risk.by_formula)
        self._paper = PaperCost(scenario, objective.by_formula)
        self._paper.require_sense(mixes, covariances=not objective.is_exact)
        self._work = Work(min(_WORK_PER_POINT * (points + _SETUP_POINTS), _MOST_WORK), self._report)
        self._moments: dict[bytes, ExactMoments] = {}
        self._with_no_cap: Floats | None = None
        self.at_edge = False
        with _refusing():
            self._fixed_order = FixedOrderMoments(scenario, mixes.centre(), self._work)
            self._require_quick()
            self._safest = self._confirmed(self._least_sd if self._caps_sd else self._least_risk)
            self.smallest = self._risk(self._safest)

    def largest(self) -> float:
        with _refusing():
            free = self._uncapped()
            if self._caps_sd and self._exact_at(free).variance_diverges:
                return _UNBOUNDED * self.smallest
            return self._risk(free)

    def solve(self, caps: Floats, progress: Progress | None) -> tuple[Floats, Floats, Floats]:
        """The optimal stock shares, costs and risks. Each cap starts from the answer to the next lower."""
        weights, last = np.empty((len(caps), self._mixes.rows)), self._safest
        with _refusing():
            for done, point in enumerate(np.argsort(caps), _SETUP_POINTS):
                self._done = done / (len(caps) + _SETUP_POINTS)
                self._report()
                step = self._under_sd_cap if self._caps_sd else self._under_share_cap
                weights[point] = last = step(float(caps[point]), last)
            return (
                weights,
                np.array([self._cost(w) for w in weights]),
                np.array([self._risk(w) for w in weights]),
            )

    def _report(self, _: float = 0.0) -> None:
        if self._progress is not None:
            self._progress(self._done)

    # Converged values, which are the ones reported.

    def _exact_at(self, weights: Floats) -> ExactMoments:
        if (key := weights.tobytes()) not in self._moments:
            scenario = self._scenario.replace(shares=self._mixes.shares(weights).tolist())
            self._moments[key] = exact_moments(scenario, progress=self._report)
        return self._moments[key]

    def _cost(self, weights: Floats) -> float:
        if self._exact_cost:
            return float(getattr(self._exact_at(weights), self._objective.measure.name))
        return float(self._paper.reported(weights[None])[0])

    def _risk(self, weights: Floats) -> float:
        return self._exact_at(weights).sdi if self._caps_sd else float(weights @ self._risks)

    def _confirmed(self, search: Callable[[], Floats], sd_interest: bool = True) -> Floats:
        """Search at ever higher orders until the fixed order is right at the answer."""
        while True:
            weights = search()
            sd_is_right = not (sd_interest and self._caps_sd) or self._sd_agrees(weights)
            if sd_is_right and (not self._exact_cost or self._mean_agrees(weights)):
                return weights
            self._fixed_order.refine()

    def _mean_agrees(self, weights: Floats) -> bool:
        exact = self._exact_at(weights)
        if exact.mean_diverges:
            return False
        # E(Q) = γ D/(g − ratio), so the ratio's error against its gap to growth is the error of E(Q).
        gap = self._terms.per_year * self._terms.growth - exact.cost_ratio
        return abs(self._fixed_order.cost_ratio.value(weights) - exact.cost_ratio) <= _AGREE_MEAN * abs(gap)

    def _sd_agrees(self, weights: Floats) -> bool:
        exact = self._exact_at(weights)
        if exact.variance_diverges:
            return False
        error = abs(self._fixed_order.sd_interest.value(weights) - exact.sdi)
        return error <= _AGREE_SD * exact.sdi + _NO_SD * abs(exact.ei)

    # The search at a fixed order.

    def _require_quick(self) -> None:
        before = self._work.spent
        (self._fixed_order.sd_interest if self._caps_sd else self._fixed_order.cost_ratio).value(self._mixes.centre())
        values = (np.count_nonzero(self._mixes.high) + 1) * _USUAL_STEPS * (self._points + _SETUP_POINTS)
        self._work.require(values * (self._work.spent - before))

    def _target(self) -> Smooth:
        """Every level objective rises with E(I)/E(Q), which is nearly linear in the mix."""
        return self._fixed_order.cost_ratio if self._exact_cost else self._paper.smooth()

    def _corners(self) -> list[Floats]:
        """Starts: the centre, the cheapest mix, and the mix with the most of each row."""
        prices = np.vstack([self._terms.costs, -np.eye(self._mixes.rows)[self._mixes.high > 0]])
        return [self._mixes.centre(), *self._mixes.lowest(prices)]

    def _minimum(
        self, objective: Smooth, limit: Smooth | None, start: Floats, unit: float, slack: float = 1e-10
    ) -> Floats:
        """A local minimum with the limit ≤ `slack`, checked by the linear programme of the slopes there.

        `unit` is the least range of the objective's slopes that its gains are measured against.
        """
        for enough in (1e-9, _CONVERGED, _CONVERGED, _CONVERGED):
            slope = objective.gradient(start)
            size = unit + float(np.ptp(slope[self._mixes.high > 0]))
            room, normal = (1.0, 0 * slope) if limit is None else (-limit.value(start), limit.gradient(start))
            corner = self._mixes.cheapest(slope, normal, np.array([normal @ start + room]))[0]
            if room >= -slack and slope @ (start - corner) <= enough * size:
                return start
            accuracy = slack if enough < _CONVERGED else slack / 100
            start = descend(self._mixes, objective, [] if limit is None else [limit], start, size, accuracy)
            if objective.value(start) >= OUTSIDE or (limit is not None and limit.value(start) >= OUTSIDE):
                break
        raise NoLongRunValue(NO_OPTIMUM)

    def _stable_mix(self, moment: int) -> Floats:
        instability = self._fixed_order.instability(moment)
        best = min(self._corners(), key=instability.value)
        if 0 < instability.value(best) < OUTSIDE:
            best = self._minimum(instability, None, best, 1.0)
        if instability.value(best) > 0:
            name = "mean" if moment == 1 else "variance"
            raise NoLongRunValue(
                f"the long-run {name} of debt diverges, or all but does, for every allowed mix: growth of "
                f"{self._scenario.growth:.2%} is too low for rates this high and persistent"
            )
        return best

    def _least_risk(self) -> Floats:
        safest = self._mixes.cheapest(self._terms.costs, self._risks, np.zeros(1))[0]
        instability = self._fixed_order.instability(1)
        self.at_edge = instability.value(safest) > 0
        if not self.at_edge:
            return safest
        return self._minimum(linear(self._risks), instability, self._stable_mix(1), 0.0)

    def _least_sd(self) -> Floats:
        sd_interest = self._fixed_order.sd_interest
        starts = sorted(self._corners(), key=sd_interest.value)[:2]
        starts = [start for start in starts if sd_interest.value(start) < OUTSIDE] or [self._stable_mix(2)]
        size = sd_interest.value(starts[0])
        if size <= _NO_SD * abs(self._exact_at(starts[0]).ei):
            return self._uncapped() if self._exact_at(self._uncapped()).sdi <= size else starts[0]
        return min((self._minimum(sd_interest, None, start, size) for start in starts), key=sd_interest.value)

    def _cheapest(self, limit: Smooth | None, starts: Sequence[Floats]) -> Floats:
        target = self._target()
        start = min(starts, key=target.value)
        if target.value(start) >= OUTSIDE:
            start = self._stable_mix(1) if limit is None else self._confirmed(self._least_risk)
        return self._minimum(target, limit, start, _LEAST_SLOPE)

    def _uncapped(self) -> Floats:
        if self._with_no_cap is None:
            if self._exact_cost:
                self._with_no_cap = self._confirmed(lambda: self._cheapest(None, self._corners()), sd_interest=False)
            else:
                search = PaperSearch(self._scenario, self._mixes, self._objective.name, "rollover")
                self._with_no_cap = search.uncapped()
        return self._with_no_cap

    def _under_share_cap(self, cap: float, last: Floats) -> Floats:
        if self.at_edge and cap <= self.smallest:
            return self._safest
        if self._uncapped() @ self._risks <= cap:
            return self._uncapped()
        prices = np.vstack([self._terms.costs, *self._paper.other_prices()])
        starts = [last, *self._mixes.cheapest(prices, self._risks, np.full(len(prices), cap))]
        limit = linear(self._risks, max(cap, self.smallest))
        return self._confirmed(lambda: self._cheapest(limit, starts))

    def _under_sd_cap(self, cap: float, last: Floats) -> Floats:
        free = self._uncapped()
        if self._fixed_order.sd_interest.value(free) <= 1.1 * cap and self._within(free, cap):
            return free
        if cap <= self._risk(last) * (1 + 10 * _SD_SLACK):
            return last
        weights = last
        for attempt in range(5):
            weights = self._confirmed(partial(self._at_sd_cap, cap * (1 - _SD_SLACK * 3**attempt), weights))
            unused = 1 - self._risk(weights) / cap
            if unused >= 0 and (unused < 100 * _SD_SLACK or attempt > 0):
                return weights
        raise NoLongRunValue(NO_OPTIMUM)

    def _within(self, weights: Floats, cap: float) -> bool:
        return not self._exact_at(weights).variance_diverges and self._risk(weights) <= cap

    def _at_sd_cap(self, cap: float, near: Floats) -> Floats:
        """The cheapest mix under the cap, which is moved by the fixed order's own error at a mix nearby."""
        sd_interest, target = self._fixed_order.sd_interest, self._target()
        if not self._sd_agrees(near):
            near = self._safest
        cap *= sd_interest.value(near) / self._risk(near)
        least = sd_interest.value(self._safest)
        if least >= cap:
            return self._safest
        start, beyond = near, self._uncapped()
        # The slope of sd(I) is zero at its minimum, so start from near the cap instead.
        for _ in range(6):
            if sd_interest.value(start) - least >= (cap - least) / 2:
                break
            middle = (start + beyond) / 2
            start, beyond = (middle, beyond) if sd_interest.value(middle) <= cap else (start, middle)
        guarded = Smooth(lambda w: OUTSIDE if sd_interest.value(w) >= OUTSIDE else target.value(w), target.gradient)
        limit = Smooth(lambda w: sd_interest.value(w) / cap - 1, lambda w: sd_interest.gradient(w) / cap)
        return self._minimum(guarded, limit, start, _LEAST_SLOPE, _SD_SLACK / 2)


@contextmanager
def _refusing() -> Iterator[None]:
    try:
        yield
    except TooLarge:
        raise NoLongRunValue(
            "a frontier of exact moments would take many minutes at this size; use fewer points, tenors or "
            "periods, or the paper's objectives with the rollover or refixing risk"
        ) from None
    except NotConverged:
        raise NoLongRunValue("the exact moments of the cheapest mix do not converge") from None
