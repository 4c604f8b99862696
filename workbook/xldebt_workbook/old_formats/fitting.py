"""Fits today's results into a workbook of an earlier format, or asks for an upgrade."""

from __future__ import annotations

import textwrap
from collections.abc import Mapping

from xldebt import XldebtError
from xldebt_workbook.layout.parts import Result, Rows, cell_at, in_format


def needs_upgrade(feature: str, version: int) -> XldebtError:
    """The refusal of a feature that a workbook of this format has no cells for."""
    return XldebtError(
        f"This workbook has format {version}, which has no room for {feature}. Run 'xldebt upgrade' on it in a "
        "terminal: that makes a new workbook with the same inputs, and leaves this one as it is."
    )


def _squeezed(lines: Rows, most: int) -> Rows:
    """A text as one paragraph of its own width. What does not fit even so is cut."""
    if len(lines) <= most:
        return lines
    width, text = max(len(line) for (line,) in lines), " ".join(line.strip() for (line,) in lines)
    return [[line] for line in textwrap.wrap(text, width, max_lines=most, placeholder=" … (upgrade for the rest)")]


def _in_earlier_form(table: Result, earlier: Result, rows: Rows) -> Rows:
    if not table.columns:
        return _squeezed(rows, earlier.rows)
    positions = [table.column(header) for header, _ in earlier.columns]
    return [[cell_at([row], 0, at) for at in positions] + row[len(table.columns) :] for row in rows]


def fitted(tables: Mapping[Result, Rows], version: int) -> dict[Result, Rows]:
    """Those of the tables that a workbook of this format has, each in the form that it has there."""
    kept = {}
    for table, rows in tables.items():
        while version < table.since and (earlier := table.was):
            table, rows = earlier, _in_earlier_form(table, earlier, rows)
            if len(rows) > table.header_rows + table.rows or max(map(len, rows), default=0) > table.width:
                raise needs_upgrade(f"so large a table as {table.name}", version)
        if in_format(table, version):
            kept[table] = rows
    return kept
