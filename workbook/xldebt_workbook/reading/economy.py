"""What the Economy sheet adds to an outlook: the term premium, the price of size, and where the shocks come from."""

from __future__ import annotations

from typing import Any

import numpy as np

from xldebt import DataError, GivenPaths, InputError, MacroModel, Scenario, SizePrice, XldebtError, values
from xldebt.economy.outlook import premium
from xldebt.notes import warning
from xldebt_workbook.layout import economy as layout
from xldebt_workbook.layout.macro_parameters import AS_ABOVE, PARAMETERS, Parameter
from xldebt_workbook.reading.entries import Entries
from xldebt_workbook.reading.instruments import by_instrument
from xldebt_workbook.reading.settings import file_named

_OWN, _FITTED = "parameter_own", "parameter_values"
_ASSUMED, _TYPED, _NO_ROW = "Assumed", "Typed", "None: the Economy sheet has no row for it"


def _term_premium(entries: Entries) -> Any:
    """The 10-year premium, or all the stated ones by tenor."""
    ten_year, table = entries.value("term_premium"), entries.columns(layout.PREMIA_BY_TENOR)
    tenors = values.each(table["premium_tenors"], "premium_tenors", values.years)
    if not tenors:
        return ten_year
    if ten_year is None:
        raise InputError("term_premium", "is blank, so the premia at other tenors would not be used. Clear them too")
    for row, tenor in enumerate(tenors):
        if tenor <= 0.25:
            raise InputError("premium_tenors", "up to 3 months is the short rate, which has no premium", row)
        if tenor in (layout.STATED_TENOR, *tenors[:row]):
            raise InputError("premium_tenors", f"the premium at {tenor:g} years is already given above", row)
    others = zip(tenors, values.each(table["premium_values"], "premium_values", premium), strict=True)
    return dict(sorted([(layout.STATED_TENOR, premium(ten_year, "term_premium")), *others]))


def _size_price(entries: Entries, scenario: Scenario) -> SizePrice | None:
    if not (prices := entries.arguments(layout.SIZE)):
        return None
    rows = {at: row for row, at in by_instrument(entries, layout.USUAL_MIX, scenario.labels).items()}
    typed = [entries.value("usual_shares", rows[at]) if at in rows else 0 for at in range(len(scenario.labels))]
    try:
        usual = values.shares(typed, "usual_shares", len(typed)) if rows else scenario.shares
    except InputError as error:
        raise entries.error("usual_shares", error.cause, 0 if error.row is None else rows[error.row]) from None
    return SizePrice(usual, **prices)


def parameter_cells(entries: Entries) -> dict[Parameter, tuple[str, int]]:
    """For each parameter, the input and the row whose figure is used: the user's own, if there is one.

    A parameter that may be missing is left out if it has no row.
    """
    entries.require_headers(layout.MACRO_PARAMETERS)
    known, cells = {parameter.label.casefold(): parameter for parameter in PARAMETERS}, {}
    for row in entries.used_rows(layout.MACRO_PARAMETERS):
        parameter = known.get((entries.text("parameter_names", row) or "").casefold())
        if parameter is None or parameter in cells:
            cause = "this is not the label of a parameter. Undo the change" if parameter is None else "it has two rows"
            raise entries.error("parameter_names", cause, row)
        key = _FITTED if entries.value(_OWN, row) is None else _OWN
        cells[parameter] = key, row
    if missing := [
        parameter.label for parameter in PARAMETERS if parameter not in cells and parameter.if_missing is None
    ]:
        raise entries.error("parameter_names", f"the macro model needs a row for '{missing[0]}'", len(cells) + 1)
    return cells


def changed_parameters(entries: Entries) -> list[Parameter]:
    """Those for which the user has typed a value."""
    return [parameter for parameter, (key, _) in parameter_cells(entries).items() if key == _OWN]


def _sources(entries: Entries, cells: dict[Parameter, tuple[str, int]], model: MacroModel) -> dict[str, str]:
    """Where each argument came from, by the captions of its rows. One that is still assumed needs no entry."""
    sources, caption = {}, _ASSUMED
    for parameter in PARAMETERS:  # the order in which the captions were written
        name = parameter.argument
        if parameter not in cells:
            if not model.is_assumed(name):
                sources[name] = _NO_ROW
            continue
        key, row = cells[parameter]
        said = None if parameter is PARAMETERS[0] else entries.text("parameter_sources", row)  # the first is a hint
        caption = caption if said == AS_ABOVE else said or _ASSUMED
        if key == _OWN or (caption == _ASSUMED and parameter is not PARAMETERS[0] and not model.is_assumed(name)):
            sources[name] = _TYPED
        elif caption != _ASSUMED:
            sources.setdefault(name, caption)
    return sources


def read_macro_model(entries: Entries) -> MacroModel:
    """With its window and the sources of its figures, but without its history."""
    cells = parameter_cells(entries)
    arguments: dict[str, Any] = {"transition": np.eye(4), "correlations": np.eye(4), "volatilities": np.zeros(4)}
    arguments |= {parameter.argument: parameter.if_missing for parameter in PARAMETERS if parameter not in cells}
    for parameter, (key, row) in cells.items():
        try:
            figure = values.number(entries.value(key, row), key)
        except InputError as error:
            raise entries.error(key, error.cause, row) from None
        if not parameter.position:
            arguments[parameter.argument] = figure
            continue
        arguments[parameter.argument][parameter.position] = figure
        if parameter.argument == "correlations":
            arguments[parameter.argument][parameter.position[::-1]] = figure
    try:
        model = MacroModel(**arguments)
    except InputError as error:
        raise _at_its_parameter(entries, cells, error) from None
    return model.replace(window=entries.text("fitted_window") or "", sources=_sources(entries, cells, model))


def _at_its_parameter(entries: Entries, cells: dict[Parameter, tuple[str, int]], error: InputError) -> XldebtError:
    """A fault of a whole matrix is named at the first of its figures that the user has changed."""
    position = sorted(at for at in (error.row, error.column) if at is not None)
    suspects = [parameter for parameter in cells if f"macro_{parameter.argument}" == error.field]
    suspects = [suspect for suspect in suspects if sorted(suspect.position) == position] or suspects
    key, row = cells[next((suspect for suspect in suspects if cells[suspect][0] == _OWN), suspects[0])]
    return entries.error(key, error.cause, row)


def _given_paths(entries: Entries) -> GivenPaths:
    if entries.value("given_paths_file") is None:
        raise entries.error("given_paths_file", "name the file of paths, or choose other shocks above")
    try:
        return GivenPaths(file_named(entries, "given_paths_file", entries.folder))
    except (DataError, InputError) as error:
        raise entries.error("given_paths_file", error.cause) from None


def source_of_shocks(entries: Entries) -> str:
    """One of the layout's `SHOCKS`."""
    if "shocks" in entries.deleted:
        return layout.DRIVERS
    return values.choice(entries.value("shocks"), "shocks", layout.SHOCKS)


def read_assumptions(entries: Entries, scenario: Scenario) -> dict[str, Any]:
    """The arguments of `Outlook` that the Economy sheet gives."""
    if entries.deleted & {"shocks", "term_premium"}:
        said = (
            "Cells of the Economy sheet have been deleted. Without a term premium, yields revert to their means; "
            "without the choice of shocks, they are the drivers'."
        )
        entries.warnings.add(warning("deleted_economy_cells", said, "'xldebt upgrade' brings the cells back."))
    with entries.locating():
        read_shocks = {layout.MACRO_MODEL: read_macro_model, layout.GIVEN_PATHS: _given_paths}
        source = source_of_shocks(entries)
        return {
            "term_premium": _term_premium(entries),
            "curve_years": entries.value("curve_years"),
            "inflation_premium": entries.value("inflation_premium") or 0,
            "economy": read_shocks[source](entries) if source in read_shocks else None,
            "rate_floor": entries.value("rate_floor"),
            "size_price": _size_price(entries, scenario),
        }
