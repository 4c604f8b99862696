"""xlwings' real Mac code, with stand-ins for appscript. Each case has a Python of its own."""

import pytest

from tests.windows.test_other_excels import python
from xldebt_workbook import actions

# A user who takes two minutes to answer. appscript waits for 60 seconds, unless its timeout is 0 or less.
ON_MAC = """
import sys
from unittest.mock import MagicMock, patch
import pandas, xlwings
sys.modules.update({name: MagicMock() for name in ("aem", "appscript", "appscript.reference", "osax", "psutil")})
sys.modules["appscript.reference"].Reference = type("Reference", (), {})
from xlwings import _xlmac as mac
mac.is_excel_running = lambda: True
mac.Apps = lambda: [MagicMock(**{"xl.run_VB_macro": print})]
def display_alert(title, message, buttons, as_, timeout=60):
    if 0 < timeout < 120:
        raise TimeoutError("Apple event timed out")
    print(message)
    return {mac.kw.button_returned: buttons[-1]}
mac.osax.OSAX.return_value.display_alert = display_alert
mac.App.pid = 1
app = xlwings.App(impl=mac.App(xl=MagicMock()))
xlwings.Book.caller = lambda: MagicMock(app=app)
"""
FROM_A_MACRO = "sys.argv += ['--wb=model.xlsm', '--from_xl=1']\n"
DOCTOR = """
from xldebt_workbook.install import excel_check
excel_check.sys, xlwings.App = MagicMock(platform="darwin"), MagicMock()
excel_check.examine = lambda app, folder: []
assert excel_check.run() == []
"""


def printed(code):
    done = python(ON_MAC + code)
    assert done.returncode == 0, done.stderr
    return done.stdout.splitlines()


def test_xlwings_left_to_itself_gives_up_on_a_dialog_and_runs_a_macro_in_every_excel():
    assert printed("try: app.alert('Well?')\nexcept TimeoutError: print('gave up')") == ["gave up", "CleanUp"]


def test_a_buttons_message_waits_for_its_reader_and_its_macro_is_told_when_python_ends(tmp_path, monkeypatch):
    monkeypatch.setenv("TMPDIR", str(tmp_path))
    assert printed(FROM_A_MACRO + actions.CANCEL.command) == ["Nothing is running.", "CleanUp"]


def test_a_question_waits_for_its_answer():
    asking = "from xldebt_workbook.live.dialogs import agrees; print(agrees(app, 'Replace it?'))"
    assert printed(asking)[:2] == ["Replace it?", "True"]


@pytest.mark.parametrize("code", [DOCTOR, "from xldebt_udfs import XD_PHI"], ids=["doctor --excel", "a program"])
def test_no_other_python_runs_a_macro_as_it_ends(code):
    assert printed(code) == []
