"""What Calibrate proposes for the Economy sheet: the macro model, fitted to the histories that are named."""

from __future__ import annotations

from datetime import date
from typing import Any, NamedTuple

from xldebt import Note
from xldebt.calibration.calibration import Calibration
from xldebt.calibration.starting_economy import starting_economy
from xldebt.notes import note, reworded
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
    notes: list[Note]


def _unfitted(*notes: Note) -> MacroFit:
    return MacroFit(layout.PROPOSED_MODEL.fill([]), {}, list(notes))


def _with_own_values(entries: Entries, changes: dict[str, Any]) -> tuple[dict[str, Any], list[Note]]:
    """The user's own values stay, each beside its label, unless they are for a period of another length."""
    cells = parameter_cells(entries)
    own = {parameter: entries.value("parameter_own", row) for parameter, (_, row) in cells.items()}
    overrides, notes = [own.get(parameter) for parameter in PARAMETERS], []
    if len(cells) < len(PARAMETERS):
        said = (
            "Apply adds a shock to the level of yields, in the last two rows of the Economy sheet. It widens the fans."
        )
        notes.append(note("level_shock_added", said))
    if entries.value(*cells[PARAMETERS[0]]) != changes["parameter_values"][0]:
        by_period = [parameter is PARAMETERS[0] or bool(parameter.position) for parameter in PARAMETERS]
        if any(is_by_period and typed is not None for is_by_period, typed in zip(by_period, overrides, strict=True)):
            said = "The fit is for another period, so Apply clears your own shocks, correlations and steps."
            notes.append(note("own_parameters_cleared", said))
        overrides = [None if is_by_period else typed for is_by_period, typed in zip(by_period, overrides, strict=True)]
    if kept := sum(typed is not None for typed in overrides):
        said = f"Your own values on the Economy sheet ({kept}) stay in place of the fitted ones."
        notes.append(note("own_parameters_kept", said))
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
    options = {key: option for key, option in entries.options("macro").items() if option is not None}
    gdp, growth = (cell if isinstance(cell, int | float) else None for cell in map(entries.value, ("gdp", "growth")))
    with entries.naming_options("macro"), entries.locating({key: f"macro_{key}" for key in options}):
        model, warnings, unfitted = starting_economy(files, options, calibration, as_of, gdp, growth)
    if unfitted:
        return _unfitted(reworded(unfitted, f"The macro model is not fitted. {unfitted}"))
    if not model.window:
        return _unfitted()
    if not files and set(entries.columns(layout.OBSERVED)["observed_names"]) - set(model.history):
        said = "The macro model is left as it is, since it rests on more series."
        return _unfitted(note("macro_model_kept", said, "To refit it, name them too."))
    changes, about_own = _with_own_values(entries, macro_inputs(model))
    rows = [
        [parameter.label, figure]
        for parameter, figure in zip(PARAMETERS, figures(model), strict=True)
        if parameter.argument in model.sources
    ]
    notes = [note("macro_window", f"The macro model is fitted to {model.window}.")]
    notes += [note("macro_source", sentence(source)) for source in dict.fromkeys(model.sources.values())]
    if entries.text("shocks") == layout.DRIVERS:
        said = "To use it, set 'Shocks come from' on the Economy sheet to macro model."
        notes.append(note("macro_model_not_in_use", said))
    return MacroFit(layout.PROPOSED_MODEL.fill(rows), changes, [*warnings, *notes, *about_own])
