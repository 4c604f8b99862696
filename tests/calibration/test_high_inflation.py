"""What `from_files` assumes, and what it warns of, where inflation is high or a file is old."""

from datetime import date

import numpy as np
import pandas as pd
import pytest

import xldebt as xd
from tests.support import high_inflation as country
from tests.support.models import setting_of
from xldebt.calibration import ages

pytestmark = pytest.mark.filterwarnings("ignore::xldebt.tabular.reading.ReadingWarning")
approx = pytest.approx


def model(debt, growth=0.5, gdp=country.GDP, **files):
    return xd.from_files(debt, growth=growth, gdp=gdp, year_end=6, options=country.OPTIONS, **files)


def said(start):
    return " ".join(start.warnings)


def test_foreign_loans_keep_their_own_rates_and_the_currency_falls_with_inflation():
    start = model(country.schedule(), history=country.yields())
    rates = dict(zip(start.scenario.labels, start.scenario.rates, strict=True))
    assert rates["36Y USD loan"] == approx(country.CONCESSIONAL_RATE, rel=0.01)
    assert rates["1Y USD"] + rates["15Y USD floating loan"] == approx(country.FLOATING_RATE, rel=0.01)
    assert start.scenario.indices[0].growth == approx(1.5 / 1.05 / 1.02 - 1)
    setting = setting_of(start.scenario, start.portfolio, start.outlook, 5)
    assert 0.35 < setting.central.mean_growth("USD") < 0.45
    share = xd.project(start.scenario, start.portfolio, start.outlook, 5, 20).table["foreign_share"]
    assert share.iloc[-1] == approx(share.iloc[0], abs=0.1)


@pytest.mark.parametrize("forecast", [None, pd.DataFrame({"inflation": [0.45, 0.3, 0.2]}, [2026, 2027, 2028])])
def test_a_linker_starts_at_the_cost_of_a_nominal_bond_and_a_eurobond_at_its_coupon(forecast):
    start = model(country.BONDS, history=country.yields(), forecast=forecast)
    premia = setting_of(start.scenario, start.portfolio, start.outlook, 5).premia.table()
    assert premia.loc["10Y inflation", "premium_today"] == approx(premia.loc["5Y", "premium_today"])
    assert -0.05 < premia.loc["10Y inflation", "yield_today"] < 0.15
    assert premia.loc["10Y USD", "yield_today"] == approx(0.085)


def test_low_growth_keeps_inflation_at_two_per_cent_and_the_currency_still():
    indices = model(country.BONDS, growth=0.06).scenario.indices
    assert {index.name: index.growth for index in indices} == {"inflation": 0.02, "USD": 0}


def test_yields_and_growth_that_assume_different_inflation_are_pointed_out():
    assert "are far from long-run growth, 50.0%" in said(model(country.BONDS, history=country.yields()))
    falling = {"growth": 0.2, "history": country.yields()}
    assert "projections follow today's curve for good" in said(model(country.BONDS, **falling))
    assert "far from" not in said(model(country.BONDS, **falling, forecast=pd.DataFrame({"5Y": [0.2]}, [2029])))


def test_foreign_debt_that_the_auctions_would_not_replace_is_pointed_out():
    sales = [["Auction date", "Term", "Amount"], ["2024-07-10", "1-Year", 60], ["2025-06-20", "5-Year", 40]]
    assert "69% of the debt is in USD, but the auctions have none" in said(model(country.schedule(), auctions=sales))


def test_a_gdp_that_the_history_shows_to_be_old_is_pointed_out():
    history = country.macro()
    gdp = 1000 * history.set_index("Year")["Nominal GDP"]
    for year, words in {2021: "3.5 years before", 2024: "about 22% too high"}.items():
        warnings = said(model(country.BONDS, gdp=round(gdp[year], -3), macro=history))
        assert f"is what the history has for the year to {year}-12-31" in warnings
        assert words in warnings
    assert "GDP" not in said(model(country.BONDS, gdp=1.22 * gdp[2024], macro=history))


@pytest.mark.parametrize("part", [1, 0.25])
def test_gdp_is_dated_in_quarters_at_yearly_rates_or_not(part):
    at_yearly_rates = pd.Series(100 * 1.01 ** np.arange(40), pd.period_range("2015Q1", periods=40, freq="Q"))
    gdp = at_yearly_rates["2019Q1":"2019Q4"].mean() * 1000
    assert ages.date_of_gdp(gdp, part * at_yearly_rates, date(2025, 3, 31)) == date(2019, 12, 31)


def test_a_gdp_that_has_recovered_to_an_old_level_is_not_taken_for_it():
    history = pd.Series([100, 120, 90, 110], pd.period_range("2021", periods=4, freq="Y"))
    assert ages.date_of_gdp(120, history, date(2025, 12, 31)) is None


def test_histories_and_auctions_that_end_long_before_the_portfolio_are_named():
    sales = [["Auction date", "Term", "Amount"], ["2021-01-04", "1-Year", 60], ["2021-12-28", "5-Year", 40]]
    old = said(model(country.BONDS, history=country.yields()[:180], macro=country.macro(2020), auctions=sales))
    for words in ("1Y, 5Y in 2019", "inflation", "in 2020", "auctions up to 2021-12-"):
        assert words in old
    assert "before the portfolio's date" not in said(
        model(country.BONDS, history=country.yields(), macro=country.macro())
    )
