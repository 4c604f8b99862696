"""The macro model's shocks, against what its equations say."""

import pickle
from datetime import date

import numpy as np
import pandas as pd
import pytest

import xldebt as xd
from tests.projection.cases import CALM, MIXED, MIXED_DEBT, SIMPLE, bonds
from xldebt.economy.macro import VARIABLES

MODEL = xd.MacroModel(level_volatility=0)  # the four variables alone
STILL = {"volatilities": [0] * 4, "deficit_volatility": 0, "foreign_volatility": 0}
CURVE = xd.Scenario(
    [0.25, 2, 10, 30, 10, 2],
    [0.5, 0.2, 0.1, 0.1, 0.05, 0.05],
    [0.03, 0.033, 0.04, 0.042, 0.018, 0.001],
    0.045,
    0.02,
    kinds=["", "", "", "", "inflation", "floating"],
    indices=[xd.Index("inflation", 0.02)],
    periods_per_year=4,
)


def drawn(scenario=CURVE, model=MODEL, years=5, paths=2000, debt=SIMPLE, **outlook):
    """Each series as dates × paths, without today."""
    table = xd.check_economy(scenario, debt, xd.Outlook(1000, economy=model, **outlook), years, paths).paths()
    return {name: column.to_numpy().reshape(paths, -1).T[1:] for name, column in table.iloc[:, 2:].items()}


def test_the_short_rate_and_the_ten_year_yield_have_the_vars_covariance():
    series, transition = drawn(paths=8000, years=2), np.array(MODEL.transition)
    covariance = shocks = np.array(MODEL.correlations) * np.outer(MODEL.volatilities, MODEL.volatilities)
    for _ in range(7):
        covariance = transition @ covariance @ transition.T + shocks
    ours = np.cov([np.log1p(series["inflation"][7]), series["3M"][7], series["10Y"][7]])
    assert ours == pytest.approx(covariance[1:, 1:], rel=0.08)


def test_yields_follow_expected_short_rates_and_real_ones_expected_inflation():
    """One shock, to inflation, which the short rate follows a quarter later and the 10-year yield foresees."""
    transition = np.zeros((4, 4))
    transition[1, 1], transition[2, 1] = 0.8, 1
    series = drawn(model=xd.MacroModel(transition=transition, **STILL | {"volatilities": [0, 0.01, 0, 0]}), paths=50)
    shock = np.log1p(series["inflation"][0])
    on_shock = {name: np.polyfit(shock, series[name][0], 1)[0] for name in CURVE.labels}
    over = {years: (1 - 0.8 ** (4 * years - 1)) / 0.2 / (4 * years) for years in (2, 10, 30)}
    loading = (np.exp(-0.01) - np.exp(-0.08)) / (np.exp(-0.01) - np.exp(-0.4))
    expected = [0, over[2] - loading * over[10], 0, over[30] - over[10], -(1 - 0.8**40) / 0.2 / 40, 0]
    assert list(on_shock.values()) == pytest.approx(expected, abs=1e-9)


def test_gdp_rises_with_prices_and_the_deficit_falls_with_output():
    prices = drawn(model=xd.MacroModel(**STILL | {"volatilities": [0, 0.01, 0, 0]}), paths=20)
    assert np.log1p(prices["growth"]) - np.log1p(prices["inflation"]) == pytest.approx(np.log(1.045 / 1.02))
    output = drawn(model=xd.MacroModel(**STILL | {"volatilities": [0.01, 0, 0, 0]}, deficit_response=-0.7), paths=20)
    gap = (np.log1p(output["growth"]) - np.log1p(output["inflation"])).cumsum(axis=0) / 4
    assert np.polyfit(gap[-1], output["deficit"][-1], 1)[0] == pytest.approx(-0.7)


@pytest.mark.parametrize("per_year", [1, 4])
def test_the_means_of_gdp_and_the_indices_stay_on_the_central_path(per_year):
    wide = xd.MacroModel(volatilities=[0.03, 0.04, 0.004, 0.004], index_volatility=0.03, periods_per_year=per_year)
    series = drawn(MIXED, wide, years=10, paths=6000)
    for name, growth in {"growth": 0.05, "inflation": 0.02, "USD": 0.01}.items():
        levels = np.exp(np.log1p(series[name]).sum(axis=0) / 4) / (1 + growth) ** 10
        error = levels.std() / 6000**0.5
        assert abs(levels.mean() - 1) < 3 * error < 1 - np.median(levels)


def test_a_seed_gives_the_same_economy_in_months_and_quarters():
    debt = bonds(["fixed", "2030-12-31", 400, 5], as_of=date(2025, 2, 14))
    scenario = CURVE.replace(kinds=[*CURVE.kinds[:-1], ""])
    quarters, months = (drawn(scenario.replace(periods_per_year=n), debt=debt, paths=20, year_end=12) for n in (4, 12))
    for name in ("3M", "30Y", "10Y inflation", "growth", "deficit"):
        assert months[name][1::3] == pytest.approx(quarters[name], abs=1e-12)


def test_a_short_first_step_has_smaller_shocks():
    debt = bonds(["fixed", "2030-12-31", 400, 5], as_of=date(2025, 11, 30))
    series = drawn(debt=debt, year_end=12, years=2, paths=4000)
    assert series["3M"][0].std() == pytest.approx(0.004 / 3**0.5, rel=0.04)


def test_currencies_foreign_yields_loans_and_spreads():
    scenario = xd.Scenario(
        [1, 10, 10, 38, 1, 20, 5],
        [0.4, *[0.1] * 6],
        [0.1, 0.08, 0.07, 0.0125, 0.04, 0.01, 0.03],
        0.1,
        0.02,
        kinds=["", "USD", "USD", "USD", "USD", "USD floating", "EUR"],
        grace=[None, None, 3, 6, None, 5, None],
        indices=[xd.Index("USD", 0.04, volatility=0.1, persistence=0.3), xd.Index("EUR", 0)],
    )
    series = drawn(scenario, xd.MacroModel(volatilities=[0.007, 0, 0, 0], transition=np.zeros((4, 4))), 8, 4000)
    for still in ("38Y USD loan", "20Y USD floating loan", "EUR"):
        assert series[still].std(axis=1) == pytest.approx(0, abs=1e-12)
    assert series["10Y USD loan"] - series["10Y USD"] == pytest.approx(-0.01)
    assert series["10Y USD"][3].std() == pytest.approx(0.008, rel=0.04)
    assert np.log1p(series["USD"][-4:]).mean(axis=0).std() == pytest.approx(0.1 / (1 - 0.3**2) ** 0.5, rel=0.04)
    assert np.corrcoef(np.log1p(series["USD"][0]), np.log1p(series["growth"][0]))[0, 1] == pytest.approx(-0.3, abs=0.04)


def test_with_no_volatility_a_projection_is_that_of_calm_drivers():
    calm, still = (
        xd.project(CALM, SIMPLE, xd.Outlook(1000, economy=economy), 5, 4) for economy in (None, xd.MacroModel(**STILL))
    )
    pd.testing.assert_frame_equal(calm.table, still.table, atol=1e-9)


def test_the_model_can_be_sent_to_workers_and_optimised_on():
    outlook = pickle.loads(pickle.dumps(xd.Outlook(1000, economy=MODEL, term_premium=0.005, rate_floor=0)))
    frontier = xd.strategy_frontier(MIXED, MIXED_DEBT, outlook, 4, 100, points=2)
    again = xd.project(MIXED, MIXED_DEBT, outlook, 4, 100, strategy=frontier.shares[0])
    assert (again.cost(), again.risk()) == pytest.approx((frontier.costs[0], frontier.risks[0]))


@pytest.mark.parametrize("per_year", [1, 4])
def test_the_level_of_yields_has_a_yearly_ar1s_variance_at_each_years_end(per_year):
    model = xd.MacroModel(**STILL, level_volatility=0.01, level_persistence=0.8, periods_per_year=per_year)
    short = drawn(model=model, years=10, paths=4000)["3M"][3::4]
    assert short.std(axis=1) == pytest.approx(0.01 * np.cumsum(0.64 ** np.arange(10)) ** 0.5, rel=0.04)
    assert np.polyfit(short[-2], short[-1], 1)[0] == pytest.approx(0.8, abs=0.03)


def test_the_level_is_real_and_moves_each_yield_by_what_is_expected_over_its_life():
    series = drawn(model=xd.MacroModel(**STILL, level_volatility=0.01, level_persistence=0.8**4), paths=50)
    on_short = [np.polyfit(series["3M"][5], series[name][5], 1)[0] for name in CURVE.labels]
    expected = [(1 - 0.8 ** (4 * years)) / 0.2 / (4 * years) for years in (0.25, 2, 10, 30, 10)]
    assert on_short == pytest.approx([*expected, 0], abs=1e-9)
    for still in ("inflation", "growth", "deficit"):
        assert series[still].std(axis=1) == pytest.approx(0, abs=1e-12)


def test_the_level_leaves_foreign_yields_and_exchange_rates_alone():
    scenario = MIXED.replace(indices=[xd.Index("inflation", 0.02), xd.Index("USD", 0.01)])
    series = drawn(scenario, xd.MacroModel(**STILL, level_volatility=0.01), paths=50)
    moving = [name for name, paths in series.items() if paths.std(axis=1).max() > 1e-12]
    assert moving == ["3M", "1Y", "2Y", "10Y", "5Y inflation"]


@pytest.mark.parametrize("per_year", [1, 4])
def test_in_a_first_year_of_three_days_yields_hardly_move(per_year):
    debt = bonds(["fixed", "2030-12-31", 400, 5], as_of=date(2025, 12, 28))
    short = drawn(model=xd.MacroModel(periods_per_year=per_year), debt=debt, year_end=12, years=1)["3M"]
    assert short[0].std() / short[-1].std() == pytest.approx((3 / 365) ** 0.5, rel=0.1)


def test_only_the_assumed_matrices_come_with_a_shock_to_the_level():
    assumed = xd.MacroModel()
    assert assumed.level_volatility == xd.MacroModel(deficit_response=-1).level_volatility > 0
    for name in ("transition", "volatilities", "correlations"):
        typed = {name: getattr(assumed, name)}
        assert xd.MacroModel(**typed) == MODEL == MODEL.replace(**typed)
        assert xd.MacroModel(**typed, level_volatility=assumed.level_volatility) == assumed == assumed.replace(**typed)


def test_a_model_that_was_pickled_before_the_level_had_a_shock_has_none():
    old = xd.MacroModel()
    del vars(old)["level_volatility"], vars(old)["level_persistence"]
    assert pickle.loads(pickle.dumps(old)) == MODEL
    assert pickle.loads(pickle.dumps(xd.MacroModel())) == xd.MacroModel()


def test_sources_and_labels():
    model = xd.MacroModel(deficit_response=-1, sources={"deficit_response": "A study"})
    assert (model.source_of("deficit_response"), model.source_of("transition")) == ("A study", "Assumed")
    assert model.replace(deficit_response=-2).source_of("deficit_response") == "Given"
    labelled = pd.DataFrame(MODEL.transition, VARIABLES, VARIABLES).iloc[::-1, ::-1]
    volatilities = dict(zip(VARIABLES[::-1], MODEL.volatilities[::-1], strict=True))
    assert xd.MacroModel(transition=labelled, volatilities=volatilities) == MODEL


@pytest.mark.parametrize(
    ("given", "message"),
    [
        ({"transition": np.eye(4)}, "macro_transition: shocks would never fade"),
        ({"transition": np.zeros((3, 3))}, "needs a row and a column for each of output_gap"),
        ({"volatilities": [0.007, 0.7, 0.004, 0.004]}, "macro_volatilities, item 2: 0.7 means 70%"),
        ({"volatilities": {"gap": 0.01}}, "its labels must be"),
        ({"correlations": np.triu(np.ones((4, 4)))}, "row 1, column 2: is not symmetric"),
        ({"correlations": 1.9 * np.eye(4) - 0.9}, "no correlation matrix"),
        ({"periods_per_year": 12}, "not 4, for quarters"),
        ({"level_volatility": 0.9}, "macro_level_volatility: 0.9 means 90%"),
        ({"level_persistence": 1}, "macro_level_persistence"),
        ({"deficit_response": -50}, "too many"),
        ({"currency_correlation": 0}, "cannot be so independent"),
        ({"history": {"slope": 0.01}}, "'slope' is not one of"),
    ],
)
def test_refusals(given, message):
    with pytest.raises(xd.InputError, match=message):
        xd.MacroModel(**given)
