"""An issuance strategy, as a debt office states it."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import KW_ONLY, dataclass
from typing import Any, TypeVar

import numpy as np
import pandas as pd

from xldebt import values
from xldebt.core.drivers import set_validated_fields
from xldebt.core.labels import in_row_order, one_or_labelled
from xldebt.core.scenario import Scenario, terms
from xldebt.economy.timeline import Timeline
from xldebt.errors import InputError
from xldebt.types import ByInstrument, Floats

T = TypeVar("T")

_FIRST_YEAR, _LAST_YEAR = 1900, 2500
_STRONGEST_LEAN = 2


@dataclass(frozen=True, init=False)
class Strategy:
    """What to issue, and when.

    `shares` and `amounts` each take one entry for all years: a list in the order of the scenario's rows, or a dict
    by instrument. Or they take a dict of such entries by year, or a DataFrame with a row for each year. An entry
    holds from its year until the next one. Before the first, the scenario's own mix holds, with no fixed amounts.

    Args:
        shares: how the need that is left after `amounts` is split, in fractions that sum to 1. They mean what the
            scenario's shares do.
        amounts: gross issuance a year that is fixed in advance, in the portfolio's units. A bill counts each time
            that it is issued.
        phase_in: the years over which the shares move in a straight line from the scenario's own mix.
        lean: how strongly issuance turns shorter where the curve is steeper than expected, and longer where it is
            flatter. With a curve 1 point steeper, each share is scaled by its tenor to the power of −lean. A
            negative value does the opposite.

    Example:
        >>> fixed_auctions = xd.Strategy({"3M": 1}, amounts={"2Y": 500_000, "10Y": 400_000})
        >>> xd.Strategy({2026: [0.5, 0.5], 2030: [0.3, 0.7]}).shares[2030]
        (0.3, 0.7)
    """

    # Once checked, shares and amounts are each a tuple, or a dict of tuples by year.
    shares: Any
    _: KW_ONLY
    amounts: Any = None
    phase_in: float = 0.0
    lean: float = 0.0

    def __init__(
        self,
        shares: ByInstrument | Mapping[int, ByInstrument] | pd.DataFrame,
        *,
        amounts: ByInstrument | Mapping[int, ByInstrument] | pd.DataFrame | None = None,
        phase_in: float = 0.0,
        lean: float = 0.0,
    ) -> None:
        set_validated_fields(
            self,
            shares=_checked(shares, "shares"),
            amounts=None if amounts is None else _checked(amounts, "amounts"),
            phase_in=values.non_negative(phase_in, "phase_in"),
            lean=values.number(lean, "lean"),
        )
        if abs(self.lean) > _STRONGEST_LEAN:
            raise InputError("lean", f"{self.lean:g} is not between -{_STRONGEST_LEAN} and {_STRONGEST_LEAN}")


def _mixes(strategy: Strategy, scenario: Scenario) -> dict[int, Scenario]:
    return _convert_by_year(strategy.shares, lambda mix: with_shares(scenario, mix))


def long_run_mix(strategy: Strategy, scenario: Scenario) -> Scenario | None:
    """The scenario with the strategy's last mix. None if it fixes amounts in currency, which have no long run."""
    return list(_mixes(strategy, scenario).values())[-1] if strategy.amounts is None else None


def shares_by_step(strategy: Strategy, scenario: Scenario, timeline: Timeline) -> Floats:
    """Steps × rows, as shares of gross issuance."""
    today = terms(scenario).shares
    mixes = {year: terms(mix).shares for year, mix in _mixes(strategy, scenario).items()}
    return today + part_phased_in(timeline, strategy.phase_in)[:, None] * (_in_steps(mixes, today, timeline) - today)


def amounts_by_step(strategy: Strategy, scenario: Scenario, timeline: Timeline) -> Floats | None:
    """Steps × rows: the issuance that is fixed in advance, or None if none is."""

    def by_row(given: object) -> Floats:
        ordered = in_row_order(given, scenario.labels, "amounts", 0.0)
        return np.array(values.each(ordered, "amounts", values.non_negative, len(scenario.tenors)))

    if strategy.amounts is None:
        return None
    yearly = _in_steps(_convert_by_year(strategy.amounts, by_row), np.zeros(len(scenario.tenors)), timeline)
    return yearly * timeline.spans()[:, None]


def years_named(strategy: Strategy) -> list[int]:
    """The years from which its shares or amounts change."""
    return sorted({year for given in (strategy.shares, strategy.amounts) if isinstance(given, dict) for year in given})


def with_shares(scenario: Scenario, shares: object) -> Scenario:
    """The scenario with another mix. An instrument that a labelled mix leaves out gets no share."""
    return scenario.replace(shares=in_row_order(shares, scenario.labels, "shares", 0.0))


def part_phased_in(timeline: Timeline, years: float) -> Floats:
    """For each step, the part of the way from today's mix to the new one that has been gone."""
    return (timeline.middles() / years).clip(max=1) if years else np.ones(timeline.steps + 1)


def _blank_as_zero(value: object, field: str, row: int | None) -> float:
    is_blank = values.is_blank(value) or (isinstance(value, float) and np.isnan(value))
    return 0.0 if is_blank else values.non_negative(value, field, row)


def _checked(given: Any, field: str) -> Any:
    """Shares or amounts as a tuple, or as a dict of tuples by year in order."""

    def entry(by_instrument: object) -> tuple[float, ...]:
        figures = one_or_labelled(by_instrument, field, _blank_as_zero)
        return figures if isinstance(figures, tuple) else (figures,)

    if hasattr(given, "iterrows"):
        if not given.index.is_unique:
            raise InputError(field, f"{given.index[given.index.duplicated()][0]} has two rows")
        given = dict(given.iterrows())
    elif not (isinstance(given, Mapping) and any(values.is_list(x) or isinstance(x, Mapping) for x in given.values())):
        return entry(given)
    years = [values.whole(year, f"the years of {field}", _FIRST_YEAR, _LAST_YEAR) for year in given]
    by_year = dict(zip(years, map(entry, given.values()), strict=True))
    return {year: by_year[year] for year in sorted(by_year)}


def _convert_by_year(checked: object, convert: Callable[[object], T]) -> dict[int, T]:
    """Each year's entry, converted. One for all years goes under the year 0. An error says which year it is in."""
    entries, converted = checked if isinstance(checked, dict) else {0: checked}, {}
    for year, entry in entries.items():
        try:
            converted[year] = convert(entry)
        except InputError as error:
            raise InputError(error.field, f"in {year}, {error.cause}" if year else error.cause, error.row) from None
    return converted


def _in_steps(by_year: Mapping[int, Floats], before: Floats, timeline: Timeline) -> Floats:
    """Steps × rows: each entry from its year until the next one's, and `before` until the first."""
    years = timeline.year_names[0] + timeline.year_of_step
    return np.array([before, *by_year.values()])[np.searchsorted(list(by_year), years, side="right")]


def as_strategy(given: Strategy | Sequence[float]) -> Strategy:
    """A `Strategy` as it is, or one made from shares."""
    return given if isinstance(given, Strategy) else Strategy(given)
