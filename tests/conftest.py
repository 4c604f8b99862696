import os
from pathlib import Path

import pytest
from hypothesis import settings

SAMPLES = Path(os.environ.get("XLDEBT_SAMPLES") or Path(__file__).resolve().parents[2] / "shared" / "data")

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=50, database=None)
settings.load_profile("seeded")

# Nearly every test in these builds or opens a workbook.
SLOW_FOLDERS = [Path(__file__).parent / name for name in ("released", "windows", "workbook")]


def pytest_collection_modifyitems(items):
    for item in items:
        if any(map(item.path.is_relative_to, SLOW_FOLDERS)):
            item.add_marker(pytest.mark.slow)


@pytest.fixture(scope="session")
def template_path(tmp_path_factory):
    """The workbook that `xldebt new` builds. Copy it before changing it."""
    from xldebt_workbook.files.workbooks import new_workbook

    path = tmp_path_factory.mktemp("template") / "model.xlsm"
    new_workbook(path)
    return path


@pytest.fixture(scope="session")
def us_path(tmp_path_factory):
    """The US example, with few paths."""
    from xldebt_workbook.files import starters, workbooks

    entries, carried = starters.example("us")
    for key, value in {"paths": 100, "optimise_paths": 20, "optimise_points": 2, "check_paths": 50}.items():
        entries.set(key, value)
    path = tmp_path_factory.mktemp("us") / "us.xlsm"
    workbooks.new_workbook(path, entries, carried)
    return path


@pytest.fixture(scope="session")
def samples():
    """The folder of public sample files, which is no part of the repository."""
    if not (SAMPLES / "us_mspd_detail_2023-08-31.csv").exists():
        pytest.skip("the public sample files are absent")
    return SAMPLES


@pytest.fixture
def saved(tmp_path):
    def save(text, encoding="utf-8", name="file.csv"):
        (tmp_path / name).write_bytes(text.encode(encoding))
        return tmp_path / name

    return save
