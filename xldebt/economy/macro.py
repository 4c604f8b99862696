"""The parameters of a small model of the economy, in which output, prices, yields and the deficit move together."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, fields, replace
from typing import Any

import numpy as np
import pandas as pd

from xldebt import values
from xldebt.core.drivers import Matrix, require_possible, set_validated_fields, standardise
from xldebt.core.process import stationary_covariance
from xldebt.economy.statistics import checked_statistics
from xldebt.errors import InputError
from xldebt.types import Floats

# Round figures for a quarter, of the size that advanced economies have had since 1990.
_TRANSITION = ((0.9, 0, 0, 0), (0.05, 0.65, 0, 0), (0.08, 0.08, 0.82, 0.1), (0, 0.04, 0, 0.96))
_VOLATILITIES = (0.007, 0.01, 0.004, 0.004)
_CORRELATIONS = ((1, 0.1, 0.3, 0.3), (0.1, 1, 0.1, 0.2), (0.3, 0.1, 1, 0.5), (0.3, 0.2, 0.5, 1))
ASSUMED_LEVEL_VOLATILITY = 0.009  # for a year

_LARGEST_VOLATILITY = 0.2  # 0.4 is a slip for 0.4%
_LARGEST_RESPONSE = 5
_ROUNDING = 1e-9
VARIABLES = ("output_gap", "inflation", "short_rate", "long_rate")
MATRICES = ("transition", "volatilities", "correlations")


def assumed_matrices(per_year: int) -> dict[str, Floats]:
    """The default transition, volatilities and correlations. A year's are those of four quarters in a row."""
    transition, sds, correlations = (
        np.array(default, float) for default in (_TRANSITION, _VOLATILITIES, _CORRELATIONS)
    )
    if per_year == 1:
        long_run = stationary_covariance(transition, correlations * np.outer(sds, sds))
        transition = np.linalg.matrix_power(transition, 4)
        sds, correlations = standardise(long_run - transition @ long_run @ transition.T)
    return dict(zip(MATRICES, (transition.round(4), sds.round(4), correlations.round(4)), strict=True))


@dataclass(frozen=True, kw_only=True, repr=False)
class MacroModel:
    """Shocks around the outlook's central path, in which output, prices, the curve and the deficit move together.

    Four variables depart from the central path: the output gap, inflation, the 3-month rate and the 10-year yield,
    in that order. Other yields follow from what those lead one to expect, and real yields are nominal ones less
    expected inflation. Nominal GDP moves with the gap and with prices. An exchange rate moves with home prices, and
    has a shock of its own with the volatility and persistence of its `Index`; with no volatility it is pegged.
    Floaters' spreads and the rates on concessional foreign loans have no shocks. The scenario's drivers are not used.

    A further shock moves the level of all home yields, real and nominal alike, and fades slowly. It stands for a
    neutral rate of interest that nobody knows.

    Every default is an assumed round figure. `fit_macro` estimates the model from histories.

    Args:
        transition: 4 × 4: how much of each variable's departure in one period (across) passes into each variable in
            the next (down).
        volatilities: the standard deviation of each variable's shock in one period, as a fraction.
        correlations: 4 × 4: the correlations of those shocks.
        periods_per_year: 4 if the three above are for a quarter, or 1 for a year. All that follows is for a year.
        level_volatility: the standard deviation of the yearly shock to the level of yields, as a fraction. By default
            it is 0.009, but 0 if `transition`, `volatilities` or `correlations` is given.
        level_persistence: the part of that shock which is left after a year, from 0 to below 1.
        deficit_response: the change in the primary deficit, in points of GDP, for each point of output gap.
        deficit_volatility: the standard deviation of the deficit's own yearly shock, as a fraction of GDP.
        deficit_persistence: the part of that shock which is left after a year, from 0 to below 1.
        index_volatility: the standard deviation of a year's gap between the inflation that linkers pay and that in
            GDP, as a fraction.
        currency_correlation: the correlation between the shocks to any two exchange rates.
        currency_gap_correlation: the correlation of each with the output gap's. If it is negative, the home currency
            falls in a recession.
        foreign_volatility: the standard deviation of the yearly shock to all foreign yields, as a fraction.
        foreign_persistence: the part of that shock which is left after a year, from 0 to below 1.
        foreign_correlation: its correlation with the shock to the home 10-year yield.
        window: the periods that the model was fitted to, in words. It changes no result.
        sources: where each argument came from, in words, by its name. They change no result.
        history: the figures of that window, by name, which `check_economy` sets beside the simulated ones.

    Example:
        >>> model = xd.MacroModel(deficit_response=-0.8)
        >>> model.source_of("deficit_response"), model.source_of("volatilities")
        ('Given', 'Assumed')
        >>> outlook = xd.Outlook(2_500_000, term_premium=0.005, economy=model, rate_floor=0)
    """

    transition: Matrix | None = None
    volatilities: Sequence[float] | None = None
    correlations: Matrix | None = None
    periods_per_year: int = 4
    level_volatility: float | None = None
    level_persistence: float = 0.9
    deficit_response: float = -0.5
    deficit_volatility: float = 0.01
    deficit_persistence: float = 0.7
    index_volatility: float = 0.0
    currency_correlation: float = 0.6
    currency_gap_correlation: float = -0.3
    foreign_volatility: float = 0.008
    foreign_persistence: float = 0.85
    foreign_correlation: float = 0.3
    window: str = field(default="", compare=False)
    sources: Mapping[str, str] = field(default_factory=dict, compare=False)
    history: Mapping[str, float] = field(default_factory=dict, compare=False)

    def __post_init__(self) -> None:
        per_year = values.number(self.periods_per_year, "macro_periods_per_year")
        if per_year not in (1, 4):
            raise InputError("macro_periods_per_year", f"{per_year:g} is not 4, for quarters, or 1, for years")
        given = {name: getattr(self, name) for name in _CHECKS}
        if self.level_volatility is None:
            has_own_matrices = any(given[name] is not None for name in MATRICES)
            given["level_volatility"] = 0.0 if has_own_matrices else ASSUMED_LEVEL_VOLATILITY
        given |= {name: default for name, default in assumed_matrices(round(per_year)).items() if given[name] is None}
        sources = values.of_type(self.sources, "macro_sources", Mapping)  # type: ignore[type-abstract]
        set_validated_fields(
            self,
            **{name: check(given[name], f"macro_{name}") for name, check in _CHECKS.items()},
            periods_per_year=round(per_year),
            window=values.of_type(self.window, "macro_window", str),
            sources={values.choice(name, "macro_sources", PARAMETERS): str(text) for name, text in sources.items()},
            history=checked_statistics(self.history, "macro_history"),
        )
        if self.currency_correlation < self.currency_gap_correlation**2 - _ROUNDING:
            cause = f"their correlation with the output gap alone gives them {self.currency_gap_correlation**2:.3g}"
            raise InputError("macro_currency_correlation", f"exchange rates cannot be so independent: {cause}")

    def __setstate__(self, state: dict[str, Any]) -> None:
        """A model that was pickled with no shock to the level of yields still has none."""
        vars(self).update({"level_volatility": 0.0} | state)

    def replace(self, **changes: Any) -> MacroModel:
        """A copy with some fields changed, checked like any other. A changed field loses its source."""
        kept = {name: text for name, text in self.sources.items() if name not in changes}
        changes.setdefault("sources", kept)
        return replace(self, **changes)

    def source_of(self, name: str) -> str:
        """Where an argument came from: its entry in `sources`, or else "Assumed" for a default, or "Given"."""
        name = values.choice(name, "name", PARAMETERS)
        return self.sources.get(name, "Assumed" if self.is_assumed(name) else "Given")

    def is_assumed(self, name: str) -> bool:
        """Whether an argument is still the default round figure, with no entry in `sources`."""
        name = values.choice(name, "name", PARAMETERS)
        defaults = MacroModel(periods_per_year=self.periods_per_year)
        return name not in self.sources and getattr(self, name) == getattr(defaults, name)

    def __repr__(self) -> str:
        table = pd.DataFrame(self.transition, list(VARIABLES), list(VARIABLES)).assign(volatility=self.volatilities)
        period = "quarter" if self.periods_per_year == 4 else "year"
        lines = [
            f"MacroModel, {f'fitted to {self.window}' if self.window else 'not fitted to any history'}",
            f"Transition from one {period} to the next ({self.source_of('transition')})",
            table.round(4).to_string(),
            f"Correlations of the shocks ({self.source_of('correlations')})",
            pd.DataFrame(self.correlations, list(VARIABLES), list(VARIABLES)).round(2).to_string(),
        ]
        single = (name for name in _CHECKS if name not in MATRICES)
        return "\n".join([*lines, *(f"{name}: {getattr(self, name):.4g} ({self.source_of(name)})" for name in single)])


def _volatility(given: object, name: str, row: int | None = None) -> float:
    result = values.non_negative(given, name, row)
    if result >= _LARGEST_VOLATILITY:
        raise InputError(name, f"{result:g} means {result:.0%}. Type 0.4% as 0.004", row)
    return result


def _persistence(given: object, name: str) -> float:
    return values.persistence(values.non_negative(given, name), name)


def _response(given: object, name: str) -> float:
    result = values.number(given, name)
    if abs(result) > _LARGEST_RESPONSE:
        raise InputError(name, f"{result:g} points of GDP for each point of output gap is too many. -0.5 is usual")
    return result


def _in_order(given: Any, name: str) -> Any:
    """A dict, Series or DataFrame that is labelled with the variables is read by its labels."""
    if isinstance(given, Mapping):
        given = pd.Series(given)
    if not hasattr(given, "loc") or not any(isinstance(label, str) for label in given.index):
        return given
    if any(sorted(map(str, labels)) != sorted(VARIABLES) for labels in given.axes):
        raise InputError(name, f"its labels must be {', '.join(VARIABLES)}")
    return given.loc[(list(VARIABLES),) * given.ndim]


def _volatilities(given: object, name: str) -> tuple[float, ...]:
    result = values.each(_in_order(given, name), name, _volatility)
    if len(result) != len(VARIABLES):
        raise InputError(name, f"has {len(result)} values, but needs one for each of {', '.join(VARIABLES)}")
    return result


def _square(given: object, name: str) -> tuple[tuple[float, ...], ...]:
    result = values.matrix(_in_order(given, name), name)
    if np.shape(result) != (len(VARIABLES),) * 2:
        raise InputError(name, f"needs a row and a column for each of {', '.join(VARIABLES)}")
    return result


def _transition(given: object, name: str) -> tuple[tuple[float, ...], ...]:
    result = _square(given, name)
    if (root := np.abs(np.linalg.eigvals(result)).max()) >= 1 - _ROUNDING:
        raise InputError(name, f"shocks would never fade: its largest root is {root:.4g}, and must be below 1")
    return result


def _correlations(given: object, name: str) -> tuple[tuple[float, ...], ...]:
    result = _square(given, name)
    for (row, column), correlation in np.ndenumerate(result):
        if row == column and abs(correlation - 1) > _ROUNDING:
            raise InputError(name, f"the diagonal must be 1, not {correlation:g}", row, column)
        if abs(correlation) > 1 + _ROUNDING:
            raise InputError(name, f"{correlation:g} is not between -1 and 1", row, column)
        if abs(correlation - result[column][row]) > _ROUNDING:
            cause = f"is not symmetric: {correlation:g} here, {result[column][row]:g} across the diagonal"
            raise InputError(name, cause, row, column)
    require_possible(np.array(result), name, "is no correlation matrix")
    return result


_CHECKS: dict[str, Callable[[object, str], object]] = {
    "transition": _transition,
    "volatilities": _volatilities,
    "correlations": _correlations,
    "level_volatility": _volatility,
    "level_persistence": _persistence,
    "deficit_response": _response,
    "deficit_volatility": _volatility,
    "deficit_persistence": _persistence,
    "index_volatility": _volatility,
    "currency_correlation": values.correlation,
    "currency_gap_correlation": values.correlation,
    "foreign_volatility": _volatility,
    "foreign_persistence": _persistence,
    "foreign_correlation": values.correlation,
}
#: The arguments that change results.
PARAMETERS = tuple(argument.name for argument in fields(MacroModel) if argument.compare)


def arguments_in_use(has_prices: bool, has_currencies: bool) -> list[str]:
    """Those of a `MacroModel` that change the results of a scenario with such indices."""
    idle = [*(() if has_prices else ("index_",)), *(() if has_currencies else ("currency_", "foreign_"))]
    return [argument for argument in PARAMETERS if not argument.startswith(tuple(idle))]
