import math
from itertools import islice

import numpy as np
import pytest

from tests.long_run.moments.cases import random_scenario
from xldebt import (
    AR1,
    Index,
    InputError,
    NoLongRunValue,
    Scenario,
    baseline,
    burn_in,
    exact_moments,
    simulate,
    steady_state,
)
from xldebt.long_run.moments import burn_in as module
from xldebt.long_run.moments.solver import MomentSolver


def exact_path(scenario, start, periods):
    solver = MomentSolver(scenario)
    old = module._starting_debt(scenario, start, solver.flows)
    return np.array(list(islice(module._mean_debt(solver.means().expansion, solver.flows, *old), periods + 1)))


def test_mean_debt_of_the_baseline_at_the_papers_horizon():
    assert exact_path(baseline(), "empty", 100)[-1] == pytest.approx(25.61, abs=0.01)


@pytest.mark.parametrize("start", ["empty", "steady"])
@pytest.mark.parametrize(
    "scenario",
    [baseline(), random_scenario(1, "var"), random_scenario(2, "ar1", 4)],
    ids=["paper", "var", "quarterly"],
)
@pytest.mark.slow
def test_agrees_with_simulation(scenario, start):
    per_year, tolerance = scenario.periods_per_year, 0.01 if start == "empty" else 0.002
    years, mean = burn_in(scenario, start, tolerance=tolerance), exact_moments(scenario).eq
    horizon = years + 40
    table = simulate(scenario, 20_000, horizon * per_year, seed=3, start=start).table.loc[1:]
    path = exact_path(scenario, start, horizon * per_year)
    assert (np.abs(table["debt_mean"] - path[per_year::per_year]) < 4 * table["debt_se"]).all()
    gaps = np.abs(path / mean - 1)
    assert gaps[years * per_year :].max() <= tolerance
    assert years == 0 or gaps[(years - 1) * per_year :].max() > tolerance


@pytest.mark.parametrize(("rate", "growth"), [(0.03, 0.08), (0.03, 0.03001), (-0.05, -0.045)])
@pytest.mark.slow
def test_one_period_debt_converges_geometrically(rate, growth):
    scenario = Scenario([1], [1], [rate], growth)
    expected = math.ceil(math.log(0.01) / math.log((1 + rate) / (1 + growth)))
    assert burn_in(scenario) == expected
    assert burn_in(scenario, "steady") == 0


def test_other_kinds_use_the_stated_approximation():
    def scenario(persistence):
        index = Index("inflation", 0.02, volatility=0.002, persistence=persistence)
        return Scenario([1, 5], [0.5, 0.5], [0.02, 0.01], 0.08, kinds=["fixed", "inflation"], indices=[index])

    calm = scenario(0.5)
    years = burn_in(calm)
    assert years == math.ceil(steady_state(calm).half_life * math.log2(100))
    assert simulate(calm, 4000, years).mean_q / simulate(calm, 4000, 3 * years).mean_q == pytest.approx(0.99, abs=0.003)
    assert burn_in(scenario(0.99)) == math.ceil(math.log(0.01) / math.log(0.99))


def test_no_long_run_mean():
    floaters = Scenario([1, 5], [0.5, 0.5], [0.05, 0.01], 0.02, kinds=["fixed", "floating"], drivers=AR1())
    for scenario in (baseline().replace(growth=0.045), floaters):
        with pytest.raises(NoLongRunValue):
            burn_in(scenario)


@pytest.mark.parametrize("given", [{"start": "today"}, {"tolerance": 0}, {"tolerance": 1}])
def test_bad_input(given):
    with pytest.raises(InputError) as caught:
        burn_in(baseline(), **given)
    assert caught.value.field in given
