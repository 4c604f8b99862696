"""Whether a macro model's assumed shocks suit the economy that they are put on."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from xldebt.core.labels import FIXED
from xldebt.core.scenario import Scenario
from xldebt.economy.macro import VARIABLES, MacroModel, assumed_matrices
from xldebt.economy.path import CentralPath
from xldebt.notes import Note, warning

_HIGH = 0.08  # a yield, or a year's inflation
_YIELDS = [VARIABLES.index(name) for name in ("short_rate", "long_rate")]


def _has_assumed_shocks(model: MacroModel) -> bool:
    """A fit to a history with no yields counts, since it leaves their shocks as they were assumed."""
    assumed = assumed_matrices(model.periods_per_year)["volatilities"]
    kept_by_a_fit = bool(model.window) and (np.array(model.volatilities) == assumed)[_YIELDS].all()
    return model.is_assumed("volatilities") or bool(kept_by_a_fit)


def _highest_yield(scenario: Scenario, central: CentralPath) -> float:
    """Of the median home nominal yield, from today on. Loans, which may be cheap, count only if there are no bonds."""
    home = [row for row, kind in enumerate(scenario.kinds) if kind == FIXED]
    rows = [row for row in home if scenario.grace[row] is None] or home
    return float(np.median(central.rates[:, rows], axis=1).max()) if rows else 0.0


def _highest_inflation(scenario: Scenario, central: CentralPath) -> float:
    """Of any price index in any whole year."""
    timeline, spans = central.timeline, central.timeline.spans()
    prices = (central.index_growth[index.name] for index in scenario.indices if not index.foreign)
    by_year = (timeline.by_year(growth * spans)[1:] / timeline.year_lengths for growth in prices)
    return max((float(np.expm1(years[timeline.first_whole_year - 1 :].max())) for years in by_year), default=0.0)


def shocks_too_small(model: MacroModel, scenario: Scenario, central: CentralPath) -> Iterator[Note]:
    """Where yields or inflation are high, so are their swings."""
    highest = {
        "yields reach": _highest_yield(scenario, central),
        "inflation reaches": _highest_inflation(scenario, central),
    }
    high = [f"{said} {figure:.1%}" for said, figure in highest.items() if round(figure, 6) > _HIGH]
    if high and _has_assumed_shocks(model):
        yield warning(
            "shocks_too_small",
            f"The shocks are assumed, and of an advanced economy's size, but here {' and '.join(high)}. "
            "Risk is probably understated, above all that of short debt.",
            "Fit the macro model to your own history, or give it larger shocks, before ranking strategies by risk.",
        )
