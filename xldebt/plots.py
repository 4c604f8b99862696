"""The charts behind each result's `plot()`. They need matplotlib, which is an optional extra."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from xldebt.errors import XldebtError

if TYPE_CHECKING:
    import pandas as pd

#: Okabe and Ito's colours, which colour-blind readers can tell apart.
PALETTE = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#56B4E9", "#E69F00", "#333333", "#B5B5B5")
_HATCHES = ("", "//", "..", "xx")
_OF_GDP = "% of GDP"


def panels(count: int) -> Any:
    """A new figure's axes, two to a row."""
    try:
        from matplotlib import pyplot
    except ImportError:
        raise XldebtError('plot() needs matplotlib. In xldebt\'s folder: python -m pip install ".[plot]"') from None
    across, down = min(count, 2), (count + 1) // 2
    axes = pyplot.subplots(down, across, figsize=(6 * across, 3.8 * down), layout="constrained", squeeze=False)[
        1
    ].ravel()
    for spare in axes[count:]:
        spare.remove()
    for own in axes[:count]:
        own.set_prop_cycle(color=PALETTE)
        own.spines[["top", "right"]].set_visible(False)
        own.grid(axis="y", color="#E5E5E5")
        own.set_axisbelow(True)
    return axes[:count]


def _plain(text: object) -> str:
    """A user's name as it was typed: matplotlib reads $…$ as mathematics, and hides a label that starts with _."""
    return str(text).replace("$", r"\$").replace("_", " ").strip()


def _finish(axes: Any, title: str, x: str, y: str, legend: bool = True) -> None:
    axes.set_title(title, loc="left", fontweight="bold")
    axes.set(xlabel=x, ylabel=y)
    if x.startswith("Year"):
        axes.locator_params(axis="x", integer=True)
    if legend:
        crowded = axes.containers or len(axes.get_legend_handles_labels()[1]) > 5
        axes.legend(
            frameon=False, fontsize="small", **({"loc": "upper left", "bbox_to_anchor": (1, 1)} if crowded else {})
        )


def fan(axes: Any, table: pd.DataFrame, name: str, mean: str, title: str, unit: str) -> None:
    """The columns `name`_p15 and so on as bands, and the column `mean` as a line. A unit with % scales by 100."""
    table, prefix = table.select_dtypes("number") * (100 if unit.startswith("%") else 1), f"{name}_p"
    edges = [own for own in table if own.startswith(prefix) and own[len(prefix)].isdigit()]
    for low, high in list(zip(edges, edges[::-1], strict=True))[: len(edges) // 2]:
        label = f"Percentiles {low.removeprefix(prefix)} to {high.removeprefix(prefix)}"
        axes.fill_between(table.index, table[low], table[high], color=PALETTE[0], alpha=0.2, linewidth=0, label=label)
    axes.plot(table.index, table[mean], color=PALETTE[0], label="Mean")
    _finish(axes, title, "Year", unit)


def _lines(axes: Any, table: pd.DataFrame, title: str, unit: str = _OF_GDP) -> None:
    for name, line in table.items():
        axes.plot(table.index, 100 * line, label=_plain(name))
    _finish(axes, title, "Year", unit)


def _style(at: int) -> dict[str, Any]:
    hatch = _HATCHES[at // len(PALETTE) % len(_HATCHES)]
    return {"facecolor": PALETTE[at % len(PALETTE)], "hatch": hatch, "edgecolor": "white", "linewidth": 0}


def _columns(axes: Any, table: pd.DataFrame, title: str, x: str, unit: str) -> None:
    """Stacked, with negative amounts below the axis."""
    above, below = np.zeros((2, len(table)))
    for at, (name, own) in enumerate(table.loc[:, table.any()].items()):
        axes.bar(table.index, own, bottom=np.where(own < 0, below, above), label=_plain(name), **_style(at))
        above, below = above + own.clip(lower=0), below + own.clip(upper=0)
    axes.yaxis.set_major_formatter(lambda value, _: f"{value:,.10g}")
    _finish(axes, title, x, unit, table.shape[1] > 1)


def _mixes(axes: Any, risks: np.ndarray, shares: np.ndarray, labels: Sequence[str], x: str, basis: str) -> None:
    tops = 100 * shares.cumsum(axis=1)
    for at, row in enumerate(np.flatnonzero(shares.any(axis=0)).tolist()):
        axes.fill_between(
            risks, tops[:, row] - 100 * shares[:, row], tops[:, row], label=_plain(labels[row]), **_style(at)
        )
    axes.set_ylim(0, 100)
    axes.margins(x=0)
    _finish(axes, "The cheapest mix at each level of risk", x, f"% of {basis}")
    axes.legend(frameon=False, fontsize="small", loc="upper left", bbox_to_anchor=(1, 1), reverse=True)


def steady_state(steady: Any) -> Any:
    (axes,) = found = panels(1)
    ladder = (steady if steady.deficit_driven else steady.at_own_growth()).ladder
    axes.bar(np.arange(1, len(ladder) + 1), 100 * ladder)
    _finish(axes, "Maturity ladder in the long run", "Years to maturity", "% of debt", legend=False)
    return found


def simulation(table: pd.DataFrame) -> Any:
    found = panels(2)
    for axes, name in zip(found, ("debt", "interest"), strict=True):
        fan(axes, table, name, f"{name}_mean", f"{name.title()} across paths", "In units of the deficit")
    return found


def frontier(result: Any) -> Any:
    curve, mixes = found = panels(2)
    is_rate = result.objective == "wac" or result.objective.startswith("cost_ratio")
    risk_scale, cost_scale = 1 if result.risk == "sd_interest" else 100, 100 if is_rate else 1
    x = "Standard deviation of interest" if risk_scale == 1 else f"{result.risk.title()} within a year, % of debt"
    curve.plot(result.risks * risk_scale, result.costs * cost_scale, label="Frontier")
    if result.current_risk is not None and result.current_cost is not None:
        curve.plot(result.current_risk * risk_scale, result.current_cost * cost_scale, "o", label="Your mix")
    _finish(curve, "Cost against risk", x, "% a year" if is_rate else "In units of the deficit")
    _mixes(mixes, result.risks * risk_scale, result.shares, result.scenario.labels, x, result.scenario.shares_of)
    return found


def portfolio(redemptions: pd.DataFrame, unit: str) -> Any:
    found = panels(1)
    _columns(
        found[0], redemptions.rename(columns=str.title), "Redemption profile", "Years ahead", _plain(unit) or "Amount"
    )
    return found


def few_weeks(table: pd.DataFrame) -> list[int]:
    """A projection's first year, if it is under a quarter long. Charts of cost leave it out.

    At a yearly rate, a currency's swings over so short a time would dwarf those of every other year.
    """
    return table.index[table["ends"].diff().dt.days < 89].tolist()


def projection(table: pd.DataFrame, issuance: pd.DataFrame) -> Any:
    found = panels(4)
    fan(found[0], table, "debt_to_gdp", "debt_to_gdp", "Debt", _OF_GDP)
    fan(found[1], table.drop(few_weeks(table)), "accrued_cost_to_gdp", "accrued_cost_to_gdp", "Accrued cost", _OF_GDP)
    to_gdp = 100 / table["gdp"].iloc[1:]
    _columns(
        found[2], issuance["need"].mul(to_gdp, axis=0).rename(columns=str.title), "Borrowing need", "Year", _OF_GDP
    )
    _columns(found[3], issuance["stock"].mul(to_gdp, axis=0), "Debt by instrument", "Year", _OF_GDP)
    return found


def comparison(summary: pd.DataFrame, by_year: pd.DataFrame, projections: dict[str, pd.DataFrame]) -> Any:
    points, debt, cost, risk = found = panels(4)
    for name, own in summary.iterrows():
        points.plot(100 * own["risk"], 100 * own["cost"], "o", label=_plain(name))
    _finish(points, "Cost and risk over the years", f"Standard deviation of cost, {_OF_GDP}", f"Mean cost, {_OF_GDP}")
    first = next(iter(projections))
    fan(debt, projections[first], "debt_to_gdp", "debt_to_gdp", f"Debt under {_plain(first)}", _OF_GDP)
    for axes, column, title in ((cost, "cost", "Mean cost"), (risk, "cost_at_risk", "Cost-at-risk")):
        gaps = by_year[f"{column}_difference"].unstack("strategy")[list(projections)]
        gaps = gaps.drop(few_weeks(projections[first]))
        _lines(axes, gaps, f"{title}, less that of {_plain(first)}")
    return found


def strategy_frontier(result: Any, risk_label: str) -> Any:
    curve, mixes = found = panels(2)
    x = f"{risk_label}, {_OF_GDP}"
    curve.plot(100 * result.risks, 100 * result.costs, label="Frontier")
    curve.plot(100 * result.current_risk, 100 * result.current_cost, "o", label="Current mix")
    curve.plot(100 * result.chosen_risk, 100 * result.chosen_cost, "D", label="Chosen mix")
    _finish(curve, "Cost against risk", x, f"Mean accrued cost, {_OF_GDP}")
    _mixes(mixes, 100 * result.risks, result.stock_shares, result.labels, x, "the stock that it leads to")
    return found
