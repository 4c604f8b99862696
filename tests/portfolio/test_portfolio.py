"""The figures of a portfolio, against hand calculation and a bond-by-bond calendar."""

import json
from datetime import date, datetime

import numpy as np
import pandas as pd
import pytest

from xldebt import DataError, read_portfolio

AS_OF = date(2025, 3, 31)
ROWS = [
    ["Name", "Type", "Issue date", "Maturity", "Coupon (%)", "Yield", "Spread (bp)", "Outstanding (EUR m)"],
    ["Six months", "Bill", "2025-01-01", "2025-07-02", None, 4.0, None, 100],
    ["Two years", "Fixed", "2024-03-31", "2026-03-31", 3.0, 3.1, None, 200],
    ["Floater", "Floating", "2024-06-30", "2027-06-30", 3.4, None, 25, 300],
    ["Linker", "Inflation-linked", "2020-04-15", "2030-04-15", 0.5, 0.2, None, 400],
    ["Total", None, None, None, None, None, None, 1005],
]


def months_before(due, months):
    return due - (pd.offsets.MonthEnd(months) if due.is_month_end else pd.DateOffset(months=months))


@pytest.fixture
def portfolio():
    return read_portfolio(ROWS, as_of=AS_OF)


def test_headline_figures(portfolio):
    assert portfolio.by_kind == {"bill": 100, "fixed": 200, "floating": 300, "inflation": 400}
    assert portfolio.atm_years == pytest.approx((0.1 * 93 + 0.2 * 365 + 0.3 * 821 + 0.4 * 1841) / 365.25)
    assert portfolio.refixing_years == pytest.approx((0.1 * 93 + 0.2 * 365 + 0.4 * 1841) / 365.25 + 0.3 * 0.25)
    assert (portfolio.due_1y_share, portfolio.refixing_1y_share) == pytest.approx((0.3, 0.6))
    assert (portfolio.unit, portfolio.file_total, portfolio.difference) == ("millions", 1005, 5)
    assert portfolio.skipped == ((6, "a total"),)
    assert " 1,000 millions" in repr(portfolio)
    assert json.loads(json.dumps(portfolio.to_dict()))["as_of"] == "2025-03-31"


def test_ladders_split_a_bill_and_give_a_floater_its_spread_alone(portfolio):
    fixed, floating, linked = portfolio.ladders(4)
    price = 100 / (1 + 0.04 * 182 / 365)
    assert [ladder.kind for ladder in (fixed, floating, linked)] == ["fixed", "floating", "inflation"]
    assert portfolio.bill_discount == pytest.approx(100 - price)
    assert fixed.principal[:5] == pytest.approx([0, price, 0, 200, 0])
    assert fixed.coupons[:5] == pytest.approx([0, 100 - price + 3, 0, 3, 0])
    assert fixed.early[:5] == pytest.approx([0, price * 90 / 92, 0, 0, 0])
    assert floating.coupons[:10] == pytest.approx([300 * 0.0025 / 4] * 9 + [0])
    assert linked.principal[20] == 400
    assert portfolio.redemptions().loc[1].tolist() == pytest.approx([300, 6 + 2])


@pytest.mark.parametrize("per_year", [1, 4, 12])
def test_ladders_match_a_calendar_of_each_bond(per_year):
    rng = np.random.default_rng(per_year)
    start = pd.Timestamp("2024-01-30")
    bonds = pd.DataFrame(
        {
            "Maturity": start + pd.to_timedelta(rng.integers(1, 3000, 80), unit="D"),
            "Coupon": rng.uniform(1, 8, 80),
            "Frequency": rng.choice([1, 2, 4, 12], 80),
            "Nominal": rng.uniform(1, 100, 80),
        }
    )
    (ladder,) = read_portfolio(bonds, as_of=start).ladders(per_year)
    ends = [start + pd.DateOffset(months=12 // per_year * k) for k in range(1, len(ladder.principal) + 1)]
    principal, coupons = np.zeros((2, len(ends)))
    for due, coupon, frequency, amount in bonds.itertuples(index=False):
        principal[sum(end < due for end in ends)] += amount
        for back in range(0, 120, 12 // frequency):
            if (day := months_before(due, back)) > start:
                coupons[sum(end < day for end in ends)] += amount * coupon / 100 / frequency
    assert ladder.principal == pytest.approx(principal)
    assert ladder.coupons == pytest.approx(coupons)


def test_a_bill_without_a_yield_is_noted():
    portfolio = read_portfolio([["Type", "Maturity", "Amount"], ["T-bill", "2025-06-01", 5]], as_of=AS_OF)
    assert portfolio.bill_discount == 0
    assert any("no yield" in note for note in portfolio.notes)


FOREIGN = [
    ["Currency", "Coupon", "Maturity", "Amount", "Amount in PLN"],
    ["PLN", 5, "2030-01-25", 100, 100],
    ["usd", 4, "2031-01-25", 10, 40],
    ["€", 2, "2032-01-25", 10, 43],
]


def test_foreign_debt_is_counted_in_the_home_currency():
    portfolio = read_portfolio(FOREIGN, as_of=AS_OF, currency="pln")
    assert portfolio.by_kind == {"fixed": 100, "EUR": 43, "USD": 40}
    assert [ladder.kind for ladder in portfolio.ladders(1)] == ["fixed", "EUR", "USD"]


def test_currencies_are_never_added_up_unasked():
    unconverted = [row[:4] for row in FOREIGN]
    for options, needed in (({}, "currency"), ({"currency": "PLN"}, "columns")):
        with pytest.raises(DataError) as refusal:
            read_portfolio(unconverted, as_of=AS_OF, **options)
        assert refusal.value.option == needed
    assert read_portfolio(unconverted, as_of=AS_OF, currency="PLN", columns="home_amount=Amount").outstanding == 120
    with pytest.raises(DataError, match="cannot be added up"):
        read_portfolio([["Maturity", "Amount"], ["2030-01-25", "$5"], ["2031-01-25", "€5"]], as_of=AS_OF)


NAMED = [["Name", "Maturity", "Amount (EUR)"], ["USD bond", "2030-01-25", 5], ["JPY bond", "2031-01-25", 5]]


def test_a_mistyped_kind_is_noted(portfolio):
    rows = portfolio.to_rows()
    rows[2][:2] = ["A bond", "flaoting"]
    assert any("'flaoting'" in note for note in read_portfolio(rows, as_of=AS_OF).notes)


@pytest.mark.parametrize(("rows", "options"), [(ROWS, {}), (FOREIGN, {"currency": "PLN"}), (NAMED, {})])
@pytest.mark.parametrize("left_over", [{}, {"rate_unit": "percent", "decimal": ",", "date_order": "mdy"}])
def test_its_own_rows_give_the_same_portfolio(rows, options, left_over):
    first = read_portfolio(rows, as_of=AS_OF, **options)
    cells = first.to_rows()
    assert {type(cell) for row in cells for cell in row} <= {str, int, float, datetime, type(None)}
    again = read_portfolio(cells, as_of=AS_OF, **options, **left_over)
    assert again.to_rows() == read_portfolio(cells, as_of=AS_OF).to_rows() == cells
    assert (again.unit, again.by_kind, again.bill_discount) == (
        first.unit,
        first.by_kind,
        first.bill_discount,
    )


def test_every_row_is_used_or_reported_under_its_sheet_row():
    rows = [
        ["Debt report"],
        ["Name", "Coupon", "Maturity", "Amount"],
        ["Good", 4, "2030-01-15", 10],
        ["Old", 4, "2025-03-31", 20],
        [None, None, None, None],
        ["Loans", 4, "various", 30],
        ["Unsold", 4, "2031-01-15", "n/a"],
        ["Bought back", 4, "2032-01-15", 0],
        ["Subtotal 2030", None, "2030-01-15", 10],
    ]
    portfolio = read_portfolio(rows, as_of=AS_OF, first_row=11)
    assert portfolio.table["row"].tolist() == [13]
    assert dict(portfolio.skipped) == {
        11: "a title",
        14: "matured on or before the as-of date",
        16: "an amount with no maturity date",
        17: "a maturity date with no amount",
        18: "an amount of zero",
        19: "a total",
    }


def test_a_repeated_row_is_counted_and_noted():
    portfolio = read_portfolio([*ROWS[:3], ROWS[2]], as_of=AS_OF)
    assert portfolio.outstanding == 500
    assert any("earlier row: row 4" in note for note in portfolio.notes)


def test_a_list_of_several_dates_needs_one_chosen():
    rows = [
        ["Record date", "Maturity", "Amount"],
        ["2025-02-28", "2030-01-15", 5],
        ["2025-03-31", "2030-01-15", 7],
    ]
    with pytest.raises(DataError, match="2 dates") as refusal:
        read_portfolio(rows)
    assert refusal.value.option == "as_of"
    assert read_portfolio(rows, as_of="28 Feb 2025").outstanding == 5
