"""Which strategy is the cheapest, and what it would take to overturn that."""

from __future__ import annotations

import math
from collections.abc import Iterator
from typing import NamedTuple

from xldebt.projection.comparison.sensitivity import DEPRECIATION, FIT, INFLATION, PREMIUM, SIZE, Swing, swings
from xldebt.projection.findings.terms import Terms, joined
from xldebt.projection.remarks import FAR_FROM_USUAL_MIX
from xldebt.projection.rounding import NOTHING, Rough

_CALLED = {
    PREMIUM: "the term premium, or the extra that ten-year debt costs over short-term debt",
    INFLATION: "inflation, against what today's yields allow for",
    DEPRECIATION: "the fall of the currency, against what today's yields allow for",
    SIZE: "the price of size, or how far issuing more raises yields",
    FIT: "the model of the shocks",
}


class _Upset(NamedTuple):
    """How another strategy becomes the cheapest. `distance` is in parts of the change that was tried."""

    distance: float
    assumption: str
    how: str


def _gap(terms: Terms, one: str, other: str) -> Rough:
    """Only differences from the first strategy have errors. Between two others, the sum of theirs is a bound."""
    ones, others = terms.difference(one, "cost"), terms.difference(other, "cost")
    return Rough(ones.value - others.value, ones.error + others.error)


def _cheapest(terms: Terms) -> str:
    best, second = terms.summary["cost"].nsmallest(2).index
    gap = _gap(terms, second, best)
    if gap.may_be_chance or gap.value <= NOTHING:
        return f"{best} and {second} are the cheapest, too close to tell apart."
    return f"{best} is the cheapest."


def _break_even(terms: Terms, swing: Swing, one: str, other: str) -> Rough:
    value, slope = swing.break_even(one, other)
    return Rough(value, _gap(terms, one, other).error / abs(slope) if slope else 0.0)


def _a_year(rate: Rough) -> str:
    return f"{rate.times(100).written(2)}%"


def _upsets(terms: Terms) -> Iterator[_Upset]:
    costs, table = terms.summary["cost"], terms.comparison.sensitivity
    best = costs.idxmin()
    for assumption, swing in swings(table, costs).items():
        _, central, high = swing.values
        for rival in costs.index.drop(best):
            if not math.isnan((turning := _break_even(terms, swing, rival, best)).value):
                side = "above" if turning.value > central else "below"
                how = (
                    f"It is taken as {_a_year(Rough(central))} a year{'' if assumption == PREMIUM else ' on average'}; "
                    f"{side} {_a_year(turning)}, {rival} would be cheaper than {best}."
                )
                yield _Upset(abs(turning.value - central) / (high - central), assumption, how)
    for (assumption, case), rows in table[table["value"].isna()].groupby(["assumption", "case"], sort=False):
        then = rows.set_index("strategy")["cost"]
        for rival in costs.index.drop(best):
            before, after = costs[rival] - costs[best], then[rival] - then[best]
            if after < before / 2 - NOTHING:
                what = (
                    f"{rival} would be cheaper than {best}"
                    if after < 0
                    else f"the lead of {best} over {rival} would be less than half as large"
                )
                yield _Upset(before / (before - after), assumption, f"With {case}, {what}.")


def _most_easily(terms: Terms) -> str:
    if not (upsets := list(_upsets(terms))):
        tried = joined(list(terms.comparison.sensitivity["assumption"].unique()) or ["none"])
        return f"None of the other assumptions that were tried ({tried}) would change that."
    easiest = min(upsets)
    return f"The assumption that would most easily overturn that is {_CALLED[easiest.assumption]}. {easiest.how}"


def _break_evens(terms: Terms) -> Iterator[str]:
    """Those that lie within twice the range that was tried."""
    called = {PREMIUM: "a term premium", INFLATION: "inflation", DEPRECIATION: "depreciation"}
    for assumption, swing in swings(terms.comparison.sensitivity, terms.summary["cost"]).items():
        _, central, high = swing.values
        evens = {name: _break_even(terms, swing, name, terms.first) for name in terms.others}
        if said := [
            f"{name} at {_a_year(at)}" for name, at in evens.items() if abs(at.value - central) <= 2 * (high - central)
        ]:
            yield (
                f"Against {called[assumption]} of {_a_year(Rough(central))}, {terms.first} would cost the "
                f"same as {joined(said, 'as ')}."
            )


def paragraphs(terms: Terms) -> Iterator[str]:
    if not terms.others:
        return
    said = [_cheapest(terms), _most_easily(terms)]
    about = terms.comparison.strategy_notes
    if far := [name for name in about if any(note.code == FAR_FROM_USUAL_MIX for note in about[name])]:
        said.append(f"For {joined(far)} the price of size is so large that the cost is only a rough guide.")
    yield " ".join(said)
    if break_evens := list(_break_evens(terms)):
        yield " ".join([*break_evens, "These count all that sets two strategies apart."])
