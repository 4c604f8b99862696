"""Finds the points of a strategy frontier, here or on other processes."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import Executor
from contextlib import closing
from functools import partial
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from xldebt.core.mixes import Mixes
from xldebt.errors import Infeasible
from xldebt.numerics.workers import in_order
from xldebt.projection.optimiser.simulated_mixes import Question, SimulatedMix
from xldebt.projection.optimiser.simulated_search import LIMIT_TOLERANCE, Curvature, SimulatedSearch
from xldebt.projection.strategy import Strategy
from xldebt.types import Floats, Progress

_TIE_BREAK = 1e-4  # the weight of the other measure at each end of the frontier
NEGLIGIBLE = 1e-9  # of GDP


class FrontierRequest(NamedTuple):
    """The arguments of `DebtModel.frontier`, checked."""

    question: Question
    mixes: Mixes
    risk: str
    points: int
    cap: float | None
    current: Strategy


def _feasible_start(request: FrontierRequest, search: SimulatedSearch) -> Floats:
    """The scenario's mix if it is within the bounds on shares, moved as far as the other limits need."""
    mixes, scenario, limits = request.mixes, request.question.setting.scenario, request.question.limits.given
    current = np.array(scenario.shares)
    start = mixes.weights(current) if ((mixes.low <= current) & (current <= mixes.high)).all() else mixes.centre()
    for _ in range(3):  # a search that starts afresh can get further
        start = search.nearest(start)
        missed = [
            (limit, miss)
            for limit, miss in zip(limits, search.worst_misses(start), strict=True)
            if miss > LIMIT_TOLERANCE
        ]
        if not missed:
            return start
    nearest = [limit.bound + limit.sign * miss * limit.unit for limit, miss in missed]
    errors = [limit.unmet(scenario.labels, figure) for (limit, _), figure in zip(missed, nearest, strict=True)]
    said = ", and ".join(error.cause for error in errors)
    advice = "Today's debt takes years to change, so the limits could also start in a later year."
    raise Infeasible(f"No mix meets all the limits. With the others as they are, {said}. {advice}", nearest[0], errors)


class _Point(NamedTuple):
    """A point of the frontier. `weights` are shares of the long-run stock."""

    risk: float
    cost: float
    weights: Floats


class Task(NamedTuple):
    """One search: from `start`, the mix with the least weighted cost and risk, or else the cheapest within `cap`."""

    start: Floats
    on_cost_and_risk: tuple[float, float] | None = None
    cap: float = 0.0


def _search(question: Question, mixes: Mixes, each_time: Callable[[], None] = lambda: None) -> SimulatedSearch:
    """A search on the question's paths. It calls `each_time` before it simulates a mix."""
    market = question.market()

    def simulate(weights: Floats) -> SimulatedMix:
        each_time()
        return SimulatedMix(question, market, weights)

    return SimulatedSearch(mixes, simulate)


def _solve(search: SimulatedSearch, curvature: Curvature, task: Task) -> _Point:
    if task.on_cost_and_risk:
        weights = search.best(*task.on_cost_and_risk, task.start, curvature)
    else:
        weights = search.cheapest_within(task.cap, task.start, curvature)
    return _Point(search.at(weights).risk, search.at(weights).cost, weights)


def _solve_elsewhere(question: Question, mixes: Mixes, curvature: Curvature, task: Task) -> _Point:
    """For another process, which draws the same paths for itself."""
    return _solve(_search(question, mixes), curvature, task)


class _Count:
    """Reports how many searches are done. It is apart from the `Tracer`, so that no cycle keeps the paths alive."""

    def __init__(self, searches: int, progress: Progress | None) -> None:
        self.done, self._searches, self._progress = 0, searches, progress

    def report(self) -> None:
        if self._progress:
            self._progress(min(self.done / self._searches, 1))


class Tracer:
    """Finds the frontier's points in rounds. The searches of one round do not depend on each other."""

    def __init__(self, request: FrontierRequest, executor: Executor | None, progress: Progress | None) -> None:
        self._request, self._executor, self._count = request, executor, _Count(request.points + 1, progress)
        self.search = _search(request.question, request.mixes, self._count.report)
        self._start = _feasible_start(request, self.search)
        self._curvature = self.search.curvature(self._start)

    def solve(self, tasks: Sequence[Task]) -> Iterator[_Point]:
        if self._executor is None:
            points = (_solve(self.search, self._curvature, task) for task in tasks)
        else:
            elsewhere = partial(_solve_elsewhere, self._request.question, self._request.mixes, self._curvature)
            points = in_order(elsewhere, tasks, self._executor)
        with closing(points):
            for point in points:
                self._count.done += 1
                self._count.report()
                yield point

    def points(self) -> list[_Point]:
        """The frontier from the safest mix to the cheapest.

        The two ends come first. Then each round splits the longest gaps: the new point is the mix that lies furthest
        below the straight line between its two neighbours.
        """
        safest, cheapest = self.solve([Task(self._start, (_TIE_BREAK, 1)), Task(self._start, (1, _TIE_BREAK))])
        risk_range, cost_range = cheapest.risk - safest.risk, safest.cost - cheapest.cost
        if min(risk_range, cost_range) < NEGLIGIBLE:
            return [cheapest if risk_range < NEGLIGIBLE else safest]
        points = [safest, cheapest]
        while (wanted := self._request.points - len(points)) > 0:
            lengths = [
                math.hypot((b.risk - a.risk) / risk_range, (a.cost - b.cost) / cost_range) for a, b in pairwise(points)
            ]
            longest = [at for at in np.argsort(lengths)[::-1][:wanted] if lengths[at] > 0.6 * max(lengths)]
            pairs = [(points[at], points[at + 1]) for at in longest]
            tasks = [Task(self._between(a, b), (b.risk - a.risk, a.cost - b.cost)) for a, b in pairs]
            for (safer, cheaper), point in zip(pairs, list(self.solve(tasks)), strict=True):
                part = (point.risk - safer.risk) / max(cheaper.risk - safer.risk, 1e-300)
                if not 0.02 < part < 0.98:  # the frontier is straight or hollow here, or has a corner
                    (point,) = self.solve([Task(safer.weights, cap=(safer.risk + cheaper.risk) / 2)])
                points.append(point)
            points.sort(key=lambda point: (point.risk, -point.cost))
        return points

    def _between(self, first: _Point, second: _Point) -> Floats:
        return self.search.nearest((first.weights + second.weights) / 2)
