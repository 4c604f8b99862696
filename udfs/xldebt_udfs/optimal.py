"""The cheapest issuance mix under a cap on rollover, and the one tenor that meets such a cap."""

from __future__ import annotations

import xldebt
from xldebt import belly_tenor, values
from xldebt.core.periods import check_tenors
from xldebt_udfs.cells import Cells, Spill, along, finite, line, one_or_each, single
from xldebt_udfs.declare import worksheet_function
from xldebt_udfs.inputs import scenario


@worksheet_function(spills=True, example="tenors rates growth max_rollover min_shares")
def XD_OPTIMAL(
    tenors: Cells,
    rates: Cells,
    growth: Cells,
    max_rollover: Cells,
    min_shares: Cells = None,
    max_shares: Cells = None,
    grace: Cells = None,
) -> Spill:
    """The shares of issuance with the lowest WAC whose rollover is within the cap."""
    rows = len(check_tenors(line(tenors, "tenors")))
    best = xldebt.optimal_mix(
        scenario(tenors, [1 / rows] * rows, rates, growth, grace=grace),
        values.fraction(single(max_rollover, "max_rollover"), "max_rollover"),
        min_shares=one_or_each(min_shares, "min_shares", 0.0),
        max_shares=one_or_each(max_shares, "max_shares", 1.0),
    )
    return along(tenors, best.shares)


@worksheet_function()
def XD_BELLY(growth: Cells, max_rollover: Cells) -> float:
    """The one tenor, in years, whose rollover is exactly the cap."""
    return finite(belly_tenor(single(growth, "growth"), single(max_rollover, "max_rollover")))
