"""Invented histories whose annual means are known."""

import numpy as np
import pandas as pd

YEARS = np.arange(1995, 2025)


def annual():
    """Per cent, by year: two yields and a primary deficit."""
    shocks = np.random.default_rng(3).multivariate_normal(
        [0, 0, 0], [[1, 0.8, -0.4], [0.8, 1, -0.3], [-0.4, -0.3, 1]], 30
    )
    levels = np.zeros((30, 3))
    for year in range(1, 30):
        levels[year] = [0.6, 0.8, 0.5] * levels[year - 1] + 0.5 * shocks[year]
    return pd.DataFrame(levels + np.array([3, 4.5, 1.5]), YEARS, ["2Y", "10Y", "deficit"]).round(2)


def monthly():
    """The two yields at each month's end, swinging about their annual means."""
    days = pd.date_range("1995-01-31", "2024-12-31", freq="ME", name="Date")
    swing = np.tile([0.25, -0.25], 180)[:, None]
    return pd.DataFrame(annual().loc[days.year, ["2Y", "10Y"]].to_numpy() + swing, days, ["2Y", "10Y"]).round(2)


def deficits(header="Primary deficit (% of GDP)", sign=1):
    return [["Year", header], *([int(year), sign * value] for year, value in annual()["deficit"].items())]
