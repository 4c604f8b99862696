"""One strategy, rolled forward from today's portfolio."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from concurrent.futures import Executor
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from xldebt import measures, plausible, plots
from xldebt.core.labels import FIXED
from xldebt.core.scenario import Scenario
from xldebt.core.state import Recorded
from xldebt.economy.outlook import Outlook
from xldebt.economy.stress import Stress
from xldebt.long_run.steady import by_year
from xldebt.numerics import runner
from xldebt.numerics.effort import require_bounded
from xldebt.portfolio.portfolio import Portfolio
from xldebt.projection.accounts.borrowing import IssuanceRule
from xldebt.projection.accounts.budget import ACCRUED, AMOUNTS, CASH, DEBT, DEFICIT, FINANCING, RATIOS, TO_GDP
from xldebt.projection.projection_run import ProjectionRun, kind_name
from xldebt.projection.setting import Setting
from xldebt.projection.strategy import Strategy
from xldebt.types import Progress

FANS = (TO_GDP[DEBT], TO_GDP[ACCRUED])
_STOCKS = ("gdp", "debt", "average_maturity", "due_share", "average_refixing", "refixing_share")


class Projection:
    """The result of `project`. Amounts are means over paths, in the portfolio's units and the money of the day."""

    def __init__(self, run: ProjectionRun, percentiles: Sequence[float] = ()) -> None:
        """`percentiles` are those of the run's that go into the table."""
        self.scenario, self._run, self._percentiles = run.setting.scenario, run, percentiles
        self._setting, self._summary = run.setting, run.summary
        self._years = pd.RangeIndex.from_range(run.setting.timeline.year_names, name="year")

    @cached_property
    def table(self) -> pd.DataFrame:
        """A row for today, which has no flows, and one for each year. `ends` is its last day.

        It has amounts, their ratios to GDP, the standard deviations and percentiles of debt and accrued cost over
        GDP, and the indicators, which are ratios of means. `negative_issuance` is the share of paths on which the
        need that the shares divide is negative at some time in the year.
        """
        summary, timeline, portfolio = self._summary, self._setting.timeline, self._setting.portfolio
        means, columns = summary.means, {"gdp": summary.means["gdp"]}
        for name in AMOUNTS:
            columns[name], columns[TO_GDP[name]] = means[name], means[TO_GDP[name]]
        for name in FANS:
            columns |= {f"{name}_p{level:g}": self._run.percentile(name, level) for level in self._percentiles}
        has_revenue = self._setting.expected.revenue is not None
        ratios = RATIOS | ({"interest_to_revenue": (CASH, "revenue")} if has_revenue else {})
        for name, (above, below) in ratios.items():
            # Averages over a debt that has turned into assets would mean nothing.
            columns[name] = means[above] / np.where(means[below] > 0, means[below], np.nan)
        columns["negative_issuance"] = means["negative_issuance"]
        columns |= {f"{name}_sd": summary.deviations[name] for name in FANS}
        today = {
            "average_maturity": portfolio.atm_years,
            "due_share": portfolio.due_1y_share,
            "average_refixing": portfolio.refixing_years,
            "refixing_share": portfolio.refixing_1y_share,
        }
        for name, own in columns.items():
            is_stock = name.startswith(_STOCKS) or name.endswith("_share")
            columns[name] = np.append(today.get(name, own[0] if is_stock else np.nan), own[1:])
        if timeline.starts_with_part_year:  # in which a bill that rolls would count as much as in a whole year
            columns[TO_GDP[FINANCING]][1] = np.nan
        ends = timeline.dates()[timeline.year_ends].astype("datetime64[s]")
        return pd.DataFrame({"ends": ends} | columns, self._years)

    @cached_property
    def issuance(self) -> pd.DataFrame:
        """The borrowing plan by year, in four groups of columns.

        `need` (deficit, interest, redemptions, other) adds up to `gross`, which is the cash raised by instrument
        and counts a bill each time that it is issued. `net` is that less redemptions, and `stock` the face value
        at the year's end. Today's debt has columns of its own in those two, such as "existing bills".
        """
        setting, means, totals = self._setting, self._summary.means, self._summary.totals
        labels, names = self.scenario.labels, [*self.scenario.labels, *_old_names(setting)]
        need = {
            "deficit": means[DEFICIT],
            "interest": means[CASH],
            "redemptions": means["redemptions"],
            "other": setting.timeline.by_year(setting.opening.other_financing),
        }
        parts = {
            "need": need.items(),
            "gross": zip(labels, totals["gross"].T, strict=False),
            "net": zip(names, (totals["gross"] - totals["repaid"]).T, strict=True),
            "stock": zip(names, totals["stock"].T, strict=True),
        }
        columns = {(part, name): own[1:] for part, items in parts.items() for name, own in items}
        return pd.DataFrame(columns, self._years[1:]).rename_axis(columns=["part", "item"])

    @property
    def redemptions(self) -> pd.Series:
        """Mean principal due in each year after the horizon, over the horizon's GDP."""
        due = by_year(
            np.append(np.trim_zeros(self._summary.totals["ladder"], "b"), 0.0), self._setting.timeline.per_year
        )
        due = due[: max(len(np.trim_zeros(due, "b")), 1)]
        return pd.Series(due, index=pd.RangeIndex(1, len(due) + 1, name="years_ahead"))

    @property
    def premia(self) -> pd.DataFrame:
        """By instrument: its expected yield today and at the horizon, and its term premium today and on average."""
        return self._setting.premia()

    def cost(self, *, over_years: Iterable[int] | None = None) -> float:
        """The mean of accrued cost over GDP, across paths and the years named, or else all, each by its length."""
        return self._run.estimate(measures.COST, over_years=over_years).value

    def risk(
        self, risk: str = "cost_sd", *, risk_percentile: float = 95, over_years: Iterable[int] | None = None
    ) -> float:
        """One of `strategy_frontier`'s measures of risk, with the same arguments."""
        return self._run.estimate(measures.risk_measure(risk), measures.risk_level(risk_percentile), over_years).value

    @property
    def warnings(self) -> list[str]:
        """The inputs that look like slips of unit. They were used as they are."""
        return list(self._setting.warnings)

    @property
    def notes(self) -> list[str]:
        """What a reader of the figures should know, starting with the `warnings`."""
        return [*setting_notes(self._setting), *self._run.notes("The strategy").sentences]

    def plot(self) -> Any:
        """Draw the fans of debt and cost, the need and the stock. Needs matplotlib, and returns its axes."""
        return plots.projection(self.table, self.issuance)

    def __repr__(self) -> str:
        shown = ["debt", "debt_to_gdp", "cash_interest", "accrued_cost_to_gdp", "financing_to_gdp", "average_maturity"]
        return self.table[shown].to_string(float_format=lambda x: f"{x:,.0f}" if abs(x) >= 1000 else f"{x:.4f}")


def _old_names(setting: Setting) -> list[str]:
    """What the borrowing plan calls each kind of today's debt, such as "existing bills"."""
    return [
        "existing " + (kind_name(pool.follows, debt.floating) + " bills" * debt.bill).replace(f"{FIXED} bills", "bills")
        for pool, debt in setting.opening.old_debts
    ]


def setting_notes(setting: Setting) -> Iterator[str]:
    """What a reader should know, whatever the strategy."""
    yield from setting.warnings
    yield from setting.notes
    timeline = setting.timeline
    if timeline.starts_with_part_year:
        yield (
            f"The flows of {timeline.year_names[1]} are only those after {timeline.as_of}, and their ratios are to the "
            "GDP of that part of the year. In averages over the years it counts by its length."
        )
    yield from premium_notes(setting)


def premium_notes(setting: Setting) -> Iterator[str]:
    """Where expected yields come from, and the 10-year premium on them, if the scenario has one."""
    if (premium := setting.ten_year_premium) is not None:
        basis = setting.expected.basis if setting.central is setting.expected.path else "the given paths"
        yield (
            f"Expected yields follow from {basis}. On them, a 10-year bond costs {1e4 * abs(premium):.0f} basis points "
            f"a year {'less' if premium < 0 else 'more'} than rolling short-term debt."
        )


def as_strategy(given: Any) -> Strategy:
    """A `Strategy` as it is, or one made from shares."""
    return given if isinstance(given, Strategy) else Strategy(given)


def project(
    scenario: Scenario,
    portfolio: Portfolio,
    outlook: Outlook,
    years: int = 20,
    paths: int = 500,
    *,
    seed: int = 0,
    strategy: Strategy | Sequence[float] | None = None,
    stress: Stress | None = None,
    percentiles: Sequence[float] = (15, 50, 85),
    executor: Executor | None = None,
    progress: Progress | None = None,
) -> Projection:
    """Roll today's portfolio forward on random paths of the economy, and keep its accounts as a budget office does.

    Each day's need, which is the deficit, other financing, interest and redemptions, is issued at par. Cash interest
    counts coupons when they are paid, and a bill's discount when it falls due. Accrued cost counts both day by day,
    with indexation as it happens.

    Args:
        scenario: the instruments, the mix and the long-run values. Its growth is that of nominal GDP, and its deficit
            a fraction of GDP. Φ may be 1 or more.
        portfolio: today's debt, from `read_portfolio`.
        outlook: GDP, today's yields and any forecast.
        years: how many years to project. The rest of a fiscal year that has begun counts as the first if it is six
            months or more, and otherwise comes on top.
        paths: how many random paths to take the means and percentiles over.
        seed: a whole number. The same seed gives the same paths.
        strategy: a `Strategy`, or shares, in place of the scenario's own mix.
        stress: a `Stress` to add to every path.
        percentiles: which to give of debt and accrued cost over GDP, from 1 to 99.
        executor: a `concurrent.futures.Executor` to run blocks of paths on. By default, this machine's cores.
        progress: a function that is called with the fraction done. It may raise `Cancelled`.

    Returns:
        A result with `table`, `issuance`, `redemptions`, `premia`, `warnings`, `notes`, `cost()` and `risk()`.

    Example:
        >>> bonds = [["Maturity", "Amount", "Coupon (%)"], ["2025-01-15", 1000, 5]]
        >>> debt = xd.read_portfolio(bonds, as_of="2024-12-31")
        >>> scenario = xd.Scenario([10], [1], [0.05], growth=0, deficit=0)
        >>> round(float(xd.project(scenario, debt, xd.Outlook(2000), years=1).table.loc[2025, "accrued_cost"]), 1)
        51.6
    """
    setting = Setting(scenario, portfolio, outlook, years)
    sampling = setting.sampling(paths, seed, percentiles)
    require_bounded(lambda own: setting.effort(sampling._replace(paths=own)), sampling.paths, "years or instruments")
    chosen = as_strategy(scenario.shares if strategy is None else strategy)
    books = setting.books(setting.rule(chosen, "the strategy"))
    shifts = None if stress is None else setting.stress_shifts(stress)
    plausible.announce(setting.warnings)
    (summary,) = setting.run([runner.Case(books, FANS, shifts)], sampling, executor, progress)
    return Projection(ProjectionRun(setting, chosen, sampling, summary), sampling.percentiles)


def project_without_shocks(
    scenario: Scenario, portfolio: Portfolio, outlook: Outlook, years: int = 20, strategy: Any = None
) -> Projection:
    """`project` on the central path alone. It is quick enough for a worksheet function."""
    setting = Setting(scenario, portfolio, outlook, years)
    chosen = as_strategy(scenario.shares if strategy is None else strategy)
    return on_central_path(setting, chosen, setting.rule(chosen))


def on_central_path(setting: Setting, strategy: Strategy, rule: IssuanceRule) -> Projection:
    """A strategy's projection with no shocks. `rule` is the strategy as the setting has worked it out."""
    sampling = runner.Sampling(paths=2, periods=0, seed=0, percentiles=(50,))  # the fewest that the runner takes
    (summary,) = runner.run(Recorded(setting.central.states()), [runner.Case(setting.books(rule))], sampling)
    return Projection(ProjectionRun(setting, strategy, sampling, summary))
