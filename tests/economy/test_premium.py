"""Expected yields, term premia and the price of size."""

import numpy as np
import pandas as pd
import pytest

import xldebt as xd
from tests.projection.cases import MIXED, MIXED_DEBT, RISKY, SIMPLE, TODAY, bonds
from tests.support.models import setting_of
from xldebt.core.state import PathBlock

approx = pytest.approx
TENORS, CURVE = [0.25, 1, 2, 5, 10, 20, 30], [0.0556, 0.0537, 0.0485, 0.0423, 0.0409, 0.0439, 0.042]
CURVED = xd.Scenario(TENORS, [0.4, 0.1, 0.1, 0.1, 0.1, 0.1, 0.1], CURVE, 0.045, 0.02, periods_per_year=4)


def market_value(setting, shares):
    """Of the new debt at the horizon. Its payments are discounted by rolling 3-month bills."""
    longer = setting_of(setting.scenario, setting.portfolio, setting.outlook, setting.timeline.years + 31)
    steps, instruments = setting.timeline.steps, setting.instruments
    borrowing = setting.rules.without_shocks(setting.rule(xd.Strategy(shares))).borrowing
    discount, total = 1 / np.cumprod(1 + longer.central.rates[steps:, 0] / 4), 0.0
    for row, index in enumerate(instruments.indices):
        growth = longer.central.index_growth.get(index, 0 * longer.central.growth) / 4
        levels = np.exp(growth.cumsum() - growth / 2)
        for step in range(1, steps + 1):
            amount, rate = borrowing.amounts(row)[step, 0] / levels[step], setting.central.rates[step, row] / 4
            for lag in range(steps + 1 - step, instruments.principal.shape[1]):
                base = longer.central.rates[step + lag - 1, 0] / 4 * instruments.floating[row]
                paid = instruments.principal[row, lag] + instruments.interest[row, lag] * (rate + base)
                total += amount * paid * levels[step + lag] * discount[step + lag - steps - 1]
    return total


def test_with_no_premia_and_no_shocks_every_strategy_leaves_debt_of_the_same_market_value():
    """Today's bonds are the same under all of them, so only the new debt is valued. Dollar bonds have no spread."""
    scenario = CURVED.replace(
        tenors=[*TENORS, 2, 10, 0.25, 5],
        shares=[1] + [0] * 10,
        rates=[*CURVE, 0, 0.02, 0.01, 2 * ((1 + 0.01 / 4) ** 2 - 1)],
        kinds=[""] * 7 + ["floating", "inflation", "USD", "USD"],
        indices=[xd.Index("inflation", 0.025), xd.Index("USD", 0)],
        grace=(),
    )
    debt = bonds(["fixed", "2026-02-14", 700, 0], coupons_per_year=2)  # due mid-step, when new debt is issued
    outlook = xd.Outlook(1000, term_premium=0, forecast=pd.DataFrame({"inflation": [0.06]}, [2027]))
    fair_real_yield = scenario.rates[8] - setting_of(scenario, debt, outlook, 1).premia.table()["premium_today"].iloc[8]
    outlook = outlook.replace(rates_today={"10Y inflation": fair_real_yield})
    setting = setting_of(scenario, debt, outlook, 12)
    worth = [market_value(setting, shares) for shares in np.eye(11).tolist()]
    assert worth == approx([worth[0]] * 11, rel=1e-10)
    faces = [
        xd.project(scenario, debt, outlook, 12, 2, strategy=shares).table["debt"].iloc[-1] for shares in np.eye(11)
    ]
    assert np.ptp(faces) > 0.01 * worth[0]
    with_premium = setting_of(scenario, debt, outlook.replace(term_premium=0.005), 12)
    worth = [market_value(with_premium, shares) for shares in np.eye(11)[:7].tolist()]
    assert worth == sorted(worth)
    assert worth[4] > 1.03 * worth[0]


def test_yields_start_from_todays_curve_and_the_premium_shown_is_the_one_stated():
    projection = xd.project(CURVED, SIMPLE, xd.Outlook(1000, term_premium="50 bp"), 20, 2)
    assert projection.premia["yield_today"].tolist() == approx(CURVE)
    assert projection.premia.loc[["3M", "10Y"], "premium_mean"].tolist() == approx([0, 0.005], abs=1e-12)
    assert projection.premia["premium_today"].is_monotonic_increasing
    assert any("50 basis points a year more" in note for note in projection.notes)
    by_tenor = xd.project(CURVED, SIMPLE, xd.Outlook(1000, term_premium={"2Y": -0.0005, 10: 0.0051}), 5, 2).premia
    assert by_tenor.loc[["2Y", "10Y"], "premium_mean"].tolist() == approx([-0.0005, 0.0051])


def test_beyond_the_part_of_the_curve_that_is_read_a_bond_keeps_its_own_premium():
    setting = setting_of(CURVED, SIMPLE, xd.Outlook(1000, term_premium=0.002, curve_years=10), 20)
    premia = setting.premia.table()["premium_mean"]
    assert np.ptp(setting.central.rates[41:, 0]) < 1e-12
    assert premia["20Y"] > premia["30Y"] > premia["10Y"] == approx(0.002)


def test_a_long_linker_ends_with_the_premium_of_the_nominal_bond():
    both = CURVED.replace(
        tenors=[*TENORS, 20],
        shares=[*CURVED.shares, 0],
        rates=[*CURVE, 0.02],
        kinds=[""] * 7 + ["inflation"],
        indices=[xd.Index("inflation", 0.02)],
    )
    setting = setting_of(both, SIMPLE, xd.Outlook(1000, term_premium=0.002, curve_years=10), 30)
    at_horizon = dict(zip(both.labels, setting.expected.premia(setting.central)[-1], strict=True))
    assert at_horizon["20Y inflation"] == approx(at_horizon["20Y"], abs=1e-6)
    assert at_horizon["20Y"] > 2 * 0.002  # the stated premium, in step with duration, would be less


def test_the_premium_that_other_yields_imply():
    flat = xd.Scenario([0.25, 10], [0.5, 0.5], [0.03, 0.045], 0.045, 0.02, periods_per_year=4)
    half_yearly = 2 * ((1 + 0.03 / 4) ** 2 - 1)
    assert xd.project(flat, SIMPLE, TODAY, 5, 2).premia.loc["10Y", "premium_mean"] == approx(
        0.045 - (1 + half_yearly / 2) ** 2 + 1
    )
    # A forecast that repeats the yields which a premium gives must imply that premium.
    stated = setting_of(CURVED, SIMPLE, xd.Outlook(1000, term_premium=0.006), 60)
    dates = pd.date_range("2026-02-15", periods=240, freq="3MS") - pd.Timedelta(days=14)
    frame = pd.DataFrame(stated.central.rates[1:], dates, CURVED.labels)
    implied = xd.project(CURVED, SIMPLE, xd.Outlook(1000, forecast=frame), 20, 2)
    assert implied.premia.loc["10Y", ["premium_today", "premium_mean"]].tolist() == approx([0.006] * 2, abs=1e-4)
    assert any("follow from the forecast" in note for note in implied.notes)


def test_a_linker_saves_the_inflation_premium():
    outlook = xd.Outlook(1000, term_premium=0.005)
    real = [
        setting_of(MIXED, MIXED_DEBT, outlook.replace(inflation_premium=inflation_premium), 40).central.rates[
            [0, -1], 5
        ]
        for inflation_premium in (0, 0.003)
    ]
    assert real[0] - real[1] == approx([0, 0.003], abs=1e-8)


def test_strategies_are_ranked_under_three_premia_and_break_even_where_it_says():
    scenario = CURVED.replace(drivers=xd.AR1(rate_vols=0.008, rate_persistence=0.8, rate_correlation=0.8))
    strategies = {"Now": scenario.shares, "Short": {"3M": 0.9, "2Y": 0.1}, "Long": {"10Y": 0.5, "20Y": 0.5}}

    def summary(premium, reach=0.01):
        outlook = xd.Outlook(1000, term_premium=premium)
        return xd.compare(
            scenario, SIMPLE, outlook, strategies, 15, 100, premium_range=reach, long_run_risk=False
        ).summary

    table = summary(0.004)
    assert table["cost_high_premium"].tolist() == approx(summary(0.014, 0)["cost"].tolist())
    assert table["rank_low_premium"].tolist() == [2, 3, 1]
    assert table["rank_high_premium"].tolist() == [2, 1, 3]
    assert np.isnan(table.loc["Now", "break_even_premium"])
    for name in ("Short", "Long"):
        again = summary(table.loc[name, "break_even_premium"], 0)
        assert abs(again.loc[name, "cost_difference"]) < abs(table.loc[name, "cost_difference"]) / 50


def test_a_floor_holds_home_nominal_yields_only():
    setting = setting_of(MIXED, MIXED_DEBT, xd.Outlook(1000, rate_floor=0.015), 10)
    lowest = 4 * np.min(
        [state.rates.min(axis=1) for state in setting.economy(200).states(PathBlock(0, 0, 0, 200))], axis=0
    )
    assert lowest[:4] == approx([0.015] * 4)
    assert (lowest[4:] < 0.015).all()


def test_size_raises_yields_against_the_usual_mix_and_not_the_scenarios():
    def extra(shares, **prices):
        outlook = xd.Outlook(1000, size_price=xd.SizePrice(CURVED.shares, **prices))
        setting = setting_of(CURVED.replace(shares=shares), SIMPLE, outlook, 10)
        return 4 * setting.rule(xd.Strategy(shares)).extra_yields[:, :, 0], setting

    assert np.abs(extra(CURVED.shares, duration=0.0006, instrument=0.002)[0]).max() < 1e-15
    longer = [0.3, 0.1, 0.1, 0.1, 0.2, 0.1, 0.1]
    by_duration, setting = extra(longer, duration=0.0006)
    issued = [
        setting.rules.without_shocks(setting.rule(xd.Strategy(mix))).borrowing.residual[1, 0]
        for mix in (longer, CURVED.shares)
    ]
    equivalents = 0.1 * issued[0] * (1 - by_duration[1, 0] / by_duration[1, 4])
    assert issued[0] == issued[1]
    assert by_duration[1, 4] == approx(0.0006 * 100 * equivalents / setting.central.gdp(1000)[1])
    assert (np.diff(by_duration[1]) > 0).all()
    by_instrument = extra(longer, instrument=0.002)[0][1:].mean(axis=0)
    assert by_instrument[0] < 0 < 0.0012 < by_instrument[4] < 0.002


def test_a_price_of_size_that_is_stretched_far_is_pointed_out():
    def notes(shares):
        outlook = xd.Outlook(1000, size_price=xd.SizePrice([0.97, 0.03], instrument=0.005))
        return " ".join(xd.project(RISKY, SIMPLE, outlook, 10, 20, strategy=shares).notes)

    assert "moves the yield of 10Y by +" in notes([0.1, 0.9])
    assert "price of size" not in notes([0.96, 0.04])


def test_size_counts_in_a_comparison():
    def dearer(price):
        strategies = {"Now": [0.5, 0.5], "Long": [0.1, 0.9]}
        comparison = xd.compare(
            RISKY, SIMPLE, xd.Outlook(1000, size_price=price), strategies, 10, 20, long_run_risk=False
        )
        return comparison.summary["cost"].to_numpy()

    gap = dearer(xd.SizePrice([0.5, 0.5], duration=0.0006)) - dearer(None)
    assert gap[0] == approx(0, abs=1e-15)
    assert gap[1] > 1e-4
