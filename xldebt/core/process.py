"""The drivers as one linear Gaussian process in model periods.

    y_t = mean + loadings · x_t        x_t = transition · x_(t−1) + impact · z_t        z_t ~ N(0, I)

y holds each row's rate, the deficit and each index's growth, all per period. `DriverOrder` says which is where.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from xldebt.core.drivers import AR1, VAR, Index, require_possible, require_reachable, standardise
from xldebt.core.labels import split_kind
from xldebt.errors import InputError
from xldebt.types import Floats


class DriverOrder(NamedTuple):
    """Where each driver stands in a vector or matrix over all of them.

    First comes a rate for each row of the issuance table (for a floater, its spread at issue), then the deficit,
    then each index's growth.
    """

    rows: int
    index_names: tuple[str, ...] = ()

    @property
    def rates(self) -> slice:
        return slice(self.rows)

    @property
    def deficit(self) -> int:
        return self.rows

    @property
    def indices(self) -> dict[str, int]:
        return {name: at for at, name in enumerate(self.index_names, self.rows + 1)}

    def join(self, rates: Any = 0.0, deficit: Any = 0.0, indices: Any = 0.0) -> Any:
        """A vector over all drivers from its parts. One value may stand for all rates, or for all indices."""
        return np.array([*np.broadcast_to(rates, self.rows), deficit, *np.broadcast_to(indices, len(self.index_names))])


@dataclass(frozen=True, eq=False)
class Process:
    order: DriverOrder
    mean: Floats  # drivers
    loadings: Floats  # drivers × factors
    transition: Floats  # factors × factors
    impact: Floats  # factors × shocks; a driver with no volatility draws no shock
    separate: bool  # each driver is its own factor: loadings is the identity and transition is diagonal

    @cached_property
    def factor_covariance(self) -> Floats:
        """The stationary covariance of x."""
        return stationary_covariance(self.transition, self.impact @ self.impact.T)

    @cached_property
    def covariance(self) -> Floats:
        """The stationary covariance of y."""
        return self.loadings @ self.factor_covariance @ self.loadings.T

    @cached_property
    def shock_covariance(self) -> Floats:
        """The covariance of one period's surprise in y."""
        surprise = self.loadings @ self.impact
        return surprise @ surprise.T

    def fade(self, deviation: Floats, periods: int) -> Floats:
        """The expected y − mean in periods 0 to `periods`, from a deviation now. NaN means not observed.

        Factors take their expected values given what is observed. A part that they cannot produce fades
        at the driver's own autocorrelation.
        """
        seen = ~np.isnan(deviation)
        known = np.where(seen, deviation, 0.0)
        steps = np.arange(periods + 1)[:, None]
        if self.separate:
            return known * np.diag(self.transition) ** steps
        with_factors = self.loadings @ self.factor_covariance
        sds, correlation = standardise(self.covariance)
        scale = np.where(sds > 0, sds, 1.0)
        inverse = np.linalg.pinv(correlation[np.ix_(seen, seen)], rcond=1e-10, hermitian=True)
        state = (with_factors / scale[:, None])[seen].T @ inverse @ (known / scale)[seen]
        rest = np.where(seen, known - self.loadings @ state, 0.0)
        autocorrelation = np.diag(self.loadings @ self.transition @ with_factors.T) / scale**2
        result: Floats = rest * autocorrelation**steps
        for row in result:
            row += self.loadings @ state
            state = self.transition @ state
        return result


def stationary_covariance(transition: Floats, shocks: Floats) -> Floats:
    """Solve V = A V Aᵀ + S. Not by SciPy, whose import would be a third of a button's time."""
    diagonal = np.diag(transition)
    if np.array_equal(transition, np.diag(diagonal)):
        return shocks / (1 - np.outer(diagonal, diagonal))
    system = np.eye(shocks.size) - np.kron(transition, transition)
    return np.asarray(np.linalg.solve(system, shocks.ravel()), dtype=np.float64).reshape(shocks.shape)


def impact_of(covariance: Floats) -> Floats:
    """L with L Lᵀ = covariance. The symmetric root is unique, so a seed means the same everywhere."""
    sds, correlation = standardise(covariance)
    moving = sds > 0
    roots, vectors = np.linalg.eigh(correlation[np.ix_(moving, moving)])
    result = np.zeros((len(sds), int(moving.sum())))
    result[moving] = sds[moving, None] * (vectors * np.sqrt(np.where(roots > 1e-13, roots, 0))) @ vectors.T
    return result


def _scales(autocorrelations: Floats, rows: int, per_year: int) -> Floats:
    """From annual to per-period units, given each driver's autocorrelation at lags 1 to p − 1.

    A rate is a level, so it is divided by p. The deficit and index growth are flows, scaled so that their
    sum over a year has the annual variance.
    """
    lags = np.arange(1, per_year)
    result = 1 / np.sqrt(per_year + 2 * (per_year - lags) @ autocorrelations)
    result[:rows] = 1 / per_year
    return result


def with_independent_indices(correlations: Floats, indices: Sequence[Index]) -> Floats:
    """The correlations of the rates and the deficit, widened to all drivers."""
    result = np.eye(len(correlations) + len(indices))
    result[: len(correlations), : len(correlations)] = correlations
    return result


def rate_volatilities(drivers: AR1, kinds: Sequence[str]) -> list[float]:
    """σ for each row. A single volatility leaves the floaters' spreads fixed."""
    given = drivers.rate_vols
    return list(given) if isinstance(given, Sequence) else [0.0 if split_kind(kind)[1] else given for kind in kinds]


def _annual_shocks(
    drivers: AR1, order: DriverOrder, kinds: Sequence[str], indices: Sequence[Index]
) -> tuple[Floats, Floats]:
    """The standard deviations and the correlations of all drivers' yearly shocks."""
    sds = order.join(rate_volatilities(drivers, kinds), drivers.deficit_vol, [index.volatility for index in indices])
    if drivers.matrix is not None:
        return sds, np.array(drivers.matrix)
    lower = np.tril(
        [
            *[order.join(drivers.rate_correlation)] * order.rows,
            order.join(drivers.correlation),
            *(order.join(index.rate_correlation, index.deficit_correlation) for index in indices),
        ],
        -1,
    )
    return sds, lower + lower.T + np.eye(len(sds))


def require_consistent(drivers: AR1, order: DriverOrder, kinds: Sequence[str], indices: Sequence[Index]) -> None:
    """Refuse single correlations that no set of shocks could have together."""
    require_reachable(drivers, order.rows - rate_volatilities(drivers, kinds).count(0.0))
    if any(index.volatility for index in indices):
        sds, correlations = _annual_shocks(drivers, order, kinds, indices)
        complaint = "the indices' correlations do not fit the others"
        require_possible(correlations * np.outer(sds, sds), "index_rate_correlation", complaint)


def from_ar1(
    drivers: AR1, order: DriverOrder, kinds: Sequence[str], indices: Sequence[Index], mean: Floats, per_year: int
) -> Process:
    """φ^(1/p) per period, with shocks that keep each driver's long-run variance and their correlations."""
    volatilities, correlations = _annual_shocks(drivers, order, kinds, indices)
    persistence = order.join(drivers.rate_persistence, drivers.deficit_persistence, [i.persistence for i in indices])
    rows = order.rows
    if per_year > 1:
        if (persistence < 0).any():
            at = int(np.argmax(persistence < 0))
            cause = "a negative persistence has no counterpart in periods shorter than a year"
            if at == rows:
                raise InputError("deficit_persistence", cause)
            field, row = ("rate_persistence", at) if at < rows else ("index_persistence", at - rows - 1)
            raise InputError(field, cause, row)
        annual, persistence = persistence, persistence ** (1 / per_year)
        volatilities = (
            volatilities
            * np.sqrt((1 - persistence**2) / (1 - annual**2))
            * _scales(persistence ** np.arange(1, per_year)[:, None], rows, per_year)
        )
    impact = impact_of(correlations * np.outer(volatilities, volatilities))
    return Process(order, mean, np.eye(len(mean)), np.diag(persistence), impact, separate=True)


def _matrix_root(matrix: Floats, degree: int) -> Any:
    """The principal root, which may be complex. A matrix of zeros spares a button the import of SciPy."""
    if not matrix.any():
        return matrix
    from scipy.linalg import fractional_matrix_power

    return fractional_matrix_power(matrix, 1 / degree)


def from_var(drivers: VAR, order: DriverOrder, mean: Floats, per_year: int) -> Process:
    """A^(1/p) per period, with shocks that keep the factors' long-run covariance."""
    transition, shocks = np.array(drivers.transition), np.array(drivers.covariance)
    loadings = np.array(drivers.loadings)
    if per_year > 1:
        complaint = "this VAR has no counterpart in periods shorter than a year"
        root = _matrix_root(transition, per_year)
        if not np.allclose(np.linalg.matrix_power(root.real, per_year), transition, rtol=0, atol=1e-9):
            raise InputError("transition", f"{complaint}: the matrix has no real root")
        stationary = stationary_covariance(transition, shocks)
        transition = root.real
        shocks = stationary - transition @ stationary @ transition.T
        require_possible(shocks, "transition", complaint)
        lagged = np.array(
            [
                np.diag(loadings @ np.linalg.matrix_power(transition, lag) @ stationary @ loadings.T)
                for lag in range(per_year)
            ]
        )
        autocorrelations = lagged[1:] / np.where(lagged[0] > 0, lagged[0], 1.0)
        loadings = loadings * _scales(autocorrelations, order.rows, per_year)[:, None]
    return Process(order, mean, loadings, transition, impact_of(shocks), separate=False)
