"""The tables of a `Comparison`, from each strategy's runs. Differences are from the first strategy, path by path."""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping, Sequence

import numpy as np
import pandas as pd

from xldebt.numerics import estimates
from xldebt.numerics.estimates import PathEstimate
from xldebt.projection.accounts.budget import STRESSED, TO_GDP
from xldebt.projection.measures import COST, INDICATORS, RISKS
from xldebt.projection.projection_run import ProjectionRun

Figures = Mapping[str, PathEstimate | float]

_FARTHEST_BREAK_EVEN = 0.03  # from the central premium. Beyond it, three points are too few to go by.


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


def stress_effect(stressed: ProjectionRun, usual: ProjectionRun) -> dict[str, float]:
    """What a stress adds to debt, cost and financing need over GDP: at the horizon, and in the year when it is most."""
    effect: dict[str, float] = {}
    for name in STRESSED:
        series = TO_GDP[name]
        change = stressed.mean_at_horizon(series) - usual.mean_at_horizon(series)
        changes = (stressed.summary.means[series] - usual.summary.means[series])[1:]
        changes = changes[usual.setting.chosen_years(None, series)]
        effect |= {
            series: stressed.summary.means[series][-1],
            f"{name}_change": change.value,
            f"{name}_change_se": change.error,
            f"{name}_peak_change": changes[np.abs(changes).argmax()],
        }
    return effect


def _break_even(premia: Sequence[float], gaps: Sequence[float]) -> float:
    """Where the parabola through a cost difference at the three premia is zero, nearest to the central one."""
    roots = np.roots(np.polyfit(np.subtract(premia, premia[1]), gaps, 2)) if np.ptp(gaps) > 1e-12 else np.array([])
    near = [root.real for root in roots if root.imag == 0 and abs(root) <= _FARTHEST_BREAK_EVEN]
    return premia[1] + min(near, key=abs) if near else math.nan


def summary(
    runs: Mapping[str, ProjectionRun], premia: Sequence[float], at_other_premia: Mapping[str, Sequence[ProjectionRun]]
) -> pd.DataFrame:
    """`Comparison.summary`. If there are `premia`, each strategy also has a run at the low and at the high one."""
    means = [{"cost": run.estimate(COST), "risk": run.estimate(RISKS["cost_sd"])} for run in runs.values()]
    rows = [estimates.with_differences(cost_and_risk, means[0]) for cost_and_risk in means]
    table = pd.DataFrame(rows, pd.Index(runs, name="strategy"))
    table["cost_difference_amount"] = table["cost_difference"] * next(iter(runs.values())).setting.outlook.gdp
    for at, side in enumerate(("low", "high")):
        costs = [reruns[at].over_all_paths(COST) if premia else math.nan for reruns in at_other_premia.values()]
        table[f"cost_{side}_premium"] = costs
    costs = table[["cost_low_premium", "cost", "cost_high_premium"]]
    table[["rank_low_premium", "rank", "rank_high_premium"]] = costs.round(12).rank(method="min").to_numpy()
    gaps = (costs - costs.iloc[0]).to_numpy()
    table["break_even_premium"] = [_break_even(premia, by_premium) if premia else math.nan for by_premium in gaps]
    return table
