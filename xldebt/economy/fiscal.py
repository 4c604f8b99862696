"""The forecast's deficit, other financing and revenue in each step, whether they are given as amounts or as shares."""

from __future__ import annotations

from collections.abc import Iterator, Mapping

import numpy as np

from xldebt.economy.forecast import DEFICIT, DEFICIT_AMOUNT, OTHER, REVENUE, REVENUE_AMOUNT, ForecastSeries, YieldKey
from xldebt.economy.outlook import Outlook, share_of_gdp
from xldebt.economy.path import CentralPath, gdp_in_steps
from xldebt.errors import InputError
from xldebt.notes import Note, note
from xldebt.types import Floats

_AT_ONCE = 1e-9  # years: the half-life of a series that stops where its forecast ends
_SMALLEST_DEFICIT, _SMALLEST_OTHER = 2e-4, 1e-4  # of GDP: a column that never reaches this is likely in thousands
_PLAUSIBLE_REVENUE = (0.02, 0.9)  # of GDP


class FiscalForecast:
    """The forecast's columns about the budget, set against the GDP that is expected.

    `log_gdp` is the logarithm of GDP over today's, at the end of each of the `path`'s steps and of some more.
    """

    def __init__(
        self,
        series: Mapping[str | YieldKey, ForecastSeries],
        outlook: Outlook,
        path: CentralPath,
        log_gdp: Floats,
        long_run_growth: float,
    ) -> None:
        self._series, self._outlook, self._timeline = series, outlook, path.timeline
        self._log_gdp, self._long_run_growth = log_gdp, long_run_growth
        self._times = path.timeline.times(more=len(log_gdp) - len(path.growth))
        self._gdp = gdp_in_steps(path.timeline, path.gdp(outlook.gdp)[:, None])[:, 0]

    def _shares_of_gdp(self, column: ForecastSeries) -> Floats:
        """Amounts over the GDP of their dates. Past the path that is worked out, GDP grows at its long-run rate."""
        beyond = (column.times - self._times[-1]).clip(0) * np.log1p(self._long_run_growth)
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
        shares = column.over_steps(timeline, 0 * otherwise, _AT_ONCE) / self._gdp
        last_year = timeline.part_within(column.times[-1] - 1, column.times[-1]) * timeline.spans()
        last = column.figures[-1] / np.average(self._gdp, weights=last_year) if last_year.any() else 0.0
        tail = column._replace(times=column.times[-1:], figures=np.array([last]))
        return shares + tail.over_steps(timeline, otherwise) - within * last

    def deficit(self, otherwise: Floats) -> Floats:
        """The primary deficit over GDP in each step: as forecast, and elsewhere `otherwise`.

        Amounts and shares of GDP may both be given. The column that ends first then holds until its end.
        """
        given = {name: self._series[name] for name in (DEFICIT, DEFICIT_AMOUNT) if name in self._series}
        if given and self._outlook.deficit_forecast:
            cause = "the deficit is also forecast by calendar year. Keep one of the two forecasts"
            raise InputError("forecast_columns", cause, next(iter(given.values())).position)
        paths = []
        for name, column in sorted(given.items(), key=lambda named: named[1].times[-1]):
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

    def other_financing(self) -> Floats:
        """The amount in each step. It is zero after its forecast ends."""
        nothing = np.zeros(self._timeline.steps + 1)
        if OTHER not in self._series:
            return nothing
        yearly = self._plausible_amounts(OTHER, largest=1).over_steps(self._timeline, nothing, _AT_ONCE)
        return yearly * self._timeline.spans()

    def revenue(self) -> Floats | None:
        """Revenue over GDP in each step, which stays at its last share after the forecast ends.

        A `revenue` column whose figures are too large to be shares is read as amounts.
        """
        given = [self._series[name] for name in (REVENUE, REVENUE_AMOUNT) if name in self._series]
        if not given:
            return None
        if len(given) > 1:
            raise InputError("forecast_columns", "give revenue as shares of GDP or as amounts", given[1].position)
        column = given[0]
        low, high = _PLAUSIBLE_REVENUE
        is_share = REVENUE in self._series and column.figures[0] < 1
        shares = column.figures if is_share else self._shares_of_gdp(column)
        if (odd := (shares < low) | (shares > high)).any():
            at = int(odd.argmax())
            cause = f"revenue would be {shares[at]:.3%} of GDP. Type 18% as 0.18, or give amounts in the unit of GDP"
            raise column.error(at, cause)
        last_share = np.full(len(self._gdp), shares[-1])
        if is_share:
            return column.over_steps(self._timeline, last_share)
        return self._amounts_as_shares(column, last_share)

    def notes(self) -> Iterator[Note]:
        """What looks to be in the wrong unit, but is not refused."""
        most = np.abs(self._shares_of_gdp(self._series[OTHER])).max() if OTHER in self._series else 0
        if 0 < most < _SMALLEST_OTHER:
            said = f"Other financing is never above {most:.4%} of GDP."
            yield note("small_other_financing", said, "Check that it is in the unit of GDP and the debt.")
