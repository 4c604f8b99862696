"""Charts draw their tables, on axes that fit, also after a button has rewritten those."""

import re

import pytest

from tests.support import file_checks, libreoffice
from xldebt_workbook.building.page import PageBreaks
from xldebt_workbook.layout import axes, charts
from xldebt_workbook.layout.parts import GENERAL, Axis, Chart, Result, Series

BONDS = [["Maturity", "Amount", "Coupon (%)"], ["2027-06-30", 300, 4], ["2029-06-30", 300, 4], ["2035-06-30", 200, 5]]
COUNTRY = {"portfolio": BONDS, "portfolio_as_of": "2026-12-01", "gdp": 1000, "deficit": 0.02, "deficit_vol": 0.002}
TABLE = Result("any", 9, [(name, GENERAL) for name in ("x", "low", "band", "middle")])
FAN = [Series("low", "base"), Series("band", "band"), Series("middle", "line")]


def ends(series, rows, x=None, y=None, final=False):
    chart = Chart("Any", TABLE, x or Axis("x"), y or Axis("y"), series)
    return axes.ends(chart, {TABLE: TABLE.fill(rows)}, final)


def test_a_fan_starts_just_below_its_lower_edge_only_where_it_can_be_fitted_again():
    rows = [[1, 0.93, 0.0, 0.93], [2, 0.84, 0.5, 1.1]]
    assert ends(FAN, rows, final=True)[1] == ends(FAN, rows, y=Axis("y", fitted=True))[1] == (0.8, None)
    assert ends(FAN, rows)[1] == (None, None)


@pytest.mark.parametrize("low", [0.1, 0.0, -0.5])
def test_a_fan_that_comes_near_zero_is_left_to_excel(low):
    assert ends(FAN, [[1, low, 1.0, 0.9]], final=True)[1] == (None, None)


@pytest.mark.parametrize(("most", "end"), [(100, 100), (95, 100), (40, None), (130, None)])
def test_a_share_ends_at_its_ceiling_only_if_excel_would_pass_it(most, end):
    rows = [[2, 1, 1, 1], [most, 1, 1, 1]]
    assert ends([Series("low", "xy line")], rows, x=Axis("x", ceiling=100))[0].high == end


def test_the_buttons_of_a_row_have_one_size_and_stay_within_a_column(template_path):
    drawings = [text.decode() for name, text in file_checks.parts_of(template_path).items() if name.endswith(".vml")]
    shapes = [shape for text in drawings for shape in text.split("<v:shape ")[1:] if "Browse" not in shape]
    anchors = [[int(n) for n in re.search(r"<x:Anchor>([^<]*)", shape)[1].split(",")] for shape in shapes]
    assert len(anchors) > 10
    assert {(right - left, end - start) for left, start, _, _, right, end, _, _ in anchors} == {(0, 108)}


def test_every_chart_draws_what_the_buttons_wrote_into_tables_that_were_empty(book):
    book.type(**COUNTRY, paths=50, projection_years=6, years=30, optimise_points=3, optimise_paths=30)
    book.press("RunAll")
    _, drawn = libreoffice.drive(book.source, [["replay", book.changes()], ["charts"]])
    written = {
        round(value, 9) for cells in book.cells().values() for value in cells.values() if isinstance(value, float)
    }
    assert {title.partition(":")[0] for title in drawn} >= {"Dashboard", "Summary", "Comparison", "Plan", "Optimise"}
    for title, chart in drawn.items():
        figures = [value for series in chart["series"] for value in series]
        assert figures, title
        assert {round(value, 9) for value in figures} <= written, title
        assert chart["low"] is None or chart["low"] <= min(chart["series"][0]), title


def test_a_page_ends_before_the_heading_of_what_would_be_cut():
    breaks = PageBreaks()
    breaks.page_height = 1000
    for row in range(80):
        if row in (10, 40, 42):  # the last two are a heading and its charts
            breaks.allow(row)
        breaks.add_row(20)
    assert breaks.rows == [40]


def test_the_frontier_starts_just_below_its_lowest_cost_and_follows_the_next_run(book):
    for rates in ([0.02, 0.04, 0.05], [0.012, 0.02, 0.025]):
        book.type(rates=rates, paths=20, points=3)
        assert book.press("Frontier") == []
        lowest = min(row[2] for row in book["out_frontier"][1:])
        for sheet in ("Dashboard", "Frontier"):
            axis = book.book.sheets[sheet].charts[charts.FRONTIER_CHART.title].value_axis
            assert 0.7 * lowest < axis["minimum_scale"] < lowest


def test_the_chart_of_mixes_lists_only_the_instruments_that_some_mix_uses(book):
    book.type(min_shares=[0, 0, 0], max_shares=[1, 0, 1], paths=20, points=3)
    book.press("Frontier")
    assert book["out_frontier_shares"][0][1:] == ["1Y", "10Y"]
    assert book["out_frontier"][0][3:] == ["1Y", "3Y", "10Y"]
