"""What one unit of each new instrument pays in a projection, step by step after its issue."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from xldebt.core.labels import FIXED, split_kind
from xldebt.core.scenario import Scenario, terms
from xldebt.types import Flags, Floats

DURATION_YIELD = 0.04  # durations are those of par bonds at this yield, unless another is named
_GRANT_DISCOUNT, _CONCESSIONAL = 0.05, 0.35  # the IMF's discount rate, and its least grant element


class YieldCurves(NamedTuple):
    """Which rows of the issuance table lie on a yield curve. Keys are indices' names, and "fixed" for home."""

    rows: dict[str, list[int]]  # shortest first: one fixed-rate bullet for each tenor
    short_rows: dict[str, int]  # the row that gives the short rate, where there is one


def yield_curves(scenario: Scenario) -> YieldCurves:
    """Of two rows that are alike, the first is on the curve. The short rate is that of a bullet of a year or less.

    A longer bond will not do for it, since most of what that yields beyond the short rate may be a credit spread.
    """
    model = terms(scenario)
    by_tenor: dict[str, dict[int, int]] = {}
    for row, (kind, periods) in enumerate(zip(scenario.kinds, model.tenors.tolist(), strict=True)):
        if not model.floating[row] and row not in model.grace:
            by_tenor.setdefault(kind, {}).setdefault(periods, row)
    rows = {index: [curve[periods] for periods in sorted(curve)] for index, curve in by_tenor.items()}
    short_rows = {index: rows[index][0] for index, curve in by_tenor.items() if min(curve) <= scenario.periods_per_year}
    return YieldCurves(rows, short_rows)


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
    curves: YieldCurves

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
        """The rows that make up a currency's yield curve, shortest first."""
        return list(self.curves.rows.get(index, ()))

    def short_row(self, index: str) -> int | None:
        """The row that gives a currency's short rate, if there is one."""
        return self.curves.short_rows.get(index)


def concessional(scenario: Scenario, instruments: Instruments) -> Flags:
    """The foreign fixed-rate loans whose terms a lender sets far below any market's."""
    payments = instruments.principal + instruments.interest * np.array(scenario.rates)[:, None] / instruments.per_year
    present_value = payments @ (1 + _GRANT_DISCOUNT) ** (-np.arange(payments.shape[1]) / instruments.per_year)
    return instruments.loans & instruments.foreign & ~instruments.floating & (1 - present_value >= _CONCESSIONAL)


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
        for period in maturities:
            due = period * substeps
            principal[row, due] = 1 / len(maturities)
            if model.floating[row]:
                every = 1
            elif bills[row]:
                every = due
            else:
                every = coupon_steps
            lags = np.arange(due, 0, -every)
            interest[row, lags] += np.minimum(lags, every) / len(maturities)
    return Instruments(
        per_year,
        coupon_steps,
        indices,
        model.floating,
        bills,
        loans,
        foreign,
        principal,
        interest,
        yield_curves(scenario),
    )
