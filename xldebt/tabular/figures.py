"""Amounts and rates in any spelling. What could mean two things is refused, with the option that decides."""

from __future__ import annotations

import math
import re
from collections.abc import Iterable
from typing import Any, NamedTuple

import numpy as np

from xldebt.errors import DataError
from xldebt.tabular import grammar, words
from xldebt.tabular.columns import Column, is_missing
from xldebt.tabular.sheets import Percent
from xldebt.types import Flags, Floats

_SUFFIX = re.compile(rf"(?:(m|k|mn|mio|mln|millions?|bn|mrd|billions?)\.? ?)?({grammar.CURRENCY_SIGN})?", re.IGNORECASE)
_BARE = {mark: re.compile(rf"-?[0-9]{{1,30}}(?:[{mark}][0-9]+)?").fullmatch for mark in ".,"}
_FLAGGED = re.compile(r"(-?[\d.,]*\d|:) \(?[bcdefinprsuz]{1,3}\)?")
_LARGEST = 1e30


class Figures(NamedTuple):
    values: Floats  # NaN where there is none
    unreadable: Flags  # neither a number nor a mark for "missing"
    unit: str = ""  # the scale beside the amounts, such as "millions"


def looks_numeric(cell: Any) -> bool:
    if not isinstance(cell, str):
        return isinstance(cell, float)
    parts = grammar.written(cell)
    return (
        parts is not None
        and (parts.unit.casefold() in grammar.RATE_UNITS or bool(_SUFFIX.fullmatch(parts.unit)))
        and bool(parts.marks)
    )


def unflagged(cell: Any) -> Any:
    """Without the letters that mark a figure as estimated, provisional and so on: `3.10 e` is `3.10`."""
    match = _FLAGGED.fullmatch(cell.strip()) if isinstance(cell, str) and cell.rstrip(") ")[-1:].islower() else None
    return match[1] if match else cell


def marks_shown(cells: Iterable[Any], rates: bool = False) -> set[str]:
    """The decimal marks that some cell can only be read with. No rate has thousands."""
    shown: set[str] = set()
    for cell in cells:
        parts = grammar.written(cell) if isinstance(cell, str) else None
        if parts is not None:
            possible = parts.marks
            if len(possible) == 1 or rates:
                shown.update(mark for mark in possible if len(possible) == 1 or mark in parts.digits)
    return shown


def _marks_in(column: Column) -> set[str]:
    """The decimal marks that the first cells show, or failing any, that the rest do."""
    return marks_shown(column.cells[:50]) or marks_shown(
        cell for cell in column.distinct[1] if isinstance(cell, str) and not cell.isdigit()
    )


def amounts(column: Column, decimal: str | None, hint: str | None) -> Figures:
    """`decimal` is the user's word; `hint` is what the rest of the table suggests."""
    shown = {decimal} if decimal else _marks_in(column)
    mark = min(shown, key=".,".index) if shown else hint
    bare = _BARE[mark or "."] if mark else str.isdecimal
    suffixes: dict[str, str] = {}
    doubtful, contrary, wrong = set(), set(), set()

    def read(cell: Any) -> float:
        if type(cell) is not str:
            if isinstance(cell, float) and math.isfinite(cell):
                return cell
        elif bare(cell):
            return float(cell.replace(",", "."))
        elif is_missing(cell):
            return math.nan
        elif (parts := grammar.written(cell)) and _SUFFIX.fullmatch(parts.unit):
            suffixes[cell] = parts.unit
            value = parts.value(mark or ".")
            if mark is None and re.search("[.,]", parts.digits) and math.isfinite(value):
                doubtful.add(cell)
            if math.isfinite(value):
                return value
            if parts.marks:
                contrary.add(cell)
        wrong.add(cell)
        return math.nan

    def among(cells: set[Any]) -> Flags:
        return column.map(cells.__contains__, bool) if cells else np.zeros(len(column.cells), bool)

    result = column.map(read, float)
    column.refuse(np.abs(result) > _LARGEST, "is too large to be an amount")
    column.refuse(among(doubtful), "could have a decimal mark or a thousands separator", "decimal", ("point", "comma"))
    column.refuse(among(contrary), f"does not fit the decimal mark '{mark}' that the column is read with", "decimal")
    return Figures(result, among(wrong), _common_scale(column, result, suffixes))


def _common_scale(column: Column, read: Floats, suffixes: dict[str, str]) -> str:
    """Amounts that carry their own units must all carry the same."""
    if not any(suffixes.values()):
        return ""
    parts = {cell: _SUFFIX.fullmatch(suffix) for cell, suffix in suffixes.items()}
    scales = {cell: (match[1] or "").casefold() for cell, match in parts.items() if match}
    names = {cell: words.unit_in({"m": "mn", "k": "thousand"}.get(s, s)) for cell, s in scales.items()}
    signs = {(match[2] or "").upper() for match in parts.values() if match}
    currencies = sorted({words.CURRENCY_SIGNS.get(sign, sign) for sign in signs} - {""})
    if len(currencies) > 1:
        raise DataError(
            f"Column {words.quoted(column.header)} has amounts in {words.listed(currencies)}, which cannot be "
            "added up. Give every amount in the home currency, and each currency in a column of its own."
        )
    scale = max(names.values())
    differs = column.map(lambda cell: names.get(cell, "") != scale, bool)
    column.refuse(differs & ~np.isnan(read), f"is not in {scale}, as other amounts say they are")
    return scale


def rate_in(cell: Any) -> tuple[float, float] | None:
    """A rate's figure and what to divide it by, which is 0 if the cell does not say."""
    if isinstance(cell, float):
        return (cell, float(isinstance(cell, Percent))) if math.isfinite(cell) else None
    if not isinstance(cell, str):
        return None
    if _BARE["."](cell):
        return float(cell), 0.0
    return grammar.rate(cell)


class RawRates(NamedTuple):
    figures: Floats
    divisors: Floats
    unreadable: Flags

    @property
    def largest_bare(self) -> float:
        bare = np.abs(self.figures[(self.divisors == 0) & ~np.isnan(self.figures)])
        return float(bare.max(initial=0))

    def said_in_percent(self, titles: str, given: str | None) -> bool:
        """Whether the titles, the user or every cell says so, and not only the figures' size."""
        marked = (self.divisors == 100)[~np.isnan(self.figures)].all()
        name = words.plain(titles)
        stated = given == "percent" if given else words.PER_CENT.search(name)
        return bool(marked or (stated and not words.FRACTION.search(name)))

    def fractions(self, unit: str) -> Floats:
        default = {"percent": 100.0, "basis points": 1e4}.get(unit, 1.0)
        return self.figures / np.where(self.divisors == 0, default, self.divisors)


def raw_rates(column: Column) -> RawRates:
    codes, cells = column.distinct
    parsed = [rate_in(cell) for cell in cells]
    table = np.array([rate or (math.nan, 0.0) for rate in parsed]).reshape(-1, 2)
    wrong = [rate is None and not is_missing(cell) for rate, cell in zip(parsed, cells, strict=True)]
    return RawRates(table[codes, 0], table[codes, 1], np.array(wrong, dtype=bool)[codes])


def rate_unit(
    header: str,
    largest: float,
    given: str | None,
    *,
    titles: str = "",
    pasted: bool = False,
    hint: str = "",
    of_gdp: bool = False,
) -> str:
    """What bare rates are in, or "" if all are zero. `largest` is the largest of them.

    A share `of_gdp` is never in basis points: there "pb" and "bp" stand for the primary balance.
    """
    name = words.plain(header)
    if words.FRACTION.search(name):
        return "fraction"
    if words.BASIS_POINTS.search(name) and not of_gdp:
        return "basis points"
    if given or largest == 0:
        return given or ""
    says_per_cent = words.PER_CENT.search(f"{name} {words.plain(titles)}")
    if largest >= 1 or (says_per_cent and (largest > 0.25 or not pasted)):
        return "percent"
    if hint:
        return hint
    raise DataError(
        f"The rates under {words.quoted(header)} could be per cent or fractions: the largest, {largest:g}, "
        f"could mean {largest:g}% or {100 * largest:g}%.",
        "rate_unit",
        ("percent", "fraction"),
    )
