"""Messages and questions, which wait for as long as the user takes. It imports nothing that a broken set-up lacks."""

from __future__ import annotations

import sys
from typing import Any

SUCCESS, FAILURE = "info", "critical"  # xlwings' names for the two kinds of message box
_TITLE = "xldebt"
_BUTTONS = {"ok": ["OK"], "yes_no": ["No", "Yes"]}
_NO_TIME_LIMIT = -1  # appscript's own is 60 seconds, and xlwings' dialogs keep it


def _dialog(app: Any, text: str, buttons: str, mode: str | None) -> str:
    """Returns the button that was pressed, in lower case."""
    mac = sys.modules.get("xlwings._xlmac")
    if mac is None or not isinstance(app.impl, mac.App):
        return app.alert(text, _TITLE, buttons, mode)
    excel = mac.osax.OSAX(pid=app.pid)
    excel.activate(timeout=_NO_TIME_LIMIT)
    look = mac.kw.critical if mode == FAILURE else mac.kw.informational
    answer = excel.display_alert(_TITLE, message=text, buttons=_BUTTONS[buttons], as_=look, timeout=_NO_TIME_LIMIT)
    return answer[mac.kw.button_returned].lower()


def tell(app: Any, message: str, mode: str) -> None:
    """Show a message in this xlwings app."""
    _dialog(app, message, "ok", mode)


def agrees(app: Any, question: str) -> bool:
    """Ask a question in this xlwings app. Returns whether the answer is yes."""
    return _dialog(app, question, "yes_no", None) == "yes"
