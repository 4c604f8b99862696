"""Where each strategy leads if it is kept for ever, as the indicators of a projection."""

from __future__ import annotations

from collections.abc import Mapping
from concurrent.futures import Executor
from typing import NamedTuple

import numpy as np

from xldebt import limits
from xldebt.core.scenario import Scenario, terms
from xldebt.errors import NoLongRunValue
from xldebt.long_run.moments.burn_in import burn_in
from xldebt.long_run.moments.exact import exact_moments
from xldebt.long_run.simulation import yearly
from xldebt.long_run.simulation.effort import Start, paper_effort
from xldebt.long_run.simulation.last_year import last_years
from xldebt.long_run.simulation.starting_debt import steady_ladders
from xldebt.long_run.steady import SteadyState, steady_state
from xldebt.long_run.steady_measures import STRUCTURE
from xldebt.notes import Note, note
from xldebt.numerics import estimates, runner
from xldebt.numerics.effort import require_bounded
from xldebt.types import Progress

_MOST_PATHS = 20_000
_FEWEST_YEARS = 100
_BURN_IN_TOLERANCE = 0.05  # how near mean debt must be to its long-run mean before its tail is read


class Levels(NamedTuple):
    indicators: dict[str, dict[str, float]]  # by strategy: those that exist
    burn_in_years: dict[str, int]  # by strategy, for those whose burn-in a simulation can cover
    notes: list[Note]


def _trend_to_gdp(scenario: Scenario) -> float:
    """The trend at a year's end over that year's GDP, which is the trend's mean over its periods."""
    return 1 / float(np.mean((1 + terms(scenario).growth) ** -np.arange(scenario.periods_per_year)))


def _structure(steady: SteadyState) -> dict[str, float]:
    """The indicators that need no level of debt, and so exist even where debt outgrows GDP."""
    long_run = steady if steady.deficit_driven else steady.at_own_growth()
    structure = {name: getattr(long_run, name) for name in STRUCTURE}
    return {"average_rate": long_run.wac, "due_share": long_run.theta1} | structure


def _levels(scenario: Scenario, debt: float, cash: float, accrued: float) -> dict[str, float]:
    """The ratios to GDP, from the long-run debt and next period's cash and accrued cost at an annual rate."""
    model, scale = terms(scenario), _trend_to_gdp(scenario)
    trend = 1 + model.growth
    outlasting = np.dot(yearly.lasting_issuance(model), trend ** -np.arange(model.per_year)[::-1])
    levels = {
        "debt_to_gdp": debt * scale,
        "cash_interest_to_gdp": cash / trend,
        "accrued_cost_to_gdp": accrued / trend,
        "financing_to_gdp": debt / float(model.shares @ model.stock) * outlasting * scale,
    }
    if debt:
        levels["average_rate"] = accrued / debt
    return levels


def analyse(scenarios: Mapping[str, Scenario], with_risk: bool) -> Levels:
    """The long-run indicators of each strategy's scenario. `with_risk` asks for the burn-in too.

    Levels are exact means if every strategy has them, and otherwise the paper's formulas for all. A difference between
    an exact mean and a formula would only measure the formula's error.
    """
    steady = {name: steady_state(scenario) for name, scenario in scenarios.items()}
    long_run = Levels({name: _structure(state) for name, state in steady.items()}, {}, [])
    exact, formulas, obstacle = {}, {}, None
    for name, state in steady.items():
        if not state.deficit_driven:
            long_run.notes.append(
                note(
                    "no_long_run_level",
                    f"{name} has no long-run level: Φ is {state.phi:.4f}, so its cost is above growth. Its structure "
                    "is that of debt growing at its own cost.",
                )
            )
            continue
        moments = exact_moments(state.scenario)
        try:
            exact[name] = moments.eq, moments.ei, moments.ei
        except NoLongRunValue as reason:
            if moments.mean_diverges:
                long_run.notes.append(note("no_long_run_level", f"{name} has no long-run level: {reason}."))
                continue
            obstacle = obstacle or f"For {name}, {reason}"
        formulas[name] = state.eq, state.ei, state.accrued_cost
    for name, levels in (formulas if obstacle else exact).items():
        scenario = scenarios[name]
        long_run.indicators[name] |= _levels(scenario, *levels)
        if not with_risk:
            continue
        years = burn_in(scenario, "steady", tolerance=_BURN_IN_TOLERANCE)
        if years * scenario.periods_per_year <= limits.MAX_PERIODS:
            long_run.burn_in_years[name] = years
        else:
            long_run.notes.append(
                note(
                    "settles_too_slowly",
                    f"{name} takes about {years:,} years to settle: too long to simulate a cost-at-risk.",
                )
            )
    if obstacle:
        long_run.notes.append(
            note(
                "long_run_by_formula",
                "Long-run levels are the steady-state formulas for every strategy. They leave out the persistence of "
                f"rates, so the true means may be much higher, or not finite. {obstacle}.",
            )
        )
    elif exact:
        long_run.notes.append(note("long_run_exact", "Long-run levels are exact means."))
    return long_run


def risk_sampling(scenario: Scenario, long_run: Levels, asked: runner.Sampling) -> runner.Sampling:
    """Long enough for the slowest strategy to settle from its steady state."""
    years = max([_FEWEST_YEARS, *long_run.burn_in_years.values()])
    return asked._replace(paths=min(asked.paths, _MOST_PATHS), periods=years * scenario.periods_per_year)


def _steady_starts(scenarios: Mapping[str, Scenario]) -> list[Start]:
    return [(scenario, steady_ladders(scenario)) for scenario in scenarios.values()]


def require_bounded_risk(scenarios: Mapping[str, Scenario], sampling: runner.Sampling) -> None:
    """Refuse `costs_at_risk` if it would take too much. Its length is known only once the burn-in is."""
    if starts := _steady_starts(scenarios):
        require_bounded(
            lambda paths: paper_effort([starts], sampling._replace(paths=paths)),
            sampling.paths,
            "strategies or instruments, or leave out the long run's cost-at-risk",
            "long_run_risk",
        )


def costs_at_risk(
    scenarios: Mapping[str, Scenario],
    sampling: runner.Sampling,
    level: float,
    executor: Executor | None = None,
    progress: Progress | None = None,
) -> dict[str, estimates.PathEstimate]:
    """Each strategy's percentile of accrued cost over GDP in the last year, from its steady state."""
    if not scenarios:
        return {}
    lasts = last_years([_steady_starts(scenarios)], sampling, executor, progress)
    return {
        name: estimates.quantile(last.accrued_cost * _trend_to_gdp(scenario), level)
        for (name, scenario), last in zip(scenarios.items(), lasts, strict=True)
    }
