"""A portfolio's payments and indicators, against a bond-by-bond calendar and hand calculation."""

import numpy as np
import pandas as pd
import pytest

from tests.portfolio.test_portfolio import AS_OF, ROWS, months_before
from xldebt import InputError, read_portfolio

ABROAD = [
    ["Name", "Currency", "Coupon", "Maturity", "Amount in PLN"],
    ["Bond", "PLN", 5, "2027-03-31", 100],
    ["Loan", "USD", "SOFR + 1%", "2026-03-31", 60],
    ["Bond", "USD", 4, "2030-03-31", 40],
]


def test_payments_match_a_calendar_of_each_bond():
    rng, start = np.random.default_rng(3), pd.Timestamp("2024-01-30")
    bonds = pd.DataFrame(
        {
            "Maturity": start + pd.to_timedelta(rng.integers(1, 900, 120), unit="D"),
            "Coupon": rng.uniform(1, 8, 120),
            "Frequency": rng.choice([1, 2, 4, 12], 120),
            "Nominal": rng.uniform(1, 100, 120),
        }
    )
    rows = []
    for due, coupon, frequency, amount in bonds.itertuples(index=False):
        for back in range(0, 36, 12 // frequency):
            if (day := months_before(due, back)) > start:
                before = months_before(due, back + 12 // frequency)
                rows.append((day, before, amount * (back == 0), amount * coupon / 100 / frequency))
    expected = pd.DataFrame(rows).groupby([0, 1]).sum()
    payments = read_portfolio(bonds, as_of=start).payments().set_index(["date", "accrues_from"])
    assert payments.index.tolist() == expected.index.tolist()
    assert payments[["principal", "interest"]].to_numpy() == pytest.approx(expected.to_numpy())


def test_a_bill_earns_from_issue_and_a_floater_pays_its_spread():
    paid = read_portfolio(ROWS, as_of=AS_OF).payments()
    (bill,) = paid[paid["bill"]].itertuples()
    assert (bill.kind, str(bill.accrues_from.date())) == ("fixed", "2025-01-01")
    assert (bill.principal, bill.principal + bill.interest) == pytest.approx((100 / (1 + 0.04 * 182 / 365), 100))
    assert paid[paid["floating"]]["interest"].tolist() == pytest.approx([300 * 0.0025 / 4] * 9)
    assert set(paid["kind"]) == {"fixed", "inflation"}
    assert not paid["includes_base"].any()
    assert paid["basis"][paid["floating"]].tolist() == [300] * 9


def test_a_floater_with_no_spread_still_has_its_coupon_dates():
    rows = [["Type", "Maturity", "Amount"], ["FRN", "2026-03-31", 5]]
    assert read_portfolio(rows, as_of=AS_OF).payments()["principal"].tolist() == [0, 0, 0, 5]


def test_a_stated_discount_with_no_issue_date_is_dated_by_the_newest_bill():
    rows = [["Kind", "Maturity", "Amount", "Of which discount"], ["bill", "2025-06-29", 101, 1]]
    rows.append(["bill", "2025-04-30", 102, 2])
    paid = read_portfolio(rows, as_of=AS_OF).payments()
    assert (paid["date"] - paid["accrues_from"]).dt.days.tolist() == [180, 90]


def test_foreign_floaters_float_and_survive_the_pasted_list():
    first = read_portfolio(ABROAD, as_of=AS_OF, currency="PLN")
    for portfolio in (first, read_portfolio(first.to_rows(), as_of=AS_OF)):
        assert portfolio.table[["kind", "floating", "spread"]].to_numpy().tolist() == [
            ["fixed", False, 0],
            ["USD", True, 0.01],
            ["USD", False, 0],
        ]
        assert portfolio.payments().query("floating")["interest"].tolist() == pytest.approx([0.15] * 4)


def test_indicators():
    portfolio = read_portfolio(ABROAD, as_of=AS_OF, currency="PLN")
    table = portfolio.indicators(gdp=400, base_rates={"usd": "3%"})
    assert table.loc["debt_to_gdp"].tolist() == [0.25, 0.25, 0.5]
    assert table.loc["average_rate"].tolist() == pytest.approx([0.04, 0.05, 0.045])
    assert table.loc["fixed_rate_share"].tolist() == pytest.approx([0.4, 1, 0.7])
    assert table.loc["foreign_share"].tolist() == [1, 0, 0.5]
    for name in ("atm_years", "due_1y_share", "refixing_years", "refixing_1y_share"):
        assert table.loc[name, "total"] == pytest.approx(getattr(portfolio, name))


def test_indicators_do_not_invent_a_base_rate():
    portfolio = read_portfolio(ABROAD, as_of=AS_OF, currency="PLN")
    assert portfolio.indicators().loc["present_value"].isna().tolist() == [True, False, True]
    with pytest.raises(InputError, match="base_rates"):
        portfolio.indicators(base_rates={"dollars": 0.03})
