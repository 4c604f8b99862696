from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import xldebt as xd
from xldebt.long_run.simulation.last_year import last_years
from xldebt.long_run.simulation.responses import time_averages
from xldebt.long_run.simulation.starting_debt import steady_ladders
from xldebt.numerics import estimates, runner

BASE = xd.baseline()


def test_the_papers_horizon_falls_short_of_its_formula():
    """Against a run of a million paths, whose own errors are 0.01 and 0.0004."""
    simulation = xd.simulate(BASE, 100_000, 100, seed=3)
    assert abs(simulation.mean_q - 25.61) < 3 * np.hypot(simulation.se_q, 0.01)
    assert abs(simulation.mean_i - 0.9950) < 3 * np.hypot(simulation.se_i, 0.0004)
    for level, expected in ((15, 18.14), (50, 25.95), (85, 33.08)):
        error = estimates.quantile(simulation.final["debt"], level / 100).error
        assert abs(simulation.table[f"debt_p{level}"].iloc[-1] - expected) < 3 * error * np.sqrt(1.1)
    assert 0.003 < simulation.negative_share < 0.009
    assert simulation.se_q == pytest.approx(stats.sem(simulation.final["debt"]))


def test_without_persistence_the_formula_is_the_mean():
    scenario = BASE.replace(drivers=xd.AR1(rate_vols=0.02, deficit_vol=3, correlation=-0.5))
    simulation, steady = xd.simulate(scenario, 100_000, 200, start="steady"), xd.steady_state(scenario)
    assert abs(simulation.mean_q - steady.eq) < 3 * simulation.se_q < abs(26.7995 - steady.eq) / 10
    assert abs(simulation.mean_i - steady.ei) < 3 * simulation.se_i


def test_the_seed_decides_the_numbers_and_the_workers_do_not():
    with ThreadPoolExecutor(1) as one:
        alone = xd.simulate(BASE, 12_001, 10, seed=4, executor=one)
    pd.testing.assert_frame_equal(alone.table, xd.simulate(BASE, 12_001, 10, seed=4).table, check_exact=True)
    assert alone.mean_q != xd.simulate(BASE, 12_001, 10, seed=5).mean_q
    assert len(np.unique(alone.final["debt"])) == 12_001
    assert alone.percentile_error == 0
    assert alone.table["debt_p15"].iloc[-1] == pytest.approx(np.percentile(alone.final["debt"], 15), rel=1e-14)


@pytest.mark.parametrize("level", [1, 15])
@pytest.mark.slow
def test_thinning_adds_no_more_error_than_it_states(monkeypatch, level):
    exact = xd.simulate(BASE, 40_000, 100, percentiles=[level]).table
    monkeypatch.setattr(runner, "EXACT_UP_TO", 0)
    thinned = xd.simulate(BASE, 40_000, 100, percentiles=[level])
    column = f"debt_p{level}"
    # In ranks, from the exact percentiles half a point either side.
    monkeypatch.undo()
    near = xd.simulate(BASE, 40_000, 100, percentiles=[level, level + 0.5]).table
    per_point = (near[f"debt_p{level + 0.5}"] - near[column]) / 0.5
    sampling = per_point * np.sqrt(level * (100 - level) / 40_000)
    added = ((thinned.table[column] - exact[column]) / sampling)[1:]
    assert 0 < thinned.percentile_error < 0.5
    assert 0 < np.sqrt(np.mean(added**2)) < thinned.percentile_error


def test_progress_is_reported_and_can_cancel():
    seen = []

    def progress(done):
        seen.append(done)
        if done >= 0.5:
            raise xd.Cancelled("stop")

    with pytest.raises(xd.Cancelled):
        xd.simulate(BASE, 40_000, 5, progress=progress)
    assert seen == [0.25, 0.5]


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ({"paths": 1}, "2 to 5,000,000"),
        ({"periods": 2401}, "2,400"),
        ({"paths": 10**6, "periods": 1000}, "500,000,000"),
        ({"seed": -1}, "seed"),
        ({"percentiles": [0.15]}, "15th as 15"),
        ({"start": "full"}, "empty, steady"),
    ],
)
def test_limits(arguments, cause):
    with pytest.raises(xd.InputError, match=cause):
        xd.simulate(BASE, **arguments)


def test_exploding_debt_is_simulated_until_it_overflows():
    runaway = BASE.replace(growth=0, rates=[0.5] * 3)
    assert xd.simulate(runaway, 5, 100).mean_q > 1e17
    with pytest.raises(xd.XldebtError, match="too large"):
        xd.simulate(runaway, 5, 2400)
    with pytest.raises(xd.InputError, match="no steady state"):
        xd.simulate(runaway, start="steady")


def test_risk_measures_of_a_normal_variable():
    """With fixed rates, debt is linear in the deficits, and so normal."""
    scenario = BASE.replace(drivers=xd.AR1(deficit_vol=0.5, deficit_persistence=0.5))
    simulation = xd.simulate(scenario, 50_000, 150, start="steady")
    normal = stats.norm(xd.steady_state(scenario).eq, xd.exact_moments(scenario).sdq)
    risk = simulation.risk(90, debt_threshold=normal.ppf(0.8))
    expected = {
        "debt_at_risk": normal.ppf(0.9),
        "debt_relative": normal.ppf(0.9) - normal.mean(),
        "debt_tail_mean": normal.mean() + normal.std() * stats.norm.pdf(stats.norm.ppf(0.9)) / 0.1,
        "debt_above": 0.2,
    }
    for name, value in expected.items():
        assert abs(risk.at[name, "value"] - value) < 3 * risk.at[name, "se"]
    assert risk.at["debt_ever_above", "value"] > 0.5


@pytest.mark.parametrize(
    "statistic",
    [
        lambda x, y: estimates.quantile(x, 0.95),
        lambda x, y: estimates.quantile(x, 0.95) - estimates.mean(x),
        lambda x, y: estimates.quantile(x, 0.95) - estimates.quantile(y, 0.95),
        lambda x, y: estimates.tail_mean(x, 0.95),
        lambda x, y: estimates.deviation(x),
        lambda x, y: estimates.mean(x) / estimates.mean(y),
    ],
)
def test_standard_errors_match_the_scatter_of_repeated_samples(statistic):
    draws = np.random.default_rng(0).normal(0, 0.3, (400, 2, 4000))
    drawn = [statistic(np.exp(a), np.exp(a + b / 3)) for a, b in draws]
    assert np.mean([e.error for e in drawn]) == pytest.approx(np.std([e.value for e in drawn]), rel=0.12)


def test_impulse_responses_of_one_year_debt():
    drivers = xd.AR1(rate_persistence=0.5, deficit_persistence=0.8)
    scenario = xd.Scenario([1], [1], [0.03], 0.05, drivers=drivers)
    responses, debt = xd.impulse_responses(scenario, 30, deficit_shock=2), xd.steady_state(scenario).eq
    years, carry = np.arange(1, 31), 1.03 / 1.05
    assert responses["debt_after_deficit"].to_numpy() == pytest.approx(2 * (carry**years - 0.8**years) / (carry - 0.8))
    assert responses["interest_after_deficit"].to_numpy() == pytest.approx(
        0.03 * responses["debt_after_deficit"].to_numpy()
    )
    assert responses["debt_after_rates"].tolist()[:2] == pytest.approx([0, 0.01 * debt / 1.05], abs=1e-12)
    assert responses["interest_after_rates"][1] == pytest.approx(0.01 * debt)


def test_time_averages_forget_their_start():
    scenario = BASE.replace(drivers=xd.AR1(rate_vols=0.002, deficit_vol=0.1))
    debt, _ = time_averages(scenario, 2400, [0, 1, 2], seed=0) / xd.steady_state(scenario).eq
    assert debt[0] == pytest.approx([0, 1, 2], abs=0.05)
    assert debt[-1] == pytest.approx([1, 1, 1], abs=0.02)


@pytest.mark.parametrize("paths", [40, 5001])
def test_the_last_year_alone_is_that_of_a_whole_simulation(paths):
    first = BASE.replace(periods_per_year=4, kinds=["", "", "CPI"], indices=[xd.Index("CPI", 0.01, volatility=0.02)])
    other_mix, other_drivers = (
        first.replace(shares=[0.1, 0.1, 0.8]),
        first.replace(drivers=replace(BASE.drivers, correlation=0.3)),
    )
    groups = [[(first, ()), (other_mix, steady_ladders(other_mix))], [(other_drivers, ())]]
    lasts = last_years(groups, runner.Sampling(paths, 80, 7, (50,)), None, None)
    for last, scenario, start in zip(
        lasts, (first, other_mix, other_drivers), ("empty", "steady", "empty"), strict=True
    ):
        whole = xd.simulate(scenario, paths, 80, seed=7, start=start)
        for name in ("debt", "due", "accrued_cost"):
            np.testing.assert_allclose(getattr(last, name), whole.final[name], rtol=1e-12, atol=1e-12)
        assert last.expected_cost.mean() / last.debt.mean() == pytest.approx(whole.moments().at["cost_ratio", "value"])
