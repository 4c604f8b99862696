"""The scenario that the Inputs and Advanced sheets describe."""

from __future__ import annotations

import warnings
from collections.abc import Sequence
from typing import Any

import numpy as np

from xldebt import AR1, VAR, Index, InputError, Scenario, limits, values
from xldebt.core.labels import FIXED, KIND_WORDS, label, split_kind
from xldebt.core.scenario import driver_names
from xldebt.notes import Note, reworded
from xldebt_workbook.layout import inputs
from xldebt_workbook.layout.parts import Rows, in_format
from xldebt_workbook.layout.results import SETTLED
from xldebt_workbook.reading.entries import Entries, is_total, on_row

# The arguments of `Index` that each mode of drivers uses. A matrix or a VAR takes the place of the others.
_INDEX_SHOCKS = {
    "simple": ("volatility", "persistence", "rate_correlation", "deficit_correlation"),
    "matrix": ("volatility", "persistence"),
    "VAR": (),
}


def _spelling(given: Any) -> str:
    """10, 10-year and 10y all name the row 10Y."""
    text = " ".join(str(given).casefold().split())
    words = text.split(" ")
    for count in (2, 1):
        try:
            tenor = values.years(" ".join(words[:count]), "")
        except InputError:
            continue
        kind = " ".join(words[count:]) or FIXED
        return label(tenor, KIND_WORDS.get(kind, kind)).casefold()
    return text


def labelled_rows(entries: Entries, key: str, names: Sequence[str], label_rows: int = 1) -> dict[int, int]:
    """From each used row of a grid to the position, among `names`, of the label in its first column.

    Rows are matched by label so that a change to the issuance table cannot shift them in silence.
    """
    known = {name.casefold(): position for position, name in enumerate(names)}
    positions: dict[int, int] = {}
    for row, cells in enumerate(entries.areas[key].rows):
        if row < label_rows or all(map(values.is_blank, cells)):
            continue
        given = entries.value(key, row)
        position = known.get(str(given).strip().casefold(), known.get(_spelling(given)))
        if position is None and is_total(given):
            continue
        if position is None:
            shown = "a blank" if given is None else f"'{given}'"
            raise entries.error(key, f"{shown} is not one of: {', '.join(names)}", row)
        if position in positions.values():
            raise entries.error(key, f"{names[position]} has two rows", row)
        positions[row] = position
    return positions


def _driver_order(entries: Entries, key: str, names: Sequence[str]) -> list[int]:
    """For each driver, its row below the header."""
    positions = labelled_rows(entries, key, names)
    if missing := [name for position, name in enumerate(names) if position not in positions.values()]:
        raise entries.error(key, f"it needs a row for {', '.join(missing)}", len(positions) + 1)
    if gaps := [row for row in range(1, len(names) + 1) if row not in positions]:
        raise entries.error(key, "this row is blank. Delete it", gaps[0])
    return [row - 1 for row in sorted(positions, key=positions.__getitem__)]


def _numbers(entries: Entries, key: str, mirrored: bool = False) -> Rows:
    """A grid without its labels. A mirrored one may give each pair on either side of the diagonal."""
    rows = [cells[1:] for cells in entries.areas[key].rows[1:]]
    while rows and not rows[-1]:
        rows.pop()
    if not rows:
        raise entries.error(key, "it is empty", 1, 1)
    width = max(map(len, rows))
    if mirrored:
        width = max(width, len(rows))

    def cell(row: int, column: int) -> Any:
        typed = entries.value(key, row + 1, column + 1)
        return entries.value(key, column + 1, row + 1) if typed is None and mirrored else typed

    return [[cell(row, column) for column in range(width)] for row in range(len(rows))]


def _matrix(entries: Entries, names: Sequence[str]) -> Rows:
    order = _driver_order(entries, "matrix", names)
    for column in range(1, len(names) + 1):
        head, side = entries.value("matrix", 0, column), entries.value("matrix", column)
        if head is not None and _spelling(head) != _spelling(side):
            raise entries.error("matrix", f"the columns must be in the rows' order, so this is {side}", 0, column)
    checked = np.array(AR1(matrix=_numbers(entries, "matrix", mirrored=True)).matrix)
    return checked[np.ix_(order, order)].tolist()


def _require_one_order(entries: Entries) -> None:
    """Factors go by position. Where the user has named them, the names must agree."""
    across = [(key, 0, 1) for key in ("transition", "covariance", "loadings")]
    for position in range(1, limits.MAX_FACTORS + 1):
        first = None
        for key, down, right in [("transition", 1, 0), ("covariance", 1, 0), *across]:
            name = entries.value(key, down * position, right * position)
            if name not in (None, f"Factor {position}"):
                first = name if first is None else first
                if str(name).strip().casefold() != str(first).strip().casefold():
                    cause = f"the factors must be in one order throughout, and factor {position} is '{first}'"
                    raise entries.error(key, cause, down * position, right * position)


def _var(entries: Entries, names: Sequence[str]) -> VAR:
    _require_one_order(entries)
    as_typed = VAR(
        _numbers(entries, "transition"),
        _numbers(entries, "covariance", mirrored=True),
        _numbers(entries, "loadings"),
    )
    order = _driver_order(entries, "loadings", names)
    if len(as_typed.loadings) < len(names):
        raise entries.error("loadings", "is blank", len(as_typed.loadings) + 1, 1)
    return VAR(as_typed.transition, as_typed.covariance, [as_typed.loadings[row] for row in order])


def may_follow_outlook(entries: Entries) -> bool:
    """Whether a mean may be left blank. That takes a GDP, and formulas that can do without the mean."""
    has_gdp = "gdp" in entries.deleted or ("gdp" in entries.areas and entries.value("gdp") is not None)
    return has_gdp and in_format(SETTLED, entries.format)


def _indices(entries: Entries, mode: str) -> list[Index]:
    """With only what this mode of drivers uses."""
    entries.require_headers(inputs.INDICES)
    used = ("kind", *_INDEX_SHOCKS[mode])
    indices = []
    for position, row in enumerate(entries.used_rows(inputs.INDICES)):
        typed = entries.arguments(inputs.INDICES, row)
        given = {argument: typed[argument] for argument in used if argument in typed}
        name, growth = entries.value("index_name", row), entries.value("index_growth", row)
        if growth is None and may_follow_outlook(entries):
            growth = 0.0
        with on_row(position), warnings.catch_warnings(record=True, action="always") as raised:
            indices.append(Index(name, growth, **given))
        for caught in raised or ():
            if isinstance(caught.message, Warning) and isinstance(doubt := caught.message.args[0], Note):
                entries.warnings.add(reworded(doubt, str(entries.error("index_kind", doubt, row))))
    return indices


def _zero_for_floaters(cells: Sequence[Any], kinds: Sequence[str]) -> list[Any]:
    """A floater follows the short rate, so its volatility and persistence may be left blank."""
    floats = [split_kind(kind)[1] for kind in kinds]
    return [0.0 if cell is None and is_floater else cell for cell, is_floater in zip(cells, floats, strict=True)]


def _stand_in(today: Any, row: int) -> float:
    if today is None:
        raise InputError("rates", "is blank, and so is Rate today. Give at least one of them", row)
    return values.rate_among_others(today, "rates_today", row)


def read_scenario(entries: Entries) -> Scenario:
    """The model on the sheets. A fault is reported with its cell.

    A mean that is left blank has a stand-in here, until `reading.long_run` works out where the outlook leads.
    """
    with entries.locating():
        table = entries.columns(inputs.ISSUANCE)
        if table["tenors"][1:] and table["tenors"][-1] is None and table["rates"][-1] is None:
            raise InputError("tenors", "is blank. If this row is a sum, type Total here", len(table["tenors"]) - 1)
        if may_follow_outlook(entries):
            rates = zip(table["rates"], table["rates_today"], strict=True)
            table["rates"] = [
                _stand_in(today, row) if mean is None else mean for row, (mean, today) in enumerate(rates)
            ]
        mode = values.choice(entries.value("drivers"), "drivers", inputs.DRIVERS)
        calm = Scenario(
            table["tenors"],
            table["shares"],
            table["rates"],
            entries.value("growth"),
            entries.value("deficit"),
            kinds=table["kinds"],
            grace=table["grace"],
            indices=(indices := _indices(entries, mode)),
            periods_per_year=entries.choice("periods_per_year", inputs.PERIODS),
            shares_of=entries.value("shares_of"),
            # No driver moves yet, so that only the issuance table can be at fault.
            drivers=VAR([[0]], [[0]], [[0]] * (len(table["tenors"]) + 1 + len(indices))) if indices else AR1(),
        )
        if mode == "VAR":
            return calm.replace(drivers=_var(entries, driver_names(calm)))
        shocks: dict[str, Any] = {
            key: _zero_for_floaters(table[key], calm.kinds) for key in ("rate_vols", "rate_persistence")
        }
        singles = ["deficit_vol", "deficit_persistence"]
        if mode == "matrix":
            shocks["matrix"] = _matrix(entries, driver_names(calm))
        else:
            singles += ["correlation", "rate_correlation"]
        return calm.replace(drivers=AR1(**shocks, **{key: entries.value(key) for key in singles}))
