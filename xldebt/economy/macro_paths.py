"""A `MacroModel` as one linear system of departures from the central path, and the paths that it draws.

The system moves once in each of the model's quarters or years, and holds level over the steps within one. So a seed
gives the same economy whether a projection steps in quarters or in months.
"""

from __future__ import annotations

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from xldebt.core.labels import FIXED
from xldebt.core.process import impact_of
from xldebt.core.scenario import Scenario
from xldebt.core.state import PathBlock, State
from xldebt.economy.instruments import concessional, duration_share, instruments_of
from xldebt.economy.macro import VARIABLES, MacroModel
from xldebt.economy.macro_doubts import shocks_too_small
from xldebt.economy.path import CentralPath
from xldebt.economy.shocks import ShockModel
from xldebt.errors import InputError
from xldebt.notes import Note
from xldebt.types import Floats

# The entries of the system's vector y: the model's four variables, the shocks to the deficit, to foreign yields and to
# the level of home yields, and two running sums: the logarithms of the price index over GDP's prices, and of those.
# From _CURRENCIES on come each unpegged currency's depreciation in the period, and then the running sums of those.
_GAP, _INFLATION, _SHORT, _LONG, _DEFICIT, _FOREIGN, _LEVEL, _INDEX_PRICES, _PRICES, _CURRENCIES = range(10)
_CORE = slice(len(VARIABLES))
_SHORT_YEARS, _LONG_YEARS = 0.25, 10


class _Move(NamedTuple):
    """One period: y becomes transition · y + impact · z, where z is standard normal."""

    transition: Floats
    impact: Floats


class _Period(NamedTuple):
    """One of the model's quarters or years, with the projection's steps that lie in it."""

    move: _Move
    steps: list[int]
    drift: Floats  # of each level's logarithm, which keeps the level's mean on the central path


class MacroEconomy(NamedTuple):
    """The central path plus departures. The last three fields turn the system's vector y into those."""

    central: CentralPath
    periods: list[_Period]
    rates: Floats  # rows × entries: annual yields
    deficit: Floats  # entries
    levels: Floats  # the logarithm of GDP and then of each index × entries

    def states(self, block: PathBlock) -> Iterator[State]:
        central, random, spans = self.central, block.random(), self.central.timeline.spans()
        per_year, names = central.timeline.per_year, list(central.index_growth)
        expected = np.column_stack([central.growth, *central.index_growth.values()])[:, :, None]

        def state(step: int, rates: Floats, deficit: Floats, extra_growth: Floats) -> State:
            growth, *indices = np.expm1((expected[step] + extra_growth) * spans[step])
            rates, deficit = rates + central.rates[step, :, None] / per_year, deficit + central.deficit[step]
            return State(rates, deficit * spans[step], growth, dict(zip(names, indices, strict=True)))

        now, to_rates = np.zeros((len(self.deficit), block.size)), self.rates / per_year
        yield state(0, to_rates @ now, now[0], self.levels @ now)
        for (transition, impact), steps, drift in self.periods:
            before = now
            now = transition @ before + impact @ block.matched(random.standard_normal((impact.shape[1], block.size)))
            extra_growth = (self.levels @ (now - before) + drift[:, None]) / spans[steps].sum()
            rates, deficit = to_rates @ now, self.deficit @ now
            for step in steps:
                yield state(step, rates, deficit, extra_growth)


def _fading_shock(volatility: float, persistence: float, per_year: int) -> tuple[float, float]:
    """The shock's size and its persistence per period, for an AR(1) with this yearly process's long-run variance."""
    per_period = persistence ** (1 / per_year)
    return volatility * math.sqrt((1 - per_period**2) / (1 - persistence**2)), per_period


def _depreciation_shock(volatility: float, persistence: float, per_year: int) -> tuple[float, float]:
    """The same for a flow: its sum over a year, and not its level, has the yearly process's variance."""
    shock, per_period = _fading_shock(volatility, persistence, per_year)
    lags = np.arange(1, per_year)
    return shock / math.sqrt(per_year + 2 * (per_year - lags) @ per_period**lags), per_period


def _one_period(model: MacroModel, scenario: Scenario, currencies: list[int]) -> _Move:
    """The system's move over a whole period, before the running sums are added up.

    `currencies` are the positions of the unpegged ones among the scenario's indices. What the scenario has no use for
    draws no shock.
    """
    per_year, indices, count = model.periods_per_year, scenario.indices, len(currencies)
    for at in currencies:
        if indices[at].persistence < 0:
            raise InputError("index_persistence", "in a MacroModel it cannot be negative", at)
    has_prices = any(not index.foreign for index in indices)
    has_foreign = any(index.foreign for index in indices)
    others = [
        _fading_shock(model.deficit_volatility, model.deficit_persistence, per_year),
        _fading_shock(model.foreign_volatility * has_foreign, model.foreign_persistence, per_year),
        _fading_shock(model.level_volatility or 0.0, model.level_persistence, per_year),
        (model.index_volatility * has_prices / math.sqrt(per_year), 1.0),
        (0.0, 1.0),
        *(_depreciation_shock(indices[at].volatility, indices[at].persistence, per_year) for at in currencies),
        *[(0.0, 1.0)] * count,
    ]
    sds, persistences = np.array(others).T
    sds = np.append(np.array(model.volatilities), sds)
    transition = np.diag([*[0.0] * len(VARIABLES), *persistences])
    transition[_CORE, _CORE] = model.transition
    # Each shock is a part of one of the four, and a remainder that is independent of them.
    on_variables, depreciations = np.eye(len(sds), len(VARIABLES)), slice(_CURRENCIES, _CURRENCIES + count)
    on_variables[_FOREIGN, _LONG] = model.foreign_correlation
    on_variables[depreciations, _GAP] = model.currency_gap_correlation
    correlations = on_variables @ np.array(model.correlations) @ on_variables.T
    correlations[depreciations, depreciations] = model.currency_correlation
    np.fill_diagonal(correlations, 1)
    return _Move(transition, impact_of(correlations * np.outer(sds, sds)))


def _with_running_sums(whole: _Move, length: float, per_year: int) -> _Move:
    """The move over `length` of a period, which also adds inflation and depreciation to their running sums.

    In part of a period, shocks are smaller and have less time to fade.
    """
    unit, count = np.eye(len(whole.transition)), (len(whole.transition) - _CURRENCIES) // 2
    summing, flows = unit.copy(), np.arange(count) + _CURRENCIES
    summing[_PRICES, _INFLATION] = length / per_year
    summing[flows + count, flows] = 1
    return _Move(summing @ (unit + length * (whole.transition - unit)), summing @ whole.impact * math.sqrt(length))


def _yield_loadings(model: MacroModel, scenario: Scenario, steps_a_year: int, entries: int) -> Floats:
    """Rows × entries: how far each row's annual yield departs from the central path for each entry of y.

    A yield departs by the mean of the short rate's expected departures over its life, and by a premium. The premium is
    what the 10-year yield has beyond its own such mean: none of it at 3 months, all from 10 years. The shock to the
    level is real, and is expected to fade, so it moves every home yield by its own mean over that yield's life.
    """
    instruments, ten_years = instruments_of(scenario, steps_a_year, 1), _LONG_YEARS * steps_a_year
    lags, transition = max(instruments.principal.shape[1], ten_years), np.array(model.transition)
    powers = [np.eye(len(VARIABLES))]
    for _ in range(lags * model.periods_per_year // steps_a_year):
        powers.append(transition @ powers[-1])
    periods_on = np.arange(lags) * model.periods_per_year // steps_a_year
    ahead, level_ahead = np.array(powers)[periods_on], model.level_persistence ** (periods_on / model.periods_per_year)
    weights = instruments.outstanding / instruments.outstanding.sum(axis=1, keepdims=True)
    over_life = np.tensordot(weights, ahead[: weights.shape[1]], 1)
    premium = powers[0][_LONG] - ahead[:ten_years, _SHORT].mean(axis=0)
    part = np.interp(duration_share(instruments.lives), duration_share(np.array([_SHORT_YEARS, _LONG_YEARS])), [0, 1])
    is_real = (np.array(instruments.indices) != FIXED)[:, None]
    result = np.zeros((len(weights), entries))
    result[:, _CORE] = over_life[:, _SHORT] + np.outer(part, premium) - is_real * over_life[:, _INFLATION]
    result[:, _LEVEL] = weights @ level_ahead[: weights.shape[1]]
    result[instruments.foreign] = np.eye(entries)[_FOREIGN]
    result[instruments.floating | concessional(scenario, instruments)] = 0
    return result


def _macro_economy(model: MacroModel, scenario: Scenario, central: CentralPath) -> MacroEconomy:
    timeline, per_year = central.timeline, model.periods_per_year
    currencies = [at for at, index in enumerate(scenario.indices) if index.foreign and index.volatility]
    whole = _one_period(model, scenario, currencies)
    unit = np.eye(len(whole.transition))
    unpegged = [scenario.indices[at].name for at in currencies]
    sums = dict(zip(unpegged, unit[_CURRENCIES + len(currencies) :], strict=True))
    beyond_prices = {index.name: unit[_INDEX_PRICES] for index in scenario.indices if not index.foreign} | sums
    by_name = {name: unit[_PRICES] + beyond for name, beyond in beyond_prices.items()}  # a pegged currency is not here
    levels = np.array([unit[_GAP] + unit[_PRICES], *(by_name.get(name, 0 * unit[0]) for name in central.index_growth)])

    period_of = (np.arange(timeline.steps) + timeline.skipped) // (timeline.per_year // per_year)
    steps = np.split(np.arange(1, timeline.steps + 1), np.flatnonzero(np.diff(period_of)) + 1)
    first = _with_running_sums(whole, timeline.spans()[steps[0]].sum() * per_year, per_year)
    later = _with_running_sums(whole, 1, per_year)
    periods: list[_Period] = []
    covariance, variances = 0 * unit, np.zeros(len(levels))
    for period_steps in steps:
        move = later if periods else first
        covariance = move.transition @ covariance @ move.transition.T + move.impact @ move.impact.T
        before, variances = variances, np.vecdot(levels @ covariance, levels)
        periods.append(_Period(move, period_steps.tolist(), (before - variances) / 2))
    rates = _yield_loadings(model, scenario, timeline.per_year, len(unit))
    return MacroEconomy(central, periods, rates, model.deficit_response * unit[_GAP] + unit[_DEFICIT], levels)


class MacroShocks(ShockModel):
    """A `MacroModel` as the source of a projection's paths."""

    def __init__(self, model: MacroModel) -> None:
        self._model = model

    def economy(self, scenario: Scenario, central: CentralPath, paths: int) -> MacroEconomy:
        return _macro_economy(self._model, scenario, central)

    def warnings(self, scenario: Scenario, central: CentralPath) -> Iterator[Note]:
        return shocks_too_small(self._model, scenario, central)
