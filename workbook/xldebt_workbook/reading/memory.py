"""What a workbook remembers: the files and options of each import as they were, and the dates of some inputs."""

from __future__ import annotations

import hashlib
import json
from collections.abc import Iterator, Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any

from xldebt import XldebtError
from xldebt_workbook.layout.imports import MEMORY, Import
from xldebt_workbook.layout.parts import Field, InputTable, Rows
from xldebt_workbook.layout.readings import ITEM, ReadingField
from xldebt_workbook.layout.sheets import FIELDS, PART_OF
from xldebt_workbook.reading.cells import Source, read_names, trimmed
from xldebt_workbook.reading.entries import Entries
from xldebt_workbook.reading.readings import change_to
from xldebt_workbook.reading.settings import file_named

Memory = dict[str, Any]
_DIGITS = 12  # of a checksum


def recalled(rows: Rows) -> Memory:
    """From the table's rows. One that has been spoilt is forgotten."""
    memory = {}
    for row in rows[1:]:
        with suppress(ValueError, TypeError, IndexError):
            memory[row[0]] = dict(json.loads(row[1]))
    return memory


def memory_rows(memory: Mapping[str, Any]) -> Rows:
    return MEMORY.fill([key, json.dumps(kept)] for key, kept in memory.items())


def read_memory(source: Source) -> Memory:
    """It is empty in a workbook that has no such table."""
    return recalled(read_names(source, [MEMORY.name])[MEMORY.name].rows) if source.place(MEMORY.name) else {}


def checksum(path: Path) -> str:
    """The start of a file's SHA-256."""
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()[:_DIGITS]


def checksum_of(cells: Any) -> str:
    """Of numbers and text. Saving a workbook may change a number's type, or its last digits."""
    texts = [f"{cell:.12g}" if isinstance(cell, int | float) else cell for cell in cells]
    return hashlib.sha256(json.dumps(texts, default=str).encode()).hexdigest()[:_DIGITS]


def checksum_of_rows(rows: Rows) -> str:
    return checksum_of(checksum_of(row) for row in trimmed(rows))


def _file_cells(entries: Entries, kind: Import) -> Iterator[tuple[str, int]]:
    for key in filter(entries.areas.__contains__, kind.files):
        first = 1 if isinstance(PART_OF[key], InputTable) else 0  # a column starts with its header
        rows = range(first, len(entries.areas[key].rows))
        yield from ((key, row) for row in rows if entries.value(key, row) is not None)


def file_names(entries: Entries, kind: Import) -> list[str]:
    """As they are typed."""
    return [str(entries.text(*cell)) for cell in _file_cells(entries, kind)]


def option_fields(kind: Import) -> list[Field]:
    """The inputs that change how its files are read. The as-of date also dates a list that is already imported."""
    not_options = (*kind.files, "portfolio_as_of")
    keys = [key for key, field in FIELDS.items() if field.file in kind.reads and key not in not_options]
    return [FIELDS[key] for key in (*keys, *kind.settings)]


def _options(entries: Entries, kind: Import) -> Iterator[tuple[str, str]]:
    for field in option_fields(kind):
        if isinstance(field, ReadingField):
            rows, column = range(1, len(entries.areas[field.key].rows)), change_to(entries, field.key)
            pairs = ((entries.text(field.key, row, ITEM), entries.text(field.key, row, column)) for row in rows)
            typed = sorted(f"{item}={choice}" for item, choice in pairs if choice)
        else:
            typed = [text] if (text := entries.text(field.key)) else []
        if typed:
            yield field.key, checksum_of(typed)


def stamp(entries: Entries, kind: Import, earlier: Mapping[str, Any] | None = None) -> dict[str, Any]:
    """Checksums of an import's files and options as they are now.

    A workbook may be sent on without its files. So one that cannot be opened is as it was in the `earlier` stamp.
    """
    known, names = dict((earlier or {}).get("names", {})), {}
    contents = []
    for key, row in _file_cells(entries, kind):
        name = str(entries.text(key, row))
        try:
            names[name] = checksum(file_named(entries, key, entries.folder, row))
        except (XldebtError, OSError):
            names[name] = known.get(name, "")
        contents.append([key, names[name]])
    return {"names": names, "contents": contents, "options": dict(_options(entries, kind))}


def new_stamp(entries: Entries, kind: Import, gave: Rows | None) -> dict[str, Any]:
    """For files that have just been brought in. `gave` are the rows that they filled one input with, if they did."""
    return stamp(entries, kind) | {"gave": gave and checksum_of_rows(gave)}
