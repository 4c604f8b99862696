"""Finds inputs that have fallen behind: those copied from files that have changed, and those of an earlier date."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from copy import copy
from datetime import date
from typing import NamedTuple

from xldebt import Note, Scenario, XldebtError
from xldebt.calibration import ages
from xldebt.notes import warning
from xldebt.tabular.words import listed, quoted
from xldebt_workbook.layout.analyses import ANALYSES, rests_on
from xldebt_workbook.layout.comparison import FINDINGS
from xldebt_workbook.layout.economy import GIVEN_PATHS
from xldebt_workbook.layout.imports import BONDS, FORECAST, IMPORTS, MEMORY, Import
from xldebt_workbook.layout.results import RECORD_HEADERS, RECORDS
from xldebt_workbook.layout.sentences import DONE, FROM_FILES, FROM_OLD_DATA
from xldebt_workbook.layout.sheets import FIELDS, SHEET_OF
from xldebt_workbook.reading import settings
from xldebt_workbook.reading.economy import source_of_shocks
from xldebt_workbook.reading.entries import Entries
from xldebt_workbook.reading.memory import Memory, checksum_of, checksum_of_rows, file_names, memory_rows, stamp
from xldebt_workbook.reading.readings import reader_options
from xldebt_workbook.reports.outcome import Tables, lines

_DATES, _STATE = "dates", RECORD_HEADERS.index("State")


class Freshness(NamedTuple):
    """`states` has each analysis' state for its record. `memory` is None if there is nothing new to remember."""

    warnings: list[Note]
    states: dict[str, str]
    memory: Memory | None

    def shown_in(self, tables: Tables) -> Tables:
        """A run's tables with all this in them, since the reader of a results file has seen no message."""
        shown = dict(tables)
        for group, state in self.states.items():
            shown[RECORDS[group]] = [[*row[:_STATE], state, *row[_STATE + 1 :]] for row in tables[RECORDS[group]]]
        if FINDINGS in tables:
            shown[FINDINGS] = [*lines(FINDINGS, self.warnings), *tables[FINDINGS]][: FINDINGS.rows]
        return shown if self.memory is None else shown | {MEMORY: memory_rows(self.memory)}


def _change(entries: Entries, kind: Import, memory: Memory) -> str | None:
    """How an import's files or options differ from those that it last read. The same contents may have another name."""
    if not (names := file_names(entries, kind)):
        return None
    if not (then := memory.get(kind.key)):
        return f"is not what {listed(names)} would give"
    now = stamp(entries, kind, then)
    if now["contents"] != then.get("contents"):
        before = then.get("names", {})
        if list(before) != list(now["names"]):
            return f"is from {listed(list(before))}, and not from {listed(names)}"
        changed = [name for name in before if before[name] != now["names"][name]]
        return f"is from {listed(changed or names)} as it was before it changed"
    used = then.get("options", {})
    if keys := [key for key in FIELDS if now["options"].get(key) != used.get(key)]:
        return f"is from {listed(names)} as read before {listed([quoted(FIELDS[key].label) for key in keys])} changed"
    return None


def may_be_behind(entries: Entries, memory: Memory) -> bool:
    """Whether `check` must read a file, for which it needs all the inputs."""
    return any(_change(entries, kind, memory) for kind in IMPORTS)


def _gives_other_inputs(entries: Entries, kind: Import, gave: str | None) -> bool:
    """Whether the files would now give neither the inputs, nor the rows with the checksum `gave`, or cannot be read."""
    from xldebt import read_portfolio
    from xldebt_workbook.reports import calibration, forecast

    entries = copy(entries)
    entries.warnings = set()
    try:
        if kind is BONDS:
            path = settings.file_named(entries, "portfolio_file", entries.folder)
            typed = {"portfolio": settings.portfolio_rows(read_portfolio(path, **reader_options(entries, "portfolio")))}
        elif kind is FORECAST:
            typed = {"forecast": forecast.imported_forecast(entries, entries.folder)[0]}
        else:
            typed = calibration.propose(entries, entries.folder).changes
    except XldebtError:
        return True
    return any(checksum_of_rows(rows) != gave for rows in entries.differing(typed).values())


def _behind_their_files(entries: Entries, memory: Memory) -> dict[Import, Note]:
    """A warning for each import whose button should be pressed again. Edits made since it was pressed are no cause."""
    behind = {}
    for kind in IMPORTS:
        change = _change(entries, kind, memory)
        if change and _gives_other_inputs(entries, kind, memory.get(kind.key, {}).get("gave")):
            sheet = SHEET_OF[FIELDS[kind.files[0]].name].name
            if kind is BONDS and not entries.areas["portfolio"].rows:
                behind[kind] = warning(
                    "portfolio_not_imported",
                    "The portfolio's file is named but not imported, so no strategies were compared.",
                    "Press Import, or use 'xldebt new --portfolio'.",
                )
            elif kind is FORECAST and not entries.filled(FIELDS["forecast"]):
                behind[kind] = warning(
                    "forecast_not_imported",
                    "A forecast file is named but not imported, so it is not used.",
                    "Press Import forecast.",
                )
            else:
                behind[kind] = warning(
                    "inputs_behind_files",
                    f"{kind.fills} {change}, so these results may rest on old data.",
                    f"On the {sheet} sheet, press {kind.button.label}. Or clear the names of the files there, to keep "
                    "the inputs as they are.",
                )
    return behind


def _dated(entries: Entries, memory: Memory, as_of: date) -> Memory:
    """With the date of GDP and of today's yields: the portfolio's, when they were first used with it."""
    dates, typed = {}, {"gdp": [entries.value("gdp")], "rates_today": entries.areas["rates_today"].rows[1:]}
    typed["rates_today"] = sorted({checksum_of(row) for row in typed["rates_today"] if row})
    for key, cells in typed.items():
        if cells:
            dates[key] = {checksum_of(cells): memory.get(_DATES, {}).get(key, {}).get(checksum_of(cells), str(as_of))}
    return memory | {_DATES: dates}


def _of_other_dates(memory: Memory, as_of: date, growth: float) -> Iterator[Note]:
    """A warning for each input that has stayed as it was while the portfolio's date has moved far."""
    days = {key: date.fromisoformat(*day.values()) for key, day in memory[_DATES].items()}
    if "gdp" in days:
        evidence = f"GDP has not been changed since the portfolio was that of {days['gdp']}."
        yield from ages.old_gdp(days["gdp"], as_of, growth, evidence)
    if "rates_today" in days and abs((as_of - days["rates_today"]).days) > ages.FRESH_CURVE_DAYS:
        yield warning(
            ages.OLD_CURVE,
            f"Rate today, on Inputs, has not been changed since the portfolio was that of {days['rates_today']}.",
            f"Give the yields of {as_of}.",
        )


def _state(entries: Entries, group: str, behind: Sequence[Import]) -> str:
    kinds = [kind for kind in IMPORTS if rests_on(group, FIELDS[kind.files[0]]) and file_names(entries, kind)]
    if any(kind in behind for kind in kinds):
        return FROM_OLD_DATA
    return FROM_FILES if kinds or (ANALYSES[group].needs and source_of_shocks(entries) == GIVEN_PATHS) else DONE


def check(entries: Entries, scenario: Scenario, groups: Sequence[str], memory: Memory) -> Freshness:
    """For a run of these analyses, whose inputs have been found good."""
    behind, dated = _behind_their_files(entries, memory), memory
    warnings = list(behind.values())
    if any(ANALYSES[group].needs for group in groups):
        as_of = settings.read_pasted_portfolio(entries).as_of
        dated = _dated(entries, memory, as_of)
        warnings += _of_other_dates(dated, as_of, scenario.growth)
    states = {group: _state(entries, group, list(behind)) for group in groups}
    return Freshness(warnings, states, None if dated == memory else dated)
