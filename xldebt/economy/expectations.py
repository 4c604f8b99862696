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
from xldebt.economy.fiscal import FiscalForecast
from xldebt.economy.forecast import GROWTH, YieldKey
from xldebt.economy.instruments import DURATION_YIELD, Instruments
from xldebt.economy.outlook import Outlook, premium_by_tenor
from xldebt.economy.path import CentralPath
from xldebt.economy.timeline import Timeline, calendar_time
from xldebt.errors import InputError
from xldebt.notes import Note, note
from xldebt.types import Floats

_ROUNDING = 1e-9
_MOST_LOG_GROWTH = 300
_CURRENCY_HALF_LIFE = 0.25  # years: a forecast depreciation is an event, not a trend that goes on


def rows_on_curve(outlook: Outlook, instruments: Instruments) -> list[int]:
    """The bonds whose expected yields follow from today's curve and the term premium, and not from their means."""
    if outlook.term_premium is None:
        return []
    return np.flatnonzero(~(instruments.foreign | instruments.floating | instruments.loans)).tolist()


def at_parity(scenario: Scenario, outlook: Outlook, instruments: Instruments) -> list[str]:
    """The currencies that drift by the gap between short rates, and not by their mean growth."""
    if outlook.term_premium is None:
        return []
    return [index.name for index in scenario.indices if index.foreign and instruments.short_row(index.name) is not None]


class Expectations:
    """An outlook worked out for each step of a projection.

    `path` is the central path. `other_financing` is an amount in each step, and `revenue` a share of GDP, or None if it
    is not forecast. `settled_rates` and `settled_growth` are the yields, and each index's yearly growth, at which the
    path comes to rest.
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
        self.settled_rates = list(scenario.rates)
        self.settled_growth = {index.name: index.growth for index in scenario.indices}
        growth = self._log_growth(GROWTH, np.full(len(self._times), np.log1p(scenario.growth)))
        foreign = {index.name for index in scenario.indices if index.foreign}
        for name in self._index_growth.keys() - foreign:
            self._index_growth[name] = self._log_growth(name, self._index_growth[name])
        if (stated := premium_by_tenor(outlook)) is not None:
            self._follow_curves(rates, stated)
        for name in foreign:
            self._index_growth[name] = self._log_growth(name, self._index_growth[name], _CURRENCY_HALF_LIFE)
        self._rates = forecast.with_yields(rates, self._middles, scenario, self._series)

        log_gdp, kept = (growth * timeline.spans(self._extra_steps)).cumsum(), timeline.steps + 1
        if abs(log_gdp[kept - 1]) > _MOST_LOG_GROWTH:
            raise InputError("years", "GDP changes too much to compute over so many years. Shorten the horizon")
        indices = {name: by_step[:kept] for name, by_step in self._index_growth.items()}
        path = CentralPath(timeline, self._rates[:kept], deficit[:kept], growth[:kept], indices)
        self._fiscal = FiscalForecast(self._series, outlook, path, log_gdp, scenario.growth)
        self.path = path._replace(deficit=self._fiscal.deficit(path.deficit))
        self.other_financing, self.revenue = self._fiscal.other_financing(), self._fiscal.revenue()

    def _return_to_means(self) -> tuple[Floats, Floats, dict[str, Floats]]:
        """Yields, the deficit and index growth as the scenario's drivers return from today's curve to their means."""
        scenario, drivers, per_year = self._scenario, process(self._scenario), self._scenario.periods_per_year
        order, given = drivers.order, self._outlook.rates_today or [None] * len(scenario.tenors)
        known = in_row_order(given, scenario.labels, "rates_today", None)
        today = order.join(np.array(known, dtype=float) / per_year, np.nan, np.nan)
        period = np.ceil(self._middles * per_year).astype(int)
        levels = drivers.mean + drivers.fade(today - drivers.mean, period[-1])
        rates = [
            np.interp(self._middles * per_year, np.arange(len(levels)), yields) for yields in levels.T[order.rates]
        ]
        indices = {name: per_year * np.log1p(levels[period, at]) for name, at in order.indices.items()}
        deficit = self._with_deficit_forecast(per_year * levels[period, order.deficit])
        return per_year * np.array(rates).T, deficit, indices

    def _with_deficit_forecast(self, deficit: Floats) -> Floats:
        """With `deficit_forecast` in its years, after which the deficit reverts as the scenario's drivers say."""
        scenario, timeline, now = self._scenario, self._timeline, calendar_time(self._timeline.as_of)
        ahead = {
            year - now: share for year, share in self._outlook.deficit_forecast.items() if year + 1 > now + _ROUNDING
        }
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

    def growth_over(self, index: str, years: float, path: CentralPath) -> float:
        """An index's mean yearly growth from today: on `path` up to the horizon, and as expected after it."""
        return float(np.expm1(np.interp(years, self._times, self._log_levels_along(index, path)) / years))

    def _log_levels_along(self, index: str, path: CentralPath) -> Floats:
        growth = np.concatenate([path.index_growth[index], self._index_growth[index][self._timeline.steps + 1 :]])
        return (growth * self._timeline.spans(self._extra_steps)).cumsum()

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
            at_rest = curve.ShortRates.level(home.last - np.log1p(self.settled_growth.get(index, 0.0)))
            for row in (row for row in rows_on_curve(self._outlook, instruments) if instruments.indices[row] == index):
                fair = curve.fair_yields(instruments, row, short, timeline)
                premium = nominal_premia[row] - self._outlook.inflation_premium if is_real else today[row] - fair[0]
                fading_gap = (today[row] - fair[0] - premium) * forecast.part_left(self._middles[:kept])
                rates[:kept, row] = fair + premium + fading_gap
                rates[kept:, row] = rates[kept - 1, row]
                self.settled_rates[row] = float(curve.fair_yields(instruments, row, at_rest, timeline)[0] + premium)

        bonds = instruments.bullets()
        shortest, *others = curve.telling_rows(instruments, today)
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
                at_rest = curve.from_rolling(instruments, row, np.zeros(1), self.settled_rates[row] - stated[[row]])
                self.settled_growth[index.name] = float(np.expm1(home.last - at_rest.last))

    def premia(self, path: CentralPath) -> Floats | None:
        """Steps × rows: what each instrument is expected to cost a year beyond rolling the shortest home bond.

        A floater's is its spread. There are none if the scenario has no fixed-rate bond in the home currency.
        """
        instruments, timeline = self._instruments, self._timeline
        if not instruments.bullets():
            return None
        short, premia = self._short_rates_along(path), path.rates.copy()
        for row in np.flatnonzero(~instruments.floating).tolist():
            index, discounting = instruments.indices[row], short
            if index != FIXED:
                discounting = short.with_index(self._times, self._log_levels_along(index, path))
            premia[:, row] -= curve.fair_yields(instruments, row, discounting, timeline)
        return premia

    def _short_rates_along(self, path: CentralPath) -> curve.ShortRates:
        """The short rates that go with a path's yields: those of the curve, or else of rolling the shortest bond."""
        shortest, kept = self._instruments.bullets()[0], self._timeline.steps + 1
        if path is not self.path:  # a given path, whose last yield is held past the horizon
            rolling = np.pad(path.rates[:, shortest], (0, self._extra_steps), mode="edge")
        elif self._short_rates is None:
            rolling = self._rates[:, shortest]
        elif self._forecasts_yields():  # past the horizon, the forecast fades to the curve's own short rates
            forecast_yields = self._rates[:kept, shortest]
            ahead = -np.diff(self._short_rates.at(self._times[kept - 1 :])) * self._timeline.per_year
            gap = (forecast_yields[-1] - ahead[0]) * forecast.part_left(self._times[kept:] - self._times[kept])
            rolling = np.concatenate([forecast_yields, ahead + gap])
        else:
            return self._short_rates
        return curve.from_rolling(self._instruments, shortest, self._middles, rolling)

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
        yield from self._fiscal.notes()
