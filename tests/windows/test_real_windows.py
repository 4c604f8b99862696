"""What only a Windows Python can try: xlwings' DLL and COM server, file locks and the registry. No Excel is needed."""

import ctypes
import sys
from importlib import metadata
from pathlib import Path

import pytest

from tests.udfs.test_windows_path import marshalled
from tests.workbook.macros import interpreted
from xldebt import XldebtError
from xldebt_udfs.catalogue import FUNCTIONS, SAMPLE
from xldebt_workbook.files import output
from xldebt_workbook.install import config, registry
from xldebt_workbook.install.machine import this_machine

pytestmark = pytest.mark.skipif(sys.platform != "win32", reason="needs Windows")

START, STOP = 1, -1


class Variant(ctypes.Structure):
    _fields_ = [("type", ctypes.c_uint64), ("value", ctypes.c_void_p), ("record", ctypes.c_void_p)]


def activate(command, mode):
    """As `XLPy` and `KillPy` in xlwings' VBA."""
    import pythoncom
    from win32com.client import dynamic

    name = f"xlwings64-{metadata.version('xlwings')}.dll"
    dll = ctypes.WinDLL(str(next(folder / name for folder in Path(sys.executable).parents if (folder / name).exists())))
    result = Variant()
    if dll.XLPyDLLActivateAuto(ctypes.byref(result), command.encode("mbcs"), mode):
        raise RuntimeError(ctypes.wstring_at(result.value))
    return mode == START and dynamic.Dispatch(pythoncom.ObjectFromAddress(result.value, pythoncom.IID_IDispatch))


@pytest.fixture(scope="module")
def command(template_path):
    """The command line that a workbook's own VBA hands to the DLL."""
    excel, outside = interpreted.start(template_path, lambda path: {"INTERPRETER_WIN": sys.executable})
    excel.evaluate("XD_BELLY(0.08, 0.3)")
    return outside.starts[0]


@pytest.fixture(scope="module")
def server(command, tmp_path_factory):
    """Started in a folder of stray files, any of which would end it."""
    folder = tmp_path_factory.mktemp("downloads")
    for name in ("xldebt", "xldebt_udfs", "xlwings", "numpy"):
        (folder / f"{name}.py").write_text("import os; os._exit(1)")
    with pytest.MonkeyPatch.context() as patch:
        patch.chdir(folder)
        started = activate(command, START)
    yield started
    activate(command, STOP)


@pytest.mark.parametrize("declared", FUNCTIONS, ids=lambda each: each.name)
def test_each_function_gives_pythons_value_through_the_dll_and_com(server, declared):
    given = [SAMPLE[key] for key in declared.example]
    left_out = [""] * (len(declared.arguments) - len(given))
    returned = server.CallUDF("xldebt_udfs", declared.name, [*map(marshalled, given), *left_out])
    assert returned == marshalled(declared.function(*given))


def test_a_refusal_comes_back_as_an_error_and_the_server_lives_on(server):
    import pywintypes

    with pytest.raises(pywintypes.com_error, match="growth"):
        server.CallUDF("xldebt_udfs", "XD_WAC", [5.0, 1.0, 0.03, "fast", ""])
    assert server.CallUDF("xldebt_udfs", "XD_WAC", [5.0, 1.0, 0.03, 0.08, ""]) == pytest.approx(0.03)


def test_a_server_that_dies_is_seen_to_and_not_waited_for(command):
    """After waiting its two minutes, the DLL says 'Could not activate' instead."""
    with pytest.raises(RuntimeError, match="exited before"):
        activate(command.replace("xldebt_udfs", "not_installed"), START)


def test_a_file_that_another_program_has_locked_is_named_as_such(tmp_path):
    import win32file

    path = tmp_path / "results.xlsx"
    path.write_bytes(b"old")
    held = win32file.CreateFile(str(path), win32file.GENERIC_READ, 0, None, win32file.OPEN_EXISTING, 0, None)
    for overwrite in (False, True):
        with pytest.raises(XldebtError, match="has locked it"):
            output.require_free(path, overwrite)
    held.Close()
    output.write(path, b"new", overwrite=True)
    assert path.read_bytes() == b"new"


def test_a_profile_outside_the_code_page_keeps_its_settings_in_the_registry(tmp_path, monkeypatch):
    import winreg

    monkeypatch.setattr(registry, "SETTINGS", r"Software\xldebt test")
    machine = this_machine()._replace(home=tmp_path / "Дмитрий", code_page="cp1252", python=Path("C:/env/python.exe"))
    try:
        config.write_settings(machine)
        assert config.configured_interpreter(machine) == "C:\\env\\python.exe"
    finally:
        winreg.DeleteKey(winreg.HKEY_CURRENT_USER, registry.SETTINGS)
