"""The rows of the tables that show how a file was read."""

from __future__ import annotations

from collections.abc import Iterable, Mapping

from xldebt.tabular.reading import NOT_USED, Line
from xldebt_workbook.layout.parts import Rows
from xldebt_workbook.layout.readings import READING_FIELDS, TABLES
from xldebt_workbook.reading.entries import Entries
from xldebt_workbook.reading.readings import corrections


def reading_rows(
    entries: Entries, file: str, reading: Iterable[Line], answers: Mapping[str, str] | None = None
) -> dict[str, Rows]:
    """Each of a file's tables by its key, with open questions first. `answers` are further choices for its types.

    A correction stays even if this file has no such line, since the next may.
    """
    result: dict[str, Rows] = {}
    lines = list(reading)
    for table, field in zip(TABLES[file], READING_FIELDS[file], strict=True):
        chosen = corrections(entries, field)
        if answers and field.about == "type":
            chosen.update(answers)
        table_lines = [line for line in lines if line.about == field.about]
        present = {line.item for line in table_lines}
        table_lines += [Line(field.about, item, "", None, "not in this file") for item in chosen if item not in present]
        table_lines.sort(key=lambda line: (not line.doubtful, line.item not in chosen and line.read_as == NOT_USED))
        room = table.reach[0] - 1
        if len(table_lines) > room:
            table_lines = sorted(table_lines, key=lambda line: line.item not in chosen)[:room]
        rows: Rows = []
        shown = set()
        for line in table_lines:
            choice = None if line.item in shown else chosen.get(line.item)
            read_as = line.read_as if line.item in chosen else line.shown_as
            rows.append([line.item, read_as or None, choice, line.amount, line.remark or None])
            shown.add(line.item)
        result[field.key] = [list(field.header), *rows] if rows else []
    return result
