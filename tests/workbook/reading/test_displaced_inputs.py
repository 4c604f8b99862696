"""Edits after which the user sees one input and its name gives another, and dates that count from 1904."""

import json
from datetime import datetime, timedelta

import openpyxl
import pytest
from openpyxl.utils.datetime import MAC_EPOCH
from openpyxl.workbook.defined_name import DefinedName

from tests.support.workbooks import edited, saved
from tests.workbook.building.test_charts import COUNTRY
from xldebt_workbook.cli import main
from xldebt_workbook.layout import inputs
from xldebt_workbook.reading.cells import parse_reference
from xldebt_workbook.reading.file import SavedBook

QUICK = {"paths": 20, "years": 10, "points": 3, "seed": 7}


def upgraded(path, *names):
    new = path.with_name("new.xlsm")
    assert main(["upgrade", str(path), "-o", str(new)]) == 0
    return [rows[0][0] for rows in saved(new, *names).values()]


def test_sorted_settings_are_refused_and_upgrade_sorts_them_out(book, tmp_path, capsys):
    book.type(**QUICK)
    sheet, tops = book.book.sheets["Settings"], [book.place(field.name).top for field in inputs.SAMPLING.fields]
    rows = sorted(([sheet.values.get((top, left)) for left in range(1, 6)] for top in tops), key=lambda row: row[0])
    for top, row in zip(tops, rows, strict=True):
        for left, value in enumerate(row, 1):
            sheet.put(top, left, value)
    assert "as happens after a sort" in book.press("Simulate")[0]
    path = book.book.save(tmp_path / "sorted.xlsx")
    assert main(["run", str(path), "--json"]) == 1
    assert "as happens after a sort" in capsys.readouterr().err
    assert upgraded(path, "in_paths", "in_years", "in_seed") == [20, 10, 7]


@pytest.mark.parametrize(("key", "value"), [("periods_per_year", "quarterly"), ("debt_threshold", 30)])
def test_a_value_that_was_cut_and_pasted_onto_an_input_is_not_left_out(book, key, value):
    book.type(**QUICK, **{key: value})
    place = book.place(f"in_{key}")
    book.book.names[f"in_{key}"].refers_to = f"={place.sheet}!#REF!"
    assert book.press("Simulate")[0].startswith(f"On {place.cell()}")
    book.delete_rows(place.sheet, place.top)
    assert book.press("Simulate") == []


def test_an_input_may_be_moved_away_but_not_typed_again_in_its_old_cell(book):
    book.type(**QUICK)
    old = book.place("in_seed")
    book.type(seed=None)
    book.book.names["in_seed"].refers_to = "=Settings!$K$2"
    book.type(seed=8)
    assert book.press("Simulate") == []
    assert 8 in book["out_record_simulation"][0]
    book.book.sheets[old.sheet].put(old.top, old.left, 9.0)
    assert book.press("Simulate")[0].startswith(f"On {old.cell()}")


def test_a_copy_that_has_taken_a_deleted_sheets_place_is_not_passed_over(book):
    book.type(**QUICK, periods_per_year="quarterly")
    book.copy_sheet("Advanced", "Trial")
    assert book.press("Simulate") == []
    book.delete_sheets("Advanced")
    assert book.press("Simulate")[0].startswith("The sheet Trial is a copy of Advanced")


def test_upgrade_takes_such_a_copys_inputs(template_path, tmp_path, capsys):
    file = openpyxl.load_workbook(edited(template_path, tmp_path / "a.xlsx", **QUICK, periods_per_year="quarterly"))
    for name, defined in file.defined_names.items():
        if (place := parse_reference(defined.attr_text)) and place.sheet == "Advanced":
            file["Advanced"].defined_names.add(DefinedName(name, attr_text=defined.attr_text))
            defined.attr_text = defined.attr_text.replace("Advanced", "#REF")
    file.save(tmp_path / "a.xlsx")
    assert main(["run", str(tmp_path / "a.xlsx"), "--json"]) == 1
    assert "is a copy of Advanced" in capsys.readouterr().err
    assert upgraded(tmp_path / "a.xlsx", "in_periods_per_year") == ["quarterly"]


def test_a_saved_input_whose_name_is_no_block_of_cells_is_not_taken_for_a_blank(template_path, tmp_path, capsys):
    file = openpyxl.load_workbook(template_path)
    file.defined_names["in_max_shares"].attr_text = "Table1[[#All],[Highest share]]"
    file.save(tmp_path / "a.xlsx")
    assert main(["run", str(tmp_path / "a.xlsx"), "--json"]) == 1
    assert "convert it to a range" in capsys.readouterr().err


BONDS = [["Maturity", "Amount", "Coupon (%)"], [datetime(2031, 6, 30), 45000, 4], [datetime(2035, 6, 30), 20000, 5]]
DATED = (
    COUNTRY | QUICK | {"portfolio": BONDS, "portfolio_as_of": datetime(2026, 12, 1), "gdp": 1e5, "projection_years": 3}
)


def test_with_1904_dates_a_button_reads_dates_and_years_as_they_were_typed(book):
    book.type(**DATED, forecast=[["Date", "growth"], [2027, 0.02], [2028, 0.12]])
    assert book.press("Compare") == []
    expected = book["out_dashboard_figures"]
    book.book.dates_from_1904 = True  # where a year that is typed into a date's cell comes as a day in 1909
    book.type(forecast=[["Date", "growth"], [MAC_EPOCH + timedelta(2027), 0.02], [MAC_EPOCH + timedelta(2028), 0.12]])
    assert book.press("Compare") == []
    assert book["out_dashboard_figures"] == expected


@pytest.mark.parametrize("typed", [{"portfolio": [*BONDS, [50000, 100, 4]]}, {"portfolio_as_of": 45000}])
def test_with_1904_dates_a_plain_number_for_a_date_is_refused(book, typed):
    book.type(**DATED | typed)
    assert book.press("Import") == []
    book.book.dates_from_1904 = True
    (message,) = book.press("Import")
    assert book.place(f"in_{next(iter(typed))}").cell() in message
    assert "1904 date system" in message


def test_a_saved_workbook_with_1904_dates_and_its_results_file_give_the_same_figures(template_path, tmp_path, capsys):
    def figures(path, *more):
        assert main(["run", str(path), "--json", "--only", "comparison", *more]) == 0
        return json.loads(capsys.readouterr().out)["comparison"]

    file = openpyxl.load_workbook(plain := edited(template_path, tmp_path / "a.xlsx", **DATED))
    file.epoch = MAC_EPOCH
    file.save(tmp_path / "b.xlsx")
    results = tmp_path / "results.xlsx"
    assert figures(plain) == figures(tmp_path / "b.xlsx", "-o", str(results)) == figures(results)
    assert SavedBook(results).dates_from_1904
    assert saved(results, "in_portfolio_as_of")["in_portfolio_as_of"] == [[DATED["portfolio_as_of"]]]
