"""Where the command line's paths run, and its progress bar."""

from __future__ import annotations

from collections.abc import Iterator
from concurrent.futures import Executor
from contextlib import ExitStack, contextmanager

from tqdm import tqdm

from xldebt import XldebtError
from xldebt_workbook.reports.outcome import Runner

_WAIT_SECONDS = 10  # for a scheduler, and then for a worker


@contextmanager
def _cluster(address: str) -> Iterator[Executor]:
    try:
        from distributed import Client
    except ImportError:
        raise XldebtError('--scheduler needs Dask. In xldebt\'s folder: python -m pip install ".[dask]"') from None
    try:
        client = Client(address, timeout=_WAIT_SECONDS, set_as_default=False)
    except (OSError, ValueError) as error:
        raise XldebtError(f"No Dask scheduler answers at {address}: {error}") from None
    with client:
        try:
            client.wait_for_workers(1, timeout=_WAIT_SECONDS)
        except TimeoutError:
            raise XldebtError(f"The Dask scheduler at {address} has no workers.") from None
        client.run(_require_version, _versions())
        yield client.get_executor(pure=False)


def _versions() -> str:
    import numpy

    import xldebt

    return f"xldebt {xldebt.__version__} and NumPy {numpy.__version__}"


def _require_version(wanted: str) -> None:
    """On a worker. Another version could turn the same seed into other numbers."""
    if _versions() != wanted:
        raise XldebtError(f"A Dask worker has {_versions()}, but needs {wanted}.")


@contextmanager
def work(scheduler: str | None = None) -> Iterator[Runner]:
    """The bar goes to standard error, only if that is a terminal, and only once the work has taken a second."""
    with ExitStack() as stack:
        executor = stack.enter_context(_cluster(scheduler)) if scheduler else None
        shape = "{percentage:3.0f}% |{bar:30}| {elapsed}, Ctrl+C cancels"
        bar = stack.enter_context(
            tqdm(total=1, delay=1, mininterval=0.5, miniters=0, leave=False, ascii=True, bar_format=shape, disable=None)
        )

        def progress(done: float) -> None:
            bar.update(max(min(done, 1.0) - bar.n, 0))

        yield Runner(executor, progress)
