"""Cash interest, accrued cost and the stock, against a day-by-day reference and against their own identities."""

from datetime import date

import numpy as np
import pandas as pd
import pytest

import xldebt as xd
from tests.projection.cases import CALM, MIXED, MIXED_DEBT, SIMPLE, TODAY, bonds
from tests.projection.daily_reference import daily_accounts, months_on
from tests.support.models import setting_of
from xldebt.core.state import PathBlock
from xldebt.projection.accounts.borrowing import Borrowing
from xldebt.projection.accounts.budget import YearlyFigures
from xldebt.projection.accounts.market import Market

approx = pytest.approx
CHECKED = ["cash_interest", "accrued_cost", "average_maturity", "debt"]
US_GDP = 27_397_950
# Tenor, kind, share of quarterly issuance, and yield on 31 August 2023.
US_ROWS = [
    (0.25, "fixed", 0.56671, 0.0556),
    (0.5, "fixed", 0.18890, 0.0548),
    (1, "fixed", 0.03133, 0.0537),
    (2, "fixed", 0.03343, 0.0485),
    (3, "fixed", 0.03362, 0.0454),
    (5, "fixed", 0.03422, 0.0423),
    (7, "fixed", 0.02777, 0.0419),
    (10, "fixed", 0.02797, 0.0409),
    (20, "fixed", 0.01040, 0.0439),
    (30, "fixed", 0.01620, 0.0420),
    (2, "floating", 0.01715, 0.0007),
    (10, "inflation", 0.01230, 0.019),
]
UK_ROWS = [
    (0.25, "fixed", 0.35, 0.045),
    (3, "fixed", 0.12, 0.042),
    (5, "fixed", 0.16, 0.043),
    (10, "fixed", 0.19, 0.046),
    (30, "fixed", 0.11, 0.052),
    (20, "inflation", 0.07, 0.019),
]


def scenario_of(rows, per_year):
    """Bills shorter than the period become one period long. A monthly table gains 1-month bills."""
    if per_year == 1:
        rows = [(1, "fixed", 0.25, rows[0][3]), *(row for row in rows if row[0] > 1)]
    elif per_year == 12:
        rows = [(1 / 12, "fixed", 0.5, rows[0][3]), *rows]
    tenors, kinds, shares, rates = zip(*rows, strict=True)
    indices = [xd.Index("inflation", 0.025)]
    shares = np.divide(shares, sum(shares))
    return xd.Scenario(tenors, shares, rates, 0.047, 0.03, kinds=kinds, indices=indices, periods_per_year=per_year)


def gaps(portfolio, scenario, outlook, years, yields=None):
    table = xd.project(scenario, portfolio, outlook, years, 2).table.iloc[1:]
    expected = daily_accounts(portfolio, scenario, outlook.gdp, list(table["ends"].dt.date), yields)
    return np.abs(table[CHECKED].to_numpy() / expected[CHECKED].to_numpy() - 1)


@pytest.fixture(scope="module")
def us_debt():
    return xd.example("us").portfolio


def test_the_smallest_case():
    portfolio = bonds(["fixed", "2025-01-15", 1000, 5], as_of="2024-12-31", coupons_per_year=2)
    scenario = xd.Scenario([10], [1], [0.05], 0, 0)
    expected = daily_accounts(portfolio, scenario, 2000, [date(2025, 12, 31)]).iloc[0]
    assert round(expected["accrued_cost"], 1) == 51.8
    year = xd.project(scenario, portfolio, xd.Outlook(2000), 1, 2).table.loc[2025]
    assert year["accrued_cost"] == approx(51.8, rel=0.005)
    assert year["cash_interest"] == approx(25 + 1025 * 0.025) == expected["cash_interest"]


def test_the_us_figures_that_were_worked_out_apart(us_debt):
    """In $ bn, for years 1, 2 and 5. Both the reference here and the projection must give them."""
    known = pd.DataFrame(
        [
            [747.0, 842.6, 27_155, 6.127, 0.205],
            [912.7, 995.5, 29_029, 6.202, 0.204],
            [1330.4, 1420.1, 35_772, 6.352, 0.206],
        ],
        columns=["cash_interest", "accrued_cost", "debt", "average_maturity", "bill_share"],
    ) * [1000, 1000, 1000, 1, 1]
    scenario = scenario_of(US_ROWS, 4)
    table = xd.project(scenario, us_debt, xd.Outlook(US_GDP), 5, 2).table.iloc[1:]
    reference = daily_accounts(us_debt, scenario, US_GDP, list(table["ends"].dt.date))
    assert reference.iloc[[0, 1, 4]].to_numpy() == approx(known.to_numpy(), rel=0.005)
    assert table[known.columns].iloc[[0, 1, 4]].to_numpy() == approx(known.to_numpy(), rel=0.015)


@pytest.mark.parametrize("per_year", [1, 4, 12])
@pytest.mark.slow
def test_the_us_within_one_and_a_half_per_cent_in_every_year(us_debt, per_year):
    assert gaps(us_debt, scenario_of(US_ROWS, per_year), xd.Outlook(US_GDP), 6).max() < 0.015


@pytest.mark.parametrize(("per_year", "year_end"), [(1, None), (4, None), (12, None), (1, 12), (4, 3)])
@pytest.mark.slow
def test_the_uk_within_one_and_a_half_per_cent_in_every_year(samples, per_year, year_end):
    portfolio = xd.read_portfolio(samples / "uk_dmo_gilts_in_issue_2025-03-19.xls")
    differences = gaps(portfolio, scenario_of(UK_ROWS, per_year), xd.Outlook(2_850_000, year_end=year_end), 6)
    assert differences.max() < 0.015


@pytest.mark.parametrize("per_year", [1, 4, 12])
@pytest.mark.slow
def test_fiscal_years_and_yields_that_move(us_debt, per_year):
    """Two points off all yields in 18 months, and years that end a month after the as-of date."""
    scenario, turn = scenario_of(US_ROWS, per_year), months_on(us_debt.as_of, 18)
    fall = 0.02 * (np.array(scenario.kinds) != "floating")
    forecast = pd.DataFrame([scenario.rates - fall] * 2, [turn, date(2035, 1, 1)], scenario.labels)

    def yields(day):
        return scenario.rates - fall * min((day - us_debt.as_of) / (turn - us_debt.as_of), 1)

    outlook = xd.Outlook(US_GDP, forecast=forecast, year_end="September")
    assert gaps(us_debt, scenario, outlook, 5, yields).max() < 0.015
    table = xd.project(scenario, us_debt, outlook, 1, 2).table
    assert table["ends"].dt.date.to_dict() == {2022: us_debt.as_of, 2023: date(2023, 9, 30), 2024: date(2024, 9, 30)}
    assert table["deficit_to_gdp"].tolist()[1:] == approx([0.03, 0.03])


def test_new_bonds_pay_as_often_as_todays():
    def first_year(coupons_per_year):
        portfolio = bonds(["fixed", "2026-01-15", 500, 0], coupons_per_year=coupons_per_year)
        return xd.project(xd.Scenario([10], [1], [0.04], 0, 0), portfolio, TODAY, 1, 2).table.loc[2026, "cash_interest"]

    assert [first_year(1), first_year(2)] == approx([0, 10])


STRATEGIES = [
    xd.Strategy(MIXED.shares),
    xd.Strategy({"3M": 0.8, "3M USD": 0.2}, amounts={2027: {"10Y": 60, "5Y inflation": 10}}, lean=0.5, phase_in=2),
]


@pytest.mark.parametrize("strategy", STRATEGIES)
@pytest.mark.parametrize("year_end", [None, 2])
def test_sources_and_uses_balance_on_every_path(strategy, year_end):
    forecast = pd.DataFrame({"other_financing": [15, -5]}, ["2026-12-31", "2028-06-30"])
    setting = setting_of(MIXED, MIXED_DEBT, xd.Outlook(1000, forecast=forecast, year_end=year_end), 12)
    market = Market(setting.opening, setting.economy(50).states(PathBlock(0, 0, 0, 50)))
    borrowing, timeline = Borrowing(market, setting.payments, setting.rule(strategy)), setting.timeline
    years = YearlyFigures(borrowing)
    stock, faces = years.stock(setting.foreign)
    series = years.flows | years.other_series(stock["debt"], None)
    other = timeline.by_year(setting.opening.other_financing)[:, None]
    raised = timeline.by_year(sum(map(borrowing.amounts, range(len(MIXED.tenors)))))
    assert raised == approx(series["deficit"] + series["cash_interest"] + series["redemptions"] + other, abs=1e-9)
    assert raised.std(axis=1)[1:].min() > 0
    # The stock is counted issue by issue, and the principal by running totals. They differ by the bills' discount.
    discount = stock["debt"] - borrowing.principal_and_accrued()[0][timeline.year_ends]
    for year, end in enumerate(timeline.year_ends[2:], 2):
        struck, dollar = borrowing.issued[: end + 1, 1], market.levels["USD"].end[end]
        assert discount[year] == approx(
            struck[-1, 0] + 4 * struck[-4:, 1].sum(axis=0) + struck[-1, 6] * dollar, abs=1e-9
        )
    assert years.debt_to_gdp() == approx(series["debt_to_gdp"], abs=1e-12)
    assert sum(faces) == approx(stock["debt"].mean(axis=1))
    assert sum(stock[group] for group in ("fixed", "floating", "indexed", "foreign")) == approx(stock["debt"])


def test_debt_grows_by_what_is_borrowed_and_by_indexation():
    scenario = MIXED.replace(shares=[0, 0, 0.3, 0.2, 0.1, 0.1, 0, 0.1, 0.1, 0.1])
    projection = xd.project(scenario, MIXED_DEBT, TODAY, 30, 200)
    table, plan = projection.table, projection.issuance
    assert plan["gross"].sum(axis=1).tolist() == approx(plan["need"].sum(axis=1).tolist())
    assert plan["net"].sum(axis=1).tolist() == approx((table["deficit"] + table["cash_interest"]).tolist()[1:])
    assert plan["stock"].sum(axis=1).tolist() == approx(table["debt"].tolist()[1:])
    for name in ("2Y", "2Y floating", "existing fixed"):
        assert plan["stock", name].diff().tolist()[1:] == approx(plan["net", name].tolist()[1:], abs=1e-9)
    assert projection.redemptions.sum() == approx(table["debt_to_gdp"].iloc[-1])
    # Accrued cost is what adds to the debt, but for the interest that is earned and not yet paid.
    unpaid = (table["deficit"] + table["accrued_cost"] - table["debt"].diff()).cumsum()
    assert (np.abs(unpaid / table["cash_interest"])[1:] < 0.4).all()


def test_a_loan_is_its_bundle_of_bullets():
    drivers = xd.AR1(rate_vols=0.01, rate_persistence=0.8, rate_correlation=1, deficit_vol=0.01)
    loan = xd.Scenario([1, 6], [0.4, 0.6], [0.02, 0.04], 0.05, 0.01, grace=[None, 3])
    bundle = xd.Scenario([1, 4, 5, 6], [0.4, 0.2, 0.2, 0.2], [0.02, 0.04, 0.04, 0.04], 0.05, 0.01)
    stress = xd.Stress("up", rates=0.02, years=3)
    first, second = (xd.project(scenario, SIMPLE, TODAY, 15, 2, stress=stress) for scenario in (loan, bundle))
    on_the_curve = ["market_value", "duration"]  # the bundle's bonds are points of the curve, and a loan is none
    pd.testing.assert_frame_equal(*(own.table.drop(columns=on_the_curve) for own in (first, second)), rtol=1e-11)
    assert first.redemptions.tolist() == approx(second.redemptions.tolist())
    risky = [
        xd.project(scenario.replace(drivers=drivers), SIMPLE, TODAY, 15, 4000).risk() for scenario in (loan, bundle)
    ]
    assert risky[0] == approx(risky[1], rel=0.05)


def test_imported_floaters_refix_and_linkers_accrete():
    portfolio = bonds(["floating", "2035-12-31", 300, None], ["inflation", "2035-12-31", 200, 1])
    scenario = xd.Scenario([1, 10], [0, 1], [0.07, 0], 0.05, 0, indices=[xd.Index("RPI", 0.03)])
    year = xd.project(scenario, portfolio, TODAY, 1, 2).table.loc[2026]
    assert year["cash_interest"] == approx(300 * 0.07 + 206 * 0.01, rel=2e-3)
    assert year["accrued_cost"] - year["cash_interest"] == approx(6, rel=0.01)
    with pytest.raises(xd.InputError, match="add an index"):
        xd.project(CALM, portfolio, TODAY)
    with pytest.raises(xd.InputError, match="fixed row of one year"):
        xd.project(scenario.replace(tenors=[2, 10]), portfolio, TODAY)


def test_foreign_floaters_pay_their_own_currencys_short_rate():
    rows = [["Type", "Currency", "Maturity", "Outstanding in home currency"], ["Floating", "USD", "2035-12-31", 500]]
    portfolio = xd.read_portfolio(rows, as_of="2025-12-31", currency="KES")
    home = xd.Scenario([1, 10], [0, 1], [0.12, 0], 0.05, 0, indices=[xd.Index("USD", 0)])
    both = home.replace(tenors=[1, 10, 1], shares=[0, 1, 0], rates=[0.12, 0, 0.04], kinds=["", "", "USD"], grace=())
    forecast = pd.DataFrame({"1Y USD": [0.06, 0.06]}, ["2026-03-31", "2040-12-31"])
    paid = xd.project(both, portfolio, xd.Outlook(1000, forecast=forecast), 3, 2).table["cash_interest"]
    assert paid[2028] == approx(500 * 0.06, rel=3e-3)
    assert any(
        "No fixed-rate USD row of a year or less" in note for note in xd.project(home, portfolio, TODAY, 1, 2).notes
    )
