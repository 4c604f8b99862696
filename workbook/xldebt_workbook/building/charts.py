"""Native Excel charts, from their descriptions and the tables' places."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

from xldebt_workbook.building.styles import COLOURS, GREY, NAVY, RULE
from xldebt_workbook.building.tables import Placed
from xldebt_workbook.layout import axes
from xldebt_workbook.layout.parts import Axis, Chart, Result, Rows, Series

_MARKERS = ("circle", "diamond", "triangle", "square", "x", "plus", "star")
_DASHES = ("solid", "dash", "square_dot", "dash_dot", "long_dash")
_BROKEN_LINES = {"dotted": "round_dot", "xy dotted": "round_dot", "dashed": "dash", "xy dashed": "dash"}
_FONT = {"size": 9, "color": GREY}
_FILLS = {"base": {"none": True}, "band": {"color": "#B3D5EC"}, "pale band": {"color": "#DEEDF7"}}


def _look(series: Series) -> dict[str, Any]:
    """Series differ by dash or marker as well as by colour."""
    colour, look = COLOURS[series.colour % len(COLOURS)], series.look
    marker = {
        "type": _MARKERS[series.colour % len(_MARKERS)],
        "fill": {"color": colour},
        "border": {"color": colour},
    }
    if series.kind in ("area", "column"):
        border = {"color": "#FFFFFF", "width": 0.5} if look in ("layer", "stacked") else {"none": True}
        return {"fill": _FILLS.get(look, {"color": colour}), "border": border, "gap": 50, "invert_if_negative": False}
    if look == "ring":
        return {"line": {"none": True}, "marker": marker | {"size": 12, "fill": {"none": True}}}
    if look in ("point", "marker"):
        return {"line": {"none": True}, "marker": marker | {"size": 9}}
    dash = _DASHES[series.colour % len(_DASHES)] if look == "varied line" else _BROKEN_LINES.get(look, "solid")
    return {
        "line": {"color": colour, "width": 1 if look == "thin" else 2, "dash_type": dash},
        "marker": marker | {"size": 7} if look == "share" else {"type": "none"},
    }


def _cells(key: str, placed: Placed, row: int, column: int, height: int = 1) -> dict[str, Any]:
    """A reference, and the values that viewers show until they calculate."""
    values = [placed.value(at, column) for at in range(row, min(row + height, max(len(placed.rows), row + 1)))]
    return {key: "=" + placed.page.reference(placed.top + row, column, height), f"{key}_data": values}


def _series(series: Series, table: Result, placed: Placed) -> dict[str, Any]:
    column, x = table.column(series.column), table.column(series.x or 0)
    if series.row is None:
        name, along, figures = (0, column), (1, x, placed.height), (1, column, placed.height)
    elif series.x is None:
        name, along, figures = (0, column), (series.row - 1, column, 1), (series.row, column, 1)
    else:
        name, along, figures = (series.row, 0), (series.row, x, 1), (series.row, column, 1)
    options = _cells("name", placed, *name) | _cells("categories", placed, *along) | _cells("values", placed, *figures)
    if series.labels:
        names = [{"value": str(placed.value(row, 0) or "")} for row in range(1, placed.height + 1)]
        options["data_labels"] = {"value": True, "position": "right", "font": _FONT, "custom": names}
    return options | _look(series) | {"y2_axis": series.right_axis}


def _axis(axis: Axis, places: Mapping[Result, Placed], ends: axes.Ends, grid: bool = False) -> dict[str, Any]:
    title: dict[str, Any] = {"name": axis.title}
    if not isinstance(axis.title, str):
        table, row, column = axis.title
        cells = _cells("name", places[table], row, column)
        title = {"name": cells["name"], "data": [cells["name_data"][0] or " "]}  # or some say "Axis Title"
    return title | {
        "name_font": _FONT | {"bold": False},
        "num_font": _FONT,
        "min": ends.low,
        "max": ends.high,
        "num_format": axis.format,
        "label_position": "low",
        "line": {"color": RULE},
        "major_gridlines": {"visible": grid, "line": {"color": "#EBEBEB"}},
    }


def of_gdp(chart: Chart) -> Chart:
    """The chart as it is where the deficit, and so each amount, is a share of GDP."""
    y, right = (Axis(*axis.of_gdp) if axis and axis.of_gdp else axis for axis in (chart.y, chart.right))
    return chart._replace(y=y or chart.y, right=right)


def drawn_series(chart: Chart, tables: Mapping[Result, Rows]) -> list[Series]:
    """The series that have any figures."""
    return [series for series in chart.series if axes.has_figures(chart, series, tables)]


def build(book: Any, chart: Chart, places: Mapping[Result, Placed], size: tuple[int, int], final: bool) -> Any:
    """An XlsxWriter chart. Series of a second kind go on a second chart that is combined with the first.

    A chart that is `final`, in a results file, needs no series for figures that a later run might bring.
    """
    tables = {table: placed.rows for table, placed in places.items()}
    chosen = drawn_series(chart, tables) if final else list(chart.series)
    drawn: dict[str, Any] = {}
    for series in chosen:
        if series.kind not in drawn:
            stacks = series.kind == "area" or series.look == "stacked"
            subtype = "stacked" if stacks else {"scatter": "straight_with_markers"}.get(series.kind)
            options = {"type": series.kind, "name": chart.title}  # by which a button finds it
            drawn[series.kind] = book.add_chart(options | ({"subtype": subtype} if subtype else {}))
        table = series.table or chart.table
        drawn[series.kind].add_series(_series(series, table, places[table]))
    main, *others = drawn.values()
    for other in others:
        main.combine(other)
    across, up = axes.ends(chart, tables, final)
    x = _axis(chart.x, places, across)
    if "scatter" not in drawn:
        x |= {"major_tick_mark": "none", "position_axis": "between" if "column" in drawn else "on_tick"}
    main.set_x_axis(x)
    main.set_y_axis(_axis(chart.y, places, up, grid=True))
    if chart.right:
        (others or [main])[0].set_y2_axis(_axis(chart.right, places, axes.Ends()) | {"label_position": "next_to"})
    main.set_title({"name": chart.title, "name_font": {"size": 12, "color": NAVY}})
    listed = sorted(chosen, key=lambda series: list(drawn).index(series.kind))
    unseen = [at for at, series in enumerate(listed) if series.look == "base" or not series.in_legend]
    legend = {"position": "bottom", "font": _FONT, **({"delete_series": unseen} if unseen else {})}
    main.set_legend(legend if len(chart.series) > 1 and len(unseen) < len(chosen) else {"none": True})
    main.set_chartarea({"border": {"color": RULE}})
    main.set_size({"width": size[0] - 10, "height": size[1] - 10})
    return main
