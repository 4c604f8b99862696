"""The tutorial's commands run, and its steps give what it says."""

import re
import shlex
import shutil
import tempfile
from pathlib import Path

import pytest
import xlwings as xw

from tests.support.workbooks import Open
from xldebt_workbook.cli import main

GUIDE = Path(__file__).parents[2] / "docs" / "guide"
PAGE = (GUIDE / "tutorial.md").read_text(encoding="utf-8")


def shares_after(words):
    line = next(line for line in PAGE.splitlines() if words in line)
    return [float(figure) / 100 for figure in re.findall(r"`([\d.]+)%`", line)]


@pytest.mark.slow
def test_the_tutorial(tmp_path, monkeypatch, capsys):
    shutil.copytree(GUIDE / "tutorial", tmp_path / "docs" / "guide" / "tutorial")
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path))
    monkeypatch.setattr(xw.Book, "_mock_caller", None, raising=False)
    for variable in ("HOME", "USERPROFILE", "APPDATA"):
        monkeypatch.setenv(variable, str(tmp_path))
    for command in re.findall(r"^    xldebt ((?:portfolio|new|template) .*)", PAGE, re.M):
        assert main(shlex.split(command)) == 0
    printed = capsys.readouterr().out
    quoted = re.findall(r"^    ([A-Z].*)", PAGE, re.M)
    assert quoted
    assert all(line in printed for line in quoted)

    book = Open(tmp_path / "mine.xlsm", tmp_path)
    added = ["More ten-year", *shares_after("More ten-year")]
    strategies = [[*row, cell] for row, cell in zip(book["in_strategies"], added, strict=True)]
    book.type(deficit=0.005, rates_today=shares_after("Rate today"), strategies=strategies)
    assert book.press("Compare") == []
    savings, risks = (" ".join(row[0].strip() for row in book[f"out_summary_{part}"]) for part in ("savings", "risks"))
    assert re.search(r"Shorter saves [^•]* higher", savings)
    assert re.search(r"Longer costs [^•]* lower", savings)
    assert "More ten-year" in savings
    assert [row[1] for row in book["out_economy_premia"][1:]] == pytest.approx(shares_after("Rate today"))
    assert "your own" not in str(book["out_dashboard_outlook"])
    assert "taken as 0.50% a year" in risks
