import io
from contextlib import redirect_stdout
from functools import cache

import pytest

from xldebt_workbook.building.assembly import build
from xldebt_workbook.cli import main


@pytest.fixture(scope="session")
def run_command(tmp_path_factory):
    """Runs `xldebt run` on a model's workbook, once for each set of flags. Gives its output and its results file."""

    @cache
    def run(model, *flags):
        book = tmp_path_factory.mktemp("figures") / "model.xlsx"
        book.write_bytes(build(model.entries, {}, with_macros=False))
        with redirect_stdout(io.StringIO()) as printed:
            assert main(["run", str(book), *flags]) == 0
        return printed.getvalue(), book.with_name("model results.xlsx")

    return run
