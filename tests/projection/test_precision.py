"""Matched draws, their standard errors, the surprise in a year's cost, and the digits of the sentences."""

import re
from concurrent.futures import ThreadPoolExecutor
from itertools import pairwise

import numpy as np
import pandas as pd
import pytest

import xldebt as xd
from tests.projection.cases import MIXED, MIXED_DEBT, RISKY, SIMPLE, TODAY
from xldebt.core.state import PathBlock
from xldebt.economy.shocks import ShockModel
from xldebt.numerics import estimates, runner
from xldebt.projection.measures import MEASURES
from xldebt.projection.projection_run import ProjectionRun
from xldebt.projection.setting import Setting

approx = pytest.approx
MODEL = xd.DebtModel(RISKY, SIMPLE, TODAY.replace(economy=xd.MacroModel()))
STRATEGIES = {"Now": [0.5, 0.5], "Longer": [0.1, 0.9]}


def test_each_group_of_draws_has_a_mean_of_zero_and_a_variance_of_one():
    block = PathBlock(3, 0, 0, 128, group=25)
    groups = np.split(block.matched(block.random().standard_normal((3, 128))), block.group_edges[1:-1], axis=1)
    assert [group.shape[1] for group in groups] == [25, 26, 25, 26, 26]
    assert np.array([(group.mean(axis=1), group.var(axis=1)) for group in groups]) == approx(
        np.tile([[0], [1]], (5, 1, 3))
    )


def test_a_group_that_is_only_partly_kept_gives_no_error():
    edges = runner.Room(1000, 0, 1225, matched=True).group_edges(runner.Sampling(3000, 1, 0, ()))
    assert edges.tolist() == list(range(0, 1201, 50))


def over_seeds(model, paths=200):
    """Seeds × figures: two differences, the debt at the horizon, and then their standard errors."""
    rows = []
    for seed in range(40):
        setting = Setting(model._parts, 8)
        sampling = setting.sampling(paths, seed)
        cases = [runner.Case(setting.books(setting.rule(xd.Strategy(shares)))) for shares in STRATEGIES.values()]
        now, longer = (ProjectionRun(setting, None, sampling, summary) for summary in setting.run(cases, sampling))
        gaps = [longer.estimate(MEASURES[name]) - now.estimate(MEASURES[name]) for name in ("cost", "cost_surprise")]
        figures = [*gaps, now.mean_at_horizon("debt_to_gdp")]
        rows.append([[figure.value for figure in figures], [figure.error for figure in figures]])
    return np.array(rows).swapaxes(0, 1)


@pytest.mark.slow
@pytest.mark.parametrize("economy", [None, xd.MacroModel()], ids=["drivers", "macro model"])
def test_matching_cuts_the_spread_over_seeds_and_the_errors_stay_true(economy, monkeypatch):
    model = MODEL.replace(outlook=TODAY.replace(economy=economy))
    values, errors = over_seeds(model)
    spread = values.std(axis=0, ddof=1)
    # A spread over 40 seeds is itself sure only to 11%, and this allows three times that.
    assert np.sqrt((errors**2).mean(axis=0)) / spread == approx([1, 1, 1], abs=0.34)
    monkeypatch.setattr(ShockModel, "is_drawn", False)
    independent = over_seeds(model)[0]
    assert spread[0] < 0.4 * independent[:, 0].std(ddof=1)
    assert (
        np.abs(values.mean(axis=0) - independent.mean(axis=0)) < 3 * independent.std(axis=0) * (2 / 40) ** 0.5
    ).all()


def test_the_workers_change_nothing():
    alone = MODEL.compare(STRATEGIES, 3, 6000, long_run_risk=False)
    with ThreadPoolExecutor(3) as executor:
        shared = MODEL.compare(STRATEGIES, 3, 6000, long_run_risk=False, executor=executor)
    for name in ("summary", "indicators", "sensitivity"):
        pd.testing.assert_frame_equal(getattr(alone, name), getattr(shared, name), rtol=1e-9)


def test_the_surprise_is_what_a_regression_on_the_year_before_leaves():
    projection = xd.DebtModel(MIXED, MIXED_DEBT, TODAY).project(6, 300)
    costs = projection._run.summary.by_path["accrued_cost_to_gdp"]
    left = [costs[0], *(now - np.polyval(np.polyfit(before, now, 1), before) for before, now in pairwise(costs))]
    expected = np.std(left, axis=1, ddof=1)
    assert projection.table["accrued_cost_to_gdp_surprise"].tolist() == approx([np.nan, *expected], nan_ok=True)
    assert projection.risk("cost_surprise", over_years=[2028, 2030]) == approx(expected[[2, 4]].mean())


def test_with_no_shocks_there_is_no_surprise():
    assert not MODEL.without_shocks(4).table["accrued_cost_to_gdp_surprise"].iloc[1:].any()


def test_the_surprises_gradient_is_exact_also_where_the_year_before_does_not_count():
    years, parts = np.random.default_rng(1).normal(size=(4, 30)).cumsum(axis=0), np.array([0.2, 0, 0.5, 0.3])
    weights, step = estimates.weights_over_years("surprise", years, parts, 0.95), 1e-6

    def value(figures):
        return estimates.mean_over_years("surprise", figures, parts, 0.95).value

    nudges = step * np.eye(years.size).reshape(-1, *years.shape)
    assert weights.ravel() == approx(
        [(value(years + nudge) - value(years - nudge)) / (2 * step) for nudge in nudges], abs=1e-8
    )
    assert np.vdot(weights, years) == approx(value(years))


def test_the_optimiser_lowers_the_surprise_that_a_projection_gives():
    frontier = MODEL.frontier(6, 100, points=3, risk="cost_surprise")
    again = [MODEL.project(6, 100, strategy=list(shares)).risk("cost_surprise") for shares in frontier.shares]
    assert frontier.risks == approx(again)
    others = (MODEL.project(6, 100, strategy=[share, 1 - share]).risk("cost_surprise") for share in (0, 0.3, 0.6, 1))
    assert frontier.risks[0] <= min(others) * (1 + 1e-6)


@pytest.mark.slow
def test_another_seed_moves_no_figure_in_a_sentence_by_more_than_its_last_digit():
    stresses = [xd.Stress("Dearer", rates=0.02)]
    texts = [
        repr(MODEL.compare(STRATEGIES, 8, 400, seed=seed, stresses=stresses, long_run_risk=False).findings())
        for seed in range(6)
    ]
    number = re.compile(r"-?\d+(?:\.\d+)?")
    assert len({number.sub("#", text) for text in texts}) == 1

    def last_place(figure):
        if "." in figure:
            return 10.0 ** -len(figure.partition(".")[2])
        return 5 if figure.endswith("5") else 10.0 ** (len(figure) - len(figure.rstrip("0") or "0"))

    for figures in zip(*map(number.findall, texts), strict=True):
        assert np.std(np.array(figures, float)) <= max(map(last_place, figures)), figures
