"""The user's forecast, from its cells to the central path."""

from datetime import date

import numpy as np
import pandas as pd
import pytest

import xldebt as xd
from tests.projection.cases import CALM, MIXED, MIXED_DEBT, RISKY, SIMPLE
from tests.support.models import setting_of

approx = pytest.approx
YEARS = ["2026-12-31", "2027-12-31", "2028-12-31"]


def outlook(dates=YEARS, **columns):
    return xd.Outlook(1000, forecast=pd.DataFrame(columns, dates[: len(next(iter(columns.values())))]))


def central(scenario, given, years=30, portfolio=SIMPLE):
    return setting_of(scenario, portfolio, given, years).central


@pytest.mark.parametrize("per_year", [1, 4, 12])
def test_each_years_figures_are_met_exactly(per_year):
    given = outlook(
        growth=[0.08, -0.02, 0.03], deficit=[0.05, 0.02, -0.01], other_financing=[12, 0, -3], revenue=[0.2, 0.25, None]
    )
    projection = xd.project(CALM.replace(periods_per_year=per_year), SIMPLE, given, 5, 2)
    table = projection.table.loc[2026:]
    assert table["gdp"].tolist()[:3] == approx(1000 * np.cumprod([1.08, 0.98, 1.03]))
    assert table["deficit_to_gdp"].tolist()[:3] == approx([0.05, 0.02, -0.01])
    assert projection.issuance["need", "other"].tolist() == approx([12, 0, -3, 0, 0])
    revenue = table["gdp"] * [0.2, 0.25, 0.25, 0.25, 0.25]
    assert table["interest_to_revenue"].tolist() == approx((table["cash_interest"] / revenue).tolist())


def test_a_figure_holds_since_its_own_columns_last_entry():
    given = outlook(deficit_amount=[None, 40, 10], growth=[0.1, None, 0.0], revenue_amount=[None, None, 300])
    table = xd.project(CALM, SIMPLE, given, 4, 2).table
    assert table["deficit"].tolist()[1:4] == approx([40, 40, 10])
    assert table["gdp"].tolist()[:4] == approx([1000, 1100, 1100, 1100])
    assert (table["cash_interest"] / table["interest_to_revenue"]).tolist()[1:4] == approx([300] * 3)
    halves = outlook(["2026-06-30", "2026-12-31"], deficit_amount=[10, 50])
    assert xd.project(CALM, SIMPLE, halves, 1, 2).table.loc[2026, "deficit"] == approx(30)


def test_a_forecast_may_run_far_past_the_horizon():
    given = outlook([2026, 2070, 2100], deficit_amount=[30, 300, 900], revenue=[200, 1800, 8000])
    assert xd.project(CALM, SIMPLE, given, 2, 2).table["deficit"].tolist()[1:] == approx([30, 300])


def test_amounts_then_shares_and_years_as_labels():
    frame = pd.DataFrame({"deficit_amount": [25, None], "Deficit": [None, 0.04]}, [2026, 2028])
    table = xd.project(CALM, SIMPLE, xd.Outlook(1000, forecast=frame), 3, 2).table
    assert [table.loc[2026, "deficit"], *table.loc[2027:, "deficit_to_gdp"]] == approx([25, 0.04, 0.04])
    assert xd.Outlook(1000, forecast=frame, year_end="Mar").forecast.index[0].date() == date(2026, 3, 31)


def test_yields_are_interpolated_between_dates_and_tenors():
    scenario = xd.Scenario([1, 4, 10, 30], [0.25] * 4, [0.02, 0.03, 0.04, 0.045], 0.05, 0.01)
    path = central(scenario, outlook(**{"1Y": [0.04, None, 0.01], "10-year": [0.07, 0.07, 0.07]}))
    times = path.timeline.middles()
    assert path.rates[0].tolist() == approx(scenario.rates)
    assert path.rates[times < 3, 0] == approx(np.interp(times[times < 3], [0, 1, 3], [0.02, 0.04, 0.01]))
    within = (times > 1) & (times < 3)
    assert path.rates[within, 1] == approx((2 * path.rates[within, 0] + 0.07) / 3)
    assert path.rates[within, 3] == approx(0.075)  # beyond the forecast's tenors, the usual distance is kept


def test_past_its_end_each_series_moves_smoothly_to_its_long_run_value():
    columns = {"3M": [0.06], "5Y inflation": [0.03], "growth": [0.1], "deficit": [0.06], "inflation": [0.07]}
    path = central(MIXED, outlook(**columns), 40, MIXED_DEBT)
    series = [
        path.rates[:, 0],
        path.rates[:, 5],
        path.deficit,
        np.expm1(path.growth),
        np.expm1(path.index_growth["inflation"]),
    ]
    for by_step, last, lasting in zip(
        series, (0.06, 0.03, 0.06, 0.1, 0.07), (0.02, 0.01, 0.02, 0.05, 0.02), strict=True
    ):
        left = (by_step[5:] - lasting) / (last - lasting)
        assert left[0] > 0.95
        assert -0.1 < np.diff(left).min() <= np.diff(left).max() < 0
        assert left[-1] < 1e-5


def test_a_forecast_depreciation_does_not_go_on_for_years():
    path = central(MIXED, outlook(USD=[0.3]), 10, MIXED_DEBT)
    level = np.exp((path.index_growth["USD"] * path.timeline.spans()).cumsum())
    assert level[4] == approx(1.3)
    assert level[-1] < 1.3 * 1.01**9 * 1.1


def test_shocks_and_stresses_go_on_top():
    given = outlook(deficit=[0.05, 0.02])
    table = xd.project(RISKY, SIMPLE, given, 2, 4000, stress=xd.Stress("more", deficit=0.01, years=1)).table
    assert table["deficit_to_gdp"].tolist()[1:] == approx([0.06, 0.02], abs=3 * 0.01 / 4000**0.5)
    assert table.loc[2026, "debt_to_gdp_sd"] == approx(0.01, rel=0.05)


def test_outlooks_compare_by_value_and_keep_no_link_to_the_frame():
    frame = pd.DataFrame({"growth": [0.03]}, [2026])
    first = xd.Outlook(1000, forecast=frame)
    frame.iloc[0, 0] = 0.04
    assert first == outlook(growth=[0.03]) == first.replace() != xd.Outlook(1000, forecast=frame) != xd.Outlook(1000)


@pytest.mark.parametrize(
    ("make", "field", "place", "cause"),
    [
        (lambda: outlook(["2027-12-31", "2026-12-31"], growth=[0, 0]), "forecast_dates", (1, None), "must be in order"),
        (lambda: outlook([2026, None], growth=[0, 0]), "forecast_dates", (1, None), "figures but no date"),
        (lambda: outlook(["01/02/2027"], growth=[0]), "forecast_dates", (0, None), "is not a date"),
        (lambda: outlook(growth=[0, 0], deficit=[0, "n/a"]), "forecast", (1, 1), "not a number"),
        (lambda: outlook(growth=[0], grwoth=[0]), "forecast_columns", (1, None), "'grwoth' is no series"),
        (lambda: outlook(**{"10Y inflation": [0]}), "forecast_columns", (0, None), "is no series"),
        (lambda: outlook(**{"10Y": [0], "120M": [0]}), "forecast_columns", (1, None), "repeats"),
        (lambda: outlook(["2025-06-30"], growth=[0]), "forecast", (0, 0), "forecasts nothing"),
        (lambda: outlook(**{"10Y": [0.04, 4.1]}), "forecast", (1, 0), "Type 8% as 0.08"),
        (lambda: outlook(**{"10Y": [0.04, 0.8]}), "forecast", (1, 0), "Type 0.5% as 0.005"),
        (lambda: outlook(growth=[0], deficit=[3]), "forecast", (0, 1), "Type 3% as 0.03"),
        (lambda: outlook(deficit_amount=[30, 30_000]), "forecast", (1, 0), "unit of GDP"),
        (lambda: outlook(deficit_amount=[0.03, 0.03]), "forecast", (0, 0), "unit of GDP"),
        (lambda: outlook(other_financing=[5_000]), "forecast", (0, 0), "unit of GDP"),
        (lambda: outlook(revenue=[0.2, 18]), "forecast", (1, 0), "Type 18% as 0.18"),
        (lambda: outlook(deficit=[0.01, 0.01], deficit_amount=[10, None]), "forecast", (0, 0), "both as an amount"),
        (
            lambda: outlook(deficit=[0.01]).replace(deficit_forecast={2026: 0}),
            "forecast_columns",
            (0, None),
            "Keep one",
        ),
    ],
)
def test_a_bad_forecast_is_refused_with_its_cell(make, field, place, cause):
    with pytest.raises(xd.InputError, match=cause) as caught:
        xd.project(CALM, SIMPLE, make(), 3, 2)
    assert (caught.value.field, (caught.value.row, caught.value.column)) == (field, place)


def test_a_bracket_in_an_index_name_does_not_keep_a_forecast_from_the_rest_of_its_curve():
    def real_yields(name):
        scenario = xd.Scenario(
            [1, 5, 10],
            [0.4, 0.3, 0.3],
            [0.02, 0.01, 0.01],
            0.05,
            0.01,
            kinds=["", name, name],
            indices=[xd.Index(name, 0.02)],
        )
        return central(scenario, outlook(**{f"10Y {name}": [0.03]}), years=1).rates[-1, 1:]

    assert real_yields("inflation (CPI)").tolist() == real_yields("inflation").tolist()
    assert real_yields("inflation")[0] > 0.02
