"""What a reader should know about a result: sentences that a program can also act on."""

from __future__ import annotations

import inspect
import warnings
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from pathlib import Path
from typing import Literal

Severity = Literal["note", "warning"]
NOTE: Severity = "note"
WARNING: Severity = "warning"


class Note(str):
    """A sentence or two for the reader of a result. It is a `str`, and every list of notes or warnings holds these.

    The words may change from one release to the next, but a code keeps its meaning. So test the code.

    Attributes:
        code: what it is about, such as "slip_of_unit".
        severity: "warning" if an input or a result may be wrong, and otherwise "note".
        remedy: what the user can do about it, or None. The text ends with it.
    """

    code: str
    severity: Severity
    remedy: str | None

    def __new__(cls, text: str, code: str, severity: Severity = NOTE, remedy: str | None = None) -> Note:
        self = super().__new__(cls, text)
        self.code, self.severity, self.remedy = code, severity, remedy
        return self

    def __reduce__(self) -> tuple[type[Note], tuple[str, str, Severity, str | None]]:
        return Note, (str(self), self.code, self.severity, self.remedy)


def note(code: str, said: str, remedy: str | None = None) -> Note:
    """Something worth knowing. Its text is what is `said`, and then the remedy."""
    return Note(f"{said} {remedy}" if remedy else said, code, NOTE, remedy)


def warning(code: str, said: str, remedy: str | None = None) -> Note:
    """A sign that an input or a result is wrong. Its text is what is `said`, and then the remedy."""
    return Note(note(code, said, remedy), code, WARNING, remedy)


def reworded(original: Note, text: str) -> Note:
    """The same note in other words. Joining or formatting a note gives a plain `str`, which has lost the code."""
    return Note(text, original.code, original.severity, original.remedy)


def about(subject: str, notes: Iterable[Note]) -> list[Note]:
    """Each note with its subject in front, as in "forecast: ..."."""
    return [reworded(each, f"{subject}: {each}") for each in notes]


_collected: ContextVar[list[Note] | None] = ContextVar("collected", default=None)


def announce(doubts: Iterable[Note]) -> None:
    """From a public call: raise each as a Python warning at the user's own line, unless they are being collected."""
    if (collected := _collected.get()) is not None:
        collected += doubts
        return
    frame, level = inspect.currentframe(), 1
    while frame and Path(frame.f_code.co_filename).is_relative_to(Path(__file__).parent):
        frame, level = frame.f_back, level + 1
    for doubt in doubts:
        warnings.warn(doubt, stacklevel=level)


@contextmanager
def collecting() -> Iterator[list[Note]]:
    """Meanwhile, what is announced goes into this list. It is for a caller that shows warnings in its own way."""
    collected: list[Note] = []
    token = _collected.set(collected)
    try:
        yield collected
    finally:
        _collected.reset(token)
