"""The Frontier sheet and its data."""

from functools import cached_property

import numpy as np

from tests.figures.matching import by_column, checks, percent
from tests.figures.models import LONG_RUNS, OF_GDP, PATHS, YEARS, InSharesOfGdp
from xldebt_workbook.reports import run
from xldebt_workbook.reports.outcome import Runner

COSTS = {"cost_ratio": r"E\(I\)/E\(Q\)", "eq": r"(?<!/)E\(Q\)", "ei": r"E\(I\)(?!/)", "wac": "WAC"}
COSTS |= {f"{name}_exact": f"exact {COSTS[name]}" for name in ("cost_ratio", "eq", "ei")}


AS_IS = "as the deficit"


def unit(model, measure):
    if measure.startswith(("wac", "cost_ratio")):
        return "% a year"
    return "% of GDP" if model.of_gdp else AS_IS


def cost(model, figures):
    return figures if unit(model, model.cost) == AS_IS else percent(figures)


def cost_header(model):
    return [COSTS[model.cost], unit(model, model.cost)]


def caps(model):
    return ["cap", model.risk, "% of debt"], percent(model.frontier.caps)


def shares(model):
    return zip(model.scenario.labels, percent(model.frontier.shares).T, strict=True)


@checks("frontier", *LONG_RUNS)
def test_the_points(model):
    risks, costs = percent(model.frontier.risks), cost(model, model.frontier.costs)
    return by_column(caps(model), (f"^{model.risk}", risks), (cost_header(model), costs), *shares(model))


@checks("frontier_shares", *LONG_RUNS)
def test_the_charted_mixes(model):
    return by_column(caps(model), *shares(model))


def current(model):
    """The risk and cost of the scenario's own mix. The frontier's interest is the accrued cost."""
    paper = (
        model.paper | {"ei": model.paper["accrued_cost"]} | {f"{key}_exact": own for key, own in model.exact.items()}
    )
    return percent(paper["theta1" if model.risk == "rollover" else "refixing_share"]), cost(model, paper[model.cost])


@checks("marks", *LONG_RUNS)
def test_the_two_marked_mixes(model):
    return [
        ["mix", [model.risk, "% of debt"], cost_header(model)],
        ["your", *current(model)],
        ["cheapest", percent(model.optimum.risk), cost(model, model.optimum.cost)],
    ]


class Marked(InSharesOfGdp):
    """The measures that no other model has. Their frontiers are slow, so these have two points and no cap."""

    def __init__(self, cost, risk):
        super().__init__(f"{cost} and {risk}", OF_GDP.scenario, (None, None), cost, risk, cap=None)

    def typed(self):
        return super().typed() | {"points": 2, "paths": 2, "years": 1}

    @cached_property
    def tables(self):
        return run.run(self.entries, ["frontier"], Runner()).tables


@checks("marks", Marked("eq_exact", "rollover"), Marked("cost_ratio_exact", "rollover"), Marked("wac", "sd_interest"))
def test_your_mix_by_the_other_measures(model):
    (risk, own_cost), header = current(model), "rollover.*% of debt"
    if model.risk == "sd_interest":
        risk, header = percent(model.exact["sdi"]), r"sd\(I\).*% of GDP"
    return [["mix", header, cost_header(model)], ["your", risk, own_cost], ["cheapest.*none"]]


@checks("optimum", *LONG_RUNS)
def test_the_cheapest_mix(model):
    yours, best = percent(model.scenario.shares), percent(model.optimum.shares)
    return by_column(
        ("instrument", model.scenario.labels), ("your", yours), ("cheapest", best), ("change", best - yours)
    )


@checks("frontier_notes", *LONG_RUNS)
def test_the_notes(model):
    (risk, own_cost), cap = current(model), percent(model.cap)
    return [
        ["your mix", risk, "above" if risk > cap else "within", cap],
        [COSTS[model.cost], own_cost, "cheapest", cost(model, model.optimum.cost)],
        ["experiments", 80, "year", YEARS, PATHS, "paths"],
    ]


@checks("allocations", *LONG_RUNS)
def test_the_experiment_on_allocations(model):
    table = percent(model.experiments.allocations)
    assert np.isclose(table.at["Yours", "simulated"], percent(model.simulation.moments().at["cost_ratio", "value"]))
    return by_column(
        ("allocation", table.index),
        ("Φ", table["phi"] / 100),
        ("WAC", table["wac"]),
        ("θ₁$", table["theta1"]),
        ("paper", table["cost_ratio"]),
        ("θ₁, simulated", table["simulated_theta1"]),
        ("^simulated", table["simulated"]),
        ("error", table["simulated_se"]),
        ("exact", table["exact"]),
    )


@checks("correlation", *LONG_RUNS)
def test_the_experiment_on_correlations(model):
    table = percent(model.experiments.correlations)
    return by_column(
        ("correlation", table.index),
        ("paper", table["cost_ratio"]),
        ("exact", table["exact"]),
        ("simulated", table["simulated"]),
        ("error", table["simulated_se"]),
        (["optimal share", model.experiments.instrument], table["optimal_share"]),
    )
