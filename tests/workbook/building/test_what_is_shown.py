"""Each user sees the sheets that they need, and a Summary and a dashboard that fit their model."""

import re
from dataclasses import replace

import openpyxl
import pytest

import xldebt as xd
from tests.support import libreoffice
from tests.support.workbooks import Open, table
from tests.workbook.building.test_charts import COUNTRY
from xldebt_workbook.layout import sheets, visibility
from xldebt_workbook.reading.cells import parse_reference

PAPER = ["Dashboard", "Inputs", "Settings", "Simulation", "Frontier", "Advanced", "Functions"]
QUICK = {"paths": 50, "projection_years": 6}
MACHINERY = {sheet.name for sheet in sheets.SHEETS if sheet.tab == "hidden"} | {"Workings", "Basis", "xldebt.conf"}


def shown(book):
    return [name for name, sheet in book.book.sheets.items() if sheet.visible]


def shown_in(path):
    return [sheet.title for sheet in openpyxl.load_workbook(path, read_only=True) if sheet.sheet_state == "visible"]


def text(book, name):
    return " ".join(row[0].strip() for row in book[name] if row and row[0])


@pytest.fixture
def us(us_path, tmp_path):
    return Open(us_path, tmp_path)


def test_the_paper_has_seven_sheets_whatever_is_run(book):
    assert shown(book) == PAPER
    book.type(paths=20)
    book.press("RunAll")
    assert shown(book) == PAPER


def test_one_button_adds_a_portfolios_sheets_and_another_shows_the_tables(book):
    assert book.press("AddPortfolio") == []
    assert {*PAPER, *visibility.PORTFOLIO_STEPS, "Calibration"} <= set(shown(book))
    assert book.book.sheets.active.name == "Portfolio"
    assert book.press("ShowSheets") == []
    assert set(book.book.sheets) - set(shown(book)) == MACHINERY | {"Outlook"}
    assert book.press("ShowSheets") == ["All the sheets are shown."]


def test_the_us_example_has_at_most_14_and_a_button_shows_the_sheet_that_it_writes(us):
    before = shown(us)
    assert before[:2] == ["Dashboard", "Summary"]
    assert len(before) <= 14
    assert us.place("out_dashboard_figures").sheet == "Dashboard"
    us.type(paths=20, years=5)
    us.press("Simulate")
    assert set(shown(us)) - set(before) == {"Simulation"}
    assert us.book.sheets.active.name == "Simulation"


@pytest.mark.parametrize(("which", "steps"), [("template_path", 4), ("us_path", 9)])
def test_the_first_sheet_links_to_each_step(which, steps, request):
    book = openpyxl.load_workbook(request.getfixturevalue(which))
    links = [cell for cell in book.worksheets[0][2] if cell.hyperlink]
    targets = [parse_reference(book.defined_names[cell.hyperlink.location].attr_text).sheet for cell in links]
    assert [cell.value for cell in links] == [f"{at} {name}" for at, name in enumerate(targets, 1)]
    assert len(links) == steps
    assert {book[name].sheet_state for name in targets} == {"visible"}


def test_the_first_comparison_brings_the_portfolios_dashboard_and_the_summary(book):
    book.type(**COUNTRY, **QUICK, amount_unit="£ billion")
    assert book.press("Compare") == []
    assert book.place("out_dashboard_figures").sheet == "Dashboard"
    assert {"Dashboard", "Summary", "Comparison", "Plan"} <= set(shown(book))
    assert "Long run" not in shown(book)
    assert text(book, "out_dashboard_outlook").startswith("Under Current mix, debt is expected to fall from 80% of")
    assert "Debt stood at £800 billion on 1 December 2026" in text(book, "out_summary_outlook")
    projected = book["out_projection"]
    last = dict(zip(projected[0], projected[7], strict=False))
    header, today, _, horizon = book["out_dashboard_figures"]
    assert header[0] == "Amounts in £ billion"
    assert today[1:3] == pytest.approx([800, 0.8])
    assert horizon[:4] == ["Expected in 2032", last["Debt"], last["Debt / GDP"], last["Accrued cost"]]
    assert book["out_summary_indicators"][1][:3] == ["Debt (% of GDP)", pytest.approx(80), 100 * last["Debt / GDP"]]
    assert re.search(r"Longer costs £\d{3} million a year more", text(book, "out_summary_savings"))
    assert book.press("Compare") == []
    assert "Long run" not in shown(book)


def test_the_dashboard_is_saved_with_the_line_that_fits_its_frontier(us_path):
    said = str(list(openpyxl.load_workbook(us_path, read_only=True, data_only=True)["Dashboard"].values))
    assert "The next two charts rest on" in said


def test_a_renamed_dashboard_is_left_alone(book):
    book.book.sheets["Dashboard"].name = "Front page"
    book.type(**COUNTRY, **QUICK)
    assert book.press("Compare") == []
    assert {"Front page", "Outlook"} <= set(shown(book))


def test_the_summary_is_plain_and_is_marked_when_stale(us):
    said = " ".join(text(us, f"out_summary_{part}") for part in ("outlook", "savings", "risks", "assumptions"))
    assert said.replace("•", "").isascii()
    assert not re.search(r"accrued|premium(?!, or the extra)|deviation|refix|percentile|more lines", said)
    growth = us.place("in_growth")
    _, current, _, stale = libreoffice.drive(
        us.source,
        [
            ["get", "Summary", "A2"],
            ["get", "Summary", "A3"],
            ["set", growth.sheet, f"C{growth.top}", "0.06"],
            ["get", "Summary", "A3"],
        ],
    )
    assert "up to date, computed" in current[0][0]
    assert "inputs have changed" in stale[0][0]


def test_long_run_debt_is_in_per_cent_only_where_the_deficit_is_a_share_of_gdp(us_path, template_path, tmp_path):
    debt = table(us_path, "metric_eq")[0][0]
    us, paper = (libreoffice.convert(path, tmp_path, "html").read_text("utf-8") for path in (us_path, template_path))
    assert f">{debt:.0%} of GDP<" in us
    assert f">{xd.steady_state(xd.baseline()).eq:.4f}<" in paper


@pytest.mark.parametrize(("typed", "first", "most"), [({}, ["Dashboard"], 7), (COUNTRY, ["Summary", "Dashboard"], 14)])
def test_an_export_opens_on_its_answer(book, typed, first, most):
    book.type(**typed, **QUICK, optimise_in_run_all="no")
    book.press("Export")
    (path,) = book.path.parent.glob("*results.xlsx")
    names, sheet = shown_in(path), openpyxl.load_workbook(path).worksheets[0]
    assert names[: len(first)] == first
    assert len(names) <= most
    assert ("Projection" if typed else "Years") in names
    assert (sheet.title, sheet.page_setup.fitToHeight, sheet.sheet_properties.pageSetUpPr.fitToPage) in {
        (first[0], 1, True),
        (first[0], None, True),  # 1 is the default
    }


def test_a_wide_table_prints_large_enough_to_read_with_its_labels_on_every_page(template_path):
    book = openpyxl.load_workbook(template_path)
    wide, narrow = book["Years"], book["Ladder"]
    assert not wide.sheet_properties.pageSetUpPr or not wide.sheet_properties.pageSetUpPr.fitToPage
    assert wide.page_setup.scale >= 60
    assert (wide.print_title_rows, wide.print_title_cols) == ("$1:$1", "$A:$A")
    assert narrow.sheet_properties.pageSetUpPr.fitToPage


def test_the_long_run_sentences_and_headers_say_when_amounts_are_shares_of_gdp(book):
    book.type(gdp=1000, deficit=0.02, deficit_vol=0.002, paths=20, objective="E(Q)", points=3)
    assert book.press("Simulate") == book.press("Frontier") == []
    model = xd.baseline()
    model = model.replace(deficit=0.02, drivers=replace(model.drivers, deficit_vol=0.002))
    assert f"debt {xd.exact_moments(model).eq:.1%} of GDP" in book["out_headline"][0][0]
    assert book["out_responses"][0][3] == "Q after deficit +1% of GDP"
    assert book["out_ladder"][0][2:] == ["Principal, % of GDP", "Coupons, % of GDP"]
    header, yours, _ = book["out_marks"]
    assert (header[2], yours[2]) == ("E(Q) (% of GDP)", pytest.approx(100 * xd.steady_state(model).eq))
    book.type(gdp="not known")
    assert book.press("Simulate") == []
    assert "GDP" not in book["out_headline"][0][0]


def test_the_exact_row_and_columns_are_shown_only_while_there_are_exact_figures(book, us_path, tmp_path):
    def shown(opened):
        return opened.shown("out_moments")[0], opened.shown("out_years")[1], opened.shown("out_averages")[1]

    whole = shown(book)
    without = (whole[0] - 1, whole[1] - 2, whole[2] - 2)
    assert shown(Open(us_path, tmp_path, "us.xlsm")) == without
    book.type(growth=0.045, paths=20)
    book.press("Simulate")
    assert shown(book) == without
    book.type(growth=0.08)
    book.press("Simulate")
    assert shown(book) == whole


def test_the_plus_of_each_closed_group_of_rows_is_beside_a_row_that_is_shown(template_path):
    sheets = [sheet.row_dimensions for sheet in openpyxl.load_workbook(template_path)]
    below = [rows[at + 1] for rows in sheets for at in list(rows) if rows[at].outlineLevel > rows[at + 1].outlineLevel]
    assert len(below) > 5
    assert all(row.collapsed and not row.hidden for row in below)


@pytest.mark.parametrize("name", ["in_tenors", "in_matrix", "in_portfolio"])
def test_a_table_that_grows_has_no_thin_row_for_its_next_entry(template_path, name):
    book = openpyxl.load_workbook(template_path)
    place = parse_reference(book.defined_names[name].attr_text)
    heights = [book[place.sheet].row_dimensions[place.top + row].height for row in range(40)]
    assert all(height is None or height >= 15 for height in heights)


def test_what_is_empty_when_debt_outgrows_the_economy_says_so(book):
    book.type(growth=0.01, paths=20, points=3)
    book.press("RunAll")
    assert book["out_averages"][1:] == []
    assert "averages are empty" in " ".join(row[0].strip() for row in book["out_explanation"])
    assert book["out_correlation"][0][1:3] == ["Paper's formula: none", "Exact: none"]


def test_the_error_of_a_large_amount_is_written_out(book):
    book.type(deficit=250_000, deficit_vol=25_000, paths=20)
    book.press("Simulate")
    assert re.search(r"debt [\d,]+ ± \d\d0,000, interest", book["out_headline"][0][0])
