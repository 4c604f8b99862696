"""Lines may be added to the files here, and a file for each new format. Nothing may be changed or removed."""

import json
from pathlib import Path

import pytest

from tests.released import surface
from tests.support.workbooks import saved
from xldebt_workbook.cli import main
from xldebt_workbook.layout.parts import FORMAT_VERSION
from xldebt_workbook.reading.file import SavedBook

HERE = Path(__file__).parent
FORMATS = range(1, FORMAT_VERSION + 1)


def lines(name):
    return set((HERE / name).read_text(encoding="utf-8").splitlines())


@pytest.mark.parametrize("version", FORMATS)
def test_a_file_of_each_format_runs_and_every_promised_name_is_there(version, capsys):
    path = HERE / f"format-{version}.xlsx"
    assert main(["run", str(path), "--json"]) == 0
    found, stored = json.loads(capsys.readouterr().out), saved(path, "metric_eq", "out_horizon")
    assert found["metrics"]["eq"] == pytest.approx(stored["metric_eq"][0][0])
    assert found["comparison"]["indicators"][0]["value"] == pytest.approx(stored["out_horizon"][1][1])
    assert surface.promised(version) - {*surface.commands_and_functions(), *surface.json_keys(found)} == set()


@pytest.mark.parametrize("version", FORMATS)
def test_a_file_of_each_format_upgrades_whole(version, tmp_path, capsys):
    path = HERE / f"format-{version}.xlsx"
    assert main(["upgrade", str(path), "-o", str(tmp_path / "new.xlsm")]) == 0
    assert "Every input was carried over" in capsys.readouterr().out
    names = [name for name in SavedBook(path).defined_names if name.startswith("in_")]
    assert saved(tmp_path / "new.xlsm", *names) == saved(path, *names)


def test_the_named_cells_change_only_with_the_format(template_path):
    assert set(surface.named_cells(template_path)) == lines(f"format-{FORMAT_VERSION}.txt")
