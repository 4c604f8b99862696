"""A workbook or results file as `xldebt diff` sees it: its inputs, its tables, and the years that they are for."""

from __future__ import annotations

from contextlib import suppress
from datetime import date
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple

from xldebt import XldebtError
from xldebt_workbook.files.changes import as_label
from xldebt_workbook.layout import comparison, economy, sheets
from xldebt_workbook.layout.parts import Result, Rows, cell_at
from xldebt_workbook.reading.cells import read_names
from xldebt_workbook.reading.file import SavedBook
from xldebt_workbook.reading.loading import read_entries
from xldebt_workbook.reading.settings import read_pasted_portfolio

if TYPE_CHECKING:
    from xldebt import Portfolio

_LEAST_DAYS = 360  # of a whole year


class Year(NamedTuple):
    """A projected year, or the part of one with which a projection starts."""

    name: int
    start: date
    end: date

    @property
    def is_whole(self) -> bool:
        return (self.end - self.start).days >= _LEAST_DAYS


class SavedModel:
    """Nothing is computed: the figures are those that were saved."""

    def __init__(self, path: Path) -> None:
        self.name, self.book = path.name, SavedBook(path)
        self.entries = read_entries(self.book, strict=False)
        names = [*(table.name for table in sheets.TABLES), *(f"metric_{metric.key}" for metric in sheets.METRICS)]
        self._areas = read_names(self.book, filter(self.book.place, names))

    def rows(self, name: Result | str) -> Rows:
        """There are none if the file has no such table."""
        area = self._areas.get(name if isinstance(name, str) else name.name)
        return [row for row in area.rows if row] if area else []

    @cached_property
    def portfolio(self) -> Portfolio | None:
        with suppress(XldebtError):
            return read_pasted_portfolio(self.entries)
        return None

    @property
    def unit(self) -> str:
        """What amounts are in, if that is said."""
        return self.entries.text("amount_unit") or (self.portfolio.unit if self.portfolio else "")

    @property
    def takes_given_paths(self) -> bool:
        return (self.entries.text("shocks") or "").casefold() == economy.GIVEN_PATHS

    @property
    def paths_checksum(self) -> str | None:
        """That of the file of given paths, when it was last read."""
        return cell_at(self.rows(economy.PATHS_READ), 0, 0) if self.takes_given_paths else None

    @cached_property
    def projections(self) -> dict[str, dict[int, dict[str, Any]]]:
        """The Projection table's figures, by strategy, year and header."""
        header, *body = self.rows(comparison.PROJECTION) or [[]]
        by_strategy: dict[str, dict[int, dict[str, Any]]] = {}
        for row in body:
            by_strategy.setdefault(as_label(row[0]), {})[row[1]] = dict(zip(header, row, strict=False))
        return by_strategy

    @cached_property
    def years(self) -> list[Year]:
        """Those of the comparison."""
        rows = next(iter(self.projections.values()), {})
        ends = [row[comparison.PROJECTED["ends"][0]].date() for row in rows.values()]
        return [Year(*year) for year in zip(list(rows)[1:], ends, ends[1:], strict=False)]
