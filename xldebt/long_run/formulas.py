"""The paper's closed forms, per period, as pure functions of the terms."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from xldebt import values
from xldebt.core.terms import Terms
from xldebt.errors import InputError, NoLongRunValue
from xldebt.types import Floats


class Levels(NamedTuple):
    issuance: float  # N
    debt: float  # E(Q)
    interest: float  # E(I): next period's cash coupons
    accrued: float  # those coupons and next period's indexation of principal


def headroom(terms: Terms) -> float:
    """1 − Φ = Σ f A (g − cost)/γ, in a form that is exactly 0 when every cost equals growth."""
    return float((terms.shares * terms.stock) @ (terms.growth - terms.costs)) / (1 + terms.growth)


def wac(terms: Terms) -> float:
    """WAC = Σ w cost."""
    return float(terms.weights @ terms.costs)


def rollover(terms: Terms) -> float:
    """θ₁ = Σ w τ."""
    return float(terms.weights @ terms.due)


def ladder(terms: Terms) -> Floats:
    """θ_j: the share of the stock that is due in period 1, 2, …"""
    due = terms.ladders().sum(axis=0)
    return due / due.sum()


def average_maturity(terms: Terms) -> float:
    """Σ j θ_j, in periods."""
    return float(ladder(terms) @ np.arange(1, terms.tenors.max() + 1))


def cost_ratio(cost: float, debt: float) -> float:
    """Mean cost over mean debt."""
    if debt == 0:
        raise NoLongRunValue("with no deficit the long-run debt is zero, so it has no cost ratio")
    return cost / debt


def first_coupon_covariances(terms: Terms, covariances: Floats) -> Floats:
    """What a floater's first coupon adds to Σ_j: it pays the short rate of the period in which it was issued."""
    return (1 + terms.index_growth) * terms.of_base_rates(covariances)


def levels(terms: Terms, covariances: Floats) -> Levels:
    """N = (D + Σ f A Σ_j/γ)/(1 − Φ), E(Q) = N Σ f A and E(I) = Σ f A (N r + Σ_j).

    `covariances` holds Σ_j, between the shocks to each row's rate and to the deficit. A floater also meets
    the short rate's, but only in its first coupon.
    """
    room = headroom(terms)
    if room <= 0:
        raise NoLongRunValue(
            f"Phi is {1 - room:.4f}, not below 1: interest outruns growth, so debt has no long-run level"
        )
    held = terms.shares * terms.stock
    paying = held * (1 + terms.index_growth)
    correction = float(paying @ covariances)
    if terms.floating.any():
        correction += float(terms.shares @ first_coupon_covariances(terms, covariances))
    issuance = (terms.deficit + correction / (1 + terms.growth)) / room
    interest = issuance * float(paying @ terms.coupons) + correction
    uplift = issuance * float(held @ terms.index_growth)
    return Levels(issuance, issuance * float(held.sum()), interest, interest + uplift)


def own_growth(terms: Terms) -> float:
    """β − 1, where Φ(β) = 1: how fast debt grows with no deficit.

    It equals WAC at β, so it lies between the cheapest and the dearest row. Bisection here spares a button
    the import of scipy.optimize.
    """
    costs = terms.costs[terms.shares > 0]
    low, high = float(costs.min()), float(costs.max())
    while high - low > 1e-15:
        middle = (low + high) / 2
        low, high = (low, middle) if headroom(terms.with_growth(middle)) > 0 else (middle, high)
    return (low + high) / 2


def mean_absolute(mean: Floats, sds: Floats) -> Floats:
    """E|r| for a normal r."""

    def folded(m: float, s: float) -> float:
        if s == 0:
            return abs(m)
        scaled = m / (s * math.sqrt(2))
        return s * math.sqrt(2 / math.pi) * math.exp(-scaled * scaled) + m * math.erf(scaled)

    return np.array([folded(m, s) for m, s in zip(mean.tolist(), sds.tolist(), strict=True)])


def belly_tenor(growth: float, max_rollover: float) -> float:
    """The one tenor, in years, at which exactly a given share of the debt falls due each year.

    It is the paper's j* = ln(1 + g/R)/ln(1 + g).

    Args:
        growth: The yearly growth of nominal GDP, g, as a fraction.
        max_rollover: The share of the debt that may fall due within a year, R, as a fraction.

    Example:
        >>> round(xd.belly_tenor(0.08, 0.3), 2)
        3.07
    """
    growth = values.rate(growth, "growth")
    cap = values.fraction(values.positive(max_rollover, "max_rollover"), "max_rollover")
    if growth <= -cap:
        raise InputError("max_rollover", f"with growth of {growth:.2%}, every tenor rolls more than {cap:.2%}")
    return 1 / cap if growth == 0 else math.log1p(growth / cap) / math.log1p(growth)
