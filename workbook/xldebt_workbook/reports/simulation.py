"""The Simulate button's tables."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np

from xldebt import (
    Note,
    Scenario,
    Simulation,
    SteadyState,
    burn_in,
    exact_moments,
    impulse_responses,
    limits,
    simulate,
    steady_state,
    values,
    verdict,
)
from xldebt.errors import if_it_exists
from xldebt.long_run.simulation.responses import time_averages
from xldebt.long_run.simulation.simulate import bounded_effort
from xldebt.long_run.simulation.starting_debt import starting_ladders
from xldebt.long_run.steady_measures import STRUCTURE
from xldebt.long_run.verdict import MAY_DIVERGE
from xldebt.numerics import estimates
from xldebt.numerics.runner import Sampling
from xldebt_workbook.layout import inputs
from xldebt_workbook.layout import results as out
from xldebt_workbook.layout.parts import Rows
from xldebt_workbook.layout.workings import NOT_AVAILABLE
from xldebt_workbook.reading.entries import Entries
from xldebt_workbook.reading.settings import read_sampling, read_start
from xldebt_workbook.reports import explanation
from xldebt_workbook.reports.outcome import Outcome, Runner, Tables, amount, lines, ordinal, record

Figures = Mapping[str, Any]

_MOMENTS = ("eq", "ei", "cost_ratio", "sdq", "sdi", "median_q", "median_i", "theta1")
_AVERAGED_YEARS = 500


class Settings(NamedTuple):
    """`thresholds` are those for debt and for interest, or None. `warnings` say what could not be as asked.

    `every_kind` is for format 1, which has a column for each kind of debt. `of_gdp` means that amounts are shares
    of GDP.
    """

    sampling: Sampling
    start: str
    risk_percentile: float
    thresholds: dict[str, float | None]
    warnings: list[Note]
    every_kind: bool
    of_gdp: bool


def read(entries: Entries, scenario: Scenario) -> Settings:
    """Everything that the analysis needs from the workbook, checked."""
    sampling = read_sampling(entries, scenario)
    start, warnings = read_start(entries, scenario)
    with entries.locating({"periods": "years"}):
        bounded_effort(scenario, starting_ladders(scenario, start), sampling)
    typed = {name: entries.value(f"{name}_threshold") for name in ("debt", "interest")}
    thresholds = {
        name: None if cell is None else values.number(cell, f"{name}_threshold") for name, cell in typed.items()
    }
    percentile = 100 * estimates.risk_level(entries.value("risk_percentile"))
    of_gdp = explanation.amounts_are_of_gdp(entries, scenario)
    return Settings(sampling, start, percentile, thresholds, warnings, entries.format == 1, of_gdp)


def _moments(paper: Figures, exact: Figures, simulation: Simulation) -> Rows:
    simulated = simulation.moments()
    sources = {
        "Paper's formula": paper,
        "Exact: none, as explained below" if exact["eq"] is None else "Exact": exact,
        f"Simulated, year {len(simulation.table) - 1}": simulated["value"].to_dict(),
        "± standard error": simulated["se"].to_dict(),
    }
    return out.MOMENTS.fill([name, *map(figures.get, _MOMENTS)] for name, figures in sources.items())


def _risk(settings: Settings, simulation: Simulation) -> tuple[Tables, dict[str, Any]]:
    thresholds, percentile = settings.thresholds, settings.risk_percentile
    risk = simulation.risk(percentile, debt_threshold=thresholds["debt"], interest_threshold=thresholds["interest"])
    pairs = dict(zip(risk.index, risk.to_numpy().tolist(), strict=True))
    tail_rows = [("Interest I (cost-at-risk)", "cost", "interest")]
    if explanation.has_indexed_debt(simulation.scenario):
        tail_rows.append(("Accrued cost in the year", "accrued_cost", "accrued_cost"))
    tail_rows += [
        ("Debt (debt-at-risk)", "debt", "debt"),
        ("Financing need (financing-at-risk)", "financing", "financing"),
    ]
    last = simulation.table.iloc[-1]
    tails = [
        [label, last[f"{series}_mean"], last[f"{series}_se"]]
        + [figure for part in ("at_risk", "relative", "tail_mean") for figure in pairs[f"{key}_{part}"]]
        for label, key, series in tail_rows
    ]
    chances = [
        [name.title(), threshold, *pairs[f"{name}_above"], *pairs[f"{name}_ever_above"]]
        for name, threshold in thresholds.items()
        if threshold is not None
    ]
    tables = {
        out.TAIL_RISK: out.TAIL_RISK.fill(tails, {"At risk": f"At risk: {ordinal(percentile)} percentile"}),
        out.THRESHOLDS: out.THRESHOLDS.fill(chances or [["No threshold is set on Settings."]]),
    }
    return tables, risk.to_dict("index")


def _by_year(paper: Figures, exact: Figures, simulation: Simulation) -> Rows:
    table = {name: column.to_numpy()[1:] for name, column in simulation.table.items()}
    years = len(table["debt_mean"])
    edges = [ordinal(level) for level in simulation.percentiles]
    columns, renamed = [np.arange(1.0, years + 1)], {}
    for name, symbol, series, key in (
        ("Q", "E(Q)", "debt", "eq"),
        ("I", "E(I)", "interest", "ei"),
        ("Rollover", "θ₁", "rollover", "theta1"),
    ):
        is_level = key != "theta1"  # a ratio has no exact figure and no standard error
        low, middle, high = (table[f"{series}_p{level:g}"] for level in simulation.percentiles)
        columns += [low, middle, high, high - low, table[f"{series}_mean"], table[f"{series}_path"]]
        references = {"paper": paper[key]}
        if is_level:
            references["exact"] = exact[key]
        for source, value in references.items():
            columns.append(np.full(years, np.nan if value is None else value))
            renamed[f"{name} {source}"] = f"{symbol}, {source}: none" if value is None else f"{symbol}, {source}"
        if is_level:
            columns.append(table[f"{series}_se"])
        renamed |= {
            f"{name} {part}": f"{name}: {edge}" for part, edge in zip(("low", "middle", "high"), edges, strict=True)
        }
        renamed |= {
            f"{name} band": f"{name}: {edges[0]} to {edges[2]}",
            f"{name} path": f"{name}: first path",
        }
    columns += [table[f"{series}_mean"] for series in ("financing", "cash_interest", "accrued_cost")]
    return out.BY_YEAR.fill(np.column_stack(columns).tolist(), renamed)


def _ladder(steady: SteadyState, of_gdp: bool) -> Rows:
    """With Φ ≥ 1 there are no levels, and the shares are those of debt that grows at its own cost."""
    if steady.deficit_driven:
        columns = [steady.ladder, steady.principal_ladder, steady.coupon_ladder]
    else:
        columns = [steady.at_own_growth().ladder]
    renamed = {f"Expected {part}": f"{part.title()}, % of GDP" for part in ("principal", "coupons") if of_gdp}
    return out.LADDER.fill(([year, *row] for year, row in enumerate(np.column_stack(columns).tolist(), 1)), renamed)


def _averages(scenario: Scenario, paper: Figures, exact: Figures, seed: int) -> Rows:
    if paper["eq"] is None:
        return out.AVERAGES.fill([])
    step = min(_AVERAGED_YEARS, limits.MAX_PERIODS // scenario.periods_per_year) // out.AVERAGES.rows
    years = step * out.AVERAGES.rows
    debt, interest = time_averages(scenario, years, out.STARTING_SIZES, seed)
    means = [figures[key] for key in ("eq", "ei") for figures in (paper, exact)]
    missing = {f"E({name}), exact": f"E({name}), exact: none" for name in "QI" if exact["eq"] is None}
    rows = ([year, *debt[year - 1], *interest[year - 1], *means] for year in range(step, years + 1, step))
    return out.AVERAGES.fill(rows, missing)


def _responses(scenario: Scenario, of_gdp: bool) -> Rows:
    jump = 0.01 if of_gdp or not scenario.deficit else abs(scenario.deficit) / 10
    responses = impulse_responses(scenario, out.RESPONSES.rows, deficit_shock=jump)
    shocks = {"rates": "all rates +1 point", "deficit": "deficit +1% of GDP" if of_gdp else f"deficit +{amount(jump)}"}
    renamed = {f"{name} after {key}": f"{name} after {text}" for name in "QI" for key, text in shocks.items()}
    return out.RESPONSES.fill(([year, *row] for year, row in enumerate(responses.to_numpy().tolist(), 1)), renamed)


def _structure(figures: Figures, every_kind: bool) -> Rows:
    """The kinds of debt have columns only if there are several."""
    indicators, count = list(map(figures.get, STRUCTURE)), len(out.STRUCTURE_KINDS)
    shares = dict(zip(out.STRUCTURE_KINDS, indicators[-count:], strict=True))
    if not every_kind:
        shares = {kind: share for kind, share in shares.items() if share}
        shares = {} if list(shares) == ["Fixed"] else shares
    return out.STRUCTURE.fill([["In the long run", *indicators[:-count], *shares.values()]], more=list(shares))


def analyse(scenario: Scenario, settings: Settings, runner: Runner) -> Outcome:
    """The paper's, the exact and the simulated figures, side by side."""
    sampling, start, warnings = settings.sampling, settings.start, settings.warnings
    steady = steady_state(scenario)
    simulation = simulate(
        scenario,
        sampling.paths,
        sampling.periods,
        seed=sampling.seed,
        start=start,
        percentiles=sampling.percentiles,
        **runner.part(0, 0.85).options,
    )
    risk_tables, risk = _risk(settings, simulation)
    moments = exact_moments(scenario, progress=runner.part(0.85, 1).progress)
    paper, exact = steady.to_dict(), moments.to_dict() | {"mean_diverges": moments.mean_diverges}
    judged = verdict(scenario)
    doubt = explanation.doubt(judged)
    burn_in_years = None if judged.finding == MAY_DIVERGE else if_it_exists(burn_in, scenario, start)
    stability = [
        paper["phi_absolute"],
        steady.beta - 1,
        exact["critical_growth"],
        exact["critical_growth_variance"],
        paper["half_life"],
        burn_in_years,
        simulation.negative_share,
        paper["accrued_cost"],
    ]
    structure = paper if steady.deficit_driven else steady.at_own_growth().to_dict()
    tables = risk_tables | {
        out.HEADLINE: lines(out.HEADLINE, [explanation.headline(steady, exact, simulation, settings.of_gdp)]),
        out.DIVERGENCE: [[line] for line in doubt],
        out.MOMENTS: _moments(paper, exact, simulation),
        out.EXPLANATION: lines(
            out.EXPLANATION,
            [*explanation.paragraphs(steady, exact, simulation, burn_in_years), " ".join(doubt), *warnings],
        ),
        out.EXISTENCE: out.EXISTENCE.fill(
            [["In the long run", *(NOT_AVAILABLE if figure is None else figure for figure in stability)]]
        ),
        out.STRUCTURE: _structure(structure, settings.every_kind),
        out.BY_YEAR: _by_year(paper, exact, simulation),
        out.LADDER: _ladder(steady, settings.of_gdp),
        out.AVERAGES: _averages(scenario, paper, exact, sampling.seed),
        out.RESPONSES: _responses(scenario, settings.of_gdp),
    }
    medians = simulation.moments()["value"]
    figures = ("mean_q", "se_q", "mean_i", "se_i", "negative_share", "paths", "periods", "seed")
    summary = {name: getattr(simulation, name) for name in figures}
    summary |= {
        "median_q": medians["median_q"],
        "median_i": medians["median_i"],
        "burn_in": burn_in_years,
        "risk": risk,
    }
    tables |= record(inputs.SIMULATION, sampling)
    return Outcome(tables, {"simulation": summary, "exact": exact}, warnings)
