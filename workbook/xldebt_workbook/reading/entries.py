"""The inputs as they were typed, and the way back from a model's error to its cell."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from datetime import date
from pathlib import Path
from typing import Any

from xldebt import DataError, InputError, XldebtError, values
from xldebt.notes import Note
from xldebt_workbook.layout.parts import (
    FORMAT_VERSION,
    TOTAL_WORDS,
    Field,
    Grid,
    InputTable,
    Rows,
    Scalars,
    cell_at,
    in_format,
)
from xldebt_workbook.layout.sheets import FIELDS, PART_OF
from xldebt_workbook.old_formats.fitting import needs_upgrade
from xldebt_workbook.reading.cells import Area, alike, deleted, trimmed

BARE_DAYS = (
    "a date is given as a plain number, in a workbook that uses the 1904 date system, so it could be four years out. "
    "Format it as a date, and check that it shows the right year"
)
_LEAN_ON_ADVANCED = ("tenors", "kinds", "correlation")
_FORECAST_LABELS = {"forecast_dates": (1, 0), "forecast_columns": (0, 1)}  # whether each runs down or across


def is_total(label: Any) -> bool:
    """Whether a row with this first cell is the user's own sum of the rows above."""
    return isinstance(label, str) and label.strip().casefold().startswith(TOTAL_WORDS)


def _option_keys(file: str) -> dict[str, str]:
    """From each argument of a file's reader that the workbook has an input for, to that input's key."""
    return {field.argument: key for key, field in FIELDS.items() if field.file == file and field.argument}


class OptionNeeded(XldebtError):
    """A file reader's `question`, with the cell that answers it. `file` is the kind of file, as in `Field`."""

    def __init__(self, said: str, file: str, question: DataError) -> None:
        super().__init__(said)
        self.file, self.question = file, question


class Entries:
    """Each input's cells by its key. A column starts with its header; a single input is one row of one.

    `format` is that of the workbook that they came from, and `deleted` has the keys whose cells it has lost.
    `warnings` gathers the doubts that arise as they are read. `folder` is the workbook's, for the files that it names.
    """

    def __init__(self, areas: Mapping[str, Area], format: int = FORMAT_VERSION) -> None:
        self.areas, self.format = dict(areas), format
        self.deleted, self.warnings = set[str](), set[Note]()
        self.folder: Path | None = None
        self.dates_from_1904 = False  # whether the workbook counts its days from then

    @classmethod
    def holding(cls, typed: Mapping[str, Any]) -> Entries:
        """Just these inputs, given by key as `set` takes them."""
        entries = cls({})
        for key, value in typed.items():
            entries.set(key, value)
        return entries

    @classmethod
    def defaults(cls) -> Entries:
        """The paper's baseline."""
        return cls.holding({key: field.default for key, field in FIELDS.items()})

    @property
    def rows(self) -> dict[str, Rows]:
        """Each input's cells, by its key."""
        return {key: area.rows for key, area in self.areas.items()}

    def set(self, key: str, value: Any, called: str | None = None) -> None:
        """A value, a column's values or a grid's rows. `called` is what an error should call it."""
        field, part = FIELDS[key], PART_OF[key]
        if isinstance(part, InputTable):
            rows = [[field.label], *([cell] for cell in value or ())]
        elif isinstance(part, Grid):
            rows = value or []
        else:
            rows = [[value]]
        self.areas[key] = Area(trimmed(rows), called or f"the input {field.label}")
        self.deleted.discard(key)

    def differing(self, changes: Mapping[str, Any]) -> dict[str, Rows]:
        """The cells of those inputs that would change. The others may hold formulas, and so are best left alone."""

        def same(first: Rows, second: Rows) -> bool:
            return list(map(len, first)) == list(map(len, second)) and alike(first, second)

        return {key: rows for key, rows in self.holding(changes).rows.items() if not same(rows, self.areas[key].rows)}

    def require_room(self, key: str) -> None:
        """Refuse a feature that needs this input's cells, if the workbook is too old to have them."""
        if not in_format(FIELDS[key], self.format):
            raise needs_upgrade(f"the input {FIELDS[key].label}", self.format)

    def value(self, key: str, row: int = 0, column: int = 0) -> Any:
        """None for a blank."""
        cell = cell_at(self.areas[key].rows, row, column)
        return None if values.is_blank(cell) else cell

    def text(self, key: str, row: int = 0, column: int = 0) -> str | None:
        """A name. Excel turns one such as 2030 into a number, and Jan 2030 into a date."""
        cell = self.value(key, row, column)
        return f"{cell:%Y-%m-%d}" if isinstance(cell, date) else values.as_text(cell)

    def choice(self, key: str, options: Mapping[str, Any]) -> Any:
        """What `options` gives for the word that is typed."""
        return options[values.choice(self.value(key), key, options)]

    def total_rows(self, table: InputTable) -> list[int]:
        """The rows labelled Total, in a table whose first column is of numbers and so holds no name."""
        first = table.fields[0]
        if not first.rule:
            return []
        return [row for row in range(len(self.areas[first.key].rows)) if is_total(self.value(first.key, row))]

    def used_rows(self, table: InputTable) -> list[int]:
        """The rows below the header in which anything is typed, but for totals."""
        keys, totals = [field.key for field in table.fields], self.total_rows(table)
        rows = (row for row in range(1, max(len(self.areas[key].rows) for key in keys)) if row not in totals)
        return [row for row in rows if any(self.value(key, row) is not None for key in keys)]

    def require_headers(self, table: InputTable) -> None:
        """Refuse a table whose headers have been sorted away."""
        for field in table.fields:
            self._require_header(field)

    def _require_header(self, field: Field) -> None:
        """A header may be reworded, but a row of inputs in its place would be left out."""
        header, *below = [self.value(field.key, row) for row in range(len(self.areas[field.key].rows) + 1)]
        if not isinstance(header, str) or header.strip()[0].isdigit() or field.label in below:
            cause = (
                f"the header '{field.label}' belongs here. If a sort has moved it, undo that, then select the table's "
                "rows without their headers and sort those"
            )
            raise self.error(field.key, cause, 0)

    def columns(self, table: InputTable) -> dict[str, list[Any]]:
        """Each column's values in the used rows."""
        self.require_headers(table)
        rows = self.used_rows(table)
        return {field.key: [self.value(field.key, row) for row in rows] for field in table.fields}

    def arguments(self, part: Scalars | InputTable, row: int = 0) -> dict[str, Any]:
        """The keyword arguments that some single inputs give, or one row of a table. Blanks are left out."""
        typed = {field.argument: self.value(field.key, row) for field in part.fields if field.argument}
        return {argument: cell for argument, cell in typed.items() if cell is not None}

    def filled(self, field: Field) -> bool:
        """Whether a column or grid has more than its labels, or a single input anything."""
        part, rows = PART_OF[field.key], self.areas[field.key].rows
        if isinstance(part, Grid) and not part.free:
            return any(row[1:] for row in rows[1:])
        return bool(rows) if isinstance(part, Scalars) else len(rows) > 1

    def error(self, key: str, cause: str, row: int = 0, column: int = 0) -> XldebtError:
        """The error to raise for a fault in this cell of an input. It says where the cell is, or that it is gone."""
        field = FIELDS[key]
        if key in self.deleted:
            return XldebtError(f"{field.label}: {cause.rstrip('.')}. {deleted(field.name)}")
        if not in_format(field, self.format):
            return XldebtError(f"{field.label}: {cause.rstrip('.')}. {needs_upgrade('that input', self.format)}")
        said = f"{self.where(key, row, column)}: {cause.rstrip('.')}."
        if key in _LEAN_ON_ADVANCED and "periods_per_year" in self.deleted:
            said += " The Advanced sheet's cells have been deleted, so periods are years and drivers are simple."
        return XldebtError(said)

    def where(self, key: str, row: int = 0, column: int = 0) -> str:
        """The start of a message about this cell, such as "On sheet Inputs, cell C5 (Growth)"."""
        area = self.areas[key]
        if isinstance(area.place, str):
            return f"In {area.place}"
        return f"On {area.where(row, column)} ({FIELDS[key].label})"

    @contextmanager
    def locating(self, aliases: Mapping[str, str | Sequence[str]] | None = None) -> Iterator[None]:
        """Give a model's error its sheet and cell. An alias is the key, or keys by row, for a model's field."""
        try:
            yield
        except InputError as error:
            if error.field in _FORECAST_LABELS:
                down, across = _FORECAST_LABELS[error.field]
                at = 1 + (error.row or 0)
                raise self.error("forecast", error.cause, down * at, across * at) from None
            alias = (aliases or {}).get(error.field, error.field)
            key = alias if isinstance(alias, str) else alias[error.row or 0]
            if key not in self.areas:
                raise
            part, row, column = PART_OF[key], 0, 0
            if isinstance(part, InputTable):
                rows = self.used_rows(part)
                row = rows[error.row or 0] if rows else 1
            elif isinstance(part, Grid) and error.row is not None:
                row, column = error.row + 1, 0 if error.column is None else error.column + 1
            raise self.error(key, error.cause, row, column) from None

    def options(self, file: str) -> dict[str, Any]:
        """The keyword arguments for the reader of this kind of file. A blank is None."""
        return {argument: self.value(key) for argument, key in _option_keys(file).items()}

    @contextmanager
    def naming_options(self, file: str) -> Iterator[None]:
        """Name the cell of the option that a file reader asks for."""
        try:
            yield
        except DataError as error:
            key = _option_keys(file).get(error.option or "")
            if key is None or key not in self.areas:
                raise
            if key in self.deleted or not in_format(FIELDS[key], self.format):
                raise self.error(key, error.cause) from None
            said = f"{error.cause} Set '{FIELDS[key].label}' on {self.areas[key].where()}."
            raise OptionNeeded(said, file, error) from None


@contextmanager
def on_row(row: int) -> Iterator[None]:
    """For an object that is made from one row of a table, and so does not know which."""
    try:
        yield
    except InputError as error:
        raise InputError(error.field, error.cause, row) from None
