"""A model's long run, its table of assumptions, and the verdict that speaks of both the horizon and the long run."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

import xldebt as xd
from tests.projection.cases import CALM, MIXED, MIXED_DEBT, RISKY, SIMPLE, TODAY

approx = pytest.approx
OUTLOOK = TODAY.replace(
    rates_today=[0.045, 0.044, 0.042, 0.046, 0.002, 0.004, 0.02, 0.03, 0.005, 0.015],
    term_premium=0.006,
    inflation_premium=0.002,
    forecast=pd.DataFrame({"growth": [0.02], "inflation": [0.06], "deficit": [-0.01], "10Y": [0.07]}, [2029]),
)
MODEL = xd.DebtModel(MIXED, MIXED_DEBT, OUTLOOK)


def test_the_long_run_is_where_a_very_long_projection_ends():
    long_run, far = MODEL.long_run(), MODEL.without_shocks(120)
    scenario, last = long_run.scenario, far.table.iloc[-1]
    assert scenario.rates == approx(far.premia["yield_at_horizon"].tolist(), abs=1e-8)
    assert scenario.rates[0] > MIXED.rates[0] + 0.01
    assert (scenario.growth, scenario.deficit) == approx(
        (far.table["gdp"].pct_change().iloc[-1], last["deficit_to_gdp"])
    )
    assert scenario.indices[1].growth == approx(np.expm1(far._setting.central.index_growth["USD"][-1]))
    assert long_run.wac == approx(last["average_rate"], abs=0.0005)
    assert isinstance(long_run, xd.SteadyState)


def test_the_mean_rates_count_only_where_no_curve_decides():
    higher = MODEL.replace(
        scenario=MIXED.replace(rates=[rate + 0.01 * (row < 4) for row, rate in enumerate(MIXED.rates)])
    )
    assert higher.long_run().to_dict() == approx(MODEL.long_run().to_dict())
    assert xd.DebtModel(MIXED, MIXED_DEBT, OUTLOOK.replace(term_premium=None)).long_run().scenario == MIXED


def test_given_paths_settle_on_their_last_year():
    given = xd.GivenPaths({"10Y": [[0.05, 0.06], [0.05, 0.08]], "growth": [[0.01, 0.03]] * 2}, dates=[2026, 2027])
    scenario = xd.DebtModel(MIXED, MIXED_DEBT, TODAY.replace(economy=given)).long_run().scenario
    assert (scenario.rates[3], scenario.growth, scenario.deficit) == approx((0.07, 0.03, MIXED.deficit))


def test_overridden_figures_stand_beside_the_outlooks():
    usual = MODEL.long_run()
    assert list(usual.table) == ["outlook"]
    other = MODEL.long_run(rates={"10Y": 0.03}, growth=0.07, deficit=0.01, inflation=0.03, depreciation={"usd": 0.0})
    rates = [0.03 if row == 3 else rate for row, rate in enumerate(usual.scenario.rates)]
    indices = [replace(index, growth=growth) for index, growth in zip(MIXED.indices, (0.03, 0.0), strict=True)]
    expected = xd.steady_state(MIXED.replace(rates=rates, growth=0.07, deficit=0.01, indices=indices))
    assert other.table.loc["eq"].to_dict() == approx({"outlook": usual.eq, "overridden": expected.eq})
    compared = MODEL.compare({"Now": MIXED.shares}, 2, 2, long_run=other, long_run_risk=False)
    assert compared.indicators.query("time == 'long run' and indicator == 'due_share'")["value"].item() == approx(
        expected.theta1
    )
    assert f"On your own long-run figures it would level off at {expected.eq:.0%}" in compared.findings().outlook[2]


@pytest.mark.parametrize(
    ("override", "cause"),
    [
        ({"inflation": 0.02}, "inflation: the scenario has no price index"),
        ({"deficit": 3}, "deficit: .*Type 3% as 0.03"),
        ({"rates": {"7Y": 0.02}}, "rates.*7Y"),
        ({"rates": [0.02]}, "rates"),
        ({"growth": 4}, "growth"),
    ],
)
def test_a_bad_override_is_refused(override, cause):
    with pytest.raises(xd.InputError, match=cause):
        xd.DebtModel(CALM, SIMPLE, TODAY).long_run(**override)


def test_another_models_long_run_is_refused():
    with pytest.raises(xd.InputError, match="other instruments"):
        xd.DebtModel(CALM, SIMPLE, TODAY).compare({"Now": CALM.shares}, long_run=MODEL.long_run())


CHANGES = {
    "gdp": 1100,
    "term_premium": 0.007,
    "curve_years": 2,
    "inflation_premium": 0.003,
    "rate_floor": 0,
    "rates_today": [0.04, *OUTLOOK.rates_today[1:]],
    "forecast": OUTLOOK.forecast.assign(deficit=0.01),
    "economy": xd.MacroModel(),
    "size_price": xd.SizePrice(MIXED.shares, duration=0.0001),
    "year_end": 3,
}


@pytest.mark.parametrize("name", CHANGES)
def test_every_part_of_an_outlook_is_among_the_assumptions(name):
    changed = MODEL.replace(outlook=OUTLOOK.replace(**{name: CHANGES[name]})).assumptions
    assert list(changed) == ["value", "source"]
    assert changed["value"].to_dict() != MODEL.assumptions["value"].to_dict()


def test_what_is_merely_assumed_comes_first_and_what_changes_nothing_is_left_out():
    table = xd.example("us").model.assumptions
    is_assumed = table["source"].str.startswith("Assumed").tolist()
    assert is_assumed == sorted(is_assumed, reverse=True)
    assert table.at["Real yields ahead", "source"].startswith("Assumed")
    assert "Kim and Wright" in table.at["Term premium, 10 years", "source"]
    assert table.at["Long-run yield, 10Y", "source"].startswith("Follows")
    assert not table.index.str.contains("foreign|currency").any()
    assert "Given" not in set(table["source"]), "the example knows where everything came from"
    assert table.index.is_unique


def test_a_source_lapses_when_its_value_is_changed():
    model = xd.example("us").model
    sources = model.replace(outlook=model.outlook.replace(term_premium=0.005)).assumptions["source"]
    assert sources["Term premium, 10 years"] == "Given"
    assert sources["GDP"] == model.assumptions.at["GDP", "source"] != "Given"


def test_a_model_from_files_names_them_and_says_what_it_had_to_assume(tmp_path):
    (path := tmp_path / "bonds.csv").write_text("Type,Coupon (%),Maturity,Outstanding\nBond,4,2030-06-30,300\n")
    sources = xd.from_files(
        path, growth=0.05, gdp=500, options={"portfolio": {"as_of": "2025-12-31"}}
    ).model.assumptions["source"]
    assert sources["Debt today, on 2025-12-31"].startswith("Read from bonds.csv")
    assert sources["Long-run growth"] == "Given"
    assert (
        sources[["Yield today, 5Y", "Long-run primary deficit", "Term premium, 10 years"]]
        .str.startswith("Assumed")
        .all()
    )


@pytest.mark.parametrize("year_end", [None, 3])
def test_the_stabilising_balance_leaves_the_debt_where_it_began(year_end):
    forecast = pd.DataFrame({"other_financing": [15], "growth": [0.02]}, [2028])
    model = xd.DebtModel(CALM, SIMPLE, TODAY.replace(forecast=forecast, year_end=year_end))
    surplus = model.compare({"Now": CALM.shares}, 8, 2, long_run_risk=False).summary["stabilising_balance"].item()
    debt = model.replace(scenario=CALM.replace(deficit=-surplus)).without_shocks(8).table["debt_to_gdp"]
    assert debt.iloc[-1] == approx(debt.iloc[0], rel=1e-9)


def test_the_chance_of_a_fall_agrees_with_the_fan():
    compared = xd.DebtModel(RISKY, SIMPLE, TODAY).compare(
        {"Now": RISKY.shares}, 8, 1000, percentiles=range(1, 100), long_run_risk=False
    )
    table = compared.projections["Now"]
    below = table.filter(like="debt_to_gdp_p").iloc[-1] < table["debt_to_gdp"].iloc[0]
    assert 0.05 < compared.summary["chance_debt_falls"].item() == approx(below.sum() / 100, abs=0.011)


@pytest.mark.parametrize(
    ("rate", "deficit", "path", "fate"),
    [
        (0.03, 0.03, "rise", "below growth. With the outlook's long-run deficit of 3.0% it would level off at"),
        (0.03, -0.01, "fall", "below growth. With the outlook's long-run surplus of 1.0% it would be paid off"),
        (0.08, -0.04, "fall", "With the outlook's long-run surplus of 4.0% it would keep falling"),
        (0.08, 0.01, "rise", "With the outlook's long-run deficit of 1.0% it would rise without end"),
    ],
)
def test_the_verdict_speaks_of_the_horizon_first_and_never_against_it(rate, deficit, path, fate):
    scenario = xd.Scenario([5], [1], [rate], 0.05, deficit)
    model = xd.DebtModel(scenario, SIMPLE, TODAY)
    headline, horizon, long_run, _ = model.compare({"Now": [1]}, 10, 2, long_run_risk=False).findings().outlook
    assert headline.startswith(f"Under Now, debt is expected to {path} from 60% of GDP")
    assert "the budget would need" in horizon
    assert fate in long_run
    debt = model.without_shocks(100).table["debt_to_gdp"]
    assert (debt.iloc[-1] > debt.iloc[10]) == (path == "rise")
