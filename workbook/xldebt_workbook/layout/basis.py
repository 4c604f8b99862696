"""The hidden Basis sheet: a copy of the inputs that each group of results was computed from.

Formulas compare it with the inputs, so results say that they are stale even with macros off. Each group has a
zone of columns. Its first rows say, for each input, where its copy starts, its size and its filled cells.
"""

from __future__ import annotations

from collections.abc import Collection, Mapping

from xldebt import values
from xldebt_workbook.layout.analyses import FOLLOWED, OF_THE_LONG_RUN, OPTIMISE, rests_on
from xldebt_workbook.layout.inputs import UNNAMED
from xldebt_workbook.layout.parts import Field, Rows, cell_at
from xldebt_workbook.layout.sheets import FIELDS
from xldebt_workbook.layout.strategies import ADJUSTMENTS
from xldebt_workbook.old_formats.orders import RELEASED_BASIS

ZONE_ROWS, ZONE_COLUMNS = 600_000, 150
_DELETED, _UNUSED = -1, -2  # in place of the count of filled cells


def name_of(group: str) -> str:
    """The name of the group's zone."""
    return f"basis_{group}"


def fields_of(group: str) -> list[Field]:
    """The inputs that the group rests on, in an order that suits the formulas of every format."""
    later = sorted((field.since, key) for key, field in FIELDS.items() if rests_on(group, field))
    keys = [*RELEASED_BASIS.get(group, "").split(), *(key for _, key in later)]
    return [FIELDS[key] for key in dict.fromkeys(keys)]


def follows_outlook(entries: Mapping[str, Rows]) -> bool:
    """Whether a mean rate, or an index's mean growth, is left blank."""

    def is_blank(key: str, row: int) -> bool:
        return values.is_blank(cell_at(entries[key], row, 0))

    pairs = {"rates": "rates_today", "index_growth": "index_name"}
    return any(
        is_blank(mean, row) and not is_blank(beside, row)
        for mean, beside in pairs.items()
        if mean in entries and beside in entries
        for row in range(len(entries[beside]))
    )


def copy(group: str, entries: Mapping[str, Rows], unused: Collection[str] = ()) -> Rows:
    """The zone's contents, given the cells of each input that the workbook has, from the top of its name.

    No change to an `unused` input makes the results stale.
    """
    fields = fields_of(group)
    if group in OF_THE_LONG_RUN and not follows_outlook(entries):
        entries, unused = {key: entries[key] for key in entries if key not in FOLLOWED}, {*unused, *FOLLOWED}
    index: Rows = []
    body: Rows = []
    for field in fields:
        rows = entries.get(field.key, [])
        filled = sum(cell is not None and cell != "" for row in rows for cell in row)
        width = max(map(len, rows), default=0)
        start, height = len(fields) + len(body) + 1, len(rows) if filled else 0
        absent = _UNUSED if field.key in unused else _DELETED
        index.append([start, height, width, filled if field.key in entries else absent])
        body += rows
    return index + body


def _changed_for_the_current_mix(field: Field) -> str:
    """Whether a column of `ADJUSTMENTS` has changed in the current mix's row, which is all that Optimise rests on."""
    zone, order = name_of(OPTIMISE), fields_of(OPTIMISE)
    names, typed = ADJUSTMENTS.fields[0], f"TRIM({FIELDS['current_name'].name})"

    def copied(of: Field) -> str:
        start, height = (f"INDEX({zone},{order.index(of) + 1},{column})" for column in (1, 2))
        return f"INDEX({zone},{start},1):INDEX({zone},{start}+{height}-1,1)"

    def in_its_row(column: str, labels: str) -> str:
        row = f'MATCH(1,--(UPPER(TRIM({labels}))=UPPER(IF({typed}="","{UNNAMED}",{typed}))),0)'
        return f'IFERROR(INDEX({column},{row})&"","")'

    return f"--({in_its_row(field.name, names.name)}<>{in_its_row(copied(field), copied(names))})"


def changed_formulas(group: str) -> list[str]:
    """For each input, an array formula that gives 0 if it is as it was."""
    zone, formulas = name_of(group), []
    for at, field in enumerate(fields_of(group), 1):
        start, height, width, filled = (f"INDEX({zone},{at},{column})" for column in range(1, 5))
        now = f"INDEX({field.name},1,1):INDEX({field.name},{height},{width})"
        then = f"INDEX({zone},{start},1):INDEX({zone},{start}+{height}-1,{width})"
        count = f"ROWS({field.name})*COLUMNS({field.name})-COUNTBLANK({field.name})"
        # A blank equals 0 in Excel. An error, which a pasted list may hold in an unused column, is copied as text.
        differs = f'IFERROR(({now}<>{then})+(({now}="")<>({then}="")),--(LEFT({then})<>"#"))'
        changed = f"IF({count}<>{filled},1,IF({height}=0,0,SUM({differs})))"
        if group == OPTIMISE and field in ADJUSTMENTS.fields:
            changed = f"IF({filled}=0,1,{_changed_for_the_current_mix(field)})"
        if_used = f"IF(ISREF({field.name}),{changed},IF({filled}={_DELETED},0,1))"
        formulas.append(f"=IFERROR(IF({filled}={_UNUSED},0,{if_used}),1)")
    return formulas
