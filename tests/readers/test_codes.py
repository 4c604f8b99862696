"""A reader's notes and warnings are data: each has a code, and a workbook can reword their advice."""

import pytest

import xldebt as xd
from xldebt_workbook.reading.readings import in_workbook_words

pytestmark = pytest.mark.filterwarnings("ignore::xldebt.tabular.reading.ReadingWarning")

HEADER = ["Type", "Coupon (%)", "Maturity", "Outstanding"]
BOND = ["Bond", 4, "2030-06-30", 300]
LINKER = ["Index-linked", 1, "2035-06-30", 100]


def read(*rows):
    return xd.read_portfolio(rows, as_of="2025-06-30")


def test_a_portfolio_has_its_warnings_first_among_its_notes():
    portfolio = read(HEADER, BOND, ["Series K", 1, "2035-06-30", 100], ["Bond", 2, "2020-06-30", 50])
    assert [(note.code, note.severity) for note in portfolio.notes] == [
        ("unknown_types", "warning"),
        ("coupons_twice_a_year", "note"),
        ("rows_left_out", "note"),
    ]
    (unknown,) = portfolio.warnings
    assert unknown.endswith(unknown.remedy)


def test_a_tables_notes_keep_their_codes_in_a_copy():
    history = xd.read_macro([["Year", "Real GDP"], [2198, 100], [2199, 102], [2200, 103]]).copy()
    assert [note.code for note in history.attrs["notes"]] == ["includes_forecasts", "growth_from_levels"]


@pytest.mark.parametrize(
    ("rows", "code", "ending"),
    [
        (
            [HEADER, ["Series K", *BOND[1:]]],
            "unknown_types",
            "Say what each is under Change to, in the table of types.",
        ),
        (
            [["Type", "Kamata", *HEADER[2:]], BOND],
            "no_coupon",
            "If 'Kamata' holds the coupons, choose coupon for it under Change to.",
        ),
        (
            [[*HEADER, "Index ratio"], BOND, [*LINKER, 1.2]],
            "uplift_assumed",
            "If they do not, choose index_ratio for it under Change to.",
        ),
        ([HEADER, BOND, BOND], "rows_repeated", "or pick rows with the input 'Only the rows where'."),
    ],
)
def test_a_workbook_names_its_own_cells_in_place_of_a_flag(rows, code, ending):
    (warning,) = read(*rows).warnings
    assert warning.code == code
    assert "--" in warning.remedy
    assert in_workbook_words(warning).endswith(ending)
