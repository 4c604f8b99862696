"""A forecast's levels of GDP, prices and exchange rates, as the yearly growth that an outlook takes."""

from __future__ import annotations

import math
import re
from collections.abc import Mapping
from datetime import date
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from xldebt.economy.timeline import calendar_time
from xldebt.errors import DataError
from xldebt.portfolio.portfolio import Portfolio
from xldebt.readers import flows, options
from xldebt.readers.history import Series
from xldebt.readers.observed import Sources
from xldebt.readers.vocabulary import says
from xldebt.tabular import dates, figures, words
from xldebt.tabular.words import any_of, plain

_RISE = any_of(r"depreciat\w+|appreciat\w+|devalu\w+|rise|increase|fractions?|y ?o ?y")
_INDEX_LEVEL = re.compile(r"\blevels?\b|= ?100\b|[(;] ?index( points| number)? ?([),;]|$)")
_CHAINED = re.compile(r"(previous|preceding|prior|last) \w+ ?= ?100\b")
_PRICE = any_of(r"exchange rates?|fx|spot|price|wechselkurs\w*|taux de change|tipo de cambio|taxa de cambio")
_PER = any_of(r"(?:per|por|par|pro|je)(?! (?:cent|c[ie]+nto|year|annum|an|ano|jahr|quarter|month)\b)")
_AVERAGE = any_of(r"average|avg|mean")

# How far the first period's growth may lie from the next one's, as a logarithm a year, beyond the size of the next.
_GDP_SWING, _CURRENCY_SWING = 0.3, 1.5
_FAR_FROM_PAR = 0.5  # the logarithm of an exchange rate that cannot be taken for its inverse
_LEAST_INDEX = 80  # smaller figures under "Inflation (2015=100)" are more likely its rates
_LIKE_SPOT = (0.9, 2.0)  # times today's exchange rate


class Today(NamedTuple):
    """What is known of the day from which a forecast runs. `gdp` is in the `unit`, such as "millions"."""

    day: date | None = None
    gdp: float | None = None
    unit: str = ""
    currency: str | None = None
    exchange_rates: Mapping[str, float] = {}


def today_of(portfolio: Portfolio | None, gdp: float | None, portfolio_options: Mapping[str, Any]) -> Today:
    """An exchange rate of 1 says only that the portfolio's amounts were converted already."""
    if portfolio is None:
        return Today()
    given = options.checked({name: portfolio_options.get(name) for name in ("currency", "exchange_rates")})
    rates = {code: rate for code, rate in given.exchange_rates.items() if rate != 1}
    return Today(portfolio.as_of, gdp, words.unit_in(plain(portfolio.unit or "")), given.currency, rates)


def _is_priced(name: str) -> bool:
    return name in words.CURRENCIES | words.PRICE_UNITS


def _says_rise(series: Series) -> bool:
    said = f"{series.wording} {series.group}"
    marked = any(str(cell).strip().endswith("%") for cell in series.column.cells)
    return marked or says(said, "percent growth basis_points") or bool(_RISE.search(plain(said)))


def is_level(files: Sources, name: str, series: Series) -> bool:
    """Whether the header of the series for an index or for growth says that it holds levels."""
    if _CHAINED.search(series.wording.casefold()):
        raise DataError(f"{series.shown} is neither a level nor a rise. Give the rise in per cent: 4 for 104.")
    if not _is_priced(name):
        beside_name = series.wording.casefold().removeprefix(name.casefold())
        if not _INDEX_LEVEL.search(beside_name) or says(beside_name, "percent growth"):
            return False
        if figures.raw_rates(series.column).largest_bare >= _LEAST_INDEX:
            return True
        files.log.warn(
            "rise_could_be_level",
            f"{series.shown} is headed as a level, but its figures are small, so it is read as a yearly rise.",
            'Add "(%)" to its header if it is one. If not, give an index that starts near 100.',
        )
        return False
    if _says_rise(series):
        return False
    said = plain(f"{series.wording} {series.group}")
    priced = _PER.search(said) or _PRICE.search(said) or words.currencies_in(said) - {name} or says(said, "home")
    in_title = _PER.search(title := plain(series.titles)) and _PRICE.search(title) and not says(title, "percent growth")
    return bool(priced or in_title or _INDEX_LEVEL.search(series.wording.casefold()))


def check_rises(files: Sources, name: str, series: Series, rates: pd.Series, today: Today) -> None:
    """Warn of a currency's figures that have no unit, and start near today's exchange rate."""
    spot = today.exchange_rates.get(name)
    if not spot or rates.empty or _says_rise(series) or says(series.titles, "percent"):
        return
    if _LIKE_SPOT[0] <= 100 * rates.iloc[0] / spot <= _LIKE_SPOT[1]:
        files.log.warn(
            "rise_could_be_level",
            f"{series.shown} is read as a rise of {rates.iloc[0]:.1%} a year, but is near today's rate of {spot:g}.",
            f'Head it "{name} (%)" if it is a rise, or "{name} ({today.currency or "LCU"} per {name})" if a level.',
        )


def _in_home_currency(files: Sources, name: str, series: Series, levels: pd.Series, today: Today) -> pd.Series:
    """The price of one unit of a currency, whichever way round the file quotes it."""
    said, home = plain(f"{series.wording} {series.group}"), today.currency or "LCU"
    if today.currency and name != home and (others := words.currencies_in(said) - {name, home}):
        raise DataError(
            f"{series.shown} is a rate against {min(others)}, not {home}. Give {home} per {name}, or its yearly rise."
        )
    quoted_per = [words.currencies_in(part) for part in _PER.split(said)[1:]]
    if quoted_per and quoted_per[-1]:
        return levels if name in quoted_per[-1] else 1 / levels
    if quoted_per and says(_PER.split(said)[-1], "home"):
        return 1 / levels
    spot = today.exchange_rates.get(name, 1.0)
    is_telling = abs(math.log(spot)) > _FAR_FROM_PAR
    for turned in (levels, 1 / levels) if is_telling else ():
        if _LIKE_SPOT[0] <= turned.iloc[0] / spot <= _LIKE_SPOT[1]:
            return turned
    if name in words.CURRENCIES:
        files.log.warn(
            "exchange_rate_direction",
            f"{series.shown} is read as the price of one {name} in the home currency.",
            f'To settle it, head it "{name} ({home} per {name})", "{name} ({name} per {home})" or "{name} (%)".',
        )
    return levels


def _growth(levels: pd.Series) -> pd.Series:
    """The yearly rate over the time since the entry before."""
    years = np.round(12 * np.diff(levels.index.to_numpy()) / dates.DAY / dates.YEAR) / 12
    return (levels / levels.shift())[1:] ** (1 / np.maximum(years, 1 / 12)) - 1


def _level_today(files: Sources, name: str, series: Series, levels: pd.Series, today: Today) -> float | None:
    """In the unit of the series. Today's GDP is a year's, so it is no base for a quarter's."""
    if files.roles[series] != "gdp":
        return today.exchange_rates.get(name)
    if today.gdp is None or flows.lengths_of(series, levels.index)[0] < 1:
        return None
    ours, theirs = words.SCALE.get(today.unit), words.SCALE.get(words.unit_in(plain(series.wording)))
    return today.gdp * ours / theirs if ours and theirs else today.gdp


def _with_first_period(files: Sources, name: str, series: Series, levels: pd.Series, today: Today) -> pd.Series:
    """The growth of levels. If they start after today, it starts from today's level, or else there is a warning."""
    growth = _growth(levels)
    if today.day is None or levels.empty or (first := levels.index[0].date()) <= today.day:
        return growth
    cause = f"{series.shown} has no level before that of {first}"
    if base := _level_today(files, name, series, levels, today):
        years, ratio = calendar_time(first) - calendar_time(today.day), levels.iloc[0] / base
        after = math.log1p(growth.iloc[0]) if len(growth) and growth.iloc[0] > -1 else 0.0
        swing = _GDP_SWING if files.roles[series] == "gdp" else _CURRENCY_SWING
        allowed = swing + abs(after) if len(growth) else _CURRENCY_SWING
        if ratio > 0 and abs(math.log(ratio) / years - after) <= allowed:
            files.log.note("growth_from_today", f"{series.shown} starts from today's level, {base:,.10g}.")
            return pd.concat([pd.Series(ratio ** (1 / years) - 1, levels.index[:1]), growth])
        cause = f"{series.shown} starts at {levels.iloc[0]:,.10g}, too far from today's {base:,.10g} to follow it"
    result = f"the time up to {first} has the next period's growth" if len(growth) else "it is not used"
    files.log.warn(
        "first_level_not_met",
        f"{cause}, so {result}.",
        f"Add a row with its level for {today.day}, or give its growth.",
    )
    return growth


def growth_of(files: Sources, name: str, series: Series, today: Today) -> pd.Series:
    """The column `name`, from a series of levels."""
    levels = files.levels(series)
    if files.roles[series] not in ("gdp", "prices") and not (levels > 0).all():
        raise DataError(f'{series.shown} is headed as a level, but is not above zero. If it is a rise, add "(%)".')
    if _is_priced(name) and len(levels):
        levels = _in_home_currency(files, name, series, levels, today)
        if _AVERAGE.search(plain(series.wording)) and (flows.months_in(series) == 12).all():
            levels = levels.shift(-6, freq="ME")
    files.log.note("growth_from_levels", f"The column {name} is the growth of {series.shown} since the entry before.")
    if len(set(flows.months_in(series)[series.column.cells != ""])) > 1:
        files.log.warn(
            "periods_of_several_lengths", f"{series.shown} mixes periods of several lengths, so check its growth."
        )
    if today.day is None and len(levels):
        files.first_levels[name] = f"{levels.index[0]:%Y-%m-%d}"
    return _with_first_period(files, name, series, levels, today)
