"""Headless LibreOffice, the nearest thing to Excel on a build machine. Each run has a profile of its own."""

import json
import os
import shutil
import subprocess
import sys
import tempfile
from functools import cache
from pathlib import Path

import pytest

_SECONDS = 300
_SETTINGS = """<?xml version="1.0" encoding="UTF-8"?>
<oor:items xmlns:oor="http://openoffice.org/2001/registry">
<item oor:path="/org.openoffice.Office.Calc/Formula/Load">
<prop oor:name="OOXMLRecalcMode" oor:op="fuse"><value>0</value></prop></item>
</oor:items>
"""


def _missing(reason):
    if os.environ.get("CI"):
        pytest.fail(f"{reason}, and CI may not skip these tests")
    pytest.skip(reason)


def require():
    """The soffice program. Without it the test skips, or fails if the environment variable CI is set."""
    return shutil.which("soffice") or _missing("LibreOffice (soffice) is not installed")


@cache
def _python_with_uno():
    for python in (sys.executable, "/usr/bin/python3"):
        if Path(python).exists() and not subprocess.run([python, "-c", "import uno"], capture_output=True).returncode:
            return python
    return None


def _command(folder):
    """soffice with a new profile in `folder`, set to recalculate whatever it loads."""
    user = Path(folder, "user")
    user.mkdir()
    (user / "registrymodifications.xcu").write_text(_SETTINGS, encoding="utf-8")
    return [require(), f"-env:UserInstallation={Path(folder).as_uri()}", "--headless", "--norestore"]


def convert(path, out_dir, suffix):
    """A recalculated copy of `path` in `out_dir`, as "xlsx" or "pdf". Macros do not run."""
    path = Path(path)
    result = Path(out_dir, f"{path.stem}.{suffix}")
    assert result.resolve() != path.resolve(), "the copy would replace the original"
    result.unlink(missing_ok=True)
    with tempfile.TemporaryDirectory() as profile:
        command = [*_command(profile), "--convert-to", suffix, "--outdir", str(out_dir), str(path)]
        done = subprocess.run(command, capture_output=True, text=True, timeout=_SECONDS)
    assert result.exists(), f"LibreOffice wrote nothing: {done.stdout} {done.stderr}"
    return result


def recalculate(path, out_dir):
    """An .xlsx copy in which LibreOffice has calculated every formula anew."""
    return convert(path, out_dir, "xlsx")


def drive(path, steps):
    """Open `path` with macros on and take these steps. Returns one result for each.

    ["run", module, macro, *arguments] runs a macro, ["set", sheet, range, formula] enters a formula (as an
    array formula in several cells) and ["get", sheet, range] reads rows of values, with errors as their text.
    ["replay", changes] does what buttons did to an `Open` workbook, and ["charts"] gives what each chart draws.
    ["delete sheet", sheet] deletes one, and ["save", url] saves an .xlsx copy.
    """
    require()
    python = _python_with_uno() or _missing("LibreOffice's Python bridge (python3-uno) is not installed")
    with tempfile.TemporaryDirectory() as profile:
        job = {"soffice": _command(profile), "url": Path(path).resolve().as_uri(), "steps": steps}
        done = subprocess.run(
            [python, "-I", str(Path(__file__).with_name("uno_driver.py"))],
            input=json.dumps(job),
            capture_output=True,
            text=True,
            timeout=_SECONDS,
        )
    assert done.returncode == 0, done.stderr
    return json.loads(done.stdout)
