"""Input cells: single inputs, tables of columns, and grids."""

from __future__ import annotations

from collections.abc import Container
from typing import Any

from xlsxwriter.utility import xl_rowcol_to_cell

from xldebt_workbook.building import readings
from xldebt_workbook.building.page import Page
from xldebt_workbook.building.styles import INPUT_LOOK, ROW
from xldebt_workbook.layout.parts import (
    GENERAL,
    PERCENT,
    TEXT,
    WHOLE,
    Caption,
    Field,
    Grid,
    InputTable,
    Scalars,
    cell_at,
)
from xldebt_workbook.layout.readings import ReadingField
from xldebt_workbook.reading.entries import Entries

_SPARE_ROWS = 2


def _is_amount(cell: Any) -> bool:
    """In a pasted list, a column with such a figure holds amounts, not years or rates."""
    return isinstance(cell, int | float) and cell >= (1_000 if cell % 1 else 10_000)


def _validate(page: Page, field: Field, top: int, left: int, bottom: int, right: int) -> None:
    """A number out of range only warns, since text such as 10Y is read too. A button is the strict check."""
    rule: dict[str, Any] = {
        "validate": "any",
        **field.rule,
        "input_title": field.label[:32],
        "input_message": field.note,
    }
    if "minimum" in rule:
        limits = f"from {rule['minimum']:g} to {rule['maximum']:g}"
        rule |= {
            "error_type": "warning",
            "error_message": f"{field.label} is expected to be a number {limits}.",
        }
    if field.rule or field.note:
        page.sheet.data_validation(top, left, bottom, right, rule)


def _browse(page: Page, field: Field, with_macros: bool, column: int) -> None:
    if field.picker and with_macros:
        page.button("Browse…", field.picker.macro, field.picker.title, column, width=80, height=ROW, x_offset=8)


def _raw(entries: Entries, key: str, row: int = 0, column: int = 0) -> Any:
    return cell_at(entries.areas[key].rows, row, column)


def scalars(page: Page, part: Scalars, entries: Entries, with_macros: bool) -> None:
    """Single inputs, one to a row: label, symbol, value, unit and note."""
    symbol = "Symbol" if any(field.symbol for field in part.fields) else ""
    unit = "  Unit" if any(field.unit for field in part.fields) else ""
    page.headers(["Input", symbol, "Value", unit, "Note", "", "", ""], left=(0, 1, 3, 4))
    for field in part.fields:
        page.put(0, field.label)
        page.put(1, field.symbol)
        page.put(2, _raw(entries, field.key), "input", field.format, "left" if field.format == TEXT else "right")
        # Long text needs the empty cells to its right, so its note is only a tip on the cell.
        if not (field.picker or (field.format == TEXT and field.default)):
            page.sheet.write_string(page.row, 3, field.unit, page.styles("note", indent=1))
            page.put(4, field.note, "note")
        page.define(field.name, page.row, 2)
        if field.in_deficit_unit:
            page.as_share_of_gdp(PERCENT, page.row, 2)
        page.shorten_large(field.format, page.row, 2)
        _validate(page, field, page.row, 2, page.row, 2)
        _browse(page, field, with_macros, 1)
        page.advance()
    page.gap()


def _style_when(page: Page, top: int, left: int, bottom: int, right: int, condition: str, shown_as: str) -> None:
    look = INPUT_LOOK | ({} if shown_as == GENERAL else {"num_format": shown_as})
    rule = {"type": "formula", "criteria": f"={condition}", "format": page.styles.conditional(look)}
    page.sheet.conditional_format(top, left, bottom, right, rule)


def _gap_below(page: Page, grows: bool) -> None:
    """Below a table that grows, it is the next row to be filled, and so must not be thin."""
    if grows:
        page.gap(ROW)
    else:
        page.gap()


def table(page: Page, part: InputTable, entries: Entries, with_macros: bool, idle: Container[str] = ()) -> None:
    """Columns side by side, each with its hint above its header. Rows whose labels are `idle` are folded away."""
    fields, count = part.fields, len(part.fields)
    typed = max(len(entries.areas[field.key].rows) for field in fields) - 1
    shown = max(part.shown, typed + _SPARE_ROWS)
    reach = max(shown, part.reach)
    sides = ["right" if column and (field.rule or field.affects) else "left" for column, field in enumerate(fields)]
    if count > 1 and any(notes := [field.note for field in fields]):
        for column, note in enumerate(notes):
            page.sheet.write_string(
                page.row, column, note, page.styles("hint", align=sides[column], indent=int(column > 0))
            )
        page.advance(8 + 14 * page.lines_needed(notes, 5.6))
    page.gap(4)
    top = page.row
    _browse(page, fields[0], with_macros, 1)
    left = [at for at, side in enumerate(sides) if side == "left"]
    indented = [at for at in left if at and at - 1 not in left]  # or the text would run on from the figure before it
    page.headers([field.label for field in fields], left, indented=indented)
    input_look = "input text" if part.wraps else "input"
    for row in range(1, shown + 1):
        cells = [_raw(entries, field.key, row) for field in fields]
        for column, field in enumerate(fields):
            look = "text" if isinstance(field, Caption) else input_look
            page.put(column, cells[column], look, field.format, sides[column], indent=column in indented)
        after_fold = bool(idle and page.folded and cells[0] not in idle)
        if idle:
            page.folded = True if cells[0] in idle else None
        page.advance(2 + 18 * page.lines_needed(cells, 6.6) if part.wraps else ROW, after_fold=after_fold)
    for column, field in enumerate(fields):
        page.define(field.name, top, column, 1 + reach)
        _validate(page, field, top + 1, column, top + reach, column)
        page.shorten_large(field.format, top + 1, column, shown)
        if reach > shown:  # the table grows as it is filled
            span = f"$A{page.row}:{xl_rowcol_to_cell(page.row, count - 1, col_abs=True)}"
            _style_when(page, page.row, column, top + reach, column, f"COUNTA({span})>0", field.format)
    if part.folded:
        first = count - part.folded
        closed = not any(entries.filled(field) for field in fields[first:])
        for column in range(first, count):
            page.sheet.set_column_pixels(column, column, page.width(column), None, {"level": 1, "hidden": closed})
        page.sheet.set_column_pixels(count, count, page.width(count), None, {"collapsed": closed})
    _gap_below(page, grows=reach > shown)


def _grid_formats(page: Page, part: Grid, top: int, bottom: int, right: int) -> None:
    """Cells beyond those shown look like inputs once they are filled."""
    first = top + part.label_rows
    cell, header = xl_rowcol_to_cell(first, 0), xl_rowcol_to_cell(top, 0, row_abs=True)
    for condition, shown_as in part.formats:
        _style_when(
            page, first, 0, bottom, right, f'AND({cell}<>"",{condition.format(cell=cell, header=header)})', shown_as
        )
    if part.reach != (0, 0):
        _style_when(page, first, 0, bottom, right, f'{cell}<>""', GENERAL)


def grid(page: Page, part: Grid, entries: Entries) -> None:
    """A matrix with labels, or a pasted list."""
    page.gap(4)
    field, top = part.field, page.row
    rows = entries.areas[field.key].rows
    if isinstance(field, ReadingField):
        return readings.table(page, field, max(part.reach[0], len(rows)), rows)
    height = max(part.shown[0], len(rows) + _SPARE_ROWS)
    width = max([part.shown[1], *map(len, rows)])
    header_rows = 2 if part.free else 1  # an imported list has its date above its headers
    amounts = {at for row in rows for at, cell in enumerate(row) if _is_amount(cell)}
    for row in range(height):
        for column in range(width):
            value = _raw(entries, field.key, row, column)
            if part.free:
                heads = row < header_rows and isinstance(value, str)
                is_amount = column in amounts and row >= header_rows
                look, side = "input label" if heads else "input", "right" if column else "left"
                page.put(column, value, look, WHOLE if is_amount else GENERAL, side)
            elif row >= part.label_rows and column:
                page.put(column, value, "input", field.format, "right")
            else:
                look = "input label" if row >= part.label_rows or column else "header"
                page.put(column, value, look, align="right" if column else "left")
        tall = row < min(header_rows, len(rows))
        page.advance(2 + 18 * page.lines_needed(rows[row]) if tall else ROW)
    bottom, right = top + max(height, part.reach[0]) - 1, max(width, part.reach[1]) - 1
    page.define(field.name, top, 0, bottom - top + 1, right + 1)
    if not part.free:
        _validate(page, field, top + part.label_rows, 1, bottom, right)
        _grid_formats(page, part, top, bottom, right)
    _gap_below(page, grows=part.reach[0] > height)
