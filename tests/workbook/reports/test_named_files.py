"""Results are never called up to date, nor computed from old data in silence, once a named file has changed."""

import json
from datetime import datetime
from pathlib import Path

import pytest

from tests.support import libreoffice
from tests.support.office import by_label
from tests.support.small_country import text
from tests.support.workbooks import Open, edited, saved
from tests.workbook.live.test_importing import history
from tests.workbook.reports.test_economy import history_file
from xldebt_workbook.cli import main
from xldebt_workbook.files import workbooks
from xldebt_workbook.layout import basis
from xldebt_workbook.layout.imports import IMPORTS
from xldebt_workbook.layout.readings import ReadingField
from xldebt_workbook.reading.entries import Entries
from xldebt_workbook.reading.memory import option_fields, stamp

RELEASED = Path(__file__).parents[2] / "released"
BONDS = "As of,Maturity,Amount,Coupon (%),Holder\n{0},2029-03-15,{1},3,Market\n{0},2035-03-15,500,4,Bank\n"
FILES = {
    "bonds.csv": BONDS.format("2025-06-30", 300),
    "outlook.csv": "Year,Growth (%),Primary deficit (% of GDP)\n2026,4,2\n2027,4,1.5\n",
    "sales.csv": "Auction date,Term,Amount\n2024-01-10,3-Year,60\n2024-06-10,1-Year,30\n2024-12-20,10-Year,40\n",
}
# For each kind of file: its input, the buttons that bring it in, a change to its text, and another way to read it.
KINDS = {
    "bonds.csv": ("portfolio_file", ["Import"], (",300,", ",900,"), {"portfolio_where": "Holder=Market"}),
    "outlook.csv": ("forecasts_files", ["ImportForecast"], ("4,2", "4,6"), {"forecasts_end": 2026}),
    "sales.csv": ("auction_file", ["Calibrate", "Apply"], (",60", ",90"), {"auction_start": "2024-03-01"}),
    "yields é.csv": ("history_files", ["Calibrate", "Apply"], ("2010-01-15,", "2010-01-15,1"), {"history_start": 2000}),
    "economy.csv": ("macro_files", ["Calibrate", "Apply"], ("\n2000,", "\n1984,"), {"macro_start": 1995}),
}


@pytest.fixture(autouse=True)
def files(tmp_path):
    for name, content in FILES.items():
        (tmp_path / name).write_text(content)
    history(tmp_path)
    history_file(tmp_path)


def name_file(book, key, name):
    book.type(**{key: [name] if key.endswith("files") else name})


def bring_in(book, name):
    key, buttons, *_ = KINDS[name]
    name_file(book, key, name)
    for button in buttons:
        book.press(button)


def compare(book):
    """What it says, and the state of its results."""
    return " ".join(book.press("Compare")), book["out_record_comparison"][0][1]


def change(path, old, new, to=None):
    content = path.read_text(encoding="utf-8")
    assert old in content
    (to or path).write_text(content.replace(old, new), encoding="utf-8")


@pytest.mark.parametrize("name", KINDS)
def test_a_change_of_contents_name_or_option_is_told_until_the_file_is_brought_in(name, office, tmp_path):
    key, buttons, (old, new), option = KINDS[name]
    office.type(optimise_in_run_all="no")

    def assert_told_and_mended(*words):
        said, state = compare(office)
        assert state == "done, from old data"
        assert all(word in said for word in (*words, "may rest on old data"))
        assert "may rest on old data" in text(office["out_comparison_findings"])
        for button in buttons:
            office.press(button)
        assert compare(office) == ("", "done, from files")

    bring_in(office, name)
    assert compare(office) == ("", "done, from files")
    change(tmp_path / name, old, new, tmp_path / "next.csv")
    name_file(office, key, "next.csv")
    assert_told_and_mended(f"from {name}, and not from next.csv")
    (tmp_path / "next.csv").write_bytes((tmp_path / name).read_bytes())
    assert_told_and_mended("next.csv as it was before it changed")
    office.type(**option)
    assert_told_and_mended("as read before '")


@pytest.mark.parametrize("kind", IMPORTS, ids=lambda kind: kind.key)
def test_every_option_is_remembered_and_is_watched_by_the_formulas(kind):
    entries = Entries.defaults()
    for field in option_fields(kind):
        before = stamp(entries, kind)
        entries.set(field.key, [field.header, ["a", "b", "c"]] if isinstance(field, ReadingField) else "other")
        assert stamp(entries, kind) != before, field.key
    watched = {field.key for field in basis.fields_of("optimise")}
    assert watched >= {*kind.files, *(field.key for field in option_fields(kind))}


def test_edits_by_hand_a_moved_file_and_a_missing_one_are_no_change(office, tmp_path):
    office.type(optimise_in_run_all="no")
    bring_in(office, "bonds.csv")
    rows = office["in_portfolio"]
    rows[2][3] = 350
    office.type(portfolio=rows)
    assert compare(office) == ("", "done, from files")
    (tmp_path / "bonds.csv").rename(tmp_path / "moved.csv")
    assert compare(office) == ("", "done, from files")
    office.type(portfolio_file="moved.csv")
    assert compare(office) == ("", "done, from files")
    office.type(portfolio_file="mistyped.csv")
    assert "not from mistyped.csv" in compare(office)[0]
    office.type(portfolio_file=None)
    assert compare(office) == ("", "done")
    office.type(portfolio_exchange_rates="USD=130")
    assert "(Exchange rates): this is not used" in compare(office)[0]


def test_estimates_that_are_shown_but_not_applied_are_told_by_simulate_too(office):
    office.type(auction_file="sales.csv")
    office.press("Calibrate")
    assert "press Apply estimates" in office.press("Simulate")[0]
    office.press("Apply")
    assert office.press("Simulate") == []


def test_the_status_lines_follow_the_files(office, tmp_path):
    def statuses():
        (tmp_path / "out").mkdir(exist_ok=True)
        path = libreoffice.recalculate(office.book.save(tmp_path / "temp" / "a.xlsx"), tmp_path / "out")
        return [rows[0][0] for rows in saved(path, "status_simulation", "status_comparison").values()]

    office.type(optimise_in_run_all="no", history_start=1990)
    bring_in(office, "bonds.csv")
    office.press("Simulate")
    office.press("Compare")
    simulation, comparison = statuses()
    assert "up to date" in simulation
    assert comparison.endswith("from these inputs and the named files as they were then.")
    office.type(portfolio_file="next.csv", history_start=2000)  # an option of no file
    simulation, comparison = statuses()
    assert "up to date" in simulation
    assert "the inputs have changed" in comparison
    office.press("Compare")
    assert "has not been brought in" in statuses()[1]


def run(book, capsys, *flags):
    capsys.readouterr()
    assert main(["run", str(book), "--only", "comparison", "--json", *map(str, flags)]) == 0
    return " ".join(json.loads(capsys.readouterr().out)["warnings"])


def test_new_names_its_files_so_that_run_and_upgrade_can_tell_when_they_change(tmp_path, capsys, monkeypatch):
    monkeypatch.setattr(workbooks.run, "everything", lambda entries: ["comparison"])
    monkeypatch.chdir(tmp_path)
    flags = ["--portfolio", "bonds.csv", "--auctions", "sales.csv", "--forecast", "outlook.csv", "--gdp", "2000"]
    flags += ["--growth", "5%", "--option", "auctions.start=2024", "--option", "portfolio.where=Holder=Market"]
    assert main(["new", "temp/a", *flags]) == 0
    book = tmp_path / "temp" / "a.xlsm"
    assert saved(book, "in_auction_start", "in_portfolio_where") == {
        "in_auction_start": [[2024]],
        "in_portfolio_where": [["Holder=Market"]],
    }
    assert run(book, capsys) == ""
    (tmp_path / "july.csv").write_text(BONDS.format("2025-07-31", 400))
    named = edited(book, tmp_path / "b.xlsm", portfolio_file="july.csv")
    assert "bonds.csv, and not from july.csv" in run(named, capsys, "-o", "b.xlsx")
    assert "has not been brought in" in text(saved(tmp_path / "b.xlsx", "status_comparison")["status_comparison"])
    assert "not from july.csv" in run(tmp_path / "b.xlsx", capsys)
    change(tmp_path / "sales.csv", ",60", ",90")
    assert main(["upgrade", str(book), "-o", "c"]) == 0
    assert "sales.csv as it was before it changed" in capsys.readouterr().err
    assert "sales.csv as it was before it changed" in run(tmp_path / "c.xlsm", capsys)


def test_given_paths_are_not_called_up_to_date(office, tmp_path):
    rows = "".join(f"{path},{year}-12-31,0.0{path}\n" for path in (3, 4) for year in range(2025, 2031))
    (tmp_path / "paths.csv").write_text(f"path,date,10Y\n{rows}")
    office.type(shocks="given paths", given_paths_file="paths.csv", paths=2, optimise_in_run_all="no")
    assert compare(office) == ("", "done, from files")


@pytest.mark.parametrize("version", [1, 2])
def test_an_older_format_remembers_nothing_so_its_file_is_read_again(version, tmp_path, capsys):
    old = RELEASED / f"format-{version}.xlsx"
    assert "is not what bonds.csv would give" in run(
        edited(old, tmp_path / "a.xlsx", portfolio_file="bonds.csv"), capsys
    )


@pytest.mark.parametrize(("growth", "months", "too_high"), [(0.05, 18, "8%"), (0.5, 3, "11%")])
def test_gdp_and_todays_yields_age_as_later_lists_are_imported(growth, months, too_high, office_path, tmp_path):
    office = Open(office_path, tmp_path)
    office.type(growth=growth, rates=[growth] * 3, rates_today=[growth] * 3, optimise_in_run_all="no")

    def import_list(months):
        day = datetime(2025 + (6 + months) // 12, (6 + months) % 12 + 1, 1)
        (tmp_path / "bonds.csv").write_text(BONDS.format(f"{day:%Y-%m-%d}", 300))
        bring_in(office, "bonds.csv")

    import_list(0)
    assert compare(office)[0] == ""
    import_list(1)
    assert "has moved from 2025-07-01 to 2025-08-01. Bring up to that date GDP" in text(office["out_next_steps"])
    assert compare(office)[0] == ""
    import_list(months)
    said = compare(office)[0]
    assert "GDP has not been changed since the portfolio was that of 2025-07-01" in said
    assert f"about {too_high} too high" in said
    assert "Rate today, on Inputs, has not been changed" in said
    office.type(gdp=2200, rates_today=[growth + 0.01] * 3)
    assert compare(office)[0] == ""
    assert by_label(office["out_indicators"])["Debt (% of GDP)"][0] == pytest.approx(100 * 800 / 2200)


def test_an_as_of_date_that_was_typed_for_the_last_list_is_pointed_out(office, tmp_path):
    office.type(portfolio_as_of=datetime(2025, 6, 30))
    (tmp_path / "bonds.csv").write_text("Maturity,Amount,Coupon (%)\n2029-03-15,700,3\n")
    bring_in(office, "bonds.csv")
    assert "the As-of date above is still 2025-06-30" in text(office["out_next_steps"])


def test_a_new_date_typed_over_an_old_list_is_pointed_out(office):
    office.type(portfolio_as_of=datetime(2026, 3, 31), optimise_in_run_all="no")
    assert "the list below is that of 2025-06-30, so it does not hold the debt of 2026-03-31" in compare(office)[0]


def test_calibrate_says_that_its_files_end_long_before_the_portfolio(office, tmp_path):
    history_file(tmp_path, range(1985, 2015))
    office.type(history_files=["yields é.csv"], history_end=2018, macro_files=["economy.csv"])
    office.type(auction_file="sales.csv", portfolio_as_of=datetime(2026, 2, 28))
    assert office.press("Calibrate") == []
    notes = text(office["out_calibration_notes"])
    for words in ("1Y, 10Y in 2018", "long_rate in 2014", "auctions up to 2024-12-"):
        assert words in notes
