"""A column of cells, which knows where each came from."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from xldebt.errors import DataError
from xldebt.tabular.grammar import tidy
from xldebt.tabular.sheets import Cells
from xldebt.tabular.words import MISSING, NIL, plural, quoted
from xldebt.types import Flags, Ints


class Skipped(NamedTuple):
    """A row that was not used. `row` is its number in the sheet or file."""

    row: int
    reason: str


def is_missing(cell: Any) -> bool:
    return isinstance(cell, str) and (cell in MISSING or (not cell[-1].isdigit() and tidy(cell).casefold() in MISSING))


def is_nil(cell: Any) -> bool:
    return isinstance(cell, str) and tidy(cell).casefold() in NIL


@dataclass(frozen=True, eq=False)
class Column:
    header: str
    cells: Cells
    place: Callable[[int], str]  # from a position to "Row 12"

    @cached_property
    def distinct(self) -> tuple[Ints, list[Any]]:
        """Each cell's position among the distinct cells, and those. Each is then parsed only once."""
        codes, cells = pd.factorize(self.cells)
        return codes, cells.tolist()

    def map(self, function: Callable[[Any], Any], dtype: Any = object) -> Any:
        codes, cells = self.distinct
        return np.fromiter(map(function, cells), dtype, len(cells))[codes]

    def only(self, chosen: Flags) -> Column:
        """The same column with every other cell blank."""
        return self if chosen.all() else Column(self.header, np.where(chosen, self.cells, ""), self.place)

    def refuse(self, wrong: Flags, complaint: str, option: str | None = None, choices: Sequence[str] = ()) -> None:
        """Stop at the first wrong cell, if there is one."""
        if wrong.any():
            at, others = int(wrong.argmax()), int(wrong.sum()) - 1
            more = f" (and {others:,} more)" if others else ""
            raise DataError(
                f"{self.place(at)}, column {quoted(self.header)}: {quoted(self.cells[at])}{more} {complaint}.",
                option,
                choices,
            )


def counted(skipped: tuple[Skipped, ...]) -> list[str]:
    """A line for each reason, with its first rows."""
    by_reason: dict[str, list[int]] = {}
    for row, reason in skipped:
        by_reason.setdefault(reason, []).append(row)
    lines = []
    for reason, rows in by_reason.items():
        first = ", ".join(map(str, rows[:5])) + (", ..." if len(rows) > 5 else "")
        lines.append(f"Skipped {len(rows):,}: {reason} ({plural('row', len(rows))} {first})")
    return lines
