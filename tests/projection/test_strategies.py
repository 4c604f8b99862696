"""Strategies, stresses and their comparison."""

from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pandas as pd
import pytest

import xldebt as xd
from tests.projection.cases import CALM, HEADER, MIXED, MIXED_DEBT, RISKY, SIMPLE, TODAY, bonds
from xldebt.core.driver_paths import DriverEconomy
from xldebt.projection import setting

approx = pytest.approx


@pytest.fixture(scope="module")
def united_states():
    example = xd.example("us")
    return example.scenario, example.portfolio, xd.Outlook(example.outlook.gdp, rates_today=example.rates_today)


def test_todays_row_is_the_portfolio(united_states):
    table = xd.project(*united_states, 10, 50).table
    shares = [f"{group}_share" for group in ("fixed", "floating", "indexed", "foreign")]
    assert table[shares].sum(axis=1).tolist() == approx([1] * 11)
    assert table.iloc[0][["debt", "average_maturity", "due_share", "bill_share", "debt_to_gdp_sd"]].tolist() == approx(
        [25_472_006.703, 6.0379, 0.320433, 5_073_921.997 / 25_472_006.703, 0], rel=1e-5
    )
    assert table.iloc[0][["cash_interest", "accrued_cost_to_gdp_sd", "average_rate"]].isna().all()


def test_a_schedule_starts_at_its_own_total():
    loans = xd.example("loans")
    table = xd.project(loans.scenario, loans.portfolio, loans.outlook, 2, 2).table
    assert table["debt"].iloc[0] == approx(loans.portfolio.outstanding)


def test_a_quarterly_forecast_is_met_exactly(united_states):
    scenario, portfolio, _ = united_states
    calm = scenario.replace(drivers=xd.AR1(), indices=[xd.Index("inflation", 0.02)])
    table = xd.project(
        calm, portfolio, xd.Outlook(27e6, deficit_forecast={2022: 0.1, 2023: 0.04, 2024: 0.04, 2025: 0.04}), 4, 2
    ).table
    assert table["deficit_to_gdp"][[2024, 2025, 2027]].tolist() == approx([0.04, 0.04, scenario.deficit])
    assert table["gdp"].pct_change().tolist()[1:] == approx([scenario.growth] * 4)


@pytest.mark.parametrize(
    ("as_of", "first", "deficits"),
    [
        ("2024-12-31", 2025, [0.1, 0.05, 0.03]),
        ("2025-03-31", 2025, [0.0875, 0.045, 0.0275]),
        ("2025-09-30", 2026, [0.0625, 0.035, 0.0225]),
    ],
)
def test_a_year_takes_its_part_of_each_calendar_years_forecast(as_of, first, deficits):
    portfolio = xd.read_portfolio([HEADER, ["fixed", "2030-12-31", 400, 5]], as_of=as_of)
    scenario = CALM.replace(growth=0, drivers=xd.AR1(deficit_persistence=0.5))
    table = xd.project(scenario, portfolio, xd.Outlook(1000, deficit_forecast={2025: 0.1, 2026: 0.05}), 3, 2).table
    assert table.loc[first:, "deficit_to_gdp"].tolist() == approx(deficits)


def test_long_run_levels_share_one_basis():
    scenario = RISKY.replace(
        tenors=[1, 10, 10],
        shares=[0.5, 0.5, 0],
        rates=[0.02, 0.04, 0.04],
        kinds=["", "", "CPI"],
        indices=[xd.Index("CPI", 0)],
    )
    alone, both = (
        xd.compare(scenario, SIMPLE, TODAY, {"fixed": scenario.shares} | other, 2, 2).indicators.query(
            "time == 'long run' and indicator == 'debt_to_gdp'"
        )
        for other in ({}, {"linked": [0.5, 0.499, 0.001]})
    )
    assert alone["value"].item() == approx(xd.exact_moments(scenario).eq)
    assert both["value"].tolist() == approx([xd.steady_state(scenario).eq] * 2)


def test_a_strategy_that_settles_too_slowly_gets_no_long_run_cost_at_risk():
    slow = RISKY.replace(
        growth=0.0385,
        periods_per_year=12,
        drivers=xd.AR1(deficit_vol=0.01, rate_vols=0.001),
        kinds=["", "CPI"],
        indices=[xd.Index("CPI", 0)],
        shares_of="stock",
        rates=[0.037, 0.037],
    )
    comparison = xd.compare(slow, SIMPLE, TODAY, {"only": slow.shares}, 2, 2)
    assert comparison.indicators.query("time == 'long run' and indicator == 'cost_at_risk'")["value"].isna().all()
    assert "too long to simulate" in comparison.notes[0]


def test_a_surplus_turns_debt_into_assets_and_says_so():
    comparison = xd.compare(CALM.replace(deficit=-0.1), SIMPLE, TODAY, {"only": CALM.shares}, 20, 2)
    last = comparison.projections["only"].iloc[-1]
    assert last["debt"] < 0
    assert np.isnan(last["average_maturity"])
    assert any("buys assets" in note for note in comparison.notes)


def test_with_phi_above_one_there_is_a_projection_but_no_long_run_level():
    comparison = xd.compare(RISKY.replace(growth=0.01), SIMPLE, TODAY, {"only": CALM.shares}, 10, 50)
    value = comparison.indicators.set_index(["time", "indicator"])["value"]
    assert value["horizon", "debt_to_gdp"] > value["today", "debt_to_gdp"] == 0.6
    assert np.isnan(value["long run", "debt_to_gdp"])
    assert "no long-run level" in comparison.notes[0]


def test_the_long_run_is_where_a_projection_ends_as_periods_get_short():
    """The paper issues at the end of each period, and a projection all through it."""

    def gap(per_year):
        scenario = CALM.replace(tenors=[2, 10], growth=0.09, periods_per_year=per_year)
        portfolio = bonds(["fixed", "2030-12-31", 400, 5], coupons_per_year=per_year)
        comparison = xd.compare(scenario, portfolio, TODAY, {"only": CALM.shares}, 200, 2, long_run_risk=False)
        value = comparison.indicators.set_index(["time", "indicator"])["value"]
        lasting = value["long run"][lambda figures: figures > 0].drop("cash_interest_to_gdp")
        assert len(lasting) == 9
        return (value["horizon"][lasting.index] / lasting - 1).abs().max()

    assert gap(12) < gap(1) / 8 < 0.02


@pytest.mark.slow
def test_strategies_share_their_draws_so_differences_are_sharp():
    strategies = {"base": [0.5, 0.5], "same": [0.5, 0.5], "longer": [0.4, 0.6]}
    comparison = xd.compare(RISKY, SIMPLE, TODAY, strategies, 10, 300)
    rows = comparison.indicators.set_index(["time", "strategy", "indicator"]).sort_index()
    assert (rows.loc["horizon", "same"][["difference", "difference_se"]] == 0).all(axis=None)
    longer = rows.loc["horizon", "longer", "debt_to_gdp"]
    assert longer["difference_se"] < longer["se"] / 5
    assert comparison.redemptions["today"].tolist()[:5] == approx([0.2, 0, 0, 0, 0.4])

    def gap(seed):
        mixes = (RISKY.replace(shares=strategies[name]) for name in ("base", "longer"))
        return np.diff(
            [xd.project(mix, SIMPLE, TODAY, 10, 300, seed=seed).table["debt_to_gdp"].iloc[-1] for mix in mixes]
        )[0]

    gaps = [gap(seed) for seed in range(100)]
    assert longer["difference"] == approx(gaps[0])
    assert longer["difference_se"] == approx(np.std(gaps), rel=0.2)


def test_each_stress_moves_what_it_names():
    portfolio = bonds(["fixed", "2026-12-31", 200, 3], ["inflation", "2040-12-31", 100, 0])
    scenario = CALM.replace(
        tenors=[1, 10, 10],
        shares=[0.5, 0.25, 0.25],
        rates=[0.02, 0.04, 0.03],
        kinds=["fixed", "fixed", "USD"],
        indices=[xd.Index("CPI", 0), xd.Index("USD", 0)],
    )
    base = xd.project(scenario, portfolio, TODAY, 3, 2).table

    def change(column, year, **shock):
        table = xd.project(scenario, portfolio, TODAY, 3, 2, stress=xd.Stress("test", **shock)).table
        return table.loc[year, column] - base.loc[year, column]

    plan = xd.project(scenario, portfolio, TODAY, 3, 2).issuance.loc[2026, "gross"]
    # Each of these is paid once in 2027 on what was issued in 2026, when the portfolio's coupons are yearly.
    assert change("cash_interest", 2027, rates=0.01) == approx(0.01 * (plan["1Y"] + plan["10Y"]))
    assert change("cash_interest", 2027, short_rates=0.01) == approx(0.01 * plan["1Y"])
    assert [change("deficit_to_gdp", year, deficit=0.02, years=2) for year in (2027, 2028)] == approx([0.02, 0])
    assert change("gdp", 2027, growth=-0.02, years=1) == approx(-20 * 1.05)
    assert change("accrued_cost", 2026, inflation=0.1) == approx(10)
    assert change("debt", 2026, depreciation=0.2) > 0
    assert change("gdp", 2026, inflation=0.1) == 0
    dollars = bonds(["USD", "2040-12-31", 100, 0])
    fall = xd.Stress("fall", depreciation=0.2, years=1)
    assert xd.project(scenario.replace(deficit=0), dollars, TODAY, 2, 2, stress=fall).table["debt"].tolist() == approx(
        [100, 120, 120]
    )


def test_the_shocks_are_drawn_once_for_all_strategies_and_stresses(monkeypatch):
    calls, draw = [], DriverEconomy.states_after
    monkeypatch.setattr(DriverEconomy, "states_after", lambda *given: calls.append(1) or draw(*given))
    stresses = [xd.Stress("up", rates=0.01), xd.Stress(2030, growth=-0.01)]
    comparison = xd.compare(
        RISKY, SIMPLE, TODAY, {"a": [0.5, 0.5], "b": [0.2, 0.8]}, 5, 50, stresses=stresses, long_run_risk=False
    )
    assert len(calls) == 2  # the second time for all the other assumptions
    alone = xd.project(RISKY, SIMPLE, TODAY, 5, 50, strategy=[0.2, 0.8], stress=stresses[1]).table
    assert comparison.stresses.iloc[-1][["stress", "strategy", "debt_to_gdp"]].tolist() == [
        "2030",
        "b",
        approx(alone["debt_to_gdp"].iloc[-1]),
    ]


def test_a_mix_that_changes_by_year_or_phases_in():
    def shares(strategy):
        gross = xd.project(CALM, SIMPLE, TODAY, 5, 2, strategy=strategy).issuance["gross"]
        return (gross["10Y"] / gross.sum(axis=1)).tolist()

    by_year = {2027: {"10Y": 1}, 2029: [0.9, 0.1]}
    assert shares(xd.Strategy(by_year)) == approx([0.5, 1, 1, 0.1, 0.1])
    assert shares(xd.Strategy(pd.DataFrame({"10Y": [1, 0.1], "1Y": [None, 0.9]}, [2027, 2029]))) == approx(
        shares(by_year)
    )
    gradual = shares(xd.Strategy([0, 1], phase_in=4))
    assert 0.5 < gradual[0] < 0.625 < gradual[1] < 0.75 < gradual[2] < 0.875 < gradual[3] < gradual[4] == approx(1)


def test_fixed_amounts_with_bills_as_the_residual():
    def run(amounts):
        return xd.project(MIXED, MIXED_DEBT, TODAY, 4, 100, strategy=xd.Strategy({"3M": 1}, amounts=amounts))

    comparison = run({2026: {"10Y": 20, "5Y USD": 4}, 2028: {"10Y": 30}})
    gross = comparison.issuance["gross"]
    assert gross[["10Y", "5Y USD"]].to_numpy() == approx(np.array([[20, 4], [20, 4], [30, 0], [30, 0]]))
    assert gross["3M"].tolist() == approx((comparison.issuance["need"].sum(axis=1) - [24, 24, 30, 30]).tolist())
    assert not any("negative" in note for note in comparison.notes)
    assert any("residual turns negative" in note and "whole of 2026" in note for note in run({"10Y": 900}).notes)


def test_leaning_issues_shorter_where_the_curve_is_steeper():
    steeper = xd.Stress("steeper", short_rates=-0.01)
    gross = xd.project(CALM, SIMPLE, TODAY, 2, 2, strategy=xd.Strategy([0.5, 0.5], lean=0.3), stress=steeper).issuance[
        "gross"
    ]
    assert (gross["10Y"] / gross["1Y"]).tolist() == approx([10**-0.3] * 2)


def test_cost_and_risk_year_by_year_and_over_the_years():
    strategies = {"base": [0.5, 0.5], "short": [0.9, 0.1]}
    comparison = xd.compare(RISKY, SIMPLE, TODAY, strategies, 8, 300, risk_percentile=90, long_run_risk=False)
    alone = xd.project(RISKY, SIMPLE, TODAY, 8, 300, strategy=[0.9, 0.1], percentiles=[90])
    columns = ["accrued_cost_to_gdp", "accrued_cost_to_gdp_sd", "accrued_cost_to_gdp_p90"]
    assert comparison.by_year.loc["short", ["cost", "cost_sd", "cost_at_risk"]].to_numpy() == approx(
        alone.table[columns].to_numpy()[1:]
    )
    assert comparison.summary.loc["short", ["cost", "risk"]].tolist() == approx([alone.cost(), alone.risk()])
    assert [alone.cost(), alone.risk()] == approx(alone.table[columns[:2]].mean().tolist())
    assert "accrued_cost_to_gdp_p90" not in comparison.projections["short"]


def test_a_large_run_takes_its_values_from_all_paths_and_any_executor_gives_the_same(monkeypatch):
    def run(**more):
        return xd.compare(
            RISKY, SIMPLE, TODAY, {"a": [0.5, 0.5], "b": [0.9, 0.1]}, 3, 12_000, long_run_risk=False, **more
        )

    whole = run()
    with ThreadPoolExecutor(1) as one:
        pd.testing.assert_frame_equal(run(executor=one).indicators, whole.indicators, check_exact=True)
    monkeypatch.setattr(setting, "KEPT_PATHS", 4000)
    part = run()
    assert part.summary["risk_difference"].tolist() == whole.summary["risk_difference"].tolist()
    assert part.summary["risk_difference_se"].tolist() == approx(whole.summary["risk_difference_se"].tolist(), rel=0.1)


@pytest.mark.parametrize(
    ("make", "cause"),
    [
        (lambda: xd.project(CALM, SIMPLE, xd.Outlook(1)), "portfolio's units"),
        (lambda: xd.project(xd.baseline(), SIMPLE, TODAY), "share of GDP"),
        (lambda: xd.project(CALM, SIMPLE, xd.Outlook(1000, rates_today=[0.01])), "1 values for 2"),
        (lambda: xd.Outlook(1000, deficit_forecast={2026: 3}), "Type 3% as 0.03"),
        (lambda: xd.Outlook(1000, deficit_forecast={2026: 0, 2028: 0}), "2028 does not follow 2026"),
        (lambda: xd.project(xd.baseline().replace(deficit=0.02), SIMPLE, TODAY), "swing by 50%"),
        (lambda: xd.Stress("fall", depreciation=30), "Type 30% as 0.3"),
        (lambda: xd.project(CALM, SIMPLE, TODAY, strategy={"5Y": 1}), "does not name exactly one of the rows"),
        (lambda: xd.project(CALM, SIMPLE, TODAY, strategy=xd.Strategy({2027: [0.5, 0.6]})), "in 2027, the shares sum"),
        (lambda: xd.project(CALM, SIMPLE, TODAY, strategy=xd.Strategy([1, 0], amounts=[0, 0.01])), "portfolio's units"),
        (lambda: xd.Strategy({1: [0.5, 0.5]}), "1,900"),
        (lambda: xd.Outlook(1000, year_end="Smarch"), "not a number"),
        (lambda: xd.project(CALM.replace(growth=0.5), SIMPLE, TODAY, 2400, 2), "Shorten the horizon"),
        (lambda: xd.Stress("up", rates=2), "200%"),
        (lambda: xd.compare(CALM, SIMPLE, TODAY, {"a": [0.5, 0.6]}), "'a': the shares sum to 110%"),
    ],
)
def test_bad_input(make, cause):
    with pytest.raises(xd.InputError, match=cause):
        make()


def test_a_stress_that_moves_nothing_leaves_the_others_in_their_places():
    idle, up = xd.Stress("idle", depreciation=0.3), xd.Stress("up", rates=0.01)
    both, one = (
        xd.compare(
            RISKY, SIMPLE, TODAY, {"a": [0.5, 0.5], "b": [0.2, 0.8]}, 5, 20, stresses=stresses, long_run_risk=False
        )
        for stresses in ([idle, up], [up])
    )
    assert both.stresses["debt_to_gdp"][:2].tolist() == [
        table["debt_to_gdp"].iloc[-1] for table in one.projections.values()
    ]
    assert both.stresses[2:].reset_index(drop=True).equals(one.stresses)
    assert both.summary.equals(one.summary)
