"""The command line hands slow parts of a run to other processes, which must change no result."""

import pytest

from tests.support import office
from xldebt.simulation import other_process, runner
from xldebt_workbook.layout.results import RECORDS
from xldebt_workbook.reports import run
from xldebt_workbook.reports.outcome import Runner

GROUPS = ["simulation", "frontier", "comparison"]


@pytest.fixture
def started(monkeypatch):
    """The names of the functions that other processes were started for."""
    names, start = [], other_process.started
    monkeypatch.setattr(other_process, "started", lambda job: names.append(job.func.__name__) or start(job))
    return names


def entries(paths):
    result = office.entries()
    result.set("paths", paths)
    result.set("long_run_risk", "yes")
    return result


def test_other_processes_give_the_same_tables_and_json(started):
    alone = run.run(entries(2000), GROUPS, Runner())
    assert not started
    shared = run.run(entries(2000), GROUPS, Runner(more_processes=True))
    assert started == ["_in_turn", "costs_at_risk"]
    assert list(shared.tables) == list(alone.tables)
    timed = RECORDS.values()
    assert [rows for table, rows in shared.tables.items() if table not in timed] == [
        rows for table, rows in alone.tables.items() if table not in timed
    ]
    assert list(shared.summary.items()) == list(alone.summary.items())


@pytest.mark.parametrize(("paths", "groups"), [(30, GROUPS), (2000, GROUPS[:2]), (runner.BLOCK_PATHS, GROUPS)])
def test_none_is_started_where_it_would_not_pay(started, paths, groups):
    run.run(entries(paths), groups, Runner(more_processes=True))
    assert not started
