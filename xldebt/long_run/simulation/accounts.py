"""The paper's accounts, for a block of paths together, one period at a time.

Each period indexed debt accretes, coupons and principal are paid, and N = D + I + M is issued at the new rates.
A negative N is issued like any other, as a negative amount: the government then holds assets on the same
terms. Every figure is divided by the growth trend.

The time goes in passes over arrays of paths, so this file makes as few as it can, and makes them in place.
"""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from functools import reduce

import numpy as np

from xldebt.core.labels import split_kind
from xldebt.core.ladder import Ladder
from xldebt.core.scenario import Scenario, terms
from xldebt.core.state import State
from xldebt.numerics.stopping import checkpoint
from xldebt.types import Floats

_CHECK_UNITS_EVERY = 64  # periods
_UNIT_VALUES = (1e-50, 2.0)  # below this range, counts of units may overflow; above it, old rounding is magnified


class Pool:
    """All debt of one kind, counted in units, so that growth and indexation change only `unit_value`.

    A ring has a slot for each coming period, with the principal due then and the coupons that stop with it.
    `principal` and `coupons` are its totals. A floater's coupons are its spread alone.
    """

    def __init__(self, kind: str, scenario: Scenario, ladders: Sequence[Ladder], start_sizes: Floats) -> None:
        table = terms(scenario)
        self.index, floats = split_kind(kind)
        self._base_row = int(table.floats_on[scenario.kinds.index(kind)]) if floats else None
        rows = [row for row, row_kind in enumerate(scenario.kinds) if row_kind == kind and table.shares[row] > 0]
        self._rows = [(row, float(table.shares[row]), table.maturities(row)) for row in rows]
        old = [ladder for ladder in ladders if ladder.kind == kind]
        due = np.zeros((max(table.tenors[rows].tolist() + [len(ladder.principal) for ladder in old]), 2))
        for ladder in old:
            due[: len(ladder.principal)] += np.column_stack([ladder.principal, -np.diff(ladder.coupons, append=0.0)])
        self._ring = due[..., None] * start_sizes
        self._totals = self._ring.sum(axis=0)
        self.principal, self.coupons = self._totals
        self.unit_value: Floats | float = 1.0
        self._next = 0  # the slot that falls due next
        self._new = np.empty_like(self._totals)

    def coupons_due(self, rates: Floats) -> Floats:
        """The units of coupon due next period. Floaters pay the short rate that is known now."""
        return self.coupons if self._base_row is None else self.coupons + self.principal * rates[self._base_row]

    def redeem(self) -> Floats:
        """Take off the books what falls due, and return the value of its principal."""
        due = self._ring[self._next]
        self._next = (self._next + 1) % len(self._ring)
        repaid = due[0] * self.unit_value
        self._totals -= due
        due.fill(0)
        return repaid

    def issue(self, issuance: Floats, rates: Floats) -> None:
        """This pool's part of the period's issuance."""
        new = self._new
        principal, coupon = new
        for row, share, maturities in self._rows:
            checkpoint()
            np.multiply(issuance, share / self.unit_value, out=principal)
            np.multiply(principal, rates[row], out=coupon)
            self._totals += new
            if len(maturities) > 1:
                new /= len(maturities)
            for tenor in maturities:
                slot = self._ring[(self._next + tenor - 1) % len(self._ring)]
                slot += new

    def rebase(self) -> None:
        """If a unit's value has drifted too far from the trend, count afresh in units worth 1."""
        if _UNIT_VALUES[0] < np.min(self.unit_value) and np.max(self.unit_value) < _UNIT_VALUES[1]:
            return
        self._ring *= self.unit_value
        self._ring.sum(axis=0, out=self._totals)
        self.unit_value = 1.0

    def due_within(self, periods: int) -> Floats:
        """In units."""
        slots = range(self._next, self._next + min(periods, len(self._ring)))
        return reduce(np.add, (self._ring[slot % len(self._ring), 0] for slot in slots))


class Accounts:
    """The debt on some paths. After `step`, the flows of that period are attributes.

    `ladders` is the debt at the start, and `start_sizes` the multiple of it that each path starts with.
    """

    def __init__(self, scenario: Scenario, ladders: Sequence[Ladder], start_sizes: Floats, today: State) -> None:
        self.terms, self._state, self._period = terms(scenario), today, 0
        issued = [kind for kind, share in zip(scenario.kinds, self.terms.shares, strict=True) if share > 0]
        kinds = dict.fromkeys([*issued, *(ladder.kind for ladder in ladders)])
        self._pools = [Pool(kind, scenario, ladders, start_sizes) for kind in kinds]
        self._indexed = [pool for pool in self._pools if pool.index in today.index_growth]
        self.cash_interest, self.indexation, self.issuance = np.zeros((3, len(start_sizes)))

    def step(self, state: State) -> None:
        trend = 1 + (state.growth.item() if state.growth.size == 1 else state.growth)
        for pool in self._pools:
            pool.unit_value = pool.unit_value / trend
        if self._indexed:
            gains = [pool.unit_value * state.index_growth[pool.index] for pool in self._indexed]
            _sum_of_products(zip((pool.principal for pool in self._indexed), gains, strict=True), self.indexation)
            for pool, gain in zip(self._indexed, gains, strict=True):
                pool.unit_value = pool.unit_value + gain
        coupons = ((pool.coupons_due(self._state.rates), pool.unit_value) for pool in self._pools)
        _sum_of_products(coupons, self.cash_interest)
        np.add(state.deficit, self.cash_interest, out=self.issuance)
        for pool in self._pools:
            self.issuance += pool.redeem()
        self._state, self._period = state, self._period + 1
        for pool in self._pools:
            pool.issue(self.issuance, state.rates)
            if self._period % _CHECK_UNITS_EVERY == 0:
                pool.rebase()

    def debt(self, out: Floats | None = None) -> Floats:
        return _sum_of_products(((pool.principal, pool.unit_value) for pool in self._pools), out)

    def next_interest(self, out: Floats | None = None) -> Floats:
        """The paper's I, at an annual rate. Indexed coupons take the index growth that is expected now."""
        rates, expected, per_year = self._state.rates, self._state.next_index_growth, self.terms.per_year
        values = (pool.unit_value * (per_year * (1 + expected.get(pool.index, 0.0))) for pool in self._pools)
        return _sum_of_products(zip((pool.coupons_due(rates) for pool in self._pools), values, strict=True), out)

    def next_indexation(self) -> Floats | float:
        """The indexation of principal that is expected next period, at an annual rate."""
        expected = self._state.next_index_growth
        gains = (pool.principal * pool.unit_value * expected[pool.index] for pool in self._indexed)
        return self.terms.per_year * sum(gains)

    def due_within_year(self, out: Floats | None = None) -> Floats:
        return _sum_of_products(((pool.due_within(self.terms.per_year), pool.unit_value) for pool in self._pools), out)


def _sum_of_products(pairs: Iterable[tuple[Floats, Floats | float]], out: Floats | None) -> Floats:
    first, *others = pairs
    total = np.multiply(*first, out=out)
    for units, value in others:
        total += units * value
    return total
