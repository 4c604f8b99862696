"""Draws a table of `layout/readings.py`. Only its column Change to is for typing, and unused rows are hidden."""

from __future__ import annotations

from xldebt_workbook.building.page import Page
from xldebt_workbook.building.styles import ROW
from xldebt_workbook.layout.parts import GENERAL, MONEY, TEXT, Rows, cell_at
from xldebt_workbook.layout.readings import AMOUNT, CHANGE_TO, READ_AS, REMARK, ReadingField

_LOOKS = {CHANGE_TO: "input", REMARK: "note"}
_TO_ANSWER = {"font_color": "#B00020", "bold": True}


def table(page: Page, field: ReadingField, height: int, rows: Rows) -> None:
    """`height` counts the header, which is blank and hidden until a file has been read."""
    top = page.row
    for row in range(height):
        for column in range(REMARK + 1):
            value = cell_at(rows, row, column)
            style = _LOOKS.get(column, "text") if row else "header"
            if column == REMARK:
                write = page.sheet.write_string if value else page.sheet.write_blank
                write(page.row, column, value and str(value), page.styles(style, indent=1))
            elif column == AMOUNT:
                page.put(column, value, style, MONEY, "right")
            else:
                page.put(column, value, style, GENERAL if column else TEXT)
        page.advance(ROW, hidden=row >= len(rows) or len(rows) < 2)
    page.define(field.name, top, 0, height, REMARK + 1)
    rule = {**field.rule, "input_title": "Change to", "input_message": field.note}
    page.sheet.data_validation(top + 1, CHANGE_TO, page.row - 1, CHANGE_TO, rule)
    page.shorten_large(MONEY, top + 1, AMOUNT, height - 1)
    open_question = f'=AND(RIGHT($B{top + 2},1)="?",$C{top + 2}="")'
    look = {"type": "formula", "criteria": open_question, "format": page.styles.conditional(_TO_ANSWER)}
    page.sheet.conditional_format(top + 1, 0, page.row - 1, READ_AS, look)
    page.gap(8)
