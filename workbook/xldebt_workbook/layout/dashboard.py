"""The two dashboards: the paper's, and one that leads with a portfolio's outlook. Both have the five live figures."""

from __future__ import annotations

from xldebt_workbook import actions
from xldebt_workbook.layout import charts, comparison, inputs, optimise, results, sentences, visibility
from xldebt_workbook.layout.analyses import OPTIMISE
from xldebt_workbook.layout.parts import (
    AMOUNT,
    GENERAL,
    MONEY,
    PERCENT,
    RATIO,
    Axis,
    Buttons,
    Chart,
    Charts,
    Links,
    Live,
    Metric,
    Metrics,
    Result,
    Series,
    Sheet,
    Text,
)

CHARACTERS = 165  # in a line across the sheet
_SHARE = "0.0%"

# fmt: off
METRICS = [
    Metric("phi", "Feedback", "Φ", RATIO, "Later borrowing that a unit of borrowing causes. Below 1, debt settles."),
    Metric("theta1", "Rollover", "θ₁", PERCENT, "The share of debt that falls due within a year."),
    Metric("wac", "Average cost", "WAC", PERCENT, "The stock's weighted average coupon, with any indexation."),
    Metric("eq", "Long-run debt", "E(Q)", AMOUNT, "By the paper's formula, in the unit of the deficit, net of growth.",
           of_gdp='0%" of GDP"'),
    Metric("ei", "Long-run interest", "E(I)", AMOUNT, "A year's cash coupons on that debt, by the paper's formula.",
           of_gdp='0.0%" of GDP"'),
]
_HEADLINE, _REASON = sentences.verdict_formulas()
VERDICT = [Live("verdict", _HEADLINE, "verdict"), Live("reason", _REASON, "text")]

OUTLOOK = Result("dashboard_outlook", 4, flexes=True, look="lead", since=2).longer(8, 3, first_look="verdict")
#: The columns of the figures, by their names in `Projection.table`.
COLUMNS = {
    "debt": ("Debt", MONEY),
    "debt_to_gdp": ("Debt / GDP", _SHARE),
    "accrued_cost": ("Interest", MONEY),
    "accrued_cost_to_gdp": ("Interest / GDP", PERCENT),
    "average_maturity": ("Years to maturity", "0.0"),
    "due_share": ("Due in a year", _SHARE),
}
FIGURES = Result("dashboard_figures", 3, [("When", GENERAL), *COLUMNS.values()], since=2)

_SIZE = (560, 300)
_DEBT = comparison.DEBT_FAN._replace(title="Where debt is heading", series=comparison.DEBT_FAN.series[:3])
DUE = Chart("When today's debt falls due", comparison.REDEMPTIONS, Axis("Years ahead", "0"), Axis("% of GDP", "0%"),
             [Series("Today", "column")])
_PATHS = f"INDEX({results.RECORDS[OPTIMISE].name},1,{results.RECORD_HEADERS.index('Paths') + 1})"
_FRONTIER_NOTE = Live("own_paths", (
    f'=IF({_PATHS}="","Once Optimise has run, its frontier is drawn here.",'
    f'IF(IFERROR(INDEX({optimise.MARKS.name},2,1),"")="",'
    '"No mix meets the limits on the Optimise sheet, so there is no frontier to draw.",'
    f'"The next two charts rest on "&{_PATHS}&" paths of their own, '
    'so their levels differ a little from those above."))'
), "note")
_LAST = [actions.EXPORT, actions.SHOW_SHEETS, actions.CANCEL]
_TITLE = Live("title", sentences.TITLE, "title")
_HINT = Text("Change the mix on the Inputs sheet: the paper's test and its five figures follow, even with macros off.")
_WHERE_IT_LEADS = Text("These five are where the outlook leads, but for any long-run figures of your own. The Economy "
                       "sheet has both. They follow the mix on Inputs, even with macros off.")

FOR_THE_PAPER = Sheet(visibility.LONG_RUN, (230, 114), [
    _TITLE._replace(named=True), Links(visibility.PAPER_STEPS),
    *(line._replace(named=True) for line in VERDICT), Metrics(METRICS, named=True),
    Buttons([actions.RUN_ALL, actions.SIMULATE, actions.FRONTIER, actions.ADD_PORTFOLIO, *_LAST]),
    sentences.status(inputs.SIMULATION), sentences.status(inputs.FRONTIER), results.HEADLINE,
    Charts([charts.DEBT_FAN, charts.FRONTIER_CHART]), _HINT,
], one_page=True)

FOR_A_PORTFOLIO = Sheet(visibility.OUTLOOK, (230, 114, 114, 114, 114, 114, 108, 80, 56, 80), [
    _TITLE, Links(visibility.PORTFOLIO_STEPS),
    Buttons([actions.RUN_ALL, actions.COMPARE, actions.OPTIMISE, actions.SIMULATE, *_LAST]),
    comparison.STATUS, OUTLOOK, FIGURES, Charts([_DEBT, DUE], _SIZE), comparison.FAN_CAUTION,
    sentences.status(OPTIMISE), _FRONTIER_NOTE, optimise.CHARTS._replace(size=_SIZE),
    Metrics(METRICS), VERDICT[1], _WHERE_IT_LEADS,
], since=2, one_page=True)
# fmt: on
