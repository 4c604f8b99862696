"""The warning that assumed shocks are too small for the economy."""

import warnings

import pandas as pd
import pytest

import xldebt as xd
from tests.calibration.test_fit import HISTORY
from tests.projection.cases import CALM, SIMPLE

PRICED = CALM.replace(indices=[xd.Index("inflation", 0.02), xd.Index("USD", 0.12)])
HIGH = {"rates_today": [0.14, 0.16]}


def forecast(**series):
    return {"forecast": pd.DataFrame(series, ["2026-12-31", "2027-12-31"])}


def said(model, scenario=PRICED, **outlook):
    with warnings.catch_warnings(action="ignore"):
        result = xd.project(scenario, SIMPLE, xd.Outlook(1000, economy=model, **outlook), 5, 2)
    return [each for each in result.warnings if each.code == "shocks_too_small"]


@pytest.mark.parametrize(
    ("outlook", "words"),
    [
        (HIGH, "yields reach 15.0%"),
        (forecast(**{"1Y": [0.05, 0.13], "10Y": [0.05, 0.13]}), "yields reach 1"),
        (forecast(inflation=[0.03, 0.12]), "inflation reaches 12.0%"),
    ],
)
def test_it_goes_by_todays_curve_and_the_forecast(outlook, words):
    (found,) = said(xd.MacroModel(), **outlook)
    assert words in found
    assert found.severity == "warning"


def test_it_is_raised_too():
    with pytest.warns(UserWarning, match="shocks are assumed"):
        xd.project(CALM, SIMPLE, xd.Outlook(1000, economy=xd.MacroModel(), **HIGH), 5, 2)


def test_mean_rates_count_only_where_the_path_leads_to_them():
    high_means = CALM.replace(rates=[0.12, 0.13])
    assert said(xd.MacroModel(), high_means)
    assert not said(xd.MacroModel(), high_means, rates_today=[0.03, 0.04], term_premium=0.005)


def test_low_yields_and_a_falling_currency_have_none():
    assert not said(xd.MacroModel())


def test_typed_or_fitted_shocks_have_none_unless_the_fit_had_no_yields():
    assert not said(xd.MacroModel(volatilities=[0.01, 0.02, 0.01, 0.01]), **HIGH)
    assert not said(xd.fit_macro(HISTORY[["long_rate"]]), **HIGH)
    assert said(xd.fit_macro(HISTORY[["output_gap", "inflation"]]), **HIGH)
