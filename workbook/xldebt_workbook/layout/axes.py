"""Where each axis starts and ends, so that it fits its data.

Left to itself, Excel starts at zero once the data vary by a sixth, and runs a share on to 120%. But a fixed end can
cut off the next run's figures. So a results file, which never changes, has all its axes fitted. A workbook has only
those that ask for it, and the button that rewrites a chart's table fits them again. That takes five or six calls to
Excel for each chart, so it is kept for charts whose point is a small difference between large figures.
"""

from __future__ import annotations

import math
from collections.abc import Iterable, Mapping
from typing import Any, NamedTuple

from xldebt_workbook.layout.parts import BANDS, Chart, Result, Rows, Series, cell_at

_NEAR_ZERO = 0.25  # an axis whose lowest figure is below this part of its highest may as well start at zero
_TICKS = 5


class Ends(NamedTuple):
    """None leaves an end to Excel."""

    low: float | None = None
    high: float | None = None


def _column(chart: Chart, series: Series, tables: Mapping[Result, Rows], along: bool) -> list[Any]:
    """A series' vertical figures, or with `along` its horizontal ones."""
    table = series.table or chart.table
    rows = tables.get(table, [])
    x, y = table.column(series.x or 0), table.column(series.column)
    if series.row is None:
        return [cell_at(rows, row, x if along else y) for row in range(1, len(rows))]
    if along and series.x is None:
        return [cell_at(rows, series.row - 1, y)]
    return [cell_at(rows, series.row, x if along else y)]


def _numbers(columns: Iterable[list[Any]]) -> list[float]:
    return [value for column in columns for value in column if isinstance(value, int | float)]


def has_figures(chart: Chart, series: Series, tables: Mapping[Result, Rows]) -> bool:
    return bool(_numbers([_column(chart, series, tables, along=False)]))


def _start(figures: list[float]) -> float | None:
    """A round number a little below the lowest figure."""
    low, high = min(figures, default=0), max(figures, default=0)
    if low < _NEAR_ZERO * high or high - low <= 1e-9 * abs(high) or low <= 0:
        return None
    power = 10.0 ** math.floor(math.log10((high - low) / _TICKS))
    step = next(size * power for size in (1, 2, 5, 10) if size * power * _TICKS >= high - low)
    return float(f"{step * math.floor(low / step - 0.1):.12g}")


def _end(figures: list[float], ceiling: float | None) -> float | None:
    """The ceiling, if the figures come so near it that Excel would go beyond."""
    return ceiling if ceiling and 0.9 * ceiling < max(figures, default=0) <= ceiling * (1 + 1e-9) else None


def ends(chart: Chart, tables: Mapping[Result, Rows], final: bool = False) -> tuple[Ends, Ends]:
    """Of the horizontal axis and the vertical one. `final` means that the tables will never be rewritten."""
    drawn = [series for series in chart.series if not series.right_axis]
    looks = {series.look for series in drawn}
    xs = _numbers(_column(chart, series, tables, True) for series in drawn if series.kind == "scatter")
    # A band is stacked on its base, so its own column holds widths, not levels.
    ys = _numbers(_column(chart, series, tables, False) for series in drawn if series.look not in BANDS)
    if "band" in looks:
        stacked = [_column(chart, series, tables, False) for series in drawn if series.kind == "area"]
        ys += [sum(_numbers([list(row)])) for row in zip(*stacked, strict=True) if _numbers([list(row)])]
    across = Ends(_start(xs) if final or chart.x.fitted else None, _end(xs, chart.x.ceiling))
    if "layer" in looks:
        return across, Ends(0, 1)
    if "stacked" in looks:
        return across, Ends()
    if looks & {"column", "share"}:
        return across, Ends(0, _end(ys, chart.y.ceiling))
    return across, Ends(_start(ys) if final or chart.y.fitted else None, _end(ys, chart.y.ceiling))


def to_refit(chart: Chart, tables: Mapping[Result, Rows]) -> dict[tuple[str, str], float | None]:
    """The ends that follow the figures in a workbook, by xlwings' names for the axis and the end."""
    scales = {}
    for side, (name, axis) in enumerate([("category_axis", chart.x), ("value_axis", chart.y)]):
        if axis.fitted:
            scales[name, "minimum_scale"] = ends(chart, tables)[side].low
        if axis.ceiling:
            scales[name, "maximum_scale"] = ends(chart, tables)[side].high
    return scales
