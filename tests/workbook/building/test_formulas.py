"""The dashboard's cell formulas in LibreOffice, against Python."""

from types import SimpleNamespace

import numpy as np
import openpyxl
import pytest
from xlsxwriter.utility import xl_rowcol_to_cell

import xldebt as xd
from tests.support import libreoffice
from tests.support.formula_cases import AS_TEXT, BAD, BAD_FOR_LEVELS, HIGH, PLAIN, random_inputs
from tests.support.workbooks import Open, edited, saved
from xldebt.long_run.verdict import verdict_from
from xldebt_workbook.building.assembly import build
from xldebt_workbook.layout import lambdas, sentences
from xldebt_workbook.reading.cells import alike
from xldebt_workbook.reading.entries import Entries
from xldebt_workbook.reading.scenario import read_scenario

METRICS = [f"metric_{key}" for key in lambdas.ARGUMENTS]
LINES = [
    "status_title",
    "status_verdict",
    "status_reason",
    "status_simulation",
    "status_frontier",
    "status_comparison",
]
COLUMNS = ("tenors", "shares", "rates", "rate_vols", "rate_persistence", "min_shares", "max_shares", "kinds")


def with_kinds(rng, period, basis):
    inputs = random_inputs(rng, 6)
    inputs["tenors"][0] = {"annual": "1 year", "quarterly": "3M", "monthly": 0.083}[period]
    return inputs | {
        "kinds": ["bill", "", "Floating", "linker", "usd", "CPI"],
        "rate_persistence": rng.uniform(0, 0.95, 6).tolist(),
        "periods_per_year": period,
        "shares_of": basis,
        "index_name": ["USD", "CPI"],
        "index_growth": [0.01, "2,5%"],
    }


def with_loans(rng, period, basis, growth):
    """Loans with no grace, with less than a year's, and of the longest tenor; and floaters in three currencies."""
    short = {"annual": 1, "quarterly": 0.25, "monthly": 1 / 12}[period]
    return random_inputs(rng, 9) | {
        "tenors": [short, short, short, 1, 12, 200, 30, 7, 5],
        "grace": [None, None, None, 0, short, "10Y", 29, None, "24 months"],
        "kinds": ["EUR", "", "usd", "", "", "USD", "USD floating", "eur FRN", "floating"],
        "rate_persistence": [0.8] * 9,
        "periods_per_year": period,
        "shares_of": basis,
        "growth": growth,
        "index_name": ["USD", "EUR"],
        "index_growth": [0.03, 0.01],
    }


def in_libreoffice(book, cases):
    """For each case, typed over the defaults: the metrics and the lines that the sheet then shows."""
    steps, shown = [], [book.place(name) for name in METRICS + LINES]
    original = typed = book.cells()
    for case in cases:
        for name, values in original.items():
            book.book.sheets[name].values = dict(values)
        book.type(**case)
        before, typed = typed, book.cells()
        for name in typed:
            for at in {*typed[name], *before[name]}:
                if (value := typed[name].get(at)) != before[name].get(at):
                    entry = (
                        ""
                        if value is None
                        else repr(value)
                        if not isinstance(value, str)
                        else value
                        if value[:1] in "="
                        else f'="{value}"'
                    )
                    steps.append(["set", name, xl_rowcol_to_cell(at[0] - 1, at[1] - 1), entry])
        steps += [["get", place.sheet, xl_rowcol_to_cell(place.top - 1, place.left - 1)] for place in shown]
    cells = [
        result[0][0]
        for step, result in zip(steps, libreoffice.drive(book.path, steps), strict=True)
        if step[0] == "get"
    ]
    return [
        dict(zip(METRICS + LINES, cells[at : at + len(shown)], strict=True)) for at in range(0, len(cells), len(shown))
    ]


def python_says(case):
    entries = Entries.defaults()
    for key, value in case.items():
        entries.set(key, value)
    return xd.steady_state(read_scenario(entries))


def shown_verdict(steady):
    """Before any run on these inputs, the formulas can give only the paper's test."""
    said = verdict_from(steady, SimpleNamespace(mean_diverges=False, eq=0.0))
    if not steady.deficit_driven:
        return [said.headline, said.reason]
    return [sentences.NOT_TESTED_YET[0], f"{said.reason.partition('. ')[0]}. {sentences.NOT_TESTED_YET[1]}"]


def test_the_dashboard_agrees_with_python(book):
    rng = np.random.default_rng(11)
    cases = [
        {key: [] for key in COLUMNS} | random_inputs(rng, n) | {"rate_persistence": [0.9] * n}
        for n in (1, 2, 5, 9, 30, 100)
    ]
    cases += [
        with_kinds(rng, period, basis)
        for period in ("annual", "quarterly", "monthly")
        for basis in ("issuance", "stock")
        for _ in range(2)
    ]
    gaps = {key: [None, *PLAIN.get(key, [0.98] * 3)[:2], None, PLAIN.get(key, [0.98] * 3)[2]] for key in COLUMNS[:5]}
    cases += [*HIGH, AS_TEXT, gaps | {"min_shares": [], "max_shares": []}, {"rates": [0.08] * 3}, {"growth": 1e-9}]
    for names, kinds in ((["UF", "USD"], []), (["wages", "CPI basket"], ["Prices", "currency"])):
        cases.append(
            {"kinds": [None, None, "linker"], "index_name": names, "index_growth": [0.02, 0], "index_kind": kinds}
        )
    regimes = set()
    for case, calculated in zip(cases, in_libreoffice(book, cases), strict=True):
        steady = python_says(case)
        expected = [
            "none" if x is None else pytest.approx(x, rel=1e-8) for x in map(steady.to_dict().get, lambdas.ARGUMENTS)
        ]
        assert [calculated[name] for name in METRICS] == expected, case
        assert [calculated["status_verdict"], calculated["status_reason"]] == shown_verdict(steady)
        assert "inputs have changed" in calculated["status_simulation"]
        regimes.add(steady.deficit_driven)
    assert regimes == {True, False}


def test_the_dashboard_agrees_with_python_on_loans_and_foreign_floaters(book):
    rng = np.random.default_rng(12)
    cases = [
        with_loans(rng, period, basis, growth)
        for period in ("annual", "quarterly", "monthly")
        for basis, growth in (
            ("issuance", 0.12),
            ("stock", 0.12),
            ("issuance", 0.03),
            ("stock", 0.0),
            ("issuance", 0.03004),
        )
    ]
    for case, calculated in zip(cases, in_libreoffice(book, cases), strict=True):
        figures = map(python_says(case).to_dict().get, lambdas.ARGUMENTS)
        assert [calculated[name] for name in METRICS] == [
            "none" if x is None else pytest.approx(x, rel=1e-8) for x in figures
        ], case


def test_the_dashboard_gives_no_number_from_bad_input(book):
    bad = [*BAD, {"kinds": ["EUR"]}, {"kinds": ["floating"]}, {"periods_per_year": "daily"}]
    bad += [{"grace": [None, None, years]} for years in (10, -1, 2.5, "long")]
    bad.append({"kinds": [None, None, "USD floating"], "index_name": ["USD"], "index_growth": [0.01]})
    for_levels = [*BAD_FOR_LEVELS, {"rate_persistence": [0.9, 1, 0.9]}, {"drivers": "other"}]
    for case, calculated in zip(bad + for_levels, in_libreoffice(book, bad + for_levels), strict=True):
        with pytest.raises(xd.XldebtError):
            python_says(case)
        assert [calculated[name] == "n/a" for name in METRICS] == [case in bad] * 3 + [True] * 2, case
        assert calculated["status_verdict"] == sentences.BAD_INPUTS


def test_a_results_file_follows_30_more_rows_and_gives_no_number_beyond(tmp_path):
    (path := tmp_path / "results.xlsx").write_bytes(build(Entries.defaults(), {}, with_macros=False))
    rng = np.random.default_rng(2)
    fits, too_many = (random_inputs(rng, rows) | {"rate_persistence": [0.9] * rows} for rows in (33, 40))
    within, beyond = in_libreoffice(Open(path, tmp_path), [fits, too_many])
    assert within["metric_phi"] == pytest.approx(python_says(fits).phi)
    assert [beyond[name] for name in METRICS] == ["n/a"] * 5


def test_results_say_when_their_own_inputs_change(book):
    cases = [
        {},
        {"title": "New"},
        {"cap": 0.31},
        {"debt_threshold": None},
        {"rates": [0.02, 0.04, 0.05000001]},
        {},
    ]
    stale = [
        ["changed" in calculated[f"status_{group}"] for group in ("simulation", "frontier")]
        for calculated in in_libreoffice(book, cases)
    ]
    assert stale == [
        [False, False],
        [False, False],
        [False, True],
        [True, False],
        [True, True],
        [False, False],
    ]


def test_a_matrix_gives_levels_only_while_its_covariances_hold(us_path, tmp_path):
    book = Open(us_path, tmp_path)
    portfolio = book["in_portfolio"]
    portfolio[40][1] = "floating"
    same, grown, riskier, other = in_libreoffice(
        book, [{}, {"growth": 0.06}, {"deficit_vol": 0.05}, {"portfolio": portfolio}]
    )
    scenario = xd.example("us").model.long_run().scenario
    assert grown["metric_eq"] == pytest.approx(xd.steady_state(scenario.replace(growth=0.06)).eq, rel=1e-9)
    assert (riskier["metric_eq"], riskier["metric_phi"]) == ("press Simulate", same["metric_phi"])
    assert ["changed" in lines["status_comparison"] for lines in (same, other)] == [False, True]


@pytest.mark.parametrize("fixture", ["template_path", "us_path"])
def test_stored_values_are_what_the_formulas_give(request, fixture, tmp_path):
    path = request.getfixturevalue(fixture)
    stored, calculated = (saved(file, *METRICS, *LINES) for file in (path, libreoffice.recalculate(path, tmp_path)))
    assert [name for name in stored if not alike(stored[name], calculated[name], 1e-10)] == []
    assert all(stored.values())


def differences_from_libreoffice(path, folder):
    """The formula cells, but for the Python functions', whose saved value is missing or is not LibreOffice's."""
    formulas, stored = (openpyxl.load_workbook(path, data_only=saved_values) for saved_values in (False, True))
    calculated = openpyxl.load_workbook(libreoffice.recalculate(path, folder), data_only=True)
    cells = [
        (sheet.title, cell.coordinate)
        for sheet in formulas
        for cell in sheet._cells.values()
        if cell.data_type == "f" and sheet.title != "Functions"
    ]
    assert len(cells) > 6000
    wrong = []
    for sheet, at in cells:
        ours, theirs = stored[sheet][at], calculated[sheet][at]
        is_missing = ours.value is None and ours.data_type != "str"
        both_errors = ours.data_type == theirs.data_type == "e"  # whose kind differs among spreadsheets
        if is_missing or not (both_errors or alike([[ours.value]], [[theirs.value]], 1e-9)):
            wrong.append((sheet, at, stored[sheet].cell(1, ours.column).value, ours.value, theirs.value))
    return wrong


@pytest.mark.parametrize(
    "case",
    [
        None,
        with_kinds(np.random.default_rng(3), "monthly", "stock"),
        AS_TEXT | {"tenors": [*AS_TEXT["tenors"], "Total"], "shares": [*AS_TEXT["shares"], 1]},
        {"rates": [0.02, "high", None], "growth": None, "kinds": ["floating", "EUR"], "drivers": "matrix"},
    ],
    ids=["us", "kinds", "text", "bad"],
)
def test_every_formula_is_saved_with_its_value(us_path, tmp_path, case):
    entries, path = Entries.defaults(), us_path
    if case:
        for key, value in case.items():
            entries.set(key, value)
        (path := tmp_path / "temp" / "built.xlsm").write_bytes(build(entries, {}, with_macros=True))
    assert differences_from_libreoffice(path, tmp_path) == []


def test_the_verdict_never_outlives_the_inputs_that_it_was_tested_on(book, tmp_path):
    slow, same, settings = in_libreoffice(book, [{"growth": 0.045}, {}, {"paths": 7, "cap": 0.5}])
    assert slow["status_verdict"] == sentences.NOT_TESTED_YET[0]
    true = xd.verdict(xd.baseline())
    assert [same["status_verdict"], same["status_reason"]] == [true.headline, true.reason]
    assert settings["status_verdict"] == true.headline
    book.type(growth=0.045, paths=20)
    book.press("Frontier")
    book.type(growth=0.08)
    lines = saved(libreoffice.recalculate(book.book.save(tmp_path / "temp" / "a.xlsx"), tmp_path), *LINES)
    assert lines["status_verdict"] == [[sentences.NOT_TESTED_YET[0]]]
    assert "4.83%" not in lines["status_reason"][0][0]


def test_after_a_button_its_results_are_current_and_the_verdict_knows_of_divergence(book, tmp_path):
    book.type(growth="4.5%", tenors=["1Y", 3, 10], paths=20)
    book.press("Simulate")
    (tmp_path / "out").mkdir()
    lines = saved(libreoffice.recalculate(book.book.save(tmp_path / "after.xlsx"), tmp_path / "out"), *LINES)
    assert "up to date" in lines["status_simulation"][0][0]
    assert "inputs have changed" in lines["status_frontier"][0][0]
    assert lines["status_verdict"] == [["Passes the paper's test, but mean debt diverges."]]
    assert "4.83%" in lines["status_reason"][0][0]


def test_a_blank_is_not_a_zero_and_an_error_in_an_unused_column_is_no_change(book, tmp_path):
    portfolio = [["Maturity", "Amount", "Coupon (%)", "Price"], ["2030-01-15", 100, 3, "#N/A"]]
    book.type(portfolio=portfolio, portfolio_as_of="2025-06-30", gdp=200, deficit=0.01, deficit_vol=0, paths=20)
    book.type(min_shares=[], max_shares=[None, 0, 1])
    assert book.press("RunAll") == []
    book.type(max_shares=[0, None, 1])
    edited(book.book.save(tmp_path / "temp" / "a.xlsx"), tmp_path / "temp" / "b.xlsx", portfolio=portfolio)
    lines = saved(libreoffice.recalculate(tmp_path / "temp" / "b.xlsx", tmp_path), *LINES)
    assert ["up to date" in lines[name][0][0] for name in LINES[3:]] == [True, False, True]
