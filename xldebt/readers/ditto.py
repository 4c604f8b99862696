"""Labels that a schedule gives on a loan's first row only, as merged cells and pivot tables do."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

import numpy as np

from xldebt.readers.headers import Block
from xldebt.readers.tables import Table
from xldebt.tabular import figures
from xldebt.tabular.columns import Column, is_missing
from xldebt.types import Flags

Labels = tuple[Any, ...]


def label_positions(block: Block) -> list[int]:
    """The columns that say which instrument a row belongs to, with its name first."""
    named = [block.roles[role] for role in ("name", "id", "kind", "currency") if role in block.roles]
    first = [block.roles["name"]] if "name" in block.roles else []
    return list(dict.fromkeys([*first, *block.labels, *named]))


def _fill(block: Block) -> tuple[Block, Flags]:
    """A row continues an instrument if its labels are blank or the same, and it adds a year to it.

    That instrument is the last one of its name, or the one above if it has no name. A row with no label at all
    continues the one above whatever its year.
    """
    rows, positions = block.sheet.cells[block.start : block.stop], label_positions(block)
    filled = np.zeros(len(rows), dtype=bool)
    blank = Column("", rows[:, positions].ravel(), str).map(is_missing, bool).reshape(len(rows), len(positions))
    if not blank.any():
        return block, filled
    written = list(map(tuple, np.where(blank, "", rows[:, positions]).tolist()))
    payments = rows[:, [block.roles[role] for role in ("year", "flow") if role in block.roles]].tolist()
    cells = block.sheet.cells.copy()
    above: Labels = ()
    years: dict[Labels, set[Any]] = {}
    by_name: dict[Any, Labels] = {}
    for at, (labels, payment) in enumerate(zip(written, map(tuple, payments), strict=True)):
        if is_missing(payment[0]):
            is_sum = any(figures.looks_numeric(cell) for cell in np.delete(rows[at], positions))
            if is_sum:
                above = ()
            elif any(labels):
                above = labels
            continue
        earlier = by_name.get(labels[0], above) if any(labels[:1]) else above
        fits = any(earlier) and labels != earlier and all(a in ("", b) for a, b in zip(labels, earlier, strict=True))
        if fits and labels not in years and (not any(labels) or payment not in years.get(earlier, ())):
            labels, filled[at] = earlier, True
            cells[block.start + at, positions] = labels
        if any(labels):
            above = by_name[labels[0]] = labels
            years.setdefault(labels, set()).add(payment)
    return replace(block, sheet=replace(block.sheet, cells=cells)), filled


def with_labels(table: Table) -> tuple[Table, Flags]:
    """The table with every row's labels written out, and the rows that lacked some."""
    blocks, filled = zip(*map(_fill, table.blocks), strict=True)
    return Table(list(blocks), table.options, table.log), np.concatenate(filled)
