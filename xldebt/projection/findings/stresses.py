"""The stress test that does most harm, and any that looks like a gain only because it raises GDP."""

from __future__ import annotations

from collections.abc import Iterator
from functools import partial

import pandas as pd

from xldebt.projection.findings.terms import NOTABLE_GAP, Terms
from xldebt.projection.rounding import ERRORS, NOTHING, Rough, percent

_NOTABLE_SPREAD = 0.01  # of GDP, between what a stress adds to the debt under two strategies


def _added(effect: pd.Series, figure: str = "debt_change") -> Rough:
    return Rough(effect[figure], effect[f"{figure}_se"])


def _spread(terms: Terms, stress: str) -> tuple[float, str]:
    """How far apart a stress leaves the strategies' debts, and words for that if it is beyond the error."""
    rows = terms.comparison.stresses[terms.comparison.stresses["stress"] == stress].set_index("strategy")
    added, errors = rows["debt_change"], rows["debt_change_se"].nlargest(2).sum()
    spread, size = added.max() - added.min(), added.abs().max()
    least, most = (
        percent(_added(rows.loc[name]), 1 if size >= 0.01 else 2) for name in (added.idxmin(), added.idxmax())
    )
    if least == most or spread <= max(ERRORS * errors, NOTABLE_GAP * size):
        return spread, ""
    return spread, (
        f"adds least to the debt under {added.idxmin()} ({least} of GDP) and most under {added.idxmax()} ({most})"
    )


def _in_its_dearest_year(terms: Terms, stress: str) -> str:
    """Empty if it never adds to the cost."""
    year, added = terms.quoted.dearest_years[stress]
    is_something = added.value > NOTHING * terms.today["gdp"] and not added.may_be_chance
    return f"{terms.money(added)} to {terms.the_cost} in {year}" if is_something else ""


def _worst(terms: Terms, effects: pd.DataFrame) -> Iterator[str]:
    name = effects["debt_change"].idxmax()
    worst = effects.loc[name]
    if worst["debt_change"] < NOTHING:
        yield f"Under {terms.first}, no stress test leaves debt higher against GDP in {terms.last_year}."
        return
    yield f'The {"worst " if len(effects) > 1 else ""}stress test is "{name}".'
    said = f"Under {terms.first} it adds {percent(_added(worst), 1)} of GDP to the debt by {terms.last_year}"
    if (amount := _added(worst, "debt_change_amount")).value > 0 and not amount.may_be_chance:
        said += f" (the debt is then {terms.money(amount)} higher)"
    yield f"{said}, and {dearest}." if (dearest := _in_its_dearest_year(terms, name)) else f"{said}."
    if not terms.others:
        return
    spread, unequally = _spread(terms, name)
    yield f"It {unequally or 'hits all the strategies about equally'}."
    widest = max(effects.index, key=partial(_spread, terms))
    widest_spread, most_unequally = _spread(terms, widest)
    if most_unequally and widest_spread > max(2 * spread, _NOTABLE_SPREAD):
        yield f'"{widest}" {most_unequally}.'


def _sharpest(terms: Terms, effects: pd.DataFrame) -> Iterator[str]:
    """A stress that does far more to one year's cost than the worst one does."""
    peaks, worst = effects["accrued_cost_peak_change"], effects["debt_change"].idxmax()
    name = peaks.idxmax()
    if peaks[name] > 2 * max(peaks[worst], NOTHING) and effects.loc[name, "debt_change"] >= 0:
        yield f'Against GDP, "{name}" adds most to one year\'s {terms.cost}.'


def _false_savings(terms: Terms, effects: pd.DataFrame) -> Iterator[str]:
    for name, effect in effects.iterrows():
        dearest = _in_its_dearest_year(terms, str(name))
        if effect["debt_change"] < -NOTHING and effect["debt_change_amount"] > 0 and dearest:
            yield f'"{name}" is no saving: it lowers debt over GDP only because GDP rises, and adds {dearest}.'


def paragraphs(terms: Terms) -> Iterator[str]:
    stresses = terms.comparison.stresses
    if not stresses.empty:
        effects = stresses[stresses["strategy"] == terms.first].set_index("stress")
        yield " ".join(said for part in (_worst, _sharpest, _false_savings) for said in part(terms, effects))
