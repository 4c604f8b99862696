"""Which rows of the issuance table make up each yield curve."""

import xldebt as xd
from tests.projection.cases import MIXED
from xldebt.economy.instruments import yield_curves


def test_floaters_and_loans_are_on_no_curve_and_a_short_rate_needs_a_year_or_less():
    curves = yield_curves(MIXED)
    labels = {index: [MIXED.labels[row] for row in rows] for index, rows in curves.rows.items()}
    assert labels == {"fixed": ["3M", "1Y", "2Y", "10Y"], "inflation": ["5Y inflation"], "USD": ["3M USD", "5Y USD"]}
    assert curves.short_rows == {"fixed": 0, "USD": 6}


def test_a_curve_is_in_order_of_tenor_and_has_the_first_of_two_rows_that_are_alike():
    curves = yield_curves(xd.Scenario([10, 1, 10], [0.3, 0.4, 0.3], [0.04, 0.03, 0.05], 0.05, 0.01))
    assert curves == ({"fixed": [1, 0]}, {"fixed": 1})
