"""Fitting the macro model, and checking an economy against history."""

import warnings

import numpy as np
import pandas as pd
import pytest

import xldebt as xd
from tests.economy.test_macro_model import CURVE, MODEL
from tests.projection.cases import MIXED, MIXED_DEBT, RISKY, SIMPLE
from xldebt.core.process import stationary_covariance
from xldebt.economy.macro import VARIABLES
from xldebt.economy.statistics import STATISTICS
from xldebt.readers.macro import INCLUDES_FORECASTS

QUARTERLY, BUDGET = "us_cbo_quarterly_2025-01.csv", "us_cbo_budget_actuals.csv"


def made_history(model=MODEL, years=400, seed=1):
    per_year, random = model.periods_per_year, np.random.default_rng(seed)
    covariance = np.array(model.correlations) * np.outer(model.volatilities, model.volatilities)
    rows = random.multivariate_normal(np.zeros(4), covariance, years * per_year)
    for at in range(1, len(rows)):
        rows[at] += np.array(model.transition) @ rows[at - 1]
    periods = pd.period_range("1800", periods=len(rows), freq="Q" if per_year == 4 else "Y")
    return pd.DataFrame(rows + np.array([0, 0.02, 0.03, 0.04]), periods, VARIABLES)


HISTORY = made_history()


def test_the_controls_of_the_us_var(samples):
    model = xd.fit_macro(samples / QUARTERLY, start=1990, end=2019)
    assert (model.window, model.periods_per_year) == ("1990Q1 to 2019Q4", 4)
    assert np.diag(model.transition) == pytest.approx([0.9803, 0.4916, 0.8032, 0.9664], abs=5e-5)
    assert 100 * np.array(model.volatilities) == pytest.approx([0.545, 0.725, 0.357, 0.362], abs=5e-4)
    shocks = np.array(model.correlations) * np.outer(model.volatilities, model.volatilities)
    lasting, slope = stationary_covariance(np.array(model.transition), shocks), np.array([0, 0, -1, 1])
    assert 100 * np.sqrt(np.diag(lasting)) == pytest.approx([1.94, 0.875, 1.78, 1.52], abs=5e-3)
    assert 100 * np.sqrt(slope @ lasting @ slope) == pytest.approx(1.27, abs=5e-3)
    assert model.source_of("deficit_response") == "Assumed"


def test_the_control_of_the_us_deficit(samples):
    history, budget = xd.read_macro(samples / QUARTERLY, end=2024), pd.read_csv(samples / BUDGET, index_col=0)
    history["deficit"] = (budget["primary_deficit"] / budget["gdp"]).reindex(history.index.year).to_numpy()
    history["output_gap"] = history["output_gap"].shift()  # to fiscal years, which the deficit's are
    model = xd.fit_macro(history, start=1992, leave_out="2020, 2021")
    assert model.deficit_response == pytest.approx(-1.23, abs=5e-3)
    assert model.window == "1992Q1 to 2024Q4, without 2020 to 2021"


@pytest.mark.parametrize("per_year", [4, 1])
def test_a_fit_finds_the_model_that_made_the_history(per_year):
    true = xd.MacroModel(periods_per_year=per_year)
    misses = []  # in standard errors
    for seed in range(8):
        history = made_history(true, seed=seed)
        fitted, causes = xd.fit_macro(history), np.diag(np.linalg.inv(history.cov() * len(history)))
        misses.append(np.subtract(fitted.transition, true.transition) / np.outer(true.volatilities, np.sqrt(causes)))
    assert fitted.periods_per_year == per_year
    assert np.square(misses).mean() ** 0.5 == pytest.approx(1, abs=0.25)
    assert fitted.volatilities == pytest.approx(true.volatilities, rel=0.1)
    assert np.array(fitted.correlations) == pytest.approx(np.array(true.correlations), abs=0.1)


def test_years_left_out_and_beyond_the_window_play_no_part():
    spoilt = HISTORY.assign(deficit=0.02 - 0.6 * HISTORY["output_gap"] + 0.1 * HISTORY["inflation"])
    clean = xd.fit_macro(spoilt, end=1990, leave_out=[1900])
    spoilt.loc["1900"] = spoilt.loc["1991":] = 0.3
    fitted = xd.fit_macro(spoilt, end=1990, leave_out=1900)
    assert (fitted, fitted.history) == (clean, clean.history)
    assert fitted.deficit_response == pytest.approx(-0.6, abs=0.05)


def test_what_the_history_lacks_is_assumed():
    fitted = xd.fit_macro(2 * HISTORY[["short_rate", "long_rate"]])
    assert fitted.source_of("transition").endswith("Assumed for the output gap and inflation")
    assert (fitted.transition[:2], fitted.volatilities[:2]) == (MODEL.transition[:2], MODEL.volatilities[:2])
    assert fitted.volatilities[3] == pytest.approx(2 * MODEL.volatilities[3], rel=0.05)
    assert fitted.correlations[0][2] == pytest.approx(MODEL.correlations[0][2], abs=0.05)
    assert "inflation_sd" not in fitted.history


def test_the_shock_to_the_level_is_three_standard_errors_of_the_livelier_yields_mean_change():
    """Sixteen changes of 2 points, up and down in turn, have a standard error of 2 / √15."""
    years = pd.period_range("2000", "2016", freq="Y")
    lively, calm = 0.03 + 0.02 * (np.arange(17) % 2), HISTORY["long_rate"].to_numpy()[:17]
    for short, long, name in ((lively, calm, "short rate"), (calm, lively, "10-year yield")):
        with warnings.catch_warnings(action="ignore"):  # that such a history never settles
            fitted = xd.fit_macro(pd.DataFrame({"short_rate": short, "long_rate": long}, years))
        assert fitted.level_volatility == pytest.approx(3 * 0.02 / 15**0.5)
        assert fitted.source_of("level_volatility").endswith(f"16 yearly changes in the {name}")


def test_a_history_without_the_short_rate_has_at_least_the_assumed_shock_to_the_level():
    for series in ("inflation", "long_rate"):
        fitted = xd.fit_macro(HISTORY[[series]])
        assert fitted.is_assumed("level_volatility")
    assert xd.fit_macro(8 * HISTORY[["long_rate"]][:80]).level_volatility > xd.MacroModel().level_volatility


def test_a_spike_in_rates_does_not_make_a_real_rate_without_bounds():
    spiked = made_history(xd.MacroModel(periods_per_year=1), years=20)[["short_rate"]]
    spiked.iloc[10] = 0.6
    fitted = xd.fit_macro(spiked)
    assert fitted.level_volatility == 0.05
    assert fitted.source_of("level_volatility").endswith("held to 5%")


def test_bands_from_short_yearly_histories_hold_what_the_true_model_goes_on_to_do():
    """Least squares on 20 years is too sure of itself. Outcomes are set against the true mean, so only width counts."""
    true, scenario = xd.MacroModel(periods_per_year=1), CURVE.replace(rates=[0.03, 0.033, 0.04, *CURVE.rates[3:]])

    def short_rates(model):
        outlook = xd.Outlook(1000, economy=model)
        return xd.check_economy(scenario, SIMPLE, outlook, 5, 500).paths()["3M"].to_numpy()[20::21]

    outcomes, held = short_rates(true.replace(level_volatility=0)), []
    for seed in range(30):
        with warnings.catch_warnings(action="ignore"):
            fitted = xd.fit_macro(made_history(true, years=40, seed=seed)[20:])
        bands = (np.percentile(short_rates(model), [5, 95]) for model in (fitted.replace(level_volatility=0), fitted))
        held.append([((low < outcomes) & (outcomes < high)).mean() for low, high in bands])
    without, with_level = np.mean(held, axis=0)
    assert without < 0.85 < with_level < 0.97


def test_a_short_series_is_dropped_with_a_warning_and_real_gdp_gives_a_gap():
    history = HISTORY[:200].assign(real_gdp=np.exp(0.005 * np.arange(200) + HISTORY["output_gap"][:200]))
    history.loc[:"1845", "long_rate"] = np.nan
    with pytest.warns(UserWarning, match="history of the 10-year yield is not used"):
        fitted = xd.fit_macro(history.drop(columns="output_gap"))
    assert "Hodrick-Prescott" in fitted.source_of("volatilities")
    assert fitted.volatilities[0] == pytest.approx(MODEL.volatilities[0], rel=0.2)


def test_a_history_that_never_returns_is_held_to_a_slow_return():
    rising = pd.DataFrame({"long_rate": 0.01 * 1.02 ** np.arange(80)}, HISTORY.index[:80])
    with pytest.warns(UserWarning, match="barely returns"):
        assert xd.fit_macro(rising).transition[3][3] ** 4 == pytest.approx(0.97)


@pytest.mark.parametrize(
    ("history", "options", "message"),
    [
        (HISTORY[:20], {}, "1800Q1 to 1804Q4, is too short"),
        (100 * HISTORY, {}, "Give 4% as 0.04"),
        (HISTORY.rename(columns={"inflation": "cpi"}), {}, "'cpi' is not one of"),
        (HISTORY.assign(deficit="high"), {}, "deficit of 1800Q1, 'high', is not a number"),
        (HISTORY, {"leave_out": [2220]}, "2220 is not within the window"),
        (HISTORY, {"start": 2230}, "No whole quarter or year"),
    ],
)
def test_refusals(history, options, message):
    with pytest.raises(xd.XldebtError, match=message):
        xd.fit_macro(history, **options)


def test_a_models_check_agrees_with_a_long_history_of_its_own():
    model = xd.fit_macro(HISTORY)
    scenario = CURVE.replace(rates=[HISTORY["short_rate"].mean(), 0.03, HISTORY["long_rate"].mean(), *CURVE.rates[3:]])
    check = xd.check_economy(scenario, SIMPLE, xd.Outlook(1000, economy=model), 30, 1000)
    both = check.table.dropna()
    assert len(both) == 12
    for name, (simulated, history) in both.iterrows():
        tolerance = {"rel": 0.12} if name.endswith(("_sd", "_mean")) else {"abs": 0.06}
        assert simulated == pytest.approx(history, **tolerance), name
    assert check.notes == ["History is 1800Q1 to 2199Q4."]
    last, sd = check.fans["short_rate"].iloc[-1], both["simulated"]["short_rate_sd"]
    assert (last["central"], last["p95"] - last["p5"]) == pytest.approx((scenario.rates[0], 3.29 * sd), rel=0.06)


def test_the_check_of_drivers_takes_a_stored_history_and_says_what_is_far_from_it():
    check = xd.check_economy(
        RISKY, SIMPLE, xd.Outlook(1000), 30, 2000, history={"long_rate_sd": "4%", "slope_sd": None}
    )
    assert list(check.table.index) == list(STATISTICS)
    assert check.table["simulated"]["short_rate_sd"] == pytest.approx(0.008 / 0.6, rel=0.03)
    assert check.table["simulated"]["short_rate_with_long_rate"] == pytest.approx(0.8, abs=0.02)
    assert check.table["simulated"]["negative_share"] == pytest.approx(0.06, abs=0.01)
    assert list(check.fans.columns.levels[0]) == ["growth", "long_rate", "short_rate"]
    assert "1Y yield stands for the 3-month" in check.notes[0]
    assert "far from history's 4.0%" in check.notes[-1]


def test_the_check_can_be_cancelled():
    def stop(_):
        raise xd.Cancelled

    with pytest.raises(xd.Cancelled):
        xd.check_economy(MIXED, MIXED_DEBT, xd.Outlook(1000), 2, 10, progress=stop)


def test_a_warning_of_forecasts_is_dropped_by_its_code_once_there_is_an_end():
    history = HISTORY["1950":"2020"].copy()
    history.attrs["warnings"] = (xd.Note("In other words.", INCLUDES_FORECASTS, "warning"), "Saved as plain text.")
    for end, count in ((None, 2), (2010, 1)):
        with pytest.warns(UserWarning, match="other words|plain text") as caught:
            xd.fit_macro(history, end=end)
        assert len(caught) == count
