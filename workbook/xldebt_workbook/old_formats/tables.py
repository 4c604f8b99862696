"""The comparison's tables in a workbook of format 1. They are no longer built, but its buttons still fill them.

Only `AT_HORIZON` is in later formats too, out of sight, so that `xldebt diff` has one table that every file holds.
"""

from __future__ import annotations

from xldebt import limits
from xldebt_workbook.layout.inputs import MAX_PROJECTION_YEARS
from xldebt_workbook.layout.parts import AMOUNT, DATE, FINE_PERCENT, GENERAL, PERCENT, Result

# fmt: off
INDICATOR_COLUMNS = {
    "debt_to_gdp": ("Debt / GDP", PERCENT),
    "cash_interest_to_gdp": ("Cash interest / GDP", FINE_PERCENT),
    "accrued_cost_to_gdp": ("Accrued cost / GDP", FINE_PERCENT),
    "cost_at_risk": ("Cost-at-risk / GDP", FINE_PERCENT),
    "relative_cost_at_risk": ("Cost-at-risk less the mean", FINE_PERCENT),
    "financing_to_gdp": ("Gross financing need / GDP", PERCENT),
    "average_rate": ("Average interest rate", FINE_PERCENT),
    "average_maturity": ("Time to maturity (years)", "0.000"),
    "due_share": ("Due within a year", PERCENT),
    "average_refixing": ("Time to refixing (years)", "0.000"),
    "refixing_share": ("Refixing within a year", PERCENT),
    "fixed_share": ("Fixed", PERCENT),
    "floating_share": ("Floating", PERCENT),
    "indexed_share": ("Indexed", PERCENT),
    "foreign_share": ("Foreign", PERCENT),
}
_STRATEGIES = limits.MAX_STRATEGIES
_INDICATORS = [("Strategy", GENERAL), *INDICATOR_COLUMNS.values()]
AT_HORIZON = Result("horizon", 1 + _STRATEGIES, _INDICATORS, flexes=True)
HORIZON_GAPS = Result("horizon_differences", 2 * _STRATEGIES, _INDICATORS, flexes=True, until=1)
LONG_RUN = Result("long_run", _STRATEGIES, _INDICATORS, flexes=True, until=1)
LONG_RUN_GAPS = Result("long_run_differences", 2 * _STRATEGIES, _INDICATORS, flexes=True, until=1)
STRESS_COLUMNS = {
    "debt_to_gdp": ("Debt / GDP", PERCENT),
    "debt_change": ("Debt: change", PERCENT),
    "debt_change_se": ("Debt: ± error", PERCENT),
    "debt_peak_change": ("Debt: peak change", PERCENT),
    "accrued_cost_to_gdp": ("Accrued cost / GDP", FINE_PERCENT),
    "accrued_cost_change": ("Cost: change", FINE_PERCENT),
    "accrued_cost_change_se": ("Cost: ± error", FINE_PERCENT),
    "accrued_cost_peak_change": ("Cost: peak change", FINE_PERCENT),
    "financing_to_gdp": ("Gross financing need / GDP", PERCENT),
    "financing_change": ("Financing: change", PERCENT),
    "financing_change_se": ("Financing: ± error", PERCENT),
    "financing_peak_change": ("Financing: peak change", PERCENT),
}
STRESS_EFFECTS = Result("stresses", (1 + _STRATEGIES) * limits.MAX_STRESSES,
                        [("Stress and strategy", GENERAL), *STRESS_COLUMNS.values()], flexes=True, until=1)
SHOWN = [HORIZON_GAPS, LONG_RUN, LONG_RUN_GAPS, STRESS_EFFECTS]
COST_RISK = Result("cost_risk", 2, [
    ("At the horizon, over GDP", GENERAL), ("Today", PERCENT), ("Strategy", FINE_PERCENT),
], spare=_STRATEGIES - 1, hides_spare=True, until=1)

PROJECTED = {
    "ends": ("Year ends", DATE),
    "gdp": ("GDP", AMOUNT),
    "debt": ("Debt", AMOUNT),
    "deficit": ("Primary deficit", AMOUNT),
    "cash_interest": ("Cash interest", AMOUNT),
    "accrued_cost": ("Accrued cost", AMOUNT),
    "financing": ("Gross financing need", AMOUNT),
    "deficit_to_gdp": ("Primary deficit / GDP", PERCENT),
    **{key: column for key, column in INDICATOR_COLUMNS.items() if "at_risk" not in key},
    "negative_issuance": ("Paths with negative issuance", PERCENT),
}
PROJECTED_FANS = {"debt_to_gdp": "Debt / GDP", "accrued_cost_to_gdp": "Accrued cost / GDP"}
FAN_COLUMNS = [(f"{label} {edge}", PERCENT) for label in PROJECTED_FANS.values() for edge in ("low", "middle", "high")]
PROJECTION = Result("projection", _STRATEGIES * (1 + MAX_PROJECTION_YEARS), [
    ("Strategy", GENERAL), ("Year", "0"), *PROJECTED.values(), *FAN_COLUMNS,
], until=1)
# fmt: on

#: The tables that a released format's charts draw, whether or not today's still do.
RELEASED_CHARTED = """allocations averages correlation cost_paths cost_risk debt_paths frontier frontier_shares ladder
    marks redemptions responses years check_fans cost_band cost_gap_paths cost_risk_points debt_band economy_curve
    optimise_marks optimise_points optimise_stocks plan_chart risk_paths"""
