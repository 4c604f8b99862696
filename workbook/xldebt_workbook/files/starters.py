"""The inputs that a new workbook starts with, other than the paper's: an example, or the user's files."""

from __future__ import annotations

import re
from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any, NamedTuple

import xldebt
from xldebt import DataError, InputError, Note, StartingPoint, XldebtError, values
from xldebt.calibration.from_files import options_of
from xldebt.calibration.origins import Topic
from xldebt.core.labels import FIXED
from xldebt.notes import reworded
from xldebt.readers.options import checked
from xldebt_workbook.files.model_inputs import entries_of, overruled, shown_value
from xldebt_workbook.layout.imports import BONDS, FORECAST, IMPORTS, MEMORY
from xldebt_workbook.layout.results import ESTIMATES, IMPORT_REPORT
from xldebt_workbook.layout.sheets import FIELDS
from xldebt_workbook.reading.entries import Entries
from xldebt_workbook.reading.memory import file_names, memory_rows, new_stamp
from xldebt_workbook.reports.calibration import estimates
from xldebt_workbook.reports.outcome import Tables, lines, plain
from xldebt_workbook.reports.portfolio import describe
from xldebt_workbook.reports.readings import reading_rows

_PORTFOLIO_SOURCES = {"us": "the Monthly Statement of the Public Debt", "loans": "a made-up schedule"}
# For each file of `xldebt.from_files`: the input that names it, and how the keys of its other inputs start.
_FILE_INPUTS = {
    "portfolio": ("portfolio_file", "portfolio"),
    "auctions": ("auction_file", "auction"),
    "history": ("history_files", "history"),
    "macro": ("macro_files", "macro"),
    "forecast": ("forecasts_files", "forecasts"),
}
_LOANS_YEARS = 10  # its lenders' pledges say little about later years


class Starter(NamedTuple):
    """A new workbook's inputs and the reports that it carries, with what `xldebt new` says of them."""

    entries: Entries
    carried: Tables
    warnings: list[Note]
    main_sources: list[str]
    portfolio_report: list[str]


def _reports(start: StartingPoint, source: str) -> Tables:
    """What Import and Calibrate would have shown."""
    tables = {}
    if start.portfolio:
        tables[IMPORT_REPORT] = lines(IMPORT_REPORT, describe(start.portfolio, source))
    if start.calibration:
        tables[ESTIMATES] = plain(estimates(start.calibration))
    return tables


def _printed_report(start: StartingPoint, source: str) -> list[str]:
    """The report on the portfolio, without the warnings, which are printed apart."""
    said = describe(start.portfolio, source, with_warnings=False) if start.portfolio else []
    return [line for (line,) in lines(IMPORT_REPORT, said)]


def _main_sources(start: StartingPoint, always: Sequence[Topic]) -> list[str]:
    """A line for each input that moves results much, if it had to be assumed or its topic is `always` shown."""
    unused = overruled(start)
    return [
        f"{origin.input}: {shown_value(origin)} ({origin.source})"
        for origin in start.sources
        if (origin.topic in always or (origin.topic and origin.assumed)) and not unused.intersection(origin.covers)
    ]


def example(name: str) -> tuple[Entries, Tables]:
    """The inputs of the example "us" or "loans", and the report on its portfolio."""
    starter = from_example(name)
    return starter.entries, starter.carried


def from_example(name: str) -> Starter:
    """`name` is "us" or "loans"."""
    start = xldebt.example(name)
    entries = entries_of(start)
    if name == "loans":
        entries.set("projection_years", _LOANS_YEARS)
        # Foreign lenders ration their loans. Unbounded, the long-run frontier borrows everything on concessional terms.
        rows = zip(start.scenario.kinds, start.scenario.shares, strict=True)
        entries.set("max_shares", [None if kind == FIXED else share for kind, share in rows])
    source = _PORTFOLIO_SOURCES[name]
    main_sources = _main_sources(start, ["shares"])
    return Starter(entries, _reports(start, source), [], main_sources, _printed_report(start, source))


def _for_new(doubt: Note, file: str | None) -> Note:
    """A reader's advice names the flags of its own command. `xldebt new` takes them through --option."""
    if file is None:
        return doubt
    text = str(doubt)
    for flag, option in {"kind": "kinds", "column": "columns", "where": "where"}.items():
        text = re.sub(f'--{flag} ("?)', rf"--option \g<1>{file}.{option}=", text)
    return reworded(doubt, text)


def _options(options: Sequence[str], named: Sequence[str]) -> dict[str, dict[str, Any]]:
    """Each --option by the file that it is for, which must be among those `named`."""
    given: dict[str, dict[str, Any]] = {}
    for option in options:
        part, _, rest = option.partition(".")
        key, _, value = rest.partition("=")
        part = values.choice(part, f"--option {option}", named)
        key = values.choice(key.replace("-", "_"), f"--option {option}", options_of(part))
        of_file = given.setdefault(part, {})
        of_file[key] = f"{of_file[key]}\n{value}" if key in of_file and "=" in value else value
    return given


def _as_named(file: str, folder: Path) -> str:
    """From the workbook's folder if the file is within it, so that the two can be moved together."""
    path, folder = Path(file).absolute(), folder.absolute()
    return path.relative_to(folder).as_posix() if path.is_relative_to(folder) else str(path)


def _name_files(entries: Entries, sources: Mapping[str, Any], given: Mapping[str, Any], folder: Path) -> None:
    """With their options, so that a run can tell when one has changed, and a button can read it again.

    The as-of date is left out: the list holds it, and the next file will have another.
    """
    entries.folder = folder
    for part, (key, prefix) in _FILE_INPUTS.items():
        if files := sources[part]:
            named = _as_named(files, folder) if isinstance(files, str) else [_as_named(one, folder) for one in files]
            entries.set(key, named)
        for option, value in given.get(part, {}).items():
            if (cell := f"{prefix}_{option}") in FIELDS and option != "as_of":
                entries.set(cell, int(value) if value.isdecimal() and option != "sheet" else value.replace("\n", "; "))


def from_files(
    sources: Mapping[str, Any], options: Sequence[str], figures: Mapping[str, Any], unit: str | None, folder: Path
) -> Starter:
    """For a workbook in `folder`. `sources` and `figures` are arguments of `xldebt.from_files`."""
    named = [name for name in sources if sources[name] or (name == "macro" and sources["history"])]
    try:
        given = _options(options, named)
        start = xldebt.from_files(**sources, **figures, options=given)
    except DataError as error:
        if error.option is None:
            raise
        cause = error.cause.replace(
            "the option exchange_rates", f"--option {error.option.split('.')[0]}.exchange_rates"
        )
        raise XldebtError(f"{cause} Use --option {error.option}=VALUE.") from None
    except InputError as error:
        if error.field not in figures:
            raise
        raise InputError("--" + error.field.replace("_", "-"), error.cause) from None
    start = replace(start, unit=unit or start.unit)
    entries = entries_of(start)
    _name_files(entries, sources, given, folder)
    for part, read in (("portfolio", start.portfolio), ("auctions", start.mix), ("history", start.calibration)):
        if read:
            _, prefix = _FILE_INPUTS[part]
            kinds = checked({"kinds": given.get(part, {}).get("kinds")}).kinds
            for key, rows in reading_rows(entries, prefix, read.reading, kinds).items():
                entries.set(key, rows)
    for key in ("gdp", "term_premium"):
        if figures[key] is not None:
            entries.set(key, entries.value(key), called="--" + key.replace("_", "-"))
    gave = {BONDS: entries.areas["portfolio"].rows, FORECAST: entries.areas["forecast"].rows}
    stamps = {kind.key: new_stamp(entries, kind, gave.get(kind)) for kind in IMPORTS if file_names(entries, kind)}
    source = Path(sources["portfolio"] or "").name
    carried = _reports(start, source) | {MEMORY: memory_rows(stamps)}
    return Starter(
        entries,
        carried,
        [_for_new(doubt, start.warned_files.get(doubt)) for doubt in start.warnings],
        _main_sources(start, ["gdp", "shares"]),
        _printed_report(start, source),
    )
