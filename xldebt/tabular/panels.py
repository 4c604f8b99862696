"""Picks the rows of one country, series or vintage from a file that holds many."""

from __future__ import annotations

import re
from collections.abc import Iterable, Sequence
from dataclasses import replace
from datetime import datetime
from typing import Any

import numpy as np
import pandas as pd

from xldebt.errors import DataError
from xldebt.tabular import dates
from xldebt.tabular.grammar import tidy
from xldebt.tabular.reading import Line, Log
from xldebt.tabular.sheets import HEADER_SEARCH, Cells, Sheet
from xldebt.tabular.words import listed, plain, quoted
from xldebt.types import Flags
from xldebt.values import as_text

Where = Sequence[tuple[str, str]]

_MOST_LISTED = 60


def shown(cell: Any) -> str:
    """A cell as a user would type it."""
    return f"{cell:%Y-%m-%d}" if isinstance(cell, datetime) else " ".join((as_text(cell) or "").split())


def which_value(cause: str, column: str, cells: Iterable[Any]) -> DataError:
    """A question that lists the values of a column."""
    choices = [value for value in dict.fromkeys(map(shown, cells)) if value]
    if not choices:
        return DataError(f"{cause} That column is empty.")
    return DataError(
        f"{cause} Choose one as {column}=VALUE: {listed(map(quoted, choices), _MOST_LISTED)}.",
        "where",
        [f"{column}={value}" for value in choices],
    )


def unpacked(sheet: Sheet) -> Sheet:
    """With a first column such as Eurostat's `freq,unit,geo\\TIME_PERIOD` split into one column for each name."""
    if not (packed := re.fullmatch(r"(\w+(?:,\w+)+)\\\w+", str(sheet.cells[0, 0]).strip())):
        return sheet
    count = packed[1].count(",") + 1
    keys = [[*str(cell).split(","), *[""] * count][:count] for cell in [packed[1], *sheet.cells[1:, 0]]]
    return replace(sheet, cells=np.hstack([np.array(keys, dtype=object), sheet.cells[:, 1:]]), widths=None)


def _among(cells: Cells, wanted: list[str]) -> Flags:
    codes, distinct = pd.factorize(cells)
    for same in (lambda text: tidy(text).casefold().rstrip("."), plain):  # signs count, unless nothing matches
        matching = np.isin([same(shown(cell)) for cell in distinct], [same(text) for text in wanted])
        if matching.any():
            break
    return matching[codes]


def _picked(sheet: Sheet, column: str, wanted: list[str], log: Log) -> Sheet | None:
    """None if the sheet has no such header. It may head a column, or start a row of headers."""
    head = sheet.cells[:HEADER_SEARCH, :300]
    positions = (at for at, cell in np.ndenumerate(head) if isinstance(cell, str) and plain(cell) == plain(column))
    row, at = next(positions, (-1, -1))
    if row < 0:
        return None
    below, beside = sheet.cells[row + 1 :, at], sheet.cells[row, at + 1 :]
    if all(_among(beside, [value]).any() for value in wanted) and not _among(below, wanted).any():
        return replace(
            sheet, cells=sheet.cells[:, np.append(np.ones(at + 1, bool), _among(beside, wanted))], widths=None
        )
    for value in wanted:
        if not _among(below, [value]).any():
            headers = at == 0 and dates.is_dated(below[len(below) // 2 :][:1].tolist()[0] if len(below) else "")
            offered = beside if headers and not re.search("date|year|period", plain(column)) else below
            raise which_value(f"Nothing has {quoted(value)} as its {quoted(column)}.", column, offered)
    kept = np.append(np.ones(row + 1, bool), _among(below, wanted) | (below == sheet.cells[row, at]))
    blank = np.flatnonzero(sheet.cells[:, at] == "")
    kept[blank] |= (sheet.cells[blank] != "").sum(axis=1) <= 1  # headings
    log.lines.append(
        Line("rows", f"{column} is not {' or '.join(wanted)}", "left out", None, f"{(~kept).sum():,} rows")
    )
    widths = None if sheet.widths is None else sheet.widths[kept]
    return replace(sheet, cells=sheet.cells[kept], kept=sheet.numbers[kept], widths=widths)


def picked(books: list[list[Sheet]], where: Where, log: Log) -> list[list[Sheet]]:
    """Each condition applies to the sheets that have its column. Several values for one column keep them all."""
    books = [list(map(unpacked, book)) for book in books]
    for column in {plain(name): name for name, _ in where}.values():
        wanted = [value for name, value in where if plain(name) == plain(column)]
        narrowed = [[_picked(sheet, column, wanted, log) for sheet in book] for book in books]
        if not any(map(any, narrowed)):
            widest = max(books[0][0].cells[:20], key=lambda row: sum(cell != "" for cell in row))
            known = listed((quoted(shown(cell)) for cell in widest if cell != ""), 20)
            raise DataError(f"No column is headed {quoted(column)}. The headers are {known}.", "where")
        books = [[new or old for new, old in zip(*pair, strict=True)] for pair in zip(narrowed, books, strict=True)]
    return books
