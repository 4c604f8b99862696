"""The paper's experiments: cost and risk across allocations, and across the rate–deficit correlation."""

from __future__ import annotations

from concurrent.futures import Executor
from contextlib import suppress
from dataclasses import dataclass, replace
from itertools import product
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from xldebt import values
from xldebt.core.drivers import AR1
from xldebt.core.labels import split_kind
from xldebt.core.scenario import Scenario, check_scenario, driver_order
from xldebt.errors import Infeasible, InputError, NoLongRunValue
from xldebt.long_run.moments.exact import exact_moments
from xldebt.long_run.optimiser.criteria import OBJECTIVES
from xldebt.long_run.optimiser.frontier import optimal_mix
from xldebt.long_run.simulation.effort import Start, paper_effort
from xldebt.long_run.simulation.last_year import LastYear, last_years
from xldebt.long_run.simulation.starting_debt import check_start, starting_ladders
from xldebt.long_run.steady import steady_state
from xldebt.notes import Note, note
from xldebt.numerics import estimates
from xldebt.numerics.effort import require_bounded
from xldebt.numerics.runner import Sampling, check_sampling
from xldebt.types import ByInstrument, Floats, Progress

TILTED_MIXES = "tilted_mixes"  # the code of the note on Short, Belly and Long

_OBJECTIVES = [name for name, objective in OBJECTIVES.items() if not objective.is_exact]
_BY_ALLOCATION = ["phi", "wac", "theta1", "cost_ratio", "simulated_theta1", "simulated", "simulated_se", "exact"]
_BY_CORRELATION = ["cost_ratio", "exact", "simulated", "simulated_se", "optimal_share"]
_TILT = 0.8


@dataclass(frozen=True, eq=False)
class Experiments:
    """The result of `paper_experiments`.

    Attributes:
        allocations: for the mixes Short, Belly, Long and Yours, the paper's `phi`, `wac`, `theta1` and `cost_ratio`,
            the `simulated_theta1`, and the cost ratio `simulated` (with `simulated_se`) and `exact`. All are fractions.
        correlations: for each rate–deficit correlation, those three cost ratios and the `optimal_share`.
        instrument: the row whose optimal share is given.
        notes: how the mixes and correlations were chosen.
    """

    allocations: pd.DataFrame
    correlations: pd.DataFrame
    instrument: str
    notes: list[Note]

    def __repr__(self) -> str:
        tables = (
            table.to_string(na_rep="", float_format="{:.5f}".format) for table in (self.allocations, self.correlations)
        )
        return "\n\n".join([*tables, "\n".join([f"The optimal share is that of {self.instrument}.", *self.notes])])


def _basis(scenario: Scenario) -> str:
    """With short periods, even a small share of issuance in long bonds makes up most of the stock."""
    return "stock" if scenario.periods_per_year > 1 else scenario.shares_of


def _allocations(scenario: Scenario) -> dict[str, Scenario]:
    """Each tilt puts most debt in one third of the tenors, and spreads the rest evenly."""
    order = np.argsort(scenario.tenors, kind="stable")
    count, third = len(order), max(1, round(len(order) / 3))
    groups = {"Short": order[:third], "Belly": order[third:-third], "Long": order[-third:]}
    tilted = {}
    for name, rows in groups.items():
        shares = np.full(count, 1 / count)
        if 0 < len(rows) < count:
            shares[:] = (1 - _TILT) / (count - len(rows))
            shares[rows] = _TILT / len(rows)
        tilted[name] = scenario.replace(shares=shares.tolist(), shares_of=_basis(scenario))
    return tilted | {"Yours": scenario}


def _with_correlation(scenario: Scenario, drivers: AR1, rho: float, with_average: bool) -> Scenario:
    """The deficit's correlation is `rho` with each rate or, `with_average`, with the rates' average."""
    if drivers.matrix is None:
        return scenario.replace(drivers=replace(drivers, correlation=rho))
    matrix, deficit = np.array(drivers.matrix), driver_order(scenario).deficit
    rows = [row for row, kind in enumerate(scenario.kinds) if not split_kind(kind)[1]]
    together = matrix[np.ix_(rows, rows)].sum(axis=1)
    matrix[deficit, rows] = matrix[rows, deficit] = rho * (together / np.sqrt(together.sum()) if with_average else 1)
    return scenario.replace(drivers=replace(drivers, matrix=matrix.tolist()))


def _correlations(scenario: Scenario) -> tuple[dict[float, Scenario], list[Note]]:
    """Five values of ρ, as far out as ±0.5 if the other correlations allow it, and any note on them."""
    if isinstance(drivers := scenario.drivers, AR1):
        for with_average, top in product((False, True), (0.5, 0.4, 0.3, 0.2, 0.1, 0.04)):
            with suppress(InputError):
                steps = np.linspace(-top, top, 5).tolist()
                varied = {rho: _with_correlation(scenario, drivers, rho, with_average) for rho in steps}
                said = "These rates cannot all have one correlation with the deficit, so ρ is that of their average."
                return varied, [note("correlation_with_average", said)] if with_average else []
    said = "With these drivers the rate–deficit correlation cannot be varied alone, so its charts are empty."
    return {}, [note("correlation_not_varied", said)]


def _cost_ratios(scenario: Scenario, simulated: LastYear) -> dict[str, Any]:
    """The paper's figures, with the exact and the simulated ratio of mean interest to mean debt."""
    figures, debt = steady_state(scenario).to_dict(), estimates.mean(simulated.debt)
    with suppress(NoLongRunValue):
        figures["exact"] = exact_moments(scenario).cost_ratio
    cost, rollover = estimates.mean(simulated.expected_cost) / debt, estimates.mean(simulated.due) / debt
    return figures | {"simulated": cost.value, "simulated_se": cost.error, "simulated_theta1": rollover.value}


def _optimal_shares(scenario: Scenario, cap: float | None, **choices: Any) -> Floats:
    """NaN if there is no optimum."""
    if cap is not None:
        with suppress(Infeasible, NoLongRunValue):
            return optimal_mix(scenario, cap, **choices).shares
    return np.full(len(scenario.tenors), np.nan)


class Plan(NamedTuple):
    """The scenarios of the two experiments, and the same as `last_years` takes them."""

    mixes: dict[str, Scenario]
    correlated: dict[float, Scenario]
    groups: list[list[Start]]
    notes: list[Note]


def plan_experiments(scenario: Scenario, sampling: Sampling, start: str) -> Plan:
    """What is to be simulated. Too much is refused."""

    def with_debt(variant: Scenario) -> Start:
        return variant, starting_ladders(variant, start if steady_state(variant).deficit_driven else "empty")

    mixes = _allocations(scenario)
    correlated, notes = _correlations(scenario)
    groups = [[with_debt(mix) for mix in mixes.values()]]
    groups += [[with_debt(variant)] for variant in correlated.values()]
    require_bounded(
        lambda paths: paper_effort(groups, sampling._replace(paths=paths)),
        sampling.paths,
        "periods or instruments",
        "periods",
    )
    return Plan(mixes, correlated, groups, notes)


def paper_experiments(
    scenario: Scenario,
    paths: int = 500,
    periods: int | None = None,
    *,
    seed: int = 0,
    start: str = "empty",
    cap: float | None = None,
    objective: str = "cost_ratio",
    min_shares: ByInstrument = 0.0,
    max_shares: ByInstrument = 1.0,
    executor: Executor | None = None,
    progress: Progress | None = None,
) -> Experiments:
    """Repeat the paper's two experiments on a scenario: vary the issuance mix, and the rate–deficit correlation.

    Each gives the cost ratio E(I)/E(Q) three ways: by the paper's formula, exactly, and simulated.

    Args:
        scenario: the issuance mix and its economy.
        paths: the number of paths in each of the nine simulations.
        periods: their horizon, in the scenario's periods. None is 100 years.
        seed: a whole number. The same seed gives the same figures.
        start: "empty" starts from no debt, and "steady" from the steady state, where there is one.
        cap: the most debt that may fall due within a year, as a fraction. With it, each correlation gets the
            optimal share of the shortest tenor that the optimum uses.
        objective: what that optimum minimises: "wac", "eq", "ei" or "cost_ratio", by the paper's formulas.
        min_shares: its lowest shares, as fractions: one for all rows, or one for each.
        max_shares: its highest shares, likewise.
        executor: where to run the paths. None is this machine's cores.
        progress: called with the fraction done. It may raise `Cancelled`.

    Returns:
        An `Experiments`, with a table of `allocations` (Short, Belly, Long and Yours), a table of `correlations`,
        the `instrument` whose optimal share is shown, and `notes`. A figure that does not exist is NaN.

    Example:
        >>> experiments = xd.paper_experiments(xd.baseline(), paths=50, cap=0.3, min_shares=0.05)
        >>> experiments.allocations["theta1"].round(2).to_dict()
        {'Short': 0.52, 'Belly': 0.27, 'Long': 0.09, 'Yours': 0.35}
    """
    check_scenario(scenario)
    values.callback(progress)
    start = check_start(start)
    objective = values.choice(objective, "objective", _OBJECTIVES)
    choices = {"objective": objective, "min_shares": min_shares, "max_shares": max_shares}
    per_year = scenario.periods_per_year
    sampling = check_sampling(paths, 100 * per_year if periods is None else periods, seed, [50], per_year)
    mixes, correlated, groups, notes = plan_experiments(scenario, sampling, start)
    unused = _optimal_shares(scenario, cap, **choices) < 1e-9
    shortest = int(np.lexsort(np.array([scenario.tenors, unused]))[0])
    runs = [*mixes.values(), *correlated.values()]
    simulated = last_years(groups, sampling, values.executor(executor), progress)
    rows = list(map(_cost_ratios, runs, simulated))
    by_mix, by_correlation = rows[: len(mixes)], rows[len(mixes) :]
    for figures, variant in zip(by_correlation, correlated.values(), strict=True):
        figures["optimal_share"] = _optimal_shares(variant, cap, **choices)[shortest]
    tilts = f"Short, Belly and Long put {_TILT:.0%} of the {_basis(scenario)} in that third of the tenors."
    return Experiments(
        pd.DataFrame(by_mix, pd.Index(list(mixes), name="allocation"), _BY_ALLOCATION, float),
        pd.DataFrame(by_correlation, pd.Index(list(correlated), name="correlation"), _BY_CORRELATION, float),
        scenario.labels[shortest],
        [note(TILTED_MIXES, tilts), *notes],
    )
