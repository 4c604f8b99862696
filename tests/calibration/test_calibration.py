import json

import numpy as np
import pandas as pd
import pytest
from scipy.stats import linregress

from tests.calibration.histories import YEARS, annual, deficits, monthly
from xldebt import AR1, DataError, calibrate


def regression(name):
    series = annual()[name].to_numpy() / 100
    line = linregress(series[:-1], series[1:])
    return series, line, series[1:] - line.intercept - line.slope * series[:-1]


def assert_fits(estimate, name):
    series, line, residuals = regression(name)
    assert (estimate.mean, estimate.persistence, estimate.persistence_se) == pytest.approx(
        (series.mean(), line.slope, line.stderr)
    )
    assert estimate.volatility == pytest.approx(residuals.std(ddof=2))


def test_estimates_match_scipy():
    calibration = calibrate(deficits(), monthly())
    assert calibration.labels == ("2Y", "10Y", "deficit")
    for estimate, name in zip([*calibration.rates, calibration.deficit], calibration.labels, strict=True):
        assert_fits(estimate, name)
    assert calibration.correlation == pytest.approx(np.corrcoef([regression(name)[2] for name in calibration.labels]))
    assert json.loads(json.dumps(calibration.to_dict(), allow_nan=False))["rates"][1]["tenor_years"] == 10
    assert "1995-2024 (30)" in repr(calibration)


@pytest.mark.parametrize(
    ("title", "is_yield"),
    [
        ("Average maturity 5 years", False),
        ("Debt maturing within 1 year (%)", False),
        ("5-year bonds outstanding", False),
        ("5Y amount allotted", False),
        ("Share of 5Y", False),
        ("Yield on bonds outstanding, 5 years", True),
        ("5-year constant maturity", True),
        ("5Y zero coupon", True),
    ],
)
def test_a_title_with_a_tenor_is_not_always_a_yield(title, is_yield):
    yields = annual()[["2Y", "10Y"]]
    rows = [["Year", "2Y (%)", "10Y (%)", title]]
    rows += [[year, *curve, 3 + year * year % 7 / 5] for year, curve in zip(YEARS, yields.values.tolist(), strict=True)]
    assert len(calibrate(rows).rates) == 2 + is_yield


@pytest.mark.slow
def test_standard_errors_match_the_spread_of_estimates():
    shocks = np.random.default_rng(0).normal(0, 0.5, (150, 200))
    for year in range(1, 200):
        shocks[:, year] += 0.5 * shocks[:, year - 1]
    fits = [calibrate(pd.DataFrame({"Year": range(1820, 2020), "5Y": 4 + path})).rates[0] for path in shocks]
    for figure in ("mean", "persistence", "volatility"):
        spread = np.std([getattr(fit, figure) for fit in fits])
        # The spread of 150 draws is itself known to 6%.
        assert np.mean([getattr(fit, f"{figure}_se") for fit in fits]) == pytest.approx(spread, rel=0.18)


def long_form(tenors, header):
    frame = monthly().set_axis(tenors, axis=1).reset_index().melt("Date", var_name=header, value_name="Value")
    return frame.to_csv(index=False)


def with_dates(spelling, name="Period"):
    return monthly().set_axis(monthly().index.strftime(spelling).rename(name)).to_csv()


LAYOUTS = {
    "German": lambda: (
        "Renditen in %\n\n"
        + monthly()
        .set_axis(["2 Jahre", "10 Jahre"], axis=1)
        .rename_axis("Datum")
        .to_csv(sep=";", decimal=",", date_format="%d.%m.%Y")
    ),
    "French, newest first": lambda: (
        monthly().set_axis(["OAT 2 ans", "OAT 10 ans"], axis=1)[::-1].to_csv(date_format="%d/%m/%y")
    ),
    "old FRED": lambda: monthly().set_axis(["DGS2", "DGS10"], axis=1).rename_axis("DATE").to_csv() + "2024-12-25,.,.\n",
    "bare tenors": lambda: monthly().set_axis([2, 10], axis=1).to_csv(),
    "with others": lambda: monthly().assign(**{"10Y real": 1.0, "10Y-2Y": 1.5, "3 to 5 years": 3.0}).to_csv(),
    "blank second row": lambda: monthly().to_csv().replace("\n1995-02", "\n  \n1995-02"),
    "long": lambda: long_form(["24 months", "10-year"], "Tenor"),
    "long, in months": lambda: long_form([24, 120], "Maturity (months)"),
    "long, by code": lambda: long_form(["YC.B.U2.SR_2Y", "YC.B.U2.SR_10Y"], "Series key"),
    "long, with constant columns": lambda: (
        long_form(["2Y", "10Y"], "Tenor")
        .replace("\r\n", "\n")
        .replace("\n", ",DE,0\n")
        .replace("DE,0", "geo,UNIT_MULT", 1)
    ),
    "months": lambda: with_dates("%Y-%m"),
    "months, Eurostat": lambda: with_dates("%YM%m"),
    "months, dotted": lambda: with_dates("%m.%Y"),
    "months by name": lambda: with_dates("%b %Y"),
    "year and month": lambda: with_dates("%Y,%m", "Year,Month").replace('"', ""),
    "along the rows": lambda: monthly().T.rename_axis("Tenor").to_csv(date_format="%Y-%m-%d"),
    "annual": lambda: annual()[["2Y", "10Y"]].rename_axis("Year").to_csv(),
    "quarterly": lambda: monthly().groupby(monthly().index.to_period("Q")).mean().to_csv(),
    "fractions, declared": lambda: (monthly() / 100).add_suffix(" (fraction)").to_csv(),
}


@pytest.mark.parametrize("layout", LAYOUTS)
def test_yield_layouts(saved, layout):
    calibration = calibrate(saved(LAYOUTS[layout]()))
    assert calibration.labels == ("2Y", "10Y")
    for rate, name in zip(calibration.rates, calibration.labels, strict=True):
        assert_fits(rate, name)


def budget(**columns):
    return pd.DataFrame({"Year": YEARS, **columns})


DEFICIT = annual()["deficit"].to_numpy()
BUDGETS = {
    "balance": deficits("Primary balance, % of GDP", -1),
    "sign stated": deficits("Primary deficit (-) or surplus, per cent of GDP", -1),
    "German": deficits("Primärsaldo in % des BIP", -1),
    "overall and interest": budget(**{"Net lending (% GDP)": -DEFICIT - 2, "Interest (% GDP)": 2.0}),
    "amounts and GDP": budget(**{"Primary deficit (m)": DEFICIT * 20_000, "GDP (bn)": 2_000}),
    "fiscal years": [[f"{y - 1}-{y % 100:02}" if y != "Year" else y, v] for y, v in deficits()],
    "along the rows": [
        ["Subject", "Units", *YEARS.tolist()],
        ["Gross debt", "Percent of GDP", *[60.0] * 30],
        ["Primary net lending/borrowing", "National currency", *(-DEFICIT * 7)],
        ["Primary net lending/borrowing", "Percent of GDP", *-DEFICIT],
    ],
}


@pytest.mark.parametrize("layout", BUDGETS)
def test_deficit_layouts(layout):
    estimate = calibrate(BUDGETS[layout]).deficit
    assert_fits(estimate, "deficit")
    assert (estimate.first_year, estimate.last_year) == (1995, 2024)


@pytest.mark.parametrize(
    ("source", "options"),
    [
        (deficits(sign=-1), {"deficit_sign": "negative"}),
        (deficits("Primary surplus/deficit (% of GDP)"), {"deficit_sign": "+"}),
        (deficits("Primary deficit"), {"rate_unit": "percent"}),
        (deficits("Deficit (% of GDP)"), {"columns": "deficit=Deficit (% of GDP)"}),
        (monthly() / 100, {"rate_unit": "fraction"}),
        (monthly().set_axis(["DE 10Y", "FR 10Y"], axis=1), {"columns": "10Y=FR 10Y"}),
        (monthly().set_axis(["short", "long"], axis=1), {"columns": {"10y": "long"}}),
    ],
)
def test_what_is_ambiguous_names_its_option(source, options):
    with pytest.raises(DataError) as refusal:
        calibrate(source)
    assert [refusal.value.option] == list(options)
    calibration = calibrate(source, **options)
    assert_fits(calibration.deficit or calibration.rates[-1], calibration.labels[-1])


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("1995-01-31", "1995-01-32", "Row 2.*not a date"),
        ("1995-02-28", "1995-02-30", "Row 3.*not a date"),
        ("1995-03-31,", "1995-03-31,x", "Row 4.*not a number"),
        ("1995-03-31,", "1995-03-31,-99", "Row 4.*out of range"),
        ("1995-02-28", "1995-01-31", "Row 3.*second, different value"),
    ],
)
def test_a_faulty_row_is_named(saved, old, new, message):
    with pytest.raises(DataError, match=message):
        calibrate(saved(monthly().to_csv().replace(old, new)))


def test_a_year_with_a_missing_month_breaks_the_chain():
    calibration = calibrate(monthly().drop(pd.Timestamp("2010-06-30")))
    assert calibration.rates[0].years == 29
    assert set(YEARS[1:]) - set(calibration.rates[0].residuals.index) == {2010, 2011}
    assert any("incomplete" in warning for warning in calibration.warnings)


def test_window_and_its_warnings():
    calibration = calibrate(monthly(), deficits(), start="2010", end="2020-06-30")
    assert [(e.first_year, e.last_year) for e in (*calibration.rates, calibration.deficit)] == [(2010, 2019)] * 3
    assert str(calibration.rates[0].latest_date) == "2020-06-30"
    assert any("short sample" in warning for warning in calibration.warnings)
    with pytest.raises(DataError, match="Too short"):
        calibrate(monthly(), start=2022)


def test_an_explosive_series_is_reported_and_capped():
    calibration = calibrate(budget(**{"5Y": 1.08 ** np.arange(30) + 0.01 * DEFICIT}))
    assert calibration.rates[0].persistence > 1
    assert any("unit root" in warning for warning in calibration.warnings)
    assert calibration.for_rows([5]).persistences == (0.99,)


def test_curve_on_a_day():
    calibration = calibrate(monthly())
    assert list(calibration.curve_on("2020-02-10").values()) == pytest.approx(
        monthly().loc["2020-01-31"].to_numpy() / 100
    )
    assert calibration.curve_on("2026-01-15") == {}


def test_rows_are_interpolated_and_other_kinds_left_alone():
    calibration = calibrate(monthly(), deficits())
    short, long = calibration.rates
    rows = calibration.for_rows([1, "6Y", 10, 10, 2], ["bill", "", "fixed", "inflation", "floating"])
    assert rows.rates == pytest.approx((short.mean, (short.mean + long.mean) / 2, long.mean, None, None))
    assert rows.volatilities[1] == pytest.approx((short.volatility + long.volatility) / 2)
    assert rows.correlation[np.ix_([0, 2, 5], [0, 2, 5])] == pytest.approx(calibration.correlation)
    assert rows.correlation[3].tolist() == [0, 0, 0, 1, 0, 0]
    assert len(AR1(matrix=rows.correlation).matrix) == 6
    assert [note.split(": ")[-1] for note in rows.notes] == ["6Y.", "1Y.", "10Y inflation, 2Y floating."]


def test_a_gap_does_not_bend_the_mean_curve():
    history = monthly().assign(**{"30Y": (monthly()["10Y"] + 0.5)["2005":]})
    rates = calibrate(history).for_rows([10, 30]).rates
    assert rates[1] - rates[0] == pytest.approx(0.005)


def test_correlations_from_different_years_are_repaired():
    noise = np.random.default_rng(1).normal(size=30)
    first, second, third = (np.arange(30) // 10 == part for part in range(3))
    history = budget(
        **{
            "1Y": np.where(third, np.nan, 4 + noise),
            "2Y": np.where(second, np.nan, 4 + noise),
            "3Y": np.where(first, np.nan, 4 + np.where(third, -noise, noise)),
        }
    )
    calibration = calibrate(history)
    assert any("repaired" in warning for warning in calibration.warnings)
    assert len(AR1(matrix=calibration.correlation).matrix) == 3
