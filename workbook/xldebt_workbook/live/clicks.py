"""What each button does to the workbook that it was pressed in."""

from __future__ import annotations

from collections.abc import Sequence
from functools import partial
from pathlib import Path
from typing import Any

from xldebt import Cancelled, XldebtError
from xldebt_workbook import actions
from xldebt_workbook.layout.analyses import ANALYSES, OPTIMISE, SWITCH
from xldebt_workbook.layout.inputs import COMPARISON
from xldebt_workbook.layout.parts import Rows
from xldebt_workbook.layout.sheets import FIELDS
from xldebt_workbook.live import platforms, room, running, showing
from xldebt_workbook.live.open_workbook import LiveBook
from xldebt_workbook.reading.cells import check_format, holds_results_only
from xldebt_workbook.reading.loading import read_entries
from xldebt_workbook.reports import run
from xldebt_workbook.reports.outcome import Runner, Tables

_ACTIONS = {action.key: action for action in (*actions.MODEL_ACTIONS, actions.NEW_MODEL)}
# The analyses that each button runs.
GROUPS = {analysis.button: [key] for key, analysis in ANALYSES.items()} | {actions.RUN_ALL: list(ANALYSES)}


def _documents_folder() -> Path:
    folder = Path.home() / "Documents"
    return folder if folder.is_dir() else Path.home()


def _run(book: LiveBook, groups: Sequence[str], runner: Runner) -> tuple[Tables, dict[str, Rows], Sequence[str]]:
    pressed = groups[0] if len(groups) == 1 else None
    return run.run_for_button(book, groups, runner, partial(room.require, book, pressed=pressed))


def _first_frontier(book: LiveBook, runner: Runner) -> tuple[Tables, dict[str, Rows]]:
    """Optimise's results, unless it is left out of Run all. If it fails, its own button will say why."""
    switch = "optimise_in_run_all"
    try:
        if read_entries(book, [FIELDS[switch]]).choice(switch, SWITCH):
            return _run(book, [OPTIMISE], runner)[:2]
    except Cancelled:
        raise
    except XldebtError:
        pass
    return {}, {}


def _analyse(book: LiveBook, groups: Sequence[str], runner: Runner) -> str | None:
    """The first Compare shows the portfolio's dashboard. Two of its charts are Optimise's, so that runs too."""
    is_first = list(groups) == [COMPARISON] and showing.portfolios_dashboard_waits(book)
    tables, copies, warnings = _run(book, groups, runner.part(0, 0.4) if is_first else runner)
    if is_first:
        more_tables, more_copies = _first_frontier(book, runner.part(0.4, 1))
        tables, copies = tables | more_tables, copies | more_copies
    if platforms.ON_MAC:  # where the user can insert rows while Python runs
        book.forget()
    tables = room.fitted(book, tables)
    book.publish(tables, copies)
    showing.after_writing(book, tables, alone=len(groups) == 1)
    return "\n\n".join(warnings) or None


def _export(book: LiveBook, runner: Runner) -> str:
    from xldebt_workbook.files import workbooks

    entries, carried = workbooks.read_model(book)
    path = workbooks.results_name((book.folder or _documents_folder()) / book.label)
    outcome = workbooks.results_file(path, entries, carried, run.everything(entries), runner)
    return "\n\n".join([f"Exported to {path}", *outcome.warnings])


def _new_model(app: Any, runner: Runner) -> None:
    from xldebt_workbook.files import output, workbooks

    path = output.unused(_documents_folder() / "xldebt.xlsm")
    workbooks.new_workbook(path, runner=runner)
    app.books.open(str(path))


def _on_model(action: actions.Action, book: LiveBook, runner: Runner) -> str | None:
    check_format(book)
    book.calculate_if_manual()  # inputs may be formulas
    if action is actions.EXPORT:
        return _export(book, runner)
    if holds_results_only(book):
        raise XldebtError(f"{book.label} is a results file, not a model. 'xldebt upgrade' makes a model from it.")
    if action in GROUPS:
        return _analyse(book, GROUPS[action], runner)
    from xldebt_workbook.live import adding, importing

    steps = {
        actions.IMPORT: importing.import_portfolio,
        actions.IMPORT_FORECAST: importing.import_forecast,
        actions.CALIBRATE: importing.calibrate,
        actions.APPLY: importing.apply,
        actions.ADD_STRATEGY: adding.add_chosen_mix,
        actions.ADD_PORTFOLIO: showing.add_portfolio,
        actions.SHOW_SHEETS: showing.show_sheets,
    }
    said = steps[action](book)
    showing.after_step(book, action)
    return said


def perform(key: str, caller: Any) -> str | None:
    """Does what a button does to an xlwings book. Returns what to tell the user, and raises on failure."""
    action = _ACTIONS.get(key)
    if action is None:
        raise XldebtError(f"This xldebt has no button '{key}'. The workbook is from a newer one: install that.")
    if action is actions.CANCEL:
        return None if running.cancel() else "Nothing is running."
    with running.running(caller.app, action.label) as progress:
        runner = Runner(progress=progress)
        if action is actions.NEW_MODEL:
            _new_model(caller.app, runner)
            return None
        book = LiveBook(caller)
        said = _on_model(action, book, runner)
        return "\n\n".join(filter(None, [said, *book.remarks])) or None
