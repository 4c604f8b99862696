"""The central path that an outlook expects, and the term premia that it implies.

It is built in layers: the drivers' return to their means, then today's curve with a term premium, then the
forecast. Paths run past the horizon by the longest tenor, since a yield depends on all of a bond's life.
"""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from xldebt.core.labels import FIXED, in_row_order
from xldebt.core.scenario import Scenario, process
from xldebt.economy import curve, forecast
from xldebt.economy.forecast import (
    DEFICIT,
    DEFICIT_AMOUNT,
    GROWTH,
    OTHER,
    REVENUE,
    REVENUE_AMOUNT,
    ForecastSeries,
    YieldKey,
)
from xldebt.economy.instruments import DURATION_YIELD, Instruments
from xldebt.economy.outlook import Outlook, premium_by_tenor, share_of_gdp
from xldebt.economy.path import CentralPath, gdp_in_steps
from xldebt.economy.timeline import Timeline, calendar_time
from xldebt.errors import InputError
from xldebt.notes import Note, note
from xldebt.types import Floats

_ROUNDING = 1e-9
_MOST_LOG_GROWTH = 300
_CURRENCY_HALF_LIFE = 0.25  # years: a forecast depreciation is an event, not a trend that goes on
_SMALLEST_DEFICIT, _SMALLEST_OTHER = 2e-4, 1e-4  # of GDP: a column that never reaches this is likely in thousands
_PLAUSIBLE_REVENUE = (0.02, 0.9)  # of GDP


class Expectations:
    """An outlook worked out for each step of a projection.

    `path` is the central path. `other_financing` is an amount in each step, and `revenue` a share of GDP, or None if it
    is not forecast.
    """

    def __init__(self, scenario: Scenario, outlook: Outlook, timeline: Timeline, instruments: Instruments) -> None:
        self._scenario, self._outlook, self._timeline, self._instruments = scenario, outlook, timeline, instruments
        self._extra_steps = instruments.principal.shape[1]  # past the horizon, for the life of the longest bond
        self._middles, self._times = timeline.middles(self._extra_steps), timeline.times(self._extra_steps)
        self._series = forecast.series_of(outlook.forecast, scenario, timeline)
        self._short_rates: curve.ShortRates | None = None  # known exactly only where yields follow from the premium
        rates, deficit, self._index_growth = self._return_to_means()
        bonds = instruments.bullets()
        ten_year_yield = np.interp(10, instruments.lives[bonds], rates[0, bonds]) if bonds else 0.0
        self._duration_yield = max(DURATION_YIELD, float(np.log1p(ten_year_yield)))
        self._unread: list[int] = []  # rows of the home curve from which no short rates are read
        growth = self._log_growth(GROWTH, np.full(len(self._times), np.log1p(scenario.growth)))
        foreign = {index.name for index in scenario.indices if index.foreign}
        for name in self._index_growth.keys() - foreign:
            self._index_growth[name] = self._log_growth(name, self._index_growth[name])
        if (stated := premium_by_tenor(outlook)) is not None:
            self._follow_curves(rates, stated)
        for name in foreign:
            self._index_growth[name] = self._log_growth(name, self._index_growth[name], _CURRENCY_HALF_LIFE)
        self._rates = forecast.with_yields(rates, self._middles, scenario, self._series)
        self._log_gdp, kept = (growth * timeline.spans(self._extra_steps)).cumsum(), timeline.steps + 1
        if abs(self._log_gdp[kept - 1]) > _MOST_LOG_GROWTH:
            raise InputError("years", "GDP changes too much to compute over so many years. Shorten the horizon")
        indices = {name: growth[:kept] for name, growth in self._index_growth.items()}
        self.path = CentralPath(timeline, self._rates[:kept], deficit[:kept], growth[:kept], indices)
        self._gdp = gdp_in_steps(timeline, self.path.gdp(outlook.gdp)[:, None])[:, 0]
        self.path = self.path._replace(deficit=self._deficit(deficit[:kept]))
        self.other_financing, self.revenue = self._other_financing(), self._revenue()

    def _return_to_means(self) -> tuple[Floats, Floats, dict[str, Floats]]:
        """Yields, the deficit and index growth as the scenario's drivers return from today's curve to their means."""
        scenario, drivers, per_year = self._scenario, process(self._scenario), self._scenario.periods_per_year
        order, given = drivers.order, self._outlook.rates_today or [None] * len(scenario.tenors)
        known = in_row_order(given, scenario.labels, "rates_today", None)
        today = order.join(np.array(known, dtype=float) / per_year, np.nan, np.nan)
        period = np.ceil(self._middles * per_year).astype(int)
        levels = drivers.mean + drivers.fade(today - drivers.mean, period[-1])
        rates = [np.interp(self._middles * per_year, np.arange(len(levels)), yields) for yields in levels.T[order.rates]]
        indices = {name: per_year * np.log1p(levels[period, at]) for name, at in order.indices.items()}
        return (
            per_year * np.array(rates).T,
            self._with_deficit_forecast(per_year * levels[period, order.deficit]),
            indices,
        )

    def _with_deficit_forecast(self, deficit: Floats) -> Floats:
        """With `deficit_forecast` in its years, after which the deficit reverts as the scenario's drivers say."""
        scenario, timeline, now = self._scenario, self._timeline, calendar_time(self._timeline.as_of)
        ahead = {year - now: share for year, share in self._outlook.deficit_forecast.items() if year + 1 > now + _ROUNDING}
        if not ahead:
            return deficit
        drivers, end = process(scenario), max(ahead) + 1
        gap = drivers.order.join(np.nan, ahead[max(ahead)] - scenario.deficit, np.nan)
        since = np.ceil((self._times - end) * scenario.periods_per_year - _ROUNDING).clip(0).astype(int)
        after = scenario.deficit + drivers.fade(gap, since[-1])[since, drivers.order.deficit]
        spans: list[tuple[float, float, Floats | float]] = [
            (0, max(min(ahead), 0), deficit),
            *((t, t + 1, share) for t, share in ahead.items()),
            (end, np.inf, after),
        ]
        return np.sum(
            [timeline.part_within(start, stop, self._extra_steps) * share for start, stop, share in spans], axis=0
        )

    def _log_growth(self, name: str, otherwise: Floats, half_life: float = forecast.HALF_LIFE) -> Floats:
        """The continuously compounded growth of GDP or an index: as forecast, and elsewhere `otherwise`."""
        if name not in self._series:
            return otherwise
        column = self._series[name]
        return column._replace(figures=np.log1p(column.figures)).over_steps(self._timeline, otherwise, half_life)

    def _log_levels(self, index: str) -> Floats:
        """The logarithm of an index over today's, at the end of each step."""
        return (self._index_growth[index] * self._timeline.spans(self._extra_steps)).cumsum()

    def stated_premia(self, lives: Floats, by_tenor: dict[float, float]) -> Floats:
        """The premia for these lives in years, given those of some tenors. High yields shorten every duration."""
        return curve.stated_premia(lives, by_tenor, self._duration_yield)

    def _follow_curves(self, rates: Floats, by_tenor: dict[float, float]) -> None:
        """Puts the yields that today's home curve implies into `rates`, and lets exchange rates drift at parity.

        Loans, floaters' spreads and foreign yields are not priced off a curve, so they keep to their own means.
        """
        instruments, timeline, today = self._instruments, self._timeline, rates[0].copy()
        stated, kept = self.stated_premia(instruments.lives, by_tenor), timeline.steps + 1
        if not instruments.bullets():
            raise InputError("term_premium", "it needs a yield curve: add a fixed-rate bond in the home currency")

        def set_yields(index: str, short: curve.ShortRates, is_real: bool = False) -> None:
            """Each bond's yield is its fair one plus its premium. What today's yield has beyond that fades."""
            for row in np.flatnonzero(
                (np.array(instruments.indices) == index) & ~instruments.floating & ~instruments.loans
            ).tolist():
                fair = curve.fair_yields(instruments, row, short, timeline)
                premium = nominal_premia[row] - self._outlook.inflation_premium if is_real else today[row] - fair[0]
                fading_gap = (today[row] - fair[0] - premium) * forecast.part_left(self._middles[:kept])
                rates[:kept, row] = fair + premium + fading_gap
                rates[kept:, row] = rates[kept - 1, row]

        bonds, (shortest, *others) = instruments.bullets(), curve.telling_rows(instruments, today)
        read = [shortest, *(row for row in others if instruments.lives[row] <= (self._outlook.curve_years or np.inf))]
        self._short_rates = home = curve.from_todays_yields(instruments, read, (today - stated)[read])
        self._unread = bonds[len(read) :]
        set_yields(FIXED, home)
        # Beyond the part of the curve that is read, a linker shares the premium that nominal yields imply.
        beyond = [today[row] - curve.fair_yields(instruments, row, home, timeline)[0] - stated[row] for row in bonds]
        nominal_premia = stated + np.interp(instruments.lives, instruments.lives[bonds], beyond)
        for index in self._scenario.indices:
            if not index.foreign:
                set_yields(index.name, home.with_index(self._times, self._log_levels(index.name)), is_real=True)
            elif (row := instruments.short_row(index.name)) is not None:
                abroad = curve.from_rolling(instruments, row, self._middles, rates[:, row] - stated[row])
                drift = np.diff(abroad.at(self._times) - home.at(self._times)) / np.diff(self._times)
                self._index_growth[index.name] = np.concatenate([drift[:1], drift])

    def _shares_of_gdp(self, column: ForecastSeries) -> Floats:
        """Amounts over the GDP of their dates. Past the path that is worked out, GDP grows at its long-run rate."""
        beyond = (column.times - self._times[-1]).clip(0) * np.log1p(self._scenario.growth)
        return column.figures / self._outlook.gdp / np.exp(np.interp(column.times, self._times, self._log_gdp) + beyond)

    def _plausible_amounts(self, name: str, largest: float = 0.5) -> ForecastSeries:
        """A column of amounts, refused if one is so large a share of GDP that its unit must be wrong."""
        column = self._series[name]
        if (too_large := np.abs(shares := self._shares_of_gdp(column)) >= largest).any():
            at = int(too_large.argmax())
            raise column.error(at, f"this is {shares[at]:.0%} of GDP. Give amounts in the unit of GDP and the debt")
        return column

    def _amounts_as_shares(self, column: ForecastSeries, otherwise: Floats) -> Floats:
        """A column of amounts as each step's share of GDP. After the last, that share fades to `otherwise`."""
        timeline, within = self._timeline, self._timeline.part_within(0, column.times[-1])
        shares = column.over_steps(timeline, 0 * otherwise, _ROUNDING) / self._gdp
        last_year = timeline.part_within(column.times[-1] - 1, column.times[-1]) * timeline.spans()
        last = column.figures[-1] / np.average(self._gdp, weights=last_year) if last_year.any() else 0.0
        tail = column._replace(times=column.times[-1:], figures=np.array([last]))
        return shares + tail.over_steps(timeline, otherwise) - within * last

    def _deficit(self, otherwise: Floats) -> Floats:
        """The primary deficit over GDP in each step: as forecast, and elsewhere `otherwise`.

        Amounts and shares of GDP may both be given. The column that ends first then holds until its end.
        """
        given = {name: self._series[name] for name in (DEFICIT, DEFICIT_AMOUNT) if name in self._series}
        if given and self._outlook.deficit_forecast:
            cause = "the deficit is also forecast by calendar year. Keep one of the two forecasts"
            raise InputError("forecast_columns", cause, next(iter(given.values())).position)
        paths = []
        for name, column in sorted(given.items(), key=lambda item: item[1].times[-1]):
            if name == DEFICIT:
                path = column.require(share_of_gdp).over_steps(self._timeline, otherwise)
            elif 0 < (largest := np.abs(self._shares_of_gdp(column)).max()) < _SMALLEST_DEFICIT:
                cause = f"the deficit is never above {largest:.4%} of GDP. Give amounts in the unit of GDP and the debt"
                raise column.error(0, cause)
            else:
                path = self._amounts_as_shares(self._plausible_amounts(name), otherwise)
            paths.append((column, path))
        if len(paths) < 2:
            return paths[0][1] if paths else otherwise
        (first, early), (second, late) = paths
        if second.times[0] <= first.times[-1]:
            raise second.error(0, "the deficit up to this date is given both as an amount and as a share of GDP")
        within = self._timeline.part_within(0, first.times[-1])
        return np.where(within > 0.5, early, late)

    def _other_financing(self) -> Floats:
        """The amount in each step. It is zero after its forecast ends."""
        nothing = np.zeros(self._timeline.steps + 1)
        if OTHER not in self._series:
            return nothing
        return (
            self._plausible_amounts(OTHER, largest=1).over_steps(self._timeline, nothing, _ROUNDING)
            * self._timeline.spans()
        )

    def _revenue(self) -> Floats | None:
        """Revenue over GDP in each step, which stays at its last share after the forecast ends.

        A `revenue` column whose figures are too large to be shares is read as amounts.
        """
        given = [self._series[name] for name in (REVENUE, REVENUE_AMOUNT) if name in self._series]
        if len(given) != 1:
            if given:
                raise InputError("forecast_columns", "give revenue as shares of GDP or as amounts", given[1].position)
            return None
        (column,), (low, high) = given, _PLAUSIBLE_REVENUE
        is_share = REVENUE in self._series and column.figures[0] < 1
        shares = column.figures if is_share else self._shares_of_gdp(column)
        if (odd := (shares < low) | (shares > high)).any():
            at = int(odd.argmax())
            cause = f"revenue would be {shares[at]:.3%} of GDP. Type 18% as 0.18, or give amounts in the unit of GDP"
            raise column.error(at, cause)
        last_share = np.full(len(self._gdp), shares[-1])
        return (
            column.over_steps(self._timeline, last_share) if is_share else self._amounts_as_shares(column, last_share)
        )

    def premia(self, path: CentralPath) -> Floats | None:
        """Steps × rows: what each instrument is expected to cost a year beyond rolling the shortest home bond.

        A floater's is its spread. There are none if the scenario has no fixed-rate bond in the home currency.
        """
        instruments, timeline, short, kept = (
            self._instruments,
            self._timeline,
            self._short_rates,
            self._timeline.steps + 1,
        )
        if not instruments.bullets():
            return None
        shortest = instruments.bullets()[0]
        rolling = (
            self._rates[:, shortest] if path is self.path else _extended(path.rates[:, shortest], self._extra_steps)
        )
        if short is None or path is not self.path or self._forecasts_yields():
            if short is not None and path is self.path:  # past the horizon, follow the curve's own short rates
                ahead = -np.diff(short.at(self._times[kept - 1 :])) * timeline.per_year
                gap = (rolling[kept - 1] - ahead[0]) * forecast.part_left(self._times[kept:] - self._times[kept])
                rolling = np.concatenate([rolling[:kept], ahead + gap])
            short = curve.from_rolling(instruments, shortest, self._middles, rolling)
        result = path.rates.copy()
        for row in np.flatnonzero(~instruments.floating).tolist():
            index, discounting = instruments.indices[row], short
            if index != FIXED:
                growth = np.concatenate([path.index_growth[index], self._index_growth[index][kept:]])
                discounting = short.with_index(self._times, (growth * timeline.spans(self._extra_steps)).cumsum())
            result[:, row] -= curve.fair_yields(instruments, row, discounting, timeline)
        return result

    def _forecasts_yields(self) -> bool:
        return any(isinstance(key, YieldKey) and key.kind == FIXED for key in self._series)

    @property
    def follows_premium(self) -> bool:
        """Whether home yields come from today's curve and the stated premium alone."""
        return self._short_rates is not None and not self._forecasts_yields()

    @property
    def ten_years_follow_premium(self) -> bool:
        """Whether a 10-year bond has the stated premium. It keeps its own if the curve is not read so far."""
        return self.follows_premium and all(self._instruments.lives[row] > 10 for row in self._unread)

    @property
    def basis(self) -> str:
        """Where expected yields come from, in words."""
        if self._forecasts_yields():
            return "the forecast"
        return "their return to the mean rates" if self._short_rates is None else "today's curve and the term premium"

    def notes(self) -> Iterator[Note]:
        """What was given but not used, or looks to be in the wrong unit."""
        timeline, outlook = self._timeline, self._outlook
        start, span = calendar_time(timeline.as_of), timeline.times()[-1]
        if unused := [str(year) for year in outlook.deficit_forecast if not start - 1 < year < start + span]:
            said = f"The deficit forecast for {', '.join(unused)} is outside the projection, and was not used."
            yield note("forecast_outside_horizon", said)
        if self._forecasts_yields() and outlook.term_premium is not None:
            said = "The forecast of yields holds over the stated term premium. The premia shown are what it implies."
            yield note("forecast_overrides_premium", said)
        lives = self._instruments.lives
        if too_long := [row for row in self._unread if lives[row] <= (outlook.curve_years or np.inf)]:
            yield note(
                "long_yields_not_read",
                f"Yields are so high that those of {self._scenario.labels[too_long[0]]} and longer say little about "
                "short rates ahead. They are not read for that, and keep the premium that they imply.",
            )
        most = np.abs(self._shares_of_gdp(self._series[OTHER])).max() if OTHER in self._series else 0
        if 0 < most < _SMALLEST_OTHER:
            said = f"Other financing is never above {most:.4%} of GDP."
            yield note("small_other_financing", said, "Check that it is in the unit of GDP and the debt.")


def _extended(path: Floats, more: int) -> Floats:
    """The path, with its last figure held for `more` steps."""
    return np.concatenate([path, np.full(more, path[-1])])
