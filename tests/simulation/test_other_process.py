"""A job in another process: its result, its errors, and that the process never outlives the run."""

import multiprocessing
import os
import time
from functools import partial

import pytest

import xldebt as xd
from xldebt.simulation import other_process


def test_the_job_is_done_in_another_process():
    with other_process.started(os.getpid) as result:
        assert result() != os.getpid()
    assert not multiprocessing.active_children()


def test_an_error_is_raised_here_and_nothing_is_printed_there(capfd):
    with other_process.started(partial(xd.simulate, xd.baseline(), 1)) as result, pytest.raises(xd.InputError) as error:
        result()
    assert error.value.field == "paths"
    assert capfd.readouterr().err == ""


def test_if_the_process_is_ended_the_job_is_done_here():
    with other_process.started(os.getpid) as result:
        (child,) = multiprocessing.active_children()
        child.kill()
        assert result() == os.getpid()


def test_if_no_process_may_start_the_job_is_done_here(monkeypatch):
    def refuse(_):
        raise PermissionError("blocked by policy")

    monkeypatch.setattr(multiprocessing.get_context("spawn").Process, "start", refuse)
    with other_process.started(os.getpid) as result:
        assert result() == os.getpid()


def test_a_cancelled_run_stops_the_process():
    with pytest.raises(xd.Cancelled), other_process.started(partial(time.sleep, 3600)):
        raise xd.Cancelled
    assert not multiprocessing.active_children()


def test_a_stray_module_in_the_working_folder_is_not_run(tmp_path, monkeypatch):
    (tmp_path / "signal.py").write_text("open('ran', 'w').close()")
    monkeypatch.chdir(tmp_path)
    monkeypatch.delenv("PYTHONSAFEPATH", raising=False)
    with other_process.started(os.getpid) as result:
        assert result() != os.getpid()
    assert not (tmp_path / "ran").exists()
    assert "PYTHONSAFEPATH" not in os.environ
