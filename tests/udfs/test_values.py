"""What the worksheet functions return for good input."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import xldebt
import xldebt_udfs as xd
from xldebt_udfs.instruments import LABELS, NO_VALUE

J, F, R, G = [1, 3, 10], [0.4, 0.5, 0.1], [0.02, 0.04, 0.05], 0.08
SHOCKS = (1, [0.002, 0.004, 0.005], 0.1, -0.5)
MIXED = [[1, 0.4, 0.02, None, None], [3, 0.4, 0.04, "Fixed", 0], [10, 0.1, 0.05, "", ""]]
LINKER = [10, 0.1, 0.015, "indexed", 0.025]


@pytest.mark.parametrize(
    ("function", "arguments", "expected", "digits"),
    [
        (xd.XD_PHI, (J, F, R, G), 0.9061055938, 10),
        (xd.XD_WAC, (J, F, R, G), 0.0397007091, 10),
        (xd.XD_THETA1, (J, F, G), 0.3491979956, 10),
        (xd.XD_EQ, (J, F, R, G), 26.7994789786, 10),
        (xd.XD_EQ, (J, F, R, G, *SHOCKS), 26.7870842525, 10),
        (xd.XD_EI, (J, F, R, G, *SHOCKS), 1.0629667402, 10),
        (xd.XD_COST_RATIO, (J, F, R, G, *SHOCKS), 0.039682, 6),
        (xd.XD_HALF_LIFE, (J, F, R, G), 18.44, 2),
        (xd.XD_BELLY, (G, 0.3), 3.0715382, 7),
        (xd.XD_EQ_EXACT, (J, F, R, G, *SHOCKS), 26.7870842525, 8),
        (xd.XD_EQ_EXACT, (J, F, R, G, *SHOCKS, 0.98, 0.98), 26.36748487, 5),
        (xd.XD_EI_EXACT, (J, F, R, G, *SHOCKS, [0.98] * 3, 0.98), 1.02939879, 6),
        (xd.XD_SDQ, (J, F, R, G, *SHOCKS, 0.98, 0.98), 8.0802, 3),
        (xd.XD_SDI, (J, F, R, G, *SHOCKS, 0.98, 0.98), 0.47815, 4),
        (xd.XD_CRITICAL_GROWTH, (J, F, R, SHOCKS[1], 0.98), 0.0483105, 6),
        (xd.XD_CRITICAL_GROWTH, (J, F, R), 0.0401600669, 7),
    ],
)
def test_the_baseline(function, arguments, expected, digits):
    result = function(*arguments)
    assert type(result) is float
    assert result == pytest.approx(expected, abs=10**-digits)


def test_unequal_persistences_reach_their_own_drivers():
    drivers = xldebt.AR1(
        rate_vols=0.003,
        deficit_vol=0.2,
        correlation=0.4,
        rate_persistence=(0.5, 0.7, 0.9),
        deficit_persistence=0.3,
    )
    expected = xldebt.exact_moments(xldebt.Scenario(J, F, R, G, 2, drivers=drivers)).eq
    assert xd.XD_EQ_EXACT(J, F, R, G, 2, 0.003, 0.2, 0.4, [0.5, 0.7, 0.9], 0.3) == expected


@pytest.mark.parametrize(
    "shape",
    [tuple, np.array, pd.Series, lambda x: [x], lambda x: [[v] for v in [*x, None, "", " "]]],
    ids=["tuple", "array", "series", "row", "column with blanks"],
)
def test_any_shape_of_range(shape):
    assert xd.XD_PHI(shape(J), shape(F), shape(R), [[G]]) == xd.XD_PHI(J, F, R, G)


def test_text_that_is_plainly_a_number_and_rounded_shares():
    typed = xd.XD_PHI(["1Y", "3", "10 years"], ["33.33%"] * 3, ["2%", "4,5 %", 0.05], "8%")
    assert typed == pytest.approx(xd.XD_PHI(J, [1 / 3] * 3, [0.02, 0.045, 0.05], G), rel=1e-14)


def test_the_callers_lists_are_left_alone():
    tenors = [*J, None]
    xd.XD_THETA1(tenors, F, G)
    assert tenors == [*J, None]


def test_wac_and_theta1_stay_the_formulas_at_gamma_when_debt_does_not_settle():
    j, f = np.array(J), np.array(F)
    weights = f * (1 - 1.01**-j) / (f @ (1 - 1.01**-j))
    assert xd.XD_PHI(J, F, R, 0.01) > 1
    assert xd.XD_WAC(J, F, R, 0.01) == pytest.approx(weights @ R)
    assert xd.XD_THETA1(J, F, 0.01) == pytest.approx(weights @ (0.01 / (1.01**j - 1)))


@given(
    st.lists(
        st.tuples(st.integers(1, 40), st.floats(0.01, 1), st.floats(-0.01, 0.1), st.floats(-0.02, 0.1)),
        min_size=1,
        max_size=8,
    ),
    st.one_of(st.just(0.0), st.floats(-0.02, 0.15)),
)
def test_the_functions_agree_with_the_model_on_any_indexed_table(rows, growth):
    j, f, r, uplift = map(list, zip(*rows, strict=True))
    f = list(np.array(f) / sum(f))
    indices = [xldebt.Index(f"CPI {row}", rate) for row, rate in enumerate(uplift)]
    model = xldebt.steady_state(
        xldebt.Scenario(j, f, r, growth, kinds=[index.name for index in indices], indices=indices)
    )
    stock = xd.XD_STOCK_SHARES(j, f, growth, uplift)
    assert xd.XD_PHI(j, f, r, growth, uplift) == pytest.approx(model.phi)
    assert xd.XD_WAC(j, f, r, growth, uplift) == pytest.approx(model.wac)
    assert xd.XD_THETA1(j, f, growth, uplift) == pytest.approx(model.theta1)
    assert xd.XD_AVERAGE_MATURITY(j, f, growth, uplift) == pytest.approx(model.average_maturity)
    assert np.ravel(xd.XD_LADDER(j, f, growth, uplift)) == pytest.approx(model.ladder)
    assert np.ravel(stock) == pytest.approx(model.stock_shares)
    assert np.ravel(xd.XD_ISSUANCE_SHARES(j, stock, growth, uplift)) == pytest.approx(f)


def test_the_cheapest_mix_in_the_order_and_direction_of_the_tenors():
    assert np.ravel(xd.XD_OPTIMAL(J, R, G, 0.2, 0.05)) == pytest.approx([0.05, 0.689440, 0.260560], abs=1e-6)
    (row,) = xd.XD_OPTIMAL([J[::-1]], R[::-1], G, "40%", [0.05] * 3)
    assert row == pytest.approx([0.05, 0.525808, 0.424192], abs=1e-6)
    assert np.max(xd.XD_OPTIMAL(J, R, G, 0.3, None, 0.6)) == pytest.approx(0.6)


@pytest.mark.parametrize("header", [[], [["Tenor", "Share", "Rate", "Kind", "Index growth"]]])
def test_the_metrics_of_a_table_with_a_linker(header):
    metrics = dict(xd.XD_METRICS([*header, *MIXED, LINKER, [None] * 5], G))
    expected = {
        "Phi": 0.8870862099,
        "Theta1": 0.2816395671,
        "WAC": 0.0398507383,
        "E(Q)": 26.8996229324,
        "E(I)": 0.8949888635,
        "Foreign share": 0,
    }
    assert {label: metrics[label] for label in expected} == pytest.approx(expected, abs=1e-10)


@pytest.mark.parametrize(("kind", "label"), [("USD", "Foreign"), ("foreign", "Foreign"), ("CPI", "Indexed")])
def test_the_kind_decides_between_indexed_and_foreign(kind, label):
    expected = dict(xd.XD_METRICS([*MIXED, LINKER], G))["Indexed share"]
    assert dict(xd.XD_METRICS([*MIXED, [10, 0.1, 0.015, kind, 0.025]], G))[f"{label} share"] == expected > 0


def test_the_metrics_of_a_quarterly_table_of_stock_shares():
    rows = [["3M", 0.2, 0.02, "bill"], ["2Y", 0.3, 0.002, "floating"], [10, 0.5, 0.05, None]]
    tenors, shares, rates, kinds = zip(*rows, strict=True)
    scenario = xldebt.Scenario(tenors, shares, rates, G, 3, kinds=kinds, periods_per_year=4, shares_of="stock")
    model = xldebt.steady_state(scenario)
    assert xd.XD_METRICS(rows, G, 3, 4, "Stock") == [[text, getattr(model, key)] for key, text in LABELS.items()]


def test_the_metrics_show_no_level_that_does_not_exist():
    metrics = dict(xd.XD_METRICS(list(zip(J, F, R, strict=True)), 0.03))
    assert metrics["Phi"] > 1
    assert metrics["E(Q)"] == metrics["E(I)"] == metrics["Half-life"] == NO_VALUE
