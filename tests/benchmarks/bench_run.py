"""`xldebt run` on the US workbook of format 1, against the release that built it. Needs the git history."""

import os
import subprocess
import sys
import tempfile
from pathlib import Path

from tests.benchmarks.timing import ratio
from tests.support.history import source_of_format

BUILD = """
from pathlib import Path
from xldebt_workbook import files, starters
files.new_workbook(Path("us.xlsm"), *starters.united_states())
"""


def run():
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        earlier = source_of_format(1, folder / "source")
        if earlier is None:
            print("skipped: this copy has no git history")
            return
        subprocess.run([sys.executable, "-c", BUILD], cwd=folder, env=earlier, check=True)

        def running(environment):
            """With its bytecode kept, as an installed package has it."""
            environment = environment | {"PYTHONDONTWRITEBYTECODE": "", "PYTHONPYCACHEPREFIX": str(folder / "bytecode")}
            command = [sys.executable, "-m", "xldebt_workbook", "run", "us.xlsm", "-o", "results.xlsx", "--force"]
            return lambda: subprocess.run(command, cwd=folder, env=environment, check=True, capture_output=True)

        yield ratio("xldebt run on format 1's US workbook / that release", running(os.environ), running(earlier), 0.5)
