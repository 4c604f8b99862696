"""What a strategy leaves at the horizon: the cost that it puts off, and the budget that would hold its debt level."""

from __future__ import annotations

import numpy as np

from xldebt.projection.accounts.borrowing import Borrowing, IssuanceRule
from xldebt.projection.accounts.budget import ACCRUED, DEBT, MARKET_VALUE, TO_GDP, YearlyFigures
from xldebt.projection.accounts.market import Market
from xldebt.projection.projection_run import ProjectionRun

_TRIAL_DEFICITS = np.array([0.0, 0.01])  # of GDP


def cost_beyond_horizon(central: ProjectionRun) -> float:
    """The debt's market value at the horizon less all the cost that was counted before it, over the GDP of all years.

    Deficits are the same under every strategy. So a difference in this is cost that one of them has not yet counted.
    """
    means, setting = central.summary.means, central.setting
    gdp = setting.central.gdp(setting.outlook.gdp)[setting.timeline.year_ends[1:]] @ setting.timeline.year_lengths
    return float((means[MARKET_VALUE][-1] - means[ACCRUED].sum()) / gdp)


def stabilising_balance(run: ProjectionRun, central: ProjectionRun, rule: IssuanceRule) -> float:
    """The constant primary surplus, as a share of GDP, at which mean debt over GDP would end where it is today.

    Debt is linear in the deficit, so two trial deficits on the central path give it. What the shocks add to mean debt
    is taken to stay as it is.
    """
    setting, debt = run.setting, run.summary.means[TO_GDP[DEBT]]
    steps = zip(setting.central.states(), setting.timeline.spans(), strict=True)
    market = Market(setting.opening, (state._replace(deficit=span * _TRIAL_DEFICITS) for state, span in steps))
    at_trials = YearlyFigures(Borrowing(market, setting.payments, rule._replace(lean=None))).debt_to_gdp()[-1]
    from_shocks = debt[-1] - central.summary.means[TO_GDP[DEBT]][-1]
    return float((at_trials[0] + from_shocks - debt[0]) * np.diff(_TRIAL_DEFICITS)[0] / np.diff(at_trials)[0])
