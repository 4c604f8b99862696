"""Exact long-run moments, with persistent rates and deficits."""

from __future__ import annotations

from functools import lru_cache

import xldebt
from xldebt import Scenario
from xldebt_udfs.cells import Cells, finite
from xldebt_udfs.declare import with_arguments_of, worksheet_function
from xldebt_udfs.inputs import scenario

_PERSISTENT = (
    "tenors shares rates growth deficit rate_vols deficit_vol correlation rate_persistence deficit_persistence"
)


@lru_cache(maxsize=32)
def _moments(given: Scenario) -> xldebt.ExactMoments:
    """Neighbouring cells ask for different moments of one scenario, and share the work."""
    return xldebt.exact_moments(given)


@worksheet_function(example=_PERSISTENT)
@with_arguments_of(scenario)
def XD_EQ_EXACT(given: Scenario) -> float:
    """The exact long-run mean of debt, net of growth, when shocks persist."""
    return _moments(given).eq


@worksheet_function(example=_PERSISTENT)
@with_arguments_of(scenario)
def XD_EI_EXACT(given: Scenario) -> float:
    """The exact long-run mean of yearly interest, net of growth, when shocks persist."""
    return _moments(given).ei


@worksheet_function(example=_PERSISTENT)
@with_arguments_of(scenario)
def XD_SDQ(given: Scenario) -> float:
    """The exact long-run standard deviation of debt, net of growth."""
    return _moments(given).sdq


@worksheet_function(example=_PERSISTENT)
@with_arguments_of(scenario)
def XD_SDI(given: Scenario) -> float:
    """The exact long-run standard deviation of yearly interest, net of growth."""
    return _moments(given).sdi


@worksheet_function(example="tenors shares rates rate_vols rate_persistence")
def XD_CRITICAL_GROWTH(
    tenors: Cells,
    shares: Cells,
    rates: Cells,
    rate_vols: Cells = None,
    rate_persistence: Cells = None,
    grace: Cells = None,
) -> float:
    """The growth rate at or below which the mean of debt has no long-run level."""
    # The answer depends neither on the scenario's own growth nor on its deficit.
    given = scenario(tenors, shares, rates, 0.0, rate_vols=rate_vols, rate_persistence=rate_persistence, grace=grace)
    return finite(_moments(given).critical_growth)
