"""What Import forecast puts on the Forecast sheet."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

import pandas as pd

from xldebt import DataError, Note, XldebtError, values
from xldebt.economy.forecast import FIRST_LEVELS, NAMED, meaning_of
from xldebt.notes import warning
from xldebt.readers.flows import AMOUNTS
from xldebt.readers.forecast import read_from_today
from xldebt.readers.levels import Today, today_of
from xldebt.tabular.words import listed
from xldebt_workbook.layout.forecast import DATES, FILES, FORECAST, REPORT
from xldebt_workbook.layout.parts import Rows
from xldebt_workbook.reading.entries import Entries
from xldebt_workbook.reading.readings import in_workbook_words
from xldebt_workbook.reading.scenario import read_scenario
from xldebt_workbook.reading.settings import file_named, read_pasted_portfolio
from xldebt_workbook.reports.outcome import Tables, lines, plain

# An amount whose largest figure lies outside these parts of today's GDP is likely in another unit.
_LEAST_OF_GDP, _MOST_OF_GDP = {"deficit_amount": 2e-4, "revenue_amount": 0.01, "other_financing": 1e-4}, 10


def forecast_rows(frame: pd.DataFrame) -> Rows:
    """A forecast as the sheet holds it."""
    header = [DATES, *(name.replace("_", " ") if name in NAMED else name for name in frame.columns)]
    body = [[None if day is pd.NaT else day.to_pydatetime(), *figures] for day, *figures in frame.itertuples()]
    return [header, *plain(body)]


def _doubts_on_unit(frame: pd.DataFrame, gdp: object) -> Iterator[Note]:
    if not isinstance(gdp, int | float) or gdp <= 0:
        return
    for name in frame.columns.intersection(list(AMOUNTS)):
        largest = frame[name].abs().max() / gdp
        if largest and not _LEAST_OF_GDP[name] <= largest <= _MOST_OF_GDP:
            yield warning(
                "amounts_far_from_gdp",
                f"{name.replace('_', ' ').capitalize()} reaches {100 * largest:.2g}% of GDP.",
                "If the file's amounts are not in the portfolio's unit, set 'Multiply amounts by' and import it again.",
            )


def _report(frame: pd.DataFrame, paths: list[Path], left_out: list[str], doubts: list[Note]) -> Iterator[str]:
    yield (
        f"From {listed([path.name for path in paths])}: {listed(forecast_rows(frame)[0][1:], 20)}, from "
        f"{frame.index[0]:%Y-%m-%d} to {frame.index[-1]:%Y-%m-%d}. "
        "A figure for a year or quarter is dated by its last day, unless a note below says otherwise."
    )
    if left_out:
        yield f"Left out, since the model has no such instrument or index: {listed(left_out, 20)}."
    for name, day in frame.attrs.get(FIRST_LEVELS, {}).items():
        yield (
            f"Warning: The forecast of {name} comes from levels that start on {day}. If the as-of date is earlier, "
            "import it again once the portfolio is in."
        )
    yield from (f"Warning: {in_workbook_words(text)}" for text in (*doubts, *frame.attrs["warnings"]))
    yield from (text for text in frame.attrs["notes"] if text not in frame.attrs["warnings"])


def _today(entries: Entries) -> Today:
    """As far as the workbook has it. A forecast may be imported before the portfolio is in order."""
    gdp = entries.value("gdp")
    with suppress(XldebtError):
        if entries.areas["portfolio"].rows:
            known = float(gdp) if isinstance(gdp, int | float) and gdp > 0 else None
            return today_of(read_pasted_portfolio(entries), known, entries.options("portfolio"))
    return Today()


def imported_forecast(entries: Entries, folder: Path | None) -> tuple[Rows, Tables]:
    """The forecast in the files that the sheet names, and the report on it. `folder` is the workbook's."""
    key = FILES.fields[0].key
    paths = [file_named(entries, key, folder, row) for row in entries.used_rows(FILES)]
    if not paths:
        raise entries.error(key, "name a forecast file here, or choose one with Browse", 1)
    scenario, options = read_scenario(entries), entries.options("forecasts")
    with entries.locating():
        scale = values.positive(1 if (typed := options.pop("scale")) is None else typed, "forecasts_scale")
    indices, today = [index.name for index in scenario.indices], _today(entries)
    if options["start"] is None and entries.areas["portfolio"].rows:
        options["start"] = today.day or read_pasted_portfolio(entries).as_of
    with entries.locating({name: f"forecasts_{name}" for name in options}), entries.naming_options("forecasts"):
        try:
            frame = read_from_today(paths, today, year_end=entries.value("year_end"), indices=indices, **options)
        except DataError as error:
            if error.option != "year_end":
                raise
            raise entries.error("year_end", error.cause) from None
    left_out = [name for name in frame.columns if meaning_of(name, scenario) is None]
    frame = frame.drop(columns=left_out).dropna(how="all")
    if frame.empty:
        raise entries.error(key, f"the model has no instrument or index for its series: {listed(left_out)}", 1)
    if len(frame) >= FORECAST.reach[0]:
        cause = f"the forecast has {len(frame):,} dates, and the sheet has room for {FORECAST.reach[0] - 1:,}"
        raise entries.error("forecasts_end", f"{cause}. End it earlier, or use a file by month or quarter")
    frame[frame.columns.intersection(list(AMOUNTS))] *= scale
    doubts = list(_doubts_on_unit(frame, entries.value("gdp")))
    return forecast_rows(frame), {REPORT: lines(REPORT, _report(frame, paths, left_out, doubts))}
