"""Today's buttons and commands on macro workbooks that earlier formats built, and the ways a format grows."""

import json
import re
import subprocess
import sys
from pathlib import Path

import openpyxl
import pytest
import xlwings as xw
from openpyxl.utils.datetime import MAC_EPOCH, WINDOWS_EPOCH

import xldebt as xd
from tests.support import libreoffice
from tests.support.history import COMMITS, source_of_format
from tests.support.workbooks import Open, commands, saved
from tests.workbook.reports.test_economy import history_file
from xldebt_workbook import actions
from xldebt_workbook.cli import main
from xldebt_workbook.install import doctor
from xldebt_workbook.install.machine import this_machine
from xldebt_workbook.layout import analyses, basis, dashboard, results, sheets, visibility
from xldebt_workbook.layout.parts import FORMAT_VERSION, GENERAL, Field, Result, Scalars, in_format
from xldebt_workbook.live.open_workbook import LiveBook
from xldebt_workbook.old_formats import fitting
from xldebt_workbook.old_formats.tables import RELEASED_CHARTED
from xldebt_workbook.reading.cells import alike
from xldebt_workbook.reading.economy import read_macro_model
from xldebt_workbook.reading.file import SavedBook
from xldebt_workbook.reading.loading import read_entries
from xldebt_workbook.reports import run
from xldebt_workbook.reports.outcome import Runner

ROOT = Path(__file__).parents[3]
RELEASED = ROOT / "tests" / "released"
FORMATS = range(1, FORMAT_VERSION + 1)
BUILD = """
from pathlib import Path
from xldebt_workbook import files, starters
entries, carried = starters.united_states()
entries.set("paths", 30)
entries.set("projection_years", 6)
files.new_workbook(Path("us.xlsm"), entries, carried)
files.new_workbook(Path("paper.xlsm"))
"""


BUILD_FORMAT_2 = """
from pathlib import Path
from xldebt_workbook.files import starters, workbooks
entries, carried = starters.example("us")
for key, value in dict(paths=30, projection_years=6, optimise_paths=20, optimise_points=2, check_paths=50).items():
    entries.set(key, value)
workbooks.new_workbook(Path("us.xlsm"), entries, carried)
workbooks.new_workbook(Path("paper.xlsm"))
"""


def built(version, code, folder):
    """A folder with paper.xlsm and us.xlsm, built by the code of that format's commit."""
    if (environment := source_of_format(version, folder)) is None:
        pytest.skip(f"this copy has no git history with the format-{version} commit, {COMMITS[version]}")
    subprocess.run([sys.executable, "-c", code], cwd=folder, env=environment, check=True)
    assert saved(folder / "us.xlsm", "xldebt_format") == {"xldebt_format": [[version]]}
    return folder


@pytest.fixture(scope="session")
def format_1(tmp_path_factory):
    return built(1, BUILD, tmp_path_factory.mktemp("format-1"))


@pytest.fixture(scope="session")
def format_2(tmp_path_factory):
    return built(2, BUILD_FORMAT_2, tmp_path_factory.mktemp("format-2"))


def test_run_all_rewrites_every_format_2_table_and_its_formulas_follow(format_2, tmp_path):
    book = Open(format_2 / "us.xlsm", tmp_path)
    kept = {"out_about", *(table.name for table in sheets.TABLES if table.carried), "out_next_steps"}  # Import's
    before = {name: book[name] for name in book.book.names if name.startswith("out_") and name not in kept}
    for place in map(book.place, before):
        book.book.sheets[place.sheet].put(place.top, place.left, "stale")
    book.type(seed=5)
    assert book.press("RunAll") == []
    for name, rows in before.items():
        after = book[name]
        assert "stale" not in after[0] if after else not rows, name
        if name.removeprefix("out_") in sheets.CHARTED and rows:
            assert len(after[0]) == len(rows[0]), name
    today = run.run(read_entries(LiveBook(xw.Book(impl=book.book))), ["comparison"], Runner()).tables
    assert alike(book[dashboard.FIGURES.name], fitting.fitted(today, 2)[dashboard.FIGURES])
    book.type(cap=0.9)
    shown = [f"status_{group}" for group, analysis in analyses.ANALYSES.items() if analysis.since <= 2]
    calculated = saved(libreoffice.recalculate(book.book.save(tmp_path / "temp" / "a.xlsx"), tmp_path), *shown)
    assert [name for name in shown if "up to date" not in calculated[name][0][0]] == ["status_frontier"]


def test_every_other_button_of_format_2_works(format_2, tmp_path):
    book = Open(format_2 / "paper.xlsm", tmp_path)
    (tmp_path / "bonds.csv").write_text("Maturity,Amount,Coupon (%)\n2028-01-15,300,2\n2040-01-15,500,4\n")
    (tmp_path / "sales.csv").write_text(
        "Auction date,Maturity,Amount\n2024-03-01,2027-03-01,6\n2024-06-01,2034-06-01,4"
    )
    (tmp_path / "plan.csv").write_text("Date,Growth (%)\n2026-12-31,7\n2027-12-31,6\n")
    book.type(portfolio_file="bonds.csv", portfolio_as_of="2025-06-30", gdp=1000, deficit=0.01, deficit_vol=0.01)
    book.type(auction_file="sales.csv", auction_start=2024, auction_end=2024, forecasts_files=["plan.csv"])
    book.type(paths=20, projection_years=4, points=3, optimise_paths=20, optimise_points=2, check_paths=50)
    said = dict.fromkeys(["AddPortfolio", "Import", "ImportForecast", "Calibrate"], "") | {"Apply": "The estimates are"}
    said |= dict.fromkeys(["Simulate", "Frontier", "Compare", "Optimise", "Economy", "EconomyCheck", "ShowSheets"], "")
    said |= {"AddStrategy": "The chosen mix is", "Export": "Exported", "Cancel": "Nothing"}
    assert {f"Xldebt{macro}" for macro in (*said, "RunAll")} == set(commands(book.source))
    for macro, start in said.items():
        assert [message[: len(start) or None] for message in book.press(macro)] == ([start] if start else []), macro
    assert book["in_shares"][1:] == [[0], [0.6], [0.4]]
    assert [row[1] for row in book["in_forecast"][1:]] == pytest.approx([0.07, 0.06])
    assert book["out_dashboard_figures"][1][1:3] == pytest.approx([800, 0.8])
    assert book.place("out_dashboard_figures").sheet == "Dashboard"
    assert saved(tmp_path / "my modèl results.xlsx", "xldebt_format")["xldebt_format"] == [[FORMAT_VERSION]]


def test_format_2s_status_line_says_that_the_inputs_have_changed_when_a_file_has(format_2, tmp_path):
    book, bonds = Open(format_2 / "paper.xlsm", tmp_path), tmp_path / "bonds.csv"
    bonds.write_text("Maturity,Amount,Coupon (%)\n2028-01-15,300,2\n2040-01-15,500,4\n")
    book.type(portfolio_file="bonds.csv", portfolio_as_of="2025-06-30", gdp=1000, deficit=0.01, deficit_vol=0.01)
    book.type(paths=20, projection_years=4, optimise_in_run_all="no")
    assert book.press("Import") + book.press("Compare") == []
    assert (book["out_record_comparison"][0][1], bool(book["basis_comparison"])) == ("done", True)
    bonds.write_text(bonds.read_text().replace(",300,", ",900,"))
    assert "is not what bonds.csv would give" in book.press("Compare")[0]
    assert book["basis_comparison"] == []


def test_format_2_keeps_its_own_long_run_and_its_measure_of_risk_and_fits_the_new_sentences(format_2, tmp_path):
    book = Open(format_2 / "us.xlsm", tmp_path)
    before = book[results.BY_YEAR.name]
    assert book.press("RunAll") == []
    assert alike(book[results.BY_YEAR.name], before)
    said = " ".join(line for (line,) in book["out_dashboard_outlook"])
    assert said.startswith("Under Current mix, debt is expected to rise from 93% of GDP")
    assert "The chance that it ends lower than today" in said
    assert main(["upgrade", str(book.source), "-o", str(new := tmp_path / "new.xlsm")]) == 0
    names = "in_rates", "in_optimise_risk", "metric_phi", "metric_eq"
    assert all(alike(saved(new, name)[name], saved(book.source, name)[name], 1e-9) for name in names)
    book.type(rates=[None])
    assert "(Mean rate r): is blank" in book.press("Compare")[0]


def test_format_2_has_no_shock_to_the_level_of_yields_until_a_fit_is_applied(format_2, tmp_path):
    def model_in(path):
        return read_macro_model(read_entries(SavedBook(path)))

    assert main(["upgrade", str(format_2 / "paper.xlsm"), "-o", str(tmp_path / "new.xlsm")]) == 0
    for path in (format_2 / "paper.xlsm", tmp_path / "new.xlsm"):
        assert model_in(path) == xd.MacroModel(level_volatility=0)
        assert "no row" in model_in(path).source_of("level_volatility")
        book, history = Open(path, tmp_path), history_file(tmp_path, range(1985, 2025))
        book.type(macro_files=[history.name])
        assert book.press("Calibrate") == []
        assert "Apply adds a shock to the level" in str(book["out_calibration_notes"])
        assert "are now the inputs" in book.press("Apply")[0]
        applied = model_in(book.book.save(tmp_path / "temp" / "applied.xlsx"))
        assert applied.level_volatility == pytest.approx(xd.fit_macro(history).level_volatility)
        assert book.press("Apply") == ["The estimates are already the inputs."]


def test_doctor_tells_a_workbook_with_1904_dates_and_older_macros_to_upgrade(format_2, template_path, tmp_path):
    def failures(source, epoch):
        file = openpyxl.load_workbook(source, keep_vba=True)
        file.epoch = epoch
        file.save(tmp_path / "a.xlsm")
        findings = doctor.examine(this_machine()._replace(system="linux"), tmp_path / "a.xlsm")
        return [f"{finding.detail} {finding.fix}" for finding in findings if finding.ok is False]

    (said,) = failures(format_2 / "paper.xlsm", MAC_EPOCH)
    assert re.search("1904.*xldebt upgrade", said)
    assert failures(format_2 / "paper.xlsm", WINDOWS_EPOCH) == failures(template_path, MAC_EPOCH) == []


def test_run_all_rewrites_every_format_1_table_in_the_shape_that_its_charts_expect(format_1, tmp_path):
    book = Open(format_1 / "us.xlsm", tmp_path)
    kept = {"out_about", *(table.name for table in sheets.TABLES if table.carried)}
    before = {name: book[name] for name in book.book.names if name.startswith("out_") and name not in kept}
    for place in map(book.place, before):
        book.book.sheets[place.sheet].put(place.top, place.left, "stale")
    assert book.press("RunAll") == []
    for name, rows in before.items():
        after = book[name]
        assert "stale" not in after[0] if after else not rows, name
        if name.removeprefix("out_") in RELEASED_CHARTED.split():
            assert (after[0], len(after)) == (rows[0], len(rows)), name
        elif book.place(name).width > 1 and "record" not in name:
            assert len(after[0]) == len(rows[0]), name
    assert alike(book["out_years"], before["out_years"], 1e-9)


def test_format_1_keeps_its_comparison_and_its_deficit_forecast_upgrades_whole(format_1, tmp_path):
    book = Open(format_1 / "us.xlsm", tmp_path)
    book.type(forecast_years=[2024, 2025], forecast_deficits=[0.06, 0.05])
    assert book.press("Compare") == []
    header, _, first, *_ = book["out_horizon"]
    assert book["out_long_run"][1][header.index("Cost-at-risk / GDP")] > 0
    assert book["out_projection"][0][3:7] == ["GDP", "Debt", "Primary deficit", "Cash interest"]
    assert book["out_projection"][7][book["out_projection"][0].index("Debt / GDP")] == pytest.approx(first[1])
    exec(actions.IMPORT_FORECAST.command, {})  # as the ribbon does
    assert "xldebt upgrade" in book.app.alerts[-1]
    old = book.book.save(tmp_path / "temp" / "old.xlsx")
    assert main(["upgrade", str(old), "-o", str(tmp_path / "new.xlsm")]) == 0
    new = saved(tmp_path / "new.xlsm", "in_forecast_deficits", "out_indicators")
    assert new["in_forecast_deficits"][1:] == [[0.06], [0.05]]
    assert new["out_indicators"][1][2] == pytest.approx(100 * first[1])


def test_format_1_is_asked_to_upgrade_for_the_ribbons_new_buttons(format_1, template_path, tmp_path):
    book = Open(format_1 / "us.xlsm", tmp_path)
    book.source, before = template_path, book.cells()  # whose macros are the add-in's
    for macro in ("Optimise", "AddStrategy", "Economy", "EconomyCheck"):
        assert "xldebt upgrade" in book.press(macro)[0]
    assert book.cells() == before


def test_format_1_formulas_follow_todays_buttons(format_1, tmp_path):
    book = Open(format_1 / "us.xlsm", tmp_path)
    book.type(seed=5, deficit_vol=0.02, gdp=3e7)
    assert book.press("RunAll") == []
    book.type(cap=0.9)
    shown = [f"status_{group}" for group in ("simulation", "frontier", "comparison")]
    calculated = saved(
        libreoffice.recalculate(book.book.save(tmp_path / "temp" / "a.xlsx"), tmp_path), *shown, "metric_eq"
    )
    assert ["up to date" in calculated[name][0][0] for name in shown] == [True, False, True]
    assert calculated["metric_eq"][0][0] == pytest.approx(book["out_moments"][1][1], rel=1e-9)


def test_format_1_imports_calibrates_and_exports(format_1, tmp_path):
    book = Open(format_1 / "paper.xlsm", tmp_path)
    (tmp_path / "bonds.csv").write_text("Maturity,Amount,Coupon (%)\n2028-01-15,300,2\n2040-01-15,500,4\n")
    (tmp_path / "sales.csv").write_text(
        "Auction date,Maturity,Amount\n2024-03-01,2027-03-01,6\n2024-06-01,2034-06-01,4"
    )
    book.type(portfolio_file="bonds.csv", portfolio_as_of="2025-06-30", gdp=1000, deficit=0.01, deficit_vol=0.01)
    book.type(auction_file="sales.csv", auction_start=2024, auction_end=2024, paths=20)
    assert book.press("Import") == book.press("Calibrate") == []
    assert "are now the inputs" in book.press("Apply")[0]
    assert book["in_shares"][1:] == [[0], [0.6], [0.4]]
    assert book.press("Compare") == []
    assert book["out_horizon"][1][1] == 0.8
    assert "Exported" in book.press("Export")[0]
    assert saved(tmp_path / "my modèl results.xlsx", "xldebt_format")["xldebt_format"] == [[FORMAT_VERSION]]


def test_format_1_runs_from_a_terminal_and_upgrades_whole(format_1, tmp_path, capsys):
    assert main(["run", str(format_1 / "paper.xlsm"), "--json"]) == 0
    stored = saved(format_1 / "paper.xlsm", "out_moments")["out_moments"]
    assert json.loads(capsys.readouterr().out)["simulation"]["mean_q"] == pytest.approx(stored[3][1], rel=1e-12)
    assert main(["upgrade", str(format_1 / "paper.xlsm"), "-o", str(tmp_path / "new.xlsm")]) == 0
    assert "Every input was carried over" in capsys.readouterr().out


@pytest.mark.parametrize("version", FORMATS)
def test_each_name_and_sheet_declares_the_formats_that_have_it(version):
    tables = {*sheets.TABLES, *(table for table in vars(results).values() if isinstance(table, Result))}
    forms = fitting.fitted(dict.fromkeys(tables, ()), version)
    declared = {f"{table.name} {table.header_rows + table.rows}x{table.width}" for table in forms}
    declared |= {field.name for field in sheets.FIELDS.values() if in_format(field, version)}
    declared |= {basis.name_of(group) for group, since in analyses.GROUPS.items() if since <= version}
    lines = (RELEASED / f"format-{version}.txt").read_text(encoding="utf-8").splitlines()
    assert declared == {line if line.startswith("out_") else line.split()[0] for line in lines}
    there = set(SavedBook(RELEASED / f"format-{version}.xlsx").sheet_names) - {"Workings", "Basis"}
    titles = {visibility.dashboard(projects=version > 1): visibility.DASHBOARD}  # the files are the US example's
    built = (sheet.name for sheet in sheets.SHEETS if in_format(sheet, version) and sheet is not sheets.FUNCTIONS)
    assert {titles.get(name, name) for name in built} == there


@pytest.mark.parametrize("version", FORMATS)
def test_inputs_are_copied_in_the_order_that_each_formats_formulas_expect(version):
    sheet = openpyxl.load_workbook(RELEASED / f"format-{version}.xlsx")["Workings"]
    columns = [column for column in sheet.iter_cols(values_only=True) if str(column[0]).startswith("changed: ")]
    assert len(columns) == sum(since <= version for since in analyses.GROUPS.values())
    for header, *cells in columns:
        theirs = [re.search(r"(?:ISREF|ROWS)\((in_\w+)", cell.text)[1] for cell in cells if cell]
        assert [field.name for field in basis.fields_of(header.removeprefix("changed: "))][: len(theirs)] == theirs


def test_a_newer_input_takes_its_default_or_what_older_workbooks_meant(monkeypatch):
    plain = Field("plain", "Plain", default=3, since=2)
    changed = Field("changed", "Changed", default="new way", before="old way", since=2)
    for field in (plain, changed):
        monkeypatch.setitem(sheets.FIELDS, field.key, field)
        monkeypatch.setitem(sheets.PART_OF, field.key, Scalars([field]))
    entries = read_entries(SavedBook(RELEASED / "format-1.xlsx"))
    assert (entries.value("plain"), entries.value("changed"), entries.deleted) == (3, "old way", set())
    assert "xldebt upgrade" in str(entries.error("plain", "must be 4 for this"))
    with pytest.raises(xd.XldebtError, match="no room for the input Plain"):
        entries.require_room("plain")


def test_tables_are_added_replaced_and_reshaped():
    def table(key, headers, rows=2, **more):
        return Result(key, rows, [(header, GENERAL) for header in headers], **more)

    old, new, narrow = table("old", "a", until=1), table("new", "a", since=2), table("same", "ab", spare=1)
    wide = table("same", "bca", rows=5, spare=1, since=2, was=narrow)
    tables = {old: old.fill([[1]]), new: new.fill([[2]]), wide: wide.fill([[2, 3, 1, 9]], {"a": "A"}, ["more"])}
    assert fitting.fitted(tables, 1) == {old: [["a"], [1]], narrow: [["A", "b", "more"], [1, 2, 9]]}
    assert fitting.fitted(tables, 2) == {new: tables[new], wide: tables[wide]}
    with pytest.raises(xd.XldebtError, match="xldebt upgrade"):
        fitting.fitted({wide: wide.fill([[1, 2, 3]] * 3)}, 1)


def test_a_newer_analysis_asks_for_an_upgrade_and_run_all_goes_on_without_it(format_1, tmp_path, monkeypatch):
    monkeypatch.setitem(run.ANALYSES, "frontier", analyses.Analysis("frontier", actions.FRONTIER, since=2))
    book = Open(format_1 / "paper.xlsm", tmp_path)
    book.type(paths=20)
    assert "no room for the results of Frontier. Run 'xldebt upgrade'" in book.press("Frontier")[0]
    assert book.press("RunAll") == []
    assert [book[f"out_record_{group}"][0][-2] for group in ("simulation", "frontier")] == [20, 500]


def test_doctor_tells_a_workbook_of_format_1_to_upgrade_for_its_macros(format_1, template_path):
    def failures(path):
        findings = doctor.examine(this_machine()._replace(system="linux"), path)
        return [f"{finding.detail} {finding.fix}" for finding in findings if finding.ok is False]

    (said,) = failures(format_1 / "paper.xlsm")
    assert re.search("current folder.*xldebt upgrade", said)
    assert failures(template_path) == []


def test_format_1_says_when_its_own_formulas_cannot_follow_an_edit(format_1, tmp_path):
    book = Open(format_1 / "paper.xlsm", tmp_path)
    book.type(tenors=[1, 3, 10, "Total"], shares=[0.4, 0.5, 0.1, 1], paths=20)
    assert "cannot follow a Total row. Run 'xldebt upgrade'" in book.press("Simulate")[0]
    assert book["out_record_simulation"][0][-2] == 20


def test_format_1_reads_indices_without_the_newer_column_and_says_where_to_get_it(format_1, tmp_path):
    book = Open(format_1 / "paper.xlsm", tmp_path)
    book.type(kinds=[None, None, "CPI"], index_name=["CPI"], index_growth=[0.01], paths=20)
    assert book.press("Simulate") == []
    book.type(kinds=[None, None, "GDP"], index_name=["GDP"])
    assert "no room for that input. Run 'xldebt upgrade'" in book.press("Simulate")[0]
