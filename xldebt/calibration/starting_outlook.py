"""What a starting point needs beyond its scenario: an outlook, strategies to compare and stress tests."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from xldebt.calibration.origins import Origin, assumption
from xldebt.calibration.starting_point import StartingPoint
from xldebt.calibration.starting_scenario import is_far_from_growth
from xldebt.calibration.tilts import tilted
from xldebt.core.labels import FIXED
from xldebt.core.scenario import Scenario, terms
from xldebt.economy.forecast import YieldKey, meaning_of
from xldebt.economy.macro import MacroModel
from xldebt.economy.outlook import Outlook
from xldebt.economy.size_price import SizePrice
from xldebt.economy.stress import Stress
from xldebt.errors import InputError
from xldebt.notes import Note, collecting, warning
from xldebt.portfolio.kinds import INFLATION
from xldebt.projection.assumptions import (
    CURVE_READ,
    DURATION_PRICE,
    FORECAST,
    GDP,
    INSTRUMENT_PRICE,
    PREMIUM,
    YIELD_TODAY,
    Unit,
    macro_name,
    named,
)
from xldebt.projection.model import DebtModel
from xldebt.projection.strategy import Strategy

CURRENT = "Current mix"
CURVE_YEARS = 10.0
_TERM_PREMIUM = 0.005
_SIZE_INSTRUMENT = 0.002
_TILT = 0.3  # Shorter and Longer scale each share by its tenor to the power of ∓ this
_FIRST_YEARS = 5


def usual_stresses(scenario: Scenario) -> list[Stress]:
    """Each moves something in this scenario, with a macro model as its economy."""
    stresses = [
        Stress("Rates +2 points", rates=0.02),
        Stress("Short rates +2 points", short_rates=0.02),
        Stress("Deficit +2% of GDP, 5 years", deficit=0.02, years=5),
        Stress("Growth −2 points, 3 years", growth=-0.02, years=3),
        Stress("Inflation +3 points, 2 years", inflation=0.03, years=2),
    ]
    if not any(tenor < 10 and kind == FIXED for tenor, kind in zip(scenario.tenors, scenario.kinds, strict=True)):
        del stresses[1]
    if any(index.foreign for index in scenario.indices):
        stresses.append(Stress("Depreciation of 30%", depreciation=0.3, years=1))
    return stresses


def usual_size_price(scenario: Scenario) -> tuple[SizePrice, list[Origin]]:
    price = SizePrice(scenario.shares, instrument=_SIZE_INSTRUMENT)
    return price, [
        assumption(
            "Price of duration",
            0.0,
            "Assumed. Try Belton et al.'s 6 bp for the US: it can outweigh the premium",
            covers=[DURATION_PRICE],
        ),
        assumption("Price of doubling one instrument", _SIZE_INSTRUMENT, covers=[INSTRUMENT_PRICE]),
    ]


def curve_origin() -> Origin:
    reason = "Assumed: longer bonds keep the premium that their yields imply"
    return assumption("Curve read to", CURVE_YEARS, reason, unit="years", covers=[CURVE_READ])


def macro_sources(model: MacroModel, scenario: Scenario) -> list[Origin]:
    """Only of the parts that this scenario uses."""

    def origin(name: str, value: float | str, argument: str, unit: Unit = "rate") -> Origin:
        source = model.source_of(argument)
        return Origin(
            f"Macro model: {name}",
            value,
            source,
            assumed=model.is_assumed(argument),
            unit=unit,
            covers=[macro_name(model, argument)],
        )

    origins = [
        origin("output, inflation and rates", model.window or "no history", "transition"),
        origin("the level of yields", model.level_volatility or 0.0, "level_volatility"),
        origin("the deficit's response", model.deficit_response, "deficit_response", "number"),
    ]
    if any(not index.foreign for index in scenario.indices):
        origins.append(origin("linkers' prices beyond GDP's", model.index_volatility, "index_volatility"))
    if any(index.foreign for index in scenario.indices):
        origins.append(origin("foreign yields", model.foreign_volatility, "foreign_volatility"))
    return origins


def _bullets(scenario: Scenario, kind: str) -> list[int]:
    """The rows that make up a currency's yield curve, shortest first."""
    rows = [
        row for row, of_row in enumerate(zip(scenario.kinds, scenario.grace, strict=True)) if of_row == (kind, None)
    ]
    return sorted(rows, key=lambda row: scenario.tenors[row])


def _with_real_yields(outlook: Outlook, scenario: Scenario, premia: pd.DataFrame) -> Outlook:
    """Each linker starts at the yield at which it is expected to cost what a nominal bond of its tenor does."""
    nominal, today = _bullets(scenario, FIXED), list(outlook.rates_today)
    for row, (kind, tenor) in enumerate(zip(scenario.kinds, scenario.tenors, strict=True)):
        if kind == INFLATION:
            fair = np.interp(tenor, np.take(scenario.tenors, nominal), premia["premium_today"].iloc[nominal])
            today[row] = float(premia["yield_today"].iloc[row] - premia["premium_today"].iloc[row] + fair)
    return outlook.replace(rates_today=today)


def _as_projected(start: StartingPoint, outlook: Outlook) -> tuple[Outlook, list[Origin]]:
    """With today's real yields, and the figures in which a projection differs from the long run."""
    scenario, sources = start.scenario, []
    if start.portfolio is None or not scenario.indices or FIXED not in scenario.kinds:
        return outlook, []
    try:
        with collecting():  # the user's own projection will give these warnings
            central = DebtModel(scenario, start.portfolio, outlook).without_shocks(_FIRST_YEARS)
    except InputError:  # it will raise this too, and the workbook can then name the cell
        return outlook, []
    if any(rate is not None for rate in outlook.rates_today):
        outlook = _with_real_yields(outlook, scenario, central.premia)
        reason = "Assumed: today's nominal yield less expected inflation. Projections start here, not at the mean"
        for name, kind, rate in zip(scenario.labels, scenario.kinds, outlook.rates_today, strict=True):
            if kind == INFLATION and rate is not None:
                sources.append(
                    assumption(
                        f"Real yield today, {name}", rate, reason, topic="real_yield", covers=[named(YIELD_TODAY, name)]
                    )
                )
    for currency, depreciation in central.depreciation.items():
        has_short_rate = any(scenario.tenors[row] <= 1 for row in _bullets(scenario, currency))
        follows = "the gap between the short rates" if has_short_rate else "its mean"
        sources.append(
            assumption(
                f"Depreciation against {currency} in the first {_FIRST_YEARS} projected years",
                depreciation,
                f"Assumed: it follows any forecast, and then {follows}",
                topic="depreciation",
            )
        )
    return outlook, sources


def _forecasts_yields(outlook: Outlook, scenario: Scenario) -> bool:
    meanings = [] if outlook.forecast is None else [meaning_of(name, scenario) for name in outlook.forecast.columns]
    return any(isinstance(meaning, YieldKey) and meaning.kind == FIXED for meaning in meanings)


def curve_doubts(start: StartingPoint) -> Iterator[Note]:
    """Expected yields stay near today's longest, and do not follow growth to its long-run rate."""
    scenario, outlook = start.scenario, start.outlook
    rows = zip(scenario.tenors, start.rates_today, scenario.labels, scenario.kinds, strict=True)
    known = [(tenor, rate, name) for tenor, rate, name, kind in rows if kind == FIXED and rate is not None]
    if outlook and known and not _forecasts_yields(outlook, scenario):
        _, rate, name = max(known)
        if is_far_from_growth(rate, scenario):
            yield warning(
                "curve_far_from_growth",
                f"Today's {name} yield, {rate:.1%}, is far from long-run growth, {scenario.growth:.1%}, and "
                "projections follow today's curve for good.",
                "If you expect yields to move with inflation, forecast them.",
            )


def with_outlook(
    start: StartingPoint,
    gdp: float,
    economy: MacroModel,
    forecast: pd.DataFrame | None,
    term_premium: float | None,
    year_end: Any,
    forecast_source: str,
) -> StartingPoint:
    """`term_premium` is None where the user states none. `Outlook` checks it, and `year_end`."""
    year = f", and taken to be that of the year to {start.portfolio.as_of}" if start.portfolio else ""
    scenario = start.scenario
    sources = [Origin("GDP", gdp, f"Given{year}", unit="amount", topic="gdp", covers=[GDP]), *start.sources]
    size_price, size_sources = usual_size_price(scenario)
    assumed = term_premium is None and FIXED in scenario.kinds
    outlook = Outlook(
        gdp,
        rates_today=start.rates_today,
        forecast=forecast,
        year_end=year_end,
        term_premium=_TERM_PREMIUM if assumed else term_premium,
        curve_years=CURVE_YEARS,
        economy=economy,
        size_price=size_price,
    )
    outlook, projected = _as_projected(start, outlook)
    sources += projected
    forecast_names = [] if outlook.forecast is None else list(outlook.forecast.columns)
    if outlook.term_premium is not None:
        source = "Assumed: about what Belton et al. (2018) use for the US" if assumed else "Given"
        if _forecasts_yields(outlook, scenario):
            source += ". The forecast of yields holds over it, and the Economy sheet has the premium that it implies"
        sources.append(
            Origin(
                "Term premium at 10 years",
                outlook.term_premium,
                source,
                assumed=assumed,
                topic="premium",
                covers=[PREMIUM],
            )
        )
        sources.append(curve_origin())
    if forecast_names:
        sources.append(Origin("Forecast", ", ".join(forecast_names), forecast_source, covers=[FORECAST]))
    sources += [*macro_sources(economy, scenario), *size_sources]
    return replace(start, outlook=outlook, rates_today=tuple(outlook.rates_today), sources=sources)  # type: ignore[arg-type]


def with_strategies(start: StartingPoint) -> StartingPoint:
    """With the current mix, a shorter and a longer one where there are two tenors, and the usual stresses.

    Each currency and index keeps its share of the debt, so that the three differ in maturity alone.
    """
    scenario = start.scenario
    strategies = {CURRENT: Strategy(list(scenario.shares))}
    for name, power in (("Shorter", -_TILT), ("Longer", _TILT)):
        shares = tilted(terms(scenario), power, terms(scenario).index.tolist())
        if not np.allclose(shares, scenario.shares):
            strategies[name] = Strategy(shares.tolist())
    return replace(start, strategies=strategies, stresses=usual_stresses(scenario))
