"""Limits on a mix besides its shares: yearly amounts, the share due within a year, and time to maturity.

They hold in every year of the path with no shocks.
"""

from __future__ import annotations

import math
from typing import NamedTuple

from xldebt import values
from xldebt.core.labels import in_row_order
from xldebt.errors import InputError
from xldebt.projection.accounts.borrowing import IssuanceRule
from xldebt.projection.accounts.budget import DEBT
from xldebt.projection.setting import Setting
from xldebt.projection.strategy import Strategy
from xldebt.types import ByInstrument, Floats

_DUE, _MATURITY, _AMOUNT = "due", "maturity", "amount"  # the first two are series of `YearlyFigures.stock`
_MAXIMUM, _MINIMUM = 1, -1


class Limit(NamedTuple):
    """One limit."""

    field: str  # the argument of `DebtModel.frontier` that set it
    about: str  # _DUE, _MATURITY or _AMOUNT
    sign: int  # _MAXIMUM or _MINIMUM
    bound: float
    unit: float  # misses are measured in this, so that those of different limits can be added
    row: int | None = None  # the instrument whose yearly amount is limited

    def name(self, labels: tuple[str, ...]) -> str:
        """The limit in words."""
        side = "most" if self.sign == _MAXIMUM else "least"
        if self.row is not None:
            return f"the {side} issued of {labels[self.row]}"
        return f"the {side} due within a year" if self.about == _DUE else f"the {side} time to maturity"

    def unmet(self, labels: tuple[str, ...], nearest: float) -> InputError:
        """The error for a limit that cannot be met. `nearest` is rounded so that it can be typed in its place."""
        if self.row is not None:
            name, shown = f"the yearly amount of {labels[self.row]}", "{:,.10g}".format
            digit = 10.0 ** (math.floor(math.log10(self.unit)) - 3)
        elif self.about == _DUE:
            name, shown, digit = "the share due within a year", "{:.2%}".format, 1e-4
        else:
            name, shown, digit = "the time to maturity", "{:.2f} years".format, 0.01
        nearest = self.sign * math.ceil(self.sign * nearest / digit + 0.01) * digit
        side = "at most" if self.sign == _MAXIMUM else "at least"
        cause = f"{name} cannot be {side} {shown(self.bound)} in every year; the nearest is {shown(nearest)}"
        return InputError(self.field, cause, self.row)


def _amount_or_none(cell: object, field: str, row: int | None) -> float | None:
    return None if values.is_blank(cell) else values.non_negative(cell, field, row)


class MixLimits:
    """The limits that were given, checked, as the list `given`. They hold from `first_year`, or else from the start."""

    def __init__(
        self,
        setting: Setting,
        first_year: int | None,
        *,
        min_amounts: ByInstrument | None,
        max_amounts: ByInstrument | None,
        max_due_share: float | None,
        min_maturity: float | None,
        max_maturity: float | None,
    ) -> None:
        self._setting, names = setting, setting.timeline.year_names[1:]
        first = names[0] if first_year is None else values.whole(first_year, "limits_from", 0, names[-1])
        self._from = max(first - names[0], 0) + 1
        self.given: list[Limit] = []
        for bound, field, about, sign, check, unit in (
            (max_due_share, "max_due_share", _DUE, _MAXIMUM, values.fraction, 0.1),
            (min_maturity, "min_maturity", _MATURITY, _MINIMUM, values.positive, 2.0),
            (max_maturity, "max_maturity", _MATURITY, _MAXIMUM, values.positive, 2.0),
        ):
            if not values.is_blank(bound):
                self.given.append(Limit(field, about, sign, check(bound, field), unit))
        if self.given:
            self._require_debt(self.given[0].field)
        self.given += self._on_amounts(min_amounts, "min_amounts", _MINIMUM)
        self.given += self._on_amounts(max_amounts, "max_amounts", _MAXIMUM)
        self._require_minima_below_maxima()

    def _require_debt(self, field: str) -> None:
        """A share or an average of the debt means nothing once it has turned into assets."""
        setting = self._setting
        debt = setting.rules.without_shocks(setting.rule(Strategy(setting.scenario.shares))).debt_to_gdp()[:, 0]
        if (debt <= 0).any():
            year = setting.timeline.year_names[int((debt <= 0).argmax())]
            raise InputError(field, f"the debt is paid off by {year}. Shorten the horizon, or drop this limit")

    def _on_amounts(self, amounts: ByInstrument | None, field: str, sign: int) -> list[Limit]:
        if amounts is None:
            return []
        labels, debt = self._setting.scenario.labels, self._setting.portfolio.outstanding
        bounds = values.each(in_row_order(amounts, labels, field, None), field, _amount_or_none, len(labels))
        if 0 < max(bound or 0 for bound in bounds) < 1e-4 * debt:
            raise InputError(field, "none is even 0.01% of the debt. Give them in the portfolio's units")
        return [
            Limit(field, _AMOUNT, sign, bound, max(bound, debt / 100), row)
            for row, bound in enumerate(bounds)
            if bound is not None
        ]

    def _require_minima_below_maxima(self) -> None:
        minima = {(limit.about, limit.row): limit for limit in self.given if limit.sign == _MINIMUM}
        for high in (limit for limit in self.given if limit.sign == _MAXIMUM):
            low = minima.get((high.about, high.row))
            if low is not None and low.bound > high.bound:
                raise InputError(low.field, f"{low.bound:,.10g} is above the maximum, {high.bound:,.10g}", low.row)

    def misses(self, rule: IssuanceRule) -> list[Floats]:
        """For each limit, years × the rule's mixes: by how many of its units it is missed. Below 0 it is met."""
        if not self.given:
            return []
        setting, timeline = self._setting, self._setting.timeline
        central = setting.rules.without_shocks(rule)
        needs_stock = any(limit.about != _AMOUNT for limit in self.given)
        stock = central.stock(setting.foreign)[0] if needs_stock else {}
        whole_years = max(self._from, timeline.first_whole_year)
        to_todays_gdp = setting.outlook.gdp / central.gdp_of_flows
        misses = []
        for limit in self.given:
            if limit.row is None:
                figures = (stock[limit.about] / stock[DEBT])[self._from :]
            else:
                figures = (timeline.by_year(central.borrowing.amounts(limit.row)) * to_todays_gdp)[whole_years:]
            misses.append(limit.sign * (figures - limit.bound) / limit.unit)
        return misses
