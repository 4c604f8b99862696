"""The tables on the Comparison sheet. Each has a column for each strategy, and only the rows that say something."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from typing import Any

import numpy as np

from xldebt import Comparison
from xldebt.measure import Measure
from xldebt.projection.measures import INDICATORS
from xldebt.types import Floats
from xldebt_workbook.layout import comparison as out
from xldebt_workbook.layout.parts import Result, Rows, in_format
from xldebt_workbook.reports.outcome import Tables, ordinal
from xldebt_workbook.reports.projection import NO_UNIT, year_labels

_NOTHING = 1e-10  # of GDP, or of the debt: what is left of a zero by rounding
_SHOWN = [INDICATORS[name] for name in out.SHOWN_INDICATORS]
_MAIN = [INDICATORS[name] for name in out.MAIN_INDICATORS]


def says_something(row: list[Any]) -> bool:
    """Whether a row has any text or figure after its label, other than zeros."""
    return any(isinstance(cell, str) or abs(cell or 0) > _NOTHING for cell in row[1:])


def across(
    table: Result, comparison: Comparison, rows: Iterable[list[Any]], otherwise: str = "", title: str = ""
) -> Rows:
    """A table under the strategies' names, without its rows of nothing. If no row is left, it says `otherwise`."""
    first, *others = comparison.projections
    renamed = {"Strategy": first}
    if title:
        renamed[table.columns[0][0]] = title
    return table.fill([row for row in rows if says_something(row)] or [[otherwise]], renamed, others)


def _but_the_first(figures: Iterable[float]) -> list[Any]:
    return [None, *list(figures)[1:]]


def _indicator(comparison: Comparison, time: str, measure: Measure, column: str = "value") -> Floats:
    """By strategy, in the measure's unit."""
    times, names, figures = (comparison.indicators[name].to_numpy() for name in ("time", "indicator", column))
    return figures[(times == time) & (names == measure.name)] * measure.unit.scale


def indicator_row(comparison: Comparison, measure: Measure) -> list[Any]:
    """An indicator's label, today's figure and each strategy's at the horizon."""
    today = _indicator(comparison, "today", measure)[0]
    return [measure.with_unit(), today, *_indicator(comparison, "horizon", measure)]


def _cost_and_risk(comparison: Comparison, unit: str, version: int) -> Rows:
    summary, first = comparison.summary, comparison.summary.index[0]
    gdp, horizon = comparison.projections[first]["gdp"].iloc[0], comparison.projections[first].index[-1]
    rows = [
        ["Accrued cost (% of GDP)", *100 * summary["cost"]],
        [f"    less that of {first}", *_but_the_first(100 * summary["cost_difference"])],
        [f"    a year's saving at today's GDP ({unit})", *_but_the_first(-summary["cost_difference_amount"])],
        ["Risk: standard deviation of cost (% of GDP)", *100 * summary["risk"]],
        [f"    less that of {first}", *_but_the_first(100 * summary["risk_difference"])],
        ["Risk of surprise, against a year before (% of GDP)", *100 * summary["surprise"]],
        [f"    less that of {first}", *_but_the_first(100 * summary["surprise_difference"])],
        [f"Cost put off beyond {horizon}, a year ({unit})", *_but_the_first(gdp * summary["cost_put_off"])],
    ]
    return rows if in_format(out.COST_AND_RISK, version) else rows[:5]


def _by_year(comparison: Comparison, column: str) -> Iterator[list[Any]]:
    labels = year_labels(next(iter(comparison.projections.values())))
    for count, (year, label) in enumerate(labels.items(), 1):
        if count in (*out.SHOWN_YEARS, len(labels)):
            yield [label, *(100 * comparison.by_year.loc[(name, year), column] for name in comparison.projections)]


def _ranking(comparison: Comparison) -> Iterator[list[Any]]:
    if not comparison.term_premia:
        return
    summary = comparison.summary
    sides = {"Low": "_low_premium", "Central": "", "High": "_high_premium"}
    for (side, suffix), premium in zip(sides.items(), comparison.term_premia, strict=True):
        yield [f"{side} premium, {premium:.2%}: cost (% of GDP)", *100 * summary[f"cost{suffix}"]]
        if len(summary) > 1:
            yield ["    rank, from the cheapest", *map(ordinal, summary[f"rank{suffix}"])]
    break_even = (
        "none near" if np.isnan(premium) else 100 * premium for premium in summary["break_even_premium"].iloc[1:]
    )
    yield [f"Premium to break even with {summary.index[0]} (%)", None, *break_even]


def _effects(comparison: Comparison, column: str, scale: int = 100) -> Rows:
    """Each stress's name and its effect on each strategy."""
    by_stress = comparison.stresses.groupby("stress", sort=False) if len(comparison.stresses) else ()
    return [[name, *scale * effects[column]] for name, effects in by_stress]


def idle_stresses(comparison: Comparison) -> list[str]:
    """The names of the stress tests that move nothing, such as a depreciation where no debt is foreign."""
    by_measure = (_effects(comparison, column) for column in out.STRESSED)
    return [rows[0][0] for rows in zip(*by_measure, strict=True) if not any(map(says_something, rows))]


def _long_run(comparison: Comparison) -> Iterator[list[Any]]:
    for measure in _MAIN:
        figures = _indicator(comparison, "long run", measure)
        if np.isfinite(figures).any():
            yield [measure.with_unit(), *(figure if np.isfinite(figure) else "none" for figure in figures)]


def _errors(comparison: Comparison) -> Iterator[list[Any]]:
    for key, label in {"cost": "Accrued cost", "risk": "Risk", "surprise": "Risk of surprise"}.items():
        errors = 100 * comparison.summary[f"{key}_difference_se"]
        yield [f"{label}, over the years (% of GDP)", *_but_the_first(errors)]
    for time, when in {"horizon": "at the horizon", "long run": "in the long run"}.items():
        for measure in _MAIN:
            errors = _indicator(comparison, time, measure, "difference_se")
            yield [f"{measure.label}, {when} ({measure.unit.words})", *_but_the_first(errors)]


def tables(comparison: Comparison, unit: str, version: int) -> Tables:
    """`unit` is what amounts are in, and `version` the workbook's format."""
    first, horizon = comparison.summary.index[0], comparison.by_year.index[-1][1]
    contents: dict[Result, tuple[Any, ...]] = {
        out.COST_AND_RISK: (_cost_and_risk(comparison, unit or NO_UNIT, version), "The debt costs nothing."),
        out.COST_BY_YEAR: (_by_year(comparison, "cost"), "The debt costs nothing."),
        out.RISK_BY_YEAR: (_by_year(comparison, "cost_sd"), "Nothing in this economy is random."),
        out.SURPRISE_BY_YEAR: (_by_year(comparison, "cost_surprise"), "Nothing in this economy is random."),
        out.RANKING: (_ranking(comparison), "No other term premium was tried."),
        out.INDICATORS: ([indicator_row(comparison, measure) for measure in _SHOWN], "", f"Today, and in {horizon}"),
        out.LONG_RUN: (_long_run(comparison), "No strategy has a long run. See the notes."),
        out.ERRORS: (_errors(comparison), "No difference has a sampling error.", f"Of the difference from {first}"),
    }
    for column, table in out.STRESSED.items():
        contents[table] = (_effects(comparison, column), "No stress test moves it.")
    for column, table in out.STRESSED_IN_MONEY.items():
        title = f"{table.columns[0][0]} ({unit or NO_UNIT})"
        contents[table] = (_effects(comparison, column, scale=1), "No stress test moves it.", title)
    filled = {table: across(table, comparison, *content) for table, content in contents.items()}
    if len(comparison.projections) > 1:  # the first has no difference from itself
        filled[out.ERRORS] = [row[:1] + row[2:] for row in filled[out.ERRORS]]
    return filled
