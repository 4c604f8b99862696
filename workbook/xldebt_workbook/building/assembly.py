"""Puts the sheets together into a file."""

from __future__ import annotations

import io
from collections.abc import Mapping
from importlib import metadata
from typing import Any

import xlsxwriter

import xldebt
from xldebt.economy.macro import arguments_in_use
from xldebt_workbook.building import backstage, charts, forms, functions, tables
from xldebt_workbook.building.page import BUTTON, Page
from xldebt_workbook.building.styles import HEIGHTS, ROW, WARNING, Styles
from xldebt_workbook.layout import (
    analyses,
    economy,
    inputs,
    lambdas,
    parts,
    results,
    sentences,
    sheets,
    visibility,
    workings,
)
from xldebt_workbook.layout.macro_parameters import PARAMETERS
from xldebt_workbook.layout.parts import Chart, Field, Result, Rows, Sheet
from xldebt_workbook.macros.project import CONFIG_SHEET, WORKBOOK_CODE_NAME, vba_project
from xldebt_workbook.reading.entries import Entries

_INPUTS_SHEET = sheets.SHEET_OF["in_growth"]


def _widths(sheet: Sheet) -> tuple[int, ...]:
    """As the sheet declares them, but wide enough for a button in each column that holds one."""
    left = max((len(part.actions) for part in sheet.parts if isinstance(part, parts.Buttons)), default=0)
    widths = [*sheet.widths, *[sheet.widths[-1]] * left]
    for column, width in enumerate(widths):
        if left > 0:
            widths[column] = max(width, BUTTON)
            left -= widths[column] // BUTTON
    return tuple(widths)


class _Builder:
    """Writes each sheet's parts from the top down, then the charts and the hidden sheets."""

    def __init__(self, book: Any, entries: Entries, filled: Mapping[Result, Rows], with_macros: bool) -> None:
        self.book, self.entries, self.with_macros = book, entries, with_macros
        about: Rows = [
            ["Format", parts.FORMAT_VERSION],
            ["Kind", parts.WORKBOOK if with_macros else parts.RESULTS_FILE],
            ["xldebt", xldebt.__version__],
            ["xlwings", metadata.version("xlwings")],
        ]
        self.filled = {**filled, results.ABOUT: results.ABOUT.fill(about)}
        self.computed = [group for group, record in results.RECORDS.items() if record in filled]
        if results.COVARIANCES in filled:
            self.computed += analyses.LEFT_BY_EVERY_RUN
        self.values = backstage.calculator(entries.rows, filled, self.computed, with_macros)
        self.defaults = Entries.defaults().rows
        self.projects = inputs.COMPARISON in self.computed
        self.sheets = visibility.in_order(sheets.SHEETS, self.projects, with_macros)
        self.shown = {
            sheet.name for sheet in self.sheets if visibility.is_shown(sheet, self.is_used, self.projects, with_macros)
        }
        self.styles = Styles(book)
        self.places: dict[Result, tables.Placed] = {}
        self.charts: list[tuple[Page, int, int, Chart, tuple[int, int]]] = []

    def page(self, name: str, widths: tuple[int, ...] = (160,), tab: str = "hidden") -> Page:
        title = visibility.DASHBOARD if name == visibility.dashboard(self.projects) else name
        page = Page(self.book, self.styles, title, widths, tab)
        if name not in self.shown:
            page.sheet.hide()
        if tab != "hidden":
            page.define(visibility.tab_of(name), 0, 0)
        return page

    def has(self, part: Field | Result) -> bool:
        """Whether an input or a table has anything in it."""
        if isinstance(part, Field):
            return self.entries.filled(part)
        return len(self.filled.get(part, ())) > part.header_rows

    def is_used(self, part: Field | Result) -> bool:
        """Whether it has anything but its default."""
        is_default = isinstance(part, Field) and self.entries.areas[part.key].rows == self.defaults[part.key]
        return self.has(part) and not is_default

    def sheet(self, sheet: Sheet) -> None:
        if sheet is sheets.FUNCTIONS:
            if self.with_macros:
                functions.write(self.page(sheet.name, functions.WIDTHS, sheet.tab))
            return
        page = self.page(sheet.name, _widths(sheet), sheet.tab)
        if sheet.one_page:
            page.sheet.fit_to_pages(1, 1)
        for part in sheet.parts:
            self.part(page, part, alone=len(sheet.parts) == 1)
        if isinstance(sheet.parts[0], parts.Links):  # which are not for print
            page.sheet.print_area(1, 0, page.row - 1, len(visibility.PORTFOLIO_STEPS))

    def part(self, page: Page, part: Any, alone: bool = False) -> None:
        """`alone` means that the sheet holds nothing else."""
        match part:
            case parts.Text(text, look, only_with_macros):
                if self.with_macros or not only_with_macros:
                    page.line(text, look)
            case parts.Headers(labels):
                page.headers(labels)
            case parts.Live():
                self.live(page, part)
            case parts.Metrics():
                self.metrics(page, part)
            case parts.Buttons(actions) if self.with_macros:
                page.buttons(actions)
            case parts.Links():
                self.links(page, part)
            case parts.Scalars():
                forms.scalars(page, part, self.entries, self.with_macros)
            case parts.InputTable():
                forms.table(page, part, self.entries, self.with_macros, self.idle_rows(part))
            case parts.Grid():
                forms.grid(page, part, self.entries)
            case parts.Result() if parts.in_format(part):
                charted = part.key in sheets.CHARTED
                self.places[part] = tables.result(page, part, self.filled.get(part), self.with_macros, alone, charted)
            case parts.Charts():
                self.reserve(page, part)
            case parts.Fold(within):
                input_parts = [inner for inner in within if not isinstance(inner, parts.Text)]
                page.folded = not any(self.has(field) for inner in input_parts for field in sheets.fields_of(inner))
                for inner in within:
                    self.part(page, inner)
                page.end_fold()

    def idle_rows(self, part: parts.InputTable) -> list[str]:
        """The labels of the macro model's figures that change nothing here, as with no foreign debt."""
        if part is not economy.MACRO_PARAMETERS:
            return []
        rows = range(1, len(self.entries.areas["index_name"].rows))
        are_prices = [self.values.step("is_prices", row) == 1 for row in rows if self.entries.value("index_name", row)]
        in_use = arguments_in_use(any(are_prices), not all(are_prices))
        return [parameter.label for parameter in PARAMETERS if parameter.argument not in in_use]

    def links(self, page: Page, part: parts.Links) -> None:
        """In a results file a sheet that is hidden stays so, and its step is no link."""
        page.put(0, "The steps, in order:", "note")
        for at, name in enumerate(part.sheets, 1):
            if self.with_macros or name in self.shown:
                target = f"internal:{visibility.tab_of(name)}"
                page.sheet.write_url(page.row, at, target, self.styles(part.look), f"{at} {name}", f"Go to {name}")
            else:
                page.put(at, f"{at} {name}", "note")
        page.advance(30)

    def formula(self, page: Page, column: int, formula: str, style: Any, on_a_copy: str) -> None:
        """A formula with its value. A copy of the Inputs sheet would show the original's figures, so it says so."""
        value = backstage.to_save(self.values.formula(formula))
        if page.name == _INPUTS_SHEET.name:
            formula = workings.unless_copied(formula, on_a_copy)
        page.sheet.write_formula(page.row, column, formula, style, value)

    def live(self, page: Page, part: parts.Live) -> None:
        """A line of text from a formula, which turns orange when it is a warning."""
        self.formula(page, 0, part.formula, self.styles(part.style), sentences.ON_A_COPY.get(part.key, ""))
        if part.named or page.name == analyses.title_of(part.key):
            page.define(f"status_{part.key}", page.row, 0)
        if calm := {"status": sentences.CALM_STATUSES, "verdict": sentences.CALM_VERDICTS}.get(part.style):
            alarm = "+".join(f'ISNUMBER(FIND("{words}",A{page.row + 1}))' for words in calm)
            page.look_when(f"{alarm}=0", {"font_color": WARNING, "bold": True}, page.row, 0)
        page.advance(HEIGHTS.get(part.style, ROW))

    def metrics(self, page: Page, part: parts.Metrics) -> None:
        page.gap()
        page.headers(["In the long run", "Symbol", "Value", "  Meaning", "", "", ""], left=(0, 1, 3))
        for metric in part.metrics:
            page.put(0, metric.label)
            page.put(1, metric.symbol)
            of_gdp = metric.of_gdp and self.values.step("of_gdp")  # now, for viewers that apply no conditions
            style = self.styles("figure", metric.of_gdp if of_gdp else metric.format, "right")
            self.formula(page, 2, workings.metric_formula(metric.key), style, workings.NOT_AVAILABLE)
            page.sheet.write_string(page.row, 3, metric.meaning, self.styles("note", indent=1))
            if metric.of_gdp:
                page.as_share_of_gdp(metric.of_gdp, page.row, 2)
            page.shorten_large(metric.format, page.row, 2)
            if of_gdp:
                page.look_when(f"{workings.OF_GDP}=0", {"num_format": metric.format}, page.row, 2)
            if part.named:
                page.define(f"metric_{metric.key}", page.row, 2)
            page.advance(22)
        page.gap()

    def reserve(self, page: Page, part: parts.Charts) -> None:
        """Charts are drawn last, when the places of all tables are known. A results file has no empty ones."""
        chosen = [chart for chart in part.charts if self.with_macros or charts.drawn_series(chart, self.filled)]
        width, height = part.size
        for first in range(0, len(chosen), 2):
            page.keep_together(height, 2 * width)
            pair = enumerate(chosen[first : first + 2])
            self.charts += [(page, page.row, side, chart, part.size) for side, chart in pair]
            for _ in range(height // ROW):
                page.advance()

    def build(self) -> None:
        for sheet in self.sheets:
            self.sheet(sheet)
        for page, row, side, chart, size in self.charts:
            place = {"x_offset": 2 + side * size[0], "y_offset": 4, "object_position": 2, "description": chart.title}
            chart = charts.of_gdp(chart) if self.values.step("of_gdp") else chart
            drawn = charts.build(self.book, chart, self.places, size, final=not self.with_macros)
            page.sheet.insert_chart(row, 0, drawn, place)
        about = self.places[results.ABOUT]
        about.page.define(parts.FORMAT_NAME, about.top + 1, 1)
        about.page.define(parts.KIND_NAME, about.top + 2, 1)
        position = 1 + list(self.book.sheetnames).index(_INPUTS_SHEET.name)
        backstage.write_workings(self.page("Workings"), self.values, self.entries.rows, self.computed, position)
        backstage.write_basis(self.page("Basis"), self.entries.rows, self.computed)
        for name, formula in lambdas.definitions().items():
            self.book.define_name(name, formula)
        if self.with_macros:
            backstage.write_configuration(self.page(CONFIG_SHEET, (260,)))
            self.book.add_vba_project(io.BytesIO(vba_project(addin=False)), is_stream=True)
            self.book.set_vba_name(WORKBOOK_CODE_NAME)
            for number, worksheet in enumerate(self.book.worksheets(), 1):
                worksheet.set_vba_name(f"Sheet{number}")


def build(entries: Entries, filled: Mapping[Result, Rows], with_macros: bool) -> bytes:
    """The .xlsm workbook or the .xlsx results file. The `filled` tables must have been computed from `entries`."""
    content = io.BytesIO()
    options = {"in_memory": True, "remove_timezone": True, "date_1904": entries.dates_from_1904}
    book = xlsxwriter.Workbook(content, options)
    book.set_properties({"title": "xldebt", "comments": f"Made by xldebt {xldebt.__version__}"})
    book.set_size(2800, 1700)
    book.set_tab_ratio(85)
    _Builder(book, entries, filled, with_macros).build()
    book.close()
    return content.getvalue()
