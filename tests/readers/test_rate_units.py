"""Rates in mixed units get a warning, and rates of 100% and more are taken where they are plainly meant."""

import numpy as np
import pytest

import xldebt as xd
from xldebt_udfs.portfolio import XD_PORTFOLIO, XD_REDEMPTIONS

pytestmark = pytest.mark.filterwarnings("ignore::xldebt.tabular.reading.ReadingWarning")

AS_OF = "2025-12-31"


def bonds(header, rates, kinds="fixed"):
    kinds = np.broadcast_to(kinds, len(rates)).tolist()
    rows = [[kind, f"2026-0{at + 1}-15", 100.0, rate] for at, (kind, rate) in enumerate(zip(kinds, rates, strict=True))]
    return [["Kind", "Maturity", "Amount in home currency", header], *rows]


def read(*arguments, **options):
    return xd.read_portfolio(bonds(*arguments), as_of=AS_OF, **options)


def by_year(columns, first=2026):
    return [["Year", *columns], *([first + at, *row] for at, row in enumerate(zip(*columns.values(), strict=True)))]


@pytest.mark.parametrize(
    ("header", "rates", "kind", "shown"),
    [
        ("Coupon", [0.03, 0.045, 3.0], "fixed", "0.03% (Row 2) and 3% (Row 4)"),
        ("Coupon (%)", [16.5, 0.25, 22], "fixed", "0.25% (Row 3) and 16.5% (Row 2)"),
        ("Coupon (fraction)", [0.005, 0.75, 0.01], "USD", "0.5% (Row 2) and 75% (Row 3)"),
        ("Yield", [4.2, 0.041, 4.4], "bill", "0.041% (Row 3) and 4.2% (Row 2)"),
        ("Spread (bp)", [50, 0.6], "floating", "0.006% (Row 3) and 0.5% (Row 2)"),
    ],
)
def test_a_list_that_mixes_units(header, rates, kind, shown):
    (warning,) = read(header, rates, kind).warnings
    assert warning == f"The rates under '{header}' seem to mix units: they are read as {shown}."
    assert XD_REDEMPTIONS(bonds(header, rates, kind), AS_OF)[-1][0] == f"Warning: {warning}"


def test_no_average_rate_is_given_of_mixed_coupons_until_the_unit_is_set():
    mixed = bonds("Coupon", [0.03, 0.045, 3.0])
    label, total, *_ = XD_PORTFOLIO(mixed, AS_OF)[5]
    assert (label, total[:8]) == ("Average interest rate", "Warning:")
    assert XD_PORTFOLIO(mixed, AS_OF, None, None, [["rate unit", "percent"]])[5][1] == pytest.approx(0.01025)


def test_one_fraction_among_many_low_coupons():
    assert "below 0.1% in row 4" in read("Coupon", [0.125, 0.5, 0.045, 4.25]).warnings[0]


@pytest.mark.parametrize(
    ("header", "rates", "said"),
    [
        ("Coupon", [0.45, 0.8, 1.2], "read as 1.2%, but could be 120%"),
        ("Coupon (%)", [0.12, 0.19, 0.28], "read as 0.28%, but could be 28%"),
        ("Coupon", [0.25, 0.5], "read as 50%, but could be 0.5%"),
    ],
)
def test_cells_that_could_be_low_in_per_cent_or_high_as_fractions(header, rates, said):
    assert said in XD_PORTFOLIO(bonds(header, rates), AS_OF)[-1][0]
    assert XD_PORTFOLIO(bonds(header, rates), AS_OF, None, None, [["rate_unit", "percent"]])[-1][0] == "Foreign share"


def test_a_base_rate_is_judged_by_the_coupons():
    low, high = (bonds("Coupon (%)", [coupon, None], ["fixed", "floating"]) for coupon in (2, 90))
    assert "Check the base rate: 0.5 means 50%" in XD_PORTFOLIO(low, AS_OF, None, 0.5)[-1][0]
    with pytest.warns(UserWarning, match="Check the base rate"):
        xd.read_portfolio(low, as_of=AS_OF).indicators(base_rates={"home": 0.5})
    with pytest.raises(xd.InputError, match=r"1\.1 means 110%"):
        xd.read_portfolio(low, as_of=AS_OF).indicators(base_rates=1.1)
    spill = XD_PORTFOLIO(high, AS_OF, None, 1.1)
    assert (spill[5][1], spill[-1][0]) == (pytest.approx(1), "Foreign share")


@pytest.mark.parametrize(
    ("rates", "kinds"),
    [
        ([0.125, 4.25], "fixed"),
        ([0.005, 0.1, 0.6, 2.4], "fixed"),
        ([0.4, 40, 45], ["USD", "fixed", "fixed"]),
        ([0.5, 40], ["inflation", "fixed"]),
        ([0, 4, 5], "fixed"),
        ([0.01, 0.95, 1.4], "JPY"),
    ],
)
def test_coupons_that_are_far_apart_in_real_lists(rates, kinds):
    assert read("Coupon (%)", rates, kinds).warnings == ()


@pytest.mark.parametrize(
    ("header", "rates", "scale"),
    [("Coupon (%)", [118, 133], 100), ("Coupon (fraction)", [0.7, 1.18], 1)],
)
def test_coupons_of_100_per_cent_and_more_as_read_and_as_saved(header, rates, scale):
    first = read(header, rates)
    for portfolio in (first, xd.read_portfolio(first.to_rows(), as_of=AS_OF)):
        assert (portfolio.table["coupon"].tolist(), portfolio.warnings) == (pytest.approx(np.divide(rates, scale)), ())


@pytest.mark.parametrize(
    ("header", "rates"),
    [("Coupon", [450, 325]), ("Coupon (%)", [4.5, 450]), ("Coupon (fraction)", [0.04, 4]), ("Coupon (fraction)", [4])],
)
def test_high_coupons_that_are_slips(header, rates):
    with pytest.raises(xd.DataError, match="is out of range for a rate"):
        read(header, rates)


def test_a_high_rate_that_stands_alone():
    assert read("Coupon (%)", [15, 120]).warnings == ("Row 3, column 'Coupon (%)': 120% is far above the other rates.",)


def test_high_figures_with_no_unit_could_be_levels():
    forecast = xd.read_forecast(by_year({"USD": [95, 110, 129]}))
    assert forecast["USD"].tolist() == [0.95, 1.1, 1.29]
    assert "read as rates of up to 129%. If they are prices or levels" in forecast.attrs["warnings"][0]


def test_a_forecast_of_high_inflation():
    forecast = xd.read_forecast(by_year({"Inflation (%)": [211, 118, 45], "Growth (%)": [190, 120, 50]}))
    assert forecast.to_numpy().T.ravel() == pytest.approx([2.11, 1.18, 0.45, 1.9, 1.2, 0.5])
    assert forecast.attrs["warnings"] == ()


@pytest.mark.parametrize("columns", [{"Growth (%)": [4, 450]}, {"Deficit (% of GDP)": [60, 120]}])
def test_high_figures_in_a_forecast_that_are_slips(columns):
    with pytest.raises(xd.DataError, match=r"Row 3.*out of range"):
        xd.read_forecast(by_year(columns))


@pytest.mark.parametrize(
    ("columns", "said"),
    [
        ({"Growth": [4, 0.045, 5]}, "seem to mix units"),
        ({"10Y": [4.5, 4.2], "Growth": [0.04, 0.05]}, "'Growth' is read as at most 0.05%"),
        ({"Growth": [4, 5], "Deficit": [0.03, 0.02]}, "'Deficit' is read as at most 0.03%"),
    ],
)
def test_a_forecast_that_mixes_units(columns, said):
    (warning,) = xd.read_forecast(by_year(columns)).attrs["warnings"]
    assert said in warning


def test_a_small_deficit_beside_high_growth_is_no_slip():
    assert xd.read_forecast(by_year({"Growth": [30, 25], "Deficit": [0.3, 0.2]})).attrs["warnings"] == ()


def test_a_history_of_high_yields_is_fitted():
    yields = 95 + 15 * np.sin(np.arange(30) ** 1.1)
    rows = by_year({"3M yield (%)": yields.tolist()}, 1990)
    assert xd.calibrate(rows).rates[0].mean == pytest.approx(yields.mean() / 100)
    assert xd.fit_macro(xd.read_macro(rows)).history == xd.fit_macro(rows).history
