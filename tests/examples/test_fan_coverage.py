"""The fans hold US yields as often as they should, and the page on the economy says what the command prints."""

import subprocess
import sys
from pathlib import Path

import pandas as pd
import pytest

from xldebt.examples import fan_coverage
from xldebt.examples.fan_coverage import ALL_YIELDS, DEBT, DEFICIT, YIELDS

PAGE = Path(__file__).parents[2] / "docs" / "methods" / "economy.md"


@pytest.fixture(scope="module")
def cases(samples):
    return fan_coverage.cases(samples)


@pytest.mark.slow
@pytest.mark.parametrize("model", ["Fitted", "Assumed"])
def test_the_bands_hold_yields_and_score_better_than_with_no_shock_to_the_level(cases, model):
    table = fan_coverage.scores(cases)
    held = table[model, "held"]
    assert held[ALL_YIELDS] >= 85
    assert held[held.index.str.startswith(tuple(YIELDS.values()))].min() >= 70
    assert table.loc[ALL_YIELDS, (model, "score")] < table.loc[ALL_YIELDS, (f"{model}, no level", "score")]


@pytest.mark.slow
def test_the_documented_figures(cases):
    page = PAGE.read_text(encoding="utf-8")
    for name, row in fan_coverage.shown(fan_coverage.scores(cases)).iterrows():
        assert f"| {name} | {' | '.join(row)} |\n" in page


@pytest.mark.slow
def test_outcomes_are_those_of_the_fiscal_year_that_the_band_is_for(cases, samples):
    outcomes = cases.query("model == 'Fitted' and start == 2006 and `years on` == 3").set_index("series")["outcome"]
    months = pd.read_csv(samples / "us_h15_monthly.csv", index_col=0).loc["2008-10-01":"2009-09-01", "GS10"]
    assert outcomes[YIELDS["10Y"]] == pytest.approx(months.mean() / 100)
    budget = pd.read_csv(samples / "us_cbo_budget_actuals.csv", index_col=0).loc[2009]
    amounts = [-budget["balance"] - budget["net_interest"], budget["debt"]]
    assert (budget["gdp"] * outcomes[[DEFICIT, DEBT]]).tolist() == pytest.approx(amounts)


def test_a_score_is_the_width_and_twenty_times_any_miss():
    bands = {"model": "A", "series": YIELDS["3M"], "years on": 1, "low": 0.01, "high": 0.03}
    table = fan_coverage.scores(pd.DataFrame(bands | {"outcome": [0.02, 0.03, 0.035, 0.0]}))
    assert table.loc[ALL_YIELDS, "A"].tolist() == pytest.approx([50, 2 + (10 + 20) / 4])


def test_the_command_names_a_missing_file(tmp_path):
    done = subprocess.run([sys.executable, "-m", fan_coverage.__name__, tmp_path], capture_output=True, text=True)
    assert done.returncode == 1
    assert "needs the public files" in done.stderr
    assert tmp_path.name in done.stderr
