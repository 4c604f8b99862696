"""`xldebt new` holds the same model as `xd.example` and `xd.from_files`, and so gives the same results."""

import json
from dataclasses import replace

import openpyxl
import pandas as pd
import pytest

import xldebt as xd
from tests.support.small_country import text
from tests.support.workbooks import saved
from tests.workbook.reports.test_economy import history_file
from xldebt_workbook.cli import main
from xldebt_workbook.files import model_inputs, starters, workbooks
from xldebt_workbook.layout import economy, inputs, results
from xldebt_workbook.reading.outlook import read_outlook
from xldebt_workbook.reading.scenario import read_scenario
from xldebt_workbook.reports import run
from xldebt_workbook.reports.outcome import Runner

approx = pytest.approx
QUICK = {"paths": 20, "projection_years": 6, "optimise_paths": 20, "optimise_points": 2, "check_paths": 20, "years": 5}


@pytest.fixture(autouse=True)
def quick(monkeypatch):
    """The command as it is, but on few paths and years."""

    def new_workbook(path, entries, *rest):
        for key, value in QUICK.items():
            entries.set(key, value)
        return build(path, entries, *rest)

    build = workbooks.new_workbook
    monkeypatch.setattr(workbooks, "new_workbook", new_workbook)


def assert_same_results(path, start, capsys):
    capsys.readouterr()
    assert main(["run", str(path), "--json"]) == 0
    printed, model = json.loads(capsys.readouterr().out), (start.scenario, start.portfolio, start.outlook)
    settled = start.model.long_run().scenario
    assert printed["metrics"] == approx(xd.steady_state(settled).to_dict())
    assert printed["simulation"]["mean_q"] == approx(
        xd.simulate(settled, 20, 5 * start.scenario.periods_per_year, seed=1, start="steady").mean_q
    )
    compared = xd.compare(*model, start.strategies, 6, 20, seed=1, stresses=start.stresses, long_run_risk=False)
    for table, expected in (("summary", compared.summary.reset_index()), ("stresses", compared.stresses)):
        shown = pd.DataFrame(printed["comparison"][table])
        pd.testing.assert_frame_equal(shown.astype(expected.dtypes), expected, rtol=1e-7, atol=1e-12)
    best = xd.strategy_frontier(*model, 6, 20, seed=1, points=2, risk="cost_surprise", **start.limits)
    assert printed["optimise"]["costs"] == approx(best.costs, rel=1e-4)
    assert printed["optimise"]["risks"] == approx(best.risks, rel=1e-3)
    check = pd.DataFrame(printed["economy_check"]["statistics"], dtype=float).T.rename_axis("statistic")
    pd.testing.assert_frame_equal(check, xd.check_economy(*model, 6, 20, seed=1).table)


@pytest.mark.parametrize(("name", "title"), [("us", "US Treasury"), ("loans", "made-up country")])
def test_an_example_gives_the_librarys_results(name, title, tmp_path, capsys):
    path = tmp_path / "a.xlsm"
    assert main(["new", str(path), "--example", name]) == 0
    assert title in capsys.readouterr().out
    assert title in text(saved(path, "status_title")["status_title"])
    assert_same_results(path, xd.example(name), capsys)


def test_own_files_give_the_librarys_results(tmp_path, capsys):
    bonds, forecast, history = tmp_path / "bonds.csv", tmp_path / "forecast.csv", history_file(tmp_path)
    bonds.write_text(
        "Issue date,Maturity,Amount,Coupon (%)\n2023-06-30,2026-06-30,300,3\n2021-06-30,2031-06-30,500,4\n"
    )
    forecast.write_text("Year,Nominal GDP growth (%),Primary deficit (% of GDP)\n2026,4,2\n2027,4.5,1.5\n")
    flags = ["--portfolio", bonds, "--macro", history, "--forecast", forecast, "--growth", "5%", "--gdp", 1000]
    flags += ["--term-premium", "80 bp", "--year-end", "March", "--unit", "£ million"]
    flags += ["--option", "portfolio.as_of=2024-12-31", "--option", "macro.leave_out=2020"]
    path = tmp_path / "own.xlsm"
    assert main(["new", str(path), *map(str, flags)]) == 0
    options = {"portfolio": {"as_of": "2024-12-31"}, "macro": {"leave_out": [2020]}}
    start = xd.from_files(
        bonds, growth=0.05, gdp=1000, macro=history, forecast=forecast, term_premium=0.008, year_end=3, options=options
    )
    assert start.outlook.economy.window == "1985 to 2024, without 2020"
    assert saved(path, "in_amount_unit") == {"in_amount_unit": [["£ million"]]}
    assert_same_results(path, start, capsys)


@pytest.mark.parametrize(
    ("flags", "said"),
    [
        (["--term-premium", "0.5"], "--term-premium: 0.5 means 50%"),
        (["--year-end", "13"], "--year-end: 13"),
        (["--example", "us"], "not both"),
    ],
)
def test_a_wrong_flag_is_named(flags, said, tmp_path, capsys):
    (bonds := tmp_path / "bonds.csv").write_text("Maturity,Amount,Coupon (%)\n2031-06-30,500,4\n")
    usual = ["--portfolio", str(bonds), "--growth", "0.05", "--gdp", "900", "--option", "portfolio.as_of=2024-12-31"]
    assert main(["new", str(tmp_path / "a.xlsm"), *usual, *flags]) == 1
    assert said in capsys.readouterr().err
    assert not (tmp_path / "a.xlsm").exists()


def test_premia_by_tenor_and_another_usual_mix_come_back_as_they_went_in():
    start = xd.example("loans")
    price = xd.SizePrice([1 / 8] * 8, duration=0.0005)
    outlook = start.outlook.replace(term_premium={3: 0.01, 10: 0.02}, size_price=price, inflation_premium=0.003)
    entries = model_inputs.entries_of(replace(start, outlook=outlook))
    assert read_scenario(entries).grace == start.scenario.grace
    assert read_outlook(entries, start.scenario) == outlook


def test_sources_give_each_figure_with_its_unit():
    entries, _ = starters.example("us")
    tables = run.run(entries, [inputs.ECONOMY_SHEET], Runner()).tables
    shown = {name: value for name, value, _ in tables[economy.ASSUMPTIONS]}
    assert shown["Term premium, 10 years"] == "0.21% a year"
    assert shown["Long-run primary deficit"] == "1.81% of GDP"
    assert shown["GDP"] == "27,397,950 ($ million)"
    assert shown["Today's curve is read out to"] == "10 years"


def test_the_loans_examples_frontier_offers_a_choice_only_because_loans_are_rationed():
    def frontier():
        ran = run.run(entries, [inputs.FRONTIER], Runner())
        return ran.summary["frontier"], text(ran.tables[results.FRONTIER_NOTES])

    entries, _ = starters.example("loans")
    assert entries.rows["matrix"] == [["Correlations"]]
    for key, value in (QUICK | {"points": 3}).items():
        entries.set(key, value)
    points, notes = frontier()
    assert points["costs"][0] > points["costs"][-1] + 0.001
    assert "single point" not in notes
    entries.set("max_shares", [1] * len(points["instruments"]))
    points, notes = frontier()
    assert points["optimum"]["shares"][points["instruments"].index("38Y USD loan")] == approx(1)
    assert "single point" in notes


def test_a_results_file_names_no_button_to_press(tmp_path):
    entries, carried = starters.example("loans")
    for key, value in (QUICK | {"points": 3}).items():
        entries.set(key, value)
    workbooks.results_file(path := tmp_path / "a.xlsx", entries, carried, run.everything(entries), Runner())
    sheets = [sheet for sheet in openpyxl.load_workbook(path, data_only=True) if sheet.sheet_state == "visible"]
    said = [cell for sheet in sheets for row in sheet.values for cell in row if isinstance(cell, str)]
    assert "Borrowing plan" in said
    assert [line for line in said if "press " in line.lower()] == []
