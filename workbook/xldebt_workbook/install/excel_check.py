"""`xldebt doctor --excel`: opens a new workbook in Excel, tries everything in it, and compares with Python.

A new workbook already holds the right values for its own inputs. So every check changes inputs first, and only
an Excel that calculates can pass.
"""

from __future__ import annotations

import json
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from xldebt import XldebtError, steady_state
from xldebt_udfs.catalogue import FUNCTIONS, SAMPLE
from xldebt_udfs.safety import import_xlwings
from xldebt_workbook import actions, buttons
from xldebt_workbook.building import functions
from xldebt_workbook.files import workbooks
from xldebt_workbook.install.doctor import Finding
from xldebt_workbook.layout import lambdas, optimise, results
from xldebt_workbook.layout.parts import Rows, in_format
from xldebt_workbook.layout.sentences import AS_THEY_WERE, UP_TO_DATE
from xldebt_workbook.layout.sheets import FIELDS, METRICS
from xldebt_workbook.live import clicks, dialogs
from xldebt_workbook.live.open_workbook import LiveBook
from xldebt_workbook.reading import settings
from xldebt_workbook.reading.cells import alike, locate, read_names
from xldebt_workbook.reading.entries import Entries
from xldebt_workbook.reading.file import SavedBook
from xldebt_workbook.reading.loading import read_entries
from xldebt_workbook.reading.scenario import read_scenario
from xldebt_workbook.reading.strategies import read_strategies
from xldebt_workbook.reports import calibration
from xldebt_workbook.reports import run as analyses
from xldebt_workbook.reports.forecast import imported_forecast
from xldebt_workbook.reports.outcome import Runner, Tables

_BUTTON_SECONDS = 300  # the longest wait for one button
_FIX = "Mend any failure above first. If there is none, report this output."
_PYTHON_FUNCTIONS = {function.name for function in FUNCTIONS}
_LAMBDAS = {lambdas.name_of(metric) for metric in lambdas.ARGUMENTS}
_BONDS = "ISIN,Coupon (%),Maturity,Amount\nA,2.5,2027-06-15,300\nB,4,2035-03-01,500\n"
_AS_OF = "2025-12-31"
# Typed over the Functions sheet's sample inputs. Between them they change every function's result.
CHANGED_SAMPLE = {"growth": 0.09, "rates": [0.025, 0.035, 0.045], "mistyped_shares": [0.4, 0.5, 0.3], "as_of": 46203}


def _yield_history() -> str:
    """A made-up file for Calibrate to read."""
    rng = np.random.default_rng(0)
    rows = (
        f"{year}-{month:02}-01,{2 + rng.random():.2f},{4 + rng.random():.2f}"
        for year in range(2000, 2026)
        for month in range(1, 13)
    )
    return "\n".join(["Date,1Y (%),10Y (%)", *rows])


class _Checks:
    """Each check returns nothing if Excel agrees with Python, and raises if not."""

    def __init__(self, book: Any, folder: Path) -> None:
        self.book, self.folder = LiveBook(book), folder
        self.log, self.switched_on = folder / buttons.CHECK_LOG, False

    def entries(self) -> Entries:
        return read_entries(self.book)

    def type_in(self, **typed: Any) -> None:
        for key, rows in Entries.holding(typed).rows.items():
            self.book.write(locate(self.book, FIELDS[key].name), rows)

    def expect(self, name: str, expected: Rows) -> None:
        area = read_names(self.book, [name])[name]
        if not alike(area.rows, expected, 1e-8):
            raise XldebtError(
                f"{name}, on {area.where()}, holds {str(area.rows)[:150]}; Python gives {str(expected)[:150]}"
            )

    def expect_tables(self, tables: Tables) -> None:
        for table, rows in tables.items():
            if in_format(table) and table not in results.RECORDS.values():
                self.expect(table.name, rows)

    def press(self, action: actions.Action) -> None:
        """On Mac the macro returns at once, so this waits for Python's line in the log."""
        self.log.write_text("", encoding="utf-8")
        self.book.book.macro(action.macro)()
        deadline = time.monotonic() + _BUTTON_SECONDS
        while not (said := self.log.read_text(encoding="utf-8")):
            if time.monotonic() > deadline:
                raise XldebtError(f"Python gave no answer in {_BUTTON_SECONDS} seconds")
            time.sleep(0.1)
        self.book = LiveBook(self.book.book)  # the button may have renamed the dashboards
        answer = json.loads(said)
        if answer["mode"] != dialogs.SUCCESS:
            raise XldebtError(answer["message"])

    def dashboard(self) -> None:
        self.type_in(growth=CHANGED_SAMPLE["growth"], rates=CHANGED_SAMPLE["rates"])
        self.book.app.calculate()
        steady = steady_state(read_scenario(self.entries()))
        for metric in METRICS:
            self.expect(f"metric_{metric.key}", [[getattr(steady, metric.key)]])

    def function(self, example: functions.Example) -> None:
        if not self.switched_on:
            for key, value in CHANGED_SAMPLE.items():
                self.book.write(locate(self.book, f"eg_{key}"), functions.as_rows(value))
            self.book.write(locate(self.book, functions.SWITCH), [[functions.ON]])
            self.book.app.calculate()
            self.switched_on = True
        self.expect(example.name, example.expected)

    def importing(self) -> None:
        (self.folder / "bonds.csv").write_text(_BONDS, encoding="utf-8")
        self.type_in(portfolio_file="bonds.csv", portfolio_as_of=_AS_OF, gdp=1000, deficit=0.01, deficit_vol=0.01)
        self.press(actions.IMPORT)
        if (total := settings.read_pasted_portfolio(self.entries()).outstanding) != 800:
            raise XldebtError(f"the list holds {total}, not 800")

    def importing_forecast(self) -> None:
        (self.folder / "forecast.csv").write_text("Date,Growth (%)\n2027-12-31,7\n2028-12-31,6\n", encoding="utf-8")
        self.type_in(forecasts_files=["forecast.csv"])
        self.press(actions.IMPORT_FORECAST)
        self.expect("in_forecast", imported_forecast(self.entries(), self.folder)[0])

    def calibrating(self) -> None:
        (self.folder / "yields.csv").write_text(_yield_history(), encoding="utf-8")
        self.type_in(history_files=["yields.csv"])
        self.press(actions.CALIBRATE)
        self.expect_tables(calibration.propose(self.entries(), self.folder).tables)

    def applying(self) -> None:
        rates = calibration.propose(self.entries(), self.folder).changes["rates"]
        self.press(actions.APPLY)
        self.expect("in_rates", [[FIELDS["rates"].label], *([rate] for rate in rates)])

    def analysing(self, action: actions.Action, years: int) -> None:
        """With a new horizon and seed each time, so that old results cannot pass for new."""
        self.type_in(years=years, projection_years=years, seed=years, optimise_points=3)
        self.press(action)
        groups = clicks.GROUPS[action]
        self.expect_tables(analyses.run(self.entries(), groups, Runner(), workbooks.read_carried(self.book)).tables)
        if action is actions.SIMULATE:
            place = locate(self.book, results.BY_YEAR.name)
            last, spare = (self.book.book.sheets[place.sheet].range((place.top + years + n, 1)) for n in (0, 1))
            if not last.row_height or spare.row_height:
                raise XldebtError("unused rows are not hidden, so the charts will not follow the horizon")

    def adding(self) -> None:
        self.press(actions.ADD_STRATEGY)
        (shown,) = read_names(self.book, [optimise.CHOSEN.name]).values()
        chosen = shown.rows[1 + len(optimise.CHOSEN_HOW) :]
        entries = self.entries()
        *_, added = read_strategies(entries, read_scenario(entries)).values()
        if not np.allclose(added.shares, [share for _, share in chosen]):
            raise XldebtError(f"the last strategy is {added.shares}, not the chosen mix")

    def showing(self, action: actions.Action, sheet: str) -> None:
        self.press(action)
        if not self.book.book.sheets[sheet].visible:
            raise XldebtError(f"the {sheet} sheet is still hidden")

    def statuses(self) -> None:
        for current in (True, False):
            self.book.app.calculate()
            for group in analyses.GROUPS:
                said = read_names(self.book, [name := f"status_{group}"])[name].rows
                if any(words in str(said) for words in (UP_TO_DATE, AS_THEY_WERE)) != current:
                    raise XldebtError(f"{'before' if current else 'after'} a change of seed the sheet says {said}")
            self.type_in(seed=99)

    def exporting(self) -> None:
        self.press(actions.EXPORT)
        if (path := next(self.folder.glob("* results.xlsx"), None)) is None:
            raise XldebtError("no results file was written")
        self.expect("in_rates", read_entries(SavedBook(path)).rows["rates"])

    def in_order(self) -> Iterator[tuple[str, Callable[[], None] | None]]:
        """Each check with its name. None stands for one that this system cannot run."""
        yield "Dashboard formulas", self.dashboard
        for example in functions.examples(SAMPLE | CHANGED_SAMPLE):
            cannot = sys.platform == "darwin" and example.function in _PYTHON_FUNCTIONS
            yield example.function, None if cannot else partial(self.function, example)
        yield "Add a portfolio button", partial(self.showing, actions.ADD_PORTFOLIO, "Portfolio")
        yield "Import button", self.importing
        yield "Import forecast button", self.importing_forecast
        yield "Calibrate button", self.calibrating
        yield "Apply estimates button", self.applying
        for years, action in enumerate(clicks.GROUPS, 6):
            yield f"{action.label} button", partial(self.analysing, action, years)
        yield "Add to strategies button", self.adding
        yield "Show all sheets button", partial(self.showing, actions.SHOW_SHEETS, "Years")
        yield "Status of results", self.statuses
        yield "Export button", self.exporting
        yield "Cancel button", partial(self.press, actions.CANCEL)


def examine(app: Any, folder: Path) -> Iterator[Finding]:
    """The findings on a workbook that is built in `folder` and opened in this Excel."""
    path = folder / buttons.CHECK_BOOK
    workbooks.new_workbook(path)
    book = app.books.open(str(path))
    try:
        yield Finding("Excel opens the workbook", True, f"Excel {app.version}")
        for name, step in _Checks(book, folder).in_order():
            if step is None:
                yield Finding(name, None, "Excel for Mac has no Python functions")
                continue
            try:
                step()
                yield Finding(name, True, "agrees with Python")
            except Exception as error:  # Excel's refusals have no common type
                if name in _LAMBDAS and "#NAME?" in str(error):
                    yield Finding(name, None, "this Excel has no LAMBDA")
                else:
                    yield Finding(name, False, str(error), _FIX)
    finally:
        book.close()


def run() -> list[Finding]:
    """The findings from an Excel of our own. No other Excel is touched."""
    check = "Excel opens the workbook"
    if sys.platform not in ("win32", "darwin"):
        return [Finding(check, False, "there is no Excel on this system", "Run this on Windows or Mac, with Excel.")]
    findings: list[Finding] = []
    try:
        with tempfile.TemporaryDirectory(prefix="xldebt-", ignore_cleanup_errors=True) as folder:
            app = import_xlwings().App(visible=True, add_book=False)
            at_start = len(app.books)
            try:
                findings.extend(examine(app, Path(folder).resolve()))
            finally:
                if len(app.books) <= at_start:  # a file that the user opened meanwhile may have landed in it
                    app.quit()
    except Exception as error:
        findings.append(Finding(check, False, f"{type(error).__name__}: {error}", _FIX))
    return findings
