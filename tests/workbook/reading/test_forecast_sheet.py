"""The Forecast sheet: what Compare makes of it, the cells that its errors name, and Import forecast."""

import json
from datetime import datetime

import pandas as pd
import pytest

from tests.support import fake_excel
from tests.support.office import by_label, project, projected
from tests.support.workbooks import edited
from xldebt_workbook.cli import main

END_2026, END_2027 = datetime(2026, 12, 31), datetime(2027, 12, 31)


def test_a_sparse_forecast_in_fiscal_years_gives_what_the_library_gives(office):
    typed = [
        ["Date", "10Y", None, "Growth", "deficit amount", "inflation", "revenue"],
        [END_2026, "5,5 %", None, 0.03, 90, None, 0.3],
        [],
        [2028, None, None, None, 40, 0.04],
        [datetime(1905, 7, 21), 0.045],  # 2029, typed into a cell that held a date
    ]
    office.type(forecast=typed, year_end="March")
    assert office.press("Compare") == []
    columns = {
        "10Y": [0.055, None, 0.045],
        "growth": [0.03, None, None],
        "deficit_amount": [90, 40, None],
        "inflation": [None, 0.04, None],
        "revenue": [0.3, None, None],
    }
    expected = project(forecast=pd.DataFrame(columns, ["2026-12-31", "2028-03-31", "2029-03-31"]), year_end=3).table
    for header, key in {"Debt": "debt", "Cash interest / revenue": "interest_to_revenue"}.items():
        assert projected(office, "Current mix", header) == pytest.approx(list(expected[key][1:]))
    assert projected(office, "Longer", "Months in the year") == [9, 12, 12, 12]
    assert office["out_plan_need"][0][1:] == ["2026 (part)", "2027", "2028", "2029"]
    assert by_label(office["out_plan_need"])["Primary deficit"][0] == pytest.approx(90 * 9 / 12)
    assert office["out_cost_by_year"][1][0] == "2026 (part)"


def test_without_a_forecast_of_revenue_the_projection_has_no_column_for_it(office):
    office.press("Compare")
    header, *rows = office["out_projection"]
    assert "Cash interest / revenue" not in header
    assert all(any(at < len(row) and row[at] is not None for row in rows) for at in range(len(header)))


@pytest.mark.parametrize(
    ("rows", "cell", "words"),
    [
        ([["Date", "3Y", "GDP"], [END_2026, 0.03, 0.04]], (0, 2), "'GDP' is no series"),
        ([["Date", "3Y", None], [END_2026, 0.03, 0.04]], (0, 2), "has no name"),
        ([["Date", "3Y", "3-year"], [END_2026, 0.03, 0.04]], (0, 2), "repeats an earlier column"),
        ([["Date", "3Y"], [END_2027, 0.03], [], [END_2026, 0.03]], (3, 0), "must be in order"),
        ([["Date", "3Y"], [END_2026, 0.03], [None, 0.03]], (2, 0), "no date"),
        ([["Date", "3Y"], ["soon", 0.03]], (1, 0), "'soon' is not a date"),
        ([["Date", None, "3Y"], [END_2026, None, 0.03], [END_2027, None, "high"]], (2, 2), "high"),
        ([["Date", "growth", "3Y"], [END_2026, 0.04, 0.03], [END_2027, 0.04, 3.5]], (2, 2), "350%"),
        ([["Date", "deficit amount"], [END_2026, 40e6]], (1, 1), "unit"),
        ([["Date", "growth"], [datetime(2020, 1, 1), 0.04]], (1, 1), "forecasts nothing"),
        ([[END_2026, 0.03], [END_2027, 0.03]], (0, 0), "the headers belong in this row"),
        ([["2026-12-31", 0.03], ["2027-12-31", 0.03]], (0, 0), "the headers belong in this row"),
    ],
)
def test_each_fault_in_a_forecast_names_its_cell(office, rows, cell, words):
    office.type(forecast=rows)
    (message,) = office.press("Compare")
    assert f"{office.place('in_forecast').cell(*cell)} (Forecast)" in message
    assert words in message


def test_a_month_that_is_none_and_two_forecasts_of_the_deficit_name_their_cells(office):
    office.type(year_end="Spring")
    assert office.place("in_year_end").cell() in office.press("Compare")[0]
    office.type(year_end=None, forecast_years=[2026], forecast_deficits=[0.02])
    assert office.press("Compare") == []
    expected = project(deficit_forecast={2026: 0.02}).table["debt"][1:]
    assert projected(office, "Current mix", "Debt") == pytest.approx(list(expected))
    office.type(forecast=[["Date", "deficit"], [END_2026, 0.03]])
    assert office.place("in_forecast").cell(0, 1) in office.press("Compare")[0]


FILE = """Fiscal year,10-year yield (%),Growth (%),USD (%),Primary deficit (% of GDP)
2024,3.9,5.0,1,2.0
2026,4.5,4.0,1,3.0
2027,4.2,3.5,1,2.5
"""


def test_import_asks_for_the_fiscal_year_and_then_fills_the_sheet(office, tmp_path):
    assert office.place("in_forecasts_files").cell(1) in office.press("ImportForecast")[0]
    (tmp_path / "outlook.csv").write_text(FILE)
    office.type(forecasts_files=["outlook.csv"])
    assert office.place("in_year_end").cell() in office.press("ImportForecast")[0]
    office.type(year_end="September")
    assert office.press("ImportForecast") == []
    header, *rows = office["in_forecast"]
    assert sorted(header[1:]) == ["10Y", "deficit", "growth"]
    assert [row[0] for row in rows] == [datetime(year, *day) for year in (2026, 2027) for day in ((3, 31), (9, 30))]
    assert [row[header.index("10Y")] for row in rows[::2]] == pytest.approx([0.045, 0.042])
    assert [row[header.index("deficit")] for row in rows[1::2]] == pytest.approx([0.03, 0.025])
    assert "no such instrument or index: USD" in str(office["out_forecast_report"])
    assert office.press("Compare") == []


def test_import_replaces_a_typed_forecast_only_if_the_user_agrees(office, tmp_path, monkeypatch):
    (tmp_path / "outlook.csv").write_text(FILE)
    typed = [["Date", "3Y"], [END_2026, 0.03]]
    office.type(forecasts_files=["outlook.csv"], year_end=9, forecast=typed)
    for answer, kept in (("no", True), ("yes", False)):
        monkeypatch.setattr(fake_excel.App, "alert", lambda *_, answer=answer, **__: answer)
        office.press("ImportForecast")
        assert (office["in_forecast"] == typed) == kept


def test_import_doubts_amounts_in_another_unit_and_can_convert_them(office, tmp_path):
    (tmp_path / "outlook.csv").write_text("Year,Growth (%),deficit_amount\n2026,4,0.05\n2027,4,0.04\n")
    office.type(forecasts_files=["outlook.csv"])
    assert office.press("ImportForecast") == []
    assert "set 'Multiply amounts by'" in " ".join(row[0].strip() for row in office["out_forecast_report"])
    office.type(forecasts_scale=0, forecast=[["Date"]])
    assert office.place("in_forecasts_scale").cell() in office.press("ImportForecast")[0]
    office.type(forecasts_scale=1000)
    assert office.press("ImportForecast") == []
    assert [row[1:] for row in office["in_forecast"]] == [["growth", "deficit amount"], [0.04, 50], [0.04, 40]]
    assert "Warning" not in str(office["out_forecast_report"])


def test_import_starts_levels_from_todays_gdp(office, tmp_path):
    [[gdp]] = office["in_gdp"]
    (tmp_path / "outlook.csv").write_text(f"Year,GDP\n2026,{1.1 * gdp}\n2027,{1.1 * 1.05 * gdp}\n")
    office.type(forecasts_files=["outlook.csv"])
    assert office.press("ImportForecast") == []
    assert [row[1] for row in office["in_forecast"][1:]] == pytest.approx([1.1 ** (1 / 1.5) - 1, 0.05])


def test_deleting_the_forecast_sheet_leaves_a_comparison_with_no_forecast(office):
    for name in office.book.names.values():
        if name.refers_to.startswith("=Forecast!"):
            name.refers_to = "=#REF!"
    assert office.press("Compare") == []
    assert projected(office, "Current mix", "Debt") == pytest.approx(list(project().table["debt"][1:]))


def test_a_readers_question_names_the_option_on_the_sheet(office, tmp_path):
    (tmp_path / "outlook.csv").write_text("Date,Growth (%)\n01/02/2027,4\n01/03/2028,4\n05/04/2029,4\n")
    office.type(forecasts_files=["outlook.csv"])
    assert office.place("in_forecasts_date_order").cell() in office.press("ImportForecast")[0]
    office.type(forecasts_date_order="dmy", forecasts_end="whenever")
    assert office.place("in_forecasts_end").cell() in office.press("ImportForecast")[0]
    office.type(forecasts_end=2028)
    assert office.press("ImportForecast") == []
    assert office["in_forecast"][1:] == [[datetime(2027, 2, 1), 0.04], [datetime(2028, 3, 1), 0.04]]


def test_run_uses_the_forecast_and_says_when_a_file_is_not_imported(office_path, tmp_path, capsys):
    def run(name, **typed):
        assert main(["run", str(edited(office_path, tmp_path / name, **typed)), "--only", "comparison", "--json"]) == 0
        return json.loads(capsys.readouterr().out)

    printed = run("a.xlsm", forecast=[["Date", "other financing"], [datetime(2026, 6, 30), 75]])
    assert printed["comparison"]["plan"]["Longer"][0]["need"]["other"] == pytest.approx(75)
    assert "not imported" in run("b.xlsm", forecasts_files=["outlook.csv"])["warnings"][0]
