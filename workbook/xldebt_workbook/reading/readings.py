"""A file reader's options, from the single inputs and the corrections in the tables of its reading."""

from __future__ import annotations

from typing import Any

from xldebt.portfolio.kinds import KINDS
from xldebt.readers import advice
from xldebt.tabular.grammar import tenor
from xldebt.tabular.reading import NOT_USED
from xldebt_workbook.layout.readings import CHANGE_TO, CHANGE_TO_HEADER, ITEM, READING_FIELDS, REMARK, ReadingField
from xldebt_workbook.reading.entries import Entries

# How a reader's remedy ends, and how it ends in a workbook.
_ENDINGS = {
    advice.GIVE_KINDS: "under Change to, in the table of types.",
    advice.NAME_SERIES: "in Columns, as ROLE=NAME.",
    advice.NAME_COUPON: "choose coupon for it under Change to.",
    advice.NAME_TENOR: "choose another under Change to.",
    advice.PICK_ROWS: "with the input 'Only the rows where'.",
    **{ending: f"choose {role} for it under Change to." for role, ending in advice.NAME_UPLIFT.items()},
}


def in_workbook_words(text: str) -> str:
    """A reader's warning, with the workbook's tables and inputs in place of the command's flags."""
    for with_flag, with_cells in _ENDINGS.items():
        if with_flag in text:
            return text.partition(with_flag)[0] + with_cells
    return text


def change_to(entries: Entries, key: str) -> int:
    """The position of that column, which moves if one is inserted or deleted for the sake of the list below."""
    header = next(iter(entries.areas[key].rows), [])
    if CHANGE_TO_HEADER in header:
        return header.index(CHANGE_TO_HEADER)
    return len(header) if 0 < len(header) <= REMARK else CHANGE_TO  # it was deleted; or else reworded


def corrections(entries: Entries, field: ReadingField) -> dict[str, str]:
    """What the user has chosen under Change to, by the text in the file."""
    chosen: dict[str, str] = {}
    key, of_types = field.key, field.about == "type"
    column = change_to(entries, key)
    for row in range(1, len(entries.areas[key].rows)):
        if (choice := entries.text(key, row, column)) is not None:
            if (item := entries.text(key, row, ITEM)) is None:
                raise entries.error(key, "this row has a choice, but does not say what it is for", row)
            if of_types and choice.casefold() not in (*KINDS, NOT_USED):
                raise entries.error(key, f"choose {', '.join(KINDS)} or {NOT_USED}", row, column)
            if not of_types and choice != NOT_USED and choice in chosen.values():
                raise entries.error(key, f"an earlier row is {choice} too. Clear one of them", row, column)
            chosen[item] = choice
    return chosen


def reader_options(entries: Entries, file: str) -> dict[str, Any]:
    """The keyword arguments for the reader of "portfolio", "history" or "auction"."""
    from xldebt.readers.options import IGNORE, OTHERS, pairs_in
    from xldebt.tabular.dates import month_number

    options = entries.options(file)
    if file == "portfolio" and "year_end" in entries.areas:
        options["year_end"] = month_number(entries.value("year_end"))
    for field in READING_FIELDS[file]:
        chosen = corrections(entries, field)
        if field.about == "type":
            options["kinds"] = chosen
        elif chosen:
            pairs = pairs_in(options["columns"], "columns")
            if file == "history" and not any(tenor(role) for role, _ in pairs):
                pairs.append((OTHERS, "read"))  # correcting one yield leaves the rest as they were
            pairs += [(IGNORE if role == NOT_USED else role, item) for item, role in chosen.items()]
            options["columns"] = [f"{role}={item}" for role, item in pairs]
    return options
