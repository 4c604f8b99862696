"""The engine against two slow, literal implementations, on the same shocks."""

import numpy as np
import pytest

import xldebt as xd
from xldebt.core.driver_paths import driver_economy
from xldebt.core.scenario import process
from xldebt.long_run.simulation import yearly
from xldebt.long_run.simulation.starting_debt import steady_ladders


def engine(scenario, shocks, ladders=()):
    """By series: years from 1 × paths."""
    paths, recorded = shocks.shape[2], []
    books = yearly.PaperBooks(scenario, len(shocks) // scenario.periods_per_year, ladders)
    with np.errstate(invalid="ignore"):
        states = driver_economy(scenario, len(shocks)).states_after(shocks, paths)
        books.keep(states, paths, lambda out: recorded.append(out.copy()))
    years = np.array(recorded)
    return dict(zip(books.series, years[1:].transpose(1, 0, 2), strict=True))


def shocks_for(scenario, periods, paths=2):
    return np.random.default_rng(5).standard_normal((periods, process(scenario).impact.shape[1], paths))


def test_against_the_papers_matrices():
    scenario, size, gamma = xd.baseline(), 10, 1.08
    shocks, impact = shocks_for(scenario, 200, 3), process(scenario).impact
    sigma = np.array([0.002, 0.004, 0.005, 0.1])
    correlation = np.eye(4)
    correlation[3, :3] = correlation[:3, 3] = -0.5
    assert impact @ impact.T == pytest.approx(correlation * np.outer(sigma, sigma), abs=1e-16)
    by_engine, at = engine(scenario, shocks), [0, 2, 9]
    f, e = np.zeros(size), np.zeros(2 * size)
    f[at], e[[0, size]] = scenario.shares, 1
    shift, upper = np.kron(np.eye(2), np.eye(size, k=1)), np.triu(np.ones((size, size)))
    for path in range(3):
        state, deviation, rates = np.zeros(2 * size), np.zeros(4), np.zeros(size)
        for t, z in enumerate(shocks[:, :, path]):
            deviation = 0.98 * deviation + impact @ z
            rates[at] = scenario.rates + deviation[:3]
            new = np.vstack([np.eye(size), upper @ np.diag(rates)]) @ f
            state = (shift + np.outer(new, e)) @ state / gamma + (1 + deviation[3]) * new
            expected = state[:size].sum(), state[size], state[0] / state[:size].sum()
            assert [by_engine[name][t, path] for name in ("debt", "interest", "rollover")] == pytest.approx(
                expected, rel=1e-11
            )


def mixed(per_year, drivers=None):
    return xd.Scenario(
        [1 / per_year, 2, 7, 3, 7, 5],
        [0.3, 0.2, 0.1, 0.1, 0.15, 0.15],
        [0.02, 0.03, 0.04, 0.002, 0.01, 0.025],
        0.06,
        0.5,
        kinds=["fixed", "fixed", "fixed", "floating", "inflation", "USD"],
        indices=[
            xd.Index("inflation", 0.025, volatility=0.01, persistence=0.6, rate_correlation=0.3),
            xd.Index("USD", 0.01, volatility=0.08, deficit_correlation=0.2),
        ],
        periods_per_year=per_year,
        drivers=drivers
        or xd.AR1(
            rate_vols=0.006,
            rate_persistence=0.85,
            deficit_vol=1.5,
            deficit_persistence=0.5,
            rate_correlation=0.7,
        ),
    )


def bond_by_bond(scenario, shocks):
    """Every bond is kept in a list, in money of the day. Yields each year's figures over the trend."""
    drivers, per_year, rows = process(scenario), scenario.periods_per_year, len(scenario.tenors)
    factors, bonds, short, year = np.zeros(len(drivers.transition)), [], None, {}
    for t, z in enumerate(shocks, 1):
        factors = drivers.transition @ factors + drivers.impact @ z
        now = drivers.mean + drivers.loadings @ factors
        expected = drivers.mean + drivers.loadings @ drivers.transition @ factors
        index = {"inflation": rows + 1, "USD": rows + 2}
        trend, start = (1 + scenario.growth) ** (t / per_year), (t - 1) // per_year * per_year
        flows = {"deficit": now[rows] * trend, "cash_interest": 0, "uplift": 0, "repaid": 0, "rolled": 0}
        for bond in bonds:
            uplift = bond["face"] * (now[index[bond["kind"]]] if bond["kind"] in index else 0)
            bond["face"] += uplift
            flows["uplift"] += uplift
            flows["cash_interest"] += bond["face"] * (bond["rate"] + (short if bond["kind"] == "floating" else 0))
            if bond["due"] == t:
                flows["repaid"] += bond["face"]
                flows["rolled"] += bond["face"] * (bond["issued"] > start)
        need = flows["deficit"] + flows["cash_interest"] + flows["repaid"]
        bonds = [bond for bond in bonds if bond["due"] > t] + [
            {
                "kind": kind,
                "face": share * need,
                "rate": rate,
                "issued": t,
                "due": t + round(tenor * per_year),
            }
            for kind, share, rate, tenor in zip(scenario.kinds, scenario.shares, now, scenario.tenors, strict=False)
        ]
        short, year = now[0], {key: year.get(key, 0) + flow for key, flow in flows.items()}
        if t % per_year:
            continue
        face, rate, due, kind = (np.array([bond[key] for bond in bonds]) for key in ("face", "rate", "due", "kind"))
        left, floats = (due - t) / per_year, kind == "floating"
        ahead = np.array([1 + expected[index[bond_kind]] if bond_kind in index else 1 for bond_kind in kind])
        figures = {
            "debt": face.sum(),
            "interest": per_year * face @ (ahead * (rate + short * floats)),
            "due": face @ (left <= 1),
            "accrued_cost": year["cash_interest"] + year["uplift"],
            "financing": year["deficit"] + year["cash_interest"] + year["repaid"] - year["rolled"],
            "cash_interest": year["cash_interest"],
        }
        year = {}
        yield {name: value / trend for name, value in figures.items()}


FACTORS = xd.VAR([[0.7, 0.2], [-0.2, 0.7]], np.eye(2), np.random.default_rng(1).normal(0, 0.005, (9, 2)))


@pytest.mark.parametrize("drivers", [None, FACTORS], ids=["AR1", "VAR"])
@pytest.mark.parametrize(("per_year", "years"), [(1, 140), (4, 35), (12, 12)])
def test_against_a_list_of_bonds(per_year, years, drivers):
    scenario = mixed(per_year, drivers)
    shocks = shocks_for(scenario, years * per_year)
    by_engine = engine(scenario, shocks)
    for year, expected in enumerate(bond_by_bond(scenario, shocks[:, :, 1])):
        assert {name: by_engine[name][year, 1] for name in expected} == pytest.approx(expected, rel=1e-9, abs=1e-11)
    assert year == years - 1


@pytest.mark.parametrize("per_year", [1, 4, 12])
def test_with_no_shocks_the_steady_state_stays_put_and_is_reached(per_year):
    scenario = mixed(per_year)
    steady = xd.steady_state(
        scenario.replace(drivers=xd.AR1(), indices=[xd.Index(i.name, i.growth) for i in scenario.indices])
    )
    by_engine = engine(scenario, 0 * shocks_for(scenario, 20 * per_year), steady_ladders(scenario))
    for name, value in {"debt": steady.eq, "interest": steady.ei, "rollover": steady.theta1}.items():
        assert by_engine[name] == pytest.approx(np.full((20, 2), value), rel=1e-11)
    earlier = sum((1 + scenario.growth) ** (-left / per_year) for left in range(1, per_year + 1)) / per_year
    assert by_engine["accrued_cost"][-1, 0] / (earlier * steady.eq) == pytest.approx(steady.wac)
    reached = engine(scenario, 0 * shocks_for(scenario, 200 * per_year))["debt"][:, 0]
    assert (steady.eq - reached[-1]) / (steady.eq - reached[-2]) == pytest.approx(0.5 ** (1 / steady.half_life))


def test_with_no_inflation_a_linker_is_a_fixed_bond():
    linked = xd.baseline().replace(kinds=["fixed", "CPI", "CPI"], indices=[xd.Index("CPI", 0)])
    columns = [xd.simulate(scenario, 50, 80).table.to_numpy() for scenario in (linked, xd.baseline())]
    np.testing.assert_allclose(*columns, rtol=1e-10)


@pytest.mark.parametrize("per_year", [1, 4])
def test_a_one_period_floater_without_spread_is_a_bill(per_year):
    drivers = xd.AR1(rate_vols=0.005, rate_persistence=0.9, deficit_vol=0.2, correlation=-0.4)
    bills = xd.Scenario([1 / per_year, 5], [0.6, 0.4], [0.02, 0.04], 0.06, drivers=drivers, periods_per_year=per_year)
    floaters = bills.replace(
        tenors=[1 / per_year, 5, 1 / per_year],
        shares=[0, 0.4, 0.6],
        rates=[0.02, 0.04, 0],
        kinds=["fixed", "fixed", "floating"],
    )
    np.testing.assert_allclose(*(xd.simulate(s, 50, 80).table.to_numpy() for s in (floaters, bills)), rtol=1e-10)
    assert xd.steady_state(floaters).ei == pytest.approx(xd.steady_state(bills).ei, rel=1e-13)
