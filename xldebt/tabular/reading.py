"""How a file was read, as lines that can be shown to the user and corrected."""

from __future__ import annotations

import sys
import warnings
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from xldebt.notes import Note, note, warning

NOT_USED = "not used"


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


class Reading(tuple[Line, ...]):
    """Every decision that a reader took. It prints as a table."""

    def to_list(self) -> list[dict[str, Any]]:
        return [line._asdict() for line in self]

    def __repr__(self) -> str:
        shown = []
        for about in dict.fromkeys(line.about for line in self):
            own = [line for line in self if line.about == about]
            idle = [line.item for line in own if about != "type" and line.read_as == NOT_USED and not line.remark]
            shown += [line for line in own if line.item not in idle]
            if idle:
                names = ", ".join(idle[:8]) + f" and {len(idle) - 8:,} more" * (len(idle) > 8)
                shown.append(Line(about, f"{len(idle):,} other{'s' * (len(idle) > 1)}", NOT_USED, remark=names))
        cells = [
            (line.about, line.item[:60], line.read_as + "?" * line.doubtful, _figure(line.amount)) for line in shown
        ]
        a, b, c, d = (max((len(row[at]) for row in cells), default=0) for at in range(4))
        rows = (
            f"  {about:<{a}}  {item:<{b}}  {read_as:<{c}}  {amount:>{d}}  {line.remark}".rstrip()
            for (about, item, read_as, amount), line in zip(cells, shown, strict=True)
        )
        return "\n".join(["How it was read:", *rows]) if self else ""


def _figure(amount: float | None) -> str:
    return "" if amount is None else f"{amount:,.0f}" if abs(amount) >= 1000 else f"{amount:.4g}"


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
        if not sys._getframe(2).f_globals.get("__name__", "").startswith("xldebt"):
            for text in dict.fromkeys(self.warnings):
                warnings.warn(text, ReadingWarning, stacklevel=3)
        return {
            "warnings": tuple(dict.fromkeys(self.warnings)),
            "notes": tuple(dict.fromkeys([*self.warnings, *self.notes])),
            "reading": Reading(dict.fromkeys(self.lines)),
        }


def report(warned: Sequence[str], figures: Iterable[str], reading: Reading, notes: Sequence[str]) -> str:
    """A result as text: its warnings first of all, then its figures, its reading and the other notes."""
    first = (f"Warning: {text}" for text in warned)
    return "\n".join(filter(None, [*first, *figures, repr(reading), *(text for text in notes if text not in warned)]))
