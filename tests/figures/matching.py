"""Sets what a table or a text shows against what it should, so that no figure in it goes unchecked.

Figures are expected as the reader sees them: one that is shown in per cent is written `percent(x)`. Words are
patterns, which need only be found. So a text can be reworded freely, but a figure cannot be added, moved or changed.
"""

import inspect
import re
from datetime import datetime

import numpy as np
import pandas as pd
import pytest
from pandas.api.types import is_list_like

from xldebt_workbook.layout.sheets import TABLES

TABLE_OF = {table.key: table for table in TABLES}
#: The models on which each table is checked, by the table's key.
CHECKED = {}

_MILLIONS = {"thousand": 1e-3, "million": 1, "billion": 1e3, "trillion": 1e6}
# A name such as 10Y or theta1 is no figure.
_FIGURE = re.compile(
    r"(?:(?<![\w.])(?P<sign>[-+]))?(?<![\w.])(?P<dollars>\$?)(?P<digits>[0-9]+(?:,[0-9]{3})*(?:\.(?P<decimals>[0-9]+))?)"
    rf"(?P<exponent>e[-+][0-9]+)?(?![0-9]|\.[0-9]|[MY]\b)(?: (?P<size>{'|'.join(_MILLIONS)}))?"
)


def percent(fractions):
    return 100 * (fractions if isinstance(fractions, pd.Series | pd.DataFrame) else np.array(fractions, float))


class _Rounded(float):
    """A simulated figure in a sentence, where zeros before the point may stand for digits that are not sure."""


def rough(figures):
    return [_Rounded(figure) for figure in np.ravel(figures)]


def quoted(*texts):
    """Words that must be there as they are. Their figures are the business of whatever gave them."""
    return [re.escape(" ".join(text.split())) for text in texts]


def _flat(items):
    for item in items:
        yield from _flat(item) if is_list_like(item) else [item]


def _rounds_to(figure, expected):
    """Dollars are expected in millions."""
    unit = _MILLIONS.get(figure["size"], 1e-6) if figure["dollars"] else 1
    unit *= float("1" + (figure["exponent"] or ""))
    shown = float((figure["sign"] or "") + figure["digits"].replace(",", ""))
    place = -len(figure["decimals"] or "")
    if isinstance(expected, _Rounded) and not place and shown:
        digits = figure["digits"].replace(",", "")
        place = len(digits) - len(digits.rstrip("0"))
        if digits.endswith("5") and len(digits) > 1 and figure.string[figure.end() :].startswith("%"):
            return abs(expected - shown) <= 2.5  # a percentage may be to the nearest five
    return abs(expected / unit - shown) <= 0.500001 * 10.0**place


def assert_says(text, expected):
    """`expected` has patterns and numbers, in the order of the text. Lists within it are read as part of it."""
    text, at = " ".join(text.split()), 0
    for item in [*_flat(expected), "$"]:
        figure = _FIGURE.search(text, at)
        if isinstance(item, str):
            words = re.compile(item, re.IGNORECASE).search(text, at)
            assert words, f"'{item}' is missing after: {text[:at][-80:]} ▸ {text[at:]}"
            assert not figure or figure.start() >= words.start(), f"{figure[0]} is not checked in: {text[at:]}"
            at = words.end()
        else:
            assert figure, f"{item} is missing at the end of: {text}"
            assert _rounds_to(figure, item), f"{figure[0]} should be {item} in: {text[: figure.end()][-200:]}"
            at = figure.end()


def by_column(*columns):
    """A table's rows, from pairs of a header and its cells. A single figure fills its column."""
    height = max(len(cells) for _, cells in columns if is_list_like(cells))
    filled = ([header, *(cells if is_list_like(cells) else [cells] * height)] for header, cells in columns)
    return [list(row) for row in zip(*filled, strict=True)]


def _is_blank(cell):
    return not isinstance(cell, list) and pd.isna(cell)


def _assert_cell(shown, expected, shown_as):
    if _is_blank(expected):
        assert shown is None, f"{shown} is not checked"
    elif isinstance(expected, str | list):
        assert isinstance(shown, str), f"{shown} should be words: {expected}"
        assert_says(shown, [expected])
    elif isinstance(expected, datetime):
        assert shown == expected, f"{shown} should be {expected}"
    else:
        assert isinstance(shown, int | float), f"{shown} should be {expected}"
        seen = 100 * shown if "%" in shown_as else shown
        assert seen == pytest.approx(float(expected), rel=1e-7, abs=1e-9), f"{seen} should be {expected}"


def assert_shows(table, rows, expected):
    """`expected` is a table's rows with their header, or what a text says."""
    if not table.columns:
        return assert_says(" ".join(line for (line,) in rows), expected)
    assert len(rows) == len(expected), f"{table.name} has the rows {[row[0] for row in rows]}"
    formats = [shown_as for _, shown_as in table.columns]
    formats += formats[-1:] * table.spare
    for row, (shown, wanted) in enumerate(zip(rows, expected, strict=True)):
        shown, wanted = ([*cells, *[None] * (table.width - len(cells))] for cells in (shown, wanted))
        for column, cell in enumerate(zip(shown, wanted, formats, strict=True)):
            try:
                _assert_cell(*cell)
            except AssertionError as error:
                error.add_note(f"In {table.name}, row {row} ({shown[0]}), column {column}")
                raise


def rows_shown(model, key):
    table = TABLE_OF[key]
    return (model.tables_of_format_1 if table.until == 1 else model.tables)[table]


def checks(keys, *models):
    """Makes a test of a function that gives all that a table should show of a model.

    `keys` are those of one table or several, apart by spaces. The function is given the key if it takes one.
    """

    def as_test(expected):
        @pytest.mark.parametrize("key", keys.split())
        @pytest.mark.parametrize("model", models, ids=[model.name for model in models])
        def test(model, key):
            arguments = (model, key)[: len(inspect.signature(expected).parameters)]
            assert_shows(TABLE_OF[key], rows_shown(model, key), expected(*arguments))

        for key in keys.split():
            CHECKED.setdefault(key, []).extend(models)
        return test

    return as_test
