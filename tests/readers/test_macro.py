"""Histories and forecasts of the economy."""

import numpy as np
import pandas as pd
import pytest

from xldebt import DataError
from xldebt.readers.forecast import read_forecast
from xldebt.readers.macro import read_macro

pytestmark = pytest.mark.filterwarnings("ignore::xldebt.tabular.reading.ReadingWarning")

YEARS = list(range(2015, 2021))
REAL = [100 * np.exp(0.02 * k) for k in range(6)]
NOMINAL = [100 * np.exp(0.05 * k) for k in range(6)]


def panel(header, *series):
    return [[*header, *YEARS], *([country, *row] for country in ("Aland", "Borland") for row in series)]


PANELS = {
    "Country=Aland": panel(
        ["Country", "Subject Descriptor", "Subject Notes", "Units"],
        ["Gross domestic product, constant prices", "Primary balance, 10 years", "National currency", *REAL],
        ["Gross domestic product, constant prices", "", "Percent change", *[2.02] * 6],
        ["Gross domestic product, current prices", "", "National currency", *NOMINAL],
        ["Gross domestic product, current prices", "", "U.S. dollars", *REAL],
        ["Gross domestic product per capita, current prices", "", "National currency", *REAL],
        ["Total investment", "", "Percent of GDP", *[24.0] * 6],
        ["General government net lending/borrowing", "", "Percent of GDP", *[-3.0] * 6],
        ["General government primary net lending/borrowing", "", "Percent of GDP", *[-1.0] * 6],
    ),
    "Country Name=Aland": panel(
        ["Country Name", "Indicator Name", "Indicator Code"],
        ["GDP (constant LCU)", "NY.GDP.MKTP.KN", *REAL],
        ["GDP (current LCU)", "NY.GDP.MKTP.CN", *NOMINAL],
        ["GDP (current US$)", "NY.GDP.MKTP.CD", *REAL],
        ["Net lending (+) / net borrowing (-) (% of GDP)", "GC.NLD.TOTL.GD.ZS", *[-3.0] * 6],
        ["Interest payments (% of revenue)", "GC.XPN.INTP.RV.ZS", *[12.0] * 6],
        ["Interest payments (% of GDP)", "XX", *[2.0] * 6],
    ),
    "geo=AA": [
        ["freq,unit,na_item,geo\\TIME_PERIOD", *YEARS],
        *([f"A,CLV10_MNAC,B1GQ,{geo}", *(f"{x:.9f} p" for x in REAL)] for geo in ("AA", "BB")),
        *([f"A,CP_MNAC,B1GQ,{geo}", *NOMINAL] for geo in ("AA", "BB")),
        *([f"A,PC_GDP,B9,{geo}", *["-3.0 bp", *[-3.0] * 5]] for geo in ("AA", "BB")),
        *([f"A,PC_GDP,D41PAY,{geo}", *[2.0] * 6] for geo in ("AA", "BB")),
    ],
}


@pytest.mark.parametrize("where", PANELS)
def test_panels(where):
    with pytest.raises(DataError) as refusal:
        read_macro(PANELS[where])
    assert (refusal.value.option, refusal.value.choices[0]) == ("where", where)
    history = read_macro(PANELS[where], where=where)
    assert history.loc["2020"].to_dict() == pytest.approx(
        {"real_gdp": REAL[-1], "gdp": NOMINAL[-1], "real_growth": 0.02, "inflation": 0.03, "deficit": 0.01}
    )


def test_several_files_meet_by_quarter():
    months = pd.date_range("2019-01-31", "2020-11-30", freq="ME", name="Date")
    yields = pd.DataFrame({"3 Mo": np.arange(23.0), "5 Yr": 9.0, "10 Yr": 4.0}, months)
    gap = [["Quarter", "Output gap"], *([f"{year}Q{part}", part] for year in (2019, 2020) for part in (1, 2, 3, 4))]
    history = read_macro(yields, gap, [["Year", "Primary balance, % of GDP"], [2019, -2], [2020, -6]], start=2020)
    assert history.index.astype(str).tolist() == ["2020Q1", "2020Q2", "2020Q3", "2020Q4"]
    assert history["short_rate"].tolist() == pytest.approx([0.13, 0.16, 0.19, np.nan], nan_ok=True)
    assert history.iloc[0].to_dict() == {"output_gap": 0.01, "short_rate": 0.13, "long_rate": 0.04, "deficit": 0.06}


def test_the_controls_of_the_us_economy(samples):
    history = read_macro(samples / "us_cbo_quarterly_2025-01.csv", start=1990, end=2019)
    x = history[["output_gap", "inflation", "short_rate", "long_rate"]].to_numpy()
    fitted = np.linalg.lstsq(np.c_[x[:-1], np.ones(len(x) - 1)], x[1:])[0]
    assert np.diag(fitted) == pytest.approx([0.9803, 0.4916, 0.8032, 0.9664], abs=5e-5)
    assert "forecasts" in read_macro(samples / "us_cbo_quarterly_2025-01.csv").attrs["warnings"][0]


def test_a_forecast_in_the_plain_layout(saved):
    text = (
        "Date,3M,10Y inflation,5Y USD,growth,USD,RPI,deficit,other_financing,Mood\n"
        "2026-06-30,4,,6,,3,2.5,-1,,7\n2027-06-30,3.5,0.8,,4.5,,,0.5,1200,7\n"
    )
    forecast = read_forecast(saved(text), indices=["RPI"])
    assert forecast.index.astype(str).tolist() == ["2026-06-30", "2027-06-30"]
    assert [row.dropna().to_dict() for _, row in forecast.iterrows()] == [
        {"3M": 0.04, "5Y USD": 0.06, "USD": 0.03, "RPI": 0.025, "deficit": -0.01},
        {"3M": 0.035, "10Y inflation": 0.008, "growth": 0.045, "deficit": 0.005, "other_financing": 1200},
    ]
    assert "'Mood'" in forecast.attrs["warnings"][0]


def test_a_years_yield_is_dated_at_its_middle_however_it_is_named():
    rows = [["Year", "ten-year USD", "5Y CPI"], [2026, 1.5, 3], [2027, 1.2, 2]]
    forecast = read_forecast(rows, indices=["5Y CPI"])
    assert forecast["ten-year USD"].dropna().index.month.tolist() == [6, 6]
    assert forecast["5Y CPI"].dropna().index.month.tolist() == [12, 12]  # an index, and no yield


def test_a_budget_offices_own_table_with_years_across():
    rows = [
        ["Medium-term projections"],
        ["", "2025/26", "2026/27", "2027/28"],
        ["Nominal GDP (bn)", 1000, 1050, 1092],
        ["CPI inflation (%)", 3, 2.5, 2],
        ["Overall balance (bn)", -150, -140, -130],
        ["Interest (bn)", 30, 35, 40],
        ["Revenue (% of GDP)", 20, 20, 21],
        ["Ten-year bond yield (%)", 5, 5, 4],
    ]
    with pytest.raises(DataError, match="fiscal years"):
        read_forecast(rows)
    forecast = read_forecast(rows, year_end="June")
    assert forecast.loc["2027-12-31"].dropna().to_dict() == {"10Y": 0.04}
    assert forecast.loc["2028-06-30"].dropna().to_dict() == pytest.approx(
        {"inflation": 0.02, "deficit_amount": 90, "revenue": 0.21, "growth": 0.04}
    )


def test_cbo_forecasts(samples):
    files = [samples / "us_cbo_economy_fy_2023-02.csv", samples / "us_cbo_budget_baselines.csv"]
    with pytest.raises(DataError) as refusal:
        read_forecast(files, year_end=9)
    assert "baseline_date=2023-05-01" in refusal.value.choices
    forecast = read_forecast(files, year_end=9, where="baseline_date=2023-05-01", start="2023-08-31")
    assert set(forecast.loc["2024-03-31"].dropna().index) == {"3M", "10Y"}  # the fiscal year's averages
    forecast = forecast.loc["2024-03-31"].fillna(forecast.loc["2024-09-30"])
    economy = pd.read_csv(files[0], index_col=0)
    budget = pd.read_csv(files[1]).query("baseline_date == '2023-05-01' and projected_fiscal_year == 2024").iloc[0]
    assert forecast.to_dict() == pytest.approx(
        {
            "3M": economy["treasury_bill_rate_3mo"][2024] / 100,
            "10Y": economy["treasury_note_rate_10yr"][2024] / 100,
            "growth": economy["gdp"].pct_change()[2024],
            "inflation": economy["cpiu"].pct_change()[2024],
            "deficit_amount": budget["primary_deficit"],
            "revenue_amount": budget["revenue"],
        }
    )
