"""The simulated figures that a comparison's sentences quote, each with the standard error that it is rounded by."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import NamedTuple

from xldebt.numerics.estimates import PathEstimate
from xldebt.projection.accounts.budget import ACCRUED, CASH, DEBT, TO_GDP
from xldebt.projection.comparison.sensitivity import SURPRISE
from xldebt.projection.comparison.tables import dearest_year
from xldebt.projection.measures import COST
from xldebt.projection.projection_run import ProjectionRun
from xldebt.projection.rounding import Rough


class Quoted(NamedTuple):
    """All are of the first strategy. Those of one year are of the first whole one."""

    accrued_cost: Rough
    accrued_cost_to_gdp: Rough
    cash_interest: Rough
    cost: Rough  # over the years
    surprise: Rough
    debt_fan: dict[float, Rough]  # at the horizon, by percentile
    chance_debt_falls: Rough
    dearest_years: dict[str, tuple[int, Rough]]  # by stress: when it adds most to the cost in money, and how much


def _rough(estimate: PathEstimate) -> Rough:
    return Rough(estimate.value, estimate.error)


def quoted(
    runs: Mapping[str, ProjectionRun], stressed: Mapping[str, Mapping[str, ProjectionRun]], percentiles: Sequence[float]
) -> Quoted:
    """From each strategy's run, and the same by stress."""
    name, run = next(iter(runs.items()))
    year = run.setting.timeline.first_whole_year
    dearest = {stress: dearest_year(under_it[name], run) for stress, under_it in stressed.items()}
    return Quoted(
        accrued_cost=_rough(run.mean_in(year, ACCRUED)),
        accrued_cost_to_gdp=_rough(run.mean_in(year, TO_GDP[ACCRUED])),
        cash_interest=_rough(run.mean_in(year, CASH)),
        cost=_rough(run.estimate(COST)),
        surprise=_rough(run.estimate(SURPRISE)),
        debt_fan={level: _rough(run.percentile_at_horizon(TO_GDP[DEBT], level)) for level in percentiles},
        chance_debt_falls=_rough(run.chance_of_fall(TO_GDP[DEBT])),
        dearest_years={stress: (when, _rough(added)) for stress, (when, added) in dearest.items()},
    )
