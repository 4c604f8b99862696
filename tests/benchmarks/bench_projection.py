"""The US example's optimiser against one projection of the same size, and the memory of the largest runs."""

import sys

import numpy as np

import xldebt as xd
from tests.benchmarks.timing import peak, ratio
from tests.support.models import frontier_request
from xldebt.projection.optimiser.simulated_mixes import SimulatedMix

US = xd.example("us")
MODEL = (US.scenario, US.portfolio, US.outlook)


def gradient_and_forward_pass():
    checked = frontier_request(*MODEL, 20, 2000)
    market, weights = checked.question.market(), checked.mixes.weights(np.array(US.scenario.shares))

    def forward():
        mix = SimulatedMix(checked.question, market, weights)
        return mix, mix.cost, mix.risk

    return lambda: forward()[0].gradient(1, 1), forward


def run():
    def one_projection():
        return xd.project(*MODEL, 20, 2000).table

    for name, limits in (("no limits", {}), ("the example's limits", US.limits)):
        yield ratio(
            f"15-point frontier with {name}, 2,000 x 80 / one projection",
            lambda limits=limits: xd.strategy_frontier(*MODEL, 20, 2000, points=15, **limits),
            one_projection,
            repeats=2,
        )
    yield ratio("Forward pass with its gradient / forward pass", *gradient_and_forward_pass())
    if sys.platform == "linux":
        statement = "xd.compare(*MODEL, US.strategies, 20, 1_000_000, stresses=US.stresses[:1])"
        yield peak(__name__, "Comparison of 1,000,000 paths, 4 strategies and a stress", statement, 875)
