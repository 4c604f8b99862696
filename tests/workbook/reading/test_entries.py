"""What an input declares decides where its value goes, and every doubt about the inputs has a code."""

from datetime import date, datetime
from inspect import signature

import pytest

import xldebt as xd
from xldebt_workbook.layout import economy, imports, inputs, strategies
from xldebt_workbook.layout.sheets import FIELDS
from xldebt_workbook.reading.economy import read_assumptions
from xldebt_workbook.reading.entries import Entries
from xldebt_workbook.reading.scenario import read_scenario
from xldebt_workbook.reading.settings import portfolio_rows, read_pasted_portfolio, read_start

BONDS = [["Type", "Maturity", "Amount", "Coupon (%)"], ["Bond", datetime(2030, 1, 15), 300, 2]]


def entries_with(**typed):
    entries = Entries.defaults()
    for key, value in typed.items():
        entries.set(key, value)
    return entries


def codes(warnings):
    assert all(said.severity == "warning" and said.endswith(said.remedy or "") for said in warnings)
    return sorted(said.code for said in warnings)


@pytest.mark.parametrize(
    ("part", "made"),
    [
        (inputs.STRESSES, xd.Stress),
        (inputs.INDICES, xd.Index),
        (economy.SIZE, xd.SizePrice),
        (strategies.ADJUSTMENTS, xd.Strategy),
    ],
)
def test_each_declared_argument_is_one_that_its_class_takes(part, made):
    declared = {field.argument for field in part.fields if field.argument}
    assert declared
    assert declared <= set(signature(made).parameters)


def test_a_rows_arguments_leave_out_its_blanks():
    assert Entries.defaults().arguments(inputs.STRESSES, 1) == {"name": "Rates +2 points", "rates": 0.02}


def test_each_kind_of_file_is_read_by_one_import():
    assert sorted(file for kind in imports.IMPORTS for file in kind.reads) == sorted(
        {field.file for field in FIELDS.values() if field.file}
    )
    for kind in imports.IMPORTS:
        assert all(imports.import_of(FIELDS[key]) is kind for key in kind.files)


def test_a_type_that_is_not_known_is_warned_of_once():
    entries = entries_with(portfolio=[*BONDS, ["Xyzzy", datetime(2035, 1, 15), 500, 4]], portfolio_as_of="2025-06-30")
    read_pasted_portfolio(entries)
    assert codes(entries.warnings) == ["unknown_types"]


def test_options_that_do_not_fit_an_imported_list_are_warned_of():
    imported = portfolio_rows(xd.read_portfolio(BONDS, as_of=date(2025, 6, 30)))
    entries = entries_with(portfolio=imported, portfolio_as_of="2025-12-31", portfolio_where="Holder=Market")
    read_pasted_portfolio(entries)
    assert codes(entries.warnings) == ["list_of_another_date", "option_not_used"]


def test_doubts_about_the_scenario_and_the_economy_have_codes():
    entries = entries_with(growth=0.02, start="steady state", index_name=["XYZ"], index_growth=[0.01])
    entries.deleted.add("shocks")
    scenario = read_scenario(entries)
    read_assumptions(entries, scenario)
    assert codes(entries.warnings) == ["deleted_economy_cells", "index_kind_guessed"]
    start, warnings = read_start(entries, scenario)
    assert (start, codes(warnings)) == ("empty", ["no_steady_start"])
