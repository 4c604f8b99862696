"""A list of bonds in cells, with dates as the serial numbers that Excel hands over."""

import re
from datetime import date

import pandas as pd
import pytest

import xldebt as xd
import xldebt_udfs
from xldebt_udfs.check import XD_CHECK
from xldebt_udfs.portfolio import PROJECTED, XD_PORTFOLIO, XD_PROJECT, XD_REDEMPTIONS


def serial(*day):
    return float((date(*day) - date(1899, 12, 30)).days)


AS_OF = serial(2024, 12, 31)
BONDS = [
    ["Kind", "Maturity", "Amount in home currency", "Coupon"],
    ["fixed", serial(2025, 12, 31), 600.0, 0.04],
    ["inflation", serial(2026, 12, 31), 100.0, 0.01],
    ["USD", serial(2027, 12, 31), 300.0, 0.05],
    [None] * 4,
]
INSTRUMENTS = [
    ["Tenor", "Share", "Rate", "Kind", "Index growth", "Grace"],
    ["3M", 0.5, 0.03, None, None, None],
    [10.0, 0.3, 0.05, None, None, None],
    [10.0, 0.1, 0.015, "indexed", 0.025, None],
    [20.0, 0.1, 0.02, "USD", 0.0, 5.0],
]
GIVEN = (BONDS, INSTRUMENTS, 2000.0, 0.05, 0.02, AS_OF, 5.0)


def frame(spill):
    return pd.DataFrame([row[1:] for row in spill[1:]], [row[0] for row in spill[1:]], spill[0][1:])


def test_indicators():
    spilled = frame(XD_PORTFOLIO(BONDS, AS_OF, 2000.0))
    assert spilled.loc["Amount"].tolist() == [1000, 700, 300]
    assert spilled.loc["Debt/GDP"].tolist() == [0.5, 0.35, 0.15]
    assert spilled.loc["Average interest rate", "Total"] == pytest.approx((24 + 1 + 15) / 1000)
    assert spilled.loc["Average maturity", "Total"] == pytest.approx(1.7, abs=0.002)
    assert spilled.loc["Due within a year", "Total"] == 0.6


def test_every_row_keeps_its_place_and_a_missing_figure_is_empty():
    spill = XD_PORTFOLIO(BONDS[:2], AS_OF)
    assert [row[0] for row in spill] == [row[0] for row in XD_PORTFOLIO(BONDS, AS_OF, 2000.0)]
    assert spill[2] == ["Debt/GDP", "", "", ""]
    assert frame(spill).loc["Average maturity", "Foreign"] == ""


@pytest.mark.parametrize("base", [0.03, [["home", 0.03], ["USD", 0.09], [None, None]]])
def test_floaters_pay_the_base_rate_given(base):
    bonds = [["Kind", "Maturity", "Amount", "Spread (%)"], ["floating", serial(2027, 12, 31), 100.0, 1.0]]
    assert frame(XD_PORTFOLIO(bonds, AS_OF, None, base)).loc["Average interest rate", "Total"] == pytest.approx(0.04)


def test_redemptions():
    assert XD_REDEMPTIONS(BONDS, AS_OF) == [["Year", "Principal", "Coupons"], [1, 600, 40], [2, 100, 16], [3, 300, 15]]


def test_foreign_amounts_are_converted_by_an_option_that_the_check_names():
    bonds = [["Kind", "Maturity", "Amount", "Coupon"], *BONDS[1:]]
    assert re.search(r"exchange rates.*Set the option \w+\.$", XD_CHECK("XD_REDEMPTIONS", bonds, AS_OF))
    assert XD_REDEMPTIONS(bonds, AS_OF, [["exchange_rates", "USD=2"]])[3] == [3, 600, 30]


def test_a_bond_with_no_amount_is_not_dropped_in_silence():
    bonds = [*BONDS[:3], ["fixed", serial(2030, 6, 30), None, 0.04]]
    assert re.match(r"Warning: .*row 4.*no amount", XD_PORTFOLIO(bonds, AS_OF)[-1][0])
    assert XD_PORTFOLIO([*BONDS[:3], ["Total", None, 700.0, None]], AS_OF) == XD_PORTFOLIO(BONDS[:3], AS_OF)


def test_what_the_reader_doubts_is_shown_until_an_option_settles_it():
    bonds = [BONDS[0], BONDS[1], ["Series K", *BONDS[2][1:]]]
    assert XD_REDEMPTIONS(bonds, AS_OF)[-1][0].startswith("Warning: ")
    assert XD_REDEMPTIONS(bonds, AS_OF, [["Kinds", "Series K=inflation"]]) == XD_REDEMPTIONS(BONDS[:3], AS_OF)


@pytest.mark.parametrize("year_end", [None, 6.0])
def test_the_projection_is_the_notebooks(year_end):
    cells = [["Date", "10Y", "growth"], [serial(2025, 6, 30), 0.06, None], [2027.0, 0.04, 0.07]]
    days = ["2025-06-30", "2027-06-30" if year_end else "2027-12-31"]
    forecast = pd.DataFrame({"10Y": [0.06, 0.04], "growth": [None, 0.07]}, days)
    scenario = xd.Scenario(
        [0.25, 10, 10, 20],
        [0.5, 0.3, 0.1, 0.1],
        [0.03, 0.05, 0.015, 0.02],
        0.05,
        0.02,
        kinds=["", "", "inflation", "USD"],
        indices=[xd.Index("inflation", 0.025), xd.Index("USD", 0)],
        periods_per_year=4,
        grace=[None, None, None, 5],
    )
    portfolio = xd.read_portfolio(BONDS, as_of="2024-12-31", rate_unit="fraction")
    expected = xd.project(scenario, portfolio, xd.Outlook(2000, forecast=forecast, year_end=year_end), 5, 2).table
    spilled = frame(XD_PROJECT(*GIVEN, cells, year_end))
    assert spilled.index.tolist() == expected.index.tolist()
    for key, label in PROJECTED.items():
        assert pd.to_numeric(spilled[label]).tolist() == pytest.approx(expected[key].tolist(), nan_ok=True)


def test_the_projected_debt_grows_by_the_deficit_and_the_cost():
    spilled = frame(XD_PROJECT([BONDS[0], BONDS[1]], [[10.0, 1.0, 0.04]], 2000.0, 0.0, 0.0, AS_OF, 2.0))
    assert spilled.loc[2024, ["Debt", "Cash interest"]].tolist() == [600, ""]
    assert spilled.loc[2025, "Cash interest"] == pytest.approx(24, rel=0.015)
    assert spilled.loc[2025, "Debt"] == pytest.approx(600 + spilled.loc[2025, "Cash interest"])


@pytest.mark.parametrize(
    ("changes", "reason"),
    [
        (
            {1: [*INSTRUMENTS[:2], [10.0, 0.5, 0.01, "indexed", 0.02, None]]},
            "instruments: the portfolio has debt indexed to USD, so add a row",
        ),
        ({1: [*INSTRUMENTS, [5.0, 0.0, 0.01, "linker", 0.03, None]]}, "instruments, row 6, column 5: an earlier row"),
        ({2: 2e9}, "Give GDP in the portfolio's units"),
        ({4: 3.0}, "deficit_share: .*Type 3% as 0.03"),
        ({7: [["Date", "10Y"], [2026.0, "high"]]}, "forecast, row 2, column 2: the text 'high'"),
        ({7: [["Date", "10Y"], [2027.0, 0.04], [2026.0, 0.04]]}, "forecast, row 3, column 1: .*in order"),
        ({7: [["Date", "10Y", "wages"], [2026.0, 0.04, 0.03]]}, "forecast, row 1, column 3: .*wages"),
        ({7: [[2026.0, 0.04], [2027.0, 0.04]]}, "needs a header row"),
        ({10: [["colour", "red"]]}, "options: 'colour' is not one of"),
    ],
)
def test_a_refusal_names_the_argument_and_the_cell(changes, reason):
    arguments = dict.fromkeys(range(11)) | dict(enumerate(GIVEN)) | changes
    assert re.search(reason, XD_CHECK("XD_PROJECT", *arguments.values()))


def test_the_same_numbers_in_a_workbook_with_1904_dates_are_four_years_later():
    bonds = [["Maturity", "Amount", "Coupon (%)"], [serial(2026, 12, 31), 100.0, 4.0]]
    calls = (xldebt_udfs.XD_REDEMPTIONS, xldebt_udfs.XD_REDEMPTIONS_1904, xldebt_udfs.XD_REDEMPTIONS)
    assert [call(bonds, "2025-06-30")[-1][:2] for call in calls] == [[2, 100], [6, 100], [2, 100]]
