"""The kinds of debt, the labels of the issuance table's rows, and lists that are matched to those rows by label."""

from __future__ import annotations

import re
from collections.abc import Mapping, Sequence
from numbers import Real
from typing import Any, NamedTuple

from xldebt import values
from xldebt.errors import InputError
from xldebt.tabular import grammar

FIXED, FLOATING, INDEXED = "fixed", "floating", "indexed"
KIND_WORDS = {
    FIXED: FIXED,
    "bill": FIXED,
    FLOATING: FLOATING,
    "floater": FLOATING,
    "frn": FLOATING,
    INDEXED: INDEXED,
    "linker": INDEXED,
}
_LOAN = "loan"
_REQUIRED: Any = object()


def split_kind(kind: str) -> tuple[str, bool]:
    """The kind's fixed-rate counterpart, and whether it floats: "USD floating" gives ("USD", True)."""
    if kind == FLOATING:
        return FIXED, True
    return kind.removesuffix(f" {FLOATING}"), kind.endswith(f" {FLOATING}")


def label(tenor: float, kind: str = FIXED, loan: bool = False) -> str:
    words = [f"{tenor:g}Y" if tenor == round(tenor) else f"{12 * tenor:.3g}M"]
    if kind != FIXED:
        words.append(kind)
    if loan:
        words.append(_LOAN)
    return " ".join(words)


def labels(tenors: Sequence[float], kinds: Sequence[str], grace: Sequence[float | None] = ()) -> tuple[str, ...]:
    """A distinct name for each row."""
    loans = [years is not None for years in grace] or [False] * len(tenors)
    names = [label(*row) for row in zip(tenors, kinds, loans, strict=True)]
    return tuple(
        f"{name} ({names[: row + 1].count(name)})" if names.count(name) > 1 else name for row, name in enumerate(names)
    )


class Labelled(tuple[Any, ...]):
    """Checked values that keep the labels they came with, until `in_row_order` can match them to a scenario."""

    labels: list[Any]
    ordered: bool  # a Series has an order to fall back on; a dict's is no statement


def _labels_of(given: Any) -> list[Any] | None:
    if isinstance(given, Labelled):
        return given.labels
    if isinstance(given, Mapping):
        return list(given)
    if hasattr(given, "iloc") and type(given.index).__name__ != "RangeIndex":
        return list(given.index)
    return None


def _is_ordered(given: Any) -> bool:
    return given.ordered if isinstance(given, Labelled) else not isinstance(given, Mapping)


def with_labels_of(given: Any, checked: tuple[Any, ...]) -> tuple[Any, ...]:
    """`checked`, which has an entry for each of `given`'s, with its labels if it has any."""
    keys = _labels_of(given)
    if keys is None:
        return checked
    labelled = Labelled(checked)
    labelled.labels, labelled.ordered = keys, _is_ordered(given)
    return labelled


def one_or_labelled(given: Any, field: str, check: values.Check[Any]) -> Any:
    """Check one value, or a list, dict or Series for the rows of a scenario that is not known yet."""
    if isinstance(given, Mapping):
        return with_labels_of(given, values.each(list(given.values()), field, check))
    if values.is_list(given):
        return with_labels_of(given, values.each(given, field, check))
    return check(given, field, None)


class _Name(NamedTuple):
    months: float | None
    words: frozenset[str]


def _name(key: Any) -> _Name:
    """So that `10Y floating`, `10-year FRN` and `120M floater` are one name. A number is a tenor in years."""
    if isinstance(key, Real):
        return _Name(round(12 * float(key), 1), frozenset())
    words = re.split(r"[\s_]+", str(key).strip().casefold())
    for count in range(len(words), 0, -1):
        if (years := grammar.tenor(" ".join(words[:count]))) is not None:
            return _Name(
                round(12 * years, 1), frozenset(KIND_WORDS.get(word, word) for word in words[count:]) - {FIXED}
            )
    return _Name(None, frozenset(words))


def _row_named(name: _Name, rows: Sequence[_Name], tenor_is_enough: bool) -> int | None:
    same = [row for row, row_name in enumerate(rows) if row_name.months == name.months]
    exact = [row for row in same if rows[row].words == name.words]
    but_for_loan = [row for row in same if rows[row].words - {_LOAN} == name.words]
    matches = exact or but_for_loan or (same if tenor_is_enough else [])
    return matches[0] if len(matches) == 1 else None


def in_row_order(
    given: Any, row_labels: Sequence[str], field: str, missing: Any = _REQUIRED, *, tenor_is_enough: bool = False
) -> Any:
    """A dict or Series whose labels name instruments, as a list in the order of `row_labels`.

    A row that it leaves out gets `missing`, or is refused if there is no such default. Anything else, such as a
    list, one number or a Series with labels of another sort, comes back as it is, to be read by position.
    """
    keys = _labels_of(given)
    if keys is None:
        return given
    entries = list(given.values() if isinstance(given, Mapping) else given)
    names, rows = [_name(key) for key in keys], [_name(row_label) for row_label in row_labels]
    named_rows = [_row_named(name, rows, tenor_is_enough) for name in names]
    if _is_ordered(given):
        numbered = all(isinstance(key, Real) for key in keys)
        if numbered and len(keys) == len(rows):  # row numbers, unless they are just the tenors
            named_rows = [_row_named(name, rows, tenor_is_enough=True) for name in names]
        no_instruments = (
            (None in named_rows or len(keys) != len(rows)) if numbered else not any(n.months for n in names)
        )
        in_order = [name.months for name in names] == [row.months for row in rows]
        if no_instruments or (in_order and all(row in (None, at) for at, row in enumerate(named_rows))):
            return entries
    by_row: dict[int, Any] = {}
    for key, row, entry in zip(keys, named_rows, entries, strict=True):
        if row is None:
            raise InputError(field, f"'{str(key)[:40]}' does not name exactly one of the rows: {', '.join(row_labels)}")
        if row in by_row:
            raise InputError(field, f"names {row_labels[row]} twice")
        by_row[row] = entry
    if missing is _REQUIRED and (
        absent := [row_label for row, row_label in enumerate(row_labels) if row not in by_row]
    ):
        raise InputError(field, f"has no value for {', '.join(absent)}")
    return [by_row.get(row, missing) for row in range(len(rows))]


def beside(given: Any, tenors: Any) -> Any:
    """A column of the table that `tenors` came from, as a list. That table's own labels say which row is which."""
    if not (hasattr(given, "iloc") and hasattr(tenors, "iloc")):
        return given
    keys, tenor_keys = list(given.index), list(tenors.index)
    if keys == tenor_keys:
        return list(given)
    worded = all(isinstance(key, str) for key in keys) and len(set(keys)) == len(keys) == len(tenor_keys)
    return list(given.loc[tenor_keys]) if worded and set(keys) == set(tenor_keys) else given
