"""The simulation, with its percentiles, against the time that one core needs just to draw its shocks."""

import sys

import numpy as np

import xldebt as xd
from tests.benchmarks.timing import peak, ratio
from xldebt.core.scenario import process

EIGHT = xd.Scenario(
    [1, 2, 3, 5, 7, 10, 20, 30],
    [1 / 8] * 8,
    np.linspace(0.02, 0.05, 8),
    0.08,
    drivers=xd.AR1(rate_vols=0.003, rate_persistence=0.9, deficit_vol=0.1, deficit_persistence=0.9, correlation=-0.3),
)
EXAMPLE = xd.example("us")
US = EXAMPLE.scenario


def drawing(scenario, paths, periods):
    """Into one small array, which is the fastest that NumPy can do it."""
    shocks = np.empty((process(scenario).impact.shape[1], 5000))

    def draw():
        rng = np.random.default_rng(0)
        for _ in range(periods * paths // 5000):
            rng.standard_normal(out=shocks)

    return draw


def us_projection():
    portfolio = EXAMPLE.portfolio
    outlook = xd.Outlook(EXAMPLE.outlook.gdp, rates_today=EXAMPLE.rates_today)
    return lambda: xd.project(US, portfolio, outlook, 20, 10_000).table


def run():
    for scenario in (xd.baseline(), EIGHT):
        name = f"100,000 paths x 100 periods x {len(scenario.tenors)} tenors / drawing the shocks"
        yield ratio(name, lambda s=scenario: xd.simulate(s, 100_000).table, drawing(scenario, 100_000, 100))
    # Ten small runs in a row meet as much of the machine's noise as one large run does.
    million, ten_runs = (lambda n=n: [xd.simulate(EIGHT, 1_000_000 // n).table for _ in range(n)] for n in (1, 10))
    scale = ratio("1,000,000 paths / 100,000 paths (mean of ten), 8 tenors", million, ten_runs, repeats=3)
    yield scale._replace(value=10 * scale.value)
    draw = drawing(US, 10_000, 80)
    yield ratio("US simulation, 10,000 x 80 / drawing", lambda: xd.simulate(US, 10_000, 80).table, draw)
    yield ratio("US projection, 10,000 x 80 / drawing", us_projection(), draw)
    if sys.platform == "linux":
        yield peak(__name__, "1,000,000 paths x 100 periods x 8 tenors", "xd.simulate(EIGHT, 1_000_000).table", 1000)
        yield peak(__name__, "US projection", "us_projection()()", 500)
