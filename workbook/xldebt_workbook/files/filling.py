"""Turns an outlook, strategies and stresses into inputs: the inverse of reading them.

Each function gives values by their input's key, as `Entries.set` takes them.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import fields
from typing import Any

from xldebt import Outlook, Scenario, Strategy, Stress
from xldebt.core.labels import in_row_order
from xldebt.projection.strategy import as_strategy
from xldebt_workbook.layout import forecast
from xldebt_workbook.layout.inputs import STRATEGIES
from xldebt_workbook.layout.parts import Grid, Rows
from xldebt_workbook.layout.strategies import ADJUSTMENTS, AMOUNTS, MIXES, YEAR_LABELS
from xldebt_workbook.reading.entries import Entries
from xldebt_workbook.reading.strategies import (
    FROM_THE_START,
    free_column,
    instrument_rows,
    used_columns,
)
from xldebt_workbook.reports.forecast import forecast_rows


def outlook_inputs(outlook: Outlook, scenario: Scenario) -> dict[str, Any]:
    """GDP, today's yields, the fiscal year and the forecast. The Economy sheet has the outlook's other parts."""
    return {
        "gdp": outlook.gdp,
        "rates_today": list(in_row_order(outlook.rates_today, scenario.labels, "rates_today", None)),
        "year_end": outlook.year_end and forecast.MONTHS[outlook.year_end - 1],
        "forecast": forecast.FORECAST.field.default if outlook.forecast is None else forecast_rows(outlook.forecast),
        "forecast_years": list(outlook.deficit_forecast),
        "forecast_deficits": list(outlook.deficit_forecast.values()),
    }


def stress_inputs(stresses: Sequence[Stress]) -> dict[str, Any]:
    """The table of stress tests."""
    return {
        f"stress_{field.name}": [getattr(stress, field.name) or None for stress in stresses] for field in fields(Stress)
    }


def _entries_by_year(given: Any, scenario: Scenario) -> dict[int, list[float]]:
    if given is None:
        return {}
    by_year = given if isinstance(given, dict) else {FROM_THE_START: given}
    return {year: list(in_row_order(figures, scenario.labels, "shares", 0.0)) for year, figures in by_year.items()}


def _add_column(
    entries: Entries, grid: Grid, column: int, labels: list[Any], figures: list[float], of: Scenario
) -> None:
    """An instrument that has a figure but no row gets the first blank one."""
    key = grid.field.key
    row_of = instrument_rows(entries, grid, of)
    rows: Rows = [list(row) for row in entries.areas[key].rows]
    rows += [[] for _ in range(len(labels) - len(rows))]
    cells = dict(enumerate(labels))
    for position, figure in enumerate(figures):
        if figure and position not in row_of:
            rows.append([])
            row_of[position] = rows.index([], len(labels))
            rows[row_of[position]] = [of.labels[position]]
        if figure:
            cells[row_of[position]] = float(figure)
    for row, cell in cells.items():
        rows[row] += [None] * (column + 1 - len(rows[row]))
        rows[row][column] = cell
    entries.set(key, rows)


def _add_details(entries: Entries, scenario: Scenario, name: str, strategy: Strategy) -> None:
    """All of a strategy but the mix that it starts with."""
    for grid, given in ((MIXES, strategy.shares), (AMOUNTS, strategy.amounts)):
        for year, figures in _entries_by_year(given, scenario).items():
            if grid is AMOUNTS or year != FROM_THE_START:
                column = max(used_columns(entries, grid), default=0) + 1
                _add_column(entries, grid, column, [name, None if year == FROM_THE_START else year], figures, scenario)
    if strategy.phase_in or strategy.lean:
        table = entries.columns(ADJUSTMENTS)
        for (key, cells), cell in zip(table.items(), (name, strategy.phase_in, strategy.lean), strict=True):
            entries.set(key, [*cells, cell or None])


def _add(entries: Entries, scenario: Scenario, name: str, strategy: Strategy) -> None:
    first = _entries_by_year(strategy.shares, scenario).get(FROM_THE_START, list(scenario.shares))
    _add_column(entries, STRATEGIES, free_column(entries), [name], first, scenario)
    _add_details(entries, scenario, name, strategy)


def _strategy_tables(entries: Entries) -> dict[str, Any]:
    grids = {grid.field.key: entries.areas[grid.field.key].rows for grid in (STRATEGIES, MIXES, AMOUNTS)}
    return grids | entries.columns(ADJUSTMENTS)


def strategy_inputs(strategies: Mapping[str, Strategy | Sequence[float]], scenario: Scenario) -> dict[str, Any]:
    """The tables of the Strategies sheet. The first strategy must start with the scenario's own mix."""
    (current, first), *others = ((name, as_strategy(given)) for name, given in strategies.items())
    first_mix = _entries_by_year(first.shares, scenario).get(FROM_THE_START, scenario.shares)
    if max(abs(a - b) for a, b in zip(first_mix, scenario.shares, strict=True)) > 1e-6:
        raise ValueError(f"{current} comes first, so it must start with the scenario's mix")
    entries, labels = Entries.defaults(), [[label] for label in scenario.labels]
    entries.set(STRATEGIES.field.key, [["Instrument"], *labels])
    for grid in (MIXES, AMOUNTS):
        entries.set(grid.field.key, [*YEAR_LABELS, *labels])
    _add_details(entries, scenario, current, first)
    for name, strategy in others:
        _add(entries, scenario, name, strategy)
    return {"current_name": current} | _strategy_tables(entries)


def add_strategy(entries: Entries, scenario: Scenario, name: str, strategy: Strategy) -> dict[str, Any]:
    """Those tables of the Strategies sheet that change when a strategy is added under a new name."""
    after = Entries(entries.areas, entries.format)
    _add(after, scenario, name, strategy)
    before = _strategy_tables(entries)
    changed = {key for key, value in _strategy_tables(after).items() if value != before[key]}
    if changed & (columns := {field.key for field in ADJUSTMENTS.fields}):
        changed |= columns  # blank rows are closed up, in all of them alike
    return {key: value for key, value in _strategy_tables(after).items() if key in changed}
