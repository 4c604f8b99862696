"""The long run of a model: the paper's steady state at the figures on which the expected path settles."""

from __future__ import annotations

from bisect import bisect_left
from collections.abc import Mapping
from dataclasses import replace

import numpy as np
import pandas as pd

from xldebt import limits, values
from xldebt.core.labels import in_row_order
from xldebt.core.scenario import Scenario
from xldebt.economy.given_paths import GivenPaths, GivenShocks
from xldebt.economy.outlook import share_of_gdp
from xldebt.economy.timeline import Timeline
from xldebt.errors import InputError, if_it_exists
from xldebt.long_run.steady import SteadyState
from xldebt.projection.parts import ModelParts
from xldebt.projection.setting import Setting
from xldebt.types import ByInstrument, Floats

ByIndex = float | Mapping[str, float]

FIVE_FIGURES = ("phi", "theta1", "wac", "eq", "ei")
_SAME = 1e-9


class LongRun(SteadyState):
    """The result of `DebtModel.long_run`: a `SteadyState`, whose levels are fractions of GDP.

    Attributes:
        scenario: the model's, with the long run's yields, growth, indices and deficit.
        of_outlook: the `SteadyState` with nothing overridden.
    """

    def __init__(self, scenario: Scenario, settled: Scenario) -> None:
        super().__init__(scenario)
        self.of_outlook = SteadyState(settled)

    @property
    def table(self) -> pd.DataFrame:
        """The five figures and what they rest on: where the `outlook` leads, and `overridden` if that differs."""

        def column(steady: SteadyState) -> pd.Series:
            scenario = steady.scenario
            figures = [
                *((name, if_it_exists(getattr, steady, name)) for name in FIVE_FIGURES),
                ("growth", scenario.growth),
                ("deficit", scenario.deficit),
                *((index.name, index.growth) for index in scenario.indices),
                *zip(scenario.labels, scenario.rates, strict=True),
            ]
            return pd.Series([figure for _, figure in figures], [name for name, _ in figures], dtype=float)

        table = column(self.of_outlook).to_frame("outlook")
        overridden = column(self).to_numpy()
        if not np.allclose(overridden, table["outlook"], _SAME, _SAME, equal_nan=True):
            table["overridden"] = overridden
        return table

    def __repr__(self) -> str:
        return self.table.to_string(float_format="{:.4f}".format, na_rep="none")


def farthest_setting(parts: ModelParts) -> Setting:
    """One that reaches the end of any given paths. Otherwise a year will do, since where it leads is known at once."""
    outlook, years = parts.outlook, 1
    if isinstance(outlook.economy, GivenPaths):
        given, first = (
            GivenShocks(outlook.economy),
            Timeline(parts.portfolio.as_of, 1, parts.instruments.per_year, outlook.year_end),
        )
        horizons = range(1, limits.MAX_PERIODS // parts.scenario.periods_per_year + 1)
        years = max(bisect_left(horizons, True, key=lambda years: not given.reaches(replace(first, years=years))), 1)
    return Setting(parts, years)


def settled_scenario(setting: Setting) -> Scenario:
    """The scenario at the figures on which the central path settles. For a given series, those are its last year's."""
    scenario, expected, central = setting.scenario, setting.expected, setting.central
    last_year = setting.timeline.spans() * (setting.timeline.year_of_step == setting.timeline.years)

    def at_rest(settled: float, as_expected: Floats, as_given: Floats, compounded: bool = False) -> float:
        if np.array_equal(as_expected, as_given):
            return settled
        mean = float(np.average(as_given, weights=last_year))
        return float(np.expm1(mean)) if compounded else mean

    path = expected.path
    growths = {
        name: at_rest(growth, path.index_growth[name], central.index_growth[name], True)
        for name, growth in expected.settled_growth.items()
    }
    return scenario.replace(
        rates=[_meant(rate) for rate in map(at_rest, expected.settled_rates, path.rates.T, central.rates.T)],
        growth=_meant(at_rest(scenario.growth, path.growth, central.growth, True)),
        deficit=at_rest(scenario.deficit, path.deficit, central.deficit),
        indices=[replace(index, growth=_meant(growths[index.name])) for index in scenario.indices],
    )


def checked_long_run(given: LongRun | None, setting: Setting) -> LongRun:
    """A user's long run for this setting's model, or else the one that the outlook leads to."""
    if given is None:
        is_given = isinstance(setting.outlook.economy, GivenPaths)
        settled = settled_scenario(farthest_setting(setting.parts) if is_given else setting)
        return LongRun(settled, settled)
    values.of_type(given, "long_run", LongRun, "Get one from this model's long_run")
    if given.scenario.labels != setting.scenario.labels:
        raise InputError("long_run", "it is that of a model with other instruments")
    return given


def _meant(rate: float) -> float:
    """A rate that was worked out is no slip of unit, however high it is."""
    return values.Stated(rate) if rate >= limits.HIGHEST_RATE else rate


def _index_growths(scenario: Scenario, given: ByIndex | None, field: str, foreign: bool) -> dict[str, float]:
    """By name, from one figure for all the indices of a kind, or from a dict."""
    if given is None:
        return {}
    names = [index.name for index in scenario.indices if index.foreign == foreign]
    if not names:
        raise InputError(field, f"the scenario has no {'exchange rate' if foreign else 'price index'}")
    by_name = given if isinstance(given, Mapping) else dict.fromkeys(names, given)
    return {values.choice(name, field, names): values.rate_among_others(rate, field) for name, rate in by_name.items()}


def overridden(
    settled: Scenario,
    rates: ByInstrument | None,
    growth: float | None,
    deficit: float | None,
    inflation: ByIndex | None,
    depreciation: ByIndex | None,
) -> Scenario:
    """With the arguments of `DebtModel.long_run` that are not None."""
    rows = len(settled.rates)
    typed = [None] * rows if rates is None else in_row_order(rates, settled.labels, "rates", None)
    typed = values.each(typed, "rates", lambda rate, *_: rate, rows)
    growths = _index_growths(settled, inflation, "inflation", False)
    growths |= _index_growths(settled, depreciation, "depreciation", True)
    return settled.replace(
        rates=[usual if values.is_blank(rate) else rate for rate, usual in zip(typed, settled.rates, strict=True)],
        growth=settled.growth if growth is None else growth,
        deficit=settled.deficit if deficit is None else share_of_gdp(deficit, "deficit"),
        indices=[replace(index, growth=growths.get(index.name, index.growth)) for index in settled.indices],
    )
