"""What a projection assumes about the economy, beyond the scenario's long-run values."""

from __future__ import annotations

import calendar
from collections.abc import Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, field, fields, replace
from typing import TYPE_CHECKING, Any

from xldebt import values
from xldebt.core.drivers import set_validated_fields
from xldebt.core.labels import one_or_labelled
from xldebt.economy.forecast import checked_forecast
from xldebt.economy.given_paths import GivenPaths
from xldebt.economy.macro import MacroModel
from xldebt.economy.size_price import SizePrice
from xldebt.errors import InputError

if TYPE_CHECKING:
    import pandas as pd

_LARGEST_PREMIUM = 0.1
_MONTHS = {name.casefold(): at for names in (calendar.month_name, calendar.month_abbr) for at, name in enumerate(names)}


def share_of_gdp(value: object, name: str, row: int | None = None) -> float:
    """A primary deficit, checked to be a fraction of GDP."""
    result = values.number(value, name, row)
    if abs(result) >= 0.5:
        raise InputError(
            name,
            f"in a projection the deficit is a share of GDP, and {result:g} is {result:.0%}. Type 3% as 0.03",
            row,
        )
    return result


def premium(value: object, name: str, row: int | None = None) -> float:
    """A term or inflation premium, checked to be a fraction a year."""
    result = values.number(value, name, row)
    if abs(result) >= _LARGEST_PREMIUM:
        raise InputError(name, f"{result:g} means {result:.0%}. Type 50 basis points as 0.005, or as 50 bp", row)
    return result


@dataclass(frozen=True, eq=False)
class Outlook:
    """Today's economy, and where it is expected to go.

    Expected yields come from the forecast where it has them, else from today's curve and `term_premium`. With
    neither, each yield reverts from today's level to the scenario's mean.

    Args:
        gdp: nominal GDP over the year to the as-of date, in the portfolio's units.
        rates_today: each row's yield on the as-of date, as a fraction a year, or None where it is at its mean.
        deficit_forecast: primary deficits as fractions of GDP, by consecutive calendar year. A surplus is negative.
        forecast: a DataFrame indexed by dates, in which any cell may be blank. A column named for an instrument
            (`3M`, `10Y inflation`) is its yield on that date. `growth` (nominal), an index's name, `deficit` and
            `revenue` (shares of GDP), `deficit_amount`, `revenue_amount` and `other_financing` (amounts) are
            annual rates over the time since that column's previous entry, or since the as-of date.
        year_end: the month in which the fiscal year ends, as 9 or "September". By default years end on the as-of
            date's anniversary.
        term_premium: what a 10-year bond is expected to cost beyond rolling bills, as a fraction a year. Other
            tenors have it in step with their duration, unless it is a dict by tenor, as {"2Y": 0, "10Y": 0.005}.
        curve_years: read expected short rates from today's curve only out to this tenor, in years. Longer bonds
            then keep the premium that their yields imply. By default the whole curve is read.
        inflation_premium: what nominal bonds pay for inflation risk and linkers do not, as a fraction a year. It
            is used with `term_premium`.
        economy: where the shocks come from: a `MacroModel` or `GivenPaths`. By default, the scenario's drivers.
        rate_floor: the lowest that a nominal yield in the home currency can go, as a fraction a year.
        size_price: a `SizePrice`, by which issuing more than usual raises yields. By default it does not.

    Example:
        >>> import pandas as pd
        >>> forecast = pd.DataFrame({"10Y": [0.04, 0.035], "deficit": [0.03, None]}, index=["2026-12-31", "2028-12-31"])
        >>> xd.Outlook(2_500_000, forecast=forecast, year_end="March").year_end
        3
    """

    gdp: float
    _: KW_ONLY
    rates_today: Sequence[float | None] | Mapping[str, float] = ()
    deficit_forecast: Mapping[int, float] = field(default_factory=dict)
    forecast: pd.DataFrame | None = None
    year_end: int | None = None
    term_premium: float | Mapping[Any, float] | None = None
    curve_years: float | None = None
    inflation_premium: float = 0.0
    economy: MacroModel | GivenPaths | None = None
    rate_floor: float | None = None
    size_price: SizePrice | None = None

    def __post_init__(self) -> None:
        if not (self.economy is None or isinstance(self.economy, MacroModel | GivenPaths)):
            raise InputError("economy", "must be a MacroModel or GivenPaths")
        if not (self.size_price is None or isinstance(self.size_price, SizePrice)):
            raise InputError("size_price", "must be a SizePrice")
        year_end, today = _month(self.year_end), one_or_labelled(self.rates_today, "rates_today", _rate_or_none)
        set_validated_fields(
            self,
            gdp=values.positive(self.gdp, "gdp"),
            rates_today=today if isinstance(today, tuple) else (today,),
            deficit_forecast=_by_calendar_year(self.deficit_forecast),
            forecast=None if self.forecast is None else checked_forecast(self.forecast, year_end),
            year_end=year_end,
            term_premium=_premia(self.term_premium),
            curve_years=None if self.curve_years is None else values.years(self.curve_years, "curve_years"),
            inflation_premium=premium(self.inflation_premium, "inflation_premium"),
            rate_floor=_rate_or_none(self.rate_floor, "rate_floor", None),
        )

    def replace(self, **changes: Any) -> Outlook:
        """A copy with some fields changed, checked like any other."""
        return replace(self, **changes)

    def __eq__(self, other: object) -> bool:
        def same(ours: Any, theirs: Any) -> bool:
            if hasattr(ours, "equals"):  # a DataFrame, for which == gives another table
                return ours.equals(theirs)
            return not hasattr(theirs, "equals") and ours == theirs

        return isinstance(other, Outlook) and all(
            same(getattr(self, argument.name), getattr(other, argument.name)) for argument in fields(self)
        )


def premium_by_tenor(outlook: Outlook) -> dict[float, float] | None:
    """The term premia that an outlook states, by tenor in years. A single figure is the 10-year's."""
    stated = outlook.term_premium
    if isinstance(stated, Mapping):
        return dict(stated)
    return None if stated is None else {10.0: stated}


def _rate_or_none(value: object, name: str, row: int | None) -> float | None:
    return None if values.is_blank(value) else values.rate_among_others(value, name, row)


def _month(given: object) -> int | None:
    if values.is_blank(given):
        return None
    return _MONTHS.get(str(given).strip().casefold()) or values.whole(given, "year_end", 1, 12)


def _premia(given: object) -> float | dict[float, float] | None:
    if not hasattr(given, "items"):
        return None if values.is_blank(given) else premium(given, "term_premium")
    result = {values.years(tenor, "term_premium"): premium(figure, "term_premium") for tenor, figure in given.items()}
    if not result or min(result) <= 0.25:
        raise InputError("term_premium", "give it for tenors above 3 months: that is the short rate, which has none")
    return result


def _by_calendar_year(given: object) -> dict[int, float]:
    if not hasattr(given, "items"):
        raise InputError("deficit_forecast", "must be a dict from each calendar year to its deficit")
    result: dict[int, float] = {}
    for row, (typed, deficit) in enumerate(given.items()):
        year = values.whole(typed, "forecast_years", 1900, 2500, row)
        if result and year != max(result) + 1:
            raise InputError("forecast_years", f"{year} does not follow {max(result)}", row)
        result[year] = share_of_gdp(deficit, "forecast_deficits", row)
    return result
