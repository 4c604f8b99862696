"""Each button, by the command in its VBA, through xlwings' own Book, Range and converters."""

import os

import openpyxl
import pytest

import xldebt as xd
from tests.support import fake_excel
from tests.support.workbooks import Open, commands, saved
from xldebt_workbook import actions

FIVE_TENORS = {
    "tenors": [30, "2Y", 5, 1, 10],
    "shares": [0.1, 0.2, "30%", 0.2, 0.2],
    "rates": [0.055, 0.03, "4,5 %", 0.02, 0.05],
    "rate_vols": [0.002] * 5,
    "rate_persistence": [0.9] * 5,
    "min_shares": [],
    "max_shares": [],
    "correlation": -0.3,
}
FIVE = xd.Scenario(
    [30, 2, 5, 1, 10],
    [0.1, 0.2, 0.3, 0.2, 0.2],
    [0.055, 0.03, 0.045, 0.02, 0.05],
    0.08,
    drivers=xd.AR1(rate_vols=0.002, rate_persistence=0.9, deficit_vol=0.1, deficit_persistence=0.98, correlation=-0.3),
)


def text(rows):
    return " ".join(" ".join(str(cell) for row in rows for cell in row).split())


def test_every_action_has_its_command_in_the_vba(template_path):
    assert commands(template_path) == {action.macro: action.command for action in actions.MODEL_ACTIONS}


def test_simulate_writes_what_python_computes(book):
    book.type(**FIVE_TENORS, years=40, paths=300, seed=7, fan_low=5, start="steady state")
    assert book.press("Simulate") == []
    expected = xd.simulate(FIVE, 300, 40, seed=7, start="steady", percentiles=(5, 50, 85))
    _, paper, exact, simulated, error = book["out_moments"]
    assert paper[1] == xd.steady_state(FIVE).eq
    assert exact[1] == xd.exact_moments(FIVE).eq
    assert simulated[:3] == [
        "Simulated, year 40",
        pytest.approx(expected.mean_q),
        pytest.approx(expected.mean_i),
    ]
    assert error[1] == pytest.approx(expected.se_q)
    header, *years = book["out_years"]
    for label, column in {
        "Q: 5th": "debt_p5",
        "I: 85th": "interest_p85",
        "Rollover: 50th": "rollover_p50",
        "I: first path": "interest_path",
        "Mean financing need": "financing_mean",
    }.items():
        assert [row[header.index(label)] for row in years] == expected.table[column].tolist()[1:]
    assert book["out_risk"][1][3] == expected.risk().at["cost_at_risk", "value"]
    assert [row[1] for row in book["out_ladder"][1:]] == xd.steady_state(FIVE).ladder.tolist()
    assert book["out_record_simulation"][0][1::4] == ["done", 7]


@pytest.mark.parametrize("years", [5, 1000])
def test_simulate_needs_few_calls_and_leaves_no_stale_rows(book, years):
    book.type(years=years, paths=20)
    assert book.press("Simulate") == []
    assert len([what for what, _ in book.app.calls if what != "calculate"]) <= 50
    assert [row[0] for row in book["out_years"][1:]] == list(range(1, years + 1))
    assert book.shown("out_years")[0] == 1 + years


def test_frontier_follows_the_tenors_as_they_grow_and_shrink(book):
    book.type(**FIVE_TENORS, points=7, objective="WAC", paths=50)
    assert book.press("Frontier") == []
    header, *points = book["out_frontier"]
    assert header[3:] == ["30Y", "2Y", "5Y", "1Y", "10Y"]
    assert [row[2] / 100 for row in points] == pytest.approx(xd.frontier(FIVE, 7).costs)
    assert [row[2] for row in book["out_optimum"][1:]] == pytest.approx(xd.optimal_mix(FIVE, 0.3).shares)
    used = (xd.frontier(FIVE, 7).shares > 1e-6).any(axis=0).sum()
    assert book.shown("out_frontier_shares") == (8, 1 + used)
    book.type(tenors=[2, 9], shares=[0.5, 0.5], rates=[0.02, 0.04], rate_vols=[0, 0], rate_persistence=[0, 0])
    assert book.press("Frontier") == []
    assert max(map(len, book["out_frontier"])) == 5
    assert book.shown("out_frontier_shares") == (8, 3)
    assert book.shown("out_optimum")[0] == 3


def test_a_cap_out_of_reach_is_reported_with_the_smallest(book):
    book.type(cap=0.05, paths=20)
    (message,) = book.press("Frontier")
    assert "sheet Settings, cell C" in message
    assert "8.092" in message
    assert "8.092" in text(book["out_frontier_notes"])
    assert len(book["out_frontier"]) == 26


def test_run_all_works_when_interest_drives_the_debt(book):
    book.type(growth=0.01, paths=50, start="steady state")
    (message,) = book.press("RunAll")
    assert "start from no debt" in message
    assert "shows WAC" in message
    assert book["out_moments"][1][1] is None
    assert text(book["out_headline"]).startswith("Median")
    assert book["out_record_frontier"][0][1] == "done"
    assert book["out_record_comparison"] == []


@pytest.mark.parametrize(
    ("typed", "said", "points"),
    [({"deficit": -1}, "shows WAC", 25), ({"growth": 0.01, "shares_of": "stock"}, "no frontier", 0)],
)
def test_a_frontier_that_does_not_exist_leaves_the_other_results(book, typed, said, points):
    book.type(paths=20, **typed)
    assert said in book.press("RunAll")[0]
    assert len(book["out_frontier"]) == 1 + points
    assert book["out_record_simulation"][0][-2] == 20


def test_a_diverging_mean_gives_no_number_and_is_flagged_for_the_verdict(book):
    book.type(growth=0.045)
    book.press("Simulate")
    assert book["out_moments"][2] == ["Exact: none, as explained below"]
    assert "4.83%" in text(book["out_divergence"])
    book.type(growth=0.08)
    book.press("Simulate")
    assert book["out_divergence"] == []
    book.type(growth=0.045, paths=20)
    book.press("Frontier")
    assert "4.83%" in text(book["out_divergence"])


@pytest.mark.parametrize(("growth", "said"), [(0.045, "may well diverge"), (0.08, "could not test")])
def test_a_mean_that_cannot_be_tested_is_not_called_sustainable_alone(book, growth, said):
    book.type(growth=growth, kinds=[None, None, "CPI"], index_name=["CPI"], index_growth=[0], paths=20)
    assert book.press("Simulate") == []
    assert said in text(book["out_divergence"])
    assert book["out_moments"][2] == ["Exact: none, as explained below"]


def test_a_short_horizon_is_pointed_out(book):
    assert "is shorter than" in text(book["out_explanation"])
    book.type(years=400, paths=20)
    book.press("Simulate")
    assert "is shorter than" not in text(book["out_explanation"])


@pytest.mark.parametrize(
    ("typed", "name", "below", "cause"),
    [
        ({"growth": 8}, "in_growth", 0, "not as 8 or 1.08"),
        ({"shares": [0.4, 0.5, 0.2]}, "in_shares", 1, "sum to 110%"),
        ({"shares": [0.6, -0.1, 0.5]}, "in_shares", 2, "negative"),
        ({"rates": [0.02, None, 0.05]}, "in_rates", 2, "is blank"),
        ({"rates": [0.02, 0.03, "#N/A"]}, "in_rates", 3, "#N/A"),
        ({"max_shares": [1, 1, 1, None, 1]}, "in_tenors", 5, "is blank"),
        ({"tenors": [1, 2.5, 10]}, "in_tenors", 2, "whole number of years"),
        ({"kinds": [None, "USD"]}, "in_kinds", 2, "name of an index"),
        ({"correlation": 0.7}, "in_correlation", 0, "±0.577"),
        ({"deficit": "1,234"}, "in_deficit", 0, "decimals or thousands"),
        ({"paths": 1e9}, "in_paths", 0, "5,000,000"),
        ({"years": 5000}, "in_years", 0, "2,400"),
        ({"fan_high": 40}, "in_fan_high", 0, "above the one before"),
        ({"risk_percentile": 0.95}, "in_risk_percentile", 0, "Type the 95th as 95"),
        ({"debt_threshold": "high"}, "in_debt_threshold", 0, "not a number"),
        ({"min_shares": [0.5, 0.5, 0.5]}, "in_min_shares", 1, "150%"),
        ({"objective": "cheap"}, "in_objective", 0, "not one of"),
        ({"index_name": ["CPI", "USD"], "index_growth": [0.02, 5]}, "in_index_growth", 2, "500%"),
    ],
)
def test_bad_input_gives_one_message_with_its_cell_and_changes_nothing(book, typed, name, below, cause):
    book.type(**{"paths": 20} | typed)
    before = book.cells()
    (message,) = book.press("RunAll")
    assert f"{book.place(name).cell(below)} " in message
    assert cause in message
    assert book.cells() == before


def test_a_full_matrix_and_a_var_are_read_by_their_labels(book):
    book.type(
        drivers="matrix",
        matrix=[
            ["", "deficit", 10, "3y", "1Y"],
            ["deficit", 1],
            [10, -0.1, 1],
            ["3y", -0.2, 0.8, 1],
            ["1Y", -0.3, 0.6, 0.9, 1],
        ],
    )
    assert book.press("Simulate") == []
    matrix = [[1, 0.9, 0.6, -0.3], [0.9, 1, 0.8, -0.2], [0.6, 0.8, 1, -0.1], [-0.3, -0.2, -0.1, 1]]
    drivers = xd.AR1(
        rate_vols=[0.002, 0.004, 0.005],
        rate_persistence=0.98,
        deficit_vol=0.1,
        deficit_persistence=0.98,
        matrix=matrix,
    )
    assert book["out_moments"][3][1] == pytest.approx(
        xd.simulate(xd.baseline().replace(drivers=drivers), seed=1).mean_q
    )

    loadings = {"deficit": [-10, 3], "1Y": [1, 0], "10Y": [0.5, 0.4], "3Y": [0.8, 0.1]}
    book.type(
        drivers="var",
        transition=[["A"], ["x", 0.7, 0.3], ["y", -0.3, 0.7]],
        covariance=[["S"], ["x", 1e-4], ["y", 2e-5, 1e-4]],
        loadings=[["H"], *([name, *row] for name, row in loadings.items())],
    )
    assert book.press("Simulate") == []
    var = xd.VAR(
        [[0.7, 0.3], [-0.3, 0.7]],
        [[1e-4, 2e-5], [2e-5, 1e-4]],
        [loadings[n] for n in ("1Y", "3Y", "10Y", "deficit")],
    )
    assert book["out_moments"][2][1] == pytest.approx(xd.exact_moments(xd.baseline().replace(drivers=var)).eq)

    book.type(covariance=[["S"], ["y", 1e-4], ["x", 2e-5, 1e-4]])
    assert "factor 1 is 'x'" in book.press("Simulate")[0]
    book.type(covariance=[["S"], ["x", 1e-4], ["y", 2e-5, 1e-4]], transition=[["A"], ["x", 1.1, 0], ["y", 0, 0.5]])
    assert "not stationary" in book.press("Simulate")[0]
    book.type(drivers="matrix", tenors=[1, 4, 10])
    assert "'3y' is not one of: 1Y, 4Y, 10Y, deficit" in book.press("Simulate")[0]


def test_an_impossible_matrix_is_refused_with_its_cause(book):
    book.type(
        drivers="matrix",
        matrix=[["C"], ["1Y", 1], ["3Y", 0.9, 1], ["10Y", -0.9, 0.9, 1], ["deficit", 0, 0, 0, 1]],
    )
    (message,) = book.press("Simulate")
    assert "sheet Advanced" in message
    assert "no correlation matrix" in message


def test_export_writes_fresh_results_beside_the_workbook_and_never_overwrites(book):
    book.type(title="=HYPERLINK(1)", growth=0.07, paths=40)
    first, second = (book.path.with_name(f"my modèl results{n}.xlsx") for n in ("", " (2)"))
    assert book.press("Export") == [f"Exported to {first}"]
    assert book.press("Export") == [f"Exported to {second}"]
    cells = saved(first, "out_moments", "status_title")
    assert cells["out_moments"][3][1] == pytest.approx(
        xd.simulate(xd.baseline().replace(growth=0.07), 40, seed=1).mean_q
    )
    assert cells["status_title"] == [["=HYPERLINK(1)"]]
    title = book.place("in_title")
    assert openpyxl.load_workbook(first)[title.sheet].cell(title.top, title.left).data_type == "s"


def test_new_model_builds_and_opens_a_workbook(book, tmp_path):
    book.press("Cancel")
    exec(actions.NEW_MODEL.command, {})
    assert book.app.books["xldebt.xlsm"].fullname == os.path.realpath(tmp_path / "home" / "xldebt.xlsm")


def test_compare_labels_every_figure_rightly(us_path, tmp_path):
    book, example = Open(us_path, tmp_path), xd.example("us")
    book.type(
        strategies=[["Instrument", "=1+1"], ["10y", 0.5], [0.25, 0.5]],
        stress_name=["up", "slow"],
        stress_rates=[0.01],
        stress_growth=[None, -0.01],
        **{f"stress_{key}": [] for key in ("short_rates", "deficit", "inflation", "depreciation", "years")},
        projection_years=6,
        forecast=[["Date"], *[[]] * len(example.outlook.forecast)],
        forecast_years=[2024, 2025],
        forecast_deficits=[0.04, "3%"],
    )
    assert book.press("Compare") == []
    scenario, portfolio = example.scenario, example.portfolio
    outlook = example.outlook.replace(forecast=None, deficit_forecast={2024: 0.04, 2025: 0.03})
    barbell = scenario.replace(shares=[0.5 * (label in ("3M", "10Y")) for label in scenario.labels])

    def debt(issuing, stress=None):
        return (
            100 * xd.project(issuing, portfolio, outlook, 6, 100, seed=1, stress=stress).table["debt_to_gdp"].iloc[-1]
        )

    up, slow = xd.Stress("up", rates=0.01), xd.Stress("slow", growth=-0.01)
    header, level = book["out_indicators"][:2]
    assert header == ["Today, and in 2029", "Today", "Current mix", "=1+1"]
    assert level[2:] == pytest.approx([debt(scenario), debt(barbell)])
    for row, stress in zip(book["out_stressed_debt"][1:], (up, slow), strict=True):
        assert row[0] == stress.name
        assert row[1:] == pytest.approx([debt(issuing, stress) - debt(issuing) for issuing in (scenario, barbell)])
    assert book.shown("out_debt_paths") == (8, 4)
    assert len(book["out_projection"]) == 1 + 2 * 7
    assert not [x for sheet in book.cells().values() for x in sheet.values() if isinstance(x, fake_excel.Formula)]


def test_compare_says_what_it_lacks(book):
    assert "no portfolio yet" in book.press("Compare")[0]
    book.type(portfolio=[["Maturity", "Amount", "Coupon (%)"], ["2030-01-15", 100, 3]])
    assert f"Set 'As-of date' on {book.place('in_portfolio_as_of').cell()}" in book.press("Compare")[0]
    book.type(portfolio_as_of="2025-06-30")
    assert "(GDP): is blank" in book.press("Compare")[0]
    book.type(gdp=200)
    assert "the deficit is a share of GDP" in book.press("Compare")[0]
    book.type(deficit=0.01, deficit_vol=0.01, strategies=[["Instrument", "A"], ["1Y", 0.5], ["3Y", 0.4]])
    assert f"{book.place('in_strategies').cell(0, 1)} (Strategies): the shares sum to 90%" in book.press("Compare")[0]
