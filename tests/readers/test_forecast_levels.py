"""A forecast's levels are met, its calendar years stay the calendar's, and rates that are far too low are named."""

import pandas as pd
import pytest

import xldebt as xd

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")

DEBT = [
    ["Type", "Currency", "Maturity", "Coupon (%)", "Outstanding (million)"],
    ["Bond", "GHS", "2031-06-30", 40, 200_000],
    ["Bond", "USD", "2035-06-30", 5, 6_000],
]
NOT_MET = "first_level_not_met"


def rows(header, figures, time="Fiscal year", first=2027):
    return [[time, header], *([first + at, figure] for at, figure in enumerate(figures))]


def start(forecast, as_of="2026-06-30", spot=15):
    options = {"portfolio": {"as_of": as_of, "currency": "GHS", "exchange_rates": {"USD": spot}}}
    return xd.from_files(DEBT, forecast=forecast, growth=0.4, gdp=800_000, year_end=6, options=options)


def doubts(point):
    return [doubt.code for doubt, file in point.warned_files.items() if file == "forecast"]


@pytest.mark.parametrize(
    ("header", "figures", "as_of"),
    [
        ("Nominal GDP (GHS million)", [1_280_000, 1_728_000], "2026-06-30"),
        ("Nominal GDP (GHS billion)", [1_280, 1_728], "2026-06-30"),
        ("GDP", [1_280_000, 1_728_000], "2026-09-15"),
        ("GDP", [1_280_000], "2026-06-30"),
    ],
)
def test_the_first_level_of_gdp_is_met(header, figures, as_of):
    point = start(rows(header, figures), as_of)
    gdp = point.model.without_shocks(2).table["gdp"]
    assert gdp.iloc[1 : len(figures) + 1].tolist() == pytest.approx([1_280_000, 1_728_000][: len(figures)])
    assert not doubts(point)


@pytest.mark.parametrize(
    "forecast",
    [
        rows("GDP", [1_280, 1_728]),
        rows("CPI", [144, 196]),
        rows("Inflation (index, 2026=100)", [144, 196]),
        [["Quarter", "GDP"], ["2026Q3", 240_000], ["2026Q4", 260_000]],
    ],
)
def test_a_first_level_with_no_base_gets_a_warning(forecast):
    assert NOT_MET in doubts(start(forecast))


def test_levels_that_start_by_today_need_no_base():
    point = start(rows("GDP", [800, 1_280], first=2026))
    assert point.outlook.forecast["growth"].tolist() == pytest.approx([0.6])
    assert not doubts(point)


@pytest.mark.parametrize("first", [2026, 2027])
def test_levels_that_were_read_with_no_date_are_judged_in_the_projection(first):
    forecast = xd.read_forecast(rows("GDP", [1_280_000, 1_728_000], first=first), year_end=6)
    codes = [doubt.code for doubt in start(forecast).model.without_shocks(2).warnings]
    assert (NOT_MET in codes) == (first == 2027)


@pytest.mark.parametrize(
    ("header", "figures"),
    [
        ("USD (GHS per USD)", [21, 27.3]),
        ("USD (LCU per US$, end of period)", [21, 27.3]),
        ("USD (USD/GHS)", [21, 27.3]),
        ("USD (exchange rate)", [21, 27.3]),
        ("USD (level)", [21, 27.3]),
        ("USD (USD per GHS)", [1 / 21, 1 / 27.3]),
        ("USD (GHS per USD, % change)", [40, 30]),
        ("USD (per cent per year)", [40, 30]),
        ("USD", [40, 30]),
    ],
)
def test_an_exchange_rate_is_read_as_its_header_says(header, figures):
    point = start(rows(header, figures))
    assert point.outlook.forecast["USD"].tolist() == pytest.approx([0.4, 0.3])
    assert not doubts(point)


def test_exchange_rates_that_are_in_doubt():
    assert doubts(start(rows("USD", [21, 27.3]))) == ["rise_could_be_level"]
    assert doubts(start(rows("USD (GHS per USD)", [21, 27.3]), spot=1)) == [NOT_MET]
    assert "exchange_rate_direction" in doubts(start(rows("USD (against GHS)", [5, 4])))
    assert doubts(start(rows("Inflation (CPI, 2015=100)", [44, 36])))[0] == "rise_could_be_level"
    with pytest.raises(xd.DataError, match="against EUR, not GHS"):
        start(rows("USD (EUR per USD)", [0.9, 0.95]))
    with pytest.raises(xd.DataError, match="4 for 104"):
        start(rows("Inflation (previous year = 100)", [144, 136]))


def test_an_average_exchange_rate_is_dated_at_the_middle_of_its_year():
    forecast = start(rows("USD (GHS per USD, average)", [18, 24])).outlook.forecast
    assert forecast["USD"]["2026-12-31"] == pytest.approx(1.2**2 - 1)


@pytest.mark.parametrize(
    "forecast",
    [
        rows("Primary deficit (million)", [10_000, 20_000], "Calendar year", 2026),
        rows("Primary deficit (million, calendar years)", [10_000, 20_000], "Year", 2026),
        [["Calendar year", 2026, 2027], ["Primary deficit (million)", 10_000, 20_000]],
    ],
)
def test_calendar_years_are_not_fiscal_ones(forecast):
    need = start(forecast).model.without_shocks(2).issuance["need"]
    assert need["deficit"][2027] == pytest.approx(15_000)


def slips(level, **columns):
    indices = [xd.Index("inflation", level / 2), xd.Index("USD", level / 2)]
    scenario = xd.Scenario([1, 10], [0.5, 0.5], [level, level], level, 0.01, indices=indices)
    debt = xd.read_portfolio([["Maturity", "Amount", "Coupon (%)"], ["2030-06-30", 300, 3]], as_of="2025-12-31")
    forecast = pd.DataFrame(columns).rename(index=lambda row: 2026 + row)
    return list(xd.DebtModel(scenario, debt, xd.Outlook(1000, forecast=forecast)).without_shocks(2).warnings)


@pytest.mark.parametrize("name", ["growth", "inflation", "USD", "10Y"])
def test_a_forecast_at_a_hundredth_of_the_other_rates_is_named(name):
    (slip,) = slips(0.4, **{name: [0.005, 0.0042]})
    assert f"forecast of {name}: it is at most 0.5%" in slip
    assert "If you meant 50%" in slip


def test_growth_at_a_hundredth_of_moderate_rates_is_named():
    assert slips(0.05, growth=[0.0004, 0.0005])


@pytest.mark.parametrize(
    ("level", "columns"),
    [
        (0.4, {"growth": [0.004, 0.3]}),
        (0.4, {"USD": [0, 0], "deficit": [0.004, 0.003]}),
        (0.4, {"growth": ["0.5%", "0.4%"]}),
        (0.12, {"USD": [0.002, 0.002]}),
        (0.04, {"growth": [0.0004]}),
        (0.04, {"growth": [-0.03, 0.0004]}),
        (0.04, {"inflation": [0.001, 0.001], "1Y": [0.0003, 0.0004]}),
        (0.01, {"growth": [0.002, 0.001]}),
    ],
)
def test_low_rates_that_may_be_meant(level, columns):
    assert not slips(level, **columns)
