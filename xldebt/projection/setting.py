"""A model laid out over a horizon, and made ready for any strategy."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from concurrent.futures import Executor
from copy import copy
from functools import cached_property

import numpy as np
import pandas as pd

from xldebt import limits, plausible, values
from xldebt.core.labels import FIXED
from xldebt.core.state import Economy, PathBlock, State
from xldebt.economy.expectations import Expectations
from xldebt.economy.given_paths import GivenPaths, GivenShocks
from xldebt.economy.macro import MacroModel
from xldebt.economy.macro_paths import MacroShocks
from xldebt.economy.outlook import Outlook
from xldebt.economy.premia import TermPremia
from xldebt.economy.shocks import DriverShocks, Floored, ShockModel
from xldebt.economy.stress import Stress, diluted_depreciation, start_of, stressed
from xldebt.economy.timeline import Timeline
from xldebt.errors import InputError
from xldebt.notes import Note, announce
from xldebt.numerics import runner
from xldebt.numerics.effort import Effort
from xldebt.numerics.pooling import Summary
from xldebt.projection import doubts
from xldebt.projection.accounts.borrowing import IssuanceRule, PaymentRules
from xldebt.projection.accounts.budget import BY_PATH, FINANCING, TO_GDP, BudgetBooks
from xldebt.projection.effort import ProjectionSize, projection_effort
from xldebt.projection.opening import opening_indicators, opening_of
from xldebt.projection.parts import ModelParts
from xldebt.projection.rules import IssuanceRules
from xldebt.projection.strategy import Strategy
from xldebt.types import Floats, Progress

KEPT_PATHS = 20_000  # standard errors and tails are read from at most so many
_LONG_HORIZON = 100  # years: from here a short first year makes no odds, and a workbook has no room for another
# Each block of paths has its own seed, so changing these two changes what a seed means.
_BLOCK_CELLS = 2_400_000  # steps × rows × paths in a block
_BLOCK_PATHS = (50, 5_000)  # the fewest and the most
_EXACT_UP_TO = 1_000_000  # paths × years for which every value is kept for the percentiles


class Setting:
    """All that a projection needs but the strategy. Each of a `DebtModel`'s analyses makes one.

    Attributes:
        timeline: the steps. It has one more year than was asked for if its first is a stub.
        expected: what the outlook expects.
        central: the path with no shocks. It is the expected one, unless paths are given.
        premia: the term premia on that path.
        foreign: the names of the exchange rates.
        opening: today's debt and the instruments, as the accounts take them.
        payments: how what is issued will be paid.
        rules: turns a strategy into what is issued.
        warnings: the inputs that look like slips, among them any in the stresses and strategies that it was given.
        notes: what else a reader should know, whatever the strategy.
    """

    def __init__(self, parts: ModelParts, years: int) -> None:
        scenario, portfolio, outlook = parts.scenario, parts.portfolio, parts.outlook
        years = values.whole(years, "years", 1, limits.MAX_PERIODS // scenario.periods_per_year)
        self.scenario, self.portfolio, self.outlook, self.instruments = scenario, portfolio, outlook, parts.instruments
        self.parts = parts
        self.timeline = Timeline(portfolio.as_of, years, self.instruments.per_year, outlook.year_end)
        self._shocks = _shock_model(outlook.economy)
        if years < _LONG_HORIZON and self._shocks.reaches(longer := self.timeline.with_stub_on_top()):
            self.timeline = longer
        self._figures = [
            *doubts.model_figures(parts),
            *self._shocks.figures(scenario, self.timeline),
        ]
        self.warnings = plausible.check(self._figures)
        self.warnings += doubts.low_rates(parts, self._figures)
        self.warnings += doubts.late_levels(outlook.forecast, self.timeline)
        self.expected = Expectations(scenario, outlook, self.timeline, self.instruments)
        self.central = self._shocks.central_path(scenario, self.expected.path)
        self.foreign = frozenset(index.name for index in scenario.indices if index.foreign)
        self.notes = [*self.expected.notes(), *self._shocks.notes(scenario, self.timeline)]
        self.warnings += doubts.floor_doubts(outlook.rate_floor, self.central.rates[:, self.instruments.bullets()])
        self.warnings += self._shocks.warnings(scenario, self.central)
        self.notes += doubts.missing_discount(portfolio, self.central.rates[0, self.instruments.bullets()[:1]])
        self.notes += parts.notes
        self.premia = TermPremia(scenario, outlook, self.instruments, self.expected, self.central)
        self.opening = opening_of(parts, self.central, self.expected.other_financing)
        self.payments = PaymentRules(self.opening)
        self.rules = IssuanceRules(parts, self.central, self.opening, self.payments)

    def _warn(self, more: Iterable[Note]) -> None:
        self.warnings += [doubt for doubt in more if doubt not in self.warnings]

    def begin(self, progress: Progress | None) -> None:
        """Once all arguments are checked: raises the warnings, and reports 0, at which a caller may still cancel."""
        announce(self.warnings)
        if progress:
            progress(0.0)

    def sampling(self, paths: int, seed: int, percentiles: Sequence[float] = (50,)) -> runner.Sampling:
        """The user's choice of paths, seed and percentiles, checked."""
        per_year = self.scenario.periods_per_year
        sampling = runner.check_sampling(paths, self.timeline.years * per_year, seed, percentiles, per_year)
        self.economy(sampling.paths)  # so that shocks which do not fit are refused before any work
        return sampling

    def economy(self, paths: int, fresh: bool = False) -> Economy:
        """The random paths. If `fresh`, and run with another seed, it shares no path with the usual one."""
        make = self._shocks.fresh_economy if fresh else self._shocks.economy
        economy, instruments = make(self.scenario, self.central, paths), self.instruments
        if self.outlook.rate_floor is None:
            return economy
        nominal_at_home = ~instruments.floating & (np.array(instruments.indices) == FIXED)
        return Floored(economy, nominal_at_home, self.outlook.rate_floor / instruments.per_year)

    @property
    def block_paths(self) -> int:
        """How many paths are run together, so that their arrays stay small."""
        return int(np.clip(_BLOCK_CELLS // (self.timeline.steps * len(self.scenario.tenors)), *_BLOCK_PATHS))

    @property
    def _room(self) -> runner.Room:
        return runner.Room(self.block_paths, _EXACT_UP_TO, KEPT_PATHS, matched=self._shocks.is_drawn)

    @cached_property
    def size(self) -> ProjectionSize:
        return ProjectionSize.of(self.opening, len(self.scenario.indices))

    def effort(self, sampling: runner.Sampling, strategies: int = 1, shifts: int = 0) -> Effort:
        """Of projecting some strategies, and each again under so many stresses or other premia."""
        return projection_effort(self.size, self._room, sampling, strategies, shifts)

    def blocks(self, sampling: runner.Sampling) -> list[PathBlock]:
        return self._room.blocks(sampling)

    def check_stress(self, stress: Stress, field: str = "stress", row: int | None = None) -> Stress:
        """A user's stress, with any warnings and notes on it kept. `row` is its position among several."""
        values.of_type(stress, field, Stress)
        start_of(stress, self.timeline, row)
        self._warn(plausible.check([*self._figures, *doubts.stress_figures(stress, row)]))
        self._warn(doubts.unmoved_floaters(stress, self.parts))
        self.notes += diluted_depreciation(stress, self.central, self.foreign)
        return stress

    def stress_shifts(self, stresses: Iterable[Stress]) -> list[State]:
        """What some stresses together add to the state of each step."""
        path = self.central
        for stress in stresses:
            path = stressed(path, self.scenario, self.instruments, stress, self._shocks.prices_move_gdp)
        return self.central.shifts_to(path)

    def around_the_same_path(self, outlook: Outlook) -> Setting:
        """With this outlook's shocks and price of size, but the same central path."""
        other = copy(self)
        other.outlook, other._shocks = outlook, _shock_model(outlook.economy)
        other.rules = IssuanceRules(self.parts._replace(outlook=outlook), self.central, self.opening, self.payments)
        return other

    def indicators_today(self) -> pd.DataFrame:
        """The portfolio's `indicators`, with the base rates that the projection starts from."""
        return opening_indicators(self.portfolio, self.opening, self.central, self.foreign)

    def rule(self, strategy: Strategy, name: str = "") -> IssuanceRule:
        """A strategy as the accounts take it. A user's strategy has a `name`, for the warnings about it."""
        if name:
            self._warn(doubts.strategy_doubts(strategy, name))
        return self.rules.of(strategy)

    def books(self, rule: IssuanceRule, detailed: bool = True, also_by_path: Sequence[str] = ()) -> BudgetBooks:
        by_path = (*(BY_PATH if detailed else ()), *also_by_path)
        return BudgetBooks(self.opening, self.payments, rule, self.foreign, self.expected.revenue, detailed, by_path)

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
        return runner.run(self.economy(sampling.paths, fresh), cases, sampling, executor, progress, self._room, threads)

    def chosen_years(self, given: Iterable[int] | None, series: str = "") -> list[int]:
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
        """The part that each projected year has in a mean over the `chosen_years`, which goes by its length."""
        lengths = np.zeros(self.timeline.years)
        lengths[chosen] = self.timeline.year_lengths[chosen]
        return lengths / lengths.sum()


def _shock_model(economy: MacroModel | GivenPaths | None) -> ShockModel:
    if economy is None:
        return DriverShocks()
    return MacroShocks(economy) if isinstance(economy, MacroModel) else GivenShocks(economy)
