"""A scenario, a portfolio and an outlook, checked against each other. Nothing here depends on the horizon."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
import pandas as pd

from xldebt import values
from xldebt.core.labels import FIXED, in_row_order
from xldebt.core.scenario import Scenario, index_names, no_short_rate, terms
from xldebt.economy import forecast
from xldebt.economy.instruments import Instruments, instruments_of
from xldebt.economy.outlook import Outlook, share_of_gdp
from xldebt.economy.timeline import Timeline
from xldebt.errors import InputError
from xldebt.notes import Note, note
from xldebt.portfolio.portfolio import Portfolio
from xldebt.projection.accounts.market import PoolTerms

_PLAUSIBLE_DEBT = (0.005, 10)  # times GDP; beyond it, one is in millions and the other in billions
_FEWEST_STEPS = 4  # in a year


class ModelParts(NamedTuple):
    """What a `DebtModel` holds, and what follows from it.

    `payments` are the portfolio's. `old_pools` says what each kind of them follows, by its kind and whether it floats.
    """

    scenario: Scenario
    portfolio: Portfolio
    outlook: Outlook
    forecast_series: dict[str | forecast.YieldKey, forecast.ForecastSeries]
    instruments: Instruments
    payments: pd.DataFrame
    old_pools: dict[tuple[str, bool], PoolTerms]
    notes: tuple[Note, ...]


def checked_parts(scenario: Scenario, portfolio: Portfolio, outlook: Outlook) -> ModelParts:
    """Refuses parts that do not fit together, such as debt in a currency that the scenario does not know."""
    values.of_type(scenario, "scenario", Scenario)
    values.of_type(portfolio, "portfolio", Portfolio, "Get one from read_portfolio")
    values.of_type(outlook, "outlook", Outlook)
    ratio = portfolio.outstanding / outlook.gdp
    if not _PLAUSIBLE_DEBT[0] <= ratio <= _PLAUSIBLE_DEBT[1]:
        cause = f"the debt, {portfolio.outstanding:,.0f}, would be {ratio:.3g} times this GDP"
        raise InputError("gdp", f"{cause}. Give GDP in the portfolio's units")
    share_of_gdp(scenario.deficit, "deficit")
    steps = max(_FEWEST_STEPS, scenario.periods_per_year)
    if outlook.rates_today:
        rates = in_row_order(outlook.rates_today, scenario.labels, "rates_today", None)
        values.each(rates, "rates_today", lambda rate, *_: rate, len(scenario.tenors))
    series = forecast.series_of(outlook.forecast, scenario, Timeline(portfolio.as_of, 1, steps, outlook.year_end))

    instruments, payments = instruments_of(scenario, steps, _usual_coupons_per_year(portfolio)), portfolio.payments()
    kinds = dict.fromkeys(zip(payments["kind"].tolist(), payments["floating"].tolist(), strict=True))
    pools = {(kind, floating): _old_pool(scenario, instruments, kind, floating) for kind, floating in kinds}
    notes = tuple(
        note(
            "no_foreign_short_rate",
            f"No fixed-rate {index} row of a year or less is in the issuance table, so the floaters in {index} pay "
            f"the shortest home yield less the mean growth of {index}.",
            "Add such a row, with no share, to set it.",
        )
        for index in (pool.follows for pool in pools.values() if pool.base_row is not None)
        if instruments.short_row(index) is None
    )
    return ModelParts(scenario, portfolio, outlook, series, instruments, payments, pools, notes)


def _old_pool(scenario: Scenario, instruments: Instruments, kind: str, floating: bool) -> PoolTerms:
    """The pool for a kind of debt in the portfolio. It is refused if the scenario lacks its index or base rate."""
    name = ({FIXED: FIXED} | index_names(scenario)).get(kind.casefold())
    if name is None:
        raise InputError("index_name", f"the portfolio has debt indexed to {kind}, so add an index of that name")
    if not floating:
        return PoolTerms(name)
    short = instruments.short_row(name)
    if short is None and instruments.bullets() and name != FIXED:
        growth = next(index.growth for index in scenario.indices if index.name == name)
        return PoolTerms(name, instruments.bullets()[0], -growth / instruments.per_year)
    if short is None or (name == FIXED and terms(scenario).short_row is None):
        raise InputError("tenors", f"the portfolio has floaters, and {no_short_rate(scenario.periods_per_year)}")
    return PoolTerms(name, short)


def _usual_coupons_per_year(portfolio: Portfolio) -> int:
    """New bonds pay coupons as often as most of today's fixed-rate bonds do, or else twice a year."""
    kind, frequency, amount = (portfolio.table[name].to_numpy() for name in ("kind", "frequency", "amount"))
    bonds = (kind == FIXED) & (not portfolio.scheduled)
    return int(np.bincount(frequency[bonds].astype(int), amount[bonds]).argmax()) if bonds.any() else 2
