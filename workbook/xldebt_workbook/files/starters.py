"""The inputs that a new workbook starts with, other than the paper's: an example, or the user's files."""

from __future__ import annotations

import re
from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from xldebt import values
from xldebt.calibration.from_files import READERS, options_of
from xldebt.calibration.from_files import from_files as model_from_files
from xldebt.calibration.starting_point import StartingPoint
from xldebt.core.labels import FIXED
from xldebt.errors import DataError, InputError, XldebtError
from xldebt.examples import catalogue
from xldebt.readers.options import checked
from xldebt_workbook.files.model_inputs import entries_of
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
_FILE_INPUTS = {
    "portfolio": "portfolio_file",
    "auctions": "auction_file",
    "history": "history_files",
    "macro": "macro_files",
    "forecast": "forecasts_files",
}
_LOANS_YEARS = 10  # its lenders' pledges say little about later years


def _reports(start: StartingPoint, source: str) -> Tables:
    """What Import and Calibrate would have shown."""
    result = {IMPORT_REPORT: lines(IMPORT_REPORT, describe(start.portfolio, source))} if start.portfolio else {}
    return result | ({ESTIMATES: plain(estimates(start.calibration))} if start.calibration else {})


def example(name: str) -> tuple[Entries, Tables]:
    """The inputs of the example "us" or "loans", and the report on its portfolio."""
    start = catalogue.example(name)
    entries = entries_of(start)
    if name == "loans":
        entries.set("projection_years", _LOANS_YEARS)
        # Foreign lenders ration their loans. Unbounded, the long-run frontier borrows everything on concessional terms.
        rows = zip(start.scenario.kinds, start.scenario.shares, strict=True)
        entries.set("max_shares", [None if kind == FIXED else share for kind, share in rows])
    return entries, _reports(start, _PORTFOLIO_SOURCES[name])


def _for_new(warning: str) -> str:
    """A reader's advice names the flags of its own command. `xldebt new` takes them through --option."""
    part, _, text = warning.partition(": ")
    for flag, option in {"kind": "kinds", "column": "columns", "where": "where"}.items():
        text = re.sub(f'--{flag} ("?)', rf"--option \g<1>{part}.{option}=", text)
    return f"{part}: {text}" if part in READERS else warning


def _options(options: Sequence[str], named: Sequence[str]) -> dict[str, dict[str, Any]]:
    """Each --option by the file that it is for, which must be among those `named`."""
    given: dict[str, dict[str, Any]] = {}
    for option in options:
        part, _, rest = option.partition(".")
        key, _, value = rest.partition("=")
        part = values.choice(part, f"--option {option}", named)
        key, of_file = (
            values.choice(key.replace("-", "_"), f"--option {option}", options_of(part)),
            given.setdefault(part, {}),
        )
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
    for part, key in _FILE_INPUTS.items():
        if files := sources[part]:
            named = _as_named(files, folder) if isinstance(files, str) else [_as_named(one, folder) for one in files]
            entries.set(key, named)
        for option, value in given.get(part, {}).items():
            if (cell := f"{key.partition('_')[0]}_{option}") in FIELDS and option != "as_of":
                entries.set(cell, int(value) if value.isdecimal() and option != "sheet" else value.replace("\n", "; "))


def from_files(
    sources: Mapping[str, Any], options: Sequence[str], figures: Mapping[str, Any], unit: str | None, folder: Path
) -> tuple[Entries, Tables, list[str]]:
    """The inputs, reports and warnings, for a workbook in `folder`.

    `sources` and `figures` are arguments of `xd.from_files`.
    """
    named = [name for name in sources if sources[name] or (name == "macro" and sources["history"])]
    try:
        start = model_from_files(**sources, **figures, options=(given := _options(options, named)))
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
        kinds = checked({"kinds": given.get(part, {}).get("kinds")}).kinds
        for key, rows in reading_rows(entries, part.removesuffix("s"), read.reading, kinds).items() if read else ():
            entries.set(key, rows)
    for key in ("gdp", "term_premium"):
        if figures[key] is not None:
            entries.set(key, entries.value(key), called="--" + key.replace("_", "-"))
    gave = {BONDS: entries.areas["portfolio"].rows, FORECAST: entries.areas["forecast"].rows}
    stamps = {kind.key: new_stamp(entries, kind, gave.get(kind)) for kind in IMPORTS if file_names(entries, kind)}
    carried = _reports(start, Path(sources["portfolio"] or "").name) | {MEMORY: memory_rows(stamps)}
    return entries, carried, list(map(_for_new, start.warnings))
