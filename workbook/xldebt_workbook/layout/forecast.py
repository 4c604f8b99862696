"""The Forecast sheet: the user's own view of yields, growth, prices and the budget."""

from __future__ import annotations

import calendar
from functools import partial

from xldebt import limits
from xldebt_workbook import actions
from xldebt_workbook.layout.inputs import COMPARISON, between, file_option, one_of, reading_options
from xldebt_workbook.layout.parts import (
    DATE,
    MONEY,
    PERCENT,
    TEXT,
    WHOLE,
    Buttons,
    Field,
    Fold,
    Grid,
    InputTable,
    Result,
    Scalars,
    Sheet,
    Text,
)

MONTHS = tuple(calendar.month_name)[1:]
DATES = "Date or year"
_IS_AMOUNT = 'OR(ISNUMBER(SEARCH("amount",{header})),ISNUMBER(SEARCH("financing",{header})))'
_USUAL_COLUMNS = ["3M", "10Y", "growth", "inflation", "deficit", "deficit amount", "other financing", "revenue"]

# fmt: off
YEAR_END = Scalars([
    Field("year_end", "Fiscal year ends in", "Results come in these years. Blank: years from the as-of date.",
          unit="month", rule=one_of(MONTHS), affects=(COMPARISON,), optional=True, since=2),
])
FORECAST = Grid(
    Field("forecast", "Forecast", "Type a rate or a share with its sign, as 4%. Any cell may be blank.",
          default=[[DATES, *_USUAL_COLUMNS]], affects=(COMPARISON,), since=2),
    shown=(7, 9), reach=(1 + limits.MAX_PERIODS, 21 + limits.MAX_ROWS),
    formats=[
        ("AND(COLUMN()=1,{cell}<=2500)", "0"),
        ("COLUMN()=1", DATE),
        (f"AND({_IS_AMOUNT},ABS(N({{cell}}))>=1000)", WHOLE),
        (_IS_AMOUNT, MONEY),
        ("COLUMN()>1", PERCENT),
    ],
)

# This kind of file is "forecasts", since the model's errors use "forecast_" for parts of the table.
FILES = InputTable([
    Field("forecasts_files", "Forecast files", "One file to a row.", format=TEXT, file="forecasts",
          picker=actions.FORECAST_FILES, since=2),
], shown=2)
_option = partial(file_option, "forecasts", since=2)
READING = Scalars([
    _option("scale", "Multiply amounts by", "1000 for a file in billions and a portfolio in millions.",
            rule=between(0, 1e12)),
    _option("start", "From", "A year or a date. Blank: the portfolio's as-of date.", takes_dates=True),
    _option("end", "To", "A year or a date. Blank: the file's end.", takes_dates=True),
    _option("where", "Only the rows where", "In a file of many countries or vintages: country=Chile", format=TEXT),
    _option("deficit_sign", "Deficits in the file are", "Only if a message asks for it.",
            rule=one_of(("positive", "negative"))),
    *reading_options("forecasts", since=2),
])
REPORT = Result("forecast_report", 16, flexes=True, carried=True, since=2)

SHEET = Sheet("Forecast", (230, 110), [
    Text("Forecast", "title"),
    Text("Optional. Type your forecast at the bottom, or choose a file and press Import forecast.",
         only_with_macros=True),
    Buttons([actions.IMPORT_FORECAST, actions.COMPARE]), YEAR_END, FILES,
    Text("To change the unit of a file's amounts, or if a message asks how to read it, open the rows below with the + "
         "at their left.", only_with_macros=True),
    Fold([READING]), REPORT,
    Text("The forecast", "heading"),
    Text("Dates go down and series across. Change or add headers as you need. Any cell may be blank."),
    Text("An instrument (3M, 10Y, 10Y inflation) is its yield on that date. The rest are yearly rates over the time "
         "since the column's entry before:"),
    Text("growth is of nominal GDP; inflation or USD is an index from the Advanced sheet; deficit (primary) and "
         "revenue are shares of GDP;"),
    Text("deficit amount, revenue amount and other financing are amounts a year, in the portfolio's unit."),
    FORECAST,
], "optional", [FORECAST.field, *YEAR_END.fields], since=2)
# fmt: on
