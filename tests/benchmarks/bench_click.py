"""A baseline Simulate click, from the start of its Python, against importing xlwings alone."""

import os
import pickle
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from tests.benchmarks.timing import Result
from tests.support import fake_excel
from xldebt_workbook import actions
from xldebt_workbook.files import workbooks

# The spreadsheet's own time, which is left out, is that of loading the stand-in and of its ranges.
CLICK = """
import sys, time
import xlwings as xw
start = time.perf_counter()
import pickle
from tests.support import fake_excel
app = fake_excel.App()
with open(sys.argv[1], "rb") as file:
    book = fake_excel.Book(app, "model.xlsm", pickle.load(file))
xw.Book(impl=book).set_mock_caller()
spent = [time.perf_counter() - start]
def timed(method):
    def call(*arguments):
        start = time.perf_counter()
        result = method(*arguments)
        spent.append(time.perf_counter() - start)
        return result
    return call
cells = fake_excel.Range
cells.raw_value = property(timed(cells.raw_value.fget), timed(cells.raw_value.fset))
cells.clear_contents = timed(cells.clear_contents)
exec(sys.argv[2])
assert app.alerts == [] and ("write", "Years") in app.calls, app.alerts
print(sum(spent))
"""


def seconds(cache, *arguments):
    """With bytecode cached, as pip leaves an installed package."""
    environment = os.environ | {"PYTHONDONTWRITEBYTECODE": "", "PYTHONPYCACHEPREFIX": str(cache)}
    start = time.perf_counter()
    done = subprocess.run([sys.executable, "-c", *arguments], env=environment, capture_output=True, check=True)
    return time.perf_counter() - start - float(done.stdout or 0)


def run():
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        workbooks.new_workbook(folder / "model.xlsm")
        (folder / "cells").write_bytes(pickle.dumps(fake_excel.load(folder / "model.xlsm")))
        click = (CLICK, str(folder / "cells"), actions.SIMULATE.command)
        pairs = [(seconds(folder, *click), seconds(folder, "import xlwings")) for _ in range(15)]
    ours, reference = map(min, zip(*pairs, strict=True))
    yield Result("Simulate click / import xlwings", ours / reference, f"{1e3 * ours:.0f} ms / {1e3 * reference:.0f} ms")
