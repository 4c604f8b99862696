"""The exact moments as smooth functions of the mix: one expansion, held fixed while the shares move."""

from __future__ import annotations

import math
from collections.abc import Callable
from functools import cache

import numpy as np

from xldebt.core.scenario import Scenario, process, terms
from xldebt.long_run.moments import krylov, means, variances
from xldebt.long_run.moments.existence import system
from xldebt.long_run.moments.expansion import MAX_ORDER, Expansion
from xldebt.long_run.moments.factors import find_factors
from xldebt.long_run.moments.unit_cashflows import UnitCashFlows
from xldebt.long_run.moments.work import Work
from xldebt.long_run.optimiser.paper import negative_debt
from xldebt.numerics.descent import OUTSIDE, Smooth
from xldebt.types import Floats

CLEARANCE = 0.0005  # a year: how far the critical growth rate of a mix at the edge stays below growth
_ACCURACY = 1e-13


class FixedOrderMoments:
    """E(I)/E(Q) and sd(I) as functions of the stock shares. They are `OUTSIDE` where a moment diverges.

    `centre` is a mix that holds every row that may be issued.
    """

    def __init__(self, scenario: Scenario, centre: Floats, work: Work) -> None:
        self._terms, self._work = terms(scenario), work
        self._factors = find_factors(process(scenario), self._terms.with_shares(self._terms.issuance_for(centre)))
        self._expansion = Expansion(self._factors, 2)
        self.refine()

    def refine(self) -> None:
        """Raise the order, and forget every value."""
        order = self._expansion.order + (2 if self._expansion.size <= 60 else 1)
        if order > MAX_ORDER:
            raise krylov.NotConverged
        self._expansion = Expansion(self._factors, order)
        self.cost_ratio = self._smooth(self._cost_ratio, 1e-7)
        self.sd_interest = self._smooth(self._sd_interest, 1e-5)

    def _flows(self, weights: Floats) -> UnitCashFlows:
        shares = self._terms.issuance_for(np.maximum(weights, 0))
        return UnitCashFlows(self._terms.with_shares(shares), self._factors)

    def _cost_ratio(self, weights: Floats) -> float:
        debt, interest = means.means(self._expansion, self._flows(weights), _ACCURACY, self._work)
        if debt <= 0:
            raise negative_debt()
        return float(self._terms.per_year * interest / debt)

    def _sd_interest(self, weights: Floats) -> float:
        sds = variances.deviations(self._expansion, self._flows(weights), _ACCURACY, self._work)[1]
        return float(self._terms.per_year * sds[1])

    def instability(self, moment: int) -> Smooth:
        """Below zero where the mean (moment 1) or the variance (2) exists with the clearance to spare."""

        def value(weights: Floats) -> float:
            flows = self._flows(weights)
            slower = flows.at(flows.terms.growth - CLEARANCE / flows.terms.per_year)
            equations = system(moment, self._expansion, slower, flows.near_critical(moment), self._work)
            return -krylov.margin(equations, equations.unit(), 1e-11, self._work)[0]

        return self._smooth(value, 1e-6)

    def _smooth(self, function: Callable[[Floats], float], step: float) -> Smooth:
        """Remember values, and take slopes by forward differences, which keep every share positive."""

        @cache
        def remembered(key: bytes) -> float:
            try:
                result = function(np.frombuffer(key))
            except krylov.NotConverged:
                return OUTSIDE
            return result if math.isfinite(result) else OUTSIDE

        def value(weights: Floats) -> float:
            return remembered(weights.tobytes())

        def gradient(weights: Floats) -> Floats:
            here, result = value(weights), np.zeros(len(weights))
            largest = int(np.argmax(weights))
            for row in self._factors.rows[self._factors.rows != largest]:
                moved = weights.copy()
                moved[[row, largest]] += step, -step
                result[row] = (value(moved) - here) / step
            return result

        return Smooth(value, gradient)
