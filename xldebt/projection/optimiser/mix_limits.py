"""MixLimits on a mix besides its shares: yearly amounts, the share due within a year, and time to maturity.

They hold in every year of the path with no shocks.
"""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import Any, NamedTuple

from xldebt import values
from xldebt.core.labels import in_row_order
from xldebt.errors import InputError
from xldebt.projection.accounts.budget import DEBT, YearlyFigures
from xldebt.projection.setting import Setting
from xldebt.projection.strategy import Strategy
from xldebt.types import Floats

_DUE, _MATURITY = "due", "maturity"


class Limit(NamedTuple):
    """One limit. `field` is the argument of `strategy_frontier` that set it."""

    field: str
    about: str | int  # a series of the stock, or the row whose yearly amount is limited
    bound: float
    unit: float  # misses are measured in this, so that those of different limits can be added

    @property
    def sign(self) -> int:
        """1 for a maximum, and -1 for a minimum."""
        return 1 if self.field.startswith("max") else -1

    @property
    def row(self) -> int | None:
        return self.about if isinstance(self.about, int) else None

    def name(self, labels: tuple[str, ...]) -> str:
        """The limit in words."""
        side = "most" if self.sign > 0 else "least"
        if self.row is not None:
            return f"the {side} issued of {labels[self.row]}"
        return f"the {side} due within a year" if self.about == _DUE else f"the {side} time to maturity"

    def unmet(self, labels: tuple[str, ...], nearest: float) -> InputError:
        """The error for a limit that cannot be met. `nearest` is rounded so that it can be typed in its place."""
        if self.about == _DUE:
            name, shown, digit = "the share due within a year", "{:.2%}".format, 1e-4
        elif self.about == _MATURITY:
            name, shown, digit = "the time to maturity", "{:.2f} years".format, 0.01
        else:
            name, shown = f"the yearly amount of {labels[int(self.about)]}", "{:,.10g}".format
            digit = 10.0 ** (math.floor(math.log10(self.unit)) - 3)
        nearest = self.sign * math.ceil(self.sign * nearest / digit + 0.01) * digit
        side = "at most" if self.sign > 0 else "at least"
        cause = f"{name} cannot be {side} {shown(self.bound)} in every year; the nearest is {shown(nearest)}"
        return InputError(self.field, cause, self.row)


class MixLimits:
    """The limits that were given, checked, as the list `each`. They hold from `first_year`, or else from the start."""

    def __init__(self, setting: Setting, first_year: Any, **given: Any) -> None:
        self._setting, names = setting, setting.timeline.year_names[1:]
        first = names[0] if first_year is None else values.whole(first_year, "limits_from", 0, names[-1])
        self._from = max(first - names[0], 0) + 1
        self.each: list[Limit] = []
        for field, about, check, unit in (
            ("max_due_share", _DUE, values.fraction, 0.1),
            ("min_maturity", _MATURITY, values.positive, 2.0),
            ("max_maturity", _MATURITY, values.positive, 2.0),
        ):
            if not values.is_blank(given.get(field)):
                self.each.append(Limit(field, about, check(given[field], field), unit))
        if self.each:
            self._require_debt(self.each[0].field)
        for field in ("min_amounts", "max_amounts"):
            self.each += self._amounts(given.get(field), field)
        lowest = {limit.about: limit for limit in self.each if limit.sign < 0}
        for limit in self.each:
            if limit.sign > 0 and (low := lowest.get(limit.about)) and low.bound > limit.bound:
                raise InputError(low.field, f"{low.bound:,.10g} is above the maximum, {limit.bound:,.10g}", low.row)

    def _require_debt(self, field: str) -> None:
        """A share or an average of the debt means nothing once it has turned into assets."""
        setting = self._setting
        debt = setting.without_shocks(setting.rule(Strategy(setting.scenario.shares))).debt_to_gdp()[:, 0]
        if (debt <= 0).any():
            year = setting.timeline.year_names[int((debt <= 0).argmax())]
            raise InputError(field, f"the debt is paid off by {year}. Shorten the horizon, or drop this limit")

    def _amounts(self, given: Any, field: str) -> list[Limit]:
        def amount(cell: Any, field: str, row: int | None) -> float | None:
            return None if values.is_blank(cell) else values.non_negative(cell, field, row)

        if given is None:
            return []
        labels, debt = self._setting.scenario.labels, self._setting.portfolio.outstanding
        bounds = values.each(in_row_order(given, labels, field, None), field, amount, len(labels))
        if 0 < max(bound or 0 for bound in bounds) < 1e-4 * debt:
            raise InputError(field, "none is even 0.01% of the debt. Give them in the portfolio's units")
        return [Limit(field, row, bound, max(bound, debt / 100)) for row, bound in enumerate(bounds) if bound is not None]

    def misses(self, years: Callable[[], YearlyFigures]) -> list[Floats]:
        """For each limit, years × mixes: by how many of its units it is missed. Below 0 it is met."""
        if not self.each:
            return []
        setting, central = self._setting, years()
        stock = central.stock(setting.foreign)[0] if any(isinstance(limit.about, str) for limit in self.each) else {}
        whole_years = max(self._from, setting.timeline.first_whole_year)
        to_today = setting.outlook.gdp / central.gdp_of_flows
        result = []
        for limit in self.each:
            if isinstance(limit.about, str):
                figures = (stock[limit.about] / stock[DEBT])[self._from :]
            else:
                figures = (setting.timeline.by_year(central.borrowing.amounts(limit.about)) * to_today)[whole_years:]
            result.append(limit.sign * (figures - limit.bound) / limit.unit)
        return result
