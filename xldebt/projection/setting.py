"""A model laid out over a horizon, and made ready for any strategy."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from concurrent.futures import Executor
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from xldebt import limits, plausible, values
from xldebt.core.labels import FIXED
from xldebt.core.scenario import terms
from xldebt.core.state import Economy, PathBlock, State
from xldebt.economy.expectations import Expectations
from xldebt.economy.given_paths import GivenPaths, GivenShocks
from xldebt.economy.macro import MacroModel
from xldebt.economy.macro_paths import MacroShocks
from xldebt.economy.outlook import premium_by_tenor
from xldebt.economy.shocks import DriverShocks, Floored, ShockModel
from xldebt.economy.size_price import SizeEffect
from xldebt.economy.stress import Stress, stressed
from xldebt.economy.timeline import Timeline
from xldebt.errors import InputError
from xldebt.notes import Note, announce
from xldebt.numerics import runner
from xldebt.numerics.effort import Effort
from xldebt.numerics.pooling import Summary
from xldebt.projection import doubts
from xldebt.projection.accounts.borrowing import Borrowing, IssuanceRule, Lean, PaymentRules
from xldebt.projection.accounts.budget import FINANCING, TO_GDP, BudgetBooks, YearlyFigures
from xldebt.projection.accounts.market import Market, Opening, PoolTerms
from xldebt.projection.accounts.old_debt import old_debts
from xldebt.projection.effort import ProjectionSize, projection_effort
from xldebt.projection.parts import ModelParts
from xldebt.projection.strategy import Strategy, amounts_by_step, shares_by_step, with_shares
from xldebt.types import Floats, Progress

KEPT_PATHS = 20_000  # standard errors and tails are read from at most so many
_LONG_HORIZON = 100  # years: from here a short first year makes no odds, and a workbook has no room for another
_BLOCK_CELLS = 2_400_000  # steps × rows × paths in a block
_BLOCK_PATHS = (50, 5_000)
_EXACT_UP_TO = 1_000_000


class Setting:
    """All that a projection needs but the strategy. Each of a `DebtModel`'s analyses makes one.

    `expected` is what the outlook expects, and `central` the path with no shocks: the same, unless paths are given.
    `opening` and `payments` are the fixed parts of the accounts. `foreign` has the names of the exchange rates.
    The `timeline` has one more year than was asked for if its first is a stub.
    `warnings` name the inputs that look like slips, among them any in the stresses and strategies that it was given.
    """

    def __init__(self, parts: ModelParts, years: int) -> None:
        scenario, portfolio, outlook = parts.scenario, parts.portfolio, parts.outlook
        years = values.whole(years, "years", 1, limits.MAX_PERIODS // scenario.periods_per_year)
        self.scenario, self.portfolio, self.outlook, self.instruments = scenario, portfolio, outlook, parts.instruments
        self.timeline = Timeline(portfolio.as_of, years, self.instruments.per_year, outlook.year_end)
        self._shocks = _shock_model(outlook.economy)
        if years < _LONG_HORIZON and self._shocks.reaches(longer := self.timeline.with_stub_on_top()):
            self.timeline = longer
        self._figures = [
            *doubts.model_figures(scenario, portfolio, outlook, self.timeline),
            *self._shocks.figures(scenario, self.timeline),
        ]
        self.warnings = plausible.check(self._figures)
        self.expected = Expectations(scenario, outlook, self.timeline, self.instruments)
        self.central = self._shocks.central_path(scenario, self.expected.path)
        self.foreign = frozenset(index.name for index in scenario.indices if index.foreign)
        self.notes = [*self.expected.notes(), *self._shocks.notes(scenario, self.timeline)]
        self.warnings += doubts.floor_doubts(outlook.rate_floor, self.central.rates[:, self.instruments.bullets()])
        self.notes += doubts.missing_discount(portfolio, self.central.rates[0, self.instruments.bullets()[:1]])
        self.notes += parts.notes
        self.opening = self._opening(parts)
        self.payments = PaymentRules(self.opening)

    def _opening(self, parts: ModelParts) -> Opening:
        payments, pools, per_year = parts.payments, parts.old_pools, self.timeline.per_year
        base_today = {
            kind: float(self.central.rates[0, pool.base_row]) / per_year + pool.base_gap
            for (kind, floating), pool in pools.items()
            if floating
        }
        rows = zip(self.instruments.indices, terms(self.scenario).floats_on.tolist(), strict=True)
        return Opening(
            self.timeline,
            self.instruments,
            [
                PoolTerms(index) if base < 0 else PoolTerms(index, base, 0.0, row)
                for row, (index, base) in enumerate(rows)
            ],
            [
                (pools[debt.kind, debt.floating], debt)
                for debt in old_debts(payments, self.portfolio.scheduled, self.timeline, base_today)
            ],
            self.outlook.gdp,
            self.expected.other_financing,
            self.instruments.bills & (not self.portfolio.scheduled),
        )

    def _warn(self, more: Iterable[Note]) -> None:
        self.warnings += [text for text in more if text not in self.warnings]

    def begin(self, progress: Progress | None) -> None:
        """Once all arguments are checked: raises the warnings, and reports 0, at which a caller may still cancel."""
        announce(self.warnings)
        if progress:
            progress(0.0)

    def sampling(self, paths: Any, seed: Any, percentiles: Any = (50,)) -> runner.Sampling:
        """The user's choice of paths, seed and percentiles, checked."""
        per_year = self.scenario.periods_per_year
        sampling = runner.check_sampling(paths, self.timeline.years * per_year, seed, percentiles, per_year)
        self.economy(sampling.paths)  # so that shocks which do not fit are refused before any work
        return sampling

    def economy(self, paths: int, fresh: bool = False) -> Economy:
        """The random paths. If `fresh`, and run with another seed, it shares no path with the usual one."""
        make = self._shocks.fresh_economy if fresh else self._shocks.economy
        result, instruments = make(self.scenario, self.central, paths), self.instruments
        if self.outlook.rate_floor is None:
            return result
        return Floored(
            result,
            ~instruments.floating & (np.array(instruments.indices) == FIXED),
            self.outlook.rate_floor / instruments.per_year,
        )

    @property
    def block_paths(self) -> int:
        """How many paths are run together, so that their arrays stay small."""
        return int(np.clip(_BLOCK_CELLS // (self.timeline.steps * len(self.scenario.tenors)), *_BLOCK_PATHS))

    @property
    def _room(self) -> runner.Room:
        return runner.Room(self.block_paths, _EXACT_UP_TO, KEPT_PATHS)

    @cached_property
    def size(self) -> ProjectionSize:
        return ProjectionSize.of(self.opening, len(self.scenario.indices))

    def effort(self, sampling: runner.Sampling, strategies: int = 1, shifts: int = 0) -> Effort:
        """Of projecting some strategies, and each again under so many stresses or other premia."""
        return projection_effort(self.size, self._room, sampling, strategies, shifts)

    def blocks(self, sampling: runner.Sampling) -> list[PathBlock]:
        return runner.path_blocks(sampling.paths, sampling.seed, self.block_paths)

    def stress_shifts(self, stress: Any, field: str = "stress", row: int | None = None) -> list[State]:
        """What a stress adds to the state of each step. `row` is its position among several."""
        values.of_type(stress, field, Stress)
        self._warn(plausible.check([*self._figures, *doubts.stress_figures(stress, row)]))
        return self.central.shifts_to(stressed(self.central, self.scenario, stress, self._shocks.prices_move_gdp))

    def premium_shifts(self, change: float) -> list[State]:
        """What is added to each step's state if the 10-year premium is higher by `change`, but today's curve is not."""
        outlook = self.outlook
        if not self.expected.follows_premium:
            outlook = outlook.replace(forecast=None, term_premium=outlook.term_premium or 0)
        stated = premium_by_tenor(outlook) or {}
        added = self.expected.stated_premia(np.array(list(stated)), {10: change})
        before, after = (
            Expectations(self.scenario, outlook.replace(term_premium=own), self.timeline, self.instruments).path
            for own in (stated, dict(zip(stated, np.add(list(stated.values()), added), strict=True)))
        )
        return before.shifts_to(after)

    @cached_property
    def _premia(self) -> Floats | None:
        return self.expected.premia(self.central)

    def premia(self) -> pd.DataFrame:
        """By instrument: its yield today and at the horizon, and its premium today and on average."""
        found = np.full(self.central.rates.shape, np.nan) if self._premia is None else self._premia
        columns = {
            "yield_today": self.central.rates[0],
            "yield_at_horizon": self.central.rates[-1],
            "premium_today": found[0],
            "premium_mean": np.average(found, axis=0, weights=self.timeline.spans()),
        }
        return pd.DataFrame(columns, pd.Index(self.scenario.labels, name="instrument"))

    def indicators_today(self) -> pd.DataFrame:
        """The portfolio's `indicators`, with each floater paying the base rate that it starts the projection with."""
        base_rates = {
            "home" if pool.follows == FIXED else pool.follows: self.central.rates[0, pool.base_row]
            + pool.base_gap * self.timeline.per_year
            for pool, _ in self.opening.old_debts
            if pool.base_row is not None and pool.follows in (FIXED, *self.foreign)
        }
        checked = {currency: values.Stated(rate) for currency, rate in base_rates.items()}
        return self.portfolio.indicators(self.outlook.gdp, checked)

    @property
    def ten_year_premium(self) -> float | None:
        """The 10-year term premium: as stated, or else the mean over the projection of what the yields imply.

        Without a 10-year row it is read from the nearest tenors. It is None if there is no curve.
        """
        instruments, stated = self.instruments, premium_by_tenor(self.outlook)
        if stated and self.expected.ten_years_follow_premium and self.central is self.expected.path:
            return float(self.expected.stated_premia(np.array([10.0]), stated)[0])
        if len(rows := instruments.bullets()) < 2:
            return None
        implied = self.premia()["premium_mean"].to_numpy()
        return float(
            self.expected.stated_premia(np.array([10.0]), {instruments.lives[row]: implied[row] for row in rows[1:]})[0]
        )

    @cached_property
    def _central_market(self) -> Market:
        return Market(self.opening, self.central.states())

    def without_shocks(self, rule: IssuanceRule) -> YearlyFigures:
        """A strategy's accounts on the central path. It does not lean there, since the slope is as expected."""
        return YearlyFigures(Borrowing(self._central_market, self.payments, rule._replace(lean=None)))

    def _issued(self, rule: IssuanceRule) -> Floats:
        """Steps × rows × mixes: what is issued on the central path."""
        borrowing = self.without_shocks(rule).borrowing
        return np.stack([borrowing.amounts(row) for row in range(len(self.scenario.tenors))], axis=1)

    @cached_property
    def _size_effect(self) -> SizeEffect | None:
        price = self.outlook.size_price
        if price is None:
            return None
        try:
            usual = terms(with_shares(self.scenario, price.usual_shares)).shares
        except InputError as error:
            raise InputError("usual_shares", error.cause, error.row) from None
        issued = self._issued(IssuanceRule(np.tile(usual[:, None], (self.timeline.steps + 1, 1, 1))))[:, :, 0]
        gdp = self.central.gdp(self.outlook.gdp)
        debt = self.portfolio.outstanding / self.outlook.gdp * gdp * self.timeline.spans()
        return SizeEffect(price, self.instruments, issued, gdp, debt) if price.duration or price.instrument else None

    def with_price_of_size(self, rule: IssuanceRule) -> IssuanceRule:
        """The rule with what its size adds to yields, if the outlook puts a price on size."""
        if self._size_effect is None:
            return rule
        return rule._replace(extra_yields=self._size_effect.extra_yields(self._issued(rule)) / self.timeline.per_year)

    def lean(self, strength: float) -> Lean | None:
        """A `Strategy`'s lean, for the accounts. The slope runs from the shortest bond to that nearest 10 years."""
        instruments, rows = self.instruments, self.instruments.bullets()
        if not strength:
            return None
        if len(rows) < 2:
            raise InputError("lean", "the curve has a slope only with two fixed-rate tenors in the home currency")
        short, long = rows[0], min(rows[1:], key=lambda row: abs(instruments.lives[row] - 10))
        until_reset = np.where(instruments.floating, instruments.lives[short], instruments.lives)
        slope = (self.central.rates[:, long] - self.central.rates[:, short]) / instruments.per_year
        return Lean(-strength * np.log(until_reset) * 100 * instruments.per_year, short, long, slope)

    def rule(self, strategy: Strategy, name: str = "") -> IssuanceRule:
        """A strategy as the accounts take it, step by step. Amounts that must be in the wrong unit are refused.

        A user's strategy has a `name`, for the warnings about it.
        """
        if name:
            self._warn(doubts.strategy_doubts(strategy, name))
        amounts = amounts_by_step(strategy, self.scenario, self.timeline)
        if amounts is not None and 0 < amounts.max() * self.timeline.per_year < 1e-4 * self.portfolio.outstanding:
            raise InputError("amounts", "none is even 0.01% of the debt a year. Give them in the portfolio's units")
        if amounts is not None and amounts.max() > 10 * max(self.portfolio.outstanding, self.outlook.gdp):
            raise InputError("amounts", "one is many times the debt and GDP. Give them in the portfolio's units")
        shares = shares_by_step(strategy, self.scenario, self.timeline)[:, :, None]
        return self.with_price_of_size(
            IssuanceRule(shares, None if amounts is None else amounts[:, :, None], self.lean(strategy.lean))
        )

    def books(self, rule: IssuanceRule, detailed: bool = True) -> BudgetBooks:
        return BudgetBooks(self.opening, self.payments, rule, self.foreign, self.expected.revenue, detailed)

    def run(
        self,
        cases: Sequence[runner.Case],
        sampling: runner.Sampling,
        executor: Executor | None = None,
        progress: Progress | None = None,
        fresh: bool = False,
        side_by_side: bool = True,
    ) -> list[Summary]:
        """Simulate every case on the same paths. If `side_by_side`, as many blocks run at once as there is room for."""
        strategies = max(1, sum(case.shifts is None for case in cases))
        threads = self.effort(sampling, strategies, len(cases) // strategies - 1).threads() if side_by_side else 1
        economy, executor = self.economy(sampling.paths, fresh), values.executor(executor)
        return runner.run(economy, cases, sampling, executor, values.callback(progress), self._room, threads)

    def chosen_years(self, given: Any, series: str = "") -> list[int]:
        """The years that a measure of `series` is averaged over, as positions from 0 among the projected ones.

        By default they are all. But a part year is left out of the financing need, where it is not like a whole one.
        """
        names = self.timeline.year_names[1:]
        if given is None:
            first = self.timeline.first_whole_year - 1 if series == TO_GDP[FINANCING] else 0
            return list(range(first, len(names)))
        years = values.each(given, "over_years", lambda year, field, row: values.whole(year, field, 0, 9999, row))
        outside = [year for year in years if year not in names]
        if outside or not years:
            shown = f"{outside[0]} is not projected" if outside else "give at least one year"
            raise InputError("over_years", f"{shown}: the years are {names[0]} to {names[-1]}")
        return sorted({names.index(year) for year in years})

    def year_parts(self, chosen: list[int]) -> Floats:
        """The part that each of the `chosen_years` has in a mean over them, which goes by its length."""
        lengths = self.timeline.year_lengths[chosen]
        return lengths / lengths.sum()


def _shock_model(economy: MacroModel | GivenPaths | None) -> ShockModel:
    if economy is None:
        return DriverShocks()
    return MacroShocks(economy) if isinstance(economy, MacroModel) else GivenShocks(economy)
