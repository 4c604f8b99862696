"""Each `bench_*.py` yields its figures from `run()`. Most speeds are ratios of two timings made in one run."""

import subprocess
import sys
import time
from typing import NamedTuple


class Result(NamedTuple):
    name: str
    value: float
    detail: str = ""
    at_most: float | None = None  # only where the manual states a limit


def ratio(name, ours, reference, repeats=5, calls=1):
    """Best time of `ours` over best time of `reference`, taken in turns so that both meet the same load."""
    best = [float("inf")] * 2
    for _ in range(repeats):
        for at, work in enumerate((ours, reference)):
            start = time.perf_counter()
            for _ in range(calls):
                work()
            best[at] = min(best[at], (time.perf_counter() - start) / calls)
    return Result(name, best[0] / best[1], f"{1e3 * best[0]:.4g} ms / {1e3 * best[1]:.4g} ms")


def peak(module, name, statement, at_most):
    """The resident memory of a whole new Python that runs the statement with a module's names. Linux only."""
    script = f"from {module} import *; {statement}; print(open('/proc/self/status').read())"
    status = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, check=True).stdout
    return Result(f"{name}, peak MB", int(status.split("VmHWM:")[1].split()[0]) * 1024 / 1e6, at_most=at_most)
