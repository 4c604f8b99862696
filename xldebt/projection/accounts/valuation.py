"""What the debt is worth on each year's yield curve, and its duration.

The worth is that of all its payments to come, so it includes interest that has been earned and not yet paid. Time
runs in steps from the year's end, and new debt pays in the middle of a step.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from xldebt.core.labels import FIXED
from xldebt.economy.instruments import Instruments
from xldebt.numerics.stopping import checkpoint
from xldebt.projection.accounts.borrowing import Borrowing
from xldebt.projection.accounts.market import Opening
from xldebt.projection.accounts.old_debt import OldDebt
from xldebt.types import Floats

VALUED_PATHS = 100  # of each block. Valuing a path takes about as long as keeping its accounts.
_LOWEST_FACTOR = 0.01  # 1 + a yield, between two of its payments


class _Curve(NamedTuple):
    """The par yield per step of a bond of 1, 2, … steps is `weights` @ the rows' yields + `gap`."""

    weights: Floats
    gap: float

    def discounts(self, yields: Floats) -> Floats:
        """Steps × paths, from 0 steps ahead: the factors at which each of those bonds is worth par."""
        par = (self.weights @ yields + self.gap).clip(_LOWEST_FACTOR - 1)
        grown = (1 + par).cumprod(axis=0)
        annuities = (grown / (1 + par)).cumsum(axis=0) / grown
        return np.vstack([np.ones(par.shape[1]), (1 - par * annuities).clip(0)])


def _between_rows(instruments: Instruments, rows: list[int], lives: Floats) -> Floats:
    """Lives × all rows: straight lines between the yields of `rows`, and level beyond them."""
    rows = sorted(rows, key=lambda row: instruments.lives[row])
    weights = np.zeros((len(lives), len(instruments.indices)))
    for row, unit in zip(rows, np.eye(len(rows)), strict=True):
        weights[:, row] = np.interp(lives, instruments.lives[rows], unit)
    return weights


def _curve_of(index: str, opening: Opening, steps: int) -> _Curve:
    """A currency's own bonds make its curve. Real yields take the shape of the home curve between and beyond theirs.

    Debt with no such bonds is valued on the home curve, less the growth that is expected of its index. With no home
    curve either, the first kind of fixed-rate debt stands in.
    """
    instruments, lives = opening.instruments, np.arange(1, steps + 1) / opening.timeline.per_year
    rows, home = instruments.bullets(index), instruments.bullets()
    if rows and home and not instruments.foreign[rows[0]]:
        spreads = np.eye(len(instruments.indices)) - _between_rows(instruments, home, instruments.lives)
        return _Curve(_between_rows(instruments, home, lives) + _between_rows(instruments, rows, lives) @ spreads, 0.0)
    if not (rows := rows or home):
        fixed_rate = np.flatnonzero(~instruments.floating).tolist()
        rows = [row for row in fixed_rate if instruments.indices[row] == instruments.indices[fixed_rate[0]]]
    growth = {FIXED: 0.0, **opening.index_growth}
    gap = (growth[instruments.indices[rows[0]]] - growth[index]) / opening.timeline.per_year
    return _Curve(_between_rows(instruments, rows, lives), gap)


def _compounded_each_step(instruments: Instruments, rates: Floats) -> Floats:
    """The rows' rates per step, as they would be if all paid interest in every step."""
    steps = instruments.interest.max(axis=1, keepdims=True).clip(1)
    steps[instruments.loans] = instruments.coupon_steps
    return (1 + rates * steps).clip(_LOWEST_FACTOR) ** (1 / steps) - 1


def _new_payments(instruments: Instruments, rows: list[int], issued: Floats, steps: int) -> Floats:
    """Steps ahead × paths: what these rows have still to pay. `issued` is `Borrowing.issued` up to the year's end.

    Coupons step back from maturity. So only the changes in them are placed, and then added up from the far end.
    """
    every, now, paths = instruments.coupon_steps, len(issued), issued.shape[-1]
    repaid, changes = np.zeros((2, -(-steps // every) * every, paths))
    for row in rows:
        interest = instruments.interest[row]
        change = interest - np.append(interest, np.zeros(every))[every:]
        for payments, of_one, amounts in zip(
            (repaid, changes), (instruments.principal[row], change), issued[:, :, row].swapaxes(0, 1), strict=True
        ):
            for lag in np.flatnonzero(np.abs(of_one) > 1e-14).tolist():
                ages = min(lag, now)
                payments[lag - ages : lag] += of_one[lag] * amounts[now - ages :]
    coupons = changes.reshape(-1, every, paths)[::-1].cumsum(axis=0)[::-1].reshape(-1, paths)
    return (repaid + coupons)[:steps]


def _old_worth(debt: OldDebt, end: int, skipped: float, discounts: Floats) -> Floats:
    """Its worth after step `end`, and that times the steps to each payment. `skipped` is how short the next step is."""
    payments = (debt.principal + debt.interest_paid)[end + 1 :]
    early = np.divide(debt.early[end + 1 :], payments, np.zeros(len(payments)), where=payments != 0) + skipped
    ahead = (np.arange(len(payments)) + 0.5 - early).clip(0, len(payments) - 1e-9)
    whole, part = ahead.astype(int), ahead[:, None] % 1
    return np.array([payments, payments * ahead]) @ (discounts[whole] ** (1 - part) * discounts[whole + 1] ** part)


def worth_and_duration(borrowing: Borrowing) -> Floats:
    """2 × years × the first `VALUED_PATHS` paths: the debt's market value, and that times its duration in years.

    The curve has no price of size, so that every strategy's debt is valued on the same one. A floater is worth par.
    """
    market, opening = borrowing.market, borrowing.market.opening
    instruments, timeline, valued = opening.instruments, opening.timeline, slice(VALUED_PATHS)
    issued = borrowing.issued[..., valued]
    worth = np.zeros((2, timeline.years + 1, issued.shape[-1]))
    for index, levels in market.levels.items():
        rows = [row for row, name in enumerate(instruments.indices) if name == index and not instruments.floating[row]]
        old = [debt for pool, debt in opening.old_debts if pool.follows == index and not debt.floating]
        if not (rows or old):
            continue
        steps = max(
            [len(debt.principal) for debt in old] + [np.flatnonzero(instruments.principal[row])[-1] for row in rows]
        )
        curve, middles = _curve_of(index, opening, steps), np.arange(steps) + 0.5
        for year, end in enumerate(timeline.year_ends.tolist()):
            checkpoint()
            discounts = curve.discounts(_compounded_each_step(instruments, market.rates[end][:, valued]))
            new = _new_payments(instruments, rows, issued[: end + 1], steps) * (discounts[:-1] + discounts[1:]) / 2
            skipped = 0.0 if end else 1 - timeline.first_length
            of_index = sum(
                (_old_worth(debt, end, skipped, discounts) for debt in old), np.array([new.sum(0), middles @ new])
            )
            worth[:, year] += of_index * levels.end[end, valued]
    for pool, owed in borrowing.floaters():
        figures = (owed, 1 + market.base[pool] / 2, market.levels[pool.follows].end)  # with half a step's interest
        at_par = np.prod(np.broadcast_arrays(*(figure[timeline.year_ends, valued] for figure in figures)), axis=0)
        worth += [at_par, at_par / 2]
    worth[1] /= timeline.per_year
    return worth
