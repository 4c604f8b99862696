import re
from itertools import pairwise

import numpy as np
import pytest
from scipy.optimize import linprog

from xldebt import (
    AR1,
    Index,
    Infeasible,
    InputError,
    NoLongRunValue,
    Scenario,
    baseline,
    belly_tenor,
    frontier,
    optimal_mix,
    steady_state,
)
from xldebt.core.scenario import terms

ATTRIBUTES = {"ei": "accrued_cost", "rollover": "theta1", "refixing": "refixing_share"}


def measure(scenario, name):
    return getattr(steady_state(scenario), ATTRIBUTES.get(name, name))


def random_table(seed, rows):
    """Any kinds, period, basis and order, with shared tenors, and bounds."""
    rng = np.random.default_rng(seed)
    per_year = rng.choice([1, 4, 12])
    tenors = np.append(rng.choice([1, 2, 5, 5, 10, 30], rows - 1), 1 / per_year)
    kinds = np.append(rng.choice(["fixed", "fixed", "floating", "inflation"], rows - 1), "fixed")
    scenario = Scenario(
        tenors,
        np.full(rows, 1 / rows),
        np.where(kinds == "floating", 0.001, rng.uniform(0.03, 0.035, rows) - 0.02 * (kinds == "inflation")),
        rng.uniform(0.05, 0.09),
        kinds=kinds.tolist(),
        indices=[Index("inflation", 0.02)],
        drivers=AR1(
            rate_vols=rng.uniform(0, 0.02, rows),
            deficit_vol=2,
            correlation=rng.uniform(-0.8, 0.8),
            rate_correlation=0.9,
        ),
        periods_per_year=per_year,
        shares_of=rng.choice(["issuance", "stock"]),
    )
    return scenario, rng.uniform(0, 0.3 / rows, rows) * (seed % 2), rng.uniform(2 / rows, 1, rows)


@pytest.mark.parametrize(
    ("cap", "shares", "wac"),
    [
        (0.1, (0.05, 0.209369, 0.740631), 0.04877879),
        (0.2, (0.05, 0.689440, 0.260560), 0.04463620),
        (0.3, (0.092157, 0.857843, 0.05), 0.04062640),
        (0.4, (0.424192, 0.525808, 0.05), 0.03783983),
        (0.5, (0.641731, 0.308269, 0.05), 0.03505325),
    ],
)
def test_reference_values(cap, shares, wac):
    best = optimal_mix(baseline(), cap, min_shares=0.05)
    assert best.shares == pytest.approx(shares, abs=5e-7)
    assert best.cost == pytest.approx(wac, abs=5e-9)
    assert (measure(best.scenario, "wac"), measure(best.scenario, "rollover")) == pytest.approx((best.cost, cap))


def test_an_infeasible_cap_names_one_that_works():
    with pytest.raises(Infeasible) as caught:
        optimal_mix(baseline(), 0.08, min_shares=0.05)
    assert caught.value.smallest == pytest.approx(0.0809211, abs=5e-8)
    for cap in (*re.search(r"is (\S+) \((\S+)\)", str(caught.value)).groups(), caught.value.smallest):
        assert optimal_mix(baseline(), cap, min_shares=0.05).shares == pytest.approx([0.05, 0.05, 0.9], abs=1e-4)


def test_a_gently_rising_curve_puts_everything_beside_the_belly_tenor():
    assert belly_tenor(0.08, 0.3) == pytest.approx(3.0715382, abs=5e-8)
    tenors = np.arange(1, 11)
    best = optimal_mix(Scenario(tenors, np.full(10, 0.1), 0.02 + 0.002 * tenors, 0.08), 0.3)
    assert tenors[best.shares > 0].tolist() == [3, 4]


@pytest.mark.parametrize("risk", ["rollover", "refixing"])
@pytest.mark.parametrize("seed", range(12))
def test_least_wac_equals_highs(seed, risk):
    scenario, low, high = random_table(seed, 3 + seed)
    curve = frontier(scenario, 7, risk=risk, min_shares=low, max_shares=high)
    model, rows = terms(scenario), len(low)
    unit = 1 / model.stock if scenario.shares_of == "issuance" else np.ones(rows)
    bounds = np.vstack([low[:, None] - np.eye(rows), np.eye(rows) - high[:, None]]) * unit
    risks = model.due if risk == "rollover" else model.refixing

    def least(costs, cap):
        sides = np.append(np.zeros(2 * rows), cap)
        return linprog(costs, np.vstack([bounds, risks]), sides, [np.ones(rows)], [1]).fun

    costs = model.per_year * model.costs
    assert curve.costs == pytest.approx([least(costs, cap) for cap in curve.caps], abs=1e-8)
    assert curve.caps[0] == pytest.approx(least(risks, 1), abs=1e-8)
    assert curve.costs[-1] == pytest.approx(least(costs, 1), abs=1e-8)
    assert ((curve.shares >= low) & (curve.shares <= high)).all()
    assert curve.shares.sum(axis=1) == pytest.approx(1, abs=1e-12)


@pytest.mark.parametrize("seed", range(6))
@pytest.mark.slow
def test_the_papers_objectives_beat_brute_force(seed):
    scenario, low, high = random_table(seed, 3)
    risk = ("rollover", "refixing")[seed % 2]
    grid = np.array([(a, b, 40 - a - b) for a in range(41) for b in range(41 - a)]) / 40
    others = [scenario.replace(shares=mix) for mix in grid if ((mix >= low) & (mix <= high)).all()]
    risks = np.array([measure(other, risk) for other in others])
    for objective in ("eq", "ei", "cost_ratio"):
        costs = np.array([measure(other, objective) for other in others])
        curve = frontier(scenario, 8, objective=objective, risk=risk, min_shares=low, max_shares=high)
        assert curve.current_cost == measure(scenario, objective)
        assert curve.costs[-1] <= costs.min() * (1 + 1e-9)
        for cap, cost, shares in zip(curve.caps, curve.costs, curve.shares, strict=True):
            chosen = scenario.replace(shares=shares)
            assert measure(chosen, objective) == pytest.approx(cost, rel=1e-9)
            assert measure(chosen, risk) <= cap + 1e-10
            assert cost <= costs[risks <= cap].min(initial=np.inf) * (1 + 1e-9)


def test_an_optimum_between_corners():
    """The long bond is dearer but hedges the deficit, and the hedge shrinks less than in proportion."""
    drivers = AR1(rate_vols=(0.05, 0.001), deficit_vol=4, correlation=-0.7)
    scenario = Scenario((1, 10), (0.5, 0.5), (0.0365, 0.03), 0.08, drivers=drivers)
    costs = [measure(scenario.replace(shares=(f, 1 - f)), "eq") for f in np.linspace(0, 1, 501)]
    best = optimal_mix(scenario, 1, objective="eq")
    assert min(costs) < min(costs[0], costs[-1])
    assert best.cost <= min(costs)
    assert 0.01 < best.shares[0] < 0.99


def test_level_objectives_keep_to_phi_below_one():
    scenario = baseline().replace(growth=0.042)
    curve = frontier(scenario, 10, objective="eq")
    assert all(steady_state(scenario.replace(shares=shares)).deficit_driven for shares in curve.shares)
    assert all(1e4 > a > b > 0 for a, b in pairwise(curve.costs))
    assert optimal_mix(scenario, 0.1).cost > 0.042
    with pytest.raises(Infeasible, match="with a long-run level") as caught:
        optimal_mix(scenario, 0.1, objective="eq")
    assert optimal_mix(scenario, caught.value.smallest).cost == pytest.approx(0.042, abs=1e-8)
    assert optimal_mix(scenario, caught.value.smallest, objective="eq").cost > 0


def test_with_no_level_anywhere_only_wac_of_issuance_shares_has_a_frontier():
    scenario = baseline().replace(growth=0.0)
    assert frontier(scenario, 3).costs[[0, -1]] == pytest.approx([0.05, 0.02])
    with pytest.raises(NoLongRunValue, match="cheapest allowed mix"):
        frontier(scenario, objective="cost_ratio")
    with pytest.raises(NoLongRunValue, match="cheapest allowed mix"):
        frontier(scenario.replace(shares_of="stock"))


def test_ties_go_to_the_safer_or_cheaper_mix():
    flat = baseline().replace(rates=(0.03, 0.03, 0.03))
    assert frontier(flat, 3).shares.tolist() == [[0, 0, 1]] * 3
    twins = Scenario((10, 10, 1), (0.3, 0.3, 0.4), (0.05, 0.045, 0.02), 0.08)
    assert frontier(twins, 2).shares.tolist() == [[0, 1, 0], [0, 0, 1]]


def test_a_single_allowed_mix():
    assert optimal_mix(Scenario([5], [1], [0.03], 0.08), 0.5, objective="eq").shares.tolist() == [1]
    fixed = baseline().shares
    assert optimal_mix(baseline(), 0.5, objective="ei", min_shares=fixed, max_shares=fixed).shares == pytest.approx(
        fixed
    )


def test_the_result_keeps_the_order_of_caps_and_prints():
    seen = []
    curve = frontier(baseline().replace(growth=0.035), caps=[0.9, 0.6], objective="eq", progress=seen.append)
    assert curve.risks == pytest.approx([0.9, 0.6])
    assert curve.current_cost is None
    assert curve.current_risk == measure(curve.scenario, "rollover")
    assert curve.to_frame().columns.tolist() == ["cap", "risk", "cost", "1Y", "3Y", "10Y"]
    assert "10Y" in repr(curve)
    assert "10Y" in repr(optimal_mix(baseline(), 0.3))
    assert seen[-1] == 1


@pytest.mark.parametrize(
    ("given", "field"),
    [
        ({"cap": 30}, "cap"),
        ({"cap": -0.1}, "cap"),
        ({"cap": None}, "cap"),
        ({"min_shares": 0.4}, "min_shares"),
        ({"min_shares": [0.1, 0.1]}, "min_shares"),
        ({"min_shares": [0.5, 0, 0], "max_shares": 0.4}, "min_shares"),
        ({"max_shares": 0.3}, "max_shares"),
        ({"max_shares": 90}, "max_shares"),
        ({"objective": "cheap"}, "objective"),
        ({"risk": "none"}, "risk"),
    ],
)
def test_bad_input(given, field):
    with pytest.raises(InputError) as caught:
        optimal_mix(baseline(), **{"cap": 0.3} | given)
    assert caught.value.field == field


@pytest.mark.parametrize("given", [{"points": 1}, {"points": 10_000}, {"caps": []}])
def test_bad_number_of_points(given):
    with pytest.raises(InputError):
        frontier(baseline(), **given)


@pytest.mark.parametrize("deficit", [-1, 0, 1e-4])
@pytest.mark.parametrize("objective", ["eq", "cost_ratio", "eq_exact"])
def test_levels_are_refused_when_debt_is_not_positive(deficit, objective):
    with pytest.raises(InputError, match="reward dearer"):
        optimal_mix(baseline().replace(deficit=deficit), 0.3, objective=objective)
