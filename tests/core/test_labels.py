"""A dict or Series whose labels name instruments is matched by label, and an index knows its kind."""

import pickle
import warnings

import numpy as np
import pandas as pd
import pytest

import xldebt as xd

BASE = xd.baseline()
MIXED = xd.Scenario(
    [0.25, 10, 10, 2, 20],
    [0.2] * 5,
    [0.01, 0.02, 0.03, 0.04, 0.05],
    0.08,
    kinds=["", "", "inflation", "floating", ""],
    grace=[None, None, None, None, 5],
    indices=[xd.Index("inflation", 0.02)],
    periods_per_year=4,
)


@pytest.mark.parametrize("make", [dict, pd.Series])
@pytest.mark.parametrize("keys", [("10Y", "3Y", "1Y"), ("10 years", "3y fixed", "12M bill"), (10, 3, 1)])
def test_shares_and_rates_are_matched_by_label(make, keys):
    shares, rates = (make(dict(zip(keys, column[::-1], strict=True))) for column in (BASE.shares, BASE.rates))
    assert BASE.replace(shares=shares, rates=rates) == BASE


def test_kinds_tell_rows_of_one_tenor_apart():
    rates = pd.Series({"20Y": 0.05, "10Y Inflation": 0.03, "2-year FRN": 0.04, "10Y": 0.02, "13W": 0.01})
    assert MIXED.replace(rates=rates) == MIXED


def test_a_dict_may_leave_out_what_has_a_default():
    scenario = xd.Scenario([1, 3, 10], {"10Y": 1}, BASE.rates, 0.08, kinds={"3Y": "floating"}, grace={"10Y loan": 4})
    assert (scenario.shares, scenario.labels) == ((0, 0, 1), ("1Y", "3Y floating", "10Y loan"))


@pytest.mark.parametrize("index", [None, [2, 0, 1], ["short", "medium", "long"], ["1Y T-bill", "3Y note", "10Y bond"]])
def test_other_series_are_read_by_position(index):
    assert BASE.replace(rates=pd.Series(BASE.rates, index)) == BASE


def test_columns_of_one_table_stay_together():
    table = pd.DataFrame({"tenor": [3, 2, 1], "share": [0.5, 0.3, 0.2], "rate": [0.03, 0.02, 0.01]}, [1, 2, 3])
    assert xd.Scenario(table.tenor, table.share, table.rate, 0.05).shares == (0.5, 0.3, 0.2)
    table.index = ["long", "medium", "short"]
    assert xd.Scenario(table.tenor, table.share[::-1], table.rate, 0.05).shares == (0.5, 0.3, 0.2)


@pytest.mark.parametrize(
    ("rates", "cause"),
    [
        (pd.Series({"10Y": 0.05, "5Y": 0.04, "1Y": 0.02}), "'5Y' does not name exactly one of the rows: 1Y, 3Y, 10Y"),
        (pd.Series({"10Y bond": 0.05, "3Y note": 0.04, "1Y": 0.02}), "'10Y bond' does not name"),
        ({"1Y": 0.02, "3Y": 0.04, "10Y USD": 0.05}, "'10Y USD' does not name"),
        ({"10Y": 0.05, "1Y": 0.02}, "has no value for 3Y"),
        ({"1Y": 0.05, "12M": 0.02, "3Y": 0.04}, "names 1Y twice"),
        ({"long": 0.05}, "'long' does not name"),
    ],
)
def test_labels_that_do_not_fit_are_refused(rates, cause):
    with pytest.raises(xd.InputError, match=f"rates: {cause}"):
        BASE.replace(rates=rates)


def test_drivers_are_matched_by_label():
    drivers = xd.AR1(
        rate_vols={"10Y": 0.005, "1Y": 0.002, "3Y": 0.004},
        rate_persistence=pd.Series([0.9, 0.8, 0.7], ["10Y", "3Y", "1Y"]),
    )
    in_order = BASE.replace(drivers=pickle.loads(pickle.dumps(drivers))).drivers
    assert (in_order.rate_vols, in_order.rate_persistence) == ((0.002, 0.004, 0.005), (0.7, 0.8, 0.9))


def test_matrices_are_matched_by_label():
    names = ["1Y", "3Y", "10Y", "deficit"]
    matrix = pd.DataFrame([[1, 0.1, 0.2, 0.3], [0.1, 1, 0.4, 0], [0.2, 0.4, 1, -0.1], [0.3, 0, -0.1, 1]], names, names)
    shuffled = matrix.iloc[[3, 1, 0, 2], ::-1]
    assert np.array_equal(BASE.replace(drivers=xd.AR1(matrix=shuffled)).drivers.matrix, matrix)
    var = xd.VAR([[0.5]], [[1e-4]], shuffled[["1Y"]])
    assert np.array_equal(BASE.replace(drivers=var).drivers.loadings, matrix[["1Y"]])


def test_bounds_are_matched_by_label():
    by_label = xd.optimal_mix(BASE, 0.5, min_shares={"10Y": 0.2}, max_shares=pd.Series({"3Y": 0.1}))
    assert (
        by_label.shares.tolist()
        == xd.optimal_mix(BASE, 0.5, min_shares=[0, 0, 0.2], max_shares=[1, 0.1, 1]).shares.tolist()
    )


@pytest.mark.parametrize("name", ["GDP", "oil", "BTP bonds"])
def test_three_letters_that_are_no_currency_give_a_warning(name):
    with pytest.warns(UserWarning, match=f"'{name}' is taken for an exchange rate") as caught:
        assert xd.Index(name, 0.04).foreign
    assert caught[0].filename == __file__
    (doubt,) = caught[0].message.args
    assert (doubt.code, doubt.remedy) == ("index_kind_guessed", "Give its kind, prices or currency.")


def test_a_stated_kind_or_a_known_name_gives_none():
    with warnings.catch_warnings(action="error"):
        assert [xd.Index(name, 0).kind for name in ("UF", "uvr", "UDI bonds", "RWF", "usd")] == ["prices"] * 3 + [
            "currency"
        ] * 2
        assert not xd.Index("GDP", 0.04, kind="prices").foreign
        assert xd.Index("basket", 0.04, kind="Exchange rate").foreign
        assert xd.Index("CPI", 0.04, kind="currency").foreign
    with pytest.raises(xd.InputError, match="'wages' is not one of: prices, currency"):
        xd.Index("GDP", 0.04, kind="wages")
