"""Turns a user's own paths, as a long table, a file or arrays, into one block of figures with no gaps."""

from __future__ import annotations

import re
from collections.abc import Mapping, Sequence, Sized
from contextlib import suppress
from os import PathLike
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from xldebt import values
from xldebt.errors import DataError, InputError
from xldebt.numerics.effort import Effort
from xldebt.tabular import dates, figures, sheets
from xldebt.tabular.columns import Column, is_missing
from xldebt.tabular.dates import Days
from xldebt.tabular.words import plain, quoted
from xldebt.types import Flags, Floats, Ints, Source

_HEADERS = {
    "path": ("path", "scenario", "simulation", "draw", "trial", "run"),
    "date": ("date", "year", "quarter", "month", "period"),
    "series": ("series", "variable"),
    "value": ("value",),
}
_UNIT = re.compile(r"\s*[(\[]?\s*(%|\bper ?cent|\bbp)\s*[)\]]?$", re.IGNORECASE)
_HEADER_WITHIN = 30  # rows
_SMALL = 1_000_000  # figures: a table with room for no more is laid out however many it lacks, so as to name the first
_LONGEST_STEP = np.timedelta64(372, "D")
_WORKING_COPIES = 3  # of one series, while it is checked
_OF_A_ROW = 10  # numbers' worth of memory that a table's row takes while it is read, besides its figures


class PathsTable(NamedTuple):
    """The given paths, read. Figures are fractions a year."""

    names: list[str]  # of the series
    paths: Sequence[str | int]  # their labels
    days: Days
    whole_years: bool  # the dates were given as years, which may be fiscal ones
    figures: Floats  # series × dates × paths. Only the first date may have NaN.

    def require_known(self, wanted: Flags | np.bool_) -> None:
        """`wanted` is true for the series × dates that must have a figure on every path."""
        missing = np.array([np.count_nonzero(~np.isfinite(series), axis=1) for series in self.figures]) * wanted
        if missing.any():
            series, day = np.argwhere(missing)[0]
            path = self.paths[int(np.isfinite(self.figures[series, day]).argmin())]
            more = f" (and {others:,} more figures are missing)" if (others := int(missing.sum()) - 1) else ""
            raise DataError(f"Path {path} has no {self.names[series]} for {self.days[day]}{more}.")


def require_room(numbers: float, what: str, field: str = "paths") -> None:
    """Refuse paths whose reading would hold so many numbers at once, if that passes the limit on memory."""
    if excess := Effort(held=8.0 * numbers).excess():
        raise InputError(field, f"{what} would {excess}. Give fewer paths, dates or series")


def _role(cell: object) -> str | None:
    """Which of `_HEADERS` a header cell is, if any."""
    return next((role for role, words in _HEADERS.items() if plain(str(cell)) in words), None)


def _columns(source: Source) -> list[Column]:
    """The columns of a DataFrame, or of the first table in a file or list that has a path and a date."""
    if isinstance(source, pd.DataFrame):
        columns = source.shape[1] + source.index.nlevels
        require_room(len(source) * (2 * columns + _OF_A_ROW), f"a table of {len(source):,} rows")
        frame = source.reset_index() if any(source.index.names) else source
        return [Column(str(name), _cells(column), lambda at: f"Row {at + 1}") for name, column in frame.items()]
    for sheet in sheets.load(source, None):
        for at, header in enumerate(sheet.cells[:_HEADER_WITHIN]):
            if {"path", "date"} <= set(map(_role, header)):
                filled = (any(not values.is_blank(cell) for cell in row) for row in sheet.cells[at + 1 :])
                rows = np.flatnonzero(np.fromiter(filled, bool)) + at + 1
                sheets.require_aligned(sheet, at, rows)
                return _named_columns(header, sheet.cells[rows], sheet.numbers[rows])
    return []


def _named_columns(header: np.ndarray, cells: np.ndarray, numbers: Ints) -> list[Column]:
    return [
        Column(values.as_text(name) or "", column, lambda at: f"Row {numbers[at]}")
        for name, column in zip(header, cells.T, strict=True)
        if name != "" or (column != "").any()
    ]


def _cells(column: pd.Series) -> np.ndarray:
    """A table may have millions of rows. So numbers stay as they are, and equal dates or texts become one object."""
    if pd.api.types.is_any_real_numeric_dtype(column):
        return column.to_numpy(float, na_value=np.nan)
    if column.dtype != object:
        codes, distinct = pd.factorize(column)
        return np.append(distinct.astype(object), "")[codes]
    return column.where(column.notna(), "").to_numpy()


def _name_and_unit(header: str) -> tuple[str, str]:
    """A series' name and unit from its header: "10Y (%)" gives ("10Y", "percent")."""
    unit = _UNIT.search(header)
    name = " ".join(_UNIT.sub("", header).split())
    if unit is None:
        return name, "fraction"
    return name, "basis points" if unit[1].casefold() == "bp" else "percent"


def _rates(column: Column) -> figures.RawRates:
    """A column's figures. Plain numbers skip the slower reading of text."""
    with suppress(ValueError, TypeError):
        if not any(isinstance(cell, figures.Percent) for cell in column.cells[:1000]):
            return figures.RawRates(column.cells.astype(float), np.zeros(len(column.cells)), np.zeros(0, bool))
    rates = figures.raw_rates(column)
    column.refuse(rates.unreadable, "is not a number")
    return rates


def _keys(column: Column) -> tuple[Ints, list[str]]:
    """Each row's position among a column's distinct labels, and those labels in order of first appearance."""
    column.refuse(pd.isna(column.cells) | column.map(is_missing, bool), "is blank")
    codes, labels = pd.factorize(column.map(lambda cell: " ".join((values.as_text(cell) or "").split())))
    return codes, labels.tolist()


def _days(column: Column) -> tuple[Days, bool]:
    """A column's dates, and whether all of them are bare years."""
    column.refuse(pd.isna(column.cells), "is blank")
    days = dates.read(column, None, future=True, periods=True)[0]
    column.refuse(np.isnat(days), "is not a date, a month, a quarter or a year")
    return days, all(re.fullmatch(r"\d{4}", values.as_text(cell) or "") for cell in column.distinct[1])


def _from_table(source: Source) -> PathsTable:
    columns = _columns(source)
    roles = {role: column for column in reversed(columns) if (role := _role(column.header))}
    if not {"path", "date"} <= roles.keys():
        raise DataError("The paths need a column called path and one called date, and then a column for each series.")
    if not len(roles["path"].cells):
        raise DataError("The table of paths has a header but no rows.")
    path, paths = _keys(roles["path"])
    dated, whole_years = _days(roles["date"])
    days, day = np.unique(dated, return_inverse=True)
    keys = day * len(paths) + path
    if is_long := {"series", "value"} <= roles.keys():
        series, headers = _keys(roles["series"])
        keys += series * len(days) * len(paths)
    else:
        others = [column for column in columns if column not in (roles["path"], roles["date"])]
        headers = [column.header for column in others]
    roles["date"].refuse(pd.Series(keys).duplicated().to_numpy(), "comes twice on one path")
    if len(days) * len(paths) > 2 * len(keys):
        raise DataError(f"All paths must have the same dates. There are {len(days):,} dates on {len(paths):,} paths.")
    if is_long and len(headers) * len(days) * len(paths) > max(2 * len(keys), _SMALL):
        cause = f"{len(keys):,} rows are too few for {len(headers):,} series on {len(paths):,} paths"
        raise DataError(f"Each series needs a figure on every path and date. {cause} and {len(days):,} dates.")
    names = [_name_and_unit(header)[0] for header in headers]
    units = [_name_and_unit(header)[1] for header in headers]
    block = np.full((len(headers), len(days), len(paths)), np.nan)
    if is_long:
        rates = _rates(roles["value"])
        for unit in set(units):
            rows = (np.array(units) == unit)[series]
            block.flat[keys[rows]] = rates.fractions(unit)[rows]
    else:
        for room, column, unit in zip(block, others, units, strict=True):
            room[day, path] = _rates(column).fractions(unit)
    return PathsTable(names, paths, days, whole_years, block)


def _from_arrays(given: Mapping[Any, Any], dated: Any) -> PathsTable:
    if not values.is_list(dated) or not len(dated := list(dated)):
        raise InputError("dates", "give a date for each column of the arrays")
    cells = np.array([values.as_text(day) or "" for day in dated], object)
    days, whole_years = _days(Column("dates", cells, lambda at: f"Item {at + 1}"))
    if (late := np.diff(days) <= np.timedelta64(0, "D")).any():
        raise InputError("dates", "each must be after the one before", int(late.argmax()) + 1)
    first = next(iter(given.values()), ())
    count = len(first) if values.is_list(first) and isinstance(first, Sized) else 0
    what = f"{len(given):,} series on {count:,} paths and {len(days):,} dates"
    require_room((len(given) + _WORKING_COPIES) * len(days) * count, what)
    block = np.empty((len(given), len(days), count))
    for room, (name, series) in zip(block, given.items(), strict=True):
        try:
            array = np.asarray(series, float)
        except (TypeError, ValueError):
            raise InputError("paths", f"{quoted(name)} is not an array of numbers") from None
        if array.shape != (count, len(days)):
            cause = f"{quoted(name)} has the shape {array.shape}. Each array must be paths × {len(days)} dates"
            raise InputError("paths", f"{cause}, with as many paths as the others")
        room[:] = array.T
    return PathsTable(list(map(str, given)), range(1, count + 1), days, whole_years, block)


def read_paths(given: Any, dated: Any) -> PathsTable:
    """`GivenPaths`' two arguments, checked."""
    if isinstance(given, Mapping):
        table = _from_arrays(given, dated)
    elif not (isinstance(given, str | PathLike) or values.is_list(given)):
        raise InputError("paths", "must be a long table, the path of a file, or a dict of arrays by series")
    elif dated is not None:
        raise InputError("dates", "they go with arrays. A table has its own column of dates")
    else:
        table = _from_table(given)
    if not table.names or len(table.paths) < 2:
        raise DataError(f"Give at least one series on two paths. There are {len(table.names)} on {len(table.paths)}.")
    if (far := np.diff(table.days) > _LONGEST_STEP).any():
        before, after = table.days[far.argmax() :][:2]
        raise DataError(f"The paths have a gap from {before} to {after}. Give figures at least once a year.")
    table.require_known(np.arange(len(table.days)) > 0)
    return table
