"""Does one job in another Python while this one goes on. Threads cannot share work that is many short NumPy calls."""

from __future__ import annotations

import multiprocessing
import os
import pickle
import signal
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from multiprocessing.connection import wait
from typing import Any, TypeVar

T = TypeVar("T")

_SAFE_PATH = "PYTHONSAFEPATH"


def _do(pickled_job: bytes, sender: Any) -> None:
    """The job is unpickled here, so that Ctrl+C is already left to the first process while its modules load."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    with suppress(Exception):
        sender.send(pickle.loads(pickled_job)())


@contextmanager
def _safe_path() -> Iterator[None]:
    """Or the new Python would run a stray file in the working folder that has a standard module's name."""
    before = os.environ.get(_SAFE_PATH)
    os.environ[_SAFE_PATH] = "1"
    try:
        yield
    finally:
        if before is None:
            del os.environ[_SAFE_PATH]
        else:
            os.environ[_SAFE_PATH] = before


@contextmanager
def started(job: Callable[[], T]) -> Iterator[Callable[[], T]]:
    """Starts the job, and gives a function that waits for its result. Leaving the block stops it.

    If the job fails there, or its process cannot start or is ended, that function does the job here. So an error is
    raised as it would have been with no other process.
    """
    context = multiprocessing.get_context("spawn")  # as on Windows and a Mac; a fork is unsafe beside BLAS's threads
    receiver, sender = context.Pipe(duplex=False)
    process = context.Process(target=_do, args=(pickle.dumps(job), sender), daemon=True)

    def result() -> T:
        with suppress(EOFError, OSError):
            # On Windows the pipe stays open if the process ends before it has taken its end over.
            if process.pid and wait([receiver, process.sentinel]) and receiver.poll():
                return receiver.recv()
        return job()

    with receiver, ExitStack() as at_the_end:
        with sender, suppress(OSError), _safe_path():
            process.start()
            at_the_end.callback(process.join)
            at_the_end.callback(process.kill)
        yield result
