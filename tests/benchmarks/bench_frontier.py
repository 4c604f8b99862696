"""A 50-point frontier against 50 cold SLSQP calls on the bare formulas."""

import numpy as np
from scipy.optimize import minimize

from tests.benchmarks.timing import ratio
from tests.long_run.moments.cases import office
from xldebt import baseline, frontier
from xldebt.core.scenario import terms
from xldebt.long_run.steady import deficit_covariances

POINTS, LOWEST = 50, 0.05


def cold_calls(scenario, objective, caps):
    model, covariances = terms(scenario), deficit_covariances(scenario)
    stock, rates, due, growth = model.stock, model.coupons, model.due, model.growth

    def cost(shares):
        held = shares * stock
        wac = held @ rates / held.sum()
        if objective == "wac":
            return wac
        extra = held @ covariances
        debt = ((1 + growth) * model.deficit + extra) / (growth - wac)
        return {"eq": debt, "ei": wac * debt + extra, "cost_ratio": wac + extra / debt}[objective]

    for cap in caps:
        minimize(
            cost,
            np.full(len(stock), 1 / len(stock)),
            method="SLSQP",
            bounds=[(LOWEST, 1)] * len(stock),
            constraints=[
                {"type": "eq", "fun": lambda f: f.sum() - 1},
                {"type": "ineq", "fun": lambda f, cap=cap: cap - (f * stock) @ due / (f @ stock)},
            ],
        )


def compare(scenario, objective):
    def ours():
        return frontier(scenario, POINTS, objective=objective, min_shares=LOWEST)

    caps = ours().caps
    name = f"{len(scenario.tenors)} tenors, {objective}: frontier / cold SLSQP calls"
    return ratio(name, ours, lambda: cold_calls(scenario, objective, caps))


def run():
    eight = office((1, 2, 3, 5, 7, 10, 20, 30), 0.9, room=0.02).replace(shares_of="issuance")
    for scenario in (baseline(), eight):
        for objective in ("wac", "eq", "ei", "cost_ratio"):
            yield compare(scenario, objective)
