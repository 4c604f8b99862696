"""The measures of a projection, listed once. `xldebt/measure.py` says what each field means.

A measure's `series` and `over` are among the `SERIES` of `accounts/budget.py`. The order of the list is that of the
columns of `Projection.table` and the rows of `Comparison.indicators`.
"""

from __future__ import annotations

from xldebt import values
from xldebt.measure import (
    COST_OF_GDP,
    CURRENCY,
    OF_DEBT,
    OF_GDP,
    OF_PATHS,
    OF_REVENUE,
    RATE,
    YEARS,
    Measure,
    Use,
    by_name,
)

_TABLE, _INDICATOR, _RISK = Use.TABLE, Use.INDICATOR, Use.RISK
_BOTH = _TABLE | _INDICATOR

# fmt: off
MEASURES = by_name(
    # Amounts, and their ratios to GDP
    Measure("gdp", "GDP", CURRENCY, _TABLE, "gdp", stock=True),
    Measure("debt", "Debt", CURRENCY, _TABLE, "debt", stock=True),
    Measure("debt_to_gdp", "Debt", OF_GDP, _BOTH, "debt_to_gdp", stock=True),
    Measure("deficit", "Primary deficit", CURRENCY, _TABLE, "deficit"),
    Measure("deficit_to_gdp", "Primary deficit", OF_GDP, _TABLE, "deficit_to_gdp"),
    Measure("cash_interest", "Cash interest", CURRENCY, _TABLE, "cash_interest"),
    Measure("cash_interest_to_gdp", "Cash interest", COST_OF_GDP, _BOTH, "cash_interest_to_gdp"),
    Measure("accrued_cost", "Accrued cost", CURRENCY, _TABLE, "accrued_cost"),
    Measure("accrued_cost_to_gdp", "Accrued cost", COST_OF_GDP, _BOTH, "accrued_cost_to_gdp"),
    Measure("financing", "Gross financing need", CURRENCY, _TABLE, "financing"),
    Measure("financing_to_gdp", "Gross financing need", OF_GDP, _BOTH, "financing_to_gdp"),

    # Percentiles
    Measure("debt_fan", "Debt", OF_GDP, _TABLE, "debt_to_gdp", statistic="fan", stock=True),
    Measure("cost_fan", "Accrued cost", OF_GDP, _TABLE, "accrued_cost_to_gdp", statistic="fan"),
    Measure("cost_at_risk", "Cost-at-risk", COST_OF_GDP, _INDICATOR, "accrued_cost_to_gdp", statistic="at risk"),
    Measure("relative_cost_at_risk", "Cost-at-risk less the mean", COST_OF_GDP, _INDICATOR, "accrued_cost_to_gdp",
            statistic="relative at risk"),

    # Ratios: the mean of one series over the mean of another
    Measure("average_rate", "Average cost, as accrued", RATE, _BOTH, "accrued_cost", over="exposure"),
    Measure("average_maturity", "Time to maturity", YEARS, _BOTH, "maturity", over="debt", stock=True,
            today="atm_years"),
    Measure("due_share", "Due within a year", OF_DEBT, _BOTH, "due", over="debt", stock=True, today="due_1y_share"),
    Measure("average_refixing", "Time to refixing", YEARS, _BOTH, "refixing", over="debt", stock=True,
            today="refixing_years"),
    Measure("refixing_share", "Refixing within a year", OF_DEBT, _BOTH, "refixing_due", over="debt", stock=True,
            today="refixing_1y_share"),
    Measure("fixed_share", "Fixed", OF_DEBT, _BOTH, "fixed", over="debt", stock=True),
    Measure("floating_share", "Floating, in the home currency", OF_DEBT, _BOTH, "floating", over="debt", stock=True),
    Measure("indexed_share", "Indexed", OF_DEBT, _BOTH, "indexed", over="debt", stock=True),
    Measure("foreign_share", "Foreign currency", OF_DEBT, _BOTH, "foreign", over="debt", stock=True),
    Measure("bill_share", "Bills", OF_DEBT, _BOTH, "bill", over="debt", stock=True),
    Measure("interest_to_revenue", "Cash interest", OF_REVENUE, _TABLE, "cash_interest", over="revenue"),

    # How the paths differ
    Measure("negative_issuance", "Paths with negative issuance", OF_PATHS, _TABLE, "negative_issuance"),
    Measure("debt_to_gdp_sd", "Debt", OF_GDP, _TABLE, "debt_to_gdp", statistic="sd", stock=True),
    Measure("accrued_cost_to_gdp_sd", "Accrued cost", COST_OF_GDP, _TABLE, "accrued_cost_to_gdp", statistic="sd"),
    Measure("accrued_cost_to_gdp_surprise", "Accrued cost", COST_OF_GDP, _TABLE, "accrued_cost_to_gdp",
            statistic="surprise"),

    # The debt on each year's yield curve
    Measure("market_value", "Market value", CURRENCY, _TABLE, "market_value", stock=True),
    Measure("duration", "Duration", YEARS, _TABLE, "duration", over="market_value", stock=True),

    # What the optimiser minimises, and the risks that it can cap. It has gradients only for the series in the
    # accounts' `BY_PATH`: accrued_cost_to_gdp, total_deficit_to_gdp and financing_to_gdp.
    Measure("cost", "Mean accrued cost", COST_OF_GDP, series="accrued_cost_to_gdp"),
    Measure("cost_sd", "Standard deviation of the accrued cost", COST_OF_GDP, _RISK, "accrued_cost_to_gdp",
            statistic="sd", meaning="the standard deviation of a year's cost"),
    Measure("cost_surprise", "Surprise in the accrued cost", COST_OF_GDP, _RISK, "accrued_cost_to_gdp",
            statistic="surprise", meaning="how far a year's cost typically differs from what the year before foretold"),
    Measure("cost_tail", "Mean accrued cost on the dearest paths", COST_OF_GDP, _RISK, "accrued_cost_to_gdp",
            statistic="tail", meaning="the mean of a year's cost beyond its {percentile} percentile"),
    Measure("deficit_sd", "Standard deviation of the total deficit", OF_GDP, _RISK, "total_deficit_to_gdp",
            statistic="sd", meaning="the standard deviation of a year's total deficit"),
    Measure("financing_tail", "Mean gross financing need where it is largest", OF_GDP, _RISK, "financing_to_gdp",
            statistic="tail", meaning="the mean of a year's gross financing need beyond its {percentile} percentile"),
)
# fmt: on

COST = MEASURES["cost"]
COLUMNS = {name: measure for name, measure in MEASURES.items() if Use.TABLE in measure.use}
INDICATORS = {name: measure for name, measure in MEASURES.items() if Use.INDICATOR in measure.use}
RISKS = {name: measure for name, measure in MEASURES.items() if Use.RISK in measure.use}
#: The series whose percentiles a run must keep.
FANS = tuple(measure.series for measure in MEASURES.values() if measure.statistic == "fan")

#: The rows of `Portfolio.indicators`, which computes them: today's debt as the IMF and World Bank's MTDS describes it.
MTDS = by_name(
    Measure("amount", "Debt", CURRENCY),
    Measure("debt_to_gdp", "Debt", OF_GDP),
    Measure("present_value", "Present value, foreign at 5%", CURRENCY),
    Measure("present_value_to_gdp", "Present value", OF_GDP),
    Measure("average_rate", "Average interest rate", RATE),
    Measure("atm_years", "Time to maturity", YEARS),
    Measure("due_1y_share", "Due within a year", OF_DEBT),
    Measure("refixing_years", "Time to refixing", YEARS),
    Measure("refixing_1y_share", "Refixing within a year", OF_DEBT),
    Measure("fixed_rate_share", "Not floating", OF_DEBT),
    Measure("foreign_share", "Foreign currency", OF_DEBT),
)


def risk_measure(name: str) -> Measure:
    """The measure of risk that a user names."""
    return RISKS[values.choice(name, "risk", RISKS)]
