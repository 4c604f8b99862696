"""Where a sheet of time series has its dates, and which rows above them are its header."""

from __future__ import annotations

import re
from typing import Any

import numpy as np

from xldebt.readers.options import Options
from xldebt.readers.vocabulary import says, says_only
from xldebt.tabular import dates, figures
from xldebt.tabular.columns import Column, is_missing
from xldebt.tabular.panels import shown
from xldebt.tabular.sheets import HEADER_SEARCH, Cells, row_text
from xldebt.tabular.words import plain

TIME = "date year month period"  # the ideas that may head a column of dates

_HEADER_DEPTH = 20


def _time_kind(cell: Any) -> int:
    """3 for a date, 2 for a year or other period, 1 for a number that might be a date, else 0."""
    if dates.one_date(cell, "dmy") or dates.one_date(cell, "mdy"):
        return 1 if figures.looks_numeric(cell) else 3
    return 2 if dates.one_period(cell) or dates.fiscal_years([cell]) else 0


def time_column(cells: Cells, options: Options) -> tuple[int, int] | None:
    """The column of dates and its first row: two in a row, since a preamble may hold a lone one."""
    head = cells[: HEADER_SEARCH + 10, :300]
    filled = np.flatnonzero([bool(row_text(row)) for row in head])
    best = None
    for at in range(head.shape[1]):
        kinds = Column("", head[filled, at], str).map(_time_kind, int)
        runs = np.flatnonzero((kinds[:-1] > 0) & (kinds[1:] > 0)).tolist()
        runs = [run for run in runs[:20] if _has_figure(np.delete(head[filled[run : run + 2]], at, axis=1))]
        if not runs or (kinds[runs[0] :] > 0).sum() < 0.4 * min(len(kinds) - runs[0], 2 * (kinds > 0).sum() + 20):
            continue
        start = _first_row(head, filled[: runs[0] + 1].tolist(), at)
        above = head[max(start - _HEADER_DEPTH, 0) : start, at]
        named = "date" in options.columns and plain(options.columns["date"]) in map(plain, above)
        headed = any(says(name, TIME) for name in above)
        aside = len(above) > 0 and at > 0 and says(above[-1], "aside")
        rank = (named, not aside, headed or kinds[runs[0]] > 1, kinds[runs[0]], headed, -at)
        if len(set(cells[start:, at]) - {""}) > 1 and (best is None or rank > best[0]):
            best = (rank, at, start)
    if best is None and len(filled) > 1 and says(head[filled[-2], 0], TIME) and _time_kind(head[filled[-1], 0]) > 1:
        return 0, int(filled[-1])  # a forecast may have just one row
    return None if best is None else best[1:]


def _first_row(cells: Cells, rows: list[int], time: int) -> int:
    """Back over rows of figures whose date is faulty or lone, lest one of them pass for the header."""

    def holds_data(row: int) -> bool:
        pairs = np.delete(cells[[row, rows[-1]]], time, axis=1).T  # a label may repeat, as in a panel
        beside = [
            cell for cell, below in pairs if not is_missing(cell) and (cell != below or figures.looks_numeric(cell))
        ]
        all_figures = bool(beside) and all(map(figures.looks_numeric, beside))
        return all_figures and bool(re.search(r"\d", str(cells[row, time])))

    while len(rows) > 1 and holds_data(rows[-2]):
        rows.pop()
    return rows[-1]


def _has_figure(cells: Cells) -> bool:
    filled = [cell for cell in cells.flat if cell != ""]
    return not filled or any(figures.looks_numeric(cell) or is_missing(cell) for cell in map(figures.unflagged, filled))


def period_row(cells: Cells, fewest: int) -> int | None:
    """A header of years or dates, for a table that runs along its rows."""
    for row in range(min(len(cells) - 1, HEADER_SEARCH)):
        filled = [cell for cell in cells[row, :60] if cell != ""]
        periods = {cell for cell in filled if _time_kind(cell) > 1}
        if len(periods) >= max(fewest, len(filled) / 3):
            return row
    return None


def is_unit(cell: str) -> bool:
    return (
        says_only(cell, "percent basis_points gdp once_a_year") and not re.search(r"\d", cell) and plain(cell) != "gdp"
    )


def header_rows(cells: Cells, start: int, time: int, across: bool) -> list[int]:
    """From the row of names upwards, then any rows of units. Where series ran `across`, their title is first."""
    stack: list[int] = []
    for row in [row for row in range(start - 1, -1, -1) if any(map(shown, cells[row]))][:_HEADER_DEPTH]:
        if stack and row < stack[-1] - 1 and not says(cells[row, time], "title unit aside"):
            break
        stack.append(row)
    beside = {row: [shown(cell) for cell in np.delete(cells[row], time)] for row in stack}
    # One cell at the left edge is a title, unless the table has only one series.
    stack = [row for row in stack if any(beside[row]) and (row == stack[0] or any(map(shown, cells[row, 1:])))]

    def place(row: int) -> tuple[bool, ...]:
        label = cells[row, time]
        titled = across and says(label, "title") and not says(label, "id place")
        unit = says(label, "unit") or all(map(is_unit, beside[row]))
        return is_aside(label), unit, says(label, "place"), not titled

    return sorted(stack, key=place)


def is_aside(label: Any) -> bool:
    """Whether a row or column holds footnotes, sources or flags, which say nothing of what a series is."""
    return says(label, "aside") and (says(label, "date") or not says(label, TIME))
