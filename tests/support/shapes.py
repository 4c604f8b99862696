"""Models of any shape, for finding what the work and the memory of a run depend on."""

import numpy as np

import xldebt as xd
from tests.projection.cases import bonds


def model(rows, indices=0, per_year=4, longest=30, loans=False, floaters=False, macro=False, priced=False):
    """A scenario, a portfolio and an outlook. The rows take the kinds of debt in turn, and each index has old debt."""
    names = ["inflation", "USD", "EUR", "JPY", "GBP", "CHF", "CNY", "CAD", "AUD", "SEK"][:indices]
    kinds = ["fixed", *names]
    kinds += ["floating", *(f"{name} floating" for name in names[1:])] if floaters else []
    count = -(-rows // len(kinds))
    periods = np.unique(np.linspace(1, longest * per_year, count).round()) if count > 1 else np.ones(1)
    tenors = [periods[row // len(kinds)] / per_year for row in range(rows)]
    scenario = xd.Scenario(
        tenors,
        [1 / rows] * rows,
        [
            0.002 if "floating" in kinds[row % len(kinds)] else 0.02 + 0.01 * own / longest
            for row, own in enumerate(tenors)
        ],
        0.06,
        0.02,
        kinds=[kinds[row % len(kinds)] for row in range(rows)],
        grace=[1 if loans and own > 2 else None for own in tenors],
        indices=[xd.Index(name, 0.01, volatility=0.02) for name in names],
        drivers=xd.AR1(rate_vols=0.004, rate_persistence=0.8, deficit_vol=0.005, rate_correlation=0.7),
        periods_per_year=per_year,
    )
    debt = bonds(*([kind, "2035-03-10", 600 / (1 + indices), 3] for kind in ["fixed", *names]))
    price = xd.SizePrice(scenario.shares, duration=0.0001, instrument=0.0005) if priced else None
    return scenario, debt, xd.Outlook(1000, economy=xd.MacroModel() if macro else None, size_price=price)
