"""How often a button calls Excel, counted under xlwings' real Windows code. On a Mac each call is slow."""

import tempfile
from pathlib import Path

from tests.benchmarks.timing import Result
from tests.support import com_excel
from tests.udfs import windows
from xldebt_workbook.files import starters, workbooks


def run():
    with tempfile.TemporaryDirectory() as name, windows.server() as on_windows:
        books = {"the paper's workbook": Path(name, "paper.xlsm"), "the US example": Path(name, "us.xlsm")}
        workbooks.new_workbook(books["the paper's workbook"])
        workbooks.new_workbook(books["the US example"], *starters.example("us"))
        for label, path in books.items():
            for macro in ("Simulate", "RunAll"):
                said, cells, calls = on_windows(
                    com_excel.press, path, name, macro, {"seed": 7}, ["out_record_simulation"]
                )
                assert 7 in cells["out_record_simulation"][0], f"the button wrote nothing, and said {said}"
                yield Result(f"COM calls of {macro}, {label}", sum(calls.values()))
