"""The Strategies sheet: a plain table of shares, and folded below it what a debt office may add."""

from __future__ import annotations

from functools import partial
from typing import Any

from xldebt_workbook import actions
from xldebt_workbook.layout import inputs
from xldebt_workbook.layout.inputs import COMPARISON, OPTIMISE, between, one_of
from xldebt_workbook.layout.parts import (
    MONEY,
    PERCENT,
    WHOLE,
    Buttons,
    Field,
    Fold,
    Grid,
    InputTable,
    Scalars,
    Sheet,
    Text,
)

YEAR_LABELS = [["Strategy"], ["From year"]]
YES_OR_NO = {"no": False, "yes": True}
_MOST_ENTRIES = 100

_option = partial(Field, affects=(COMPARISON,), compare_only=True, optional=True, since=2)
# What a strategy has besides its shares. Optimise measures its mixes against the current one, with all of that.
_addition = partial(Field, affects=(COMPARISON, OPTIMISE), compare_only=True, since=2)


def _by_year(key: str, label: str, note: str, shown_as: str, rule: dict[str, Any]) -> Grid:
    """A column for each entry: its strategy, its first year, and a figure for each instrument."""
    default = [*YEAR_LABELS, *(row[:1] for row in inputs.STRATEGIES.field.default[1:])]
    field = _addition(key, label, note, format=shown_as, rule=rule, default=default, before=YEAR_LABELS)
    large = [("ABS(N({cell}))>=1000", WHOLE)] if shown_as == MONEY else []
    return Grid(field, shown=(10, 8), reach=(0, 1 + _MOST_ENTRIES), label_rows=2, formats=large)


# fmt: off
MIXES = _by_year("strategy_mixes", "Later mixes", "A share for each instrument. Blank is 0%.", PERCENT, between(0, 1))
AMOUNTS = _by_year("strategy_amounts", "Fixed amounts", "Gross issuance a year, in the portfolio's unit.", MONEY,
                   between(0, 1e18))
ADJUSTMENTS = InputTable([
    _addition("strategy_names", "Strategy", "Its name in the table of strategies."),
    _addition("strategy_phase_in", "Phase in (years)", "To move in a straight line from the mix on Inputs.",
              rule=between(0, 100), argument="phase_in"),
    _addition("strategy_lean", "Lean", "Try 0.2: shorter when the curve is steeper than expected.",
              rule=between(-2, 2), argument="lean"),
], shown=4)
OPTIONS = Scalars([
    _option("premium_range", "Low and high term premium", "Their distance from the central one. Blank is 0.50%.",
            unit="a year", format=PERCENT, rule=between(0, 0.05)),
    _option("long_run_risk", "Long-run cost-at-risk", "It takes a simulation of 100 years or more. Blank is no.",
            unit="choice", rule=one_of(YES_OR_NO), before="yes"),
])

SHEET = Sheet("Strategies", (230, 110), [
    Text("Strategies", "title"), Text("Blue on pale yellow is an input. Everything else is calculated."),
    Buttons([actions.COMPARE, actions.CANCEL]), inputs.OUTLOOK,
    Text("Other strategies", "heading"),
    Text("A short name above each column. Instruments as on Inputs: 3M, 10Y, 2Y floating. Insert rows for more."),
    inputs.STRATEGIES,
    Text("For a mix that changes by year, fixed amounts or a phase-in, open the rows below with the + at their left."),
    Fold([
        Text("Later mixes", "heading"),
        Text("A column for each change: the strategy's name, the year from which it holds, and the new shares."),
        MIXES,
        Text("Fixed amounts a year", "heading"),
        Text("Gross issuance that is set in advance, from a year on or, if that is blank, from the start. "
             "The strategy's shares split what is left of the need."),
        AMOUNTS,
        Text("Phase-in and lean", "heading"), ADJUSTMENTS,
    ]),
    Text("Stress tests", "heading"), inputs.STRESSES,
    Text("For the range of term premia and the long-run cost-at-risk, open the rows below with the + at their left."),
    Fold([OPTIONS]),
    Text(""),
    Fold([
        Text("Deficits by calendar year", "heading"),
        Text("For workbooks that were made before the Forecast sheet. In a new one, use that sheet."),
        inputs.FORECAST,
    ]),
], "optional", [inputs.PORTFOLIO.field], one_page=True)
# fmt: on
