"""Yields as expected short rates plus a term premium.

Expected short rates are held as ln D: the logarithm of the discount factor that rolling short debt would give. A bond's
fair yield is the one at which its payments, discounted by D, are worth par. Its term premium is what it yields beyond
that.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from xldebt.economy.instruments import Instruments, duration_share
from xldebt.economy.timeline import Timeline
from xldebt.errors import InputError
from xldebt.types import Floats

_MOST_ROUNDS = 50
_PRICE_TOLERANCE = 1e-13  # of par
_LEAST_WORTH = 0.1  # of a payment, when discounted to today


class ShortRates(NamedTuple):
    """Expected short rates, as ln D at `times`, which are years from today."""

    times: Floats
    log_discount: Floats

    @classmethod
    def of(cls, rates: Floats, per_year: int) -> ShortRates:
        """From continuously compounded annual rates, one for each whole step from today."""
        return cls(np.arange(len(rates) + 1) / per_year, -np.concatenate([[0.0], rates.cumsum()]) / per_year)

    @classmethod
    def level(cls, rate: float) -> ShortRates:
        """One continuously compounded rate for ever."""
        return cls.of(np.array([rate]), 1)

    @property
    def last(self) -> float:
        """The continuously compounded rate that goes on for ever."""
        return float(-np.diff(self.log_discount[-2:])[0] / np.diff(self.times[-2:])[0])

    def at(self, times: Floats) -> Floats:
        """ln D at these times. Before today and after the last known time, the nearest rate goes on."""
        first, last = (np.diff(self.log_discount) / np.diff(self.times))[[0, -1]]
        outside = first * np.minimum(times, 0) + last * np.maximum(times - self.times[-1], 0)
        return np.interp(times, self.times, self.log_discount) + outside

    def with_index(self, times: Floats, log_levels: Floats) -> ShortRates:
        """The same rates for amounts that grow with an index: real rates, if that is prices."""
        return ShortRates(times, self.at(times) + log_levels)


def stated_premia(lives: Floats, by_tenor: dict[float, float], at_yield: float) -> Floats:
    """The term premium of bonds with these lives in years, given the premia that are stated for some tenors.

    It is 0 at 3 months, and moves in step with duration. Beyond the stated tenors that is the duration `at_yield`,
    since a long bond has little more of it than a 10-year one where yields are high.
    """
    tenors, premia = np.array([0.25, *sorted(by_tenor)]), [0.0, *(by_tenor[tenor] for tenor in sorted(by_tenor))]
    shortest, longest = duration_share(tenors[[0, -1]], at_yield)
    beyond = premia[-1] * (duration_share(lives, at_yield) - shortest) / (longest - shortest)
    return np.where(lives > tenors[-1], beyond, np.interp(duration_share(lives), duration_share(tenors), premia))


def telling_rows(instruments: Instruments, yields: Floats) -> list[int]:
    """The rows of the home curve that say something of short rates ahead.

    A bond tells only of the years after the next shorter one's end. Where yields are so high that a payment then is
    worth almost nothing today, a few basis points on its yield would imply wild rates for those years.
    """
    rows = instruments.bullets()
    worth = (1 + yields[rows]) ** -instruments.lives[rows]
    return rows[: 1 + int(np.append(worth < _LEAST_WORTH, True).argmax())]


def from_todays_yields(instruments: Instruments, rows: Sequence[int], yields: Floats) -> ShortRates:
    """The smoothest expected short rates at which each of `rows`, with that annual yield, is worth par today.

    Newton's method takes the least sum of squared changes from step to step, with the first rate free.
    """
    lags = int(np.rint(instruments.lives[rows].max() * instruments.per_year))
    coupons = instruments.interest[rows] * yields[:, None] / instruments.per_year
    payments = (instruments.principal[rows] + coupons)[:, 1 : lags + 1]
    changes, first = np.zeros(lags - 1), float(yields.mean())
    for _ in range(_MOST_ROUNDS):
        short = ShortRates.of(first + np.concatenate([[0.0], changes.cumsum()]), instruments.per_year)
        present_values = payments * np.exp(short.log_discount[1:].clip(-300, 300))
        price_errors = present_values.sum(axis=1) - 1
        if np.abs(price_errors).max() < _PRICE_TOLERANCE:
            return short
        # How much each price falls with the first rate, and with each later change.
        falls = present_values[:, ::-1].cumsum(axis=1).cumsum(axis=1)[:, ::-1] / instruments.per_year
        level, slopes = falls[:, :1], falls[:, 1:]
        system = np.block([[slopes @ slopes.T, level], [level.T, np.zeros((1, 1))]])
        scale = np.append(1 / np.abs(falls).max(axis=1), 1.0)
        wanted = np.append(price_errors + slopes @ changes, 0.0)
        solved = scale * np.linalg.lstsq(system * np.outer(scale, scale), wanted * scale, rcond=1e-15)[0]
        changes, first = slopes.T @ solved[:-1], first + solved[-1]
    raise InputError("rates_today", "no path of short rates fits today's yields less the term premium. Check both")


def fair_yields(instruments: Instruments, row: int, short: ShortRates, timeline: Timeline) -> Floats:
    """The annual yield at which a row is worth par: today, and when it is issued in the middle of each step."""
    lags = np.flatnonzero(instruments.principal[row])[-1] + 1
    principal, interest = instruments.principal[row, :lags], instruments.interest[row, :lags]

    def from_time(start: float, issues: int) -> Floats:
        discount = np.exp(short.at(start + np.arange(issues + lags - 1) / instruments.per_year))
        return (discount[:issues] - np.correlate(discount, principal)) / np.correlate(discount, interest)

    first_issue = (timeline.first_length - 0.5) / instruments.per_year
    return instruments.per_year * np.concatenate([from_time(0.0, 1), from_time(first_issue, timeline.steps)])


def from_rolling(instruments: Instruments, row: int, times: Floats, yields: Floats) -> ShortRates:
    """The short rates that go with a path of the shortest bond's yield, taking that bond to have no premium."""
    life = instruments.lives[row]
    between_payments = life if instruments.bills[row] else instruments.coupon_steps / instruments.per_year
    middles = (np.arange(len(times)) + 0.5) / instruments.per_year
    rates = np.log1p(yields * between_payments) / between_payments
    return ShortRates.of(np.interp(middles, times + life / 2, rates), instruments.per_year)
