"""The paper's Monte Carlo, and the risk measures that come from it."""

from __future__ import annotations

from collections.abc import Sequence
from concurrent.futures import Executor
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from xldebt import plots, values
from xldebt.core.driver_paths import driver_economy
from xldebt.core.ladder import Ladder
from xldebt.core.scenario import Scenario, check_scenario
from xldebt.long_run.simulation.effort import paper_effort
from xldebt.long_run.simulation.starting_debt import starting_ladders
from xldebt.long_run.simulation.yearly import ACCRUED, CASH, DEBT, DUE, FINANCING, INTEREST, ROLLOVER, PaperBooks
from xldebt.numerics import estimates, runner
from xldebt.numerics.effort import Effort, require_bounded
from xldebt.types import Floats, Progress

FANS = (DEBT, INTEREST, ROLLOVER)
_LEVELS = (DEBT, INTEREST, FINANCING, CASH, ACCRUED)


class Simulation:
    """The result of `simulate`. Amounts are net of growth; flows are yearly.

    Attributes:
        scenario: The scenario that was simulated.
        paths: How many paths were drawn. `periods`, `seed` and `percentiles` are the run's other settings.
        mean_q: Mean debt in the last period. `se_q` is its standard error.
        mean_i: Mean interest in the last period, at an annual rate. `se_i` is its standard error.
        percentile_error: The error that a large run adds to its percentiles by keeping only some of the values, as
            a fraction of their sampling error. It is 0 if all are kept.
    """

    def __init__(self, scenario: Scenario, sampling: runner.Sampling, summary: runner.Summary) -> None:
        self.scenario = scenario
        self.paths, self.periods, self.seed, self.percentiles = sampling
        self._summary = summary
        self.mean_q, self.mean_i = (float(summary.means[name][-1]) for name in (DEBT, INTEREST))
        self.se_q, self.se_i = (float(summary.errors[name][-1]) for name in (DEBT, INTEREST))
        self.percentile_error = summary.percentile_error

    @property
    def final(self) -> dict[str, Floats]:
        """Each path's debt, interest, due (within a year), financing, cash_interest and accrued_cost."""
        return {name: self._summary.by_path[name] for name in (*_LEVELS, DUE)}

    @property
    def negative_share(self) -> float:
        """The share of paths on which debt is below zero at some year's end. No path is clipped."""
        return float(np.mean(self._summary.by_path["lowest_debt"] < 0))

    @cached_property
    def table(self) -> pd.DataFrame:
        """By year: means and their errors, the percentiles, and the first path.

        `rollover_mean` is a ratio of means, since the mean of a ratio is unstable where debt nears zero.
        """
        summary, columns = self._summary, {}
        for name in _LEVELS:
            columns[f"{name}_mean"], columns[f"{name}_se"] = summary.means[name], summary.errors[name]
        with np.errstate(divide="ignore", invalid="ignore"):
            columns["rollover_mean"] = summary.means[DUE] / summary.means[DEBT]
        for name in FANS:
            for level, line in zip(self.percentiles, summary.fans[name], strict=True):
                columns[f"{name}_p{level:g}"] = line
            columns[f"{name}_path"] = summary.first[name]
        return pd.DataFrame(columns).rename_axis("year")

    def moments(self) -> pd.DataFrame:
        """The last period's counterparts of the long-run figures, each with its standard error."""
        return self._moments.copy()

    @cached_property
    def _moments(self) -> pd.DataFrame:
        final = self._summary.by_path
        debt, interest = estimates.mean(final[DEBT]), estimates.mean(final[INTEREST])
        return _frame(
            {
                "median_q": estimates.quantile(final[DEBT], 0.5),
                "median_i": estimates.quantile(final[INTEREST], 0.5),
                "eq": debt,
                "ei": interest,
                "sdq": estimates.deviation(final[DEBT]),
                "sdi": estimates.deviation(final[INTEREST]),
                "cost_ratio": estimates.mean(final["expected_cost"]) / debt,
                "theta1": estimates.mean(final[DUE]) / debt,
            }
        )

    def risk(
        self,
        percentile: float = 95,
        *,
        debt_threshold: float | None = None,
        interest_threshold: float | None = None,
    ) -> pd.DataFrame:
        """The last year's tail risk, each figure with its standard error.

        For cost (I), accrued cost, debt and financing: the percentile (`_at_risk`), its excess over the mean
        (`_relative`) and the mean beyond it (`_tail_mean`). For each threshold: the chance of being above it
        at the horizon (`_above`) and at any year's end (`_ever_above`).

        Args:
            percentile: Where the tail begins, from 50 to below 100.
            debt_threshold: A level of debt, in the unit of the scenario's deficit.
            interest_threshold: A level of yearly interest, in the same unit.
        """
        level, final, rows = estimates.risk_level(percentile), self._summary.by_path, {}
        for label, name in (("cost", INTEREST), (ACCRUED, ACCRUED), (DEBT, DEBT), (FINANCING, FINANCING)):
            at_risk = estimates.quantile(final[name], level)
            rows[f"{label}_at_risk"] = at_risk
            rows[f"{label}_relative"] = at_risk - estimates.mean(final[name])
            rows[f"{label}_tail_mean"] = estimates.tail_mean(final[name], level)
        for name, given in ((DEBT, debt_threshold), (INTEREST, interest_threshold)):
            if given is not None:
                threshold = values.number(given, f"{name}_threshold")
                rows[f"{name}_above"] = estimates.mean(final[name] > threshold)
                rows[f"{name}_ever_above"] = estimates.mean(final[f"highest_{name}"] > threshold)
        return _frame(rows)

    def plot(self) -> Any:
        """Draw the fans of debt and interest. Needs matplotlib, and returns its axes."""
        return plots.simulation(self.table, self.percentiles)

    def __repr__(self) -> str:
        table = self.moments().to_string(float_format="{:.6g}".format)
        run = f"{self.paths:,} paths, {self.periods:,} periods, seed {self.seed}"
        return f"{run}. In the last period (q is debt, i is interest):\n{table}"


def _frame(rows: dict[str, estimates.PathEstimate]) -> pd.DataFrame:
    return pd.DataFrame([(estimate.value, estimate.error) for estimate in rows.values()], list(rows), ["value", "se"])


def bounded_effort(scenario: Scenario, ladders: Sequence[Ladder], sampling: runner.Sampling) -> Effort:
    """What `simulate` will take. Too much is refused."""

    def effort(paths: int) -> Effort:
        return paper_effort([[(scenario, ladders)]], sampling._replace(paths=paths), len(FANS))

    require_bounded(effort, sampling.paths, "periods or instruments", "periods")
    return effort(sampling.paths)


def simulate(
    scenario: Scenario,
    paths: int = 500,
    periods: int | None = None,
    *,
    seed: int = 0,
    start: str = "empty",
    percentiles: Sequence[float] = (15, 50, 85),
    executor: Executor | None = None,
    progress: Progress | None = None,
) -> Simulation:
    """The paper's simulation: roll the debt forward on many paths of random rates, deficits and indices.

    Each period the deficit, the interest and the maturing debt are borrowed in the scenario's shares. The drivers
    start at their means. To start from a real portfolio, use `project`.

    Args:
        scenario: The issuance mix and the economy, as a `Scenario`.
        paths: How many random paths to draw.
        periods: How many periods to run. They must make whole years, by default 100.
        seed: A whole number that fixes the random draws.
        start: "empty" (no debt) or "steady" (the steady state at mean rates).
        percentiles: The percentiles to report each year, rising, from 1 to 99.
        executor: A `concurrent.futures` or Dask executor to run on. By default this machine's cores are used. The
            result is the same.
        progress: A function that is called with the fraction done. It may raise `Cancelled`.

    Returns:
        A `Simulation`. Amounts are net of growth, in the unit of the scenario's deficit.

    Example:
        >>> run = xd.simulate(xd.baseline(), paths=20_000, seed=1)
        >>> run.table.loc[100, ["debt_p15", "debt_p50", "debt_p85"]].round().tolist()
        [18.0, 26.0, 33.0]
    """
    check_scenario(scenario)
    periods = 100 * scenario.periods_per_year if periods is None else periods
    sampling = runner.check_sampling(paths, periods, seed, percentiles, scenario.periods_per_year)
    ladders = starting_ladders(scenario, start)
    threads = bounded_effort(scenario, ladders, sampling).threads()
    books = PaperBooks(scenario, sampling.periods // scenario.periods_per_year, ladders)
    economy, cases = driver_economy(scenario, sampling.periods), [runner.Case(books, FANS)]
    (summary,) = runner.run(
        economy, cases, sampling, values.executor(executor), values.callback(progress), threads=threads
    )
    return Simulation(scenario, sampling, summary)
