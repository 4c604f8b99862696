"""Slips of unit are named, by whatever way they come in, and high rates are taken where they are meant."""

import warnings

import numpy as np
import pandas as pd
import pytest

import xldebt as xd
import xldebt_udfs
from tests.support import office
from xldebt_workbook.reports import run
from xldebt_workbook.reports.outcome import Runner

BONDS = [["Maturity", "Amount", "Coupon (%)"], ["2027-06-30", 300, 3], ["2032-06-30", 500, 4]]
DEBT = xd.read_portfolio(BONDS, as_of="2025-12-31")
INDICES = [xd.Index("inflation", 0.02), xd.Index("USD", 0.01)]
PLAIN = xd.Scenario([1, 3, 10], [0.4, 0.5, 0.1], [0.03, 0.035, 0.04], 0.05, 0.01, indices=INDICES)
HIGH = xd.Scenario([1, 3], [0.8, 0.2], [1.2, 0.9], 1.1, 0.01, indices=[xd.Index("inflation", 1.05)])


def forecast(**columns):
    return {"forecast": pd.DataFrame(columns, index=[2026, 2027])}


def paths(figures):
    return {"economy": xd.GivenPaths({"10Y": np.reshape(figures, (10, 8))}, dates=range(2026, 2034))}


def project(scenario=PLAIN, strategy=None, stress=None, **outlook):
    return xd.project(scenario, DEBT, xd.Outlook(1000, **outlook), 6, 10, strategy=strategy, stress=stress)


@pytest.mark.parametrize(
    ("slip", "named"),
    [
        (forecast(growth=[0.8, 0.9]), "forecast of growth: 0.9 means 90%"),
        (forecast(growth=[0.03, -0.3]), "forecast of growth: -0.3"),
        (forecast(inflation=[0.02, 0.5]), "forecast of inflation: 0.5"),
        (forecast(USD=[1.5, 0.02]), "forecast of USD: 1.5"),
        (forecast(deficit=[0.4, 0.3]), "forecast of deficit: 0.4"),
        (forecast(**{"1Y": [-0.1, 0.01]}), "forecast of 1Y: -0.1"),
        (forecast(growth=[0.8, 0.9], inflation=[0.7, 0.9]), "forecast of inflation"),
        ({"deficit_forecast": {2026: 0.3}}, "forecast of the deficit: 0.3"),
        ({"rates_today": [0.25, 0.5, 0.9]}, "today's rates: 0.9"),
        ({"rates_today": {"3Y": 0.5}}, "today's rates: 0.5"),
        ({"rate_floor": 0.5}, "floor on rates: at 50.0%"),
        ({"rate_floor": 0.1}, "floor on rates: at 10.0% it is above every expected yield"),
        ({"strategy": xd.Strategy([0.1, 0.2, 0.7], phase_in=2030)}, "phase_in of the strategy"),
        ({"stress": xd.Stress("Up", rates=0.5)}, "rates in the stress test 'Up': 0.5"),
        ({"stress": xd.Stress("Up", deficit=0.5)}, "deficit in the stress test 'Up': 0.5"),
        (paths(np.repeat([0.04, 4.2], [48, 32])), "given paths, where 10Y is highest on path 7 on 2026-12-31: 4.2"),
        (paths(np.tile([0.005] * 5 + [0.5] * 3, 10)), "given paths, where 10Y is highest on path 1 on 2031-12-31: 0.5"),
        ({"scenario": PLAIN.replace(rates=[0.5, 0.035, 0.04])}, "mean rates: 0.5"),
        ({"scenario": PLAIN.replace(growth=0.9)}, "growth: 0.9"),
        ({"scenario": PLAIN.replace(deficit=0.3)}, "mean deficit"),
        ({"scenario": PLAIN.replace(drivers=xd.AR1(rate_vols=0.5))}, "rates' volatility: 0.5"),
        ({"scenario": PLAIN.replace(drivers=xd.AR1(deficit_vol=0.1))}, "deficit's volatility"),
        ({"scenario": HIGH.replace(rates=[1.02, 1.04], growth=1.08)}, "all are 100% or more"),
    ],
)
def test_a_slip_is_named_in_a_warning_that_heads_the_notes(slip, named):
    with warnings.catch_warnings(record=True, action="always") as raised:
        result = project(**slip)
    assert [str(each.message) for each in raised] == result.warnings == result.notes[: len(raised)]
    assert raised[0].filename == __file__
    assert any(named in text for text in result.warnings), result.warnings


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(
    "meant",
    [
        {},
        forecast(growth=[-0.11, 0.15], deficit=[0.13, 0.1], USD=[0.4, 0.05]),
        forecast(growth=["80%", "130%"]),
        {"rate_floor": 0.0, "stress": xd.Stress("Up", rates=0.04, depreciation=1.0)},
        {"rates_today": [0.45, 0.4, 0.3], **forecast(growth=[0.4, 0.3], **{"1Y": [0.35, 0.25]})},
        {"scenario": HIGH, "rates_today": [1.3, 1.1], **forecast(inflation=[2.1, 1.2], **{"1Y": [1.4, 1.2]})},
        {"scenario": HIGH, "stress": xd.Stress("Spiral", inflation=1.0)},
        {"scenario": HIGH, "economy": xd.GivenPaths({"1Y": np.full((10, 6), 1.3)}, dates=range(2026, 2032))},
    ],
)
def test_figures_that_suit_their_company_pass_in_silence(meant):
    assert project(**meant).warnings == []


@pytest.mark.parametrize(
    ("slip", "field", "row"),
    [
        (lambda: PLAIN.replace(growth=1.08), "growth", None),
        (lambda: PLAIN.replace(rates=[0.5, 0.9, 1.2]), "rates", 2),
        (lambda: PLAIN.replace(growth=1.05, indices=[xd.Index("inflation", 1.02)]), "growth", None),
        (lambda: PLAIN.replace(indices=[INDICES[0], xd.Index("USD", 1.5)]), "index_growth", 1),
        (lambda: HIGH.replace(rates=[2.5, 1.5]), "rates", 0),
        (lambda: project(rates_today=[0.03, 1.5, None]), "rates_today", 1),
        (lambda: project(rate_floor=1), "rate_floor", None),
        (lambda: project(**forecast(growth=[0.03, 1.5])), "forecast", 1),
        (lambda: project(**forecast(USD=[3, 3])), "forecast", 0),
        (lambda: project(stress=xd.Stress("Up", rates=1)), "stress_rates", None),
    ],
)
def test_a_lone_rate_of_100_per_cent_is_refused_with_the_way_to_insist(slip, field, row):
    with pytest.raises(xd.InputError, match=r"Type 8% as 0\.08.*as text with its sign") as caught:
        slip()
    assert (caught.value.field, caught.value.row) == (field, row)


def test_a_rate_typed_with_its_sign_is_taken_and_stays_so():
    scenario = xd.Scenario([1], [1], ["250%"], "300%", 0.01).replace(deficit=0.02)
    assert (scenario.rates, scenario.growth) == ((2.5,), 3.0)
    assert xd.steady_state(scenario).phi == pytest.approx(3.5 / 4)
    outlook = xd.Outlook(1000, **forecast(growth=["130%", 0.05])).replace(gdp=2000)
    assert xd.project(PLAIN, DEBT, outlook, 1, 2).table["gdp"].iloc[1] == pytest.approx(4600)


def test_high_rates_give_the_right_figures_in_cells():
    assert xldebt_udfs.XD_PHI([1.0], [1.0], [1.2], 1.5) == pytest.approx(2.2 / 2.5)
    assert xldebt_udfs.XD_THETA1([2.0], [1.0], "150%") == pytest.approx(1 / 3.5)


def test_compare_and_the_optimiser_warn_too():
    slow, outlook = xd.Strategy([0.1, 0.2, 0.7], phase_in=2030), xd.Outlook(1000)
    with pytest.warns(UserWarning, match="phase_in of 'Longer'"):
        assert len(xd.compare(PLAIN, DEBT, outlook, {"Longer": slow}, 3, 4, long_run_risk=False).warnings) == 1
    with pytest.warns(UserWarning, match="phase_in of the optimiser"):
        assert "phase_in" in xd.strategy_frontier(PLAIN, DEBT, outlook, 3, 4, points=2, phase_in=2030).notes[0]


def test_a_worksheet_function_spills_the_warning():
    rows = [["Year", "growth"], [2026.0, 0.8]]
    spilled = xldebt_udfs.XD_PROJECT(BONDS, [[1.0, 1.0, 0.03]], 1000.0, 0.05, 0.01, "2025-12-31", 2.0, rows)
    assert spilled[-1][0].startswith("Warning: Check the forecast of growth")


@pytest.mark.parametrize("groups", [["comparison"], ["economy"]])
def test_a_workbook_shows_the_warning_once(groups):
    entries = office.entries()
    entries.set("paths", 10)
    entries.set("rate_floor", 0.9)
    outcome = run.run(entries, groups, Runner())
    assert sum("floor on rates: at 90.0%" in text for text in outcome.warnings) == 1
    if groups == ["comparison"]:
        (first_line, *_) = next(rows for table, rows in outcome.tables.items() if table.name == "out_summary_outlook")
        assert first_line[0].startswith("Warning")


def test_the_papers_workbook_warns_of_a_rate_out_of_line():
    entries = office.Entries.defaults()
    entries.set("rates", [0.5, 0.04, 0.05])
    assert "mean rates: 0.5" in run.run(entries, [], Runner()).warnings[0]


@pytest.mark.parametrize("expected", [0.05, 0.4])
def test_a_depreciation_that_a_fast_fall_dilutes_is_explained(expected):
    debt = xd.read_portfolio(
        [["Maturity", "Amount (KES)", "Coupon (%)", "Currency"], ["2035-06-30", 800, 0, "USD"]],
        as_of="2025-12-31",
        currency="KES",
    )
    scenario = xd.Scenario([1], [1], [0.4], 0.4, 0, indices=[xd.Index("USD", expected)])
    model = xd.DebtModel(scenario, debt, xd.Outlook(1000))
    calm, fall = (model.project(1, 2, stress=xd.Stress("Fall", depreciation=shock)) for shock in (0, 0.3))
    dearer = fall.table["debt"].iloc[-1] / calm.table["debt"].iloc[-1] - 1
    said = [note for note in [*calm.notes, *fall.notes] if note.code == "depreciation_is_added"]
    assert [f"only {dearer:.0%} dearer" in note and "42%" in note.remedy for note in said] == [True] * (expected > 0.1)
