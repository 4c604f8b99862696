"""The Economy and Economy check sheets, through their buttons and `xldebt run`."""

import hashlib
import json
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import xldebt as xd
from tests.support.small_country import OUTLOOK, PORTFOLIO, SCENARIO, TYPED, text
from tests.support.workbooks import Open, edited, saved
from xldebt.economy.statistics import STATISTICS
from xldebt_workbook.cli import main
from xldebt_workbook.layout.macro_parameters import PARAMETERS, macro_inputs
from xldebt_workbook.reading.economy import read_macro_model
from xldebt_workbook.reading.entries import Entries
from xldebt_workbook.reading.file import SavedBook
from xldebt_workbook.reading.loading import read_entries
from xldebt_workbook.reading.outlook import read_outlook
from xldebt_workbook.reading.scenario import read_scenario
from xldebt_workbook.reports import run

approx = pytest.approx
LABELS = [own.label for own in PARAMETERS]
TODAY = [0.05, 0.045, 0.042]


@pytest.fixture
def book(book):
    book.type(**TYPED)
    return book


def own_values(**by_label):
    return [by_label.get(label) for label in LABELS]


def row_of(label):
    return 1 + LABELS.index(label)


def compared_cost(book):
    header, *rows = book["out_projection"]
    return [row[header.index("Accrued cost / GDP")] for row in rows if row[0] == "Current mix"][1:]


def projected_cost(outlook, paths=20):
    return xd.project(SCENARIO, PORTFOLIO, outlook, 8, paths, seed=1).table["accrued_cost_to_gdp"].tolist()[1:]


def history_file(folder, years=range(1985, 2031)):
    """Made up, and running on past the portfolio's date as a file with forecasts does."""
    rng, state, rows = np.random.default_rng(4), np.zeros(4), []
    for year in years:
        state = 0.6 * state + rng.normal(0, [1.2, 0.8, 0.9, 0.6])
        rows.append([year, *(state + np.array([0, 2, 3, 4.5])).round(2)])
    headers = ["Year", "Output gap (%)", "Inflation (%)", "3M (%)", "10Y (%)"]
    pd.DataFrame(rows, columns=headers).to_csv(folder / "economy.csv", index=False)
    return folder / "economy.csv"


def test_every_input_of_the_sheet_reaches_compare_and_the_table_of_premia(book):
    book.type(rates_today=TODAY, term_premium="60 bp", premium_tenors=["3Y"], premium_values=[0.001], curve_years=3)
    book.type(rate_floor=0.02, shocks="Macro model", size_duration=0.0003, size_instrument=0.001)
    book.type(usual_instruments=[10, "1Y"], usual_shares=[0.3, 0.7], inflation_premium=0.002)
    changed = {"Correlation: inflation, short rate": 0.2, "Next short rate from output gap": 0.03}
    book.type(parameter_own=own_values(**changed, **{"Deficit: response to the output gap": -1}))
    assert book.press("Compare") == []
    transition, correlations = np.array(xd.MacroModel().transition), np.array(xd.MacroModel().correlations)
    transition[2, 0], correlations[1, 2], correlations[2, 1] = 0.03, 0.2, 0.2
    outlook = OUTLOOK.replace(
        rates_today=TODAY,
        term_premium={3: 0.001, 10: 0.006},
        curve_years=3,
        inflation_premium=0.002,
        rate_floor=0.02,
        size_price=xd.SizePrice([0.7, 0, 0.3], duration=0.0003, instrument=0.001),
        economy=xd.MacroModel().replace(transition=transition, correlations=correlations, deficit_response=-1),
    )
    assert read_outlook(read_entries(SavedBook(book.book.save(book.path.with_name("a.xlsx")))), SCENARIO) == outlook
    assert compared_cost(book) == approx(projected_cost(outlook))
    premia = xd.project(SCENARIO, PORTFOLIO, outlook, 8, 2).premia
    assert np.array([row[1:] for row in book["out_economy_premia"][1:]]) == approx(
        premia.to_numpy() * [1, 1, 1e4, 1e4], abs=1e-6
    )
    assert "assumed and fitted to no history. You have changed 3" in text(book["out_economy_outline"])


@pytest.mark.parametrize(
    ("typed", "basis"),
    [
        ({}, "their return to the mean rates"),
        ({"term_premium": 0.005}, "today's curve and the term premium"),
        ({"term_premium": 0.005, "forecast": [["Date", "1Y", "10Y"], ["2027-12-31", 0.02, 0.05]]}, "the forecast"),
    ],
)
def test_the_premium_is_shown_whatever_the_yields_follow_from(book, typed, basis):
    book.type(rates_today=TODAY, **typed)
    assert book.press("Economy") == []
    said, shown = text(book["out_economy_outline"]), book["out_economy_premia"][-1][-1]
    assert f"follow from {basis}. On them, a 10-year bond costs {shown:.0f} basis points a year more" in said
    assert (round(shown) == 50) == ("term premium" in basis)
    assert book["out_record_comparison"] == []


def test_a_new_workbook_has_the_economy_that_from_files_assumes(template_path):
    entries = read_entries(SavedBook(template_path))
    entries.set("gdp", 1000)
    own, usual = read_outlook(entries, SCENARIO), xd.from_files(PORTFOLIO, growth=0.05, gdp=1000).outlook
    for name in ("term_premium", "curve_years", "inflation_premium", "economy", "rate_floor"):
        assert getattr(own, name) == getattr(usual, name)
    assert own.size_price.duration == usual.size_price.duration
    assert own.size_price.instrument == usual.size_price.instrument


@pytest.mark.parametrize(
    ("typed", "key", "row", "said"),
    [
        ({"term_premium": 0.5}, "term_premium", 0, "Type 50 basis points"),
        ({"premium_tenors": [2], "premium_values": [0]}, "term_premium", 0, "would not be used"),
        ({"term_premium": 0, "premium_tenors": [2, 10], "premium_values": [0, 0]}, "premium_tenors", 2, "already"),
        ({"term_premium": 0, "premium_tenors": [2]}, "premium_values", 1, "blank"),
        ({"size_duration": 6}, "size_duration", 0, "6 bp"),
        ({"size_duration": 0, "usual_instruments": [1], "usual_shares": [0.9]}, "usual_shares", 0, "90%"),
        ({"shocks": "VAR"}, "shocks", 0, "macro model"),
        ({"shocks": "given paths"}, "given_paths_file", 0, "name the file"),
        ({"shocks": "given paths", "given_paths_file": "lost.csv"}, "given_paths_file", 0, "no file"),
        ({"check_paths": 1}, "check_paths", 0, "limits"),
        ({"parameter_names": ["Periods", *LABELS[1:]]}, "parameter_names", 1, "not the label"),
        *(
            ({"parameter_own": own_values(**{label: figure})}, "parameter_own", row_of(label), said)
            for label, figure, said in [
                ("Shock to short rate: sd", 0.4, "Type 0.4% as 0.004"),
                ("Correlation: inflation, 10-year yield", 2, "between -1 and 1"),
                ("Next inflation from inflation", 1.2, "never fade"),
                ("Deficit: persistence of that shock", "high", "high"),
                ("Periods a year", 12, "not 4"),
            ]
        ),
    ],
)
def test_a_slip_is_named_at_its_cell(book, typed, key, row, said):
    book.type(**{"shocks": "macro model"} | typed)
    (message,) = book.press("EconomyCheck")
    assert f"{book.place(f'in_{key}').cell(row)} " in message
    assert said in message


def test_the_fit_is_shown_then_applied_and_the_check_sets_it_beside_history(book):
    path = history_file(book.path.parent)
    book.type(shocks="macro model", macro_files=[path.name], macro_start=1990, macro_leave_out="2009, 2020")
    book.type(index_name=["inflation"], index_growth=[0.02])
    book.type(parameter_own=own_values(**{"Shock to inflation: sd": 0.02, "Deficit: response to the output gap": -1}))
    model, before = xd.fit_macro(path, start=1990, end=2024, leave_out=[2009, 2020]), book["in_parameter_values"]
    assert book.press("Calibrate") == []
    assert book["in_parameter_values"] == before
    assert ["Shock to inflation: sd", approx(model.volatilities[1])] in book["out_proposed_model"]
    assert "Apply clears your own shocks" in text(book["out_calibration_notes"])
    assert "are now the inputs" in book.press("Apply")[0]
    assert ["Your own value", None, None, 0.02] in [row[:4] for row in book["out_replaced"]]
    assert "1990 to 2024" in book["in_parameter_sources"][row_of("Shock to output gap: sd")][0]
    assert book["in_parameter_sources"][row_of("Deficit: response to the output gap")] == ["Assumed"]

    assert book.press("EconomyCheck") == []
    scenario = SCENARIO.replace(indices=[xd.Index("inflation", 0.02)])
    outlook = OUTLOOK.replace(economy=model.replace(deficit_response=-1))
    check = xd.check_economy(scenario, PORTFOLIO, outlook, 8, 50, seed=1)
    shown = {row[0]: row[1:] for table in ("sizes", "correlations") for row in book[f"out_check_{table}"]}
    for name in ("short_rate_sd", "short_rate_with_long_rate", "slope_mean", "negative_share"):
        assert shown[STATISTICS[name].label] == approx(check.table.loc[name].tolist())
    *_, last = book["out_check_fans"]
    for first, name in ((1, "short_rate"), (11, "inflation")):
        edges = check.fans[name].iloc[-1]
        assert np.cumsum(last[first : first + 4]) == approx(edges[["p5", "p25", "p75", "p95"]].to_numpy())
        assert last[first + 4] == approx(edges["p50"])
    assert f"History is {model.window}" in text(book["out_check_findings"])
    assert f"fitted to {model.window}" in text(book["out_economy_outline"])


def read_back(model, **typed):
    return read_macro_model(Entries.holding(macro_inputs(model) | {"parameter_own": []} | typed))


def test_the_model_that_is_read_knows_where_its_figures_came_from(tmp_path):
    fitted = xd.fit_macro(history_file(tmp_path), end=2024)
    model = read_back(fitted, parameter_own=own_values(**{"Correlation: inflation, short rate": 0.1}))
    assert model.window == fitted.window
    assert model.source_of("transition") == f"{fitted.window}. {fitted.source_of('transition')}"  # all "As above"
    assert model.source_of("level_volatility") == fitted.source_of("level_volatility")
    assert (model.source_of("correlations"), model.source_of("deficit_response")) == ("Typed", "Assumed")
    assert macro_inputs(read_back(fitted))["parameter_sources"] == macro_inputs(fitted)["parameter_sources"]


def test_an_assumed_figure_that_is_overwritten_is_typed():
    assert read_back(xd.MacroModel()).sources == {}
    overwritten = macro_inputs(xd.MacroModel(deficit_response=-1))["parameter_values"]
    assert read_back(xd.MacroModel(), parameter_values=overwritten).sources == {"deficit_response": "Typed"}
    loans = xd.example("loans").outlook.economy
    assert read_back(loans).sources == loans.sources


def test_assumed_shocks_on_high_yields_are_warned_of_until_others_are_typed(book):
    book.type(shocks="macro model", rates_today=[0.14, 0.15, 0.16])
    (message,) = book.press("Compare")
    assert "The shocks are assumed" in message
    book.type(parameter_own=own_values(**{"Shock to short rate: sd": 0.012}))
    assert book.press("Compare") == []


@pytest.mark.parametrize("premium", [None, 0.005])
def test_the_sheet_says_when_a_currency_does_not_follow_its_mean_growth(book, premium):
    book.type(kinds=["USD", None, None], index_name=["USD"], index_growth=[0.07], term_premium=premium)
    assert book.press("Economy") == []
    said = text(book["out_economy_outline"])
    assert ("USD is expected to rise by 7.0% a year" in said) == (premium is None)
    assert ("follows the gap between home and USD short rates" in said) == (premium is not None)


def test_with_no_history_the_check_has_no_column_for_it(book):
    assert book.press("EconomyCheck") == []
    for table in ("sizes", "correlations"):
        assert {len(row) for row in book[f"out_check_{table}"]} == {2}


def test_yields_alone_fit_an_assumed_model_but_do_not_replace_one_that_rests_on_more(book):
    yields = pd.read_csv(history_file(book.path.parent, range(1985, 2025)))[["Year", "3M (%)", "10Y (%)"]]
    yields.rename(columns={"3M (%)": "1Y (%)"}).to_csv(book.path.with_name("yields.csv"), index=False)
    book.type(history_files=["yields.csv"])
    book.press("Calibrate")
    assert "are now the inputs" in book.press("Apply")[0]
    assert book["in_fitted_window"] == [["1985 to 2024"]]
    assert book.press("Apply") == ["The estimates are already the inputs."]
    book.type(macro_files=["economy.csv"], macro_start=1995)
    book.press("Calibrate"), book.press("Apply")
    fitted = book["in_parameter_values"]
    book.type(macro_files=[], history_start=2000)
    book.press("Calibrate"), book.press("Apply")
    assert book["in_parameter_values"] == fitted
    assert "The macro model is left as it is" in text(book["out_calibration_notes"])


def test_a_window_that_cannot_be_fitted_is_named_at_its_cell(book):
    book.type(macro_files=[history_file(book.path.parent).name], macro_start=2000, macro_leave_out=1990)
    (message,) = book.press("Calibrate")
    assert f"{book.place('in_macro_leave_out').cell()} (Leave out): 1990 is not within the window" in message


def test_given_paths_are_read_beside_the_workbook_and_the_results_say_that_they_lack_them(
    template_path, tmp_path, capsys
):
    outlook = OUTLOOK.replace(economy=xd.MacroModel())
    xd.check_economy(SCENARIO, PORTFOLIO, outlook, 8, 20, seed=1).paths().to_csv(tmp_path / "ours.csv", index=False)
    typed = TYPED | {"shocks": "given paths", "given_paths_file": "ours.csv", "seed": 99}
    path, results = edited(template_path, tmp_path / "given.xlsm", **typed), tmp_path / "results.xlsx"
    assert main(["run", str(path), "--only", "comparison", "-o", str(results)]) == 0
    assert "ours.csv" in capsys.readouterr().err
    found = saved(results, "out_projection", "out_economy_outline")
    assert compared_cost(found) == approx(projected_cost(outlook))
    checksum = hashlib.sha256((tmp_path / "ours.csv").read_bytes()).hexdigest()[:12]
    assert f"starts {checksum}. They are not in this workbook" in text(found["out_economy_outline"])
    assert main(["run", str(path), "--only", "optimise", "--json"]) == 1
    assert "sheet Optimise" in (said := capsys.readouterr().err)
    assert "(Paths): " in said
    (tmp_path / "ours.csv").write_text(
        "path,date,gold\n" + "".join(f"{n},{year}-12-31,0.01\n" for n in (1, 2) for year in range(2025, 2040))
    )
    assert main(["run", str(path), "--only", "economy", "--json"]) == 1
    assert "(File of given paths): the given paths" in capsys.readouterr().err


def test_a_results_file_gives_the_same_advice_and_check_again(template_path, tmp_path, capsys):
    typed = TYPED | {"shocks": "macro model", "term_premium": 0.004, "check_paths": 30, "years": 5}
    typed["parameter_own"] = own_values(**{"Shock to short rate: sd": 0.006})
    assert (
        main(["run", str(edited(template_path, tmp_path / "a.xlsm", **typed)), "--json", "-o", str(tmp_path / "b")])
        == 0
    )
    first = json.loads(capsys.readouterr().out)
    assert main(["run", str(tmp_path / "b.xlsx"), "--json"]) == 0
    assert json.loads(capsys.readouterr().out) == first
    assert first["economy"]["ten_year_premium"] == approx(0.004)
    assert first["optimise"]["costs"][0] > first["optimise"]["costs"][-1]
    assert first["economy_check"]["statistics"]["short_rate_sd"]["simulated"] > 0.01


def test_without_its_sheet_the_economy_is_the_plain_one_and_says_so(book):
    for name in book.book.names.values():
        if name.refers_to.startswith("=Economy!"):
            name.refers_to = "=#REF!"
    (message,) = book.press("Compare")
    assert "Cells of the Economy sheet have been deleted" in message
    assert compared_cost(book) == approx(projected_cost(OUTLOOK))


def test_an_import_into_the_papers_workbook_says_what_is_still_the_papers(template_path, tmp_path):
    book = Open(template_path, tmp_path)
    bonds = [
        ["Maturity", "Amount", "Coupon (%)", "Type"],
        ["2030-06-30", 300, 3, "fixed"],
        ["2033-06-30", 9, 1, "inflation"],
        ["2025-06-30", 50, 0, "bill"],
    ]
    book.type(portfolio=bonds, portfolio_as_of="2024-12-31")
    book.press("Import")
    said = text(book["out_next_steps"])
    for step in ("1. Type GDP", "as shares of GDP", "follows inflation.", "still the paper's", "premium and the macro"):
        assert step in said
    book.type(**TYPED | {"portfolio": bonds, "term_premium": 0.01}, index_name=["inflation"], index_growth=[0.02])
    book.type(strategies=[["Instrument", "Bills"], ["1Y", 1]], optimise_in_run_all="no", points=2, title="Our debt")
    (message,) = book.press("Export")
    exported = saved(Path(message.splitlines()[0].removeprefix("Exported to ")), "out_import_report", "out_next_steps")
    assert "3 securities" in str(exported)
    assert "Type GDP" not in str(exported)
    book.press("Import")
    assert not text(book["out_next_steps"])


def test_format_1_keeps_its_meaning_shows_its_premium_and_optimises_only_when_asked(capsys):
    path = Path(__file__).parents[2] / "released" / "format-1.xlsx"
    entries = read_entries(SavedBook(path))
    outlook = read_outlook(entries, read_scenario(entries))
    assert outlook == xd.Outlook(1000, rates_today=[0.04, 0.04, None, None], deficit_forecast={2026: 0.03})
    assert run.everything(entries) == ["simulation", "frontier", "comparison", "economy"]
    assert main(["run", str(path), "--only", "optimise", "--paths", "10", "--json"]) == 0
    found = json.loads(capsys.readouterr().out)
    assert len(found["optimise"]["costs"]) == 9
    premium = found["economy"]["ten_year_premium"]
    assert f"costs {1e4 * abs(premium):.0f} basis points" in found["economy"]["notes"][0]
    assert "their return to the mean rates" in found["economy"]["notes"][0]
