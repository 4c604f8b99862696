"""What the long-run optimiser can minimise, and what it can cap."""

from __future__ import annotations

from typing import NamedTuple

from xldebt import values
from xldebt.long_run.steady_measures import EXACT_MEASURES, MEASURES


class Criterion(NamedTuple):
    """An objective or a risk."""

    name: str  # as `optimal_mix` and `frontier` take it
    measure: str  # the attribute of `ExactMoments` or `SteadyState` that gives it
    is_amount: bool = False  # in the unit of the deficit, and not a fraction
    stand_in: str | None = None  # for an exact moment only: the nearest criterion among the paper's formulas

    @property
    def is_exact(self) -> bool:
        return self.stand_in is not None

    @property
    def by_formula(self) -> str:
        """The name of the nearest criterion that needs no exact moments, which may be this one."""
        return self.stand_in or self.name

    @property
    def meaning(self) -> str:
        return (EXACT_MEASURES if self.is_exact else MEASURES)[self.measure].meaning

    def check_cap(self, given: object, field: str = "cap", row: int | None = None) -> float:
        return (values.non_negative if self.is_amount else values.fraction)(given, field, row)


OBJECTIVES = {
    objective.name: objective
    for objective in (
        Criterion("wac", "wac"),
        Criterion("eq", "eq", is_amount=True),
        Criterion("ei", "accrued_cost", is_amount=True),
        Criterion("cost_ratio", "cost_ratio"),
        Criterion("eq_exact", "eq", is_amount=True, stand_in="eq"),
        Criterion("ei_exact", "ei", is_amount=True, stand_in="ei"),
        Criterion("cost_ratio_exact", "cost_ratio", stand_in="cost_ratio"),
    )
}
RISKS = {
    risk.name: risk
    for risk in (
        Criterion("rollover", "theta1"),
        Criterion("refixing", "refixing_share"),
        Criterion("sd_interest", "sdi", is_amount=True, stand_in="rollover"),
    )
}
