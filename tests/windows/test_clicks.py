"""Buttons through xlwings' real Windows code, from `Book.caller()` on. On Windows the values pass through real COM."""

from datetime import datetime

import pytest

import xldebt as xd
from tests.support import com_excel
from tests.support.fake_excel import DateFormatted, Money, Table
from tests.udfs import windows
from tests.workbook.building.test_charts import COUNTRY


@pytest.fixture(scope="module")
def server():
    with windows.server() as run:
        yield run


@pytest.fixture
def press(server, template_path, tmp_path):
    def run(macro, *read, source=template_path, name="model.xlsm", edit=None, **typed):
        return server(com_excel.press, source, tmp_path, macro, typed, read, name, edit)

    return run


def test_simulate_reads_and_writes_the_right_cells_in_few_calls(press):
    said, cells, calls = press("Simulate", "out_moments", seed=7, paths=20, deficit=Money(0.012345678))
    expected = xd.simulate(xd.baseline().replace(deficit=0.012345678), 20, seed=7)
    assert said == []
    assert cells["out_moments"][3][1] == pytest.approx(expected.mean_q, rel=1e-12)
    assert sum(calls.values()) <= 700


def test_run_all_with_a_portfolio_writes_dates(press, us_path):
    _, cells, _ = press("RunAll", "out_projection", "out_record_comparison", source=us_path, seed=7, paths=20)
    assert 7 in cells["out_record_comparison"][0]
    assert next(x for x in cells["out_projection"][1] if isinstance(x, datetime)).date().isoformat() == "2023-08-31"


def test_the_first_comparison_shows_and_renames_sheets_and_fits_the_fans(press):
    said, cells, calls = press("Compare", "out_dashboard_figures", **COUNTRY, paths=20, projection_years=3)
    assert said == []
    assert cells["out_dashboard_figures"][1][1] == pytest.approx(800)
    assert calls["Axis.MinimumScale"] >= 3  # on the Dashboard, the Summary and Comparison
    assert calls["Worksheet.Activate"] >= 1


@pytest.mark.parametrize(("error", "said"), [("#N/A", "holds the error #N/A"), ("#SPILL!", "holds the error #")])
def test_an_error_code_is_not_taken_for_a_number(press, error, said):
    assert said in press("Simulate", deficit=error)[0][0]


def test_an_impossible_date_fails_no_other_cell(press):
    bonds = [["Maturity", "Amount", "Coupon (%)"], [datetime(2030, 1, 15), 9e6, 3], [DateFormatted(20350301), 1e6, 4]]
    said, cells, _ = press("Import", "out_import_report", portfolio=bonds, portfolio_as_of=DateFormatted(20230831))
    assert said == []
    assert "2 securities" in cells["out_import_report"][0][0]


def test_a_workbook_with_a_turkish_name_is_found(press):
    assert press("Cancel", name="İç borç.xlsm")[0] == ["Nothing is running."]


def with_tables(book):
    book.book.sheets["Years"].tables += [Table("Plain", False, False), Table("All", False), Table("Some", True)]


def test_a_filtered_table_is_found(press):
    assert press("Simulate", edit=with_tables)[0][0].startswith("The Table Some on the sheet Years is filtered.")


def without_a_sheet_an_axis_and_a_first_row(book):
    book.delete_sheets("Advanced")
    book.delete_rows("Dashboard", 1)
    for chart in book.book.sheets["Dashboard"].charts.values():
        chart.value_axis.is_deleted = True


def test_deletions_cost_no_run(press):
    edit = without_a_sheet_an_axis_and_a_first_row
    (said,), cells, _ = press("Frontier", "out_record_frontier", edit=edit, paths=20, points=3)
    assert "on Dashboard may cut them off" in said
    assert cells["out_record_frontier"][0][1] == "done"
