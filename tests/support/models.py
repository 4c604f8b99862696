"""Ways into a model's analyses, for tests of their inner steps."""

from unittest import mock

import xldebt as xd
from xldebt.projection import model
from xldebt.projection.parts import checked_parts
from xldebt.projection.setting import Setting


def setting_of(scenario, portfolio, outlook, years):
    return Setting(checked_parts(scenario, portfolio, outlook), years)


def without_shocks(scenario, portfolio, outlook, years=20, strategy=None):
    return xd.DebtModel(scenario, portfolio, outlook).without_shocks(years, strategy=strategy)


def frontier_request(*arguments, **options):
    """What `strategy_frontier` would hand to its search."""
    with mock.patch.object(model, "trace_frontier", lambda request, *_: request):
        return xd.strategy_frontier(*arguments, **options)
