"""Strategies side by side on the same random draws, with stress tests and other assumptions."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from concurrent.futures import Executor
from dataclasses import dataclass
from typing import Any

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
from xldebt.projection.accounts.budget import ACCRUED, CASH
from xldebt.projection.comparison import long_run, sensitivity, tables
from xldebt.projection.comparison.quoted import Quoted, quoted
from xldebt.projection.findings import Findings, findings
from xldebt.projection.measures import FANS, INDICATORS
from xldebt.projection.projection import Projection, on_central_path
from xldebt.projection.projection_run import ProjectionRun
from xldebt.projection.remarks import setting_notes, strategy_notes
from xldebt.projection.setting import Setting
from xldebt.projection.settled import LongRun
from xldebt.projection.strategy import Strategy, as_strategy, long_run_mix
from xldebt.types import Progress, part_of


@dataclass(frozen=True, eq=False)
class Comparison:
    """The result of `DebtModel.compare`. Costs and risks are fractions of GDP. Differences are from the first strategy.

    Attributes:
        summary: by strategy, `cost` (mean accrued cost over the years), `risk` (the mean of its yearly standard
            deviation) and `surprise` (the mean of that of what the year before does not foretell), each with its
            `_difference` and `_difference_se`. `cost_difference_amount` is a year's at today's GDP. `cost_put_off`
            is how much more cost a year it leaves for after the horizon, by the debt's market value with no shocks.
            It has the cost and the `rank` under the low, central and high premium. `break_even_premium`,
            `break_even_inflation` and `break_even_depreciation` are the 10-year premium, and the means over the years,
            at which it costs what the first one does. `chance_debt_falls` is that of a lower debt over GDP at the
            horizon than today, and `stabilising_balance` the constant primary surplus that would leave it the same.
        by_year: by strategy and year, `cost`, `cost_sd`, `cost_at_risk` and `cost_surprise`, with their differences.
        indicators: a row for each time ("today", "horizon", "long run"), strategy and indicator, with `value`, `se`,
            `difference` and `difference_se`. Today's flows are those of the first whole year.
        stresses: each stress's effect on each strategy, at the horizon and at its peak: over GDP, and in the
            columns with `_amount` in the money of the day.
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
        sensitivity: each `strategy`'s `cost` and `surprise`, with their differences, when one `assumption` is changed:
            "term premium", "inflation", "depreciation", "price of size" or "fit". `case` says how, and `value` is the
            figure that was tried, if there is one.
        break_evens: by linker and foreign bond, the yearly rise in its `index` at which it would `break_even` with a
            home bond of its life today, and the rise that is `expected` over that life.
        long_run: the `LongRun` of the scenario's own mix, at the figures that the long-run indicators rest on.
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
    sensitivity: pd.DataFrame
    break_evens: pd.DataFrame
    long_run: LongRun
    _quoted: Quoted

    def findings(self, unit: str = "") -> Findings:
        """The results in plain sentences, as `outlook`, `savings`, `worst_stress`, `ranking` and `assumptions`.

        `unit` is that of the portfolio's amounts, such as "$ million". A difference of less than two standard errors
        is said to be within the error, and each figure has only the digits that it is sure of.
        """
        return findings(self, self._quoted, values.of_type(unit, "unit", str))

    def plot(self) -> Any:
        """Draw cost against risk, the debt's fan and the yearly differences. Needs matplotlib, and returns its axes."""
        return plots.comparison(
            self.summary, self.by_year, self.projections, self.percentiles, INDICATORS["debt_to_gdp"]
        )

    def __repr__(self) -> str:
        table = self.indicators.query("time == 'horizon'").pivot(index="indicator", columns="strategy", values="value")
        means = self.summary[["cost", "risk", "surprise", "cost_difference", "cost_put_off", "break_even_premium"]].T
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


def _with_shifts(setting: Setting, given: Sequence[Stress]) -> dict[str, list[State]]:
    """By name, what the stresses add to the state of each step. Names that differ only in capitals are one."""
    by_name: dict[str, list[Stress]] = {}
    for row, stress in enumerate(values.each(given, "stresses", lambda stress, *_: stress)):
        by_name.setdefault(setting.check_stress(stress, "stresses", row).name.casefold(), []).append(stress)
    if len(by_name) > limits.MAX_STRESSES:
        raise InputError("stress_name", f"there are {len(by_name)}; the limit is {limits.MAX_STRESSES}")
    return {parts[0].name: setting.stress_shifts(parts) for parts in by_name.values()}


def _simulate(
    setting: Setting,
    strategies: Mapping[str, Strategy],
    rules: Mapping[str, IssuanceRule],
    stresses: Mapping[str, list[State]],
    sampling: runner.Sampling,
    executor: Executor | None,
    progress: Progress | None,
) -> tuple[dict[str, ProjectionRun], dict[str, dict[str, ProjectionRun]]]:
    """Each strategy's run, and the same by stress, all on the same draws. A stress that moves nothing is not run."""
    moving = {stress: shifts for stress, shifts in stresses.items() if _moves(shifts)}
    # The sentences quote the first strategy's interest, and need its standard errors.
    kept = [(rule, () if position else (ACCRUED, CASH)) for position, rule in enumerate(rules.values())]
    cases = [runner.Case(setting.books(rule, True, series), FANS) for rule, series in kept]
    for shifts in moving.values():
        cases += [runner.Case(setting.books(rule, False, series[:1]), (), shifts) for rule, series in kept]
    summaries = iter(setting.run(cases, sampling, executor, progress))
    usual, *moved = (
        {name: ProjectionRun(setting, strategy, sampling, next(summaries)) for name, strategy in strategies.items()}
        for _ in range(1 + len(moving))
    )
    return usual, dict.fromkeys(stresses, usual) | dict(zip(moving, moved, strict=True))


def compare_strategies(
    setting: Setting,
    given_strategies: Mapping[str, Strategy | Sequence[float]],
    given_stresses: Sequence[Stress],
    asked: runner.Sampling,
    *,
    risk_percentile: float,
    premium_range: float,
    long_run_risk: bool,
    for_ever: LongRun,
    executor: Executor | None,
    progress: Progress | None,
) -> Comparison:
    """The work of `DebtModel.compare`.

    Each strategy is run as it is, under each stress, and under other assumptions.
    """
    if not isinstance(long_run_risk, bool | np.bool_):
        raise InputError("long_run_risk", "must be True or False")
    percentile = round(100 * estimates.risk_level(risk_percentile), 10)
    reach = premium(values.non_negative(premium_range, "premium_range"), "premium_range")
    stresses = _with_shifts(setting, given_stresses)
    strategies, rules = _with_rules(setting, given_strategies)
    reruns = sum(map(_moves, stresses.values()))

    def effort(paths: int) -> Effort:
        """Without the long run's cost-at-risk, which is a simulation of its own."""
        few = asked._replace(paths=min(paths, sensitivity.PATHS))
        under_all = setting.effort(few, len(strategies), sensitivity.MOST_CASES if len(strategies) > 1 else 2)
        return setting.effort(asked._replace(paths=paths), len(strategies), reruns).then(under_all)

    require_bounded(effort, asked.paths, "strategies, stress tests or years")
    setting.begin(progress)

    sampling = asked._replace(percentiles=tuple(sorted({*asked.percentiles, percentile})))
    tried, premium_notes = sensitivity.variants(setting, list(rules.values()), reach, asked.paths)
    mixes = {name: mix for name, strategy in strategies.items() if (mix := long_run_mix(strategy, for_ever.scenario))}
    levels = long_run.analyse(mixes, long_run_risk)
    settling = {name: mixes[name] for name in levels.burn_in_years}
    far = long_run.risk_sampling(setting.scenario, levels, sampling)
    long_run.require_bounded_risk(settling, far)

    projected = 0.7 if settling else 1.0  # of the work
    work = asked.paths * (2 + reruns), min(asked.paths, sensitivity.PATHS) * len(tried)
    split = projected * work[0] / sum(work)
    runs, stressed = _simulate(setting, strategies, rules, stresses, sampling, executor, part_of(progress, 0, split))
    other_assumptions, left_out = sensitivity.sensitivity(
        runs, rules, tried, executor, part_of(progress, split, projected)
    )
    at_risk = long_run.costs_at_risk(settling, far, percentile / 100, executor, part_of(progress, projected, 1))

    central = {name: on_central_path(setting, strategies[name], rule) for name, rule in rules.items()}
    premia = [variant.value for variant in tried if variant.assumption == sensitivity.PREMIUM]
    projections = {name: Projection(run, asked.percentiles) for name, run in runs.items()}
    yearly = {name: list(run.yearly_costs(percentile)) for name, run in runs.items()}
    timeline, price = setting.timeline, setting.outlook.size_price

    def by_time(name: str) -> dict[str, Any]:
        table, far_ahead = projections[name].table, levels.indicators.get(name, {})
        return {
            "today": table.iloc[0].combine_first(table.iloc[timeline.first_whole_year]).to_dict(),
            "horizon": {key: runs[name].at_horizon(measure, percentile) for key, measure in INDICATORS.items()},
            "long run": far_ahead | ({"cost_at_risk": at_risk[name]} if name in at_risk else {}),
        }

    effects = [
        {"stress": stress, "strategy": name} | tables.stress_effect(under_it[name], run)
        for stress, under_it in stressed.items()
        for name, run in runs.items()
    ]
    outstanding = setting.portfolio.redemptions()["principal"] / setting.outlook.gdp
    due = pd.DataFrame({name: projection.redemptions for name, projection in projections.items()})
    notes = list(dict.fromkeys([*setting.warnings, *levels.notes, *setting_notes(setting), *premium_notes, *left_out]))
    notes += [
        note("no_long_run", f"{name} fixes amounts in currency, so it has no long run.")
        for name in strategies
        if name not in mixes
    ]
    notes_by_strategy = {name: list(strategy_notes(run, name)) for name, run in runs.items()}
    for about_one in notes_by_strategy.values():
        notes += about_one
    return Comparison(
        summary=tables.summary(runs, central, rules, other_assumptions),
        by_year=tables.by_year(yearly, timeline.year_names[1:]),
        indicators=tables.indicators({name: by_time(name) for name in runs}),
        stresses=pd.DataFrame(effects),
        redemptions=pd.concat([outstanding.rename("today"), due], axis=1).fillna(0.0).rename_axis("years_ahead"),
        projections={name: projection.table for name, projection in projections.items()},
        issuance={name: projection.issuance for name, projection in projections.items()},
        depreciation=next(iter(projections.values())).depreciation,
        without_shocks={name: Projection(run) for name, run in central.items()},
        premia=setting.premia.table(),
        term_premia=(premia[0], setting.premia.ten_year or 0.0, premia[1]) if premia else (),
        warnings=list(setting.warnings),
        notes=notes,
        first_whole_year=timeline.year_names[timeline.first_whole_year],
        prices_size=bool(price and (price.duration or price.instrument)),
        strategy_notes=notes_by_strategy,
        percentiles=tuple(asked.percentiles),
        sensitivity=other_assumptions,
        break_evens=setting.premia.break_evens(),
        long_run=for_ever,
        _quoted=quoted(runs, stressed, asked.percentiles),
    )
