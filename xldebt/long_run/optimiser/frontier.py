"""The cheapest issuance mix under a cap on risk, and the frontier that the caps trace."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np

from xldebt import limits, plots, values
from xldebt.core.mixes import ROUNDING, Mixes
from xldebt.core.scenario import Scenario, check_scenario
from xldebt.errors import Infeasible, InputError, if_it_exists
from xldebt.long_run.optimiser.criteria import OBJECTIVES, RISKS, Criterion
from xldebt.long_run.optimiser.paper import PaperSearch, negative_debt
from xldebt.long_run.steady import steady_state
from xldebt.types import ByInstrument, Floats, Progress

if TYPE_CHECKING:
    import pandas as pd

    from xldebt.long_run.optimiser.moment_search import ExactSearch


@dataclass(frozen=True, eq=False)
class Optimum:
    """The result of `optimal_mix`.

    Attributes:
        shares: The best mix, in the scenario's row order, as shares of issuance or of the stock like its own.
        cost: The objective's value at that mix.
        risk: The capped measure's value at that mix.
        scenario: The scenario with that mix.
    """

    shares: Floats
    cost: float
    risk: float
    scenario: Scenario

    def __repr__(self) -> str:
        rows = zip(self.scenario.labels, self.shares, strict=True)
        lines = [f"{label:<19} {share:.2%}" for label, share in rows]
        return "\n".join([*lines, f"{'cost':<20}{self.cost:.6g}", f"{'risk':<20}{self.risk:.6g}"])


@dataclass(frozen=True, eq=False)
class Frontier:
    """The result of `frontier`.

    Attributes:
        caps: The caps on risk.
        risks: The risk of the best mix at each cap.
        costs: The cost of the best mix at each cap.
        shares: Those mixes, as caps × rows.
        current_cost: The cost of the scenario's own mix, or None if it has none.
        current_risk: The risk of the scenario's own mix, or None if it has none.
        scenario: The scenario that was given.
        objective: The name of the cost, such as "wac".
        risk: The name of the risk, such as "rollover".
    """

    caps: Floats
    risks: Floats
    costs: Floats
    shares: Floats
    current_cost: float | None
    current_risk: float | None
    scenario: Scenario
    objective: str
    risk: str

    def to_frame(self) -> pd.DataFrame:
        """The columns cap, risk and cost, then one for each row's share."""
        import pandas as pd

        table = np.column_stack([self.caps, self.risks, self.costs, self.shares])
        return pd.DataFrame(table, columns=["cap", "risk", "cost", *self.scenario.labels])

    def plot(self) -> Any:
        """Draw the frontier and its mixes. Needs matplotlib, and returns its axes."""
        return plots.frontier(self, OBJECTIVES[self.objective].measure, RISKS[self.risk].measure)

    def __repr__(self) -> str:
        current = self.current_cost, self.current_risk
        cost, risk = ("none" if figure is None else f"{figure:.6g}" for figure in current)
        return (
            f"Least {self.objective} under a cap on {self.risk}, as shares of {self.scenario.shares_of}\n"
            f"Cost is {OBJECTIVES[self.objective].measure.meaning}, and risk {RISKS[self.risk].measure.meaning}.\n"
            f"{self.to_frame().to_string(index=False, float_format='{:.6g}'.format, max_rows=30)}\n"
            f"The scenario's own mix: risk {risk}, cost {cost}"
        )


def optimal_mix(
    scenario: Scenario,
    cap: float,
    *,
    objective: str = "wac",
    risk: str = "rollover",
    min_shares: ByInstrument = 0.0,
    max_shares: ByInstrument = 1.0,
) -> Optimum:
    """The issuance mix with the lowest long-run cost under a cap on risk.

    Args:
        scenario: The instruments and the economy, as a `Scenario`. Its own shares play no part.
        cap: The most risk allowed: a fraction of the debt, or for "sd_interest" an amount in the deficit's unit.
        objective: The cost to minimise: "wac" (the stock's average cost), the paper's "eq" (mean debt), "ei" (mean
            interest) or "cost_ratio" (their ratio), or "eq_exact", "ei_exact" or "cost_ratio_exact", which allow
            for rates that persist.
        risk: What is capped: "rollover" (the share due within a year), "refixing" (the share whose rate is reset
            within a year) or "sd_interest" (the exact standard deviation of interest).
        min_shares: The lowest share, as a fraction: one value, or one per row as a list or by label. Like the
            scenario's own shares, these are of issuance or of the stock.
        max_shares: The highest share, given in the same way.

    Returns:
        An `Optimum`, with the `shares`, their `cost` and `risk`, and the `scenario` that has them.

    Raises:
        Infeasible: No allowed mix meets the cap.

    Example:
        >>> best = xd.optimal_mix(xd.baseline(), cap=0.3, min_shares=0.05)
        >>> best.shares.round(3).tolist(), round(best.cost, 5)
        ([0.092, 0.858, 0.05], 0.04063)
    """
    minimised, capped = _check_criteria(scenario, objective, risk)
    caps = np.array([capped.check_cap(cap)])
    mixes = Mixes(scenario, min_shares, max_shares)
    search = _search(scenario, mixes, minimised, capped, 1, None)
    _require_reachable(search, caps, capped)
    weights, costs, risks = search.solve(caps, None)
    shares = mixes.shares(weights[0])
    return Optimum(shares, float(costs[0]), float(risks[0]), scenario.replace(shares=shares.tolist()))


def frontier(
    scenario: Scenario,
    points: int = 25,
    *,
    caps: Sequence[float] | None = None,
    objective: str = "wac",
    risk: str = "rollover",
    min_shares: ByInstrument = 0.0,
    max_shares: ByInstrument = 1.0,
    progress: Progress | None = None,
) -> Frontier:
    """The trade-off between long-run cost and risk: the cheapest mix at each of a range of caps.

    Args:
        scenario: The instruments and the economy, as a `Scenario`. Its own mix is reported for comparison.
        points: How many caps, in even steps from the smallest risk that can be reached to that of the cheapest mix.
        caps: The caps themselves, in place of `points`, each in the unit of `optimal_mix`'s cap.
        objective: The cost to minimise, as for `optimal_mix`.
        risk: What is capped, as for `optimal_mix`.
        min_shares: The lowest share, as a fraction: one value, or one per row as a list or by label.
        max_shares: The highest share, given in the same way.
        progress: A function that is called with the fraction done. It may raise `Cancelled`.

    Returns:
        A `Frontier`, whose `to_frame()` has a row for each cap.

    Example:
        >>> xd.frontier(xd.baseline(), caps=[0.2, 0.4], min_shares=0.05).to_frame().round(4)
           cap  risk    cost      1Y      3Y     10Y
        0  0.2   0.2  0.0446  0.0500  0.6894  0.2606
        1  0.4   0.4  0.0378  0.4242  0.5258  0.0500
    """
    minimised, capped = _check_criteria(scenario, objective, risk)
    values.callback(progress)
    if caps is None:
        points = values.whole(points, "points", 2, limits.MAX_FRONTIER_POINTS)
    else:
        values.number(points or 0, "points")
        caps = values.each(caps, "cap", capped.check_cap)
        points = len(caps)
        if not 0 < points <= limits.MAX_FRONTIER_POINTS:
            raise InputError("cap", f"there are {points}; give 1 to {limits.MAX_FRONTIER_POINTS}")
    mixes = Mixes(scenario, min_shares, max_shares)
    search = _search(scenario, mixes, minimised, capped, points, progress)
    if caps is None:
        # At the edge the level is infinite, so the first cap lies one step inside it.
        top = max(search.largest(), search.smallest)
        steps = np.linspace(search.smallest, top, points + 1 if search.at_edge else points)[-points:]
    else:
        steps = np.array(caps)
        _require_reachable(search, steps, capped)
    weights, costs, risks = search.solve(steps, progress)
    current_cost, current_risk = _current(scenario, minimised), _current(scenario, capped)
    if progress is not None:
        progress(1.0)
    shares = mixes.shares(weights)
    return Frontier(steps, risks, costs, shares, current_cost, current_risk, scenario, minimised.name, capped.name)


def _check_criteria(scenario: Scenario, objective: str, risk: str) -> tuple[Criterion, Criterion]:
    check_scenario(scenario)
    objective = values.choice(objective, "objective", OBJECTIVES)
    if objective != "wac" and scenario.deficit <= 0:
        raise negative_debt()
    return OBJECTIVES[objective], RISKS[values.choice(risk, "risk", RISKS)]


def _search(
    scenario: Scenario, mixes: Mixes, objective: Criterion, risk: Criterion, points: int, progress: Progress | None
) -> PaperSearch | ExactSearch:
    if not (objective.is_exact or risk.is_exact):
        return PaperSearch(scenario, mixes, objective.name, risk.name)
    from xldebt.long_run.optimiser.moment_search import ExactSearch

    return ExactSearch(scenario, mixes, objective, risk, points, progress)


def _require_reachable(search: PaperSearch | ExactSearch, caps: Floats, risk: Criterion) -> None:
    cap, smallest = float(caps.min()), search.smallest
    if cap >= smallest - ROUNDING:
        return
    digits = 5 - math.floor(math.log10(smallest)) if risk.is_amount else 6
    enough = math.ceil((smallest - ROUNDING / 2) * 10.0**digits) / 10.0**digits
    if risk.is_amount:
        asked, offered = f"{cap:.6g}", f"{enough:.6g}"
    else:
        asked, offered = f"{100 * cap:.6g}%", f"{100 * enough:.6g}% ({enough:.6g})"
    which = "allowed mix with a long-run level" if search.at_edge else "allowed mix"
    raise Infeasible(
        f"no {which} keeps {risk.measure.meaning} down to {asked}: the smallest cap that can be met is {offered}",
        smallest,
    )


def _current(scenario: Scenario, criterion: Criterion) -> float | None:
    """The value of an objective or a risk at the scenario's own mix, or None if it has none."""
    if criterion.is_exact:
        from xldebt.long_run.moments.exact import exact_moments

        return if_it_exists(getattr, exact_moments(scenario), criterion.measure.name)
    return if_it_exists(getattr, steady_state(scenario), criterion.measure.name)
