"""One run at a time, with its progress in the status bar and a way to cancel it.

Every click is a Python of its own, so they speak through files. The system frees the lock if one is killed.
"""

from __future__ import annotations

import getpass
import sys
import tempfile
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

from filelock import FileLock, Timeout

from xldebt import Cancelled, XldebtError
from xldebt.types import Progress

_SECONDS_BETWEEN_LOOKS = 0.25  # at the status bar and the request to cancel
_ESCAPE_KEY, _HELD_DOWN = 0x1B, 0x8000


def _signal_file(suffix: str) -> Path:
    return Path(tempfile.gettempdir(), f"xldebt-{getpass.getuser()}.{suffix}")


def _escape_pressed(app: Any) -> bool:
    """On Windows a macro waits for Python, so Excel may take no click on Cancel."""
    if sys.platform != "win32":
        return False
    import ctypes

    user32 = ctypes.windll.user32
    return bool(user32.GetAsyncKeyState(_ESCAPE_KEY) & _HELD_DOWN) and user32.GetForegroundWindow() == app.hwnd


def cancel() -> bool:
    """Ask the run in progress to stop. Returns whether there is one."""
    try:
        with FileLock(_signal_file("lock"), timeout=0):
            return False
    except Timeout:
        _signal_file("cancel").touch()
        return True


@contextmanager
def running(app: Any, label: str) -> Iterator[Progress]:
    """Hold the lock for one run. Yields the function that takes the share done, and raises if it is cancelled."""
    lock, request = FileLock(_signal_file("lock"), timeout=0), _signal_file("cancel")
    try:
        lock.acquire()
    except Timeout:
        raise XldebtError("xldebt is still running. Wait for it to finish, or press Cancel.") from None
    how = "hold Esc" if sys.platform == "win32" else "press Cancel"
    looked, shown = -_SECONDS_BETWEEN_LOOKS, ""

    def progress(done: float) -> None:
        nonlocal looked, shown
        if time.monotonic() - looked >= _SECONDS_BETWEEN_LOOKS:
            looked = time.monotonic()
            if request.exists() or _escape_pressed(app):
                raise Cancelled("Cancelled. Nothing was changed.")
            if (text := f"xldebt: {label}, {int(100 * done)}%. To stop, {how}.") != shown:
                app.status_bar = shown = text

    try:
        request.unlink(missing_ok=True)
        progress(0)
        yield progress
    finally:
        lock.release()
        with suppress(Exception):  # Excel may have been closed meanwhile
            app.status_bar = False
