"""A command does all its work in its one process, so that ending it, in whatever way, leaves nothing running."""

import signal
import subprocess
import sys
import threading

import pytest

from tests.support.small_country import TYPED
from tests.support.workbooks import edited
from xldebt.errors import XldebtError
from xldebt_workbook.cli import main
from xldebt_workbook.reading.entries import Entries
from xldebt_workbook.reports import run
from xldebt_workbook.reports.outcome import Runner

# Python audits every way to start a process, but for multiprocessing's, which are known by their import.
WATCHED = """
import os, sys
STARTS = ("os.fork", "os.exec", "os.spawn", "os.posix_spawn", "os.system", "os.startfile", "subprocess.Popen",
          "_winapi.CreateProcess")
LAUNCHERS = ("multiprocessing.popen_", "multiprocessing.resource_tracker")
started = []
def watch(event, arguments):
    if event in STARTS or (event == "import" and arguments[0].startswith(LAUNCHERS)):
        started.append((event, arguments[0]))
import platform; platform.uname()  # on Windows this waits for the shell's "ver", once
os.cpu_count = lambda: 8
sys.addaudithook(watch)
from xldebt_workbook.cli import main
print(main(sys.argv[1:]), started)
"""


@pytest.mark.parametrize("command", ["run", "upgrade"])
def test_a_command_starts_no_other_process(template_path, tmp_path, command):
    path = edited(template_path, tmp_path / "small.xlsm", **TYPED | {"paths": 2000, "long_run_risk": "yes"})
    done = subprocess.run([sys.executable, "-c", WATCHED, command, str(path)], capture_output=True, text=True)
    assert done.stdout.splitlines()[-1] == "0 []", done.stderr


@pytest.fixture
def ctrl_c():
    """Python's usual handler, which it does not set up in a shell's background job."""
    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    yield lambda: signal.raise_signal(signal.SIGINT)
    assert signal.signal(signal.SIGINT, before) is signal.default_int_handler


@pytest.mark.parametrize("library", ["swallows it", "calls it another error", "is freeing an object"])
def test_ctrl_c_ends_a_command_whatever_a_library_makes_of_it(template_path, monkeypatch, capsys, ctrl_c, library):
    class Archive:
        def __del__(self):
            ctrl_c()

    def careless(*_):
        try:
            Archive() if library == "is freeing an object" else ctrl_c()
        except KeyboardInterrupt:
            if library == "calls it another error":
                raise TypeError("expected an int") from None
        for _ in range(600):
            threading.Event().wait(0.1)

    monkeypatch.setattr(run, "run", careless)
    monkeypatch.setattr(sys, "unraisablehook", sys.__unraisablehook__)
    assert main(["run", str(template_path), "--json"]) == 130
    assert capsys.readouterr().err == "xldebt: cancelled. No file is left half written.\n"


TERMINATED = """
import os, signal, sys
from xldebt_workbook.cli import main
assert "numpy" not in sys.modules, "it would be loaded before Ctrl+C could be answered"
os.fsync = lambda _: signal.raise_signal(signal.SIGTERM)
main(["new", sys.argv[1]])
"""


@pytest.mark.skipif(sys.platform == "win32", reason="Windows ends a process without telling it")
def test_a_terminated_command_cleans_up_and_ends_by_that_signal(tmp_path):
    done = subprocess.run([sys.executable, "-c", TERMINATED, tmp_path / "new.xlsm"], capture_output=True, text=True)
    assert done.returncode == -signal.SIGTERM, done.stderr
    assert not [path for path in tmp_path.iterdir() if path.is_file()]


@pytest.mark.parametrize(
    ("group", "typed"),
    [
        ("simulation", {"paths": 400_000}),
        ("frontier", {"paths": 50_000, "years": 200}),
        ("comparison", {"paths": 1_000_000, "projection_years": 40}),
        ("optimise", {"optimise_paths": 20_000, "projection_years": 40}),
    ],
)
def test_a_run_that_is_too_large_is_refused_at_its_cell_before_any_analysis(group, typed, monkeypatch):
    rows = range(1, 41)
    loans = {"tenors": [20 + row for row in rows], "grace": [1] * 40, "shares": [1 / 40] * 40, "rates": [0.03] * 40}
    loans |= {
        "rate_vols": [0.001] * 40,
        "rate_persistence": [0.5] * 40,
        "periods_per_year": "monthly",
        "strategies": [],
    }
    entries = Entries.defaults()
    for key, value in (TYPED | loans | {"min_shares": [], "max_shares": []} | typed).items():
        entries.set(key, value)
    monkeypatch.setattr(run, "_in_turn", pytest.fail)
    with pytest.raises(XldebtError, match=r"In the input Paths: this run would .* Use at most"):
        run.run(entries, [group], Runner())
