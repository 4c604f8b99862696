"""AR(1) estimates from calendar-year means, and the correlations of their residuals."""

from __future__ import annotations

import math
from dataclasses import dataclass, field, fields
from datetime import date
from typing import Any

import numpy as np
import pandas as pd

from xldebt.tabular.dates import months_apart
from xldebt.types import Floats

FEWEST_PAIRS = 4


@dataclass(frozen=True, eq=False)
class Estimate:
    """x_t = c + φ x_(t−1) + ε_t by least squares, in annual fractions.

    Attributes:
        name: the series, as its file calls it.
        tenor_years: that of the yield, or None for the deficit.
        mean: the sample mean.
        persistence: φ.
        volatility: σ = √(SSR/(pairs − 2)).
        mean_se: the mean's standard error. It is None when φ ≥ 1, since there is then no long-run mean.
        persistence_se: the standard error of φ.
        volatility_se: that of σ.
        first_year: the first year that was fitted.
        last_year: the last.
        years: how many full years there were.
        latest: the last observation up to the window's end.
        latest_date: its date.
        annual: the calendar-year means, by year.
        residuals: ε, by year.
    """

    name: str
    tenor_years: float | None
    mean: float
    persistence: float
    volatility: float
    mean_se: float | None
    persistence_se: float
    volatility_se: float
    first_year: int
    last_year: int
    years: int
    latest: float
    latest_date: date
    annual: pd.Series = field(repr=False)
    residuals: pd.Series = field(repr=False)

    def to_dict(self) -> dict[str, Any]:
        shown = {figure.name: getattr(self, figure.name) for figure in fields(self) if figure.repr}
        return shown | {"latest_date": self.latest_date.isoformat()}


def annual_means(values: pd.Series, start: date | None, end: date | None) -> pd.Series:
    """Of the years that lie wholly in the window and have data in every month, or every quarter."""
    years, step = values.index.year, months_apart(values.index.to_numpy())
    parts = pd.Series((values.index.month - 1) // step).groupby(years).nunique()
    means = values.groupby(years).mean()[parts == 12 // step]
    first = -math.inf if start is None else start.year + ((start.month, start.day) > (1, 4))
    last = math.inf if end is None else end.year - ((end.month, end.day) < (12, 28))
    return means[(means.index >= first) & (means.index <= last)]


def fit(name: str, tenor: float | None, values: pd.Series, start: date | None, end: date | None) -> Estimate | str:
    """The estimate, or why there is none."""
    annual = annual_means(values, start, end)
    later = annual[np.isin(annual.index - 1, annual.index)]
    pairs = len(later)
    if pairs < FEWEST_PAIRS:
        return "1 full year" if len(annual) == 1 else f"{len(annual)} full years"
    before = annual.loc[later.index - 1].to_numpy()
    x, y = before - before.mean(), later.to_numpy() - later.mean()
    if np.ptp(before) < 1e-12:
        return "a value that never changes"
    persistence = float(x @ y / (x @ x))
    residuals = y - persistence * x
    volatility = math.sqrt(residuals @ residuals / (pairs - 2))
    known = values if end is None else values[: pd.Timestamp(end)]
    known = known if len(known) else values[:1]
    return Estimate(
        name=name,
        tenor_years=tenor,
        mean=float(annual.mean()),
        persistence=persistence,
        volatility=volatility,
        mean_se=_mean_error(persistence, volatility, len(annual)),
        persistence_se=volatility / math.sqrt(x @ x),
        volatility_se=volatility / math.sqrt(2 * (pairs - 2)),
        first_year=int(annual.index[0]),
        last_year=int(annual.index[-1]),
        years=len(annual),
        latest=float(known.iloc[-1]),
        latest_date=known.index[-1].date(),
        annual=annual,
        residuals=pd.Series(residuals, later.index),
    )


def _mean_error(persistence: float, volatility: float, years: int) -> float | None:
    """√(σ²/(1 − φ²) · (n + 2 Σ (n − k) φ^k))/n: the spread of the mean of n years of this AR(1)."""
    if abs(persistence) >= 1:
        return None
    lags = np.arange(1, years)
    summed = years + 2 * (years - lags) @ persistence**lags
    return volatility * math.sqrt(summed / (1 - persistence**2)) / years


def correlations(estimates: list[Estimate]) -> tuple[Floats, Floats]:
    """Each pair's over the years that both have, and (1 − r²)/√(n − 1). NaN where there are too few."""
    frame = pd.DataFrame({at: estimate.residuals for at, estimate in enumerate(estimates)})
    matrix = frame.corr(min_periods=FEWEST_PAIRS).to_numpy(copy=True)
    np.fill_diagonal(matrix, 1.0)
    seen = frame.notna().to_numpy(float)
    return matrix, (1 - matrix**2) / np.sqrt(np.maximum(seen.T @ seen - 1, 1))


def as_correlations(covariance: Floats) -> Floats:
    """Scaled to a diagonal of exactly 1, and exactly symmetric."""
    spread = np.sqrt(np.diag(covariance))
    matrix = np.clip((covariance + covariance.T) / 2 / np.outer(spread, spread), -1, 1)
    np.fill_diagonal(matrix, 1.0)
    return matrix


def made_valid(matrix: Floats) -> Floats:
    """Pairs from different years may not fit together. Negative eigenvalues are then raised to zero."""
    matrix = np.nan_to_num(matrix)
    roots, vectors = np.linalg.eigh(matrix)
    return as_correlations(matrix if roots[0] >= 0 else (vectors * np.maximum(roots, 1e-10)) @ vectors.T)
