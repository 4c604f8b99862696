"""What goes wrong around a run: Excel out of reach, impossible dates, two runs at once, pipes and wildcards."""

import os
import re
import subprocess
import sys
from datetime import datetime
from pathlib import Path

import openpyxl
import pytest
import xlwings as xw
from tqdm import tqdm

import xldebt as xd
from tests.support import libreoffice
from tests.support.fake_excel import DateFormatted
from tests.support.workbooks import edited, table
from xldebt_workbook import actions
from xldebt_workbook.cli import main, terminal
from xldebt_workbook.files import output
from xldebt_workbook.live import platforms
from xldebt_workbook.live.open_workbook import LiveBook
from xldebt_workbook.reading.cells import read_names

HEADER = ["Maturity", "Amount", "Coupon (%)"]
BONDS = [HEADER, [datetime(2030, 1, 15), 100, 3]]


def raising(error):
    def fail(*arguments, **options):
        raise error

    return fail


@pytest.mark.parametrize(
    ("error", "said"),
    [
        (OSError("The RPC server is unavailable"), "RPC server is unavailable.*xldebt doctor"),
        (AttributeError("module 'win32com.gen_py.0002' has no attribute 'CLSIDToClassMap'"), "delete the folder"),
    ],
)
def test_a_button_that_cannot_reach_excel_leaves_words_for_its_macro(monkeypatch, error, said):
    monkeypatch.setattr(xw.Book, "caller", raising(error))
    with pytest.raises(SystemExit, match=re.compile(said, re.DOTALL)):
        exec(actions.SIMULATE.command, {})


def test_a_message_that_excel_will_not_show_is_left_for_the_macro(book):
    book.type(growth=8)
    book.app.alert = raising(OSError("Invalid window handle"))
    with pytest.raises(SystemExit, match="not as 8"):
        book.press("Simulate")


def test_a_broken_installation_is_one_message(book, monkeypatch):
    monkeypatch.setitem(sys.modules, "xldebt_workbook.live.clicks", None)
    assert "xldebt doctor" in book.press("Simulate")[0]


def test_a_command_gives_a_traceback_only_when_asked(monkeypatch, capsys):
    monkeypatch.setattr("xldebt_workbook.live.running.cancel", raising(ZeroDivisionError("oops")))
    monkeypatch.delenv("XLDEBT_TRACEBACK", raising=False)
    assert main(["cancel"]) == 1
    assert "ZeroDivisionError: oops" in capsys.readouterr().err
    monkeypatch.setenv("XLDEBT_TRACEBACK", "1")
    with pytest.raises(ZeroDivisionError):
        main(["cancel"])


@pytest.mark.parametrize("mac", [False, True])
def test_an_impossible_date_in_an_open_workbook_is_its_number_and_spoils_no_other_cell(book, monkeypatch, mac):
    book.app.is_mac = mac
    monkeypatch.setattr(platforms, "ON_MAC", mac)
    rows = [*BONDS, [DateFormatted(20350301), 5e6, "#N/A"], [datetime(2040, 2, 1), None, 4]]
    book.type(portfolio=rows)
    assert read_names(LiveBook(xw.Book(impl=book.book)), ["in_portfolio"])["in_portfolio"].rows == rows
    book.type(portfolio=BONDS, portfolio_as_of=DateFormatted(20230831))
    assert book.press("Import") == []
    assert "2023" in str(book["out_import_report"])
    book.type(portfolio_as_of=DateFormatted(20231345))
    assert book.place("in_portfolio_as_of").cell() in book.press("Import")[0]


def test_a_cell_that_excel_cannot_hand_over_at_all_is_named(book):
    book.type(portfolio_as_of=DateFormatted(2958000))  # within the dates from 1900, but beyond those from 1904
    assert book.place("in_portfolio_as_of").cell() in book.press("Import")[0]


def test_an_impossible_date_in_a_saved_workbook_is_its_number_or_is_refused_by_cell(template_path, tmp_path, capsys):
    typed = {"portfolio": BONDS, "gdp": 200, "deficit": 0.01, "deficit_vol": 0.01, "paths": 20}
    path = edited(template_path, tmp_path / "a.xlsm", portfolio_as_of=20230831, **typed)
    assert table(path, "in_portfolio_as_of") == [[20230831]]
    assert main(["run", str(path), "--json", "--only", "comparison"]) == 0
    path = edited(template_path, tmp_path / "b.xlsm", portfolio_as_of=20231345, **typed)
    assert main(["run", str(path), "--json", "--only", "comparison"]) == 1
    assert re.search(r"20231345.*cell [A-Z]\d+|cell [A-Z]\d+.*20231345", capsys.readouterr().err)


@pytest.mark.parametrize("suffix", ["xlsx", "xls"])
def test_an_impossible_date_in_a_list_of_bonds_is_its_number(tmp_path, suffix):
    book = openpyxl.Workbook()
    for row in (HEADER, [20300115, 100, 3], [20350301, 100, 4]):
        book.active.append(row)
        book.active.cell(book.active.max_row, 1).number_format = "yyyy-mm-dd"
    book.save(path := tmp_path / "bonds.xlsx")
    if suffix == "xls":
        path = libreoffice.convert(path, tmp_path, suffix)
    plain = [HEADER, ["2030-01-15", 100, 3], ["2035-03-01", 100, 4]]
    read, expected = (xd.read_portfolio(source, as_of="2025-01-01") for source in (path, plain))
    assert read.table["maturity"].tolist() == expected.table["maturity"].tolist()


def test_two_runs_at_once_each_get_a_file(template_path, tmp_path, monkeypatch):
    monkeypatch.setenv("TMPDIR", str(tmp_path / "temp"))
    path = edited(template_path, tmp_path / "model.xlsm", paths=20)
    first = output.unused(tmp_path / "model results.xlsx")  # this run has chosen its name, and is computing
    subprocess.run([sys.executable, "-m", "xldebt_workbook", "run", path], check=True, capture_output=True)
    output.write(first, b"first")
    assert sorted(each.name for each in tmp_path.glob("*.xlsx")) == ["model results (2).xlsx", "model results.xlsx"]


@pytest.mark.parametrize("links", [True, False])
def test_a_file_that_appears_during_the_write_is_not_replaced(tmp_path, monkeypatch, links):
    path = tmp_path / "home" / "results.xlsx"
    if not links:
        monkeypatch.setattr(os, "link", raising(OSError("not supported")))
    output.write(path, b"mine")
    path.unlink()
    monkeypatch.setattr(os, "fsync", lambda descriptor: path.write_bytes(b"theirs"))
    with pytest.raises(xd.XldebtError, match="already exists"):
        output.write(path, b"mine")
    assert [each.read_bytes() for each in path.parent.iterdir()] == [b"theirs"]


@pytest.mark.parametrize("is_terminal", [True, False])
def test_the_progress_bar_goes_only_to_a_terminal(monkeypatch, capsys, is_terminal):
    monkeypatch.setattr(sys.stderr, "isatty", lambda: is_terminal)
    monkeypatch.setattr(terminal, "tqdm", lambda **options: tqdm(**options | {"delay": 0, "mininterval": 0}))
    with terminal.work() as runner:
        runner.progress(0.5)
    assert ("50%" in capsys.readouterr().err) == is_terminal


@pytest.mark.skipif(sys.platform == "win32", reason="Windows reports a closed pipe as another error")
def test_a_closed_pipe_gives_no_message(tmp_path):
    reader, writer = os.pipe()
    os.close(reader)
    command = [sys.executable, "-m", "xldebt_workbook", "template", "portfolio", tmp_path / "a.csv"]
    done = subprocess.run(command, stdout=writer, stderr=subprocess.PIPE)
    os.close(writer)
    assert done.stderr == b""
    assert (tmp_path / "a.csv").exists()


def test_wildcards_are_expanded_where_the_shell_has_not(tmp_path, monkeypatch, capsys):
    folder = tmp_path / "home" / "data [2025]"
    folder.mkdir()
    for tenor in (1, 10):
        years = (f"{1990 + n}-12-31,{tenor / 5 + (n * n * tenor + n) % 7 / 3:.2f}" for n in range(35))
        (folder / f"yield {tenor}.csv").write_text("\n".join([f"Date,{tenor}Y (%)", *years]))
    (folder / "~$yield 1.csv").write_text("Excel's owner file")

    def run(*words):
        return main([*words, "--json"]), *capsys.readouterr()

    spelt_out = run("calibrate", *map(str, sorted(folder.glob("yield*"))))
    assert spelt_out[0] == 0
    assert run("calibrate", str(Path("~", folder.name, "*.csv"))) == spelt_out
    assert "matches 2 files" in run("portfolio", str(folder / "*.csv"))[2]
    assert "No file matches" in run("run", str(folder / "*.xlsm"))[2]


def test_the_docs_commands_suit_windows_powershell_5():
    """It has no && or ||, and takes no backslash at the end of a line."""
    root = Path(__file__).parents[3]
    lines = [
        line
        for page in (*root.glob("*.md"), *root.glob("docs/**/*.md"))
        for line in page.read_text("utf-8").splitlines()
    ]
    commands = [line for line in lines if re.match(r"\s*(python|xldebt|pip) ", line)]
    assert commands
    assert [line for line in commands if re.search(r"&&|\|\||\\$", line)] == []
