"""The Comparison sheet's tables on whether the advice survives other assumptions."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd

from xldebt import Comparison
from xldebt.projection.comparison.sensitivity import DEPRECIATION, FIT, INFLATION, PREMIUM, swings
from xldebt.projection.rounding import NOTHING
from xldebt_workbook.layout import comparison as out
from xldebt_workbook.reports.comparison_tables import across, says_something
from xldebt_workbook.reports.outcome import Tables

_BEST = {"cost": "cheapest", "surprise": "safest"}
_TIE = {"cost": 0.0, "surprise": 0.01}  # two figures that differ by less than this part of their size are a tie
_BREAK_EVENS = {
    PREMIUM: "break_even_premium",
    INFLATION: "break_even_inflation",
    DEPRECIATION: "break_even_depreciation",
}


def _row(label: str, figures: pd.DataFrame) -> list[Any]:
    first, *others = 100 * figures["cost"]
    return [label, first, *(cost - first for cost in others)]


def _label(assumption: str, case: str, value: float) -> str:
    if np.isnan(value):
        return f"Fit: {case}" if assumption == FIT else case.capitalize()
    return f"{assumption.capitalize()} {case}, at {value:z.2%}"


def _in_words(best: dict[str, str]) -> str:
    """`best` has a strategy's name for each measure."""
    if len(best) > 1 and len(names := set(best.values())) == 1:
        return f"{names.pop()} is both the cheapest and the safest"
    return ", and ".join(f"{name} is the {_BEST[measure]}" for measure, name in best.items())


def _lead(figures: pd.Series, measure: str) -> float:
    """How far the lowest is below the next, beyond a tie."""
    lowest, *next_lowest = figures.nsmallest(2)
    return max(next_lowest, default=lowest) - lowest - _TIE[measure] * abs(lowest)


def _cases(comparison: Comparison) -> Iterator[list[Any]]:
    """Below a case, a line says if another strategy is then the cheapest or the safest."""
    usual = comparison.summary
    best = {measure: usual[measure].idxmin() for measure in _BEST if _lead(usual[measure], measure) > NOTHING}
    yield _row("As assumed", usual)
    if best:
        yield [f"    {_in_words(best)}"]
    for (assumption, case), rows in comparison.sensitivity.groupby(["assumption", "case"], sort=False):
        then = rows.set_index("strategy")
        yield _row(_label(assumption, case, rows["value"].iloc[0]), then)
        overtaken = [
            measure
            for measure, name in best.items()
            if _lead(then[measure][list({name, then[measure].idxmin()})], measure) > NOTHING
        ]
        if overtaken:
            yield [f"    The advice changes: {_in_words({measure: then[measure].idxmin() for measure in overtaken})}"]


def _break_evens(comparison: Comparison) -> Iterator[list[Any]]:
    for assumption, swing in swings(comparison.sensitivity, comparison.summary["cost"]).items():
        figures = comparison.summary[_BREAK_EVENS[assumption]].iloc[1:]
        cells = ("none near" if np.isnan(figure) else 100 * figure for figure in figures)
        taken = f"{swing.values[1]:z.2%}{'' if assumption == PREMIUM else ' on average'}"
        yield [f"{assumption.capitalize()}, which is taken as {taken}", None, *cells]


def tables(comparison: Comparison) -> Tables:
    first, *others = comparison.projections
    cases = [row for row in _cases(comparison) if len(row) == 1 or says_something(row)]
    headers = {"Strategy": first, "Other": others[0] if others else ""}
    title = f"Costs what {first} does at (% a year)"
    return {
        out.SENSITIVITY: out.SENSITIVITY.fill(cases, headers, others[1:]),
        out.BREAK_EVENS: across(out.BREAK_EVENS, comparison, _break_evens(comparison), "Nothing to compare.", title),
    }
