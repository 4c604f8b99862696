"""What differs between two saved models: their inputs, and the headline figures that they hold."""

from __future__ import annotations

from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

from xldebt.notes import Note, note, warning
from xldebt_workbook.files.changes import Change, same
from xldebt_workbook.files.figure_changes import Pairs
from xldebt_workbook.files.input_changes import input_changes, renamed_strategies
from xldebt_workbook.files.saved_model import SavedModel
from xldebt_workbook.layout import results
from xldebt_workbook.layout.parts import MONEY
from xldebt_workbook.layout.sentences import FROM_OLD_DATA
from xldebt_workbook.reading.cells import holds_results_only

_TOLERANCE = 1e-9


class Differences(NamedTuple):
    """`notes` say what could not be compared, and what else may explain a difference."""

    inputs: list[Change]
    figures: list[Change]
    unchanged_figures: int
    notes: list[Note]


def _beyond_the_cells(old: SavedModel, new: SavedModel) -> Iterator[Change]:
    """What the list of bonds and the file of paths hold."""
    before, after = old.portfolio, new.portfolio
    yield Change("Portfolio", "Date of the portfolio", before and before.as_of, after and after.as_of)
    yield Change("Portfolio", "Outstanding", before and before.outstanding, after and after.outstanding, MONEY)
    if old.paths_checksum and new.paths_checksum:
        yield Change("Economy", "Contents of the file of given paths", old.paths_checksum, new.paths_checksum)


def _cautions(model: SavedModel, other: SavedModel) -> Iterator[Note]:
    if not holds_results_only(model.book):
        yield warning(
            "not_a_results_file",
            f"{model.name} is a workbook, not a results file, so its results may be older than its inputs.",
        )
    if any(FROM_OLD_DATA in row for record in results.RECORDS.values() for row in model.rows(record)):
        yield warning(
            "run_on_old_data",
            f"{model.name} names a file, or an option for one, that had not been brought in when it was run.",
        )
    if model.takes_given_paths and other.takes_given_paths and not model.paths_checksum:
        yield note(
            "given_paths_not_recorded",
            f"{model.name} does not record what its file of given paths held, so that may differ too.",
        )


def _versions(model: SavedModel) -> str:
    at = results.RECORD_HEADERS.index("xldebt")
    rows = [row for record in results.RECORDS.values() for row in model.rows(record) if len(row) > at]
    return " and ".join(sorted({str(row[at]) for row in rows}))


def differences(old_path: Path, new_path: Path) -> Differences:
    """Nothing is computed: the figures are those that were saved."""
    old, new = SavedModel(old_path), SavedModel(new_path)
    if old.name == new.name:
        old.name, new.name = str(old_path), str(new_path)
    renamed = renamed_strategies(old.entries, new.entries)
    inputs = [change for change in _beyond_the_cells(old, new) if not same(change.old, change.new, _TOLERANCE)]
    inputs += input_changes(old.entries, new.entries, renamed)
    pairs = Pairs(old, new, renamed)
    changed = [change for change in pairs.changes if not same(change.old, change.new, _TOLERANCE)]
    notes = [*_cautions(old, new), *_cautions(new, old), *pairs.notes]
    if old.unit != new.unit and old.portfolio and new.portfolio:
        said = f"Amounts are not compared: they are in {old.unit or 'no unit'}, and now in {new.unit or 'no unit'}."
        notes.append(note("units_differ", said))
    before, after = _versions(old), _versions(new)
    if before and after and before != after:
        notes.append(note("versions_differ", f"The figures are from xldebt {before}, and now from {after}."))
    elif changed and not inputs:
        said = (
            "The inputs are the same. Sorting the issuance table gives other random draws; or else the figures were "
            "not up to date."
        )
        notes.append(note("only_figures_differ", said))
    return Differences(inputs, changed, len(pairs.changes) - len(changed), notes)
