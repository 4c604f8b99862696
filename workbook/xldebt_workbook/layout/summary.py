"""The Summary: one printed page for a reader who is no specialist. Compare writes it."""

from __future__ import annotations

from xldebt import limits
from xldebt_workbook.layout import comparison, dashboard, sentences, visibility
from xldebt_workbook.layout.parts import GENERAL, PERCENT, Axis, Chart, Charts, Links, Live, Result, Sheet, Text

CHARACTERS = 148  # in a line across the page


def _text(key: str, rows: int, look: str = "lead") -> Result:
    return Result(f"summary_{key}", rows, flexes=True, look=look, since=2)


OUTLOOK, RISKS = _text("outlook", 6).longer(10, 3, first_look="verdict"), _text("risks", 14).longer(18, 3)
SAVINGS, ASSUMPTIONS = _text("savings", 3 * limits.MAX_STRATEGIES), _text("assumptions", 10, "note")
INDICATORS = Result(
    "summary_indicators",
    12,
    [("Indicator", GENERAL), ("Today", "#,##0.0"), ("Strategy", "#,##0.0")],
    flexes=True,
    spare=limits.MAX_STRATEGIES - 1,
    since=2,
)


def _first_strategy(fan: Chart, title: str) -> Chart:
    """The strategies' lines lie too close together for so small a chart."""
    series = [line._replace(in_legend=False) for line in fan.series[:3]]
    return fan._replace(title=f"{title}, and its likely range", x=Axis("", "0"), series=series)


_CHARTS = [
    _first_strategy(comparison.DEBT_FAN, "Debt"),
    _first_strategy(comparison.COST_FAN, "Cost"),
    comparison.COST_AND_RISK_CHART._replace(
        title="Cost against risk",
        x=Axis("Risk of surprise, % of GDP", PERCENT),
        y=Axis("Average cost, % of GDP", comparison.CLOSE_PERCENT),
    ),
    dashboard.DUE,
]

# fmt: off
SHEET = Sheet(visibility.SUMMARY, (270, 78), [
    Links(visibility.PORTFOLIO_STEPS, look="small link"),
    Live("title", sentences.TITLE, "title"), comparison.STATUS, OUTLOOK,
    Text("What each strategy would do", "subheading"), SAVINGS,
    Text("What could change it", "subheading"), RISKS,
    INDICATORS, Charts(_CHARTS, (486, 340)),
    Text("Main assumptions", "subheading"), ASSUMPTIONS,
], needs=[OUTLOOK], since=2, one_page=True)
# fmt: on
