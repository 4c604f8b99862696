"""Sequential quadratic programming over the allowed mixes, for the optima that are not at a corner."""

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
    """A function of the stock shares. Only its slopes along Σ w = 1 matter."""

    value: Callable[[Floats], float]
    gradient: Callable[[Floats], Floats]


def linear(coefficients: Floats, offset: float = 0.0) -> Smooth:
    """coefficients · w − offset."""
    return Smooth(lambda w: float(coefficients @ w) - offset, lambda _: coefficients)


def descend(
    mixes: Mixes, objective: Smooth, limits: Sequence[Smooth], start: Floats, size: float, accuracy: float
) -> Floats:
    """Lower objective/size with every limit ≤ 0, both to `accuracy`. The caller checks what comes back.

    SLSQP's first step is the gradient itself, so `size` should be about the range of the slopes.
    """
    from scipy.optimize import minimize

    sides = mixes.inequalities()
    constraints = [{"type": "eq", "fun": lambda w: w.sum() - 1, "jac": np.ones_like}]
    if len(sides):
        constraints.append({"type": "ineq", "fun": lambda w: sides @ w, "jac": lambda _: sides})
    constraints += [
        {"type": "ineq", "fun": lambda w, f=f: -f.value(w), "jac": lambda w, f=f: -f.gradient(w)} for f in limits
    ]
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Values in x were outside bounds")
        result = minimize(
            lambda w: objective.value(w) / size,
            start,
            jac=lambda w: objective.gradient(w) / size,
            method="SLSQP",
            bounds=[(0.0, float(high > 0)) for high in mixes.high],
            constraints=constraints,
            options={"ftol": accuracy, "maxiter": 100},
        )
    if not np.isfinite(result.x).all() or not result.x.sum() > 0.5:
        return start
    shares = mixes.shares(np.where(result.x < 1e-11, 0.0, result.x))
    return mixes.weights(shares) if abs(shares.sum() - 1) < 1e-9 else start
