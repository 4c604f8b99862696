"""Too much work or memory is refused before any is spent, and work that has begun can be stopped."""

import gc
import os
import re
import threading
import tracemalloc
import weakref
from concurrent.futures import Executor

import numpy as np
import pandas as pd
import pytest

import xldebt as xd
from tests.projection.cases import CALM, RISKY, SIMPLE, TODAY
from tests.support.shapes import model
from xldebt.core.state import PathBlock
from xldebt.long_run.simulation.accounts import Accounts
from xldebt.numerics import stopping, workers
from xldebt.numerics.effort import Effort, require_bounded
from xldebt.projection.accounts.borrowing import Borrowing
from xldebt.projection.optimiser import strategy_frontier
from xldebt.projection.optimiser.simulated_mixes import Question

EXAMPLE = xd.example("us")
US = (EXAMPLE.scenario, EXAMPLE.portfolio, EXAMPLE.outlook)
EIGHT = {f"Mix {number}": EXAMPLE.scenario.shares for number in range(8)}
TWENTY = [xd.Stress(f"Stress {number}", rates=0.001 * (number + 1)) for number in range(20)]
LOANS = model(40, per_year=12, longest=60, loans=True)
LONG_RINGS = model(44, 10, per_year=12, longest=200, floaters=True)[0]


class Started(Exception):
    """The run was accepted."""


class Stopping(Executor):
    def submit(self, *_):
        raise Started


def stop(done):
    """An analysis reports 0 once it has accepted its arguments, and before it does any work."""
    assert done == 0
    raise Started


@pytest.mark.parametrize(
    ("call", "paths", "limit"),
    [
        (lambda n: xd.compare(*US, EIGHT, 20, n, stresses=TWENTY, executor=Stopping()), 5_000_000, "hours"),
        (lambda n: xd.project(*LOANS, 40, n, executor=Stopping()), 1_000_000, "hours"),
        (lambda n: xd.project(RISKY, SIMPLE, TODAY, 2400, n, executor=Stopping()), 200_000, "4 GB"),
        (lambda n: xd.simulate(LOANS[0], n, 1200, executor=Stopping()), 400_000, "hours"),
        (lambda n: xd.simulate(LONG_RINGS, n, 12, executor=Stopping()), 20_000, "4 GB"),
        (lambda n: xd.paper_experiments(LONG_RINGS, n, 12, executor=Stopping()), 5000, "4 GB"),
        (lambda n: xd.check_economy(RISKY, SIMPLE, TODAY, 2400, n, progress=stop), 20_000, "4 GB"),
        (lambda n: xd.strategy_frontier(*US, 40, n, progress=stop), 20_000, "1 GB"),
        (lambda n: xd.strategy_frontier(*LOANS, 20, n, points=200, progress=stop), 500, "hours"),
    ],
)
def test_too_much_is_refused_before_any_work_and_the_number_offered_is_accepted(call, paths, limit):
    with pytest.raises(xd.InputError, match=rf"paths: this run would .*{limit}.*, or fewer \w+") as refusal:
        call(paths)
    most = int(re.search(r"at most ([\d,]+) paths", refusal.value.cause)[1].replace(",", ""))
    assert most < paths
    with pytest.raises(Started):
        call(most)


@pytest.mark.parametrize(
    "call",
    [
        lambda: xd.simulate(xd.baseline(), 5_000_000, 100, percentiles=[1, 99], executor=Stopping()),
        lambda: xd.simulate(US[0], 200_000, 2400, start="steady", executor=Stopping()),
        lambda: xd.paper_experiments(US[0], 1_000_000, executor=Stopping()),
        lambda: xd.project(*US, 20, 5_000_000, executor=Stopping()),
        lambda: xd.compare(*US, EIGHT, 20, 1_000_000, stresses=TWENTY, executor=Stopping()),
        lambda: xd.check_economy(*US, 20, 5_000_000, progress=stop),
        lambda: xd.strategy_frontier(*US, 20, 8928, points=200, progress=stop),
    ],
)
def test_the_largest_runs_of_real_use_are_accepted(call):
    with pytest.raises(Started):
        call()


@pytest.mark.parametrize(
    "call",
    [
        lambda model, **more: model.project(3, 20, **more),
        lambda model, **more: model.compare({"Now": [0.5, 0.5]}, 3, 20, long_run_risk=False, **more),
        lambda model, **more: model.frontier(3, 20, points=2, **more),
        lambda model, **more: model.check_economy(3, 20, **more),
    ],
)
def test_no_path_is_drawn_before_progress_reports_zero_and_a_later_report_can_cancel(monkeypatch, call):
    drawn, random, reports = [], PathBlock.random, []
    monkeypatch.setattr(PathBlock, "random", lambda block: drawn.append(block) or random(block))

    def cancel_once_under_way(done):
        reports.append((done, bool(drawn)))
        if done:
            raise xd.Cancelled("stop")

    with pytest.raises(xd.Cancelled):
        call(xd.DebtModel(RISKY, SIMPLE, TODAY), progress=cancel_once_under_way)
    assert reports[0] == (0, False)
    assert reports[-1][1]


def test_a_long_run_risk_that_is_too_large_is_refused_before_the_projections():
    def compare(**more):
        mixes = dict.fromkeys("ABC", LONG_RINGS.shares)
        xd.compare(LONG_RINGS, SIMPLE, TODAY, mixes, 1, 20_000, executor=Stopping(), **more)

    with pytest.raises(xd.InputError, match="or leave out the long run's cost-at-risk"):
        compare()
    with pytest.raises(Started):
        compare(long_run_risk=False)


def test_a_table_of_paths_too_large_to_hold_is_refused():
    with pytest.raises(xd.InputError, match="GB of memory"):
        xd.check_economy(CALM, SIMPLE, TODAY, 10, 5_000_000).paths()


def test_if_no_number_of_paths_would_do_the_horizon_is_blamed():
    with pytest.raises(xd.InputError, match=r"years: .* 5\.2 GB .* Fewer paths would not be enough: use fewer rows"):
        require_bounded(lambda paths: Effort(held=5e9 + paths), 100, "rows")


def test_no_more_blocks_run_at_once_than_the_memory_has_room_for(monkeypatch):
    pools = []
    monkeypatch.setattr(os, "cpu_count", lambda: 64)
    monkeypatch.setattr(workers, "ThreadPoolExecutor", lambda threads: pools.append(threads) or Stopping())
    for scenario in (model(44, 3, 12, 100, floaters=True)[0], model(3, per_year=12)[0]):
        with pytest.raises(Started):
            xd.simulate(scenario, 200_000, 12)
    # Each of the first's 7 kinds of debt keeps 2 figures for each of about 1,000 months, on 10,000 paths: 1.2 GB.
    assert pools == [3, 8]


def test_the_optimiser_lets_its_paths_go_before_it_draws_fresh_ones(monkeypatch):
    markets, market, fresh = [], Question.market, strategy_frontier._on_fresh_paths

    def watched(question):
        markets.append(weakref.ref(drawn := market(question)))
        return drawn

    def on_fresh_paths(*arguments):
        assert [reference() for reference in markets] == [None]
        return fresh(*arguments)

    monkeypatch.setattr(Question, "market", watched)
    monkeypatch.setattr(strategy_frontier, "_on_fresh_paths", on_fresh_paths)
    gc.disable()
    try:
        xd.strategy_frontier(RISKY, SIMPLE, TODAY, 3, 20, points=2)
    finally:
        gc.enable()


def test_given_paths_too_large_to_hold_are_refused_before_they_are_copied():
    figures = np.broadcast_to(0.03, (5_000_000, 2000))
    with pytest.raises(xd.InputError, match=r"1 series on 5,000,000 paths and 2,000 dates would need .* Give fewer"):
        xd.GivenPaths({"10Y": figures}, dates=pd.date_range("2026-01-01", periods=2000))
    table = pd.DataFrame(np.broadcast_to(1.0, (10**9, 3)), columns=["path", "date", "10Y"], copy=False)
    with pytest.raises(xd.InputError, match="a table of 1,000,000,000 rows would need"):
        xd.GivenPaths(table)


def test_a_long_table_whose_series_are_not_series_is_refused():
    rows = np.arange(200_000)
    table = pd.DataFrame({"path": rows, "date": "2026-12-31", "series": rows, "value": 0.03})
    with pytest.raises(xd.DataError, match="200,000 rows are too few for 200,000 series on 200,000 paths"):
        xd.GivenPaths(table)


def test_given_paths_are_not_laid_out_by_step_all_at_once():
    growth = np.random.default_rng(0).uniform(0.02, 0.08, (100_000, 20))
    scenario, debt, outlook = model(2, per_year=12)
    outlook = outlook.replace(economy=xd.GivenPaths({"growth": growth}, dates=range(2026, 2046)))
    tracemalloc.start()
    central = xd.compare(scenario, debt, outlook, {"Now": [0.5, 0.5]}, 20, 2, long_run_risk=False).without_shocks["Now"]
    most = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert most < 12 * growth.nbytes / 2  # half of one array of months × paths
    assert central.table.loc[2045, "gdp"] == pytest.approx(1000 * (1 + growth).prod(axis=1).mean(), rel=1e-9)


@pytest.mark.parametrize(
    ("owner", "step", "call"),
    [
        (Accounts, "step", lambda: xd.simulate(xd.baseline(), 10_000, 100)),
        (Accounts, "step", lambda: xd.paper_experiments(xd.baseline(), 10_000, 100)),
        (Borrowing, "_shares", lambda: xd.project(RISKY, SIMPLE, TODAY, 20, 5000)),
    ],
)
def test_ctrl_c_stops_each_thread_within_a_step(monkeypatch, owner, step, call):
    """Each thread is held in its first step until the run has been interrupted."""
    taken, began, stops, real, until = [], threading.Event(), [], getattr(owner, step), workers._until

    def held(*arguments):
        taken.append(threading.current_thread())
        began.set()
        assert stops[0].wait(60)
        return real(*arguments)

    def interrupt(_):
        assert began.wait(60)
        raise KeyboardInterrupt

    monkeypatch.setattr(os, "cpu_count", lambda: 2)
    monkeypatch.setattr(owner, step, held)
    monkeypatch.setattr(workers, "_until", lambda stop, *rest: stops.append(stop) or until(stop, *rest))
    monkeypatch.setattr(workers, "_result", interrupt)
    with pytest.raises(KeyboardInterrupt):
        call()
    assert len(taken) == len(set(taken)) > 0
    assert not any(thread.is_alive() for thread in taken)


@pytest.mark.parametrize(
    "call",
    [
        lambda: xd.simulate(xd.baseline(), 10, 5),
        lambda: xd.simulate(xd.baseline(), 100_000, 100),
        lambda: xd.project(RISKY, SIMPLE, TODAY, 2, 10),
        lambda: xd.exact_moments(xd.baseline()).eq,
        lambda: xd.impulse_responses(xd.baseline()),
    ],
)
def test_work_that_reports_no_progress_still_looks_for_a_cancel(monkeypatch, call):
    monkeypatch.setattr(stopping, "PATIENCE", 0)
    seen = []

    def progress(done):
        seen.append(done)
        if len(seen) > 1:
            raise xd.Cancelled("stop")

    with stopping.reporting_often(progress) as report:
        report(0.25)
        with pytest.raises(xd.Cancelled):
            call()
    assert seen == [0.25, 0.25]
