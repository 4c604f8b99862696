"""The long run of a scenario by the paper's formulas, in annual terms."""

from __future__ import annotations

import math
from dataclasses import replace
from functools import cached_property
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from xldebt import plots
from xldebt.core.drivers import AR1
from xldebt.core.process import rate_volatilities
from xldebt.core.scenario import Scenario, check_scenario, process, terms
from xldebt.core.terms import Terms, per_annum
from xldebt.errors import NoLongRunValue, if_it_exists
from xldebt.long_run import formulas
from xldebt.long_run.steady_measures import MEASURES
from xldebt.types import Floats

if TYPE_CHECKING:
    import pandas as pd


class InterestDriven(NamedTuple):
    """Where debt goes when Φ ≥ 1: it grows by the factor `beta` a year, with this WAC and θ₁.

    Attributes:
        beta: The factor by which debt grows each year.
        wac: Its weighted average cost a year.
        theta1: The share of it that is due within a year.
    """

    beta: float
    wac: float
    theta1: float


def deficit_covariances(scenario: Scenario) -> Floats:
    """Σ_j per period: the covariance of each row's rate shock with the deficit's."""
    drivers = scenario.drivers
    if isinstance(drivers, AR1) and drivers.matrix is None and scenario.periods_per_year == 1:
        # The paper's ρ ς σ_j, which is exactly zero where ρ is. The process would give it with rounding.
        return np.array(rate_volatilities(drivers, scenario.kinds)) * (drivers.correlation * drivers.deficit_vol)
    in_periods = process(scenario)
    return in_periods.shock_covariance[in_periods.order.deficit, in_periods.order.rates]


def by_year(per_period: Floats, per_year: int) -> Floats:
    """Sum the last axis over whole years."""
    return np.add.reduceat(per_period, np.arange(0, per_period.shape[-1], per_year), axis=-1)


class SteadyState:
    """The result of `steady_state`. Levels raise `NoLongRunValue` when Φ ≥ 1.

    Attributes:
        scenario: The scenario whose long run this is.
    """

    def __init__(self, scenario: Scenario) -> None:
        self.scenario = scenario
        self._terms: Terms = terms(scenario)
        self._per_year = scenario.periods_per_year

    @property
    def phi(self) -> float:
        """Φ, the feedback: the later borrowing that one unit borrowed causes, net of growth."""
        return 1 - formulas.headroom(self._terms)

    @property
    def deficit_driven(self) -> bool:
        """Whether Φ < 1, so that the paper's levels exist."""
        return formulas.headroom(self._terms) > 0

    @property
    def phi_absolute(self) -> float:
        """Φ at E|r|, the paper's condition for ergodicity."""
        table, drivers = self._terms, process(self.scenario)
        paid = np.eye(len(table.tenors))  # coupons × the rates that make them up
        paid[table.floating, table.floats_on[table.floating]] = 1
        variances = np.diag(paid @ drivers.covariance[drivers.order.rates, drivers.order.rates] @ paid.T)
        coupons = formulas.mean_absolute(table.coupons, np.sqrt(np.abs(variances)))
        return 1 - formulas.headroom(replace(table, coupons=coupons))

    @property
    def theta1(self) -> float:
        """θ₁ = Σ w τ: the share of debt due within a year."""
        return formulas.rollover(self._terms)

    @property
    def wac(self) -> float:
        """WAC = Σ w r, with the indexation of indexed rows counted as cost."""
        return self._per_year * formulas.wac(self._terms)

    @cached_property
    def _levels(self) -> formulas.Levels:
        return formulas.levels(self._terms, deficit_covariances(self.scenario))

    @property
    def issuance(self) -> float:
        """N: gross issuance a year. A bill counts each time that it is issued."""
        return self._per_year * self._levels.issuance

    @property
    def eq(self) -> float:
        """The paper's E(Q): debt after a period's issuance."""
        return self._levels.debt

    @property
    def ei(self) -> float:
        """The paper's E(I): next period's cash coupons, at an annual rate."""
        return self._per_year * self._levels.interest

    @property
    def accrued_cost(self) -> float:
        """E(I) and the indexation of principal."""
        return self._per_year * self._levels.accrued

    @property
    def cost_ratio(self) -> float:
        """E(I)/E(Q), with indexation counted as cost."""
        return formulas.cost_ratio(self.accrued_cost, self.eq)

    @property
    def issuance_shares(self) -> Floats:
        """f: each row's share of gross issuance."""
        return self._terms.shares.copy()

    @property
    def stock_shares(self) -> Floats:
        """w: each row's share of the stock."""
        return self._terms.weights

    @property
    def ladder(self) -> Floats:
        """θ_j: the share of debt due in year 1, 2, …"""
        return by_year(formulas.ladder(self._terms), self._per_year)

    @property
    def principal_ladder(self) -> Floats:
        """Expected principal due in year 1, 2, …, at today's index levels."""
        return self.eq * self.ladder

    @property
    def coupon_ladder(self) -> Floats:
        """Expected coupons due in year 1, 2, … on the debt outstanding, with expected indexation."""
        table, covariances = self._terms, deficit_covariances(self.scenario)
        running = table.ladders()[:, ::-1].cumsum(axis=1)[:, ::-1]
        uplift = (1 + table.index_growth[:, None]) ** np.arange(1, running.shape[1] + 1)
        coupons = (self._levels.issuance * table.coupons + covariances) @ (running * uplift)
        coupons[0] += table.shares @ formulas.first_coupon_covariances(table, covariances)
        return by_year(coupons, self._per_year)

    @property
    def new_issue_maturity(self) -> float:
        """Σ f j: the mean life of new debt, in years. Each instalment of a loan counts to its own date."""
        return float(self._terms.shares @ self._terms.lives) / self._per_year

    @property
    def average_maturity(self) -> float:
        """Σ j θ_j: the stock's average time to maturity, in years."""
        return formulas.average_maturity(self._terms) / self._per_year

    @property
    def average_refixing(self) -> float:
        """The stock's average time to refixing, in years. A floater refixes after one period."""
        held = self._terms.ladders()
        periods = np.where(self._terms.floating[:, None], 1, np.arange(1, held.shape[1] + 1))
        return float(np.average(periods, weights=held)) / self._per_year

    @property
    def refixing_share(self) -> float:
        """The share of debt that floats or falls due within a year."""
        return float(self._terms.weights @ self._terms.refixing)

    @property
    def fixed_share(self) -> float:
        """The share of the stock in fixed-rate nominal debt, bills included."""
        return float(self.stock_shares[~self._terms.floating & (self._terms.index < 0)].sum())

    @property
    def floating_share(self) -> float:
        """The share of the stock in floaters in the home currency. Foreign floaters count as foreign."""
        return float(self.stock_shares[self._terms.floating & (self._terms.index < 0)].sum())

    def _share_on_indices(self, foreign: bool) -> float:
        chosen = [at for at, index in enumerate(self.scenario.indices) if index.foreign == foreign]
        return float(self.stock_shares[np.isin(self._terms.index, chosen)].sum())

    @property
    def indexed_share(self) -> float:
        """The share of the stock indexed to prices."""
        return self._share_on_indices(foreign=False)

    @property
    def foreign_share(self) -> float:
        """The share of the stock in foreign currencies, at fixed or floating rates."""
        return self._share_on_indices(foreign=True)

    @cached_property
    def _own_growth(self) -> float:
        return formulas.own_growth(self._terms)

    @property
    def beta(self) -> float:
        """β, where Φ(β) = 1: the yearly factor by which debt would grow with no deficit."""
        return 1 + per_annum(self._own_growth, self._per_year)

    @property
    def half_life(self) -> float:
        """ln ½ / ln(β/γ): the years in which a disturbance to debt halves."""
        shrink = math.log(self.beta) - math.log1p(self.scenario.growth)
        if not self.deficit_driven or shrink >= 0:
            raise NoLongRunValue(f"Phi is {self.phi:.4f}, not below 1, so a disturbance never fades")
        return math.log(0.5) / shrink

    @property
    def interest_driven(self) -> InterestDriven | None:
        """The formulas at γ = β, which describe the debt when Φ ≥ 1. None when Φ < 1."""
        if self.deficit_driven:
            return None
        at_beta = self._terms.with_growth(self._own_growth)
        return InterestDriven(self.beta, self._per_year * self._own_growth, formulas.rollover(at_beta))

    def at_own_growth(self) -> SteadyState:
        """The same issuance at γ = β, whose ladder and indicators describe the debt when Φ ≥ 1."""
        shares = self._terms.shares.tolist()
        return SteadyState(self.scenario.replace(growth=self.beta - 1, shares=shares, shares_of="issuance"))

    def to_dict(self) -> dict[str, float | None]:
        """Every single figure by name, with None where it does not exist."""
        return {name: if_it_exists(getattr, self, name) for name in MEASURES}

    def to_series(self) -> pd.Series:
        """`to_dict` as a pandas Series."""
        import pandas as pd

        return pd.Series(self.to_dict(), dtype=float)

    def plot(self) -> Any:
        """Draw the maturity ladder. Needs matplotlib, and returns its axes."""
        return plots.steady_state(self)

    def __repr__(self) -> str:
        shown = {name: "none" if value is None else f"{value:.6g}" for name, value in self.to_dict().items()}
        return "\n".join(f"{name:<20}{text:<13}{MEASURES[name].meaning}" for name, text in shown.items())


def steady_state(scenario: Scenario) -> SteadyState:
    """Where the debt settles if the issuance mix is kept for ever, by the paper's closed forms.

    Amounts are net of growth, in the unit of the scenario's deficit. Mean debt and interest are the model's true
    means only when rates have no persistence; `exact_moments` allows for it.

    Args:
        scenario: The issuance mix and the economy, as a `Scenario`.

    Returns:
        A `SteadyState`, with each measure as an attribute. A level raises `NoLongRunValue` when debt outgrows the
        economy (Φ ≥ 1).

    Example:
        >>> long_run = xd.steady_state(xd.baseline())
        >>> round(long_run.phi, 4), round(long_run.theta1, 4), round(long_run.eq, 2)
        (0.9061, 0.3492, 26.79)
    """
    return SteadyState(check_scenario(scenario))
