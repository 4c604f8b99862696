"""The cost and risk of any constant mix on one set of paths, with exact gradients.

The gradient over the paths comes from the accounts' backward pass. The price of size and the limits are worked out on
the path with no shocks, and their gradients by running it with a tiny imaginary step h in each weight. Since f(w + ih)
= f(w) + ih f′(w), the imaginary part of the result is the derivative, to the last digit.
"""

from __future__ import annotations

from functools import cached_property
from typing import NamedTuple

import numpy as np

from xldebt.core.scenario import terms
from xldebt.core.state import State
from xldebt.measure import Measure
from xldebt.numerics import runner
from xldebt.numerics.estimates import weights_over_years
from xldebt.projection.accounts.borrowing import Borrowing, IssuanceRule
from xldebt.projection.accounts.budget import FINANCING, TO_GDP, YearlyFigures
from xldebt.projection.accounts.market import Market
from xldebt.projection.measures import COST
from xldebt.projection.optimiser.mix_limits import MixLimits
from xldebt.projection.setting import Setting
from xldebt.projection.strategy import part_phased_in
from xldebt.types import Floats

_IMAGINARY_STEP = 1e-30
_SMALL_STEP = 1e-6


class Question(NamedTuple):
    """What is to be optimised. It is sent to other processes, which draw the paths themselves."""

    setting: Setting
    sampling: runner.Sampling
    risk: Measure
    level: float  # the fraction at which a tail begins
    over_years: tuple[int, ...] | None
    limits: MixLimits
    phase_in: float
    lean: float

    def market(self) -> Market:
        """The very paths that `project` takes, side by side."""
        economy, blocks = self.setting.economy(self.sampling.paths), self.setting.blocks(self.sampling)

        def joined(parts: list[Floats]) -> Floats:
            """A figure that is the same on all paths keeps its one column."""
            if all(part.shape[-1] == 1 < block.size for part, block in zip(parts, blocks, strict=True)):
                return parts[0]
            return np.concatenate(parts, axis=-1)

        def state(parts: tuple[State, ...]) -> State:
            fields = ("rates", "deficit", "growth")
            rates, deficit, growth = (joined([getattr(part, field) for part in parts]) for field in fields)
            indices = {name: joined([part.index_growth[name] for part in parts]) for name in parts[0].index_growth}
            return State(rates, deficit, growth, indices)

        return Market(self.setting.opening, map(state, zip(*map(economy.states, blocks), strict=True)))


class SimulatedMix:
    """One mix, given as shares of the long-run stock. Each figure is worked out when it is first asked for."""

    def __init__(self, question: Question, market: Market, weights: Floats) -> None:
        self.weights, self._question, self._market, self._setting = weights, question, market, question.setting
        self._today = terms(self._setting.scenario).shares
        self._phased = part_phased_in(self._setting.timeline, question.phase_in)
        self._shares, self._share_slopes = self._issuance_shares()

    def _issuance_shares(self) -> tuple[Floats, Floats]:
        """The shares of gross issuance, and how each (down) changes with each weight (across)."""
        model, weights, unit = terms(self._setting.scenario), self.weights, np.eye(len(self.weights))
        if self._setting.scenario.shares_of == "issuance":
            total = (weights / model.stock).sum()
            shares = weights / model.stock / total
            return shares, (unit - shares[:, None]) / (model.stock * total)
        below, at, above = (
            np.array([model.for_stock(moved / moved.sum()).shares for moved in weights + step * unit]).T
            for step in (-_SMALL_STEP, 0, _SMALL_STEP)
        )
        return at[:, 0], (above - below) / (2 * _SMALL_STEP)

    def _in_steps(self, shares: Floats) -> Floats:
        """Steps × rows × mixes: the shares as they are phased in from today's."""
        return self._today[:, None] + self._phased[:, None, None] * (shares - self._today[:, None])

    @cached_property
    def _complex_rule(self) -> IssuanceRule:
        """As many mixes as there are weights, each with the imaginary step in one of them, and its price of size."""
        shares = self._shares[:, None] + 1j * _IMAGINARY_STEP * self._share_slopes
        return self._setting.rules.with_price_of_size(IssuanceRule(self._in_steps(shares)))

    @cached_property
    def _years(self) -> YearlyFigures:
        extra, setting = self._complex_rule.extra_yields, self._setting
        rule = IssuanceRule(
            self._in_steps(self._shares[:, None]),
            lean=setting.rules.lean(self._question.lean),
            extra_yields=None if extra is None else extra[:, :, :1].real.copy(),
        )
        return YearlyFigures(Borrowing(self._market, setting.payments, rule))

    def _series_and_weights(self, measure: Measure) -> tuple[Floats, Floats]:
        """The measure's series by year and path, and the weights whose product with it is the measure."""
        series = self._years.flows[measure.series]
        chosen = self._setting.chosen_years(self._question.over_years, measure.series)
        weights = np.zeros_like(series)
        weights[1:] = weights_over_years(
            measure.statistic, series[1:], self._setting.year_parts(chosen), self._question.level
        )
        return series, weights

    @cached_property
    def _cost(self) -> tuple[Floats, Floats]:
        return self._series_and_weights(COST)

    @cached_property
    def _risk(self) -> tuple[Floats, Floats]:
        return self._series_and_weights(self._question.risk)

    @property
    def cost(self) -> float:
        return float(np.vdot(*self._cost))

    @property
    def risk(self) -> float:
        return float(np.vdot(*self._risk))

    def gradient(self, on_cost: float, on_risk: float) -> Floats:
        """The gradient of on_cost × cost + on_risk × risk with respect to the weights, from one backward pass."""
        of_cost = on_cost * self._cost[1] / self._years.gdp_of_flows if on_cost else 0.0
        of_risk = on_risk * self._risk[1] / self._years.gdp_of_flows if on_risk else 0.0
        nothing = np.zeros((len(self._years.gdp_of_flows), self._market.paths))
        if on_risk and self._question.risk.series == TO_GDP[FINANCING]:
            slopes = self._years.borrowing.gradient(nothing + of_cost, nothing + of_risk)
        else:
            slopes = self._years.borrowing.gradient(nothing + of_cost + of_risk)
        gradient = self._phased @ slopes.shares @ self._share_slopes
        if (extra := self._complex_rule.extra_yields) is not None:
            gradient += np.tensordot(slopes.extra_yields, extra.imag) / _IMAGINARY_STEP
        return gradient

    @cached_property
    def cost_gradient(self) -> Floats:
        return self.gradient(1, 0)

    @cached_property
    def risk_gradient(self) -> Floats:
        return self.gradient(0, 1)

    @cached_property
    def misses(self) -> list[tuple[Floats, Floats]]:
        """For each limit, its miss in each year and the gradients of those."""
        by_limit = self._question.limits.misses(self._complex_rule)
        return [(miss[:, 0].real, miss.imag / _IMAGINARY_STEP) for miss in by_limit]
