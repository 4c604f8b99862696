"""The macro model of a debt office's files: its histories of the economy, joined with those that were calibrated."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from datetime import date
from typing import Any, NamedTuple

import pandas as pd

from xldebt.calibration import ages
from xldebt.calibration.calibration import Calibration
from xldebt.calibration.economy_fit import fitted_model, history_table, is_quarterly, whole_years
from xldebt.core.labels import label
from xldebt.economy.macro import MacroModel
from xldebt.errors import DataError
from xldebt.notes import Note, note
from xldebt.readers.macro import read_macro
from xldebt.tabular.reading import Log
from xldebt.types import Source

_MACRO_TENORS = ("1M", "3M", "6M", "1Y", "10Y")


class StartingEconomy(NamedTuple):
    """`unfitted` says why the `model` is the assumed one, if there was a history to try."""

    model: MacroModel
    warnings: list[Note]
    unfitted: Note | None = None


def _calibrated_history(calibration: Calibration) -> list[pd.DataFrame]:
    """The yields and the deficit that were calibrated, over the same years."""
    yields = {
        label(rate.tenor_years): calibration.curves[rate.tenor_years][str(rate.first_year) : str(rate.latest_date)]
        for rate in calibration.rates
        if rate.tenor_years and label(rate.tenor_years) in _MACRO_TENORS
    }
    tables = [read_macro(pd.DataFrame(yields).rename_axis("Date"), rate_unit="fraction")] if yields else []
    if calibration.deficit is not None:
        annual = calibration.deficit.annual
        tables.append(pd.DataFrame({"deficit": annual.to_numpy()}, pd.PeriodIndex(annual.index.astype(str), freq="Y")))
    return tables


def _joined(tables: list[pd.DataFrame]) -> pd.DataFrame:
    """By quarter if all but the deficit are. Where two tables have a series, the first one's counts."""
    tables = [table.dropna(axis=1, how="all") for table in tables]
    series = {name: column for table in reversed(tables) for name, column in table.items()}
    quarterly = {name for name, column in series.items() if is_quarterly(column)}
    by_quarter = bool(quarterly) and series.keys() - quarterly <= {"deficit"}
    for name, column in series.items():
        if name in quarterly and not by_quarter:
            series[name] = whole_years(column)
        elif name not in quarterly and by_quarter:
            quarters = pd.period_range(column.index[0].start_time, column.index[-1].end_time, freq="Q")
            series[name] = pd.Series(column.reindex(quarters.asfreq("Y")).to_numpy(), quarters)
    return pd.DataFrame(series)


def _doubts_on_age(history: pd.DataFrame, as_of: date, gdp: float | None, growth: float | None) -> Iterator[Note]:
    last = {str(name): series.dropna().index[-1] for name, series in history.items() if series.count()}
    yield from ages.old_histories({name: period.end_time.date() for name, period in last.items()}, as_of)
    if gdp is None or growth is None or "gdp" not in history:
        return
    if day := ages.date_of_gdp(gdp, history["gdp"], as_of):
        evidence = f"The GDP that you gave, {gdp:,.10g}, is what the history has for the year to {day}."
        yield from ages.old_gdp(day, as_of, growth, evidence)


def starting_economy(
    sources: Sequence[Source],
    options: Mapping[str, Any],
    calibration: Calibration | None,
    as_of: date | None,
    gdp: float | None,
    growth: float | None,
) -> StartingEconomy:
    """The step that `from_files` and the Calibrate button share. Nothing after `as_of` is fitted, unless asked.

    `sources` and `options` are those of `fit_macro`. With neither, a history that is too short is no error.
    `gdp` and `growth` are the user's, to check against the files.
    """
    reading, tables, log = dict(options), [], Log()
    window = {name: reading.pop(name, None) for name in ("start", "end", "leave_out")}
    window["end"] = window["end"] or as_of
    if sources:
        tables.append(history_table(sources, reading))
        if as_of:
            log.warnings += _doubts_on_age(tables[0], as_of, gdp, growth)
    if calibration is not None:
        with suppress(DataError):  # what it has is too little to read as a history of the economy
            tables += _calibrated_history(calibration)
    if not tables:
        return StartingEconomy(MacroModel(), log.warnings)
    joined = _joined(tables)
    joined.attrs = tables[0].attrs if sources else {}
    try:
        model = fitted_model(history_table((joined,), {}), log, **window)
    except DataError as error:
        if sources or options:
            raise
        return StartingEconomy(MacroModel(), log.warnings, note("macro_not_fitted", error.cause))
    return StartingEconomy(model, log.warnings)
