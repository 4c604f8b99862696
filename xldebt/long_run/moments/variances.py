"""The linear system for second moments, and the variances of debt and interest that follow from it.

Let c_s(x) be the cash that one unit issued pays s periods later, and A_t[k] what is due at t + k on debt
issued before t, so that N_t = D_t + A_t[0]. The unknowns are n = E[N_t² :x^α:] and G_k = E[N_t A_t[k] :x^α:].
With z = λ^α/γ²,

    G_k = E[D A[k] :x^α:] + Σ_(s≥1) z^s (c_s G_(k+s) + c_(k+s) (G_s + c_s n))        n = E[D N :x^α:] + G_0

Arrays are polynomials × lags. Column 0 of the unknown holds n, since G_0 appears nowhere else.
"""

from __future__ import annotations

import numpy as np

from xldebt.long_run.moments import krylov, means
from xldebt.long_run.moments.expansion import Expansion
from xldebt.long_run.moments.factors import Numbers
from xldebt.long_run.moments.unit_cashflows import UnitCashFlows
from xldebt.long_run.moments.work import CALL_COST, Work

_BIN_WIDTH = 0.25


def _discounted(amounts: Numbers, z: Numbers) -> Numbers:
    """Σ_(s≥0) z^s amounts[k + s] for each k, in place, by doubling the reach."""
    reach, weight = 1, z[:, None]
    while reach < amounts.shape[1]:
        amounts[:, :-reach] += weight * amounts[:, reach:]
        reach, weight = 2 * reach, weight * weight
    return amounts


class _Preconditioner:
    """The system's inverse with rates at their means, where each α stands alone. Like decays share one."""

    def __init__(self, expansion: Expansion, flows: UnitCashFlows, work: Work) -> None:
        cash, lags = flows.cash, np.arange(flows.longest)
        wac = float(flows.terms.weights @ flows.terms.costs)
        fade = min(((1 + wac) / flows.gamma) ** 2, 1 - 1e-6)
        bins = np.round(np.log((1 - fade * expansion.decay) / (1 - fade)) / _BIN_WIDTH)
        distinct, member = np.unique(bins, return_inverse=True)
        work.spend(expansion.arithmetic * len(distinct) * (20 * CALL_COST + len(lags) ** 2 * (30 + len(lags) / 8)))
        self._members = [np.flatnonzero(member == at) for at in range(len(distinct))]
        z = (1 - (1 - fade) * np.exp(distinct * _BIN_WIDTH)) / (fade * flows.gamma**2)
        padded = np.concatenate([[0.0], cash, np.zeros(len(lags))])
        ahead, both = np.maximum(lags - lags[:, None], 0), lags + lags[:, None]
        self._inverses = []
        for powers in z[:, None] ** np.arange(len(lags) + 1):
            block = (powers * padded[: len(powers)])[ahead] + powers[:-1] * padded[both]
            block[:, 0] = padded[both + 1] @ (powers[1:] * cash)
            self._inverses.append(np.linalg.inv(np.eye(len(lags)) - block).T)
        self.cost = 4 * CALL_COST * len(distinct) + expansion.arithmetic * expansion.size * len(lags) ** 2 / 10

    def __call__(self, array: Numbers) -> Numbers:
        for members, inverse in zip(self._members, self._inverses, strict=True):
            array[members] = array[members] @ inverse
        return array


class VarianceSystem:
    """Preconditioned at `reference`; `like` is a system that already was."""

    def __init__(
        self,
        expansion: Expansion,
        flows: UnitCashFlows,
        reference: UnitCashFlows,
        work: Work,
        like: VarianceSystem | None = None,
    ) -> None:
        self._expansion, self._flows, self._reference, self._work = expansion, flows, reference, work
        rows, bullets, lags = len(flows.tenors), len(flows.bullet_tenors), flows.longest
        self._sweep_cost = (20 * bullets + 40) * CALL_COST + lags * (
            (rows + 1) * 0.6 * expansion.product_cost + expansion.arithmetic * expansion.size * (5 * bullets + 30)
        )
        work.require(12 * self._sweep_cost)
        work.spend(self._sweep_cost + expansion.arithmetic * 100 * rows * len(expansion.low))
        self._z = expansion.decay / flows.gamma**2
        self._powers = np.cumprod(np.broadcast_to(self._z[:, None], (expansion.size, lags)), axis=1)
        self._all_rates = expansion.times(flows.shares @ expansion.factors.loadings)
        instalments = [share / len(bundle) for share, bundle in zip(flows.shares, flows.maturities, strict=True)]
        self._rows = list(zip(flows.maturities, instalments, flows.rates, expansion.times_rates, strict=True))
        self._precondition: _Preconditioner = (
            like._precondition if like else _Preconditioner(expansion, reference, work)
        )
        self.cost = self._sweep_cost + self._precondition.cost

    def for_flows(self, flows: UnitCashFlows) -> VarianceSystem:
        return VarianceSystem(self._expansion, flows, self._reference, self._work, self)

    def unit(self) -> Numbers:
        result = np.zeros_like(self._powers)
        result[0, 0] = 1
        return self._precondition(result)

    def apply(self, unknown: Numbers) -> Numbers:
        with_issue = self._with_own_issue(unknown)
        result = unknown - self._ahead(unknown) - self._behind(with_issue, with_rates=True, shift=0)
        for tenor, share in zip(self._flows.bullet_tenors.tolist(), self._flows.bullet_shares, strict=True):
            result[:, :tenor] -= share * (self._powers[:, :tenor] * with_issue[:, :tenor])[:, ::-1]
        return self._precondition(result)

    def _cash(self, vector: Numbers, deviations: Numbers) -> Numbers:
        """c_s × a vector for s = 1, 2, …, given each row's deviation times that vector."""
        return vector[:, None] * self._flows.cash + deviations @ self._flows.owed

    def _with_own_issue(self, unknown: Numbers) -> Numbers:
        """G_s + c_s n for s = 1, 2, …"""
        squares = unknown[:, 0]
        result = self._cash(squares, self._expansion.with_rates(squares))
        result[:, :-1] += unknown[:, 1:]
        return result

    def _ahead(self, ladder: Numbers) -> Numbers:
        """Σ_(s≥1) z^s c_s ladder[k + s]."""
        flows, lags = self._flows, ladder.shape[1]
        coupons, principal = np.zeros_like(ladder), np.zeros_like(ladder)
        later = ladder[:, 1:]
        coupons[:, :-1] = self._all_rates @ later + (flows.shares @ flows.rates) * later
        for bundle, share, rate, deviation in self._rows:
            deviations = deviation @ later[:, bundle.start :]
            for tenor in range(bundle.start, min(bundle.stop, lags)):
                due = (share * self._powers[:, tenor - 1 : tenor]) * ladder[:, tenor:]
                principal[:, : lags - tenor] += due
                ended = deviations[:, tenor - bundle.start :] * (share * self._powers[:, tenor - 1 : tenor])
                coupons[:, : lags - tenor - 1] -= ended + rate * due[:, 1:]
        return principal + self._z[:, None] * _discounted(coupons, self._z)

    def _behind(self, with_issue: Numbers, with_rates: bool, shift: int) -> Numbers:
        """Σ_i f_i Σ_(s=1)^(j_i − shift − k) z^s with_issue[s], each term times the row's rate if asked."""
        steps = np.zeros_like(with_issue)
        for bundle, share, rate, deviation in self._rows:
            part = with_issue[:, : bundle[-1] - shift]
            if with_rates:
                part = deviation @ part + rate * part
            part = share * self._powers[:, : bundle[-1] - shift] * part
            for tenor in bundle:
                steps[:, : tenor - shift] += part[:, : tenor - shift][:, ::-1]
        return steps[:, ::-1].cumsum(axis=1)[:, ::-1]

    def _unwind(self, source: Numbers) -> Numbers:
        """Solve U = source + `_ahead`(U), from the last lag back."""
        flows, expansion, z = self._flows, self._expansion, self._z
        tenors, lags = flows.bullet_tenors, flows.longest
        self._work.spend(lags * (25 * CALL_COST + expansion.arithmetic * 40 * expansion.size * len(tenors)))
        at_maturity = (self._powers[:, tenors - 1] * flows.bullet_shares).T
        result, ending = source.T.copy(), np.zeros_like(source.T, order="C")
        coupons = np.zeros_like(z)
        for lag in range(lags - 1, 0, -1):
            paid = expansion.with_rates(result[lag]).T + flows.rates[:, None] * result[lag]
            for bullet in np.flatnonzero(tenors <= lag):
                reached = lag - tenors[bullet]
                result[reached] += at_maturity[bullet] * result[lag]
                ending[reached] += at_maturity[bullet] * paid[flows.bullet_rows[bullet]]
            coupons = z * (coupons + flows.shares @ paid - ending[lag])
            result[lag - 1] += coupons
        return result.T

    def variances(self, accuracy: float) -> tuple[Numbers, Numbers]:
        """The means and the variances of debt and of interest, per period."""
        expansion, flows = self._expansion, self._flows
        first = _FirstMoments(expansion, flows, self._work)
        source = first.ladder(flows.cash, flows.owed)
        source[:, 0] += first.issuance()
        unknown, stable = krylov.solve(self, self._precondition(source), accuracy, self._work)
        if not stable:
            raise krylov.NotConverged
        with_issue, squares = self._with_own_issue(unknown), unknown[:, 0]
        # Debt is Σ_(s≥0) γ^−s e_s N_(t−s) with e_s the share not yet repaid; interest likewise, with rates.
        # U_k is G_k with e in place of c, and the square of either is Σ γ^−2s e_s (e_s n + 2 U_s).
        later = np.zeros_like(flows.owed)
        later[:, :-1] = flows.owed[:, 1:]
        discount = flows.gamma ** (-2.0 * np.arange(flows.longest))
        count = len(expansion.factors.decay)

        left = flows.owed.sum(axis=0)
        cross = self._unwind(first.ladder(later.sum(axis=0), 0 * later) + self._behind(with_issue, False, 1))
        debt = (discount * left) @ (left * squares[0] + 2 * cross[0])

        coupons = flows.rates @ flows.owed
        cross = self._unwind(first.ladder(flows.rates @ later, later) + self._behind(with_issue, True, 1))
        inner = 2 * cross[: count + 1] + squares[: count + 1, None] * coupons
        inner += expansion.with_rates(squares)[: count + 1] @ flows.owed
        exposure = expansion.factors.loadings.T @ flows.owed
        interest = discount @ (coupons * inner[0] + (exposure * inner[1:]).sum(axis=0))

        levels = means.levels(expansion, flows, first.moments)
        return levels, np.array([debt, interest]).real - levels**2


class _FirstMoments:
    """E[D_t Y_t :x_t^α:] for the Y that are linear in past issuance.

    The deficit is its mean plus parts d that each decay at one rate, and d :x^α: is :d x^α: plus terms of
    lower degree. So each part takes one more solve of the system for the means.
    """

    def __init__(self, expansion: Expansion, flows: UnitCashFlows, work: Work) -> None:
        self._expansion, self._flows = expansion, flows
        self.moments = means.issuance_moments(expansion, flows, 1e-14, work)
        self._lowering = expansion.lowering(means.deficit_covariances(expansion))
        self._parts = [(expansion.decay, self.moments, expansion.with_rates(self.moments))]
        for part in expansion.factors.deficit:
            system = means.MeanSystem(expansion, flows, flows.reference(1), work, part.decay)
            with_rates = expansion.factors.loadings @ part.with_factors
            source = part.with_deficit * expansion.unit() + (system.coupons @ with_rates) * self.moments
            moments = system.solve(source, 1e-14)[0]
            deviations = expansion.with_rates(moments) + np.outer(self.moments, with_rates)
            self._parts.append((expansion.decay * part.decay, moments, deviations))
        work.spend(len(self._parts) * flows.longest * expansion.size * expansion.arithmetic * 100)

    def _times_deficit(self, parts: list[Numbers]) -> Numbers:
        return self._flows.terms.deficit * parts[0] + self._lowering @ parts[0] + sum(parts[1:])

    def issuance(self) -> Numbers:
        return self._times_deficit([moments for _, moments, _ in self._parts])

    def ladder(self, mean: Numbers, owed: Numbers) -> Numbers:
        """For Y[k] = Σ_(s≥1) γ^−s e_(k+s) N_(t−s), where e = mean + the rates' deviations · owed."""
        parts = []
        for decay, moments, deviations in self._parts:
            z = decay / self._flows.gamma
            parts.append(z[:, None] * _discounted(moments[:, None] * mean + deviations @ owed, z))
        return self._times_deficit(parts)


def deviations(expansion: Expansion, flows: UnitCashFlows, accuracy: float, work: Work) -> tuple[Numbers, Numbers]:
    """The means and the standard deviations of debt and of interest, per period."""
    levels, variances = VarianceSystem(expansion, flows, flows.reference(2), work).variances(accuracy)
    if (variances < -1e-9 * levels**2).any():
        raise krylov.NotConverged
    return levels, np.sqrt(np.maximum(variances, 0))
