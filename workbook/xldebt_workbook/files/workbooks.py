"""The files that xldebt writes: a new workbook, and a results file."""

from __future__ import annotations

from collections.abc import Sequence
from pathlib import Path

from xldebt import XldebtError
from xldebt.notes import warning
from xldebt_workbook.building.assembly import build
from xldebt_workbook.files import output
from xldebt_workbook.layout.analyses import ECONOMY
from xldebt_workbook.layout.economy import GIVEN_PATHS
from xldebt_workbook.layout.sheets import TABLES
from xldebt_workbook.reading.cells import Source, read_names
from xldebt_workbook.reading.economy import source_of_shocks
from xldebt_workbook.reading.entries import Entries
from xldebt_workbook.reading.loading import read_entries
from xldebt_workbook.reports import run
from xldebt_workbook.reports.outcome import Outcome, Runner, Tables


def with_suffix(path: Path, suffix: str) -> Path:
    """Excel refuses a file whose suffix does not fit its contents."""
    if path.suffix.lower() == suffix:
        return path
    if path.suffix.lower().startswith((".xl", ".csv", ".ods", ".json")) or not path.name or path.is_dir():
        raise XldebtError(f"{path} must be the name of a file that ends in {suffix}.")
    return path.with_name(path.name + suffix)


def new_workbook(
    path: Path,
    entries: Entries | None = None,
    carried: Tables | None = None,
    overwrite: bool = False,
    runner: Runner | None = None,
) -> Outcome:
    """A macro workbook with its results already in it. With no `entries` it is the paper's baseline."""
    output.require_free(path, overwrite)
    entries = entries or Entries.defaults()
    entries.folder = path.parent
    outcome = run.run(entries, run.everything(entries), runner or Runner(), carried)
    output.write(path, build(entries, (carried or {}) | outcome.tables, with_macros=True), overwrite)
    return outcome


def read_carried(source: Source) -> Tables:
    """The import report and the calibration, which a run does not recompute."""
    present = [table for table in TABLES if table.carried and source.place(table.name)]
    areas = read_names(source, [table.name for table in present])
    return {table: rows for table in present if (rows := [row for row in areas[table.name].rows if row])}


def read_model(source: Source) -> tuple[Entries, Tables]:
    """The inputs, and the tables that a run does not recompute."""
    return read_entries(source), read_carried(source)


def results_file(
    path: Path, entries: Entries, carried: Tables, groups: Sequence[str], runner: Runner, overwrite: bool = False
) -> Outcome:
    """Computes afresh, so that the file's results are always those of its inputs."""
    output.require_free(path, overwrite)
    outcome = run.run(entries, groups, runner, carried)
    output.write(path, build(entries, carried | outcome.tables, with_macros=False), overwrite)
    if ECONOMY in groups and source_of_shocks(entries) == GIVEN_PATHS:
        remedy = f"Keep {entries.text('given_paths_file')} with it."
        not_held = warning("given_paths_not_held", "The results file does not hold the given paths.", remedy)
        warnings = [*outcome.warnings, not_held]
        return outcome._replace(summary=outcome.summary | {"warnings": warnings}, warnings=warnings)
    return outcome


def results_name(book: Path) -> Path:
    """A name beside the workbook that no file has yet."""
    return output.unused(book.with_name(f"{book.stem} results.xlsx"))
