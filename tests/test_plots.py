"""Each result's chart holds that result's own figures."""

import sys

import matplotlib
import numpy as np
import pytest
from matplotlib import pyplot

import xldebt as xd
from tests.projection.cases import RISKY, SIMPLE, TODAY

matplotlib.use("Agg")
approx = pytest.approx


@pytest.fixture(autouse=True)
def drawn_and_closed():
    yield
    for number in pyplot.get_fignums():
        pyplot.figure(number).canvas.draw()
    pyplot.close("all")


def heights(axes):
    return np.sum([[bar.get_height() for bar in bars] for bars in axes.containers], axis=0)


def test_the_papers_results():
    steady, simulation = xd.steady_state(xd.baseline()), xd.simulate(xd.baseline(), 50, 20)
    assert heights(steady.plot()[0]) == approx(100 * steady.ladder)
    debt, _ = simulation.plot()
    assert debt.lines[0].get_ydata() == approx(simulation.table["debt_mean"].to_numpy())
    assert debt.collections[0].get_paths()[0].vertices[:, 1].max() == simulation.table["debt_p85"].max()
    frontier = xd.frontier(xd.baseline(), 5, objective="wac")
    curve, mixes = frontier.plot()
    assert curve.lines[0].get_xydata() == approx(100 * np.column_stack([frontier.risks, frontier.costs]))
    assert mixes.get_ylim() == (0, 100)


def test_a_portfolio_and_its_projection():
    assert heights(SIMPLE.plot()[0]) == approx(SIMPLE.redemptions().sum(axis=1).to_numpy())
    projection = xd.project(RISKY, SIMPLE, TODAY, 6, 50)
    debt, _, _, stock = projection.plot()
    assert debt.lines[0].get_ydata() == approx(100 * projection.table["debt_to_gdp"].to_numpy())
    assert heights(stock) == approx(100 * projection.table["debt_to_gdp"].to_numpy()[1:])


def test_a_comparison_keeps_its_names_as_text():
    strategies = {"_now": [0.5, 0.5], r"$\long$ bonds": [0.1, 0.9]}
    comparison = xd.compare(RISKY, SIMPLE, TODAY, strategies, 5, 50, long_run_risk=False)
    points, _, cost, _ = comparison.plot()
    assert len(points.get_legend().get_texts()) == 2
    assert cost.lines[1].get_ydata().mean() == approx(100 * comparison.summary["cost_difference"].iloc[1])


def test_a_strategy_frontier():
    frontier = xd.strategy_frontier(RISKY, SIMPLE, TODAY, 5, 50, points=3)
    assert frontier.plot()[0].lines[0].get_ydata() == approx(100 * frontier.costs)


def test_without_matplotlib_the_message_says_how_to_get_it(monkeypatch):
    monkeypatch.setitem(sys.modules, "matplotlib", None)
    with pytest.raises(xd.XldebtError, match=r"\.\[plot\]"):
        SIMPLE.plot()
