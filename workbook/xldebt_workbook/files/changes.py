"""A difference between two saved models, and the labels by which their cells are matched."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Iterable, Iterator
from datetime import date
from typing import Any, NamedTuple

from xldebt import values
from xldebt_workbook.layout.parts import GENERAL


class Figure(NamedTuple):
    value: Any
    format: str = GENERAL


class Change(NamedTuple):
    """`old` or `new` is None where that file has a blank, or no such row."""

    group: str
    name: str
    old: Any
    new: Any
    format: str = GENERAL


def as_label(cell: Any) -> str:
    return f"{cell:%Y-%m-%d}" if isinstance(cell, date) else values.as_text(cell) or ""


def distinct(names: Iterable[str]) -> Iterator[str]:
    """A name that comes again is numbered."""
    seen: Counter[str] = Counter()
    for name in names:
        seen[name] += 1
        yield name if seen[name] == 1 else f"{name} ({seen[name]})"


def same(old: Any, new: Any, tolerance: float) -> bool:
    """Whole numbers, such as seeds, must be equal."""
    if isinstance(old, int | float) and isinstance(new, int | float) and (old % 1 or new % 1):
        return math.isclose(old, new, rel_tol=tolerance, abs_tol=1e-15)
    return bool(old == new)
