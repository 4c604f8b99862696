"""A projection's borrowing, step by step, and the exact gradient of its cost.

    need_t = deficit_t + other financing_t + old debt's payments_t + Σ_s payments(t − s) × issued_s

New debt is issued, and paid, in the middle of a step. That is what issuing day by day comes to on average. Old debt
falls due on its own dates. If it falls due before the middle, the debt that refinances it accrues for that much longer:
this is the "early" cost, which is negative if it falls due after. Indexed debt adds its part of that to its principal.

Given the economy's paths all this is linear in what is issued. So one pass backwards finds what one more unit of need
in each step adds to the cost, and from it the gradient with respect to every share and yield.
"""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from xldebt.core.labels import FIXED
from xldebt.numerics.stopping import checkpoint
from xldebt.projection.accounts.market import Market, Opening, PoolTerms
from xldebt.types import Floats

_REPAID, _ENDED, _COUPONS = range(3)  # what falls due in a pool: principal, the rate on it, and the change in coupons


class Lean(NamedTuple):
    """A strategy's lean: each share is scaled by exp(its entry in `powers` × the surprise in the slope).

    The slope is the yield of row `long` less that of row `short`, and the surprise is its gap from `expected_slope`.
    """

    powers: Floats
    short: int
    long: int
    expected_slope: Floats  # by step


class IssuanceRule(NamedTuple):
    """A strategy in steps. Arrays are steps × rows × 1, or have a last axis for several mixes on one path."""

    shares: Floats  # of the need that is left after the fixed amounts
    amounts: Floats | None = None
    lean: Lean | None = None
    extra_yields: Floats | None = None  # per step


class _LaggedSum:
    """outputs_t = Σ_lag weights[:, :, lag] @ inputs_(t − lag), where few of the weights are not zero."""

    def __init__(self, weights: Floats) -> None:
        self._width = weights.shape[1]
        self._lags, inputs = np.nonzero(weights.any(axis=0).T)
        self._matrix = np.ascontiguousarray(weights[:, inputs, self._lags])
        self._back, self._ahead = inputs - self._lags * self._width, inputs + self._lags * self._width
        self._within = np.searchsorted(self._lags, np.arange(weights.shape[2] + 1), side="right").tolist()

    def _sum(self, inputs: Floats, step: int, offsets: np.ndarray, reach: int) -> Floats:
        live = self._within[min(reach, len(self._within) - 1)]
        taken = inputs.reshape(-1, inputs.shape[-1]).take(offsets[:live] + step * self._width, axis=0)
        return self._matrix[:, :live] @ taken

    def of_past(self, inputs: Floats, step: int) -> Floats:
        """The sum for one step, over the steps before it."""
        return self._sum(inputs, step, self._back, step - 1)

    def of_future(self, inputs: Floats, step: int) -> Floats:
        """The same sum over the steps after it, for the pass backwards."""
        return self._sum(inputs, step, self._ahead, len(inputs) - 1 - step)


class PaymentRules:
    """How past issues of each row add up to each pool's payments. It depends on neither paths nor strategy.

    A pool is all the debt with one `PoolTerms`. `pool_of` gives each row's pool, and `members` is pools × rows, with a
    1 where the row is in the pool.
    """

    def __init__(self, opening: Opening) -> None:
        instruments, steps = opening.instruments, opening.timeline.steps
        self.pools = list(dict.fromkeys(opening.row_pools))
        self.pool_of = np.array([self.pools.index(pool) for pool in opening.row_pools])
        self.members = (self.pool_of == np.arange(len(self.pools))[:, None]).astype(float)
        rows, every = len(self.pool_of), instruments.coupon_steps
        # Coupons repeat, so a pool's are those of one coupon period ago plus what has started or stopped since.
        interest = np.pad(instruments.interest, ((0, 0), (every, every)))
        change = (interest[:, every:] - interest[:, :-every])[:, : steps + 1]
        change[np.abs(change) < 1e-14] = 0
        principal = np.pad(instruments.principal, ((0, 0), (0, every)))[:, : steps + 1]
        weights = np.zeros((3, len(self.pools), 2, rows, change.shape[1]))
        for what, of, kernel in ((_REPAID, 0, principal), (_ENDED, 1, principal), (_COUPONS, 1, change)):
            weights[what, self.pool_of, of, np.arange(rows)] = kernel
        flat = weights.reshape(3 * len(self.pools), 2 * rows, -1)
        self.forwards, self.backwards = _LaggedSum(flat), _LaggedSum(flat.transpose(1, 0, 2))
        timeline = opening.timeline
        left = timeline.year_ends[timeline.year_of_step] - np.arange(steps + 1)
        #: Steps × rows: the part of an issue that is still outstanding at the end of its year.
        self.outlasting = np.pad(instruments.outstanding, ((0, 0), (0, timeline.per_year)))[:, left].T.copy()


class Gradient(NamedTuple):
    """How a measure changes with each share, and with each addition to a yield. Both are steps × rows."""

    shares: Floats
    extra_yields: Floats


class Borrowing:
    """One strategy on a block of paths. Arrays are steps × paths, and amounts are in the money of the day."""

    def __init__(self, market: Market, payments: PaymentRules, rule: IssuanceRule) -> None:
        self.market, self._payments, self._rule = market, payments, rule
        steps, rows, pools = market.opening.timeline.steps + 1, len(payments.pool_of), len(payments.pools)
        paths, dtype = max(market.paths, rule.shares.shape[2]), rule.shares.dtype
        self._indexed = [
            (at, np.flatnonzero(payments.pool_of == at).tolist(), market.levels[pool.follows].middle)
            for at, pool in enumerate(payments.pools)
            if pool.follows != FIXED
        ]
        self._floating = [(at, market.base[pool]) for at, pool in enumerate(payments.pools) if pool in market.base]
        self._index_growth = {
            at: market.levels[pool.follows].growth for at, pool in enumerate(payments.pools) if pool.follows != FIXED
        }
        # What a pool costs in a step beyond the rates of its rows.
        self._beyond_rates = [*self._floating, *self._index_growth.items()]
        # For each indexed row, what its principal gains between the day of the need and the middle of the step.
        self._early_uplift = {row: np.zeros((steps, paths), dtype) for _, rows, _ in self._indexed for row in rows}
        #: What is issued, at today's index, and that times its rate: steps × 2 × rows × paths.
        self.issued = np.empty((steps, 2, rows, paths), dtype)
        #: The need that the shares divide, and the part of each step's issuance that outlasts its year.
        self.residual, self.outlasting = np.zeros((2, steps, paths), dtype)
        #: Payments on new debt, and what funding the flows before the middle of their step adds to the cost.
        self.repaid, self.cash, self._early_cost = np.zeros((3, steps, paths), dtype)
        # By pool, at today's index: the principal owed after each step, and that times its rate.
        self._held = np.empty((steps, 2, pools, paths), dtype)
        self.issued[0] = self._held[0] = 0
        self._run()

    def _shares(self, step: int) -> tuple[Floats, Floats | float]:
        """The shares on each path, and the factors by which leaning has scaled them."""
        shares, lean = self._rule.shares[step], self._rule.lean
        if lean is None:
            return shares, 1.0
        rates = self.market.rates[step]
        scale = np.exp(np.outer(lean.powers, rates[lean.long] - rates[lean.short] - lean.expected_slope[step]))
        scale = scale / (shares * scale).sum(axis=0)
        return shares * scale, scale

    def _rates(self, step: int) -> Floats:
        """The rate per step at which each row is issued, with any price of size."""
        extra = self._rule.extra_yields
        return self.market.rates[step] if extra is None else self.market.rates[step] + extra[step]

    def _cost_of_new(self, step: int, shares: Floats, rates: Floats) -> Floats:
        """The mean rate of what the shares issue, with floaters' base rates and the growth of indices."""
        result = _weighted(shares, rates)
        for at, base in self._beyond_rates:
            result = result + (self._payments.members[at] @ shares) * base[step]
        return result

    def _run(self) -> None:
        """Each step: pay what is due on new debt, add that to the need, and issue the need by the rule."""
        market, payments, fixed_amounts = self.market, self._payments, self._rule.amounts
        every, held = market.opening.instruments.coupon_steps, self._held
        history = self.issued.reshape(len(held), -1, held.shape[-1])
        coupons = np.zeros((every, *held.shape[2:]), held.dtype)
        for step in range(1, len(held)):
            checkpoint()
            due = payments.forwards.of_past(history, step).reshape(3, *held.shape[2:])
            np.subtract(held[step - 1], due[:_COUPONS], out=held[step])
            coupons[step % every] += due[_COUPONS]
            repaid, interest = due[_REPAID], coupons[step % every].copy()
            for at, base in self._floating:
                interest[at] += held[step - 1, 0, at] * base[step - 1]
            for at, _, level in self._indexed:
                repaid[at] *= level[step]
                interest[at] *= level[step]
            self.repaid[step], self.cash[step] = repaid.sum(axis=0), interest.sum(axis=0)
            need = market.need[step] + self.repaid[step] + self.cash[step]
            shares, _ = self._shares(step)
            rates = self._rates(step)
            amounts, earning = self.issued[step]  # filled in place
            if fixed_amounts is not None:
                need -= fixed_amounts[step].sum(axis=0)
            self.residual[step] = need
            np.multiply(shares, need, out=amounts)
            if fixed_amounts is not None:
                amounts += fixed_amounts[step]
            self.outlasting[step] = payments.outlasting[step] @ amounts
            if market.is_early[step]:
                self._early_cost[step] = market.early[step] * self._cost_of_new(step, shares, rates)
            for at, rows, level in self._indexed:
                for row in rows:
                    uplift = self._early_uplift[row][step]
                    uplift += shares[row] * market.early[step] * self._index_growth[at][step]
                    amounts[row] = (amounts[row] + uplift) / level[step]
            np.multiply(amounts, rates, out=earning)
            held[step] += payments.members @ self.issued[step]

    def amounts(self, row: int) -> Floats:
        """The cash that one row raises in each step."""
        if row not in self._early_uplift:
            return self.issued[:, 0, row]
        level = self.market.levels[self.market.opening.row_pools[row].follows].middle
        return self.issued[:, 0, row] * level - self._early_uplift[row]

    def floaters(self) -> Iterator[tuple[PoolTerms, Floats]]:
        """Each pool of floating debt, new or old, with the principal owed after each step at today's index."""
        for at, _ in self._floating:
            yield self._payments.pools[at], self._held[:, 0, at]
        for pool, debt in self.market.opening.old_debts:
            if debt.floating:
                yield pool, debt.owed[: len(self._held), None]

    def mean_extra_yields(self) -> Floats:
        """For each row, what the price of size adds to its annual yield, on average over what is issued."""
        extra, opening = self._rule.extra_yields, self.market.opening
        if extra is None:
            return np.zeros(len(opening.row_pools))
        issued = np.abs(self.issued[:, 0].sum(axis=2)) / self.market.gdp.mean(axis=1, keepdims=True)
        total = issued.sum(axis=0)
        return (extra[:, :, 0] * issued).sum(axis=0) / np.where(total > 0, total, 1) * opening.timeline.per_year

    def principal_and_accrued(self) -> tuple[Floats, Floats]:
        """Of all debt: the principal owed at each step's end, and the cost that accrues during the step."""
        market = self.market
        principal, accrued = market.old_principal, market.old_accrued + self._early_cost
        for at, pool in enumerate(self._payments.pools):
            owed, earning = self._held[:, 0, at], self._held[:, 1, at]
            if pool in market.base:
                earning = earning + owed * market.base[pool]
            interest = (earning[:-1] + earning[1:]) / 2
            if pool.follows != FIXED:
                middle, end, _ = market.levels[pool.follows]
                indexation = owed[:-1] * (middle[1:] - end[:-1]) + owed[1:] * (end[1:] - middle[1:])
                interest, owed = interest * middle[1:] + indexation, owed * end
            accrued[1:] += interest
            principal = principal + owed
        return principal, accrued

    def _worth_of_early(self, step: int, weight: Floats, of_principal: Floats) -> Floats:
        """Rows × paths: the worth of funding the step's early flows with each row. `weight` is that of accrued cost."""
        pool_of = self._payments.pool_of
        result = np.broadcast_to(self._rates(step), of_principal.shape).copy()
        for at, extra in self._beyond_rates:
            result[pool_of == at] += extra[step]
        result *= weight
        for at, rows, _ in self._indexed:
            result[rows] += of_principal[rows] * self._index_growth[at][step]
        return result * self.market.early[step]

    def gradient(self, of_accrued: Floats, of_financing: Floats | None = None) -> Gradient:
        """The gradient of Σ weight × figure, given weights (years × paths) on yearly accrued cost and financing need.

        It is `_run` and `principal_and_accrued` taken backwards. A name such as `of_need` is the derivative of that sum
        with respect to the need: what one more unit of it is worth.
        """
        market, payments, held = self.market, self._payments, self._held
        steps, _, pools, paths = held.shape
        every, year_of = market.opening.instruments.coupon_steps, market.opening.timeline.year_of_step
        # The worth of one more unit of: each thing that falls due, each pool's holdings, and its coupons.
        of_due, of_held = np.zeros((steps, 3, pools, paths)), np.zeros((2, pools, paths))
        of_need, weight = np.zeros(paths), np.zeros(paths)
        gradient = Gradient(*np.zeros((2, steps, len(payments.pool_of))))
        levels = [market.levels[pool.follows] for pool in payments.pools]
        future = of_due.reshape(steps, -1, paths)
        for step in range(steps - 1, 0, -1):
            checkpoint()
            later, weight = weight, of_accrued[year_of[step]]  # on the cost of the next step, and of this one
            after = min(step + 1, steps - 1)
            nominal = (weight + later) / 2
            for at, (pool, (middle, end, _)) in enumerate(zip(payments.pools, levels, strict=True)):
                of_earning = nominal
                if pool.follows != FIXED:
                    of_earning = (weight * middle[step] + later * middle[after]) / 2
                    of_held[0, at] += weight * (end[step] - middle[step]) + later * (middle[after] - end[step])
                of_held[1, at] += of_earning
                if pool in market.base:
                    of_held[0, at] += (of_earning + of_need * middle[after]) * market.base[pool][step]
            of_issued = payments.backwards.of_future(future, step).reshape(2, -1, paths)
            of_issued += of_held[:, payments.pool_of]
            shares, scale = self._shares(step)
            worth, of_earned = of_issued  # of one more unit of each row, and of one more that it earns
            gradient.extra_yields[step] = np.vecdot(of_earned, self.issued[step, 0])
            of_earned *= self._rates(step)
            worth += of_earned
            for _, rows, level in self._indexed:
                for row in rows:
                    worth[row] /= level[step]
            of_early = self._worth_of_early(step, weight, worth) if market.is_early[step] else None
            if of_financing is not None:
                worth += np.outer(payments.outlasting[step], of_financing[year_of[step]])
            of_need = _weighted(shares, worth)
            residual, early = self.residual[step], weight * market.early[step]
            # Leaning scales the shares back to 100%, so that one row gains what the others lose.
            if self._rule.lean is None:
                gradient.shares[step] = worth @ residual
            else:
                gradient.shares[step] = (scale * (worth - of_need)) @ residual
            if of_early is not None:
                if self._rule.lean is None:
                    gradient.shares[step] += of_early.sum(axis=1)
                    gradient.extra_yields[step] += shares[:, 0] * early.sum()
                else:
                    gradient.shares[step] += (scale * (of_early - _weighted(shares, of_early))).sum(axis=1)
                    gradient.extra_yields[step] += np.broadcast_to(shares, of_early.shape) @ early
            due = of_due[step]
            due[_COUPONS] = of_need
            for at, _, level in self._indexed:
                due[_COUPONS, at] *= level[step]
            due[_REPAID] = due[_COUPONS] - of_held[0]
            due[_ENDED] = -of_held[1]
            if step + every < steps:
                due[_COUPONS] += of_due[step + every, _COUPONS]
        return gradient


def _weighted(shares: Floats, by_row: Floats) -> Floats:
    """The mean over rows on each path, weighted by shares that may or may not differ by path."""
    return shares[:, 0] @ by_row if shares.shape[1] == 1 else (shares * by_row).sum(axis=0)
