"""The debt's market value and duration, and the cost that a strategy puts off beyond the horizon."""

import numpy as np
import pytest

import xldebt as xd
from tests.projection.cases import MIXED, MIXED_DEBT, SIMPLE, TODAY, bonds

approx = pytest.approx
TENORS, INVERTED = [0.25, 1, 2, 5, 10, 30], [0.056, 0.053, 0.048, 0.042, 0.04, 0.04]


def flat(rate, **more):
    return xd.Scenario([1, 10], [0.5, 0.5], [rate, rate], 0.04, 0.01, **more)


@pytest.mark.parametrize("rate", [0.0, 0.05, 0.45])
@pytest.mark.parametrize("year_end", [None, 2])
def test_todays_debt_is_worth_its_discounted_payments(rate, year_end):
    """Both pay on one day of the year, since the payments within a step are valued at their mean date."""
    debt = bonds(["fixed", "2027-04-20", 200, 3], ["fixed", "2041-04-20", 300, 6])
    payments = debt.payments()
    due = payments["date"].dt  # a projection's months are all of one length, and today is the last day of 2025
    years = due.year - 2026 + (due.month - 1 + due.day / due.days_in_month) / 12
    worth = (payments["principal"] + payments["interest"]) / (1 + rate) ** years
    scenario = flat(rate).replace(growth=rate)
    today = xd.DebtModel(scenario, debt, xd.Outlook(1000, year_end=year_end)).without_shocks(2).table.iloc[0]
    assert today["market_value"] == approx(worth.sum(), rel=0.001)
    assert today["duration"] == approx(worth @ years / worth.sum(), rel=0.002)


def test_a_linker_is_valued_on_real_yields_and_a_floater_at_par():
    scenario = MIXED.replace(drivers=xd.AR1(), indices=[xd.Index("inflation", 0.02), xd.Index("USD", 0.01)])
    real = scenario.rates[scenario.labels.index("5Y inflation")]

    def today(*bond):
        return xd.DebtModel(scenario, bonds(list(bond), coupons_per_year=2), TODAY).without_shocks(1).table.iloc[0]

    assert today("inflation", "2030-12-31", 100, 100 * real)["market_value"] == approx(100, rel=0.001)
    floater = today("floating", "2030-12-31", 100, None)
    assert (floater["market_value"], floater["duration"]) == approx((100.25, 0.125))


@pytest.mark.parametrize("mix", [[1, 0], [0, 1]])
def test_on_a_flat_curve_that_stays_new_debt_is_worth_its_principal_and_the_interest_earned(mix):
    """So the debt's worth grows by the deficit and the cost, once today's bond has been repaid."""
    debt = bonds(["fixed", "2026-06-30", 600, 5])
    table = xd.DebtModel(flat(0.05), debt, TODAY).without_shocks(12, strategy=mix).table.iloc[1:]
    growth = (table["deficit"] + table["accrued_cost"]).iloc[1:]
    assert table["market_value"].diff().iloc[1:].tolist() == approx(growth.tolist(), rel=0.005)


def test_a_point_more_on_yields_takes_about_the_duration_off_the_worth():
    before, after = (xd.DebtModel(flat(rate), SIMPLE, TODAY).without_shocks(1).table.iloc[0] for rate in (0.05, 0.0501))
    fall = 1 - after["market_value"] / before["market_value"]
    assert fall == approx(before["duration"] * 0.0001 / 1.05, rel=0.003)


def test_with_shocks_it_is_the_mean_of_each_paths_worth():
    model = xd.DebtModel(MIXED, MIXED_DEBT, TODAY)
    paths = model.check_economy(4, 3).paths()

    def worth(given, count):
        outlook = TODAY.replace(economy=xd.GivenPaths(given))
        return model.replace(outlook=outlook).project(4, count).table["market_value"].to_numpy()

    def twice(number):
        path = paths[paths["path"] == number]
        return path.loc[path.index.repeat(2)].assign(path=[1, 2] * len(path))

    assert worth(paths, 3) == approx(np.mean([worth(twice(number), 2) for number in (1, 2, 3)], axis=0), rel=1e-9)


def test_the_paths_that_are_not_valued_one_by_one_count_too():
    model = xd.DebtModel(MIXED, MIXED_DEBT, TODAY)
    few, many = (model.project(6, paths).table for paths in (100, 1500))
    assert (many["market_value"] / many["debt"]).tolist() == approx(
        (few["market_value"] / few["debt"]).tolist(), abs=0.003
    )
    assert many["duration"].tolist() == approx(few["duration"].tolist(), rel=0.01)


def compared(premium):
    scenario = xd.Scenario(TENORS, [0.5, 0.1, 0.1, 0.1, 0.1, 0.1], INVERTED, 0.04, 0.02, periods_per_year=4)
    strategies = {"Bills": [1, 0, 0, 0, 0, 0], "Long": [0, 0, 0, 0, 1, 0]}
    model = xd.DebtModel(scenario, SIMPLE, xd.Outlook(1000, term_premium=premium))
    return model.compare(strategies, 3, 2, long_run_risk=False)


def test_with_no_premium_all_of_a_saving_on_an_inverted_curve_is_only_put_off():
    comparison = compared(0.0)
    long = comparison.summary.loc["Long"]
    assert long["cost_difference"] < -1e-4
    assert long["cost_put_off"] == approx(-long["cost_difference"], rel=0.1)
    assert "About all of that is only put off until after 2028." in comparison.findings().savings[1]


def test_a_premium_is_paid_and_not_put_off():
    long = compared(0.01).summary.loc["Long"]
    assert long["cost_difference"] + long["cost_put_off"] > 0.001
