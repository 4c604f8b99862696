"""A saved workbook, read with openpyxl. It is never written that way, which would lose its charts."""

from __future__ import annotations

import io
import warnings
import zipfile
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from openpyxl.utils.datetime import CALENDAR_MAC_1904

from xldebt import XldebtError
from xldebt.tabular.disk import read_limited
from xldebt.tabular.xlsx import open_xlsx, rows_of_cells
from xldebt_workbook.layout.parts import Rows
from xldebt_workbook.layout.sheets import FIELDS
from xldebt_workbook.reading.cells import (
    Place,
    far_corner,
    holds_results_only,
    is_lost,
    parse_reference,
)

_INPUTS = {field.name for field in FIELDS.values()}


class SavedBook:
    """A `Source`. The file is read once, into memory."""

    def __init__(self, path: Path, content: bytes | None = None) -> None:
        self.label, self.folder, self.content = path.name, path.parent, content or read_limited(path)
        with self._reading(), zipfile.ZipFile(io.BytesIO(self.content)) as package:
            self.part_names = package.namelist()
            self._book = open_xlsx(self.content, self.label, saved_values=False)
        self.sheet_names, self.defined_names = list(self._book.sheetnames), list(self._book.defined_names)
        self.dates_from_1904: bool = self._book.epoch == CALENDAR_MAC_1904
        self._calculated: Any = None
        #: The formulas met among the named cells, by cell. Their saved values are what is read.
        self.formulas: dict[str, str] = {}

    @contextmanager
    def _reading(self) -> Iterator[None]:
        try:
            with warnings.catch_warnings(action="ignore"):  # about extensions, which are not read
                yield
        except XldebtError:
            raise
        except Exception as error:  # a damaged workbook fails anywhere within openpyxl
            raise XldebtError(
                f"{self.label} cannot be read as an .xlsm or .xlsx workbook ({error}). It may be damaged, have "
                "a password or be of another format."
            ) from None

    def place(self, name: str) -> Place | None:
        defined = self._book.defined_names.get(name)
        if defined is None or is_lost(reference := defined.attr_text or "#REF!"):
            return None
        place = parse_reference(reference)
        if place is None and name in _INPUTS:  # it would count as a blank
            raise XldebtError(
                f"The name {name} stands for {reference}, and not for one block of cells. If that is a Table, convert "
                "it to a range (Table Design tab). Otherwise point the name at its cells (Formulas, Name Manager)."
            )
        return place if place and place.sheet in self._book.sheetnames else None

    def place_on_a_copy(self, name: str) -> Place | None:
        copies = (sheet.defined_names[name] for sheet in self._book.worksheets if name in sheet.defined_names)
        return next(filter(None, (parse_reference(copy.attr_text) for copy in copies)), None)

    def cells(self, sheet: str, last_row: int | None = None, book: Any = None) -> Iterator[Sequence[Any]]:
        """openpyxl's cells, row by row from A1."""
        with self._reading():
            for number, row in enumerate(rows_of_cells((book or self._book)[sheet]), 1):
                if last_row is not None and number > last_row:
                    return
                yield row

    def values(self, sheet: str, places: Sequence[Place]) -> Rows:
        last_row, last_column = far_corner(places)
        rows: Rows = []
        formulas = {}
        for top, cells in enumerate(self.cells(sheet, last_row), 1):
            rows.append([cell.value for cell in cells[:last_column]])
            for left, cell in enumerate(cells[:last_column], 1):
                if cell.data_type == "f" and any(place.holds(top, left) for place in places):
                    formulas[top, left] = str(getattr(cell.value, "text", cell.value))
        if formulas:
            self._put_saved_values(sheet, rows, formulas)
        return rows

    def _put_saved_values(self, sheet: str, rows: Rows, formulas: dict[tuple[int, int], str]) -> None:
        self._calculated = self._calculated or open_xlsx(self.content, self.label, saved_values=True)
        saved = list(self.cells(sheet, len(rows), self._calculated))
        for (top, left), formula in formulas.items():
            cell, where = saved[top - 1][left - 1], Place(sheet, top, left).cell()
            if cell.value is None and cell.data_type != "str":
                raise XldebtError(
                    f"On {where}: the formula {formula} has no saved value. Open the workbook in Excel and save it."
                )
            rows[top - 1][left - 1], self.formulas[where] = cell.value, formula


def is_results_file(path: Path) -> bool:
    """Whether this is the output of an earlier run, which `-o` may replace without being forced."""
    try:
        return path.is_file() and holds_results_only(SavedBook(path))
    except XldebtError:
        return False
