"""One set of assumptions: blank means follow the outlook, and each input's source is known until it is typed over."""

import openpyxl
import pytest

import xldebt as xd
from tests.support.office import by_label
from tests.support.small_country import text
from tests.support.workbooks import Open
from tests.workbook.building.test_formulas import METRICS, in_libreoffice
from tests.workbook.live.test_importing import history
from xldebt_workbook.files import starters, workbooks
from xldebt_workbook.reading.cells import alike

approx = pytest.approx
LOANS = xd.example("loans").model
QUICK = {"paths": 20, "projection_years": 5, "years": 5, "points": 2, "check_paths": 20, "optimise_in_run_all": "no"}


@pytest.fixture(scope="module")
def loans_path(tmp_path_factory):
    entries, carried = starters.example("loans")
    for key, value in QUICK.items():
        entries.set(key, value)
    workbooks.new_workbook(path := tmp_path_factory.mktemp("loans") / "loans.xlsm", entries, carried)
    return path


@pytest.fixture
def loans(loans_path, tmp_path):
    return Open(loans_path, tmp_path)


def five(steady):
    return approx([getattr(steady, name.removeprefix("metric_")) for name in METRICS], rel=1e-8)


def sources(book):
    """By assumption, the first line of its source."""
    assert book.press("Economy") == []
    by_name, above = {}, None
    for name, _, source in (row + [None] * (3 - len(row)) for row in book["out_assumptions"][1:]):
        if name and not name.startswith(" "):
            by_name[name] = above = above if source == "As above" else source
    return by_name


def test_the_live_figures_are_where_the_outlook_leads_and_wait_for_a_run_when_that_moves(loans):
    settled = LOANS.long_run().scenario
    assert [row[1] for row in loans["out_settled"][1:] if row[1:] and row[1] is not None] == approx(
        [index.growth for index in settled.indices if index.foreign]
    )
    shares = [*settled.shares[1:], settled.shares[0]]
    cases = [{}, {"shares": shares}, {"long_run_growth": 0.2, "long_run_deficit": 0.03}, {"term_premium": 0.03}]
    *shown, moved = ([case[name] for name in METRICS] for case in in_libreoffice(loans, cases))
    assert shown[0] == five(LOANS.long_run())
    assert shown[1] == five(xd.steady_state(settled.replace(shares=shares)))
    assert shown[2] == five(xd.steady_state(settled.replace(growth=0.2, deficit=0.03)))
    assert moved == ["press Simulate"] * 5


def test_any_run_works_out_the_long_run_afresh(loans):
    loans.type(term_premium=0.03)
    assert loans.press("Frontier") == []
    dearer = xd.DebtModel(LOANS.scenario, LOANS.portfolio, LOANS.outlook.replace(term_premium=0.03)).long_run()
    assert dearer.phi != approx(LOANS.long_run().phi)
    assert [rate for rate, *_ in loans["out_settled"][1:3]] == approx(dearer.scenario.rates[:2])


def test_a_figure_for_the_long_run_alone_stands_beside_the_outlooks_and_moves_no_projection(loans):
    before = loans["out_projection"]
    assert len(loans["out_economy_long_run"][0]) == 2
    loans.type(long_run_deficit=0.05)
    assert loans.press("Economy") + loans.press("Compare") == []
    (debt,) = (cells for label, cells in by_label(loans["out_economy_long_run"]).items() if "E(Q)" in label)
    assert debt == approx([100 * LOANS.long_run().eq, 100 * LOANS.long_run(deficit=0.05).eq])
    assert "On your own long-run figures" in text(loans["out_dashboard_outlook"])
    assert alike(loans["out_projection"], before)


@pytest.mark.parametrize(
    ("typed", "said"),
    [
        ({"portfolio": [[None]]}, "(Mean rate r): is blank. Type it, or add a portfolio"),
        ({"gdp": None}, "(Mean growth π): is blank"),
        ({"rates_today": [None]}, "is blank, and so is Rate today"),
        ({"long_run_growth": "fast"}, "(Growth in the long run alone)"),
    ],
)
def test_a_long_run_that_cannot_be_worked_out_is_refused_by_its_cell(loans, typed, said):
    if "portfolio" in typed:
        typed = {"portfolio": [[None] * 20] * len(loans["in_portfolio"])}
    loans.type(**typed)
    assert said in loans.press("Simulate")[0]


def test_long_run_inflation_needs_a_price_index(book):
    book.type(long_run_inflation=0.02)
    assert "there is no price index" in book.press("Simulate")[0]


def test_a_source_lapses_when_its_value_is_typed_over_and_returns_with_it(loans):
    (growth,), name = loans["in_growth"][0], "Long-run growth"
    at_first = sources(loans)
    assert at_first[name] != "Typed"
    loans.type(growth=growth + 0.01)
    assert sources(loans) == at_first | {name: "Typed"}
    loans.type(growth=growth)
    assert sources(loans) == at_first


def test_apply_records_the_files_that_its_estimates_came_from(office, tmp_path):
    assert sources(office)["Drivers of yields, volatility"] == "Typed"
    history(tmp_path)
    office.type(history_files=["yields é.csv"])
    assert office.press("Calibrate") == []
    office.press("Apply")
    assert sources(office)["Drivers of yields, volatility"] == "Fitted to yields é.csv"


def test_stresses_take_their_first_year_and_foreign_rates_and_rows_of_one_name_add_up(loans):
    cleared = {name.removeprefix("in_"): [] for name in loans.book.names if name.startswith("in_stress_")}
    typed = {"name": ["Both", "Both"], "foreign_rates": [0.02], "deficit": [None, 0.01], "start": [None, 2029]}
    loans.type(**cleared | {f"stress_{key}": cells for key, cells in typed.items()})
    assert loans.press("Compare") == []
    both = [xd.Stress("Both", foreign_rates=0.02), xd.Stress("Both", deficit=0.01, start=2029)]
    stressed, usual = (LOANS.project(5, 20, seed=1, stress=stress).table["debt"].iloc[-1] for stress in (both, None))
    assert by_label(loans["out_stressed_debt_amount"])["Both"][0] == approx(stressed - usual)


def test_macro_figures_that_change_nothing_are_folded_away(loans_path, template_path):
    def folded(path):
        sheet = openpyxl.load_workbook(path)["Economy"]
        rows = (at for at, row in sheet.row_dimensions.items() if row.outlineLevel and row.hidden)
        return " ".join(str(sheet.cell(at, 1).value) for at in rows).casefold()

    assert "foreign yields" in folded(template_path)
    assert "foreign yields" not in folded(loans_path)
