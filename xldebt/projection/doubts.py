"""Doubts about a projection's inputs: every figure, for the check of plausibility, and what that cannot see."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

import numpy as np
import pandas as pd

from xldebt import plausible, values
from xldebt.core.labels import FIXED, in_row_order
from xldebt.core.scenario import scenario_figures
from xldebt.economy import forecast
from xldebt.economy.stress import SHOCKS, Stress
from xldebt.economy.timeline import Timeline
from xldebt.notes import Note, note, warning
from xldebt.plausible import SLIP_OF_UNIT, Figure
from xldebt.portfolio.kinds import BILL
from xldebt.portfolio.portfolio import Portfolio
from xldebt.projection.money import money
from xldebt.projection.parts import ModelParts
from xldebt.projection.strategy import Strategy
from xldebt.tabular.dates import years_between

_LONGEST_PHASE_IN = 30  # years
_FLOOR = plausible.YIELD._replace(usual=0.99)  # below that, `floor_doubts` has a sharper test


def _forecast_figures(parts: ModelParts) -> Iterator[Figure]:
    scenario, outlook = parts.scenario, parts.outlook
    if outlook.forecast is None:
        return
    stated = outlook.forecast.attrs.get("stated", ())
    for meaning, series in parts.forecast_series.items():
        if (kind := forecast.kind_of(meaning, scenario)) is None:
            continue
        called = f"the forecast of {outlook.forecast.columns[series.position]}"
        source = "forecast" if kind.times_level else None
        if source:
            series.require(forecast.any_rate)
        for row, value in zip(series.rows, series.figures.tolist(), strict=True):
            value = values.Stated(value) if value in stated else value
            yield Figure(value, kind, called, "forecast", row, series.position, source)


def model_figures(parts: ModelParts) -> Iterator[Figure]:
    """Those of the scenario and the outlook, and the portfolio's mean coupon, which vouches for high yields."""
    scenario, portfolio, outlook = parts.scenario, parts.portfolio, parts.outlook
    yield from scenario_figures(scenario, with_shocks=outlook.economy is None)
    yield Figure(scenario.deficit, plausible.SHARE_OF_GDP, "the mean deficit, a share of GDP", "deficit")
    if outlook.economy is None and (swing := getattr(scenario.drivers, "deficit_vol", 0.0)):
        yield Figure(swing, plausible.SHOCK_TO_DEFICIT, "the deficit's volatility, a share of GDP", "deficit_vol")
    for row, rate in enumerate(in_row_order(outlook.rates_today, scenario.labels, "rates_today", None)):
        if rate is not None:
            yield Figure(rate, plausible.YIELD, "today's rates", "rates_today", row, source="today")
    for row, deficit in enumerate(outlook.deficit_forecast.values()):
        yield Figure(deficit, plausible.SHARE_OF_GDP, "the forecast of the deficit", "forecast_deficits", row)
    yield from _forecast_figures(parts)
    if outlook.rate_floor is not None:
        yield Figure(outlook.rate_floor, _FLOOR, "the floor on rates", "rate_floor")
    coupon = float(np.average(portfolio.table["coupon"], weights=portfolio.table["amount"]))
    yield Figure(
        coupon, plausible.YIELD._replace(refused_from=np.inf), "the portfolio's mean coupon", "", source="debt"
    )


def low_rates(parts: ModelParts, figures: Sequence[Figure]) -> Iterator[Note]:
    """Growth, prices and nominal home yields far below the level of `figures`. Real and foreign yields may be so."""
    scenario, level = parts.scenario, plausible.level_of(figures)
    yield from plausible.too_low([scenario.growth], "growth", level, False)
    for field, called in (("rates", "the mean rates"), ("rates_today", "today's rates")):
        at_home = [f.value for f in figures if f.field == field and scenario.kinds[f.row or 0] == FIXED]
        yield from plausible.too_low(at_home, called, level, True)
    depreciation = {index.name: index.growth for index in scenario.indices if index.foreign}
    for meaning, series in parts.forecast_series.items():
        given = [figure for figure in figures if figure.field == "forecast" and figure.column == series.position]
        if not given or not given[0].source:
            continue
        rates, called = [figure.value for figure in given], given[0].called
        if isinstance(meaning, forecast.YieldKey):
            if meaning.kind == FIXED and meaning.row is None:
                yield from plausible.too_low(rates, called, level, True)
        elif meaning in depreciation:  # a currency may be pegged, whatever the rates at home
            yield from plausible.too_low(rates, called, min(level, depreciation[meaning]), True)
        else:
            yield from plausible.too_low(rates, called, level, False)


def late_levels(frame: pd.DataFrame | None, timeline: Timeline) -> Iterator[Note]:
    """The columns of a forecast that `read_forecast` took from levels, of which the first is after the as-of date."""
    if frame is None:
        return
    for name, day in frame.attrs.get(forecast.FIRST_LEVELS, {}).items():
        first = pd.Timestamp(day)
        if name in frame and first.date() > timeline.as_of and frame[name][frame.index <= first].isna().all():
            yield warning(
                "first_level_not_met",
                f"The forecast of {name} comes from levels that start on {day}, so the time up to then has the next "
                "period's growth.",
                f"Add a row with the level for {timeline.as_of} to the file, or give its growth.",
            )


def stress_figures(stress: Stress, row: int | None = None) -> Iterator[Figure]:
    """`row` is its position among the stress tests."""
    for shock in SHOCKS:
        kind = plausible.SHARE_OF_GDP._replace(refused_from=1) if shock == "deficit" else plausible.RATE
        called = f"the shock to {shock.replace('_', ' ')} in the stress test '{stress.name}'"
        yield Figure(getattr(stress, shock), kind, called, f"stress_{shock}", row)


def unmoved_floaters(stress: Stress, parts: ModelParts) -> Iterator[Note]:
    """Foreign floaters that have no base rate of their own follow the home one, in a stress too."""
    floating = {pool.follows for pool in parts.old_pools.values() if pool.base_row is not None}
    for name in (index.name for index in parts.scenario.indices if index.foreign and stress.foreign_rates):
        if name in floating and parts.instruments.short_row(name) is None:
            yield warning(
                "floaters_not_stressed",
                f"'{stress.name}' does not move the floaters in {name}, which have no base rate of their own.",
                f"Add a fixed-rate {name} row of a year or less to the issuance table, with no share.",
            )


def floor_doubts(floor: float | None, home_yields: np.ndarray) -> Iterator[Note]:
    """A floor is meant to cut off the lowest paths, not to set every yield."""
    if floor is not None and home_yields.size and floor > max(home_yields.max(), 0.01):
        yield warning(
            SLIP_OF_UNIT,
            f"Check the floor on rates: at {floor:.1%} it is above every expected yield, so it sets them all.",
            f"If you meant {floor:g}%, type {floor / 100:g}.",
        )


def missing_discount(portfolio: Portfolio, short_yield: np.ndarray) -> Iterator[Note]:
    """What the first year's cost leaves out if a list gives bills at face value alone. `short_yield` may be empty."""
    table = portfolio.table
    bills = table[(table["kind"] == BILL) & (table["discount"] == 0) & (table["coupon"] == 0)]
    if portfolio.scheduled or bills.empty or not short_yield.sum() > 0:
        return
    years = years_between(np.datetime64(portfolio.as_of), bills["maturity"].to_numpy("datetime64[D]"))
    missing = (bills["amount"] * (1 - 1 / (1 + short_yield[0] * years))).sum()
    yield note(
        "bills_without_yield",
        f"Today's bills have no yield, so their discount is not counted as a cost. At today's short rate it would add "
        f"about {money(missing, portfolio.unit)} to the first year's.",
        "Add a column of yields to the list to count it.",
    )


def strategy_doubts(strategy: Strategy, name: str) -> Iterator[Note]:
    """`name` is what the sentence calls the strategy."""
    if strategy.phase_in > _LONGEST_PHASE_IN:
        yield warning(
            SLIP_OF_UNIT,
            f"Check the phase_in of {name}: it is a number of years, not a year. Over {strategy.phase_in:g} years the "
            "mix barely moves from today's.",
        )
