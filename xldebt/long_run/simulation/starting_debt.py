"""The debt that the paper's simulation starts with: none, or that of the steady state."""

from __future__ import annotations

import numpy as np

from xldebt import values
from xldebt.core.ladder import Ladder
from xldebt.core.scenario import Scenario, terms
from xldebt.errors import InputError, NoLongRunValue
from xldebt.long_run import formulas


def check_start(given: object) -> str:
    return values.choice(given, "start", ("empty", "steady"))


def starting_ladders(scenario: Scenario, start: str) -> tuple[Ladder, ...]:
    if check_start(start) == "empty":
        return ()
    try:
        return steady_ladders(scenario)
    except NoLongRunValue as error:
        raise InputError("start", f"there is no steady state to start from. {error}") from None


def steady_ladders(scenario: Scenario) -> tuple[Ladder, ...]:
    """The steady-state debt at mean rates."""
    table = terms(scenario)
    issuance = formulas.levels(table, np.zeros(len(table.tenors))).issuance
    principal = issuance * table.ladders()
    struck = np.array(scenario.rates) / scenario.periods_per_year
    coupons = struck[:, None] * principal[:, ::-1].cumsum(axis=1)[:, ::-1]
    kinds = np.array(scenario.kinds)
    return tuple(
        Ladder(kind, principal[kinds == kind].sum(axis=0), coupons[kinds == kind].sum(axis=0))
        for kind in dict.fromkeys(scenario.kinds)
    )
