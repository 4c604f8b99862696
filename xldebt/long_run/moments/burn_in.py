"""How long a simulation must run before its mean debt has forgotten where it started."""

from __future__ import annotations

import math
from collections.abc import Iterator
from itertools import chain, repeat

import numpy as np

from xldebt import values
from xldebt.core.scenario import Scenario, check_scenario, process, terms
from xldebt.errors import InputError, NoLongRunValue, if_it_exists
from xldebt.long_run.moments.expansion import Expansion
from xldebt.long_run.moments.factors import Numbers
from xldebt.long_run.moments.krylov import NotConverged
from xldebt.long_run.moments.means import deficit_covariances
from xldebt.long_run.moments.solver import MomentSolver
from xldebt.long_run.moments.unit_cashflows import UnitCashFlows
from xldebt.long_run.moments.work import CALL_COST, TooLarge
from xldebt.long_run.simulation.starting_debt import check_start, steady_ladders
from xldebt.long_run.steady import steady_state
from xldebt.numerics.stopping import checkpoint
from xldebt.types import Floats

_LIMIT = 1e9
_BROKEN = 1e30  # a gap that only a failed expansion gives
_MAX_HISTORY = 20_000_000  # numbers kept for the coupons that will stop


def burn_in(scenario: Scenario, start: str = "empty", *, tolerance: float = 0.01) -> int:
    """The years that a simulation needs before its mean debt has forgotten where it started.

    The mean is followed exactly where `exact_moments` can. Elsewhere the answer is an estimate, from the slower of
    the rates at which the debt and the drivers forget a shock.

    Args:
        scenario: The issuance mix and the economy, as a `Scenario`.
        start: "empty" (no debt) or "steady" (the steady state at mean rates), as in `simulate`.
        tolerance: How near mean debt must stay to its long-run mean, as a fraction of that mean.

    Raises:
        NoLongRunValue: There is no long-run mean.

    Example:
        >>> xd.burn_in(xd.baseline())
        133
    """
    start = check_start(start)
    tolerance = values.number(tolerance, "tolerance")
    if not 1e-6 <= tolerance < 1:
        raise InputError("tolerance", f"{tolerance:g} must be at least 1e-06 and below 1. Type 1% as 0.01")
    solver = MomentSolver(check_scenario(scenario), tolerance=min(tolerance / 100, 1e-4))
    try:
        converged = solver.means()
    except NoLongRunValue:
        if if_it_exists(solver.diverges, 1):
            raise
        return _approximate(scenario, start, tolerance)
    if converged.values[0] == 0:
        return 0
    path = _mean_debt(converged.expansion, solver.flows, *_starting_debt(scenario, start, solver.flows))
    gaps = (abs(debt / converged.values[0] - 1) for debt in path)
    periods = if_it_exists(_last_breach, gaps, solver, converged.expansion, tolerance)
    if periods is None:
        return _approximate(scenario, start, tolerance)
    return math.ceil(periods / scenario.periods_per_year)


def _approximate(scenario: Scenario, start: str, tolerance: float) -> int:
    years = steady_state(scenario).half_life * math.log(tolerance) / math.log(0.5)
    table, drivers = terms(scenario), process(scenario)
    positions = list(drivers.order.indices.values())
    issued = np.flatnonzero(table.shares > 0)
    used = [*issued, *(positions[index] for index in table.index[issued] if index >= 0)]
    used += [row for row in table.floats_on[issued] if row >= 0]
    moving = [driver for driver in used if drivers.covariance[driver, driver] > 0]
    if not moving:
        return 0 if start == "steady" else math.ceil(years)
    roots = np.diag(drivers.transition)[moving] if drivers.separate else np.linalg.eigvals(drivers.transition)
    persistence = float(np.abs(roots).max()) ** table.per_year
    if persistence > 0:
        years = max(years, math.log(tolerance) / math.log(persistence))
    return math.ceil(years)


def _starting_debt(scenario: Scenario, start: str, flows: UnitCashFlows) -> tuple[Floats, Floats]:
    """What it pays in periods 1, 2, … and what is left of it in periods 0, 1, …, against the trend."""
    principal, cash = np.zeros((2, flows.longest))
    if start == "steady":
        for ladder in steady_ladders(scenario):
            principal += ladder.principal[: flows.longest]
            cash += (ladder.principal + ladder.coupons)[: flows.longest]
    discount = flows.gamma ** -np.arange(flows.longest + 1.0)
    return cash * discount[1:], np.append(principal[::-1].cumsum()[::-1], 0) * discount


def _at_zero(expansion: Expansion) -> Numbers:
    """The polynomials at x = 0: exp(−½ Lᵀ V L) applied to the unit, where L_k lowers factor k."""
    low, high, factor, weight = expansion.low, expansion.high, expansion.factor, expansion.weight
    result = term = expansion.unit()
    for pairs in range(1, expansion.order // 2 + 1):
        once = np.zeros((expansion.size, len(expansion.factors.decay)), term.dtype)
        once[high, factor] = weight * term[low]
        term = np.zeros_like(term)
        np.add.at(term, high, weight * (once @ expansion.factors.covariance)[low, factor] / (-2 * pairs))
        result = result + term
    return result


def _inflows(expansion: Expansion, flows: UnitCashFlows, old_cash: Floats) -> Iterator[Numbers]:
    """E[(D_t + what the starting debt pays) :x_t^α:] for t = 1, 2, …, from factors that are zero at t = 0."""
    at_zero, parts = _at_zero(expansion), expansion.factors.deficit
    lowering = expansion.lowering(deficit_covariances(expansion))
    # E[:x^α:], and E[:d x^α:] for each part d of the deficit, only decay from their values at the start.
    polynomials = np.array([at_zero, *(-(expansion.lowering(part.with_factors) @ at_zero) for part in parts)])
    decay = np.outer([1, *(part.decay for part in parts)], expansion.decay)
    weights = np.ones(len(decay))
    for cash in chain(old_cash, repeat(0.0)):
        polynomials *= decay
        weights[0] = flows.terms.deficit + cash
        yield weights @ polynomials + lowering @ polynomials[0]


def _mean_debt(expansion: Expansion, flows: UnitCashFlows, old_cash: Floats, old_debt: Floats) -> Iterator[float]:
    """E(Q_t) for t = 0, 1, …: the budget identity, stepped forward in E[N_t :x_t^α:]."""
    z, lags = expansion.decay / flows.gamma, flows.longest
    # The last periods' issues, and what each pays as a coupon, by row.
    issued = np.zeros((lags, expansion.size), z.dtype)
    paid = np.zeros((lags, len(flows.tenors), expansion.size), z.dtype)
    principal = z ** flows.bullet_tenors[:, None] * flows.bullet_shares[:, None]
    coupons, debt = np.zeros_like(z), 0.0
    yield float(old_debt[0])
    for period, source in enumerate(_inflows(expansion, flows, old_cash), 1):
        slots = (period - flows.bullet_tenors) % lags
        repaid = (principal * issued[slots]).sum(axis=0)
        moments = source + coupons + repaid
        new = expansion.with_rates(moments).T + flows.rates[:, None] * moments
        coupons = z * (coupons + flows.shares @ new - (principal * paid[slots, flows.bullet_rows]).sum(axis=0))
        paid[period % lags], issued[period % lags] = new, moments
        debt = debt / flows.gamma + (moments[0] - repaid[0]).real
        if period % lags == 0 and flows.gamma < 1:
            # Negative growth magnifies the rounding in running totals, so add them up afresh.
            ages = -np.arange(lags) % lags
            outstanding = flows.owed[:, ages]
            coupons = np.einsum("is,sb,sib->b", outstanding, z ** (ages[:, None] + 1), paid)
            debt = float(outstanding.sum(axis=0) * flows.gamma**-ages @ issued[:, 0].real)
        yield debt + old_debt[min(period, lags)]


def _last_breach(gaps: Iterator[float], solver: MomentSolver, expansion: Expansion, tolerance: float) -> int:
    """The first period from which the gap stays within the tolerance."""
    flows = solver.flows
    if flows.longest * len(flows.tenors) * expansion.size > _MAX_HISTORY:
        raise TooLarge
    steps = _LIMIT / (15 * CALL_COST + 12 * expansion.arithmetic * expansion.size * len(flows.bullet_tenors))
    # A gap can pass through zero or open late, so watch it for as long as the slowest part takes to fade.
    persistence = float(np.abs(flows.factors.decay).max(initial=0))
    slowest = max(persistence, (1 + flows.own_growth) / flows.gamma)
    watch = flows.longest + (2 / (1 - slowest) if slowest < 1 else 0)
    within = calm = 0
    for period, gap in enumerate(gaps):
        checkpoint()
        if not gap < _BROKEN:
            raise NotConverged
        if gap > tolerance:
            within = period + 1
        if gap > tolerance / 2:
            calm = period + 1
        if period >= calm + watch:
            return within
        if period > steps:
            break
    # Too slow to follow to the end. If every other part has faded, what is left shrinks by (1 + g*)/γ.
    slowest = (1 + solver.existence(1).critical().growth) / flows.gamma
    if slowest >= 1 or period < 3 * max(flows.longest, 1 / (1 - persistence)):
        raise TooLarge
    if gap <= tolerance:
        return within
    return period + math.ceil(math.log(tolerance / gap) / math.log(slowest))
