"""The model of a government's debt. Its methods are the analyses that start from today's portfolio."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from concurrent.futures import Executor
from dataclasses import dataclass, field

import pandas as pd

from xldebt import limits, values
from xldebt.core.mixes import Mixes
from xldebt.core.scenario import Scenario
from xldebt.economy.macro import MacroModel
from xldebt.economy.outlook import Outlook
from xldebt.economy.stress import Stress
from xldebt.numerics import estimates
from xldebt.portfolio.portfolio import Portfolio
from xldebt.projection import measures
from xldebt.projection.assumptions import Sources, assumptions_table, checked_sources
from xldebt.projection.comparison.comparison import Comparison, compare_strategies
from xldebt.projection.economy_check import EconomyCheck, compare_with_history
from xldebt.projection.optimiser.frontier_tracing import FrontierRequest
from xldebt.projection.optimiser.mix_limits import MixLimits
from xldebt.projection.optimiser.simulated_mixes import Question
from xldebt.projection.optimiser.strategy_frontier import StrategyFrontier, checked_current, trace_frontier
from xldebt.projection.parts import ModelParts, checked_parts
from xldebt.projection.projection import Projection, on_central_path, project_strategy
from xldebt.projection.setting import Setting
from xldebt.projection.settled import ByIndex, LongRun, checked_long_run, farthest_setting, overridden, settled_scenario
from xldebt.projection.strategy import Strategy, as_strategy
from xldebt.types import ByInstrument, Progress


@dataclass(frozen=True, repr=False)
class DebtModel:
    """Today's debt, the instruments that will replace it, and the economy in which they are sold.

    The three parts are checked against each other when the model is made. What depends on the horizon, such as
    whether given paths are long enough, is checked by each analysis. Models with equal parts are equal.

    An analysis checks all its arguments, and then calls `progress` with 0 before it does any work. So a `progress`
    that raises `Cancelled` at once checks a call without running it.

    Args:
        scenario: the instruments, the current mix and the long-run values. Its growth is that of nominal GDP, and its
            deficit a fraction of GDP. Φ may be 1 or more.
        portfolio: today's debt, from `read_portfolio`.
        outlook: GDP, today's yields, any forecast, where the shocks come from, and the price of size.
        sources: for `assumptions`, by a row's name: its value, and where that came from, in words. A source counts
            only while the value is unchanged. They change no result.

    Example:
        >>> debt = xd.read_portfolio([["Maturity", "Amount", "Coupon (%)"], ["2026-06-30", 800, 4]], as_of="2024-12-31")
        >>> scenario = xd.Scenario([1, 10], [0.5, 0.5], [0.03, 0.04], growth=0.05, deficit=0.01)
        >>> model = xd.DebtModel(scenario, debt, xd.Outlook(1000))
        >>> round(float(model.project(years=10).table.loc[2034, "debt_to_gdp"]), 2)
        0.82
    """

    scenario: Scenario
    portfolio: Portfolio
    outlook: Outlook
    sources: Sources = field(default_factory=dict, compare=False, kw_only=True)
    _parts: ModelParts = field(init=False, compare=False)

    def __post_init__(self) -> None:
        object.__setattr__(self, "_parts", checked_parts(self.scenario, self.portfolio, self.outlook))
        object.__setattr__(self, "sources", checked_sources(self.sources))

    def __hash__(self) -> int:
        return hash((self.portfolio, self.scenario.labels, self.outlook.gdp))

    def __repr__(self) -> str:
        debt = self.portfolio
        return (
            f"DebtModel: debt of {debt.outstanding:,.0f} on {debt.as_of}, which is "
            f"{debt.outstanding / self.outlook.gdp:.1%} of GDP\n{self.scenario}"
        )

    def replace(
        self, *, scenario: Scenario | None = None, portfolio: Portfolio | None = None, outlook: Outlook | None = None
    ) -> DebtModel:
        """A copy with some parts changed, checked like any other.

        Args:
            scenario: in place of the model's, such as `model.scenario.replace(growth=0.03)`.
            portfolio: in place of the model's.
            outlook: in place of the model's, such as `model.outlook.replace(term_premium=0.005)`.

        Example:
            >>> model = xd.example("loans").model
            >>> model.replace(outlook=model.outlook.replace(term_premium=0.01)) == model
            False
        """
        return DebtModel(
            self.scenario if scenario is None else scenario,
            self.portfolio if portfolio is None else portfolio,
            self.outlook if outlook is None else outlook,
            sources=self.sources,
        )

    @property
    def assumptions(self) -> pd.DataFrame:
        """Everything that the results rest on, by name, with its `value` and its `source`.

        What was merely assumed comes first, and its source starts with "Assumed". A value is a figure, a tuple of
        figures, or words. Rates and shares are fractions. The names may be reworded from one release to the next.
        """
        return assumptions_table(farthest_setting(self._parts), self.sources)

    def long_run(
        self,
        *,
        rates: ByInstrument | None = None,
        growth: float | None = None,
        deficit: float | None = None,
        inflation: ByIndex | None = None,
        depreciation: ByIndex | None = None,
    ) -> LongRun:
        """The paper's steady state at the yields, growth, inflation and deficit on which the expected path settles.

        With a term premium, those yields follow from today's curve, and not from the scenario's mean rates. A series
        in given paths stays as it is in their last year. Each argument overrides one figure, for the long run alone.

        Args:
            rates: yields as fractions a year: a dict by instrument, or a list by row with None for those to keep.
            growth: of nominal GDP, as a fraction a year.
            deficit: the primary deficit, as a fraction of GDP.
            inflation: the growth of price indices, as a fraction a year: one figure, or a dict by index.
            depreciation: the growth of exchange rates, likewise.

        Returns:
            A `SteadyState` with a `table`, which sets any overridden figures beside the outlook's.

        Example:
            >>> model = xd.example("loans").model
            >>> model.long_run(growth=0.09).table.loc[["wac", "growth"]].columns.tolist()
            ['outlook', 'overridden']
        """
        setting = farthest_setting(self._parts)
        settled = settled_scenario(setting)
        scenario = overridden(settled, rates, growth, deficit, inflation, depreciation)
        setting.begin(None)
        return LongRun(scenario, settled)

    def project(
        self,
        years: int = 20,
        paths: int = 500,
        *,
        seed: int = 0,
        strategy: Strategy | Sequence[float] | None = None,
        stress: Stress | Sequence[Stress] | None = None,
        percentiles: Sequence[float] = (15, 50, 85),
        executor: Executor | None = None,
        progress: Progress | None = None,
    ) -> Projection:
        """Roll today's portfolio forward on random paths of the economy, and keep its accounts as a budget office does.

        Each day's need, which is the deficit, other financing, interest and redemptions, is issued at par. Cash
        interest counts coupons when they are paid, and a bill's discount when it falls due. Accrued cost counts both
        day by day, with indexation as it happens.

        Args:
            years: how many years to project. The rest of a fiscal year that has begun counts as the first if it is six
                months or more, and otherwise comes on top.
            paths: how many random paths to take the means and percentiles over.
            seed: a whole number. The same seed gives the same paths.
            strategy: a `Strategy`, or shares, in place of the scenario's own mix.
            stress: a `Stress` to add to every path, or a list of them to add together.
            percentiles: which to give of debt and accrued cost over GDP, from 1 to 99.
            executor: a `concurrent.futures.Executor` to run blocks of paths on. By default, this machine's cores.
            progress: a function that is called with the fraction done. It may raise `Cancelled`.

        Returns:
            A result with `table`, `issuance`, `redemptions`, `premia`, `warnings`, `notes`, `cost()` and `risk()`.

        Example:
            >>> bonds = [["Maturity", "Amount", "Coupon (%)"], ["2025-01-15", 1000, 5]]
            >>> debt = xd.read_portfolio(bonds, as_of="2024-12-31")
            >>> scenario = xd.Scenario([10], [1], [0.05], growth=0, deficit=0)
            >>> model = xd.DebtModel(scenario, debt, xd.Outlook(2000))
            >>> round(float(model.project(years=1).table.loc[2025, "accrued_cost"]), 1)
            51.6
        """
        setting = Setting(self._parts, years)
        return project_strategy(
            setting,
            as_strategy(self.scenario.shares if strategy is None else strategy),
            stress,
            setting.sampling(paths, seed, percentiles),
            values.executor(executor),
            values.callback(progress),
        )

    def without_shocks(self, years: int = 20, *, strategy: Strategy | Sequence[float] | None = None) -> Projection:
        """`project` on the central path alone, which holds the forecast's own figures. It simulates nothing.

        Args:
            years: how many years to project, as for `project`.
            strategy: a `Strategy`, or shares, in place of the scenario's own mix.

        Example:
            >>> xd.example("us").model.without_shocks(years=5).premia.columns.tolist()
            ['yield_today', 'yield_at_horizon', 'premium_today', 'premium_mean']
        """
        setting = Setting(self._parts, years)
        chosen = as_strategy(self.scenario.shares if strategy is None else strategy)
        rule = setting.rule(chosen, "the strategy")
        setting.begin(None)
        return Projection(on_central_path(setting, chosen, rule))

    def compare(
        self,
        strategies: Mapping[str, Strategy | Sequence[float]],
        years: int = 20,
        paths: int = 500,
        *,
        seed: int = 0,
        stresses: Sequence[Stress] = (),
        risk_percentile: float = 95,
        premium_range: float = 0.005,
        long_run_risk: bool = True,
        long_run: LongRun | None = None,
        percentiles: Sequence[float] = (15, 50, 85),
        executor: Executor | None = None,
        progress: Progress | None = None,
    ) -> Comparison:
        """Project several strategies on the same random paths, stress them, and rank them under other assumptions.

        Args:
            strategies: a dict from each name to its shares or its `Strategy`. The first is the yardstick.
            years: how many years to project.
            paths: how many random paths to take the means and percentiles over.
            seed: a whole number. The same seed gives the same paths.
            stresses: `Stress` tests to apply to every strategy. Those of one name are added up.
            risk_percentile: cost-at-risk is this percentile of a year's accrued cost over GDP, from 50 to below 100.
            premium_range: how far the low and the high 10-year term premium lie from the central one, as a fraction a
                year. Today's curve stays as it is, so a higher premium means lower short rates ahead. 0 tries no
                others.
            long_run_risk: whether to simulate the long run's cost-at-risk too, which takes a century of paths or more.
            long_run: a result of this model's `long_run`, to override its figures. By default, where the outlook leads.
            percentiles: which to give of debt and accrued cost over GDP, from 1 to 99.
            executor: a `concurrent.futures.Executor` to run blocks of paths on. By default, this machine's cores.
            progress: a function that is called with the fraction done. It may raise `Cancelled`.

        Returns:
            A result with `summary`, `by_year`, `indicators`, `stresses`, `sensitivity`, `redemptions`, `projections`,
            `issuance`, `premia`, `warnings` and `notes`. Its `findings()` puts the results into sentences.

        Example:
            >>> bonds = [["Maturity", "Amount", "Coupon (%)"], ["2026-06-30", 800, 4]]
            >>> debt = xd.read_portfolio(bonds, as_of="2024-12-31")
            >>> scenario = xd.Scenario([1, 10], [0.5, 0.5], [0.03, 0.04], growth=0.05, deficit=0.01)
            >>> strategies = {"Now": [0.5, 0.5], "Shorter": [0.8, 0.2]}
            >>> xd.DebtModel(scenario, debt, xd.Outlook(1000)).compare(strategies, years=10).summary["rank"].to_dict()
            {'Now': 2.0, 'Shorter': 1.0}
        """
        setting = Setting(self._parts, years)
        return compare_strategies(
            setting,
            strategies,
            stresses,
            setting.sampling(paths, seed, percentiles),
            risk_percentile=risk_percentile,
            premium_range=premium_range,
            long_run_risk=long_run_risk,
            for_ever=checked_long_run(long_run, setting),
            executor=values.executor(executor),
            progress=values.callback(progress),
        )

    def frontier(
        self,
        years: int = 20,
        paths: int = 500,
        *,
        seed: int = 0,
        points: int = 15,
        risk: str = "cost_sd",
        risk_percentile: float = 95,
        over_years: Iterable[int] | None = None,
        cap: float | None = None,
        min_shares: ByInstrument = 0.0,
        max_shares: ByInstrument = 1.0,
        min_amounts: ByInstrument | None = None,
        max_amounts: ByInstrument | None = None,
        max_due_share: float | None = None,
        min_maturity: float | None = None,
        max_maturity: float | None = None,
        limits_from: int | None = None,
        phase_in: float = 0.0,
        lean: float = 0.0,
        current: Strategy | Sequence[float] | None = None,
        executor: Executor | None = None,
        progress: Progress | None = None,
    ) -> StrategyFrontier:
        """Find the cheapest mix from today's portfolio at each level of risk, on the simulation itself.

        Cost is the mean of accrued cost over GDP, across paths and years. `project` with a point's shares and the same
        seed gives that point's cost and risk again. The limits after the shares hold in every year of the path with no
        shocks.

        Args:
            years: how many years to project.
            paths: how many random paths. All are held in memory, so too many are refused, with the number that fits.
            seed: a whole number. The same seed gives the same paths.
            points: how many mixes to give, from the safest to the cheapest.
            risk: the mean over the years of: "cost_sd", the standard deviation of accrued cost over GDP;
                "cost_surprise", that of what the year before does not foretell of it; "cost_tail", its mean beyond
                `risk_percentile`; "deficit_sd", the standard deviation of the primary deficit and accrued cost
                together; or "financing_tail", the mean of gross financing need beyond `risk_percentile`.
            risk_percentile: where the tail begins, from 50 to below 100.
            over_years: the years that cost and risk are averaged over, such as range(2030, 2036). By default, all.
            cap: the chosen mix is the cheapest with at most this risk, as a fraction of GDP. By default, the current
                mix's risk.
            min_shares: the lowest share, as a fraction: one value, a list by row, or a dict by instrument.
            max_shares: the highest share, likewise.
            min_amounts: the least gross issuance a year, by row or by instrument, in the portfolio's units. Amounts are
                at today's GDP, and grow with it.
            max_amounts: the most gross issuance a year, likewise.
            max_due_share: the largest share of the debt that may be due within a year, as a fraction.
            min_maturity: the shortest average time to maturity, in years.
            max_maturity: the longest average time to maturity, in years.
            limits_from: the first year in which the limits on amounts, debt due and maturity hold. By default,
                the first.
            phase_in: the years over which each mix is phased in from the scenario's own, as in `Strategy`.
            lean: how each mix leans with the slope of the curve, as in `Strategy`.
            current: the `Strategy`, or shares, that the chosen mix is set against. By default, the scenario's own mix.
                Its fixed amounts count for it alone: the shares of each point split the whole need.
            executor: a `concurrent.futures.Executor` to run the searches on. It changes only rounding.
            progress: a function that is called with the fraction done. It may raise `Cancelled`.

        Returns:
            A result with `shares`, `costs` and `risks`, and the `chosen` strategy beside the current mix.

        Raises:
            Infeasible: if no mix meets the limits. It names them, with the nearest that can be met.

        Example:
            >>> bonds = [["Maturity", "Amount", "Coupon (%)"], ["2026-06-30", 800, 4]]
            >>> debt = xd.read_portfolio(bonds, as_of="2024-12-31")
            >>> drivers = xd.AR1(rate_vols=[0.01, 0.004], rate_persistence=0.8)
            >>> scenario = xd.Scenario([1, 10], [0.5, 0.5], [0.03, 0.04], growth=0.05, deficit=0.01, drivers=drivers)
            >>> frontier = xd.DebtModel(scenario, debt, xd.Outlook(1000)).frontier(years=10, points=3, max_shares=0.8)
            >>> frontier.shares[-1].round(2)
            array([0.8, 0.2])
        """
        setting = Setting(self._parts, years)
        sampling, trial = setting.sampling(paths, seed), Strategy(self.scenario.shares, phase_in=phase_in, lean=lean)
        if over_years is not None:
            over_years = tuple(setting.timeline.year_names[1 + at] for at in setting.chosen_years(over_years))
        setting.rule(trial, "the optimiser")  # so that a lean with no curve to lean on is refused before any work
        against = checked_current(setting, self.scenario.shares if current is None else current)
        mix_limits = MixLimits(
            setting,
            limits_from,
            min_amounts=min_amounts,
            max_amounts=max_amounts,
            max_due_share=max_due_share,
            min_maturity=min_maturity,
            max_maturity=max_maturity,
        )
        measure, level = measures.risk_measure(risk), estimates.risk_level(risk_percentile)
        request = FrontierRequest(
            Question(setting, sampling, measure, level, over_years, mix_limits, trial.phase_in, trial.lean),
            Mixes(self.scenario, min_shares, max_shares),
            values.choice(risk, "risk", measures.RISKS),
            values.whole(points, "points", 2, limits.MAX_FRONTIER_POINTS),
            None if values.is_blank(cap) else values.fraction(cap, "cap"),
            against,
        )
        return trace_frontier(request, values.executor(executor), values.callback(progress))

    def check_economy(
        self,
        years: int = 20,
        paths: int = 500,
        *,
        seed: int = 0,
        history: Mapping[str, float] | MacroModel | None = None,
        percentiles: Sequence[float] = (5, 25, 50, 75, 95),
        progress: Progress | None = None,
    ) -> EconomyCheck:
        """Set the volatilities, correlations, slopes and negative rates of a projection's economy beside history's.

        It works on any economy: the scenario's drivers, a `MacroModel` or `GivenPaths`. All paths start from today, so
        simulated levels and slopes are read from the second half of the years, about each year's mean.

        Args:
            years: how many years to simulate.
            paths: how many random paths. The figures are read from at most 20,000.
            seed: a whole number. The same seed gives the same paths as in `project`.
            history: a result of `fit_macro`, or its `history`: figures named as the table's rows are. By default, that
                of the outlook's own `MacroModel`, if it was fitted.
            percentiles: those of the fans, from 1 to 99.
            progress: a function that is called with the fraction done. It may raise `Cancelled`.

        Returns:
            A result with `table`, `fans`, `notes` and `paths()`.

        Example:
            >>> bonds = [["Maturity", "Amount", "Coupon (%)"], ["2026-06-30", 800, 4]]
            >>> debt = xd.read_portfolio(bonds, as_of="2024-12-31")
            >>> scenario = xd.Scenario([0.25, 10], [0.8, 0.2], [0.03, 0.04], 0.05, 0.01, periods_per_year=4)
            >>> outlook = xd.Outlook(1000, economy=xd.MacroModel(), rate_floor=0)
            >>> check = xd.DebtModel(scenario, debt, outlook).check_economy()
            >>> check.table["simulated"][["slope_mean", "negative_share"]].round(2).tolist()
            [0.01, 0.0]
        """
        setting = Setting(self._parts, years)
        return compare_with_history(
            setting, setting.sampling(paths, seed, percentiles), history, values.callback(progress)
        )
