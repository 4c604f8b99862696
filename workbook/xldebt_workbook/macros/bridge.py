"""The few edits that xldebt makes to xlwings' standalone VBA module, which starts Python.

The add-in starts from the standalone module too. xlwings' own add-in module takes settings and code from
whichever workbook is active, and fails when none is open.
"""

from __future__ import annotations

import re

from xldebt import XldebtError

PROJECT_NAME = "xldebt"
# What starts the server of the worksheet functions. xlwings' DLL fills in the class id.
SERVER_COMMAND = "import xldebt_udfs.server as s; s.serve('$(CLSID)')"

# Each is (text, replacement, how often the text occurs).
Edit = tuple[str, str, int]

_EDITS: tuple[Edit, ...] = (
    # Settings of our own, apart from the user's other xlwings projects.
    ('PROJECT_NAME As String = "xlwings"', f'PROJECT_NAME As String = "{PROJECT_NAME}"', 1),
    # xlwings' helpers stay out of the function wizard and the list of macros.
    ("#Const App =", "Option Private Module\n#Const App =", 1),
    # A file beside the workbook does not choose the interpreter.
    ('If source = "" Or source = "directory" Then', 'If source = "directory" Then', 1),
    # A sheet named like notes.py is not code.
    ('If Right$(sht.Name, 3) = ".py" Then', "If False Then", 2),
    # Only installed packages are imported. -P keeps the current folder off Python's path, and xlwings'
    # prepare_sys_path, which would put it back, is left out. So xlwings is not imported before xldebt either.
    (r' -B -c ""import xlwings.utils;xlwings.utils.prepare_sys_path(\""" & PYTHONPATH & "\""); ', ' -B -P -c ""', 1),
    (
        r' -B -c ""import sys, os;" & LicenseKeyEnvString & "import xlwings.utils;xlwings.utils.prepare_sys_path('
        r'\""" & PYTHONPATH & "\"");import xlwings; '
        "xlwings.serve('$(CLSID)')",
        f' -B -P -c ""{SERVER_COMMAND}',
        1,
    ),
    # On Mac the AppleScript always calls prepare_sys_path, which adds nothing for this text.
    ('ParameterString = PYTHONPATH + ";"', 'ParameterString = "false"', 1),
    ('"|" + PythonInterpreter', '"|" + PythonInterpreter + " -P"', 1),
    # The shell ends with its Python, so the DLL sees a dead server at once, and does not wait two minutes for it.
    ('" /K "', '" /C "', 2),
    # What a failing Python wrote is shown without its traceback.
    ("Content = ReadFile(FileName)", "Content = XldebtWithoutTraceback(ReadFile(FileName))", 1),
    # A setting may be in the registry, for a user whose settings file VBA cannot open.
    ("GetConfig = default", "GetConfig = XldebtSetting(configKey, default)", 1),
    # The settings can be read whatever sheet is active, or none.
    ('In Range(sht.Range("A1"), lastCell)', 'In sht.Range(sht.Range("A1"), lastCell)', 1),
)
# `Book.caller()` is the workbook that is named on the command line.
_ADDIN_EDITS: tuple[Edit, ...] = (
    ('"|" + ThisWorkbook.Name', '"|" + ActiveWorkbook.Name', 1),
    ('"""" & ThisWorkbook.Name', '"""" & ActiveWorkbook.Name', 1),
)
# Any workbook's formulas can call an add-in's functions. These start programs or reach files.
NOT_FOR_CELLS = (
    "RunPython",
    "RunFrozenPython",
    "ExecuteWindows",
    "SaveConfigToFile",
    "ReadFile",
    "KillFileOnMac",
    "GetMacDir",
    "ToMacPath",
    "ToPosixPath",
    "sql",
)


def _replaced(source: str, pattern: str, replacement: str, expected: int) -> str:
    # VBA's editor changes the letter case of names, so the shipped text is not consistent in it.
    edited, count = re.subn(pattern, replacement, source, flags=re.IGNORECASE)
    if count != expected:
        raise XldebtError(
            "The installed xlwings is not the version that xldebt is made for. Install xldebt again, "
            "in a virtual environment of its own."
        )
    return edited


def adapted(source: str, *, addin: bool) -> str:
    """xlwings' module with our edits. It is refused if any of them does not fit."""
    source = source.replace("\r\n", "\n")
    for text, replacement, expected in _EDITS + (_ADDIN_EDITS if addin else ()):
        source = _replaced(source, re.escape(text), replacement, expected)
    for name in NOT_FOR_CELLS:
        heading = rf"Function {name}\((?:.*_\n)*.*\n"
        source = _replaced(source, heading, "\\g<0>    If XldebtInCell() Then Exit Function\n", 1)
    return source.replace("\n", "\r\n")
