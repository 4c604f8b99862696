"""What a comparison shows, in sentences for a reader who is no specialist.

They say "interest" for the accrued cost, unless it holds currency losses, and "risk" for its standard deviation.
"""

from __future__ import annotations

import re
from collections.abc import Iterator
from datetime import timedelta
from typing import TYPE_CHECKING, NamedTuple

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
    """The result of `Comparison.findings`. Each part is a list of short paragraphs, and may be empty."""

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
    return f"{share:.{0 if size >= 0.1 or size < _NOTHING else 1 if size >= 0.01 else 2 if size >= 1e-4 else 3}%}"


def _points(rate: float) -> str:
    return f"{round(100 * rate, 2) + 0:.2f}"


def _joined(items: list[str], word: str) -> str:
    return f" and {word}".join(filter(None, [f", {word}".join(items[:-1]), items[-1]]))


def _moves(before: float, after: float) -> str:
    same = _percent(before) == _percent(after)
    return f"{'stay at' if same else 'rise to' if after > before else 'fall to'} {_percent(after)}"


def has_currency_losses(comparison: Comparison) -> bool:
    """Whether any strategy ever has foreign debt, so that its accrued cost must not be called interest."""
    return any(table["foreign_share"].abs().max() > 0 for table in comparison.projections.values())


class _Writer:
    """The figures that all the sentences need. The first strategy is the one that the others are measured against."""

    def __init__(self, found: Comparison, unit: str) -> None:
        self.found, self.unit = found, unit
        self.first, *self.others = found.projections
        self.table = found.projections[self.first]
        self.today, self.last, self.last_year = self.table.iloc[0], self.table.iloc[-1], self.table.index[-1]
        self.is_foreign = has_currency_losses(found)
        self.the_cost, self.cost = ("the debt's cost", "cost") if self.is_foreign else ("interest", "interest")

    def at_todays_gdp(self, share: float) -> str:
        return money(share * self.today["gdp"], self.unit)

    def at_horizon(self, name: str, column: str) -> float:
        return float(self.found.projections[name][column].iloc[-1])

    def outlook(self) -> Iterator[str]:
        today, last, as_of = self.today, self.last, self.today["ends"]
        year = self.found.first_whole_year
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
        fan = {float(at[1]): last[name] for name in last.index if (at := re.fullmatch(r"debt_to_gdp_p([\d.]+)", name))}
        if fan and (low := _percent(fan[min(fan)])) != (high := _percent(fan[max(fan)])):
            said += f" The chance is {max(fan) - min(fan):g}% that debt is then between {low} and {high} of GDP."
        if min([last["debt_to_gdp"], *fan.values()]) < 0:
            said += " A debt below zero means that surpluses have been invested."
        yield said

    def _cost(self, name: str) -> str:
        own = self.found.summary.loc[name]
        gap, amount = own["cost_difference"], self.at_todays_gdp(abs(own["cost_difference"]))
        if abs(gap) < _NOTHING:
            return "costs the same"
        if abs(gap) < _ERRORS * own["cost_difference_se"]:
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
        summary, by_year, year = self.found.summary, self.found.by_year, self.found.first_whole_year + _MEDIUM_TERM - 1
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
        own, usual = self.found.summary.loc[self.first], self.last["due_share"]
        said = f"Under {self.first}, {self.the_cost} averages {_percent(own['cost'])} of GDP up to {self.last_year}."
        if own["risk"] > _NOTHING:
            strays = f"{self.at_todays_gdp(own['risk'])} at today's GDP"
            said += f" Its risk, or how far a year's {self.cost} typically strays from what is expected, is {strays}."
        others = "strategies are" if len(self.others) > 1 else "strategy is"
        yield said + f" The other {others} measured against it, also at today's GDP." * bool(self.others)
        for name in self.others:
            said, due = f"{name} {self._cost(name)}. {self._risk(name)}", self.at_horizon(name, "due_share")
            if abs(due - usual) >= _NOTABLE_SHARE:
                said += f" By {self.last_year} it has {due:.0%} of the debt due within a year, not {usual:.0%}."
            yield said

    def _spread(self, stress: str) -> tuple[float, str]:
        """How far apart a stress leaves the strategies' debts, and words for that if it is beyond the error."""
        rows = self.found.stresses[self.found.stresses["stress"] == stress].set_index("strategy")
        each, errors = rows["debt_change"], rows["debt_change_se"].nlargest(2).sum()
        spread, size = each.max() - each.min(), each.abs().max()
        least, most = (f"{own:z.{1 if size >= 0.01 else 2}%}" for own in (each.min(), each.max()))
        if least == most or spread <= max(_ERRORS * errors, _NOTABLE_GAP * size):
            return spread, ""
        return spread, f"adds least to the debt under {each.idxmin()} ({least}) and most under {each.idxmax()} ({most})"

    def worst_stress(self) -> Iterator[str]:
        stresses = self.found.stresses
        if stresses.empty:
            return
        own = stresses[stresses["strategy"] == self.first]
        worst = own.loc[own["debt_change"].idxmax()]
        if worst["debt_change"] < _NOTHING:
            yield f"Under {self.first}, no stress test leaves debt higher in {self.last_year}."
            return
        said = (
            f'The {"worst " * (len(own) > 1)}stress test is "{worst["stress"]}". Under {self.first} it adds '
            f"{_percent(worst['debt_change'])} of GDP to the debt by {self.last_year}"
        )
        if (peak := worst["accrued_cost_peak_change"]) > _NOTHING:
            said += f", and up to {self.at_todays_gdp(peak)} to a year's {self.cost} at today's GDP"
        spread, unequally = self._spread(worst["stress"])
        if self.others:
            said += f". It {unequally or 'hits all the strategies about equally'}"
        widest = max(own["stress"], key=self._spread)
        if (other := self._spread(widest))[0] > max(2 * spread, _NOTABLE_SPREAD) and other[1]:
            said += f'. "{widest}" {other[1]}'
        sharpest = own.loc[own["accrued_cost_peak_change"].idxmax()]
        if (most_in_a_year := sharpest["accrued_cost_peak_change"]) > 2 * max(peak, _NOTHING):
            said += (
                f'. "{sharpest["stress"]}" adds most to one year\'s {self.cost}: {self.at_todays_gdp(most_in_a_year)}'
            )
        yield said + "."

    def _cheapest(self) -> str:
        """Only differences from the first strategy have errors. Between two others, the sum of theirs is a bound."""
        two = self.found.summary.nsmallest(2, "cost")
        (best, second), gap = two.index, two["cost"].diff().iloc[1]
        close = gap <= max(_ERRORS * two["cost_difference_se"].sum(), _NOTHING)
        return (
            f"{best} and {second} are the cheapest, too close to tell apart." if close else f"{best} is the cheapest."
        )

    def _by_premium(self) -> str:
        summary, (low, central, high) = self.found.summary, map(_points, self.found.term_premia)
        best = summary["cost"].idxmin()
        ends = {low: summary["cost_low_premium"], high: summary["cost_high_premium"]}
        instead = {at: own.idxmin() for at, own in ends.items() if own.min() < own[best] - _NOTHING}
        said = [
            "The ranking depends on the extra that ten-year debt is expected to cost over short-term debt, taken as "
            f"{central} percentage points a year.",
            *(f"If it were {at}, {name} would be the cheapest." for at, name in instead.items()),
        ]
        said += [] if instead else [f"{best} would still be the cheapest if it were {low} or {high}."]
        if evens := [f"{name} at {_points(at)}" for name, at in summary["break_even_premium"].dropna().items()]:
            said += [f"{self.first} would cost the same as {_joined(evens, 'as ')}."]
        return " ".join(said)

    def ranking(self) -> Iterator[str]:
        if not self.others:
            return
        said = [self._cheapest()]
        said += [self._by_premium() if self.found.term_premia else "The ranking depends on the yields assumed."]
        for column, cause, kind in (("foreign", "exchange rates", "foreign"), ("indexed", "inflation", "index-linked")):
            shares = [self.at_horizon(name, f"{column}_share") for name in self.found.projections]
            if max(shares) - min(shares) >= 2 * _NOTABLE_SHARE:
                said += [
                    f"The ranking also depends on {cause}, since the strategies end with {min(shares):.0%} to "
                    f"{max(shares):.0%} of {kind} debt."
                ]
        said += ["Issuing more of one kind than usual is assumed to raise its yield."] * self.found.prices_size
        about = self.found.strategy_notes
        if far := [name for name in about if any(each.code == FAR_FROM_USUAL_MIX for each in about[name])]:
            said += [f"For {_joined(far, '')} that effect is so large that the cost is only a rough guide."]
        yield " ".join(said)

    def assumptions(self) -> Iterator[str]:
        table, premia = self.table, self.found.premia
        years = (self.last["ends"] - self.today["ends"]).days / 365.25
        growth = (self.last["gdp"] / self.today["gdp"]) ** (1 / years) - 1
        deficit = (table["deficit_to_gdp"] * table["ends"].diff().dt.days).sum() / (years * 365.25)
        yield (
            f"GDP grows by {growth:.1%} a year in money terms. Before interest, the budget has an average "
            f"{'surplus' if deficit < 0 else 'deficit'} of {abs(deficit):.1%} of GDP."
        )
        plain = [label for label in premia.index if re.fullmatch(r"[\d.]+[MY]", label)]
        shown = sorted(plain, key=_years)
        for label in dict.fromkeys([*shown[:1], *sorted(shown, key=lambda own: abs(_years(own) - 10))[:1]]):
            term, own = f"{label[:-1]}-{'month' if label[-1] == 'M' else 'year'}", premia.loc[label]
            yield (
                f"New {term} debt yields {own['yield_today']:.1%} at the start, and is expected to yield "
                f"{own['yield_at_horizon']:.1%} in {self.last_year}."
            )
        for currency, change in self.found.depreciation.items():
            yield expected_price(currency, change)
        if not (end := self.last["ends"]).is_year_end:
            when = f"in {end:%B}" if end.is_month_end else f"on {end.day} {end:%B}"
            yield f"Years end {when}{f', so {self.last_year} ends {when} {end.year}' * (end.year != self.last_year)}."
        if self.is_foreign:
            yield "The cost is interest as it is earned, and what exchange rates and inflation add to the debt."
        else:
            yield "Interest is counted as it is earned, not as it is paid."
            if self.today["indexed_share"] + self.last["indexed_share"] > 0:
                yield "It includes what inflation adds to linked debt."


def expected_price(currency: str, change: float) -> str:
    """The sentence for a currency whose price is expected to rise by this fraction a year."""
    return f"The price of {currency} is expected to {'fall' if change < 0 else 'rise'} by {abs(change):.1%} a year."


def _years(label: str) -> float:
    return float(label[:-1]) / (12 if label.endswith("M") else 1)


def findings(found: Comparison, unit: str) -> Findings:
    """Each part is written by the method of its name."""
    writer = _Writer(found, unit)
    return Findings(*(list(getattr(writer, part)()) for part in Findings._fields))
