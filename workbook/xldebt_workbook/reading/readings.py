"""A file reader's options, from the single inputs and the corrections in the tables of its reading."""

from __future__ import annotations

import re
from typing import Any

from xldebt.tabular.grammar import tenor
from xldebt.tabular.reading import NOT_USED
from xldebt_workbook.layout.readings import CHANGE_TO, CHANGE_TO_HEADER, ITEM, KINDS, REMARK, TABLES
from xldebt_workbook.reading.entries import Entries

# What a reader says of its flags, and what to say in a workbook.
_ADVICE = {
    r"with --kind TEXT=KIND.*": "under Change to, in the table of types.",
    r'(?:name it with|say) --column "?(\w+)=(HEADER|NAME)?([^"]*)"?\.$': r"choose \1 for it under Change to.",
    r"--where COLUMN=VALUE": "the input 'Only the rows where'",
}


def in_workbook_words(text: str) -> str:
    """A reader's warning, with the workbook's tables in place of the command's flags."""
    for flag, words in _ADVICE.items():
        text = re.sub(flag, words, text)
    return text.replace("choose TENOR for it", "choose another")


def change_to(entries: Entries, key: str) -> int:
    """The position of that column, which moves if one is inserted or deleted for the sake of the list below."""
    header = next(iter(entries.areas[key].rows), [])
    if CHANGE_TO_HEADER in header:
        return header.index(CHANGE_TO_HEADER)
    return len(header) if 0 < len(header) <= REMARK else CHANGE_TO  # it was deleted; or else reworded


def corrections(entries: Entries, key: str) -> dict[str, str]:
    """What the user has chosen under Change to, by the text in the file."""
    found: dict[str, str] = {}
    column = change_to(entries, key)
    for row in range(1, len(entries.areas[key].rows)):
        if (choice := entries.text(key, row, column)) is not None:
            if (item := entries.text(key, row, ITEM)) is None:
                raise entries.error(key, "this row has a choice, but does not say what it is for", row)
            if key.endswith("type") and choice.casefold() not in (*KINDS, NOT_USED):
                raise entries.error(key, f"choose {', '.join(KINDS)} or {NOT_USED}", row, column)
            if not key.endswith("type") and choice != NOT_USED and choice in found.values():
                raise entries.error(key, f"an earlier row is {choice} too. Clear one of them", row, column)
            found[item] = choice
    return found


def reader_options(entries: Entries, file: str) -> dict[str, Any]:
    """The keyword arguments for the reader of "portfolio", "history" or "auction"."""
    from xldebt.readers.options import IGNORE, OTHERS, pairs_in

    options = entries.options(file)
    for table in TABLES[file]:
        chosen = corrections(entries, table.field.key)
        if table.field.key.endswith("type"):
            options["kinds"] = chosen
        elif chosen:
            pairs = pairs_in(options["columns"], "columns")
            if file == "history" and not any(tenor(role) for role, _ in pairs):
                pairs.append((OTHERS, "read"))  # correcting one yield leaves the rest as they were
            pairs += [(IGNORE if role == NOT_USED else role, item) for item, role in chosen.items()]
            options["columns"] = [f"{role}={item}" for role, item in pairs]
    return options
