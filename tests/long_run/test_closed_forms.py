"""Values that were checked by rolling the debt forward, and the identities between the closed forms."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import xldebt as xd

BASE = xd.baseline()
approx = pytest.approx


def correlated(scenario, rho):
    return scenario.replace(drivers=xd.AR1(**vars(scenario.drivers) | {"correlation": rho}))


@st.composite
def scenarios(draw):
    rows = draw(st.integers(1, 6))

    def column(strategy):
        return draw(st.lists(strategy, min_size=rows, max_size=rows))

    weights = np.array(column(st.floats(0.01, 1)))
    return xd.Scenario(
        column(st.integers(1, 40)),
        weights / weights.sum(),
        column(st.floats(0, 0.06)),
        draw(st.floats(0.061, 0.2)),
    )


@pytest.mark.parametrize(
    ("middle", "expected", "uncorrelated"),
    [
        (0.04, (0.9061055938, 0.3491979956, 0.0397007091, 26.7870842525, 1.0629667402), 26.7994789786),
        (0.03, (0.8932201089, 0.3491979956, 0.0341702848, 23.5561158841, 0.8044892707), 23.5654966330),
    ],
)
def test_the_baseline(middle, expected, uncorrelated):
    rates = (0.02, middle, 0.05)
    scenario = BASE.replace(rates=rates, drivers=xd.AR1(**vars(BASE.drivers) | {"rate_vols": [r / 10 for r in rates]}))
    steady = xd.steady_state(scenario)
    assert (steady.phi, steady.theta1, steady.wac, steady.eq, steady.ei) == approx(expected, abs=1e-10)
    assert xd.steady_state(correlated(scenario, 0)).eq == approx(uncorrelated, abs=1e-10)


def test_the_papers_correlation_table():
    ratios = [xd.steady_state(correlated(BASE, rho)).cost_ratio for rho in (-0.5, -0.25, 0, 0.25, 0.5)]
    assert [round(100 * ratio, 4) for ratio in ratios] == [3.9682, 3.9691, 3.9701, 3.9710, 3.9719]


def test_absolute_rates_half_life_and_belly():
    steady = xd.steady_state(BASE)
    assert steady.phi_absolute == approx(0.9069163953, abs=1e-10)
    assert steady.half_life == approx(18.44, abs=0.005)
    assert steady.interest_driven is None
    assert xd.belly_tenor(0.08, 0.3) == approx(3.0715382, abs=1e-7)
    assert xd.steady_state(BASE.replace(growth=0.045)).phi == approx(0.9875, abs=5e-5)


def test_interest_driven_debt_has_shares_but_no_level():
    steady = xd.steady_state(BASE.replace(growth=0.03))
    assert steady.interest_driven == approx((1.0401600669, 0.0401600669, 0.3471180113), abs=1e-10)
    for level in ("eq", "ei", "issuance", "cost_ratio", "principal_ladder", "coupon_ladder", "half_life"):
        with pytest.raises(xd.NoLongRunValue):
            getattr(steady, level)
    assert not xd.steady_state(xd.Scenario([1, 7], [0.3, 0.7], [0.05, 0.05], 0.05)).deficit_driven


@pytest.mark.parametrize("growth", [0, 1e-13, -1e-13])
def test_the_no_growth_limit(growth):
    steady = xd.steady_state(BASE.replace(growth=growth))
    assert steady.theta1 == approx(1 / steady.new_issue_maturity, rel=1e-11)
    assert steady.wac == approx((0.4 * 0.02 + 1.5 * 0.04 + 0.05) / 2.9, rel=1e-11)
    assert steady.ladder == approx(np.array([1, 0.6, 0.6] + [0.1] * 7) / 2.9, rel=1e-11)
    assert xd.belly_tenor(growth, 0.25) == approx(4, rel=1e-11)


def test_indexed_debt():
    scenario = xd.Scenario(
        [1, 3, 10, 10], [0.4, 0.4, 0.1, 0.1], [0.02, 0.04, 0.05, 0.015], 0.08,
        kinds=["fixed", None, "", "linker"], indices=[xd.Index("RPI", 0.025)],
    )  # fmt: skip
    steady = xd.steady_state(scenario)
    expected = (0.8870862099, 0.2816395671, 0.0398507383, 26.8996229324, 0.8949888635)
    assert (steady.phi, steady.theta1, steady.wac, steady.eq, steady.ei) == approx(expected, abs=1e-10)
    assert steady.accrued_cost == approx(steady.wac * steady.eq)
    assert (steady.indexed_share, steady.foreign_share) == (steady.stock_shares[3], 0)
    assert scenario.labels == ("1Y", "3Y", "10Y", "10Y RPI")


def test_a_floater_is_a_fixed_bond_in_the_steady_state_but_all_of_it_refixes():
    fixed = xd.steady_state(xd.Scenario([1, 5], [0.5, 0.5], [0.02, 0.023], 0.06))
    floating = xd.steady_state(xd.Scenario([1, 5], [0.5, 0.5], [0.02, 0.003], 0.06, kinds=["fixed", "floating"]))
    assert (floating.eq, floating.ei, floating.theta1) == approx((fixed.eq, fixed.ei, fixed.theta1))
    assert (floating.refixing_share, floating.average_refixing) == approx((1, 1))
    assert (fixed.refixing_share, fixed.average_refixing) == approx((fixed.theta1, fixed.average_maturity))


@given(scenarios())
def test_identities(scenario):
    steady, growth = xd.steady_state(scenario), scenario.growth
    assert steady.phi == approx((steady.theta1 + steady.wac) / (steady.theta1 + growth))
    assert steady.eq == approx((1 + growth) / (growth - steady.wac))
    assert steady.issuance == approx(1 + (steady.principal_ladder[0] + steady.coupon_ladder[0]) / (1 + growth))
    assert (steady.ladder.sum(), steady.ladder[0], steady.coupon_ladder[0]) == approx((1, steady.theta1, steady.ei))
    assert steady.average_maturity == approx(steady.ladder @ np.arange(1, len(steady.ladder) + 1))
    assert xd.steady_state(scenario.replace(growth=steady.beta - 1)).phi == approx(1)


@given(scenarios(), st.sampled_from([1, 4, 12]), st.floats(-0.02, 0.15))
def test_stock_shares_and_issuance_shares_are_inverses(scenario, per_year, growth):
    steady = xd.steady_state(scenario.replace(growth=growth, periods_per_year=per_year))
    lasting = steady if steady.deficit_driven else steady.at_own_growth()
    back = steady.scenario.replace(shares=lasting.stock_shares, shares_of="stock")
    assert xd.steady_state(back).issuance_shares == approx(scenario.shares)


@given(scenarios())
def test_the_order_of_rows_does_not_matter(scenario):
    backwards = scenario.replace(**{key: getattr(scenario, key)[::-1] for key in ("tenors", "shares", "rates")})
    assert xd.steady_state(backwards).to_dict() == approx(xd.steady_state(scenario).to_dict())
