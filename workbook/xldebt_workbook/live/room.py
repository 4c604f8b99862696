"""Whether a workbook can take a run's results, after whatever its user has done to their cells.

All that would stop them from being written is refused before the run. What is left afterwards costs a remark.
"""

from __future__ import annotations

from collections.abc import Sequence

from xldebt import XldebtError
from xldebt.notes import warning
from xldebt.tabular.words import listed
from xldebt_workbook.layout import basis, results, sheets
from xldebt_workbook.layout.analyses import ANALYSES, LEFT_BY_EVERY_RUN, title_of
from xldebt_workbook.layout.parts import Result
from xldebt_workbook.live.open_workbook import LiveBook
from xldebt_workbook.old_formats import fitting
from xldebt_workbook.reading.cells import deleted
from xldebt_workbook.reports.outcome import Tables

_MEND = "Run 'xldebt upgrade' on the workbook to get one that is whole."


def _tables_on(names: Sequence[str], version: int) -> list[Result]:
    tables = (table for table in sheets.TABLES if sheets.SHEET_OF[table.name].name in names and not table.carried)
    return list(fitting.fitted({table: [] for table in tables}, version))


def require(book: LiveBook, groups: Sequence[str], version: int, pressed: str | None = None) -> None:
    """Refuse these analyses if their results could not be written.

    Any table may have been deleted, but for those that say whether results are up to date. And an analysis whose
    own button was `pressed` needs its own sheet.
    """
    on_its_sheet = _tables_on([title_of(pressed)], version) if pressed else []
    if on_its_sheet and not any(book.place(table.name) for table in on_its_sheet):
        raise XldebtError(deleted(on_its_sheet[0].name))
    shown = _tables_on([name for group in groups for name in (title_of(group), *ANALYSES[group].also_on)], version)
    needed = [*(results.RECORDS[group] for group in groups), *_tables_on([sheets.STORED.name], version)]
    copied = [*groups, *(group for group, since in LEFT_BY_EVERY_RUN.items() if since <= version)]
    tables = [*needed, *(table for table in shown if book.place(table.name))]
    book.writable(dict.fromkeys([*(table.name for table in tables), *map(basis.name_of, copied)], (1, 1)))
    book.require_shapes(tables)


def _is_missed(book: LiveBook, table: Result) -> bool:
    """Whether its sheet is still there, or a sheet with a chart that draws it."""
    drawing = (
        sheet for sheet, chart in sheets.CHARTS if any(table == (line.table or chart.table) for line in chart.series)
    )
    return any(book.built_as(sheet.name) for sheet in (sheets.SHEET_OF[table.name], *drawing))


def fitted(book: LiveBook, tables: Tables) -> Tables:
    """As much of the tables as there are cells for. A table that is cut short says so in its last row."""
    written, missed = {}, {}
    for table, rows in tables.items():
        if place := book.place(table.name):
            if len(rows) > place.height:
                said = f"The table that starts on {place.cell()} has lost rows, so it is cut short."
                book.remarks.append(warning("table_cut_short", said, _MEND))
                rows = [*rows[: place.height - 1], [f"Cut short, because rows of this table were deleted. {_MEND}"]]
            written[table] = rows
        elif _is_missed(book, table):
            missed[table.name] = sheets.SHEET_OF[table.name].name
    if missed:
        said = (
            f"Some results are in no table or chart, because their cells have been deleted: {listed(missed)}, which "
            f"stood on {listed(dict.fromkeys(missed.values()))}."
        )
        book.remarks.append(warning("tables_deleted", said, _MEND))
    return written
