"""Nothing can be added to the layout without a check in this folder.

A table is compared whole, and a text figure by figure, so a new row, column or figure fails its table's own test. A
new chart or series fails in `test_charts.py`, and a new key in `test_command.py`. What is left is here.
"""

from importlib import import_module
from itertools import combinations
from pathlib import Path

import numpy as np
import pytest

from tests.figures.matching import CHECKED, TABLE_OF, assert_says, assert_shows, rough, rows_shown
from tests.figures.models import OFFICE
from xldebt_workbook.layout.parts import GENERAL, PERCENT, Result, cell_at

for _path in Path(__file__).parent.glob("test_*.py"):
    import_module(f"tests.figures.{_path.stem}")

WITHOUT_A_WHOLE_CHECK = {
    "about": "it is made with the file, so test_command.py reads it from there",
    "assumptions": "its rows run on over several lines, which test_assumptions.py joins before it checks them all",
    "replaced": "it is a copy of inputs, of which test_files.py follows some",
    "memory": "it is hidden, and holds checksums",
    "paths_read": "it is hidden, and holds a checksum",
    "next_steps": "it is advice, with no figure",
}
#: Columns that no model can fill, or tell from another.
BY_THEIR_NATURE = {
    **{
        key: {"Today"}
        for key in (
            "cost_risk",
            "cost_risk_points",
            "cost_surprise_points",
            "surprise_paths",
            "debt_paths",
            "cost_paths",
            "risk_paths",
        )
    },
    "cost_gap_paths": {"Today", "Strategy"},  # the first's difference from itself
    **{key: {"Cost-at-risk less the mean"} for key in ("long_run", "long_run_differences")},
    "record_economy": {"Seed", "Paths", "Periods"},
    "break_evens": {"Strategy"},  # the first, which the others are set against
    "settled": {"Mean growth"},  # tests/workbook/reports/test_long_run.py has a currency at parity
    "frontier": {"Risk"},  # the caps bind
}


def test_every_table_has_a_check():
    assert TABLE_OF.keys() - CHECKED.keys() == WITHOUT_A_WHOLE_CHECK.keys()


def same_figures(one, other, within):
    figures = [[cell if isinstance(cell, int | float) else np.nan for cell in cells] for cells in (one, other)]
    return np.isfinite(figures).any() and np.allclose(*figures, rtol=within, atol=0, equal_nan=True)


@pytest.mark.parametrize("key", [key for key in CHECKED if TABLE_OF[key].columns])
def test_the_models_fill_every_column_with_figures_of_its_own(key):
    """A column that is empty or zero throughout, or the same as another, could be wrong and pass."""
    table = TABLE_OF[key]
    rows = [row for model in CHECKED[key] for row in rows_shown(model, key)[table.header_rows :]]
    columns = {name: [cell_at(rows, row, at) for row in range(len(rows))] for at, (name, _) in enumerate(table.columns)}
    filled = [name for name, cells in columns.items() if any(cells)]
    alike = {other for one, other in combinations(filled, 2) if same_figures(columns[one], columns[other], 1e-6)}
    assert (columns.keys() - filled) | alike <= BY_THEIR_NATURE.get(key, set())


@pytest.mark.parametrize("key", ["summary_indicators", "indicators", "mtds"])
def test_no_two_rows_of_indicators_are_alike(key):
    rows = [row for row in rows_shown(OFFICE, key) if None not in row]
    assert not [(one[0], other[0]) for one, other in combinations(rows, 2) if same_figures(one, other, 1e-3)]


SENTENCE = "Long costs $1.25 billion more (0.06% of GDP) by 2031, on 10Y debt."


@pytest.mark.parametrize(
    ("expected", "complaint"),
    [
        (["Long", 1250, "more", 0.06], "2031 is not checked"),
        (["Long", 1250, "GDP", 2031], "0.06 is not checked"),
        (["Long", 1256, "more", 0.06, 2031], "should be 1256"),
        (["Long", -1250, "more", 0.06, 2031], "should be -1250"),
        (["Long", 1250, "more", 6, 2031], "should be 6"),
        (["Long", 1250, "less", 0.06, 2031], "'less' is missing"),
        (["Long", 1250, "more", 0.06, 2031, 10], "10 is missing"),
    ],
)
def test_a_sentence_passes_only_if_each_of_its_figures_is_expected(expected, complaint):
    assert_says(SENTENCE, ["Long", 1254, "more", 0.064, 2031])
    with pytest.raises(AssertionError, match=complaint):
        assert_says(SENTENCE, expected)


def test_a_rough_figure_may_end_in_zeros_but_must_round_to_what_is_shown():
    assert_says("about 130% or 134%", [rough([134.2, 134.2])])
    for shown, expected in (("130%", 134.2), ("130%", rough(135.2)), ("134%", rough(134.6))):
        with pytest.raises(AssertionError, match="should be"):
            assert_says(shown, [expected])


@pytest.mark.parametrize(
    ("rows", "complaint"),
    [
        ([["Year", "Cost"], [2030, 0.04], [2031, 0.05]], "has the rows"),
        ([["Year", "Cost", "Risk"], [2030, 0.04, 0.01]], "Risk is not checked"),
        ([["Year", "Cost at 5%"], [2030, 0.04]], "5 is not checked"),
        ([["Year", "Cost"], [2030, 4]], "400 should be 4"),
        ([["Year", "Cost"], [2030]], "None should be 4"),
    ],
)
def test_a_table_passes_only_if_each_of_its_cells_is_expected(rows, complaint):
    table, expected = Result("any", 2, [("Year", GENERAL), ("Cost", PERCENT)], spare=1), [["year", "cost"], [2030, 4]]
    assert_shows(table, [["Year", "Cost"], [2030, 0.04]], expected)
    with pytest.raises(AssertionError, match=complaint):
        assert_shows(table, rows, expected)
