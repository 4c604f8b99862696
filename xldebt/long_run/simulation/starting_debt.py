"""The steady state as a ladder, for a simulation to start from."""

from __future__ import annotations

import numpy as np

from xldebt.core.ladder import Ladder
from xldebt.core.scenario import Scenario, terms
from xldebt.long_run import formulas


def steady_ladders(scenario: Scenario) -> tuple[Ladder, ...]:
    """The steady-state debt at mean rates."""
    model = terms(scenario)
    issuance = formulas.levels(model, np.zeros(len(model.tenors))).issuance
    principal = issuance * model.ladders()
    struck = np.array(scenario.rates) / scenario.periods_per_year
    coupons = struck[:, None] * principal[:, ::-1].cumsum(axis=1)[:, ::-1]
    kinds = np.array(scenario.kinds)
    return tuple(
        Ladder(kind, principal[kinds == kind].sum(axis=0), coupons[kinds == kind].sum(axis=0))
        for kind in dict.fromkeys(scenario.kinds)
    )
