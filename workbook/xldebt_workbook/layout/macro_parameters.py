"""The macro model as a list of labelled figures, which is how the Economy sheet holds it."""

from __future__ import annotations

from itertools import combinations, pairwise
from typing import Any, NamedTuple

import numpy as np

from xldebt import MacroModel
from xldebt.economy.statistics import STATISTICS

_VARIABLES = list(enumerate(("output gap", "inflation", "short rate", "10-year yield")))
AS_ABOVE = "As above"


class Parameter(NamedTuple):
    """`argument` is `MacroModel`'s, and `position` the figure's place in it.

    Workbooks of format 2 have no row for one that has a figure `if_missing`.
    """

    label: str
    argument: str
    position: tuple[int, ...] = ()
    if_missing: float | None = None


# Rows are found by these labels, so a saved workbook depends on them.
PARAMETERS = [
    Parameter("Periods a year", "periods_per_year"),
    *(Parameter(f"Shock to {name}: sd", "volatilities", (at,)) for at, name in _VARIABLES),
    *(
        Parameter(f"Correlation: {one}, {other}", "correlations", (row, column))
        for (row, one), (column, other) in combinations(_VARIABLES, 2)
    ),
    *(
        Parameter(f"Next {later} from {earlier}", "transition", (row, column))
        for row, later in _VARIABLES
        for column, earlier in _VARIABLES
    ),
    Parameter("Deficit: response to the output gap", "deficit_response"),
    Parameter("Deficit: sd of its own yearly shock", "deficit_volatility"),
    Parameter("Deficit: persistence of that shock", "deficit_persistence"),
    Parameter("Linkers' inflation less GDP's: sd", "index_volatility"),
    Parameter("Correlation: any two exchange rates", "currency_correlation"),
    Parameter("Correlation: exchange rate, output gap", "currency_gap_correlation"),
    Parameter("Foreign yields: sd of the yearly shock", "foreign_volatility"),
    Parameter("Foreign yields: persistence of that shock", "foreign_persistence"),
    Parameter("Correlation: foreign yields, 10-year yield", "foreign_correlation"),
    # Format 2's table has two spare rows, which these fill.
    Parameter("Level of yields: sd of its yearly shock", "level_volatility", if_missing=0.0),
    Parameter(
        "Level of yields: persistence of that shock", "level_persistence", if_missing=MacroModel.level_persistence
    ),
]


def figures(model: MacroModel) -> list[float]:
    """One for each of `PARAMETERS`."""
    return [np.array(getattr(model, parameter.argument))[parameter.position].item() for parameter in PARAMETERS]


def source(model: MacroModel, parameter: Parameter) -> str:
    """Where a figure came from. The four variables' figures are fitted to the model's window; others name theirs."""
    said = model.source_of(parameter.argument)
    if model.window and parameter.position and not model.is_assumed(parameter.argument):
        return said if said.startswith(model.window) else f"{model.window}. {said}"
    return said


def macro_inputs(model: MacroModel) -> dict[str, Any]:
    """The inputs that hold this model, as `Entries.set` takes them. The user's own values are not among them."""
    sources = [source(model, parameter) for parameter in PARAMETERS]
    sources[0] = "4 if the shocks and steps below are a quarter's, 1 if a year's"
    shortened = [AS_ABOVE if said == above and len(said) > len(AS_ABOVE) else said for above, said in pairwise(sources)]
    return {
        "parameter_names": [parameter.label for parameter in PARAMETERS],
        "parameter_values": figures(model),
        "parameter_sources": [sources[0], *shortened],
        "fitted_window": model.window or None,
        "observed_names": [name for name in STATISTICS if name in model.history],
        "observed_figures": [model.history[name] for name in STATISTICS if name in model.history],
    }
