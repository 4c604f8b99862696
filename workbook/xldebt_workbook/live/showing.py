"""Shows sheets when they come to be needed."""

from __future__ import annotations

from collections.abc import Collection, Iterable
from contextlib import suppress

from xldebt import XldebtError
from xldebt.notes import warning
from xldebt_workbook import actions
from xldebt_workbook.layout import dashboard, sheets, visibility
from xldebt_workbook.layout.parts import Result
from xldebt_workbook.live.open_workbook import LiveBook
from xldebt_workbook.reading.cells import locate

_DASHBOARDS = (visibility.LONG_RUN, visibility.OUTLOOK)
_STILL_HIDDEN = warning(
    "sheets_still_hidden",
    "That is done, but Excel would not show the sheets with the results.",
    "If the workbook is protected, unprotect it (Review tab) and press the button again.",
)
_SHEET_WRITTEN = {
    actions.IMPORT: "Portfolio",
    actions.IMPORT_FORECAST: "Forecast",
    actions.CALIBRATE: "Calibration",
    actions.APPLY: "Calibration",
    actions.ADD_STRATEGY: "Strategies",
}


def _show(book: LiveBook, names: Iterable[str]) -> list[str]:
    """Returns those of the sheets that were hidden."""
    hidden = {name: tab for name in names if (tab := book.tab(name)) and not tab.sheet.visible}
    for name, tab in hidden.items():
        try:
            tab.sheet.visible = True
        except Exception as error:  # Excel's refusals have no common type
            raise XldebtError(
                f"Excel would not show the {name} sheet. If the workbook is protected, unprotect it (Review tab)."
            ) from error
    return list(hidden)


def _go_to(book: LiveBook, name: str) -> None:
    if tab := book.tab(name):
        tab.sheet.impl.activate()  # xlwings' own would first look among all running Excels for this one


def _change_dashboards(book: LiveBook) -> None:
    """The portfolio's takes the place and the name of the paper's, unless the user has renamed either."""
    old, new = map(book.tab, _DASHBOARDS)
    if old and new and (old.sheet.name, new.sheet.name) == (visibility.DASHBOARD, visibility.OUTLOOK):
        old.sheet.visible = False  # if the user is on it, Excel goes to the next tab, which is the new one
        with suppress(Exception):  # one of the user's own sheets may have the name
            old.sheet.name = visibility.LONG_RUN
            new.sheet.name = visibility.DASHBOARD


def portfolios_dashboard_waits(book: LiveBook) -> bool:
    """Whether it is still hidden, as it is until the first comparison."""
    tab = book.tab(visibility.OUTLOOK)
    return bool(tab and not tab.sheet.visible)


def after_writing(book: LiveBook, tables: Collection[Result], alone: bool) -> None:
    """Unless one analysis ran `alone`, sheets that are waiting go on waiting. This must be a button's last step."""
    written = [sheets.SHEET_OF[table.name] for table in tables] if alone else []
    names = dict.fromkeys(
        sheet.name for sheet in written if sheet.tab in ("main", "optional") and sheet.name not in _DASHBOARDS
    )
    with book.remarking(_STILL_HIDDEN):
        summary_last = sorted(names, key=lambda name: name == visibility.SUMMARY)
        if shown := _show(book, summary_last):
            _go_to(book, shown[0])
        if dashboard.FIGURES in tables and _show(book, [visibility.OUTLOOK]):
            _show(book, visibility.ADDED_FOR_A_PORTFOLIO)
            _change_dashboards(book)


def after_step(book: LiveBook, action: actions.Action) -> None:
    """The ribbon has buttons whose sheets may still be hidden."""
    with book.remarking(_STILL_HIDDEN):
        if action in _SHEET_WRITTEN and _show(book, [_SHEET_WRITTEN[action]]):
            if action is actions.IMPORT:
                _show(book, visibility.ADDED_FOR_A_PORTFOLIO)
            _go_to(book, _SHEET_WRITTEN[action])


def add_portfolio(book: LiveBook) -> str | None:
    """The Add a portfolio button."""
    locate(book, sheets.FIELDS["portfolio"].name)
    _show(book, visibility.ADDED_FOR_A_PORTFOLIO)
    _go_to(book, visibility.PORTFOLIO_STEPS[0])
    return None


def show_sheets(book: LiveBook) -> str | None:
    """The Show all sheets button. Those that only feed charts stay hidden, and so does an unused Outlook."""
    names = (sheet.name for sheet in sheets.SHEETS if sheet.tab != "hidden" and sheet.name != visibility.OUTLOOK)
    return None if _show(book, names) else "All the sheets are shown."
