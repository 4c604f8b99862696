"""The advice under other assumptions, against comparisons that are made under each."""

import numpy as np
import pandas as pd
import pytest

import xldebt as xd
from tests.projection.cases import MIXED_DEBT, SIMPLE, TODAY

approx = pytest.approx
SCENARIO = xd.Scenario(
    [0.25, 10, 10, 10],
    [0.4, 0.4, 0.1, 0.1],
    [0.03, 0.04, 0.015, 0.025],
    0.05,
    0.02,
    kinds=["", "", "inflation", "USD"],
    indices=[xd.Index("inflation", 0.02), xd.Index("USD", 0.01, volatility=0.05)],
    periods_per_year=4,
)
STRATEGIES = {"Now": SCENARIO.shares, "Linked": [0.4, 0.2, 0.3, 0.1], "Abroad": [0.4, 0.2, 0.1, 0.3]}
FITTED, PRICE = (
    xd.MacroModel(volatilities=[0.005, 0.006, 0.003, 0.002], level_volatility=0.004),
    xd.SizePrice(SCENARIO.shares, instrument=0.003),
)
MODEL = xd.DebtModel(SCENARIO, MIXED_DEBT, TODAY.replace(economy=FITTED, size_price=PRICE))


def compare(model=MODEL, paths=40, strategies=STRATEGIES):
    return model.compare(strategies, 6, paths, long_run_risk=False)


@pytest.fixture(scope="module")
def compared():
    return compare()


@pytest.mark.parametrize(
    ("case", "changes"),
    [
        ("no price of size", {"size_price": None}),
        ("twice the price", {"size_price": xd.SizePrice(SCENARIO.shares, instrument=0.006)}),
        ("for duration", {"size_price": xd.SizePrice(SCENARIO.shares, instrument=0.003, duration=0.0006)}),
        ("assumed shocks", {"economy": xd.MacroModel()}),
        (
            "as large again",
            {"economy": FITTED.replace(volatilities=[0.0075, 0.009, 0.0045, 0.003], level_volatility=0.006)},
        ),
    ],
)
def test_each_case_is_the_comparison_under_that_assumption(compared, case, changes):
    rows = compared.sensitivity[compared.sensitivity["case"].str.contains(case)].set_index("strategy")
    columns = ["cost", "surprise", "cost_difference", "surprise_difference"]
    expected = compare(MODEL.replace(outlook=MODEL.outlook.replace(**changes))).summary
    pd.testing.assert_frame_equal(rows[columns], expected[columns], rtol=1e-8)


@pytest.mark.parametrize(("name", "at", "strategy"), [("inflation", 0, "Linked"), ("depreciation", 1, "Abroad")])
def test_at_its_break_even_a_strategy_costs_what_the_first_does(name, at, strategy):
    calm = xd.DebtModel(
        SCENARIO.replace(indices=[xd.Index("inflation", 0.02), xd.Index("USD", 0.01)]), MIXED_DEBT, TODAY
    )
    summary = compare(calm, 2).summary.loc[strategy]
    indices = list(calm.scenario.indices)
    indices[at] = xd.Index(indices[at].name, summary[f"break_even_{name}"])
    again = compare(calm.replace(scenario=calm.scenario.replace(indices=indices)), 2).summary.loc[strategy]
    assert abs(again["cost_difference"]) < 0.002 * abs(summary["cost_difference"])


def test_an_instruments_break_even_is_the_gap_between_its_yield_and_a_home_bonds(compared):
    evens = [(1.02 / (1 + real / 2)) ** 2 - 1 for real in (0.015, 0.025)]
    assert compared.break_evens["break_even"].tolist() == approx(evens)
    assert compared.break_evens["expected"].to_dict() == approx({"10Y inflation": 0.02, "10Y USD": 0.01})


def test_a_large_run_measures_the_effects_on_its_first_paths_and_keeps_its_own_level():
    few, many = compare(paths=500), compare(paths=700)
    effects = [own.sensitivity["cost"] - own.sensitivity["strategy"].map(own.summary["cost"]) for own in (few, many)]
    assert effects[1].tolist() == approx(effects[0].tolist(), abs=1e-12)
    assert not np.allclose(few.summary["cost"], many.summary["cost"], rtol=1e-9)


def test_only_what_bears_on_the_advice_is_tried():
    at_home = compare(strategies={"Now": [0.5, 0.5, 0, 0], "Long": [0, 1, 0, 0]}).sensitivity
    assert list(at_home["assumption"].unique()) == ["term premium", "price of size", "fit"]
    assert list(compare(strategies={"Now": SCENARIO.shares}).sensitivity["assumption"].unique()) == ["term premium"]


def test_the_summary_names_the_assumption_that_is_nearest_to_overturning_it():
    def named(real_yield, price):
        scenario = SCENARIO.replace(rates=[0.03, 0.04, real_yield, 0.025])
        outlook = TODAY.replace(size_price=xd.SizePrice(SCENARIO.shares, instrument=price))
        strategies = {name: STRATEGIES[name] for name in ("Now", "Linked")}
        return compare(xd.DebtModel(scenario, MIXED_DEBT, outlook), 2, strategies).findings().ranking[0]

    assert "overturn that is inflation" in named(0.017, 0)
    assert "overturn that is the price of size" in named(-0.01, 0.03)
    assert "None of the other assumptions" in named(-0.06, 0)


@pytest.mark.filterwarnings("ignore:Check the mean rates")
def test_a_case_in_which_debt_explodes_is_left_out_with_a_note():
    dear = xd.Scenario([1, 10], [0.5, 0.5], [0.5, 0.6], 0.05, 0.02)
    model = xd.DebtModel(dear, SIMPLE, xd.Outlook(1000))
    compared = model.compare({"Now": dear.shares, "Long": [0.2, 0.8]}, 60, 2, long_run_risk=False)
    (note,) = (note for note in compared.notes if note.code == "case_left_out")
    assert "for duration" in note
    assert list(compared.sensitivity["assumption"].unique()) == ["term premium", "price of size", "fit"]
    assert not compared.sensitivity["case"].str.contains("duration").any()
