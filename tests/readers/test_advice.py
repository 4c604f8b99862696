"""Every option that a message offers works: it never brings the same message back, and none is wrong by itself.

The files are the cases with none of their flags, and then with each header in turn replaced by a word that no
reader knows, or with each column repeated under a like header.
"""

import csv
import io
import shlex

import pytest

from tests.readers.test_cases import CASES, FOLDER
from xldebt import DataError, calibrate, read_auctions, read_portfolio
from xldebt.tabular import sheets
from xldebt_workbook import cli

pytestmark = pytest.mark.filterwarnings("ignore::xldebt.tabular.reading.ReadingWarning")

READERS = {"portfolio": read_portfolio, "mix": read_auctions, "calibrate": calibrate}
REPEATABLE = ("columns", "where", "kinds", "exchange_rates")


def figures(result):
    as_dict = result.to_dict()
    if "rates" in as_dict:
        return [estimate and estimate["mean"] for estimate in (*as_dict["rates"], as_dict["deficit"])]
    return [as_dict.get(key) for key in ("outstanding", "atm_years", "by_kind", "redemptions", "total", "shares")]


def outcomes(command, path, options, seen=()):
    """Every result that following the offered choices leads to."""
    try:
        return [READERS[command](path, **options)]
    except DataError as refusal:
        error = refusal
    assert error.cause not in seen, f"{options} gives the same message again"
    if error.option:
        flag = cli._explained(error).rpartition("Use ")[2].rstrip(".")
        cli._parser().parse_args([command, "file", flag, "value"])
    assert all(choice.partition("=")[2 if "=" in choice else 0] in error.cause for choice in error.choices[:12])
    name, followed = error.option, []
    for choice in error.choices[:6]:
        value = [*options.get(name, ()), choice] if name in REPEATABLE else choice
        followed += outcomes(command, path, options | {name: value}, (*seen, error.cause))
    return followed


def changed(path):
    cells = sheets.load(path, None)[0].cells.tolist()
    top = max(range(min(5, len(cells))), key=lambda row: sum(cell != "" for cell in cells[row]))
    filled = [at for at in range(len(cells[top])) if any(row[at] not in ("", "null") for row in cells[top + 1 :])]
    for at in filled[:13]:
        for repeated in (False, True):
            rows = [[*row, row[at]] if repeated else list(row) for row in cells]
            rows[top][-1 if repeated else at] = f"{cells[top][at]} zzz" if repeated else "Zzz"
            text = io.StringIO()
            csv.writer(text, delimiter=sheets.load(path, None)[0].separator).writerows(rows)
            yield f"{cells[top][at]}, {'repeated' if repeated else 'renamed'}", text.getvalue()


def own_options(name):
    words = shlex.split(CASES[name]["command"])[1:]
    given = vars(cli._parser().parse_args(words))
    keys = ("as_of", "currency", "rate_unit", "where", "columns")
    return words[0], {key: given[key] for key in keys if given.get(key)}


@pytest.mark.parametrize("name", [name for name, case in CASES.items() if not isinstance(case["right"], str)])
def test_the_advice_on_each_case_leads_to_its_result(name):
    command, options = own_options(name)
    right = figures(READERS[command](FOLDER / name, **options))
    needed = {"jst_peg_split.csv": ["columns"], "aft_maturity_in_name.csv": ["as_of"]}.get(name, [])
    followed = outcomes(command, FOLDER / name, {key: options[key] for key in needed})
    assert right in map(figures, followed)


@pytest.mark.parametrize("name", [name for name, case in CASES.items() if " calibrate " not in case["command"]])
@pytest.mark.slow
def test_a_strange_header_gives_the_right_result_a_question_or_a_warning(name, saved):
    command, options = own_options(name)
    options.pop("columns", None)
    right = figures(READERS[command](FOLDER / name, **options))
    silent = []
    for change, text in changed(FOLDER / name):
        followed = outcomes(command, saved(text), options)
        if followed and not any(figures(result) == right or result.warnings for result in followed):
            silent.append(change)
    # With no term, a bond rightly counts at the years to its maturity date. With no issue date, nothing shows that
    # its first coupon is short.
    assert set(silent) <= {"AUC_BOND_TERM_YEARS, renamed", "issue_date, renamed"}
