"""Turns a `Strategy` into the rule that the accounts follow, step by step.

It takes the central path to do so: a strategy leans on surprises from that path, and its size is priced along it.
"""

from __future__ import annotations

from functools import cached_property

import numpy as np

from xldebt.core.scenario import terms
from xldebt.economy.path import CentralPath
from xldebt.economy.size_price import SizeEffect
from xldebt.errors import InputError
from xldebt.projection.accounts.borrowing import Borrowing, IssuanceRule, Lean, PaymentRules
from xldebt.projection.accounts.budget import YearlyFigures
from xldebt.projection.accounts.market import Market, Opening
from xldebt.projection.parts import ModelParts
from xldebt.projection.strategy import Strategy, amounts_by_step, shares_by_step, with_shares
from xldebt.types import Floats


class IssuanceRules:
    """Makes the `IssuanceRule` of any strategy, for one model and horizon."""

    def __init__(self, parts: ModelParts, central: CentralPath, opening: Opening, payments: PaymentRules) -> None:
        self._scenario, self._outlook, self._debt = parts.scenario, parts.outlook, parts.portfolio.outstanding
        self._central, self._opening, self._payments = central, opening, payments
        self._timeline, self._instruments = opening.timeline, opening.instruments

    def of(self, strategy: Strategy) -> IssuanceRule:
        """The rule, with its lean and its price of size. Amounts that must be in the wrong unit are refused."""
        amounts = amounts_by_step(strategy, self._scenario, self._timeline)
        if amounts is not None:
            self._require_portfolio_units(amounts)
            amounts = amounts[:, :, None]
        shares = shares_by_step(strategy, self._scenario, self._timeline)[:, :, None]
        return self.with_price_of_size(IssuanceRule(shares, amounts, self.lean(strategy.lean)))

    def _require_portfolio_units(self, amounts: Floats) -> None:
        if 0 < amounts.max() * self._timeline.per_year < 1e-4 * self._debt:
            raise InputError("amounts", "none is even 0.01% of the debt a year. Give them in the portfolio's units")
        if amounts.max() > 10 * max(self._debt, self._outlook.gdp):
            raise InputError("amounts", "one is many times the debt and GDP. Give them in the portfolio's units")

    def lean(self, strength: float) -> Lean | None:
        """A `Strategy`'s lean, for the accounts. The slope runs from the shortest bond to that nearest 10 years."""
        if not strength:
            return None
        instruments, rows = self._instruments, self._instruments.bullets()
        if len(rows) < 2:
            raise InputError("lean", "the curve has a slope only with two fixed-rate tenors in the home currency")
        short, long = rows[0], min(rows[1:], key=lambda row: abs(instruments.lives[row] - 10))
        until_reset = np.where(instruments.floating, instruments.lives[short], instruments.lives)
        slope = (self._central.rates[:, long] - self._central.rates[:, short]) / instruments.per_year
        return Lean(-strength * np.log(until_reset) * 100 * instruments.per_year, short, long, slope)

    def with_price_of_size(self, rule: IssuanceRule) -> IssuanceRule:
        """The rule with what its size adds to yields, if the outlook puts a price on size."""
        if self._size_effect is None:
            return rule
        return rule._replace(extra_yields=self._size_effect.extra_yields(self._issued(rule)) / self._timeline.per_year)

    def without_shocks(self, rule: IssuanceRule) -> YearlyFigures:
        """A rule's accounts on the central path. It does not lean there, since the slope is as expected."""
        return YearlyFigures(Borrowing(self._central_market, self._payments, rule._replace(lean=None)))

    @cached_property
    def _central_market(self) -> Market:
        return Market(self._opening, self._central.states())

    def _issued(self, rule: IssuanceRule) -> Floats:
        """Steps × rows × mixes: what is issued on the central path."""
        borrowing = self.without_shocks(rule).borrowing
        return np.stack([borrowing.amounts(row) for row in range(len(self._scenario.tenors))], axis=1)

    @cached_property
    def _size_effect(self) -> SizeEffect | None:
        price = self._outlook.size_price
        if price is None:
            return None
        try:
            usual_shares = terms(with_shares(self._scenario, price.usual_shares)).shares
        except InputError as error:
            raise InputError("usual_shares", error.cause, error.row) from None
        if not (price.duration or price.instrument):
            return None
        usual_rule = IssuanceRule(np.tile(usual_shares[:, None], (self._timeline.steps + 1, 1, 1)))
        gdp = self._central.gdp(self._outlook.gdp)
        debt = self._debt / self._outlook.gdp * gdp * self._timeline.spans()
        return SizeEffect(price, self._instruments, self._issued(usual_rule)[:, :, 0], gdp, debt)
