"""Undoes what xlwings does to the Python that it runs in. It imports nothing of xldebt's."""

from __future__ import annotations

import atexit
import sys
from typing import Any


def spare_other_excels() -> None:
    """Stop xlwings from ending or disturbing any Excel, if it has been imported.

    On Windows it force-kills every Excel without a workbook window, such as one that shows a mailed file in
    Protected View: when Python exits, and in `App.quit` and `App.kill`. All three go through `Apps.cleanup`.
    On Mac it runs a macro named CleanUp in every Excel when Python exits. Only a Python that a macro started needs
    that, to show its errors. In any other it could run a user's own macro of that name.
    """
    if windows := sys.modules.get("xlwings._xlwindows"):
        atexit.unregister(windows.cleanup)
        windows.Apps.cleanup = staticmethod(lambda: None)
    if (mac := sys.modules.get("xlwings._xlmac")) and "--from_xl=1" not in sys.argv:
        atexit.unregister(mac.cleanup)


def leave_current_folder() -> None:
    """Import nothing more from Excel's current folder, which the macros of format 1 put on Python's path."""
    if any("xlwings.utils.prepare_sys_path(" in argument for argument in sys.orig_argv):
        sys.path[:] = [folder for folder in sys.path if folder]


def import_xlwings() -> Any:
    """The xlwings module, made safe. xldebt imports it in no other way."""
    try:
        import xlwings
    finally:
        spare_other_excels()
    return xlwings
