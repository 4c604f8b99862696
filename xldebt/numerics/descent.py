"""The search for a lowest point under constraints, which both optimisers use. It is SciPy's SLSQP."""

from __future__ import annotations

import warnings
from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from xldebt.core.mixes import Mixes
from xldebt.types import Floats

OUTSIDE = 1e9  # the value of a function where it does not exist
NO_OPTIMUM = "the search for the cheapest mix did not converge; try other bounds, or WAC as the objective"


class Smooth(NamedTuple):
    """A function with its gradient. For one of the stock shares w, only the slopes along Σ w = 1 matter."""

    value: Callable[[Floats], float]
    gradient: Callable[[Floats], Floats]


class SmoothRows(NamedTuple):
    """Several such functions at once. The gradient has a row for each value."""

    value: Callable[[Floats], Floats]
    gradient: Callable[[Floats], Floats]


def linear(coefficients: Floats, offset: float = 0.0) -> Smooth:
    """coefficients · w − offset."""
    return Smooth(lambda w: float(coefficients @ w) - offset, lambda _: coefficients)


def linear_rows(matrix: Floats) -> SmoothRows:
    """matrix @ w."""
    return SmoothRows(lambda w: matrix @ w, lambda _: matrix)


def minimise(
    objective: Smooth,
    start: Floats,
    *,
    accuracy: float,
    at_most_zero: Sequence[Smooth | SmoothRows] = (),
    equal_to_zero: Sequence[Smooth] = (),
    bounds: Sequence[tuple[float, float | None]] | None = None,
    most_steps: int = 100,
) -> Floats:
    """Where the search from `start` ends. It may not have converged or met the constraints, so the caller checks it.

    The first step is the gradient itself, so the objective should be scaled to have slopes of about 1.
    """
    from scipy.optimize import minimize

    def at_least_zero(limit: Smooth | SmoothRows) -> dict[str, object]:
        return {"type": "ineq", "fun": lambda x: -limit.value(x), "jac": lambda x: -limit.gradient(x)}

    equalities = [{"type": "eq", "fun": value, "jac": gradient} for value, gradient in equal_to_zero]
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Values in x were outside bounds")
        return minimize(
            objective.value,
            start,
            jac=objective.gradient,
            method="SLSQP",
            bounds=bounds,
            constraints=[*equalities, *map(at_least_zero, at_most_zero)],
            options={"ftol": accuracy, "maxiter": most_steps},
        ).x


def weight_bounds(mixes: Mixes) -> list[tuple[float, float | None]]:
    """Each share of the stock is from 0 to 1, or is 0 if its instrument is ruled out."""
    return [(0.0, float(high > 0)) for high in mixes.high]


def descend(
    mixes: Mixes, objective: Smooth, limits: Sequence[Smooth], start: Floats, size: float, accuracy: float
) -> Floats:
    """`minimise` over the allowed mixes, with every limit ≤ 0. `size` is about the range of the objective's slopes.

    If the search ends at no mix, the result is `start`.
    """
    sides = mixes.inequalities()
    within_sides = [linear_rows(-sides)] if len(sides) else []
    weights = minimise(
        Smooth(lambda w: objective.value(w) / size, lambda w: objective.gradient(w) / size),
        start,
        accuracy=accuracy,
        at_most_zero=[*within_sides, *limits],
        equal_to_zero=[Smooth(lambda w: w.sum() - 1, np.ones_like)],
        bounds=weight_bounds(mixes),
    )
    if not np.isfinite(weights).all() or not weights.sum() > 0.5:
        return start
    shares = mixes.shares(np.where(weights < 1e-11, 0.0, weights))
    return mixes.weights(shares) if abs(shares.sum() - 1) < 1e-9 else start
