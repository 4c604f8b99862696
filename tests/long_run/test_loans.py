"""A loan is a bundle of bullets at one rate, and a foreign floater pays its own currency's short rate."""

import numpy as np
import pytest

import xldebt as xd
from xldebt.core.scenario import terms
from xldebt.long_run.simulation.starting_debt import steady_ladders

USD = xd.Index("USD", 0.02)


def with_loans(per_year=1, mixed=False):
    """Two loans beside two bullets, under a VAR, so that a bundle's bullets can share their loan's rate."""
    rng = np.random.default_rng(3)
    rows = {
        "tenors": [1 / per_year, 5, 5, 3],
        "grace": [None, None, 2, 0],
        "shares": [0.3, 0.2, 0.4, 0.1],
        "rates": [0.02, 0.04, 0.03, 0.035],
        "kinds": ["fixed"] * 4,
    }
    if mixed:
        more = {"tenors": [1 / per_year, 4], "grace": [None, 1], "rates": [0.01, 0.005]}
        rows |= {name: rows[name] + extra for name, extra in more.items()}
        rows |= {"shares": [0.3, 0.1, 0.2, 0.1, 0.1, 0.2], "kinds": ["", "", "USD", "floating", "USD", "USD floating"]}
    loadings = [*rng.normal(0.003, 0.002, (len(rows["tenors"]), 2)), [0.2, -0.1], *[[0.01, 0.02]] * mixed]
    drivers = xd.VAR([[0.8, 0.1], [0, 0.6]], np.eye(2), loadings)
    return xd.Scenario(**rows, growth=0.08, drivers=drivers, indices=[USD] * mixed, periods_per_year=per_year)


def as_bullets(scenario):
    per_year, bullets = scenario.periods_per_year, []
    for row, (tenor, grace) in enumerate(zip(scenario.tenors, scenario.grace, strict=True)):
        last = round(tenor * per_year)
        ends = [last] if grace is None else range(round(grace * per_year) + 1, last + 1)
        bullets += [(row, end / per_year, scenario.shares[row] / len(ends)) for end in ends]
    rows, tenors, shares = zip(*bullets, strict=True)
    drivers = scenario.drivers
    loadings = [*(drivers.loadings[row] for row in rows), *drivers.loadings[len(scenario.tenors) :]]
    return scenario.replace(
        tenors=tenors,
        shares=shares,
        rates=[scenario.rates[row] for row in rows],
        kinds=[scenario.kinds[row] for row in rows],
        grace=(),
        drivers=xd.VAR(drivers.transition, drivers.covariance, loadings),
    )


def test_a_loan_repays_equal_parts_after_its_grace_period():
    scenario = xd.Scenario([2, 5], [0.5, 0.5], [0.02, 0.03], 0.05, grace=[None, 1])
    assert terms(scenario).repayments().tolist() == [[0, 1, 0, 0, 0], [0, 0.25, 0.25, 0.25, 0.25]]
    assert terms(scenario).outstanding().tolist() == [[1, 1, 0, 0, 0], [1, 1, 0.75, 0.5, 0.25]]
    assert xd.steady_state(scenario).new_issue_maturity == (2 + 3.5) / 2


def test_labels_tell_a_loan_from_a_bullet():
    assert with_loans(mixed=True).labels == (
        "1Y",
        "5Y",
        "5Y USD loan",
        "3Y floating loan",
        "1Y USD",
        "4Y USD floating loan",
    )
    assert with_loans().labels[1:3] == ("5Y", "5Y loan")


@pytest.mark.parametrize("mixed", [False, True])
@pytest.mark.parametrize("per_year", [1, 4])
def test_closed_forms_equal_the_bundles(per_year, mixed):
    scenario = with_loans(per_year, mixed)
    loans, bullets = xd.steady_state(scenario), xd.steady_state(as_bullets(scenario))
    assert loans.to_dict() == pytest.approx(bullets.to_dict(), rel=1e-11)
    assert loans.ladder == pytest.approx(bullets.ladder, rel=1e-12)
    assert loans.coupon_ladder == pytest.approx(bullets.coupon_ladder, rel=1e-12)
    assert loans.fixed_share + loans.floating_share + loans.foreign_share == pytest.approx(1)
    for ladder, other in zip(steady_ladders(scenario), steady_ladders(bullets.scenario), strict=True):
        assert ladder.principal == pytest.approx(other.principal)
        assert ladder.coupons == pytest.approx(other.coupons)


def test_debt_that_outgrows_gdp_equals_the_bundles():
    scenario = with_loans().replace(growth=0.01)
    assert xd.steady_state(scenario).interest_driven == pytest.approx(
        xd.steady_state(as_bullets(scenario)).interest_driven
    )


def test_target_stock_shares_are_reached_with_loans():
    scenario = with_loans(4, mixed=True).replace(shares_of="stock")
    assert xd.steady_state(scenario).stock_shares == pytest.approx(scenario.shares)


@pytest.mark.parametrize("per_year", [1, 4])
def test_exact_moments_and_burn_in_equal_the_bundles(per_year):
    scenario = with_loans(per_year)
    loans, bullets = (xd.exact_moments(each) for each in (scenario, as_bullets(scenario)))
    for name in ("eq", "ei", "sdq", "sdi"):
        assert getattr(loans, name) == pytest.approx(getattr(bullets, name), rel=1e-7)
    assert loans.critical_growth == pytest.approx(bullets.critical_growth, abs=1e-6)
    for start in ("empty", "steady"):
        assert xd.burn_in(scenario, start, tolerance=1e-4) == xd.burn_in(bullets.scenario, start, tolerance=1e-4)


@pytest.mark.parametrize(
    ("objective", "risk", "cap", "mixed"),
    [("wac", "rollover", 0.4, False), ("eq", "refixing", 0.5, True), ("eq_exact", "rollover", 0.4, False)],
)
def test_the_optimum_with_loans_has_its_bundles_cost_and_risk(objective, risk, cap, mixed):
    best = xd.optimal_mix(with_loans(mixed=mixed), cap, objective=objective, risk=risk, min_shares=0.05)
    bundle = xd.frontier(as_bullets(best.scenario), caps=[1], objective="wac", risk=risk)
    measure = xd.exact_moments if objective.endswith("_exact") else xd.steady_state
    assert best.cost == pytest.approx(getattr(measure(bundle.scenario), objective.removesuffix("_exact")), rel=1e-7)
    assert best.risk == pytest.approx(bundle.current_risk)
    assert best.risk == pytest.approx(cap)


def test_a_foreign_floater_costs_its_own_short_rate_and_refixes_at_once():
    rows = {"tenors": [1, 1, 10], "shares": [0, 0, 1], "growth": 0.08, "indices": [USD]}
    floater = xd.Scenario(**rows, rates=[0.07, 0.02, 0.01], kinds=["fixed", "USD", "usd FRN"])
    steady = xd.steady_state(floater)
    assert terms(floater).floats_on.tolist() == [-1, -1, 1]
    assert steady.wac == pytest.approx(1.03 * 1.02 - 1)
    assert (steady.refixing_share, steady.average_refixing, steady.foreign_share, steady.floating_share) == (1, 1, 1, 0)


def test_a_foreign_floater_needs_a_short_row_in_its_currency():
    with pytest.raises(xd.InputError, match=r"kinds, item 2: .* needs a USD row of one year"):
        xd.Scenario([1, 10], [0, 1], [0.07, 0.01], 0.08, kinds=["fixed", "USD floating"], indices=[USD])


@pytest.mark.parametrize(
    ("grace", "cause"),
    [
        ([None, 10], "item 2: 10 years leave no time"),
        ([None, -1], "item 2: -1 is negative"),
        ([None, 2.5], "item 2: 2.5 is not a whole number of years"),
        ([None, "long"], "item 2: the text 'long'"),
        ([None, True], "item 2: True is not a number"),
        ([7], "has 1 values for 2 tenors"),
    ],
)
def test_a_bad_grace_period_is_refused(grace, cause):
    with pytest.raises(xd.InputError, match=f"grace.*{cause}"):
        xd.Scenario([1, 10], [0.5, 0.5], [0.02, 0.03], 0.05, grace=grace)


@pytest.mark.parametrize(
    ("typed", "years"), [("7Y", 7), ("18M", 1.5), ("0", 0), ("0Y", 0), (" ", None), (np.nan, None)]
)
def test_a_grace_period_is_typed_like_a_tenor(typed, years):
    assert xd.Scenario([10], [1], [0.03], 0.05, periods_per_year=4, grace=[typed]).grace == (years,)


@pytest.mark.parametrize("start", ["empty", "steady"])
@pytest.mark.parametrize(("per_year", "mixed"), [(1, False), (1, True), (4, True)])
def test_simulated_paths_equal_the_bundles(per_year, mixed, start):
    scenario = with_loans(per_year, mixed)
    loans, bullets = (xd.simulate(each, 20, 80, start=start).table for each in (scenario, as_bullets(scenario)))
    np.testing.assert_allclose(loans, bullets, rtol=1e-9, atol=1e-12)


def test_impulse_responses_equal_the_bundles():
    scenario = with_loans(4, mixed=True).replace(drivers=xd.AR1(rate_persistence=0.8))
    bullets = as_bullets(with_loans(4, mixed=True)).replace(drivers=scenario.drivers)
    np.testing.assert_allclose(xd.impulse_responses(scenario, 12), xd.impulse_responses(bullets, 12), atol=1e-12)


def test_with_no_persistence_simulated_means_are_the_closed_forms():
    """The foreign floaters' first coupon meets the deficit's shock, through their own short rate alone."""
    drivers = xd.AR1(rate_vols=[0, 0.1, 0], deficit_vol=2, correlation=0.9)
    kinds, grace = ["fixed", "USD", "USD floating"], [None, None, 0]
    scenario = xd.Scenario(
        [1, 1, 3],
        [0, 0, 1],
        [0.07, 0.02, 0.01],
        0.3,
        drivers=drivers,
        kinds=kinds,
        grace=grace,
        indices=[xd.Index("USD", 0.1)],
    )
    run, formula = xd.simulate(scenario, 20_000, 60, start="steady"), xd.steady_state(scenario)
    assert abs(run.mean_q - formula.eq) < 3 * run.se_q
    assert abs(run.mean_i - formula.ei) < 3 * run.se_i
    assert formula.eq - xd.steady_state(scenario.replace(drivers=xd.AR1())).eq > 10 * run.se_q


def test_a_foreign_floater_follows_its_own_short_rate_on_every_path():
    rows = {"tenors": [1, 1, 6], "rates": [0.07, 0.02, 0], "kinds": ["fixed", "USD", "USD floating"], "growth": 0.08}
    rows |= {
        "drivers": xd.AR1(rate_vols=0.01, rate_persistence=0.8),
        "indices": [xd.Index("USD", 0.02, volatility=0.1)],
    }
    floaters, bills = (xd.simulate(xd.Scenario(**rows, shares=mix), 20, 30).final for mix in ([0, 0, 1], [0, 1, 0]))
    assert floaters["debt"] == pytest.approx(bills["debt"], rel=1e-12)
    assert floaters["interest"] == pytest.approx(bills["interest"], rel=1e-12)
