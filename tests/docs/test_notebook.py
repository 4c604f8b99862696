"""The example notebook runs from top to bottom, and shows what its text says."""

from pathlib import Path

import matplotlib
import nbformat
import pytest
from matplotlib import pyplot

matplotlib.use("Agg")


@pytest.mark.slow
def test_the_notebook_runs():
    notebook = nbformat.read(Path(__file__).parents[2] / "docs" / "guide" / "notebook.ipynb", as_version=4)
    nbformat.validate(notebook)
    names = {}
    for cell in notebook.cells:
        if cell.cell_type == "code":
            *statements, shown = cell.source.splitlines()
            exec("\n".join(statements), names)
            assert " object at 0x" not in repr(eval(shown, names))
    assert len(pyplot.get_fignums()) == 4
    pyplot.close("all")
    assert (names["dearer"].table["accrued_cost"] > names["projection"].table["accrued_cost"]).iloc[1:].all()
    assert names["frontier"].chosen_cost < names["frontier"].current_cost
