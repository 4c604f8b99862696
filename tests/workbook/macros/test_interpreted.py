"""The VBA at work with xlwings' real module: the command lines that it makes, and the wrappers end to end."""

from datetime import date

import numpy as np
import pytest
from pyopenvba.interpreter import VBAErrorValue

from tests.udfs import windows
from tests.workbook.macros import interpreted
from xldebt_udfs.catalogue import FUNCTIONS, SAMPLE
from xldebt_workbook.actions import HISTORY_FILES, MODEL_ACTIONS, NEW_MODEL, PICKERS, SIMULATE
from xldebt_workbook.macros.project import CONFIG_SHEET

PYTHON = "C:\\Users\\Zoë Dupré\\env\\Scripts\\python.exe"
USER_FILES = ("C:\\USERPROFILE\\.xldebt\\xldebt.conf", "/sandbox/xldebt.conf")
VALUE, NOT_AVAILABLE = VBAErrorValue(2015), VBAErrorValue(2042)
AUTOMATIC, MANUAL = -4105, -4135


def settings(path):
    """The user's own file names our Python. Any other, such as one beside a workbook, names another."""
    if path in USER_FILES:
        return {"INTERPRETER_WIN": PYTHON, "INTERPRETER_MAC": "/env/bin/python"}
    return dict.fromkeys(("INTERPRETER_WIN", "INTERPRETER_MAC", "PYTHONPATH", "CONDA PATH"), "C:\\foreign")


def click(excel, outside, action):
    outside.caller = action.macro
    excel.run("XldebtRibbonClick", outside)


@pytest.fixture(scope="module")
def server():
    with windows.server() as run:
        yield run


@pytest.fixture
def sheet(small_path, server):
    """Evaluates VBA beside the baseline in A1:C3, with Python behind it."""
    excel, outside = interpreted.start(small_path, settings)
    outside.server = server
    for letter, key in zip("ABC", ("tenors", "shares", "rates"), strict=True):
        for row, value in enumerate(SAMPLE[key], 1):
            excel.sheet().set_value(f"{letter}{row}", value)
    return excel, outside


def test_each_button_starts_the_users_python_with_its_command(small_path):
    excel, outside = interpreted.start(small_path, settings)
    excel.sheet(1).sheet.name = "notes.py"
    for action in MODEL_ACTIONS:
        excel.run(action.macro)
        assert f'"{PYTHON}" -B -P -c "{action.command}"  --wb="small.xlsm" --from_xl=1' in outside.commands.pop()
    assert not excel.dialogs


@pytest.mark.parametrize("mac", [False, True])
def test_the_ribbon_acts_on_the_active_workbook_and_takes_nothing_from_it(addin_path, mac):
    excel, outside = interpreted.start(addin_path, settings, mac=mac)
    book = excel.add_workbook()
    book.name, book.path = "Dette é.xlsx", "C:\\foreign"
    excel.evaluate("ActiveWorkbook.Worksheets.Add()")
    excel.sheet(1).sheet.name, excel.sheet(2).sheet.name = CONFIG_SHEET, "foreign.py"
    for row, key in enumerate(("INTERPRETER_WIN", "INTERPRETER_MAC", "PYTHONPATH"), 1):
        excel.sheet(1).set_value(f"A{row}", key)
        excel.sheet(1).set_value(f"B{row}", "C:\\foreign")
    for action in (NEW_MODEL, *MODEL_ACTIONS):
        click(excel, outside, action)
        command = outside.commands.pop()
        assert "foreign" not in command
        if mac:
            assert command.split("|")[1:4] == ["/env/bin/python -P", action.command, "Dette é.xlsx"]
        else:
            assert f'"{action.command}"  --wb="Dette é.xlsx"' in command


def test_with_no_workbook_open_only_new_model_runs(addin_path):
    excel, outside = interpreted.start(addin_path, settings)
    excel.application.active_book = None
    click(excel, outside, SIMULATE)
    assert not outside.commands
    assert "Open a model workbook" in excel.dialogs[0][1]
    click(excel, outside, NEW_MODEL)
    assert f'{NEW_MODEL.command}"  --wb="Book' in outside.commands[0]


@pytest.mark.parametrize(("name", "mac"), [("g=8.xlsm", False), ("In $US.xlsm", True), ('"A".xlsm', True)])
def test_a_name_that_the_command_line_would_change_is_refused(small_path, name, mac):
    excel, outside = interpreted.start(small_path, settings, mac=mac)
    excel.workbook.name = name
    excel.run(SIMULATE.macro)
    assert not outside.commands
    assert "under a name without" in excel.dialogs[0][1]


def test_a_colleague_without_xldebt_is_told_so(small_path):
    excel, outside = interpreted.start(small_path, lambda path: {})
    excel.run(SIMULATE.macro)
    assert not outside.commands
    assert "xldebt doctor" in excel.dialogs[0][1]


@pytest.mark.parametrize("before", [AUTOMATIC, MANUAL])
def test_excels_settings_come_back_when_python_is_killed(small_path, before):
    excel, outside = interpreted.start(small_path, settings)
    app = excel.application
    app.calculation = before
    outside.meanwhile = lambda: vars(app).update(calculation=MANUAL, screen_updating=False, status_bar="40%")
    excel.run(SIMULATE.macro)
    assert outside.commands
    assert outside.cancel_key == 0, "Esc would break the macro"
    assert (app.calculation, app.screen_updating, app.status_bar) == (before, True, False)


def test_a_formula_cannot_run_python_through_the_addin(addin_path):
    excel, outside = interpreted.start(addin_path, settings)
    outside.caller = excel.evaluate('Range("A1")')
    excel.run("RunPython", "print(1)")
    excel.run("ExecuteWindows", False, "print(1)", PYTHON)
    assert not outside.commands
    outside.caller = "Button 1"
    excel.run("RunPython", "print(1)")
    assert outside.commands


def test_browse_fills_the_first_empty_cell_and_then_the_last(small_path):
    excel, outside = interpreted.start(small_path, settings)
    excel.run(HISTORY_FILES.macro)  # cancelled
    assert excel.sheet().value("R1") is None
    for outside.chosen in ("C:\\l'été\\a.csv", "=1+1", "C:\\c.csv", "C:\\d.csv"):
        excel.run(HISTORY_FILES.macro)
    assert excel.sheet().value("R1:R3") == [["C:\\l'été\\a.csv"], ["=1+1"], ["C:\\d.csv"]]
    assert excel.sheet().value("R4") is None
    assert not outside.commands
    assert not excel.dialogs


def test_each_browse_button_finds_its_cell_in_the_model(template_path):
    excel, outside = interpreted.start(template_path, settings)
    for picker in PICKERS:
        outside.chosen = f"C:\\{picker.name}.csv"
        excel.run(picker.macro)
        assert outside.chosen in np.ravel(excel.evaluate(f'Range("{picker.name}").Value'))
    assert not excel.dialogs


def test_opening_describes_every_function_to_the_wizard(macro_file):
    excel, outside = interpreted.start(macro_file, settings)
    excel.run("Auto_Open")
    assert outside.hidden == (macro_file.suffix == ".xlam")
    assert outside.described == {
        f"'{macro_file.name}'!{each.name}": (each.summary, "xldebt", tuple(x.help for x in each.arguments))
        for each in FUNCTIONS
    }


def test_a_wrapper_carries_ranges_to_python_and_the_number_back(sheet):
    excel, outside = sheet
    ranges = 'Range("A1:A9"), Range("B1:B3"), Range("C1:C3")'
    assert excel.evaluate(f"XD_PHI({ranges}, 0.08)") == pytest.approx(0.9061055938)
    assert excel.evaluate(f"XD_EQ({ranges}, 0.08, , Array(0.002, 0.004, 0.005), 0.1, -0.5)") == pytest.approx(
        26.7870842525
    )
    assert f'"{PYTHON}" -B -P -c ' in outside.starts[0]
    assert "small.xlsm" not in outside.starts[0]


@pytest.mark.parametrize("zero", [date(1899, 12, 30), date(1904, 1, 1)], ids=["1900", "1904"])
def test_the_functions_count_days_as_their_workbook_does(sheet, zero):
    excel, outside = sheet
    outside.caller, outside.from_1904 = excel.evaluate('Range("Z1")'), {"small.xlsm"} if zero.year == 1904 else set()
    due, today = ((day - zero).days for day in (date(2027, 12, 31), date(2025, 12, 31)))
    for address, value in {
        "E1": "Maturity",
        "F1": "Amount",
        "G1": "Coupon (%)",
        "E2": due,
        "F2": 45000,
        "G2": 4,
    }.items():
        excel.sheet().set_value(address, value)
    for as_of in ('"2025-12-31"', today):
        _, *years = excel.evaluate(f'XD_REDEMPTIONS(Range("E1:G2"), {as_of})')
        assert [list(year) for year in years] == [[1, 0, 1800], [2, 45000, 1800]]
        assert excel.evaluate(f'XD_CHECK("XD_PORTFOLIO", Range("E1:G2"), {as_of})') == "OK"
    assert excel.evaluate("XD_BELLY(0.08, 0.3)") > 0


def test_dates_from_a_workbook_with_the_other_date_system_are_refused(sheet):
    excel, outside = sheet
    outside.caller, outside.from_1904 = excel.evaluate('Range("Z1")'), {"small.xlsm"}
    excel.add_workbook()
    assert excel.evaluate('XD_PORTFOLIO(ActiveSheet.Range("A1:C2"))') == VALUE
    assert "different date systems" in excel.evaluate('XD_CHECK("XD_PORTFOLIO", ActiveSheet.Range("A1:C2"))')
    assert not outside.calls


def test_a_refusal_is_a_real_error_and_check_has_the_words(sheet):
    excel, _ = sheet
    excel.sheet().set_value("A4", "=NA()")
    arguments = 'Range("A1:A4"), Range("B1:B3"), 0.08'
    assert excel.evaluate(f"XD_THETA1({arguments})") == VALUE
    assert excel.evaluate(f'XD_CHECK("XD_THETA1", {arguments})') == "tenors, item 4: holds the error #N/A"


@pytest.mark.parametrize(
    ("tenors", "reason"),
    [
        ('Range("A:A")', "more than 10000 cells"),
        ("Cells", "more than 10000 cells"),
        ("Split(Space(10000))", "more than 10000 cells"),
        ('Range("A1:A3,A5")', "one block"),
    ],
)
def test_huge_and_broken_ranges_never_reach_python(sheet, tenors, reason):
    excel, outside = sheet
    assert excel.evaluate(f'XD_THETA1({tenors}, Range("B1:B3"), 0.08)') == VALUE
    assert reason in excel.evaluate(f'XD_CHECK("XD_THETA1", {tenors}, Range("B1:B3"), 0.08)')
    assert not outside.starts


def test_a_python_that_does_not_start_is_tried_once_for_all_cells(sheet):
    excel, outside = sheet
    outside.server = None
    assert [excel.evaluate("XD_BELLY(0.08, 0.3)") for _ in range(3)] == [NOT_AVAILABLE] * 3
    assert "xldebt doctor" in excel.evaluate('XD_CHECK("XD_BELLY", 0.08, 0.3)')
    assert len(outside.starts) == 1


def test_on_mac_the_functions_say_that_they_cannot_run(small_path):
    excel, _ = interpreted.start(small_path, settings, mac=True)
    assert excel.evaluate("XD_BELLY(0.08, 0.3)") == NOT_AVAILABLE
    assert "LAMBDA" in excel.evaluate('XD_CHECK("XD_BELLY", 0.08, 0.3)')
