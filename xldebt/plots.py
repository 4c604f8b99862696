"""The charts behind each result's `plot()`. They need matplotlib, which is an optional extra."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from xldebt.errors import XldebtError
from xldebt.measure import OF_DEBT, OF_GDP, RATE, Measure, Unit, percentile_column

if TYPE_CHECKING:
    import pandas as pd

#: Okabe and Ito's colours, which colour-blind readers can tell apart.
PALETTE = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#56B4E9", "#E69F00", "#333333", "#B5B5B5")
_HATCHES = ("", "//", "..", "xx")
_BESIDE = {"loc": "upper left", "bbox_to_anchor": (1, 1)}  # for a legend
RATE_A_YEAR = RATE._replace(words="% a year")
_OF_DEFICIT = Unit("In units of the deficit")


def panels(count: int) -> Any:
    """A new figure's axes, two to a row."""
    try:
        from matplotlib import pyplot
    except ImportError:
        raise XldebtError('plot() needs matplotlib. In xldebt\'s folder: python -m pip install ".[plot]"') from None
    across, down = min(count, 2), (count + 1) // 2
    _, grid = pyplot.subplots(down, across, figsize=(6 * across, 3.8 * down), layout="constrained", squeeze=False)
    used, spare = np.split(grid.ravel(), [count])
    for axes in spare:
        axes.remove()
    for axes in used:
        axes.set_prop_cycle(color=PALETTE)
        axes.spines[["top", "right"]].set_visible(False)
        axes.grid(axis="y", color="#E5E5E5")
        axes.set_axisbelow(True)
    return used


def _plain(text: object) -> str:
    """A user's name as it was typed: matplotlib reads $…$ as mathematics, and hides a label that starts with _."""
    return str(text).replace("$", r"\$").replace("_", " ").strip()


def _finish(axes: Any, title: str, x: str, y: str, legend: bool = True) -> None:
    axes.set_title(title, loc="left", fontweight="bold")
    axes.set(xlabel=x, ylabel=y)
    if legend:
        crowded = axes.containers or len(axes.get_legend_handles_labels()[1]) > 5
        axes.legend(frameon=False, fontsize="small", **(_BESIDE if crowded else {}))


def _finish_by_year(axes: Any, title: str, y: str, x: str = "Year", legend: bool = True) -> None:
    axes.locator_params(axis="x", integer=True)
    _finish(axes, title, x, y, legend)


def fan(
    axes: Any, table: pd.DataFrame, series: str, percentiles: Sequence[float], mean: str, title: str, unit: Unit
) -> None:
    """The columns of a series' percentiles as bands, from the outside in, and the column `mean` as a line."""
    for at in range(len(percentiles) // 2):
        low, high = percentiles[at], percentiles[-1 - at]
        below, above = (unit.scale * table[percentile_column(series, level)] for level in (low, high))
        label = f"Percentiles {low:g} to {high:g}"
        axes.fill_between(table.index, below, above, color=PALETTE[0], alpha=0.2, linewidth=0, label=label)
    axes.plot(table.index, unit.scale * table[mean], color=PALETTE[0], label="Mean")
    _finish_by_year(axes, title, unit.words)


def _fan_of(axes: Any, table: pd.DataFrame, measure: Measure, percentiles: Sequence[float], title: str) -> None:
    fan(axes, table, measure.series, percentiles, measure.name, title, measure.unit)


def _lines(axes: Any, table: pd.DataFrame, title: str, unit: Unit) -> None:
    for name, line in table.items():
        axes.plot(table.index, unit.scale * line, label=_plain(name))
    _finish_by_year(axes, title, unit.words)


def _style(at: int) -> dict[str, Any]:
    hatch = _HATCHES[at // len(PALETTE) % len(_HATCHES)]
    return {"facecolor": PALETTE[at % len(PALETTE)], "hatch": hatch, "edgecolor": "white", "linewidth": 0}


def _columns(axes: Any, table: pd.DataFrame, title: str, y: str, x: str = "Year") -> None:
    """Stacked by year, with negative amounts below the axis."""
    above, below = np.zeros((2, len(table)))
    for at, (name, amounts) in enumerate(table.loc[:, table.any()].items()):
        axes.bar(table.index, amounts, bottom=np.where(amounts < 0, below, above), label=_plain(name), **_style(at))
        above, below = above + amounts.clip(lower=0), below + amounts.clip(upper=0)
    axes.yaxis.set_major_formatter(lambda value, _: f"{value:,.10g}")
    _finish_by_year(axes, title, y, x, legend=table.shape[1] > 1)


def _mixes(axes: Any, risks: np.ndarray, shares: np.ndarray, labels: Sequence[str], x: str, basis: str) -> None:
    tops = 100 * shares.cumsum(axis=1)
    for at, row in enumerate(np.flatnonzero(shares.any(axis=0)).tolist()):
        axes.fill_between(
            risks, tops[:, row] - 100 * shares[:, row], tops[:, row], label=_plain(labels[row]), **_style(at)
        )
    axes.set_ylim(0, 100)
    axes.margins(x=0)
    _finish(axes, "The cheapest mix at each level of risk", x, f"% of {basis}")
    axes.legend(frameon=False, fontsize="small", reverse=True, **_BESIDE)


def steady_state(steady: Any) -> Any:
    (axes,) = drawn = panels(1)
    ladder = (steady if steady.deficit_driven else steady.at_own_growth()).ladder
    axes.bar(np.arange(1, len(ladder) + 1), OF_DEBT.scale * ladder)
    _finish_by_year(axes, "Maturity ladder in the long run", OF_DEBT.words, "Years to maturity", legend=False)
    return drawn


def simulation(table: pd.DataFrame, percentiles: Sequence[float]) -> Any:
    drawn = panels(2)
    for axes, name in zip(drawn, ("debt", "interest"), strict=True):
        fan(axes, table, name, percentiles, f"{name}_mean", f"{name.title()} across paths", _OF_DEFICIT)
    return drawn


def frontier(points: Any, cost: Measure, risk: Measure) -> Any:
    """`points` is a `Frontier`, and the measures are those behind its objective and its risk."""
    curve, mixes = drawn = panels(2)
    cost_unit = RATE_A_YEAR if cost.unit == RATE else _OF_DEFICIT
    if risk.unit == OF_DEBT:
        x = f"{points.risk.title()} within a year, {OF_DEBT.words}"
    else:
        x = "Standard deviation of interest"
    risks = risk.unit.scale * points.risks
    curve.plot(risks, cost_unit.scale * points.costs, label="Frontier")
    if points.current_risk is not None and points.current_cost is not None:
        curve.plot(risk.unit.scale * points.current_risk, cost_unit.scale * points.current_cost, "o", label="Your mix")
    _finish(curve, "Cost against risk", x, cost_unit.words)
    _mixes(mixes, risks, points.shares, points.scenario.labels, x, points.scenario.shares_of)
    return drawn


def portfolio(redemptions: pd.DataFrame, unit: str) -> Any:
    (axes,) = drawn = panels(1)
    _columns(axes, redemptions.rename(columns=str.title), "Redemption profile", _plain(unit) or "Amount", "Years ahead")
    return drawn


def few_weeks(table: pd.DataFrame) -> list[int]:
    """A projection's first year, if it is under a quarter long. Charts of cost leave it out.

    At a yearly rate, a currency's swings over so short a time would dwarf those of every other year.
    """
    return table.index[table["ends"].diff().dt.days < 89].tolist()


def projection(
    table: pd.DataFrame, issuance: pd.DataFrame, percentiles: Sequence[float], debt: Measure, cost: Measure
) -> Any:
    debt_fan, cost_fan, need, stock = drawn = panels(4)
    _fan_of(debt_fan, table, debt, percentiles, debt.label)
    _fan_of(cost_fan, table.drop(few_weeks(table)), cost, percentiles, cost.label)
    of_gdp = issuance.mul(OF_GDP.scale / table["gdp"].iloc[1:], axis=0)
    _columns(need, of_gdp["need"].rename(columns=str.title), "Borrowing need", OF_GDP.words)
    _columns(stock, of_gdp["stock"], "Debt by instrument", OF_GDP.words)
    return drawn


def comparison(
    summary: pd.DataFrame,
    by_year: pd.DataFrame,
    projections: dict[str, pd.DataFrame],
    percentiles: Sequence[float],
    debt: Measure,
) -> Any:
    points, debt_fan, cost, risk = drawn = panels(4)
    for name, means in summary.iterrows():
        points.plot(OF_GDP.scale * means["risk"], OF_GDP.scale * means["cost"], "o", label=_plain(name))
    x, y = f"Standard deviation of cost, {OF_GDP.words}", f"Mean cost, {OF_GDP.words}"
    _finish(points, "Cost and risk over the years", x, y)
    first = next(iter(projections))
    _fan_of(debt_fan, projections[first], debt, percentiles, f"{debt.label} under {_plain(first)}")
    for axes, column, title in ((cost, "cost", "Mean cost"), (risk, "cost_at_risk", "Cost-at-risk")):
        gaps = by_year[f"{column}_difference"].unstack("strategy")[list(projections)]
        gaps = gaps.drop(few_weeks(projections[first]))
        _lines(axes, gaps, f"{title}, less that of {_plain(first)}", OF_GDP)
    return drawn


def strategy_frontier(points: Any, cost: Measure, risk: Measure) -> Any:
    """`points` is a `StrategyFrontier`."""
    curve, mixes = drawn = panels(2)
    across, up = risk.unit.scale, cost.unit.scale
    x, y = (f"{measure.label}, {measure.unit.words}" for measure in (risk, cost))
    curve.plot(across * points.risks, up * points.costs, label="Frontier")
    curve.plot(across * points.current_risk, up * points.current_cost, "o", label="Current mix")
    curve.plot(across * points.chosen_risk, up * points.chosen_cost, "D", label="Chosen mix")
    _finish(curve, "Cost against risk", x, y)
    _mixes(mixes, across * points.risks, points.stock_shares, points.labels, x, "the stock that it leads to")
    return drawn
