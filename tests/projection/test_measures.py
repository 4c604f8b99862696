"""The list of measures is one that the accounts can compute, and results and sheets follow it."""

import subprocess
import sys

import numpy as np
import pandas as pd
import pytest

import xldebt as xd
from tests.projection.cases import RISKY, SIMPLE, TODAY
from xldebt.measure import OF_DEBT, Measure, Use
from xldebt.projection import measures
from xldebt.projection.accounts.budget import BY_PATH, CHANGE_IN, SERIES
from xldebt_udfs import portfolio as worksheet_functions
from xldebt_workbook.layout import comparison as sheet

MODEL = xd.DebtModel(RISKY, SIMPLE, TODAY)


@pytest.mark.parametrize("name", measures.MEASURES)
def test_each_measure_can_be_computed_wherever_it_is_used(name):
    measure = measures.MEASURES[name]
    assert measure.series in SERIES
    if measure.over:
        assert measure.over in SERIES
        assert measure.statistic == "mean", "a ratio is one of means"
    if measure.statistic == "surprise":
        assert measure.series in CHANGE_IN
    if Use.TABLE in measure.use:
        assert measure.statistic in ("mean", "sd", "surprise", "fan")
    if Use.INDICATOR in measure.use and measure.statistic != "mean":
        assert measure.statistic in ("at risk", "relative at risk")
        assert measure.series in measures.FANS
    if Use.RISK in measure.use:
        assert measure.statistic in ("sd", "surprise", "tail")
        assert measure.series in BY_PATH, "the optimiser has no gradient for any other series"
        assert measure.meaning.format(percentile="95th"), "the Optimise sheet says what its risk is"


def test_today_has_the_stocks_and_no_flows():
    today = MODEL.without_shocks(3).table.iloc[0]
    for name in today.index.intersection(list(measures.COLUMNS)):
        assert np.isnan(today[name]) != measures.COLUMNS[name].stock, name


def test_a_new_ratio_needs_only_its_line_in_the_list(monkeypatch):
    added = Measure("redeemed", "Redeemed", OF_DEBT, Use.TABLE | Use.INDICATOR, "redemptions", over="debt")
    monkeypatch.setitem(measures.COLUMNS, added.name, added)
    monkeypatch.setitem(measures.INDICATORS, added.name, added)
    comparison = MODEL.compare({"Now": [0.5, 0.5]}, 4, 20, long_run_risk=False)
    table = comparison.projections["Now"]
    expected = comparison.issuance["Now"]["need", "redemptions"] / table["debt"]
    pd.testing.assert_series_equal(table["redeemed"], expected, check_names=False, check_index_type=False)
    by_time = comparison.indicators.query("indicator == 'redeemed'").set_index("time")["value"]
    assert by_time[["today", "horizon"]].tolist() == pytest.approx(expected.iloc[[1, -1]].tolist())


def test_sheets_and_worksheet_functions_show_listed_measures():
    assert set(sheet.MAIN_INDICATORS) <= set(sheet.SHOWN_INDICATORS) <= set(measures.INDICATORS)
    assert len(sheet.SHOWN_INDICATORS) <= sheet.INDICATORS.rows, "a longer table needs a new format"
    assert set(worksheet_functions.PROJECTED) <= set(measures.COLUMNS)
    assert list(worksheet_functions.INDICATORS) == list(measures.MTDS) == list(SIMPLE.indicators(1000).index)


def test_the_list_imports_nothing_slow():
    code = "import sys, xldebt.projection.measures; sys.exit('numpy' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code], check=False).returncode == 0
