"""One scenario's exact moments, per period, each worked out at most once and within its own limit on work."""

from __future__ import annotations

from collections.abc import Callable
from functools import cached_property

import numpy as np

from xldebt.core.scenario import Scenario, process, terms
from xldebt.core.terms import per_annum
from xldebt.errors import NoLongRunValue, if_it_exists
from xldebt.long_run.moments import means, variances
from xldebt.long_run.moments.convergence import Converged, refine_until_converged
from xldebt.long_run.moments.existence import Existence
from xldebt.long_run.moments.expansion import Expansion
from xldebt.long_run.moments.factors import find_factors
from xldebt.long_run.moments.unit_cashflows import UnitCashFlows
from xldebt.long_run.moments.work import Work
from xldebt.types import Flags, Floats, Progress

TOLERANCE = 1e-7
SD_TOLERANCE = 1e-3

# Operations allowed for the mean's existence, the means, the variance's existence and the variances.
_LIMITS = (6e8, 1e9, 1.2e9, 2e9)
_SMALLEST_SD = 1e-3  # of the mean: the least that the error of a standard deviation is measured against
_MOST_VOLATILE = 0.25  # a rate's long-run standard deviation per period, at which −100% is four of them away
_TOO_VOLATILE = (
    f"a rate has a long-run standard deviation above {_MOST_VOLATILE:.0%} a period, too much to tell where the mean "
    "exists; check the volatilities and the persistence"
)


def require_fixed(scenario: Scenario, issued: Flags, advice: str) -> None:
    table = terms(scenario)
    others = np.flatnonzero(issued & (table.floating | (table.index >= 0)))
    if len(others):
        names = ", ".join(scenario.labels[row] for row in others[:4]) + (", …" if len(others) > 4 else "")
        raise NoLongRunValue(
            f"exact moments cover fixed-rate debt only, not floating, indexed or foreign rows ({names}); {advice}"
        )


class MomentSolver:
    """What `ExactMoments` and `burn_in` draw on. A `moment` is 1 for the mean and 2 for the variance."""

    def __init__(
        self,
        scenario: Scenario,
        tolerance: float = TOLERANCE,
        sd_tolerance: float = SD_TOLERANCE,
        progress: Progress | None = None,
    ) -> None:
        self.scenario, self._tolerance, self._sd_tolerance = scenario, tolerance, sd_tolerance
        self._progress, self._done = progress, 0.0
        self._outcomes: dict[str, Converged | NoLongRunValue] = {}
        self._existence: dict[int, Existence] = {}

    def _work(self, task: int) -> Work:
        def report(part: float) -> None:
            self._done = max(self._done, (sum(_LIMITS[:task]) + part * _LIMITS[task]) / sum(_LIMITS))
            if self._progress is not None:
                self._progress(self._done)

        return Work(_LIMITS[task], None if self._progress is None else report)

    @cached_property
    def flows(self) -> UnitCashFlows:
        table = terms(self.scenario)
        require_fixed(self.scenario, table.shares > 0, "use the simulation")
        return UnitCashFlows(table, find_factors(process(self.scenario), table))

    def _flows_at(self, growth: float) -> UnitCashFlows:
        table = self.flows.terms.with_growth(growth)
        if self.scenario.shares_of == "stock":
            table = table.for_stock(np.array(self.scenario.shares))
        return UnitCashFlows(table, self.flows.factors)

    def existence(self, moment: int) -> Existence:
        """Of the mean (moment 1) or the variance (2)."""
        if moment not in self._existence:
            annual = 10 * self._tolerance if moment == 1 else self._sd_tolerance / 100
            tolerance = min(annual, 1e-4) / self.scenario.periods_per_year
            work = self._work(2 * moment - 2)
            self._existence[moment] = Existence(self.flows, self._flows_at, moment, tolerance, work)
        return self._existence[moment]

    @cached_property
    def _too_volatile(self) -> bool:
        """Whether 1 + r is often negative, so that the mean can also diverge by changing sign."""
        variances = np.diag(process(self.scenario).covariance)[self.flows.factors.rows]
        return bool(variances.max() > _MOST_VOLATILE**2)

    def diverges(self, moment: int) -> bool:
        """Whether the moment is infinite. It raises `NoLongRunValue` where that cannot be told."""
        if self.existence(1).diverges():
            return True
        if moment == 1 and self._too_volatile and self.existence(2).diverges():
            raise NoLongRunValue(_TOO_VOLATILE)
        return moment == 2 and self.existence(2).diverges()

    def critical_growth(self, moment: int) -> float:
        if moment == 1 and self._too_volatile:
            raise NoLongRunValue(_TOO_VOLATILE)
        return per_annum(self.existence(moment).critical().growth, self.scenario.periods_per_year)

    def _require_existence(self, moment: int) -> None:
        if not self.diverges(moment):
            return
        lowest = 1 if if_it_exists(self.diverges, 1) else 2
        name = "mean" if lowest == 1 else "variance"
        rate = if_it_exists(self.critical_growth, lowest)
        critical = "" if rate is None else f" of {rate:.3%}"
        raise NoLongRunValue(
            f"the long-run {name} of debt diverges: growth of {self.scenario.growth:.3%} is not above its "
            f"critical rate{critical}; medians and results for a finite horizon still hold"
        )

    def _once(self, name: str, compute: Callable[[], Converged]) -> Converged:
        if name not in self._outcomes:
            try:
                self._outcomes[name] = compute()
            except NoLongRunValue as refused:
                self._outcomes[name] = refused
        outcome = self._outcomes[name]
        if isinstance(outcome, NoLongRunValue):
            raise NoLongRunValue(str(outcome))
        return outcome

    def means(self) -> Converged:
        """E(Q) and E(I)."""

        def compute() -> Converged:
            self._require_existence(1)
            work = self._work(1)

            def at_order(expansion: Expansion) -> tuple[Floats, Floats]:
                levels = means.means(expansion, self.flows, max(self._tolerance / 1e5, 1e-15), work)
                return levels, np.abs(levels)

            return refine_until_converged(self.flows.factors, at_order, self._tolerance, work)

        return self._once("means", compute)

    def deviations(self) -> Converged:
        """sd(Q) and sd(I)."""

        def compute() -> Converged:
            self._require_existence(2)
            factors, work, accuracy = self.flows.factors, self._work(3), 1e-13

            def at_order(expansion: Expansion) -> tuple[Floats, Floats]:
                nonlocal accuracy
                if not len(factors.decay) and not factors.deficit:
                    return np.zeros(2), np.ones(2)
                levels, sds = variances.deviations(expansion, self.flows, accuracy, work)
                sizes = np.maximum(sds, _SMALLEST_SD * np.abs(levels))
                # A variance is a difference, so the solve must be finer by its share of the second moment.
                share = float(np.min((sizes + 1e-300) / (np.hypot(levels, sizes) + 1e-300))) ** 2
                accuracy = max(self._sd_tolerance * share / 1e4, 1e-14)
                return sds, sizes

            return refine_until_converged(factors, at_order, self._sd_tolerance, work)

        return self._once("deviations", compute)
