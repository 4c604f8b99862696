"""Whether debt is sustainable under an issuance mix, in a sentence."""

from __future__ import annotations

from dataclasses import dataclass

from xldebt import limits, values
from xldebt.core.labels import FIXED
from xldebt.core.scenario import Scenario, check_scenario, terms
from xldebt.errors import NoLongRunValue, if_it_exists
from xldebt.long_run.moments.exact import ExactMoments, exact_moments
from xldebt.long_run.steady import SteadyState, steady_state

SUSTAINABLE, OUTGROWS = "sustainable", "outgrows"
DIVERGES, MAY_DIVERGE, UNTESTED = "diverges", "may diverge", "untested"
BELOW_ZERO = "below zero"

# The dashboard's formulas are made from these sentences too.
HEADLINES = {
    SUSTAINABLE: "Sustainable: debt settles, relative to the economy.",
    OUTGROWS: "Not sustainable: debt outgrows the economy.",
    DIVERGES: "Passes the paper's test, but mean debt diverges.",
    MAY_DIVERGE: "Passes the paper's test, but mean debt may well diverge.",
    BELOW_ZERO: "Check the deficit's volatility: it turns mean debt negative.",
    UNTESTED: "Sustainable by the paper's test, which leaves out the persistence of rates.",
}
FAILS = "At {wac} a year, its cost is not below growth of {growth}, so debt has no long-run level."
PASSES = "At {wac} a year, its cost is below growth of {growth}. {detail}"
FALLS_DUE = "Of the debt, {theta1} falls due within a year."
COMPOUNDED = " (as compounded each period)"


@dataclass(frozen=True)
class Verdict:
    """The result of `verdict`.

    Attributes:
        finding: "sustainable", "outgrows", "diverges", "may diverge", "untested", or "below zero" if there is
            no surplus but the deficit's shocks are so large that mean debt is negative.
        headline: the finding in a sentence.
        reason: the figures behind it.
        doubt: the part of the reason that the paper's test cannot see, or "".
    """

    finding: str
    headline: str
    reason: str
    doubt: str = ""

    def __repr__(self) -> str:
        return f"{self.headline}\n{self.reason}"


def _as_fixed_rate(steady: SteadyState) -> Scenario:
    """The same tenors and costs with no floating or indexed debt, whose mean can be tested."""
    scenario = steady.scenario
    costs = (scenario.periods_per_year * terms(scenario).costs).clip(-0.49, limits.HIGHEST_STATED_RATE - 0.01)
    rates = [values.Stated(cost) for cost in costs]
    return scenario.replace(kinds=(), rates=rates, shares=steady.issuance_shares, shares_of="issuance")


def _lowest_mean(steady: SteadyState, exact: ExactMoments) -> float:
    """The lower of the paper's mean debt and the exact one. If there is no exact one, fixed-rate debt stands in."""
    if exact.mean_diverges is None and set(steady.scenario.kinds) != {FIXED}:
        exact = exact_moments(_as_fixed_rate(steady))
    return min(steady.eq, if_it_exists(lambda: exact.eq) or 0.0)


def _finding(steady: SteadyState, exact: ExactMoments) -> tuple[str, str]:
    """The finding, and the doubt behind it."""
    if not steady.deficit_driven:
        return OUTGROWS, ""
    if steady.scenario.deficit > 0 and _lowest_mean(steady, exact) < 0:
        return BELOW_ZERO, f"Its shocks swamp a mean deficit of {steady.scenario.deficit:.3g}. Give both in one unit."
    if exact.mean_diverges is False:
        return SUSTAINABLE, ""
    if exact.mean_diverges:
        try:
            return DIVERGES, f"As rates persist, a finite mean needs growth above {exact.critical_growth:.2%}."
        except NoLongRunValue:
            return DIVERGES, "As rates persist, it has no finite mean."
    if set(steady.scenario.kinds) != {FIXED} and exact_moments(_as_fixed_rate(steady)).mean_diverges:
        return MAY_DIVERGE, "Fixed-rate debt of the same cost would have no finite mean."
    return UNTESTED, "xldebt could not test whether its mean is finite."


def verdict_from(steady: SteadyState, exact: ExactMoments) -> Verdict:
    """`verdict`, from a scenario's steady state and exact moments."""
    finding, doubt = _finding(steady, exact)
    table = terms(steady.scenario)
    growth = f"{table.per_year * table.growth:.2%}"
    if table.per_year > 1:
        growth += COMPOUNDED
    reason = (FAILS if finding == OUTGROWS else PASSES).format(
        wac=f"{steady.wac:.2%}",
        growth=growth,
        detail=doubt or FALLS_DUE.format(theta1=f"{steady.theta1:.2%}"),
    )
    return Verdict(finding, HEADLINES[finding], reason, doubt)


def verdict(scenario: Scenario) -> Verdict:
    """Say whether debt settles, relative to the economy, if the scenario's mix is kept for ever.

    There are two tests. The paper's is that the debt's average cost is below growth. The second is that mean debt
    stays finite when high rates last for years, which can fail where the first passes. It cannot be made for
    floating or indexed debt, which is judged by fixed-rate debt of the same cost.

    Args:
        scenario: the issuance mix and its economy.

    Returns:
        A `Verdict`, with `finding` ("sustainable", "outgrows", "diverges", "may diverge", "untested" or "below
        zero"), and the dashboard's two sentences as `headline` and `reason`.

    Example:
        >>> xd.verdict(xd.baseline()).finding
        'sustainable'
        >>> xd.verdict(xd.baseline().replace(growth=0.045))
        Passes the paper's test, but mean debt diverges.
        At 4.01% a year, its cost is below growth of 4.50%. As rates persist, a finite mean needs growth above 4.83%.
    """
    check_scenario(scenario)
    return verdict_from(steady_state(scenario), exact_moments(scenario))
