"""Raise the order of the expansion until the answer stops changing."""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from xldebt.errors import NoLongRunValue
from xldebt.long_run.moments.expansion import Expansion, expansions
from xldebt.long_run.moments.factors import Factors
from xldebt.long_run.moments.krylov import NotConverged
from xldebt.long_run.moments.work import TooLarge, Work
from xldebt.types import Floats

_CHEAP = 2e7  # operations below which it is worth going on for one more digit


class Converged(NamedTuple):
    """Values, their estimated relative error, and the expansion that gave them."""

    values: Floats
    error: float
    expansion: Expansion


class TruncationEstimate:
    """Estimates what the orders still to come will add, from the changes so far."""

    def __init__(self, noise: float) -> None:
        self._noise = noise
        self._change, self._ratio, self._step = math.inf, 0.0, 1

    def after(self, change: float, step: int) -> float:
        """Twice a geometric tail, and no less than a tenth of the last change."""
        previous, ratio, previous_step = self._change, self._ratio, self._step
        self._change, self._step = change, step
        if change <= self._noise:
            self._ratio = 0.0
            return change
        if previous == math.inf:
            return 10 * change
        # A change far below the trend is more likely a sign change than convergence.
        change = max(change, previous * ratio**previous_step / 10)
        self._ratio = ratio = min(change / max(previous, self._noise), 1.0) ** (1 / previous_step)
        return change * max(2 * ratio / (1 - ratio), 0.1) if ratio < 1 else math.inf


def refusal(cause: NoLongRunValue, order: int, error: float, tolerance: float) -> NoLongRunValue:
    """Say how far the work got."""
    reached = f" (order {order} reached {error:.1g}, not {tolerance:g})" if error < 1 else ""
    if isinstance(cause, TooLarge):
        return NoLongRunValue(
            f"the problem is too large to solve in a few seconds{reached}; use the simulation, or fewer "
            "tenors, one persistence for all rates or longer periods"
        )
    return NoLongRunValue(
        f"the expansion does not converge{reached}: rates are too volatile or too persistent for this growth "
        "rate; use the simulation"
    )


def refine_until_converged(
    factors: Factors, at_order: Callable[[Expansion], tuple[Floats, Floats]], tolerance: float, work: Work
) -> Converged:
    """`at_order` gives the values at one order, and the sizes that their errors are measured against."""
    truncation, last, order, error, failures = TruncationEstimate(max(tolerance / 1e4, 1e-15)), None, 0, math.inf, 0
    best = None
    try:
        for expansion in expansions(factors, work):
            try:
                values, sizes = at_order(expansion)
            except NotConverged:
                # A low order can be unstable where the full system is not.
                failures += 1
                if failures > 2:
                    raise
                continue
            if last is not None:
                change = float(np.max(np.abs(values - last) / np.maximum(sizes, 1e-300)))
                error = truncation.after(change, expansion.order - order)
                if error <= tolerance:
                    best = Converged(values, error, expansion)
                    if error <= tolerance / 10 or work.spent > _CHEAP:
                        return best
            last, order = values, expansion.order
        raise NotConverged
    except (TooLarge, NotConverged) as cause:
        if best is not None:
            return best
        raise refusal(cause, order, error, tolerance) from None
