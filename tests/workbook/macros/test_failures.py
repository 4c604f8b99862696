"""What the VBA does where Python cannot start, dies, or could pick up a stray file."""

import re
import subprocess
import sys
from importlib.resources import files

import pytest
import xlwings
from pyopenvba.exceptions import VBARuntimeError

from tests.workbook.macros import interpreted
from tests.workbook.macros.test_interpreted import NOT_AVAILABLE, PYTHON, settings
from xldebt_workbook.actions import MODEL_ACTIONS, SIMULATE

TRACEBACK = 'Traceback (most recent call last):\r\n  File "<string>", line 1\r\nModuleNotFoundError: No module\r\n\r\n'


def fails_with(number, description):
    def fail(*_):
        raise VBARuntimeError(number, description)

    return fail


def test_where_defender_forbids_python_every_button_names_it_and_the_way_round(macro_file):
    excel, outside = interpreted.start(macro_file, settings)
    excel.add_workbook()
    outside.meanwhile = fails_with(70, "Permission denied")
    for action in MODEL_ACTIONS:
        excel.run(action.macro)
    assert len(excel.dialogs) == len(MODEL_ACTIONS)
    assert all("Defender" in text and "xldebt run" in text for _, text, *_ in excel.dialogs)


def test_any_other_error_in_a_button_is_put_in_words(small_path):
    excel, _ = interpreted.start(small_path, fails_with(62, "Input past end of file"))
    excel.run(SIMULATE.macro)
    assert re.search("Input past end of file.*xldebt doctor", excel.dialogs[0][1])


@pytest.mark.parametrize(
    ("written", "shown"),
    [
        (TRACEBACK, "Python stopped before xldebt could finish. ModuleNotFoundError: No module\n\nRun 'xldebt doctor'"),
        ("", "Python stopped before xldebt could finish.\n"),
        ("Close Excel.\r\nTry again.", "Close Excel.\r\nTry again."),
    ],
)
def test_a_python_that_fails_is_reported_without_its_traceback(small_path, written, shown):
    excel, outside = interpreted.start(small_path, settings)
    outside.exit_code, outside.written = 1, written
    excel.run(SIMULATE.macro)
    assert outside.popups[0].startswith(shown)


def test_the_shell_around_the_server_ends_with_it(small_path):
    excel, outside = interpreted.start(small_path, settings)
    excel.evaluate("XD_BELLY(0.08, 0.3)")
    assert outside.starts[0].split()[:2] == ["cmd.exe", "/C"]


@pytest.mark.parametrize(("seconds", "starts"), [(2, 2), (120, 1)])
def test_a_start_that_kept_excel_waiting_is_not_tried_again(small_path, seconds, starts):
    excel, outside = interpreted.start(small_path, settings)
    outside.start_takes = seconds
    for _ in range(2):
        assert excel.evaluate("XD_BELLY(0.08, 0.3)") == NOT_AVAILABLE
        outside.seconds += 3600
    assert len(outside.starts) == starts


def test_office_from_the_store_is_explained_and_not_waited_for(small_path):
    excel, outside = interpreted.start(small_path, settings)
    outside.excel_folder = "C:\\Program Files\\WindowsApps\\Microsoft.Office.Desktop.Excel_16051\\Office16"
    assert excel.evaluate("XD_BELLY(0.08, 0.3)") == NOT_AVAILABLE
    assert "Microsoft Store" in excel.evaluate('XD_CHECK("XD_BELLY", 0.08, 0.3)')
    assert not outside.starts


def test_settings_in_the_registry_serve_where_the_file_cannot_be_opened(small_path):
    excel, outside = interpreted.start(small_path, lambda path: {})
    outside.registry = {("xldebt", "Settings", "INTERPRETER_WIN"): PYTHON, ("xldebt", "Settings", "TEMP DIR"): "C:\\T"}
    excel.run(SIMULATE.macro)
    assert f'"{PYTHON}" -B -P' in outside.commands[0]
    assert '2> "C:\\T\\xlwings-' in outside.commands[0]


def windows_server(path):
    excel, outside = interpreted.start(path, settings)
    excel.evaluate("XD_BELLY(0.08, 0.3)")
    flags, code = re.search(r'python\.exe" (.*) -c "(.*)""', outside.starts[0]).groups()
    return flags.split(), re.sub(r"\w+\.serve\(.*", "", code.replace('\\"', '"'))


def mac_button(path):
    """As xlwings' AppleScript joins what the VBA hands to it."""
    script = (files("xlwings") / f"xlwings-{xlwings.__version__}.applescript").read_text(encoding="utf-8")
    flags, start, end = re.search(r'PythonInterpreter & "(.*?) -c \\"(.*?)" & PYTHONPATH & "(.*?)"', script).groups()
    excel, outside = interpreted.start(path, settings, mac=True)
    excel.run(SIMULATE.macro)
    setting, python, command, *_ = outside.commands[0].split("|")
    return [*python.split()[1:], *flags.split()], start + setting + end + command.partition("b.press")[0]


@pytest.mark.parametrize("route", [windows_server, mac_button])
def test_no_file_in_excels_current_folder_is_imported(small_path, tmp_path, route):
    for name in ("xldebt", "xldebt_udfs", "xldebt_workbook", "xlwings", "numpy"):
        (tmp_path / f"{name}.py").write_text(f"raise SystemExit('the stray {name}.py ran')")
    flags, code = route(small_path)
    command = [sys.executable, *flags, "-c", f"{code} import xldebt; print(xldebt.baseline().growth)"]
    done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True)
    assert (done.stderr, done.stdout) == ("", "0.08\n")
