"""The Economy sheet, which says where expected yields and shocks come from, and the check of those against history."""

from __future__ import annotations

from functools import partial

from xldebt import MacroModel, limits
from xldebt.economy.statistics import STATISTICS, names_of
from xldebt_workbook import actions
from xldebt_workbook.layout import inputs, sentences
from xldebt_workbook.layout.analyses import CHECK, ECONOMY, SWITCH
from xldebt_workbook.layout.inputs import between, one_of
from xldebt_workbook.layout.macro_parameters import macro_inputs
from xldebt_workbook.layout.parts import (
    FINE_FIGURE,
    FINE_PERCENT,
    GENERAL,
    PERCENT,
    RATIO,
    TEXT,
    WHOLE,
    YEARS,
    Axis,
    Buttons,
    Caption,
    Chart,
    Charts,
    Field,
    Fold,
    InputTable,
    Live,
    Result,
    Scalars,
    Series,
    Sheet,
    Text,
)

DRIVERS, MACRO_MODEL, GIVEN_PATHS = SHOCKS = ("drivers", "macro model", "given paths")
STATED_TENOR = 10.0
#: The inputs that a projection's errors mean by these fields.
MODEL_FIELDS = {"economy": "given_paths_file", "years": "projection_years"}
FANS = {"short_rate": "Short rate", "long_rate": "10-year yield", "inflation": "Inflation", "growth": "Nominal growth"}
FAN_PERCENTILES = (5, 25, 50, 75, 95)
# A fan's columns after its lowest edge, and what its legend calls them.
FAN_PARTS = {"lower": "5th to 95th percentile", "band": "25th to 75th", "upper": "75th to 95th", "middle": "Median"}

_field, _result = partial(Field, affects=(inputs.COMPARISON,), since=2), partial(Result, since=2)
# Format 1 had none of these: its yields revert to their means, and size has no price.
_assumption = partial(_field, optional=True, before=None)
_PREMIUM, _PRICE, _NUMBER = between(-0.0999, 0.0999), between(0, 0.0499), between(-5, 5)
_TENOR, _YEAR = between(0.08, limits.MAX_TENOR_YEARS), between(1700, 2399, "integer")
_ASSUMED = macro_inputs(MacroModel())
_BASIS_POINTS = "0"

# fmt: off
YIELDS = Scalars([
    _assumption("term_premium", "Term premium at 10 years",
                "Over rolling bills. Blank: yields revert to the mean rates on Inputs, if any.",
                unit="a year", format=PERCENT, rule=_PREMIUM, default=0.005),
    _assumption("curve_years", "Read today's curve out to",
                "Longer bonds keep the premium that their yields imply. Blank: all of it.",
                unit="years", rule=_TENOR, default=10),
    _assumption("inflation_premium", "Inflation premium",
                "What nominal bonds pay for inflation risk and linkers do not.",
                unit="a year", format=PERCENT, rule=_PREMIUM),
])
PREMIA_BY_TENOR = InputTable([
    _field("premium_tenors", "Other tenor (years)", "Without a row, a tenor's premium is in step with its duration.",
           rule=_TENOR),
    _field("premium_values", "Its term premium", "A year.", format=PERCENT, rule=_PREMIUM),
], shown=4)
SIZE = Scalars([
    _assumption("size_duration", "Price of duration",
                "On the 10-year yield, per 1% of GDP more of 10-year equivalents.",
                unit="a year", format=FINE_PERCENT, rule=_PRICE, argument="duration"),
    _assumption("size_instrument", "Price of one instrument",
                "On its own yield, for each doubling of the usual amount.",
                unit="a year", format=FINE_PERCENT, rule=_PRICE, default=0.002, argument="instrument"),
])
USUAL_MIX = InputTable([
    _field("usual_instruments", "Instrument", "As on Inputs. Insert rows for more."),
    _field("usual_shares", "Usual share", "They must sum to 100%.", format=PERCENT, rule=between(0, 1)),
], shown=13)
SOURCE = Scalars([
    _field("shocks", "Shocks come from", "The macro model below, the drivers on Inputs, or your own paths.",
           unit="choice", rule=one_of(SHOCKS), default=MACRO_MODEL, before=DRIVERS),
    _assumption("rate_floor", "Floor on yields", "For nominal yields in the home currency. Blank: none.",
                unit="a year", format=PERCENT, rule=between(-0.5, 0.5)),
    _assumption("given_paths_file", "File of given paths",
                "A long table: path, date and a column for each series. It is read at each run, and not copied in.",
                format=TEXT, picker=actions.PATHS_FILE),
])
MACRO_PARAMETERS = InputTable([
    Caption("parameter_names", "Parameter", "An sd is a fraction: 0.004 is 0.4 points.",
            default=_ASSUMED["parameter_names"], affects=(inputs.COMPARISON,), since=2),
    _field("parameter_values", "Fitted or assumed", "Apply estimates fills this.", format=RATIO, rule=_NUMBER,
           default=_ASSUMED["parameter_values"]),
    _field("parameter_own", "Your own value", "It takes the other's place.", format=RATIO, rule=_NUMBER),
    Caption("parameter_sources", "Source", default=_ASSUMED["parameter_sources"], since=2),
], shown=0)
# What the fit leaves for the check. Users do not type these, so they are on a hidden sheet.
WINDOW = Scalars([Field("fitted_window", "Fitted to", format=TEXT, affects=(ECONOMY, CHECK), optional=True, since=2)])
OBSERVED = InputTable([
    Field("observed_names", "Statistic", affects=(CHECK,), since=2),
    Field("observed_figures", "In history", affects=(CHECK,), since=2),
], shown=len(STATISTICS))
CHECKING = Scalars([
    Field("check_paths", "Paths", "The seed and the horizon are those of Compare.", unit="count", format=WHOLE,
          rule=between(2, 20_000, "integer"), default=1000, affects=(CHECK,), since=2),
    Field("check_in_run_all", "Part of Run all", "And of Export and 'xldebt run'.", unit="choice",
          rule=one_of(SWITCH), default="yes", since=2, before="no"),
])

# On the Calibration sheet.
MACRO_FILES = InputTable([
    Field("macro_files", "Histories for the macro model", "GDP, prices, yields and the deficit. One file to a row.",
          format=TEXT, file="macro", picker=actions.MACRO_FILES, since=2),
], shown=3)
_option = partial(inputs.file_option, "macro", since=2)
MACRO_WINDOW = Scalars([
    _option("start", "Fit from", "The window moves every figure of risk: try several.", unit="year", rule=_YEAR,
            takes_dates=True),
    _option("end", "Fit to", "Blank: the portfolio's date, so that forecasts are left out.", unit="year", rule=_YEAR,
            takes_dates=True),
    _option("leave_out", "Leave out", "Years that would swamp the fit, such as 2020, 2021.", unit="years", format=TEXT),
])
MACRO_READING = Scalars([
    *inputs.reading_options("macro", since=2),
    _option("where", "Rows to keep", "header=value, such as country=Ghana.", format=TEXT),
    _option("deficit_sign", "Deficits in the file are", "positive or negative.", rule=one_of(("positive", "negative"))),
])
PROPOSED_MODEL = _result("proposed_model", 36, [
    ("Macro model", GENERAL), ("Fitted", RATIO),
], flexes=True, carried=True)

PATHS_READ = Result("paths_read", 1, since=3)  # the checksum of the given paths, for `xldebt diff`
OUTLINE = _result("economy_outline", 14, flexes=True)
PREMIA = _result("economy_premia", limits.MAX_ROWS, [
    ("Instrument", GENERAL), ("Yield today", PERCENT), ("Expected at the horizon", PERCENT),
    ("Premium today, basis points", _BASIS_POINTS), ("Premium on average, basis points", _BASIS_POINTS),
], flexes=True)
CURVE = _result("economy_curve", limits.MAX_ROWS, [
    ("Tenor", GENERAL), ("Today", PERCENT), ("Expected at the horizon", PERCENT), ("Today ", _BASIS_POINTS),
    ("On average", _BASIS_POINTS),
], flexes=True)
# Its spare column has the user's own figures, if any differ from the outlook's.
LONG_RUN = Result("economy_long_run", 7 + limits.MAX_INDICES + limits.MAX_ROWS, [
    ("In the long run", GENERAL), ("Where the outlook leads", FINE_FIGURE),
], flexes=True, spare=1, since=3)
# One that is too long for its columns goes on in the next row.
ASSUMPTIONS = Result("assumptions", 400, [("Assumption", GENERAL), ("Value", TEXT), ("Source", TEXT)], flexes=True,
                     since=3)

FINDINGS = _result("check_findings", 10, flexes=True)
_PAIRS = len(names_of("correlation"))
# Their spare column is history's, if there is one.
SIZES = _result("check_sizes", len(STATISTICS) - _PAIRS, [("Swings and slopes", GENERAL), ("Simulated", PERCENT)],
                spare=1)
CORRELATIONS = _result("check_correlations", _PAIRS, [("Correlations", GENERAL), ("Simulated", YEARS)], spare=1)
CHECK_NOTES = _result("check_notes", 16)
FAN_DATA = _result("check_fans", 1 + inputs.MAX_PROJECTION_YEARS, [
    ("Year", "0"),
    *[(f"{name} {part}", PERCENT) for name in FANS.values() for part in ("low", *FAN_PARTS)],
], flexes=True)

_TENORS = Axis("Tenor of fixed-rate debt in the home currency")
_CURVE_CHARTS = Charts([
    Chart("The yield curve", CURVE, _TENORS, Axis("Yield", "0.0%"),
          [Series("Today", "line"), Series("Expected at the horizon", "dashed", 1)]),
    Chart("What each tenor costs beyond rolling bills", CURVE, _TENORS, Axis("Term premium, basis points", "0"),
          [Series("Today ", "line"), Series("On average", "dashed", 1)]),
])
_FAN_CHARTS = Charts([
    Chart(name, FAN_DATA, Axis("Year", "0"), Axis((FAN_DATA, 0, FAN_DATA.column(f"{name} low")), "0%"), [
        Series(f"{name} low", "base"), Series(f"{name} lower", "pale band"), Series(f"{name} band", "band"),
        Series(f"{name} upper", "pale band", in_legend=False), Series(f"{name} middle", "line"),
    ])
    for name in FANS.values()
])

SHEETS = [
    Sheet("Economy", (270, 110), [
        Text("The economy", "title"), Live(ECONOMY, sentences.status_formula(ECONOMY), "status"),
        Buttons([actions.SHOW_YIELDS, actions.CHECK_ECONOMY, actions.CANCEL]), OUTLINE,
        Text("Expected yields", "heading"), YIELDS,
        Text("To state the premium at other tenors too, open the rows below with the + at their left."),
        Fold([PREMIA_BY_TENOR]), _CURVE_CHARTS,
        Text("A floater's yield is its spread, a linker's is real, and a foreign one is in its own currency."), PREMIA,
        Text("The long run", "heading"),
        Text("To try other figures for it, type a mean rate on Inputs, or open the folded rows on Advanced."), LONG_RUN,
        Text("The price of size", "heading"), SIZE,
        Text("The usual mix is the one on Inputs. To give another, open the rows below with the + at their left."),
        Fold([USUAL_MIX]),
        Text("Shocks", "heading"), SOURCE,
        Text("The macro model", "heading"),
        Text("To fit it, use the Calibration sheet. If that is hidden, press Show all sheets on the Dashboard.",
             only_with_macros=True),
        Text("Figures for prices or exchange rates that the debt has none of are folded: open them with the +."),
        MACRO_PARAMETERS,
    ], "optional", [OUTLINE], since=2),
    Sheet("Economy check", (400, 110), [
        Text("The simulated economy against history", "title"), Live(CHECK, sentences.status_formula(CHECK), "status"),
        Buttons([actions.CHECK_ECONOMY, actions.CANCEL]), FINDINGS, _FAN_CHARTS,
        Text("The fans hold ordinary shocks. They leave out crises, default and changes of policy."),
        Text("Simulated and in history", "heading"), SIZES, CORRELATIONS,
        Text("Settings and notes", "heading"), CHECKING, CHECK_NOTES,
    ], "optional", [FINDINGS], since=2, one_page=True),
]
DATA = [Sheet("Economy data", (200, 110), [WINDOW, OBSERVED, CURVE, FAN_DATA], "hidden", since=2)]
# fmt: on
