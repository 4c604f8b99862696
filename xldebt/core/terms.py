"""The issuance table in model periods, and what one unit issued of each row adds to the steady stock."""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from xldebt.types import Flags, Floats, Ints


def per_period(annual_growth: float, per_year: int) -> float:
    """(1 + g)^(1/p) − 1."""
    return annual_growth if per_year == 1 else math.expm1(math.log1p(annual_growth) / per_year)


def per_annum(period_growth: float, per_year: int) -> float:
    """(1 + g)^p − 1."""
    return period_growth if per_year == 1 else math.expm1(math.log1p(period_growth) * per_year)


def annuity(periods: Ints | Floats, log_z: Floats | float) -> Floats:
    """1 + z + … + z^(periods − 1), with no loss of digits as z → 1."""
    nudged = log_z + np.copysign(1e-100, log_z)  # so that z = 1 gives the limit, not 0/0
    return np.expm1(periods * nudged) / np.expm1(nudged)


@dataclass(frozen=True, eq=False)
class Terms:
    """Arrays with one entry per row. Rates, growth and the deficit are per period, and are not checked."""

    tenors: Ints  # j
    shares: Floats  # f: always of gross issuance
    coupons: Floats  # mean c; for a floater, the short rate plus its spread
    index_growth: Floats  # mean π; 0 for a nominal bond
    growth: float  # g
    deficit: float  # D
    per_year: int
    index: Ints  # position among the scenario's indices; -1 for a nominal bond in the home currency
    floats_on: Ints  # the row whose rate a floater pays: the one-period row on the same index; -1 for a fixed rate
    grace: Mapping[int, int] = field(default_factory=dict)  # by row, for loans only: periods with no repayment

    @property
    def floating(self) -> Flags:
        return self.floats_on >= 0

    @property
    def short_row(self) -> int | None:
        """The one-period fixed row in the home currency, if there is one."""
        rows = np.flatnonzero((self.tenors == 1) & (self.index < 0) & ~self.floating)
        return int(rows[0]) if len(rows) else None

    def maturities(self, row: int) -> range:
        """The periods after issue in which a row repays equal parts. A bullet has one; a loan is a bundle of them."""
        tenor = int(self.tenors[row])
        return range(self.grace.get(row, tenor - 1) + 1, tenor + 1)

    def over_bullets(self, of_bullets: Callable[[Ints, Floats], Floats]) -> Floats:
        """A function of bullets' tenors and ln z, for each row. A loan takes the mean over its bundle."""
        log_z = self.log_z
        result = of_bullets(self.tenors, log_z)
        for row in self.grace:
            result[row] = of_bullets(np.array(self.maturities(row)), log_z[[row]]).mean(axis=0)
        return result

    def repayments(self) -> Floats:
        """Rows × lags: entry s is the principal repaid s + 1 periods after issuing one unit, before indexation."""
        lags = np.arange(1, self.tenors.max() + 1)
        return self.over_bullets(lambda tenors, _: (tenors[:, None] == lags).astype(float))

    def outstanding(self) -> Floats:
        """Rows × lags: entry s is the principal still owed s periods after issuing one unit, before indexation."""
        lags = np.arange(self.tenors.max())
        return self.over_bullets(lambda tenors, _: (tenors[:, None] > lags).astype(float))

    @property
    def lives(self) -> Floats:
        """The mean number of periods until a new issue's principal is repaid: a bullet's tenor."""
        return self.over_bullets(lambda tenors, _: tenors.astype(float))

    @property
    def log_z(self) -> Floats:
        """ln z, where z = (1 + π)/γ is what a period does to a bond's size against the trend."""
        return np.log1p(self.index_growth) - math.log1p(self.growth)

    @cached_property
    def stock(self) -> Floats:
        """A = (1 − z^j)/(1 − z): the steady stock per unit issued each period."""
        return self.over_bullets(annuity)

    @property
    def costs(self) -> Floats:
        """(1 + c)(1 + π) − 1: coupon and indexation together."""
        return self.coupons + self.index_growth * (1 + self.coupons)

    @property
    def weights(self) -> Floats:
        """w ∝ f A: each row's share of the steady stock."""
        held = self.shares * self.stock
        return held / held.sum()

    @property
    def due(self) -> Floats:
        """τ: the part of each row's steady stock that falls due within a year."""

        def due_soon(tenors: Ints, log_z: Floats) -> Floats:
            soon = np.minimum(tenors, self.per_year)
            return np.exp((tenors - soon) * log_z) * annuity(soon, log_z)

        return self.over_bullets(due_soon) / self.stock

    @property
    def refixing(self) -> Floats:
        """The part of each row's steady stock whose rate is set anew within a year."""
        return np.where(self.floating, 1.0, self.due)

    def ladders(self) -> Floats:
        """Rows × periods to maturity: the steady stock per unit issued in all each period."""
        left = np.arange(1, self.tenors.max() + 1)

        def ladder(tenors: Ints, log_z: Floats) -> Floats:
            age = tenors[:, None] - left
            return np.where(age >= 0, np.exp(np.maximum(age, 0) * log_z[:, None]), 0)

        return self.shares[:, None] * self.over_bullets(ladder)

    def of_base_rates(self, by_row: Floats) -> Floats:
        """For each floater, the entry of the row that it floats on; 0 for the other rows."""
        return np.where(self.floating, by_row[self.floats_on], 0.0)

    def with_shares(self, shares: Floats) -> Terms:
        return replace(self, shares=shares)

    def with_growth(self, growth: float) -> Terms:
        return replace(self, growth=growth)

    def issuance_for(self, weights: Floats) -> Floats:
        """f ∝ w/A: the shares of issuance that give these shares of the stock, if the debt grows with the trend."""
        issued = weights / self.stock
        return issued / issued.sum()

    def for_stock(self, weights: Floats) -> Terms:
        """The terms whose issuance leads to these shares of the stock.

        Where their cost exceeds growth, debt grows at that cost, and A is taken there.
        """
        return self.with_shares(self.with_growth(max(self.growth, float(weights @ self.costs))).issuance_for(weights))
