"""Arnoldi's method for a preconditioned system P A: its solution, and its leftmost eigenvalue.

That eigenvalue, the margin, is positive where the moment exists and passes zero at the critical growth rate.
SciPy's solvers give the two apart, and their import alone takes longer than a small problem.
"""

from __future__ import annotations

import math
from collections.abc import Iterator
from typing import Protocol

import numpy as np

from xldebt.errors import NoLongRunValue
from xldebt.long_run.moments.factors import Numbers
from xldebt.long_run.moments.work import CALL_COST, TooLarge, Work

_MAX_STEPS = 120
_USUAL_STEPS = 12
_MAX_BYTES = 300_000_000
_EXHAUSTED = 1e-13


class System(Protocol):
    cost: float  # of one call to `apply`

    def apply(self, vector: Numbers) -> Numbers: ...


class NotConverged(NoLongRunValue):
    """The solver found no answer, or the moment diverges, at this order of the expansion."""

    def __init__(self) -> None:
        super().__init__("the expansion does not converge")


def _arnoldi(system: System, start: Numbers, work: Work) -> Iterator[tuple[Numbers, Numbers, float]]:
    """After each step: an orthonormal basis, the system within it, and the size of what falls outside."""
    steps = min(_MAX_STEPS, _MAX_BYTES // start.nbytes)
    work.require(_USUAL_STEPS * system.cost)
    basis = np.empty((steps + 1, start.size), start.dtype)
    small = np.zeros((steps + 1, steps), start.dtype)
    basis[0] = start.ravel() / np.linalg.norm(start)
    for step in range(steps):
        work.spend(system.cost + (step + 2) * start.nbytes / 4 + 15 * CALL_COST)
        known = basis[: step + 1]
        vector = system.apply(basis[step].reshape(start.shape)).ravel()
        for _ in range(2):
            overlap = (known @ vector.conj()).conj()
            vector -= overlap @ known
            small[: step + 1, step] += overlap
        outside = math.sqrt(np.vdot(vector, vector).real)
        if not math.isfinite(outside):
            raise NotConverged
        if outside < _EXHAUSTED:
            yield known, small[: step + 1, : step + 1], 0.0
            return
        yield known, small[: step + 1, : step + 1], outside
        small[step + 1, step] = outside
        basis[step + 1] = vector / outside
    if steps < _MAX_STEPS:
        raise TooLarge


def solve(system: System, source: Numbers, accuracy: float, work: Work) -> tuple[Numbers, bool]:
    """The solution, to a relative residual of `accuracy`, and whether it met no negative eigenvalue."""
    size = float(np.linalg.norm(source))
    if size == 0:
        return np.zeros_like(source), True
    # `null` annihilates the Hessenberg matrix from the left; its last entry is 1/residual.
    null = np.ones(_MAX_STEPS + 1, source.dtype)
    for basis, small, outside in _arnoldi(system, source / size, work):
        steps = len(small)
        last = null[:steps] @ small[:, -1]
        if outside > accuracy * abs(last):
            null[steps] = -last / outside
        elif last != 0:
            solution = size * np.linalg.solve(small, np.eye(steps)[0]) @ basis
            roots, vectors = np.linalg.eig(small)
            real_and_settled = (outside * np.abs(vectors[-1]) < 1e-3) & (np.abs(roots.imag) < 1e-3)
            return solution.reshape(source.shape), not (roots.real[real_and_settled] <= 0).any()
    raise NotConverged


def margin(system: System, start: Numbers, accuracy: float, work: Work) -> tuple[float, Numbers]:
    """The real part of the leftmost eigenvalue, and its vector."""
    for basis, small, outside in _arnoldi(system, start, work):
        steps = len(small)
        if outside == 0 or steps % 4 == 0:
            work.spend(40 * CALL_COST + 20 * steps**3)
            roots, vectors = np.linalg.eig(small)
            at = np.argmin(roots.real)
            if outside * abs(vectors[-1, at]) <= accuracy:
                weights = vectors[:, at] if np.iscomplexobj(basis) else vectors[:, at].real
                return float(roots[at].real), (weights @ basis).reshape(start.shape)
    raise NotConverged
