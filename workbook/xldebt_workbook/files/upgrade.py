"""Carries the inputs of any earlier workbook or results file into a workbook of this version."""

from __future__ import annotations

from collections.abc import Iterator
from functools import partial
from pathlib import Path

from xldebt import Cancelled, Note, XldebtError
from xldebt.tabular.words import listed
from xldebt_workbook.building.assembly import build
from xldebt_workbook.files import output, own_cells, workbooks
from xldebt_workbook.layout import sheets
from xldebt_workbook.layout.parts import FORMAT_VERSION, Scalars
from xldebt_workbook.macros.project import modules_in
from xldebt_workbook.old_formats.labels import released_labels
from xldebt_workbook.reading.entries import Entries
from xldebt_workbook.reading.file import SavedBook
from xldebt_workbook.reading.loading import read_entries
from xldebt_workbook.reports import run
from xldebt_workbook.reports.outcome import Runner

_some = partial(listed, most=10)


def _vba_modules(book: SavedBook) -> set[str]:
    """Those that hold code."""
    modules = (
        modules_in(Path(book.label).with_suffix(".xlsm"), book.content)
        if "xl/vbaProject.bin" in book.part_names
        else {}
    )
    return {name for name, source in modules.items() if "End Sub" in source or "End Function" in source}


def _left_behind(old: SavedBook, new: SavedBook, version: int) -> Iterator[str]:
    """Whatever the user added to the old workbook, which has this format."""
    labels = own_cells.labels_of(new) if version == FORMAT_VERSION else released_labels(version)
    added = own_cells.own_cells(old, labels)
    if whole := [sheet for sheet, cells in added.items() if cells is None]:
        yield f"Your own sheets: {_some(whole)}."
    yield from (f"Your own cells on the sheet {sheet}: {_some(cells)}." for sheet, cells in added.items() if cells)
    for where, formula in old.formulas.items():
        yield f"The formula {formula} on {where}: its value was carried."
    ours = {*new.defined_names, *(name for sheet in labels.values() for name in sheet["names"])}
    if names := [name for name in old.defined_names if name not in ours and not name.startswith(("_xl", "w_", "out_"))]:
        yield f"Your own names: {_some(names)}."
    if modules := sorted(_vba_modules(old) - _vba_modules(new)):
        yield f"Your own macros: {_some(modules)}."
    if any("comments" in part.lower() for part in old.part_names):
        yield "Comments and notes on cells."
    counts = [sum(part.startswith(("xl/charts/chart", "xl/media/")) for part in book.part_names) for book in (old, new)]
    if counts[0] > counts[1]:
        yield "Your own charts and pictures."


def _restore_deleted(entries: Entries) -> Iterator[str]:
    """A deleted input stays blank, unless it is a setting that cannot be. Yields what to say of each."""
    for key, field in sheets.FIELDS.items():
        if key in entries.deleted:
            needed = isinstance(sheets.PART_OF[key], Scalars) and not field.optional and field.default is not None
            entries.set(key, field.default if needed else None)
            now = f"has its default, {field.default}" if needed else "is blank"
            yield f"{field.label} ({field.name}): its cells were deleted, so it {now}."


def upgrade(book: Path, path: Path, overwrite: bool, runner: Runner) -> tuple[list[str], list[Note], str | None]:
    """Returns what could not be carried, the run's warnings, and why there are no results if the inputs gave none."""
    old = SavedBook(book)
    entries = read_entries(old, strict=False)
    output.require_free(path, overwrite)
    lost = list(_restore_deleted(entries))
    tables, warnings, problem = workbooks.read_carried(old), [], None
    try:
        outcome = run.run(entries, run.everything(entries), runner, tables)
        tables, warnings = tables | outcome.tables, outcome.warnings
    except Cancelled:
        raise
    except XldebtError as error:
        problem = str(error)
    content = build(entries, tables, with_macros=True)
    lost += _left_behind(old, SavedBook(path, content), entries.format)
    output.write(path, content, overwrite)
    return lost, warnings, problem
