"""`xldebt new`, `run` and `upgrade`, and the files that they write."""

import json
import os
import re
import subprocess
import sys
import zipfile
from datetime import datetime

import openpyxl
import pandas as pd
import pytest

import xldebt as xd
from tests.support import file_checks, libreoffice
from tests.support.workbooks import edited, saved, table
from tests.udfs import windows
from xldebt_workbook.cli import main
from xldebt_workbook.files import output
from xldebt_workbook.layout import sheets as layout
from xldebt_workbook.layout.sheets import FIELDS
from xldebt_workbook.reading.cells import alike, parse_reference


@pytest.fixture
def xldebt(capsys, tmp_path, monkeypatch):
    """Runs a command in an empty folder. Returns what it printed: its output if it works, else its error."""
    (tmp_path / "work é").mkdir()
    monkeypatch.chdir(tmp_path / "work é")

    def run(*arguments, status=0):
        code = main([str(argument) for argument in arguments])
        printed = capsys.readouterr()
        assert code == status, printed.err
        return printed.err if status else json.loads(printed.out) if "--json" in arguments else printed.out

    return run


def same_numbers(a, b):
    return alike(
        *([[x] for x in pd.json_normalize(summary).iloc[0] if not isinstance(x, list)] for summary in (a, b)), 1e-9
    )


def test_new_never_overwrites_unasked(xldebt):
    assert "Wrote xldebt.xlsm" in xldebt("new")
    assert "already exists" in xldebt("new", status=1)
    assert "ends in .xlsm" in xldebt("new", "book.xlsx", status=1)
    assert "does not exist" in xldebt("new", "nowhere/book", status=1)
    assert os.listdir() == ["xldebt.xlsm"]


def test_the_workbook_opens_filled_with_the_baseline(template_path):
    cells = saved(template_path, "metric_eq", "status_verdict", "out_years", "out_frontier")
    assert cells["metric_eq"] == [[pytest.approx(26.7870842525)]]
    assert cells["status_verdict"][0][0].startswith("Sustainable")
    assert (len(cells["out_years"]), len(cells["out_frontier"])) == (101, 26)
    drawn = [name for name in file_checks.parts_of(template_path) if re.fullmatch(r"xl/charts/chart\d+.xml", name)]
    assert len(drawn) == len(layout.CHARTS)


def test_run_on_an_edited_copy_and_again_on_its_results(xldebt, template_path, tmp_path):
    book = edited(
        template_path,
        tmp_path / "copy.xlsm",
        shares=[0.2, "30%", 0.5],
        growth="7 %",
        title="+cmd|' /C calc'!A0",
    )
    before = book.read_bytes()
    summary = xldebt("run", book, "--json", "--paths", 300, "--periods", 40, "--seed", 0, "-o", "out.xlsx")
    scenario = xd.baseline().replace(shares=[0.2, 0.3, 0.5], growth=0.07)
    simulation = xd.simulate(scenario, 300, 40, seed=0)
    assert summary["metrics"] == pytest.approx(xd.steady_state(scenario).to_dict())
    for key in ("mean_q", "se_q", "mean_i", "se_i"):
        assert summary["simulation"][key] == pytest.approx(getattr(simulation, key))
    assert book.read_bytes() == before

    sheets = pd.read_excel("out.xlsx", sheet_name=None)
    assert sheets["Years"]["Q mean"].tolist() == pytest.approx(simulation.table["debt_mean"].tolist()[1:])
    assert sheets["Dashboard"].columns[0] == "+cmd|' /C calc'!A0"
    assert pytest.approx(summary["metrics"]["eq"]) in [
        x for x in sheets["Dashboard"].iloc[:, 2] if isinstance(x, float)
    ]
    assert "Functions" not in sheets
    _, state, time, version, _, seed, paths, periods = table(tmp_path / "work é" / "out.xlsx", "out_record_simulation")[
        0
    ]
    assert (state, version, seed, paths, periods) == ("done", xd.__version__, 0, 300, 40)
    assert abs(datetime.strptime(time, "%d %b %Y, %H:%M") - datetime.now()).total_seconds() < 3600
    file_checks.audit("out.xlsx")

    assert xldebt("run", "out.xlsx", "--json") == summary
    assert os.listdir() == ["out.xlsx"]


def test_negative_amounts_are_shown_with_their_sign(xldebt, template_path, tmp_path):
    xldebt(
        "run", edited(template_path, tmp_path / "a.xlsm", deficit=-200), "-o", "surplus.xlsx", "--only", "simulation"
    )
    shown = libreoffice.convert("surplus.xlsx", tmp_path, "html").read_text(encoding="utf-8")
    assert ">-212.7927<" in shown


def test_only_one_analysis(xldebt, template_path):
    assert "frontier" not in xldebt("run", template_path, "--json", "--only", "simulation")
    assert "simulation" not in xldebt("run", template_path, "--json", "--only", "frontier", "-o", "f")
    book = openpyxl.load_workbook("f.xlsx", read_only=True)
    assert [book[name].sheet_state for name in ("Simulation", "Frontier", "Portfolio")] == [
        "hidden",
        "visible",
        "hidden",
    ]
    file_checks.audit("f.xlsx")


def test_no_level_is_null_in_json(xldebt, template_path, tmp_path):
    summary = xldebt("run", edited(template_path, tmp_path / "slow.xlsm", growth=0.03), "--json", "--paths", 20)
    assert summary["metrics"]["phi"] > 1
    assert (summary["metrics"]["eq"], summary["exact"]["eq"]) == (None, None)


def test_run_replaces_only_its_own_earlier_output(xldebt, template_path, tmp_path):
    book = edited(template_path, tmp_path / "a.xlsx", paths=20)
    assert "never changed" in xldebt("run", book, "-o", book, "--force", status=1)
    said = xldebt("run", book, "--only", "simulation")
    assert "a results.xlsx" in said
    assert "needs about 133 years" in said
    assert "already exists" in xldebt("run", template_path, "-o", book, status=1)
    (tmp_path / "~$a results.xlsx").touch()
    assert "is open in Excel" in xldebt("run", book, "-o", tmp_path / "a results.xlsx", status=1)


def test_a_locked_file_is_left_as_it_was(tmp_path, monkeypatch):
    def locked(*paths):
        raise PermissionError(13, "The process cannot access the file")

    (tmp_path / "temp" / "out.xlsx").write_bytes(b"old")
    monkeypatch.setattr(os, "replace", locked)
    with pytest.raises(xd.XldebtError, match="open in Excel"):
        output.write(tmp_path / "temp" / "out.xlsx", b"new", overwrite=True)
    assert [path.read_bytes() for path in (tmp_path / "temp").iterdir()] == [b"old"]


@pytest.mark.parametrize(
    "typed",
    [{"growth": 0.01, "start": "steady state"}, {"rates": [0.02, 0.04, 0.5]}],
    ids=["no steady state", "a doubtful rate"],
)
def test_the_json_has_each_warning_with_its_code(xldebt, template_path, tmp_path, typed):
    book = edited(template_path, tmp_path / "doubtful.xlsm", paths=20, **typed)
    summary = xldebt("run", book, "--json", "--only", "simulation")
    assert [entry["text"] for entry in summary["coded_warnings"]] == summary["warnings"] != []
    assert {entry["severity"] for entry in summary["coded_warnings"]} == {"warning"}
    assert [entry["text"] for entry in summary["coded_warnings"] if entry["code"] == "explanation"] == []


@pytest.mark.parametrize(
    ("typed", "flags", "said"),
    [
        ({"rates": [0.02, 4, 0.05]}, (), "On sheet Inputs, cell C"),
        ({"max_shares": ["=1-0.5"]}, (), "has no saved value"),
        ({}, ("--paths", "1e9"), "--paths: 1,000,000,000 is outside the limits"),
        ({}, ("--periods", "0"), "--periods: 0 is outside"),
        ({"periods_per_year": "quarterly"}, ("--periods", "10"), "not a whole number of years"),
        ({"paths": 1_000_000}, ("--periods", "2000"), "500,000,000"),
    ],
)
def test_bad_input_writes_nothing(xldebt, template_path, tmp_path, typed, flags, said):
    assert said in xldebt(
        "run", edited(template_path, tmp_path / "bad.xlsm", **typed), "-o", "out.xlsx", *flags, status=1
    )
    assert os.listdir() == []


def test_files_that_are_no_model(xldebt, tmp_path):
    (tmp_path / "text.xlsx").write_text("a,b")
    openpyxl.Workbook().save(tmp_path / "other.xlsx")
    with (
        zipfile.ZipFile(tmp_path / "bomb.xlsx", "w", zipfile.ZIP_DEFLATED, compresslevel=1) as package,
        package.open("a", "w") as part,
    ):
        for _ in range(251):
            part.write(bytes(1_000_000))
    for name, said in {
        "none": "cannot be opened",
        "text": "cannot be read",
        "other": "not an xldebt model",
        "bomb": "MB; the limit is 250 MB",
    }.items():
        assert said in xldebt("run", tmp_path / f"{name}.xlsx", status=1)


def test_a_workbook_that_another_program_has_saved(xldebt, template_path, tmp_path):
    copy = libreoffice.recalculate(edited(template_path, tmp_path / "temp" / "f.xlsx", growth="=0.04*2"), tmp_path)
    assert xldebt("run", copy, "--json") == xldebt("run", template_path, "--json")
    lost = xldebt("upgrade", copy, "-o", "new.xlsm").partition("Not carried over:")[2]
    assert lost.strip() == "The formula =0.04*2 on sheet Inputs, cell C5: its value was carried."


def test_the_us_example_is_whole_in_its_results_file(xldebt, us_path):
    summary = xldebt("run", us_path, "--json", "-o", "us.xlsx")
    assert {row["time"] for row in summary["comparison"]["indicators"]} == {"today", "horizon", "long run"}
    assert "floating, indexed or foreign" in summary["exact"]["reasons"]["eq"]
    sheets = pd.read_excel("us.xlsx", sheet_name=["Projection", "Sources"])
    assert sheets["Projection"].loc[0, "Debt"] == pytest.approx(25_472_006.703)
    assert "Assumed" in sheets["Sources"].to_string()
    assert same_numbers(xldebt("run", "us.xlsx", "--json", "--only", "simulation")["simulation"], summary["simulation"])
    file_checks.audit("us.xlsx")


def test_foreign_debt_gets_the_flag_for_exchange_rates_in_each_commands_words(xldebt, tmp_path, capsys):
    (path := tmp_path / "bonds.csv").write_text("Maturity,Amount,Currency\n2028-01-15,300,KES\n2040-01-15,5,USD\n")
    assert "with --exchange-rate:" in xldebt("portfolio", path, "--as-of=2025-12-31", "--currency=KES", status=1)
    start = ("new", "--portfolio", path, "--growth=4%", "--gdp=900", "--option=portfolio.as_of=2025-12-31")
    assert "with --option portfolio.exchange_rates:" in xldebt(*start, "--option=portfolio.currency=KES", status=1)
    with pytest.raises(SystemExit):
        xldebt(*start, "--exchange-rate", "USD=129")
    assert "--option portfolio.exchange_rates=USD=" in capsys.readouterr().err


def test_new_from_files_names_the_option_that_it_needs(xldebt, tmp_path):
    (tmp_path / "bonds.csv").write_text("Maturity,Amount,Coupon (%)\n2028-01-15,300,2\n2040-01-15,500,4\n")
    start = ("new", "--portfolio", tmp_path / "bonds.csv", "--growth", "4%")
    assert "--gdp" in xldebt(*start, status=1)
    assert "--option portfolio.as_of=" in xldebt(*start, "--gdp", 1000, status=1)
    assert "not one of" in xldebt(*start, "--gdp", 1000, "--option", "portfolio.when=1", status=1)
    said = xldebt(*start, "--gdp", 1000, "--option", "portfolio.as_of=2025-12-31")
    assert "2 securities" in said
    assert "Nominal yields: 3.25% a year (Assumed" in said
    said = xldebt("run", "xldebt.xlsm", "--only", "comparison", "--paths", 20)
    assert re.match(r"Current mix: cost \d\.\d\d% of GDP a year, risk", said)
    today = xldebt("run", "xldebt.xlsm", "--json", "--only", "comparison", "--paths", 20)["comparison"]["indicators"][0]
    assert (today["indicator"], today["value"]) == ("debt_to_gdp", 0.8)


def test_new_gives_a_warning_on_the_portfolio_once_and_keeps_it_in_the_report(tmp_path, capsys):
    (path := tmp_path / "bonds.csv").write_text("Maturity,Amount\n2028-01-15,300\n2040-01-15,500\n")
    no_coupon = "No coupon was found"
    flags = ["--portfolio", str(path), "--growth=4%", "--gdp=1000", "--option=portfolio.as_of=2025-12-31"]
    assert main(["new", str(book := tmp_path / "new.xlsm"), *flags]) == 0
    printed = capsys.readouterr()
    assert no_coupon in printed.err
    assert no_coupon not in printed.out
    assert "2 securities" in printed.out
    assert no_coupon in str(saved(book, "out_import_report"))


def test_upgrade_carries_every_input_and_lists_the_rest(xldebt, us_path, tmp_path):
    book = openpyxl.load_workbook(us_path)
    book.create_sheet("Mine")["A1"] = 1
    book["Inputs"]["L3"] = "my note"
    place = parse_reference(book.defined_names.pop("in_points").attr_text)
    book[place.sheet].cell(place.top, place.left).value = None  # a value beside its label would be carried
    place = parse_reference(book.defined_names["in_growth"].attr_text)
    book[place.sheet].cell(place.top, place.left).value = 8
    book.save(old := tmp_path / "old.xlsx")
    before = old.read_bytes()
    said = xldebt("upgrade", old)
    for words in (
        "own sheets: Mine",
        "sheet Inputs: L3.",
        "(in_points)",
        "no results yet",
        "not as 8 or 1.08",
    ):
        assert words in said
    names = [field.name for key, field in FIELDS.items() if key != "points"]
    assert saved(tmp_path / "old upgraded.xlsm", *names) == saved(old, *names)
    assert old.read_bytes() == before


def test_upgrade_of_a_plain_workbook_loses_nothing_and_a_newer_one_is_refused(xldebt, template_path, tmp_path):
    assert "Every input was carried over" in xldebt("upgrade", template_path, "-o", "same.xlsm")
    book = openpyxl.load_workbook(template_path)
    place = parse_reference(book.defined_names["xldebt_format"].attr_text)
    book[place.sheet].cell(place.top, place.left).value = 99
    book.save(tmp_path / "future.xlsx")
    for command in ("upgrade", "run"):
        assert "future.xlsx has format 99" in xldebt(command, tmp_path / "future.xlsx", status=1)


def test_a_console_without_greek_letters(template_path, tmp_path):
    book = edited(template_path, tmp_path / "ünï code.xlsm", growth=0.01, start="steady state", paths=20)
    command = [sys.executable, "-m", "xldebt_workbook", "run", book]
    done = subprocess.run(command, capture_output=True, env=os.environ | {"PYTHONIOENCODING": "ascii"})
    assert done.returncode == 0, done.stderr
    assert b"? is not below 1" in done.stderr


@pytest.mark.skipif(windows.UNDER_WINE, reason="a Dask cluster never starts under Wine")
def test_a_dask_cluster_gives_the_numbers_of_one_thread(xldebt, template_path):
    from concurrent.futures import ThreadPoolExecutor

    from distributed import LocalCluster

    flags = ("run", template_path, "--json", "--only", "simulation", "--paths", 22_000, "--periods", 20)
    with LocalCluster(n_workers=2, threads_per_worker=1, host="127.0.0.1", dashboard_address="127.0.0.1:0") as cluster:
        on_cluster = xldebt(*flags, "--scheduler", cluster.scheduler_address)["simulation"]
        assert cluster.scheduler.n_tasks == 3
    with ThreadPoolExecutor(1) as one:
        alone = xd.simulate(xd.baseline(), 22_000, 20, seed=1, executor=one)
    assert (on_cluster["mean_q"], on_cluster["se_i"]) == (alone.mean_q, alone.se_i)
