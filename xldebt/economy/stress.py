"""Stress tests: set shocks on top of every path of an economy."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from dataclasses import KW_ONLY, dataclass

import numpy as np

from xldebt import limits, values
from xldebt.core.drivers import set_validated_fields
from xldebt.core.scenario import Scenario
from xldebt.economy.instruments import Instruments, concessional
from xldebt.economy.path import CentralPath
from xldebt.economy.timeline import Timeline
from xldebt.errors import InputError
from xldebt.notes import Note, note
from xldebt.types import Floats

#: A stress's shocks, but for depreciation, which may be far larger.
SHOCKS = ("rates", "short_rates", "foreign_rates", "deficit", "growth", "inflation")
_LAST_YEAR = 2500
_FAST_FALL = 0.1  # a year: from here, points added to a currency's fall are far from per cent on top of it
_MOST_DEPRECIATION = 5  # a currency can halve in a year, but 30 is a slip for 30%
_SHORT_END, _LONG_END = 1, 10  # years: a short-end shock is whole up to the first and gone at the second


@dataclass(frozen=True)
class Stress:
    """Shocks that are added to every path of a projection. All are fractions a year.

    Args:
        name: what the results call it. In `compare`, stresses of one name are added up, so their shocks can differ
            in when they start and how long they last.
        rates: added to every yield in the home currency, but not to floaters' spreads.
        short_rates: added in full to those of up to a year, and tapering to nothing at ten years.
        deficit: added to the primary deficit, as a share of GDP.
        growth: added to the growth of nominal GDP.
        inflation: added to the growth of price indices. With a `MacroModel` or `GivenPaths` it is added to the
            growth of GDP too.
        depreciation: added to the growth of exchange rates.
        years: how many years the shocks last. By default they last to the horizon.
        start: the year in which they begin, as results name it, such as 2028. Or its number, where 1 is the first
            projected year. By default they begin on the as-of date.
        foreign_rates: added to every yield in a foreign currency, and so to what foreign floaters pay. Concessional
            loans keep their terms.

    Example:
        >>> xd.Stress("Recession", growth=-0.03, deficit=0.02, years=2).years
        2
    """

    name: str
    _: KW_ONLY
    rates: float = 0.0
    short_rates: float = 0.0
    deficit: float = 0.0
    growth: float = 0.0
    inflation: float = 0.0
    depreciation: float = 0.0
    years: int | None = None
    start: int | None = None
    foreign_rates: float = 0.0

    def __post_init__(self) -> None:
        name = values.as_text(self.name) if isinstance(self.name, str | int | float) else None
        if not name:
            raise InputError("stress_name", "a stress test needs a name")
        set_validated_fields(
            self,
            name=name,
            **{shock: values.rate_among_others(getattr(self, shock), f"stress_{shock}") for shock in SHOCKS},
            depreciation=values.number(self.depreciation, "stress_depreciation"),
            years=None if self.years is None else values.whole(self.years, "stress_years", 1, limits.MAX_PERIODS),
            start=None if self.start is None else values.whole(self.start, "stress_start", 1, _LAST_YEAR),
        )
        if not limits.LOWEST_RATE < self.depreciation < _MOST_DEPRECIATION:
            raise InputError(
                "stress_depreciation", f"{self.depreciation:.0%} is not between -50% and 500%. Type 30% as 0.3"
            )


def start_of(stress: Stress, timeline: Timeline, row: int | None = None) -> float:
    """Years from the as-of date until a stress begins. `row` is its position among several, for the error."""
    names = timeline.year_names[1:]
    if stress.start is None:
        return 0.0
    if stress.start not in names and stress.start > len(names):
        cause = (
            f"{stress.start} is not projected: the years are {names[0]} to {names[-1]}, or by number 1 to {len(names)}"
        )
        raise InputError("stress_start", cause, row)
    before = names.index(stress.start) if stress.start in names else stress.start - 1
    return float(timeline.times()[timeline.year_ends[before]])


def stressed(
    central: CentralPath, scenario: Scenario, instruments: Instruments, stress: Stress, prices_move_gdp: bool
) -> CentralPath:
    """A path with a stress's shocks in it."""
    start = start_of(stress, central.timeline)
    in_force = central.timeline.part_within(start, start + (stress.years or np.inf))
    taper = np.interp(scenario.tenors, [_SHORT_END, _LONG_END], [1, 0])
    by_row = np.where(instruments.foreign, stress.foreign_rates, stress.rates + stress.short_rates * taper)
    by_row[instruments.floating | concessional(scenario, instruments)] = 0

    def with_extra(growth: Floats, extra: float) -> Floats:
        """Continuously compounded growth, with `extra` added to its yearly rate while the stress is in force."""
        return growth + in_force * (np.log(np.maximum(np.exp(growth) + extra, 0.01)) - growth) if extra else growth

    return central._replace(
        rates=central.rates + np.outer(in_force, by_row),
        deficit=central.deficit + in_force * stress.deficit,
        growth=with_extra(central.growth, stress.growth + stress.inflation * prices_move_gdp),
        index_growth={
            index.name: with_extra(
                central.index_growth[index.name], stress.depreciation if index.foreign else stress.inflation
            )
            for index in scenario.indices
        },
    )


def diluted_depreciation(stress: Stress, central: CentralPath, currencies: Iterable[str]) -> Iterator[Note]:
    """A shock is added to an exchange rate's expected rise. Where that is fast, it does less than its name says."""
    start = start_of(stress, central.timeline)
    first_year = central.timeline.part_within(start, start + 1) * central.timeline.spans()
    for name in sorted(currencies) if stress.depreciation > 0 else ():
        expected = float(np.expm1(np.average(central.index_growth[name], weights=first_year)))
        if expected > _FAST_FALL:
            yield note(
                "depreciation_is_added",
                f"'{stress.name}' adds {100 * stress.depreciation:.0f} points to an expected rise of {expected:.0%} in "
                f"{name}, so after a year {name} is only {stress.depreciation / (1 + expected):.0%} dearer than "
                "expected.",
                f"To make that {stress.depreciation:.0%}, use a shock of {stress.depreciation * (1 + expected):.0%}.",
            )
