"""A forecast's amounts, by whatever period they are given, add up to the same in a projection's years."""

import pandas as pd
import pytest

import xldebt as xd

pytestmark = pytest.mark.filterwarnings("ignore::xldebt.tabular.reading.ReadingWarning")

DEFICIT, OTHER = "Primary deficit (EUR million)", "Other financing"
SCENARIO = xd.Scenario([1, 10], [0.5, 0.5], [0.03, 0.04], 0.05, 0.01)


def read(header, labels, figures, **options):
    return xd.read_forecast([["Period", header], *map(list, zip(labels, figures, strict=True))], **options)


def borrowed(forecast, years, as_of="2025-12-31", year_end=None):
    debt = xd.read_portfolio([["Maturity", "Amount", "Coupon"], ["2040-06-30", 3000, 4]], as_of=as_of)
    outlook = xd.Outlook(5000, forecast=forecast, year_end=year_end)
    need = xd.project(SCENARIO, debt, outlook, years, 2).issuance["need"]
    return need["other" if "other_financing" in forecast else "deficit"].tolist()


def days(start, step, count):
    return [f"{day:%Y-%m-%d}" for day in pd.date_range(start, periods=count, freq=step)]


QUARTERS = [f"2026Q{quarter}" for quarter in range(1, 5)]
IN_2026 = {
    "quarters": (QUARTERS, [10, 20, 30, 40]),
    "months": ([f"2026-{month:02}" for month in range(1, 13)], [5] * 4 + [10] * 8),
    "half years": (["2026H1", "H2 2026"], [30, 70]),
    "the ends of quarters": (days("2026-03-31", "QE", 4), [10, 20, 30, 40]),
    "the first days of months": (days("2026-01-01", "MS", 12), [5] * 4 + [10] * 8),
    "two quarters and the year's total": ([*QUARTERS[:2], 2026], [10, 20, 100]),
    "months, their quarter and the year": (["2026-01", "2026-02", "2026Q1", 2026], [5, 10, 30, 100]),
    "the year": ([2026], [100]),
}


@pytest.mark.parametrize("header", [DEFICIT, OTHER])
@pytest.mark.parametrize("periods", IN_2026)
def test_the_parts_of_a_year_add_up(header, periods):
    assert borrowed(read(header, *IN_2026[periods]), 1) == pytest.approx([100])


@pytest.mark.parametrize("total", [[], [(2026, 100)]], ids=["alone", "with their total"])
def test_years_follow_quarters(total):
    labels, figures = zip(*((quarter, 25) for quarter in QUARTERS), *total, (2027, 120), (2028, 90), strict=True)
    assert borrowed(read(DEFICIT, labels, figures), 3) == pytest.approx([100, 120, 90])


@pytest.mark.parametrize(
    "quarters",
    [
        ["2026Q3", "2026Q4", "2027Q1", "2027Q2"],
        [f"2026/27 Q{quarter}" for quarter in range(1, 5)],
        [f"Q{quarter} FY2027" for quarter in range(1, 5)],
    ],
)
def test_fiscal_years_and_their_quarters(quarters):
    forecast = read(DEFICIT, [*quarters, "2027/28"], [10, 20, 30, 40, 120], year_end="June")
    assert borrowed(forecast, 2, "2026-06-30", 6) == pytest.approx([100, 120])
    assert forecast["deficit_amount"]["2026-09-30"] == 40
    with pytest.raises(xd.DataError, match="fiscal years"):
        read(DEFICIT, [*quarters, "2027/28"], [10, 20, 30, 40, 120])


def test_a_short_year_between_two_fiscal_years():
    forecast = read(DEFICIT, ["2025-12-31", "2026-12-31", "2027-06-30", "2028-06-30"], [90, 100, 60, 130])
    assert forecast["deficit_amount"].tolist() == [90, 100, 120, 130]
    assert "turned into a yearly rate" in forecast.attrs["warnings"][0]


def test_revenue_and_an_overall_balance_by_quarter():
    rows = [["Quarter", "Overall balance (bn)", "Interest (bn)", "Revenue (bn)", "Revenue (% of GDP)"]]
    rows += [[quarter, -35, 10, 200, 20] for quarter in QUARTERS]
    assert xd.read_forecast([row[:4] for row in rows]).iloc[0].to_dict() == {
        "deficit_amount": 100,
        "revenue_amount": 800,
    }
    assert xd.read_forecast(rows)["revenue"].tolist() == [0.2] * 4


@pytest.mark.parametrize(
    ("header", "labels"),
    [("Primary deficit (bn, annual rate)", QUARTERS), ("deficit_amount", days("2026-03-31", "QE", 4))],
)
def test_yearly_rates_stay_as_they_are(header, labels):
    forecast = read(header, labels, [100] * 4)
    assert (forecast["deficit_amount"].tolist(), forecast.attrs["warnings"]) == ([100] * 4, ())


@pytest.mark.parametrize("nothing", ["-", "–", "nil", None])
def test_other_financing_is_nothing_where_it_has_no_figure(nothing):
    rows = [["Year", "Growth (%)", OTHER], [2026, 4, nothing], [2027, 4, nothing], [2028, 4, 50], [2029, 4, nothing]]
    forecast = xd.read_forecast(rows)
    assert (borrowed(forecast, 4), forecast.attrs["warnings"]) == (pytest.approx([0, 0, 50, 0]), ())


def test_a_lump_is_not_repeated_in_years_that_are_missing():
    forecast = read(OTHER, [2027, 2030], [30, 50], start="2025-12-31")
    assert borrowed(forecast, 5) == pytest.approx([0, 30, 0, 0, 50])
    assert "up to 2026-12-31, 2029-12-31. It is taken as zero" in forecast.attrs["warnings"][0]


@pytest.mark.parametrize(
    ("middle", "amounts", "said"), [("-", [100, 0, 50], "is read as zero"), ("n/a", [100, 50, 50], "holds there too")]
)
def test_a_deficit_with_no_figure_gets_a_warning(middle, amounts, said):
    forecast = read(DEFICIT, [2026, 2027, 2028], [100, middle, 50])
    assert borrowed(forecast, 3) == pytest.approx(amounts)
    assert said in forecast.attrs["warnings"][0]


def test_a_deficit_that_starts_late_gets_a_warning():
    assert "up to 2026-12-31" in read(DEFICIT, [2026, 2027], ["n/a", 100]).attrs["warnings"][0]
    assert "up to 2028-12-31" in read(DEFICIT, [2029, 2030], [90, 100], start=2026).attrs["warnings"][0]
    assert read(DEFICIT, [2026, 2027, 2028], ["n/a", 90, 100], start=2027).attrs["warnings"] == ()


def test_years_that_are_dated_by_their_first_day_get_a_warning():
    forecast = read(DEFICIT, ["2026-07-01", "2027-07-01"], [100, 120])
    assert "is for the time up to its date" in forecast.attrs["warnings"][0]


def test_a_dash_among_rates_is_no_figure():
    assert read("Growth (%)", [2026, 2027, 2028], [4, "-", 5])["growth"].tolist() == [0.04, 0.05]


@pytest.mark.parametrize(
    ("header", "labels", "yearly"),
    [
        ("Inflation (% m/m)", ["2026-01", "2026-02"], 1.03**12 - 1),
        ("Growth (% q/q)", QUARTERS[:2], 1.03**4 - 1),
        ("Growth (% q/q, annualised)", QUARTERS[:2], 0.03),
        ("Inflation (% y/y)", QUARTERS[:2], 0.03),
    ],
)
def test_growth_on_the_period_before_is_compounded(header, labels, yearly):
    assert read(header, labels, [3, 3]).iloc[:, 0].tolist() == pytest.approx([yearly] * 2)


@pytest.mark.parametrize(
    ("headers", "said"),
    [
        (["Primary deficit (bn)", "Other financing (millions)"], "in different units"),
        (["Primary deficit (bn)", "Other financing (% of GDP)"], "not as a share of GDP"),
        (["Primary deficit (bn, cumulative)", OTHER], "not as a running total"),
    ],
)
def test_amounts_that_are_not_what_an_outlook_takes(headers, said):
    (warning,) = xd.read_forecast([["Year", *headers], [2026, 100, 2], [2027, 200, 3]]).attrs["warnings"]
    assert said in warning


def test_the_rates_of_an_index_are_not_also_read_as_a_price_level():
    forecast = xd.read_forecast([["Year", "growth", "CPI"], [2026, 4, 3], [2027, 4, 2]], indices=["CPI"])
    assert forecast.to_dict("list") == {"growth": [0.04, 0.04], "CPI": [0.03, 0.02]}
