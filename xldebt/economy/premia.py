"""The term premia that a projection's central path implies, and what other premia would do to its yields."""

from __future__ import annotations

from functools import cached_property

import numpy as np
import pandas as pd

from xldebt.core.labels import FIXED
from xldebt.core.scenario import Scenario
from xldebt.core.state import State
from xldebt.economy.expectations import Expectations
from xldebt.economy.instruments import Instruments
from xldebt.economy.outlook import Outlook, premium_by_tenor
from xldebt.economy.path import CentralPath
from xldebt.types import Floats


class TermPremia:
    """The premia along `central`, the path with no shocks. That is the `expected` one, unless paths are given."""

    def __init__(
        self,
        scenario: Scenario,
        outlook: Outlook,
        instruments: Instruments,
        expected: Expectations,
        central: CentralPath,
    ) -> None:
        self._scenario, self._outlook, self._instruments = scenario, outlook, instruments
        self._expected, self._central = expected, central

    @cached_property
    def _by_step(self) -> Floats:
        """Steps × rows. They are NaN if there is no home curve."""
        premia = self._expected.premia(self._central)
        return np.full(self._central.rates.shape, np.nan) if premia is None else premia

    @property
    def _means(self) -> Floats:
        return np.average(self._by_step, axis=0, weights=self._central.timeline.spans())

    def table(self) -> pd.DataFrame:
        """By instrument: its yield today and at the horizon, and its premium today and on average."""
        columns = {
            "yield_today": self._central.rates[0],
            "yield_at_horizon": self._central.rates[-1],
            "premium_today": self._by_step[0],
            "premium_mean": self._means,
        }
        return pd.DataFrame(columns, pd.Index(self._scenario.labels, name="instrument"))

    def break_evens(self) -> pd.DataFrame:
        """By linker and foreign bond: the yearly growth of its `index` at which it costs what a home bond of its life
        does at today's yields, and the growth that is `expected` over that life.
        """
        instruments, today, home = self._instruments, self._central.rates[0], self._instruments.bullets()
        between = np.where(instruments.bills, instruments.lives, instruments.coupon_steps / instruments.per_year)
        compounded = np.log1p(today * between) / between
        rows = {}
        for row, (index, life) in enumerate(zip(instruments.indices, instruments.lives, strict=True)):
            if home and index != FIXED and not instruments.floating[row]:
                gap = np.interp(life, instruments.lives[home], compounded[home]) - compounded[row]
                expected = self._expected.growth_over(index, life, self._central)
                rows[self._scenario.labels[row]] = index, float(np.expm1(gap)), expected
        table = pd.DataFrame.from_dict(rows, "index", columns=["index", "break_even", "expected"])
        return table.rename_axis("instrument")

    @property
    def ten_year(self) -> float | None:
        """The 10-year term premium: as stated, or else the mean over the projection of what the yields imply.

        Without a 10-year row it is read from the nearest tenors. It is None if there is no curve.
        """
        expected, by_tenor = self._expected, premium_by_tenor(self._outlook)
        if not (by_tenor and expected.ten_years_follow_premium and self._central is expected.path):
            longer_rows = self._instruments.bullets()[1:]
            if not longer_rows:
                return None
            by_tenor = dict(zip(self._instruments.lives[longer_rows], self._means[longer_rows], strict=True))
        return float(expected.stated_premia(np.array([10.0]), by_tenor)[0])

    def shifts(self, change: float) -> list[State]:
        """What is added to each step's state if the 10-year premium is higher by `change`, but today's curve is not."""
        outlook = self._outlook
        if not self._expected.follows_premium:
            outlook = outlook.replace(forecast=None, term_premium=outlook.term_premium or 0)

        def path_with(by_tenor: dict[float, float]) -> CentralPath:
            changed = outlook.replace(term_premium=by_tenor)
            return Expectations(self._scenario, changed, self._central.timeline, self._instruments).path

        stated = premium_by_tenor(outlook) or {}
        added = self._expected.stated_premia(np.array(list(stated)), {10: change})
        higher = {tenor: stated[tenor] + more for tenor, more in zip(stated, added, strict=True)}
        return path_with(stated).shifts_to(path_with(higher))
