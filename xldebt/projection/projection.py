"""One strategy, rolled forward from today's portfolio."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from concurrent.futures import Executor
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from xldebt import plots
from xldebt.core.labels import FIXED
from xldebt.core.state import Recorded
from xldebt.economy.stress import Stress
from xldebt.long_run.steady import by_year
from xldebt.measure import Measure, percentile_column
from xldebt.notes import Note
from xldebt.numerics import estimates, runner
from xldebt.numerics.effort import require_bounded
from xldebt.projection import measures
from xldebt.projection.accounts.borrowing import IssuanceRule
from xldebt.projection.accounts.budget import CASH, DEFICIT, FINANCING, TO_GDP
from xldebt.projection.projection_run import ProjectionRun, kind_name
from xldebt.projection.remarks import setting_notes, strategy_notes
from xldebt.projection.setting import Setting
from xldebt.projection.strategy import Strategy
from xldebt.types import Floats, Progress


class Projection:
    """The result of `DebtModel.project`. Amounts are means over paths, in the portfolio's units at current prices.

    Attributes:
        scenario: the model's scenario, whose `labels` name the instruments.
    """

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
        need that the shares divide is negative at some time in the year. `accrued_cost_to_gdp_surprise` is the
        standard deviation of what the year before does not foretell of the cost. `market_value` is the worth of the
        debt's payments on that year's curve, and `duration` their mean time ahead in years, weighted by that worth.
        """
        timeline, has_revenue = self._setting.timeline, self._setting.expected.revenue is not None
        columns: dict[str, Floats] = {}
        for name, measure in measures.COLUMNS.items():
            if measure.statistic == "fan":
                for level in self._percentiles:
                    line = self._run.percentile(measure.series, level)
                    columns[percentile_column(measure.series, level)] = self._from_today(measure, line)
            elif has_revenue or "revenue" not in (measure.series, measure.over):
                columns[name] = self._from_today(measure, self._run.by_year(measure))
        ends = timeline.dates()[timeline.year_ends].astype("datetime64[s]")
        return pd.DataFrame({"ends": ends} | columns, self._years)

    def _from_today(self, measure: Measure, figures: Floats) -> Floats:
        """A column of the table. Today has stocks but no flows."""
        column = figures.astype(float)
        if measure.today:
            column[0] = getattr(self._setting.portfolio, measure.today)
        elif not measure.stock:
            column[0] = np.nan
        if measure.series == TO_GDP[FINANCING] and self._setting.timeline.starts_with_part_year:
            column[1] = np.nan  # a bill that rolls would count as much as in a whole year
        return column

    @cached_property
    def issuance(self) -> pd.DataFrame:
        """The borrowing plan by year, in four groups of columns.

        `need` (deficit, interest, redemptions, other) adds up to `gross`, which is the cash raised by instrument
        and counts a bill each time that it is issued. `net` is that less redemptions, and `stock` the face value
        at the year's end. Today's debt has columns of its own in those two, such as "existing bills".
        """
        setting, means, totals = self._setting, self._summary.means, self._summary.totals
        labels, names = self.scenario.labels, [*self.scenario.labels, *self.existing_debt]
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
        columns = {(part, name): amounts[1:] for part, items in parts.items() for name, amounts in items}
        return pd.DataFrame(columns, self._years[1:]).rename_axis(columns=["part", "item"])

    @property
    def existing_debt(self) -> dict[str, str]:
        """The columns of `issuance` that hold today's debt, each with its kind, as in {"existing bills": "bills"}."""
        old_debts = self._setting.opening.old_debts
        kinds = (_kind_of_old_debt(pool.follows, debt.floating, debt.bill) for pool, debt in old_debts)
        return {f"existing {kind}": kind for kind in kinds}

    @property
    def redemptions(self) -> pd.Series:
        """Mean principal due in each year after the horizon, over the horizon's GDP."""
        ladder = np.append(np.trim_zeros(self._summary.totals["ladder"], "b"), 0.0)
        due = by_year(ladder, self._setting.timeline.per_year)
        due = due[: max(len(np.trim_zeros(due, "b")), 1)]
        return pd.Series(due, index=pd.RangeIndex(1, len(due) + 1, name="years_ahead"))

    @property
    def premia(self) -> pd.DataFrame:
        """By instrument: its expected yield today and at the horizon, and its term premium today and on average."""
        return self._setting.premia.table()

    @property
    def years(self) -> range:
        """The names of the projected years. Each is called after the calendar year in which it ends."""
        return self._setting.timeline.year_names[1:]

    @property
    def ten_year_premium(self) -> float | None:
        """The 10-year term premium: as stated, or else the mean that the yields imply. None if there is no curve."""
        return self._setting.premia.ten_year

    @property
    def depreciation(self) -> dict[str, float]:
        """By foreign currency, the mean yearly rise in its price on the central path, as a fraction."""
        return {name: self._setting.central.mean_growth(name) for name in sorted(self._setting.foreign)}

    @property
    def indicators_today(self) -> pd.DataFrame:
        """The portfolio's `indicators`, with each floater paying the base rate that it starts the projection with."""
        return self._setting.indicators_today()

    def cost(self, *, over_years: Iterable[int] | None = None) -> float:
        """The mean of accrued cost over GDP, across paths and the years named, or else all, each by its length."""
        return self._run.estimate(measures.COST, over_years=over_years).value

    def risk(
        self, risk: str = "cost_sd", *, risk_percentile: float = 95, over_years: Iterable[int] | None = None
    ) -> float:
        """One of `DebtModel.frontier`'s measures of risk, with the same arguments."""
        return self._run.estimate(measures.risk_measure(risk), estimates.risk_level(risk_percentile), over_years).value

    @property
    def warnings(self) -> list[Note]:
        """The inputs that look like slips of unit. They were used as they are."""
        return list(self._setting.warnings)

    @property
    def notes(self) -> list[Note]:
        """What a reader of the figures should know, starting with the `warnings`."""
        return [*setting_notes(self._setting), *self.strategy_notes]

    @property
    def strategy_notes(self) -> list[Note]:
        """Those of the notes that are about the strategy, and not about the model."""
        return list(strategy_notes(self._run, "The strategy"))

    def plot(self) -> Any:
        """Draw the fans of debt and cost, the need and the stock. Needs matplotlib, and returns its axes."""
        debt, cost = measures.MEASURES["debt_to_gdp"], measures.MEASURES["accrued_cost_to_gdp"]
        return plots.projection(self.table, self.issuance, self._percentiles, debt, cost)

    def __repr__(self) -> str:
        shown = ["debt", "debt_to_gdp", "cash_interest", "accrued_cost_to_gdp", "financing_to_gdp", "average_maturity"]
        return self.table[shown].to_string(float_format=lambda x: f"{x:,.0f}" if abs(x) >= 1000 else f"{x:.4f}")


def _kind_of_old_debt(index: str, floats: bool, is_bill: bool) -> str:
    kind = kind_name(index, floats)
    if not is_bill:
        return kind
    return "bills" if kind == FIXED else f"{kind} bills"


def project_strategy(
    setting: Setting,
    strategy: Strategy,
    stress: Stress | Sequence[Stress] | None,
    sampling: runner.Sampling,
    executor: Executor | None,
    progress: Progress | None,
) -> Projection:
    """The work of `DebtModel.project`."""
    require_bounded(
        lambda paths: setting.effort(sampling._replace(paths=paths)), sampling.paths, "years or instruments"
    )
    books = setting.books(setting.rule(strategy, "the strategy"))
    given: Any = stress if isinstance(stress, list | tuple) else [stress]
    stresses = [setting.check_stress(one) for one in given if one is not None]
    shifts = setting.stress_shifts(stresses) if stresses else None
    setting.begin(progress)
    (summary,) = setting.run([runner.Case(books, measures.FANS, shifts)], sampling, executor, progress)
    return Projection(ProjectionRun(setting, strategy, sampling, summary), sampling.percentiles)


def on_central_path(setting: Setting, strategy: Strategy, rule: IssuanceRule) -> ProjectionRun:
    """A strategy's run with no shocks. `rule` is the strategy as the setting has worked it out."""
    sampling = runner.Sampling(paths=2, periods=0, seed=0, percentiles=(50,))  # the fewest that the runner takes
    (summary,) = runner.run(Recorded(setting.central.states()), [runner.Case(setting.books(rule))], sampling)
    return ProjectionRun(setting, strategy, sampling, summary)
