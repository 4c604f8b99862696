"""A job in another process: its result, its errors, and that the process never outlives the run."""

import multiprocessing
import os
import time
from contextlib import closing
from functools import partial

import pytest

import xldebt as xd
from xldebt.simulation.other_process import OtherProcess


@pytest.fixture
def other():
    with closing(OtherProcess()) as process:
        yield process
    assert not multiprocessing.active_children()


@pytest.mark.parametrize("warm", [True, False])
def test_the_job_is_done_in_another_process(other, warm):
    if warm:
        other.warm_up("numpy")
    assert other.give(os.getpid)() != os.getpid()


def test_an_error_is_raised_here_and_nothing_is_printed_there(other, capfd):
    with pytest.raises(xd.InputError, match="paths"):
        other.give(partial(xd.simulate, xd.baseline(), 1))()
    assert capfd.readouterr().err == ""


def test_if_the_process_is_ended_before_it_begins_even_a_large_job_is_done_here(other):
    other.warm_up()
    multiprocessing.active_children()[0].kill()
    assert other.give(partial(len, bytes(10**6)))() == 10**6


def test_if_the_process_is_ended_later_the_job_is_done_here(other):
    other.warm_up("pandas")
    result = other.give(os.getpid)
    multiprocessing.active_children()[0].kill()
    assert result() == os.getpid()


def test_if_no_process_may_start_the_job_is_done_here(other, monkeypatch):
    def refuse(_):
        raise PermissionError("blocked by policy")

    monkeypatch.setattr(multiprocessing.get_context("spawn").Process, "start", refuse)
    assert other.give(os.getpid)() == os.getpid()


def test_closing_stops_a_job(other):
    other.give(partial(time.sleep, 3600))
    other.close()
    assert not multiprocessing.active_children()


def test_a_stray_module_in_the_working_folder_is_not_run(other, tmp_path, monkeypatch):
    (tmp_path / "signal.py").write_text("open('ran', 'w').close()")
    monkeypatch.chdir(tmp_path)
    monkeypatch.delenv("PYTHONSAFEPATH", raising=False)
    monkeypatch.setenv("OPENBLAS_NUM_THREADS", "3")
    before = dict(os.environ)
    assert other.give(os.getpid)() != os.getpid()
    assert not (tmp_path / "ran").exists()
    assert os.environ == before
