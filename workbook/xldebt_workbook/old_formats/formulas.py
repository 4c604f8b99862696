"""A saved workbook keeps its formulas, and those of an earlier format cannot follow all that today's buttons do."""

from __future__ import annotations

from collections.abc import Mapping, Sequence

from xldebt.notes import Note, warning
from xldebt_workbook.layout.parts import Result, Rows
from xldebt_workbook.layout.results import RECORD_HEADERS, RECORDS
from xldebt_workbook.layout.sentences import DONE, FROM_OLD_DATA

_STATE = RECORD_HEADERS.index("State")


def beyond_its_formulas(version: int, deleted: set[str], total_rows: Sequence[int]) -> list[Note]:
    """A warning of edits that the buttons get by with, but format 1's formulas cannot follow.

    `deleted` has the keys of the inputs whose cells are gone, and `total_rows` are those of the issuance table.
    """
    deleted = deleted - {"gdp"}  # which every button reads, but only a comparison needs
    if version > 1 or not (deleted or total_rows):
        return []
    edit = "deleted input cells" if deleted else "a Total row"
    said = (
        "The results are written. But this workbook has format 1, whose dashboard and status lines cannot follow "
        f"{edit}."
    )
    return [warning("beyond_old_formulas", said, "Run 'xldebt upgrade' on it to mend that.")]


def for_older_formulas(tables: Mapping[Result, Rows], copies: dict[str, Rows]) -> None:
    """Before format 3, a status line knows of no files. With no copy of its inputs, it says that they have changed."""
    for group, record in RECORDS.items():
        for row in tables.get(record, ()):
            if row[_STATE] == FROM_OLD_DATA:
                copies[group] = [[None]]
            row[_STATE] = DONE
