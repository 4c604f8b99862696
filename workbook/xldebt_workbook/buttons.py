"""Where a button's macro enters Python. Saved workbooks call `press` with an action's key, so both must last.

Whatever may fail, imports included, happens inside `press`, so that the user gets words and no traceback.
"""

from __future__ import annotations

import json
import sys
import tempfile
from contextlib import suppress
from pathlib import Path
from typing import Any

from xldebt_udfs.safety import import_xlwings
from xldebt_workbook.live.dialogs import FAILURE, SUCCESS, tell

# `doctor --excel` cannot click a message away, so its workbook's messages go to a file beside it.
CHECK_BOOK, CHECK_LOG = "xldebt check.xlsm", "xldebt check.log"


def _calling_workbook() -> Any:
    xw = import_xlwings()
    try:
        return xw.Book.caller()
    except KeyError:  # xlwings looks for the name in lower case, which for a Turkish İ is another name
        given = dict(argument.split("=", 1) for argument in sys.argv if argument.startswith(("--wb=", "--hwnd=")))
        if "--hwnd" not in given:
            raise
        return xw.App(impl=xw._xlwindows.App(xl=int(given["--hwnd"]))).books[given["--wb"]]


def _explain(error: Exception) -> str:
    """What to tell the user. Excel's own refusals come as pywin32's and appscript's errors, of many types."""
    with suppress(ImportError):
        from xldebt import XldebtError

        if isinstance(error, XldebtError):
            return str(error)
    if isinstance(error, MemoryError):
        return "There is not enough memory. Use fewer paths or a shorter horizon. No input was changed."
    if "win32com.gen_py" in str(error):
        return (
            "pywin32's description of Excel is damaged. Close Excel, delete the folder "
            f"{getattr(sys.modules.get('win32com'), '__gen_path__', Path(tempfile.gettempdir(), 'gen_py'))} "
            "and try again. It is made anew."
        )
    return (
        f"xldebt could not finish: {type(error).__name__}: {error}\n\nNo input was lost. If you were editing a "
        "cell, finish that and try again; otherwise run 'xldebt doctor' in a terminal."
    )


def _show(book: Any, message: str | None, mode: str) -> None:
    if book.name == CHECK_BOOK and (log := Path(book.fullname).with_name(CHECK_LOG)).exists():
        log.write_text(json.dumps({"mode": mode, "message": message}), encoding="utf-8")
    elif message:
        tell(book.app, message, mode)


def press(key: str) -> None:
    """Do what the button does to the workbook that called, and show at most one message."""
    book = None
    try:
        book = _calling_workbook()
        from xldebt_workbook.live.clicks import perform

        message, mode = perform(key, book), SUCCESS
    except Exception as error:
        message, mode = _explain(error), FAILURE
    try:
        _show(book, message, mode)
    except Exception:  # Excel is out of reach. The macro shows what a failing Python wrote to standard error.
        if message:
            sys.exit(message)
