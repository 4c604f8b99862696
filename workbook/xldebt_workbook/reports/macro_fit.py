"""What Calibrate proposes for the Economy sheet: the macro model, fitted to the histories that are named."""

from __future__ import annotations

from datetime import date
from typing import Any, NamedTuple

from xldebt.calibration.histories import Calibration
from xldebt.calibration.starting_outlook import macro_model
from xldebt.tabular.reading import Log
from xldebt_workbook.layout import economy as layout
from xldebt_workbook.layout.macro_parameters import PARAMETERS, figures, macro_inputs
from xldebt_workbook.layout.parts import Rows, in_format
from xldebt_workbook.reading.economy import parameter_cells
from xldebt_workbook.reading.entries import Entries
from xldebt_workbook.reading.settings import file_named
from xldebt_workbook.reports.outcome import sentence


class MacroFit(NamedTuple):
    """The table to show, the inputs that Apply estimates would type, and what to say of them."""

    rows: Rows
    changes: dict[str, Any]
    notes: list[str]


def _unfitted(*notes: str) -> MacroFit:
    return MacroFit(layout.PROPOSED_MODEL.fill([]), {}, list(notes))


def _with_own_values(entries: Entries, changes: dict[str, Any]) -> tuple[dict[str, Any], list[str]]:
    """The user's own values stay, each beside its label, unless they are for a period of another length."""
    cells = parameter_cells(entries)
    overrides = [entries.value("parameter_own", cells[parameter][1]) for parameter in PARAMETERS]
    notes = []
    if entries.value(*cells[PARAMETERS[0]]) != changes["parameter_values"][0]:
        by_period = [parameter is PARAMETERS[0] or bool(parameter.position) for parameter in PARAMETERS]
        if any(is_by_period and typed is not None for is_by_period, typed in zip(by_period, overrides, strict=True)):
            notes.append("The fit is for another period, so Apply clears your own shocks, correlations and steps.")
        overrides = [None if is_by_period else typed for is_by_period, typed in zip(by_period, overrides, strict=True)]
    if kept := sum(typed is not None for typed in overrides):
        notes.append(f"Your own values on the Economy sheet ({kept}) stay in place of the fitted ones.")
    return changes | {"parameter_own": overrides}, notes


def fit(entries: Entries, calibration: Calibration | None, as_of: date | None) -> MacroFit:
    """From the macro files with the calibrated histories, as `from_files` does it.

    Yields and deficits alone do not replace a model that was fitted to more.
    """
    files = tuple(
        file_named(entries, "macro_files", entries.folder, row) for row in entries.used_rows(layout.MACRO_FILES)
    )
    if not in_format(layout.PROPOSED_MODEL, entries.format) or "parameter_names" in entries.deleted:
        return _unfitted()
    if not files and calibration is None:
        return _unfitted()
    options, log = {key: option for key, option in entries.options("macro").items() if option is not None}, Log()
    with entries.naming_options("macro"), entries.locating({key: f"macro_{key}" for key in options}):
        gdp, growth = entries.value("gdp"), entries.value("growth")
        stated = (gdp, growth) if all(isinstance(figure, int | float) for figure in (gdp, growth)) else None
        model = macro_model(files, options, calibration, as_of, log, stated)
    if not model.window:
        return _unfitted(*(f"The macro model is not fitted. {note}" for note in log.notes))
    if not files and set(entries.columns(layout.OBSERVED)["observed_names"]) - set(model.history):
        return _unfitted("The macro model is left as it is, since it rests on more series. To refit it, name them too.")
    changes, about_own = _with_own_values(entries, macro_inputs(model))
    rows = [
        [parameter.label, figure]
        for parameter, figure in zip(PARAMETERS, figures(model), strict=True)
        if parameter.argument in model.sources
    ]
    notes = [f"The macro model is fitted to {model.window}.", *map(sentence, dict.fromkeys(model.sources.values()))]
    if entries.text("shocks") == layout.DRIVERS:
        notes.append("To use it, set 'Shocks come from' on the Economy sheet to macro model.")
    return MacroFit(layout.PROPOSED_MODEL.fill(rows), changes, [*log.warnings, *notes, *about_own])
