"""The Optimise and Add to strategies buttons, and `xldebt run --only optimise`."""

import json

import numpy as np
import pytest

import xldebt as xd
from tests.support import libreoffice
from tests.support.small_country import OUTLOOK, PORTFOLIO, SCENARIO, TYPED, text
from tests.support.workbooks import edited, saved
from tests.udfs import windows
from xldebt.projection.optimiser import frontier_tracing
from xldebt_workbook.cli import main
from xldebt_workbook.layout import basis
from xldebt_workbook.live import running

approx = pytest.approx


@pytest.fixture
def book(book):
    book.type(**TYPED)
    return book


def frontier(**question):
    question = {"risk": "cost_surprise"} | question
    return xd.strategy_frontier(SCENARIO, PORTFOLIO, OUTLOOK, 8, 60, seed=1, points=3, **question)


def cell(book, key, row=0):
    return book.place(f"in_{key}").cell(row)


def test_optimise_writes_what_python_computes_for_the_question_on_the_sheet(book):
    book.type(optimise_risk="cost: tail", risk_percentile=90, optimise_first_year=2027, optimise_cap="4.5%")
    book.type(optimise_phase_in=2, optimise_lean=0.2, optimise_max_due_share=0.6, optimise_limits_from=2029)
    book.type(
        optimise_instruments=["10-year", "30Y", 1], optimise_min_shares=[0.15], optimise_max_shares=[None, None, 0.6]
    )
    book.type(optimise_max_amounts=[90])
    assert book.press("Optimise") == []
    expected = frontier(
        risk="cost_tail",
        risk_percentile=90,
        over_years=range(2027, 2033),
        cap=0.045,
        phase_in=2,
        lean=0.2,
        max_due_share=0.6,
        limits_from=2029,
        min_shares={"10Y": 0.15},
        max_shares={"1Y": 0.6},
        max_amounts={"10Y": 90},
    )
    assert book["out_optimise_points"][1:] == expected.to_frame().to_numpy().tolist()
    (_, *held), *stocks = book["out_optimise_stocks"]
    assert [row[1:] for row in stocks] == expected.stock_shares[:, [*map(SCENARIO.labels.index, held)]].tolist()
    assert [sum(row[1:]) for row in stocks] == approx([1] * 3)
    assert f"reached these limits: {expected.binding[0]}" in text(book["out_optimise_advice"])
    header, *rows, total = book["out_optimise_amounts"]
    assert header[1] == "Issued in 2027: current"
    assert [row[2] for row in rows] == expected.amounts["chosen_amount"].tolist()
    assert total[:3] == ["Total", *(approx(sum(row[at] for row in rows)) for at in (1, 2))]
    *_, gap, error = book["out_optimise_fresh"]
    fresh = expected.fresh.loc["chosen"]
    assert gap[1:4] == approx([fresh["cost_difference"], 1000 * fresh["cost_difference"], fresh["risk_difference"]])
    assert error[1::2] == [fresh["cost_difference_se"], fresh["risk_difference_se"]]
    side = "less" if fresh["cost_difference"] < 0 else "more"
    assert f"costs {abs(fresh['cost_difference']):.2%} of GDP {side}" in text(book["out_optimise_advice"])
    assert "beyond its 90th percentile, is" in text(book["out_optimise_advice"])
    assert "means over 2027 to 2032" in text(book["out_optimise_notes"])


def test_the_added_strategy_gives_compare_the_cost_that_optimise_found(book):
    assert "Press Optimise first" in book.press("AddStrategy")[0]
    book.type(optimise_phase_in=3, optimise_lean=0.3, optimise_cap=0.02, paths=60)
    assert book.press("Optimise") == []
    assert "as 'Optimised'" in book.press("AddStrategy")[0]
    assert "already among the strategies, as 'Optimised'" in book.press("AddStrategy")[0]
    assert book["in_strategies"][0] == ["Instrument", "Shorter", "Longer", "Optimised"]
    saved_as = book.book.save(book.path.with_name("saved.xlsx"))
    assert main(["run", str(saved_as), "--only", "comparison", "-o", str(book.path.with_name("out.xlsx"))]) == 0
    header, *years = saved(book.path.with_name("out.xlsx"), "out_projection")["out_projection"]
    costs = [row[header.index("Accrued cost / GDP")] for row in years if row[0] == "Optimised"][1:]
    assert np.mean(costs) == approx(book["out_optimise_marks"][2][2], rel=1e-9)
    book.type(optimise_cap=1e-6)
    book.press("Optimise")
    assert "The chosen one is the safest" in text(book["out_optimise_advice"])
    assert "as 'Optimised 2'" in book.press("AddStrategy")[0]


def test_a_mix_for_other_instruments_is_not_added(book):
    book.press("Optimise")
    book.type(shares_of="stock")
    before = book.cells()
    assert "Press Optimise again" in book.press("AddStrategy")[0]
    assert book.cells() == before


def test_adding_a_strategy_leaves_the_advice_current_and_a_new_gdp_does_not():
    keys = {field.key for field in basis.fields_of("optimise")}
    assert {"gdp", "portfolio", "shares", "rates_today", "seed", "optimise_cap", "optimise_max_amounts"} <= keys
    assert not [key for key in keys if key.startswith(("strategies", "stress", "paths"))]


def test_the_current_mix_is_the_first_strategy_of_compare_with_all_that_it_carries(book):
    book.type(current_name="Plan", paths=60, strategy_names=["Longer", "plan"], strategy_lean=[0.5, 0.3])
    book.type(strategy_amounts=[["Strategy", "Longer", "Plan"], ["From year"], ["10Y", 5, 40]])
    book.type(strategies=[["Instrument", "Longer"], ["10Y", 0.5]])  # which only Compare has to refuse
    book.type(strategy_mixes=[["Strategy", "Plan"], ["From year", 2028], ["1Y", 0.2], ["3Y", 0.8]])
    assert book.press("Optimise") == []
    plan = xd.Strategy({2028: [0.2, 0.8, 0]}, amounts={"10Y": 40}, lean=0.3)
    shown = xd.compare(SCENARIO, PORTFOLIO, OUTLOOK, {"Plan": plan}, 8, 60, seed=1).summary
    assert book["out_optimise_marks"][1][1:] == approx(shown.loc["Plan", ["surprise", "cost"]].tolist(), rel=1e-10)
    assert "The current mix includes its fixed amounts" in text(book["out_optimise_advice"])
    assert "points have no fixed amounts" in text(book["out_optimise_notes"])
    book.type(strategy_amounts=[["Strategy", "Longer", "Plan"], ["From year"], ["10Y", 5, 1e-6]])
    assert "of Plan's amounts, none is even 0.01%" in book.press("Optimise")[0]


def test_the_advice_goes_stale_with_the_current_mix_and_not_with_the_lean_of_another(template_path, tmp_path):
    typed = {"strategy_names": ["Longer", "current mix"], "strategy_lean": [0.5, 0.3]}
    path, results = edited(template_path, tmp_path / "small.xlsm", **TYPED | typed), tmp_path / "results.xlsx"
    assert main(["run", str(path), "--only", "optimise", "-o", str(results)]) == 0
    cases = [
        (
            {"strategy_names": ["Current mix", "Shorter"], "strategy_lean": [0.3, 0.1], "strategy_phase_in": [None, 2]},
            0,
        ),
        ({"strategy_lean": [0.5, 0.2]}, 1),
        ({"strategy_phase_in": [None, 2]}, 1),
        ({"strategy_names": ["Longer", "Shorter"]}, 1),
        ({"strategy_amounts": [["Strategy", "Current mix"], ["From year"], ["10Y", 40]]}, 1),
    ]
    for edits, is_stale in cases:
        changed = libreoffice.recalculate(edited(results, tmp_path / "edited.xlsx", **edits), tmp_path / "out")
        assert bool(saved(changed, "w_changed_optimise")["w_changed_optimise"][0][0]) == is_stale, edits


def test_shares_of_issuance_are_those_of_the_amounts_when_the_inputs_are_shares_of_the_stock(book):
    book.type(shares_of="stock")
    assert book.press("Optimise") == []
    _, *rows, total = book["out_optimise_amounts"]
    assert np.array([row[4:6] for row in rows]) == approx(np.array([row[1:3] for row in rows]) / total[1:3])
    assert [row[6] for row in rows] == approx(SCENARIO.shares)


def test_limits_out_of_reach_are_named_at_their_cells_and_run_all_keeps_the_rest(book):
    assert book.press("Optimise") == []
    book.type(optimise_min_maturity=9, optimise_limits_from=2030)
    (message,) = book.press("RunAll")
    assert f"{cell(book, 'optimise_min_maturity')} (Shortest time to maturity): the time to maturity cannot" in message
    assert "cannot be at least 9.00 years" in text(book["out_optimise_advice"])
    assert len(book["out_optimise_points"]) == len(book["out_optimise_chosen"]) == 1
    assert [book[f"out_record_{group}"][0][1] for group in ("simulation", "comparison")] == ["done"] * 2
    book.type(optimise_min_maturity=float(message.split("the nearest is ")[1].split()[0]))
    assert book.press("Optimise") == []


@pytest.mark.parametrize(
    ("typed", "key", "row", "said"),
    [
        ({"optimise_min_amounts": [None, 900]}, "optimise_min_amounts", 2, "amount of 3Y cannot be at least 900"),
        ({"optimise_min_shares": [0.7, 0.6]}, "optimise_min_shares", 1, "sum to 130%"),
        ({"optimise_min_shares": [0, 0.6], "optimise_max_shares": [1, 0.5]}, "optimise_min_shares", 2, "above its"),
        ({"optimise_min_maturity": 5, "optimise_max_maturity": 4}, "optimise_min_maturity", 0, "above the maximum"),
    ],
)
def test_other_limits_that_no_mix_meets_give_a_warning_with_the_cell(book, typed, key, row, said):
    book.type(optimise_instruments=["10Y", "3Y"], **typed)
    (message,) = book.press("Optimise")
    assert cell(book, key, row) in message
    assert said in message
    assert book["out_record_optimise"][0][1] == "done"


@pytest.mark.parametrize(
    ("typed", "key", "row", "said"),
    [
        ({"optimise_instruments": ["1Y", "7Y"], "optimise_max_shares": [1, 0.2]}, "optimise_instruments", 2, "'7Y'"),
        ({"optimise_instruments": [1, "1Y"], "optimise_max_shares": [1, 0.2]}, "optimise_instruments", 2, "two rows"),
        ({"optimise_max_shares": [0.2]}, "optimise_instruments", 1, "name the instrument"),
        ({"optimise_instruments": [10, 1], "optimise_max_shares": [1, 40]}, "optimise_max_shares", 2, "40"),
        ({"optimise_first_year": 5}, "optimise_first_year", 0, "the years are 2025 to 2032"),
        ({"optimise_first_year": 2030, "optimise_last_year": 2028}, "optimise_last_year", 0, "before the first"),
        ({"optimise_paths": 50_000}, "optimise_paths", 0, "it can hold"),
        ({"optimise_risk": "VaR"}, "optimise_risk", 0, "cost: sd"),
        ({"optimise_lean": 3}, "optimise_lean", 0, "between -2 and 2"),
        ({"optimise_max_due_share": 30}, "optimise_max_due_share", 0, "30"),
        ({"optimise_limits_from": 2050}, "optimise_limits_from", 0, "2032"),
        ({"optimise_in_run_all": "maybe"}, "optimise_in_run_all", 0, "yes"),
    ],
)
def test_a_slip_is_named_at_its_cell_before_anything_runs(book, typed, key, row, said):
    book.type(**typed)
    before = book.cells()
    (message,) = book.press("RunAll")
    assert cell(book, key, row) in message
    assert said in message
    assert book.cells() == before


def test_run_all_leaves_the_optimiser_out_when_it_is_switched_off(book):
    book.type(optimise_in_run_all="no")
    assert book.press("RunAll") == []
    assert (book["out_record_optimise"], book["out_record_comparison"][0][1]) == ([], "done")


def test_the_search_shows_its_progress_and_can_be_cancelled(book, monkeypatch):
    solve, shown = frontier_tracing._solve, []

    def cancel_at_the_third_point(*arguments):
        shown.append(book.app.status_bar)
        if len(shown) == 3:
            running.cancel()
        return solve(*arguments)

    monkeypatch.setattr(running, "_SECONDS_BETWEEN_LOOKS", 0)
    monkeypatch.setattr(frontier_tracing, "_solve", cancel_at_the_third_point)
    before = book.cells()
    assert book.press("Optimise") == ["Cancelled. Nothing was changed."]
    assert len(set(shown)) == 3
    assert all("Optimise" in line for line in shown)
    assert book.cells() == before


@pytest.mark.skipif(windows.UNDER_WINE, reason="a Dask cluster never starts under Wine")
def test_the_command_gives_the_same_advice_on_a_cluster(template_path, tmp_path, capsys):
    from distributed import LocalCluster

    path = edited(template_path, tmp_path / "small.xlsm", **TYPED | {"optimise_paths": 7})
    with LocalCluster(
        n_workers=1, processes=False, protocol="tcp", host="127.0.0.1", dashboard_address=None
    ) as cluster:
        flags = ["--only", "optimise", "--json", "--paths", "60", "--scheduler", cluster.scheduler_address]
        assert main(["run", str(path), *flags]) == 0
        assert cluster.scheduler.n_tasks >= 3
    printed, expected = json.loads(capsys.readouterr().out)["optimise"], frontier()
    assert (printed["costs"], printed["risks"]) == (approx(expected.costs), approx(expected.risks))
    assert printed["chosen"]["shares"] == approx(expected.chosen.shares)
    assert printed["fresh"]["chosen"] == approx(expected.fresh.loc["chosen"].to_dict())


def test_a_mix_that_must_be_refinanced_much_sooner_gets_a_caution(book):
    book.type(optimise_instruments=["1Y"], optimise_min_shares=[0.9], optimise_cap=1)
    assert book.press("Optimise") == []
    _, current, chosen, *_ = book["out_optimise_fresh"]
    said = f"{chosen[-1]:.0%} of the debt due within a year at the horizon, against {current[-1]:.0%}"
    assert said in text(book["out_optimise_advice"])
    book.type(optimise_min_shares=[0], optimise_max_shares=[0.05])
    assert book.press("Optimise") == []
    assert "too much to refinance" not in text(book["out_optimise_advice"])
