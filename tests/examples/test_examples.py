"""The finished examples, read as their countries' debt offices would read them."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import xldebt as xd
from tests.support.models import without_shocks
from xldebt.examples import us_sources

US, LOANS = xd.example("us"), xd.example("loans")


def parts(example, **changes):
    return example.scenario, example.portfolio, example.outlook.replace(**changes)


def compared(example, years=20, paths=300, stresses=(), **changes):
    return xd.compare(
        *parts(example, **changes), example.strategies, years, paths, stresses=stresses, long_run_risk=False
    )


@pytest.fixture(scope="module")
def comparison():
    return compared(US, stresses=US.stresses)


def test_the_us_portfolio_and_inputs():
    portfolio, outlook = US.portfolio, US.outlook
    assert portfolio.outstanding == pytest.approx(25_472_006.703, abs=5e-4)
    assert (portfolio.atm_years, 100 * portfolio.due_1y_share) == pytest.approx((6.0379, 32.0433), abs=5e-5)
    assert portfolio.redemptions()["coupons"].sum() == pytest.approx(3_779_427.918, abs=5e-4)
    assert (outlook.term_premium, outlook.rates_today[-1], outlook.year_end) == (0.002064, 0.0185, None)
    assert outlook.forecast.loc["2024-09-30", "deficit_amount"] == 817_363
    assert outlook.economy.window == "1990Q1 to 2023Q2, without 2020 to 2021"
    assert US.strategies["Current mix"].shares == pytest.approx(US.scenario.shares)


def test_the_central_path_is_near_cbos_own_debt_and_interest():
    """Neither is an input. CBO's May 2023 baseline has 46,709 and 1,440 billion for fiscal 2033."""
    year = without_shocks(*parts(US, year_end=9), 11).table.loc[2033]
    assert year["debt"] == pytest.approx(46_708_730, rel=0.02)
    assert year["cash_interest"] == pytest.approx(1_440_221, rel=0.05)


def test_short_debt_is_cheaper_and_riskier_in_the_medium_term(comparison):
    cost, risk = comparison.summary["cost"], comparison.by_year["cost_sd"].unstack(0).loc[2025:2031]
    assert cost["More bills"] < cost["Current mix"] < cost["Longer"]
    assert ((risk["More bills"] > risk["Current mix"]) & (risk["Current mix"] > risk["Longer"])).all()


def test_it_is_cheaper_by_the_premium_and_by_nothing_else():
    """From the curve at the horizon, on which rates are not expected to move, so that no cost is put off."""
    outlook = parts(US, size_price=None, rates_today=US.scenario.rates)
    now, short = (without_shocks(*outlook, 5, US.strategies[name]) for name in ("Current mix", "More bills"))
    change = (short.issuance["stock"] - now.issuance["stock"])[list(US.scenario.labels)]
    by_premium = (change.sum() - change.iloc[-1] / 2) @ now.premia["premium_mean"]
    saving = (short.table["accrued_cost"] - now.table["accrued_cost"]).sum()
    assert by_premium < 0
    assert saving == pytest.approx(by_premium, rel=0.15)


def test_inflation_lowers_debt_to_gdp(comparison):
    effects = comparison.stresses.set_index("stress").loc["Inflation +3 points, 2 years"]
    assert effects["debt_peak_change"].between(-0.06, -0.03).all()


@pytest.mark.parametrize("example", [US, LOANS])
def test_every_stress_moves_something(example):
    effects = compared(example, 5, 4, example.stresses).stresses
    assert (effects["debt_peak_change"].abs() > 0.005).all()


def test_the_advised_mix_could_be_auctioned():
    frontier = xd.strategy_frontier(*parts(US), 20, 150, points=2, risk="cost_surprise", **US.limits)
    amounts, last_year = frontier.amounts["chosen_amount"], pd.Series(US.limits["max_amounts"]) / 2
    assert last_year["10Y"] == pytest.approx(450_750, rel=0.002)
    assert (amounts[last_year.index] / last_year).between(0.74, 1.6).all()
    assert amounts[["3M", "6M", "1Y"]].sum() == pytest.approx(16_083_000, rel=0.1)  # bills sold in the last year
    assert 5 < frontier.fresh.loc["chosen", "average_maturity"] < 7
    assert frontier.fresh.loc["chosen", "cost_difference"] < 0


def test_the_long_run_is_where_the_central_path_ends():
    end = without_shocks(*parts(US), 20)
    assert end.premia["yield_at_horizon"].tolist() == pytest.approx(US.scenario.rates, abs=1e-5)
    last, before = end.table.iloc[-1], end.table.iloc[-2]
    assert (last["gdp"] / before["gdp"] - 1, last["deficit_to_gdp"]) == pytest.approx(
        (US.scenario.growth, US.scenario.deficit), abs=1e-3
    )
    steady = xd.steady_state(US.scenario)
    best = xd.steady_state(US.scenario.replace(shares=xd.optimal_mix(US.scenario, steady.theta1).shares))
    assert last["debt_to_gdp"] < steady.eq < 2
    assert best.floating_share < 0.01


def test_the_us_history_stops_at_the_as_of_date(samples):
    history = us_sources.us_history(samples, US.portfolio.as_of)
    assert (str(history.index[-1]), str(history["deficit"].last_valid_index())) == ("2023Q2", "2022Q4")


def test_the_loans_example():
    assert "made-up" in LOANS.title
    assert all(origin.assumed for origin in LOANS.sources)
    assert (LOANS.portfolio.scheduled, LOANS.portfolio.warnings) == (True, ())
    comparison = compared(LOANS, 10, 100)
    table, plan = comparison.projections["Current mix"], comparison.issuance["Pledged loans only"]["gross"]
    assert (table["ends"].dt.month == 6).all()
    assert table["debt_to_gdp"].between(0.5, 0.7).all()
    assert table["interest_to_revenue"][1:].between(0.15, 0.25).all()
    assert plan["38Y USD loan"][[2027, 2029]].tolist() == pytest.approx([100_000, 120_000])
    assert comparison.summary["cost"].idxmax() == comparison.summary["risk"].idxmax() == "More commercial"
    advised = xd.strategy_frontier(*parts(LOANS), 10, 100, points=2, **LOANS.limits).amounts["chosen_amount"]
    assert advised["1Y USD"] == 0 < advised["38Y USD loan"] < 111_000


def test_the_paper_and_an_unknown_name():
    assert xd.example("Paper").scenario == xd.baseline()
    with pytest.raises(xd.InputError, match="'uk' is not one of: us, loans, paper"):
        xd.example("uk")
    assert np.isfinite(xd.steady_state(LOANS.scenario).eq)


@pytest.mark.parametrize("example", [US, LOANS])
def test_an_examples_model_is_its_three_parts(example):
    assert example.model == xd.DebtModel(example.scenario, example.portfolio, example.outlook)


def test_the_papers_example_has_no_model():
    with pytest.raises(xd.InputError, match="portfolio: a model starts from today's debt"):
        _ = xd.example("paper").model


def test_the_documented_results():
    comparison = xd.compare(*parts(US), US.strategies, 20, 2000, long_run_risk=False)
    page = (Path(__file__).parents[2] / "docs" / "methods" / "us-example.md").read_text(encoding="utf-8")
    for name, summary in comparison.summary.iterrows():
        end = comparison.projections[name].iloc[-1]
        cells = [f"{100 * figure:.2f}" for figure in summary[["cost", "surprise", "risk"]]]
        cells += [f"{100 * end['bill_share']:.0f}", f"{end['average_maturity']:.1f}"]
        even = "" if np.isnan(premium := summary["break_even_premium"]) else f" {1e4 * premium:.0f}".replace("-", "−")
        assert f"| {name} | {' | '.join(cells)} |{even} |\n" in page
