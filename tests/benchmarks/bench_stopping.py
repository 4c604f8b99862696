"""How long each command takes to end after Ctrl+C, at its slowest over the whole of its run. Not on Windows."""

import signal
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np

from tests.benchmarks.timing import Result

MOMENTS = 8
LONGEST = 12  # seconds: a command that would run for longer is stopped within these
COMMANDS = [
    "new us.xlsm --example us --force",
    "run us.xlsm -o results.xlsx --force",
    "run us.xlsm --json --only comparison --paths 200000",
    "run us.xlsm --json --only simulation --paths 200000 --periods 2400",
    "run us.xlsm --json --only frontier --paths 50000 --periods 2400",
    "upgrade us.xlsm -o upgraded.xlsm --force",
    "diff us.xlsm results.xlsx",
    "portfolio bonds.csv --as-of 2025-12-31",
]


def started(command, folder):
    return subprocess.Popen(
        [sys.executable, "-m", "xldebt_workbook", *command.split()],
        cwd=folder,
        stdout=subprocess.DEVNULL,
        stderr=subprocess.PIPE,
        text=True,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),  # a shell's background job ignores it
    )


def stopped_after(seconds, command, folder):
    """How long the command ran, and how long it took to end after the signal: 0 if it had ended before."""
    start, process = time.perf_counter(), started(command, folder)
    try:
        said = process.communicate(timeout=seconds)[1]
        assert process.returncode == 0, said
        return time.perf_counter() - start, 0.0
    except subprocess.TimeoutExpired:
        process.send_signal(signal.SIGINT)
    said = process.communicate()[1]
    assert "Traceback" not in said, said
    return seconds, time.perf_counter() - start - seconds


def run():
    if sys.platform == "win32":
        return
    with tempfile.TemporaryDirectory() as folder:
        rows = (f"{2027 + row % 30}-{1 + row % 12:02}-15,{100 + row},{row % 700 / 100}" for row in range(300_000))
        Path(folder, "bonds.csv").write_text("\n".join(["Maturity,Amount,Coupon (%)", *rows]))
        for command in COMMANDS[:2]:
            started(command, folder).communicate()
        for command in COMMANDS:
            length, last = stopped_after(LONGEST if "--paths" in command else None, command, folder)
            waits = [stopped_after(at, command, folder)[1] for at in np.linspace(0.05, 0.95, MOMENTS) * length]
            name = f"Ctrl+C in 'xldebt {command}', seconds"
            yield Result(name, max(last, *waits), str(np.round(waits, 2)), at_most=1)
