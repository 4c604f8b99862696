"""The mixes that the bounds allow, and linear programmes over them.

A mix is held as its shares of the stock, w, in which WAC, θ₁ and the bounds on either basis are all linear.
Arrays of mixes and of coefficients are problems × rows, so that a whole frontier is solved at once.
"""

from __future__ import annotations

import math

import numpy as np

from xldebt import values
from xldebt.core.labels import in_row_order
from xldebt.core.scenario import Scenario, terms
from xldebt.errors import InputError
from xldebt.types import ByInstrument, Floats

ROUNDING = 1e-12
_TIE_BREAK = 1e-10


class Mixes:
    """The mixes within the bounds. `shares` are on the scenario's basis, and `weights` are shares of the stock."""

    def __init__(self, scenario: Scenario, min_shares: ByInstrument, max_shares: ByInstrument) -> None:
        self.rows = len(scenario.tenors)
        min_shares = in_row_order(min_shares, scenario.labels, "min_shares", 0.0)
        max_shares = in_row_order(max_shares, scenario.labels, "max_shares", 1.0)
        self.low = np.array(values.one_or_each(min_shares, "min_shares", values.fraction, self.rows))
        self.high = np.array(values.one_or_each(max_shares, "max_shares", values.fraction, self.rows))
        for row, (low, high) in enumerate(zip(self.low, self.high, strict=True)):
            if low > high:
                place = row if values.is_list(min_shares) else None
                cause = f"the minimum for {scenario.labels[row]}, {low:.2%}, is above its maximum, {high:.2%}"
                raise InputError("min_shares", cause, place)
        least, most = math.fsum(self.low), math.fsum(self.high)
        if least > 1 + ROUNDING:
            raise InputError("min_shares", f"the minimum shares sum to {100 * least:.6g}%, more than 100%")
        if most < 1 - ROUNDING:
            raise InputError("max_shares", f"the maximum shares sum to {100 * most:.6g}%, less than 100%")
        self._spare = 1 - least
        self._scale = terms(scenario).stock if scenario.shares_of == "issuance" else np.ones(self.rows)

    def weights(self, shares: Floats) -> Floats:
        """From the scenario's basis to shares of the stock."""
        held = shares * self._scale
        return held / held.sum(axis=-1, keepdims=True)

    def shares(self, weights: Floats) -> Floats:
        """From shares of the stock to the scenario's basis, with rounding kept inside the bounds."""
        shares = np.maximum(weights, 0) / self._scale
        shares /= shares.sum(axis=-1, keepdims=True)
        return np.clip(np.where(shares < 1e-14, 0.0, shares), self.low, self.high)

    def centre(self) -> Floats:
        """A mix that holds some of every row that the bounds allow."""
        room = self.high - self.low
        return self.weights(self.low + room * (self._spare / room.sum() if room.any() else 0.0))

    def inequalities(self) -> Floats:
        """B with B w ≥ 0 for the bounds beyond 0 and 100%: f_j ≥ L ⇔ w_j/a_j ≥ L Σ w_k/a_k."""
        eye = np.eye(self.rows)
        sides = np.vstack([(eye - self.low[:, None])[self.low > 0], (self.high[:, None] - eye)[self.high < 1]])
        sides = sides[sides.any(axis=1)] / self._scale
        return sides / np.abs(sides).max(axis=1, keepdims=True)

    def _fill(self, prices: Floats) -> Floats:
        """Start each share at its minimum, and give what is left to the rows in order of price."""
        order = np.argsort(prices, axis=1, kind="stable")
        room = (self.high - self.low)[order]
        shares = np.empty_like(prices)
        shares[np.arange(len(order))[:, None], order] = np.minimum(
            np.maximum(self._spare - room.cumsum(axis=1) + room, 0), room
        )
        return self.weights(shares + self.low)

    def lowest(self, costs: Floats) -> Floats:
        """The corner with the least costs · w, by Dinkelbach's method for a ratio of linear forms."""
        best = self._fill(costs)
        while True:
            level = np.vecdot(best, costs)
            other = self._fill((costs - level[:, None]) * self._scale)
            better = np.vecdot(other, costs) < level
            if not better.any():
                return best
            best[better] = other[better]

    def cheapest(self, costs: Floats, risks: Floats, caps: Floats) -> Floats:
        """Minimise costs · w subject to risks · w ≤ cap. A cap out of reach gives the safest mix.

        The optimum lies between two corners, one on each side of the cap. Each round looks for a corner
        below the line that joins them; when there is none, the point on that line is exactly optimal.
        """
        shape = (len(caps), self.rows)
        costs, risks = np.broadcast_to(costs, shape), np.broadcast_to(risks, shape)
        floor, span = risks.min(axis=1), _span(risks)
        costs = (costs - costs.min(axis=1, keepdims=True)) / _span(costs)[:, None]
        risks = (risks - floor[:, None]) / span[:, None]
        safe, cheap = self.lowest(risks), self.lowest(costs + _TIE_BREAK * risks)
        caps = np.maximum((caps - floor) / span, np.vecdot(safe, risks))
        slack = np.vecdot(cheap, risks) <= caps + 1e-14
        safe[slack] = cheap[slack]
        while True:
            step = cheap - safe
            more_risk, less_cost = np.vecdot(step, risks), -np.vecdot(step, costs)
            prices = more_risk[:, None] * costs + less_cost[:, None] * risks
            corner = self.lowest(prices)
            below = np.vecdot(safe - corner, prices) > 1e-14 * (np.abs(more_risk) + np.abs(less_cost))
            if not below.any():
                break
            within = np.vecdot(corner, risks) <= caps + 1e-14
            safe[below & within] = corner[below & within]
            cheap[below & ~within] = corner[below & ~within]
        part = (caps - np.vecdot(safe, risks)) / np.where(more_risk > 0, more_risk, 1.0)
        return safe + np.clip(part, 0, 1)[:, None] * step


def _span(coefficients: Floats) -> Floats:
    span = np.ptp(coefficients, axis=1)
    return np.where(span > ROUNDING * np.abs(coefficients).max(axis=1), span, 1.0)
