"""Result tables. In a macro workbook each has room to grow; in a results file it is just its size."""

from __future__ import annotations

from typing import Any, NamedTuple

from xlsxwriter.utility import xl_rowcol_to_cell

from xldebt_workbook.building.page import Page
from xldebt_workbook.building.styles import HEADER_LOOK, HEIGHTS, ROW
from xldebt_workbook.layout.parts import AMOUNT, GENERAL, PERCENT, SMALL, TEXT, Result, Rows, cell_at


class Placed(NamedTuple):
    """Where a result table was written and what it holds, for the charts that draw it."""

    page: Page
    top: int  # of the header
    height: int  # below the header
    width: int
    rows: Rows

    def value(self, row: int, column: int) -> Any:
        return cell_at(self.rows, row, column)


def _header(placed: Placed, table: Result, labels: list[Any]) -> None:
    page, fixed = placed.page, len(table.columns)
    if placed.width > fixed:
        for column in range(fixed, placed.width):
            page.put(column, placed.value(0, column), "spare header", align="right")
        filled = f'{xl_rowcol_to_cell(page.row, fixed)}<>""'
        page.look_when(filled, HEADER_LOOK, page.row, fixed, width=placed.width - fixed)
    left = [0, *(at for at, (_, shown_as) in enumerate(table.columns) if shown_as == TEXT)]
    page.headers(
        labels[:fixed], left, at_least=max(page.lines_needed(labels), 2 if table.flexes and table.spare else 1)
    )


def result(page: Page, table: Result, given: Rows | None, with_room: bool, alone: bool, charted: bool) -> Placed:
    """`alone` means that the sheet holds nothing else, so that whole columns can carry the formats.

    A table that is `charted` shows one row even while it is empty. LibreOffice cuts a chart off from its cells for
    good if all of them are hidden when the file is opened.
    """
    if table.header_rows and not alone:
        page.part_from_above()
    rows = table.fill([]) if given is None else given
    body = rows[table.header_rows :]
    used = max([len(table.columns), 1, *map(len, rows)])
    height = table.rows if with_room else max(len(body), 1 - table.header_rows)
    placed = Placed(page, page.row, height, table.width if with_room else used, rows)
    formats = [shown_as for _, shown_as in table.columns] or [GENERAL]
    formats += formats[-1:] * table.spare
    sides = ["left", *("left" if shown_as == TEXT else "right" for shown_as in formats[1:])]
    sides += ["right"] * (placed.width - len(sides))
    rows_shown, columns_shown = table.optional_shown(rows)
    for column in range(placed.width):
        if table.in_deficit_unit and formats[column] in (AMOUNT, SMALL) and height:
            page.as_share_of_gdp(PERCENT, placed.top + table.header_rows, column, height)
        page.shorten_large(formats[column], placed.top + table.header_rows, column, height, table.totals)
        hidden = (table.hides_spare and column >= used) or not columns_shown.get(column, True)
        if alone or hidden:
            style = page.styles("text", formats[column], sides[column]) if alone else None
            page.sheet.set_column_pixels(column, column, page.width(column), style, {"hidden": hidden})
    if table.header_rows:
        _header(placed, table, rows[0])
    shown = max(len(body), 1) if charted else len(body)
    for at in range(len(body) if alone and not table.flexes else height):
        look = table.look if at else table.first_look or table.look
        for column in range(0 if alone and at >= len(body) else placed.width):
            value = cell_at(body, at, column)
            is_plain = formats[column] == GENERAL and column >= len(table.columns) and look == "text"
            if value is not None or not (alone or is_plain):
                page.put(column, value, look, formats[column], sides[column])
        unused = table.flexes and at >= shown
        page.advance(HEIGHTS.get(look, ROW), hidden=unused or not rows_shown.get(table.header_rows + at, True))
    page.define(table.name, placed.top, 0, table.header_rows + height, placed.width)
    if alone:
        page.keep_labels_in_view(table.label_columns, placed.width)
    if table.headed and not alone:
        page.gap()
    return placed
