import re
from functools import cache

import numpy as np
import pytest

from tests.long_run.moments.cases import office
from xldebt import (
    AR1,
    Cancelled,
    Infeasible,
    NoLongRunValue,
    Scenario,
    baseline,
    exact_moments,
    frontier,
    optimal_mix,
    steady_state,
)

# Independent rates on a flat curve, so that spreading the debt pays and optima lie inside the simplex.
SPREAD = Scenario(
    (5, 1, 2),
    (0.2, 0.4, 0.4),
    (0.031, 0.03, 0.0305),
    0.06,
    drivers=AR1(rate_vols=(0.006, 0.01, 0.008), rate_persistence=0.85, deficit_vol=0.2, correlation=-0.3),
)
NAMES = {"rollover": "theta1", "sd_interest": "sdi"}


def measure(scenario, name):
    exact = name.endswith("_exact") or name == "sd_interest"
    result = exact_moments(scenario) if exact else steady_state(scenario)
    try:
        return getattr(result, NAMES.get(name, name.removesuffix("_exact")))
    except NoLongRunValue:
        return np.inf


@cache
def on_grid(scenario, name):
    mixes = np.array([(a, b, 12 - a - b) for a in range(13) for b in range(13 - a)]) / 12
    return np.array([measure(scenario.replace(shares=mix), name) for mix in mixes])


@pytest.mark.parametrize(
    ("scenario", "objective", "risk"),
    [
        (baseline(), "eq_exact", "rollover"),
        (baseline().replace(growth=0.05), "ei_exact", "rollover"),
        (SPREAD, "cost_ratio_exact", "rollover"),
        (SPREAD.replace(shares_of="stock", periods_per_year=4), "eq_exact", "rollover"),
        (SPREAD, "wac", "sd_interest"),
        (SPREAD, "eq", "sd_interest"),
        (SPREAD, "ei_exact", "sd_interest"),
    ],
)
@pytest.mark.slow
def test_beats_brute_force(scenario, objective, risk):
    curve = frontier(scenario, 5, objective=objective, risk=risk)
    costs, risks = on_grid(scenario, objective), on_grid(scenario, risk)
    assert curve.costs[-1] <= costs.min() * (1 + 1e-7)
    assert (np.diff(curve.costs) < 0).all()
    assert curve.current_cost == measure(scenario, objective)
    if risk == "sd_interest":
        assert curve.caps[0] <= risks.min()
    for cap, cost, level, shares in zip(curve.caps, curve.costs, curve.risks, curve.shares, strict=True):
        chosen = scenario.replace(shares=shares)
        assert (measure(chosen, objective), measure(chosen, risk)) == pytest.approx((cost, level), rel=1e-9)
        assert level <= cap + 1e-10
        assert cost <= costs[risks <= cap].min(initial=np.inf) * (1 + 1e-7)


def test_the_exact_optimum_spreads_debt_where_the_papers_does_not():
    assert optimal_mix(SPREAD, 1, objective="eq").shares.max() == 1
    assert optimal_mix(SPREAD, 1, objective="eq_exact", min_shares=0.05).shares.min() > 0.05


@pytest.mark.parametrize(
    ("scenario", "given"),
    [
        (baseline(), {"risk": "sd_interest", "min_shares": 0.05}),
        (baseline().replace(growth=0.05), {"objective": "eq_exact"}),
    ],
)
def test_an_infeasible_cap_names_one_that_works(scenario, given):
    with pytest.raises(Infeasible) as caught:
        optimal_mix(scenario, 0.1, **given)
    cap = float(re.search(r"([\d.]+)\)?$", str(caught.value))[1])
    best = optimal_mix(scenario, cap, **given)
    assert best.risk == pytest.approx(caught.value.smallest, rel=1e-5)
    assert best.risk <= cap + 1e-10
    assert not exact_moments(best.scenario).mean_diverges


def test_when_the_cheapest_mix_has_no_variance_the_caps_stop_short():
    drivers = AR1(rate_vols=(0.03, 0.002), rate_persistence=0.9)
    scenario = Scenario((1, 5), (1, 0), (0.02, 0.03), 0.06, drivers=drivers)
    curve = frontier(scenario, 3, risk="sd_interest")
    assert curve.current_risk is None
    assert curve.risks == pytest.approx(curve.caps[0] * np.array([1, 2, 3]), rel=1e-5)


def test_without_shocks_the_cheapest_mix_is_also_the_safest():
    curve = frontier(baseline().replace(drivers=AR1()), 2, risk="sd_interest")
    assert curve.shares.tolist() == [[1, 0, 0]] * 2


@pytest.mark.parametrize("given", [{"objective": "eq_exact"}, {"risk": "sd_interest"}])
def test_no_mix_with_a_finite_moment(given):
    with pytest.raises(NoLongRunValue, match="every allowed mix"):
        frontier(baseline().replace(growth=0.022), **given)


def test_other_kinds_must_be_ruled_out():
    scenario = SPREAD.replace(kinds=("fixed", "fixed", "floating"))
    with pytest.raises(NoLongRunValue, match=r"2Y floating.*maximum shares to 0"):
        frontier(scenario, objective="eq_exact")
    curve = frontier(scenario, 3, objective="eq_exact", max_shares=(1, 1, 0))
    assert curve.current_cost is None
    assert not curve.shares[:, 2].any()


def test_a_search_of_many_minutes_is_refused():
    scenario = office([1, 2, 3, 4, 5, 6, 7, 10, 15, 20, 25, 30], np.linspace(0.8, 0.9, 12), 4)
    with pytest.raises(NoLongRunValue, match="many minutes"):
        frontier(scenario, risk="sd_interest")


def test_progress_rises_and_can_cancel():
    seen = []

    def progress(done):
        seen.append(done)
        if done > 0.5:
            raise Cancelled

    with pytest.raises(Cancelled):
        frontier(baseline(), 10, objective="eq_exact", progress=progress)
    assert len(seen) > 100
    assert seen == sorted(seen)
