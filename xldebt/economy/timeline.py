"""The steps and years of a projection.

A projection moves in quarters, or in months if the scenario does. Arrays over steps start with entry 0, which
is today. With fiscal years the first year, and its first step, may be short.
"""

from __future__ import annotations

import math
from calendar import monthrange
from dataclasses import dataclass, replace
from datetime import date
from functools import cached_property

import numpy as np

from xldebt.portfolio.cashflows import period_ends
from xldebt.tabular.dates import DAY, MONTH, Days
from xldebt.types import Floats, Ints


def calendar_time(day: date) -> float:
    """The end of a day in years, with every month a twelfth: 30 June 2025 is 2025.5."""
    return day.year + (day.month - 1 + day.day / monthrange(day.year, day.month)[1]) / 12


def month_end(year: int, month: int) -> date:
    return date(year, month, monthrange(year, month)[1])


@dataclass(frozen=True)
class Timeline:
    """`years` years from `as_of`, of `per_year` steps each. They end with the month `year_end`, if that is given."""

    as_of: date
    years: int
    per_year: int
    year_end: int | None = None

    def with_stub_on_top(self) -> Timeline:
        """With one more year if less than half of the first is left, since such a stub does not count as a year."""
        return replace(self, years=self.years + 1) if self._passed > self.per_year / 2 else self

    @cached_property
    def year_start(self) -> date:
        """The last day before the first year."""
        if self.year_end is None:
            return self.as_of
        this_year = month_end(self.as_of.year, self.year_end)
        return this_year if this_year <= self.as_of else month_end(self.as_of.year - 1, self.year_end)

    @cached_property
    def _passed(self) -> float:
        """How many of the first year's steps lie before the as-of date."""
        return round(-self.time_of(self.year_start) * self.per_year, 9)

    @property
    def skipped(self) -> int:
        """The whole steps of the first year that lie before the as-of date."""
        return math.floor(self._passed)

    @property
    def first_length(self) -> float:
        """The first step, as a part of a whole one."""
        return 1 - (self._passed - self.skipped)

    @property
    def starts_with_part_year(self) -> bool:
        return self._passed > 0

    @property
    def first_whole_year(self) -> int:
        """The position among `year_names` of the first year that is projected from its start, or else the only one."""
        return min(1 + self.starts_with_part_year, self.years)

    @property
    def steps(self) -> int:
        return self.years * self.per_year - self.skipped

    def time_of(self, day: date) -> float:
        """Years from the as-of date."""
        return calendar_time(day) - calendar_time(self.as_of)

    def times(self, more: int = 0) -> Floats:
        """Years from the as-of date to the end of each step, and of `more` steps past the horizon."""
        return (np.arange(self.steps + more + 1) - 1 + self.first_length).clip(0) / self.per_year

    def spans(self, more: int = 0) -> Floats:
        """The length of each step in years. Today has none."""
        return np.diff(self.times(more), prepend=0.0)

    def middles(self, more: int = 0) -> Floats:
        """Years from the as-of date to the middle of each step."""
        return self.times(more) - self.spans(more) / 2

    def part_within(self, start: float, end: float, more: int = 0) -> Floats:
        """The part of each step that lies between two times."""
        times = self.times(more)
        return np.concatenate([[0.0], np.diff(times.clip(start, end)) / np.diff(times)])

    def dates(self, last: np.datetime64 | None = None) -> Days:
        """The as-of date, and the end of each step up to the horizon, or on to `last` if that is later."""
        start = np.datetime64(self.year_start, "M")
        beyond = (start + (12 * self.years + 1) * MONTH).astype("datetime64[D]")
        ends = period_ends(self.year_start, beyond if last is None else max(beyond, last + 31 * DAY), self.per_year)
        if self.year_end is not None:
            ends = (ends.astype("datetime64[M]") + MONTH).astype("datetime64[D]") - DAY
        ends = ends[self.skipped :]
        ends[0] = self.as_of
        return ends[: self.steps + 1] if last is None else ends

    def part_of_step_left(self, days: Days, steps: Ints) -> Floats:
        """For days in these steps, the part of the step that is still to come. Every day of a year counts alike.

        So it may lie a little outside 0 to 1, since the steps count every month alike. Past the horizon it is 0.
        """
        ends, times, within = self.dates(), self.times(), steps.clip(1, self.steps)
        at = np.interp((days - ends[0]) / DAY, ((ends - ends[0]) / DAY)[self.year_ends], times[self.year_ends])
        return np.where(steps <= self.steps, (times[within] - at) / self.spans()[within], 0.0)

    @cached_property
    def year_ends(self) -> Ints:
        """The step with which each year ends, after 0 for today."""
        return (np.arange(self.years + 1) * self.per_year - self.skipped).clip(0)

    @cached_property
    def year_of_step(self) -> Ints:
        """Each step's year, as a position among `year_names`."""
        return np.searchsorted(self.year_ends, np.arange(self.steps + 1))

    @cached_property
    def year_lengths(self) -> Floats:
        """How much of each year is projected: all of it, but for the first."""
        return np.diff(self.times()[self.year_ends])

    @property
    def year_names(self) -> range:
        """A number for today and for each year. Today's is one less than the first year's.

        A fiscal year is named for the calendar year in which it ends, any other for the one that holds most of it.
        """
        today = math.ceil(calendar_time(self.as_of) - 1.5) if self.year_end is None else self.year_start.year
        return range(today, today + self.years + 1)

    def by_year(self, flows: Floats) -> Floats:
        """Sums the first axis, which runs over steps, to today and the years."""
        sums = np.zeros((self.years + 1, *flows.shape[1:]), flows.dtype)
        second_year = self.year_ends[1] + 1  # its first step. The first year may have fewer steps than the others.
        sums[1] = flows[1:second_year].sum(axis=0)
        later_years = flows[second_year : self.steps + 1].reshape(self.years - 1, self.per_year, *flows.shape[1:])
        sums[2:] = later_years.sum(axis=1)
        return sums
