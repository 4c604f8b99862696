"""Files give the same kind of model as the examples."""

import pytest

import xldebt as xd
from tests.calibration.histories import deficits, monthly
from tests.calibration.test_fit import HISTORY
from tests.portfolio import test_portfolio
from tests.readers import test_auctions, test_schedule
from xldebt.core.scenario import terms

pytestmark = pytest.mark.filterwarnings("ignore::xldebt.tabular.reading.ReadingWarning")

DEBT = xd.read_portfolio(test_portfolio.ROWS, as_of="2024-12-31")
GDP = 2 * DEBT.outstanding


def sources(start):
    return {name: source for name, _, source in start.sources}


@pytest.mark.parametrize("debt", [DEBT, test_schedule.read(test_schedule.LONG)])
def test_a_portfolio_alone_gives_an_assumed_model_in_which_every_stress_bites(debt):
    start = xd.from_files(debt, growth=0.05, gdp=2 * debt.outstanding)
    assert (start.outlook.economy, start.outlook.term_premium) == (xd.MacroModel(), 0.005)
    assert all(origin.assumed for origin in start.sources if origin.input.startswith(("Macro", "Term")))
    comparison = xd.compare(
        start.scenario, debt, start.outlook, start.strategies, 5, 20, stresses=start.stresses, long_run_risk=False
    )
    assert list(comparison.summary.index) == ["Current mix", "Shorter", "Longer"]
    assert (comparison.stresses["debt_peak_change"].abs() > 1e-4).all()


@pytest.mark.parametrize(
    ("coupon", "macro", "is_noted"),
    [(12, None, True), (4, None, False), (12, xd.MacroModel(volatilities=[0.01, 0.02, 0.01, 0.01]), False)],
)
def test_assumed_shocks_beside_high_yields_get_a_note(coupon, macro, is_noted):
    bonds = xd.read_portfolio([["Maturity", "Amount", "Coupon (%)"], ["2030-06-30", 500, coupon]], as_of="2025-12-31")
    start = xd.from_files(bonds, growth=0.1, gdp=1000, macro=macro)
    comparison = xd.compare(start.scenario, bonds, start.outlook, start.strategies, 2, 2, long_run_risk=False)
    assert any("Risk is probably understated" in note for note in comparison.notes) == is_noted


def test_the_histories_give_the_macro_model_and_todays_real_yield():
    start = xd.from_files(
        DEBT,
        xd.read_auctions(test_auctions.ROWS),
        xd.calibrate(monthly(), deficits()),
        growth=0.05,
        gdp=GDP,
        term_premium="30 bp",
    )
    model, today = start.outlook.economy, dict(zip(start.scenario.labels, start.outlook.rates_today, strict=True))
    assert model.window.endswith("2024Q4")
    assert model.source_of("transition").endswith("Assumed for the output gap, inflation and the short rate")
    assert model.deficit_volatility == pytest.approx(start.calibration.deficit.volatility)
    assert today["10Y"] - today["10Y inflation"] == pytest.approx(0.02, abs=1e-3)
    assert (start.outlook.term_premium, sources(start)["Term premium at 10 years"]) == (0.003, "Given")


def test_macro_files_join_the_histories_and_stop_at_the_portfolios_date():
    output = HISTORY.loc["1980":"2035", ["output_gap", "inflation"]]
    options = {"macro": {"leave_out": "2020"}}
    model = xd.from_files(DEBT, history=monthly(), growth=0.05, gdp=GDP, macro=output, options=options).outlook.economy
    assert model.window.endswith("2024Q4, without 2020")
    assert model.source_of("transition").endswith("quarters. Assumed for the short rate")
    yearly = output.groupby(output.index.asfreq("Y")).mean()
    assert (
        xd.from_files(DEBT, history=monthly(), growth=0.05, gdp=GDP, macro=yearly).outlook.economy.periods_per_year == 1
    )


def test_too_short_a_history_is_assumed_unless_it_was_given_for_the_macro_model():
    start = xd.from_files(DEBT, history=monthly()["2018":], growth=0.05, gdp=GDP)
    assert start.outlook.economy == xd.MacroModel()
    assert any("too short to fit" in str(value) for _, value, _ in start.sources)
    with pytest.raises(xd.DataError, match="too short to fit"):
        xd.from_files(DEBT, growth=0.05, gdp=GDP, macro=HISTORY["2020":])


def test_a_forecast_file_in_fiscal_years(tmp_path):
    path = tmp_path / "forecast.csv"
    path.write_text("Fiscal year,Growth (%),Deficit (% of GDP),EUR (%)\n2024,9,9,1\n2025,4,2,1\n2026,3,1.5,1\n")
    start = xd.from_files(DEBT, growth=0.05, gdp=GDP, forecast=path, year_end="June")
    table = xd.project(start.scenario, DEBT, start.outlook.replace(economy=None), 3, 2).table
    assert table.loc[2026, "gdp"] / table.loc[2025, "gdp"] == pytest.approx(1.03)
    assert start.warnings == ("forecast: EUR is left out, since no debt or instrument goes with it.",)
    assert [(doubt.code, start.warned_files[doubt]) for doubt in start.warnings] == [("forecast_not_used", "forecast")]
    with pytest.raises(xd.DataError) as refusal:
        xd.from_files(DEBT, growth=0.05, gdp=GDP, forecast=path)
    assert refusal.value.option == "forecast.year_end"


def test_an_outlook_needs_gdp():
    assert xd.from_files(DEBT, growth=0.05).outlook is None
    with pytest.raises(xd.InputError, match="gdp: give it too: year_end is part of the outlook"):
        xd.from_files(DEBT, growth=0.05, year_end=6)


def test_the_model_is_the_three_parts_and_is_made_once():
    start = xd.from_files(DEBT, growth=0.05, gdp=GDP)
    assert start.model == xd.DebtModel(start.scenario, DEBT, start.outlook)
    assert start.model is start.model
    assert start.model.project(3, 4).table.equals(xd.project(start.scenario, DEBT, start.outlook, 3, 4).table)


@pytest.mark.parametrize(
    ("debt", "gdp", "lacking"), [(DEBT, None, "gdp"), (None, GDP, "portfolio"), (None, None, "portfolio")]
)
def test_a_model_needs_a_portfolio_and_gdp(debt, gdp, lacking):
    start = xd.from_files(debt, history=monthly(), growth=0.05, gdp=gdp)
    with pytest.raises(xd.InputError) as refusal:
        _ = start.model
    assert refusal.value.field == lacking


def test_a_gdp_in_the_wrong_unit_is_refused_by_the_model():
    start = xd.from_files(DEBT, growth=0.05, gdp=1000 * GDP)
    with pytest.raises(xd.InputError, match="Give GDP in the portfolio's units"):
        _ = start.model


def test_every_warning_has_a_code_and_those_of_a_file_name_it():
    sales = [["Auction date", "Term", "Amount"], ["2021-01-04", "1-Year", 60], ["2021-12-28", "5-Year", 40]]
    start = xd.from_files(DEBT, sales, monthly()[:"2019"], growth=0.3, gdp=GDP)
    assert {doubt.severity for doubt in start.warnings} == {"warning"}
    files = {doubt.code: start.warned_files.get(doubt) for doubt in start.warnings}
    assert files.items() >= {"old_auctions": "auctions", "old_history": "history", "old_curve": None}.items()
    assert all(doubt.endswith(doubt.remedy) for doubt in start.warnings if doubt.remedy)


def ladder(*more):
    rows = [["Type", "Currency", "Coupon (%)", "Maturity", "Amount"], ["Bill", "EUR", None, "2026-06-30", 90]]
    rows += [["Bond", "EUR", 3, f"{year}-06-30", 100] for year in (*range(2026, 2034), 2040)]
    return xd.read_portfolio([*rows, *more], as_of="2025-12-31", currency="EUR", exchange_rates={"USD": 1})


@pytest.mark.parametrize("per_year", [1, 4])
def test_with_no_auctions_the_current_mix_keeps_todays_maturity(per_year):
    debt = ladder()
    start = xd.from_files(debt, growth=0.04, gdp=2000, periods_per_year=per_year)
    late = xd.project(start.scenario, debt, start.outlook, years=40, paths=20).table.iloc[-1]
    assert late["average_maturity"] == pytest.approx(debt.atm_years, rel=0.1)


def test_shorter_and_longer_keep_the_share_of_foreign_debt():
    start = xd.from_files(ladder(["Bond", "USD", 6, "2034-06-30", 250]), growth=0.04, gdp=2000)
    table, foreign = terms(start.scenario), start.scenario.labels.index("10Y USD")
    now, shorter, longer = (
        terms(start.scenario.replace(shares=strategy.shares)) for strategy in start.strategies.values()
    )
    assert [mix.weights[foreign] for mix in (now, shorter, longer)] == pytest.approx([table.weights[foreign]] * 3)
    assert shorter.weights @ table.tenors < now.weights @ table.tenors < longer.weights @ table.tenors


def test_a_negative_persistence_is_held_to_zero_by_quarter_on_either_route():
    yields = [4, 2, 4.1, 2.2, 3.9, 2, 4.3, 2.5, 3.5, 2.4, 3.6, 3]
    calibration = xd.calibrate([["Year", "10Y"], *zip(range(2010, 2022), yields, strict=True)])
    scenario = xd.from_files(history=calibration, growth=0.05, periods_per_year=4).scenario
    revised = xd.apply_estimates(scenario, calibration).scenario
    assert calibration.rates[0].persistence < 0
    assert revised.drivers.rate_persistence == scenario.drivers.rate_persistence == (0, 0, 0)
