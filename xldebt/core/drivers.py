"""What moves rates, the deficit and the indices, in annual terms, as the user states it."""

from __future__ import annotations

import math
import re
import warnings
from collections.abc import Sequence
from dataclasses import KW_ONLY, dataclass
from typing import Any

import numpy as np

from xldebt import limits, values
from xldebt.core.labels import one_or_labelled, with_labels_of
from xldebt.errors import InputError
from xldebt.notes import warning
from xldebt.tabular.words import CURRENCIES, PRICE_UNITS
from xldebt.types import Floats

Matrix = Sequence[Sequence[float]]

PRICE_INDEX, CURRENCY = INDEX_KINDS = ("prices", "currency")
INDEX_KIND_WORDS = {
    **dict.fromkeys((PRICE_INDEX, "price", "price index", "inflation"), PRICE_INDEX),
    **dict.fromkeys((CURRENCY, "exchange rate", "fx", "foreign"), CURRENCY),
}
# What marks a name as a price index's: part of a word, or the whole code of an indexed unit of account.
PRICE_WORDS = ("inflat", "cpi", "rpi", "hicp", "ipc", "price", "tips", "link")
PRICES = re.compile("|".join([*PRICE_WORDS, *(f"(?<![^ ]){unit}(?![^ ])" for unit in PRICE_UNITS)]), re.IGNORECASE)
_CURRENCY_WORD = re.compile(r"\bfx\b|currency|foreign|dollar|euro|yen|pound|sterling|franc|yuan", re.IGNORECASE)
_THREE_LETTERS = re.compile(r"\b[A-Z]{3}\b|(?i:^[a-z]{3}$)")
# The rest of ISO 4217. The readers look for fewer codes, since in a file's text ALL and TOP are words.
_CURRENCY_CODES = CURRENCIES | set(
    re.findall(
        r"\w+",
        "AFN ALL AMD ANG AOA AWG AZN BAM BBD BHD BIF BMD BND BOB BSD BTN BWP BYN BZD CDF CRC CUP CVE DJF DOP DZD ERN "
        "ETB FJD FKP GEL GIP GMD GNF GTQ GYD HNL HTG IQD IRR JMD JOD KGS KHR KMF KPW KYD LAK LBP LRD LSL LYD MDL MGA "
        "MKD MMK MNT MOP MRU MUR MVR MWK MZN NAD NIO NPR OMR PAB PGK PYG QAR RWF SBD SCR SDG SHP SLE SOS SRD SSP STN "
        "SVC SYP SZL TJS TMT TND TOP TTD UZS VES VUV WST XCD XCG XPF YER ZWG",
    )
)
_ROUNDING = 1e-9


def set_validated_fields(instance: object, **fields: Any) -> None:
    """Replace a frozen dataclass's fields by their checked values, from its `__post_init__`."""
    vars(instance).update(fields)


@dataclass(frozen=True)
class Index:
    """A price index or an exchange rate that debt is indexed to. Its yearly growth π follows an AR(1).

    Args:
        name: What the rows of a scenario call it in `kinds`, such as "inflation" or "USD".
        growth: Its mean growth a year, as a fraction: inflation, or the home currency's depreciation.
        volatility: The standard deviation of the yearly shock to that growth, as a fraction.
        persistence: The part of a shock that is left after a year, above −1 and below 1.
        rate_correlation: The correlation of its shock with each interest rate's.
        deficit_correlation: The correlation of its shock with the deficit's.
        kind: "prices" or "currency". By default the name decides: inflation, CPI, UF, UVR and UDI are prices, and
            USD or FX a currency. Three letters that are no currency's code count as a currency, with a warning.

    Example:
        >>> xd.Index("USD", 0.03, volatility=0.1).kind
        'currency'
        >>> xd.Index("GDP", 0.05, kind="prices").foreign
        False
    """

    name: str
    growth: float
    _: KW_ONLY
    volatility: float = 0.0
    persistence: float = 0.0
    rate_correlation: float = 0.0
    deficit_correlation: float = 0.0
    kind: str | None = None

    def __post_init__(self) -> None:
        if not isinstance(self.name, str) or not self.name.strip():
            raise InputError("index_name", "an index needs a name, such as inflation or USD")
        set_validated_fields(
            self,
            name=self.name.strip(),
            kind=_index_kind(self.kind, self.name.strip()),
            growth=values.rate_among_others(self.growth, "index_growth"),
            volatility=values.volatility(self.volatility, "index_volatility"),
            persistence=values.persistence(self.persistence, "index_persistence"),
            rate_correlation=values.correlation(self.rate_correlation, "index_rate_correlation"),
            deficit_correlation=values.correlation(self.deficit_correlation, "index_deficit_correlation"),
        )

    @property
    def foreign(self) -> bool:
        """Whether this is an exchange rate."""
        return self.kind == CURRENCY


def _index_kind(given: Any, name: str) -> str:
    if not values.is_blank(given):
        return INDEX_KIND_WORDS.get(str(given).strip().casefold()) or values.choice(given, "index_kind", INDEX_KINDS)
    if PRICES.search(name):
        return PRICE_INDEX
    advice = f"Give its kind, {PRICE_INDEX} or {CURRENCY}"
    codes = {code.upper() for code in _THREE_LETTERS.findall(name)}
    if not (codes & _CURRENCY_CODES or _CURRENCY_WORD.search(name)):
        if not codes:
            cause = f"'{name[:40]}' could be prices or an exchange rate. {advice}, or add inflation or FX to the name"
            raise InputError("index_name", cause)
        said = f"The index '{name[:40]}' is taken for an exchange rate, but is no currency's code."
        warnings.warn(warning("index_kind_guessed", said, f"{advice}."), stacklevel=4)
    return CURRENCY


@dataclass(frozen=True, kw_only=True)
class AR1:
    """Shocks that fade: each rate, and the deficit, reverts to its own mean by x_t = φ x_(t−1) + ε_t.

    Args:
        rate_vols: The standard deviation of the yearly shock to rates (σ), as a fraction: one value, or one per
            row. A single value leaves the floaters' spreads fixed.
        rate_persistence: The part of a rate's shock that is left after a year (φ): one value, or one per row.
        deficit_vol: The standard deviation of the yearly shock to the deficit (ς), in the deficit's unit.
        deficit_persistence: The part of the deficit's shock that is left after a year (ψ).
        correlation: The correlation of each rate's shock with the deficit's (ρ).
        rate_correlation: The correlation between any two rates' shocks.
        matrix: The correlations of all shocks, in place of every single correlation. It has a row and a column for
            each rate, then the deficit, then each index; a DataFrame is matched by its labels.

    Example:
        >>> shocks = xd.AR1(rate_vols=0.005, rate_persistence=0.9, rate_correlation=0.8)
        >>> round(xd.exact_moments(xd.baseline().replace(drivers=shocks)).eq, 1)
        27.3
    """

    rate_vols: float | Sequence[float] = 0.0
    rate_persistence: float | Sequence[float] = 0.0
    deficit_vol: float = 0.0
    deficit_persistence: float = 0.0
    correlation: float = 0.0
    rate_correlation: float = 0.0
    matrix: Matrix | None = None

    def __post_init__(self) -> None:
        set_validated_fields(
            self,
            rate_vols=one_or_labelled(self.rate_vols, "rate_vols", values.volatility),
            rate_persistence=one_or_labelled(self.rate_persistence, "rate_persistence", values.persistence),
            deficit_vol=values.non_negative(self.deficit_vol, "deficit_vol"),
            deficit_persistence=values.persistence(self.deficit_persistence, "deficit_persistence"),
            correlation=values.correlation(self.correlation, "correlation"),
            rate_correlation=values.correlation(self.rate_correlation, "rate_correlation"),
            matrix=None if self.matrix is None else with_labels_of(self.matrix, _correlation_matrix(self.matrix)),
        )


@dataclass(frozen=True)
class VAR:
    """A few factors that move everything: x_t = A x_(t−1) + ε_t each year, and drivers = their means + H x_t.

    Args:
        transition: A, factors × factors: how last year's factors carry over into this year's.
        covariance: The covariance of the yearly shocks ε, factors × factors.
        loadings: H, drivers × factors: what one unit of each factor adds to each rate, then the deficit, then each
            index's growth, in their own units. A DataFrame's rows are matched by their labels.

    Example:
        >>> level = xd.VAR([[0.9]], [[0.005**2]], [[1], [0.8], [0.5], [0]])
        >>> round(xd.exact_moments(xd.baseline().replace(drivers=level)).sdq, 1)
        3.0
    """

    transition: Matrix
    covariance: Matrix
    loadings: Matrix

    def __post_init__(self) -> None:
        transition = _square(self.transition, "transition")
        covariance = _symmetric(self.covariance, "covariance")
        loadings = with_labels_of(self.loadings, values.matrix(self.loadings, "loadings"))
        factors = len(transition)
        if factors > limits.MAX_FACTORS:
            raise InputError("transition", f"has {factors} factors; the limit is {limits.MAX_FACTORS}")
        for field, given in (("covariance", covariance), ("loadings", loadings)):
            if len(given[0]) != factors:
                raise InputError(field, f"has {len(given[0])} columns for {factors} factors")
        root = np.abs(np.linalg.eigvals(transition)).max()
        if root >= 1 - _ROUNDING:
            raise InputError("transition", f"the VAR is not stationary: its largest root is {root:.4g}, not below 1")
        require_possible(np.array(covariance), "covariance", "is no covariance matrix")
        set_validated_fields(self, transition=transition, covariance=covariance, loadings=loadings)


def _square(given: Any, field: str) -> tuple[tuple[float, ...], ...]:
    rows = values.matrix(given, field)
    if len(rows) != len(rows[0]):
        raise InputError(field, f"must be square, but has {len(rows)} rows and {len(rows[0])} columns")
    return rows


def _symmetric(given: Any, field: str) -> tuple[tuple[float, ...], ...]:
    rows = _square(given, field)
    for i, row in enumerate(rows):
        for k in range(i):
            if abs(row[k] - rows[k][i]) > _ROUNDING * math.sqrt(abs(row[i] * rows[k][k])):
                raise InputError(field, f"is not symmetric: {row[k]:g} here, {rows[k][i]:g} across the diagonal", i, k)
    return rows


def _correlation_matrix(given: Any) -> tuple[tuple[float, ...], ...]:
    if hasattr(given, "columns") and given.columns.is_unique and set(given.columns) == set(given.index):
        given = given[given.index]
    rows = _symmetric(given, "matrix")
    for i, row in enumerate(rows):
        if abs(row[i] - 1) > _ROUNDING:
            raise InputError("matrix", f"the diagonal must be 1, not {row[i]:g}", i, i)
        for k, entry in enumerate(row):
            if abs(entry) > 1 + _ROUNDING:
                raise InputError("matrix", f"{entry:g} is not between -1 and 1", i, k)
    require_possible(np.array(rows), "matrix", "is no correlation matrix")
    return rows


def standardise(covariance: Floats) -> tuple[Floats, Floats]:
    """Standard deviations and correlations. A variable with no variance is left unscaled."""
    deviations = np.sqrt(np.abs(np.diag(covariance)))
    scale = np.where(deviations > 0, deviations, 1.0)
    return deviations, covariance / np.outer(scale, scale)


def require_possible(covariance: Floats, field: str, complaint: str) -> None:
    """Refuse a matrix that would give some combination of the shocks a negative variance."""
    lowest = np.linalg.eigvalsh(standardise(covariance)[1])[0]
    if lowest < -_ROUNDING:
        raise InputError(
            field, f"{complaint}: no shocks can move together like this (it has the eigenvalue {lowest:.3g})"
        )


def require_reachable(drivers: AR1, moving_rates: int) -> None:
    """K rates with common correlation c can all have correlation ρ with the deficit if Kρ² ≤ 1 + (K − 1)c."""
    room = 1 + (moving_rates - 1) * drivers.rate_correlation
    if room < -_ROUNDING:
        raise InputError(
            "rate_correlation",
            f"{moving_rates} rates cannot all have correlation {drivers.rate_correlation:g} with each "
            f"other: the lowest possible is {-1 / (moving_rates - 1):.3f}",
        )
    if drivers.deficit_vol > 0 and moving_rates * drivers.correlation**2 > room + _ROUNDING:
        kind = "independent rates" if drivers.rate_correlation == 0 else "rates so correlated"
        raise InputError(
            "correlation",
            f"{moving_rates} {kind} cannot all have correlation {drivers.correlation:g} with the deficit: "
            f"the limit is ±{math.sqrt(max(room, 0) / moving_rates):.3f}",
        )
