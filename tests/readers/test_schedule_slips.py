"""Schedules as they come from merged cells, pasting and mixed units: read rightly, or with a warning."""

import pytest

from xldebt import read_portfolio
from xldebt_udfs.portfolio import XD_REDEMPTIONS

pytestmark = pytest.mark.filterwarnings("ignore::xldebt.tabular.reading.ReadingWarning")

HEADER = ["Instrument", "Type", "Currency", "Year", "Principal in home currency", "Interest in home currency"]
IDA, BONDS, NONE = ["IDA", "Variable", "USD"], ["Bonds", "Fixed", "KES"], ["", "", ""]
FULL = [[*IDA, 2026, 40, 3], [*IDA, 2027, 40, 2], [*BONDS, 2026, 0, 9], [*BONDS, 2027, 60, 9]]


def read(*rows, as_of="2025-12-31", header=HEADER):
    return read_portfolio([header, *rows], as_of=as_of, currency="KES")


def relabelled(*labels):
    return [[*row_labels, *row[3:]] for row_labels, row in zip(labels, FULL, strict=True)]


FIRST_ONLY = relabelled(IDA, NONE, BONDS, NONE)
NAME_ONLY = relabelled(IDA, ["IDA", "", ""], BONDS, ["Bonds", "", ""])
SPARED = {
    "on the first row": FIRST_ONLY,
    "but for the name": NAME_ONLY,
    "but for the currency": relabelled(IDA, ["", "", "USD"], BONDS, ["", "", "KES"]),
    "in order of year": sorted(NAME_ONLY, key=lambda row: row[3]),
    "on a row of their own": [IDA, [*NONE, 2026, 40, 3], FIRST_ONLY[1], [], BONDS, [*NONE, 2026, 0, 9], FIRST_ONLY[3]],
    "and so are the totals": [*FIRST_ONLY, ["Total", "", "", 2026, 40, 12], [*NONE, 2027, 100, 11]],
}


@pytest.mark.parametrize("layout", SPARED)
def test_labels_that_are_given_once_hold_for_the_whole_loan(layout):
    portfolio = read(*SPARED[layout])
    assert (portfolio.by_kind, portfolio.securities) == ({"fixed": 60, "USD": 80}, 2)
    assert portfolio.payments().equals(read(*FULL).payments())
    assert not portfolio.warnings


def test_labels_in_a_layout_with_a_row_for_each_flow():
    rows = [[*IDA, 2026, "Principal", 40], [*NONE, 2026, "Interest", 3], [*NONE, 2027, "Principal", 40]]
    portfolio = read(*rows, header=[*HEADER[:4], "Flow", "Amount in home currency"])
    assert (portfolio.by_kind, portfolio.redemptions()["coupons"].sum(), portfolio.warnings) == ({"USD": 80}, 3, ())


@pytest.mark.parametrize("order", [(0, 1, 2, 3), (0, 2, 1, 3), (2, 0, 3, 1)])
def test_a_blank_currency_stays_the_home_one_where_the_rows_are_another_debt(order):
    rows = relabelled(*[["Loans", "Fixed", "USD"]] * 2, *[["Loans", "Fixed", ""]] * 2)
    portfolio = read(*(rows[at] for at in order))
    assert (portfolio.by_kind, portfolio.warnings) == ({"fixed": 60, "USD": 80}, ())


LOAN = [[*BONDS, 2026, 40, 9], [*BONDS, 2027, 40, 5]]
SLIPS = {
    "The principal in row 2 is 'n/a', and counts as zero": [[*BONDS, 2026, "n/a", 9], LOAN[1]],
    "The interest in row 3 is '..'": [LOAN[0], [*BONDS, 2027, 40, ".."]],
    "The principal in row 4 is 'N/A'": [*LOAN, [*BONDS, 2028, "N/A", None]],
    "an earlier row: row 3 (40 of principal)": [LOAN[0], *LOAN],
    "an earlier row: rows 4, 5 (80 of principal)": [*LOAN, *LOAN],
    "an earlier row: row 4 (40 of principal)": [*FIRST_ONLY[:2], FIRST_ONLY[1]],
    "already has that year: row 4": [*LOAN, [*NONE, 2026, 500, 60]],
    "rows 2, 3: 'Bonds' pays 9,000 in a year on 80 still owed": [[*BONDS, 2026, 40, 9000], [*BONDS, 2027, 40, 5000]],
    "row 3: 'Bonds' pays 5,000 in a year on 40 still owed": [LOAN[0], [*BONDS, 2027, 40, 5000]],
    "'IDA' pays 77 in a year on 80 still owed": [[*IDA, 2026, 80, 77]],
    "pays 5 in a year on 0 still owed": [LOAN[0], [*BONDS, 2027, 0, 5]],
    "only 0.012% a year": [[*BONDS, 2026, 40_000, 9], [*BONDS, 2027, 40_000, 5]],
    "'Bonds' from 2026-12-31 to 2029-12-31": [LOAN[0], [*BONDS, 2030, 40, 5]],
    "'Bonds' from 2025-12-31 to 2026-12-31": [*FULL[:2], LOAN[1]],
    "'Bonds' from 2026-12-31 to 2027-12-31": [LOAN[0], [*BONDS, 2027, None, None], [*BONDS, 2028, 40, 5]],
    "No currency is given in row 4": [*FIRST_ONLY[:2], ["AfDB", "Fixed", "", 2026, 10, 0.1]],
    "No currency is given in row 6, so it is taken as KES": [*FULL, ["AfDB", "Fixed", "", 2026, 10, 0.1]],
}


@pytest.mark.parametrize("said", SLIPS)
def test_a_slip_gets_one_warning_that_names_it(said):
    (warning,) = read(*SLIPS[said]).warnings
    assert said in warning
    assert said in XD_REDEMPTIONS([HEADER, *SLIPS[said]], "2025-12-31", [["currency", "KES"]])[-1][0]


def test_slips_with_the_years_across():
    loan = ["A", "Principal", 40, "n/a", None, 40]
    rows = [loan, loan, ["A", "Interest", 9, 9, None, 5]]
    unknown, repeated, missing = read(*rows, header=["Instrument", None, 2026, 2027, 2028, 2029]).warnings
    assert "The principal in rows 2, 3 is 'n/a'" in unknown
    assert "an earlier row: row 3 (80 of principal)" in repeated
    assert "from 2027-12-31 to 2028-12-31" in missing


def test_a_missing_column_of_the_years_across():
    rows = [["A", "Principal", 40, 40, 40], ["A", "Interest", 9, 6, 3]]
    (warning,) = read(*rows, header=["Instrument", None, 2026, 2027, 2030]).warnings
    assert "'A' from 2027-12-31 to 2029-12-31" in warning


SOUND = {
    "dashes": [[*BONDS, 2026, "-", 9], [*BONDS, 2027, 40, "–"], [*BONDS, 2028, "nil", "-"]],
    "n/a in the past": [[*BONDS, 2024, "n/a", "n/a"], *LOAN],
    "two loans with the same payments": [*LOAN, *(["Notes", *row[1:]] for row in LOAN)],
    "two payments in a year": [*LOAN, [*BONDS, 2027, 40, 4]],
    "a holiday that is stated": [LOAN[0], [*BONDS, 2027, 0, 0], [*BONDS, 2028, 40, 5]],
    "an interest-free loan in its grace period": [*LOAN, ["China", "Fixed", "CNY", 2031, 50, 0]],
    "a loan at 0.01%": [*LOAN, ["JICA", "Fixed", "JPY", 2026, 50, 0.005]],
    "bills at 130%": [["Bills", "Bill", "KES", 2026, 100, 130]],
}


@pytest.mark.parametrize("case", SOUND)
def test_a_sound_schedule_gets_no_warning_as_read_or_as_saved(case):
    portfolio = read(*SOUND[case])
    assert portfolio.warnings == read_portfolio(portfolio.to_rows(), as_of=portfolio.as_of).warnings == ()


@pytest.mark.parametrize(
    ("as_of", "said"),
    [
        ("2025-06-30", "their end is not given"),
        ("2025-12-31", "few such years as '2025/26' do"),
        ("2026-03-31", "'2025/26' is over"),
    ],
)
def test_fiscal_years_that_may_not_end_on_the_as_of_date(as_of, said):
    portfolio = read([*BONDS, "2025/26", 40, 9], [*BONDS, "2026/27", 40, 5], as_of=as_of)
    assert [said in warning for warning in portfolio.warnings] == [True]
