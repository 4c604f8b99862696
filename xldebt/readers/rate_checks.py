"""Slips of unit within a file's columns of rates, which only a figure's neighbours can show."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np
import pandas as pd

from xldebt import limits
from xldebt.notes import Note, warning
from xldebt.portfolio.kinds import BILL, FIXED, FLOATING
from xldebt.tabular.columns import Column
from xldebt.tabular.sheets import Cells
from xldebt.tabular.words import quoted
from xldebt.types import Flags, Floats

# Ratios of a rate to the next lower one: up to the first they are neighbours, and from the second a slip is likely.
_NEIGHBOURS, _SLIP = 4, 20
_TOKEN = 1.001e-4
_ALIKE = 2  # how far from the other rates one may lie, once its unit is put right
_HIGH, _FAR_ABOVE = 0.1, 10  # a rate of high inflation, and its ratio to coupons that can hardly go with it


def out_of_range(unit: str) -> str:
    return f"is out of range for a rate, read as {unit or 'it is written'}"


def high_rates(column: Column, rates: Floats, unit: str, in_percent: bool, option: str | None) -> Iterator[Note]:
    """Refuse a rate of 100% or more that is not plainly meant, and warn of one that stands alone.

    It is meant if its neighbours lead up to it, or if it is said to be `in_percent` and is no slip's distance away.
    `unit` is the one that bare figures were read in.
    """
    high = rates >= limits.HIGHEST_RATE
    if not high.any():
        return
    sizes = np.unique(rates[rates > 0])
    steps = np.append(1.0 if in_percent else np.inf, sizes[1:] / sizes[:-1])
    widest = np.maximum.accumulate(np.where(sizes >= limits.HIGHEST_RATE, steps, 1.0))
    step = np.where(high, widest[np.searchsorted(sizes, np.where(high, rates, 0))], 1.0)
    column.refuse(step >= _SLIP if in_percent else step > _NEIGHBOURS, out_of_range(unit), option)
    if (alone := step > _NEIGHBOURS).any():
        at = int(alone.argmax())
        yield warning(
            "rate_far_above_others",
            f"{column.place(at)}, column {quoted(column.header)}: {rates[at]:.0%} is far above the other rates.",
        )
    elif unit == "percent" and not in_percent:
        yield warning(
            "high_rates",
            f"The figures under {quoted(column.header)} are read as rates of up to {rates[high].max():.0%}.",
            "If they are prices or levels, ignore the column. If they are rates, add (%) to its header.",
        )


def in_another_unit(rates: Floats) -> Flags:
    """The lower of two sets of rates, if nothing lies between them and they would be alike but for a factor of 100."""
    sizes = np.unique(rates[rates > 0])
    if len(sizes) > 1 and (steps := sizes[1:] / sizes[:-1]).max() >= _SLIP:
        lower, upper = np.split(sizes, [steps.argmax() + 1])
        if 100 * lower[0] <= _ALIKE * upper[-1] and upper[0] <= _ALIKE * 100 * lower[-1]:
            return (rates > 0) & (rates <= lower[-1])
    return np.zeros(len(rates), dtype=bool)


def mixed_kinds(rates: Floats, kinds: Cells) -> list[Floats]:
    """The rates of each kind of debt that mixes units, with NaN for the others. 0.4% abroad may go with 40% at home."""
    codes, names = pd.factorize(kinds)
    groups = [
        np.isin(names, (BILL, FIXED, FLOATING)),
        *(names == name for name in names if name not in (BILL, FIXED, FLOATING)),
    ]
    by_group = (np.where(group[codes], rates, np.nan) for group in groups)
    return [of_group for of_group in by_group if in_another_unit(of_group).any()]


def far_from_coupons(bill_yield: float, coupon: float, unit_shown: bool) -> bool:
    """Bills have paid 0.05% beside coupons of 4%, so that is doubted only if the yield's unit is not shown."""
    if bill_yield > coupon:
        return bill_yield >= max(_HIGH, _FAR_ABOVE * coupon)
    return coupon >= _SLIP * bill_yield and (coupon >= _HIGH or not unit_shown)


def telling(coupons: Floats) -> Floats:
    """Without the token coupons, which are no slips: Japan borrows at 0.005%, and lends at 0.01%."""
    return np.where(coupons > _TOKEN, coupons, np.nan)


def mixed_units(column: Column, rates: Floats) -> Iterator[Note]:
    """Warn if some of the rates, which are NaN where they do not count, seem to be in another unit than the rest."""
    if (lower := in_another_unit(rates)).any():
        low, high = (
            f"{100 * rates[at]:.3g}% ({column.place(at)})"
            for at in map(int, map(np.argmax, (lower, (rates > 0) & ~lower)))
        )
        yield warning(
            "mixed_units",
            f"The rates under {quoted(column.header)} seem to mix units: they are read as {low} and {high}.",
        )
