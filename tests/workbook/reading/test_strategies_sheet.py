"""Strategies as offices state them, and the way from the library's objects to the sheets and back."""

import pandas as pd
import pytest

import xldebt as xd
from tests.support import office as made_up
from tests.support.office import GDP, SCENARIO, by_label, project, projected
from xldebt_workbook.building.assembly import build
from xldebt_workbook.files import filling
from xldebt_workbook.reading.file import SavedBook
from xldebt_workbook.reading.loading import read_entries
from xldebt_workbook.reading.outlook import read_outlook
from xldebt_workbook.reading.settings import read_stresses
from xldebt_workbook.reading.strategies import read_strategies


def columns(*entries):
    """A table by year, from each column's strategy, year, and figures for 1Y, 3Y and 10Y."""
    return [list(row) for row in zip(("Strategy", "From year", "1Y", "3Y", "10Y"), *entries, strict=True)]


def test_later_mixes_amounts_phase_in_and_lean_give_what_the_library_gives(office):
    office.type(
        strategy_mixes=columns(("longer", 2028, None, None, 1), ("Longer", 2027, 0.5, 0.5, None)),
        strategy_amounts=columns(("Current mix", None, None, None, 20), ("Current mix", 2028, None, 10, 15)),
        strategy_names=[None, "Shorter"],
        strategy_phase_in=[None, 3],
        strategy_lean=[None, 0.3],
    )
    assert office.press("Compare") == []
    assert "the residual turns negative at times" in str(office["out_comparison_findings"][-3:])
    mixes = made_up.STRATEGIES
    for name, strategy in {
        "Current mix": xd.Strategy(mixes["Current mix"], amounts={2025: {"10Y": 20}, 2028: {"3Y": 10, "10Y": 15}}),
        "Shorter": xd.Strategy(mixes["Shorter"], phase_in=3, lean=0.3),
        "Longer": xd.Strategy({2025: mixes["Longer"], 2027: [0.5, 0.5, 0], 2028: [0, 0, 1]}),
    }.items():
        expected = project(strategy).table["accrued_cost"][1:]
        assert projected(office, name, "Accrued cost") == pytest.approx(list(expected)), name


def test_a_residual_that_turns_negative_is_said_at_once_and_on_both_sheets(office):
    office.type(strategy_amounts=columns(("Shorter", None, None, None, 900)), plan_strategy="Shorter")
    office.type(strategies=[["Instrument", "Shorter"], ["1Y", 1]])
    (message,) = office.press("Compare")
    assert "Shorter fixes more than it needs to borrow: the residual turns negative" in message
    for name in ("out_comparison_findings", "out_plan_findings"):
        assert office[name][0][0].startswith("Shorter fixes more")
    gross = by_label(office["out_plan_gross"])
    assert gross["10Y"] == pytest.approx([900] * 4)
    assert gross["1Y"][0] < 0
    assert {row[2] for row in office["out_long_run_levels"][1:]} == {"none"}


@pytest.mark.parametrize(
    ("key", "typed", "cell", "words"),
    [
        ("strategy_mixes", columns(("Other", 2027, 1, 0, 0)), (0, 1), "'Other' is no strategy"),
        ("strategy_mixes", columns((None, 2027, 1, 0, 0)), (0, 1), "name is missing"),
        ("strategy_mixes", columns(("Longer", None, 1, 0, 0)), (1, 1), "give the year"),
        ("strategy_mixes", columns(("Longer", 3, 1, 0, 0)), (1, 1), "2,500"),
        ("strategy_mixes", columns(*[("Longer", 2027, 1, 0, 0)] * 2), (1, 2), "another column for this year"),
        ("strategy_mixes", columns(("Longer", 2027, 0.5, 0.4, 0)), (0, 1), "sum to 90%"),
        ("strategy_mixes", columns(("Longer", 2027, 0.5, "half", 0)), (3, 1), "half"),
        ("strategy_mixes", [["Strategy", "Longer"], ["From year", 2027], ["7Y", 1]], (2, 0), "'7Y' is not one of"),
        ("strategy_amounts", columns(("Longer", None, 0, 0, -5)), (4, 1), "negative"),
        ("strategy_amounts", columns(("Shorter", None, 0, 0, 5), ("Longer", 2027, 0, 0, 5e7)), (0, 2), "units"),
        ("strategy_names", ["Longer", "Longer"], (2, 0), "two rows"),
        ("strategy_names", ["Longest"], (1, 0), "is no strategy"),
        ("plan_strategy", "Longest", (0, 0), "Use one of: Current mix, Shorter, Longer"),
        ("long_run_risk", "perhaps", (0, 0), "perhaps"),
        ("premium_range", 50, (0, 0), "50 bp"),
    ],
)
def test_each_fault_in_a_strategy_names_its_cell(office, key, typed, cell, words):
    office.type(**{key: typed})
    (message,) = office.press("Compare")
    assert office.place(f"in_{key}").cell(*cell) in message
    assert words in message


def test_a_fault_in_phase_in_or_lean_names_its_cell(office):
    office.type(strategy_names=["Shorter", None, "Longer"], strategy_phase_in=[1, None, -2])
    assert office.place("in_strategy_phase_in").cell(3) in office.press("Compare")[0]
    office.type(strategy_phase_in=[], strategy_lean=[None, None, 0.2], kinds=[None, "inflation", "inflation"])
    office.type(strategies=[["Instrument", "Shorter", "Longer"], ["1Y", 1, 1]])
    (message,) = office.press("Compare")
    assert office.place("in_strategy_lean").cell(3) in message
    assert "slope" in message


def through_a_file(tmp_path, *changes):
    entries = made_up.entries()
    for change in changes:
        for key, value in change.items():
            entries.set(key, value)
    return read_entries(SavedBook(tmp_path / "a.xlsx", build(entries, {}, with_macros=False)))


def test_an_outlook_strategies_and_stresses_come_back_from_the_sheets(tmp_path):
    forecast = pd.DataFrame({"10Y": [0.05, None], "deficit_amount": [None, 30.0]}, ["2026-12-31", "2027-12-31"])
    outlook = xd.Outlook(GDP, rates_today=[0.025, None, 0.045], forecast=forecast, year_end=9)
    strategies = {
        "As now": xd.Strategy(SCENARIO.shares, amounts={"10Y": 10}),
        "Plain": [0.2, 0, 0.8],
        "Later": xd.Strategy({2027: {"1Y": 1}, 2028: [0, 0.5, 0.5]}, amounts={2028: [0, 5, 0]}, phase_in=2, lean=-0.1),
    }
    stresses = [xd.Stress("Slump", growth=-0.02, years=2), xd.Stress("Up", rates=0.01)]
    entries = through_a_file(
        tmp_path,
        filling.outlook_inputs(outlook, SCENARIO),
        filling.strategy_inputs(strategies, SCENARIO),
        filling.stress_inputs(stresses),
    )
    read = read_outlook(entries, SCENARIO)
    assert read.replace(forecast=read.forecast.rename(columns={"deficit amount": "deficit_amount"})) == outlook
    assert read_stresses(entries) == stresses
    back = read_strategies(entries, SCENARIO)
    assert list(back) == list(strategies)
    assert back["Plain"] == xd.Strategy(strategies["Plain"])
    for name, strategy in strategies.items():
        pd.testing.assert_frame_equal(project(back[name]).issuance, project(strategy).issuance)


def test_the_first_strategy_must_be_the_mix_on_inputs():
    with pytest.raises(ValueError, match="must start with the scenario's mix"):
        filling.strategy_inputs({"Other": [1, 0, 0]}, SCENARIO)


def test_a_strategy_is_added_in_a_free_column_and_the_others_stay(tmp_path):
    entries, new = made_up.entries(), xd.Strategy([0.1, 0.2, 0.7], phase_in=2)
    typed = {"strategies": [["Instrument", "A", None, "B"], ["10 years", 1, None, 0.5], [], [1, None, None, 0.5]]}
    entries.set("strategies", typed["strategies"])
    before, changes = read_strategies(entries, SCENARIO), filling.add_strategy(entries, SCENARIO, "New", new)
    assert set(changes) == {"strategies", "strategy_names", "strategy_phase_in", "strategy_lean"}
    assert read_strategies(entries, SCENARIO) == before
    assert read_strategies(through_a_file(tmp_path, typed, changes), SCENARIO) == before | {"New": new}
    entries.set("strategies", [["Instrument", *"ABCDEFG"], ["1Y", *[1] * 7]])
    with pytest.raises(xd.XldebtError, match="Clear a column first"):
        filling.add_strategy(entries, SCENARIO, "More", new)
