"""Exact moments against the simulation that would give mean debt to a standard error of 0.1%."""

import math
import time
import tracemalloc
from dataclasses import replace

import numpy as np

from tests.benchmarks.timing import Result, ratio
from tests.long_run.moments.cases import office
from xldebt import baseline, burn_in, exact_moments, simulate

ERROR = 0.001
EIGHT = (1, 2, 3, 5, 7, 10, 20, 30)


def simulation(scenario):
    """The cheapest such run: from the steady state, and only until the start's bias is as small."""
    exact = exact_moments(scenario)
    paths = math.ceil((exact.sdq / exact.eq / ERROR) ** 2)
    years = burn_in(scenario, "steady", tolerance=ERROR)
    return (lambda: simulate(scenario, paths, years, start="steady")), f"{paths:,} paths x {years} years"


def means(scenario):
    return lambda: exact_moments(scenario).eq


def thirty_tenors(name, persistence):
    scenario = office(range(1, 31), persistence, room=0.02)
    start = time.perf_counter()
    moments = exact_moments(scenario).to_dict()
    seconds = time.perf_counter() - start
    tracemalloc.start()
    exact_moments(scenario).to_dict()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    outcome = f"refused {list(moments['reasons'])}" if moments["reasons"] else "all seven figures"
    return Result(f"30 tenors, {name}, MB allocated", peak / 1e6, f"{outcome} in {seconds:.2f} s", at_most=1000)


def run():
    reference, size = simulation(baseline())
    yield ratio(f"baseline exact means / {size}", means(baseline()), reference)

    volatile = office(EIGHT, 0.9, room=0.02)
    calm = volatile.replace(
        growth=0.08,
        drivers=replace(volatile.drivers, rate_vols=0.1 * np.array(volatile.rates), deficit_vol=0.1),
    )
    for name, scenario in (("1% shocks", volatile), ("the paper's shocks and growth", calm)):
        reference, size = simulation(scenario)
        yield ratio(f"8 tenors, {name}: means / {size}", means(scenario), reference, repeats=3)
        yield ratio(
            f"8 tenors, {name}: standard deviations / the same",
            lambda scenario=scenario: exact_moments(scenario).sdq,
            reference,
            repeats=3,
        )

    yield thirty_tenors("one persistence", 0.9)
    yield thirty_tenors("30 persistences", np.linspace(0.8, 0.9, 30))
