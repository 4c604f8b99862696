"""Strategies side by side on the same random draws, with stress tests and other term premia."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from concurrent.futures import Executor
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from xldebt import limits, measures, plausible, plots, values
from xldebt.core.scenario import Scenario
from xldebt.core.state import State
from xldebt.economy.outlook import Outlook, premium
from xldebt.economy.stress import Stress
from xldebt.errors import InputError
from xldebt.numerics import runner
from xldebt.numerics.effort import Effort, require_bounded
from xldebt.portfolio.portfolio import Portfolio
from xldebt.projection.accounts.borrowing import IssuanceRule
from xldebt.projection.comparison import long_run, tables
from xldebt.projection.comparison.findings import Findings, findings
from xldebt.projection.comparison.tables import INDICATORS
from xldebt.projection.projection import FANS, Projection, as_strategy, on_central_path, setting_notes
from xldebt.projection.projection_run import ProjectionRun, StrategyNotes
from xldebt.projection.setting import Setting
from xldebt.projection.strategy import Strategy, long_run_mix
from xldebt.types import Progress, part_of


@dataclass(frozen=True, eq=False)
class Comparison:
    """The result of `compare`. Costs and risks are fractions of GDP. Differences are from the first strategy.

    Attributes:
        summary: by strategy, `cost` (mean accrued cost over the years) and `risk` (the mean of its yearly standard
            deviation), each with its `_difference` and `_difference_se`; `cost_difference_amount`, which is a
            year's at today's GDP; the cost and the `rank` under the low, central and high premium; and
            `break_even_premium`, the 10-year premium at which the strategy costs what the first one does.
        by_year: by strategy and year, `cost`, `cost_sd` and `cost_at_risk`, with their differences.
        indicators: a row for each time ("today", "horizon", "long run"), strategy and indicator, with `value`, `se`,
            `difference` and `difference_se`. Today's flows are those of the first whole year.
        stresses: each stress's effect on each strategy, at the horizon and at its peak.
        redemptions: principal due by year over GDP, today and at the horizon.
        projections: each strategy's table, as `project` gives it.
        issuance: each strategy's borrowing plan, as `project` gives it.
        without_shocks: each strategy's projection on the central path. Its `table` and `issuance` have no sampling
            error and hold the forecast's own figures, so they are the ones to set against a budget.
        depreciation: by foreign currency, the mean yearly rise in its price on the central path, as a fraction.
        premia: expected yields and term premia by instrument.
        term_premia: the low, central and high 10-year premium, or nothing if the scenario has no yield curve.
        warnings: the inputs that look like slips of unit. They were used as they are.
        notes: what a reader of the figures should know, starting with the warnings.
        first_whole_year: the first year that is projected from its start, or else the only one.
        prices_size: whether issuing more than usual raised yields.
    """

    summary: pd.DataFrame
    by_year: pd.DataFrame
    indicators: pd.DataFrame
    stresses: pd.DataFrame
    redemptions: pd.DataFrame
    projections: dict[str, pd.DataFrame]
    issuance: dict[str, pd.DataFrame]
    without_shocks: dict[str, Projection]
    depreciation: dict[str, float]
    premia: pd.DataFrame
    term_premia: tuple[float, ...]
    warnings: list[str]
    notes: list[str]
    first_whole_year: int
    prices_size: bool
    _by_strategy: dict[str, StrategyNotes]  # those of the notes that are about one strategy, for xldebt's own reports

    def findings(self, unit: str = "") -> Findings:
        """The results in plain sentences, as `outlook`, `savings`, `worst_stress`, `ranking` and `assumptions`.

        `unit` is that of the portfolio's amounts, such as "$ million". A difference of less than two standard errors
        is said to be within the error.
        """
        return findings(self, values.of_type(unit, "unit", str))

    def plot(self) -> Any:
        """Draw cost against risk, the debt's fan and the yearly differences. Needs matplotlib, and returns its axes."""
        return plots.comparison(self.summary, self.by_year, self.projections)

    def __repr__(self) -> str:
        table = self.indicators.query("time == 'horizon'").pivot(index="indicator", columns="strategy", values="value")
        means = self.summary[["cost", "risk", "cost_difference", "risk_difference", "break_even_premium"]].T
        parts = {"Over the years": means, "At the horizon": table.loc[list(INDICATORS), list(self.projections)]}
        return pd.concat(parts).to_string(float_format="{:.4f}".format, na_rep="")


class CheckedComparison(NamedTuple):
    """All that `compare` needs, checked before anything is simulated."""

    setting: Setting
    strategies: dict[str, Strategy]
    rules: dict[str, IssuanceRule]
    stresses: list[tuple[str, list[State]]]
    sampling: runner.Sampling
    risk_percentile: float
    premium_range: float

    def effort(self, paths: int) -> Effort:
        """Without the long run's cost-at-risk, which is a simulation of its own."""
        shifts = sum(_moves(own) for _, own in self.stresses) + (2 if self.premium_range else 0)
        return self.setting.effort(self.sampling._replace(paths=paths), len(self.strategies), shifts)


def _moves(shifts: Sequence[State]) -> bool:
    return not all(map(State.is_zero, shifts))


def check_strategy(setting: Setting, name: str, given: Any, column: int) -> tuple[Strategy, IssuanceRule]:
    """One of the strategies, and its rule. An error gives its name and its position among them."""
    try:
        strategy = as_strategy(given)
        return strategy, setting.rule(strategy, f"'{name}'")
    except InputError as error:
        if error.field == "usual_shares":
            raise
        cause = error.cause if error.field == "shares" else f"{error.field}: {error.cause}"
        raise InputError("strategies", f"'{name}': {cause}", error.row, column) from None


def check_comparison(
    scenario: Scenario,
    portfolio: Portfolio,
    outlook: Outlook,
    strategies: Mapping[str, Any],
    years: int = 20,
    paths: int = 500,
    *,
    seed: int = 0,
    stresses: Sequence[Stress] = (),
    risk_percentile: float = 95,
    premium_range: float = 0.005,
    percentiles: Sequence[float] = (15, 50, 85),
) -> CheckedComparison:
    """`compare`'s arguments, checked. The workbook checks all its analyses before it runs any."""
    if not isinstance(strategies, Mapping):
        raise InputError("strategies", "must be a dict from each name to its shares or its Strategy")
    if not 0 < len(strategies) <= limits.MAX_STRATEGIES:
        raise InputError("strategies", f"there are {len(strategies)}; give 1 to {limits.MAX_STRATEGIES}")
    level = measures.risk_level(risk_percentile)
    stresses = values.each(stresses, "stresses", lambda stress, *_: stress)
    if len(stresses) > limits.MAX_STRESSES:
        raise InputError("stress_name", f"there are {len(stresses)}; the limit is {limits.MAX_STRESSES}")
    reach = premium(values.non_negative(premium_range, "premium_range"), "premium_range")
    setting = Setting(scenario, portfolio, outlook, years)
    sampling = setting.sampling(paths, seed, percentiles)
    shifts = [setting.stress_shifts(stress, "stresses", row) for row, stress in enumerate(stresses)]
    named = [(stress.name, own) for stress, own in zip(stresses, shifts, strict=True)]
    result = CheckedComparison(setting, {}, {}, named, sampling, round(100 * level, 10), reach)
    for column, (name, given) in enumerate(strategies.items()):
        result.strategies[name], result.rules[name] = check_strategy(setting, name, given, column)
    require_bounded(result.effort, sampling.paths, "strategies, stress tests or years")
    return result


def _other_premia(setting: Setting, reach: float) -> tuple[tuple[float, ...], list[list[State]], list[str]]:
    """The three 10-year premia, the shifts to the low and the high one, and a note if there are none."""
    central = setting.ten_year_premium
    if central is None or not reach:
        return (), [], []
    try:
        shifts = [setting.premium_shifts(change) for change in (-reach, reach)]
    except InputError as error:
        return (), [], [f"No other term premium was tried: {error.cause}."]
    return (central - reach, central, central + reach), shifts, []


def run_comparison(
    checked: CheckedComparison,
    long_run_risk: bool = True,
    executor: Executor | None = None,
    progress: Progress | None = None,
) -> Comparison:
    """Each strategy is run as it is, under each stress, and at the low and the high premium: all on the same draws."""
    setting, strategies, rules, stresses, asked, percentile, reach = checked
    sampling = asked._replace(percentiles=tuple(sorted({*asked.percentiles, percentile})))
    premia, premium_shifts, premium_notes = _other_premia(setting, reach)
    shifts = [*(own for _, own in stresses), *premium_shifts]
    moving = [at for at, own in enumerate(shifts) if _moves(own)]
    cases = [runner.Case(setting.books(rule), FANS) for rule in rules.values()]
    cases += [
        runner.Case(setting.books(rule, detailed=False), (), shifts[at]) for at in moving for rule in rules.values()
    ]
    mixes = {name: mix for name, own in strategies.items() if (mix := long_run_mix(own, setting.scenario))}
    for_ever = long_run.analyse(mixes, long_run_risk)
    settling = {name: mixes[name] for name in for_ever.burn_in_years}
    far = long_run.risk_sampling(setting.scenario, for_ever, sampling)
    long_run.require_bounded_risk(settling, far)
    split = 0.7 if settling else 1.0
    summaries = setting.run(cases, sampling, executor, part_of(progress, 0, split))
    at_risk = long_run.costs_at_risk(settling, far, percentile / 100, executor, part_of(progress, split, 1))

    runs, stressed, at_other_premia = {}, {}, {}
    for first, (name, strategy) in enumerate(strategies.items()):
        run, *others = (ProjectionRun(setting, strategy, sampling, own) for own in summaries[first :: len(rules)])
        shifted = [others[moving.index(at)] if at in moving else run for at in range(len(shifts))]
        runs[name], stressed[name], at_other_premia[name] = run, shifted[: len(stresses)], shifted[len(stresses) :]
    projections = {name: Projection(run, asked.percentiles) for name, run in runs.items()}
    yearly = {name: list(run.yearly_costs(percentile)) for name, run in runs.items()}
    timeline = setting.timeline

    def by_time(name: str) -> dict[str, Any]:
        table, far_ahead = projections[name].table, for_ever.indicators.get(name, {})
        return {
            "today": table.iloc[0].combine_first(table.iloc[timeline.first_whole_year]).to_dict(),
            "horizon": tables.at_horizon(runs[name], yearly[name][-1]),
            "long run": far_ahead | ({"cost_at_risk": at_risk[name]} if name in at_risk else {}),
        }

    effects = [
        {"stress": stress, "strategy": name} | tables.stress_effect(stressed[name][at], run)
        for at, (stress, _) in enumerate(stresses)
        for name, run in runs.items()
    ]
    outstanding = setting.portfolio.redemptions()["principal"] / setting.outlook.gdp
    due = pd.DataFrame({name: own.redemptions for name, own in projections.items()})
    notes = list(dict.fromkeys([*setting.warnings, *for_ever.notes, *setting_notes(setting), *premium_notes]))
    notes += [f"{name} fixes amounts in currency, so it has no long run." for name in strategies if name not in mixes]
    by_strategy = {name: run.notes(name) for name, run in runs.items()}
    return Comparison(
        summary=tables.summary(runs, premia, at_other_premia),
        by_year=tables.by_year(yearly, timeline.year_names[1:]),
        indicators=tables.indicators({name: by_time(name) for name in runs}),
        stresses=pd.DataFrame(effects),
        redemptions=pd.concat([outstanding.rename("today"), due], axis=1).fillna(0.0).rename_axis("years_ahead"),
        projections={name: own.table for name, own in projections.items()},
        issuance={name: own.issuance for name, own in projections.items()},
        depreciation={name: setting.central.mean_growth(name) for name in sorted(setting.foreign)},
        without_shocks={name: on_central_path(setting, own, rules[name]) for name, own in strategies.items()},
        premia=setting.premia(),
        term_premia=premia,
        warnings=list(setting.warnings),
        notes=notes + [note for own in by_strategy.values() for note in own.sentences],
        first_whole_year=timeline.year_names[timeline.first_whole_year],
        prices_size=bool((price := setting.outlook.size_price) and (price.duration or price.instrument)),
        _by_strategy=by_strategy,
    )


def compare(
    scenario: Scenario,
    portfolio: Portfolio,
    outlook: Outlook,
    strategies: Mapping[str, Strategy | Sequence[float]],
    years: int = 20,
    paths: int = 500,
    *,
    seed: int = 0,
    stresses: Sequence[Stress] = (),
    risk_percentile: float = 95,
    premium_range: float = 0.005,
    long_run_risk: bool = True,
    percentiles: Sequence[float] = (15, 50, 85),
    executor: Executor | None = None,
    progress: Progress | None = None,
) -> Comparison:
    """Project several strategies on the same random paths, stress them, and rank them under other term premia.

    Args:
        scenario: the instruments and the long-run values, as for `project`.
        portfolio: today's debt, from `read_portfolio`.
        outlook: GDP, today's yields and any forecast.
        strategies: a dict from each name to its shares or its `Strategy`. The others are measured against the first.
        years: how many years to project.
        paths: how many random paths to take the means and percentiles over.
        seed: a whole number. The same seed gives the same paths.
        stresses: `Stress` tests to apply to every strategy.
        risk_percentile: cost-at-risk is this percentile of a year's accrued cost over GDP, from 50 to below 100.
        premium_range: how far the low and the high 10-year term premium lie from the central one, as a fraction a
            year. Today's curve stays as it is, so a higher premium means lower short rates ahead. 0 tries no others.
        long_run_risk: whether to simulate the long run's cost-at-risk too, which takes a century of paths or more.
        percentiles: which to give of debt and accrued cost over GDP, from 1 to 99.
        executor: a `concurrent.futures.Executor` to run blocks of paths on. By default, this machine's cores.
        progress: a function that is called with the fraction done. It may raise `Cancelled`.

    Returns:
        A result with `summary`, `by_year`, `indicators`, `stresses`, `redemptions`, `projections`, `issuance`,
        `premia`, `term_premia`, `warnings` and `notes`. Its `findings()` puts the results into sentences.

    Example:
        >>> debt = xd.read_portfolio([["Maturity", "Amount", "Coupon (%)"], ["2026-06-30", 800, 4]], as_of="2024-12-31")
        >>> scenario = xd.Scenario([1, 10], [0.5, 0.5], [0.03, 0.04], growth=0.05, deficit=0.01)
        >>> strategies = {"Now": [0.5, 0.5], "Shorter": [0.8, 0.2]}
        >>> xd.compare(scenario, debt, xd.Outlook(1000), strategies, years=10).summary["rank"].to_dict()
        {'Now': 2.0, 'Shorter': 1.0}
    """
    if not isinstance(long_run_risk, bool | np.bool_):
        raise InputError("long_run_risk", "must be True or False")
    checked = check_comparison(
        scenario,
        portfolio,
        outlook,
        strategies,
        years,
        paths,
        seed=seed,
        stresses=stresses,
        risk_percentile=risk_percentile,
        premium_range=premium_range,
        percentiles=percentiles,
    )
    plausible.announce(checked.setting.warnings)
    return run_comparison(checked, long_run_risk, executor, values.callback(progress))
