"""Columns and series that look like something they are not. Each gives the right figure, a question or a warning."""

import numpy as np
import pytest

from xldebt import DataError, read_auctions, read_forecast, read_macro, read_portfolio

pytestmark = pytest.mark.filterwarnings("ignore::xldebt.tabular.reading.ReadingWarning")

AS_OF = "2025-12-31"


def yearly(series, time="Year"):
    """Rows from 2021 on, for series given as {title: figures}."""
    return [[time, *series], *([2021 + at, *row] for at, row in enumerate(zip(*series.values(), strict=True)))]


def warned(frame):
    return " ".join(frame.attrs["warnings"] if hasattr(frame, "attrs") else frame.warnings)


def test_pb_is_a_primary_balance_but_basis_points_in_a_yield():
    history = read_macro(yearly({"Primary balance (pb)": [1.5, -2], "10Y (pb)": [450, 400]}), rate_unit="percent")
    assert history["deficit"].tolist() == pytest.approx([-0.015, 0.02])
    assert history["long_rate"].tolist() == pytest.approx([0.045, 0.04])


@pytest.mark.parametrize("title", ["deuda_pib", "XYZ_GDP_PT", "Exports/GDP"])
def test_a_share_of_gdp_is_not_its_level(title):
    rows = yearly({title: [31.5, 33.1], "Inflation (%)": [2, 3]})
    assert list(read_forecast(rows)) == ["inflation"]
    assert "growth" in read_forecast(rows, columns={"gdp": title})


@pytest.mark.parametrize(("title", "levels"), [("GDP", [20, 21]), ("GDP xyz, bn", [20, 21]), ("GDP xyz", [2e3, 2.1e3])])
def test_a_small_gdp_is_a_level_if_its_title_is_plain_or_has_a_unit(title, levels):
    assert read_forecast(yearly({title: levels}))["growth"].iloc[-1] == pytest.approx(0.05)


def test_a_balance_that_could_be_in_per_cent_is_not_divided_in_silence():
    gdp = {"GDP": [500, 520]}
    rows = yearly({"Primary balance": [-3, -2]} | gdp)
    assert "in per cent of GDP already" in warned(read_macro(rows))
    assert read_macro(rows, columns={"ignore": ["GDP"]}, rate_unit="percent")["deficit"].tolist() == [0.03, 0.02]
    assert read_macro(yearly({"Primary balance, % of GDP": [-3, -2]} | gdp))["deficit"].tolist() == [0.03, 0.02]
    assert not warned(read_macro(yearly({"Primary balance": [-30, -20]} | gdp)))


@pytest.mark.parametrize(
    "title",
    [
        "Pension revenue (% of GDP)",
        "Non-oil primary balance (% of GDP)",
        "Primary income balance (% of GDP)",
        "Debt-stabilising primary balance (% of GDP)",
        "Debt under the excessive deficit procedure (% of GDP)",
        "Food inflation (%)",
        "Inflation target (%)",
    ],
)
def test_a_part_or_a_namesake_does_not_stand_for_the_whole(title):
    forecast = read_forecast(yearly({title: [2, 3], "Growth (%)": [4, 5]}))
    assert list(forecast) == ["growth"]
    assert warned(forecast).startswith(f"These series are not used: '{title}'")
    assert "its code, such as USD" in warned(forecast)


def test_non_interest_spending_is_not_interest():
    series = {"Overall balance": [-5, -4], "Non-interest spending": [20, 21], "Interest": [2, 2]}
    history = read_macro(yearly({f"{name} (% of GDP)": figures for name, figures in series.items()}))
    assert history["deficit"].tolist() == pytest.approx([0.03, 0.02])


@pytest.mark.parametrize("title", ["Corporate bond yield, 10 years", "CDS 5Y", "Deposit rate, 12 months"])
def test_a_private_rate_is_pointed_out(title):
    assert "no government's yield" in warned(read_forecast(yearly({title: [4, 5]})))


def test_a_change_of_base_is_pointed_out():
    rows = yearly({"Real GDP": [100, 103, 400, 410, 425]})
    assert "+288% in 2023" in warned(read_macro(rows))
    assert not warned(read_macro(rows, start=2024))


def test_seasonal_quarters_are_pointed_out():
    trend = 100 * np.exp(np.random.default_rng(1).normal(0.005, 0.01, 24).cumsum())
    for seasons, expected in (([1, 1, 1, 1], False), ([0.96, 1, 1.01, 1.03], True)):
        rows = [[f"{2015 + at // 4}Q{at % 4 + 1}", level * seasons[at % 4]] for at, level in enumerate(trend)]
        assert ("seasons" in warned(read_macro([["Quarter", "Real GDP"], *rows]))) == expected


def test_a_panels_first_row_with_no_year_is_not_its_header():
    rows = [["Country", "Year", "Growth (%)", "Other"], ["AA", 0, "", 0.5]]
    rows += [[country, year, rate, ""] for country, rate in (("AA", 3), ("BB", 4)) for year in (2030, 2031)]
    with pytest.raises(DataError) as refusal:
        read_forecast(rows)
    assert list(refusal.value.choices) == ["Country=AA", "Country=BB"]


def test_long_names_are_offered_in_full():
    names = [f"Government bonds, secondary market, monthly average of daily closing 10-year yields, {x}" for x in "AB"]
    with pytest.raises(DataError) as refusal:
        read_macro(yearly({name: [3, 4] for name in names}))
    assert all(name in str(refusal.value) for name in names)


@pytest.mark.parametrize(
    ("rows", "day"),
    [
        (yearly({"10Y": [4, 5]}), "2022-06-30"),
        (yearly({"10Y yield, end of period": [4, 5]}), "2022-12-31"),
        (yearly({"10Y": [4, 5]}, time="Year end"), "2022-12-31"),
        ([["Date", "10Y"], ["2021-12-31", 4], ["2022-12-31", 5]], "2022-12-31"),
    ],
)
def test_a_years_yield_is_its_average_unless_the_file_says_otherwise(rows, day):
    forecast = read_forecast(rows)
    assert forecast["10Y"][day] == 0.05
    assert any("dated at its middle" in note for note in forecast.attrs["notes"]) == day.endswith("06-30")


@pytest.mark.parametrize("rest", ["Thereafter", "2028+", ">2027", "2028-", "2028-35", "2028 and later"])
def test_a_schedules_later_years_in_one_lump_are_refused_with_advice(rest):
    across = [["Name", "Flow", 2026, 2027, rest], ["Loan", "Principal", 1, 1, 30], ["Loan", "Interest", 2, 2, 9]]
    down = [["Year", "Principal", "Interest"], [2026, 1, 2], [2027, 1, 2], [rest, 30, 9]]
    for rows in (across, down):
        with pytest.raises(DataError, match="a row or column for each year up to the last repayment"):
            read_portfolio(rows, as_of=AS_OF)


def test_a_schedules_other_columns_of_principal_are_pointed_out():
    rows = [["Year", "Domestic principal", "Foreign principal", "Total principal", "Interest"], [2026, 8, 2, 10, 1]]
    part = read_portfolio(rows, as_of=AS_OF, columns={"principal": "Domestic principal"})
    assert "not that under 'Foreign principal'" in warned(part)
    whole = read_portfolio(rows, as_of=AS_OF)
    assert (whole.outstanding, whole.warnings) == (10, ())


def bonds(header, *cells):
    rows = ([cell, f"{2030 + at}-06-15", 4, 100] for at, cell in enumerate(cells))
    return [[header, "Maturity", "Coupon", "Outstanding"], *rows]


def test_a_list_of_several_countries_or_of_amortising_loans_is_pointed_out():
    rows = bonds("Country", "Aland", "Borland")
    (warning,) = read_portfolio(rows, as_of=AS_OF).warnings
    assert "different countries" in warning
    assert not read_portfolio(rows, as_of=AS_OF, where={"Country": "Aland"}).warnings
    assert "instalments in row 3," in warned(read_portfolio(bonds("Principal repaid", 0, 5), as_of=AS_OF))


def test_a_name_that_only_numbers_a_bond_is_no_unknown_type():
    assert not read_portfolio(bonds("Name", "A", "B2", "5y 2032", "10-year benchmark"), as_of=AS_OF).warnings
    for rows in (bonds("Type", "A", "B"), bonds("Name", "I2031", "ZQ 10Y")):
        assert "not known" in warned(read_portfolio(rows, as_of=AS_OF))


def test_a_list_with_strange_headers_is_not_called_a_schedule():
    with pytest.raises(DataError, match=r"The bond list .* maturity=HEADER: 'Last date', 'Xyz'"):
        read_portfolio([["Last date", "Xyz", "Abc"], ["2025-12-30", "2030-06-15", 100]], as_of=AS_OF)


def test_an_auctions_maturity_may_end_the_name():
    rows = [
        ["Date", "Description", "Allotted"],
        ["2024-01-15", "BTP 4,0% 15.1.2024 - 15.1.2027", 30],
        ["2024-12-10", "BTP 5,0% 1.12.2034", 10],
    ]
    mix = read_auctions(rows)
    assert (mix.tenors, mix.shares) == ((3, 10), (0.75, 0.25))
