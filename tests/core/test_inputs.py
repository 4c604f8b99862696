import dataclasses
import pickle

import numpy as np
import pytest

import xldebt as xd
from xldebt import values
from xldebt.core.scenario import ScenarioChanges, process

BASE = xd.baseline()


@pytest.mark.parametrize(
    ("text", "number"),
    [
        ("4%", 0.04),
        ("4,5 %", 0.045),
        ("4,125%", 0.04125),
        ("−0,5", -0.5),
        ("0,125", 0.125),
        ("1 234,5", 1234.5),
        ("1,234.5", 1234.5),
        ("1.234.567", 1234567),
        ("1e-3", 0.001),
        ("55 bp", 0.0055),
        ("4¼%", 0.0425),
    ],
)
def test_text_that_is_plainly_a_number(text, number):
    assert values.number(text, "x") == pytest.approx(number)


@pytest.mark.parametrize(
    "given", ["1,234", "1,2,3", "four", "", None, True, "#N/A", "nan", float("inf"), "1_0", [1], 10**400]
)
def test_what_is_not(given):
    with pytest.raises(xd.InputError):
        values.number(given, "x")


def test_tenors_and_rounded_shares():
    scenario = xd.Scenario(["3M", "13 weeks", "10-year"], [0.3333] * 3, [0.02] * 3, "8%", periods_per_year=4)
    assert scenario.labels == ("3M (1)", "3M (2)", "10Y")
    assert sum(scenario.shares) == pytest.approx(1, abs=1e-15)


@pytest.mark.parametrize(
    ("changes", "field", "cause"),
    [
        ({"shares": [0.4, 0.5, 0.099]}, "shares", "99.9%"),
        ({"shares": [0.5, 0.5]}, "shares", "2 values for 3"),
        ({"tenors": [1, 0, 3]}, "tenors", "above 0"),
        ({"tenors": [1, 3, 201]}, "tenors", "200"),
        ({"tenors": [1] * 101}, "tenors", "1 to 100"),
        ({"tenors": [0.1, 3, 10], "periods_per_year": 4}, "tenors", "quarters"),
        ({"growth": 1.08}, "growth", "0.08"),
        ({"rates": [2, 4, 5]}, "rates", "200%"),
        ({"periods_per_year": 2}, "periods_per_year", "1, 4 or 12"),
        ({"kinds": ["floating", "fixed", "fixed"]}, "kinds", "fixed row of one year"),
        ({"indices": [xd.Index("usd", 0), xd.Index("USD", 0)]}, "index_name", "already names"),
        ({"drivers": xd.AR1(rate_vols=0.01, deficit_vol=1, correlation=0.58)}, "correlation", "±0.577"),
        ({"drivers": xd.AR1(rate_vols=0.01, rate_correlation=-0.6)}, "rate_correlation", "-0.500"),
        ({"drivers": xd.AR1(matrix=np.eye(3))}, "matrix", "needs 4: 1Y, 3Y, 10Y, deficit"),
        (
            {"drivers": xd.AR1(deficit_persistence=-0.2), "periods_per_year": 4},
            "deficit_persistence",
            "shorter",
        ),
        (
            {"drivers": xd.VAR([[-0.5]], [[1]], [[0.01]] * 4), "periods_per_year": 4},
            "transition",
            "no real root",
        ),
        (
            {"indices": [xd.Index("CPI", 0, volatility=0.01, rate_correlation=0.9)]},
            "index_rate_correlation",
            "do not fit",
        ),
    ],
)
def test_a_bad_scenario_names_its_field_and_cause(changes, field, cause):
    with pytest.raises(xd.InputError, match=cause) as caught:
        BASE.replace(**changes)
    assert pickle.loads(pickle.dumps(caught.value)).field == field


@pytest.mark.parametrize(
    ("make", "cause"),
    [
        (lambda: xd.AR1(matrix=[[1, 0.5], [0.4, 1]]), "not symmetric"),
        (lambda: xd.AR1(matrix=[[1, 0], [0, 0.9]]), "diagonal"),
        (lambda: xd.AR1(matrix=[[1, 0.9, -0.9], [0.9, 1, 0.9], [-0.9, 0.9, 1]]), "eigenvalue -0.8"),
        (lambda: xd.Index("basket", 0.03), "prices or an exchange rate"),
        (lambda: xd.AR1(rate_persistence=1), "never fade"),
        (lambda: xd.VAR([[0.8, 0.7], [-0.7, 0.8]], np.eye(2), np.eye(2)), "largest root is 1.063"),
        (lambda: xd.VAR(np.eye(2) / 2, [[1, 2], [2, 1]], np.eye(2)), "no covariance matrix"),
    ],
)
def test_impossible_drivers(make, cause):
    with pytest.raises(xd.InputError, match=cause):
        make()


@pytest.mark.parametrize("per_year", [4, 12])
@pytest.mark.parametrize(
    "drivers",
    [
        xd.AR1(rate_vols=0.01, rate_persistence=[0, 0.5, 0.9], deficit_vol=0.3, deficit_persistence=0.4),
        xd.VAR(
            [[0.7, 0.3], [-0.3, 0.7]],
            [[1, 0.2], [0.2, 1]],
            [[0.01, 0], [0.005, 0.003], [0, 0.004], [-0.2, 0.1]],
        ),
    ],
)
def test_shorter_periods_keep_the_annual_variances(drivers, per_year):
    annual = process(BASE.replace(drivers=drivers))
    short = process(BASE.replace(drivers=drivers, periods_per_year=per_year))
    assert np.linalg.matrix_power(short.transition, per_year) == pytest.approx(annual.transition)
    assert per_year**2 * np.diag(short.covariance)[:3] == pytest.approx(np.diag(annual.covariance)[:3])
    deficit = short.loadings[3]
    lagged = [
        deficit @ np.linalg.matrix_power(short.transition, k) @ short.factor_covariance @ deficit
        for k in range(per_year)
    ]
    assert sum(lagged[abs(a - b)] for a in range(per_year) for b in range(per_year)) == pytest.approx(
        annual.covariance[3, 3]
    )


def test_an_indexs_name_says_what_it_is():
    names = ("TIPS", "index-linked", "IPCA", "UF inflation", "usd", "EUR bonds", "Basket FX")
    assert [xd.Index(name, 0).foreign for name in names] == [False] * 4 + [True] * 3


def test_every_public_name_is_there_and_prints():
    assert all(getattr(xd, name).__doc__ for name in xd.__all__)
    assert xd.steady_state(BASE).to_series()["phi"] == pytest.approx(0.9061055938)
    assert "0.906106" in repr(xd.steady_state(BASE))


def test_editors_are_shown_every_field_that_replace_takes():
    assert list(ScenarioChanges.__annotations__) == [field.name for field in dataclasses.fields(xd.Scenario)]
