"""The position that a projection's accounts open with."""

from __future__ import annotations

import math

import pandas as pd

from xldebt import values
from xldebt.core.labels import FIXED
from xldebt.core.scenario import terms
from xldebt.economy.path import CentralPath
from xldebt.portfolio.portfolio import Portfolio
from xldebt.projection.accounts.market import Opening, PoolTerms
from xldebt.projection.accounts.old_debt import old_debts
from xldebt.projection.parts import ModelParts
from xldebt.types import Floats


def opening_of(parts: ModelParts, central: CentralPath, other_financing: Floats) -> Opening:
    """Today's debt laid out over the central path's steps, and the pool that each new instrument will go into."""
    timeline, instruments, scheduled = central.timeline, parts.instruments, parts.portfolio.scheduled
    base_today = {
        kind: float(central.rates[0, pool.base_row]) / timeline.per_year + pool.base_gap
        for (kind, floating), pool in parts.old_pools.items()
        if floating
    }
    debts = old_debts(parts.payments, scheduled, timeline, base_today)
    base_rows = terms(parts.scenario).floats_on.tolist()  # below 0 for a fixed rate
    row_pools = [
        PoolTerms(index) if base_row < 0 else PoolTerms(index, base_row, spread_row=row)
        for row, (index, base_row) in enumerate(zip(instruments.indices, base_rows, strict=True))
    ]
    return Opening(
        timeline=timeline,
        instruments=instruments,
        row_pools=row_pools,
        old_debts=[(parts.old_pools[debt.kind, debt.floating], debt) for debt in debts],
        gdp=parts.outlook.gdp,
        other_financing=other_financing,
        discounted=instruments.bills & (not scheduled),
        index_growth={name: math.log1p(central.mean_growth(name)) for name in central.index_growth},
    )


def opening_indicators(
    portfolio: Portfolio, opening: Opening, central: CentralPath, foreign: frozenset[str]
) -> pd.DataFrame:
    """The portfolio's `indicators`, with each floater paying the base rate that it starts the projection with."""
    base_rates = {}
    for pool, _ in opening.old_debts:
        if pool.base_row is not None and pool.follows in (FIXED, *foreign):
            currency = "home" if pool.follows == FIXED else pool.follows
            rate = central.rates[0, pool.base_row] + pool.base_gap * opening.timeline.per_year
            base_rates[currency] = values.Stated(rate)
    return portfolio.indicators(opening.gdp, base_rates)
