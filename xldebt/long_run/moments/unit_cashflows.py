"""The cash that one unit of issuance pays in each later period."""

from __future__ import annotations

import math
from functools import cached_property

import numpy as np

from xldebt.core.terms import Terms
from xldebt.long_run import formulas
from xldebt.long_run.moments.factors import Factors
from xldebt.long_run.moments.work import TooLarge
from xldebt.types import Floats

_MAX_ROOTS = 600
_CLEARANCE = 0.002  # a year: the least by which a reference growth rate exceeds debt's own


class UnitCashFlows:
    """c_s = Σ f_i (1{s = j_i} + 1{s ≤ j_i} r_i): principal and coupons paid s periods after issuing one unit.

    It covers the rows that `factors` covers. A `moment` is 1 for the mean and 2 for the variance.
    """

    def __init__(self, terms: Terms, factors: Factors) -> None:
        self.terms, self.factors = terms, factors
        rows = factors.rows
        self.tenors, self.shares, self.rates = terms.tenors[rows], terms.shares[rows], terms.coupons[rows]
        self.gamma = 1 + terms.growth
        self.longest = int(self.tenors.max())
        self.maturities = [terms.maturities(row) for row in rows.tolist()]
        # A loan is a bundle of bullets at one rate. These three have an entry for each bullet.
        counts = np.array([len(bundle) for bundle in self.maturities])
        self.bullet_rows = np.repeat(np.arange(len(rows)), counts)
        self.bullet_tenors = np.array([tenor for bundle in self.maturities for tenor in bundle])
        self.bullet_shares = (self.shares / counts)[self.bullet_rows]

    @cached_property
    def owed(self) -> Floats:
        """Rows × lags 1, 2, …: the principal on which a coupon is paid."""
        return self.shares[:, None] * self.terms.outstanding()[self.factors.rows, : self.longest]

    @cached_property
    def cash(self) -> Floats:
        """Principal and mean coupons at lags 1, 2, …"""
        return np.bincount(self.bullet_tenors - 1, self.bullet_shares) + self.rates @ self.owed

    def _stable_at(self, log_gamma: float) -> bool:
        """Enough, at mean rates, for every disturbance to fade. With no negative coupon it is Φ < 1."""
        with np.errstate(over="ignore", invalid="ignore"):
            return bool(np.abs(self.cash) @ np.exp(-log_gamma * np.arange(1, self.longest + 1)) < 1 - 1e-9)

    @cached_property
    def cycle_growth(self) -> float:
        """The growth of the fastest cycle in issuance, which only negative coupons can put above β − 1."""
        if self.cash.min() >= 0:
            return -1.0
        if self.longest > _MAX_ROOTS:
            raise TooLarge
        roots = np.roots(np.concatenate([[1.0], -self.cash]))
        return float(np.abs(roots[np.abs(np.angle(roots)) > 1e-9]).max(initial=0)) - 1

    @cached_property
    def own_growth(self) -> float:
        """How fast a disturbance grows at mean rates."""
        return max(formulas.own_growth(self.terms), self.cycle_growth)

    def growth_from_persistence(self, moment: int) -> float:
        """About what persistence adds to the critical growth of the mean (moment 1) or the variance (2)."""
        faster = np.array([0.0, 0.05, 0.2, 1.0, 20.0])[:, None] / self.terms.per_year
        held = self.owed.T * np.exp(-(math.log(self.gamma) + faster) * np.arange(self.longest))[..., None]
        weights = held.sum(axis=1)
        return moment * self.factors.growth_from_persistence(weights / weights.sum(axis=1, keepdims=True))

    def clearly_exists(self, moment: int) -> bool:
        """Whether debt is stable even after twice `growth_from_persistence` is taken from growth."""
        return self._stable_at(math.log(self.gamma) - 2 * self.growth_from_persistence(moment))

    def near_critical(self, moment: int) -> UnitCashFlows:
        """The same cash flows at a growth rate near the critical one, but safely above debt's own."""
        per_year = self.terms.per_year
        return self.at(
            self.own_growth + min(self.growth_from_persistence(moment), 0.2 / per_year) + _CLEARANCE / per_year
        )

    def reference(self, moment: int) -> UnitCashFlows:
        """Cash flows like these, but stable at mean rates, from which to build a preconditioner."""
        return self if self._stable_at(math.log(self.gamma)) else self.near_critical(moment)

    def at(self, growth: float) -> UnitCashFlows:
        """The same cash flows against another growth rate, per period."""
        return UnitCashFlows(self.terms.with_growth(growth), self.factors)
