"""The strategies that the Strategies sheet describes."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import Any

from xldebt import InputError, Scenario, Strategy, limits, values
from xldebt_workbook.layout.inputs import STRATEGIES, UNNAMED
from xldebt_workbook.layout.parts import Grid
from xldebt_workbook.layout.strategies import ADJUSTMENTS, AMOUNTS, MIXES
from xldebt_workbook.reading.entries import Entries, on_row
from xldebt_workbook.reading.scenario import labelled_rows

FROM_THE_START = 1900  # the year of an entry that holds from the as-of date
_LAST_YEAR = 2500


def used_columns(entries: Entries, grid: Grid) -> list[int]:
    """Those of a grid's columns, after its labels, in which anything is typed."""
    key = grid.field.key
    rows = entries.areas[key].rows
    columns = range(1, max(map(len, rows), default=0))
    return [at for at in columns if any(entries.value(key, row, at) is not None for row in range(len(rows)))]


def free_column(entries: Entries) -> int:
    """The first empty column of the table of strategies. Its labels are column 0."""
    used = used_columns(entries, STRATEGIES)
    if len(used) + 1 >= limits.MAX_STRATEGIES:
        cause = f"there is room for {limits.MAX_STRATEGIES} strategies with the mix on Inputs. Clear a column first"
        raise entries.error("strategies", cause, 0, used[-1])
    return min(set(range(1, len(used) + 2)) - set(used))


def instrument_rows(entries: Entries, grid: Grid, scenario: Scenario) -> dict[int, int]:
    """From the position of each instrument that a grid has a row for, to that row."""
    positions = labelled_rows(entries, grid.field.key, scenario.labels, grid.label_rows)
    return {position: row for row, position in positions.items()}


def _figures(entries: Entries, grid: Grid, column: int, scenario: Scenario) -> list[float]:
    """One column's shares or amounts, in the order of the scenario's rows."""
    key, row_of = grid.field.key, instrument_rows(entries, grid, scenario)
    cells = [entries.value(key, row_of[at], column) if at in row_of else None for at in range(len(scenario.tenors))]
    given = [0.0 if cell is None else cell for cell in cells]
    try:
        if grid is AMOUNTS:
            return list(values.each(given, key, values.non_negative))
        return list(values.shares(given, key, len(given)))
    except InputError as error:
        raise entries.error(key, error.cause, 0 if error.row is None else row_of[error.row], column) from None


def strategy_named(entries: Entries, names: Sequence[str], key: str, row: int = 0, column: int = 0) -> str:
    """The strategy that a cell names, whatever its capitals."""
    typed = entries.text(key, row, column) or ""
    for name in sorted(names, key=lambda known: known != typed):
        if name.casefold() == typed.casefold():
            return name
    shown = f"'{typed}' is no strategy" if typed else "the strategy's name is missing"
    raise entries.error(key, f"{shown}. Use one of: {', '.join(names)}", row, column)


def _by_year(entries: Entries, grid: Grid, name: str, names: Sequence[str], scenario: Scenario) -> dict[int, Any]:
    """One strategy's columns, by the year from which they hold."""
    key, by_year = grid.field.key, dict[int, Any]()
    for column in used_columns(entries, grid):
        if strategy_named(entries, names, key, 0, column) != name:
            continue
        typed = entries.value(key, 1, column)
        try:
            if typed is None and grid is MIXES:
                raise InputError(key, "give the year from which this mix holds")
            year = FROM_THE_START if typed is None else values.whole(typed, key, FROM_THE_START + 1, _LAST_YEAR)
            if year in by_year:
                raise InputError(key, "the strategy has another column for this year")
        except InputError as error:
            raise entries.error(key, error.cause, 1, column) from None
        by_year[year] = _figures(entries, grid, column, scenario)
    return by_year


def _adjustments(entries: Entries, names: Sequence[str], scenario: Scenario) -> dict[str, dict[str, Any]]:
    """For each strategy that has a row, its phase-in and lean."""
    entries.require_headers(ADJUSTMENTS)
    keys = {field.argument: field.key for field in ADJUSTMENTS.fields if field.argument}
    by_name = {}
    for position, row in enumerate(entries.used_rows(ADJUSTMENTS)):
        if (name := strategy_named(entries, names, "strategy_names", row)) in by_name:
            raise entries.error("strategy_names", f"{name} has two rows", row)
        by_name[name] = entries.arguments(ADJUSTMENTS, row)
        with entries.locating(keys), on_row(position):
            Strategy(scenario.shares, **by_name[name])  # to check them while their row is known
    return by_name


def strategy_names(entries: Entries) -> list[str]:
    """That of the mix on the Inputs sheet, and then that of each column of the table."""
    names = [entries.text("current_name") or UNNAMED]
    for column in used_columns(entries, STRATEGIES):
        name = entries.text("strategies", 0, column)
        if name is None or name in (*names, "today"):
            raise entries.error("strategies", "each strategy needs a name of its own", 0, column)
        names.append(name)
    return names


def read_strategy(entries: Entries, scenario: Scenario, names: Sequence[str], position: int) -> Strategy:
    """The strategy at this position among `strategy_names`, with all that the sheet adds to it."""
    name, columns = names[position], used_columns(entries, STRATEGIES)
    first = _figures(entries, STRATEGIES, columns[position - 1], scenario) if position else list(scenario.shares)
    later, fixed = (_by_year(entries, grid, name, names, scenario) for grid in (MIXES, AMOUNTS))
    return Strategy(
        _without_years({FROM_THE_START: first} | later),
        amounts=_without_years(fixed) if fixed else None,
        **_adjustments(entries, names, scenario).get(name, {}),
    )


def read_strategies(entries: Entries, scenario: Scenario) -> dict[str, Strategy]:
    """Each strategy by its name. The first is the mix on the Inputs sheet."""
    names = strategy_names(entries)
    return {name: read_strategy(entries, scenario, names, position) for position, name in enumerate(names)}


def _without_years(by_year: dict[int, Any]) -> Any:
    return by_year[FROM_THE_START] if list(by_year) == [FROM_THE_START] else by_year


@contextmanager
def locating_strategies(entries: Entries, names: Sequence[str]) -> Iterator[None]:
    """Name the cell of a fault that shows only against the portfolio, such as amounts in the wrong unit."""
    try:
        yield
    except InputError as error:
        fault = error.__cause__
        if error.field not in ("strategies", "current") or not isinstance(fault, InputError):
            raise
        name, part, cause = names[error.column or 0], fault.field, fault.cause
        if part == "amounts":
            key = AMOUNTS.field.key
            columns = (
                at for at in used_columns(entries, AMOUNTS) if strategy_named(entries, names, key, 0, at) == name
            )
            raise entries.error(key, f"of {name}'s amounts, {cause}", 0, next(columns)) from None
        if part == "lean":
            rows = entries.used_rows(ADJUSTMENTS)
            row = next(at for at in rows if strategy_named(entries, names, "strategy_names", at) == name)
            raise entries.error("strategy_lean", cause, row) from None
        if not error.column:
            raise entries.error("shares", error.cause, 1) from None
        raise entries.error("strategies", error.cause, 0, used_columns(entries, STRATEGIES)[error.column - 1]) from None
