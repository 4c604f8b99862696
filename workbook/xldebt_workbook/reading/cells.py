"""Named cells, wherever they stand now, read with one block for each sheet."""

from __future__ import annotations

import math
import re
from collections.abc import Iterable, Sequence
from itertools import chain
from pathlib import Path
from typing import Any, NamedTuple, Protocol

from xldebt import XldebtError, values
from xldebt_workbook.layout import basis
from xldebt_workbook.layout.analyses import GROUPS
from xldebt_workbook.layout.parts import FORMAT_NAME, FORMAT_VERSION, KIND_NAME, RESULTS_FILE, Rows
from xldebt_workbook.layout.sheets import FIELDS, RECORD, SHEET_OF

_REFERENCE = re.compile(r"=?(?:'((?:[^']|'')+)'|([^'!]+))!\$([A-Z]+)\$(\d+)(?::\$([A-Z]+)\$(\d+))?")
# What is left of a name: #REF!$C$4 without its sheet, Inputs!#REF! without its cells, [1]Inputs!$C$4 once the sheet
# has been moved to another workbook. The word after the # may be in the user's language.
_LOST = re.compile(r"(?:^=?|!)#|^=?'#REF!?'!|\].*!")

_OTHER_HOMES = {FORMAT_NAME: RECORD.name, KIND_NAME: RECORD.name} | {basis.name_of(group): "Basis" for group in GROUPS}


class Place(NamedTuple):
    """A block of cells. Rows and columns count from 1."""

    sheet: str
    top: int
    left: int
    height: int = 1
    width: int = 1

    def holds(self, row: int, column: int) -> bool:
        return 0 <= row - self.top < self.height and 0 <= column - self.left < self.width

    def cell(self, row: int = 0, column: int = 0) -> str:
        """For a message: the cell so many rows and columns from the block's corner."""
        return f"sheet {self.sheet}, cell {column_letters(self.left + column)}{self.top + row}"


class Area(NamedTuple):
    """A name's values, without the blanks at the end of each row and the blank rows at its end."""

    rows: Rows
    place: Place | str  # or, for a value that is not from a cell, what to call it

    def where(self, row: int = 0, column: int = 0) -> str:
        return self.place if isinstance(self.place, str) else self.place.cell(row, column)


class Source(Protocol):
    """An open workbook."""

    label: str

    @property
    def folder(self) -> Path | None: ...

    @property
    def dates_from_1904(self) -> bool:
        """Whether the workbook counts days from 1904, and not from 1900."""

    def place(self, name: str) -> Place | None: ...

    def place_on_a_copy(self, name: str) -> Place | None:
        """A copy of a sheet has names of its own, like the original's. These are the cells of one."""

    def values(self, sheet: str, places: Sequence[Place]) -> Rows:
        """The sheet's rows from A1. They hold at least these places, and one row and column beyond them."""


def column_letters(number: int) -> str:
    """1 is A, and 27 is AA."""
    return column_letters((number - 1) // 26) + chr(65 + (number - 1) % 26) if number else ""


def _column_number(letters: str) -> int:
    return sum((ord(letter) - 64) * 26**power for power, letter in enumerate(reversed(letters)))


def is_lost(reference: str) -> bool:
    """Whether a name's cells are no longer in the workbook."""
    return bool(_LOST.search(reference))


def parse_reference(reference: str) -> Place | None:
    """None unless it is one absolute block in this workbook."""
    match = _REFERENCE.fullmatch(reference)
    if match is None or is_lost(reference):
        return None
    quoted, bare, left, top, right, bottom = match.groups()
    first, last = _column_number(left), _column_number(right or left)
    return Place(
        bare or quoted.replace("''", "'"),
        int(top),
        first,
        int(bottom or top) - int(top) + 1,
        last - first + 1,
    )


def far_corner(places: Sequence[Place]) -> tuple[int, int]:
    """The row and column just beyond the places."""
    return max(place.top + place.height for place in places), max(place.left + place.width for place in places)


def trimmed(rows: Iterable[Sequence[Any]]) -> Rows:
    """Without the blanks at the end of each row, and the blank rows at the end."""
    kept = []
    for row in rows:
        cells = [None if cell == "" else cell for cell in row]
        while cells and cells[-1] is None:
            cells.pop()
        kept.append(cells)
    while kept and not kept[-1]:
        kept.pop()
    return kept


def alike(shown: Rows, computed: Rows, tolerance: float = 1e-12) -> bool:
    """Whether cells hold these values, blank rows and rounding aside."""

    def same(a: Any, b: Any) -> bool:
        numbers = isinstance(a, int | float) and isinstance(b, int | float)
        return math.isclose(a, b, rel_tol=tolerance, abs_tol=1e-15) if numbers else a == b

    shown, computed = ([row for row in trimmed(rows) if row] for rows in (shown, computed))
    return list(map(len, shown)) == list(map(len, computed)) and all(map(same, chain(*shown), chain(*computed)))


def cut(sheet: Rows, place: Place) -> Rows:
    """A block out of a sheet's rows, trimmed."""
    rows = sheet[place.top - 1 : place.top - 1 + place.height]
    return trimmed(row[place.left - 1 : place.left - 1 + place.width] for row in rows)


def deleted(name: str) -> str:
    """What to tell a user who has deleted these cells, and needs them."""
    sheet = SHEET_OF[name].name if name in SHEET_OF else _OTHER_HOMES.get(name)
    home = f", or the sheet {sheet} that held them" if sheet else ""
    return (
        f"The cells named {name} have been deleted{home}. "
        "Undo that, or run 'xldebt upgrade' on the workbook to get one that is whole."
    )


def locate(source: Source, name: str) -> Place:
    """Where a name's cells are. It is an error if they are gone."""
    place = source.place(name)
    if place is None:
        raise XldebtError(deleted(name))
    return place


def read_sheets(source: Source, places: Iterable[Place]) -> dict[str, Rows]:
    """The rows of each sheet that holds any of these places."""
    by_sheet: dict[str, list[Place]] = {}
    for place in places:
        by_sheet.setdefault(place.sheet, []).append(place)
    return {sheet: source.values(sheet, on_sheet) for sheet, on_sheet in by_sheet.items()}


def read_names(source: Source, names: Iterable[str]) -> dict[str, Area]:
    """The values of these names, which must all exist."""
    places = {name: locate(source, name) for name in names}
    sheets = read_sheets(source, places.values())
    return {name: Area(cut(sheets[place.sheet], place), place) for name, place in places.items()}


def holds_results_only(source: Source) -> bool:
    """Whether it is a results file, whose tables have no room to be written again."""
    return read_names(source, [KIND_NAME])[KIND_NAME].rows == [[RESULTS_FILE]]


def check_format(source: Source) -> int:
    """The workbook's format version, if this xldebt can read it."""
    if source.place(FORMAT_NAME) is None and source.place(FIELDS["growth"].name) is None:
        raise XldebtError(
            f"{source.label} is not an xldebt model. Make one with New model, or with 'xldebt new' in a terminal."
        )
    area = read_names(source, [FORMAT_NAME])[FORMAT_NAME]
    version = values.whole(area.rows[0][0] if area.rows else None, f"The format version on {area.where()}", 1, 10**6)
    if version > FORMAT_VERSION:
        raise XldebtError(
            f"{source.label} has format {version}, from a newer xldebt; this one reads up to format "
            f"{FORMAT_VERSION}. Install the newer xldebt."
        )
    return version
