"""Seeded random scenarios, and ones like a debt office's."""

import numpy as np

from xldebt import AR1, VAR, Scenario


def random_scenario(seed, kind="ar1", per_year=1, longest=8, room=(0.04, 0.08)):
    """`kind`: "ar1" (unequal persistence), "equal", "matrix", or "var" (with complex roots)."""
    rng = np.random.default_rng(seed)
    rows = int(rng.integers(2, 5))
    tenors = rng.integers(1, longest * per_year + 1, rows) / per_year
    rates = rng.uniform(0.01, 0.05, rows)
    vols = rng.uniform(0.003, 0.01, rows)
    persistence = rng.uniform(0.4, 0.88, rows)
    common = {"rate_vols": vols, "deficit_vol": 0.3, "deficit_persistence": rng.uniform(0.2, 0.9)}
    if kind == "var":
        angle, size = rng.uniform(0.2, 0.9), rng.uniform(0.7, 0.88)
        roots = np.diag([0.0, 0.0, rng.uniform(0.6, 0.85)])
        roots[:2, :2] = size * np.array([[np.cos(angle), -np.sin(angle)], [np.sin(angle), np.cos(angle)]])
        mix = np.eye(3) + rng.normal(0, 0.1, (3, 3))
        loadings = np.vstack([rng.normal(0.004, 0.003, (rows, 3)), rng.normal(0, 0.2, 3)])
        drivers = VAR(mix @ roots @ np.linalg.inv(mix), mix @ mix.T, loadings)
    elif kind == "matrix":
        shocks = rng.normal(size=(rows + 1, rows + 2))
        shocks[:rows, 0] += 2
        shocks /= np.linalg.norm(shocks, axis=1, keepdims=True)
        drivers = AR1(**common, rate_persistence=persistence, matrix=shocks @ shocks.T)
    else:
        drivers = AR1(
            **common,
            rate_persistence=persistence[0] if kind == "equal" else persistence,
            correlation=rng.uniform(-0.5, 0.5),
            rate_correlation=rng.uniform(0.2, 0.95),
        )
    shares = rng.dirichlet(np.full(rows, 2.0))
    growth = rates.max() + rng.uniform(*room)
    return Scenario(tenors, shares, rates, growth, drivers=drivers, periods_per_year=per_year)


def office(tenors, persistence, per_year=1, vol=0.01, room=0.01):
    """An upward-sloping curve of rates that move together, with growth `room` above the long rate."""
    tenors = np.array(tenors, dtype=float)
    log = np.log(tenors)
    matrix = np.full((len(tenors) + 1,) * 2, -0.3)
    matrix[:-1, :-1] = 0.7 + 0.3 * np.exp(-np.abs(log - log[:, None]) / 2)
    matrix[-1, -1] = 1
    drivers = AR1(rate_vols=vol, rate_persistence=persistence, deficit_vol=0.3, deficit_persistence=0.7, matrix=matrix)
    rates = 0.04 - 0.015 * np.exp(-tenors / 5)
    shares = np.full(len(tenors), 1 / len(tenors))
    return Scenario(tenors, shares, rates, 0.04 + room, drivers=drivers, periods_per_year=per_year, shares_of="stock")
