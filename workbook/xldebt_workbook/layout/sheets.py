"""The sheets, and what stands on each. `visibility.py` has their order, and says which are shown."""

from __future__ import annotations

from xldebt_workbook import actions
from xldebt_workbook.layout import (
    charts,
    comparison,
    dashboard,
    economy,
    forecast,
    imports,
    inputs,
    optimise,
    plan,
    readings,
    sentences,
    strategies,
    summary,
    visibility,
)
from xldebt_workbook.layout import results as out
from xldebt_workbook.layout.analyses import ECONOMY
from xldebt_workbook.layout.dashboard import METRICS
from xldebt_workbook.layout.parts import (
    Buttons,
    Charts,
    Field,
    Fold,
    Grid,
    Headers,
    InputTable,
    Live,
    Metrics,
    Result,
    Scalars,
    Sheet,
    Text,
    flatten,
)
from xldebt_workbook.old_formats.tables import RELEASED_CHARTED

_LEGEND = Text("Blue on pale yellow is an input. Everything else is calculated.")
_FORM = (230, 100, 110, 100)
_REPORT = (260, 108)


def _title(text: str) -> Text:
    return Text(text, "title")


def _heading(text: str) -> Text:
    return Text(text, "heading")


def _data(name: str, *tables: Result, first: int = 110) -> Sheet:
    return Sheet(name, (first, 110), tables, "data", tables)


FUNCTIONS = Sheet(visibility.FUNCTIONS, (), [])  # the builder fills it

# fmt: off
FRONT = [
    dashboard.FOR_THE_PAPER, dashboard.FOR_A_PORTFOLIO, summary.SHEET,
    Sheet("Inputs", _FORM, [
        _title("Inputs"), _LEGEND, inputs.ECONOMY,
        *dashboard.VERDICT, Metrics(METRICS),
        _heading("Issuance"),
        Text("A row for each tenor, in any order. Type below the last to add one; clear or delete a row to drop it."),
        Text("For floaters, indexed debt, loans or today's curve, open the columns after G with the + above them."),
        inputs.ISSUANCE,
    ]),
    Sheet("Settings", _FORM, [
        _title("Settings"), _LEGEND,
        _heading("Simulation"), inputs.SAMPLING, _heading("Risk"), inputs.RISK,
        _heading("Frontier"), inputs.OPTIMISATION,
    ]),
    Sheet("Simulation", _REPORT, [
        _title("Simulation"), sentences.status(inputs.SIMULATION), Buttons([actions.SIMULATE, actions.CANCEL]),
        _heading("The long run: paper, exact and simulated"), Live("unit", sentences.UNIT, "note"),
        out.MOMENTS, out.EXPLANATION, Charts(charts.SIMULATION[:4]),
        _heading("Risk"), out.TAIL_RISK, out.THRESHOLDS,
        _heading("Stability and structure"), out.EXISTENCE, out.STRUCTURE,
        _heading("Single paths and shocks"), Charts(charts.SIMULATION[4:]),
    ], needs=[out.MOMENTS]),
    Sheet("Frontier", _REPORT, [
        _title("Frontier"), sentences.status(inputs.FRONTIER), Buttons([actions.FRONTIER, actions.CANCEL]),
        out.FRONTIER_NOTES, Charts(charts.FRONTIER[:2]), out.MARKS, out.OPTIMUM,
        _heading("Cost ratio by allocation"), Charts(charts.FRONTIER[2:4]), out.ALLOCATIONS,
        _heading("Cost ratio by correlation"), Charts(charts.FRONTIER[4:]), out.BY_CORRELATION,
    ], needs=[out.POINTS]),
    FUNCTIONS,
]

OPTIONAL = [
    Sheet("Portfolio", (230, 110), [
        _title("Portfolio"),
        Text("Choose a file and press Import. Or paste a list of bonds, with its headers, at the bottom.",
             only_with_macros=True),
        Buttons([actions.IMPORT]), inputs.PORTFOLIO_OPTIONS,
        Text("If a message asks how to read the list, open the rows below with the + at their left.",
             only_with_macros=True),
        Fold([inputs.PORTFOLIO_READING]), out.IMPORT_REPORT, *readings.PORTFOLIO_PARTS,
        _heading("Bonds outstanding"), inputs.PORTFOLIO,
    ], "optional", [inputs.PORTFOLIO.field]),
    Sheet("Calibration", (230, 100), [
        _title("Calibration"),
        Text("Calibrate shows what the files imply. Nothing changes until you press Apply estimates.",
             only_with_macros=True),
        Buttons([actions.CALIBRATE, actions.APPLY]),
        inputs.HISTORY_FILES, inputs.HISTORY_OPTIONS, inputs.AUCTION_OPTIONS, economy.MACRO_FILES, economy.MACRO_WINDOW,
        Text("If a message asks how to read a file, open the rows below with the + at their left.",
             only_with_macros=True),
        Fold([_heading("Reading the histories"), inputs.HISTORY_READING,
              _heading("Reading the auctions"), inputs.AUCTION_READING,
              _heading("Reading the macro model's histories"), economy.MACRO_READING]),
        *readings.CALIBRATION_PARTS,
        _heading("Estimates"), out.ESTIMATES, out.CALIBRATION_NOTES,
        _heading("What Apply estimates puts in the inputs"), out.PROPOSAL, out.PROPOSED_MATRIX, economy.PROPOSED_MODEL,
        out.REPLACED,
    ], "optional", [out.ESTIMATES, out.PROPOSAL]),
    forecast.SHEET, strategies.SHEET, comparison.SHEET, plan.SHEET,
    *economy.SHEETS, optimise.SHEET,
    Sheet("Advanced", _FORM, [
        _title("Periods, indices and drivers"), _LEGEND, inputs.CONVENTIONS,
        _heading("Inflation and exchange rates"),
        Text("Name an index here, then put that name in the Kind column on Inputs. Insert rows for more."),
        inputs.INDICES,
        Text("To try other figures for a portfolio's long run alone, open the rows below with the + at their left."),
        Fold([inputs.LONG_RUN]),
        _heading("VAR(1) of macro factors"),
        Text("Used when Drivers is VAR, in place of every volatility, persistence and correlation. "
             "Open it with the + at the left."),
        Fold([
            Text("factors = A × last year's factors + shocks; drivers = means + H × factors. "
                 "Label H's rows as in the matrix below."),
            inputs.TRANSITION, inputs.COVARIANCE, inputs.LOADINGS,
        ]),
        _heading("Correlation matrix"),
        Text("Used when Drivers is matrix. "
             "Label a row for each instrument (3M, 10Y, 2Y floating), the deficit and each index."),
        inputs.MATRIX,
    ], "optional", [*inputs.CONVENTIONS.fields, *inputs.INDICES.fields, *inputs.LONG_RUN.fields]),
    Sheet("Sources", (340, 280, 530), [
        _title("Sources and assumptions"), sentences.status(ECONOMY),
        Text("All that the projections rest on, with what was merely assumed first. Each run writes it afresh."),
        economy.ASSUMPTIONS,
        _heading("Other notes"),
        Text("As when the workbook was made, with any that you add. These do not follow the inputs."),
        inputs.SOURCES,
    ], "optional", [economy.ASSUMPTIONS, *inputs.SOURCES.fields]),
]

RECORD = Sheet("Record", (130, 110, 190, 90), [
    _title("Run record"), Headers(out.RECORD_HEADERS), *out.RECORDS.values(), out.ABOUT,
], "data")

DATA = [
    _data("Years", out.BY_YEAR, first=50),
    _data("Ladder", out.LADDER),
    _data("Frontier points", out.POINTS, first=150),
    Sheet("Dynamics data", (110,), [out.AVERAGES, out.RESPONSES], "hidden"),
    Sheet("Frontier data", (150, 110), [out.CHARTED_SHARES], "hidden"),
    *comparison.DATA, *plan.DATA,
]
STORED = Sheet("Stored", (200,), [
    out.DIVERGENCE, out.COVARIANCES, out.SETTLED, imports.MEMORY, economy.PATHS_READ, inputs.ORIGINS,
], "hidden")
# fmt: on

SHEETS = [*FRONT, *OPTIONAL, RECORD, *DATA, *economy.DATA, *optimise.DATA, STORED]
_PARTS = flatten(part for sheet in SHEETS for part in sheet.parts)
INPUT_PARTS = [part for part in _PARTS if isinstance(part, Scalars | InputTable | Grid)]


def fields_of(part: Scalars | InputTable | Grid) -> list[Field]:
    """The inputs in a part of a sheet."""
    return [part.field] if isinstance(part, Grid) else list(part.fields)


FIELDS = {field.key: field for part in INPUT_PARTS for field in fields_of(part)}
PART_OF = {field.key: part for part in INPUT_PARTS for field in fields_of(part)}
TABLES = [part for part in _PARTS if isinstance(part, Result)]
#: The sheet of each input and table, by the name of its cells.
SHEET_OF = {
    named.name: sheet
    for sheet in SHEETS
    for part in flatten(sheet.parts)
    for named in (fields_of(part) if isinstance(part, Scalars | InputTable | Grid) else [part])
    if isinstance(named, Field | Result)
}
#: Each chart, with the sheet that it is on.
CHARTS = [
    (sheet, chart)
    for sheet in SHEETS
    for part in flatten(sheet.parts)
    if isinstance(part, Charts)
    for chart in part.charts
]
#: The keys of the tables that charts draw, in any format. Rows inserted into one would mislead its charts.
CHARTED = {(series.table or chart.table).key for _, chart in CHARTS for series in chart.series}
CHARTED |= set(RELEASED_CHARTED.split())
