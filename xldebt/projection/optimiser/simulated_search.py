"""The search for the best mix when cost and risk come from a simulation, under limits that are not linear.

Each simulation takes time, so the curvature of cost and risk is measured once, at the start. Every search then steps in
directions that are scaled to be equally curved, and so needs far fewer simulations.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import NamedTuple, Protocol

import numpy as np

from xldebt.core.mixes import Mixes
from xldebt.numerics.descent import Smooth, SmoothRows, linear, linear_rows, minimise, weight_bounds
from xldebt.types import Floats

LIMIT_TOLERANCE = 1e-6  # of a limit's unit: a smaller miss is rounding
_ACCURACY = 1e-7  # of the range of the slopes
_PROBE = 0.01  # of the stock: the step over which curvature is measured
_FLATTEST = 0.05  # the least curvature that is believed, over the range of the slopes


class ValuedMix(Protocol):
    """A mix with its cost and risk. `weights` are its shares of the stock, and gradients are with respect to them.

    `misses` has, for each limit, how far it is missed in each year (below 0 it is met), and the gradients of those.
    """

    weights: Floats

    @property
    def cost(self) -> float: ...
    @property
    def risk(self) -> float: ...
    @property
    def cost_gradient(self) -> Floats: ...
    @property
    def risk_gradient(self) -> Floats: ...
    @property
    def misses(self) -> list[tuple[Floats, Floats]]: ...
    def gradient(self, on_cost: float, on_risk: float) -> Floats: ...


class Curvature(NamedTuple):
    """Second derivatives of cost and of risk along `directions`, each of which moves stock between the rows."""

    directions: Floats  # rows × directions
    of_cost: Floats
    of_risk: Floats

    def steps(self, on_cost: float, on_risk: float, size: float) -> Floats:
        """Rows × directions in which the weighted sum, over `size`, has a curvature of 1."""
        roots, vectors = np.linalg.eigh((on_cost * self.of_cost + on_risk * self.of_risk) / size)
        return self.directions @ vectors / np.sqrt(np.maximum(roots, _FLATTEST))


def _range_of(gradient: Floats) -> float:
    return max(float(np.ptp(gradient)), 1e-12)


class SimulatedSearch:
    """`simulate` values the mix with some shares of the stock. Only the last is kept, since it holds its paths."""

    def __init__(self, mixes: Mixes, simulate: Callable[[Floats], ValuedMix]) -> None:
        self._mixes, self._simulate = mixes, simulate
        self._last: ValuedMix | None = None

    def at(self, weights: Floats) -> ValuedMix:
        if self._last is None or not np.array_equal(self._last.weights, weights):
            self._last = None
            self._last = self._simulate(weights.copy())
        return self._last

    def _limits(self) -> SmoothRows:
        """The miss of every limit in every year, which is at most 0 where it is met."""
        return SmoothRows(
            lambda weights: np.concatenate([by_year for by_year, _ in self.at(weights).misses]),
            lambda weights: np.concatenate([gradients for _, gradients in self.at(weights).misses]),
        )

    def worst_misses(self, weights: Floats) -> Floats:
        """For each limit, how far it is missed in its worst year."""
        return np.array([by_year.max() for by_year, _ in self.at(weights).misses])

    def nearest(self, start: Floats) -> Floats:
        """A mix that meets the limits or, if none does, the one that misses them by least in all.

        The unknowns x are the weights, and then an allowance for each limit, by which it may be missed in any year.
        The search lowers the sum of the allowances.
        """
        rows, worst = len(start), self.worst_misses(start)
        if (worst <= 0).all():
            return start
        limits, sides = self._limits(), self._mixes.inequalities()
        years = [len(by_year) for by_year, _ in self.at(start).misses]
        allowances = np.repeat(np.eye(len(worst)), years, axis=0)
        is_weight = np.append(np.ones(rows), np.zeros(len(worst)))
        beyond_allowances = SmoothRows(
            lambda x: limits.value(x[:rows]) - allowances @ x[rows:],
            lambda x: np.hstack([limits.gradient(x[:rows]), -allowances]),
        )
        beyond_sides = SmoothRows(lambda x: -sides @ x[:rows], lambda _: np.pad(-sides, ((0, 0), (0, len(worst)))))
        unknowns = minimise(
            linear(1 - is_weight),
            np.append(start, worst.clip(0)),
            accuracy=1e-10,
            at_most_zero=[beyond_allowances, beyond_sides],
            equal_to_zero=[Smooth(lambda x: x[:rows].sum() - 1, lambda _: is_weight)],
            bounds=[*weight_bounds(self._mixes), *[(0.0, None)] * len(worst)],
            most_steps=200,
        )
        return self._mixes.weights(self._mixes.shares(unknowns[:rows]))

    def curvature(self, weights: Floats) -> Curvature:
        """From the change in the gradients when a little of the stock moves into each row that may hold some."""
        towards = np.eye(len(weights))[self._mixes.high > 0]
        directions = np.linalg.svd((towards - towards.mean(axis=0)).T, full_matrices=False)[0][:, :-1]

        def gradients(mix: Floats) -> Floats:
            return np.array([self.at(mix).cost_gradient, self.at(mix).risk_gradient]) @ directions

        here, moves = gradients(weights), _PROBE * (towards - weights)
        changes = np.array([gradients(weights + move) - here for move in moves]).swapaxes(0, 1)
        second_derivatives = np.linalg.pinv(moves @ directions) @ changes
        of_cost, of_risk = (second_derivatives + second_derivatives.swapaxes(1, 2)) / 2
        return Curvature(directions, of_cost, of_risk)

    @np.errstate(over="ignore", invalid="ignore")  # a trial step may land far from any real mix; the end is checked
    def _lowest(self, objective: Smooth, more: list[Smooth], start: Floats, size: float, steps: Floats) -> Floats:
        """The mix with the lowest objective under the limits and `more`. `start` meets them, and is the fallback.

        The unknowns x say how far to go from `start` along each of `steps`.
        """
        if not steps.size:
            return start
        before, mixes = objective.value(start), self._mixes
        sides = np.vstack([np.eye(len(start))[mixes.high > 0], mixes.inequalities()])
        limits: list[Smooth | SmoothRows] = [linear_rows(-sides)]
        if self.at(start).misses:
            limits.append(self._limits())
        limits += more

        def reached(x: Floats) -> Floats:
            return start + steps @ x

        change = Smooth(
            lambda x: (objective.value(reached(x)) - before) / size,
            lambda x: objective.gradient(reached(x)) @ steps / size,
        )
        misses = SmoothRows(
            lambda x: np.hstack([limit.value(reached(x)) for limit in limits]),
            lambda x: np.vstack([limit.gradient(reached(x)) for limit in limits]) @ steps,
        )
        weights = reached(minimise(change, np.zeros(steps.shape[1]), accuracy=_ACCURACY, at_most_zero=[misses]))
        if not np.isfinite(weights).all() or (sides @ weights).min() < -LIMIT_TOLERANCE:
            return start
        weights = mixes.weights(mixes.shares(np.where(weights < 1e-9, 0.0, weights)))
        within = all(np.max(limit.value(weights)) <= LIMIT_TOLERANCE for limit in limits)
        return weights if within and objective.value(weights) <= before else start

    def best(self, on_cost: float, on_risk: float, start: Floats, curvature: Curvature) -> Floats:
        """The mix with the least on_cost × cost + on_risk × risk."""

        def value(weights: Floats) -> float:
            return on_cost * self.at(weights).cost + on_risk * self.at(weights).risk

        size = on_cost * _range_of(self.at(start).cost_gradient) + on_risk * _range_of(self.at(start).risk_gradient)
        objective = Smooth(value, lambda weights: self.at(weights).gradient(on_cost, on_risk))
        return self._lowest(objective, [], start, size, curvature.steps(on_cost, on_risk, size))

    def cheapest_within(self, cap: float, start: Floats, curvature: Curvature) -> Floats:
        """The cheapest mix with at most this risk. `start` must have no more."""
        size, unit = _range_of(self.at(start).cost_gradient), _range_of(self.at(start).risk_gradient)
        risk = Smooth(lambda w: (self.at(w).risk - cap) / unit, lambda w: self.at(w).risk_gradient / unit)
        cost = Smooth(lambda w: self.at(w).cost, lambda w: self.at(w).cost_gradient)
        return self._lowest(cost, [risk], start, size, curvature.steps(1, size / unit, size))
