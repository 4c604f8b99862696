"""The Functions sheet: each worksheet function at work on sample inputs, beside the value that Python gives."""

from __future__ import annotations

import textwrap
from collections.abc import Iterator, Mapping
from typing import Any, NamedTuple

from xldebt_udfs.catalogue import FUNCTIONS, SAMPLE
from xldebt_workbook.building.page import Page
from xldebt_workbook.layout import lambdas
from xldebt_workbook.layout.parts import GENERAL, Rows

WIDTHS = (620, 170, 90, 170, 90)
# Every formula waits for this cell, so that opening the workbook starts no Python and shows no error.
SWITCH, ON, OFF = "try_switch", "On", "Off"
WHILE_OFF = "off"
_SHOWN_AS = "0.000000"
_WIDEST = len(WIDTHS) - 1


class Example(NamedTuple):
    """One function's formula on the sample inputs, and the cells that it should give."""

    function: str
    summary: str
    formula: str
    expected: Rows

    @property
    def name(self) -> str:
        return f"try_{self.function.lower()}"


def as_rows(value: Any) -> Rows:
    """A value as one cell, a list as a column, and a list of lists as it is."""
    if not isinstance(value, list):
        return [[value]]
    return [row if isinstance(row, list) else [row] for row in value]


def examples(sample: Mapping[str, Any] = SAMPLE) -> Iterator[Example]:
    """The Python functions, and then the LAMBDAs, which are expected to give the same."""
    by_name = {}
    for function in FUNCTIONS:
        expected = as_rows(function.function(*(as_rows(sample[key]) for key in function.example)))
        formula = f"={function.name}({','.join(f'eg_{key}' for key in function.example)})"
        if len(expected[0]) > _WIDEST:
            formula, expected = f"=TRANSPOSE({formula[1:]})", [list(row) for row in zip(*expected, strict=True)]
        by_name[function.name] = Example(function.name, function.summary, formula, expected)
    yield from by_name.values()
    for metric in lambdas.ARGUMENTS:
        twin, name = by_name[f"XD_{metric.upper()}"], lambdas.name_of(metric)
        summary = f"{twin.function} without Python, for Excel 365 and 2024, also on Mac and the web."
        yield Example(name, summary, twin.formula.replace(twin.function, name), twin.expected)


def _example(page: Page, example: Example) -> None:
    top, rows = page.row, example.expected
    height, width = len(rows), len(rows[0])
    is_sentence = width == 1 and isinstance(rows[0][0], str)
    look = "wrapped" if is_sentence else "text"
    is_wide = 2 * width > _WIDEST  # a table with years and amounts, whose expected values stand below it

    def shown_as(value: Any) -> str:
        return GENERAL if is_wide and not (isinstance(value, float) and value % 1) else _SHOWN_AS

    code = textwrap.wrap(example.formula.replace(",", ", "), 95)
    said = [*code, *textwrap.wrap(example.summary, 105)]
    style = page.styles(look, shown_as(rows[0][0]))
    formula = f'=IF({SWITCH}="{ON}",{example.formula.removeprefix("=")},"{WHILE_OFF}")'
    page.sheet.write_dynamic_array_formula(top, 1, top + height - 1, width, formula, style, WHILE_OFF)
    page.define(example.name, top, 1, height, width)
    down, across = (height + 1, 1) if is_wide else (0, 3)
    for row in range(max(down + height, len(said))):
        if row < len(said):
            page.put(0, said[row], "code" if row < len(code) else "note")
        if down and row == height:
            page.put(1, "Expected:", "note")
        for column in range(width):
            if row < height and (row or column):
                page.put(1 + column, None, look, shown_as(rows[row][column]))
            if down <= row < down + height:
                expected = rows[row - down][column]
                page.put(across + column, expected, look, shown_as(expected))
        page.advance(2 + 18 * page.lines_needed(["", rows[0][0]] if is_sentence and not row else []))
    page.gap()


def _switch(page: Page) -> None:
    page.gap()
    page.put(0, "Try the functions. On starts Python, which takes a few seconds. Choose Off before you save.")
    page.put(1, OFF, "input")
    page.sheet.data_validation(page.row, 1, page.row, 1, {"validate": "list", "source": [OFF, ON]})
    page.define(SWITCH, page.row, 1)
    page.advance()
    page.gap()


def write(page: Page) -> None:
    """Fill the sheet: the switch, each example, and the sample inputs."""
    page.line("Worksheet functions", "title")
    page.line(
        "XD_ functions need Excel for Windows with xldebt installed; elsewhere they give an error when switched on.",
        "note",
    )
    page.line(
        "When one gives an error, XD_CHECK with the same arguments says why. The sample inputs are at the bottom.",
        "note",
    )
    _switch(page)
    page.headers(["Formula", "Result", "", "Expected", ""], left=range(5))
    for example in examples():
        page.keep_together(0, sum(WIDTHS))
        _example(page, example)
    page.line("Sample inputs", "heading")
    for key, value in SAMPLE.items():
        rows = as_rows(value)
        page.define(f"eg_{key}", page.row, 1, len(rows), len(rows[0]))
        page.put(0, f"eg_{key}")
        for cells in rows:
            for column, cell in enumerate(cells, 1):
                page.put(column, cell)
            page.advance()
