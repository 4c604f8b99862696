"""Lets long work be stopped part way.

Ctrl+C reaches only the main thread, and Cancel is noticed only when progress is reported. So every long loop calls
`checkpoint`, and whoever starts the work says what that does.
"""

from __future__ import annotations

import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar

from xldebt.types import Progress

PATIENCE = 0.2  # seconds for which a request to stop may go unnoticed

_check: ContextVar[Callable[[], None]] = ContextVar("check", default=lambda: None)


def checkpoint() -> None:
    """Raises `Cancelled` if this thread's work is no longer wanted."""
    _check.get()()


@contextmanager
def checking(check: Callable[[], None]) -> Iterator[None]:
    """Meanwhile, each checkpoint on this thread calls `check`."""
    token = _check.set(check)
    try:
        yield
    finally:
        _check.reset(token)


@contextmanager
def reporting_often(progress: Progress | None) -> Iterator[Progress]:
    """Yields a stand-in for `progress`. When that has been quiet for a while, a checkpoint repeats its last report."""
    done, when = 0.0, time.monotonic()

    def report(fraction: float) -> None:
        nonlocal done, when
        done, when = fraction, time.monotonic()
        if progress:
            progress(done)

    def repeat() -> None:
        if time.monotonic() - when >= PATIENCE:
            report(done)

    with checking(repeat):
        yield report
