import sys
from importlib import metadata
from types import ModuleType

import pytest

from xldebt_workbook.install.machine import MAC, WINDOWS, Machine


def machine(system, home, python, code_page):
    home.mkdir()
    python.parent.mkdir(parents=True)
    python.touch()
    build = "win-amd64" if system == WINDOWS else "macosx-14.0-arm64"
    return Machine(system, home, home / "AppData/Roaming", python, build, code_page)


@pytest.fixture
def windows(tmp_path, monkeypatch):
    """A Windows user with spaces and accents in the path, and a virtual environment with xlwings' DLLs."""
    for name in ("win32com", "win32com.client"):
        monkeypatch.setitem(sys.modules, name, ModuleType(name))
    home = tmp_path / "Zoë Dupré"
    result = machine(WINDOWS, home, home / "my env/Scripts/python.exe", "cp1252")
    for bits in (32, 64):
        (home / "my env" / f"xlwings{bits}-{metadata.version('xlwings')}.dll").touch()
    return result


@pytest.fixture
def mac(tmp_path, monkeypatch):
    monkeypatch.setitem(sys.modules, "appscript", ModuleType("appscript"))
    return machine(MAC, tmp_path / "zoe", tmp_path / "zoe/env/bin/python", "utf-8")
