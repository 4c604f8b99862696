"""Single paths that show the dynamics: responses to a shock, and time averages from several starts."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from itertools import islice

import numpy as np
import pandas as pd

from xldebt import limits, values
from xldebt.core.driver_paths import driver_economy
from xldebt.core.ladder import Ladder
from xldebt.core.scenario import Scenario, check_scenario, process, terms
from xldebt.core.state import State
from xldebt.long_run.simulation.accounts import Accounts
from xldebt.long_run.simulation.starting_debt import steady_ladders
from xldebt.long_run.steady import steady_state
from xldebt.types import Floats


def _debt_and_interest(
    scenario: Scenario, ladders: Sequence[Ladder], sizes: Floats, states: Iterator[State], years: int
) -> Floats:
    """(Q, I) × years from 1 × paths."""
    accounts = Accounts(scenario, ladders, sizes, next(states))
    levels = np.empty((2, years, len(sizes)))
    for year in range(years):
        for state in islice(states, scenario.periods_per_year):
            accounts.step(state)
        levels[:, year] = accounts.debt(), accounts.next_interest()
    return levels


def _calm_path(scenario: Scenario, ladders: Sequence[Ladder], periods: int, offsets: Floats | float = 0.0) -> Floats:
    no_shocks = np.zeros((periods, process(scenario).impact.shape[1], 1))
    states = driver_economy(scenario, periods, offsets).states_after(no_shocks, 1)
    return _debt_and_interest(scenario, ladders, np.ones(1), states, periods // scenario.periods_per_year)[:, :, 0]


def impulse_responses(
    scenario: Scenario, years: int = 50, *, rate_shock: float = 0.01, deficit_shock: float | None = None
) -> pd.DataFrame:
    """How debt and interest respond, year by year, to one shock in the first period and no others.

    The shock fades as the scenario's drivers do. The start is the steady state at mean rates, or no debt if there is
    no steady state.

    Args:
        scenario: The issuance mix and the economy, as a `Scenario`.
        years: How many years to follow.
        rate_shock: The jump in every rate but the floaters' spreads, as a fraction: 0.01 is one point.
        deficit_shock: The jump in the yearly deficit, in its own unit. By default it is a tenth of the mean.

    Returns:
        A DataFrame by year of the change in debt and in interest after each shock, in the deficit's unit.

    Example:
        >>> xd.impulse_responses(xd.baseline(), years=2)[["debt_after_rates", "debt_after_deficit"]].round(3)
              debt_after_rates  debt_after_deficit
        year
        1                0.000               0.100
        2                0.099               0.194
    """
    check_scenario(scenario)
    per_year, order = scenario.periods_per_year, process(scenario).order
    periods = per_year * values.whole(years, "years", 1, limits.MAX_PERIODS // per_year)
    if deficit_shock is None:
        deficit_shock = abs(scenario.deficit) / 10
    jumps = {
        "rates": order.join(rates=values.rate(rate_shock, "rate_shock") * ~terms(scenario).floating),
        "deficit": order.join(deficit=values.number(deficit_shock, "deficit_shock")),
    }
    ladders = steady_ladders(scenario) if steady_state(scenario).deficit_driven else ()
    unshocked, columns = _calm_path(scenario, ladders, periods), {}
    for name, jump in jumps.items():
        offsets = np.vstack([np.zeros_like(jump), process(scenario).fade(jump / per_year, periods)])
        response = _calm_path(scenario, ladders, periods, offsets) - unshocked
        columns[f"debt_after_{name}"], columns[f"interest_after_{name}"] = response
    return pd.DataFrame(columns, index=pd.RangeIndex(1, periods // per_year + 1, name="year"))


def time_averages(scenario: Scenario, years: int, sizes: Sequence[float], seed: int) -> Floats:
    """Running means of (Q, I) × years from 1 × starts: multiples of the steady state, a path each."""
    periods = years * scenario.periods_per_year
    shocks = np.random.default_rng(seed).standard_normal((periods, process(scenario).impact.shape[1], len(sizes)))
    states = driver_economy(scenario, periods).states_after(shocks, len(sizes))
    paths = _debt_and_interest(scenario, steady_ladders(scenario), np.array(sizes), states, years)
    return paths.cumsum(axis=1) / np.arange(1, years + 1)[:, None]
