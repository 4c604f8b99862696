"""The paper's closed forms."""

from __future__ import annotations

from xldebt import SteadyState, steady_state
from xldebt.long_run import formulas
from xldebt_udfs.cells import Cells, Spill, along, column, finite
from xldebt_udfs.declare import with_arguments_of, worksheet_function
from xldebt_udfs.inputs import NO_RATES, annual_terms, scenario

_SHOCKS = "tenors shares rates growth deficit rate_vols deficit_vol correlation"


def _steady_state(
    tenors: Cells,
    shares: Cells,
    rates: Cells,
    growth: Cells,
    deficit: Cells = None,
    rate_vols: Cells = None,
    deficit_vol: Cells = None,
    correlation: Cells = None,
    grace: Cells = None,
) -> SteadyState:
    given = scenario(tenors, shares, rates, growth, deficit, rate_vols, deficit_vol, correlation, grace=grace)
    return steady_state(given)


@worksheet_function()
def XD_PHI(
    tenors: Cells, shares: Cells, rates: Cells, growth: Cells, index_growth: Cells = None, grace: Cells = None
) -> float:
    """The feedback Phi: the later borrowing that one unit borrowed causes. Below 1, debt settles."""
    return 1 - formulas.headroom(annual_terms(tenors, shares, rates, growth, index_growth, grace))


@worksheet_function()
def XD_WAC(
    tenors: Cells, shares: Cells, rates: Cells, growth: Cells, index_growth: Cells = None, grace: Cells = None
) -> float:
    """The weighted average cost of the long-run debt stock, with indexation counted as cost."""
    return formulas.wac(annual_terms(tenors, shares, rates, growth, index_growth, grace))


@worksheet_function()
def XD_THETA1(tenors: Cells, shares: Cells, growth: Cells, index_growth: Cells = None, grace: Cells = None) -> float:
    """Rollover: the share of the long-run debt stock that falls due within a year."""
    return formulas.rollover(annual_terms(tenors, shares, NO_RATES, growth, index_growth, grace))


@worksheet_function(spills=True)
def XD_LADDER(tenors: Cells, shares: Cells, growth: Cells, index_growth: Cells = None, grace: Cells = None) -> Spill:
    """The share of the long-run debt stock due in year 1, 2 and so on, as a column."""
    return column(formulas.ladder(annual_terms(tenors, shares, NO_RATES, growth, index_growth, grace)))


@worksheet_function(example=_SHOCKS)
@with_arguments_of(_steady_state)
def XD_EQ(steady: SteadyState) -> float:
    """The paper's long-run debt E(Q), net of growth. It exists only when Phi is below 1."""
    return steady.eq


@worksheet_function(example=_SHOCKS)
@with_arguments_of(_steady_state)
def XD_EI(steady: SteadyState) -> float:
    """The paper's long-run yearly interest E(I), net of growth. It exists only when Phi is below 1."""
    return steady.ei


@worksheet_function(example=_SHOCKS)
@with_arguments_of(_steady_state)
def XD_COST_RATIO(steady: SteadyState) -> float:
    """The paper's E(I)/E(Q): long-run interest per unit of debt."""
    return steady.cost_ratio


@worksheet_function()
def XD_HALF_LIFE(tenors: Cells, shares: Cells, rates: Cells, growth: Cells, grace: Cells = None) -> float:
    """The years in which a disturbance to debt halves. It exists only when Phi is below 1."""
    return finite(steady_state(scenario(tenors, shares, rates, growth, grace=grace)).half_life)


@worksheet_function()
def XD_AVERAGE_MATURITY(
    tenors: Cells, shares: Cells, growth: Cells, index_growth: Cells = None, grace: Cells = None
) -> float:
    """The long-run debt stock's average time to maturity, in years."""
    return formulas.average_maturity(annual_terms(tenors, shares, NO_RATES, growth, index_growth, grace))


@worksheet_function(spills=True)
def XD_STOCK_SHARES(
    tenors: Cells, shares: Cells, growth: Cells, index_growth: Cells = None, grace: Cells = None
) -> Spill:
    """Each tenor's share of the long-run debt stock, from its share of issuance."""
    return along(tenors, annual_terms(tenors, shares, NO_RATES, growth, index_growth, grace).weights)


@worksheet_function(spills=True)
def XD_ISSUANCE_SHARES(
    tenors: Cells, stock_shares: Cells, growth: Cells, index_growth: Cells = None, grace: Cells = None
) -> Spill:
    """The shares of issuance that lead to these shares of the stock: the inverse of XD_STOCK_SHARES."""
    target = annual_terms(tenors, stock_shares, NO_RATES, growth, index_growth, grace, "stock_shares")
    return along(tenors, target.issuance_for(target.shares))
