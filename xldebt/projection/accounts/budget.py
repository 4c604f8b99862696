"""A projection's accounts as a budget office keeps them: each year's flows, and the stock at its end."""

from __future__ import annotations

from collections.abc import Iterator
from functools import cached_property
from typing import NamedTuple

import numpy as np

from xldebt.core.labels import FIXED
from xldebt.core.state import State
from xldebt.numerics.pooling import Closing
from xldebt.numerics.runner import Record
from xldebt.projection.accounts.borrowing import Borrowing, IssuanceRule, PaymentRules
from xldebt.projection.accounts.market import Market, Opening
from xldebt.projection.accounts.valuation import worth_and_duration
from xldebt.types import Floats

DEBT, DEFICIT, CASH, ACCRUED, FINANCING = "debt", "deficit", "cash_interest", "accrued_cost", "financing"
MARKET_VALUE = "market_value"
_AMOUNTS = (DEBT, DEFICIT, CASH, ACCRUED, FINANCING)
# The debt at face value, and then amounts to be divided by it: face value × years to maturity, that due within a
# year, face value × years to refixing, and that refixing within a year.
_OF_STOCK = (DEBT, "maturity", "due", "refixing", "refixing_due")
# Face value by kind of debt. The first four add up to the debt, and bills are also among them.
_GROUPS = ("fixed", "floating", "indexed", "foreign", "bill")
TO_GDP = {name: f"{name}_to_gdp" for name in _AMOUNTS}
TOTAL_DEFICIT = "total_deficit_to_gdp"  # the primary deficit and the accrued cost
#: The series that have a surprise, each with the name of its change from the year before.
CHANGE_IN = {TO_GDP[ACCRUED]: "change_in_cost"}
#: What the accounts record in each year, on each path. The measures in `projection/measures.py` are made of these.
SERIES = (
    *TO_GDP.values(),
    *_AMOUNTS,
    TOTAL_DEFICIT,
    *CHANGE_IN.values(),
    *_OF_STOCK[1:],
    *_GROUPS,
    MARKET_VALUE,
    "duration",  # times the market value
    "gdp",
    "exposure",  # the debt that bore interest, times the years for which it did
    "redemptions",
    "revenue",  # zero if the outlook has no forecast of it
    "negative_issuance",  # 1 if the need that the shares divide was negative at some time in the year
)
#: The series that are kept for every year of each path, so that a measure of cost or risk can rest on them.
BY_PATH = (TO_GDP[ACCRUED], TO_GDP[FINANCING], TOTAL_DEFICIT)
#: The amounts whose ratios to GDP a stress test shows.
STRESSED = (DEBT, ACCRUED, FINANCING)


def _group(index: str, floats: bool, foreign: frozenset[str]) -> str:
    """Which of the first four `_GROUPS` a kind of debt is in."""
    if index != FIXED:
        return "foreign" if index in foreign else "indexed"
    return "floating" if floats else "fixed"


class YearlyFigures:
    """One strategy's figures on a block of paths. Each is years × paths, after a row for today."""

    def __init__(self, borrowing: Borrowing) -> None:
        self.borrowing, self._market = borrowing, borrowing.market
        self._opening, self._timeline = self._market.opening, self._market.opening.timeline

    @cached_property
    def _principal_and_accrued(self) -> tuple[Floats, Floats]:
        return self.borrowing.principal_and_accrued()

    @cached_property
    def gdp_of_flows(self) -> Floats:
        """The year's GDP, or that of the part of it which lies after the as-of date."""
        gdp = self._timeline.by_year(self._market.step_gdp * self._timeline.spans()[:, None])
        gdp[0] = self._opening.gdp
        return gdp

    @cached_property
    def flows(self) -> dict[str, Floats]:
        """The deficit, accrued cost and financing need, as amounts and over GDP. Cost and risk rest on these."""
        by_year = self._timeline.by_year
        deficit, accrued = by_year(self._market.deficit), by_year(self._principal_and_accrued[1])
        amounts = {DEFICIT: deficit, ACCRUED: accrued, FINANCING: by_year(self.borrowing.outlasting)}
        ratios = {TO_GDP[name]: amount / self.gdp_of_flows for name, amount in amounts.items()}
        return amounts | ratios | {TOTAL_DEFICIT: ratios[TO_GDP[DEFICIT]] + ratios[TO_GDP[ACCRUED]]}

    def debt_to_gdp(self) -> Floats:
        """From the principal and the bills' discount, which is quicker than describing the whole `stock`."""
        instruments, levels, ends = self._opening.instruments, self._market.levels, self._timeline.year_ends
        debt = self._principal_and_accrued[0][ends]
        for row in np.flatnonzero(self._opening.discounted).tolist():
            steps, earning = round(instruments.interest[row].sum()), self.borrowing.issued[:, 1, row]
            outstanding = sum(earning[(ends - age).clip(0)] for age in range(steps))
            debt += steps * outstanding * levels[instruments.indices[row]].end[ends]
        for pool, old in self._opening.old_debts:
            debt += (old.face - old.owed)[ends, None] * levels[pool.follows].end[ends]
        return debt / self._market.gdp[ends]

    def _face(self, row: int) -> Floats:
        """The face value issued of a row in each step, at today's index. A bill's includes its discount."""
        instruments, (amounts, earning) = self._opening.instruments, self.borrowing.issued[:, :, row].swapaxes(0, 1)
        return amounts + earning * instruments.interest[row].sum() if self._opening.discounted[row] else amounts

    def _stocks(self) -> Iterator[tuple[str, bool, bool, Floats]]:
        """For each row, and then each kind of old debt: its index, whether it floats, whether it is bills, and figures.

        The figures are the first three of `_OF_STOCK` at each year's end, at today's index.
        """
        instruments, ends, per_year = self._opening.instruments, self._timeline.year_ends, self._timeline.per_year
        for row, index in enumerate(instruments.indices):
            left = np.trim_zeros(instruments.outstanding[row].round(14), "b")
            maturity = (left[::-1].cumsum()[::-1] - left / 2) / per_year
            due = left - np.append(left, np.zeros(per_year))[per_year:]
            by_age, issued = np.array([left, maturity, due])[:, ::-1].copy(), self._face(row)
            held = np.empty((3, len(ends), issued.shape[1]), issued.dtype)
            for year, end in enumerate(ends.tolist()):
                np.matmul(by_age[:, -end - 1 :], issued[max(end + 1 - len(left), 0) : end + 1], out=held[:, year])
            yield index, bool(instruments.floating[row]), bool(instruments.bills[row]), held
        for pool, debt in self._opening.old_debts:
            face = np.append(debt.face, np.zeros(per_year))
            figures = (face[ends], debt.years_left[ends], face[ends] - face[ends + per_year])
            yield pool.follows, debt.floating, debt.bill, np.array(figures)[:, :, None]

    def stock(self, foreign: frozenset[str]) -> tuple[dict[str, Floats], list[Floats]]:
        """The series that describe the stock, and the mean face value of each row and then each kind of old debt."""
        shape, dtype = (self._timeline.years + 1, self.borrowing.issued.shape[-1]), self.borrowing.issued.dtype
        fixed, floating = np.zeros((2, 3, *shape), dtype)
        groups, faces = dict(zip(_GROUPS, np.zeros((len(_GROUPS), *shape), dtype), strict=True)), []
        for index, floats, bills, figures in self._stocks():
            if index != FIXED:
                figures = figures * self._market.levels[index].end[self._timeline.year_ends]
            total = floating if floats else fixed
            total += figures
            faces.append(figures[0].mean(axis=1))
            groups[_group(index, floats, foreign)] += figures[0]
            if bills:
                groups["bill"] += figures[0]
        refixing = fixed[1] + floating[0] / self._timeline.per_year, fixed[2] + floating[0]
        return dict(zip(_OF_STOCK, (*(fixed + floating), *refixing), strict=True)) | groups, faces

    def valuation(self, debt: Floats) -> dict[str, Floats]:
        """The market value, and that times the duration. `debt` is from `stock`.

        The first paths are valued one by one. For the others, the gap to face value is the same share of GDP as theirs.
        """
        worth = worth_and_duration(self.borrowing)
        gdp, valued = np.broadcast_to(self._market.gdp[self._timeline.year_ends], debt.shape), worth.shape[-1]
        worth[0] -= debt[:, :valued]
        scale = gdp[:, valued:] / gdp[:, :valued].sum(axis=1, keepdims=True)
        above_face, duration = np.concatenate([worth, worth.sum(axis=2, keepdims=True) * scale], axis=2)
        return {MARKET_VALUE: debt + above_face, "duration": duration}

    def other_series(self, debt: Floats, revenue: Floats | None) -> dict[str, Floats]:
        """The rest of `SERIES`. `debt` is from `stock`, and `revenue` a share of GDP in each step."""
        market, borrowing, by_year = self._market, self.borrowing, self._timeline.by_year
        spans, gdp = self._timeline.spans()[:, None], market.gdp[self._timeline.year_ends]
        principal, cash = self._principal_and_accrued[0], by_year(market.old_cash + borrowing.cash)
        exposure = principal * spans
        exposure[1:] += principal[:-1] * spans[1:]
        return {
            CASH: cash,
            TO_GDP[CASH]: cash / self.gdp_of_flows,
            TO_GDP[DEBT]: debt / gdp,
            "gdp": gdp,
            "exposure": by_year(exposure) / 2,
            "redemptions": by_year(market.old_repaid + borrowing.repaid),
            "revenue": 0 * gdp if revenue is None else by_year(market.step_gdp * (spans * revenue[:, None])),
            "negative_issuance": by_year((borrowing.residual < 0).astype(float)).clip(max=1),
        }

    def plan(self, faces: list[Floats]) -> dict[str, Floats]:
        """The borrowing plan, summed over paths. `faces` is from `stock`.

        `gross`, `repaid` and `stock` have a column for each row and then each kind of old debt. `residual` is the need
        that the shares divide, and `ladder` the principal due in each step after the horizon, over its GDP.
        """
        market, instruments, timeline = self._market, self._opening.instruments, self._timeline
        steps, paths = timeline.steps + 1, self.borrowing.issued.shape[-1]
        longest = max(
            instruments.principal.shape[1], *(len(debt.face_due) - steps + 1 for _, debt in self._opening.old_debts)
        )
        (gross, repaid), ladder = np.zeros((2, steps, len(faces))), np.zeros(longest + 1)

        def over_paths(levels: Floats, amounts: Floats) -> Floats:
            """Each step's sum of index level × amount."""
            if levels.shape[1] == 1:
                return levels[:, 0] * amounts.sum(1)
            return np.vecdot(*np.broadcast_arrays(levels, amounts))

        for row, index in enumerate(instruments.indices):
            (middle, end, _), units = market.levels[index], self.borrowing.issued[:, 0, row]
            gross[:, row] = self.borrowing.amounts(row).sum(axis=1)
            by_age = (self._face(row) @ np.full(paths, end[-1] / market.gdp[-1]))[::-1]
            for lag in np.flatnonzero(instruments.principal[row]).tolist():
                if lag < steps:
                    issued = gross[:-lag, row] if index == FIXED else over_paths(middle[lag:], units[:-lag])
                    repaid[lag:, row] += instruments.principal[row, lag] * issued
                ladder[lag : max(lag - steps, 0) : -1] += instruments.principal[row, lag] * by_age[:lag]
        for at, (pool, debt) in enumerate(self._opening.old_debts, len(instruments.indices)):
            levels = market.levels[pool.follows]
            repaid[:, at] = debt.principal[:steps] * levels.before_end(debt.principal_lead).mean(axis=1) * paths
            ladder[1 : len(debt.face_due) - steps + 1] += (
                debt.face_due[steps:] * (levels.end[-1] / market.gdp[-1]).mean() * paths
            )
        return {
            "gross": timeline.by_year(gross),
            "repaid": timeline.by_year(repaid),
            "stock": np.array(faces).T * paths,
            "residual": timeline.by_year(self.borrowing.residual.sum(axis=1)),
            "ladder": ladder[1:],
            "size_yields": self.borrowing.mean_extra_yields() * paths,
        }


class BudgetBooks(NamedTuple):
    """Keeps a projection's accounts for the runner. Unless `detailed`, it gives only what a stress test shows.

    `by_path` names the series that are kept for every year of each path.
    """

    opening: Opening
    payments: PaymentRules
    rule: IssuanceRule
    foreign: frozenset[str]
    revenue: Floats | None  # by step, as a share of GDP
    detailed: bool
    by_path: tuple[str, ...]

    @property
    def series(self) -> tuple[str, ...]:
        return SERIES if self.detailed else (*(TO_GDP[name] for name in STRESSED), *STRESSED, *CHANGE_IN.values())

    @property
    def years(self) -> int:
        return self.opening.timeline.years

    def prepare(self, states: Iterator[State]) -> Market:
        return Market(self.opening, states)

    def keep(self, market: Market, paths: int, record: Record) -> Closing:
        years = YearlyFigures(Borrowing(market, self.payments, self.rule))
        if self.detailed:
            stock, faces = years.stock(self.foreign)
            figures = years.flows | stock | years.other_series(stock[DEBT], self.revenue)
            figures |= years.valuation(stock[DEBT])
        else:
            debt_to_gdp, gdp = years.debt_to_gdp(), market.gdp[self.opening.timeline.year_ends]
            figures = years.flows | {TO_GDP[DEBT]: debt_to_gdp, DEBT: debt_to_gdp * gdp}
        figures |= {change: np.diff(figures[name], axis=0, prepend=0.0) for name, change in CHANGE_IN.items()}
        table = np.empty((self.years + 1, len(self.series), paths))
        for at, name in enumerate(self.series):
            table[:, at] = figures[name]
        for year in table:
            record(year)
        by_path = {"horizon": table[-1].copy()}
        by_path |= {name: table[1:, self.series.index(name)].copy() for name in self.by_path}
        if not self.detailed:
            return Closing(by_path, {})
        scale = paths / years.borrowing.issued.shape[-1]  # with no shocks, one path stands for all
        return Closing(by_path, {name: total * scale for name, total in years.plan(faces).items()})
