"""The true long-run means and standard deviations of the model, in annual terms."""

from __future__ import annotations

from typing import Any

from xldebt import values
from xldebt.core.scenario import Scenario, check_scenario
from xldebt.errors import InputError, NoLongRunValue, if_it_exists
from xldebt.long_run.formulas import cost_ratio
from xldebt.long_run.moments.solver import SD_TOLERANCE, TOLERANCE, MomentSolver
from xldebt.long_run.steady_measures import EXACT_MEASURES
from xldebt.types import Progress


class ExactMoments:
    """The result of `exact_moments`. Each figure is computed on first use, or raises `NoLongRunValue`.

    Attributes:
        scenario: The scenario whose moments these are.
    """

    def __init__(self, solver: MomentSolver) -> None:
        self.scenario = solver.scenario
        self._solver, self._per_year = solver, solver.scenario.periods_per_year

    @property
    def eq(self) -> float:
        """E(Q): debt after a period's issuance."""
        return float(self._solver.means().values[0])

    @property
    def ei(self) -> float:
        """E(I): next period's coupons, at an annual rate."""
        return self._per_year * float(self._solver.means().values[1])

    @property
    def cost_ratio(self) -> float:
        """E(I)/E(Q): mean interest a year over mean debt."""
        return cost_ratio(self.ei, self.eq)

    @property
    def sdq(self) -> float:
        """sd(Q): the standard deviation of debt."""
        return float(self._solver.deviations().values[0])

    @property
    def sdi(self) -> float:
        """sd(I): the standard deviation of one period's coupons, at an annual rate."""
        return self._per_year * float(self._solver.deviations().values[1])

    @property
    def critical_growth(self) -> float:
        """g*: the yearly growth rate at or below which the mean diverges."""
        return self._solver.critical_growth(1)

    @property
    def critical_growth_variance(self) -> float:
        """The yearly growth rate at or below which the variance diverges."""
        return self._solver.critical_growth(2)

    @property
    def mean_diverges(self) -> bool | None:
        """Whether mean debt is infinite in the long run. None when it is not known."""
        return if_it_exists(self._solver.diverges, 1)

    @property
    def variance_diverges(self) -> bool | None:
        """Whether the variance of debt is infinite in the long run. None when it is not known."""
        return if_it_exists(self._solver.diverges, 2)

    def to_dict(self) -> dict[str, Any]:
        """The seven figures, with None where refused and the cause under "reasons".

        "order" and "tolerance" are the order used for the means and their estimated relative error;
        "sd_order" and "sd_tolerance" are the same for the standard deviations.
        """
        result: dict[str, Any] = {}
        reasons = {}
        for name in EXACT_MEASURES:
            try:
                result[name] = getattr(self, name)
            except NoLongRunValue as refused:
                result[name], reasons[name] = None, str(refused)
        for prefix, figure, task in (("", "eq", MomentSolver.means), ("sd_", "sdq", MomentSolver.deviations)):
            converged = None if figure in reasons else task(self._solver)
            result[f"{prefix}order"] = None if converged is None else converged.expansion.order
            result[f"{prefix}tolerance"] = None if converged is None else converged.error
        return result | {"reasons": reasons}

    def __repr__(self) -> str:
        figures = self.to_dict()
        lines = []
        for name, measure in EXACT_MEASURES.items():
            if figures[name] is None:
                lines.append(f"{name:<26}none: {figures['reasons'][name]}")
            else:
                lines.append(f"{name:<26}{figures[name]:<13.6g}{measure.meaning}")
        return "\n".join(lines)


def exact_moments(
    scenario: Scenario,
    *,
    tolerance: float = TOLERANCE,
    sd_tolerance: float = SD_TOLERANCE,
    progress: Progress | None = None,
) -> ExactMoments:
    """The true long-run means and standard deviations of debt and interest, for fixed-rate bonds and loans.

    Unlike the paper's formulas, they allow for rates that persist. No paths are drawn: they come from a series
    that is lengthened until it is accurate enough.

    Args:
        scenario: The issuance mix and the economy, as a `Scenario`.
        tolerance: The largest error allowed in the means, as a fraction of them, from 1e-12 to 0.01.
        sd_tolerance: The same for the standard deviations, from 1e-8 to 0.01.
        progress: A function that is called with the fraction of the allowed work that is used. It may raise
            `Cancelled`.

    Returns:
        An `ExactMoments`. Each figure is computed when it is first asked for, and raises `NoLongRunValue` if it is
        infinite or out of reach.

    Example:
        >>> exact = xd.exact_moments(xd.baseline())
        >>> round(exact.eq, 3), round(exact.sdq, 1), round(exact.critical_growth, 4)
        (26.367, 8.1, 0.0483)
    """
    checked = _check(tolerance, "tolerance", 1e-12), _check(sd_tolerance, "sd_tolerance", 1e-8)
    return ExactMoments(MomentSolver(check_scenario(scenario), *checked, values.callback(progress)))


def _check(given: float, field: str, finest: float) -> float:
    result = values.number(given, field)
    if not finest <= result <= 0.01:
        raise InputError(field, f"{result:g} is not between {finest:g} and 0.01")
    return result
