"""The buttons that bring in files: Import, Import forecast, Calibrate and Apply. Each returns what to tell the user."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace

from xldebt import Portfolio, read_portfolio
from xldebt.readers.kinds import UNKNOWN_TYPES
from xldebt_workbook.layout import economy, imports, inputs, results
from xldebt_workbook.layout.parts import Rows
from xldebt_workbook.layout.readings import NEXT_STEPS
from xldebt_workbook.layout.sheets import FIELDS
from xldebt_workbook.live import readings
from xldebt_workbook.live.dialogs import agrees
from xldebt_workbook.live.open_workbook import LiveBook, size_of
from xldebt_workbook.old_formats import fitting
from xldebt_workbook.reading import memory, settings
from xldebt_workbook.reading.cells import alike, read_names
from xldebt_workbook.reading.entries import Entries
from xldebt_workbook.reading.loading import read_entries
from xldebt_workbook.reading.origins import recorded_sources, source_inputs
from xldebt_workbook.reading.readings import reader_options
from xldebt_workbook.reports import calibration
from xldebt_workbook.reports.forecast import imported_forecast
from xldebt_workbook.reports.next_steps import next_steps
from xldebt_workbook.reports.outcome import Tables, lines
from xldebt_workbook.reports.portfolio import describe


def _publish(book: LiveBook, entries: Entries, tables: Tables) -> None:
    book.publish(fitting.fitted(tables, entries.format))


def _remember(book: LiveBook, kind: imports.Import, gave: Rows | None = None) -> None:
    """The files and options that were read. The options are read again, since the button may have filled some in."""
    if book.place(imports.MEMORY.name):
        entries = read_entries(book, [*(FIELDS[key] for key in kind.files), *memory.option_fields(kind)])
        kept = memory.read_memory(book) | {kind.key: memory.new_stamp(entries, kind, gave)}
        book.publish({imports.MEMORY: memory.memory_rows(kept)})


def _answered(portfolio: Portfolio) -> Portfolio:
    """Without the warning of the types that the user has just confirmed."""
    return replace(
        portfolio,
        warnings=tuple(warning for warning in portfolio.warnings if warning.code != UNKNOWN_TYPES),
        notes=tuple(note for note in portfolio.notes if note.code != UNKNOWN_TYPES),
    )


def _propose(book: LiveBook, entries: Entries) -> calibration.Proposal | None:
    """What the files imply, with their readings shown. None if the user is to say what a type is first."""
    with readings.offering_columns(book, entries, "history", "auction"):
        proposal = calibration.propose(entries, book.folder)
    answers = [readings.settled(book, entries, file, reading) for file, reading in proposal.readings.items()]
    return proposal if all(answers) else None


def _report(book: LiveBook, entries: Entries, portfolio: Portfolio, source: str) -> None:
    said = {results.IMPORT_REPORT: describe(portfolio, source), NEXT_STEPS: next_steps(entries, portfolio)}
    _publish(book, entries, {table: lines(table, sentences) for table, sentences in said.items()})


def import_portfolio(book: LiveBook) -> str | None:
    """With no file named, it checks and reports on the list that is pasted in."""
    entries, report = read_entries(book), results.IMPORT_REPORT
    if entries.value("portfolio_file") is None:
        with readings.offering_columns(book, entries, "portfolio"):
            portfolio = settings.read_pasted_portfolio(entries)
        if not settings.is_imported(entries) and readings.settled(book, entries, "portfolio", portfolio.reading):
            portfolio = _answered(portfolio)
        _report(book, entries, portfolio, "the list below")
        return None
    path = settings.file_named(entries, "portfolio_file", book.folder)
    with readings.offering_columns(book, entries, "portfolio"), entries.naming_options("portfolio"):
        portfolio = read_portfolio(path, **reader_options(entries, "portfolio"))
    if not readings.settled(book, entries, "portfolio", portfolio.reading):
        return None
    rows, name = settings.portfolio_rows(portfolio), FIELDS["portfolio"].name
    place = book.writable({name: size_of(rows), report.name: (1, 1)})[name]
    question = f"Replace the list on the {place.sheet} sheet by the {portfolio.securities:,} securities in {path.name}?"
    if entries.areas["portfolio"].rows and not agrees(book.app, question):
        return None
    with book.quiet():
        try:
            book.restyle_as_input(place._replace(height=len(rows), width=size_of(rows)[1]))
            book.write(place, rows)
        except BaseException:
            book.write(place, entries.areas["portfolio"].rows)
            raise
    _report(book, entries, _answered(portfolio), path.name)
    _remember(book, imports.BONDS, rows)
    return None


def import_forecast(book: LiveBook) -> str | None:
    """Replaces the forecast on the sheet, after asking if there is one."""
    entries = read_entries(book)
    entries.require_room("forecast")
    rows, report = imported_forecast(entries, book.folder)
    changed, question = entries.differing({"forecast": rows}), "Replace the forecast on the sheet by the imported one?"
    if changed and entries.filled(FIELDS["forecast"]) and not agrees(book.app, question):
        return None
    type_in(book, entries, changed)
    _publish(book, entries, report)
    _remember(book, imports.FORECAST, rows)
    return None


def calibrate(book: LiveBook) -> str | None:
    """Shows the estimates, and changes none of the model's inputs."""
    entries = read_entries(book)
    if proposal := _propose(book, entries):
        _publish(book, entries, proposal.tables)
    return None


def type_in(book: LiveBook, entries: Entries, changed: Mapping[str, Rows], first: Tables | None = None) -> None:
    """Writes all these inputs or none. The tables in `first` are written before, once it is sure that there is room."""
    for key in changed:
        entries.require_room(key)
    places = book.writable({FIELDS[key].name: size_of(rows) for key, rows in changed.items()})
    if first:
        _publish(book, entries, first)
    with book.quiet():
        try:
            for key, rows in changed.items():
                book.write(places[FIELDS[key].name], rows)
        except BaseException:
            for key in changed:
                book.write(places[FIELDS[key].name], entries.areas[key].rows)
            raise


def apply(book: LiveBook) -> str | None:
    """Only what the user has been shown is applied."""
    entries = read_entries(book)
    if not (proposal := _propose(book, entries)):
        return None
    proposed = results.PROPOSAL, results.PROPOSED_MATRIX, economy.PROPOSED_MODEL
    checked = fitting.fitted({table: proposal.tables[table] for table in proposed}, entries.format)
    shown = read_names(book, [table.name for table in checked])
    if not all(alike(shown[table.name].rows, rows) for table, rows in checked.items()):
        _publish(book, entries, proposal.tables)
        return "The Calibration sheet now shows new estimates. Look them over, then press Apply estimates again."
    if not (changed := entries.differing(proposal.changes)):  # a second press must keep the old values
        _remember(book, imports.ESTIMATES)
        return "The estimates are already the inputs."
    if all(book.place(field.name) for field in inputs.ORIGINS.fields):
        changed |= entries.differing(source_inputs(recorded_sources(entries) | dict(proposal.sources)))
    type_in(book, entries, changed, {results.REPLACED: calibration.replaced(entries, proposal.changes)})
    _remember(book, imports.ESTIMATES)
    said = "The estimates are now the inputs. The values that they replaced are at the bottom of the Calibration sheet."
    if entries.total_rows(inputs.ISSUANCE):
        said += " The issuance table's Total row was cleared."
    return said
