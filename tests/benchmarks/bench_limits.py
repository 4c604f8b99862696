"""The estimates of time and memory against real runs, and the real memory at the limits. Linux only."""

import re
import subprocess
import sys
import time
from unittest import mock

import numpy as np

import xldebt as xd
from tests.benchmarks.timing import Result, peak
from tests.support.shapes import model
from xldebt.numerics.effort import Effort

EXAMPLE = xd.example("us")
US = (EXAMPLE.scenario, EXAMPLE.portfolio, EXAMPLE.outlook)
OPTIMISED = {
    "the US example": "US, 20, **EXAMPLE.limits",
    "2 rows, 100 years, a tail and a lean": "model(2, macro=True), 100, risk='financing_tail', lean=0.2",
    "10 indices": "model(22, 10, floaters=True, macro=True), 20",
    "40 rows by month": "model(40, per_year=12), 20, lean=0.2",
    "100 rows for 4 years": "model(100), 4",
    "100 priced rows for 100 years": "model(100, priced=True), 100",
    "60 loans": "model(60, loans=True, longest=15), 8",
}
ESTIMATED = {
    "simulate, 3 rows": "xd.simulate(xd.baseline(), 300_000, 100).risk()",
    "simulate, 100 rows by month": "xd.simulate(model(100, per_year=12)[0], 20_000, 120).risk()",
    "simulate, 20 loans": "xd.simulate(model(20, loans=True)[0], 10_000, 240).risk()",
    "paper_experiments": "xd.paper_experiments(model(12, 1)[0], 20_000, 200)",
    "compare, US": "xd.compare(*US, EXAMPLE.strategies, 20, 10_000, stresses=EXAMPLE.stresses, long_run_risk=False)",
    "project, 30 loans": "xd.project(*model(30, 2, loans=True, longest=40), 40, 2000)",
    "check_economy": "xd.check_economy(*model(6, 1, macro=True), 100, 20_000)",
    "strategy_frontier, US": "xd.strategy_frontier(*US, 20, 2000, points=9)",
}


def most_paths(call):
    """The number that the refusal of far more offers."""
    try:
        call(200_000)
    except xd.InputError as refusal:
        return int(re.search(r"(?:hold|at most) ([\d,]+)", refusal.cause)[1].replace(",", ""))


def optimise_at_the_limit(given, years, **more):
    """On a machine with 8 cores. Every mix takes the same memory, so the search is cut to one step for each point."""
    from xldebt.projection.optimiser.simulated_search import Curvature, SimulatedSearch

    def one_step(search, *arguments):
        start = arguments[-2]
        search.at((start + np.ones(len(start)) / len(start)) / 2).gradient(1, 1)
        return start

    def call(paths):
        return xd.strategy_frontier(*given, years, paths, points=2, **more)

    cut = {"best": one_step, "cheapest_within": one_step, "curvature": lambda *_: Curvature(*np.zeros((3, 1, 1)))}
    with mock.patch("os.cpu_count", return_value=8), mock.patch.multiple(SimulatedSearch, **cut):
        call(most_paths(call))


def largest_given_paths():
    """Yearly figures for a projection by month, so that there are far more steps than dates."""
    figures = np.broadcast_to(np.linspace(0.02, 0.05, 4_700_000)[:, None], (4_700_000, 20))
    given = xd.GivenPaths({"growth": figures, "1M": figures}, dates=range(2026, 2046))
    scenario, debt, outlook = model(3, per_year=12)
    xd.project(scenario, debt, outlook.replace(economy=given), 20, 1000)


def estimate_and_time(statement):
    """Prints the last estimate that a statement makes, with its real time and memory on one core."""
    with mock.patch("os.cpu_count", return_value=1), mock.patch.object(Effort, "excess", autospec=True) as checked:
        checked.return_value, start = None, time.thread_time()
        eval(statement)
    effort, status = checked.call_args.args[0], open("/proc/self/status").read()  # noqa: SIM115
    print(
        effort.seconds / (time.thread_time() - start), 1024 * int(status.split("VmHWM:")[1].split()[0]) / effort.memory
    )


def run():
    if sys.platform != "linux":
        return
    for name, arguments in OPTIMISED.items():
        yield peak(__name__, f"Optimiser at its limit, {name}", f"optimise_at_the_limit({arguments})", 1000)
    yield peak(__name__, "The largest given paths", "largest_given_paths()", 4000)
    statement = (
        "with mock.patch('os.cpu_count', lambda: 8): xd.simulate(model(44, 3, 12, 100, floaters=True)[0], 80_000, 12)"
    )
    yield peak(__name__, "Blocks of 1.2 GB on 8 cores", f"exec({statement!r})", 4000)
    for name, statement in ESTIMATED.items():
        script = f"from {__name__} import *; estimate_and_time({statement!r})"
        printed = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, check=True).stdout
        of_time, of_memory = map(float, printed.split())
        yield Result(f"{name}: factor between estimated and real time", max(of_time, 1 / of_time), at_most=3)
        yield Result(f"{name}: real memory / estimate", of_memory, at_most=1)
