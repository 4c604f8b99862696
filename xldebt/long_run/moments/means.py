"""The linear system for m_α = E[N_t :x_t^α:], and the means that follow from it.

With z = λ^α/γ and b_i = f_i (z + … + z^j_i), the budget identity gives

    (1 − Σ f_i z^j_i − Σ b_i r_i) m_α − Σ b_i E[N_t (r_(t,i) − r_i) :x_t^α:] = E[D_t :x_t^α:]
"""

from __future__ import annotations

import numpy as np

from xldebt.long_run.moments import krylov
from xldebt.long_run.moments.expansion import Expansion
from xldebt.long_run.moments.factors import Numbers, annuities
from xldebt.long_run.moments.unit_cashflows import UnitCashFlows
from xldebt.long_run.moments.work import CALL_COST, Work


def _paper_part(flows: UnitCashFlows, decay: Numbers) -> tuple[Numbers, Numbers]:
    """1 − Φ(z), and b as polynomials × rows."""
    z = decay / flows.gamma
    held = annuities(flows.terms, flows.factors.rows, z) * flows.shares
    return (1 - z) * held.sum(axis=1) - z * (held @ flows.rates), z[:, None] * held


class MeanSystem:
    """Each equation is divided by its 1 − Φ(z) in `reference`.

    With `extra_decay`, the unknown is E[N_t :d_t x_t^α:] for one more factor d that decays at that rate.
    """

    def __init__(
        self, expansion: Expansion, flows: UnitCashFlows, reference: UnitCashFlows, work: Work, extra_decay: complex = 1
    ) -> None:
        self._expansion, self._reference, self._work = expansion, reference, work
        factors, decay = expansion.factors, expansion.decay * extra_decay
        work.spend(50 * CALL_COST + expansion.arithmetic * (50 * expansion.size * len(flows.bullet_tenors)))
        work.spend(expansion.arithmetic * 150 * len(expansion.low))
        room, self.coupons = _paper_part(flows, decay)
        self.scale = 1 / (room if reference is flows else _paper_part(reference, decay)[0])
        exposure = self.scale[:, None] * self.coupons @ factors.loadings
        self._diagonal = self.scale * room
        self._coupling = expansion.matrix(
            exposure[expansion.low, expansion.factor],
            (exposure @ factors.covariance)[expansion.high, expansion.factor],
        )
        self.cost = 4 * CALL_COST + 2 * expansion.product_cost

    def apply(self, vector: Numbers) -> Numbers:
        return self._diagonal * vector - self._coupling @ vector

    def for_flows(self, flows: UnitCashFlows) -> MeanSystem:
        return MeanSystem(self._expansion, flows, self._reference, self._work)

    def unit(self) -> Numbers:
        return self._expansion.unit()

    def solve(self, source: Numbers, accuracy: float) -> tuple[Numbers, bool]:
        return krylov.solve(self, self.scale * source, accuracy, self._work)


def deficit_covariances(expansion: Expansion) -> Numbers:
    """Cov(D, x)."""
    factors = expansion.factors
    return sum((part.with_factors for part in factors.deficit), np.zeros_like(factors.decay))


def issuance_moments(expansion: Expansion, flows: UnitCashFlows, accuracy: float, work: Work) -> Numbers:
    """m, or `NotConverged` if at this order the mean diverges."""
    source = flows.terms.deficit * expansion.unit()
    source[1 : 1 + len(expansion.factors.decay)] = deficit_covariances(expansion)
    moments, stable = MeanSystem(expansion, flows, flows.reference(1), work).solve(source, accuracy)
    if not stable:
        raise krylov.NotConverged
    return moments


def levels(expansion: Expansion, flows: UnitCashFlows, moments: Numbers) -> Numbers:
    """E(Q) = m_0 Σ f a and E(I) = Σ f a (r m_0 + H m_e), per period."""
    loadings = expansion.factors.loadings
    held = flows.shares * flows.terms.stock[expansion.factors.rows]
    paid = flows.rates * moments[0] + loadings @ moments[1 : 1 + loadings.shape[1]]
    return np.array([held.sum() * moments[0], held @ paid]).real


def means(expansion: Expansion, flows: UnitCashFlows, accuracy: float, work: Work) -> Numbers:
    return levels(expansion, flows, issuance_moments(expansion, flows, accuracy, work))
