"""The tables that show how each file was read, and keep the user's corrections for the next file.

A button fills in every column but Change to. The tables are inputs, so an export or upgrade keeps them.
"""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass
from typing import cast

from xldebt.portfolio.kinds import KINDS
from xldebt.readers import roles
from xldebt.tabular.reading import NOT_USED
from xldebt_workbook.layout.inputs import COMPARISON
from xldebt_workbook.layout.parts import Field, Grid, Result, Text

ITEM, READ_AS, CHANGE_TO, AMOUNT, REMARK = range(5)  # the columns of each table
CHANGE_TO_HEADER = "Change to"
_TENORS = ("1M", "3M", "6M", "1Y", "2Y", "3Y", "5Y", "7Y", "10Y", "15Y", "20Y", "30Y")


@dataclass(frozen=True, eq=False)
class ReadingField(Field):
    """One such table. `file` is the prefix of its file's options, and `about` the lines that it shows."""

    file: str = ""
    about: str = ""

    @property
    def header(self) -> list[str]:
        return [self.label, "Read as", CHANGE_TO_HEADER, "Amount" if self.about == "type" else "", "Remark"]


def _table(file: str, about: str, label: str, choices: Iterable[str], rows: int) -> Grid:
    rule = {"validate": "list", "source": [*dict.fromkeys(choices), NOT_USED], "show_error": about != "series"}
    note = "Choose what this is, then press the button again. Clear the cell to let xldebt decide."
    affects = (COMPARISON,) if file == "portfolio" else ()  # a pasted list is read anew each time
    field = ReadingField(
        f"reading_{file}_{about}", label, note, rule=rule, affects=affects, since=2, file=file, about=about
    )
    return Grid(field, (1, REMARK + 1), (rows + 1, REMARK + 1))


_BOND_ROLES = [*roles.BOND_LIST.roles, *roles.SCHEDULE.roles]
TABLES = {
    "portfolio": [
        _table("portfolio", "type", "Type of debt", KINDS, 60),
        _table("portfolio", "column", "Column of the list", _BOND_ROLES, 40),
    ],
    "history": [_table("history", "series", "Series in the histories", (*_TENORS, *roles.BUDGET), 60)],
    "auction": [
        _table("auction", "type", "Type at auction", KINDS, 40),
        _table("auction", "column", "Column of the auctions", roles.AUCTIONS.roles, 40),
    ],
}
READING_FIELDS = {file: [cast(ReadingField, table.field) for table in tables] for file, tables in TABLES.items()}


def _parts(button: str, *files: str) -> list[Text | Grid]:
    how = f"{button} shows it here. To correct a line, choose under Change to and press {button} again."
    return [
        Text(f"How the file{'s were' if len(files) > 1 else ' was'} read", "heading", only_with_macros=True),
        Text(how, only_with_macros=True),
        *(table for file in files for table in TABLES[file]),
    ]


#: What Import says is left to do. Unlike its report, an export or upgrade does not take this over.
NEXT_STEPS = Result("next_steps", 12, flexes=True, since=2)
PORTFOLIO_PARTS = [NEXT_STEPS, *_parts("Import", "portfolio")]
CALIBRATION_PARTS = _parts("Calibrate", "history", "auction")
