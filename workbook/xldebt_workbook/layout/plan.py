"""The Plan sheet: one strategy's borrowing plan in currency, and every strategy's as a plain table."""

from __future__ import annotations

from xldebt import limits
from xldebt_workbook import actions
from xldebt_workbook.layout.comparison import STATUS
from xldebt_workbook.layout.inputs import COMPARISON, MAX_PROJECTION_YEARS
from xldebt_workbook.layout.parts import (
    FIGURE,
    GENERAL,
    MONEY,
    TEXT,
    Axis,
    Buttons,
    Chart,
    Charts,
    Field,
    Result,
    Scalars,
    Series,
    Sheet,
    Text,
)

SHOWN_YEARS = 10
#: Instruments are charted in these groups, of which the first three are fixed-rate debt in the home currency.
GROUPS = ("Up to 1 year", "Over 1, up to 5 years", "Over 5 years", "Floating", "Indexed", "Foreign")
#: The parts of the need, by their names in `Projection.issuance`.
NEEDS = {
    "deficit": "Primary deficit",
    "interest": "Cash interest",
    "other": "Other financing",
    "redemptions": "Redemptions",
}
_NET_NEEDS = NEEDS["deficit"], NEEDS["interest"]  # in the chart, other financing goes with the deficit
_ITEMS = limits.MAX_ROWS + 3 * (limits.MAX_INDICES + 1)  # the instruments, and the kinds of today's debt


def _by_year(key: str, title: str, rows: int, flexes: bool = True) -> Result:
    columns = [(title, GENERAL), ("Year", MONEY)]
    return Result(key, rows, columns, flexes, spare=SHOWN_YEARS - 1, totals=True, since=2)


# fmt: off
NAMES = Result("strategy_list", limits.MAX_STRATEGIES, since=2)  # for the list from which a strategy is picked
CHOICE = Scalars([
    Field("plan_strategy", "Strategy to show", "Blank is the first.", format=TEXT,
          rule={"validate": "list", "source": f"={NAMES.name}", "show_error": False},
          affects=(COMPARISON,), compare_only=True, optional=True, since=2),
])
FINDINGS = Result("plan_findings", 12, flexes=True, since=2)
NEED = _by_year("plan_need", "Need", 6, flexes=False)
GROSS = _by_year("plan_gross", "Gross issuance", _ITEMS + 1)
NET = _by_year("plan_net", "Net issuance", _ITEMS + 1)
STOCK = _by_year("plan_stock", "Debt at the year's end", _ITEMS + 3)
INTEREST = _by_year("plan_interest", "Interest", 3, flexes=False)
MTDS = Result("mtds", 11, [("Indicator", GENERAL), ("All debt", FIGURE)], spare=2, since=2)

CHARTED = Result("plan_chart", SHOWN_YEARS, [
    ("Year", GENERAL), *((label, MONEY) for label in _NET_NEEDS), ("Group", MONEY),
], flexes=True, spare=len(GROUPS) - 1, hides_spare=True, since=2)
UNIT = Result("plan_unit", 1, since=2)
# Its spare columns are the need's parts, and each instrument's gross issuance, net issuance and debt.
ALL_PLANS = Result("plans", limits.MAX_STRATEGIES * MAX_PROJECTION_YEARS, [
    ("Strategy", GENERAL), ("Year", "0"), ("Months in the year", "0.0"), ("Amounts in", GENERAL),
    ("Accrued cost", MONEY),
], spare=len(NEEDS) + limits.MAX_ROWS + 2 * _ITEMS, label_columns=2, since=2)

_YEAR, _AMOUNT = Axis("Year"), Axis((UNIT, 0, 0), "#,##0")
NEED_CHART = Chart("What must be borrowed, net", CHARTED, _YEAR, _AMOUNT,
                   [Series(label, "stacked", at) for at, label in enumerate(_NET_NEEDS)])
GROSS_CHART = Chart("What is issued, gross", CHARTED, _YEAR, _AMOUNT,
                    [Series(CHARTED.column("Group") + at, "stacked", at) for at in range(len(GROUPS))])

SHEET = Sheet("Plan", (260, 86), [
    Text("Borrowing plan", "title"), STATUS, Buttons([actions.COMPARE, actions.CANCEL]), CHOICE,
    Text("To see another strategy, pick it and press Compare. If the Plan data sheet is hidden, press Show all sheets "
         "on the Dashboard.", only_with_macros=True),
    FINDINGS,
    Charts([NEED_CHART, GROSS_CHART]),
    Text("The need, and the issuance that meets it", "heading"),
    Text("Issuance is the cash raised. Here a bill counts each time that it is issued and redeemed. The gross "
         "financing need on the other sheets counts it once a year."),
    NEED, GROSS, NET,
    Text("The debt and its cost", "heading"),
    Text("Cash interest counts coupons when they are paid, and a bill's discount when it falls due. "
         "Accrued cost counts both day by day, with indexation and exchange rates."),
    STOCK, INTEREST,
    Text("Today's debt, in the indicators of the IMF and World Bank's MTDS", "heading"), MTDS,
], "optional", [NEED], since=2)

DATA = [
    Sheet("Plan data", (200, 110), [ALL_PLANS], "data", [ALL_PLANS], since=2),
    Sheet("Plan charts", (160, 110), [CHARTED, UNIT, NAMES], "hidden", since=2),
]
# fmt: on
