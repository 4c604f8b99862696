"""The Comparison sheet, the data of its charts, and the Projection table.

The sheet's tables have strategies across. Their figures are in the unit that each row or header names, so that rows
of several units can share a table.
"""

from __future__ import annotations

from dataclasses import replace

from xldebt import limits
from xldebt.measure import CURRENCY, Unit
from xldebt.projection.measures import MEASURES
from xldebt_workbook import actions
from xldebt_workbook.layout import sentences
from xldebt_workbook.layout.inputs import COMPARISON, MAX_PROJECTION_YEARS
from xldebt_workbook.layout.parts import (
    DATE,
    FIGURE,
    FINE_FIGURE,
    FINE_PERCENT,
    GENERAL,
    MONEY,
    PERCENT,
    Axis,
    Buttons,
    Chart,
    Charts,
    Live,
    Result,
    Series,
    Sheet,
    Text,
)
from xldebt_workbook.old_formats import tables as earlier

REDEMPTION_YEARS = 30
SHOWN_YEARS = (1, 2, 3, 5, 10, 20, 30, 50)  # those in the table by year, with the last
STATUS = Live(COMPARISON, sentences.status_formula(COMPARISON), "status")
FAN_CAUTION = Text(
    "A shaded range holds ordinary shocks. It leaves out crises, default and changes of policy, so debt ends outside "
    "it more often than it says. See the stress tests."
)
CLOSE_PERCENT = "0.00#%"  # for an axis whose ticks may lie less than 0.01% apart
_CASES = 12  # the assumptions as they are, and the most others that are tried
_STRATEGIES = limits.MAX_STRATEGIES
# Headers of the Projection table that were released in other words than their measure's.
_RELEASED_HEADERS = {"average_rate": "Average interest rate", "floating_share": "Floating", "foreign_share": "Foreign"}


def _number_format(unit: Unit) -> str:
    if unit == CURRENCY:
        return MONEY
    digits = f"{0:.{unit.decimals}f}"
    return f"{digits}%" if unit.scale == 100 else digits


def _columns(*names: str) -> dict[str, tuple[str, str]]:
    """The header and number format of each of these measures."""
    return {
        name: (_RELEASED_HEADERS.get(name, MEASURES[name].header), _number_format(MEASURES[name].unit))
        for name in names
    }


def _across(
    key: str,
    title: str,
    rows: int,
    shown_as: str,
    before: tuple[str, ...] = (),
    since: int = 2,
    until: int | None = None,
) -> Result:
    columns = [(title, GENERAL), *((header, shown_as) for header in (*before, "Strategy"))]
    return Result(key, rows, columns, flexes=True, spare=_STRATEGIES - 1, since=since, until=until)


def _charted(key: str, first: str, rows: int, flexes: bool = True, since: int = 1) -> Result:
    """These tables share a sheet, so each strategy has the same column in all, and one of them hides the rest."""
    columns = [(first, GENERAL), ("Today", PERCENT), ("Strategy", FINE_PERCENT)]
    return Result(key, rows, columns, flexes, spare=_STRATEGIES - 1, hides_spare=key == "redemptions", since=since)


def _band(key: str, rows: int) -> Result:
    return Result(key, rows, [("Year", "0"), ("Low", FINE_PERCENT), ("Band", FINE_PERCENT)], flexes=True, since=2)


# fmt: off
FINDINGS = Result("comparison_findings", 40, flexes=True, since=2)
COST_AND_RISK = _across("cost_and_risk", "Mean over the years", 5, FINE_FIGURE).longer(8, 3)
COST_BY_YEAR = _across("cost_by_year", "Accrued cost (% of GDP)", len(SHOWN_YEARS) + 1, FINE_FIGURE)
SURPRISE_BY_YEAR = _across("surprise_by_year", "Risk of surprise (% of GDP)", len(SHOWN_YEARS) + 1, FINE_FIGURE,
                           since=3)
# The first strategy's cost, and what each of the others costs more. A case may have a line of words below it.
SENSITIVITY = Result("sensitivity", 2 * _CASES, [
    ("Cost, and the others' extra cost (% of GDP)", GENERAL), ("Strategy", FINE_FIGURE),
    ("Other", "+0.000;-0.000;0.000"),
], flexes=True, spare=_STRATEGIES - 2, since=3)
BREAK_EVENS = _across("break_evens", "Costs what the first does at (% a year)", 3, FIGURE, since=3)
# Format 2 has these in place of the last three.
RISK_BY_YEAR = _across("risk_by_year", "Risk: standard deviation of cost (% of GDP)", len(SHOWN_YEARS) + 1, FINE_FIGURE,
                       until=2)
RANKING = _across("ranking", "By the 10-year term premium", 7, FINE_FIGURE, until=2)
INDICATORS = _across("indicators", "Indicator", 16, FIGURE, ("Today",))
#: That table's rows, by their names in `Comparison.indicators`.
SHOWN_INDICATORS = (
    "debt_to_gdp", "cash_interest_to_gdp", "accrued_cost_to_gdp", "cost_at_risk", "financing_to_gdp",
    "average_rate", "average_maturity", "due_share", "average_refixing", "refixing_share",
    "bill_share", "floating_share", "indexed_share", "foreign_share",
)
#: Those that are also shown in the long run, and with their standard errors.
MAIN_INDICATORS = ("debt_to_gdp", "accrued_cost_to_gdp", "cost_at_risk", "financing_to_gdp", "average_maturity")
STRESSED = {
    column: _across(f"stressed_{key}", f"{title} (% of GDP)", limits.MAX_STRESSES, FIGURE)
    for column, key, title in [
        ("debt_change", "debt", "Change in debt at the horizon"),
        ("accrued_cost_peak_change", "cost", "Largest change in a year's accrued cost"),
        ("financing_peak_change", "financing", "Largest change in gross financing need"),
    ]
}
STRESSED_IN_MONEY = {
    f"{column}_amount": _across(f"stressed_{key}_amount", title, limits.MAX_STRESSES, MONEY, since=3)
    for column, key, title in [
        ("debt_change", "debt", "Change in debt at the horizon"),
        ("accrued_cost_peak_change", "cost", "Largest change in a year's accrued cost"),
    ]
}
LONG_RUN = _across("long_run_levels", "If the mix is kept for ever", 5, FIGURE)
NOTES = Result("comparison_notes", 60, flexes=True)
ERRORS = _across("standard_errors", "Of the difference from the first", 20, "0.0000")

COST_AND_SURPRISE = _charted("cost_surprise_points", "Over the years, over GDP", 2, flexes=False, since=3)
REDEMPTIONS = _charted("redemptions", "Principal due / GDP, years ahead", REDEMPTION_YEARS + 1)
DEBT_PATHS = _charted("debt_paths", "Debt / GDP, year", 1 + MAX_PROJECTION_YEARS)
COST_PATHS = _charted("cost_paths", "Accrued cost / GDP, year", MAX_PROJECTION_YEARS)
COST_GAPS = _charted("cost_gap_paths", "Cost less the first's, year", MAX_PROJECTION_YEARS, since=2)
SURPRISE_PATHS = _charted("surprise_paths", "Surprise in cost / GDP, year", MAX_PROJECTION_YEARS, since=3)
# The charts of format 2 take the standard deviation for the risk.
COST_AND_RISK_POINTS = replace(COST_AND_SURPRISE, key="cost_risk_points", since=2, until=2)
RISK_PATHS = replace(_charted("risk_paths", "Deviation of cost / GDP, year", MAX_PROJECTION_YEARS, since=2), until=2)
DEBT_BAND, COST_BAND = _band("debt_band", 1 + MAX_PROJECTION_YEARS), _band("cost_band", MAX_PROJECTION_YEARS)

#: The Projection table's columns, by their names in `Projection.table`. The report adds those that are no measures.
#: Saved workbooks have these columns, so one more needs a new format, with this table as its `was`.
PROJECTED = {
    "ends": ("Year ends", DATE),
    "months": ("Months in the year", "0.0"),
    "unit": ("Amounts in", GENERAL),
    **_columns("gdp", "debt", "deficit", "cash_interest"),
    "redemptions": ("Redemptions", MONEY),
    "gross_issuance": ("Gross issuance", MONEY),
    **_columns(
        "accrued_cost", "financing",
        "deficit_to_gdp", "debt_to_gdp", "cash_interest_to_gdp", "accrued_cost_to_gdp", "financing_to_gdp",
        "average_rate", "average_maturity", "due_share", "average_refixing", "refixing_share",
        "fixed_share", "floating_share", "indexed_share", "foreign_share", "bill_share",
        "negative_issuance", "debt_to_gdp_sd", "accrued_cost_to_gdp_sd",
    ),
    **(_SINCE_FORMAT_3 := _columns("accrued_cost_to_gdp_surprise", "market_value", "duration")),
}
#: After those come three percentiles of each of these, and a spare column for a ratio that needs a forecast of revenue.
PROJECTED_FANS = (MEASURES["debt_fan"], MEASURES["cost_fan"])
FAN_EDGES = ("low", "middle", "high")
TO_REVENUE = MEASURES["interest_to_revenue"]
_PROJECTION_COLUMNS = [
    ("Strategy", GENERAL), ("Year", "0"), *PROJECTED.values(),
    *((f"{fan.header} {edge}", _number_format(fan.unit)) for fan in PROJECTED_FANS for edge in FAN_EDGES),
]
_IN_FORMAT_2 = Result("projection", earlier.PROJECTION.rows,
                      [column for column in _PROJECTION_COLUMNS if column not in _SINCE_FORMAT_3.values()],
                      spare=1, label_columns=2, since=2, was=earlier.PROJECTION)
PROJECTION = replace(_IN_FORMAT_2, columns=_PROJECTION_COLUMNS, since=3, was=_IN_FORMAT_2)
# fmt: on


def _each_strategy(look: str, row: int | None = None) -> list[Series]:
    return [Series(2 + at, look, at, row=row) for at in range(_STRATEGIES)]


def _fan(title: str, paths: Result, band: Result, axis: Axis) -> Chart:
    shaded = [Series("Low", "base", table=band), Series("Band", "band", table=band)]
    return Chart(title, paths, _YEAR, axis, shaded + _each_strategy("varied line"))


_YEAR = Axis("Year", "0")
COST_AND_RISK_CHART = Chart(
    "Cost against risk, over the years",
    COST_AND_SURPRISE,
    Axis("Risk of surprise in a year's cost, % of GDP", CLOSE_PERCENT),
    Axis("Mean accrued cost, % of GDP", CLOSE_PERCENT),
    _each_strategy("point", row=2),
)
REDEMPTION_CHART = Chart(
    "Redemption profile, today and at the horizon",
    REDEMPTIONS,
    Axis("Years to maturity", "0"),
    Axis("Principal due, % of GDP", "0%"),
    [Series("Today", "column", 7), *_each_strategy("varied line")],
)
COST_GAP_CHART = Chart(
    "Cost against the first strategy",
    COST_GAPS,
    _YEAR,
    Axis("Extra accrued cost, % of GDP", CLOSE_PERCENT),
    _each_strategy("varied line"),
)
RISK_CHART = Chart(
    "Risk of surprise",
    SURPRISE_PATHS,
    _YEAR,
    Axis("Against a year before, % of GDP", "0.0#%"),
    _each_strategy("varied line"),
)
DEBT_FAN = _fan("Debt: each strategy's mean", DEBT_PATHS, DEBT_BAND, Axis("% of GDP", "0%", fitted=True))
COST_FAN = _fan("Accrued cost: each strategy's mean", COST_PATHS, COST_BAND, Axis("% of GDP", "0.0%"))

# fmt: off
SHEET = Sheet("Comparison", (342, 86), [
    Text("Strategies compared", "title"), STATUS, Buttons([actions.COMPARE, actions.CANCEL]), FINDINGS,
    Text("Cost and risk", "heading"), Charts([COST_AND_RISK_CHART, REDEMPTION_CHART]), COST_AND_RISK,
    Text("Year by year", "heading"), Charts([COST_GAP_CHART, RISK_CHART, DEBT_FAN, COST_FAN]),
    FAN_CAUTION, COST_BY_YEAR, SURPRISE_BY_YEAR, RISK_BY_YEAR,
    Text("Does the advice survive other assumptions?", "heading"),
    Text("Today's curve stays as it is, so a higher premium means lower short rates ahead. Other inflation or "
         "depreciation leaves yields and GDP as they are."),
    SENSITIVITY, BREAK_EVENS, RANKING,
    Text("Today and at the horizon", "heading"), INDICATORS,
    Text("Stress tests, against no stress", "heading"),
    Text("A stress moves only what it names. Inflation raises GDP too, so it can lower a ratio while it costs money."),
    *STRESSED.values(), *STRESSED_IN_MONEY.values(),
    Text("In the long run", "heading"),
    Text("By the paper's model, at the figures of the Dashboard's five, with no price of size. These are over the "
         "year's own GDP, so they differ a little from E(Q) and E(I)."), LONG_RUN,
    Text("Notes", "heading"), NOTES,
    Text("Standard errors", "heading"), ERRORS,
    *earlier.SHOWN,
], "optional", [COST_AND_RISK])

DATA = [
    Sheet("Projection", (200, 110), [PROJECTION], "data", [PROJECTION]),
    Sheet("Strategy data", (230, 110), [
        COST_AND_SURPRISE, REDEMPTIONS, DEBT_PATHS, COST_PATHS, COST_GAPS, SURPRISE_PATHS, DEBT_BAND, COST_BAND,
        COST_AND_RISK_POINTS, RISK_PATHS, earlier.COST_RISK, earlier.AT_HORIZON,
    ], "hidden"),
]
# fmt: on
