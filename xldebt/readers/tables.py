"""The table in a file: the rows beneath each of its headers, read as one, and what to say if there is none."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import cached_property

import numpy as np
import pandas as pd

from xldebt import values
from xldebt.errors import DataError
from xldebt.readers import publishers
from xldebt.readers.advice import PICK_ROWS, which_column
from xldebt.readers.headers import Block, Finder, holds
from xldebt.readers.options import IGNORE, Options
from xldebt.readers.roles import FIGURES, Layout
from xldebt.readers.vocabulary import says, says_only
from xldebt.tabular import dates, figures, panels, sheets
from xldebt.tabular.columns import Column, Skipped, is_missing
from xldebt.tabular.reading import NOT_USED, Line, Log
from xldebt.tabular.sheets import ALL_SHEETS, HEADER_SEARCH, Cells, Sheet, row_text
from xldebt.tabular.words import listed, offered, plain, plural, quoted
from xldebt.types import Flags, Floats, Ints, Source

DESCRIPTION = "description"  # how the reading shows a column that is searched for words such as "floating"
A_TOTAL = "a total"  # why a row is left out, if its amount only sums up other rows

_DATE_ROLES = ("maturity", "date", "issue_date", "as_of")
_RATE_ROLES = ("coupon", "yield", "spread")
_AMOUNT_ROLES = ("amount", "home_amount", "uplifted", "issued", "principal", "interest")


class Table:
    """The rows of every block, one after another. `log` gathers what the reader has to say of them."""

    def __init__(self, blocks: list[Block], options: Options, log: Log) -> None:
        self.blocks, self.options, self.log = blocks, options, log
        self._several = len({block.sheet.name for block in blocks}) > 1
        self.block_of: Ints = np.repeat(np.arange(len(blocks)), [b.stop - b.start for b in blocks])
        self._positions: Ints = np.concatenate([np.arange(b.start, b.stop) for b in blocks])
        self.rows: Ints = np.concatenate([b.sheet.numbers[b.start : b.stop] for b in blocks])
        self._columns: dict[tuple[int | None, ...], Column] = {}

    def __len__(self) -> int:
        return len(self.rows)

    def __contains__(self, role: str) -> bool:
        return any(role in block.roles for block in self.blocks)

    def __getitem__(self, role: str) -> Column:
        """Blank in the blocks that lack it."""
        return self.column([block.roles.get(role) for block in self.blocks])

    def column(self, positions: list[int | None]) -> Column:
        """From one position in each block. It is kept, since it remembers its distinct cells."""
        if tuple(positions) not in self._columns:
            pairs = list(zip(self.blocks, positions, strict=True))
            parts = [
                np.full(b.stop - b.start, "", dtype=object) if at is None else b.sheet.cells[b.start : b.stop, at]
                for b, at in pairs
            ]
            header = next((b.headers[at] for b, at in pairs if at is not None), "")
            cells = parts[0] if len(parts) == 1 else np.concatenate(parts)
            self._columns[tuple(positions)] = Column(header, cells, self.place)
        return self._columns[tuple(positions)]

    def unused(self) -> Iterator[tuple[Block, int, Column]]:
        """Each column that has no role, and that the user has not ruled out."""
        ignored = {"", *map(plain, self.options.ignored)}
        for block in self.blocks:
            for at, header in enumerate(block.headers):
                if at not in block.roles.values() and plain(header) not in ignored:
                    yield block, at, self.column([at if other is block else None for other in self.blocks])

    @cached_property
    def labels(self) -> list[Column]:
        return [
            self.column([block.labels[at] if at < len(block.labels) else None for block in self.blocks])
            for at in range(max(len(block.labels) for block in self.blocks))
        ]

    @cached_property
    def names(self) -> Column:
        """The column that tells the securities apart best."""
        if "name" in self:
            return self["name"]
        return max([*self.labels, self["id"]], key=lambda column: len(set(column.cells[:2_000])))

    def headers(self, *roles: str) -> list[str]:
        return [block.headers[block.roles[role]] for role in roles for block in self.blocks if role in block.roles]

    def place(self, at: int) -> str:
        row, sheet = self.rows[at], self.blocks[self.block_of[at]].sheet.name
        return f"Row {row} of sheet {quoted(sheet)}" if self._several else f"Row {row}"

    def row_numbers(self, chosen: Flags) -> str:
        """For a note: "rows 4, 7"."""
        numbers = pd.unique(self.rows[chosen])
        return f"{plural('row', len(numbers))} {listed(numbers)}"

    def cells_at(self, at: int) -> Cells:
        return self.blocks[self.block_of[at]].sheet.cells[self._positions[at]]

    def above(self) -> Iterator[tuple[Sheet, int, str]]:
        """The position and text of each row above a sheet's first header."""
        for block in {block.sheet.name: block for block in self.blocks[::-1]}.values():
            for row in range(block.top):
                if text := row_text(block.sheet.cells[row]):
                    yield block.sheet, row, text

    @cached_property
    def titles(self) -> list[str]:
        return [text for _, _, text in self.above()]

    def require_aligned(self, dated: Flags) -> None:
        for number, block in enumerate(self.blocks):
            sheets.require_aligned(block.sheet, block.top, self._positions[dated & (self.block_of == number)])

    def dates(self, role: str, **how: bool) -> dates.Dates:
        others = (self[other] for other in _DATE_ROLES if other in self)
        in_names = any(block.roles.get(role) in block.labels for block in self.blocks)
        return dates.read(self[role], self.options.date_order, others, in_names=in_names, **how)

    def amounts(self, column: Column) -> figures.Figures:
        return figures.amounts(column, self.options.decimal, self._decimal_hint)

    @cached_property
    def _decimal_hint(self) -> str | None:
        """The mark that the table's other figures show. A comma-separated file has decimal points."""
        shown: set[str] = set()
        for role in (*_RATE_ROLES, *_AMOUNT_ROLES):
            if role in self:
                shown |= figures.marks_shown(set(self[role].cells[:300]), rates=role in _RATE_ROLES)
        if len(shown) == 1:
            return shown.pop()
        return "." if self.blocks[0].sheet.separator == "," and not shown else None

    def account(self, left_out: dict[str, Flags], amounts: Floats) -> tuple[Skipped, ...]:
        """Put the columns and the rows left out into the reading, and list those rows. A row has its first reason.

        Titles and later headers are listed too, but not wholly empty rows.
        """
        columns = []
        for block in self.blocks:
            for at, header in enumerate(block.headers):
                roles = [role for role, position in block.roles.items() if position == at][::-1]
                role, *others = roles or [DESCRIPTION if at in block.labels else NOT_USED]
                if header:
                    columns.append(Line("column", header, role, None, "".join(f"and {other}" for other in others)))
        self.log.lines[:] = sorted([*columns, *self.log.lines], key=lambda line: line.about != "layout")
        skipped = [(sheet.name, int(sheet.numbers[row]), "a title") for sheet, row, _ in self.above()]
        for number, block in enumerate(self.blocks):
            headers = block.sheet.numbers[block.top + (number == 0) : block.start]
            skipped += [(block.sheet.name, row, "a header") for row in headers.tolist()]
        pending = np.ones(len(self), dtype=bool)
        for reason, wanted in left_out.items():
            rows, pending = wanted & pending, pending & ~wanted
            rows[rows] = [any(str(cell).strip() for cell in self.cells_at(at)) for at in np.flatnonzero(rows).tolist()]
            skipped += [
                (self.blocks[b].sheet.name, row, reason) for b, row in np.c_[self.block_of, self.rows][rows].tolist()
            ]
            if rows.any():
                held = None if reason == A_TOTAL else float(np.nansum(amounts[rows])) or None
                self.log.lines.append(Line("rows", reason, "left out", held, self.row_numbers(rows)))
        return tuple(
            Skipped(row, f"{reason}, on sheet {quoted(sheet)}" if self._several else reason)
            for sheet, row, reason in sorted(set(skipped))
        )


def table_in(
    source: Source,
    layouts: list[Layout],
    options: Options,
    first_row: int,
    recast: Callable[[list[Sheet]], Sheet | None] = lambda _: None,
) -> Table:
    """The table in a source's chosen sheets and rows. `recast` may turn them into a sheet of the last layout."""
    log, first = Log(), values.whole(first_row, "first_row", 0, 10**7)
    book = sheets.chosen(sheets.load(source, options.encoding, first), options.sheet)
    options = publishers.applied(book, options, log)
    book = panels.picked([book], options.where, log)[0]
    if sheet := recast(book):
        book, layouts = [sheet], layouts[-1:]
    return _find(book, layouts, options, sheets.source_name(source), log)


def _find(book: list[Sheet], layouts: list[Layout], options: Options, name: str, log: Log) -> Table:
    """The table of the first layout that is there. If none is, the refusal speaks of the nearest."""
    if not (fitting := [layout for layout in layouts if layout.roles.keys() >= options.columns.keys()]):
        known = dict.fromkeys([*(role for layout in layouts for role in layout.roles), IGNORE])
        odd = next((role for role in options.columns if role not in known), None)
        cause = f"{quoted(odd)} is not one of the roles {', '.join(known)}." if odd else ""
        raise DataError(cause or "Those roles belong to different kinds of table.", "columns")
    tried = []
    for layout in fitting:
        finders = [Finder(sheet, layout, options) for sheet in book]
        if by_sheet := [blocks for finder in finders if (blocks := finder.blocks())]:
            break
        tried += finders
    else:
        raise _no_table(tried, name)
    if len(by_sheet) > 1 and plain(options.sheet or "") != ALL_SHEETS:
        names = [blocks[0].sheet.name for blocks in by_sheet]
        cause = f"Several sheets could hold the {layout.what}: {listed(map(quoted, names), 12)}."
        raise DataError(f"{cause} Name one, or 'all' to add them up.", "sheet", [*names, ALL_SHEETS])
    options = next((finder.options for finder in finders if finder.options.currency), options)
    table = Table([block for blocks in by_sheet for block in blocks], options, log)
    for role, header in options.columns.items():
        if not any(plain(used).startswith(plain(header)) for used in table.headers(role)):
            raise _no_such_header(header, table.blocks[0].headers)
    for header in options.ignored:
        if not any(plain(present).startswith(plain(header)) for block in table.blocks for present in block.headers):
            log.note("no_column_to_ignore", f"No column is headed {quoted(header)}, which was to be ignored.")
    if len(unread := [str(sheet.numbers[row]) for sheet, row, _ in table.above() if _is_record(sheet.cells[row])]) > 1:
        log.warn(
            "table_not_read",
            f"Rows {listed(unread)} look like a table, but its header is not understood, so they are left out.",
            "If they count, give that header the wording of the one below.",
        )
    if not len(table):
        raise DataError(f"There are no rows beneath the header of {name}.")
    _check_one_country(table)
    return table


def _check_one_country(table: Table) -> None:
    for _, _, column in table.unused():
        of_places = says(column.header, "place") and says_only(column.header, "place name id")
        if of_places and len(places := [cell for cell in column.distinct[1] if not is_missing(cell)]) > 1:
            table.log.warn(
                "several_countries",
                f"The rows that have {offered(places, 12)} under {quoted(column.header)} are added up.",
                f"If they are the debts of different countries, choose one {PICK_ROWS}.",
            )


def _is_record(cells: Cells) -> bool:
    dated = [cell for cell in cells if dates.is_dated(cell) and not figures.looks_numeric(cell)]
    return bool(dated) and sum(cell != "" for cell in cells) > 2 and any(map(figures.looks_numeric, cells))


def _no_such_header(header: str, headers: list[str]) -> DataError:
    return DataError(
        f"No column is headed {quoted(header)}. The headers are {offered(filter(None, headers))}.", "columns"
    )


def _no_table(finders: list[Finder], name: str) -> DataError:
    for finder in finders:
        turned = replace(finder.sheet, cells=finder.sheet.cells[:HEADER_SEARCH].T, kept=None, widths=None)
        if any(map(Finder(turned, finder.layout, finder.options).header_at, range(min(len(turned.cells), 3)))):
            return DataError(
                f"The {finder.layout.what} in {name} lies on its side, with its headers down a column. Turn it with "
                "Excel's Paste Special > Transpose, so that each row is one security."
            )
    # A column of dates alone, which any table has, is no sign of a later layout.
    likely = [finder for finder in finders if finder.layout is finders[0].layout or finder.nearest[0] > 1]
    finder = max(likely, key=lambda finder: finder.nearest[:2])
    layout, block = finder.layout, finder.nearest[2]
    if block is None:
        wanted = ", ".join(group[0] for group in layout.required)
        return DataError(f"No row in the first {HEADER_SEARCH} of {name} is a header with columns for: {wanted}.")
    lacking = finder.lacking(block.roles)
    for role in lacking:
        if role in finder.options.columns:
            return _no_such_header(finder.options.columns[role], block.headers)
    cause = f"The {layout.what} in {name} has no {' and no '.join(lacking)} column that can be recognised."
    role, below = lacking[0], block.sheet.cells[block.start :]
    taken = [block.roles.get(other) for group in (*layout.required, ["as_of"]) for other in group]
    sort = {"term": ("words", FIGURES), "flow": ("words",)}.get(role, (layout.roles[role].holds,))
    fit = [
        header
        for at, header in enumerate(block.headers)
        if header and at not in taken and any(holds(below[:, at], what) for what in sort)
    ]
    if fit := [header for header in fit if role != "amount" or not layout.roles[role].rules_out(header)]:
        return which_column(cause, role, fit)
    known = offered(filter(None, block.headers))
    wanted = "maturity dates" if role == "maturity" else f"{role}s"
    return DataError(
        f"{cause} It seems to give no {wanted}: its headers are {known}. "
        f"Add the column, or if one of these is it, name it as {role}=HEADER.",
        "columns",
    )
