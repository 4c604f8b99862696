"""What a comparison shows, in sentences for a reader who is no specialist.

They say "interest" for the accrued cost, unless it holds currency losses, and "risk" for its standard deviation.
"""

from __future__ import annotations

from collections.abc import Iterator
from datetime import timedelta
from typing import TYPE_CHECKING, NamedTuple

from xldebt.core.labels import label
from xldebt.measure import percentile_column
from xldebt.projection.money import money
from xldebt.projection.remarks import FAR_FROM_USUAL_MIX

if TYPE_CHECKING:
    from xldebt.projection.comparison.comparison import Comparison

_ERRORS = 2  # a difference of fewer standard errors than this may be chance
_NOTHING = 1e-9  # of GDP
_MEDIUM_TERM = 5  # years
_NOTABLE_SHARE = 0.02  # of the debt
_NOTABLE_SPREAD = 0.01  # of GDP, between what a stress adds to the debt under two strategies
_NOTABLE_GAP = 0.05  # two amounts that are closer than this part of their size are not told apart
_WITHIN_ERROR = "within the simulation's error"


class Findings(NamedTuple):
    """The result of `Comparison.findings`. Each part is a list of short paragraphs, and may be empty.

    Attributes:
        outlook: today's debt and its cost, and where they are heading under the first strategy.
        savings: the first strategy's cost and risk, and then a paragraph on how each of the others differs.
        worst_stress: the stress test that adds most to the debt.
        ranking: which strategy is the cheapest, and what that depends on.
        assumptions: the growth, deficit, yields and exchange rates behind the figures.
    """

    outlook: list[str]
    savings: list[str]
    worst_stress: list[str]
    ranking: list[str]
    assumptions: list[str]

    def __repr__(self) -> str:
        return "\n\n".join("\n".join(part) for part in self if part)


def _percent(share: float) -> str:
    """With as many decimals as its size needs."""
    size = abs(share)
    if size >= 0.1 or size < _NOTHING:
        return f"{share:.0%}"
    decimals = 1 if size >= 0.01 else 2 if size >= 1e-4 else 3
    return f"{share:.{decimals}%}"


def _points(rate: float) -> str:
    return f"{round(100 * rate, 2) + 0:.2f}"


def _joined(items: list[str], word: str) -> str:
    return f" and {word}".join(filter(None, [f", {word}".join(items[:-1]), items[-1]]))


def _moves(before: float, after: float) -> str:
    if _percent(before) == _percent(after):
        return f"stay at {_percent(after)}"
    return f"{'rise' if after > before else 'fall'} to {_percent(after)}"


def has_currency_losses(comparison: Comparison) -> bool:
    """Whether any strategy ever has foreign debt, so that its accrued cost must not be called interest."""
    return any(table["foreign_share"].abs().max() > 0 for table in comparison.projections.values())


class _Writer:
    """The figures that all the sentences need. The first strategy is the one that the others are measured against."""

    def __init__(self, comparison: Comparison, unit: str) -> None:
        self.comparison, self.unit = comparison, unit
        self.first, *self.others = comparison.projections
        self.table = comparison.projections[self.first]
        self.today, self.last, self.last_year = self.table.iloc[0], self.table.iloc[-1], self.table.index[-1]
        self.is_foreign = has_currency_losses(comparison)
        self.the_cost, self.cost = ("the debt's cost", "cost") if self.is_foreign else ("interest", "interest")

    def at_todays_gdp(self, share: float) -> str:
        return money(share * self.today["gdp"], self.unit)

    def at_horizon(self, name: str, column: str) -> float:
        return float(self.comparison.projections[name][column].iloc[-1])

    def outlook(self) -> Iterator[str]:
        today, last, as_of = self.today, self.last, self.today["ends"]
        year = self.comparison.first_whole_year
        is_whole = self.table.loc[year, "ends"] - as_of > timedelta(days=360)
        when = year if is_whole else f"the rest of {year}"
        interest, of_gdp, cash = self.table.loc[year, ["accrued_cost", "accrued_cost_to_gdp", "cash_interest"]]
        opening = (
            f"Debt stood at {money(today['debt'], self.unit)} on {as_of.day} {as_of:%B %Y}, or "
            f"{_percent(today['debt_to_gdp'])} of GDP. {self.the_cost.capitalize()} is expected to be "
            f"{money(interest, self.unit)} in {when}, or {_percent(of_gdp)} of GDP"
        )
        if self.is_foreign:
            yield f"{opening}, with currency losses and gains. Cash interest is {money(cash, self.unit)}."
        elif abs(cash - interest) > _NOTABLE_GAP * abs(interest):
            yield f"{opening}. Counted in cash, it is {money(cash, self.unit)}."
        else:
            yield f"{opening}."
        said = (
            f"Under {self.first}, debt is expected to {_moves(today['debt_to_gdp'], last['debt_to_gdp'])} of GDP by "
            f"{self.last_year}, and {self.the_cost} to {_moves(of_gdp, last['accrued_cost_to_gdp'])}."
        )
        fan = {level: last[percentile_column("debt_to_gdp", level)] for level in self.comparison.percentiles}
        low, high = _percent(fan[min(fan)]), _percent(fan[max(fan)])
        if low != high:
            said += f" The chance is {max(fan) - min(fan):g}% that debt is then between {low} and {high} of GDP."
        if min([last["debt_to_gdp"], *fan.values()]) < 0:
            said += " A debt below zero means that surpluses have been invested."
        yield said

    def _cost(self, name: str) -> str:
        gap, error = self.comparison.summary.loc[name, ["cost_difference", "cost_difference_se"]]
        amount = self.at_todays_gdp(abs(gap))
        if abs(gap) < _NOTHING:
            return "costs the same"
        if abs(gap) < _ERRORS * error:
            return f"costs about the same (the difference, {amount} a year, is {_WITHIN_ERROR})"
        of_gdp = f"({_percent(abs(gap))} of GDP)"
        return f"saves {amount} a year {of_gdp}" if gap < 0 else f"costs {amount} a year more {of_gdp}"

    def _change_in_risk(self, usual: float, gap: float, error: float) -> str:
        if abs(gap) < _NOTHING:
            return "the same"
        if abs(gap) < _ERRORS * error:
            return f"about the same ({_WITHIN_ERROR})"
        by = _percent(abs(gap) / usual) if usual > _NOTHING else f"{self.at_todays_gdp(abs(gap))} a year"
        return f"{by} {'higher' if gap > 0 else 'lower'}"

    def _risk(self, name: str) -> str:
        """In the medium term too, where strategies differ most: the mean over a long horizon can hide that."""
        summary, by_year = self.comparison.summary, self.comparison.by_year
        year = self.comparison.first_whole_year + _MEDIUM_TERM - 1
        overall = self._change_in_risk(
            summary.loc[self.first, "risk"], *summary.loc[name, ["risk_difference", "risk_difference_se"]]
        )
        if year >= self.last_year:
            return f"Its risk is {overall}."
        early = self._change_in_risk(
            by_year.loc[(self.first, year), "cost_sd"],
            *by_year.loc[(name, year), ["cost_sd_difference", "cost_sd_difference_se"]],
        )
        if early == overall:
            return f"Its risk is {overall}."
        return f"Its risk is {early} in {year}, and {overall} over all the years."

    def savings(self) -> Iterator[str]:
        cost, risk = self.comparison.summary.loc[self.first, ["cost", "risk"]]
        usual = self.last["due_share"]
        said = f"Under {self.first}, {self.the_cost} averages {_percent(cost)} of GDP up to {self.last_year}."
        if risk > _NOTHING:
            strays = f"{self.at_todays_gdp(risk)} at today's GDP"
            said += f" Its risk, or how far a year's {self.cost} typically strays from what is expected, is {strays}."
        if self.others:
            others = "strategies are" if len(self.others) > 1 else "strategy is"
            said += f" The other {others} measured against it, also at today's GDP."
        yield said
        for name in self.others:
            said, due = f"{name} {self._cost(name)}. {self._risk(name)}", self.at_horizon(name, "due_share")
            if abs(due - usual) >= _NOTABLE_SHARE:
                said += f" By {self.last_year} it has {due:.0%} of the debt due within a year, not {usual:.0%}."
            yield said

    def _spread(self, stress: str) -> tuple[float, str]:
        """How far apart a stress leaves the strategies' debts, and words for that if it is beyond the error."""
        rows = self.comparison.stresses[self.comparison.stresses["stress"] == stress].set_index("strategy")
        added, errors = rows["debt_change"], rows["debt_change_se"].nlargest(2).sum()
        spread, size = added.max() - added.min(), added.abs().max()
        decimals = 1 if size >= 0.01 else 2
        least, most = f"{added.min():z.{decimals}%}", f"{added.max():z.{decimals}%}"
        if least == most or spread <= max(_ERRORS * errors, _NOTABLE_GAP * size):
            return spread, ""
        words = f"adds least to the debt under {added.idxmin()} ({least}) and most under {added.idxmax()} ({most})"
        return spread, words

    def worst_stress(self) -> Iterator[str]:
        stresses = self.comparison.stresses
        if stresses.empty:
            return
        effects = stresses[stresses["strategy"] == self.first]
        worst = effects.loc[effects["debt_change"].idxmax()]
        if worst["debt_change"] < _NOTHING:
            yield f"Under {self.first}, no stress test leaves debt higher in {self.last_year}."
            return
        the_test = "The worst stress test" if len(effects) > 1 else "The stress test"
        said = (
            f'{the_test} is "{worst["stress"]}". Under {self.first} it adds '
            f"{_percent(worst['debt_change'])} of GDP to the debt by {self.last_year}"
        )
        if (peak := worst["accrued_cost_peak_change"]) > _NOTHING:
            said += f", and up to {self.at_todays_gdp(peak)} to a year's {self.cost} at today's GDP"
        spread, unequally = self._spread(worst["stress"])
        if self.others:
            said += f". It {unequally or 'hits all the strategies about equally'}"
        widest = max(effects["stress"], key=self._spread)
        widest_spread, most_unequally = self._spread(widest)
        if most_unequally and widest_spread > max(2 * spread, _NOTABLE_SPREAD):
            said += f'. "{widest}" {most_unequally}'
        sharpest = effects.loc[effects["accrued_cost_peak_change"].idxmax()]
        if (most_in_a_year := sharpest["accrued_cost_peak_change"]) > 2 * max(peak, _NOTHING):
            said += (
                f'. "{sharpest["stress"]}" adds most to one year\'s {self.cost}: {self.at_todays_gdp(most_in_a_year)}'
            )
        yield said + "."

    def _cheapest(self) -> str:
        """Only differences from the first strategy have errors. Between two others, the sum of theirs is a bound."""
        two = self.comparison.summary.nsmallest(2, "cost")
        (best, second), gap = two.index, two["cost"].diff().iloc[1]
        close = gap <= max(_ERRORS * two["cost_difference_se"].sum(), _NOTHING)
        return (
            f"{best} and {second} are the cheapest, too close to tell apart." if close else f"{best} is the cheapest."
        )

    def _by_premium(self) -> str:
        summary, (low, central, high) = self.comparison.summary, map(_points, self.comparison.term_premia)
        best = summary["cost"].idxmin()
        ends = {low: summary["cost_low_premium"], high: summary["cost_high_premium"]}
        instead = {at: costs.idxmin() for at, costs in ends.items() if costs.min() < costs[best] - _NOTHING}
        said = [
            "The ranking depends on the extra that ten-year debt is expected to cost over short-term debt, taken as "
            f"{central} percentage points a year.",
            *(f"If it were {at}, {name} would be the cheapest." for at, name in instead.items()),
        ]
        if not instead:
            said += [f"{best} would still be the cheapest if it were {low} or {high}."]
        if evens := [f"{name} at {_points(at)}" for name, at in summary["break_even_premium"].dropna().items()]:
            said += [f"{self.first} would cost the same as {_joined(evens, 'as ')}."]
        return " ".join(said)

    def ranking(self) -> Iterator[str]:
        if not self.others:
            return
        said = [self._cheapest()]
        said += [self._by_premium() if self.comparison.term_premia else "The ranking depends on the yields assumed."]
        for column, cause, kind in (("foreign", "exchange rates", "foreign"), ("indexed", "inflation", "index-linked")):
            shares = [self.at_horizon(name, f"{column}_share") for name in self.comparison.projections]
            if max(shares) - min(shares) >= 2 * _NOTABLE_SHARE:
                said += [
                    f"The ranking also depends on {cause}, since the strategies end with {min(shares):.0%} to "
                    f"{max(shares):.0%} of {kind} debt."
                ]
        if self.comparison.prices_size:
            said += ["Issuing more of one kind than usual is assumed to raise its yield."]
        about = self.comparison.strategy_notes
        if far := [name for name in about if any(note.code == FAR_FROM_USUAL_MIX for note in about[name])]:
            said += [f"For {_joined(far, '')} that effect is so large that the cost is only a rough guide."]
        yield " ".join(said)

    def _short_and_long(self) -> dict[str, float]:
        """By label, the tenors of the shortest plain bond and of that nearest 10 years. Its tenor alone names one."""
        scenario = self.comparison.without_shocks[self.first].scenario
        plain = sorted(
            tenor for name, tenor in zip(scenario.labels, scenario.tenors, strict=True) if name == label(tenor)
        )
        if not plain:
            return {}
        nearest_ten = min(plain, key=lambda tenor: abs(tenor - 10))
        return {label(tenor): tenor for tenor in (plain[0], nearest_ten)}

    def assumptions(self) -> Iterator[str]:
        table, premia = self.table, self.comparison.premia
        years = (self.last["ends"] - self.today["ends"]).days / 365.25
        growth = (self.last["gdp"] / self.today["gdp"]) ** (1 / years) - 1
        deficit = (table["deficit_to_gdp"] * table["ends"].diff().dt.days).sum() / (years * 365.25)
        yield (
            f"GDP grows by {growth:.1%} a year in money terms. Before interest, the budget has an average "
            f"{'surplus' if deficit < 0 else 'deficit'} of {abs(deficit):.1%} of GDP."
        )
        for name, tenor in self._short_and_long().items():
            term = f"{tenor:g}-year" if tenor == round(tenor) else f"{12 * tenor:.3g}-month"
            today, at_horizon = premia.loc[name, ["yield_today", "yield_at_horizon"]]
            yield (
                f"New {term} debt yields {today:.1%} at the start, and is expected to yield "
                f"{at_horizon:.1%} in {self.last_year}."
            )
        for currency, change in self.comparison.depreciation.items():
            yield expected_price(currency, change)
        if not (end := self.last["ends"]).is_year_end:
            when = f"in {end:%B}" if end.is_month_end else f"on {end.day} {end:%B}"
            example = f", so {self.last_year} ends {when} {end.year}" if end.year != self.last_year else ""
            yield f"Years end {when}{example}."
        if self.is_foreign:
            yield "The cost is interest as it is earned, and what exchange rates and inflation add to the debt."
        else:
            yield "Interest is counted as it is earned, not as it is paid."
            if self.today["indexed_share"] + self.last["indexed_share"] > 0:
                yield "It includes what inflation adds to linked debt."


def expected_price(currency: str, change: float) -> str:
    """The sentence for a currency whose price is expected to rise by this fraction a year."""
    return f"The price of {currency} is expected to {'fall' if change < 0 else 'rise'} by {abs(change):.1%} a year."


def findings(comparison: Comparison, unit: str) -> Findings:
    """Each part is written by the method of its name."""
    writer = _Writer(comparison, unit)
    return Findings(*(list(getattr(writer, part)()) for part in Findings._fields))
