"""Input tables that have a row for some of the instruments, in any order."""

from __future__ import annotations

from collections.abc import Sequence

from xldebt import InputError
from xldebt.core.labels import in_row_order
from xldebt_workbook.layout.parts import InputTable
from xldebt_workbook.reading.entries import Entries, is_total


def by_instrument(entries: Entries, table: InputTable, labels: Sequence[str]) -> dict[int, int]:
    """From each row that has a figure to the position, among `labels`, of the instrument in its first column.

    A row with only a label is passed over, so a list of labels may outlive an instrument.
    """
    entries.require_headers(table)
    names, *figures = (field.key for field in table.fields)
    positions: dict[int, int] = {}
    for row in entries.used_rows(table):
        name = entries.value(names, row)
        if is_total(name) or all(entries.value(key, row) is None for key in figures):
            continue
        if name is None:
            raise entries.error(names, f"name the instrument that this row is for: {', '.join(labels)}", row)
        try:
            position = list(in_row_order({name: True}, labels, names, False)).index(True)
        except InputError as error:
            raise entries.error(names, error.cause, row) from None
        if position in positions.values():
            raise entries.error(names, f"{labels[position]} has two rows", row)
        positions[row] = position
    return positions
