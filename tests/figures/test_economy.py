"""The Economy and Economy check sheets, and their data."""

from functools import cached_property

import pandas as pd

from tests.figures.matching import assert_says, by_column, checks, percent
from tests.figures.models import AS_OF, BONDS, CHECK_PATHS, HISTORY, OFFICE, PART_YEAR, PREMIUM, WINDOW, Office
from xldebt_workbook.reports import run
from xldebt_workbook.reports.outcome import Runner

BULLETS = ["3M", "1Y", "5Y", "10Y", "15Y"]
FANS = ("short_rate", "long_rate", "inflation", "growth")
STATISTICS = {
    "check_sizes": {
        "short_rate_sd": "deviation of the short rate",
        "long_rate_sd": "deviation of the 10-year yield",
        "slope_sd": "deviation of the slope",
        "inflation_sd": "deviation of inflation",
        "growth_sd": "deviation of nominal growth",
        "deficit_sd": "deviation of the primary deficit",
        "short_rate_change_sd": "change in the short rate",
        "long_rate_change_sd": "change in the 10-year yield",
        "slope_mean": "mean slope.*",
        "inverted_share": "inverted curve",
        "deeply_inverted_share": "inverted by more than 1 point",
        "negative_share": "negative short rate",
    },
    "check_correlations": {
        "short_rate_with_long_rate": "short rate with the 10-year yield",
        "short_rate_with_inflation": "short rate with inflation",
        "short_rate_with_growth": "short rate with nominal growth",
        "short_rate_with_deficit": "short rate with the primary deficit",
        "inflation_with_growth": "inflation with nominal growth",
    },
}
THE_PREMIUM = [10, "year bond", 1e4 * PREMIUM, "basis points a year more"]


def uncounted_discount(model):
    maturity, amount, *_ = next(bond for bond in BONDS if "bill" in bond)
    earned = model.outlook.rates_today[0] * (pd.Timestamp(maturity) - AS_OF).days / 365.25
    return ["discount", amount * earned / (1 + earned)]


@checks("economy_outline", OFFICE)
def test_the_outline(model):
    later = model.projections["Now"].premia.at["3M", "yield_at_horizon"]
    return [
        THE_PREMIUM,
        ["3M", percent(model.outlook.rates_today[0]), "today", percent(later), model.years[-1]],
        ["USD", "rise", percent(model.comparison.depreciation["USD"]), WINDOW],
        uncounted_discount(model),
    ]


def test_the_notes_of_a_projection():
    negative = OFFICE.by_year("negative_issuance")["Long"]
    said = [PART_YEAR, f"{AS_OF:%Y-%m-%d}", THE_PREMIUM, "negative", percent(negative.max()), (negative > 0).idxmax()]
    assert_says(" ".join(OFFICE.projections["Long"].notes), [uncounted_discount(OFFICE), said])


class WithYieldForecast(Office):
    """Only where yields are forecast does a bond's premium change over time."""

    def __init__(self):
        super().__init__()
        forecast = self.outlook.forecast.assign(**{"5Y": [0.05, 0.04]})
        self.name, self.outlook = "yield forecast", self.outlook.replace(forecast=forecast)

    @cached_property
    def tables(self):
        return run.run(self.entries, ["economy"], Runner()).tables


@checks("economy_premia economy_curve", OFFICE, WithYieldForecast())
def test_the_yields_and_premia(model, key):
    table = model.projections["Now"].premia.assign(typed=model.outlook.rates_today)
    table = table.loc[BULLETS] if key == "economy_curve" else table
    return by_column(
        ("instrument|tenor", table.index),
        ("today", percent(table["typed"])),
        (["expected", model.years[-1]], percent(table["yield_at_horizon"])),
        ("today", (1e4 * table["premium_today"]).round(6)),
        ("average", (1e4 * table["premium_mean"]).round(6)),
    )


@checks("check_sizes check_correlations", OFFICE)
def test_the_statistics(model, key):
    labels, scale = STATISTICS[key], 100 if key == "check_sizes" else 1
    simulated, history = (scale * pd.Series(own).reindex(labels) for own in (model.economy.table["simulated"], HISTORY))
    return by_column(("swings|correlations", [*labels.values()]), ("simulated", simulated), ("history", history))


@checks("check_findings", OFFICE)
def test_the_findings(model):
    simulated, last = model.economy.table["simulated"], percent(model.economy.fans.iloc[-1])
    ratios = [simulated[name] / figure for name, figure in HISTORY.items() if name.endswith("_sd")]

    def both(name):
        return [percent(simulated[name]), percent(HISTORY[name])]

    def spread(words, name):
        return [model.years[-1], words, last[name, "p5"], last[name, "p95"], "nine paths in ten", both(f"{name}_sd")]

    return [
        ["deviations", min(ratios), max(ratios), WINDOW],
        ["slope", both("slope_mean"), "inverts less", "10-year yield", both("long_rate_sd")],
        spread("short rate", "short_rate"),
        spread("10-year yield", "long_rate"),
        ["negative", both("negative_share"), "floor", percent(model.outlook.rate_floor)],
    ]


def fan(model, name):
    """Its lowest edge, the widths of its three bands, and its median, under the names that the legend gives them."""
    low, lower, median, upper, high = (
        percent(model.economy.fans.loc[model.years, (name, f"p{level}")]) for level in (5, 25, 50, 75, 95)
    )
    bands = {"^5th to 95th": lower - low, "25th to 75th": upper - lower, "75th to 95th": high - upper}
    return {"% a year": low, **bands, "median": median}


@checks("check_fans", OFFICE)
def test_the_fans(model):
    return by_column(("year", model.years), *(column for name in FANS for column in fan(model, name).items()))


@checks("check_notes", OFFICE)
def test_the_notes(model):
    return [WINDOW, CHECK_PATHS, "paths", uncounted_discount(model)]
