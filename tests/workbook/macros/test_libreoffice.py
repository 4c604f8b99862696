"""The built files' buttons and wrappers, run by LibreOffice with a stand-in for the xlwings module.

LibreOffice reports no error when VBA does not compile, so every test asserts on an effect.
"""

import pytest
import xlsxwriter
from openpyxl import load_workbook
from pyopenvba import ExcelFile, VBAModuleKind

from tests.support import libreoffice
from xldebt_udfs.catalogue import FUNCTIONS
from xldebt_workbook.actions import MODEL_ACTIONS, NEW_MODEL
from xldebt_workbook.macros.project import CONFIG_SHEET

XLWINGS = f"""
Public Function RunPython(PythonCommand As String)
    ThisWorkbook.Sheets("{CONFIG_SHEET}").Range("H1").Value = PythonCommand
End Function

Function GetConfig(configKey As String)
    GetConfig = "python"
End Function

Function XLPy()
    Set XLPy = New Echo
End Function
"""
# Answers with what it was sent. A first argument of -1 is refused, and one of -2 answered with a column.
ECHO = """
Public Function CallUDF(script, functionName, given)
    Dim text As String, i As Long, entry, column(0 To 1, 0 To 0)
    text = script & "." & functionName
    For i = 0 To UBound(given)
        text = text & "|"
        If IsArray(given(i)) Then
            For Each entry In given(i)
                text = text & entry & ";"
            Next entry
        Else
            text = text & given(i)
        End If
    Next i
    If InStr(text, "|-1|") > 0 Then Err.Raise 440, , "refused"
    column(0, 0) = 0.25
    column(1, 0) = 0.75
    If InStr(text, "|-2|") > 0 Then CallUDF = column Else CallUDF = text
End Function
"""


@pytest.fixture
def stubbed(macro_file, tmp_path):
    libreoffice.require()
    path = tmp_path / f"stubbed{macro_file.suffix}"
    with ExcelFile(macro_file) as file:
        file.set_module("xlwings", XLWINGS.replace("\n", "\r\n"))
        # LibreOffice has no Value2, Application.Caller or Application.Path.
        functions = file.get_module("XldebtFunctions").replace(".Value2", ".Value").replace("XldebtInCell()", "False")
        file.set_module("XldebtFunctions", functions.replace("Application.Path", "Application.Name"))
        file.vba_project().delete_module("Dictionary")
        file.vba_project().add_module("Echo", ECHO.replace("\n", "\r\n"), kind=VBAModuleKind.other)
        file.save(path)
    return path


def test_each_button_hands_its_command_to_python(stubbed):
    actions = (NEW_MODEL, *MODEL_ACTIONS) if stubbed.suffix == ".xlam" else MODEL_ACTIONS
    steps = [x for each in actions for x in (["run", "XldebtButtons", each.macro], ["get", CONFIG_SHEET, "H1"])]
    assert libreoffice.drive(stubbed, steps)[1::2] == [[[each.command]] for each in actions]


def test_each_wrapper_passes_its_arguments_in_order_and_returns_errors(stubbed):
    expected = {
        "XD_THETA1(J1:J3;J2;0.08)": "xldebt_udfs.XD_THETA1|1;3;;|3|0.08||",
        "XD_BELLY(-1;1)": "Error 2015",  # as LibreOffice shows CVErr(xlErrValue)
        "XD_THETA1(K1:K1048576;1;1)": "Error 2015",
    }
    for declared in FUNCTIONS:
        numbers = [str(n) for n in range(len(declared.arguments))]
        expected[f"{declared.name}({';'.join(numbers)})"] = "|".join([f"xldebt_udfs.{declared.name}", *numbers])
    cells = {"J1": "1", "J2": "3", "L1:L2": "=XD_LADDER(-2;1;1)"}
    cells |= {f"H{row}": f"={formula}" for row, formula in enumerate(expected, 1)}
    steps = [["set", CONFIG_SHEET, *entry] for entry in cells.items()]
    steps += [["get", CONFIG_SHEET, f"H1:H{len(expected)}"], ["get", CONFIG_SHEET, "L1:L2"]]
    *_, answers, spilled = libreoffice.drive(stubbed, steps)
    assert dict(zip(expected, (row[0] for row in answers), strict=True)) == expected
    assert spilled == [[0.25], [0.75]]


def test_recalculating_replaces_stored_values(tmp_path):
    with xlsxwriter.Workbook(tmp_path / "stale.xlsx") as book:
        book.add_worksheet().write_formula("A1", "=1+2", None, 99)
    fresh = libreoffice.recalculate(tmp_path / "stale.xlsx", tmp_path / "out")
    assert load_workbook(fresh, data_only=True).active["A1"].value == 3


@pytest.mark.parametrize(("ci", "outcome"), [("", pytest.skip.Exception), ("1", pytest.fail.Exception)])
def test_without_libreoffice_a_test_skips_except_in_ci(monkeypatch, tmp_path, ci, outcome):
    monkeypatch.setenv("PATH", str(tmp_path))
    monkeypatch.setenv("CI", ci)
    with pytest.raises((pytest.skip.Exception, pytest.fail.Exception), match="not installed") as raised:
        libreoffice.require()
    assert raised.type is outcome
