"""What is assumed of floating, indexed and foreign debt, for which the histories have no yields."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
import pandas as pd

from xldebt.core.drivers import Index
from xldebt.core.labels import split_kind
from xldebt.portfolio.kinds import BILL, FIXED, FLOATING, INFLATION
from xldebt.portfolio.portfolio import Portfolio
from xldebt.tabular import dates
from xldebt.types import Floats

ROUND_RATE = 0.03
LOW_INFLATION, MOST_REAL_GROWTH = 0.02, 0.05
_INFLATION_VOLATILITY, _INFLATION_PERSISTENCE, _CURRENCY_VOLATILITY = 0.012, 0.6, 0.1
_LONGEST_LOAN = 50  # years


class Assumed(NamedTuple):
    rate: float
    reason: str


def inflation(growth: float) -> float:
    """Low, unless that would leave too much of nominal growth to be real."""
    return max(LOW_INFLATION, (1 + growth) / (1 + MOST_REAL_GROWTH) - 1)


def index_for(kind: str, growth: float) -> tuple[Index, str]:
    """Prices or an exchange rate, and the reason for its growth. A currency keeps its purchasing power."""
    if kind == INFLATION:
        reason = f"the larger of {LOW_INFLATION:.0%}, and nominal growth less real growth of {MOST_REAL_GROWTH:.0%}"
        return Index(
            kind, inflation(growth), volatility=_INFLATION_VOLATILITY, persistence=_INFLATION_PERSISTENCE
        ), reason
    reason = f"inflation of {inflation(growth):.1%} at home, against {LOW_INFLATION:.0%} abroad"
    return Index(kind, (1 + inflation(growth)) / (1 + LOW_INFLATION) - 1, volatility=_CURRENCY_VOLATILITY), reason


def is_foreign(kind: str) -> bool:
    return split_kind(kind)[0] not in (BILL, FIXED, INFLATION)


def row_kinds(portfolio: Portfolio) -> pd.Series:
    """Each security's kind as a row of a scenario names it."""
    table = portfolio.table
    kinds = table["kind"].replace(BILL, FIXED)
    return kinds.where(~table["floating"] | (kinds == FLOATING), kinds + f" {FLOATING}")


def years_left(portfolio: Portfolio) -> Floats:
    """For each line. A schedule's falls due over a year, and so counts at the middle of it."""
    today, table = np.datetime64(portfolio.as_of), portfolio.table
    ends = ("accrues_from", "maturity") if portfolio.scheduled else ("maturity",)
    return np.mean([dates.years_between(today, table[end].to_numpy()) for end in ends], axis=0)


def loan_tenor(portfolio: Portfolio, kind: str) -> float:
    """That of new loans with no grace period, whose stock then has about the time to maturity of today's."""
    held = (row_kinds(portfolio) == kind).to_numpy()
    left = np.average(years_left(portfolio)[held], weights=portfolio.table["amount"][held])
    return float(np.clip(round(3 * left), 2, _LONGEST_LOAN))


def _average_interest(portfolio: Portfolio | None, kind: str) -> float | None:
    """A bond list's mean coupon, or all of a schedule's interest over all the time for which its debt is owed."""
    if portfolio is None:
        return None
    table, held = portfolio.table, (row_kinds(portfolio) == kind).to_numpy()
    if portfolio.scheduled:
        interest, owed = table["interest"], table["amount"] * years_left(portfolio)
    else:
        interest, owed = table["coupon"] * table["amount"], table["amount"]
        held = held & (table["coupon"] > 0).to_numpy()
    return float(interest[held].sum() / owed[held].sum()) if interest[held].sum() > 0 and owed[held].sum() else None


def foreign_yield(portfolio: Portfolio | None, kind: str, is_issued: bool) -> Assumed:
    """The home curve says nothing of it. A row that is not issued is only the base rate of floaters."""
    if is_issued and (rate := _average_interest(portfolio, kind)) is not None:
        return Assumed(rate, f"the average interest rate of the fixed-rate {kind} debt outstanding")
    return Assumed(ROUND_RATE, "a round figure")


def spread(portfolio: Portfolio | None, kind: str) -> Assumed:
    """A schedule gives no spreads, so a foreign one is what it pays beyond the assumed base rate."""
    if portfolio is not None and not portfolio.scheduled and len(held := portfolio.table[row_kinds(portfolio) == kind]):
        return Assumed(
            float(np.average(held["spread"], weights=held["amount"])), "the average of the floaters outstanding"
        )
    if is_foreign(kind) and (rate := _average_interest(portfolio, kind)) is not None:
        return Assumed(rate - ROUND_RATE, f"what the floaters outstanding pay beyond {ROUND_RATE:.0%}")
    return Assumed(0.0, "zero")
