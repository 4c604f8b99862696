"""Longer and shorter versions of a mix, which leave the make-up of the debt otherwise as it was."""

from __future__ import annotations

from collections.abc import Hashable, Sequence

import numpy as np

from xldebt.core.scenario import Scenario, terms
from xldebt.core.terms import Terms
from xldebt.long_run import formulas
from xldebt.types import Floats

_STRONGEST = 2.0  # the largest power that is tried, either way


def tilted(table: Terms, power: float, groups: Sequence[Hashable]) -> Floats:
    """Each share times its tenor to a power. Rows of one group keep their joint share of the long-run debt."""
    shares = table.shares * table.tenors.astype(float) ** power
    for group in set(groups):
        rows = np.array([row_group == group for row_group in groups]) & (shares > 0)
        if rows.any():
            shares[rows] *= (table.shares @ (table.stock * rows)) / (shares @ (table.stock * rows))
    return shares / shares.sum()


def keeping_maturity(scenario: Scenario, years: float) -> Scenario:
    """With its bonds tilted until the long-run time to maturity is `years`, or as near to that as they come.

    Bills and each kind of bond keep their shares of the debt.
    """
    table = terms(scenario)
    groups = [(kind, tenor <= 1) for kind, tenor in zip(scenario.kinds, scenario.tenors, strict=True)]
    wanted = years * table.per_year + 0.5  # in whole periods: a projection issues and repays in their middle
    low, high = -_STRONGEST, _STRONGEST
    for _ in range(30):
        power = (low + high) / 2
        shares = tilted(table, power, groups)
        low, high = (power, high) if formulas.average_maturity(table.with_shares(shares)) < wanted else (low, power)
    return scenario.replace(shares=shares.tolist())
