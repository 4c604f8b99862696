"""A DebtModel is a checked value, and the functions of its three parts are calls to it."""

import dataclasses
import inspect
import pickle
import warnings

import pandas as pd
import pytest

import xldebt as xd
from tests.support.small_country import BONDS, OUTLOOK, PORTFOLIO, SCENARIO
from xldebt.numerics import runner

MODEL = xd.DebtModel(SCENARIO, PORTFOLIO, OUTLOOK)
ANALYSES = {
    "project": ("project", (), "table"),
    "compare": ("compare", ({"Now": SCENARIO.shares, "Longer": [0.2, 0.4, 0.4]},), "summary"),
    "strategy_frontier": ("frontier", (), "fresh"),
    "check_economy": ("check_economy", (), "table"),
}


def test_models_with_equal_parts_are_equal():
    again = xd.DebtModel(SCENARIO.replace(), xd.read_portfolio(BONDS, as_of="2024-12-31"), xd.Outlook(1000))
    assert again == MODEL == pickle.loads(pickle.dumps(MODEL))
    assert len({again, MODEL}) == 1
    assert xd.example("us").model == xd.example("us").model.replace()


@pytest.mark.parametrize(
    "change",
    [
        {"scenario": SCENARIO.replace(growth=0.04)},
        {"portfolio": xd.read_portfolio(BONDS, as_of="2025-01-31")},
        {"portfolio": xd.read_portfolio([*BONDS[:2], ["2031-06-30", 500, 4.25]], as_of="2024-12-31")},
        {"outlook": OUTLOOK.replace(forecast=pd.DataFrame({"10Y": [0.05]}, index=[2026]))},
    ],
)
def test_replace_changes_that_part_alone(change):
    changed = MODEL.replace(**change)
    assert changed != MODEL
    assert changed == xd.DebtModel(**{"scenario": SCENARIO, "portfolio": PORTFOLIO, "outlook": OUTLOOK} | change)


def test_a_model_cannot_be_changed():
    with pytest.raises(dataclasses.FrozenInstanceError):
        MODEL.outlook = xd.Outlook(2000)


LINKERS = xd.read_portfolio([[*BONDS[0], "Type"], [*BONDS[1], "inflation"]], as_of="2024-12-31")


@pytest.mark.parametrize(
    ("change", "field"),
    [
        ({"outlook": xd.Outlook(1)}, "gdp"),
        ({"outlook": xd.Outlook(1000, rates_today=[0.03, 0.04])}, "rates_today"),
        ({"outlook": xd.Outlook(1000, forecast=pd.DataFrame({"wages": [0.05]}, index=[2026]))}, "forecast_columns"),
        ({"scenario": SCENARIO.replace(deficit=1)}, "deficit"),
        ({"portfolio": LINKERS}, "index_name"),
    ],
)
def test_parts_that_do_not_fit_are_refused_when_the_model_is_made(change, field):
    with pytest.raises(xd.InputError) as refusal:
        MODEL.replace(**change)
    assert refusal.value.field == field


@pytest.mark.parametrize("name", ANALYSES)
def test_a_function_of_the_three_parts_gives_what_the_method_does(name):
    method, arguments, table = ANALYSES[name]
    function = pickle.loads(pickle.dumps(getattr(xd, name)))
    by_method = getattr(MODEL, method)(*arguments, 3, 20, seed=4)
    by_function = function(SCENARIO, PORTFOLIO, OUTLOOK, *arguments, 3, 20, seed=4)
    pd.testing.assert_frame_equal(getattr(by_function, table), getattr(by_method, table), check_exact=True)
    assert list(inspect.signature(function).parameters)[:3] == ["scenario", "portfolio", "outlook"]


def test_the_functions_take_the_parts_by_name_too():
    by_name = xd.project(outlook=OUTLOOK, years=2, portfolio=PORTFOLIO, scenario=SCENARIO)
    assert by_name.table.equals(MODEL.project(2).table)


def cancel(done):
    assert done == 0
    raise xd.Cancelled


@pytest.mark.parametrize("name", ANALYSES)
def test_cancelling_at_once_checks_a_call_and_draws_no_path(name, monkeypatch):
    method, arguments, _ = ANALYSES[name]
    monkeypatch.setattr(runner, "path_blocks", pytest.fail)
    with pytest.raises(xd.Cancelled):
        getattr(MODEL, method)(*arguments, progress=cancel)
    with pytest.raises(xd.InputError, match="paths"):
        getattr(MODEL, method)(*arguments, paths=0, progress=cancel)


@pytest.mark.parametrize("call", [lambda *parts: xd.DebtModel(*parts).project(), lambda *parts: xd.project(*parts)])
def test_a_warning_points_at_the_users_line_and_keeps_its_code(call):
    with warnings.catch_warnings(record=True) as raised:
        warnings.simplefilter("always")
        projection = call(SCENARIO, PORTFOLIO, OUTLOOK.replace(rate_floor=0.5))
    (only,) = raised
    assert only.filename == __file__
    assert [only.message.args[0]] == projection.warnings
    (doubt,) = projection.warnings
    assert (doubt.code, doubt.severity, doubt.remedy) == ("slip_of_unit", "warning", "If you meant 0.5%, type 0.005.")


def test_one_analysis_leaves_no_warning_on_the_next():
    with pytest.warns(UserWarning, match="phase_in"):
        MODEL.project(2, strategy=xd.Strategy(SCENARIO.shares, phase_in=2030))
    assert MODEL.project(2).warnings == []


def test_without_shocks_is_the_projection_of_a_model_that_has_none():
    calm = MODEL.replace(scenario=SCENARIO.replace(drivers=xd.AR1(rate_persistence=0.8, deficit_persistence=0.5)))
    columns = ["debt", "cash_interest", "accrued_cost"]
    pd.testing.assert_frame_equal(MODEL.without_shocks(6).table[columns], calm.project(6, 2).table[columns], rtol=1e-12)
    assert MODEL.without_shocks(6).years == range(2025, 2031)
