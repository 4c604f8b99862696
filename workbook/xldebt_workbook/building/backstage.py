"""The hidden sheets: the formulas' workings, the inputs that results rest on, and xlwings' settings."""

from __future__ import annotations

import re
from collections.abc import Collection, Mapping
from datetime import date, time, timedelta
from typing import Any

from openpyxl.utils.datetime import to_excel
from xlsxwriter.utility import xl_col_to_name, xl_range, xl_rowcol_to_cell

from xldebt_workbook.building.calculator import Calculator, CellError
from xldebt_workbook.building.page import Page
from xldebt_workbook.layout import analyses, basis, workings
from xldebt_workbook.layout.parts import TEXT, InputTable, Result, Rows, Scalars, cell_at
from xldebt_workbook.layout.sheets import FIELDS, PART_OF, TABLES
from xldebt_workbook.macros.project import CONFIG_ROWS

_FIRST_ROW_STEP = 4 + len(analyses.GROUPS)  # the column


class _EmptyText(str):
    """XlsxWriter saves a formula whose value equals "" as having no value. This is empty, but does not equal it."""

    def __eq__(self, other: object) -> bool:
        return False

    __hash__ = str.__hash__


def to_save(value: Any) -> Any:
    """A calculated value, as XlsxWriter takes it."""
    if isinstance(value, CellError):
        return str(value)
    return _EmptyText() if value == "" else value


def _stale(group: str, entries: Mapping[str, Rows], computed: Collection[str]) -> list[int]:
    """What `basis.changed_formulas` give in a new file: a group has a copy of its inputs only if it was computed."""
    return [int(group not in computed and bool(entries[field.key])) for field in basis.fields_of(group)]


def calculator(
    entries: Mapping[str, Rows], filled: Mapping[Result, Rows], computed: Collection[str], with_macros: bool
) -> Calculator:
    """For the formulas of a new file with these inputs and tables, in which these groups were computed."""

    def typed(key: str, row: int) -> Any:
        value = cell_at(entries[key], row, 0)
        return to_excel(value) if isinstance(value, date | time | timedelta) else value

    cells: dict[str, Any] = {f"w_changed_{group}": sum(_stale(group, entries, computed)) for group in analyses.GROUPS}
    for key, field in FIELDS.items():
        if isinstance(PART_OF[key], Scalars):
            cells[field.name] = typed(key, 0)
        elif isinstance(PART_OF[key], InputTable):
            cells[field.name] = [typed(key, row) for row in range(len(entries[key]))]
    for table in (table for table in TABLES if table.rows < workings.ROWS):
        rows, height = filled.get(table, []), table.header_rows + table.rows
        cells[table.name] = [[cell_at(rows, row, at) for at in range(table.width)] for row in range(height)]
    return Calculator(workings.steps(), cells, workings.ROWS if with_macros else workings.rows_for_results(entries))


def write_workings(
    page: Page, values: Calculator, entries: Mapping[str, Rows], computed: Collection[str], inputs_sheet: int
) -> None:
    """Every step, with its value. `inputs_sheet` is the position of the Inputs sheet, from 1."""
    steps = workings.steps()
    row_steps = [name for name, step in steps.items() if step.per_row]
    columns = {name: at for at, name in enumerate(row_steps, _FIRST_ROW_STEP)}

    def rendered(formula: str, per_row: bool = False) -> str:
        """With each step's cell. In a formula that every row has, {row} stands for the row's number."""

        def reference(placeholder: re.Match[str]) -> str:
            name = placeholder[1]
            return f"{xl_col_to_name(columns[name])}{{row}}" if per_row and name in columns else f"w_{name}"

        return "=" + re.sub(r"\{(\w+)\}", reference, formula)

    groups = analyses.GROUPS
    page.headers(["Step", "Value", "", *(f"changed: {group}" for group in groups), "", *columns])
    singles = {name: (rendered(step.formula), values.step(name)) for name, step in steps.items() if not step.per_row}
    singles["inputs_sheet"] = workings.INPUTS_SHEET, inputs_sheet
    for column, group in enumerate(groups, 3):
        stale = _stale(group, entries, computed)
        for row, (formula, value) in enumerate(zip(basis.changed_formulas(group), stale, strict=True), 1):
            page.sheet.write_array_formula(row, column, row, column, formula, None, value)
        singles[f"changed_{group}"] = f"=SUM({xl_range(1, column, len(stale), column)})", sum(stale)
    for row, (name, (formula, value)) in enumerate(singles.items(), 1):
        page.sheet.write_string(row, 0, name)
        page.sheet.write_formula(row, 1, formula, None, to_save(value))
        page.define(f"w_{name}", row, 1)
    for name, column in columns.items():
        page.define(f"w_{name}", 1, column, values.rows)
        pattern = rendered(steps[name].formula, per_row=True)
        for row in range(1, values.rows + 1):
            if name == "position":
                page.sheet.write_number(row, column, row)
            else:
                above = f"+{xl_rowcol_to_cell(row - 1, column)}" if name == "ordinal" and row > 1 else ""
                formula = pattern.replace("{row}", str(row + 1)) + above
                page.sheet.write_formula(row, column, formula, None, to_save(values.step(name, row)))


def write_basis(page: Page, entries: Mapping[str, Rows], computed: Collection[str]) -> None:
    """A zone for each group of results, with a copy of its inputs if it was computed."""
    for at, group in enumerate(analyses.GROUPS):
        left = at * basis.ZONE_COLUMNS
        page.define(basis.name_of(group), 0, left, basis.ZONE_ROWS, basis.ZONE_COLUMNS)
        for row, cells in enumerate(basis.copy(group, entries) if group in computed else ()):
            page.row = row
            for column, value in enumerate(cells, left):
                if value is not None:
                    page.put(column, value)


def write_configuration(page: Page) -> None:
    """The settings that xlwings' macros read from the workbook."""
    for setting in CONFIG_ROWS:
        for column, text in enumerate(setting):
            page.put(column, text, shown_as=TEXT)
        page.advance()
