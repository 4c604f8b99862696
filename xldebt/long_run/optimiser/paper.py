"""The paper's objectives under a cap on θ₁ or on the refixing share."""

from __future__ import annotations

import numpy as np

from xldebt.core.mixes import ROUNDING, Mixes
from xldebt.core.scenario import Scenario, terms
from xldebt.errors import InputError, NoLongRunValue
from xldebt.long_run.formulas import first_coupon_covariances
from xldebt.long_run.steady import deficit_covariances
from xldebt.numerics.descent import NO_OPTIMUM, Smooth, descend, linear
from xldebt.types import Floats, Progress

_INSIDE = 1e-9  # how far WAC stays below growth, per period, where Φ < 1 binds
_CORNER_STEPS = 8
_PRICED_OUT = 3
_OPTIMAL = 1e-11  # the relative first-order gain at which a corner counts as optimal
_CONVERGED = 1e-6  # the same, for an optimum between corners, where the true gain is about its square


class PaperCost:
    """One of the paper's objectives as a function of w.

    With C = Σ f A Σ_j, E(Q) = (γ D + C)/(g − WAC) and E(I) = g E(Q) − γ D. So every level objective rises
    with E(I)/E(Q) = WAC + C/E(Q), which stays smooth as Φ reaches 1, and the search minimises that.
    """

    def __init__(self, scenario: Scenario, objective: str) -> None:
        self.objective = objective
        self.terms = table = terms(scenario)
        self.costs, self._issued = table.costs, 1 / table.stock
        self._inflow = (1 + table.growth) * table.deficit
        self._covariances = np.zeros(len(table.tenors))
        if objective != "wac":
            covariances = deficit_covariances(scenario)
            self._covariances = (1 + table.index_growth) * covariances
            self._covariances += first_coupon_covariances(table, covariances) * self._issued
        self.follows_wac = not self._covariances.any()

    def ratio(self, weights: Floats) -> tuple[Floats, Floats]:
        """The annual cost ratio of mixes × rows, and its gradients."""
        per_year, wac = self.terms.per_year, weights @ self.costs
        if self.follows_wac:
            return per_year * wac, np.broadcast_to(per_year * self.costs, weights.shape)
        prices = self._covariances + self._inflow * self._issued
        total, room = weights @ prices, self.terms.growth - wac
        part = weights @ self._covariances / total  # C/(γ D + C)
        d_part = (self._covariances - part[:, None] * prices) / total[:, None]
        slope = (1 - part[:, None]) * self.costs + room[:, None] * d_part
        return per_year * (wac + part * room), per_year * slope

    def reported(self, weights: Floats) -> Floats:
        """The objective itself."""
        ratio = self.ratio(weights)[0]
        if self.objective == "wac":
            return ratio
        room = self.terms.growth - weights @ self.costs
        if (room <= 0).any():
            raise NoLongRunValue("the cheapest mix under this cap has Phi of 1 or more, so it has no level")
        debt = (self._inflow + weights @ self._covariances / (weights @ self._issued)) / room
        return {"eq": debt, "ei": ratio * debt, "cost_ratio": ratio}[self.objective]

    def smooth(self) -> Smooth:
        return Smooth(lambda w: float(self.ratio(w[None])[0][0]), lambda w: self.ratio(w[None])[1][0])

    def require_sense(self, mixes: Mixes, covariances: bool = True) -> None:
        """Refuse where the objective would reward dearer debt."""
        if self.objective == "ei" and self.terms.growth < 0:
            raise InputError("objective", "with negative growth E(I) falls as rates rise: minimise WAC")
        prices = self._inflow * self._issued + self._covariances
        if covariances and self.objective != "wac" and mixes.lowest(prices[None])[0] @ prices <= 0:
            raise negative_debt()

    def other_prices(self) -> list[Floats]:
        """Linear objectives whose optima start the search in the other basins that C can make."""
        return [self._covariances, self._issued, -self._issued]


def negative_debt() -> InputError:
    return InputError(
        "objective",
        "the deficit is too small to keep long-run debt positive, so this objective would reward dearer "
        "borrowing: minimise WAC",
    )


def linear_risks(scenario: Scenario, risk: str) -> Floats:
    return terms(scenario).due if risk == "rollover" else terms(scenario).refixing


def require_level(cost: PaperCost, mixes: Mixes) -> None:
    wac = float(mixes.lowest(cost.costs[None])[0] @ cost.costs)
    if wac > cost.terms.growth - _INSIDE:
        raise NoLongRunValue(
            f"even the cheapest allowed mix, with a WAC of {cost.terms.per_year * wac:.2%}, has Phi of 1 or "
            "more: interest outruns growth, so debt has no long-run level"
        )


class PaperSearch:
    """`smallest` is the least reachable risk; `at_edge` says that Φ < 1, not the bounds, sets it."""

    def __init__(self, scenario: Scenario, mixes: Mixes, objective: str, risk: str) -> None:
        self._mixes, self._cost = mixes, PaperCost(scenario, objective)
        self._risks = linear_risks(scenario, risk)
        costs, self._dearest = self._cost.costs, self._cost.terms.growth - _INSIDE
        safest = mixes.cheapest(costs, self._risks, np.zeros(1))[0]
        self.at_edge = False
        # Target shares of the stock say what to issue only while the deficit drives the debt.
        if objective != "wac" or scenario.shares_of == "stock":
            require_level(self._cost, mixes)
            self._cost.require_sense(mixes)
            self.at_edge = bool(safest @ costs > self._dearest)
            if self.at_edge:
                safest = mixes.cheapest(self._risks, costs, np.array([self._dearest]))[0]
        self.smallest = float(safest @ self._risks)

    def uncapped(self) -> Floats:
        return self._optima(np.array([np.max(self._risks)]), None)[0]

    def largest(self) -> float:
        return float(self.uncapped() @ self._risks)

    def solve(self, caps: Floats, progress: Progress | None) -> tuple[Floats, Floats, Floats]:
        """The optimal stock shares, costs and risks."""
        weights = self._optima(caps, progress)
        return weights, self._cost.reported(weights), weights @ self._risks

    def _optima(self, caps: Floats, progress: Progress | None) -> Floats:
        weights = self._mixes.cheapest(self._cost.costs, self._risks, caps)
        return weights if self._cost.follows_wac else self._improve(weights, caps, progress)

    def _walk(self, weights: Floats, caps: Floats) -> Floats:
        """Step from corner to corner along the gradient, for as long as that lowers the cost."""
        moving = np.arange(len(weights))
        for _ in range(_CORNER_STEPS):
            corner, gain = self._corner(weights[moving], caps[moving])
            better = (gain > _OPTIMAL) & (self._cost.ratio(corner)[0] < self._cost.ratio(weights[moving])[0])
            moving = moving[better]
            weights[moving] = corner[better]
            if not len(moving):
                break
        return weights

    def _improve(self, cheapest: Floats, caps: Floats, progress: Progress | None) -> Floats:
        """The best of several walks for each cap, since C can make more than one local optimum.

        They start from the least WAC, from the extremes of C, and from the first walk's end with each of
        its largest rows priced out.
        """
        first = self._walk(cheapest, caps)
        slope, eye = self._cost.ratio(first)[1], np.eye(self._mixes.rows)
        penalty = 10 * np.ptp(slope, axis=1, keepdims=True)
        prices = [np.broadcast_to(price, first.shape) for price in self._cost.other_prices()]
        prices += [slope + penalty * eye[rows] for rows in np.argsort(-first, axis=1).T[:_PRICED_OUT]]
        other_caps = np.tile(caps, len(prices))
        others = self._walk(self._mixes.cheapest(np.vstack(prices), self._risks, other_caps), other_caps)
        weights, every_cap = np.vstack([first, others]), np.concatenate([caps, other_caps])
        value, slope = self._cost.ratio(weights)
        corner, gain = self._corner(weights, every_cap)
        promise = value - np.vecdot(slope, weights - corner)
        best = np.empty_like(cheapest)
        for point, cap in enumerate(caps):
            walks = np.arange(point, len(weights), len(caps))
            seen: list[Floats] = []
            for at in walks[gain[walks] > _OPTIMAL]:
                if promise[at] < value[walks].min() and not any(np.allclose(weights[at], w) for w in seen):
                    if progress is not None:
                        progress(point / len(caps))
                    seen.append(weights[at].copy())
                    weights[at] = self._between_corners(seen[-1], float(cap))
                    value[at] = self._cost.ratio(weights[at : at + 1])[0][0]
            best[point] = weights[walks[np.argmin(value[walks])]]
        return best

    def _corner(self, weights: Floats, caps: Floats) -> tuple[Floats, Floats]:
        """The best corner for each gradient, and the relative gain that the gradient promises there."""
        value, slope = self._cost.ratio(weights)
        corner = self._mixes.cheapest(slope, self._risks, caps)
        size = np.abs(value) + np.ptp(slope, axis=1)
        return corner, np.vecdot(slope, weights - corner) / np.where(size > 0, size, 1.0)

    def _between_corners(self, start: Floats, cap: float) -> Floats:
        objective = self._cost.smooth()
        limits = [linear(self._risks, cap)]
        for _ in range(3):
            size = float(np.ptp(objective.gradient(start))) + 1e-6
            reached = descend(self._mixes, objective, limits, start, size, 1e-14)
            if reached @ self._risks <= cap + 100 * ROUNDING and objective.value(reached) <= objective.value(start):
                start = reached
            if self._corner(start[None], np.array([cap]))[1][0] <= _CONVERGED:
                return start
        raise NoLongRunValue(NO_OPTIMUM)
