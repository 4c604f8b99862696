"""Edits to the sheets of results. Each is refused before the wait, or costs a remark at most."""

import json

import pytest

import xldebt as xd
from tests.support import fake_excel, libreoffice
from tests.support.workbooks import Open, edited
from tests.workbook.building.test_charts import COUNTRY
from xldebt_workbook.cli import main
from xldebt_workbook.layout import charts, results, sheets
from xldebt_workbook.layout.analyses import ANALYSES, title_of
from xldebt_workbook.live import platforms
from xldebt_workbook.reading.file import SavedBook
from xldebt_workbook.reading.loading import read_entries
from xldebt_workbook.reports import run, simulation
from xldebt_workbook.reports.outcome import Runner

QUICK = {"paths": 20, "years": 10, "points": 3, "seed": 7}
PROJECTED = QUICK | {"projection_years": 3, "optimise_paths": 20, "optimise_points": 2, "check_paths": 50}
OPTIONAL = [sheet.name for sheet in sheets.SHEETS if sheet.tab == "optional"]
FRONTIER = charts.FRONTIER_CHART.title


@pytest.fixture(params=["Windows", "Mac"])
def either(request, book, monkeypatch):
    book.app.is_mac = request.param == "Mac"
    monkeypatch.setattr(platforms, "ON_MAC", book.app.is_mac)
    book.type(**QUICK)
    return book


def has_simulated(book):
    mean = xd.simulate(xd.baseline(), 20, 10, seed=7).mean_q
    return book["out_record_simulation"][0][1] == "done" and book["out_moments"][3][1] == pytest.approx(mean)


@pytest.mark.parametrize(
    "leaving",
    ["=#REF!{cells}", "=#REF!#REF!", "=#REF!", "='#REF'!{cells}", "=#BEZUG!{cells}", "='[Other.xlsx]{sheet}'!{cells}"],
)
def test_optional_sheets_may_go_whatever_is_left_of_their_names(book, leaving):
    book.type(**QUICK)
    book.delete_sheets(*OPTIONAL, leaving=leaving)
    assert book.press("RunAll") == book.press("ShowSheets") == []
    assert has_simulated(book)
    for button in ("Import", "AddPortfolio"):
        assert "or the sheet Portfolio" in book.press(button)[0]


def test_a_file_whose_sheets_libreoffice_deleted_runs_and_upgrades(template_path, tmp_path, capsys):
    without, unrecorded = tmp_path / "a.xlsx", tmp_path / "b.xlsx"
    steps = [*(["delete sheet", name] for name in (*OPTIONAL, "Years")), ["save", without.as_uri()]]
    steps += [["delete sheet", "Record"], ["save", unrecorded.as_uri()]]
    libreoffice.drive(edited(template_path, tmp_path / "model.xlsx", **QUICK), steps)
    assert main(["run", str(unrecorded), "--json"]) == 1
    assert "or the sheet Record" in capsys.readouterr().err
    assert main(["upgrade", str(unrecorded), "-o", str(tmp_path / "new.xlsm")]) == 0
    capsys.readouterr()
    for path in (without, tmp_path / "new.xlsm"):
        assert main(["run", str(path), "--json"]) == 0
        mean_debt = json.loads(capsys.readouterr().out)["simulation"]["mean_q"]
        assert mean_debt == pytest.approx(xd.simulate(xd.baseline(), 20, 10, seed=7).mean_q)


def test_run_all_fills_the_dashboard_without_the_other_sheets_of_results(book):
    book.type(**COUNTRY, **PROJECTED)
    book.delete_sheets("Dashboard", "Simulation", "Frontier", "Years", "Summary", "Comparison", "Plan", "Projection")
    assert book.press("RunAll") == []
    assert book["out_dashboard_figures"][1][1] == pytest.approx(800)


@pytest.mark.parametrize(
    ("edit", "said"),
    [
        (lambda book: book.delete_sheets("Years"), "out_years, which stood on Years"),
        (lambda book: book.delete_rows("Dashboard", book.place("out_headline").top, 2), "out_headline"),
        (lambda book: book.delete_rows("Simulation", book.place("out_risk").top + 1, 3), "so it is cut short"),
    ],
)
def test_results_whose_cells_are_gone_are_left_out_with_a_remark(book, edit, said):
    book.type(**QUICK)
    edit(book)
    (message,) = book.press("Simulate")
    assert said in message
    assert has_simulated(book)
    assert book["out_risk"][-1][0].startswith("Cut short") == ("cut short" in said)


@pytest.mark.parametrize(
    ("edit", "said"),
    [
        (lambda book: setattr(book.book.sheets["Years"].api, "ProtectContents", True), "Years is protected"),
        (lambda book: setattr(book.book.sheets["Record"].api, "FilterMode", True), "Record is filtered"),
        (
            lambda book: book.book.sheets["Years"].tables.append(fake_excel.Table("Mine", True)),
            "Mine on the sheet Years",
        ),
        (lambda book: book.insert_rows("Years", 5), "lost or gained rows"),
        (lambda book: book.insert_columns("Simulation", 3), "lost or gained rows or columns"),
        (lambda book: book.delete_columns("Ladder", 2), "lost or gained rows or columns"),
    ],
    ids=["protected", "filtered", "a filtered Table", "a new row", "a new column", "a deleted column"],
)
def test_what_would_stop_the_results_is_refused_before_the_run(either, monkeypatch, edit, said):
    edit(either)
    before = either.cells()
    monkeypatch.setattr(simulation, "analyse", None)
    assert said in either.press("Simulate")[0]
    assert either.cells() == before


def test_a_table_without_a_filter_is_written(either):
    either.book.sheets["Years"].tables += [fake_excel.Table("A", False), fake_excel.Table("B", False, False)]
    assert either.press("Simulate") == []
    assert has_simulated(either)


def test_each_analysis_declares_the_sheets_that_it_writes(us_path):
    entries = read_entries(SavedBook(us_path))
    for key, value in PROJECTED.items():
        entries.set(key, value)
    for key, analysis in ANALYSES.items():
        written = {sheets.SHEET_OF[table.name].name for table in run.run(entries, [key], Runner()).tables}
        assert written == {title_of(key), *analysis.also_on, sheets.RECORD.name, sheets.STORED.name}


def frontier_is_fitted(book, sheet):
    lowest = min(row[2] for row in book["out_frontier"][1:])
    return 0.7 * lowest < book.book.sheets[sheet].charts[FRONTIER].value_axis.get("minimum_scale", 0) < lowest


def rename_chart(book):
    on_dashboard = book.book.sheets["Dashboard"].charts
    on_dashboard["Mine"] = on_dashboard.pop(FRONTIER)


@pytest.mark.parametrize(
    ("edit", "remarks"),
    [
        (lambda book: setattr(book.book.sheets["Dashboard"].charts[FRONTIER].value_axis, "is_deleted", True), 1),
        (rename_chart, 1),
        (lambda book: book.book.sheets["Dashboard"].charts.pop(FRONTIER), 0),
    ],
    ids=["a deleted axis", "a renamed chart", "a deleted chart"],
)
def test_a_chart_that_cannot_be_fitted_costs_a_remark_at_most(either, edit, remarks):
    edit(either)
    said = either.press("Frontier")
    assert len(said) == remarks
    assert all(f"'{FRONTIER}' on Dashboard" in message for message in said)
    assert either["out_record_frontier"][0][1] == "done"
    assert frontier_is_fitted(either, "Frontier")


@pytest.mark.parametrize("edit", [Open.delete_rows, Open.insert_rows, Open.insert_columns])
def test_axes_follow_after_an_edit_at_a_sheets_corner(book, edit):
    book.type(**QUICK, rates=[0.012, 0.02, 0.025])
    for sheet in ("Dashboard", "Frontier"):
        edit(book, sheet, 1)
    assert book.press("Frontier") == []
    assert frontier_is_fitted(book, "Dashboard")
    assert frontier_is_fitted(book, "Frontier")


def test_rows_that_excel_will_not_hide_cost_a_remark(book, monkeypatch):
    def refuse(*arguments):
        raise RuntimeError("Cannot shift objects off sheet")

    book.type(**QUICK)
    monkeypatch.setattr(fake_excel.Range, "_resize", refuse)
    assert "would not show or hide rows or columns on Years" in book.press("Simulate")[0]
    assert has_simulated(book)


def test_a_protected_workbook_keeps_its_run_and_the_runs_warnings(book):
    book.type(
        **COUNTRY,
        **PROJECTED,
        kinds=[None, "GDP", None],
        strategies=[["Instrument", "Long"], ["10Y", 1]],
        index_name=["GDP"],
        index_growth=[0.01],
    )
    book.book.is_protected = True
    (message,) = book.press("Compare")
    assert "The index 'GDP' is taken for" in message
    assert "If the workbook is protected" in message
    assert book["out_record_comparison"][0][1] == "done"


def test_on_a_mac_rows_inserted_during_the_run_move_its_results(book, monkeypatch):
    def analyse_while_the_user_edits(*arguments, analyse=simulation.analyse):
        book.insert_rows("Simulation", 2, 3)
        return analyse(*arguments)

    book.app.is_mac = True
    monkeypatch.setattr(platforms, "ON_MAC", True)
    monkeypatch.setattr(simulation, "analyse", analyse_while_the_user_edits)
    book.type(**QUICK)
    assert book.press("Simulate") == []
    assert has_simulated(book)
    assert book["out_moments"][0][0] == results.MOMENTS.columns[0][0]
