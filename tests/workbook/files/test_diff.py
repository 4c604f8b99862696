"""`xldebt diff`, on results files."""

import json
from datetime import datetime
from pathlib import Path

import pytest

from tests.support import office
from tests.support.workbooks import edited, saved
from xldebt_workbook.cli import main
from xldebt_workbook.files import workbooks
from xldebt_workbook.files.input_changes import input_changes
from xldebt_workbook.layout.inputs import ORIGINS
from xldebt_workbook.layout.parts import Grid, InputTable
from xldebt_workbook.layout.sheets import FIELDS, PART_OF, SHEET_OF, fields_of
from xldebt_workbook.reading.entries import Entries
from xldebt_workbook.reports.outcome import Runner

RELEASED = Path(__file__).parents[2] / "released"


def results(book, folder, name, *flags, **inputs):
    assert (
        main(
            [
                "run",
                str(edited(book, folder / f"{name}{book.suffix}", **inputs)),
                "-o",
                str(folder / f"{name} results.xlsx"),
                *flags,
            ]
        )
        == 0
    )
    return folder / f"{name} results.xlsx"


def diff(capsys, old, new, *flags):
    capsys.readouterr()
    assert main(["diff", str(old), str(new), *flags]) == 0
    said = capsys.readouterr().out
    return json.loads(said) if flags else said


def test_inputs_are_matched_by_what_they_stand_for_and_figures_are_those_saved(template_path, tmp_path, capsys):
    old = results(template_path, tmp_path, "old", "--only", "simulation")
    turned = {
        "tenors": [10, 3, 1],
        "shares": [0.1, 0.5, 0.4],
        "rates": [0.05, 0.045, 0.02],
        "rate_vols": [0.005, 0.004, 0.002],
    }
    new = results(template_path, tmp_path, "new", "--only", "frontier", growth=0.0800001, **turned)
    listed = diff(capsys, old, new, "--json")
    assert [(change["old"], change["new"]) for change in listed["inputs"]] == [(0.08, 0.0800001), (0.04, 0.045)]
    wac = next(change for change in listed["figures"] if "WAC" in change["name"])
    assert [wac["old"], wac["new"]] == [saved(path, "metric_wac")["metric_wac"][0][0] for path in (old, new)]
    said = diff(capsys, old, new)
    assert "Growth: 8% -> 8.00001%" in said
    assert "3Y, Mean rate r: 4% -> 4.5%" in said
    assert "WAC: 3.97% -> 4.247% (+0.277 points)" in said
    assert "Only old results.xlsx has figures under Simulation" in said
    assert diff(capsys, old, old) == "The inputs are the same.\nThe headline figures are the same.\n"
    assert "is a workbook, not a results file" in diff(capsys, template_path, old)


def test_a_portfolio_a_stress_and_an_older_format(tmp_path, capsys):
    old = RELEASED / "format-1.xlsx"
    cells = saved(old, "in_portfolio", "in_stress_rates")
    new = results(
        old,
        tmp_path,
        "new",
        "--only",
        "comparison",
        portfolio=cells["in_portfolio"][:-1],
        stress_rates=[0.03],
        projection_years=4,
    )
    listed = diff(capsys, old, new, "--json")
    rows = len(cells["in_portfolio"])
    assert [(change["old"], change["new"]) for change in listed["inputs"][1:]] == [
        (5, 4),
        (0.02, 0.03),
        (f"1 of {rows} rows", f"0 of {rows - 1} rows"),
    ]
    assert listed["inputs"][0]["name"] == "Outstanding"
    assert listed["figures"][0]["group"].startswith("Comparison")
    assert any(change["name"] == "Today, Debt / GDP" and change["new"] < change["old"] for change in listed["figures"])


@pytest.mark.parametrize(("content", "cause"), [(None, "old.xlsx"), (b"a,b", "old.xlsx")])
def test_a_file_that_is_no_results_file_is_named(content, cause, tmp_path, capsys):
    if content:
        (tmp_path / "old.xlsx").write_bytes(content)
    assert main(["diff", str(tmp_path / "old.xlsx"), str(RELEASED / "format-1.xlsx")]) == 1
    assert cause in capsys.readouterr().err


def filled(part, changed=None):
    """Inputs in which this part has something in every place, and something else in the input `changed`."""
    entries = Entries.defaults()
    for field in fields_of(part):
        cell = 8 if field is changed else 7
        if isinstance(part, Grid):
            entries.set(field.key, [*[["a", "b", "c"]] * part.label_rows, ["d", 1, cell]])
        else:
            entries.set(field.key, [cell] if isinstance(part, InputTable) else cell)
    return entries


def test_every_input_is_named_when_it_alone_changes():
    for key, field in FIELDS.items():
        if PART_OF[key] is ORIGINS:  # which no user types
            continue
        changes = list(input_changes(filled(PART_OF[key]), filled(PART_OF[key], field), {}))
        assert {change.group for change in changes} == {SHEET_OF[field.name].name}, key
        if key in ("tenors", "kinds"):  # which name the row
            assert ["8" in change.name for change in changes] == [False, True], key
        elif key != "portfolio":
            assert all(field.label in change.name for change in changes), key


def test_a_seed_of_many_digits_is_told_from_the_next():
    old, new = Entries.defaults(), Entries.defaults()
    old.set("seed", 10**14)
    new.set("seed", 10**14 + 1)
    assert [change.name for change in input_changes(old, new, {})] == ["Seed"]


@pytest.fixture
def compared(tmp_path, capsys):
    """The small office's results with two sets of inputs: how they differ, and their files."""

    def differences(old, new, groups=("comparison", "economy"), between=lambda: None):
        for name, inputs in (("old", old), ("new", new)):
            entries = office.entries()
            entries.folder = tmp_path
            for key, value in inputs.items():
                entries.set(key, value)
            workbooks.results_file(tmp_path / f"{name}.xlsx", entries, {}, groups, Runner(), overwrite=True)
            between()
        return diff(capsys, tmp_path / "old.xlsx", tmp_path / "new.xlsx", "--json")

    return differences


def projected(path, header, year):
    names, *rows = saved(path, "out_projection")["out_projection"]
    return next(row[names.index(header)] for row in rows if row[:2] == ["Longer", year])


def pair(listed, group, name):
    (figure,) = (change for change in listed["figures"] if change["group"].startswith(group) and change["name"] == name)
    return figure["group"], [figure["old"], figure["new"]]


def test_a_later_portfolio_is_compared_in_the_years_that_both_have(compared, tmp_path):
    later = office.entries().areas["portfolio"].rows
    later[0][1] = datetime(2026, 1, 31)
    listed = compared({"year_end": "December"}, {"year_end": "December", "portfolio": later})
    date = {"group": "Portfolio", "name": "Date of the portfolio", "old": "2025-06-30", "new": "2026-01-31"}
    assert listed["inputs"][0] == date
    files = tmp_path / "old.xlsx", tmp_path / "new.xlsx"
    last = saved(files[0], "out_projection")["out_projection"][-1][1]
    assert saved(files[1], "out_projection")["out_projection"][-1][1] == last + 1
    group, debts = pair(listed, "Comparison: in the last year", "Longer, Debt / GDP")
    assert group.endswith(f"{last}, the year to {last}-12-31")
    assert debts == [projected(path, "Debt / GDP", last) for path in files]
    group, costs = pair(listed, "Comparison: cost and risk", "Longer, Accrued cost / GDP")
    assert group.endswith(f"2026-12-31 to {last}-12-31")
    years = range(2027, last + 1)
    expected = [sum(projected(path, "Accrued cost / GDP", year) for year in years) / len(years) for path in files]
    assert costs == pytest.approx(expected)
    planned = {change["name"] for change in listed["figures"] if change["name"].startswith("Cash interest, year")}
    assert planned == {f"Cash interest, year to {year}-12-31" for year in years}


def test_a_longer_horizon_changes_no_figure_of_the_years_that_both_have(compared):
    still = {"rate_vols": [0] * 3, "deficit_vol": 0}
    listed = compared(still, still | {"projection_years": 6})
    assert ([change["name"] for change in listed["inputs"]], listed["figures"]) == (["Horizon"], [])
    assert "2025-06-30 to 2029-06-30 and from 2025-06-30 to 2031-06-30" in listed["notes"][0]


def test_years_that_end_on_other_days_are_both_named_and_their_amounts_are_not_compared(compared):
    listed = compared({}, {"portfolio_as_of": datetime(2025, 7, 31)})
    assert pair(listed, "Comparison: at", "Longer, Debt / GDP")[0].endswith("2029-06-30, and now to 2029-07-31")
    assert not any(change["group"].startswith("Plan") for change in listed["figures"])
    assert "their years end on different days" in listed["notes"][0]


def test_strategies_that_are_renamed_and_reordered_are_still_matched(compared):
    turned = [["Instrument", "Long", "Shorter"], ["10Y", 0.3, 0.05], ["3Y", 0.5, 0.35], ["1Y", 0.2, 0.6]]
    old = {"strategy_names": ["Longer"], "strategy_phase_in": [2]}
    listed = compared(old, old | {"strategies": turned, "current_name": "Now", "strategy_names": ["Long"]})
    assert [(change["old"], change["new"]) for change in listed["inputs"]] == [
        ("Longer", "Long"),
        ("Current mix", "Now"),
    ]
    assert (listed["figures"], listed["notes"]) == ([], [])


def test_the_plans_of_two_strategies_are_not_compared(compared):
    listed = compared({}, {"plan_strategy": "Longer"})
    assert listed["figures"] == []
    assert listed["notes"] == ["The plans are not compared: one is for Current mix, and the other for Longer."]
    assert [entry["code"] for entry in listed["coded_notes"]] == ["plan_strategies_differ"]


def test_a_strategys_figures_are_compared_whatever_it_is_called(compared):
    named = {"current_name": "Now ± 0"}
    listed = compared(named, named | {"gdp": 1500})
    names = {change["name"] for change in listed["figures"]}
    assert "Accrued cost (% of GDP), Now ± 0" in names
    assert "Accrued cost (% of GDP), less that of the first, Longer" in names


def test_amounts_in_two_units_are_not_compared(compared):
    rows = office.entries().areas["portfolio"].rows
    larger = [*rows[:2], *([*row[:3], 1000 * row[3], *row[4:]] for row in rows[2:])]
    listed = compared({"amount_unit": "billion"}, {"amount_unit": "million", "portfolio": larger, "gdp": 2e6})
    assert listed["figures"] == []
    assert "Amounts are not compared: they are in billion, and now in million." in listed["notes"]


def test_a_changed_file_of_paths_is_named(compared, tmp_path):
    def write(levels):
        rows = "".join(f"{path},{year}-12-31,{levels[path]}\n" for path in (0, 1) for year in range(2025, 2031))
        (tmp_path / "paths.csv").write_text(f"path,date,10Y\n{rows}")

    write([0.03, 0.04])
    given = {"shocks": "given paths", "given_paths_file": "paths.csv", "paths": 2}
    listed = compared(given, given, between=lambda: write([0.03, 0.06]))
    assert [change["name"] for change in listed["inputs"]] == ["Contents of the file of given paths"]


def test_simulations_and_optima_of_other_years_are_not_compared(compared):
    quick = {"optimise_paths": 20, "optimise_points": 2, "years": 20}
    listed = compared(quick, quick | {"years": 30, "optimise_first_year": 2027}, ["simulation", "optimise"])
    assert {change["group"] for change in listed["figures"]} <= {"Optimise: the chosen mix"}
    assert "Optimise's costs and risks are not compared" in listed["notes"][0]
    assert "only new.xlsx has 'Simulated, year 30'" in listed["notes"][-1]
