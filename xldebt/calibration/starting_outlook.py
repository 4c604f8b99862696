"""What a starting point needs beyond its scenario: an outlook, strategies to compare and stress tests."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import replace
from datetime import date
from typing import Any

import numpy as np
import pandas as pd

from xldebt.calibration import ages
from xldebt.calibration.economy_fit import fitted_model, history_table, whole_years
from xldebt.calibration.histories import Calibration
from xldebt.calibration.origins import Origin, Unit, assumption
from xldebt.calibration.starting_point import StartingPoint
from xldebt.calibration.starting_scenario import is_far_from_growth
from xldebt.calibration.tilts import tilted
from xldebt.core.labels import FIXED, label
from xldebt.core.scenario import Scenario, terms
from xldebt.economy.forecast import YieldKey, meaning_of
from xldebt.economy.macro import MacroModel
from xldebt.economy.outlook import Outlook
from xldebt.economy.size_price import SizePrice
from xldebt.economy.stress import Stress
from xldebt.errors import DataError, InputError
from xldebt.portfolio.portfolio import INFLATION
from xldebt.projection.parts import checked_parts
from xldebt.projection.setting import Setting
from xldebt.projection.strategy import Strategy
from xldebt.readers.macro import read_macro
from xldebt.tabular.reading import Log

CURRENT = "Current mix"
CURVE_YEARS = 10.0
_TERM_PREMIUM = 0.005
_SIZE_INSTRUMENT = 0.002
_TILT = 0.3  # Shorter and Longer scale each share by its tenor to the power of ∓ this
_FIRST_YEARS = 5
_MACRO_TENORS = ("1M", "3M", "6M", "1Y", "10Y")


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
    has_foreign = any(index.foreign for index in scenario.indices)
    return stresses + [Stress("Depreciation of 30%", depreciation=0.3, years=1)] * has_foreign


def usual_size_price(scenario: Scenario) -> tuple[SizePrice, list[Origin]]:
    price = SizePrice(scenario.shares, instrument=_SIZE_INSTRUMENT)
    return price, [
        assumption(
            "Price of duration", 0.0, "Assumed. Try Belton et al.'s 6 bp for the US: it can outweigh the premium"
        ),
        assumption("Price of doubling one instrument", _SIZE_INSTRUMENT),
    ]


def macro_sources(model: MacroModel, scenario: Scenario) -> list[Origin]:
    """Only of the parts that this scenario uses."""

    def origin(name: str, value: float | str, argument: str, unit: Unit = "rate") -> Origin:
        source = model.source_of(argument)
        return Origin(f"Macro model: {name}", value, source, assumed=model.is_assumed(argument), unit=unit)

    origins = [
        origin("output, inflation and rates", model.window or "no history", "transition"),
        origin("the deficit's response", model.deficit_response, "deficit_response", "number"),
    ]
    if any(not index.foreign for index in scenario.indices):
        origins.append(origin("linkers' prices beyond GDP's", model.index_volatility, "index_volatility"))
    if any(index.foreign for index in scenario.indices):
        origins.append(origin("foreign yields", model.foreign_volatility, "foreign_volatility"))
    return origins


def _calibrated_history(calibration: Calibration) -> list[pd.DataFrame]:
    """The yields and the deficit that were calibrated, over the same years."""
    yields = {
        label(rate.tenor_years): calibration.curves[rate.tenor_years][str(rate.first_year) : str(rate.latest_date)]
        for rate in calibration.rates
        if rate.tenor_years and label(rate.tenor_years) in _MACRO_TENORS
    }
    tables = [read_macro(pd.DataFrame(yields).rename_axis("Date"), rate_unit="fraction")] if yields else []
    if calibration.deficit is not None:
        annual = calibration.deficit.annual
        tables.append(pd.DataFrame({"deficit": annual.to_numpy()}, pd.PeriodIndex(annual.index.astype(str), freq="Y")))
    return tables


def _joined(tables: list[pd.DataFrame]) -> pd.DataFrame:
    """By quarter if all but the deficit are. Where two tables have a series, the first one's counts."""
    tables = [table.dropna(axis=1, how="all") for table in tables]
    series = {name: column for table in reversed(tables) for name, column in table.items()}
    quarterly = {name for name, column in series.items() if column.index.freqstr[0] == "Q"}
    by_quarter = bool(quarterly) and series.keys() - quarterly <= {"deficit"}
    for name, own in series.items():
        if name in quarterly and not by_quarter:
            series[name] = whole_years(own)
        elif name not in quarterly and by_quarter:
            quarters = pd.period_range(own.index[0].start_time, own.index[-1].end_time, freq="Q")
            series[name] = pd.Series(own.reindex(quarters.asfreq("Y")).to_numpy(), quarters)
    return pd.DataFrame(series)


def _doubts_on_age(history: pd.DataFrame, as_of: date, stated: tuple[float, float] | None) -> Iterator[str]:
    last = {str(name): series.dropna().index[-1] for name, series in history.items() if series.count()}
    yield from ages.old_histories({name: period.end_time.date() for name, period in last.items()}, as_of)
    if stated and "gdp" in history:
        gdp, growth = stated
        if (day := ages.date_of_gdp(gdp, history["gdp"], as_of)) and (doubt := ages.gdp_doubt(day, as_of, growth)):
            yield f"The GDP that you gave, {gdp:,.10g}, is what the history has for the year to {day}. {doubt}"


def macro_model(
    sources: tuple[Any, ...],
    options: Mapping[str, Any],
    calibration: Calibration | None,
    as_of: date | None,
    log: Log,
    stated: tuple[float, float] | None = None,
) -> MacroModel:
    """From the macro files and the calibrated histories, with nothing after the portfolio's date unless asked.

    `stated` are the user's GDP and growth, to check against the files.
    """
    reading, tables = dict(options), []
    window = {name: reading.pop(name, None) for name in ("start", "end", "leave_out")}
    window["end"] = window["end"] or as_of
    if sources:
        tables.append(history_table(sources, reading))
        log.warnings += _doubts_on_age(tables[0], as_of, stated) if as_of else ()
    if calibration is not None:
        with suppress(DataError):  # what it has is too little to read as a history of the economy
            tables += _calibrated_history(calibration)
    if not tables:
        return MacroModel()
    joined = _joined(tables)
    joined.attrs = tables[0].attrs if sources else {}
    try:
        return fitted_model(history_table((joined,), {}), log, **window)
    except DataError as error:
        if sources or options:
            raise
        log.notes.append(error.cause)
        return MacroModel()


def _with_real_yields(setting: Setting) -> Outlook:
    """Each linker starts at the yield at which it is expected to cost what a nominal bond of its tenor does."""
    scenario, outlook, premia = setting.scenario, setting.outlook, setting.premia()
    nominal, today = setting.instruments.bullets(), list(outlook.rates_today)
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
        setting = Setting(checked_parts(scenario, start.portfolio, outlook), _FIRST_YEARS)
    except InputError:  # a projection raises it too, and the workbook can then name its cell
        return outlook, []
    if any(rate is not None for rate in outlook.rates_today):
        outlook = _with_real_yields(setting)
        reason = "Assumed: today's nominal yield less expected inflation. Projections start here, not at the mean"
        rows = zip(scenario.labels, scenario.kinds, outlook.rates_today, strict=True)
        sources += [
            assumption(f"Real yield today, {name}", rate, reason, topic="real_yield")
            for name, kind, rate in rows
            if kind == INFLATION and rate is not None
        ]
    for name in sorted(setting.foreign):
        follows = "its mean" if setting.instruments.short_row(name) is None else "the gap between the short rates"
        sources.append(
            assumption(
                f"Depreciation against {name} in the first {_FIRST_YEARS} projected years",
                setting.central.mean_growth(name),
                f"Assumed: it follows any forecast, and then {follows}",
                topic="depreciation",
            )
        )
    return outlook, sources


def _forecasts_yields(outlook: Outlook, scenario: Scenario) -> bool:
    meanings = [] if outlook.forecast is None else [meaning_of(name, scenario) for name in outlook.forecast.columns]
    return any(isinstance(meaning, YieldKey) and meaning.kind == FIXED for meaning in meanings)


def curve_doubts(start: StartingPoint) -> Iterator[str]:
    """Expected yields stay near today's longest, and do not follow growth to its long-run rate."""
    scenario, outlook = start.scenario, start.outlook
    rows = zip(scenario.tenors, start.rates_today, scenario.labels, scenario.kinds, strict=True)
    known = [(tenor, rate, name) for tenor, rate, name, kind in rows if kind == FIXED and rate is not None]
    if outlook and known and not _forecasts_yields(outlook, scenario):
        _, rate, name = max(known)
        if is_far_from_growth(rate, scenario):
            yield (
                f"Today's {name} yield, {rate:.1%}, is far from long-run growth, {scenario.growth:.1%}, and "
                "projections follow today's curve for good. If you expect yields to move with inflation, forecast them."
            )


def with_outlook(
    start: StartingPoint, gdp: float, economy: MacroModel, forecast: Any, term_premium: Any, year_end: Any
) -> StartingPoint:
    """`term_premium` is None where the user states none."""
    year = f", and taken to be that of the year to {start.portfolio.as_of}" if start.portfolio else ""
    scenario, sources = start.scenario, [Origin("GDP", gdp, f"Given{year}", unit="amount", topic="gdp"), *start.sources]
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
            Origin("Term premium at 10 years", outlook.term_premium, source, assumed=assumed, topic="premium")
        )
    if forecast_names:
        source = "Given. In a projection it holds over the long-run figures, which follow it"
        sources.append(Origin("Forecast", ", ".join(forecast_names), source))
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
