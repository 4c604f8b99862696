"""The verdict: where the debt is heading up to the horizon, and then in the long run."""

from __future__ import annotations

from collections.abc import Iterator
from datetime import timedelta

from xldebt.long_run.steady import SteadyState
from xldebt.projection.findings.terms import NOTABLE_GAP, Terms, balance
from xldebt.projection.rounding import ERRORS, NOTHING, Rough, percent

_NOTABLE_TURN = 0.01  # of GDP


def _moves(before: Rough, after: Rough, year: int) -> str:
    """As in "rise from 90% of GDP to 120% by 2040". A change that rounding hides, or chance could explain, is none."""
    start, end = percent(before), percent(after)
    shown = float(end[:-1].replace(",", "")) - float(start[:-1].replace(",", ""))
    change = Rough(after.value - before.value, after.error + before.error)
    if change.may_be_chance or shown * change.value <= 0:
        return f"be near today's {start} of GDP in {year}"
    return f"{'rise' if shown > 0 else 'fall'} from {start} of GDP to {end} by {year}"


def _chance(chance: Rough) -> str:
    if chance.value in (0, 1):
        return f"It ends lower than today on {'every' if chance.value else 'no'} simulated path."
    step = next((step for step in (1, 5) if step >= 100 * ERRORS * chance.error), 10)
    rounded = step * round(100 * chance.value / step)
    odds = {0: f"under {step}%", 100: f"over {100 - step}%"}.get(rounded, f"about {rounded}%")
    return f"The chance that it ends lower than today is {odds}."


def _range(terms: Terms, debt: Rough) -> Iterator[str]:
    fan = terms.quoted.debt_fan
    low, high = percent(fan[min(fan)]), percent(fan[max(fan)])
    if low != high:
        yield f"On {max(fan) - min(fan):g}% of the paths it ends between {low} and {high}."
    if terms.table["debt_to_gdp_sd"].iloc[-1] > NOTHING:
        yield _chance(terms.quoted.chance_debt_falls)
    if min(figure.value for figure in (debt, *fan.values())) < 0:
        yield "A debt below zero means that surpluses have been invested."


def _turn(terms: Terms, debt: Rough) -> Iterator[str]:
    """A path that turns round would otherwise be described by its two ends alone."""
    path = terms.table["debt_to_gdp"]
    ends = path.iloc[[0, -1]]
    for year, gap, word in (
        (path.idxmin(), ends.min() - path.min(), "lowest"),
        (path.idxmax(), path.max() - ends.max(), "highest"),
    ):
        at_turn = percent(Rough(path[year], debt.error))
        if gap > _NOTABLE_TURN and at_turn not in (percent(path.iloc[0]), percent(debt)):
            yield f"It is {word} around {year}, at {at_turn}."


def _needed(steady: SteadyState, debt: float) -> float:
    """The primary surplus that holds debt level in the long run, as a share of GDP."""
    return debt * (steady.beta - 1 - steady.scenario.growth) / (1 + steady.scenario.growth)


def _fate(steady: SteadyState, debt: float) -> str:
    """Where debt goes from its level at the horizon."""
    if steady.deficit_driven:
        return f"level off at {steady.eq:.0%} of GDP" if steady.eq > 0 else "be paid off"
    return "keep falling" if -steady.scenario.deficit > _needed(steady, debt) else "rise without end"


def _long_run(terms: Terms, debt: Rough) -> str:
    overridden = terms.comparison.long_run
    steady, fate = overridden.of_outlook, _fate(overridden.of_outlook, debt.value)
    said = "In the long run, with no shocks and today's mix, the debt's cost settles "
    if steady.deficit_driven:
        said += "below growth. With"
    else:
        said += f"above growth, so holding it level would take a {balance(debt.times(_needed(steady, 1)))} of GDP. With"
    said += f" the outlook's long-run {balance(Rough(-steady.scenario.deficit))} it would {fate}."
    if _fate(overridden, debt.value) != fate:
        said += f" On your own long-run figures it would {_fate(overridden, debt.value)}."
    return said


def _today(terms: Terms) -> str:
    today, quoted, year = terms.today, terms.quoted, terms.comparison.first_whole_year
    as_of, interest, cash = today["ends"], quoted.accrued_cost, quoted.cash_interest
    when = year if terms.table.loc[year, "ends"] - as_of > timedelta(days=360) else f"the rest of {year}"
    said = (
        f"Debt stood at {terms.money(today['debt'])} on {as_of.day} {as_of:%B %Y}. {terms.the_cost.capitalize()} is "
        f"expected to be {terms.money(interest)} in {when}"
    )
    if terms.is_foreign:
        said += f" with currency losses and gains (cash interest is {terms.money(cash)})"
    elif abs(cash.value - interest.value) > NOTABLE_GAP * abs(interest.value):
        said += f" ({terms.money(cash)} counted in cash)"
    at_horizon = terms.at_horizon(terms.first, "accrued_cost_to_gdp")
    return f"{said}, and to {_moves(quoted.accrued_cost_to_gdp, at_horizon, terms.last_year)}."


def paragraphs(terms: Terms) -> Iterator[str]:
    """The first is a headline."""
    debt = terms.at_horizon(terms.first, "debt_to_gdp")
    path = _moves(Rough(terms.today["debt_to_gdp"]), debt, terms.last_year)
    yield f"Under {terms.first}, debt is expected to {path}."
    needed = Rough(terms.summary.loc[terms.first, "stabilising_balance"], debt.error / terms.years)
    holding = (
        f"To end where it began, the budget would need a {balance(needed)} of GDP before interest; the outlook has a "
        f"{balance(terms.expected_balance)} on average."
    )
    yield " ".join([*_turn(terms, debt), *_range(terms, debt), holding])
    yield _long_run(terms, debt)
    yield _today(terms)
