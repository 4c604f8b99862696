"""Every figure on the Sources sheet, and so every one that `xldebt new` prints, is the one that the workbook uses."""

import re

import numpy as np
import pandas as pd
import pytest

import xldebt as xd
from tests.calibration.histories import deficits
from tests.support import high_inflation as country
from tests.support.models import setting_of
from tests.support.workbooks import saved
from xldebt_workbook.cli import main
from xldebt_workbook.files import model_inputs, workbooks
from xldebt_workbook.reading.long_run import following_the_outlook
from xldebt_workbook.reading.projection import read_model
from xldebt_workbook.reading.scenario import read_scenario
from xldebt_workbook.reports.assumptions import read_assumptions

pytestmark = pytest.mark.filterwarnings("ignore::xldebt.tabular.reading.ReadingWarning")

GILTS = [
    ["Type", "Maturity", "Amount", "Coupon (%)"],
    ["Fixed", "2032-01-31", 3e7, 4],
    ["Index-linked", "2033-03-22", 1e7, 1],
]
# Low for years and then high, so that the long-run real yield and today's lie far apart.
GILT_YIELDS = pd.DataFrame(
    {"Year": range(2010, 2025), "10Y (%)": [3.5, 3, 2, 2.4, 2.5, 2, 1.3, 1.2, 1.4, 1, 0.4, 0.8, 2.4, 4, 4.6]}
)


def own_files(debt, growth, options=country.OPTIONS, **more):
    return lambda: xd.from_files(debt, growth=growth, gdp=country.GDP, options=options, **more)


MODELS = {
    "us": lambda: xd.example("us"),
    "loans": lambda: xd.example("loans"),
    "gilts": own_files(GILTS, 0.04, {"portfolio": {"as_of": "2025-01-15"}}, history=GILT_YIELDS),
    "bonds alone": own_files(country.BONDS, 0.5),
    "bonds": own_files(country.BONDS, 0.2, history=xd.calibrate(country.yields(), deficits()), macro=country.macro()),
    "schedule": own_files(country.schedule(), 0.5, history=country.yields(), periods_per_year=4),
}


def figures_in_use(model):
    """By the name that each would have on the sheet, with every place in which it is used."""
    scenario, outlook, drivers = model.scenario, model.outlook, model.scenario.drivers
    setting = setting_of(scenario, model.portfolio, outlook, 20)
    today, fixed = setting.premia.table()["yield_today"], setting.instruments.bullets()
    result = {
        "GDP": outlook.gdp,
        "Long-run growth": scenario.growth,
        "Primary deficit, share of GDP": scenario.deficit,
        "Volatility of the deficit": drivers.deficit_vol,
        "Persistence of the deficit": drivers.deficit_persistence,
        "Nominal yields": [*np.take(scenario.rates, fixed), *today.iloc[fixed]],
        "Volatility of yields": np.take(drivers.rate_vols, fixed),
        "Persistence of yields": np.take(drivers.rate_persistence, fixed),
        "Correlation between yields": drivers.matrix and drivers.matrix[fixed[0]][fixed[-1]],
        "Term premium at 10 years": setting.premia.ten_year,
        "Curve read to": outlook.curve_years,
        "Floor on yields": outlook.rate_floor,
        "Price of duration": outlook.size_price.duration,
        "Price of doubling one instrument": outlook.size_price.instrument,
        "Macro model: the deficit's response": outlook.economy.deficit_response,
        "Macro model: linkers' prices beyond GDP's": outlook.economy.index_volatility,
        "Macro model: the level of yields": outlook.economy.level_volatility,
        "Macro model: foreign yields": outlook.economy.foreign_volatility,
    }
    result |= dict.fromkeys(("GDP, millions", "GDP, millions of pesos"), outlook.gdp)
    for name, mean in zip(scenario.labels, scenario.rates, strict=True):
        result |= dict.fromkeys((f"Yield, {name}", f"Spread, {name}"), (mean, today[name]))
        result |= {f"Real yield in the long run, {name}": mean, f"Real yield today, {name}": today[name]}
    first_years = setting_of(scenario, setting.portfolio, outlook, 5).central
    for index in scenario.indices:
        if index.foreign:
            result[f"Depreciation against {index.name} in the long run"] = index.growth
            result[f"Depreciation against {index.name} in the first 5 projected years"] = first_years.mean_growth(
                index.name
            )
        else:
            result |= dict.fromkeys(("Inflation in the long run", "Long-run inflation"), index.growth)
    return result


@pytest.mark.parametrize("name", MODELS)
def test_each_figure_on_the_sources_sheet_is_the_one_in_use(name):
    start = MODELS[name]()
    entries = model_inputs.entries_of(start)
    in_use = figures_in_use(read_model(entries, read_scenario(entries)))
    unused = model_inputs.overruled(start)
    shown = {
        origin.input: model_inputs.shown_value(origin)
        for origin in start.sources
        if (isinstance(origin.value, float) or origin.input.startswith("GDP")) and unused.isdisjoint(origin.covers)
    }
    assert shown
    for key, value in shown.items():
        number, percent = re.match(r"(-?[\d,.]+)(%?)", str(value)).groups()
        used = np.multiply(in_use[key], 100 if percent else 1)
        assert used == pytest.approx(float(number.replace(",", "")), abs=0.005), key  # the sheet has two decimals


@pytest.mark.parametrize("name", MODELS)
def test_a_new_workbook_has_the_assumptions_of_its_model_and_none_is_called_typed(name):
    start = MODELS[name]()
    entries = model_inputs.entries_of(start)
    scenario = following_the_outlook(entries, read_scenario(entries))
    table, expected = read_assumptions(entries, read_model(entries, scenario)), start.model.assumptions
    assert set(table.index) == set(expected.index)
    for key, value in expected["value"].items():
        shown = table.loc[key, "value"]
        assert shown == value if isinstance(value, str) else np.allclose(shown, value, rtol=1e-9), key
    assert set(table.index[table["source"] == "Typed"]) <= set(expected.index[expected["source"] == "Given"])


@pytest.mark.parametrize("name", MODELS)
def test_a_source_says_assumed_exactly_where_it_is(name):
    for origin in MODELS[name]().sources:
        assert origin.assumed == origin.source.startswith("Assumed"), origin


def test_new_prints_the_real_yield_that_projections_start_from(tmp_path, capsys, monkeypatch):
    monkeypatch.setattr(workbooks.run, "everything", lambda entries: ["economy"])
    monkeypatch.chdir(tmp_path)
    pd.DataFrame(GILTS).to_csv("gilts.csv", header=False, index=False)
    GILT_YIELDS.to_csv("yields.csv", index=False)
    flags = ["--portfolio", "gilts.csv", "--history", "yields.csv", "--option", "portfolio.as_of=2025-01-15"]
    assert main(["new", "a", "--growth", "4%", "--gdp", "5e7", *flags]) == 0
    printed, cells = capsys.readouterr().out, saved(tmp_path / "a.xlsm", "out_economy_premia")
    today = cells["out_economy_premia"][-1][1]
    assert today == pytest.approx((1 + 0.046 / 2) ** 2 / 1.02 - 1, abs=3e-4)
    assert f"Real yield today, 10Y inflation: {today:.2%} a year" in printed
    assert "Real yield in the long run" not in printed  # the outlook decides it
    assert "GDP: 50,000,000 in the portfolio's unit (Given, and taken to be that of the year to 2025-01-15)" in printed
