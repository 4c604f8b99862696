"""A worksheet that is filled from the top down."""

from __future__ import annotations

import textwrap
from collections.abc import Iterable, Sequence
from datetime import date, time, timedelta
from functools import partial
from typing import Any

from xlsxwriter.utility import quote_sheetname, xl_range_abs, xl_rowcol_to_cell

from xldebt_workbook.actions import Action
from xldebt_workbook.building.styles import HEIGHTS, ROW, TABS, TOTAL_LOOK, Styles
from xldebt_workbook.layout.parts import AMOUNT, DATE, FIGURE, FINE_FIGURE, GENERAL, MONEY, SMALL, TEXT, WHOLE
from xldebt_workbook.layout.workings import OF_GDP

BUTTON = 114  # pixels that a button takes up, with the gap after it
_A4 = 9
_PRINTED_SHAPE = 1.38  # height over width of an upright page, on the safe side for Letter paper too
_PRINTED_ACROSS, _SMALLEST_PRINT = 1000, 62  # the pixels across a page on its side, and the lowest scale in per cent


class PageBreaks:
    """Starts a printed page before a heading, table or row of charts, so that none is cut or left on its own."""

    _LEAD_IN = 80  # pixels: a heading and a note or two stay with what follows them

    def __init__(self) -> None:
        self.rows: list[int] = []
        self.page_height: int | None = None  # in pixels, once it is known
        self._filled = 0  # of the present page
        self._latest = 0, 0  # the last row before which the page may end, and how much of the page lies above it

    def allow(self, row: int) -> None:
        if self._filled - self._latest[1] > self._LEAD_IN:
            self._latest = row, self._filled

    def add_row(self, height: int) -> bool:
        """Returns whether the page overflowed, and has been ended."""
        self._filled += height
        row, above = self._latest
        if self.page_height is None or self._filled <= self.page_height or not above:
            return False
        self.rows.append(row)
        self._filled, self._latest = self._filled - above, (row, 0)
        return True


class Page:
    """One worksheet, and the next free row on it."""

    def __init__(self, book: Any, styles: Styles, name: str, widths: Sequence[int], tab: str) -> None:
        self.book, self.styles, self.name, self._widths = book, styles, name, widths
        self.sheet = book.add_worksheet(name)
        self.row = 0  # the next free one, from 0
        self.folded: bool | None = None  # within a group of rows, whether it is collapsed
        self._after_gap, self._breaks = 0, PageBreaks()
        for column, width in enumerate(widths):
            self.sheet.set_column_pixels(column, 150 if column == len(widths) - 1 else column, width)
        self.sheet.set_tab_color(TABS[tab])
        self.sheet.set_paper(_A4)
        self.sheet.set_margins(0.4, 0.4, 0.5, 0.6)
        self.sheet.set_footer("&L&A&RPage &P of &N")
        self.sheet.fit_to_pages(1, 0)
        if tab == "data":
            self.sheet.set_landscape()
        else:
            self.sheet.hide_gridlines(2)

    def width(self, column: int) -> int:
        """In pixels."""
        return self._widths[min(column, len(self._widths) - 1)]

    def put(
        self, column: int, value: Any, look: str = "text", shown_as: str = GENERAL, align: str = "left", indent: int = 0
    ) -> None:
        """Write a value in the present row. Text is always written as text, whatever it starts with."""
        sheet, row, style = self.sheet, self.row, partial(self.styles, indent=int(indent))
        if isinstance(value, date | time | timedelta):
            sheet.write_datetime(row, column, value, style(look, DATE, align))
        elif value is None or value == "":
            sheet.write_blank(row, column, None, style(look, shown_as, align))
        elif isinstance(value, bool):
            sheet.write_boolean(row, column, value, style(look, GENERAL, align))
        elif not isinstance(value, str):
            sheet.write_number(row, column, value, style(look, GENERAL if shown_as == TEXT else shown_as, align))
        elif value.startswith("<r>") and value.endswith("</r>"):
            # XlsxWriter would take this for its own rich-text XML.
            both = style(look, shown_as, align)
            sheet.write_rich_string(row, column, value[:1], both, value[1:], both)
        else:
            sheet.write_string(row, column, value, style(look, shown_as, align))

    def advance(self, height: int = ROW, hidden: bool = False, after_fold: bool = False) -> None:
        """Give the present row its height in pixels, and move to the next. `after_fold`: it has a closed group's +."""
        options: dict[str, Any] = {"hidden": True} if hidden or self.folded else {}
        if self.folded is not None:
            options["level"] = 1
        if after_fold:
            options["collapsed"] = True
        if options or height != ROW:
            self.sheet.set_row_pixels(self.row, height, None, options)
        if not options.get("hidden") and self._breaks.add_row(height) and self.sheet.fit_height != 1:
            self.sheet.set_h_pagebreaks(self._breaks.rows)
        self.row += 1

    def gap(self, height: int = 10) -> None:
        """A thin blank row. Excel sorts and filters as far as the nearest one, so each table needs one above it."""
        self.advance(height)
        self._after_gap = self.row

    def end_fold(self) -> None:
        """The + that opens a group of rows stands beside the row below it, so that row must never be hidden."""
        closed, self.folded = self.folded, None
        self.gap(ROW)
        self.sheet.set_row_pixels(self.row - 1, ROW, None, {"collapsed": closed})

    def part_from_above(self) -> None:
        """A very thin blank row, unless there is a gap already."""
        self._breaks.allow(self.row)
        if self.row != self._after_gap:
            self.gap(4)

    def line(self, text: str, look: str) -> None:
        """A row of text that runs across the sheet."""
        if look == "heading":
            self._breaks.allow(self.row)
        self.put(0, text, look)
        self.advance(HEIGHTS.get(look, ROW))

    def keep_together(self, height: int, page_width: int) -> None:
        """Say that a block comes next, such as a row of charts. Its width is the page's, and so gives its height."""
        self._breaks.page_height = max(int(page_width * _PRINTED_SHAPE), height)
        self._breaks.allow(self.row)

    def keep_labels_in_view(self, labels: int, columns: int) -> None:
        """For a sheet that is one table, whose first columns are `labels`. A wide one prints several pages wide."""
        self.sheet.freeze_panes(1, labels)
        self.sheet.repeat_rows(0)
        if sum(map(self.width, range(columns))) * _SMALLEST_PRINT > 100 * _PRINTED_ACROSS:
            self.sheet.set_print_scale(_SMALLEST_PRINT)
            self.sheet.repeat_columns(0, labels - 1)

    def lines_needed(self, texts: Iterable[Any], character: float = 7.2) -> int:
        """For a row of wrapped cells, at so many pixels to a character."""
        wrapped = (textwrap.wrap(str(text or ""), int(self.width(at) / character)) for at, text in enumerate(texts))
        return max([1, *map(len, wrapped)])

    def headers(
        self, labels: Sequence[Any], left: Sequence[int] = (0,), at_least: int = 1, indented: Sequence[int] = ()
    ) -> None:
        """A row of headers, at least so many lines high. The columns in `left` are aligned left."""
        for column, label in enumerate(labels):
            self.put(column, label, "header", align="left" if column in left else "right", indent=column in indented)
        self.advance(4 + 18 * max(at_least, self.lines_needed(labels)))

    def shorten_large(self, shown_as: str, top: int, column: int, height: int = 1, totals: bool = False) -> None:
        """Amounts may be shares of GDP, millions, or a debt that has exploded, and must all fit their column.

        Conditions within a number format would be simpler, but some programs then drop the minus sign. With `totals`,
        a Total row is bold too. Some programs apply only one rule to a cell, so each case has a rule of its own.
        """
        cell = xl_rowcol_to_cell(top, column)
        sizes = ((1e10, "0.000E+00"), (1000, WHOLE)) if shown_as in (AMOUNT, SMALL, MONEY, FIGURE, FINE_FIGURE) else ()
        rules: list[tuple[str, dict[str, Any]]] = [
            (f"ABS(N({cell}))>{limit:.0f}", {"num_format": shorter}) for limit, shorter in sizes
        ]
        if totals:
            is_total = f'AND(LEFT($A{top + 1},5)="Total",{cell}<>"")'
            bold = [(f"AND({is_total},{large})", look | TOTAL_LOOK) for large, look in rules]
            rules = [*bold, (is_total, TOTAL_LOOK), *rules]
        for condition, look in rules if height else ():
            self.look_when(condition, look, top, column, height)

    def as_share_of_gdp(self, shown_as: str, top: int, column: int, height: int = 1) -> None:
        """Show amounts in this format while the deficit is a share of GDP. Call it before `shorten_large`."""
        self.look_when(f"{OF_GDP}=1", {"num_format": shown_as}, top, column, height)

    def look_when(
        self, condition: str, look: dict[str, Any], top: int, left: int, height: int = 1, width: int = 1
    ) -> None:
        """A conditional format. The condition is a formula, as it reads for the top left cell."""
        rule = {"type": "formula", "criteria": f"={condition}", "format": self.styles.conditional(look)}
        self.sheet.conditional_format(top, left, top + height - 1, left + width - 1, rule | {"stop_if_true": True})

    def reference(self, top: int, left: int, height: int = 1, width: int = 1) -> str:
        """Such as Inputs!$A$1:$B$2. Rows and columns count from 0."""
        return f"{quote_sheetname(self.name)}!{xl_range_abs(top, left, top + height - 1, left + width - 1)}"

    def define(self, name: str, top: int, left: int, height: int = 1, width: int = 1) -> None:
        """Give a block of cells a name."""
        self.book.define_name(name, "=" + self.reference(top, left, height, width))

    def button(self, label: str, macro: str, about: str, column: int, **place: int) -> None:
        self.sheet.insert_button(self.row, column, {"macro": macro, "caption": label, "description": about, **place})

    def buttons(self, actions: Sequence[Action]) -> None:
        """A row of buttons. Each lies within one column: one that spans two is stretched when the screen is scaled."""
        places = []
        for column in range(len(actions)):
            room = max(self.width(column) // BUTTON, 1)  # for so many buttons
            places += [(column, at * (self.width(column) // room)) for at in range(room)]
        for action, (column, offset) in zip(actions, places, strict=False):
            size = {"width": BUTTON - 6, "height": 28, "x_offset": 2 + offset, "y_offset": 6}
            self.button(action.label, action.macro, action.help, column, **size)
        self.advance(40)
