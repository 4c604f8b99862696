"""What a new user does to a workbook. Each edit must work, or get a message that says truly what is wrong."""

import json
import re
from datetime import datetime

import openpyxl
import pytest

import xldebt as xd
from tests.support import libreoffice
from tests.support.workbooks import Open, edited, saved
from xldebt.numerics import runner
from xldebt_workbook.cli import main
from xldebt_workbook.layout import sentences, sheets
from xldebt_workbook.layout.parts import Grid, InputTable
from xldebt_workbook.reading.cells import column_letters, parse_reference
from xldebt_workbook.reports import comparison, frontier, simulation

OPTIONAL = [sheet.name for sheet in sheets.SHEETS if sheet.tab == "optional"]
BONDS = "Maturity,Amount,Coupon (%)\n2028-01-15,300,2\n2040-01-15,500,4\n"
PROJECTABLE = {"portfolio_as_of": "2025-06-30", "gdp": 1000, "deficit": 0.01, "deficit_vol": 0.01, "paths": 20}
BASELINE_DEBT = pytest.approx(xd.steady_state(xd.baseline()).eq)


def delete_names(book, *names):
    """As Excel leaves a name whose cells are gone."""
    for name in names:
        place = book.place(name)
        book.book.sheets[place.sheet].put(place.top, place.left, None)
        book.book.names[name].refers_to = "=Inputs!#REF!"


def calculated(book, folder, *names, change=lambda file: None):
    """The names' values in LibreOffice, after the stand-in's edits and deletions, and then `change`."""
    file = openpyxl.load_workbook(book.book.save(folder / "temp" / "edited.xlsx"))
    for title in set(file.sheetnames) - set(book.book.sheets):
        del file[title]
    for name, defined in book.book.names.items():
        if "#REF!" in defined.refers_to:
            file.defined_names[name].attr_text = "#REF!"
    change(file)
    file.save(folder / "temp" / "edited.xlsx")
    calculated = saved(libreoffice.recalculate(folder / "temp" / "edited.xlsx", folder), *names)
    return [calculated[name][0][0] for name in names]


@pytest.fixture
def imported(book):
    (book.path.parent / "bonds.csv").write_text(BONDS)
    book.type(portfolio_file="bonds.csv", **PROJECTABLE)
    assert book.press("Import") == []
    return book


def test_a_blank_row_parts_every_table_from_the_text_around_it(book):
    """Excel sorts the block of filled cells around the cursor, as far as a blank row."""
    for part in sheets.INPUT_PARTS:
        if isinstance(part, InputTable | Grid):
            place = book.place(sheets.fields_of(part)[0].name)
            filled_rows = {row for row, _ in book.book.sheets[place.sheet].values}
            assert not filled_rows & {place.top - 1, place.top + place.height}, place


def test_a_sorted_table_gives_the_same_model(book):
    book.type(tenors=[10, 3, 1], shares=[0.1, 0.5, 0.4], rates=[0.05, 0.04, 0.02], rate_vols=[0.005, 0.004, 0.002])
    assert book.press("Simulate") == []
    assert book["out_moments"][1][1] == BASELINE_DEBT


@pytest.mark.parametrize("column", [[1, 3, 10, "Tenor j (years)"], ["1Y", "3Y"], ["A row", "Tenor j (years)", 1]])
def test_a_sort_that_moved_the_headers_is_named(book, column):
    place = book.place("in_tenors")
    for row, value in enumerate(column, place.top):
        book.book.sheets[place.sheet].put(row, place.left, value)
    (message,) = book.press("Simulate")
    assert place.cell() in message
    assert "If a sort has moved it" in message


def test_total_rows_are_no_inputs(imported, tmp_path):
    book = imported
    book.type(tenors=[1, 3, 10, " TOTAL:"], shares=[0.4, 0.5, 0.1, 1], rates=[0.02, 0.04, 0.05, 0.033])
    book.type(strategies=[["Instrument", "Long"], ["10Y", 1], ["Sum", 1]])
    below = book.place("in_strategies")
    book.book.sheets[below.sheet].put(below.top + below.height, 1, "Total")
    assert book.press("RunAll") == []
    assert [row[0] for row in book["out_optimum"][1:]] == ["1Y", "3Y", "10Y"]
    assert calculated(book, tmp_path, "metric_eq") == [pytest.approx(book["out_moments"][1][1])]
    book.type(tenors=[1, 3, 10], rates=[0.02, 0.04, 0.05])
    assert "If this row is a sum, type Total here" in book.press("Simulate")[0]


def test_unused_columns_and_optional_sheets_may_be_deleted(book, tmp_path, capsys):
    delete_names(book, "in_min_shares", "in_max_shares", "in_kinds", "in_rates_today", "in_title", "in_debt_threshold")
    book.delete_sheets(*OPTIONAL)
    book.type(paths=20)
    assert book.press("RunAll") == []
    unbounded = xd.optimal_mix(xd.baseline(), 0.3, objective="cost_ratio").shares
    assert [row[2] for row in book["out_optimum"][1:]] == pytest.approx(unbounded)
    assert [row[0] for row in book["out_thresholds"][1:]] == ["Interest"]
    assert "Exported" in book.press("Export")[0]
    assert "or the sheet Portfolio" in book.press("Import")[0]
    shown = calculated(
        book, tmp_path, "metric_eq", "status_title", "status_verdict", "status_simulation", "status_frontier"
    )
    assert shown[:3] == [BASELINE_DEBT, "xldebt", xd.verdict(xd.baseline()).headline]
    assert all("up to date" in line for line in shown[3:])
    assert main(["run", str(tmp_path / "temp" / "edited.xlsx"), "--json"]) == 0
    assert json.loads(capsys.readouterr().out)["frontier"]["optimum"]["shares"] == pytest.approx(unbounded)


@pytest.mark.parametrize(
    ("sheet", "button"),
    [
        ("Comparison", "Compare"),
        *((sheet, "RunAll") for sheet in ("Strategies", "Advanced", "Record", "Basis", "Stored")),
    ],
)
def test_a_deleted_sheet_that_is_needed_is_named_before_any_wait(us_path, tmp_path, monkeypatch, sheet, button):
    book = Open(us_path, tmp_path)
    book.delete_sheets(sheet)
    for module in (simulation, comparison):
        monkeypatch.setattr(module, "analyse", None)
    assert re.search(f"the sheet {sheet} that held them|The {sheet} sheet's cells", book.press(button)[0])


def test_a_copy_of_the_inputs_sheet_shows_no_figures_of_the_original(book, tmp_path):
    cells = book.book.sheets["Inputs"].values
    lines = {"verdict": xd.verdict(xd.baseline()).headline, "debt": BASELINE_DEBT}
    at = {name: next(spot for spot, value in cells.items() if value == shown) for name, shown in lines.items()}

    def copy(file):
        file.move_sheet(file.copy_worksheet(file["Inputs"]), 1 - len(file.sheetnames))
        for title, prefix in (("Inputs", "own"), ("'Inputs Copy'", "copied")):
            for name, (row, column) in at.items():
                defined = openpyxl.workbook.defined_name.DefinedName
                file.defined_names.add(
                    defined(f"{prefix}_{name}", attr_text=f"{title}!${column_letters(column)}${row}")
                )

    shown = calculated(book, tmp_path, "own_verdict", "own_debt", "copied_verdict", "copied_debt", change=copy)
    assert shown == [*lines.values(), sentences.ON_A_COPY["verdict"], "n/a"]


def test_names_that_excel_takes_for_numbers_or_dates_stay_as_typed(imported):
    imported.type(current_name=2025, strategies=[["Instrument", 20301231], ["10Y", 1]])
    imported.type(stress_name=[2030, datetime(2031, 1, 1), "c", "d", "e", "f"])
    assert imported.press("Compare") == []
    header, *rows = imported["out_stressed_debt"]
    assert [*header[1:], rows[0][0], rows[1][0]] == ["2025", "20301231", "2030", "2031-01-01"]


@pytest.mark.parametrize(
    "typed",
    [
        {"gdp": None},
        {"gdp": 1e9},
        {"deficit": 1},
        {"projection_years": 0},
        {"stress_rates": [5]},
        {"strategies": [["Instrument", "A"], ["1Y", 0.5]]},
        {"forecast_years": [2030, 2035], "forecast_deficits": [0, 0]},
        {"rates_today": [4, 4, 4]},
        {"points": 1},
        {"cap": 30},
        {"min_shares": [0.5, 0.5, 0.5]},
        {"objective": "cheap"},
        {"interest_threshold": "high"},
        {"risk_percentile": 0.95},
    ],
    ids=lambda typed: next(iter(typed)),
)
def test_every_input_is_checked_before_anything_is_computed(imported, monkeypatch, typed):
    for module, call in ((simulation, "simulate"), (frontier, "frontier"), (runner, "run")):
        monkeypatch.setattr(module, call, lambda *_, **__: pytest.fail("computed before every input was checked"))
    imported.type(**typed)
    (message,) = imported.press("RunAll")
    assert f"({sheets.FIELDS[next(iter(typed))].label})" in message


def add_bond(book, **cells):
    header, place = book["in_portfolio"][1], book.place("in_portfolio")
    for start, value in ({"Kind": "fixed", "Outstanding": 200.0, "Coupon ": 0.03} | cells).items():
        column = next(at for at, text in enumerate(header) if text.startswith(start))
        book.book.sheets[place.sheet].put(place.top + 4, place.left + column, value)


def test_after_import_the_option_that_a_message_points_to_works(imported):
    add_bond(imported, Maturity="01/02/2030")
    assert "Set 'Date order'" in imported.press("Compare")[0]
    imported.type(portfolio_date_order="dmy")
    assert imported.press("Compare") == []
    assert imported["out_indicators"][1][1] == 100


def test_after_import_no_option_is_ignored_or_misapplied_in_silence(imported):
    imported.type(portfolio_coupons_per_year=1, portfolio_rate_unit="percent")
    assert "Press Import again" in imported.press("Compare")[0]
    imported.press("Import")
    assert imported.press("Compare") == []
    add_bond(imported, Maturity="2030-01-01", **{"Coupon ": 4.0})
    assert "type 4% as 0.04" in imported.press("Compare")[0]


def upgraded(path, capsys):
    assert main(["upgrade", str(path), "-o", str(path.with_name("new.xlsm"))]) == 0
    return capsys.readouterr().out


@pytest.mark.parametrize("old", [False, True], ids=["current format", "format 1"])
def test_upgrade_lists_own_cells_however_much_they_look_like_ours(template_path, request, tmp_path, capsys, old):
    file = openpyxl.load_workbook(request.path.parents[2] / "released" / "format-1.xlsx" if old else template_path)
    own = {"K5": "Growth", "K6": 0.08, "L7": "=new_rate*2", "L8": "=w_debt", "M9": "Value"}
    for address, value in own.items():
        file["Inputs"][address] = value
    file["Ladder"]["H2"], file["Record"]["K1"] = "mine", 1
    file.copy_worksheet(file["Settings"])
    file["Dashboard"].title = "Front"
    for defined in file.defined_names.values():
        defined.attr_text = defined.attr_text.replace("Dashboard!", "Front!")
    file.save(tmp_path / "old.xlsx")
    assert sorted(line.strip() for line in upgraded(tmp_path / "old.xlsx", capsys).splitlines()[2:]) == [
        "Your own cells on the sheet Inputs: K5, K6, L7, L8, M9.",
        "Your own cells on the sheet Ladder: H2.",
        "Your own cells on the sheet Record: K1.",
        "Your own sheets: Settings Copy.",
    ]


def test_upgrade_gives_deleted_inputs_nothing_of_the_papers(template_path, tmp_path, capsys):
    file = openpyxl.load_workbook(edited(template_path, tmp_path / "old.xlsx", paths=20))
    for name in ("in_min_shares", "in_cap", "in_strategies", "in_seed"):
        assert parse_reference(file.defined_names[name].attr_text)
        if name in ("in_cap", "in_seed"):  # a value that still stood beside its label would be carried
            ((sheet, cell),) = file.defined_names[name].destinations
            file[sheet][cell].value = None
        file.defined_names[name].attr_text = "#REF!"
    file.save(tmp_path / "old.xlsx")
    said = upgraded(tmp_path / "old.xlsx", capsys)
    assert "(in_min_shares): its cells were deleted, so it is blank" in said
    assert "(in_seed): its cells were deleted, so it has its default, 1" in said
    carried = saved(tmp_path / "new.xlsm", "in_min_shares", "in_cap", "in_strategies", "in_seed")
    assert list(carried.values()) == [[["Lowest share"]], [], [], [[1]]]


def test_a_doubtful_index_is_warned_of_at_the_cell_that_settles_it(book):
    book.type(kinds=[None, None, "GDP"], index_name=["GDP"], index_growth=[0.01], paths=20)
    (message,) = book.press("Simulate")
    assert f"{book.place('in_index_kind').cell(1)} (Is an index of): The index 'GDP' is taken for" in message
    book.type(index_kind=["prices"])
    assert book.press("Simulate") == []
    assert book["out_structure"][0][-2:] == ["Fixed", "Indexed"]


def test_blank_rows_and_columns_in_an_imported_list_bring_back_no_option_of_its_file(imported):
    imported.type(portfolio_rate_unit="percent", portfolio_as_of="2025-06-30")
    imported.press("Import")
    assert imported.press("Compare") == []
    before, place = imported["out_indicators"], imported.place("in_portfolio")
    imported.insert_rows(place.sheet, place.top + 1)
    imported.insert_columns(place.sheet, 2)
    assert imported.press("Compare") == []
    assert imported["out_indicators"] == before


def test_a_sort_that_moved_an_imported_lists_headers_is_named(imported):
    as_of, header, first, second = imported["in_portfolio"]
    imported.type(portfolio=[as_of, first, header, second])
    (message,) = imported.press("Compare")
    assert imported.place("in_portfolio").cell(2) in message
    assert "If a sort has moved them" in message


def test_a_correction_holds_when_a_column_is_inserted_for_the_list_below(book):
    rows = [
        ["Type", "Maturity", "Amount", "Coupon (%)"],
        ["Bond", "2028-01-15", 300, 2],
        ["Note", "2040-01-15", 500, 4],
    ]
    book.type(portfolio=rows, **PROJECTABLE)
    assert book.press("Import") == []
    table, types = book.place("in_reading_portfolio_type"), [row[0] for row in book["in_reading_portfolio_type"]]
    book.book.sheets[table.sheet].put(table.top + types.index("Note"), 3, "not used")
    book.insert_columns(table.sheet, 2)
    book.press("Compare")
    assert book["out_dashboard_figures"][1][1] == pytest.approx(300)
