"""Whether the advice survives other assumptions: each strategy's cost and risk when one of them is changed."""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping, Sequence
from concurrent.futures import Executor
from contextlib import suppress
from itertools import groupby
from typing import NamedTuple

import numpy as np
import pandas as pd

from xldebt.core.state import State
from xldebt.economy.macro import MacroModel
from xldebt.economy.size_price import SizePrice
from xldebt.economy.stress import Stress, stressed
from xldebt.errors import InputError
from xldebt.notes import Note, note
from xldebt.numerics import runner
from xldebt.numerics.pooling import TooLarge
from xldebt.projection.accounts.borrowing import IssuanceRule
from xldebt.projection.measures import COST, RISKS
from xldebt.projection.projection_run import ProjectionRun
from xldebt.projection.setting import Setting
from xldebt.types import Progress, part_of

PREMIUM, INFLATION, DEPRECIATION, SIZE, FIT = "term premium", "inflation", "depreciation", "price of size", "fit"
PATHS = 500  # the most on which the effect of another assumption is measured
MOST_CASES = 11
SURPRISE = RISKS["cost_surprise"]

# How far the mean over the years is moved either way: about as far as such a mean is in doubt.
_INDEX_RANGES = {INFLATION: 0.01, DEPRECIATION: 0.02}
_FARTHEST = {PREMIUM: 0.03, INFLATION: 0.06, DEPRECIATION: 0.12}  # beyond this, three points are too few to go by
_USUAL_PRICE, _DURATION_PRICE = 0.002, 0.0006  # the second is Belton et al.'s, for the US
_LARGER_SHOCKS = 1.5
_NOTHING = 1e-12


class Variant(NamedTuple):
    """One assumption changed: to a `value`, or else as `case` says. The `setting` and `shifts` bring that about."""

    assumption: str
    case: str
    setting: Setting
    shifts: list[State] | None = None
    value: float = math.nan


def _premia(setting: Setting, reach: float) -> Iterator[Variant]:
    if (central := setting.premia.ten_year) is not None and reach:
        for case, change in (("lower", -reach), ("higher", reach)):
            yield Variant(PREMIUM, case, setting, setting.premia.shifts(change), central + change)


def _indices(setting: Setting, rules: Sequence[IssuanceRule]) -> Iterator[Variant]:
    """Prices or exchange rates rise by more or less than expected. Yields and GDP stay, and so do the break-evens."""
    planned = [figures for rule in rules for figures in (rule.shares, rule.amounts) if figures is not None]
    is_issued = np.any([figures.any(axis=(0, 2)) for figures in planned], axis=0)
    issued = set(np.array(setting.instruments.indices)[is_issued])
    for assumption, reach in _INDEX_RANGES.items():
        alike = (index.name for index in setting.scenario.indices if index.foreign == (assumption == DEPRECIATION))
        if not (names := [name for name in alike if name in issued]):
            continue
        central = float(np.mean([setting.central.mean_growth(name) for name in names]))
        for case, change in (("lower", -reach), ("higher", reach)):
            shock = Stress(case, inflation=change) if assumption == INFLATION else Stress(case, depreciation=change)
            path = stressed(setting.central, setting.scenario, setting.instruments, shock, prices_move_gdp=False)
            yield Variant(assumption, case, setting, setting.central.shifts_to(path), central + change)


def _prices_of_size(setting: Setting) -> Iterator[Variant]:
    price = setting.outlook.size_price or SizePrice(setting.scenario.shares)
    if price.duration or price.instrument:
        cases = {"no price of size": (0.0, 0.0), "twice the price of size": (2 * price.duration, 2 * price.instrument)}
    else:
        cases = {f"{1e4 * _USUAL_PRICE:g} basis points for doubling an instrument": (0.0, _USUAL_PRICE)}
    if not price.duration:
        cases[f"{1e4 * _DURATION_PRICE:g} basis points for duration too"] = _DURATION_PRICE, price.instrument
    for case, (duration, instrument) in cases.items():
        with suppress(InputError):  # twice so high a price may be refused
            other = SizePrice(price.usual_shares, duration=duration, instrument=instrument)
            yield Variant(SIZE, case, setting.around_the_same_path(setting.outlook.replace(size_price=other)))


def _fits(setting: Setting, paths: int) -> Iterator[Variant]:
    """A model keeps no history to fit again. So its shocks are made larger, and exchanged for the assumed ones."""

    def variant(case: str, model: MacroModel) -> Variant:
        other = setting.around_the_same_path(setting.outlook.replace(economy=model))
        other.economy(paths)
        return Variant(FIT, case, other)

    economy = setting.outlook.economy
    with suppress(InputError):  # a macro model cannot take every index, nor shocks of any size
        if economy != MacroModel():
            yield variant("an advanced economy's assumed shocks", MacroModel())
        if isinstance(economy, MacroModel):
            sizes = {name: np.array(getattr(economy, name)) for name in ("volatilities", "level_volatility")}
            larger = economy.replace(**{name: (_LARGER_SHOCKS * size).tolist() for name, size in sizes.items()})
            yield variant("main shocks half as large again", larger)


def variants(
    setting: Setting, rules: Sequence[IssuanceRule], premium_range: float, paths: int
) -> tuple[list[Variant], list[Note]]:
    """With a note if no other premium can be tried. A single strategy is no advice, so only its premium is varied."""
    tried, notes = [], []
    try:
        tried += list(_premia(setting, premium_range))
    except InputError as error:
        notes.append(note("no_other_premia", f"No other term premium was tried: {error.cause}."))
    if len(rules) > 1:
        tried += [*_indices(setting, rules), *_prices_of_size(setting), *_fits(setting, paths)]
    return tried, notes


def sensitivity(
    runs: Mapping[str, ProjectionRun],
    rules: Mapping[str, IssuanceRule],
    tried: Sequence[Variant],
    executor: Executor | None,
    progress: Progress | None,
) -> tuple[pd.DataFrame, list[Note]]:
    """`Comparison.sensitivity`, and a note for each variant that is left out.

    Each variant's effect is measured on a few paths, and added to the figures of all.
    """
    first = next(iter(runs.values()))
    setting, sampling = first.setting, first.sampling._replace(paths=min(first.sampling.paths, PATHS))
    unchanged = [Variant("", "", setting)] if tried and sampling != first.sampling else []

    def figures(of_strategies: Sequence[ProjectionRun]) -> np.ndarray:
        return np.array([[run.over_all_paths(measure) for measure in (COST, SURPRISE)] for run in of_strategies])

    def cases_of(variant: Variant) -> list[runner.Case]:
        other = variant.setting
        followed = [other.rule(run.strategy) for run in runs.values()] if variant.assumption == SIZE else rules.values()
        return [runner.Case(other.books(rule, detailed=False), (), variant.shifts) for rule in followed]

    def measure(together: Sequence[Variant], part: Progress | None) -> list[np.ndarray | None]:
        try:
            cases = [case for each in together for case in cases_of(each)]
            summaries = together[0].setting.run(cases, sampling, executor, part)
        except TooLarge:
            if len(together) > 1:
                return [alone for each in together for alone in measure([each], None)]
            if together[0].assumption in (SIZE, FIT):
                return [None]
            raise
        return list(np.split(figures([first._replace(summary=summary) for summary in summaries]), len(together)))

    to_run, measured = [*unchanged, *tried], list[np.ndarray | None]()
    for _, sharing in groupby(to_run, lambda variant: id(variant.setting.outlook.economy)):  # which is drawn once
        together = list(sharing)
        done = len(measured)
        measured += measure(together, part_of(progress, done / len(to_run), (done + len(together)) / len(to_run)))
    usual = figures(list(runs.values()))
    correction = usual - measured.pop(0) if unchanged else 0
    rows, notes = [], []
    for variant, in_case in zip(tried, measured, strict=True):
        if in_case is None:
            notes.append(note("case_left_out", f"With {variant.case}, debt grows too large to compute."))
            continue
        corrected = in_case + correction
        for name, levels in zip(runs, corrected, strict=True):
            rows.append([variant.assumption, variant.case, variant.value, name, *levels, *(levels - corrected[0])])
    columns = ["assumption", "case", "value", "strategy", "cost", "surprise", "cost_difference", "surprise_difference"]
    return pd.DataFrame(rows, columns=columns), notes


class Swing(NamedTuple):
    """An assumption that is a figure: its low, central and high `values`, and each strategy's cost at them."""

    assumption: str
    values: tuple[float, float, float]
    costs: pd.DataFrame  # strategies × the three

    def break_even(self, one: str, other: str) -> tuple[float, float]:
        """The nearest value at which two strategies cost the same, and how fast their gap moves with it there.

        It is where the parabola through the three gaps is zero. Both are NaN if that is nowhere near.
        """
        gaps, central = (self.costs.loc[one] - self.costs.loc[other]).to_numpy(), self.values[1]
        if not np.ptp(gaps) > _NOTHING:
            return math.nan, math.nan
        parabola = np.polyfit(np.subtract(self.values, central), gaps, 2)
        near = [root.real for root in np.roots(parabola) if root.imag == 0 and abs(root) <= _FARTHEST[self.assumption]]
        if not near:
            return math.nan, math.nan
        nearest = min(near, key=abs)
        return central + nearest, float(np.polyval(np.polyder(parabola), nearest))


def swings(table: pd.DataFrame, costs: pd.Series) -> dict[str, Swing]:
    """By assumption, from a `sensitivity` table and each strategy's usual cost."""
    by_assumption = {}
    for assumption, rows in table.dropna(subset="value").groupby("assumption", sort=False):
        low, high = rows["value"].iloc[[0, -1]]
        at_low, at_high = rows["cost"].to_numpy().reshape(2, -1)
        by_value = pd.DataFrame({"low": at_low, "central": costs, "high": at_high})
        by_assumption[assumption] = Swing(assumption, (low, (low + high) / 2, high), by_value)
    return by_assumption
