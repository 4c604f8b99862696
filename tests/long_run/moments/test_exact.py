import subprocess
import sys
from dataclasses import replace

import numpy as np
import pytest
from pytest import approx  # noqa: PT013

from tests.long_run.moments.cases import office, random_scenario
from xldebt import (
    AR1,
    VAR,
    Cancelled,
    Index,
    InputError,
    NoLongRunValue,
    Scenario,
    baseline,
    burn_in,
    exact_moments,
    simulate,
    steady_state,
)

FIGURES = ("eq", "ei", "cost_ratio", "sdq", "sdi", "critical_growth", "critical_growth_variance")
KINDS = ("ar1", "equal", "matrix", "var")


def with_drivers(scenario, **changes):
    return scenario.replace(drivers=replace(scenario.drivers, **changes))


def printed(text):
    """Equal to every digit that is printed."""
    return approx(float(text), abs=0.5 * 10 ** -len(text.split(".")[1]), rel=0)


@pytest.mark.parametrize(
    ("changes", "expected"),
    [
        ({}, "26.36748487 1.02939879 8.0802 0.47815"),
        ({"correlation": 0}, "29.00150020 1.24012002 15.1174 0.96291"),
        ({"correlation": 0.5}, "31.63551553 1.45084124 21.365 1.3921"),
        ({"rate_persistence": 0, "deficit_persistence": 0}, "26.78708425 1.06296674 0.266780 0.0355441"),
        (
            {"rate_correlation": 0.9, "rate_persistence": (0.8, 0.85, 0.9), "deficit_persistence": 0.75},
            "26.886155 1.070892 2.1156 0.21973",
        ),
    ],
)
def test_reference_values(changes, expected):
    exact = exact_moments(with_drivers(baseline(), **changes))
    assert [exact.eq, exact.ei, exact.sdq, exact.sdi] == [printed(text) for text in expected.split()]


def test_cost_ratio_moves_68_basis_points_with_the_correlation():
    low, high = (exact_moments(with_drivers(baseline(), correlation=rho)).cost_ratio for rho in (-0.5, 0.5))
    assert round(1e4 * (high - low)) == 68


def test_critical_growth_of_the_baseline():
    assert exact_moments(baseline(), tolerance=1e-9).critical_growth == printed("0.0483105")
    assert exact_moments(baseline()).critical_growth == approx(0.0483105, abs=1e-6)


def test_between_the_critical_rates_only_the_variance_diverges():
    exact = exact_moments(baseline().replace(growth=0.055))
    assert exact.eq == printed("96.036056")
    assert (exact.mean_diverges, exact.variance_diverges) == (False, True)
    with pytest.raises(NoLongRunValue, match=r"variance of debt diverges.*5\.632%"):
        _ = exact.sdi


@pytest.mark.parametrize("growth", [0.0483, 0.045, 0.03, 0.0, -0.02])
def test_no_number_where_the_mean_diverges(growth):
    scenario = baseline().replace(growth=growth)
    exact = exact_moments(scenario)
    assert steady_state(scenario).deficit_driven == (growth > 0.04016)
    assert (exact.mean_diverges, exact.variance_diverges) == (True, True)
    figures = exact.to_dict()
    for name in FIGURES[:5]:
        assert figures[name] is None
        assert "4.831%" in figures["reasons"][name]
    assert figures["critical_growth"] == approx(0.0483105, abs=1e-6)


def test_divergence_is_found_when_the_first_orders_look_settled():
    """With one-period debt the mean grows like a Vasicek bond, by about σ²/2(1 − φ)² = 6%: here, too fast."""
    drivers = AR1(rate_vols=0.000035, rate_persistence=0.9999)
    exact = exact_moments(Scenario([1], [1], [0.02], 0.07, drivers=drivers))
    assert exact.mean_diverges is not False
    assert exact.to_dict()["eq"] is None


@pytest.mark.parametrize(("seed", "kind"), list(enumerate(KINDS)))
@pytest.mark.parametrize("basis", ["issuance", "stock"])
def test_each_moment_has_a_pole_at_its_critical_rate(seed, kind, basis):
    scenario = random_scenario(seed, kind).replace(shares_of=basis)
    exact = exact_moments(scenario, tolerance=1e-9, sd_tolerance=1e-6)
    assert exact.critical_growth < exact.critical_growth_variance
    for critical, name, moment in (
        (exact.critical_growth, "eq", 1),
        (exact.critical_growth_variance, "sdq", 2),
    ):
        far, near = (getattr(exact_moments(scenario.replace(growth=critical + d)), name) for d in (2e-6, 1e-6))
        assert (near / far) ** moment == approx(2, rel=0.05)
        with pytest.raises(NoLongRunValue, match="diverges"):
            getattr(exact_moments(scenario.replace(growth=critical - 2e-5)), name)


def test_critical_rates_of_one_period_debt_without_persistence():
    """N = D + (1 + r) N/γ: the mean needs γ > E(1 + r), and the variance γ² > E(1 + r)²."""
    exact = exact_moments(Scenario([1], [1], [0.03], 0.08, drivers=AR1(rate_vols=0.1)))
    assert exact.critical_growth == approx(0.03, abs=1e-6)
    assert exact.critical_growth_variance == approx(np.hypot(1.03, 0.1) - 1, abs=1e-5)


def test_cycles_count_when_coupons_are_negative():
    """One tenor rolls over in waves that never shrink, so they outgrow a shrinking trend although Φ < 1."""
    scenario = Scenario([10], [1], [-0.02], -0.01)
    assert steady_state(scenario).deficit_driven
    assert exact_moments(scenario).mean_diverges
    assert exact_moments(scenario).critical_growth == approx(0, abs=1e-9)


@pytest.mark.parametrize("per_year", [1, 4])
@pytest.mark.parametrize("seed", range(4))
def test_without_persistence_the_means_are_the_papers(seed, per_year):
    scenario = with_drivers(random_scenario(seed, KINDS[2 * (seed % 2)], per_year), rate_persistence=0)
    exact, paper = exact_moments(scenario), steady_state(scenario)
    assert (exact.eq, exact.ei) == approx((paper.eq, paper.ei), rel=1e-12)
    assert exact.critical_growth == approx(paper.beta - 1, abs=1e-6)


def test_a_random_deficit_alone_is_a_linear_filter():
    """With one-period debt at a fixed rate, Q is an AR(1) that is driven by another."""
    scenario = Scenario([1], [1], [0.03], 0.08, drivers=AR1(deficit_vol=0.2, deficit_persistence=0.7))
    a, b = 1.03 / 1.08, 0.7
    spread = 0.2 * np.sqrt((1 + a * b) / ((1 - a * b) * (1 - a * a) * (1 - b * b)))
    exact = exact_moments(scenario)
    assert (exact.sdq, exact.sdi) == approx((spread, 0.03 * spread), rel=1e-9)


def test_no_shocks_no_spread():
    exact = exact_moments(baseline().replace(drivers=AR1()))
    assert (exact.eq, exact.sdq, exact.sdi) == (printed("26.7994789786"), 0, 0)


@pytest.mark.parametrize(
    ("seed", "kind", "per_year"),
    [
        (10, "ar1", 1),
        (11, "equal", 1),
        (12, "matrix", 1),
        (13, "var", 1),
        (14, "var", 1),
        (15, "ar1", 4),
        (17, "var", 4),
    ],
)
@pytest.mark.slow
def test_agrees_with_a_long_simulation(seed, kind, per_year):
    scenario = random_scenario(seed, kind, per_year)
    if kind == "var":
        assert np.iscomplex(np.linalg.eigvals(scenario.drivers.transition)).any()
    exact, years = exact_moments(scenario), burn_in(scenario, "steady", tolerance=1e-5)
    simulated = simulate(scenario, 60_000 // per_year, years * per_year, seed=seed, start="steady").moments()
    for name in FIGURES[:5]:
        value, error = simulated.loc[name]
        assert abs(getattr(exact, name) - value) < 3.5 * error, name


def test_the_baseline_settles_on_the_exact_mean_and_not_on_the_papers():
    run = simulate(baseline(), 40_000, burn_in(baseline(), tolerance=1e-4))
    assert abs(run.mean_q - exact_moments(baseline()).eq) < 3 * run.se_q
    assert abs(run.mean_q - steady_state(baseline()).eq) > 6 * run.se_q


@pytest.mark.parametrize("seed", range(20, 32))
def test_the_stated_errors_hold(seed):
    scenario = random_scenario(seed, KINDS[seed % 4], longest=15, room=(0.01, 0.03))
    figures = exact_moments(scenario).to_dict()
    fine = exact_moments(scenario, tolerance=1e-11, sd_tolerance=1e-6)
    assert (figures["eq"], figures["ei"]) == approx((fine.eq, fine.ei), rel=1e-7)
    assert (figures["sdq"], figures["sdi"]) == approx((fine.sdq, fine.sdi), rel=1e-3)
    assert figures["critical_growth"] == approx(fine.critical_growth, abs=1e-6)
    assert figures["critical_growth_variance"] == approx(fine.critical_growth_variance, abs=1e-5)
    assert figures["tolerance"] <= 1e-7
    assert figures["sd_tolerance"] <= 1e-3


def test_an_ar1_written_as_a_var_in_another_basis():
    scenario = random_scenario(3, "matrix")
    drivers = scenario.drivers
    sizes = np.array([*drivers.rate_vols, drivers.deficit_vol])
    turn = np.linalg.qr(np.random.default_rng(0).normal(size=(len(sizes),) * 2))[0]
    transition = turn @ np.diag([*drivers.rate_persistence, drivers.deficit_persistence]) @ turn.T
    as_var = VAR(transition, turn @ np.array(drivers.matrix) @ turn.T, sizes[:, None] * turn.T)
    one, other = (exact_moments(s, sd_tolerance=1e-7) for s in (scenario, scenario.replace(drivers=as_var)))
    for name in FIGURES:
        assert getattr(one, name) == approx(getattr(other, name), rel=1e-6)


def test_row_order_and_split_rows_change_nothing():
    one = with_drivers(baseline(), rate_correlation=1)
    drivers = replace(one.drivers, rate_vols=(0.005, 0.004, 0.002, 0.004))
    other = Scenario((10, 3, 1, 3), (0.1, 0.2, 0.4, 0.3), (0.05, 0.04, 0.02, 0.04), 0.08, drivers=drivers)
    for name in FIGURES:
        assert getattr(exact_moments(one), name) == approx(getattr(exact_moments(other), name), rel=1e-6)


@pytest.mark.parametrize(("per_year", "persistence"), [(1, np.linspace(0.8, 0.95, 12)), (4, 0.88), (12, 0.88)])
def test_answers_for_a_debt_offices_curve(per_year, persistence):
    scenario = office([1, 2, 3, 4, 5, 6, 7, 10, 15, 20, 25, 30], persistence, per_year)
    exact, growth = exact_moments(scenario), (1 + scenario.growth) ** (1 / per_year)
    # The budget identity, in the mean: Q = (Q + I)/γ + D.
    assert exact.eq == approx((exact.eq + exact.ei / per_year) / growth + 1 / per_year, rel=1e-10)
    assert exact.eq > steady_state(scenario).eq * 0.9
    assert 0 < exact.sdi < exact.sdq


def test_too_large_is_refused_with_a_reason():
    exact = exact_moments(office([1, 200], 0.9, 12, room=0.02))
    figures = exact.to_dict()
    assert figures["eq"] > 0
    assert figures["sdq"] is figures["sd_order"] is None
    assert "too large" in figures["reasons"]["sdq"]


@pytest.mark.parametrize("kind", ["floating", "inflation"])
def test_other_kinds_are_refused_unless_their_share_is_zero(kind):
    drivers = replace(baseline().drivers, rate_vols=(0.002, 0.004, 0.005, 0.001))
    scenario = Scenario(
        (1, 3, 10, 30),
        (0.4, 0.5, 0.1, 0),
        (0.02, 0.04, 0.05, 0.01),
        0.08,
        drivers=drivers,
        kinds=("fixed", "fixed", "fixed", kind),
        indices=[Index("inflation", 0.02, volatility=0.01)],
    )
    assert exact_moments(scenario).eq == printed("26.36748487")
    exact = exact_moments(scenario.replace(shares=(0.4, 0.4, 0.1, 0.1)))
    assert exact.mean_diverges is exact.variance_diverges is None
    figures = exact.to_dict()
    for name in FIGURES:
        assert figures[name] is None
        assert f"30Y {kind}" in figures["reasons"][name]


def test_a_repeated_root_is_refused_and_its_cure_works():
    def scenario(gap):
        drivers = VAR([[0.8 + gap, 0.15], [0, 0.8]], np.eye(2), [[0.004, 0], [0.003, 0.002], [0.1, 0.1]])
        return Scenario([1, 5], [0.5, 0.5], [0.02, 0.04], 0.07, drivers=drivers)

    with pytest.raises(NoLongRunValue, match="repeated root"):
        _ = exact_moments(scenario(0)).eq
    assert not exact_moments(scenario(0.01)).to_dict()["reasons"]


def test_rates_that_often_pass_minus_100_per_cent_are_refused():
    exact = exact_moments(Scenario([1], [1], [0.02], 0.08, drivers=AR1(rate_vols=0.5, rate_persistence=-0.95)))
    assert exact.mean_diverges is not False
    assert exact.to_dict()["eq"] is None


@pytest.mark.parametrize("given", [{"tolerance": 0}, {"tolerance": "fine"}, {"sd_tolerance": 5}])
def test_bad_tolerances(given):
    with pytest.raises(InputError) as caught:
        exact_moments(baseline(), **given)
    assert caught.value.field in given


def test_progress_can_cancel_and_the_result_survives():
    seen = []

    def progress(done):
        seen.append(done)
        if len(seen) == 20:
            raise Cancelled

    exact = exact_moments(baseline(), progress=progress)
    with pytest.raises(Cancelled):
        _ = exact.critical_growth
    assert exact.to_dict() == exact_moments(baseline()).to_dict()
    assert seen == sorted(seen)
    assert 0 < seen[-1] <= 1


def test_prints_figures_and_reasons():
    text = repr(exact_moments(baseline().replace(growth=0.055)))
    assert "96.0361" in text
    assert "none: the long-run variance" in text


def test_the_baseline_needs_no_scipy():
    code = (
        "import sys, xldebt as x; s = x.baseline(); x.exact_moments(s).to_dict(); x.burn_in(s);"
        "x.frontier(s, objective='cost_ratio', min_shares=0.05); sys.exit('scipy' in sys.modules)"
    )
    assert subprocess.run([sys.executable, "-c", code], check=False).returncode == 0
