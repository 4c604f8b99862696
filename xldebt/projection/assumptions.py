"""Everything that a model's results rest on, with where each figure came from."""

from __future__ import annotations

import calendar
from collections.abc import Iterator, Mapping
from typing import Any, Literal, NamedTuple

import numpy as np
import pandas as pd

from xldebt.core.drivers import AR1
from xldebt.core.labels import FIXED, in_row_order
from xldebt.economy import forecast
from xldebt.economy.expectations import at_parity, rows_on_curve
from xldebt.economy.given_paths import GivenPaths
from xldebt.economy.macro import MATRICES, MacroModel, arguments_in_use
from xldebt.economy.outlook import premium_by_tenor
from xldebt.errors import InputError
from xldebt.projection.parts import ModelParts
from xldebt.projection.setting import Setting
from xldebt.projection.settled import settled_scenario

#: That of a value which is a figure. A rate is a fraction a year, and an amount is in the portfolio's unit.
Unit = Literal["rate", "share", "share_of_gdp", "amount", "years", "number"]
#: By an assumption's name: a value, and where that value came from.
Sources = Mapping[str, tuple[Any, str]]

ASSUMED, GIVEN, TYPED = "Assumed", "Given", "Typed"
# Names that other code gives sources for. Where there are several of a kind, each adds a comma and what it is of.
DEBT, GDP, SHARE, FORECAST = "Debt today", "GDP", "Share of issuance", "Forecast"
YIELD_TODAY, LONG_RUN_YIELD, PREMIUM = "Yield today", "Long-run yield", "Term premium"
GROWTH, DEFICIT, INDEX_GROWTH = "Long-run growth", "Long-run primary deficit", "Long-run rise"
CURVE_READ, FLOOR = "Today's curve is read out to", "Floor on yields"
DURATION_PRICE, INSTRUMENT_PRICE = "Price of duration", "Price of doubling one instrument"
YIELD_SHOCKS, DEFICIT_SHOCKS, INDEX_SHOCKS = "Drivers of yields", "Driver of the deficit", "Shocks to an index"

_IN_WORDS = {
    "transition": "how each variable passes into the next period",
    "volatilities": "shocks to output, inflation, the short rate and the 10-year yield",
    "correlations": "correlations of those shocks",
    "level_volatility": "yearly shock to the level of yields",
    "level_persistence": "persistence of the shock to the level",
    "deficit_response": "the deficit's response to the output gap",
    "index_volatility": "linkers' inflation beyond GDP's",
}


class Assumption(NamedTuple):
    """One row. Its value is a figure, several figures, or words. It has no `source` if it is simply as it was given."""

    name: str
    value: Any
    unit: Unit = "rate"
    source: str = ""


def named(kind: str, of: str) -> str:
    return f"{kind}, {of}"


def _debt(parts: ModelParts) -> Iterator[Assumption]:
    scenario, instruments = parts.scenario, parts.instruments
    yield Assumption(named(DEBT, f"on {parts.portfolio.as_of}"), parts.portfolio.outstanding, "amount")
    yield Assumption(GDP, parts.outlook.gdp, "amount")
    if parts.outlook.year_end:
        yield Assumption("The fiscal year ends in", calendar.month_name[parts.outlook.year_end])
    for label, share in zip(scenario.labels, scenario.shares, strict=True):
        yield Assumption(
            named(SHARE if scenario.shares_of == "issuance" else "Share of the stock", label), share, "share"
        )
    source = f"{ASSUMED}: as today's bonds do, or else twice. New debt is sold at par"
    yield Assumption("Coupons a year on new bonds", instruments.per_year // instruments.coupon_steps, "number", source)
    if any(not index.foreign for index in scenario.indices):
        yield Assumption("Indexation of linkers", "no lag, and no floor at par", source=ASSUMED)


def _yields(parts: ModelParts) -> Iterator[Assumption]:
    scenario, outlook, on_curve = parts.scenario, parts.outlook, rows_on_curve(parts.outlook, parts.instruments)
    today = in_row_order(outlook.rates_today or [None] * len(scenario.labels), scenario.labels, "rates_today", None)
    for row, (label, rate, mean) in enumerate(zip(scenario.labels, today, scenario.rates, strict=True)):
        stands_in = f"{ASSUMED}: none was given, so its mean rate stands in"
        yield Assumption(named(YIELD_TODAY, label), *((mean, "rate", stands_in) if rate is None else (rate,)))
        if row not in on_curve:
            yield Assumption(named(LONG_RUN_YIELD, label), mean)
    if (premia := premium_by_tenor(outlook)) is None:
        yield Assumption(
            PREMIUM, "what the yields imply", source=f"{ASSUMED}: none is stated, so yields revert to their means"
        )
    else:
        yield from (Assumption(named(PREMIUM, f"{tenor:g} years"), premium) for tenor, premium in premia.items())
        yield _or_default(CURVE_READ, outlook.curve_years, "its end", "years")
    if any(parts.instruments.indices[row] != FIXED for row in on_curve):
        yield _or_default("Inflation premium", outlook.inflation_premium or None, 0.0)
        gap = f"what today's has beyond that halves every {forecast.HALF_LIFE:g} years"
        yield Assumption("Real yields ahead", "nominal yields less expected inflation", source=f"{ASSUMED}: {gap}")
    yield _or_default(FLOOR, outlook.rate_floor, "none")
    price = outlook.size_price
    yield _or_default(DURATION_PRICE, (price and price.duration) or None, 0.0)
    yield _or_default(INSTRUMENT_PRICE, (price and price.instrument) or None, 0.0)
    if price and (usual := tuple(in_row_order(price.usual_shares, scenario.labels, "", 0.0))) != scenario.shares:
        yield Assumption("The mix that the market is used to", usual, "share")


def _or_default(name: str, given: float | None, default: float | str, unit: Unit = "rate") -> Assumption:
    return (
        Assumption(name, default, unit, f"{ASSUMED}: none was given")
        if given is None
        else Assumption(name, given, unit)
    )


def _forecast(parts: ModelParts) -> Iterator[Assumption]:
    frame, amounts = parts.outlook.forecast, (forecast.DEFICIT_AMOUNT, forecast.REVENUE_AMOUNT, forecast.OTHER)
    for meaning, series in parts.forecast_series.items():
        assert frame is not None
        unit: Unit = "share_of_gdp" if meaning in (forecast.DEFICIT, forecast.REVENUE) else "rate"
        if meaning in amounts or (meaning == forecast.REVENUE and series.figures[0] >= 1):
            unit = "amount"
        name = named(FORECAST, frame.columns[series.position].replace("_", " "))
        yield Assumption(
            named(name, f"mean up to {frame.index[series.rows[-1]]:%Y-%m-%d}"), float(series.figures.mean()), unit
        )
    if parts.forecast_series:
        fading = f"half way to its long-run value every {forecast.HALF_LIFE:g} years"
        yield Assumption(
            "A series after its forecast ends",
            fading,
            source=f"{ASSUMED}: but a depreciation fades within a year, and other financing stops",
        )
    for year, deficit in parts.outlook.deficit_forecast.items():
        yield Assumption(named("Primary deficit", str(year)), deficit, "share_of_gdp")


def _long_run(parts: ModelParts) -> Iterator[Assumption]:
    scenario, drifting = parts.scenario, at_parity(parts.scenario, parts.outlook, parts.instruments)
    yield Assumption(GROWTH, scenario.growth)
    yield Assumption(DEFICIT, scenario.deficit, "share_of_gdp")
    for index in scenario.indices:
        if index.name not in drifting:
            yield Assumption(named(INDEX_GROWTH, index.name), index.growth)


def _one_if_alike(by_row: Any) -> Any:
    return float(np.max(by_row)) if np.ptp(by_row) == 0 else by_row


def _drivers(parts: ModelParts) -> Iterator[Assumption]:
    """With a macro model or given paths, they still give the long run's shocks, and the speed of a return to a mean."""
    drivers = parts.scenario.drivers
    if not isinstance(drivers, AR1):
        yield Assumption(named(YIELD_SHOCKS, "a VAR"), f"{len(drivers.transition)} factors, which move all the drivers")
        return
    yield Assumption(named(YIELD_SHOCKS, "volatility"), _one_if_alike(drivers.rate_vols))
    yield Assumption(named(YIELD_SHOCKS, "persistence"), _one_if_alike(drivers.rate_persistence), "number")
    if drivers.matrix is None:
        correlations = drivers.rate_correlation, drivers.correlation
        yield Assumption(
            named(YIELD_SHOCKS, "correlation with each other and with the deficit"), correlations, "number"
        )
    else:
        pairs = np.array(drivers.matrix)[np.triu_indices(len(drivers.matrix), 1)]
        yield Assumption(named(YIELD_SHOCKS, "mean correlation of all drivers"), float(pairs.mean()), "number")
    yield Assumption(named(DEFICIT_SHOCKS, "volatility"), drivers.deficit_vol, "share_of_gdp")
    yield Assumption(named(DEFICIT_SHOCKS, "persistence"), drivers.deficit_persistence, "number")


def macro_name(model: MacroModel, argument: str) -> str:
    """The name of the row for one of a macro model's arguments."""
    words = _IN_WORDS.get(argument, argument.replace("_", " "))
    if argument in MATRICES:
        words += f" (by {'quarter' if model.periods_per_year == 4 else 'year'})"
    return named("Macro model", words)


def _macro(model: MacroModel, has_prices: bool, has_currencies: bool) -> Iterator[Assumption]:
    for argument in arguments_in_use(has_prices, has_currencies):
        if argument == "periods_per_year":
            continue
        source, is_fitted = model.source_of(argument), argument in MATRICES and argument in model.sources
        if is_fitted and model.window not in source and not source.startswith((ASSUMED, GIVEN, TYPED)):
            source = f"{model.window}. {source}"
        unit: Unit = "share" if "volatilit" in argument else "number"
        yield Assumption(macro_name(model, argument), getattr(model, argument), unit, source)


def _shocks(parts: ModelParts) -> Iterator[Assumption]:
    economy, indices = parts.outlook.economy, parts.scenario.indices
    name = "A projection's shocks come from"
    if isinstance(economy, MacroModel):
        yield Assumption(name, "the macro model", source="The drivers below then give the long run's shocks alone")
        yield from _macro(economy, any(not index.foreign for index in indices), any(index.foreign for index in indices))
    elif isinstance(economy, GivenPaths):
        yield Assumption(name, repr(economy).partition(": ")[2])
    else:
        yield Assumption(name, "the drivers", source=f"{ASSUMED}: GDP is then not random")
    yield from _drivers(parts)
    for index in indices:
        yield Assumption(named(INDEX_SHOCKS, f"{index.name}, volatility"), index.volatility)
        yield Assumption(named(INDEX_SHOCKS, f"{index.name}, persistence"), index.persistence, "number")


def stated(parts: ModelParts) -> list[Assumption]:
    """The inputs, and the rules that fill the gaps between them. Nothing is computed."""
    return [row for section in (_debt, _yields, _forecast, _long_run, _shocks) for row in section(parts)]


def _implied(setting: Setting) -> Iterator[Assumption]:
    """What follows from the inputs, and is worth a reader's check."""
    parts, settled = setting.parts, settled_scenario(setting)
    is_given = isinstance(setting.outlook.economy, GivenPaths)
    source = "Follows from today's curve and the term premium" + (", or from the given paths" if is_given else "")
    for row in rows_on_curve(parts.outlook, parts.instruments):
        yield Assumption(named(LONG_RUN_YIELD, settled.labels[row]), settled.rates[row], source=source)
    drifting = at_parity(parts.scenario, parts.outlook, parts.instruments)
    for index in settled.indices:
        if index.name in drifting:
            parity = f"{ASSUMED}: where it is not forecast, it is the gap between the short rates (interest parity)"
            yield Assumption(named(INDEX_GROWTH, index.name), index.growth, source=parity)
    for label, break_even in setting.premia.break_evens()["break_even"].items():
        source = "Follows from today's yields: at this rise in its index, it costs what a home bond does"
        yield Assumption(named("Break-even", str(label)), break_even, source=source)


def _same(first: Any, second: Any) -> bool:
    if isinstance(first, str) or isinstance(second, str):
        return isinstance(first, str) and first == second
    try:
        return bool(np.size(first)) and np.allclose(first, second, 1e-9, 1e-12)
    except (TypeError, ValueError):  # it is no figure at all
        return False


def checked_sources(given: object) -> Sources:
    def is_pair(entry: Any) -> bool:
        return isinstance(entry, tuple | list) and len(entry) == 2 and isinstance(entry[1], str)

    if not (isinstance(given, Mapping) and all(map(is_pair, given.values()))):
        raise InputError("sources", "must be a dict from an assumption's name to its value and its source in words")
    return dict(given)


def assumptions_table(setting: Setting, sources: Sources) -> pd.DataFrame:
    """`DebtModel.assumptions`. A source counts only for the value that it was given with."""

    def with_source(row: Assumption) -> Assumption:
        value, source = sources.get(row.name, ("", ""))
        return row._replace(source=source if source and _same(value, row.value) else row.source or GIVEN)

    rows = [*map(with_source, stated(setting.parts)), *_implied(setting)]
    rows.sort(key=lambda row: not row.source.startswith(ASSUMED))
    table = pd.DataFrame(rows, dtype=object).set_index("name").rename_axis("assumption")
    table.attrs["units"] = table.pop("unit").to_dict()
    return table.astype({"source": str})
