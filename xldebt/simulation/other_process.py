"""Does one job in another Python while this one goes on. Threads cannot share work that is many short NumPy calls."""

from __future__ import annotations

import multiprocessing
import os
import signal
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress
from importlib import import_module
from multiprocessing.connection import wait
from typing import Any, TypeVar

T = TypeVar("T")

_ENVIRONMENT = {
    "PYTHONSAFEPATH": "1",  # or it would run a stray file in the working folder that has a standard module's name
    "OPENBLAS_NUM_THREADS": "1",  # the other cores have work already
}


def _serve(modules: Sequence[str], connection: Any) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # the first process answers Ctrl+C
    with suppress(Exception):
        connection.send("started")
        for module in modules:
            import_module(module)
        connection.send(connection.recv()())


@contextmanager
def _environment() -> Iterator[None]:
    before = {name: os.environ[name] for name in _ENVIRONMENT if name in os.environ}
    os.environ.update(_ENVIRONMENT)
    try:
        yield
    finally:
        for name in _ENVIRONMENT:
            del os.environ[name]
        os.environ.update(before)


class OtherProcess:
    """It is started by `warm_up` or else by `give`, and `close` stops it."""

    def __init__(self) -> None:
        self._process: Any = None

    def warm_up(self, *modules: str) -> None:
        """Start the process before its job is known, and have it import these meanwhile."""
        context = multiprocessing.get_context("spawn")  # as on Windows and a Mac; a fork is unsafe beside threads
        self._connection, theirs = context.Pipe()
        self._process = context.Process(target=_serve, args=(modules, theirs), daemon=True)
        with theirs, _environment(), suppress(OSError):
            self._process.start()

    def _receive(self) -> Any:
        # On Windows the pipe stays open if the process ends before it has taken its end over.
        if self._process.pid and wait([self._connection, self._process.sentinel]) and self._connection.poll():
            return self._connection.recv()
        raise EOFError

    def give(self, job: Callable[[], T]) -> Callable[[], T]:
        """Starts the job, and returns a function that waits for its result.

        If the job fails there, or the process cannot start or is ended, that function does the job here. So an error is
        raised as it would have been with no other process.
        """
        if self._process is None:
            self.warm_up()
        try:
            self._receive()
            self._connection.send(job)
        except (EOFError, OSError):
            return job

        def result() -> T:
            with suppress(EOFError, OSError):
                return self._receive()
            return job()

        return result

    def close(self) -> None:
        if self._process is not None:
            self._connection.close()
            if self._process.pid:
                self._process.kill()
                self._process.join()
