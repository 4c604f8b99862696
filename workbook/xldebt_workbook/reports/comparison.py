"""The Compare button: what it reads, and the tables, JSON and warnings that it gives."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from functools import partial
from typing import NamedTuple

from xldebt import Comparison, DebtModel, Scenario, values
from xldebt.notes import WARNING
from xldebt.numerics.runner import Sampling
from xldebt.projection.remarks import NEGATIVE_RESIDUAL
from xldebt.tabular.words import listed
from xldebt_workbook.layout import comparison as out
from xldebt_workbook.layout import inputs
from xldebt_workbook.layout.strategies import YES_OR_NO
from xldebt_workbook.old_formats import comparison as comparison_format_1
from xldebt_workbook.old_formats.fitting import fitted
from xldebt_workbook.reading.entries import Entries
from xldebt_workbook.reading.long_run import read_long_run
from xldebt_workbook.reading.projection import check_only, read_model, read_years
from xldebt_workbook.reading.settings import read_sampling, read_stresses
from xldebt_workbook.reading.strategies import locating_strategies, read_strategies, strategy_named
from xldebt_workbook.reports import comparison_tables, plan, projection, sensitivity
from xldebt_workbook.reports.outcome import Outcome, Runner, lines, ordinal, record
from xldebt_workbook.reports.portfolio import describe
from xldebt_workbook.reports.summary import tables as summary_tables


class Settings(NamedTuple):
    """What Compare reads from the workbook.

    `compare` is the call with its arguments, `planned` the strategy that the Plan sheet shows, `unit` that of amounts,
    and `format` the workbook's.
    """

    model: DebtModel
    compare: Callable[..., Comparison]
    sampling: Sampling
    risk_percentile: float
    planned: str
    unit: str
    format: int


def read(entries: Entries, scenario: Scenario) -> Settings:
    """Everything that the analysis needs from the workbook, checked."""
    model = read_model(entries, scenario)
    sampling = read_sampling(entries, scenario, "projection_years", inputs.MAX_PROJECTION_YEARS)
    strategies, reach = read_strategies(entries, scenario), entries.value("premium_range")
    names, risk_percentile = list(strategies), values.number(entries.value("risk_percentile"), "risk_percentile")
    compare = partial(
        model.compare,
        strategies,
        read_years(entries),
        sampling.paths,
        seed=sampling.seed,
        stresses=read_stresses(entries),
        risk_percentile=risk_percentile,
        long_run_risk=entries.value("long_run_risk") is not None and entries.choice("long_run_risk", YES_OR_NO),
        long_run=read_long_run(entries, model),
        percentiles=sampling.percentiles,
        **({} if reach is None else {"premium_range": reach}),
    )
    with locating_strategies(entries, names):
        check_only(entries, compare)
    planned = strategy_named(entries, names, "plan_strategy") if entries.text("plan_strategy") else names[0]
    unit = entries.text("amount_unit") or model.portfolio.unit
    return Settings(model, compare, sampling, risk_percentile, planned, unit, entries.format)


def _notes(comparison: Comparison, settings: Settings) -> Iterator[str]:
    yield (
        f"Means over {settings.sampling.paths:,} paths, with the same draws for every strategy. More paths make the "
        "standard errors smaller. Today's flows are those of the first whole year. Accrued cost is interest, "
        f"indexation and currency losses as earned, and cost-at-risk its "
        f"{ordinal(settings.risk_percentile)} percentile. The gross "
        "financing need counts a bill once a year. The Projection sheet has each year, in currency too."
    )
    if settings.format > 1 and (idle := comparison_tables.idle_stresses(comparison)):
        yield f"These stress tests move nothing here, so they are left out: {listed(idle, len(idle))}."
    if settings.format == 2 and settings.model.scenario.periods_per_year > 1:
        yield "Long-run debt is over the whole year's GDP, not the last period's, so it differs from the Dashboard's."
    yield from comparison.notes
    yield from describe(settings.model.portfolio, "the Portfolio sheet")


def analyse(scenario: Scenario, settings: Settings, runner: Runner) -> Outcome:
    """Each strategy from today's portfolio, with and without each stress."""
    comparison, unit = settings.compare(**runner.options), settings.unit
    years = comparison.without_shocks[settings.planned].years  # a short first one comes on top of those asked for
    sampling = settings.sampling._replace(periods=len(years) * scenario.periods_per_year)
    said = comparison.findings(unit)
    residuals = {
        name: note
        for name, notes in comparison.strategy_notes.items()
        for note in notes
        if note.code == NEGATIVE_RESIDUAL
    }
    about_plan = [residuals[settings.planned]] if settings.planned in residuals else []
    warnings = [note for notes in comparison.strategy_notes.values() for note in notes if note.severity == WARNING]
    findings = dict.fromkeys(
        [*comparison.warnings, *warnings, *said.savings, *said.ranking, *said.worst_stress, *residuals.values()]
    )
    tables = {
        out.FINDINGS: lines(out.FINDINGS, findings),
        out.NOTES: lines(out.NOTES, (note for note in _notes(comparison, settings) if note not in findings)),
        **comparison_tables.tables(comparison, unit, settings.format),
        **sensitivity.tables(comparison),
        **projection.tables(comparison, unit, settings.format),
        **plan.tables(comparison, settings.planned, scenario, unit, about_plan),
        **plan.mtds(comparison.without_shocks[settings.planned].indicators_today, unit),
        **summary_tables(comparison, unit, sampling, settings.risk_percentile),
        **record(inputs.COMPARISON, sampling),
        **fitted(comparison_format_1.tables(comparison), settings.format),
    }
    summary = {
        "indicators": comparison.indicators.to_dict("records"),
        "stresses": comparison.stresses.to_dict("records"),
        "notes": comparison.notes,
        "summary": comparison.summary.reset_index().to_dict("records"),
        "by_year": comparison.by_year.reset_index().to_dict("records"),
        "sensitivity": comparison.sensitivity.to_dict("records"),
        "break_evens": comparison.break_evens.reset_index().to_dict("records"),
        "term_premia": comparison.term_premia,
        "plan": plan.for_json(comparison),
    }
    return Outcome(tables, {"comparison": summary}, warnings)
