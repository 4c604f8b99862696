"""Which sheets a user sees, and in which order.

A workbook starts with the paper's sheets, or with a portfolio's. The others wait until a button writes to them or
shows them all. A sheet whose tab is "hidden" only feeds charts and formulas, and no button shows it.
"""

from __future__ import annotations

from collections.abc import Callable

from xldebt_workbook.layout.parts import Field, Result, Sheet

SUMMARY, FUNCTIONS = "Summary", "Functions"
#: There are two dashboards: the paper's and a portfolio's. The one in use is called Dashboard, and the other waits
#: under its own name. Charts in hidden rows of one sheet would do, but not every program can bring those back.
DASHBOARD, LONG_RUN, OUTLOOK = "Dashboard", "Long run", "Outlook"

# fmt: off
#: The order of the tabs, after the dashboard in use. Sheets that are not named here come last.
ORDER = (
    OUTLOOK, SUMMARY, "Portfolio", "Calibration", "Inputs", "Forecast", "Economy", "Economy check", "Strategies",
    "Comparison", "Optimise", "Plan", "Projection", "Plan data", "Settings", LONG_RUN, "Simulation", "Frontier",
    "Advanced", "Sources", FUNCTIONS,
)
PAPER_STEPS = ("Inputs", "Settings", "Simulation", "Frontier")
PORTFOLIO_STEPS = (
    "Portfolio", "Inputs", "Forecast", "Economy", "Strategies", "Comparison", "Optimise", "Plan", SUMMARY,
)
# fmt: on
# The sheets that a new file shows, by whether it is about a portfolio and whether it has macros. A results file has
# no buttons, so it shows the plain tables in place of some settings.
_SHOWN = {
    (False, True): (LONG_RUN, *PAPER_STEPS, "Advanced", FUNCTIONS),
    (True, True): (OUTLOOK, *PORTFOLIO_STEPS, "Projection", "Settings", "Advanced", "Sources"),
    (False, False): (LONG_RUN, *PAPER_STEPS, "Advanced", "Years", "Frontier points"),
    (True, False): (OUTLOOK, *PORTFOLIO_STEPS, "Projection", "Plan data", "Economy check"),
}
#: What Add a portfolio shows. A workbook that was built with one has been calibrated already.
ADDED_FOR_A_PORTFOLIO = (*_SHOWN[True, True][1:], "Calibration")


def tab_of(name: str) -> str:
    """The name of a sheet's first cell. Links and buttons go by it, so that the user may rename the sheet."""
    return "xldebt_tab_" + name.lower().replace(" ", "_")


def dashboard(projects: bool) -> str:
    """The one in use. `projects` means that strategies have been compared on a portfolio."""
    return OUTLOOK if projects else LONG_RUN


def in_order(sheets: list[Sheet], projects: bool, with_macros: bool) -> list[Sheet]:
    """A results file starts with the Summary, if it has one."""
    order = [dashboard(projects), *ORDER]
    if projects and not with_macros:
        order.insert(0, SUMMARY)
    return sorted(sheets, key=lambda sheet: order.index(sheet.name) if sheet.name in order else len(order))


def is_shown(sheet: Sheet, has: Callable[[Field | Result], bool], projects: bool, with_macros: bool) -> bool:
    """In a new file. `has` says whether an input or a table holds more than it does by default."""
    filled = not sheet.needs or any(map(has, sheet.needs))
    if sheet.name in _SHOWN[projects, with_macros]:
        return with_macros or filled
    return filled and (sheet.name == "Sources" or (sheet.name == "Calibration" and not projects))
