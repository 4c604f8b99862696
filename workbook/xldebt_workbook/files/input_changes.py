"""The inputs that differ between two saved models. Rows and columns are matched by what they stand for."""

from __future__ import annotations

from collections import Counter
from collections.abc import Container, Iterable, Iterator, Mapping
from contextlib import suppress

from xldebt import InputError, values
from xldebt.core.labels import label
from xldebt_workbook.files.changes import Change, Figure, as_label, distinct, same
from xldebt_workbook.layout import sheets
from xldebt_workbook.layout.inputs import ORIGINS, STRATEGIES
from xldebt_workbook.layout.parts import Field, Grid, InputTable, Rows, Scalars, cell_at
from xldebt_workbook.layout.readings import CHANGE_TO, ReadingField
from xldebt_workbook.layout.strategies import AMOUNTS, MIXES
from xldebt_workbook.reading.entries import Entries

_TOLERANCE = 1e-13  # a spreadsheet keeps 15 digits
Figures = dict[tuple[str, str], Figure]  # by sheet and name


def _columns(grid: Grid, rows: Rows) -> dict[str, dict[str, object]]:
    """Each column's filled cells, by their labels across and down."""
    body = [row for row in rows[grid.label_rows :] if row]
    down, width = list(distinct(as_label(row[0]) for row in body)), max(map(len, rows), default=0)
    labels = ([as_label(cell_at(rows, row, at)) for row in range(grid.label_rows)] for at in range(1, width))
    columns: dict[str, dict[str, object]] = {}
    for at, across in enumerate(distinct(" from ".join(filter(None, words)) for words in labels), 1):
        cells = {name: cell_at(body, row, at) for row, name in enumerate(down)}
        if at == CHANGE_TO or not isinstance(grid.field, ReadingField):  # a button fills in the other columns
            columns[across] = {name: cell for name, cell in cells.items() if not values.is_blank(cell)}
    return columns


def renamed_strategies(old: Entries, new: Entries) -> dict[str, str]:
    """The new name of each strategy that has one. The first is always the mix on Inputs; others go by their shares."""
    first, now_first = (entries.text("current_name") or "" for entries in (old, new))
    before, after = (_columns(STRATEGIES, entries.areas["strategies"].rows) for entries in (old, new))
    new_names = {first: now_first}
    unmatched = [name for name in after if name not in before]
    for name in (name for name in before if name not in after):
        if alike := [other for other in unmatched if after[other] == before[name]]:
            unmatched.remove(alike[0])
            new_names[name] = alike[0]
        elif name == now_first:
            new_names[name] = f"{name} (dropped)"
    return {name: now for name, now in new_names.items() if name != now}


def _with_names(entries: Entries, renamed: Mapping[str, str]) -> Entries:
    copy = Entries(entries.areas, entries.format)
    for key in (*(grid.field.key for grid in (STRATEGIES, MIXES, AMOUNTS)), "strategy_names", "plan_strategy"):
        area = entries.areas[key]
        named = len(area.rows) if key == "strategy_names" else 1
        rows = [[renamed.get(as_label(cell), cell) for cell in row] for row in area.rows[:named]]
        copy.areas[key] = area._replace(rows=rows + area.rows[named:])
    return copy


def _row_name(entries: Entries, table: InputTable, row: int) -> str:
    first = table.fields[0]
    name = entries.text(first.key, row) or "(blank)"
    if first.key != "tenors":
        return f"{first.label} {name}"
    with suppress(InputError):
        name = label(values.years(name, "tenors"))
    loan = None if entries.value("grace", row) is None else "loan"
    return " ".join(word for word in (name, entries.text("kinds", row), loan) if word)


def _named_rows(entries: Entries, table: InputTable) -> dict[str, int]:
    rows = entries.used_rows(table)
    return dict(zip(distinct(_row_name(entries, table, row) for row in rows), rows, strict=True))


def _of_table(entries: Entries, table: InputTable, shared: Container[str]) -> Iterator[tuple[str, Figure]]:
    """A row that is not `shared` is one line."""
    for name, row in _named_rows(entries, table).items():
        yield name, Figure("listed")
        for field in table.fields[1:] if name in shared else ():
            yield f"{name}, {field.label}", Figure(entries.value(field.key, row), field.format)


def _of_grid(entries: Entries, grid: Grid) -> Iterator[tuple[str, Figure]]:
    field = grid.field
    for across, cells in _columns(grid, entries.areas[field.key].rows).items():
        if across and not cells and grid.label_rows > 1:  # from that year, nothing is set in advance
            yield f"{field.label}: {across}", Figure("listed")
        yield from ((f"{field.label}: {down}, {across}", Figure(cell, field.format)) for down, cell in cells.items())


def _full_label(field: Field) -> str:
    """With the file that it is for, if other inputs of its sheet have the same label."""
    sheet = sheets.SHEET_OF[field.name]
    twins = [
        twin for twin in sheets.FIELDS.values() if twin.label == field.label and sheets.SHEET_OF[twin.name] is sheet
    ]
    return f"{field.label} ({field.file})" if len(twins) > 1 else field.label


def _inputs(entries: Entries, other: Entries) -> Figures:
    figures: Figures = {}
    for part in (part for part in sheets.INPUT_PARTS if part is not ORIGINS):
        named: Iterable[tuple[str, Figure]] = ()
        if isinstance(part, Scalars):
            named = [(_full_label(field), Figure(entries.value(field.key), field.format)) for field in part.fields]
        elif isinstance(part, InputTable):
            named = _of_table(entries, part, _named_rows(other, part))
        elif not part.free:
            named = _of_grid(entries, part)
        sheet = sheets.SHEET_OF[sheets.fields_of(part)[0].name].name
        figures |= {(sheet, name): figure for name, figure in named}
    return figures


def _lists(old: Entries, new: Entries) -> Iterator[Change]:
    """A pasted list may be long, so its rows are counted and not named."""
    for part in sheets.INPUT_PARTS:
        if isinstance(part, Grid) and part.free:
            before, after = (Counter(map(tuple, entries.areas[part.field.key].rows)) for entries in (old, new))
            if before != after:
                gone, added = (
                    f"{(a - b).total():,} of {a.total():,} rows" for a, b in ((before, after), (after, before))
                )
                yield Change(sheets.SHEET_OF[part.field.name].name, "Rows that only one list has", gone, added)


def input_changes(old: Entries, new: Entries, renamed: Mapping[str, str]) -> Iterator[Change]:
    """`renamed` is what `renamed_strategies` gives."""
    for name, now in renamed.items():
        if name != old.text("current_name"):  # which is an input of its own
            yield Change(sheets.SHEET_OF[STRATEGIES.field.name].name, "Name of a strategy", name, now)
    old = _with_names(old, renamed)
    before, after, nothing = _inputs(old, new), _inputs(new, old), Figure(None)
    for key, figure in (before | after).items():
        pair = before.get(key, nothing).value, after.get(key, nothing).value
        if not same(*pair, _TOLERANCE):
            yield Change(*key, *pair, figure.format)
    yield from _lists(old, new)
