"""The names of the long-run measures, for printed results, worksheet functions and the frontier alike."""

from __future__ import annotations

from typing import NamedTuple


class Wording(NamedTuple):
    label: str  # users' formulas look measures up by this, so it never changes
    meaning: str


# Each key is an attribute of `SteadyState`. Amounts are net of growth, in the unit of the scenario's deficit.
STRUCTURE = {
    "new_issue_maturity": Wording("New-issue maturity", "the mean life of new debt, in years"),
    "average_maturity": Wording("Average maturity", "the stock's mean time to maturity, in years"),
    "average_refixing": Wording("Average time to refixing", "the stock's mean time until its rate is reset, in years"),
    "refixing_share": Wording("Refixing share", "the share refixing within a year"),
    "fixed_share": Wording("Fixed share", "the share at a fixed rate in the home currency"),
    "floating_share": Wording("Floating share", "the share at a floating rate in the home currency"),
    "indexed_share": Wording("Indexed share", "the share indexed to prices"),
    "foreign_share": Wording("Foreign share", "the share in foreign currencies"),
}
MEASURES = {
    "phi": Wording("Phi", "later borrowing that one unit borrowed causes; debt is stable below 1"),
    "theta1": Wording("Theta1", "the share due within a year"),
    "wac": Wording("WAC", "the stock's weighted average cost a year"),
    "eq": Wording("E(Q)", "mean debt"),
    "ei": Wording("E(I)", "mean cash interest a year"),
    "cost_ratio": Wording("Cost ratio", "mean cost a year over mean debt"),
    "accrued_cost": Wording("Accrued cost", "mean interest and indexation a year"),
    "issuance": Wording("Gross issuance", "gross issuance a year"),
    "phi_absolute": Wording("Phi at absolute rates", "phi with each rate at its mean absolute value"),
    "half_life": Wording("Half-life", "the years in which a disturbance to debt halves"),
} | STRUCTURE
# Each key is an attribute of `ExactMoments`.
EXACT_MEASURES = {name: MEASURES[name] for name in ("eq", "ei", "cost_ratio")} | {
    "critical_growth": Wording("Critical growth", "the yearly growth at or below which mean debt is infinite"),
    "sdq": Wording("sd(Q)", "the standard deviation of debt"),
    "sdi": Wording("sd(I)", "the standard deviation of interest"),
    "critical_growth_variance": Wording("Critical growth, variance", "the growth at or below which sdq is infinite"),
}
