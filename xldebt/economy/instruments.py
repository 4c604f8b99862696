"""What one unit of each new instrument pays in a projection, step by step after its issue."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from xldebt.core.labels import FIXED, split_kind
from xldebt.core.scenario import Scenario, terms
from xldebt.types import Flags, Floats

DURATION_YIELD = 0.04  # durations are those of par bonds at this yield, unless another is named


@dataclass(frozen=True, eq=False)
class Instruments:
    """The rows of the issuance table. Each table is rows × lags, where lag 0 is the step of issue."""

    per_year: int  # steps
    coupon_steps: int  # between two coupons of a bond
    indices: tuple[str, ...]  # what each row's principal follows: an index's name, or "fixed"
    floating: Flags
    bills: Flags  # up to a year, and paying all interest at maturity
    loans: Flags
    foreign: Flags
    principal: Floats  # repaid
    interest: Floats  # paid, in multiples of the rate per step

    @property
    def outstanding(self) -> Floats:
        """The principal that is left after each step."""
        return self.principal[:, ::-1].cumsum(axis=1)[:, ::-1] - self.principal

    @property
    def lives(self) -> Floats:
        """Years until a new issue's principal is repaid, on average: a bullet's tenor."""
        return self.principal @ np.arange(self.principal.shape[1]) / self.per_year

    @property
    def ten_year_equivalents(self) -> Floats:
        """The duration that is left after each step, over that of a new 10-year bond. A floater has none."""
        annuity = duration_share(np.arange(self.principal.shape[1]) / self.per_year)
        left = [np.convolve(row[::-1], annuity)[: len(row)][::-1] for row in self.principal]
        return np.array(left) * ~self.floating[:, None]

    def bullets(self, index: str = FIXED) -> list[int]:
        """The rows that make up a currency's yield curve, shortest first: one fixed-rate bullet for each tenor."""
        plain = ~self.floating & ~self.loans & (np.array(self.indices) == index)
        by_life = {life: row for row, life in reversed(list(enumerate(self.lives))) if plain[row]}
        return [by_life[life] for life in sorted(by_life)]

    def short_row(self, index: str) -> int | None:
        """The row that gives a currency's short rate: its shortest bullet, if that is of a year or less.

        A longer bond will not do, since most of what it yields beyond the short rate may be a credit spread.
        """
        return next((row for row in self.bullets(index) if self.lives[row] <= 1), None)


def duration_share(years: Floats, at_yield: float = DURATION_YIELD) -> Floats:
    """The duration of par bonds of these tenors, over that of a 10-year bond."""
    return np.expm1(-at_yield * years) / np.expm1(-at_yield * 10)


def interpolation_weights(tenor: float, tenors: Sequence[float] | Floats) -> Floats:
    """The weight of each of `tenors` in a straight line to `tenor`. Beyond the ends, the nearest has it all."""
    return np.array([np.interp(tenor, tenors, unit) for unit in np.eye(len(tenors))])


def instruments_of(scenario: Scenario, per_year: int, coupons_per_year: int) -> Instruments:
    """The scenario's rows in a projection of `per_year` steps a year.

    Coupon dates step back from maturity, so the first coupon may be short. A floater pays in every step.
    """
    model, substeps = terms(scenario), per_year // scenario.periods_per_year
    indices = tuple(split_kind(kind)[0] for kind in scenario.kinds)
    foreign = np.isin(indices, [index.name for index in scenario.indices if index.foreign])
    loans = np.array([row in model.grace for row in range(len(indices))])
    bills = (np.array(scenario.tenors) <= 1) & ~model.floating & ~loans & (foreign | (model.index < 0))
    coupon_steps = max(1, per_year // coupons_per_year)
    principal, interest = np.zeros((2, len(indices), model.tenors.max() * substeps + 1))
    for row in range(len(indices)):
        maturities = model.maturities(row)
        for due in (period * substeps for period in maturities):
            principal[row, due] = 1 / len(maturities)
            every = 1 if model.floating[row] else due if bills[row] else coupon_steps
            lags = np.arange(due, 0, -every)
            interest[row, lags] += np.minimum(lags, every) / len(maturities)
    return Instruments(per_year, coupon_steps, indices, model.floating, bills, loans, foreign, principal, interest)
