"""A command does all its work in its one process, so that ending it, in whatever way, leaves nothing running."""

import subprocess
import sys

import pytest

from tests.support.small_country import TYPED
from tests.support.workbooks import edited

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
