"""Finds the cells that a user has added to xldebt's sheets, by comparing them with what xldebt wrote there."""

from __future__ import annotations

import re
from collections.abc import Iterator, Mapping, Sequence
from difflib import SequenceMatcher
from typing import Any

from xldebt_workbook.macros.project import CONFIG_SHEET
from xldebt_workbook.reading.cells import Place, column_letters
from xldebt_workbook.reading.file import SavedBook

OUR_NAMES = ("in_", "out_", "basis_", "w_", "metric_", "status_", "try_", "eg_", "xldebt_", "XDL_")
_MACHINERY = ("Workings", "Basis", CONFIG_SHEET)


def _signature(cell: Any) -> str:
    """What a cell holds, in a form that survives saving: programs respell formulas, but not the names in them."""
    if cell.data_type == "f":
        formula = str(getattr(cell.value, "text", cell.value))
        return "=" + " ".join(sorted(set(re.findall(r"\b(?:w|in|out)_\w+", formula))))
    return f"{cell.value:.6g}" if isinstance(cell.value, int | float) else str(cell.value).strip()


def named_places(book: SavedBook) -> dict[str, Place]:
    """Where xldebt's names are now."""
    return {name: place for name in book.defined_names if name.startswith(OUR_NAMES) and (place := book.place(name))}


def _loose_cells(book: SavedBook, sheet: str, places: Sequence[Place]) -> Iterator[tuple[str, str]]:
    """The address and signature of each filled cell that is in none of xldebt's names, in reading order."""
    on_sheet = [place for place in places if place.sheet == sheet]
    for top, row in enumerate(book.cells(sheet), 1):
        on_row = [place for place in on_sheet if place.holds(top, place.left)]
        for left, cell in enumerate(row, 1):
            if cell.value not in (None, "") and not any(place.holds(top, left) for place in on_row):
                yield f"{column_letters(left)}{top}", _signature(cell)


def labels_of(book: SavedBook) -> dict[str, dict[str, list[str]]]:
    """For each sheet of a file that nobody has edited: the names on it, and its titles, labels and notes."""
    places = named_places(book)
    return {
        sheet: {
            "names": sorted(name for name, place in places.items() if place.sheet == sheet),
            "labels": [text for _, text in _loose_cells(book, sheet, list(places.values()))],
        }
        for sheet in book.sheet_names
        if sheet not in _MACHINERY
    }


def own_cells(book: SavedBook, labels: Mapping[str, Mapping[str, list[str]]]) -> dict[str, list[str] | None]:
    """By sheet, the addresses of the user's own cells; None for a sheet that is wholly the user's.

    A sheet is known by the names on it, since it may have been renamed. Its cells are matched with xldebt's in
    order, since rows may have been inserted, and each of xldebt's accounts for one cell only.
    """
    places = named_places(book)
    added: dict[str, list[str] | None] = dict.fromkeys(book.sheet_names)
    for place in places.values():
        added[place.sheet] = []
    for sheet in (sheet for sheet, cells in added.items() if cells is not None):
        names = {name for name, place in places.items() if place.sheet == sheet}
        original = max(labels.values(), key=lambda known: len(names.intersection(known["names"])))
        if names.intersection(original["names"]):
            cells = list(_loose_cells(book, sheet, list(places.values())))
            matcher = SequenceMatcher(None, [text for _, text in cells], original["labels"], autojunk=False)
            ours = {start + at for start, _, size in matcher.get_matching_blocks() for at in range(size)}
            added[sheet] = [address for at, (address, _) in enumerate(cells) if at not in ours]
    return {sheet: cells for sheet, cells in added.items() if cells != [] and sheet not in _MACHINERY}
