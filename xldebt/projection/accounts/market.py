"""What a projection's accounts start from, and a block of the economy's paths in the form that they need.

Nothing here depends on the strategy. Arrays are steps × paths, with one column if all paths are alike.
"""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from itertools import chain
from typing import NamedTuple

import numpy as np

from xldebt.core.labels import FIXED
from xldebt.core.state import State
from xldebt.economy.instruments import Instruments
from xldebt.economy.path import gdp_in_steps
from xldebt.economy.timeline import Timeline
from xldebt.projection.accounts.old_debt import OldDebt
from xldebt.types import Flags, Floats

_STEEPEST_FALL = -0.99  # of an index or of GDP in one step


class PoolTerms(NamedTuple):
    """What all the debt in one pool has in common, so that the accounts can add it up.

    Its principal `follows` one index, or "fixed" for none. If it floats, it pays the yield of `base_row` plus
    `base_gap`, and a new floater also the spread of `spread_row`. Together they never fall below zero.
    """

    follows: str
    base_row: int | None = None
    base_gap: float = 0.0
    spread_row: int | None = None


class Opening(NamedTuple):
    """The opening position: today's debt, the instruments that may be issued, and the flows known in advance."""

    timeline: Timeline
    instruments: Instruments
    row_pools: Sequence[PoolTerms]
    old_debts: Sequence[tuple[PoolTerms, OldDebt]]
    gdp: float
    other_financing: Floats  # by step
    discounted: Flags  # the rows whose face value includes their interest: bills, unless today's are from a schedule
    index_growth: Mapping[str, float]  # the mean that is expected a year, continuously compounded


class IndexLevels(NamedTuple):
    """An index, as a multiple of today's."""

    middle: Floats  # of each step, when new debt is issued and paid
    end: Floats
    growth: Floats  # in each step, continuously compounded

    def before_end(self, lead: Floats) -> Floats:
        """Its level when so much of each step is left."""
        return self.end * np.exp(-self.growth * lead[: len(self.end), None])


def _stacked(by_step: Iterable[Floats]) -> Floats:
    """Steps × paths, from each step's array."""
    return np.array(np.broadcast_arrays(*by_step))


def _gathered(states: Iterable[State], steps: int) -> tuple[Floats, list[State]]:
    """Steps × rows × paths of yields, and the states. Their yields are views of it, so they are held once."""
    rest = iter(states)
    today, first = next(rest), next(rest)
    rates, drawn = np.empty((steps + 1, *first.rates.shape)), []
    for room, state in zip(rates, chain([today, first], rest), strict=True):
        room[:] = state.rates
        drawn.append(state._replace(rates=room))
    return rates, drawn


def _before(series: Floats) -> Floats:
    """Each step's entry from the step before."""
    return np.concatenate([series[:1], series[:-1]])


class Market:
    """What every strategy faces on a block of paths: yields, GDP, indices, the deficit and old debt's payments."""

    def __init__(self, opening: Opening, states: Iterable[State]) -> None:
        self.opening, timeline = opening, opening.timeline
        self.rates, drawn = _gathered(states, timeline.steps)
        self.paths = max(len(drawn[-1].deficit), len(drawn[-1].growth), self.rates.shape[2])
        growth = _stacked(state.growth for state in drawn).clip(_STEEPEST_FALL)
        #: Over the year to each step's end, and of the step itself at an annual rate.
        self.gdp = opening.gdp * (1 + growth).cumprod(axis=0)
        self.step_gdp = gdp_in_steps(timeline, self.gdp)
        self.deficit = _stacked(state.deficit for state in drawn) * self.step_gdp
        pools = {*opening.row_pools, *(pool for pool, _ in opening.old_debts)}
        ones = np.ones((len(drawn), 1))
        self.levels = {FIXED: IndexLevels(ones, ones, 0 * ones)}
        for index in {pool.follows for pool in pools} - {FIXED}:
            change = 1 + _stacked(state.index_growth[index] for state in drawn).clip(_STEEPEST_FALL)
            end = change.cumprod(axis=0)
            self.levels[index] = IndexLevels(end / np.sqrt(change), end, np.log(change))
        #: The rate per step that floaters pay from the middle of each step to that of the next.
        self.base = {pool: self._base(pool) for pool in pools if pool.base_row is not None}
        self._add_old_debt()

    def _base(self, pool: PoolTerms) -> Floats:
        base = self.rates[:, pool.base_row] + pool.base_gap
        return base if pool.spread_row is None else np.maximum(base, -self.rates[:, pool.spread_row])

    def _add_old_debt(self) -> None:
        """Sum what today's debt repays, pays, accrues and still owes in each step, in the money of the day."""
        opening, timeline, steps = self.opening, self.opening.timeline, self.opening.timeline.steps + 1
        known = self.deficit + opening.other_financing[:, None]
        #: Σ flow × how long before the middle of its step it falls, in steps. What funds it costs that much longer.
        self.early = np.zeros((steps, 1))
        if timeline.first_length < 1:
            self.early = known * np.where(np.arange(steps) == 1, (timeline.first_length - 1) / 2, 0)[:, None]
        self.old_repaid = self.old_cash = self.old_accrued = self.old_principal = np.zeros((steps, 1))
        # Kinds that are the same on all paths are added first, while the sums have one column.
        for pool, debt in sorted(opening.old_debts, key=lambda old: old[0] != PoolTerms(FIXED)):
            middle, end, _ = levels = self.levels[pool.follows]
            paid, accrued = debt.interest_paid[:steps, None], debt.interest_accrued[:steps, None]
            if pool in self.base:
                set_before = _before(self.base[pool])
                paid = (paid + debt.base_paid[:steps, None] * set_before).clip(0)
                accrued = (accrued + debt.base_accrued[:steps, None] / 2 * (set_before + self.base[pool])).clip(0)
            repaid, owed, early = debt.principal[:steps, None], debt.owed[:steps, None], debt.early[:steps, None]
            if pool.follows != FIXED:
                repaid = repaid * levels.before_end(debt.principal_lead)
                owed, early, paid = owed * end, early * middle, paid * levels.before_end(debt.interest_lead)
                accrued = accrued * middle + owed - _before(owed) + repaid
            self.old_repaid, self.old_principal = self.old_repaid + repaid, self.old_principal + owed
            self.old_cash, self.old_accrued = self.old_cash + paid, self.old_accrued + accrued
            self.early = self.early + early
        self.is_early = np.count_nonzero(self.early, axis=1) > 0
        #: What must be borrowed in each step before any payment on new debt.
        self.need = known + self.old_cash + self.old_repaid
