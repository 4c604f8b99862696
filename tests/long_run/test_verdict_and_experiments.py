"""The public calls behind the dashboard's verdict and the Frontier sheet's experiments."""

import numpy as np
import pytest

import xldebt as xd

LINKED = {"kinds": [None, None, "CPI"], "indices": [xd.Index("CPI", 0.0)]}


@pytest.mark.parametrize(
    ("changes", "finding"),
    [
        ({}, "sustainable"),
        ({"growth": 0.045}, "diverges"),
        ({"growth": 0.03}, "outgrows"),
        ({"growth": 0.045, **LINKED}, "may diverge"),
        (LINKED, "untested"),
    ],
)
def test_each_finding(changes, finding):
    verdict = xd.verdict(xd.baseline().replace(**changes))
    assert verdict.finding == finding
    assert verdict.headline.startswith("Sustainable:") == (finding == "sustainable")


def test_the_verdict_turns_at_the_critical_growth():
    critical = xd.exact_moments(xd.baseline()).critical_growth
    findings = [xd.verdict(xd.baseline().replace(growth=critical + step)).finding for step in (-1e-4, 1e-4)]
    assert findings == ["diverges", "sustainable"]


def test_each_experiment_is_the_public_calls_on_a_changed_scenario():
    base, done = xd.baseline(), []
    experiments = xd.paper_experiments(base, 30, 40, seed=4, cap=0.3, min_shares=0.05, progress=done.append)
    long = base.replace(shares=[0.1, 0.1, 0.8])
    simulated = xd.simulate(long, 30, 40, seed=4)
    assert experiments.allocations.loc["Long", ["phi", "exact", "simulated"]].tolist() == pytest.approx(
        [xd.steady_state(long).phi, xd.exact_moments(long).cost_ratio, simulated.mean_i / simulated.mean_q]
    )
    best = xd.optimal_mix(base, 0.3, objective="cost_ratio", min_shares=0.05)
    assert (experiments.instrument, experiments.correlations.at[-0.5, "optimal_share"]) == (
        "1Y",
        pytest.approx(best.shares[0]),
    )
    assert done == sorted(done)
    assert done[-1] == 1


def test_what_cannot_be_varied_is_empty_and_explained():
    drivers = xd.VAR([[0.5]], [[1e-5]], [[1], [1], [1], [2]])
    experiments = xd.paper_experiments(xd.baseline().replace(drivers=drivers, growth=0.01), 10, 10)
    assert experiments.correlations.empty
    assert np.isnan(experiments.allocations["cost_ratio"]).all()
    assert "cannot be varied alone" in repr(experiments)
    assert [note.code for note in experiments.notes] == ["tilted_mixes", "correlation_not_varied"]


@pytest.mark.parametrize("call", [xd.verdict, xd.paper_experiments, xd.apply_estimates])
def test_a_wrong_type_is_named(call):
    with pytest.raises(xd.InputError, match="scenario"):
        call("baseline")
