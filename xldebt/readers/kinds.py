"""Each row's type in the file's own words, and the kind that it becomes. A type that is not known is a question."""

from __future__ import annotations

import re
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from xldebt.notes import warning
from xldebt.portfolio.kinds import BILL, FIXED, FLOATING, INFLATION, KINDS
from xldebt.readers import advice
from xldebt.readers.headers import is_answer
from xldebt.readers.tables import Table
from xldebt.readers.vocabulary import ideas, says, says_only
from xldebt.tabular import dates, words
from xldebt.tabular.columns import Column, is_missing
from xldebt.tabular.reading import NOT_USED, Line
from xldebt.tabular.sheets import Cells, row_text
from xldebt.tabular.words import in_figures, listed, plain, quoted
from xldebt.types import Flags, Floats, Ints
from xldebt.values import as_text

EVERY_OTHER = "*"  # in the option `kinds`, for all the types that are not known
NO_TYPE = "(no type)"
UNKNOWN_TYPES = "unknown_types"  # the code of the warning about them

_BOND = "bond"  # words such as "note", which say that a security is fixed-rate unless others say more
_BY_PRECEDENCE = ("", _BOND, FIXED, BILL, FLOATING, INFLATION, NOT_USED)
_NO_DIGITS = str.maketrans("123456789", "000000000")
_CODE = re.compile(r"\b(?=[A-Z]*\d)[A-Z\d]{9,12}\b")  # such as an ISIN, whose letters could spell anything
# In a name, B2 or 10-year tells securities apart, but says nothing of their kind.
_NUMBERING = re.compile(rf"{_CODE.pattern}|^[A-Za-z]\d?\d?$|\b\d\d?[- ]?(?i:y|yr|years?)\b")
_MOST_TYPES = 40


@dataclass
class Described:
    """What the words in each row say. `types` and `codes` are the distinct types, and each row's among them."""

    kinds: Cells  # "" where they name none
    total: Flags
    unknown: Flags  # the row has a type, but it is not understood
    told: Flags  # the user gave its kind
    amortising: Flags
    currencies: set[str]  # the codes that names and headings mention
    types: list[str]
    codes: Ints


def _rank(text: Any) -> int:
    expressed = ideas(text) | ({INFLATION} if plain(text) == "il" else set())
    return max((rank for rank, kind in enumerate(_BY_PRECEDENCE) if kind in expressed), default=0)


def is_amortising(text: Any) -> bool:
    return says(text, "amortising") and not says(text, "no")


def _wordings(column: Column) -> tuple[Ints, list[str]]:
    """Like `distinct`, but without dates, figures and codes, so that 100,000 names come down to a few wordings."""
    if len(set(column.cells[:1_000])) > 300:
        masked = column.map(lambda cell: cell.translate(_NO_DIGITS) if isinstance(cell, str) else cell)
        column = Column(column.header, masked, column.place)
    codes, cells = column.distinct
    blanked = _NUMBERING if says(column.header, "name security") and not says(column.header, "type") else _CODE
    bare = (dates.IN_TEXT.sub(" ", blanked.sub(" ", cell)) if isinstance(cell, str) else "" for cell in cells)
    texts = [" ".join(re.sub(r"[\d¼-¾⅐-⅞%][\d¼-¾⅐-⅞%.,/-]*", " ", text).split()).strip(" -,()") for text in bare]
    same, distinct = pd.factorize(np.array(texts, dtype=object))
    return same[codes], distinct.tolist()


def _totals_among(codes: Column) -> Flags:
    """The cells of an ISIN column that say "total". One word that ends in a digit is a code, whatever it spells."""
    return codes.map(lambda code: (not str(code)[-1:].isdigit() or " " in str(code)) and says(code, "total"), bool)


def _heading_rank(text: str) -> int | None:
    """None for text that is no heading of one kind, such as "Bonds and bills"."""
    if len(plain(text)) > 60 or says(text, "mixed"):
        return None
    return 0 if says(text, "total") else _rank(text) or None


def _is_flag(cells: Cells) -> bool:
    return all(is_missing(cell) or is_answer(cell) or as_text(cell) in ("0", "1") for cell in set(cells[:200]))


def _from_headings(table: Table, bare: Flags) -> Ints:
    """The kind that the sheet's name, the header or the last heading above each row states."""
    result = np.zeros(len(table), dtype=np.int64)
    for number, block in enumerate(table.blocks):
        rows, below = block.sheet.cells[max(block.top - 2, 0) : block.top], block.sheet.cells[block.start : block.stop]
        above = [row_text(row) for row in rows if sum(not is_missing(cell) for cell in row) == 1]
        naming = [at for at in block.labels if says(block.headers[at], _BOND)]
        if 0 not in block.roles.values():
            naming.append(0)
        headers = [block.headers[at] for at in naming if not _is_flag(below[:, at])]
        stated = (_heading_rank(text) for text in [*headers, *above[::-1], block.sheet.name] if text)
        inside = np.flatnonzero(table.block_of == number)
        starts, ranks = [0], [next((rank for rank in stated if rank is not None), 0)]
        for at in inside[bare[inside]].tolist():
            filled = [cell for cell in table.cells_at(at) if not is_missing(cell)]
            if len(filled) == 1 and (rank := _heading_rank(str(filled[0]))) is not None:
                starts.append(at)
                ranks.append(rank)
        result[inside] = np.array(ranks)[np.searchsorted(starts, inside, side="right") - 1]
    return result


def _from_flags(table: Table) -> Ints:
    """Columns such as "Index-linked: yes"."""
    result = np.zeros(len(table), dtype=np.int64)
    for block, at, column in table.unused():
        rank = _rank(column.header)
        if _BY_PRECEDENCE[rank] in (FLOATING, INFLATION) and _is_flag(block.sheet.cells[block.start : block.stop, at]):
            result[column.map(lambda cell: as_text(cell) == "1" or says(cell, "yes"), bool)] = rank
            if at not in block.labels:
                block.labels.append(at)
    return result


def _types(table: Table, wordings: dict[Column, tuple[Ints, list[str]]]) -> tuple[Ints, list[str], Flags]:
    """The type column's text, and where that says nothing of the kind, the name's wording. Also which is which."""
    codes, cells = table["kind"].distinct if "kind" in table else (np.zeros(len(table), dtype=np.int64), [""])
    if len(cells) > _MOST_TYPES:
        codes, cells = wordings[table["kind"]]
    texts = ["" if is_missing(cell) else " ".join((as_text(cell) or "").split()) for cell in cells]
    stated = np.array(
        [bool(text) and not (ideas(text) - {"filler"} and says_only(text, "any_market")) for text in texts]
    )
    names = [column for column in table.labels if column is not table["kind"]]
    if names:
        other, more = wordings[max(names, key=lambda column: len(wordings[column][1]))]
        return np.where(stated[codes], codes, other + len(texts)), [*texts, *more], stated[codes]
    return codes, [text if is_stated else "" for text, is_stated in zip(texts, stated, strict=True)], stated[codes]


def describe(table: Table, bare: Flags) -> Described:
    """`bare` marks the rows with no date: headings, totals and notes."""
    describing = [*table.labels, table["kind"]] if "kind" in table else table.labels
    wordings = {column: _wordings(column) for column in dict.fromkeys(describing)}
    codes, types, typed = _types(table, wordings)
    ranks, total, mentioned = _from_flags(table), np.zeros(len(table), dtype=bool), set[str]()
    amortising = np.zeros(len(table), dtype=bool)
    for wording_of, texts in wordings.values():
        amortising |= np.array([is_amortising(text) for text in texts])[wording_of]
        ranks = np.maximum(ranks, np.array([_rank(text) for text in texts])[wording_of])
        total |= np.array([says(text, "total") for text in texts])[wording_of]
        mentioned |= words.CURRENCIES.intersection(plain(" ".join(texts)).upper().split())
    for at in np.flatnonzero(bare).tolist():
        total[at] = any(isinstance(cell, str) and says(cell, "total") for cell in table.cells_at(at))
    if "id" in table:
        total |= _totals_among(table["id"])
    ranks = np.where(ranks > 1, ranks, np.maximum(ranks, _from_headings(table, bare)))
    if "kind" in table.options.columns or plain(table["kind"].header) == "kind":  # such a column has the last word
        exact = np.array([_BY_PRECEDENCE.index(plain(text)) if plain(text) in KINDS else 0 for text in types])[codes]
        ranks = np.where(typed & (exact > 0), exact, ranks)
    # A name or heading that says "bond" does not explain a type of its own.
    vague = np.array([not _rank(text) and not says_only(text, "nominal") for text in types])[codes]
    unknown = vague & (ranks <= typed)
    told = np.zeros(len(table), dtype=bool)
    given = {**table.options.known_kinds, **table.options.kinds}
    for text in sorted(given, key=lambda text: (text == EVERY_OTHER, text in table.options.kinds)):
        rows = (unknown | (ranks == 0)) & ~told if text == EVERY_OTHER else _rows_called(table, text, types, codes)
        ranks[rows], told = _BY_PRECEDENCE.index(given[text]), told | rows
        if not rows.any() and text in table.options.kinds:
            table.log.note("no_such_type", f"No type or name is {quoted(text)}, so the kind given for it is not used.")
    kinds = np.array(["", "", *_BY_PRECEDENCE[2:]], dtype=object)[ranks]
    return Described(kinds, total, unknown & ~told, told, amortising, mentioned, types, codes)


def _rows_called(table: Table, text: str, types: list[str], codes: Ints) -> Flags:
    """The rows of that type, or failing any, the security of that name or ISIN."""
    for same in (str.casefold, plain):
        rows = np.array([same(type_ or NO_TYPE) == same(text) for type_ in types])[codes]
        if rows.any():
            return rows
    for column in [*table.labels, table["id"]]:
        rows |= column.map(lambda cell: (as_text(cell) or "").casefold() == text.casefold(), bool)
    return rows


def report(table: Table, described: Described, kinds: Cells, amounts: Floats, used: Flags) -> None:
    """Put each type into the reading, and warn of those that count as fixed-rate only for want of better."""
    rows = pd.DataFrame(
        {
            "type": np.array([text or NO_TYPE for text in described.types], dtype=object)[described.codes],
            "kind": kinds,
            "doubtful": described.unknown & (kinds == FIXED),
        }
    )
    shown = used | (kinds == NOT_USED)
    groups, distinct = pd.MultiIndex.from_frame(rows[shown]).factorize()
    sums = np.bincount(groups, np.nan_to_num(amounts[shown])).tolist()
    lines = [
        Line("type", text, kind, held, "not known" if doubtful else "", bool(doubtful))
        for (text, kind, doubtful), held in zip(distinct, sums, strict=True)
    ]
    lines.sort(key=lambda line: (not line.doubtful, -(line.amount or 0)))
    table.log.lines += lines[: 5 * _MOST_TYPES]
    if odd_ones := [f"{quoted(line.item)} ({in_figures(line.amount)})" for line in lines if line.doubtful]:
        question = warning(
            UNKNOWN_TYPES,
            f"These types are not known, and count as fixed-rate for now: {listed(odd_ones, _MOST_TYPES)}.",
            f"Say what each is {advice.GIVE_KINDS} (in Python, kinds={{TEXT: KIND}}), where KIND is "
            f"{', '.join(KINDS)} or '{NOT_USED}'. The text {EVERY_OTHER} stands for them all.",
        )
        table.log.warnings.insert(0, question)
