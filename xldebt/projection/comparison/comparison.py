"""Strategies side by side on the same random draws, with stress tests and other term premia."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from concurrent.futures import Executor
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from xldebt import limits, plots, values
from xldebt.core.state import State
from xldebt.economy.outlook import premium
from xldebt.economy.stress import Stress
from xldebt.errors import InputError
from xldebt.notes import Note, note
from xldebt.numerics import estimates, runner
from xldebt.numerics.effort import Effort, require_bounded
from xldebt.projection.accounts.borrowing import IssuanceRule
from xldebt.projection.comparison import long_run, tables
from xldebt.projection.comparison.findings import Findings, findings
from xldebt.projection.measures import FANS, INDICATORS
from xldebt.projection.projection import Projection, on_central_path
from xldebt.projection.projection_run import ProjectionRun
from xldebt.projection.remarks import setting_notes, strategy_notes
from xldebt.projection.setting import Setting
from xldebt.projection.strategy import Strategy, as_strategy, long_run_mix
from xldebt.types import Progress, part_of


@dataclass(frozen=True, eq=False)
class Comparison:
    """The result of `DebtModel.compare`. Costs and risks are fractions of GDP. Differences are from the first strategy.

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
        strategy_notes: by strategy, those of the notes that are about it alone.
        percentiles: those that the `projections` have of debt and accrued cost over GDP.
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
    warnings: list[Note]
    notes: list[Note]
    first_whole_year: int
    prices_size: bool
    strategy_notes: dict[str, list[Note]]
    percentiles: tuple[float, ...]

    def findings(self, unit: str = "") -> Findings:
        """The results in plain sentences, as `outlook`, `savings`, `worst_stress`, `ranking` and `assumptions`.

        `unit` is that of the portfolio's amounts, such as "$ million". A difference of less than two standard errors
        is said to be within the error.
        """
        return findings(self, values.of_type(unit, "unit", str))

    def plot(self) -> Any:
        """Draw cost against risk, the debt's fan and the yearly differences. Needs matplotlib, and returns its axes."""
        return plots.comparison(
            self.summary, self.by_year, self.projections, self.percentiles, INDICATORS["debt_to_gdp"]
        )

    def __repr__(self) -> str:
        table = self.indicators.query("time == 'horizon'").pivot(index="indicator", columns="strategy", values="value")
        means = self.summary[["cost", "risk", "cost_difference", "risk_difference", "break_even_premium"]].T
        parts = {"Over the years": means, "At the horizon": table.loc[list(INDICATORS), list(self.projections)]}
        return pd.concat(parts).to_string(float_format="{:.4f}".format, na_rep="")


def _moves(shifts: Sequence[State]) -> bool:
    return not all(map(State.is_zero, shifts))


def _with_rules(
    setting: Setting, given: Mapping[str, Strategy | Sequence[float]]
) -> tuple[dict[str, Strategy], dict[str, IssuanceRule]]:
    """The strategies and their rules. An error gives the position of the one at fault, and is raised from the fault."""
    if not isinstance(given, Mapping):
        raise InputError("strategies", "must be a dict from each name to its shares or its Strategy")
    if not 0 < len(given) <= limits.MAX_STRATEGIES:
        raise InputError("strategies", f"there are {len(given)}; give 1 to {limits.MAX_STRATEGIES}")
    strategies, rules = {}, {}
    for column, name in enumerate(given):
        try:
            strategies[name] = as_strategy(given[name])
            rules[name] = setting.rule(strategies[name], f"'{name}'")
        except InputError as error:
            if error.field == "usual_shares":
                raise
            cause = error.cause if error.field == "shares" else f"{error.field}: {error.cause}"
            raise InputError("strategies", f"'{name}': {cause}", error.row, column) from error
    return strategies, rules


def _with_shifts(setting: Setting, given: Sequence[Stress]) -> list[tuple[str, list[State]]]:
    """Each stress's name, and what it adds to the state of each step."""
    stresses = values.each(given, "stresses", lambda stress, *_: stress)
    if len(stresses) > limits.MAX_STRESSES:
        raise InputError("stress_name", f"there are {len(stresses)}; the limit is {limits.MAX_STRESSES}")
    shifts = [setting.stress_shifts(stress, "stresses", row) for row, stress in enumerate(stresses)]
    return [(stress.name, by_step) for stress, by_step in zip(stresses, shifts, strict=True)]


def _other_premia(setting: Setting, reach: float) -> tuple[tuple[float, ...], list[list[State]], list[Note]]:
    """The three 10-year premia, the shifts to the low and the high one, and a note if there are none."""
    central = setting.premia.ten_year
    if central is None or not reach:
        return (), [], []
    try:
        shifts = [setting.premia.shifts(change) for change in (-reach, reach)]
    except InputError as error:
        return (), [], [note("no_other_premia", f"No other term premium was tried: {error.cause}.")]
    return (central - reach, central, central + reach), shifts, []


class _Runs(NamedTuple):
    """One strategy as it is, under each stress, and at the low and the high premium if those were tried."""

    usual: ProjectionRun
    stressed: list[ProjectionRun]
    at_other_premia: list[ProjectionRun]


def _simulate(
    setting: Setting,
    strategies: Mapping[str, Strategy],
    rules: Mapping[str, IssuanceRule],
    stress_shifts: list[list[State]],
    premium_shifts: list[list[State]],
    sampling: runner.Sampling,
    executor: Executor | None,
    progress: Progress | None,
) -> dict[str, _Runs]:
    """Every strategy's runs, on the same draws. A shift that moves nothing gets the usual run again."""
    shifts = [*stress_shifts, *premium_shifts]
    moving = [at for at, by_step in enumerate(shifts) if _moves(by_step)]
    cases = [runner.Case(setting.books(rule), FANS) for rule in rules.values()]
    for at in moving:
        cases += [runner.Case(setting.books(rule, detailed=False), (), shifts[at]) for rule in rules.values()]
    summaries = setting.run(cases, sampling, executor, progress)
    runs = {}
    for position, (name, strategy) in enumerate(strategies.items()):
        of_strategy = summaries[position :: len(strategies)]
        usual, *moved = (ProjectionRun(setting, strategy, sampling, summary) for summary in of_strategy)
        shifted = [moved[moving.index(at)] if at in moving else usual for at in range(len(shifts))]
        runs[name] = _Runs(usual, shifted[: len(stress_shifts)], shifted[len(stress_shifts) :])
    return runs


def compare_strategies(
    setting: Setting,
    given_strategies: Mapping[str, Strategy | Sequence[float]],
    given_stresses: Sequence[Stress],
    asked: runner.Sampling,
    *,
    risk_percentile: float,
    premium_range: float,
    long_run_risk: bool,
    executor: Executor | None,
    progress: Progress | None,
) -> Comparison:
    """The work of `DebtModel.compare`.

    Each strategy is run as it is, under each stress, and at the low and the high premium: all on the same draws.
    """
    if not isinstance(long_run_risk, bool | np.bool_):
        raise InputError("long_run_risk", "must be True or False")
    percentile = round(100 * estimates.risk_level(risk_percentile), 10)
    reach = premium(values.non_negative(premium_range, "premium_range"), "premium_range")
    stresses = _with_shifts(setting, given_stresses)
    strategies, rules = _with_rules(setting, given_strategies)
    reruns = sum(_moves(by_step) for _, by_step in stresses) + (2 if reach else 0)

    def effort(paths: int) -> Effort:
        """Without the long run's cost-at-risk, which is a simulation of its own."""
        return setting.effort(asked._replace(paths=paths), len(strategies), reruns)

    require_bounded(effort, asked.paths, "strategies, stress tests or years")
    setting.begin(progress)

    sampling = asked._replace(percentiles=tuple(sorted({*asked.percentiles, percentile})))
    premia, premium_shifts, premium_notes = _other_premia(setting, reach)
    mixes = {name: mix for name, strategy in strategies.items() if (mix := long_run_mix(strategy, setting.scenario))}
    for_ever = long_run.analyse(mixes, long_run_risk)
    settling = {name: mixes[name] for name in for_ever.burn_in_years}
    far = long_run.risk_sampling(setting.scenario, for_ever, sampling)
    long_run.require_bounded_risk(settling, far)

    split = 0.7 if settling else 1.0  # of the work: the projections' part
    stress_shifts = [by_step for _, by_step in stresses]
    simulated = _simulate(
        setting, strategies, rules, stress_shifts, premium_shifts, sampling, executor, part_of(progress, 0, split)
    )
    at_risk = long_run.costs_at_risk(settling, far, percentile / 100, executor, part_of(progress, split, 1))

    runs = {name: of_strategy.usual for name, of_strategy in simulated.items()}
    projections = {name: Projection(run, asked.percentiles) for name, run in runs.items()}
    yearly = {name: list(run.yearly_costs(percentile)) for name, run in runs.items()}
    timeline, price = setting.timeline, setting.outlook.size_price

    def by_time(name: str) -> dict[str, Any]:
        table, far_ahead = projections[name].table, for_ever.indicators.get(name, {})
        return {
            "today": table.iloc[0].combine_first(table.iloc[timeline.first_whole_year]).to_dict(),
            "horizon": {key: runs[name].at_horizon(measure, percentile) for key, measure in INDICATORS.items()},
            "long run": far_ahead | ({"cost_at_risk": at_risk[name]} if name in at_risk else {}),
        }

    effects = [
        {"stress": stress, "strategy": name} | tables.stress_effect(simulated[name].stressed[at], run)
        for at, (stress, _) in enumerate(stresses)
        for name, run in runs.items()
    ]
    outstanding = setting.portfolio.redemptions()["principal"] / setting.outlook.gdp
    due = pd.DataFrame({name: projection.redemptions for name, projection in projections.items()})
    notes = list(dict.fromkeys([*setting.warnings, *for_ever.notes, *setting_notes(setting), *premium_notes]))
    notes += [
        note("no_long_run", f"{name} fixes amounts in currency, so it has no long run.")
        for name in strategies
        if name not in mixes
    ]
    notes_by_strategy = {name: list(strategy_notes(run, name)) for name, run in runs.items()}
    for about_one in notes_by_strategy.values():
        notes += about_one
    return Comparison(
        summary=tables.summary(runs, premia, {name: simulated[name].at_other_premia for name in runs}),
        by_year=tables.by_year(yearly, timeline.year_names[1:]),
        indicators=tables.indicators({name: by_time(name) for name in runs}),
        stresses=pd.DataFrame(effects),
        redemptions=pd.concat([outstanding.rename("today"), due], axis=1).fillna(0.0).rename_axis("years_ahead"),
        projections={name: projection.table for name, projection in projections.items()},
        issuance={name: projection.issuance for name, projection in projections.items()},
        depreciation=next(iter(projections.values())).depreciation,
        without_shocks={name: on_central_path(setting, strategies[name], rule) for name, rule in rules.items()},
        premia=setting.premia.table(),
        term_premia=premia,
        warnings=list(setting.warnings),
        notes=notes,
        first_whole_year=timeline.year_names[timeline.first_whole_year],
        prices_size=bool(price and (price.duration or price.instrument)),
        strategy_notes=notes_by_strategy,
        percentiles=tuple(asked.percentiles),
    )
