"""Ctrl+C and a request to terminate both stop a command in good order: its threads, drafts and Excel go with it."""

from __future__ import annotations

import _thread
import signal
import sys
import threading
from typing import Any

_AGAIN_AFTER = 0.2  # seconds
_SIGNALS = [getattr(signal, name) for name in ("SIGINT", "SIGTERM", "SIGHUP") if hasattr(signal, name)]
_AS_PYTHON_STARTS = (signal.SIG_DFL, signal.default_int_handler)


def _is_stopping() -> bool:
    """Whether the main thread is cleaning up after a `KeyboardInterrupt`, or after an error that one has become."""
    error = sys.exception()
    while error is not None and not isinstance(error, KeyboardInterrupt):
        error = error.__context__
    return error is not None


class Interruption:
    """A context in which each of those signals raises `KeyboardInterrupt`.

    Libraries that catch everything can swallow it, or turn it into another error, such as that a workbook is damaged.
    So it is raised again until it gets out, and whatever else gets out after it is taken for it.
    """

    def __init__(self) -> None:
        self._received: signal.Signals | None = None
        self._repeating = False
        self._before: dict[int, Any] = {}
        self._usual_report = sys.unraisablehook
        self._over, self._insisting = threading.Event(), threading.Thread(target=self._insist, daemon=True)

    def _insist(self) -> None:
        while not self._over.wait(_AGAIN_AFTER):
            self._repeating = True
            _thread.interrupt_main(self._received or signal.SIGINT)

    def _raise(self, number: int, _: object) -> None:
        if self._received is None:
            self._received = signal.Signals(number)
            self._insisting.start()
        repeated, self._repeating = self._repeating, False
        if not (self._over.is_set() or (repeated and _is_stopping())):
            raise KeyboardInterrupt

    def _report(self, swallowed: sys.UnraisableHookArgs) -> None:
        """Python prints what is raised while an object is being freed. An interruption will be raised again."""
        if not isinstance(swallowed.exc_value, KeyboardInterrupt):
            self._usual_report(swallowed)

    def __enter__(self) -> None:
        sys.unraisablehook = self._report
        if threading.current_thread() is threading.main_thread():
            for number in _SIGNALS:
                if signal.getsignal(number) in _AS_PYTHON_STARTS:  # one that nohup ignores stays ignored
                    self._before[number] = signal.signal(number, self._raise)

    def __exit__(self, kind: type[BaseException] | None, *_: object) -> None:
        self._over.set()
        if self._insisting.is_alive():
            self._insisting.join()
        sys.unraisablehook = self._usual_report
        for number, handler in self._before.items():
            signal.signal(number, handler)
        if self._received is not None and kind is not None:
            raise KeyboardInterrupt

    def pass_on(self) -> None:
        """After a request to terminate, end the process by that signal, as whoever sent it expects."""
        if self._received not in (None, signal.SIGINT):
            signal.raise_signal(self._received)
