"""Arguments as they arrive from cells, brought into shape for the model's checks, and results for cells.

An argument is a single value, a list, or a list of rows. A blank cell is None and an error cell is text
such as `#N/A`, which the model's checks refuse.
"""

from __future__ import annotations

import math
from typing import Any

from xldebt import InputError, NoLongRunValue, limits, values
from xldebt.types import Floats

Cells = Any
Spill = list[list[Any]]

# The VBA wrappers refuse a larger argument before Excel copies it to Python.
MAX_CELLS = 10_000
_LONGEST_TEXT = 254  # Excel turns longer text from a VBA function into an error in some formulas

# COM's codes for cell errors. xlwings names the seven old ones and hands on #SPILL! and #CALC! as integers.
COM_ERRORS = range(-2146826288, -2146826188)


def _named(cell: Any) -> Any:
    return "#SPILL!, #CALC! or the like" if type(cell) is int and cell in COM_ERRORS else cell


def _rows(cells: Cells) -> Any:
    if type(cells) is not list:
        if not values.is_list(cells):
            return [[cells]]
        cells = cells.tolist() if hasattr(cells, "tolist") else list(cells)
    return cells if cells and isinstance(cells[0], (list, tuple)) else [cells]


def _flat(cells: Cells, field: str) -> list[Any]:
    rows = _rows(cells)
    if len(rows) == 1:
        return [_named(cell) for cell in rows[0]]
    try:
        return [_named(cell) for (cell,) in rows]
    except (TypeError, ValueError):
        raise InputError(field, "must be one row or one column") from None


def _trimmed(items: list[Any], field: str) -> list[Any]:
    while items and values.is_blank(items[-1]):
        items.pop()
    if len(items) > limits.MAX_ROWS:
        raise InputError(field, f"has {len(items):,} values; the limit is {limits.MAX_ROWS}")
    return items


def line(cells: Cells, field: str) -> list[Any]:
    """A row or column, without the empty cells at its end."""
    return _trimmed(_flat(cells, field), field)


def with_blanks(cells: Cells, field: str, count: int) -> list[Any]:
    """A row or column in which a blank has a meaning, so that it may end in blanks within its first `count` cells."""
    items = [] if cells is None else _flat(cells, field)
    if all(map(values.is_blank, items)):
        return []
    return items[:count] + _trimmed(items[count:], field)


def single(cells: Cells, field: str, default: float | str | None = None) -> Any:
    """One cell's value, or `default` if it is blank or left out."""
    if cells is None:
        return default
    items = _flat(cells, field)
    if len(items) != 1:
        raise InputError(field, f"must be one value, not {len(items):,}")
    return default if values.is_blank(items[0]) else items[0]


def one_or_each(cells: Cells, field: str, default: float) -> Any:
    """One cell for every tenor, or a list with one per tenor. A range with one cell filled stays a list."""
    if cells is None:
        return default
    items = _flat(cells, field)
    if len(items) == 1:
        return default if values.is_blank(items[0]) else items[0]
    return _trimmed(items, field) or default


def table(cells: Cells) -> list[list[Any]]:
    """Rows of cells, without the empty rows at the end."""
    rows = [[_named(cell) for cell in row] for row in _rows(cells)]
    while rows and all(map(values.is_blank, rows[-1])):
        rows.pop()
    return rows


def finite(result: float) -> float:
    """xlwings would show NaN as an empty cell, and cannot convert infinity."""
    if not math.isfinite(result):
        raise NoLongRunValue("the result is too large for a cell")
    return float(result)


def shortened(message: str) -> str:
    """A long message loses its middle, since its end says what to do."""
    return message if len(message) <= _LONGEST_TEXT else f"{message[: _LONGEST_TEXT - 65]} ... {message[-60:]}"


def column(results: Floats) -> Spill:
    return [[result] for result in results.tolist()]


def along(tenors: Cells, results: Floats) -> Spill:
    """One result per tenor: a row if the tenors came as a range's row, or else a column."""
    across = isinstance(tenors, (list, tuple)) and len(tenors) == 1 and isinstance(tenors[0], (list, tuple))
    return [results.tolist()] if across else column(results)
