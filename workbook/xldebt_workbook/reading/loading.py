"""Takes the inputs from a workbook of any format, whatever its user has deleted."""

from __future__ import annotations

from collections.abc import Iterable

from xldebt import XldebtError, values
from xldebt_workbook.layout.parts import (
    FORMAT_NAME,
    SAME_AS_DEFAULT,
    Field,
    Grid,
    InputTable,
    Rows,
    Scalars,
    cell_at,
    in_format,
)
from xldebt_workbook.layout.sheets import FIELDS, PART_OF, SHEET_OF
from xldebt_workbook.reading import displaced
from xldebt_workbook.reading.cells import Area, Place, Source, check_format, cut, read_sheets
from xldebt_workbook.reading.entries import BARE_DAYS, Entries, is_total


def _refuse_overflow(field: Field, place: Place, sheet: Rows) -> None:
    """What is typed just beyond a table would be left out in silence."""
    part = PART_OF[field.key]
    beyond = []
    below = place._replace(top=place.top + place.height, height=1)
    if isinstance(part, InputTable) or (isinstance(part, Grid) and not is_total(cell_at(cut(sheet, below), 0, 0))):
        beyond.append(below)
    if isinstance(part, Grid):
        beyond.append(place._replace(left=place.left + place.width, width=1))
    for strip in beyond:
        for row, cells in enumerate(cut(sheet, strip)):
            if cells and not values.is_blank(cells[-1]):
                raise XldebtError(
                    f"On {strip.cell(row, len(cells) - 1)}: this is just outside the table, so it would be left "
                    "out. Move it into the table; inserting a row within a table makes it longer."
                )


def _when_deleted(field: Field) -> object:
    """A blank, but for the settings of an optional sheet: without that sheet the model is the plain one."""
    is_setting = isinstance(PART_OF[field.key], Scalars) and not field.optional
    return field.default if is_setting and SHEET_OF[field.name].tab == "optional" else None


def _refuse_bare_day(entries: Entries, field: Field) -> None:
    """In a workbook with 1904 dates, a number pasted from elsewhere may well count from 1900."""
    from xldebt.tabular import dates

    if field.takes_dates and dates.is_serial(entries.value(field.key)):
        raise entries.error(field.key, BARE_DAYS)


def _format_of(source: Source, strict: bool) -> int:
    """If its own record is deleted, a workbook has at least the format of its newest input."""
    if strict or source.place(FORMAT_NAME):
        return check_format(source)
    versions = [field.since for field in FIELDS.values() if source.place(field.name)]
    return max(versions) if versions else check_format(source)


def read_entries(source: Source, fields: Iterable[Field] | None = None, strict: bool = True) -> Entries:
    """These inputs, or all.

    An input that is newer than the workbook takes its default. One that has been deleted is a blank, so it is an
    error only if it is needed. If `strict`, whatever the user sees but the names miss is refused. If not, a displaced
    input is taken from where it is seen, and what is typed just outside a table is passed over.
    """
    entries = Entries({}, _format_of(source, strict))
    entries.folder, entries.dates_from_1904 = source.folder, source.dates_from_1904
    places: dict[Field, Place | None] = {}
    for field in FIELDS.values() if fields is None else fields:
        if in_format(field, entries.format):
            places[field] = source.place(field.name)
        else:
            entries.set(field.key, field.default if field.before is SAME_AS_DEFAULT else field.before)
    copied = displaced.on_copies(source, [field for field, place in places.items() if place is None])
    if strict and copied:
        raise displaced.only_a_copy(*next(iter(copied.items())))
    places |= copied
    sheets = read_sheets(source, filter(None, places.values()))
    if moved := displaced.beside_labels(source, places, sheets):
        if strict:
            raise displaced.not_beside_its_label(*next(iter(moved.items())))
        places |= moved
        sheets = read_sheets(source, filter(None, places.values()))
    for field, place in places.items():
        if place is None:
            entries.set(field.key, _when_deleted(field))
            entries.deleted.add(field.key)
            continue
        entries.areas[field.key] = Area(cut(sheets[place.sheet], place), place)
        if strict:
            _refuse_overflow(field, place, sheets[place.sheet])
        if strict and entries.dates_from_1904:
            _refuse_bare_day(entries, field)
    return entries
