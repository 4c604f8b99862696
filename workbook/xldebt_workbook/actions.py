"""The buttons, declared once for the sheets, the VBA and the ribbon."""

from typing import NamedTuple


class Action(NamedTuple):
    """A button that starts Python: its key in saved macros, its caption, and its tooltip."""

    key: str
    label: str
    help: str

    @property
    def macro(self) -> str:
        return "Xldebt" + self.key.title().replace("_", "")

    @property
    def command(self) -> str:
        """What the macro hands to Python. Saved workbooks hold this text, so it must keep working."""
        return f"import xldebt_workbook.buttons as b; b.press('{self.key}')"


class Picker(NamedTuple):
    """A Browse button: it puts the chosen file's path in the first empty cell of an input, or else the last."""

    key: str  # the input's
    title: str

    @property
    def name(self) -> str:
        return f"in_{self.key}"

    @property
    def macro(self) -> str:
        return "XldebtBrowse" + self.key.title().replace("_", "")


SIMULATE = Action("simulate", "Simulate", "Simulate the issuance mix, and compute its exact long-run moments.")
FRONTIER = Action("frontier", "Frontier", "Find the cheapest mix at each level of risk.")
RUN_ALL = Action("run_all", "Run all", "Simulate, find the frontier and, with a portfolio, compare and optimise.")
EXPORT = Action("export", "Export", "Write inputs, results and charts to a file that needs no macros or Python.")
IMPORT = Action("import", "Import", "Read a list of bonds from a file into the Portfolio sheet.")
IMPORT_FORECAST = Action("import_forecast", "Import forecast", "Read a forecast from files into the Forecast sheet.")
CALIBRATE = Action("calibrate", "Calibrate", "Estimate the drivers and the current mix. No input is changed.")
APPLY = Action("apply", "Apply estimates", "Replace the inputs by the estimates on the Calibration sheet.")
COMPARE = Action("compare", "Compare", "Project every strategy from today's portfolio, and stress it.")
OPTIMISE = Action("optimise", "Optimise", "Find the cheapest strategy from today's portfolio at each level of risk.")
SHOW_YIELDS = Action("economy", "Show yields", "Show the expected yields and the term premia that they imply.")
CHECK_ECONOMY = Action("economy_check", "Check economy", "Set the simulated economy beside history's.")
ADD_STRATEGY = Action("add_strategy", "Add to strategies", "Put the mix that Optimise chose among the strategies.")
ADD_PORTFOLIO = Action("add_portfolio", "Add a portfolio", "Show the sheets that project your own debt.")
SHOW_SHEETS = Action("show_sheets", "Show all sheets", "Show the other sheets and the plain tables of results.")
CANCEL = Action("cancel", "Cancel", "Stop the run that is in progress.")
NEW_MODEL = Action("new", "New model", "Create a model workbook and open it.")

# On the sheets and the ribbon. New model is on the ribbon alone.
MODEL_ACTIONS = (
    *(SIMULATE, FRONTIER, RUN_ALL, EXPORT, IMPORT, IMPORT_FORECAST, CALIBRATE, APPLY),
    *(SHOW_YIELDS, CHECK_ECONOMY, COMPARE, OPTIMISE, ADD_STRATEGY, ADD_PORTFOLIO, SHOW_SHEETS, CANCEL),
)

PORTFOLIO_FILE = Picker("portfolio_file", "Choose the list of bonds outstanding")
AUCTION_FILE = Picker("auction_file", "Choose the auction history")
HISTORY_FILES = Picker("history_files", "Choose a yield or deficit history")
FORECAST_FILES = Picker("forecasts_files", "Choose a forecast")
MACRO_FILES = Picker("macro_files", "Choose a history of GDP, prices or yields")
PATHS_FILE = Picker("given_paths_file", "Choose the file of your own paths")
PICKERS = (PORTFOLIO_FILE, AUCTION_FILE, HISTORY_FILES, FORECAST_FILES, MACRO_FILES, PATHS_FILE)
