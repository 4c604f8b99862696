"""The figures and words that all the sentences share. They say "interest" unless the cost holds currency losses."""

from __future__ import annotations

from typing import TYPE_CHECKING

from xldebt.projection.money import money
from xldebt.projection.rounding import Rough

if TYPE_CHECKING:
    from xldebt.projection.comparison.comparison import Comparison
    from xldebt.projection.comparison.quoted import Quoted

NOTABLE_GAP = 0.05  # two amounts that are closer than this part of their size are not told apart


def has_currency_losses(comparison: Comparison) -> bool:
    """Whether any strategy ever has foreign debt, so that its accrued cost must not be called interest."""
    return any(table["foreign_share"].abs().max() > 0 for table in comparison.projections.values())


def joined(items: list[str], word: str = "") -> str:
    """As in "a, b and c". `word` goes before each but the first."""
    return f" and {word}".join(filter(None, [f", {word}".join(items[:-1]), items[-1]]))


def balance(surplus: Rough) -> str:
    """As in "deficit of 2.5%"."""
    return f"{'surplus' if surplus.value > 0 else 'deficit'} of {surplus.size.times(100).written(1)}%"


class Terms:
    """The first strategy is the one that the others are measured against."""

    def __init__(self, comparison: Comparison, quoted: Quoted, unit: str) -> None:
        self.comparison, self.quoted, self.unit, self.summary = comparison, quoted, unit, comparison.summary
        self.first, *self.others = comparison.projections
        self.table = comparison.projections[self.first]
        self.today, self.last_year = self.table.iloc[0], self.table.index[-1]
        self.is_foreign = has_currency_losses(comparison)
        self.the_cost, self.cost = ("the debt's cost", "cost") if self.is_foreign else ("interest", "interest")
        self._at_horizon = comparison.indicators.query("time == 'horizon'").set_index(["strategy", "indicator"])

    def money(self, amount: float | Rough) -> str:
        return money(amount, self.unit)

    def at_todays_gdp(self, share: Rough) -> str:
        return self.money(share.times(self.today["gdp"]))

    def at_horizon(self, name: str, indicator: str) -> Rough:
        return Rough(*self._at_horizon.loc[(name, indicator), ["value", "se"]])

    def difference(self, name: str, measure: str) -> Rough:
        """A strategy's cost or surprise over the years, less the first's."""
        return Rough(*self.summary.loc[name, [f"{measure}_difference", f"{measure}_difference_se"]])

    @property
    def years(self) -> float:
        return (self.table["ends"].iloc[-1] - self.today["ends"]).days / 365.25

    @property
    def expected_balance(self) -> Rough:
        """The primary surplus over GDP on the central path, as a mean over the years."""
        table = self.comparison.without_shocks[self.first].table
        return Rough(-(table["deficit_to_gdp"] * table["ends"].diff().dt.days).sum() / (self.years * 365.25))
