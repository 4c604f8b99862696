"""Runs jobs on this machine's cores or on the user's executor, so that they can be stopped at any time."""

from __future__ import annotations

import os
from collections import deque
from collections.abc import Callable, Generator, Iterator, Sequence
from concurrent.futures import Executor, Future, ThreadPoolExecutor
from contextlib import ExitStack, contextmanager, suppress
from functools import cache, partial
from threading import Event
from typing import Any, TypeVar

from xldebt.errors import Cancelled
from xldebt.numerics import stopping

T = TypeVar("T")
Job = TypeVar("Job")

_IN_FLIGHT = 64  # jobs, on the user's executor
_MOST_THREADS = 8


@cache
def _thread_pools() -> Any:
    from threadpoolctl import ThreadpoolController

    return ThreadpoolController()


@contextmanager
def one_blas_thread() -> Iterator[None]:
    """For products as small as a step's, BLAS's own threads only cost time, and on a busy machine a great deal."""
    with _thread_pools().limit(limits=1):
        yield


def _until(stop: Event, work: Callable[[Job], T], job: Job) -> T:
    """Does one job, which ends at its next checkpoint once `stop` is set."""

    def check() -> None:
        if stop.is_set():
            raise Cancelled("the run has stopped")

    with stopping.checking(check):
        return work(job)


def _result(future: Future[T]) -> T:
    """It waits a little at a time, since on Windows Ctrl+C does not end a wait."""
    while not future.done():
        stopping.checkpoint()
        with suppress(TimeoutError):
            return future.result(stopping.PATIENCE)
    return future.result()


def in_order(
    work: Callable[[Job], T], jobs: Sequence[Job], executor: Executor | None, threads: int = 1
) -> Generator[T, None, None]:
    """The result of each job in order, with few enough in flight that memory stays flat.

    With no executor, the jobs run on up to `threads` of this machine's cores, and closing the generator stops them.
    """
    with ExitStack() as stack:
        in_flight = _IN_FLIGHT
        if executor is None:
            stack.enter_context(one_blas_thread())
            threads = min(threads, len(jobs), os.cpu_count() or 1, _MOST_THREADS)
            if threads == 1:
                yield from map(work, jobs)
                return
            executor, in_flight = stack.enter_context(ThreadPoolExecutor(threads)), 2 * threads
            stop = Event()
            stack.callback(stop.set)  # this runs before the executor waits for its threads
            work = partial(_until, stop, work)
        waiting: deque[Future[T]] = deque()
        stack.callback(lambda: [future.cancel() for future in waiting])
        for job in jobs:
            waiting.append(executor.submit(work, job))
            if len(waiting) >= in_flight:
                yield _result(waiting[0])
                waiting.popleft()
        while waiting:
            yield _result(waiting[0])
            waiting.popleft()
