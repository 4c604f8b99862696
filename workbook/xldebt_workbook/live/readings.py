"""Shows how a file was read in the open workbook, and asks about what is not known."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager

from xldebt import XldebtError
from xldebt.readers.advice import WhichColumn
from xldebt.tabular.reading import Line
from xldebt.tabular.words import listed, quoted
from xldebt_workbook.layout.parts import in_format
from xldebt_workbook.layout.readings import READING_FIELDS
from xldebt_workbook.layout.sheets import FIELDS
from xldebt_workbook.live.dialogs import agrees
from xldebt_workbook.live.open_workbook import LiveBook, size_of
from xldebt_workbook.reading.entries import Entries, OptionNeeded
from xldebt_workbook.reading.readings import corrections
from xldebt_workbook.reports.readings import reading_rows


def _has_tables(entries: Entries, file: str) -> bool:
    fields = READING_FIELDS[file]
    return all(in_format(field, entries.format) and field.key not in entries.deleted for field in fields)


def show(
    book: LiveBook, entries: Entries, file: str, reading: Iterable[Line], answers: Mapping[str, str] | None = None
) -> None:
    """Write a file's reading into its tables, if the workbook has them. The user's corrections stay."""
    if _has_tables(entries, file):
        blocks = {FIELDS[key].name: rows for key, rows in reading_rows(entries, file, reading, answers).items()}
        places = book.writable({name: size_of(rows) for name, rows in blocks.items()})
        with book.quiet():
            for name, rows in blocks.items():
                book.write(places[name], rows)
                book.show_rows(places[name], len(rows))


def settled(book: LiveBook, entries: Entries, file: str, reading: Iterable[Line]) -> bool:
    """Show the reading. If a type is not known, ask; False means that the user will choose in the table."""
    lines = list(reading)
    unknown = {line.item: line.amount or 0 for line in lines if line.about == "type" and line.doubtful}
    agreed = True
    if unknown:
        types = listed((f"{quoted(item)} ({amount:,.10g})" for item, amount in unknown.items()), 8)
        otherwise = (
            "choose what each is under Change to, and press the button again"
            if _has_tables(entries, file)
            else "run 'xldebt upgrade' on this workbook, which adds a table to choose what each is"
        )
        question = f"xldebt does not know these types: {types}. Are they all fixed-rate? If not, {otherwise}."
        agreed = agrees(book.app, question)
    show(book, entries, file, lines, dict.fromkeys(unknown, "fixed") if agreed else None)
    return agreed


@contextmanager
def offering_columns(book: LiveBook, entries: Entries, *files: str) -> Iterator[None]:
    """If a reader asks which column or series has a role, list those that might in its table, to be chosen there."""
    try:
        yield
    except OptionNeeded as needed:
        file, error = needed.file, needed.question
        if file not in files or error.option != "columns" or not _has_tables(entries, file):
            raise
        field = READING_FIELDS[file][-1]
        table, about = f"the table on {entries.areas[field.key].where()}", field.about
        if not error.choices:
            if not corrections(entries, field):
                raise
            raise XldebtError(f"{error.cause} Check the choices under Change to, in {table}.") from None
        offered = [choice.partition("=") for choice in error.choices]
        show(book, entries, file, [Line(about, item, role, None, "", True) for role, _, item in offered])
        doubt = error.doubt if isinstance(error, WhichColumn) else error.cause
        raise XldebtError(
            f"{doubt} In {table}, choose {offered[0][0]} under Change to beside "
            f"the right {about}, and press the button again."
        ) from None
