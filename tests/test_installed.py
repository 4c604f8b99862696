"""The package as users get it: from a wheel, or from a git URL, outside the checkout."""

import json
import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from tests.support import file_checks

ROOT = Path(__file__).parents[1]
SOURCES = ("xldebt", "udfs", "workbook", "pyproject.toml", "README.md")


def call(*command, **options):
    done = subprocess.run([str(part) for part in command], capture_output=True, text=True, **options)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


def from_wheel(source):
    call(sys.executable, "-m", "build", "--no-isolation", "--outdir", source / "dist", source)
    return next((source / "dist").glob("*.whl"))


def from_git(source):
    if not shutil.which("git"):
        pytest.skip("git is not installed")
    author = ("-c", "user.name=test", "-c", "user.email=test@example.invalid", "-c", "commit.gpgsign=false")
    for step in (("init",), ("add", "."), (*author, "commit", "-m", "Test")):
        call("git", *step, cwd=source)
    return f"git+{source.as_uri()}"


@pytest.mark.parametrize("requirement", [from_wheel, from_git])
@pytest.mark.slow
def test_the_installed_package_builds_and_runs(requirement, tmp_path):
    source, site, work = tmp_path / "source", tmp_path / "site", tmp_path / "my wörk"
    source.mkdir()
    work.mkdir()
    for name in SOURCES:
        if (ROOT / name).is_dir():
            shutil.copytree(ROOT / name, source / name, ignore=shutil.ignore_patterns("__pycache__"))
        else:
            shutil.copy(ROOT / name, source)
    # Dependencies come from this environment, so that the test needs no network.
    call(
        sys.executable,
        "-m",
        "pip",
        "install",
        "--no-deps",
        "--no-build-isolation",
        "--no-index",
        "--target",
        site,
        requirement(source),
    )
    home = dict.fromkeys(("HOME", "USERPROFILE", "APPDATA"), str(tmp_path))
    options = {"cwd": work, "env": os.environ | home | {"PYTHONPATH": str(site)}}
    script = (
        "import xldebt.examples.us_example as us, xldebt_udfs as u, xldebt_workbook as w; "
        "us.united_states(); print(us.__file__, u.__file__, w.__file__)"
    )
    assert call(sys.executable, "-c", script, **options).count(str(site)) == 3
    command = (sys.executable, "-m", "xldebt_workbook")
    call(*command, "new", **options)
    call(*command, "addin", "build", "xldebt.xlam", **options)
    file_checks.audit(work / "xldebt.xlam")
    assert json.loads(call(*command, "run", "xldebt.xlsm", "--json", **options))["metrics"]["phi"] == pytest.approx(
        0.9061055938
    )
    assert list(site.glob("*/xldebt*")), "the xldebt command is not installed"
