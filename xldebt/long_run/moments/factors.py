"""The rates as loadings on factors that each decay at one rate: r_t = r + H x_t, E[x_(t+1)] = λ x_t.

The factors are the eigenbasis of the drivers' process, so they are complex where a VAR oscillates. Those
with the same λ are rotated so that the first carries most of what moves the debt.
"""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from xldebt.core.drivers import standardise
from xldebt.core.process import Process
from xldebt.core.terms import Terms, annuity
from xldebt.errors import NoLongRunValue
from xldebt.types import Floats, Ints

Numbers = NDArray[Any]  # real or complex

_SAME = 1e-12
_WEAK = 0.03
_WORST_CONDITION = 2e3  # of the eigenvectors; beyond it rounding reaches the standard deviations


class DeficitPart(NamedTuple):
    """The part d of the deficit's deviation that decays at one rate."""

    decay: complex
    with_factors: Numbers  # Cov(d, x)
    with_deficit: complex  # Cov(d, D)


@dataclass(frozen=True, eq=False)
class Factors:
    rows: Ints  # the rows of the issuance table that are covered; `loadings` has only these
    decay: Numbers  # λ
    loadings: Numbers  # H: rows × factors
    covariance: Numbers  # V = E[x xᵀ], with no conjugate
    deficit: tuple[DeficitPart, ...]
    order_costs: Floats  # how much of the order one degree of each factor uses up: 1 for those that matter most

    def growth_from_persistence(self, weights: Floats) -> float:
        """Half the long-run variance of w · r, with no term allowed to cancel another.

        It is about what persistence adds to the growth of mean debt; the most, if given several w.
        """
        exposure = np.abs(np.atleast_2d(weights) @ self.loadings)
        reach = exposure * (1 / (1 - np.abs(self.decay)) - 0.5)
        return float(np.vecdot(reach @ np.abs(self.covariance), exposure).max())


def annuities(terms: Terms, rows: Ints, z: Numbers) -> Numbers:
    """1 + z + … + z^(j − 1), as z × rows, for any real or complex z. A loan takes the mean over its bundle."""
    near = np.abs(1 - z) < 1e-3
    far = np.where(near, 0, z)[:, None]

    def of_bullets(tenors: Ints) -> Numbers:
        result = (1 - far**tenors) / (1 - far)
        if near.any():
            result[near] = annuity(tenors, np.log(z[near])[:, None])
        return result

    result = of_bullets(terms.tenors[rows])
    for column, row in enumerate(rows.tolist()):
        if row in terms.grace:
            result[:, column] = of_bullets(np.array(terms.maturities(row))).mean(axis=1)
    return result


def find_factors(process: Process, terms: Terms) -> Factors:
    """The factors behind the rows with a positive share."""
    rows = np.flatnonzero(terms.shares > 0)
    decay, loadings, covariance, sds = _eigenbasis(process)
    rates, deficit = loadings[process.order.rates][rows], loadings[process.order.deficit]
    moving = sds > 0
    persistence = float(np.abs(decay[moving & rates.any(axis=0)]).max(initial=0))
    # How the stock is spread over the rows, as seen by the first few degrees of the expansion.
    views = annuities(terms, rows, persistence ** np.array([0, 1, 2, 4]) / (1 + terms.growth))
    views *= terms.shares[rows]
    views /= views.sum(axis=1, keepdims=True)

    to_new, new_loadings, new_decay, parts = [np.zeros((0, len(decay)))], [np.zeros((len(rows), 0))], [], []
    left = moving.copy()
    while left.any():
        root = decay[np.argmax(left)]
        group = left & (np.abs(decay - root) < _SAME)
        left &= ~group
        if deficit[group].any():
            parts.append((root, deficit[group] @ covariance[group]))
        group &= rates.any(axis=0)
        if not group.any():
            continue
        if root.imag == 0 and group.sum() > 1:
            turn, load = _rotation(covariance[np.ix_(group, group)].real, rates[:, group].real, views)
        else:
            turn, load = np.diag(1 / sds[group]), rates[:, group] * sds[group]
        to_new.append(turn @ np.eye(len(decay))[group])
        new_loadings.append(load)
        new_decay += [root] * len(turn)

    change, roots, load = np.vstack(to_new), np.array(new_decay, dtype=decay.dtype), np.hstack(new_loadings)
    covariance = change @ covariance @ change.T
    return Factors(
        rows,
        roots,
        load,
        covariance,
        tuple(DeficitPart(root, change @ moves, moves @ deficit) for root, moves in parts),
        _order_costs(views @ load, covariance, roots),
    )


def _eigenbasis(process: Process) -> tuple[Numbers, Numbers, Numbers, Floats]:
    """Roots, all drivers' loadings, covariance and standard deviations."""
    transition, covariance = process.transition, process.factor_covariance
    sds, correlation = standardise(covariance)
    if np.array_equal(transition, np.diag(np.diag(transition))):
        return np.diag(transition), process.loadings, covariance, sds
    scale = np.where(sds > 0, sds, 1.0)
    roots, vectors = np.linalg.eig(transition * scale / scale[:, None])
    if np.linalg.cond(vectors) > _WORST_CONDITION:
        raise NoLongRunValue(
            "the VAR has a repeated root, or nearly so, and cannot be split into factors that each decay at "
            "one rate; move those roots 0.01 apart, or use the simulation"
        )
    inverse = np.linalg.inv(vectors)
    variances = np.vecdot(inverse, inverse @ correlation).real
    return (
        roots,
        process.loadings * scale @ vectors,
        inverse @ correlation @ inverse.T,
        np.sqrt(np.where(variances > 1e-14, variances, 0)),
    )


def _rotation(covariance: Floats, loadings: Floats, views: Floats) -> tuple[Floats, Floats]:
    """Independent factors of unit variance in order of their effect on the stock, and their loadings."""
    sds, correlation = standardise(covariance)
    variances, vectors = np.linalg.eigh(correlation)
    keep = variances > 1e-13
    sizes, vectors = np.sqrt(variances[keep]), vectors[:, keep]
    turn, loadings = (vectors / sizes).T / sds, loadings * sds @ (vectors * sizes)
    order = np.linalg.svd(views @ loadings)[2]
    return order @ turn, loadings @ order.T


def _order_costs(exposures: Numbers, covariance: Numbers, decay: Numbers) -> Floats:
    """2 for a factor with a small part of the strongest one's effect, at once and over time; otherwise 1.

    No cost is higher, so that each factor goes on adding terms as the order rises and its error shows.
    """
    if not len(decay):
        return np.zeros(0)
    exposures = np.abs(exposures)
    at_once = (exposures * (exposures @ np.abs(covariance))).max(axis=0) + 1e-300
    over_time = at_once / (1 - np.abs(decay)) ** 2
    strength = np.maximum(at_once / at_once.max(), over_time / over_time.max())
    with_weaker = (strength <= 1.001 * strength[:, None]) @ strength
    return np.where((strength < _WEAK) & (with_weaker < 3 * _WEAK * strength.sum()), 2.0, 1.0)
