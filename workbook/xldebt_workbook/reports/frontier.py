"""The Frontier button's tables: the frontier, the cheapest mix within the cap, and the paper's experiments."""

from __future__ import annotations

from functools import partial
from typing import Any, NamedTuple

import numpy as np

from xldebt import (
    Frontier,
    Infeasible,
    InputError,
    NoLongRunValue,
    Note,
    Optimum,
    Scenario,
    frontier,
    limits,
    optimal_mix,
    paper_experiments,
    steady_state,
    values,
)
from xldebt.core.mixes import Mixes
from xldebt.long_run.experiments import TILTED_MIXES, plan_experiments
from xldebt.long_run.optimiser.criteria import OBJECTIVES, RISKS
from xldebt.notes import warning
from xldebt.numerics.runner import Sampling
from xldebt_workbook.layout import inputs
from xldebt_workbook.layout import results as out
from xldebt_workbook.reading.entries import Entries
from xldebt_workbook.reading.settings import read_bounds, read_sampling, read_start
from xldebt_workbook.reports.explanation import amounts_are_of_gdp, has_indexed_debt, with_unit
from xldebt_workbook.reports.outcome import Outcome, Runner, Tables, largest_shares, lines, record, sentence

_MOST_EXPERIMENT_PATHS = 50_000  # what the paper uses for its own
_SAME_SHARE = 1e-6
_RISK_NAMES = {"rollover": "Rollover θ₁", "refixing": "Refixing in a year", "sd_interest": "sd(I)"}
_CRITERIA = OBJECTIVES | RISKS


class Settings(NamedTuple):
    """`choices` are the arguments that `frontier` and `optimal_mix` share. `cap_cell` says where the cap was typed.

    `of_gdp` means that amounts are shares of GDP. `fixed_headers` is for format 1, whose charts keep every series.
    """

    sampling: Sampling
    start: str
    points: int
    cap: float | None
    cap_cell: str
    choices: dict[str, Any]
    of_gdp: bool
    fixed_headers: bool


def read(entries: Entries, scenario: Scenario) -> Settings:
    """Everything that the analysis needs from the workbook, checked."""
    sampling = read_sampling(entries, scenario)
    start, _ = read_start(entries, scenario)
    with entries.locating({"periods": "years"}):
        plan_experiments(scenario, sampling._replace(paths=min(sampling.paths, _MOST_EXPERIMENT_PATHS)), start)
    objective, risk = entries.choice("objective", inputs.OBJECTIVES), entries.choice("risk", inputs.RISKS)
    bounds = read_bounds(entries)
    Mixes(scenario, **bounds)  # refuses bounds that no mix can meet
    points = values.whole(entries.value("points"), "points", 2, limits.MAX_FRONTIER_POINTS)
    if (cap := entries.value("cap")) is not None:
        cap = RISKS[risk].check_cap(cap)
    choices, of_gdp = {"objective": objective, "risk": risk, **bounds}, amounts_are_of_gdp(entries, scenario)
    return Settings(sampling, start, points, cap, entries.where("cap"), choices, of_gdp, entries.format == 1)


def _unit(name: str, of_gdp: bool) -> tuple[str, int]:
    """What follows an objective or a risk in a header, and what its figures are multiplied by.

    A column's format cannot follow the choice of measure, so fractions are written in per cent, and say so.
    """
    if _CRITERIA[name].is_amount:
        return (" (% of GDP)", 100) if of_gdp else (", as the deficit", 1)
    return " (% of debt)" if name in RISKS else " (% a year)", 100


def _cost_name(curve: Frontier) -> str:
    return next(label for label, key in inputs.OBJECTIVES.items() if key == curve.objective)


def _tables(curve: Frontier, best: Optimum | None, settings: Settings) -> Tables:
    cost_unit, cost_scale = _unit(curve.objective, settings.of_gdp)
    risk_unit, risk_scale = _unit(curve.risk, settings.of_gdp)
    risk = _RISK_NAMES[curve.risk] + risk_unit
    titles = {"Cap": f"Cap: {risk}", "Risk": risk, "Cost": _cost_name(curve) + cost_unit}

    def mark(label: str, at: float | None, cost: float | None) -> list[Any]:
        return [f"{label}: none"] if at is None or cost is None else [label, at * risk_scale, cost * cost_scale]

    scenario, caps = curve.scenario, curve.caps * risk_scale
    labels, shares = list(scenario.labels), curve.shares
    points = np.column_stack([caps, curve.risks * risk_scale, curve.costs * cost_scale, shares])
    tables = {out.POINTS: out.POINTS.fill(points.tolist(), titles | {"Share": labels[0]}, labels[1:])}
    used = np.flatnonzero((shares.max(axis=0) > _SAME_SHARE) | settings.fixed_headers)
    labels, shares = largest_shares([labels[at] for at in used], shares[:, used])
    optimal = [] if best is None else zip(scenario.labels, scenario.shares, best.shares, strict=True)
    marks = [
        mark("Your mix", curve.current_risk, curve.current_cost),
        mark("Cheapest within the cap", *((best.risk, best.cost) if best else (None, None))),
    ]
    return tables | {
        out.CHARTED_SHARES: out.CHARTED_SHARES.fill(
            np.column_stack([caps, shares]).tolist(), titles | {"Share": labels[0]}, labels[1:]
        ),
        out.MARKS: out.MARKS.fill(marks, titles),
        out.OPTIMUM: out.OPTIMUM.fill([label, current, new, new - current] for label, current, new in optimal),
    }


def _against_the_cap(curve: Frontier, best: Optimum, cap: float, of_gdp: bool) -> list[str]:
    """How the user's mix compares with the cheapest within the cap."""
    if curve.current_risk is None or curve.current_cost is None:
        return []
    risk, cost = (
        partial(with_unit, of_gdp) if _CRITERIA[name].is_amount else "{:.2%}".format
        for name in (curve.risk, curve.objective)
    )
    side = "within" if curve.current_risk <= cap + 1e-9 else "above"
    return [
        f"Your mix has a risk of {risk(curve.current_risk)}, which is {side} the cap of {risk(cap)}.",
        f"Its {_cost_name(curve)} is {cost(curve.current_cost)}. The cheapest within the cap has {cost(best.cost)}.",
    ]


def _without_a_choice(curve: Frontier) -> list[str]:
    """Why the charts show a point and a single block, if they do."""
    if np.ptp(curve.shares, axis=0).max() > _SAME_SHARE:
        return []
    return [
        "One mix is both the cheapest and the safest, so the frontier is a single point. If that much could not be "
        "sold, type a Highest share on Inputs."
    ]


def _frontier(
    scenario: Scenario, points: int, choices: dict[str, Any], runner: Runner, warnings: list[Note]
) -> Frontier | None:
    """Where the chosen measures do not exist, WAC and rollover stand in, so that the other results survive."""
    try:
        return frontier(scenario, points, progress=runner.progress, **choices)
    except (NoLongRunValue, InputError) as reason:
        if isinstance(reason, InputError) and reason.field != "objective":
            raise
        plainer = choices | {"objective": "wac", "risk": RISKS[choices["risk"]].by_formula}
        said = sentence(reason.cause if isinstance(reason, InputError) else reason)
    if plainer == choices:
        warnings.append(warning("no_frontier", f"{said} There is no frontier."))
        return None
    warnings.append(warning("plainer_frontier", f"{said} The frontier shows WAC against {plainer['risk']} instead."))
    return _frontier(scenario, points, plainer, runner, warnings)


def _experiments(
    scenario: Scenario, settings: Settings, best: Optimum | None, objective: str, runner: Runner
) -> tuple[Tables, list[str]]:
    """As in the paper: its own formulas, under a cap on rollover that binds as the user's cap does."""
    sampling = settings.sampling
    paths = min(sampling.paths, _MOST_EXPERIMENT_PATHS)
    experiments = paper_experiments(
        scenario,
        paths,
        sampling.periods,
        seed=sampling.seed,
        start=settings.start,
        cap=steady_state(best.scenario).theta1 if best else None,
        objective=OBJECTIVES[objective].by_formula,
        min_shares=settings.choices["min_shares"],
        max_shares=settings.choices["max_shares"],
        **runner.options,
    )
    renamed = {"Optimal share": f"Optimal share of {experiments.instrument}"}
    notes: list[str] = []
    for note in experiments.notes:
        notes.append(note)
        if note.code == TILTED_MIXES:
            notes.append("They ignore the lowest and highest shares.")
    for header, key in (("Paper's formula", "cost_ratio"), ("Exact", "exact")):
        is_empty = experiments.allocations[key].isna().all() and experiments.correlations[key].isna().all()
        if is_empty and not settings.fixed_headers:
            renamed[header] = f"{header}: none"
    if "Exact" in renamed:
        notes.append("Simulate says why there are no exact figures.")
    tables = {
        out.ALLOCATIONS: out.ALLOCATIONS.fill(experiments.allocations.itertuples(), renamed),
        out.BY_CORRELATION: out.BY_CORRELATION.fill(experiments.correlations.itertuples(), renamed),
    }
    years = sampling.periods // scenario.periods_per_year
    notes.append(f"Simulated figures are those of year {years}, on {paths:,} paths, and may be short of the long run.")
    return tables, ["Further down are the paper's experiments. " + " ".join(notes)]


def analyse(scenario: Scenario, settings: Settings, runner: Runner) -> Outcome:
    """A frontier or an optimum that does not exist gives a warning, and leaves the other results."""
    warnings: list[Note] = []
    notes: list[str] = []
    best = summary = None
    choices = dict(settings.choices)
    tables = {table: table.fill([]) for table in (out.POINTS, out.CHARTED_SHARES, out.MARKS, out.OPTIMUM)}
    curve = _frontier(scenario, settings.points, choices, runner.part(0, 0.5), warnings)
    if curve and settings.cap is not None and curve.risk == choices["risk"]:
        choices["objective"] = curve.objective
        try:
            best = optimal_mix(scenario, settings.cap, **choices)
            notes = _against_the_cap(curve, best, settings.cap, settings.of_gdp)
        except (Infeasible, NoLongRunValue) as reason:
            warnings.append(warning("no_mix_within_cap", f"{settings.cap_cell}: {str(reason).rstrip('.')}."))
    if curve:
        tables = _tables(curve, best, settings)
        notes += _without_a_choice(curve)
        if has_indexed_debt(scenario) and curve.objective in ("ei", "cost_ratio"):
            notes.append("Here E(I) counts what prices and exchange rates add to the debt, as well as coupons.")
        summary = {
            "objective": curve.objective,
            "risk": curve.risk,
            "instruments": scenario.labels,
            **{name: getattr(curve, name) for name in ("caps", "risks", "costs", "shares")},
            "optimum": best and {"shares": best.shares, "cost": best.cost, "risk": best.risk},
        }
    experiment_tables, experiment_notes = _experiments(
        scenario, settings, best, choices["objective"], runner.part(0.5, 1)
    )
    tables[out.FRONTIER_NOTES] = lines(out.FRONTIER_NOTES, [*warnings, *notes, *experiment_notes])
    tables |= experiment_tables | record(inputs.FRONTIER, settings.sampling)
    return Outcome(tables, {"frontier": summary}, warnings)
