"""How each strategy's cost and risk differ from the first's."""

from __future__ import annotations

from collections.abc import Iterator

from xldebt.projection.findings.terms import Terms
from xldebt.projection.rounding import ERRORS, NOTHING, Rough, percent

_NOTABLE_SHARE = 0.02  # of the debt
_NOTABLE_PART = 0.1  # of a difference in cost
_WITHIN_ERROR = "within the simulation's error"


def _cost(terms: Terms, name: str) -> str:
    gap = terms.difference(name, "cost")
    if abs(gap.value) < NOTHING:
        return "costs the same"
    doubt = terms.at_todays_gdp(Rough(ERRORS * gap.error, gap.error))
    if gap.may_be_chance:
        return f"costs about the same (the difference is {_WITHIN_ERROR} of {doubt} a year)"
    amount, of_gdp = terms.at_todays_gdp(gap.size), f"({percent(gap.size)} of GDP)"
    said = f"saves {amount} a year {of_gdp}" if gap.value < 0 else f"costs {amount} a year more {of_gdp}"
    return f"{said}, give or take {doubt}" if ERRORS * gap.error > _NOTABLE_PART * abs(gap.value) else said


def _put_off(terms: Terms, name: str) -> Iterator[str]:
    """What the debt's market value at the horizon says of the difference. It is rounded as the difference is."""
    gap = terms.difference(name, "cost")
    later = Rough(terms.summary.loc[name, "cost_put_off"], gap.error)
    amount, after = terms.at_todays_gdp(later.size), f"after {terms.last_year}"
    is_saving = gap.value < -NOTHING and not gap.may_be_chance
    if abs(later.value) < max(_NOTABLE_PART * abs(gap.value), ERRORS * gap.error, NOTHING):
        if is_saving:
            yield f"Little or none of that is put off until {after}."
    elif gap.may_be_chance or later.value * gap.value >= 0:
        more = "more" if later.value > 0 else "less"
        yield f"It leaves {more} to pay {after}, equal to {amount} a year until then."
    else:
        part = -later.value / gap.value
        how_much = "All of that, and more," if part > 1 + _NOTABLE_PART else "About all of that"
        if part < 1 - _NOTABLE_PART:
            how_much = f"Of that, {amount}"
        yield f"{how_much} {'is only put off until' if is_saving else 'comes back'} {after}."


def _risk(terms: Terms, name: str) -> str:
    gap, usual = terms.difference(name, "surprise"), terms.quoted.surprise.value
    if abs(gap.value) < NOTHING:
        return "the same"
    if gap.may_be_chance:
        return f"about the same ({_WITHIN_ERROR})"
    by = percent(gap.size.times(1 / usual)) if usual > NOTHING else f"{terms.at_todays_gdp(gap.size)} a year"
    return f"{by} {'higher' if gap.value > 0 else 'lower'}"


def paragraphs(terms: Terms) -> Iterator[str]:
    cost, surprise = terms.quoted.cost, terms.quoted.surprise
    said = f"Under {terms.first}, {terms.the_cost} averages {percent(cost)} of GDP up to {terms.last_year}."
    if surprise.value > NOTHING:
        said += (
            f" Its risk of surprise, or how far a year's {terms.cost} typically differs from what was expected a year "
            f"before, is {terms.at_todays_gdp(surprise)} at today's GDP."
        )
    if terms.others:
        said += f" The other {'strategies are' if len(terms.others) > 1 else 'strategy is'} measured against it, "
        said += "also at today's GDP."
    yield said
    usual = terms.at_horizon(terms.first, "due_share")
    for name in terms.others:
        parts = [
            f"{name} {_cost(terms, name)}.",
            *_put_off(terms, name),
            f"Its risk of surprise is {_risk(terms, name)}.",
        ]
        due = terms.at_horizon(name, "due_share")
        if abs(due.value - usual.value) >= _NOTABLE_SHARE and percent(due, 0) != percent(usual, 0):
            parts.append(
                f"By {terms.last_year} it has {percent(due, 0)} of the debt due within a year, not {percent(usual, 0)}."
            )
        yield " ".join(parts)
