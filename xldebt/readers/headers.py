"""Finds the headers in a sheet, and gives each column its role."""

from __future__ import annotations

import re
from dataclasses import dataclass, field, replace
from itertools import takewhile

import numpy as np
import pandas as pd

from xldebt.errors import DataError
from xldebt.readers.advice import which_column
from xldebt.readers.options import Options
from xldebt.readers.roles import DATES, LABEL, Layout
from xldebt.readers.vocabulary import says, says_only
from xldebt.tabular import dates, figures, words
from xldebt.tabular.columns import is_missing
from xldebt.tabular.sheets import HEADER_SEARCH, Cells, Sheet
from xldebt.tabular.words import plain, quoted
from xldebt.types import Ints

_TWO_DIGITS = re.compile(r"\d\d")
_SAMPLE = 200  # rows beneath a header that show what a column holds


@dataclass(eq=False)
class Block:
    """A header and its rows. Positions count from 0 within the sheet."""

    sheet: Sheet
    top: int
    start: int
    headers: list[str]
    roles: dict[str, int]
    stop: int = 0
    labels: list[int] = field(default_factory=list)  # the columns that describe a security in words


def is_answer(cell: object) -> bool:
    """Whether a cell says yes or no, and nothing else."""
    return says(cell, "yes no") and says_only(cell, "yes no")


def holds(cells: Cells, what: str) -> bool:
    """Whether most of the cells that are filled hold dates, figures, words or currencies."""
    tests = {
        DATES: dates.is_dated,
        "figures": figures.looks_numeric,
        "words": lambda cell: isinstance(cell, str) and re.search(r"[^\W\d]{2}", cell) and not is_answer(cell),
        "currencies": lambda cell: words.currency_code(cell) in words.CURRENCIES | words.PRICE_UNITS,
    }
    filled = [cell for cell in cells[:_SAMPLE] if cell != "" and not is_missing(cell)][:40]
    return 2 * sum(bool(tests[what](cell)) for cell in filled) > len(filled)


def _without_prefix(headers: list[str]) -> list[str]:
    """Databases start most headers alike, as in AUC_BOND_AMOUNT. That part says nothing of any one column."""
    coded = [header.upper() for header in headers if header.count("_") > 1]
    shared = takewhile(
        lambda parts: len(set(parts)) == 1, zip(*(header.split("_")[:-1] for header in coded), strict=False)
    )
    prefix = "".join(f"{parts[0]}_" for parts in shared) if len(coded) > max(3, len(headers) / 2) else ""
    return [header[len(prefix) :] if header.upper().startswith(prefix) else header for header in headers]


def _undated(cells: Cells) -> Ints:
    """The positions of text that cannot be a date, which is where another header may stand."""
    try:
        candidates = np.flatnonzero((cells < "0") | (cells >= ":"))  # not starting with a digit
    except TypeError:
        candidates = np.arange(len(cells))
    codes, distinct = pd.factorize(cells[candidates])
    wordy = np.array([isinstance(cell, str) and not _TWO_DIGITS.search(cell) for cell in distinct], dtype=bool)
    return candidates[wordy[codes]]


def _is_label(header: str, cell: object) -> bool:
    """Whether a cell gives the currency or the type that its header asks for."""
    if says(header, "currency") and says_only(header, "currency"):
        return words.currency_code(cell) in words.CURRENCIES
    return says(header, "type kind") and says(cell, "bill fixed floating inflation")


def _continues(header: list[str], row: Cells) -> bool:
    """Whether a row beneath a header is more of it, such as units: no figures or labels, and not one heading."""
    texts = [text for cell in row if (text := str(cell).strip())]
    if not texts or any(re.search(r"[1-9]|^0$|^null$", text) for text in texts) or any(map(_is_label, header, row)):
        return False
    return len(texts) > 1 or says_only(texts[0], "outstanding date") or bool(words.unit_in(plain(texts[0])))


class Finder:
    """Looks for one layout in one sheet. `nearest` is the row that came closest, for a message."""

    def __init__(self, sheet: Sheet, layout: Layout, options: Options) -> None:
        self.sheet, self.layout, self.options = sheet, layout, options
        self.nearest: tuple[int, int, Block | None] = (0, 0, None)  # its required roles, its headers, and the row
        self._ignored = set(map(plain, options.ignored))

    def lacking(self, roles: dict[str, int] | dict[str, list[int]]) -> list[str]:
        return [group[0] for group in self.layout.required if not roles.keys() & set(group)]

    def _claims(self, names: list[set[str]], headers: list[str]) -> dict[str, list[int]]:
        """For each role, the columns that fit it best. The user's choices come first, then the publisher's."""
        named = {**self.options.known_columns, **self.options.columns}
        claims = {}
        for role, header in named.items():
            positions = [at for at, spellings in enumerate(names) if plain(header) in spellings]
            if role in self.layout.roles and positions:
                claims[role] = positions[:1]
        free = {
            at: (header, ["home"] if self.options.currency in words.currencies_in(plain(header)) else [])
            for at, header in enumerate(_without_prefix(headers))
            if 0 < len(header) <= 120 and not names[at] & self._ignored and [at] not in claims.values()
        }
        replaced = ("uplifted", "home_amount") if "amount" in claims else ()
        for role, rule in self.layout.roles.items():
            if role in claims or role in replaced:
                continue
            ranks = {at: rank for at, header in free.items() if (rank := rule.rank(*header))}
            if ranks:
                claims[role] = [at for at, rank in ranks.items() if rank == min(ranks.values())]
                free = {at: header for at, header in free.items() if at not in claims[role]}
        return claims

    def header_at(self, row: int) -> Block | None:
        cells = self.sheet.cells
        upper = [" ".join(cell.split()) if isinstance(cell, str) else "" for cell in cells[row]]
        if sum(map(bool, upper)) < 2 or sum(map(figures.looks_numeric, cells[row])) > len(upper) / 2:
            return None
        full, depth = upper, 1
        if row + 1 < len(cells) and _continues(upper, cells[row + 1]):
            lower = [str(cell) for cell in cells[row + 1]]
            if not self.lacking(self._claims([{plain(cell)} for cell in lower], lower)):
                return None
            full, depth = [" ".join(f"{a} {b}".split()) for a, b in zip(upper, lower, strict=True)], 2
        names = [{plain(a), plain(b)} - {""} for a, b in zip(upper, full, strict=True)]
        # A units row may put % or $ beside a name, which must not change the column's role.
        worded = [b if re.search(r"[^\W\d]", b[len(a) :]) else a for a, b in zip(upper, full, strict=True)]
        for headers in (worded, upper)[:depth]:
            claims = self._claims(names, headers)
            block = Block(
                self.sheet, row, row + depth, full, {role: positions[0] for role, positions in claims.items()}
            )
            if self.lacking(claims) in (["maturity"], ["term"]):  # a bond's name may end in its maturity
                dated = (
                    at for at, header in enumerate(headers) if LABEL.rank(header) and not names[at] & self._ignored
                )
                below = cells[block.start :]
                if with_dates := [at for at in dated if holds(below[:, at], "words") and holds(below[:, at], DATES)]:
                    claims["maturity"] = with_dates
            if not self.lacking(claims):
                if self.options.currency is None and (home := self._implied_home(claims, block)):
                    self.options = replace(self.options, currency=home)
                    return self.header_at(row)
                block.roles = self._choose(claims, block)
                return block
            closeness = len(self.layout.required) - len(self.lacking(claims)), len(set(headers))
            if closeness > (self.nearest[0], self.nearest[1] + 1):
                self.nearest = (*closeness, block)
        return None

    def _implied_home(self, claims: dict[str, list[int]], block: Block) -> str | None:
        """The list's one currency that is no price index and has no exchange rate, if there are such beside it."""
        cells = self.sheet.cells[block.start :, claims["currency"][0]] if "currency" in claims else ()
        codes = set(map(words.currency_code, set(cells)))
        others = codes & (words.PRICE_UNITS | self.options.exchange_rates.keys())
        candidates = (codes - others) & words.CURRENCIES
        return min(candidates) if others and len(candidates) == 1 else None

    def _choose(self, claims: dict[str, list[int]], block: Block) -> dict[str, int]:
        """One column for each role, by what the columns hold."""
        headers, below = block.headers, self.sheet.cells[block.start : block.start + 2_000]
        if "home_amount" in claims:
            claims.pop("amount", None)
        roles = {}
        # "Valuta" may head currencies, and "Issue" names.
        issued = [
            at for at in claims.pop("issue_date", ()) if holds(below[:, at], DATES) or not holds(below[:, at], "words")
        ]
        if issued:
            claims["issue_date"] = issued
        for role, positions in claims.items():
            if len(positions) > 1 and self.layout.roles[role].holds:
                positions = [at for at in positions if re.search(r"\d", " ".join(map(str, below[:, at])))] or positions
                if len(positions) > 1:
                    raise which_column(
                        f"Several columns could hold the {role}.", role, [headers[at] for at in positions]
                    )
            roles[role] = max(positions, key=lambda at: len(set(below[:, at]))) if role == "kind" else positions[0]
        if "spread" in roles and "coupon" not in roles and says(headers[roles["spread"]], "coupon interest_rate"):
            roles["coupon"] = roles["spread"]
        free = self._free(headers, roles)
        if "currency" not in roles and (coded := [at for at in free if holds(below[:, at], "currencies")]):
            roles["currency"] = coded[0]
        if "amount" in roles and "amount" not in self.options.columns:
            rivals = [headers[at] for at in free if self.layout.roles["amount"].rank(headers[at])]
            sizes = {plain(cell).split(" ")[0] for cell in below[:, roles["amount"]]} - {""} if rivals else None
            if sizes in ({"1"}, {"100"}, {"1000"}):
                cause = f"{quoted(headers[roles['amount']])} looks like the face value of one bond, not the amount."
                raise which_column(cause, "amount", rivals)
        return roles

    def _free(self, headers: list[str], roles: dict[str, int]) -> list[int]:
        return [at for at, name in enumerate(headers) if at not in roles.values() and plain(name) not in self._ignored]

    def _labels(self, block: Block) -> list[int]:
        """The columns headed as a name or type. Failing a name, the first other column of words."""
        headers, sample = _without_prefix(block.headers), self.sheet.cells[block.start : block.stop][:_SAMPLE]
        named = [block.roles[role] for role in ("kind", "name") if role in block.roles]
        free = self._free(block.headers, block.roles)
        headed = [at for at in free if LABEL.rank(headers[at])]
        if "maturity" in block.roles and not says(headers[block.roles["maturity"]], "due ending"):
            headed += [at for at in [block.roles["maturity"]] if at not in named and holds(sample[:, at], "words")]
        if not headed and "name" not in block.roles:
            free = [
                at for at in free if not says(headers[at], "aside date term price yield count holder auction id place")
            ]
            headed = [at for at in free if holds(sample[:, at], "words")][:1]
        return named + headed

    def blocks(self) -> list[Block]:
        cells = self.sheet.cells
        first = next(filter(None, map(self.header_at, range(min(len(cells), HEADER_SEARCH)))), None)
        if first is None:
            return []
        key = next(first.roles[role] for role in self.layout.required[0] if role in first.roles)
        blocks = [first]
        for row in (first.start + _undated(cells[first.start :, key])).tolist():
            if row < blocks[-1].start or any(map(figures.looks_numeric, cells[row])):
                continue
            amount = blocks[-1].roles.get("amount")
            if block := self.header_at(row):
                blocks.append(block)
            elif amount is not None and not is_missing(cells[row, key]) and self._heads_amounts(cells[row, amount]):
                raise DataError(
                    f"Row {self.sheet.numbers[row]} looks like the header of another table, but "
                    f"{quoted(cells[row, key])} is not understood. Give it the first header's wording."
                )
        for block, stop in zip(blocks, [*(later.top for later in blocks[1:]), len(cells)], strict=True):
            block.stop = stop
            block.labels = self._labels(block)
        return blocks

    def _heads_amounts(self, cell: object) -> bool:
        return self.layout.roles["amount"].rank(str(cell)) is not None
