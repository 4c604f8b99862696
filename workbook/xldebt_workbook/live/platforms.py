"""Moves blocks of cells to and from Excel, on Windows (COM) and on Mac (AppleScript).

Each call to Excel is slow, and xlwings' `Range.value` makes about a hundred. Here a block takes two: one for
its address, and one for its values.
"""

from __future__ import annotations

import sys
from collections.abc import Iterator, Mapping
from contextlib import ExitStack
from datetime import datetime
from decimal import Decimal
from typing import Any

from xldebt import XldebtError
from xldebt_udfs.cells import COM_ERRORS
from xldebt_workbook.layout.parts import Rows
from xldebt_workbook.reading.cells import Place, column_letters, parse_reference

ON_MAC = sys.platform == "darwin"

_CELLS_A_CALL = 500_000  # Excel for Mac cannot send much more at once
_LAST_DATE = 2958465  # 31 December 9999, as Excel counts days
_AXES, _PRIMARY = {"category_axis": 1, "value_axis": 2}, 1  # as COM numbers them
_ENDS = {"minimum_scale": "MinimumScale", "maximum_scale": "MaximumScale"}


def dates_from_1904(book: Any) -> bool:
    """Whether an xlwings book has the 1904 date system. Dates are converted on their way, but plain numbers not."""
    return bool(book.api.date_1904.get() if ON_MAC else book.api.Date1904)


def _is_filtered(table: Any) -> bool:
    """A Table has a filter of its own, which its sheet does not always report."""
    if not table.show_autofilter:
        return False
    if not ON_MAC:
        return bool(table.api.AutoFilter.FilterMode)
    filters = table.api.autofilter_object.filters
    return any(filters[column].filter_on.get() for column in range(1, table.range.shape[1] + 1))


def _filtered_table(tables: Any) -> str | None:
    """The name of the first."""
    return next((table.name for table in map(tables, range(1, len(tables) + 1)) if _is_filtered(table)), None)


class LiveSheet:
    """One sheet of an open workbook. `engine` is xlwings' converter of values for this system."""

    def __init__(self, name: str, sheet: Any, engine: Any) -> None:
        self.name, self.sheet, self._engine = name, sheet, engine
        self._is_writable = False
        self._ranges: dict[Place, Any] = {}

    def range(self, place: Place) -> Any:
        """xlwings' range for a place."""
        if place not in self._ranges:
            right, bottom = column_letters(place.left + place.width - 1), place.top + place.height - 1
            self._ranges[place] = self.sheet.range(f"{column_letters(place.left)}{place.top}:{right}{bottom}")
        return self._ranges[place]

    def last_used(self) -> tuple[int, int]:
        """The row and column beyond which the sheet is empty."""
        used = self.sheet.used_range
        if place := parse_reference(f"sheet!{used.address}"):
            return place.top + place.height - 1, place.left + place.width - 1
        return used.last_cell.row, used.last_cell.column  # the address is of whole rows or columns

    def require_writable(self) -> None:
        """Refuse a protected sheet, and a filtered one, where Excel would spread a block over the wrong rows."""
        if self._is_writable:
            return
        api = self.sheet.api
        if api.protect_contents.get() if ON_MAC else api.ProtectContents:
            raise XldebtError(f"The sheet {self.name} is protected. Unprotect it (Review tab) and try again.")
        if api.filter_mode.get() if ON_MAC else api.FilterMode:
            raise XldebtError(f"The sheet {self.name} is filtered. Clear the filter (Data tab) and try again.")
        if table := _filtered_table(self.sheet.impl.tables):
            raise XldebtError(
                f"The Table {table} on the sheet {self.name} is filtered. Click in it, clear the filter "
                "(Data tab) and try again."
            )
        self._is_writable = True

    def set_axes(self, chart_name: str, ends: Mapping[tuple[str, str], float | None], built: int) -> None:
        """`ends` is by xlwings' names for an axis and its end. It raises if one cannot be set, once the rest are.

        A chart that is missing has been deleted, and needs nothing, if the sheet has fewer than it was `built` with.
        """
        charts = self.sheet.charts
        try:
            chart = charts[chart_name]
        except KeyError:
            if len(charts) < built:
                return
            raise
        with ExitStack() as settings:  # which runs every callback, even after one has raised
            for (axis, end), value in ends.items():
                settings.callback(_set_end, chart, axis, end, value)

    def write(self, place: Place, rows: Rows) -> None:
        """Fill a place with rows of its very size. Text stays text."""

        def prepared(value: Any) -> Any:
            # Excel reads what is assigned as if it were typed, unless it starts with an apostrophe.
            return self._engine.prepare_xl_data_element(f"'{value}" if isinstance(value, str) and value else value, {})

        for band in _bands(place):
            first = band.top - place.top
            self.range(band).raw_value = [list(map(prepared, row)) for row in rows[first : first + band.height]]

    def read(self, place: Place) -> Rows:
        """A place's values: None for a blank, and an error as its text."""
        rows = [row for band in _bands(place) for row in self._values(band)]
        return list(self._engine.clean_value_data(rows, datetime, None, None, True))

    def _values(self, place: Place) -> Rows:
        cells = self.range(place)
        try:
            rows = _as_rows(cells.raw_value, place)
        except XldebtError:
            raise
        except Exception:  # one cell that is formatted as a date, but holds no possible date, fails the whole block
            rows = self._around_impossible_dates(place, _unformatted(cells, place))
        if ON_MAC:  # an error has no value there, only its text
            texts = _as_rows(cells.api.string_value.get(), place)
            blanks = self._engine.clean_value_data(rows, datetime, None, None, True)
            return [list(map(_value_or_error, *pair)) for pair in zip(blanks, texts, strict=True)]
        if any(type(value) is Decimal for row in rows for value in row):  # currency comes rounded to four decimals
            pairs = zip(rows, _unformatted(cells, place), strict=True)
            rows = [[exact if type(x) is Decimal else x for x, exact in zip(*pair, strict=True)] for pair in pairs]
        return [[self._named_error(x) if type(x) is int and x in COM_ERRORS else x for x in row] for row in rows]

    def _named_error(self, code: int) -> str:
        """xlwings names only the older errors."""
        ((text,),) = self._engine.clean_value_data([[code]], datetime, None, None, True)
        return text if isinstance(text, str) else "#ERROR"

    def _around_impossible_dates(self, place: Place, numbers: Rows) -> Rows:
        """Halve a block until its parts can be read. An impossible date is given as the number that was typed.

        `numbers` is the block with dates as day counts, which is all there is to know where no cell can be a date.
        """
        if not any(type(value) is float and 0 <= value <= _LAST_DATE for row in numbers for value in row):
            return numbers
        try:
            return _as_rows(self.range(place).raw_value, place)
        except Exception as error:
            if place.height == place.width == 1:
                raise XldebtError(f"Excel cannot hand over {place.cell()}. Type its date again.") from error
        read = self._around_impossible_dates
        if half := place.width // 2:
            left = read(place._replace(width=half), [row[:half] for row in numbers])
            rest = place._replace(left=place.left + half, width=place.width - half)
            return [a + b for a, b in zip(left, read(rest, [row[half:] for row in numbers]), strict=True)]
        half = place.height // 2
        rest = place._replace(top=place.top + half, height=place.height - half)
        return read(place._replace(height=half), numbers[:half]) + read(rest, numbers[half:])


def _set_end(chart: Any, axis: str, end: str, value: float | None) -> None:
    """None leaves the end to Excel."""
    if ON_MAC:
        setattr(getattr(chart, axis), end, value)
    else:
        setting = (f"{_ENDS[end]}IsAuto", True) if value is None else (_ENDS[end], value)
        setattr(chart.api[1].Axes(_AXES[axis], _PRIMARY), *setting)


def _bands(place: Place) -> Iterator[Place]:
    """A place cut into runs of rows that each fit one call."""
    step = max(_CELLS_A_CALL // place.width, 1)
    for first in range(0, place.height, step):
        yield place._replace(top=place.top + first, height=min(step, place.height - first))


def _as_rows(values: Any, place: Place) -> Rows:
    """Both systems give one cell as a value, and AppleScript gives one row as a flat list."""
    rows = values if isinstance(values, list | tuple) else [values]
    rows = rows if isinstance(rows[0], list | tuple) else [rows]
    if len(rows) != place.height or any(len(row) != place.width for row in rows):
        # Some builds of Excel for Mac drop error cells, which would shift the rest.
        raise XldebtError(f"Excel could not hand over the sheet {place.sheet}. Clear any cells with errors on it.")
    return [list(row) for row in rows]


def _unformatted(cells: Any, place: Place) -> Rows:
    """The values whatever their format: dates as day counts, and currency unrounded."""
    return _as_rows(cells.api.value2.get() if ON_MAC else cells.api.Value2, place)


def _value_or_error(value: Any, text: Any) -> Any:
    return text if value is None and str(text).startswith("#") else value
