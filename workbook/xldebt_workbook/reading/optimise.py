"""The question on the Optimise sheet, and the mix that it last chose."""

from __future__ import annotations

from typing import Any, NamedTuple

from xldebt import InputError, Scenario, values
from xldebt_workbook.layout import optimise as layout
from xldebt_workbook.reading.entries import Entries
from xldebt_workbook.reading.instruments import by_instrument

PREFIX = "optimise_"
_BY_INSTRUMENT = {
    "min_shares": (values.fraction, 0.0),
    "max_shares": (values.fraction, 1.0),
    "min_amounts": (values.non_negative, None),
    "max_amounts": (values.non_negative, None),
}
_SINGLE_LIMITS = {"max_due_share": values.fraction, "min_maturity": values.positive, "max_maturity": values.positive}


class Limits(NamedTuple):
    """`arguments` are `DebtModel.frontier`'s. `cells` says where each limit was typed, by its argument and row."""

    arguments: dict[str, Any]
    cells: dict[tuple[str, int | None], str]

    def at_its_cell(self, error: InputError) -> str:
        """A limit on a whole column is named at the first cell in it."""
        first = next(cell for (field, _), cell in self.cells.items() if field == error.field)
        return f"{self.cells.get((error.field, error.row), first)}: {error.cause}."


def read_limits(entries: Entries, scenario: Scenario) -> Limits:
    """Each limit is checked by itself. Whether a mix can meet them all is the optimiser's to say."""
    arguments: dict[str, Any] = {}
    cells: dict[tuple[str, int | None], str] = {}
    rows = by_instrument(entries, layout.BY_INSTRUMENT, scenario.labels)
    for name, (check, blank) in _BY_INSTRUMENT.items():
        key, arguments[name] = PREFIX + name, [blank] * len(scenario.labels)
        for row, position in rows.items():
            if (typed := entries.value(key, row)) is not None:
                try:
                    arguments[name][position] = check(typed, key)
                except InputError as error:
                    raise entries.error(key, error.cause, row) from None
                cells[name, position] = entries.where(key, row)
    for name, check in _SINGLE_LIMITS.items():
        key = PREFIX + name
        if (typed := entries.value(key)) is not None:
            arguments[name], cells[name, None] = check(typed, key), entries.where(key)
    return Limits(arguments, cells)


def _year(entries: Entries, key: str, projected: range) -> int | None:
    if entries.value(key) is None:
        return None
    year = values.whole(entries.value(key), key, 0, 9999)
    if year not in projected:
        raise InputError(key, f"{year} is not projected: the years are {projected[0]} to {projected[-1]}")
    return year


def _counted_years(entries: Entries, projected: range) -> range | None:
    first, last = (_year(entries, key, projected) for key in ("optimise_first_year", "optimise_last_year"))
    if first and last and first > last:
        raise InputError("optimise_last_year", f"{last} is before the first year that counts, {first}")
    return range(first or projected[0], (last or projected[-1]) + 1) if first or last else None


def read_question(entries: Entries, projected: range) -> dict[str, Any]:
    """The arguments of `DebtModel.frontier` that the sheet gives, but for the limits. `projected` are the years."""
    return {
        "paths": entries.value("optimise_paths"),
        "seed": entries.value("seed"),
        "points": values.whole(entries.value("optimise_points"), "optimise_points", 2, layout.MOST_POINTS),
        "risk": entries.choice("optimise_risk", layout.RISKS),
        "risk_percentile": entries.value("risk_percentile"),
        "over_years": _counted_years(entries, projected),
        "cap": entries.value("optimise_cap"),
        "limits_from": _year(entries, "optimise_limits_from", projected),
        "phase_in": entries.value("optimise_phase_in") or 0,
        "lean": entries.value("optimise_lean") or 0,
    }
