"""The files that a button copies into the inputs, and what a workbook remembers of them between runs."""

from __future__ import annotations

from typing import NamedTuple

from xldebt_workbook import actions
from xldebt_workbook.layout.inputs import COMPARISON, FRONTIER, SIMULATION
from xldebt_workbook.layout.parts import GENERAL, Field, Result


class Import(NamedTuple):
    """What one button takes from the files that are named in the inputs `files`.

    It `reads` these kinds of file, which is what their options give as their `file`. `settings` are other inputs that
    change how it reads.
    """

    key: str
    fills: str
    button: actions.Action
    files: tuple[str, ...]
    reads: tuple[str, ...]
    affects: tuple[str, ...]
    settings: tuple[str, ...] = ()


BONDS = Import(
    "bonds",
    "The list of bonds",
    actions.IMPORT,
    ("portfolio_file",),
    ("portfolio",),
    (COMPARISON,),
    ("year_end",),
)
FORECAST = Import(
    "forecast",
    "The forecast",
    actions.IMPORT_FORECAST,
    ("forecasts_files",),
    ("forecasts",),
    (COMPARISON,),
    ("year_end",),
)
ESTIMATES = Import(
    "estimates",
    "The model",
    actions.APPLY,
    ("history_files", "auction_file", "macro_files"),
    ("history", "auction", "macro"),
    (SIMULATION, FRONTIER, COMPARISON),
    ("periods_per_year",),
)
IMPORTS = (BONDS, FORECAST, ESTIMATES)

#: A row of JSON for each import, and one for the dates of the inputs that age.
MEMORY = Result("memory", len(IMPORTS) + 1, [("Remembered", GENERAL), ("As it was", GENERAL)], carried=True, since=3)


def import_of(field: Field) -> Import | None:
    """The import for which this input names a file or is an option."""
    return next((kind for kind in IMPORTS if field.file in kind.reads), None)
