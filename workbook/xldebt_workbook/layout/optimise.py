"""The Optimise sheet: the cheapest strategy from today's portfolio, and the question that it answers."""

from __future__ import annotations

from functools import partial

from xldebt import limits
from xldebt.projection import measures
from xldebt_workbook import actions
from xldebt_workbook.layout import sentences
from xldebt_workbook.layout.analyses import OPTIMISE, SWITCH
from xldebt_workbook.layout.comparison import CLOSE_PERCENT
from xldebt_workbook.layout.inputs import between, one_of
from xldebt_workbook.layout.parts import (
    FINE_PERCENT,
    GENERAL,
    MONEY,
    PERCENT,
    WHOLE,
    YEARS,
    Axis,
    Buttons,
    Chart,
    Charts,
    Field,
    InputTable,
    Live,
    Result,
    Scalars,
    Series,
    Sheet,
    Text,
)
from xldebt_workbook.layout.results import CHARTED_ROWS

MOST_POINTS = 50
#: The choices of risk: what the sheet says, such as "cost: sd", and what the model calls it.
RISKS = {name.replace("_", ": "): name for name in measures.RISKS}

_field, _result = partial(Field, affects=(OPTIMISE,), since=2), partial(Result, since=2)
_optional = partial(_field, optional=True)
_SHARE, _YEAR, _AMOUNT = between(0, 1), between(1900, 2500, "integer"), between(0, 1e18)
_TENOR = between(0, limits.MAX_TENOR_YEARS)
YEARLY_COST = "Cost a year at today's GDP"
_SHARE_OF_DEBT = "0.0%"

# fmt: off
QUESTION = Scalars([
    _field("optimise_risk", "Measure of risk",
           "surprise: against a year before. sd: standard deviation. tail: the worst.",
           unit="choice", rule=one_of(RISKS), default="cost: surprise", before="cost: sd"),
    _optional("optimise_cap", "Cap on risk", "The chosen mix is the cheapest within it. Blank: the current mix's risk.",
              unit="of GDP", format=FINE_PERCENT, rule=_SHARE),
    _optional("optimise_first_year", "Count years from", "Cost and risk are means over the years. Blank: the first.",
              unit="year", rule=_YEAR),
    _optional("optimise_last_year", "Count years to", "Blank: the projection's horizon.", unit="year", rule=_YEAR),
    _optional("optimise_phase_in", "Phase in over", "From the mix on Inputs, in a straight line. Blank: at once.",
              unit="years", rule=between(0, 100)),
    _optional("optimise_lean", "Lean", "Above 0, issue shorter when the curve is steeper than expected.",
              unit="−2 to 2", rule=between(-2, 2)),
    _field("optimise_points", "Points on the frontier", "From the safest mix to the cheapest.",
           unit="count", format=WHOLE, rule=between(2, MOST_POINTS, "integer"), default=9),
    _field("optimise_paths", "Paths", "The optimiser holds them all in memory, so it has a limit of its own.",
           unit="count", format=WHOLE, rule=between(2, 20_000, "integer"), default=500),
    Field("optimise_in_run_all", "Part of Run all", "And of Export and 'xldebt run'. It is their slowest part.",
          unit="choice", rule=one_of(SWITCH), default="yes", since=2, before="no"),
])
LIMITS = Scalars([
    _optional("optimise_max_due_share", "Most due within a year", "In every year of the path with no shocks.",
              unit="of the debt", format=_SHARE_OF_DEBT, rule=_SHARE),
    _optional("optimise_min_maturity", "Shortest time to maturity", "The average over the debt, in every year.",
              unit="years", format=YEARS, rule=_TENOR),
    _optional("optimise_max_maturity", "Longest time to maturity", "The average over the debt, in every year.",
              unit="years", format=YEARS, rule=_TENOR),
    _optional("optimise_limits_from", "Limits hold from", "For these three and the amounts. Blank: the first year.",
              unit="year", rule=_YEAR),
])
BY_INSTRUMENT = InputTable([
    _field("optimise_instruments", "Instrument", "As on Inputs, in any order: 3M, 10Y, 2Y floating."),
    _field("optimise_min_shares", "Lowest share", "Like the shares on Inputs.", format=PERCENT, rule=_SHARE),
    _field("optimise_max_shares", "Highest share", "Blank is 100%.", format=PERCENT, rule=_SHARE),
    _field("optimise_min_amounts", "Least issued a year", "Gross, in the portfolio's units.",
           format=MONEY, rule=_AMOUNT),
    _field("optimise_max_amounts", "Most issued a year", "At today's GDP. Both grow with it.",
           format=MONEY, rule=_AMOUNT),
], shown=4, reach=limits.MAX_ROWS)

ADVICE = _result("optimise_advice", 20, flexes=True)
FRESH = _result("optimise_fresh", 4, [
    ("Mix", GENERAL), ("Cost, % of GDP", FINE_PERCENT), (YEARLY_COST, MONEY),
    ("Risk, % of GDP", FINE_PERCENT), ("Time to maturity at the horizon, years", YEARS),
    ("Due within a year at the horizon", _SHARE_OF_DEBT),
])
AMOUNTS = _result("optimise_amounts", limits.MAX_ROWS + 1, [
    ("Instrument", GENERAL), ("Issued: current mix", MONEY), ("Issued: chosen mix", MONEY), ("Change", MONEY),
    ("Share of issuance: current", _SHARE_OF_DEBT), ("Share of issuance: chosen", _SHARE_OF_DEBT),
    ("Long-run share of debt: current", _SHARE_OF_DEBT), ("Long-run share of debt: chosen", _SHARE_OF_DEBT),
], flexes=True, totals=True)
NOTES = _result("optimise_notes", 24, flexes=True)

MARKS = _result("optimise_marks", 2, [("Mix", GENERAL), ("Risk", FINE_PERCENT), ("Cost", FINE_PERCENT)])
#: What Add to strategies takes: the rows of `CHOSEN_HOW`, then each instrument's share.
CHOSEN_HOW = ("Shares are of", "Phase in over", "Lean")
CHOSEN = _result("optimise_chosen", len(CHOSEN_HOW) + limits.MAX_ROWS, [("Chosen mix", GENERAL), ("Value", GENERAL)])
POINTS = _result("optimise_points", MOST_POINTS, [("Risk", FINE_PERCENT), ("Cost", FINE_PERCENT), ("Share", PERCENT)],
                 flexes=True, spare=limits.MAX_ROWS - 1)
STOCKS = _result("optimise_stocks", MOST_POINTS, [("Risk", FINE_PERCENT), ("Share", PERCENT)],
                 flexes=True, spare=CHARTED_ROWS - 1, hides_spare=True)

_RISK = Axis("Risk, % of GDP", CLOSE_PERCENT)
CHARTS = Charts([
    Chart("The lowest cost at each level of risk", POINTS, _RISK._replace(fitted=True),
          Axis("Mean accrued cost, % of GDP", CLOSE_PERCENT, fitted=True), [
        Series("Cost", "xy line", x="Risk"),
        Series("Cost", "point", 1, x="Risk", table=MARKS, row=1),
        Series("Cost", "point", 2, x="Risk", table=MARKS, row=2),
    ]),
    Chart("The debt that each mix leads to, from the safest to the cheapest", STOCKS,
          _RISK._replace(format=FINE_PERCENT), Axis("Share of the debt in the long run", "0%"),
          [Series(1 + at, "layer", at) for at in range(CHARTED_ROWS)]),
])

SHEET = Sheet("Optimise", (230, 110), [
    Text("The best strategy from today's portfolio", "title"),
    Live(OPTIMISE, sentences.status_formula(OPTIMISE), "status"),
    Buttons([actions.OPTIMISE, actions.ADD_STRATEGY, actions.CANCEL]),
    ADVICE,
    Text("To see how the chosen mix fares under other assumptions and under stress, press Add to strategies and then "
         "Compare.", only_with_macros=True),
    CHARTS,
    Text("The chosen mix, on paths that the search has not seen", "heading"), FRESH,
    Text("What to issue", "heading"), AMOUNTS, NOTES,
    Text("The question", "heading"), QUESTION,
    Text("Limits (optional)", "heading"), LIMITS, BY_INSTRUMENT,
], "optional", [ADVICE], since=2)
DATA = [
    Sheet("Optimise points", (150, 110), [POINTS], "hidden", since=2),
    Sheet("Optimise stocks", (150, 110), [STOCKS], "hidden", since=2),
    Sheet("Optimise data", (150, 110), [MARKS, CHOSEN], "hidden", since=2),
]
# fmt: on
