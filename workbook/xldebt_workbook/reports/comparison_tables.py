"""The tables on the Comparison sheet. Each has a column for each strategy, and only the rows that say something."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping
from typing import Any

import numpy as np

from xldebt.projection.comparison.comparison import Comparison
from xldebt.types import Floats
from xldebt_workbook.layout import comparison as out
from xldebt_workbook.layout.parts import Result, Rows
from xldebt_workbook.reports.outcome import Tables, ordinal
from xldebt_workbook.reports.projection import NO_UNIT, year_labels

_NOTHING = 1e-10  # of GDP, or of the debt: what is left of a zero by rounding
INDICATORS = {
    "debt_to_gdp": "Debt (% of GDP)",
    "cash_interest_to_gdp": "Cash interest (% of GDP)",
    "accrued_cost_to_gdp": "Accrued cost (% of GDP)",
    "cost_at_risk": "Cost-at-risk (% of GDP)",
    "financing_to_gdp": "Gross financing need (% of GDP)",
    "average_rate": "Average cost, as accrued (%)",
    "average_maturity": "Time to maturity (years)",
    "due_share": "Due within a year (% of debt)",
    "average_refixing": "Time to refixing (years)",
    "refixing_share": "Refixing within a year (% of debt)",
    "bill_share": "Bills (% of debt)",
    "floating_share": "Floating, in the home currency (% of debt)",
    "indexed_share": "Indexed (% of debt)",
    "foreign_share": "Foreign currency (% of debt)",
}
_LEVELS = ("debt_to_gdp", "accrued_cost_to_gdp", "cost_at_risk", "financing_to_gdp", "average_maturity")


def _says_something(row: list[Any]) -> bool:
    return any(isinstance(cell, str) or abs(cell or 0) > _NOTHING for cell in row[1:])


def across(table: Result, found: Comparison, rows: Iterable[list[Any]], otherwise: str = "", title: str = "") -> Rows:
    """A table under the strategies' names, without its rows of nothing. If no row is left, it says `otherwise`."""
    first, *others = found.projections
    renamed = {"Strategy": first} | ({table.columns[0][0]: title} if title else {})
    return table.fill([row for row in rows if _says_something(row)] or [[otherwise]], renamed, others)


def _but_the_first(figures: Iterable[float]) -> list[Any]:
    return [None, *list(figures)[1:]]


def _indicator(found: Comparison, time: str, key: str, column: str = "value") -> Floats:
    """By strategy, in the unit that the indicator's label names."""
    times, keys, figures = (found.indicators[name].to_numpy() for name in ("time", "indicator", column))
    return figures[(times == time) & (keys == key)] * (1 if INDICATORS[key].endswith("(years)") else 100)


def indicator_rows(found: Comparison, keys: Iterable[str] = INDICATORS) -> Rows:
    """For each indicator that is not zero throughout: its label, today's figure and each strategy's at the horizon."""
    rows = ([INDICATORS[key], _indicator(found, "today", key)[0], *_indicator(found, "horizon", key)] for key in keys)
    return [row for row in rows if _says_something(row)]


def _cost_and_risk(found: Comparison, unit: str) -> Rows:
    summary, first = found.summary, found.summary.index[0]
    return [
        ["Accrued cost (% of GDP)", *100 * summary["cost"]],
        [f"    less that of {first}", *_but_the_first(100 * summary["cost_difference"])],
        [f"    a year's saving at today's GDP ({unit})", *_but_the_first(-summary["cost_difference_amount"])],
        ["Risk: standard deviation of cost (% of GDP)", *100 * summary["risk"]],
        [f"    less that of {first}", *_but_the_first(100 * summary["risk_difference"])],
    ]


def _by_year(found: Comparison, column: str) -> Iterator[list[Any]]:
    labels = year_labels(next(iter(found.projections.values())))
    for count, (year, label) in enumerate(labels.items(), 1):
        if count in (*out.SHOWN_YEARS, len(labels)):
            yield [label, *(100 * found.by_year.loc[(name, year), column] for name in found.projections)]


def _ranking(found: Comparison) -> Iterator[list[Any]]:
    if not found.term_premia:
        return
    summary = found.summary
    sides = {"Low": "_low_premium", "Central": "", "High": "_high_premium"}
    for (side, suffix), premium in zip(sides.items(), found.term_premia, strict=True):
        yield [f"{side} premium, {premium:.2%}: cost (% of GDP)", *100 * summary[f"cost{suffix}"]]
        if len(summary) > 1:
            yield ["    rank, from the cheapest", *map(ordinal, summary[f"rank{suffix}"])]
    break_even = ("none near" if np.isnan(own) else 100 * own for own in summary["break_even_premium"].iloc[1:])
    yield [f"Premium to break even with {summary.index[0]} (%)", None, *break_even]


def _effects(found: Comparison, column: str) -> Mapping[int, list[Any]]:
    """Each stress's name and its effect on each strategy, by its position: two may have one name."""
    count, table = len(found.projections), found.stresses
    return {
        at: [table["stress"].iloc[at], *100 * table[column].iloc[at : at + count]] for at in range(0, len(table), count)
    }


def idle_stresses(found: Comparison) -> list[str]:
    """The names of the stress tests that move nothing, such as a depreciation where no debt is foreign."""
    by_measure = (_effects(found, column).values() for column in out.STRESSED)
    return [rows[0][0] for rows in zip(*by_measure, strict=True) if not any(map(_says_something, rows))]


def _long_run(found: Comparison) -> Iterator[list[Any]]:
    for key in _LEVELS:
        if np.isfinite(figures := _indicator(found, "long run", key)).any():
            yield [INDICATORS[key], *(own if np.isfinite(own) else "none" for own in figures)]


def _errors(found: Comparison) -> Iterator[list[Any]]:
    for key, label in {"cost": "Accrued cost", "risk": "Risk"}.items():
        yield [f"{label}, over the years (% of GDP)", *_but_the_first(100 * found.summary[f"{key}_difference_se"])]
    for time, wording in {"horizon": "at the horizon", "long run": "in the long run"}.items():
        for key in _LEVELS:
            errors = _indicator(found, time, key, "difference_se")
            yield [INDICATORS[key].replace(" (", f", {wording} ("), *_but_the_first(errors)]


def tables(found: Comparison, unit: str) -> Tables:
    """`unit` is what amounts are in."""
    first, horizon = found.summary.index[0], found.by_year.index[-1][1]
    contents: dict[Result, tuple[Any, ...]] = {
        out.COST_AND_RISK: (_cost_and_risk(found, unit or NO_UNIT), "The debt costs nothing."),
        out.COST_BY_YEAR: (_by_year(found, "cost"), "The debt costs nothing."),
        out.RISK_BY_YEAR: (_by_year(found, "cost_sd"), "Nothing in this economy is random."),
        out.RANKING: (_ranking(found), "No other term premium was tried."),
        out.INDICATORS: (indicator_rows(found), "", f"Today, and in {horizon}"),
        out.LONG_RUN: (_long_run(found), "No strategy has a long run. See the notes."),
        out.ERRORS: (_errors(found), "No difference has a sampling error.", f"Of the difference from {first}"),
    }
    for column, table in out.STRESSED.items():
        contents[table] = (_effects(found, column).values(), "No stress test moves it.")
    result = {table: across(table, found, *content) for table, content in contents.items()}
    if len(found.projections) > 1:  # the first has no difference from itself
        result[out.ERRORS] = [row[:1] + row[2:] for row in result[out.ERRORS]]
    return result
