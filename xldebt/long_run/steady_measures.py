"""The long-run measures, listed once for printed results, worksheet functions, plots and the frontier.

Users' formulas look a measure up by its label, so a label never changes. Amounts are net of growth, in the unit of the
scenario's deficit.
"""

from __future__ import annotations

from xldebt.measure import CURRENCY, NUMBER, OF_DEBT, RATE, YEARS, Measure, by_name

# fmt: off
# Each name is an attribute of `SteadyState`.
STRUCTURE = by_name(
    Measure("new_issue_maturity", "New-issue maturity", YEARS, meaning="the mean life of new debt, in years"),
    Measure("average_maturity", "Average maturity", YEARS, meaning="the stock's mean time to maturity, in years"),
    Measure("average_refixing", "Average time to refixing", YEARS,
            meaning="the stock's mean time until its rate is reset, in years"),
    Measure("refixing_share", "Refixing share", OF_DEBT, meaning="the share refixing within a year"),
    Measure("fixed_share", "Fixed share", OF_DEBT, meaning="the share at a fixed rate in the home currency"),
    Measure("floating_share", "Floating share", OF_DEBT, meaning="the share at a floating rate in the home currency"),
    Measure("indexed_share", "Indexed share", OF_DEBT, meaning="the share indexed to prices"),
    Measure("foreign_share", "Foreign share", OF_DEBT, meaning="the share in foreign currencies"),
)
MEASURES = by_name(
    Measure("phi", "Phi", NUMBER, meaning="later borrowing that one unit borrowed causes; debt is stable below 1"),
    Measure("theta1", "Theta1", OF_DEBT, meaning="the share due within a year"),
    Measure("wac", "WAC", RATE, meaning="the stock's weighted average cost a year"),
    Measure("eq", "E(Q)", CURRENCY, meaning="mean debt"),
    Measure("ei", "E(I)", CURRENCY, meaning="mean cash interest a year"),
    Measure("cost_ratio", "Cost ratio", RATE, meaning="mean cost a year over mean debt"),
    Measure("accrued_cost", "Accrued cost", CURRENCY, meaning="mean interest and indexation a year"),
    Measure("issuance", "Gross issuance", CURRENCY, meaning="gross issuance a year"),
    Measure("phi_absolute", "Phi at absolute rates", NUMBER, meaning="phi with each rate at its mean absolute value"),
    Measure("half_life", "Half-life", YEARS, meaning="the years in which a disturbance to debt halves"),
    *STRUCTURE.values(),
)
# Each name is an attribute of `ExactMoments`.
EXACT_MEASURES = by_name(
    MEASURES["eq"], MEASURES["ei"], MEASURES["cost_ratio"],
    Measure("critical_growth", "Critical growth", RATE,
            meaning="the yearly growth at or below which mean debt is infinite"),
    Measure("sdq", "sd(Q)", CURRENCY, meaning="the standard deviation of debt"),
    Measure("sdi", "sd(I)", CURRENCY, meaning="the standard deviation of interest"),
    Measure("critical_growth_variance", "Critical growth, variance", RATE,
            meaning="the growth at or below which sdq is infinite"),
)
# fmt: on
