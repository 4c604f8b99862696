"""`xldebt doctor --excel` on stand-ins: it must pass one that works, and fail each kind that does not."""

import re
import sys
from types import SimpleNamespace

import openpyxl
import pytest
import xlwings as xw

import xldebt as xd
import xldebt_udfs
from tests.support import fake_excel
from tests.support.workbooks import commands, saved
from xldebt_udfs.catalogue import SAMPLE
from xldebt_workbook import actions, buttons
from xldebt_workbook.building import functions
from xldebt_workbook.install import excel_check
from xldebt_workbook.layout.sheets import METRICS
from xldebt_workbook.live.open_workbook import LiveBook
from xldebt_workbook.reading.cells import alike, read_names

EXAMPLES = list(functions.examples())


def calculate(app):
    """Plays Excel's part for the dashboard and the Functions sheet, from the cells as they now stand."""
    book = LiveBook(xw.Book(impl=app.books[buttons.CHECK_BOOK]))
    inputs = ["in_growth", "in_rates", functions.SWITCH, *(f"eg_{key}" for key in SAMPLE)]
    cells = {name: area.rows for name, area in read_names(book, inputs).items()}
    rates = [rate for (rate,) in cells["in_rates"][1:]]
    if not rates:  # since Apply estimates, they follow the outlook
        return
    steady = xd.steady_state(xd.baseline().replace(growth=cells["in_growth"][0][0], rates=rates))
    for metric in METRICS:
        book.write(book.place(f"metric_{metric.key}"), [[getattr(steady, metric.key)]])
    for example in EXAMPLES if cells[functions.SWITCH] == [["On"]] else ():
        function = getattr(xldebt_udfs, example.function.replace("XDL_", "XD_"))
        result = function(*(cells[name] for name in re.findall(r"eg_\w+", example.formula)))
        result = [list(row) for row in zip(*result, strict=True)] if "TRANSPOSE" in example.formula else result
        book.write(book.place(example.name), functions.as_rows(result))


@pytest.mark.parametrize("working", [True, False], ids=["working", "no calculation and a dead button"])
def test_the_check_presses_every_button_and_notices_what_is_wrong(template_path, tmp_path, monkeypatch, working):
    app, pressed = fake_excel.App(), []

    def macro(book, name):
        def press():
            pressed.append(name)
            book.set_mock_caller()
            dead = name == actions.FRONTIER.macro and not working
            exec(commands(template_path)[actions.CANCEL.macro if dead else name], {})

        return press

    monkeypatch.setattr(xw.Book, "macro", macro)
    if working:
        app.calculate = lambda: calculate(app)
    findings = list(excel_check.examine(xw.App(impl=app), tmp_path))
    assert sorted(pressed) == sorted(action.macro for action in actions.MODEL_ACTIONS)
    cannot_run = {finding.check for finding in findings if finding.ok is None}
    assert cannot_run == set(xldebt_udfs.__all__ if sys.platform == "darwin" else ())
    broken = {"Dashboard formulas", "Frontier button", *(example.function for example in EXAMPLES)} - cannot_run
    # Neither stand-in calculates the status lines, and the check must say so.
    failed = {finding.check for finding in findings if finding.ok is False}
    assert failed == {"Status of results", *(() if working else broken)}
    assert app.alerts == []
    assert app.books == {}


def test_no_function_can_pass_on_the_value_that_is_printed_beside_it():
    changed = functions.examples(SAMPLE | excel_check.CHANGED_SAMPLE)
    assert [old.function for old, new in zip(EXAMPLES, changed, strict=True) if alike(old.expected, new.expected)] == []


@pytest.mark.parametrize("opened_by_the_user", [0, 1])
def test_the_check_closes_its_excel_unless_the_user_has_opened_a_file_in_it(monkeypatch, opened_by_the_user):
    closed = []
    app = SimpleNamespace(books=[], quit=lambda: closed.append(True))
    monkeypatch.setattr(xw, "App", lambda **options: app)
    monkeypatch.setattr(excel_check, "sys", SimpleNamespace(platform="win32"))
    monkeypatch.setattr(
        excel_check, "examine", lambda app, folder: app.books.extend(["mine"] * opened_by_the_user) or []
    )
    assert excel_check.run() == []
    assert bool(closed) != bool(opened_by_the_user)


def test_a_new_workbook_calls_no_python_and_shows_no_error_until_it_is_switched_on(template_path):
    book = openpyxl.load_workbook(template_path, read_only=True)
    cells = (cell.value for sheet in book for row in sheet.rows for cell in row if cell.data_type == "f")
    calls = [text for cell in cells if re.search(r"XDL?_\w+\(", text := getattr(cell, "text", cell))]
    book.close()
    assert [call.startswith('=IF(try_switch="On",') for call in calls] == [True] * len(EXAMPLES)
    stored = saved(template_path, "try_switch", *(example.name for example in EXAMPLES))
    assert stored == {"try_switch": [["Off"]]} | {example.name: [["off"]] for example in EXAMPLES}
