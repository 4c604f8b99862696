"""The model's inputs, from the arguments of a worksheet function."""

from __future__ import annotations

import numpy as np

from xldebt import AR1, Scenario, plausible, values
from xldebt.core.periods import check_grace, check_tenors
from xldebt.core.terms import Terms
from xldebt_udfs.cells import Cells, line, one_or_each, single, with_blanks

# For a result that does not depend on rates. None will not do: it is a blank cell, which is refused.
NO_RATES = object()


def annual_terms(
    tenors: Cells, shares: Cells, rates: Cells, growth: Cells, index_growth: Cells, grace: Cells, field: str = "shares"
) -> Terms:
    """Annual bonds and loans, each with its own index growth. `field` is the name that the shares go by."""
    years = check_tenors(line(tenors, "tenors"))
    rows = len(years)
    mix = values.shares(line(shares, field), field, rows)
    coupons = None if rates is NO_RATES else values.each(line(rates, "rates"), "rates", values.rate_among_others, rows)
    trend = values.rate_among_others(single(growth, "growth"), "growth")
    indexation = None if index_growth is None else line(index_growth, "index_growth")
    uplift = values.each(indexation, "index_growth", values.rate_among_others, rows) if indexation else None
    plausible.require_meant(coupons or (), trend, uplift or ())
    loans = () if grace is None else check_grace(with_blanks(grace, "grace", rows), years)
    return Terms(
        tenors=np.array(years, dtype=np.int64),
        shares=np.array(mix),
        coupons=np.array(coupons) if coupons else np.zeros(rows),
        index_growth=np.array(uplift) if uplift else np.zeros(rows),
        growth=trend,
        deficit=1.0,
        per_year=1,
        index=np.array([0 if rate else -1 for rate in uplift or (0,) * rows]),
        floats_on=np.array([-1] * rows),
        grace={row: round(period) for row, period in enumerate(loans) if period is not None},
    )


def scenario(
    tenors: Cells,
    shares: Cells,
    rates: Cells,
    growth: Cells,
    deficit: Cells = None,
    rate_vols: Cells = None,
    deficit_vol: Cells = None,
    correlation: Cells = None,
    rate_persistence: Cells = None,
    deficit_persistence: Cells = None,
    grace: Cells = None,
) -> Scenario:
    """Annual fixed-rate bonds and loans under the paper's AR(1) drivers."""
    years = line(tenors, "tenors")
    return Scenario(
        years,
        line(shares, "shares"),
        line(rates, "rates"),
        single(growth, "growth"),
        single(deficit, "deficit", 1.0),
        grace=with_blanks(grace, "grace", len(years)),
        drivers=AR1(
            rate_vols=one_or_each(rate_vols, "rate_vols", 0.0),
            rate_persistence=one_or_each(rate_persistence, "rate_persistence", 0.0),
            deficit_vol=single(deficit_vol, "deficit_vol", 0.0),
            deficit_persistence=single(deficit_persistence, "deficit_persistence", 0.0),
            correlation=single(correlation, "correlation", 0.0),
        ),
    )
