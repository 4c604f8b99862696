"""Reads and writes the named cells of an open workbook, in whole blocks.

Calls to Excel are slow, so whatever it has told once is remembered: a `LiveBook` lasts for one click.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from functools import cached_property
from pathlib import Path
from typing import Any

from xldebt import Note, XldebtError
from xldebt.notes import warning
from xldebt_workbook.layout import axes, basis, results, sheets, visibility
from xldebt_workbook.layout.parts import INPUT_FILL, INPUT_INK, Result, Rows
from xldebt_workbook.layout.sentences import UNFINISHED
from xldebt_workbook.live import platforms
from xldebt_workbook.live.platforms import LiveSheet
from xldebt_workbook.reading.cells import Place, check_format, far_corner, is_lost, locate, parse_reference

_ROW_POINTS, _COLUMN_CHARACTERS = 15, 15
_PADDED_UP_TO = 10_000  # cells; a larger table is cleared and then written, and a smaller one padded with blanks
_READ_WHOLE_UP_TO = 5000  # cells; a larger block is first cut to what is used


class LiveBook:
    """A workbook that is open in Excel: a `Source` that can also be written. `book` is xlwings' object for it."""

    def __init__(self, book: Any) -> None:
        self.book, self.app, self.label = book, book.app, book.name
        self._names, self._all_sheets = book.names, book.sheets
        #: What to tell the user of things that fell short, but stopped nothing.
        self.remarks: list[Note] = []
        self.forget()

    def forget(self) -> None:
        """Ask Excel anew for whatever it has told."""
        self._sheets: dict[str, LiveSheet] = {}
        self._places: dict[str, Place | None] = {}
        self._originals = set[str]()
        self._all_names: dict[str, Any] = {}

    @contextmanager
    def remarking(self, remark: Note) -> Iterator[None]:
        """For what is only a matter of looks, and so must not cost a run."""
        try:
            yield
        except Exception:  # Excel's refusals have no common type
            if remark not in self.remarks:
                self.remarks.append(remark)

    @cached_property
    def dates_from_1904(self) -> bool:
        return platforms.dates_from_1904(self.book)

    @cached_property
    def _format(self) -> int:
        return check_format(self)

    @cached_property
    def folder(self) -> Path | None:
        """None for a workbook that is not saved on a disk."""
        with suppress(Exception):  # xlwings raises when it cannot map a OneDrive address to a folder
            path = Path(self.book.fullname)
            return path.parent if path.is_absolute() and path.parent.is_dir() else None
        return None

    def _sheet(self, name: str) -> LiveSheet:
        if name not in self._sheets:
            self._sheets[name] = LiveSheet(name, self._all_sheets[name], self.app.engine.impl)
        return self._sheets[name]

    def _range(self, place: Place) -> Any:
        return self._sheet(place.sheet).range(place)

    def place(self, name: str) -> Place | None:
        """The cells that the workbook calls by this name. None if it has no such name, or they were deleted."""
        if name not in self._places:
            self._places[name] = self._find(name)
        return self._places[name]

    def _find(self, name: str) -> Place | None:
        try:
            defined = self._names[name]
            reference = defined.refers_to
        except Exception:  # Excel's refusals have no common type, so it is asked which one this was
            if name in self._names:
                raise
            return None
        if self._belongs_to_a_copy(defined, parse_reference(reference)):
            defined = self._names_by_full_name().get(name)
            reference = "#REF!" if defined is None else defined.refers_to
        return _place_of(defined, reference)

    def _belongs_to_a_copy(self, defined: Any, place: Place | None) -> bool:
        """A copied sheet gets names of its own, which Excel offers before the workbook's.

        A sheet on which one of the workbook's names has been found is an original, so Excel need not be asked again.
        """
        if place and place.sheet in self._originals:
            return False
        if "!" in defined.name:
            return True
        if place:
            self._originals.add(place.sheet)
        return False

    def _names_by_full_name(self) -> dict[str, Any]:
        """A sheet's own names start with the sheet's, as in Copy!in_growth. This asks Excel for every name."""
        self._all_names = self._all_names or {defined.name: defined for defined in self._names}
        return self._all_names

    def place_on_a_copy(self, name: str) -> Place | None:
        copies = (defined for full, defined in self._names_by_full_name().items() if full.endswith(f"!{name}"))
        return next(filter(None, (_place_of(defined, defined.refers_to) for defined in copies)), None)

    def values(self, sheet: str, places: Sequence[Place]) -> Rows:
        """The sheet's rows from A1, as far as these places reach."""
        rows, columns = far_corner(places)
        if rows * columns > _READ_WHOLE_UP_TO:
            rows, columns = map(min, (rows, columns), self._sheet(sheet).last_used())
        return self._sheet(sheet).read(Place(sheet, 1, 1, rows, columns))

    def require_shapes(self, tables: Iterable[Result]) -> None:
        """Refuse a table whose charts or formats would be on the wrong cells."""
        for table in tables:
            place = locate(self, table.name)
            longer = table.key in sheets.CHARTED and place.height != table.header_rows + table.rows
            if longer or (table.columns and place.width != table.width):
                raise XldebtError(_reshaped(place))

    def writable(self, sizes: Mapping[str, tuple[int, int]]) -> dict[str, Place]:
        """The places of these names, once it is sure that each can take so many rows and columns."""
        places = {name: locate(self, name) for name in sizes}
        for sheet in dict.fromkeys(place.sheet for place in places.values()):
            self._sheet(sheet).require_writable()
        for name, (height, width) in sizes.items():
            if height > places[name].height or width > places[name].width:
                raise XldebtError(_reshaped(places[name]))
        return places

    def write(self, place: Place, rows: Rows) -> None:
        """Replace all that is in a place."""
        height, width = place.height, place.width
        if height * width > _PADDED_UP_TO:
            self._range(place).clear_contents()
            height, width = size_of(rows)
        if height and width:
            blank_rows: Rows = [[]] * (height - len(rows))
            padded = [[*row, *[None] * (width - len(row))] for row in [*rows, *blank_rows]]
            self._sheet(place.sheet).write(place._replace(height=height, width=width), padded)

    def restyle_as_input(self, place: Place) -> None:
        """A date or currency format left from an earlier list would change what is read back."""
        cells = self._range(place)
        cells.clear_formats()
        cells.color, cells.font.color = INPUT_FILL, INPUT_INK

    def show_rows(self, place: Place, used: int, head: int = 0) -> None:
        """Show the first `used` rows, and hide the rest by giving them size 0, which works on Mac too.

        The first `head` rows keep their height.
        """
        for top, height, size in ((head, used - head, _ROW_POINTS), (used, place.height - used, 0)):
            if height:
                self._range(place._replace(top=place.top + top, height=height)).row_height = size

    def _fit(self, table: Result, place: Place, rows: Rows) -> None:
        """Show the rows and columns that are used, and hide the rest."""
        if table.flexes:
            self.show_rows(place, len(rows), table.header_rows)
        if table.hides_spare:
            fixed, used = len(table.columns), len(rows[0])
            for left, width, size in (
                (fixed, used - fixed, _COLUMN_CHARACTERS),
                (used, place.width - used, 0),
            ):
                if width:
                    self._range(place._replace(left=place.left + left, width=width)).column_width = size
        rows_shown, columns_shown = table.optional_shown(rows)
        for at, shown in rows_shown.items():
            if at < place.height:
                self._range(place._replace(top=place.top + at, height=1)).row_height = _ROW_POINTS if shown else 0
        for at, shown in columns_shown.items():
            self._range(place._replace(left=place.left + at, width=1)).column_width = _COLUMN_CHARACTERS if shown else 0

    def built_as(self, name: str) -> LiveSheet | None:
        """The sheet that xldebt built under this name, whatever it is called now. None if it was deleted.

        Its first cell has a name for this purpose. But that cell may have been deleted, so any other name will do.
        """
        others = (defined for defined, sheet in sheets.SHEET_OF.items() if sheet.name == name)
        place = next(filter(None, map(self.place, [visibility.tab_of(name), *others])), None)
        return place and self._sheet(place.sheet)

    def tab(self, name: str) -> LiveSheet | None:
        """The same, but None in format 1, where no button shows sheets or fits axes."""
        return self.built_as(name) if self._format > 1 else None

    def _fit_axes(self, tables: Mapping[Result, Rows]) -> None:
        """An end that suited the last run's figures could cut off the new ones."""
        for sheet, chart in sheets.CHARTS:
            changes = axes.to_refit(chart, tables) if chart.table in tables else {}
            if changes and (tab := self.tab(sheet.name)):
                with self.remarking(_axes_not_fitted(chart.title, tab.name)):
                    tab.set_axes(chart.title, changes, built=sum(home is sheet for home, _ in sheets.CHARTS))

    def publish(self, tables: Mapping[Result, Rows], copies: Mapping[str, Rows] | None = None) -> None:
        """Write results, and by group the copies of their inputs.

        The run records say "unfinished" until all else is written, so a failure leaves nothing that looks current.
        """
        blocks = {table.name: rows for table, rows in tables.items()}
        blocks |= {basis.name_of(group): rows for group, rows in (copies or {}).items()}
        places = self.writable({name: size_of(rows) for name, rows in blocks.items()})
        self.require_shapes(tables)
        records = [table.name for table in results.RECORDS.values() if table in tables]
        with self.quiet():
            for name in records:
                title = blocks[name][0][0]
                self.write(places[name], [[title, UNFINISHED]])
            for table, rows in tables.items():
                with self.remarking(_rows_not_fitted(places[table.name].sheet)):
                    self._fit(table, places[table.name], rows)
            self._fit_axes(tables)
            others = [name for name in blocks if name not in records]
            for name in (*others, *records):
                self.write(places[name], blocks[name])

    @contextmanager
    def quiet(self) -> Iterator[None]:
        """No redrawing or recalculating between writes."""
        app = self.app
        calculation, updating = app.calculation, app.screen_updating
        try:
            app.screen_updating, app.calculation = False, "manual"
            yield
        finally:
            app.calculation, app.screen_updating = calculation, updating
            if calculation == "manual":
                app.calculate()

    def calculate_if_manual(self) -> None:
        if self.app.calculation == "manual":
            self.app.calculate()


def _place_of(name: Any, reference: str) -> Place | None:
    if is_lost(reference):
        return None
    if place := parse_reference(reference):
        return place
    cells = name.refers_to_range  # slower, but it does not depend on the reference style
    return Place(cells.sheet.name, cells.row, cells.column, *cells.shape)


def size_of(rows: Rows) -> tuple[int, int]:
    return len(rows), max(map(len, rows), default=0)


def _axes_not_fitted(chart: str, sheet: str) -> Note:
    return warning(
        "axes_not_fitted",
        f"The results are written, but the chart '{chart}' on {sheet} may cut them off, because its axes could not "
        "be fitted.",
        "If you have deleted an axis or renamed the chart, put that back.",
    )


def _rows_not_fitted(sheet: str) -> Note:
    return warning(
        "rows_not_fitted",
        f"The results are written, but Excel would not show or hide rows or columns on {sheet}.",
        "Unhide them all, or some results may be out of sight.",
    )


def _reshaped(place: Place) -> str:
    return (
        f"The table that starts on {place.cell()} has lost or gained rows or columns. Undo that, or run "
        "'xldebt upgrade' on the workbook to get one that is whole."
    )
