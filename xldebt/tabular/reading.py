"""How a file was read, as lines that can be shown to the user and corrected."""

from __future__ import annotations

import sys
import warnings
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from xldebt.notes import Note, note, warning
from xldebt.tabular.words import listed, plural

NOT_USED = "not used"

_OUR_PACKAGES = ("xldebt", "xldebt_udfs", "xldebt_workbook")


class ReadingWarning(UserWarning):
    """A file was read, but the result may be wrong."""


class Line(NamedTuple):
    """One decision. `item` is a header, type or series in the file's own words, and `read_as` what it became."""

    about: str  # "layout", "column", "type", "series" or "rows"
    item: str
    read_as: str
    amount: float | None = None
    remark: str = ""
    doubtful: bool = False  # nothing in the file settles it, so the user should

    @property
    def shown_as(self) -> str:
        """What it became, with a question mark if that is in doubt."""
        return f"{self.read_as}?" if self.doubtful else self.read_as


class Reading(tuple[Line, ...]):
    """Every decision that a reader took: a tuple of lines, which prints as a table.

    A line says what it is `about` ("layout", "column", "type", "series" or "rows"), names the `item` in the file's own
    words, and gives what that was `read_as`, any `amount` and `remark`, and whether it is `doubtful`.
    """

    def to_list(self) -> list[dict[str, Any]]:
        return [line._asdict() for line in self]

    def _condensed(self) -> list[Line]:
        """By subject, with one line for all the columns or series that are not used, for no special reason."""
        shown = []
        for about in dict.fromkeys(line.about for line in self):
            lines = [line for line in self if line.about == about]
            idle = [line.item for line in lines if about != "type" and line.read_as == NOT_USED and not line.remark]
            shown += [line for line in lines if line.item not in idle]
            if idle:
                shown.append(
                    Line(about, f"{len(idle):,} {plural('other', len(idle))}", NOT_USED, None, listed(idle, 8))
                )
        return shown

    def __repr__(self) -> str:
        shown = self._condensed()
        cells = [(line.about, line.item[:60], line.shown_as, _figure(line.amount)) for line in shown]
        widths = [max(map(len, column)) for column in zip(*cells, strict=True)]
        rows = (
            f"  {about:<{widths[0]}}  {item:<{widths[1]}}  {read_as:<{widths[2]}}  {amount:>{widths[3]}}  {line.remark}"
            for (about, item, read_as, amount), line in zip(cells, shown, strict=True)
        )
        return "\n".join(["How it was read:", *map(str.rstrip, rows)]) if self else ""


def _figure(amount: float | None) -> str:
    if amount is None:
        return ""
    return f"{amount:,.0f}" if abs(amount) >= 1000 else f"{amount:.4g}"


@dataclass
class Log:
    """What a reader has to say so far. A warning means that the result may be wrong; a note, what was assumed."""

    warnings: list[Note] = field(default_factory=list)
    notes: list[Note] = field(default_factory=list)
    lines: list[Line] = field(default_factory=list)

    def note(self, code: str, said: str, remedy: str | None = None) -> None:
        self.notes.append(note(code, said, remedy))

    def warn(self, code: str, said: str, remedy: str | None = None) -> None:
        self.warnings.append(warning(code, said, remedy))

    def finished(self) -> dict[str, Any]:
        """A result's `warnings`, `notes` and `reading`. The notes start with the warnings, so that none is missed.

        Called by a public reader, it also raises each as a Python warning, unless xldebt itself is the caller and
        will show them in its own way.
        """
        calling_module = sys._getframe(2).f_globals.get("__name__", "")
        if calling_module.split(".")[0] not in _OUR_PACKAGES:
            for doubt in dict.fromkeys(self.warnings):
                warnings.warn(doubt, ReadingWarning, stacklevel=3)
        return {
            "warnings": tuple(dict.fromkeys(self.warnings)),
            "notes": tuple(dict.fromkeys([*self.warnings, *self.notes])),
            "reading": Reading(dict.fromkeys(self.lines)),
        }


def report(warned: Sequence[str], figures: Iterable[str], reading: Reading, notes: Sequence[str]) -> str:
    """A result as text: its warnings first of all, then its figures, its reading and the other notes."""
    first = (f"Warning: {text}" for text in warned)
    return "\n".join(filter(None, [*first, *figures, repr(reading), *(text for text in notes if text not in warned)]))
