"""The Comparison and Plan sheets: each figure is the library's, under the right label, and the plan adds up."""

import json

import numpy as np
import pandas as pd
import pytest

import xldebt as xd
from tests.support.office import GDP, PATHS, PORTFOLIO, SCENARIO, STRATEGIES, YEARS, by_label
from tests.support.office import entries as office_entries
from xldebt_workbook.cli import main
from xldebt_workbook.layout import comparison, plan
from xldebt_workbook.layout.parts import Result, in_format
from xldebt_workbook.reports import run
from xldebt_workbook.reports.outcome import Runner


@pytest.fixture(scope="module")
def compared():
    stresses = [xd.Stress("Rates +2 points", rates=0.02)]
    return xd.compare(
        SCENARIO, PORTFOLIO, xd.Outlook(GDP), STRATEGIES, YEARS, PATHS, seed=1, stresses=stresses, long_run_risk=False
    )


def per_cent(figures):
    return pytest.approx([100 * figure for figure in figures])


def test_cost_risk_and_the_ranking_are_the_librarys(office, compared):
    office.type(amount_unit="$ million")
    assert office.press("Compare") == []
    header, cost, gap, saving, risk, _, surprise, _, _ = office["out_cost_and_risk"]
    assert header[1:] == list(STRATEGIES)
    assert (cost[1:], risk[1:]) == (per_cent(compared.summary["cost"]), per_cent(compared.summary["risk"]))
    assert surprise[1:] == per_cent(compared.summary["surprise"])
    assert "$ million" in saving[0]
    assert saving[2] > 0 > saving[3]  # on a rising curve, shorter is cheaper
    assert saving[2:] == pytest.approx([-extra / 100 * GDP for extra in gap[2:]])
    in_2028 = compared.by_year.xs(2028, level="year")
    assert by_label(office["out_surprise_by_year"])["2028"] == per_cent(in_2028["cost_surprise"])
    first, *others = compared.summary["cost_high_premium"]
    high = by_label(office["out_sensitivity"])[f"Term premium higher, at {compared.term_premia[2]:.2%}"]
    assert high == per_cent([first, *(other - first for other in others)])
    assert office["out_break_evens"][1][2:] == ["none near"] * 2
    errors = by_label(office["out_standard_errors"])["Accrued cost, over the years (% of GDP)"]
    assert errors[:2] == per_cent(compared.summary["cost_difference_se"][1:])
    assert office["out_standard_errors"][0][1:3] == list(compared.projections)[1:]


def test_the_break_even_premium_is_shown_in_per_cent(office):
    office.type(rates=[0.03, 0.031, 0.034])
    office.press("Compare")
    flatter = xd.compare(
        SCENARIO.replace(rates=[0.03, 0.031, 0.034]),
        PORTFOLIO,
        xd.Outlook(GDP),
        STRATEGIES,
        YEARS,
        PATHS,
        seed=1,
        long_run_risk=False,
    )
    assert office["out_break_evens"][1][2:] == per_cent(flatter.summary["break_even_premium"][1:])


def test_indicators_stresses_and_fans_are_the_librarys(office, compared):
    office.press("Compare")
    indicators, last = by_label(office["out_indicators"]), [table.iloc[-1] for table in compared.projections.values()]
    assert indicators["Debt (% of GDP)"] == per_cent([0.5, *(year["debt_to_gdp"] for year in last)])
    assert indicators["Time to maturity (years)"][1:] == pytest.approx([year["average_maturity"] for year in last])
    assert by_label(office["out_stressed_debt"])["Rates +2 points"] == per_cent(compared.stresses["debt_change"])
    _, low, width = office["out_debt_band"][-1]
    assert [low, low + width] == pytest.approx(list(last[0][["debt_to_gdp_p15", "debt_to_gdp_p85"]]))
    assert [row[0] for row in office["out_cost_band"][1:]] == [row[0] for row in office["out_cost_paths"][1:]]


def test_no_row_is_empty_or_zero_and_a_stress_that_moves_nothing_is_named_in_the_notes(office):
    office.press("Compare")
    shown = [part for part in (*comparison.SHEET.parts, *plan.SHEET.parts) if isinstance(part, Result)]
    tables = [office[table.name] for table in shown if table.columns and in_format(table)]
    assert len(tables) > 12
    for rows in tables:
        assert all(any(row[1:]) or "the cheapest" in row[0] or "the safest" in row[0] for row in rows), rows
        assert "Depreciation" not in str(rows)
        assert "Foreign" not in str(rows)
    assert "left out: Depreciation of 30%" in str(office["out_comparison_notes"])


def test_one_strategy_with_no_stress_and_no_other_premium_says_so(office):
    stresses = {name.removeprefix("in_"): [] for name in office.book.names if name.startswith("in_stress_")}
    office.type(strategies=[["Instrument"]], premium_range=0, projection_years=1, **stresses)
    assert office.press("Compare") == []
    assert [len(row) for row in office["out_cost_and_risk"]] == [2, 2, 2, 2]
    assert office["out_break_evens"][1:] == [["Nothing to compare."]]
    assert office["out_stressed_cost"][1:] == [["No stress test moves it."]]


def test_the_long_runs_cost_at_risk_is_there_only_if_asked_for(office):
    for asked in (None, "Yes"):
        office.type(long_run_risk=asked)
        assert office.press("Compare") == []
        assert ("Cost-at-risk (% of GDP)" in by_label(office["out_long_run_levels"])) == bool(asked)


def test_the_plan_is_the_chosen_strategys_and_adds_up_as_shown(office):
    office.type(plan_strategy="longer", year_end="December", forecast=[["Date", "other financing"], [2026, 30]])
    assert office.press("Compare") == []
    need, gross, net, stock, interest = (
        {
            label: np.array([cell or 0 for cell in [*row, *[0] * YEARS][:YEARS]])
            for label, row in by_label(office[f"out_plan_{key}"]).items()
        }
        for key in ("need", "gross", "net", "stock", "interest")
    )
    for table in (need, gross, net, stock, interest):
        above = 0
        for label, row in table.items():
            if label.startswith("Total"):
                assert row == pytest.approx(above), label
            else:
                above = above + row
    assert gross["Total gross issuance"] == pytest.approx(need["Total cash to raise"])
    assert net["Total net issuance"] == pytest.approx(need["Total net need"])
    changes = stock["Change from net issuance"] + stock["Change from prices and discounts"]
    assert stock["Total debt, at face value"] == pytest.approx(PORTFOLIO.outstanding + changes.cumsum())
    assert need["Other financing"][:2] == pytest.approx([15, 30])
    assert gross["10Y"] / gross["Total gross issuance"] == pytest.approx([0.3] * YEARS)
    assert office["out_plan_findings"][0][0].startswith("In 2026, Longer issues")
    header, *charted = office["out_plan_chart"]
    assert header[1:] == ["Primary deficit and other financing", "Cash interest", *plan.GROUPS[:3]]
    assert [row[1] + row[2] for row in charted] == pytest.approx(need["Total net need"])
    assert [row[-1] for row in charted] == pytest.approx(gross["10Y"])


def test_the_plain_tables_name_their_unit_and_the_chart_names_no_financing_that_there_is_not(office):
    office.type(amount_unit="£ million")
    office.press("Compare")
    for header, *rows in (office["out_projection"], office["out_plans"]):
        assert {row[header.index("Amounts in")] for row in rows} == {"£ million"}
    assert "financing" not in str(office["out_plan_chart"][0])


def test_the_charts_neither_put_today_in_last_year_nor_run_on_after_the_last_redemption(office):
    office.type(year_end="September", optimise_in_run_all="no")
    office.press("Compare")
    for name in ("out_debt_paths", "out_debt_band"):
        assert [row[0] for row in office[name][1:3]] == ["Today", 2025]
    *_, last, after = profile = office["out_redemptions"]
    assert last[:2] == [15, pytest.approx(400 / GDP)]  # the bond of January 2040
    assert not any(after[1:])
    assert office.shown("out_redemptions")[0] == len(profile)


def test_only_the_first_compare_also_draws_the_dashboards_frontier(office):
    office.type(optimise_points=3, optimise_paths=20, optimise_in_run_all="yes")
    assert office.press("Compare") == []
    assert len(office["out_optimise_points"]) == len(office["out_optimise_stocks"]) == 1 + 3
    office.type(optimise_points=2)
    office.press("Compare")
    assert len(office["out_optimise_points"]) == 1 + 3


@pytest.mark.parametrize("typed", [{"optimise_in_run_all": "no"}, {"optimise_in_run_all": "yes", "optimise_paths": 0}])
def test_the_first_compare_does_without_an_optimiser_that_is_switched_off_or_fails(office, typed):
    office.type(**typed)
    assert office.press("Compare") == []
    assert office["out_dashboard_outlook"]
    assert not office["out_optimise_advice"]


def test_a_debt_that_explodes_later_does_not_hide_the_first_years(office):
    office.type(rates=[0.5, 0.5, 0.6], projection_years=60, paths=2)
    (warning,) = office.press("Compare")
    assert "Check the mean rates" in warning
    assert by_label(office["out_plan_need"])["Redemptions"][0] == pytest.approx(200)
    header, first, *_ = office["out_plans"]
    assert first[header.index("Need: Redemptions")] == pytest.approx(200)


def test_todays_indicators_part_foreign_from_domestic_debt_only_if_there_is_any(office):
    office.press("Compare")
    present = PORTFOLIO.indicators(GDP).loc["present_value_to_gdp", "total"]
    assert by_label(office["out_mtds"])["Present value (% of GDP)"] == per_cent([present])
    bonds = [["Maturity", "Amount (MXN)", "Coupon (%)", "Currency"]]
    bonds += [["2030-01-15", 600, 3, "MXN"], ["2035-01-15", 200, 5, "USD"]]
    office.type(portfolio=bonds, portfolio_as_of="2025-06-30", portfolio_currency="MXN", index_name=["USD"])
    assert office.press("Compare") == []
    assert office["out_mtds"][0][1:] == ["All debt", "Domestic", "Foreign"]
    assert by_label(office["out_mtds"])["Average interest rate (%)"] == pytest.approx([3.5, 3, 5])
    assert "Depreciation of 30%" in by_label(office["out_stressed_debt"])


def test_run_gives_every_plan_in_the_file_and_in_json(office_path, tmp_path, capsys, compared):
    command = ["run", str(office_path), "--only", "comparison", "--json", "-o", str(tmp_path / "a.xlsx")]
    assert main(command) == 0
    given = json.loads(capsys.readouterr().out)["comparison"]
    tables = {"indicators", "stresses", "summary", "by_year", "sensitivity", "break_evens"}
    assert set(given) == {*tables, "notes", "coded_notes", "term_premia", "plan"}
    assert [record["cost"] for record in given["summary"]] == pytest.approx(list(compared.summary["cost"]))
    calm = SCENARIO.replace(drivers=xd.AR1(), shares=STRATEGIES["Shorter"])
    expected = xd.project(calm, PORTFOLIO, xd.Outlook(GDP), YEARS, 2).issuance.loc[2028]
    assert given["plan"]["Shorter"][-1]["net"] == pytest.approx(expected["net"].to_dict())
    table = pd.read_excel(tmp_path / "a.xlsx", "Plan data", index_col=[0, 1])
    columns = {"Need: Cash interest": ("need", "interest"), "Gross: 3Y": ("gross", "3Y")}
    columns["Debt: Today's fixed"] = "stock", "existing fixed"
    assert list(table.loc[("Shorter", 2028), list(columns)]) == pytest.approx(list(expected[list(columns.values())]))
    assert table.any().all()


def test_a_first_year_of_a_few_weeks_is_in_the_table_but_not_in_the_charts_of_cost():
    entries = office_entries()
    entries.set("year_end", PORTFOLIO.as_of.month % 12 + 1)
    tables = {table.key: rows for table, rows in run.run(entries, ["comparison"], Runner()).tables.items()}
    stub = tables["projection"][2][1]
    assert [tables[key][1][0] for key in ("cost_paths", "cost_band", "risk_paths")] == [stub + 1] * 3
    assert tables["debt_paths"][2][0] == stub
