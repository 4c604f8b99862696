"""The tables of a `Comparison`, from each strategy's runs. Differences are from the first strategy, path by path."""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping, Sequence

import numpy as np
import pandas as pd

from xldebt.measure import Measure
from xldebt.numerics import estimates
from xldebt.numerics.estimates import PathEstimate
from xldebt.projection.accounts.borrowing import IssuanceRule
from xldebt.projection.accounts.budget import ACCRUED, DEBT, STRESSED, TO_GDP
from xldebt.projection.comparison import horizon, sensitivity
from xldebt.projection.comparison.sensitivity import DEPRECIATION, INFLATION, PREMIUM
from xldebt.projection.measures import COST, INDICATORS, RISKS
from xldebt.projection.projection_run import ProjectionRun

Figures = Mapping[str, PathEstimate | float]


def by_year(yearly: Mapping[str, Sequence[Mapping[str, PathEstimate]]], years: Sequence[int]) -> pd.DataFrame:
    """`Comparison.by_year`, from each strategy's `yearly_costs`."""
    first = next(iter(yearly.values()))
    rows = {
        (name, year): estimates.with_differences(of_year, base)
        for name, costs in yearly.items()
        for year, of_year, base in zip(years, costs, first, strict=True)
    }
    return pd.DataFrame.from_dict(rows, "index").rename_axis(["strategy", "year"])


def _rows(time: str, name: str, figures: Figures, first: Figures) -> Iterator[tuple]:
    """One strategy's rows for one time. A figure that was not simulated has no standard error."""
    for indicator in INDICATORS:
        value, base = figures.get(indicator, math.nan), first.get(indicator, math.nan)
        if not isinstance(value, PathEstimate):
            gap = math.nan if isinstance(base, PathEstimate) else value - base
            yield time, name, indicator, value, math.nan, gap, math.nan
        elif isinstance(base, PathEstimate):
            paired = value - base
            yield time, name, indicator, value.value, value.error, paired.value, paired.error
        else:
            yield time, name, indicator, value.value, value.error, math.nan, math.nan


def indicators(figures: Mapping[str, Mapping[str, Figures]]) -> pd.DataFrame:
    """`Comparison.indicators`, from the figures by strategy and then by time."""
    first = next(iter(figures.values()))
    rows = [
        row
        for name, by_time in figures.items()
        for time, at_time in by_time.items()
        for row in _rows(time, name, at_time, first[time])
    ]
    return pd.DataFrame(rows, columns=["time", "strategy", "indicator", "value", "se", "difference", "difference_se"])


def _peak(stressed: ProjectionRun, usual: ProjectionRun, series: str, years: list[int]) -> tuple[int, float]:
    """The position of the year in which a stress changes a series most, up or down, and that change."""
    changes = stressed.summary.means[series] - usual.summary.means[series]
    year = max((1 + year for year in years), key=lambda year: abs(changes[year]))
    return year, changes[year]


def stress_effect(stressed: ProjectionRun, usual: ProjectionRun) -> dict[str, float]:
    """What a stress adds to debt, cost and financing need: at the horizon, and in the year when it is most."""
    over_gdp: dict[str, float] = {}
    in_money: dict[str, float] = {}
    for name in STRESSED:
        series, years = TO_GDP[name], usual.setting.chosen_years(None, TO_GDP[name])
        change, amount = (stressed.mean_at_horizon(of) - usual.mean_at_horizon(of) for of in (series, name))
        over_gdp |= {
            series: stressed.summary.means[series][-1],
            f"{name}_change": change.value,
            f"{name}_change_se": change.error,
            f"{name}_peak_change": _peak(stressed, usual, series, years)[1],
        }
        in_money |= {
            f"{name}_change_amount": amount.value,
            f"{name}_change_amount_se": amount.error,
            f"{name}_peak_change_amount": _peak(stressed, usual, name, years)[1],
        }
    return over_gdp | in_money


def dearest_year(stressed: ProjectionRun, usual: ProjectionRun) -> tuple[int, PathEstimate]:
    """The year in which a stress adds most to the accrued cost in money, and how much. Both runs must keep that."""
    year = 1 + int((stressed.summary.means[ACCRUED] - usual.summary.means[ACCRUED])[1:].argmax())
    return usual.setting.timeline.year_names[year], stressed.mean_in(year, ACCRUED) - usual.mean_in(year, ACCRUED)


def summary(
    runs: Mapping[str, ProjectionRun],
    central: Mapping[str, ProjectionRun],
    rules: Mapping[str, IssuanceRule],
    other_assumptions: pd.DataFrame,
) -> pd.DataFrame:
    """`Comparison.summary`. `central` has each strategy with no shocks, and `other_assumptions` is the sensitivity."""

    def with_differences(**measures: Measure) -> pd.DataFrame:
        means = [{key: run.estimate(measure) for key, measure in measures.items()} for run in runs.values()]
        rows = [estimates.with_differences(of_strategy, means[0]) for of_strategy in means]
        return pd.DataFrame(rows, pd.Index(runs, name="strategy"))

    def break_evens(assumption: str) -> list[float]:
        swing = swings.get(assumption)
        return [swing.break_even(name, table.index[0])[0] if swing else math.nan for name in runs]

    table = with_differences(cost=COST, risk=RISKS["cost_sd"])
    swings = sensitivity.swings(other_assumptions, table["cost"])
    table["cost_difference_amount"] = table["cost_difference"] * next(iter(runs.values())).setting.outlook.gdp
    for side in ("low", "high"):
        table[f"cost_{side}_premium"] = swings[PREMIUM].costs[side] if PREMIUM in swings else math.nan
    costs = table[["cost_low_premium", "cost", "cost_high_premium"]]
    table[["rank_low_premium", "rank", "rank_high_premium"]] = costs.round(12).rank(method="min").to_numpy()
    beyond = np.array([horizon.cost_beyond_horizon(run) for run in central.values()])
    return table.assign(
        break_even_premium=break_evens(PREMIUM),
        break_even_inflation=break_evens(INFLATION),
        break_even_depreciation=break_evens(DEPRECIATION),
        **with_differences(surprise=sensitivity.SURPRISE),
        cost_put_off=beyond - beyond[0],
        chance_debt_falls=[run.chance_of_fall(TO_GDP[DEBT]).value for run in runs.values()],
        stabilising_balance=[horizon.stabilising_balance(runs[name], central[name], rules[name]) for name in runs],
    )
