"""Finds inputs that the user sees in one place, while xldebt's names point to another or to none.

Names do not follow a sort. A cell that is cut and pasted takes its name along, and ends that of the cell it lands on.
And the copy of a sheet has names of its own, which no formula uses.
"""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from statistics import mode

from xldebt import XldebtError
from xldebt_workbook.layout.parts import Field, Rows, Scalars, cell_at
from xldebt_workbook.layout.sheets import FIELDS, PART_OF, SHEET_OF
from xldebt_workbook.reading.cells import Place, Source, cut, read_sheets


def on_copies(source: Source, lost: Sequence[Field]) -> dict[Field, Place]:
    """Of these deleted inputs, those whose whole sheet is gone while a copy of it is still there."""
    if not lost:
        return {}
    homes = {SHEET_OF[field.name].name for field in lost}
    for field in FIELDS.values():
        if (home := SHEET_OF[field.name].name) in homes and source.place(field.name):
            homes.remove(home)
    gone = (field for field in lost if SHEET_OF[field.name].name in homes)
    return {field: place for field in gone if (place := source.place_on_a_copy(field.name))}


def only_a_copy(field: Field, place: Place) -> XldebtError:
    return XldebtError(
        f"The sheet {place.sheet} is a copy of {SHEET_OF[field.name].name}, which has been deleted, and nothing is "
        "computed from a copy. Run 'xldebt upgrade' on the workbook, which takes the copy's inputs. To do without "
        "them, delete the copy too."
    )


def _labelled_cells(
    part: Scalars, places: Sequence[Place], sheets: Mapping[str, Rows]
) -> Iterator[tuple[Field, Place]]:
    """Each input with the cell beside its label, in the block of filled rows where most of the part's names are."""
    sheet, left = mode((place.sheet, place.left) for place in places)
    rows, by_label = sheets[sheet], {field.label: field for field in part.fields}

    def before(top: int) -> list[object]:
        return [cell for column in range(left - 1) if (cell := cell_at(rows, top - 1, column)) not in (None, "")]

    tops = {place.top for place in places if (place.sheet, place.left) == (sheet, left)}
    for top in list(tops):
        for step in (-1, 1):
            beyond = top + step
            while beyond > 0 and beyond not in tops and before(beyond):
                tops.add(beyond)
                beyond += step
    for top in sorted(tops):
        yield from ((by_label[text], Place(sheet, top, left)) for text in before(top) if text in by_label)


def beside_labels(
    source: Source, places: Mapping[Field, Place | None], sheets: Mapping[str, Rows]
) -> dict[Field, Place]:
    """The single inputs whose label stands beside another value than that of their name, with the cell of that value.

    A cell that was moved away, and left a blank behind, is no such case.
    """
    moved = {}
    parts = {id(part): part for field in places if isinstance(part := PART_OF[field.key], Scalars)}  # each once
    for part in parts.values():
        named = [place for field in part.fields if (place := places.get(field))]
        labelled = list(_labelled_cells(part, named, sheets)) if named else []
        for field, beside in labelled:
            place = places.get(field)
            if field not in places or (field, place) in labelled:
                continue
            shown = cut(read_sheets(source, [beside])[beside.sheet], beside)
            read = cut(sheets[place.sheet], place) if place else []
            if shown != read and (shown or any(place == other for _, other in labelled)):
                moved[field] = beside
    return moved


def not_beside_its_label(field: Field, beside: Place) -> XldebtError:
    return XldebtError(
        f"On {beside.cell()} ({field.label}): this is no longer the cell that xldebt reads, as happens after a sort, "
        "or a cut and paste. Undo that, or run 'xldebt upgrade' on the workbook, which takes each value from beside "
        "its label."
    )
