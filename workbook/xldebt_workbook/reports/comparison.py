"""The Compare button: what it reads, and the tables, JSON and warnings that it gives."""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

from xldebt.core.scenario import Scenario
from xldebt.projection.comparison.comparison import CheckedComparison, Comparison, check_comparison, run_comparison
from xldebt.tabular.words import listed
from xldebt_workbook.layout import comparison as out
from xldebt_workbook.layout import inputs
from xldebt_workbook.layout.formats import fitted
from xldebt_workbook.layout.strategies import YES_OR_NO
from xldebt_workbook.reading.entries import Entries
from xldebt_workbook.reading.outlook import read_outlook
from xldebt_workbook.reading.settings import read_pasted_portfolio, read_sampling, read_stresses
from xldebt_workbook.reading.strategies import locating_strategies, read_strategies, strategy_named
from xldebt_workbook.reports import comparison_format_1, comparison_tables, plan, projection
from xldebt_workbook.reports.outcome import Outcome, Runner, lines, ordinal, record
from xldebt_workbook.reports.portfolio import describe
from xldebt_workbook.reports.summary import tables as summary_tables


class Settings(NamedTuple):
    """`planned` is the strategy that the Plan sheet shows, `unit` that of amounts, and `format` the workbook's."""

    checked: CheckedComparison
    long_run_risk: bool
    planned: str
    unit: str
    format: int


def read(entries: Entries, scenario: Scenario) -> Settings:
    """Everything that the analysis needs from the workbook, checked."""
    portfolio = read_pasted_portfolio(entries)
    sampling = read_sampling(entries, scenario, "projection_years", inputs.MAX_PROJECTION_YEARS)
    outlook, strategies = read_outlook(entries, scenario), read_strategies(entries, scenario)
    names, reach = list(strategies), entries.value("premium_range")
    with locating_strategies(entries, names):
        checked = check_comparison(
            scenario,
            portfolio,
            outlook,
            strategies,
            sampling.periods // scenario.periods_per_year,
            sampling.paths,
            seed=sampling.seed,
            stresses=read_stresses(entries),
            risk_percentile=entries.value("risk_percentile"),
            percentiles=sampling.percentiles,
            **({} if reach is None else {"premium_range": reach}),
        )
    entries.warnings.update(checked.setting.warnings)
    return Settings(
        checked,
        entries.value("long_run_risk") is not None and entries.choice("long_run_risk", YES_OR_NO),
        strategy_named(entries, names, "plan_strategy") if entries.text("plan_strategy") else names[0],
        entries.text("amount_unit") or portfolio.unit,
        entries.format,
    )


def _notes(found: Comparison, settings: Settings) -> Iterator[str]:
    checked = settings.checked
    yield (
        f"Means over {checked.sampling.paths:,} paths, with the same draws for every strategy. More paths make the "
        "standard errors smaller. Today's flows are those of the first whole year. Accrued cost is interest, "
        f"indexation and currency losses as earned, and cost-at-risk its "
        f"{ordinal(checked.risk_percentile)} percentile. The gross "
        "financing need counts a bill once a year. The Projection sheet has each year, in currency too."
    )
    if settings.format > 1 and (idle := comparison_tables.idle_stresses(found)):
        yield f"These stress tests move nothing here, so they are left out: {listed(idle, len(idle))}."
    if settings.format > 1 and checked.setting.scenario.periods_per_year > 1:
        yield "Long-run debt is over the whole year's GDP, not the last period's, so it differs from the Dashboard's."
    yield from found.notes
    yield from describe(checked.setting.portfolio, "the Portfolio sheet")


def analyse(scenario: Scenario, settings: Settings, runner: Runner) -> Outcome:
    """Each strategy from today's portfolio, with and without each stress."""
    checked, unit = settings.checked, settings.unit
    found = run_comparison(checked, settings.long_run_risk, runner.executor, runner.progress)
    about, said = found._by_strategy, found.findings(unit)
    residuals = {name: own.negative_residual for name, own in about.items() if own.negative_residual}
    about_plan = [residuals[settings.planned]] if settings.planned in residuals else []
    # A residual that is negative only between two large redemptions, or on a few paths, is worth no message.
    warnings = [note for name, note in residuals.items() if about[name].negative_for_a_year]
    findings = dict.fromkeys(
        [*found.warnings, *warnings, *said.savings, *said.ranking, *said.worst_stress, *residuals.values()]
    )
    tables = {
        out.FINDINGS: lines(out.FINDINGS, findings),
        out.NOTES: lines(out.NOTES, (note for note in _notes(found, settings) if note not in findings)),
        **comparison_tables.tables(found, unit),
        **projection.tables(found, checked.sampling.percentiles, unit, settings.format),
        **plan.tables(found, settings.planned, scenario, unit, about_plan),
        **plan.mtds(checked.setting.indicators_today(), unit),
        **summary_tables(found, unit, checked.sampling, checked.risk_percentile),
        **record(inputs.COMPARISON, checked.sampling),
        **fitted(comparison_format_1.tables(found), settings.format),
    }
    summary = {
        "indicators": found.indicators.to_dict("records"),
        "stresses": found.stresses.to_dict("records"),
        "notes": found.notes,
        "summary": found.summary.reset_index().to_dict("records"),
        "by_year": found.by_year.reset_index().to_dict("records"),
        "term_premia": found.term_premia,
        "plan": plan.for_json(found),
    }
    return Outcome(tables, {"comparison": summary}, warnings)
