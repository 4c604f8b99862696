"""What the long-run optimiser can minimise, and what it can cap."""

from __future__ import annotations

from typing import NamedTuple

from xldebt import values
from xldebt.long_run.steady_measures import EXACT_MEASURES, MEASURES
from xldebt.measure import CURRENCY, Measure


class Criterion(NamedTuple):
    """An objective or a risk."""

    name: str  # as `optimal_mix` and `frontier` take it
    measure: Measure  # an attribute of `ExactMoments` if it has a `stand_in`, and otherwise of `SteadyState`
    stand_in: str | None = None  # for an exact moment only: the nearest criterion among the paper's formulas

    @property
    def is_exact(self) -> bool:
        return self.stand_in is not None

    @property
    def by_formula(self) -> str:
        """The name of the nearest criterion that needs no exact moments, which may be this one."""
        return self.stand_in or self.name

    @property
    def is_amount(self) -> bool:
        """Whether it is in the unit of the deficit. The others are fractions."""
        return self.measure.unit == CURRENCY

    def check_cap(self, given: object, field: str = "cap", row: int | None = None) -> float:
        return (values.non_negative if self.is_amount else values.fraction)(given, field, row)


OBJECTIVES = {
    objective.name: objective
    for objective in (
        Criterion("wac", MEASURES["wac"]),
        Criterion("eq", MEASURES["eq"]),
        Criterion("ei", MEASURES["accrued_cost"]),
        Criterion("cost_ratio", MEASURES["cost_ratio"]),
        Criterion("eq_exact", EXACT_MEASURES["eq"], stand_in="eq"),
        Criterion("ei_exact", EXACT_MEASURES["ei"], stand_in="ei"),
        Criterion("cost_ratio_exact", EXACT_MEASURES["cost_ratio"], stand_in="cost_ratio"),
    )
}
RISKS = {
    risk.name: risk
    for risk in (
        Criterion("rollover", MEASURES["theta1"]),
        Criterion("refixing", MEASURES["refixing_share"]),
        Criterion("sd_interest", EXACT_MEASURES["sdi"], stand_in="rollover"),
    )
}
