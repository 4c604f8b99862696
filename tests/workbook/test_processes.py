"""The command line hands slow parts of a run to other processes, which must change no result."""

import os

import pytest

from tests.support import office
from xldebt.simulation import runner
from xldebt.simulation.other_process import OtherProcess
from xldebt_workbook.cli import terminal
from xldebt_workbook.layout.results import RECORDS
from xldebt_workbook.reports import run
from xldebt_workbook.reports.outcome import Runner

GROUPS = ["simulation", "frontier", "comparison"]


@pytest.fixture
def sharing(monkeypatch):
    """The command line's runner, on a machine with two cores."""
    monkeypatch.setattr(os, "cpu_count", lambda: 2)
    with terminal.work() as found:
        yield found


@pytest.fixture
def started(monkeypatch):
    """The names of the functions that other processes were given."""
    names, give = [], OtherProcess.give
    monkeypatch.setattr(OtherProcess, "give", lambda own, job: names.append(job.func.__name__) or give(own, job))
    return names


def entries(paths):
    result = office.entries()
    result.set("paths", paths)
    result.set("long_run_risk", "yes")
    return result


def test_other_processes_give_the_same_tables_and_json(started, sharing):
    alone = run.run(entries(2000), GROUPS, Runner())
    assert not started
    shared = run.run(entries(2000), GROUPS, sharing)
    assert started == ["_in_turn", "costs_at_risk"]
    assert list(shared.tables) == list(alone.tables)
    timed = RECORDS.values()
    assert [rows for table, rows in shared.tables.items() if table not in timed] == [
        rows for table, rows in alone.tables.items() if table not in timed
    ]
    assert list(shared.summary.items()) == list(alone.summary.items())


@pytest.mark.parametrize(("paths", "groups"), [(30, GROUPS), (2000, GROUPS[:2]), (runner.BLOCK_PATHS, GROUPS)])
def test_none_is_started_where_it_would_not_pay(started, sharing, paths, groups):
    run.run(entries(paths), groups, sharing)
    assert not started
