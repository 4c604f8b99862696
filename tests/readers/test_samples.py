"""The control totals of the public sample files, to the digits in which they are known."""

import json
from datetime import date

import pandas as pd
import pytest

from xldebt import DataError, calibrate, read_auctions, read_portfolio
from xldebt.examples import us_example, us_sources

US = "us_mspd_detail_2023-08-31.csv"
UK = "uk_dmo_gilts_in_issue_2025-03-19.xls"
# Two linkers pay a short first coupon on 22 March 2025. Of its 181 days, they were not in issue for 129 and 171.
UNEARNED = (3_416.160 * 0.01125 * 129 + 4_998.700 * 0.01875 * 171) / 181 / 2


@pytest.mark.parametrize(
    ("name", "as_of", "count", "atm", "due", "amounts"),
    [
        (
            US,
            date(2023, 8, 31),
            442,
            6.0379,
            32.0433,
            (25_472_006.703, 8_162_066.063, 408_124.202, 3_779_427.918),
        ),
        (
            UK,
            date(2025, 3, 19),
            100,
            14.4459,
            6.1526,
            (2_635_617.200, 162_159.918, 56_546.581 - UNEARNED, 805_757.750 - UNEARNED),
        ),
    ],
)
def test_portfolio_controls(samples, name, as_of, count, atm, due, amounts):
    portfolio = read_portfolio(samples / name)
    ladder = portfolio.redemptions()
    assert (portfolio.as_of, portfolio.securities, portfolio.unit, portfolio.warnings) == (as_of, count, "millions", ())
    assert (portfolio.atm_years, 100 * portfolio.due_1y_share) == pytest.approx((atm, due), abs=5e-5)
    assert (portfolio.outstanding, *ladder.loc[1], ladder["coupons"].sum()) == pytest.approx(amounts, abs=5e-4)
    assert read_portfolio(portfolio.to_rows(), as_of=as_of).to_rows() == portfolio.to_rows()


def test_us_kinds_total_and_every_row_accounted_for(samples):
    portfolio = read_portfolio(samples / US)
    kinds = {
        "bill": 5_073_921.997,
        "fixed": 17_929_410.841,
        "floating": 551_555.960,
        "inflation": 1_917_117.905,
    }
    assert portfolio.by_kind == pytest.approx(kinds, abs=5e-4)
    notes = portfolio.table["security"].str.startswith("91282") & (portfolio.table["kind"] == "fixed")
    assert portfolio.table["amount"][notes].sum() == pytest.approx(13_702_511.377, abs=5e-4)
    assert kinds["fixed"] - portfolio.table["amount"][notes].sum() == pytest.approx(4_226_899.464, abs=1e-3)
    assert portfolio.difference == pytest.approx(5_556, abs=0.5)
    assert sorted([*portfolio.table["row"], *(row for row, _ in portfolio.skipped)]) == list(range(2, 1024))
    assert portfolio.table.set_index("security").loc["91282CDE8", "spread"] == pytest.approx(0.00035)


def test_uk_kinds_and_stated_total(samples):
    portfolio = read_portfolio(samples / UK)
    assert portfolio.by_kind == pytest.approx({"fixed": 1_999_137.450, "inflation": 636_479.750}, abs=5e-4)
    assert portfolio.file_total == pytest.approx(2_635_620)


def test_us_auctions(samples):
    mix = read_auctions(samples / "us_auctions_query_2011-2026.csv", start=2024, end=2024)
    sold = {2: 1_182.774, 3: 734.432, 5: 939.929, 7: 539.172, 10: 619.357, 20: 173.850, 30: 313.529}
    assert mix.auctions == 440
    assert (mix.total / 1e9, 100 * mix.bill_share) == pytest.approx((29_188.915, 84.573), abs=5e-4)
    assert {tenor: amount / 1e9 for tenor, amount in mix.by_tenor.items()} == pytest.approx(sold, abs=5e-4)
    assert mix.tenors == (1, *sold)
    assert mix.shares[0] < mix.for_periods(4).shares[0] + mix.for_periods(4).shares[1] < mix.bill_share


def test_australian_tenders(samples):
    mix = read_auctions(samples / "au_aofm_treasury_bond_issuance.xlsx")
    assert (mix.start, mix.auctions, mix.total) == (date(2024, 1, 1), 78, 73_500e6)
    assert mix.mean_term == pytest.approx(8.6995, abs=5e-5)


def test_auctions_without_amounts(samples):
    with pytest.raises(DataError, match="no amounts"):
        read_auctions(samples / "us_treasurydirect_securities_2024_no_amounts.csv")


@pytest.mark.parametrize(
    ("name", "tenor", "persistence", "volatility"),
    [
        ("us_par_yield_curve_1990-2024.csv", 1, 0.7806, 1.2059),
        ("us_par_yield_curve_1990-2024.csv", 10, 0.8639, 0.6597),
        ("us_frb_h15_daily_1962-2024.csv", 10, 0.9497, 0.9385),
        ("us_fred_DGS10_new_header.csv", 10, 0.9492, 0.9232),
        ("jp_mof_jgbcme_all_english.csv", 10, 0.9441, 0.4798),
        ("ca_boc_bond_yields_all.csv", 10, 0.9379, 0.4441),
    ],
)
def test_yield_controls(samples, name, tenor, persistence, volatility):
    (rate,) = [rate for rate in calibrate(samples / name).rates if rate.tenor_years == tenor]
    assert (rate.persistence, 100 * rate.volatility) == pytest.approx((persistence, volatility), abs=5e-5)


def test_canada_uses_only_the_benchmarks(samples):
    calibration = calibrate(samples / "ca_boc_bond_yields_all.csv")
    assert calibration.labels == ("2Y", "3Y", "5Y", "7Y", "10Y")
    assert any("real yield" in warning and "RRB" in warning for warning in calibration.warnings)


def test_one_year_is_too_short(samples):
    with pytest.raises(DataError, match="Too short"):
        calibrate(samples / "us_daily_treasury_rates_2000.csv")


def test_primary_deficit_from_two_sheets(samples):
    fitted = calibrate(samples / "us_cbo_historical_budget_2025-01.xlsx").deficit
    assert (fitted.first_year, fitted.last_year) == (1962, 2024)
    figures = (fitted.persistence, 100 * fitted.volatility, 100 * fitted.mean)
    assert figures == pytest.approx((0.7474, 2.0701, 1.2869), abs=5e-5)


def leaves(value):
    if isinstance(value, dict):
        value = list(value.items())
    return [leaf for item in value for leaf in leaves(item)] if isinstance(value, list | tuple) else [value]


def test_shipped_example_is_what_the_code_derives(samples):
    shipped = json.loads(us_example.FIGURES.read_text(encoding="utf-8"))
    for ours, theirs in zip(leaves(shipped), leaves(us_sources.derive(samples)), strict=True):
        assert ours == (pytest.approx(theirs, rel=1e-9, abs=1e-12) if isinstance(theirs, float) else theirs)


def test_example_keeps_the_ladders_of_the_full_list(samples):
    merged, full = us_example.united_states().portfolio, read_portfolio(samples / US)
    for ours, theirs in zip(merged.ladders(4), full.ladders(4), strict=True):
        assert ours.kind == theirs.kind
        for part in ("principal", "coupons", "early"):
            assert getattr(ours, part) == pytest.approx(getattr(theirs, part), abs=1e-4)


def test_us_bills_are_at_bank_discount(samples):
    issues = pd.read_csv(samples / US, parse_dates=["Issue Date", "Maturity Date"])
    issues = issues[(issues.iloc[:, 3] == "Bills Maturity Value") & issues["Maturity Date"].notna()]
    daily = issues["Issued Amount (in Millions)"].astype(float) * issues["Yield"].astype(float) / 36_000
    today, bills = pd.Timestamp("2023-08-31"), read_portfolio(samples / US).payments().query("bill")
    assert bills["interest"].sum() == pytest.approx(daily @ (issues["Maturity Date"] - issues["Issue Date"]).dt.days)
    unearned = bills["interest"] @ ((bills["date"] - today) / (bills["date"] - bills["accrues_from"]))
    assert unearned == pytest.approx(daily @ (issues["Maturity Date"] - today).dt.days, rel=1e-3)
