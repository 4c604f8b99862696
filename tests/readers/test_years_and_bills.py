"""Fiscal years, bills' rates and outsize instalments: read rightly, or with a warning."""

import csv

import numpy as np
import pytest

from xldebt import DataError, InputError, from_files, read_portfolio
from xldebt_workbook.reading.entries import Entries
from xldebt_workbook.reading.settings import read_pasted_portfolio

pytestmark = pytest.mark.filterwarnings("ignore::xldebt.tabular.reading.ReadingWarning")


def codes(portfolio):
    return [doubt.code for doubt in portfolio.warnings]


def schedule(years, header="Year", principal=(100, 100), interest=(40, 30)):
    rows = [["Bond", "Fixed", *cells] for cells in zip(years, principal, interest, strict=True)]
    return [["Instrument", "Type", header, "Principal", "Interest"], *rows]


def first_end(portfolio):
    return str(portfolio.table["maturity"].min().date())


FISCAL = [
    schedule(["FY2027", "FY2028"]),
    schedule(["2026/27", "2027/28"]),
    schedule([2027, 2028], "Fiscal year"),
    [["Instrument", "Flow", "FY2027", "FY2028"], ["Bond", "Principal", 100, 100], ["Bond", "Interest", 40, 30]],
]


@pytest.mark.parametrize("rows", FISCAL)
@pytest.mark.parametrize("as_of", ["2026-06-30", "2026-09-30", "2026-12-31", "2027-03-31"])
def test_fiscal_years_end_in_the_month_given_and_warn_without_one(rows, as_of):
    portfolio = read_portfolio(rows, as_of=as_of, year_end="June")
    assert (first_end(portfolio), portfolio.outstanding, codes(portfolio)) == ("2027-06-30", 200, [])
    assert "year_end" in read_portfolio(rows, as_of=as_of).warnings[0].remedy


@pytest.mark.parametrize(
    ("rows", "as_of", "year_end", "end", "warned"),
    [
        (schedule([2027, 2028], "Calendar year"), "2026-12-31", 6, "2027-12-31", []),
        (schedule(["CY2026", "CY2027"]), "2026-06-30", 6, "2026-12-31", []),
        (schedule([2027, 2028], "Year ending 30 June"), "2026-12-31", None, "2027-06-30", []),
        (schedule([2027, 2028]), "2026-06-30", 6, "2027-06-30", []),
        (schedule([2027, 2028]), "2026-12-31", 6, "2027-06-30", ["taken_as_fiscal_years"]),
        (schedule(["FY2026", "FY2027"]), "2026-03-31", 3, "2027-03-31", ["fiscal_year_over"]),
        (schedule(["2026/27", "2027/28"]), "2026-06-30", 12, "2027-06-30", ["fiscal_year_end_unknown"]),
        (schedule(["2027-12-31", "2028-12-31"]), "2026-12-31", 6, "2027-12-31", []),
    ],
)
def test_what_the_file_says_of_its_years_comes_first(rows, as_of, year_end, end, warned):
    portfolio = read_portfolio(rows, as_of=as_of, year_end=year_end)
    assert (first_end(portfolio), codes(portfolio)) == (end, warned)


def test_a_year_end_is_a_month():
    with pytest.raises(InputError, match="not a month"):
        read_portfolio(FISCAL[0], as_of="2026-12-31", year_end=13)


def test_the_year_end_reaches_the_schedule_from_files():
    start = from_files(FISCAL[0], growth=0.1, gdp=800, year_end="June", options={"portfolio": {"as_of": "2026-12-31"}})
    assert start.model.without_shocks(2).issuance["need"].loc[2027, "redemptions"] == pytest.approx(100)


def test_the_year_end_reaches_the_schedule_in_a_workbook():
    entries = Entries.defaults()
    for key, cells in {"portfolio": FISCAL[0], "portfolio_as_of": "2026-12-31", "year_end": "June"}.items():
        entries.set(key, cells)
    assert first_end(read_pasted_portfolio(entries)) == "2027-06-30"


def with_a_bill(folder, header, rate, coupon=41, coupon_header="Coupon"):
    rows = [
        ["Type", "Issue date", "Maturity", coupon_header, header, "Outstanding"],
        ["T-bill", "2026-03-01", "2027-02-28", "", rate, 100_000],
        ["Fixed bond", "2025-09-15", "2030-09-15", coupon, "", 60_000],
    ]
    with (folder / "bonds.csv").open("w", newline="") as file:
        csv.writer(file).writerows(rows)
    return read_portfolio(folder / "bonds.csv", as_of="2026-06-30")


@pytest.mark.parametrize(
    ("header", "discount"),
    [
        ("Discount rate (%)", 46_000 * 364 / 365),
        ("Discount yield", 46_000 * 364 / 365),
        ("Tasa de descuento", 46_000 * 364 / 365),
        ("Discount rate (%, ACT/360)", 46_000 * 364 / 360),
        ("Yield (%)", 100_000 - 100_000 / (1 + 0.46 * 364 / 365)),
    ],
)
def test_a_discount_rate_is_earned_on_the_face_value(tmp_path, header, discount):
    portfolio = with_a_bill(tmp_path, header, 46)
    assert (portfolio.table["discount"].sum(), codes(portfolio)) == (pytest.approx(discount), [])


def test_a_discount_rate_leaves_a_price(tmp_path):
    with pytest.raises(DataError, match="no price"):
        with_a_bill(tmp_path, "Discount rate (%)", 105)


@pytest.mark.parametrize(
    ("given", "warns"),
    [
        (("Yield", 0.46), True),
        (("Yield (%)", 0.46), True),
        (("Yield", 0.045, 5), True),
        (("Yield", 46, 0.41, "Coupon (%)"), True),
        (("Yield", 0.46, 0.03, "Coupon (fraction)"), True),
        (("Yield (fraction)", 0.46), False),
        (("Yield", 0.46, 4), False),
        (("Yield (%)", 0.045, 5), False),
        (("Yield", 4, 0.125, "Coupon (%)"), False),
    ],
)
def test_yields_in_another_unit_than_the_coupons(tmp_path, given, warns):
    assert codes(with_a_bill(tmp_path, *given)) == ["mixed_units"] * warns


def loan(principal, rate, slips=(), times=1000):
    principal = np.array(principal, dtype=float)
    interest = rate * (principal[::-1].cumsum()[::-1] - principal / 2)
    principal[list(slips)] *= times
    years = range(2027, 2027 + len(principal))
    return read_portfolio(schedule(years, "Year", principal.tolist(), interest.round(2).tolist()), as_of="2026-12-31")


@pytest.mark.parametrize("slips", [[0], [4], [9], [2, 6]])
@pytest.mark.parametrize("times", [10, 1000])
@pytest.mark.parametrize("rate", [0.0125, 0.4])
def test_an_instalment_that_earns_no_interest_is_a_slip(slips, times, rate):
    (doubt,) = (x for x in loan([240] * 10, rate, slips, times).warnings if x.code == "instalment_too_large")
    assert all(f"(row {at + 2})" in doubt for at in slips)


def test_a_slip_among_uneven_or_interest_free_instalments():
    assert "instalment_too_large" in codes(loan([100, 500, 50, 900, 300], 0.3, [1]))
    assert "instalment_too_large" in codes(loan([100] * 5, 0, [1]))


@pytest.mark.parametrize("at", [0, 4, 9])
@pytest.mark.parametrize("size", [10, 1000])
@pytest.mark.parametrize("rate", [0.05, np.linspace(0.4, 0.1, 10), np.linspace(0.02, 0.06, 10)])
def test_a_true_bullet_is_no_slip(at, size, rate):
    assert codes(loan([240 * size if year == at else 240 for year in range(10)], rate)) == []


def test_a_slip_in_a_debts_only_repayment():
    rows = [*schedule([2027], "Year", [50_000], [20]), ["Loan", "Fixed", 2027, 200, 70]]
    assert codes(read_portfolio(rows, as_of="2026-12-31")) == ["interest_too_low"]
