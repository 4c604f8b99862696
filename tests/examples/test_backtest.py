"""The backtest's page says what its command prints."""

import subprocess
import sys
from datetime import date
from pathlib import Path

import numpy as np
import pytest

import xldebt as xd
from xldebt.examples import backtest, us_sources

PAGE = Path(__file__).parents[2] / "docs" / "methods" / "backtest.md"


def test_the_documented_figures(samples):
    table, page = backtest.backtest(samples), PAGE.read_text(encoding="utf-8")
    for name, row in table.iterrows():
        cells = "".join(" |" if np.isnan(figure) else f" {figure:,.0f} |" for figure in row)
        assert f"| {name} |{cells}\n" in page
    errors = table["interest"].iloc[1] / table["interest"].iloc[0] - 1
    assert errors.round(2).tolist() == [-0.02, -0.03]


def test_small_auctions_are_the_debt_statements_tips_and_floaters(samples):
    known = us_sources.auctions_of_the_year(samples, xd.example("us").portfolio).table.query("kind != 'bill'")
    auctions = backtest.bond_auctions(samples, date(2021, 10, 1), date(2023, 8, 31)).query("date >= '2022-09-01'")
    assert auctions["kind"].tolist() == known["kind"].tolist()
    assert auctions["amount"].sum() == pytest.approx(known["amount"].sum())


def test_the_command_names_a_missing_file(tmp_path):
    done = subprocess.run([sys.executable, "-m", backtest.__name__, tmp_path], capture_output=True, text=True)
    assert done.returncode == 1
    assert "needs the public files" in done.stderr
    assert backtest.ACTUALS in done.stderr
