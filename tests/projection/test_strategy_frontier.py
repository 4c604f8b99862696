"""The optimiser, against differences, against `project` and against other mixes."""

import pickle
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

import xldebt as xd
from tests.projection.cases import CALM, MIXED, MIXED_DEBT, SIMPLE, TODAY
from tests.support.models import frontier_request, without_shocks
from xldebt.projection.measures import RISKS
from xldebt.projection.optimiser.simulated_mixes import SimulatedMix

approx = pytest.approx
PLAIN = xd.Scenario(
    [0.25, 2, 5, 10, 30],
    [0.6, 0.15, 0.1, 0.1, 0.05],
    [0.03, 0.032, 0.035, 0.038, 0.04],
    0.05,
    0.02,
    drivers=xd.AR1(
        rate_vols=[0.012, 0.01, 0.008, 0.007, 0.006], rate_persistence=0.8, rate_correlation=0.8, deficit_vol=0.01
    ),
    periods_per_year=4,
)
PRICED = xd.Outlook(1000, term_premium=0.005, size_price=xd.SizePrice(PLAIN.shares, duration=0.0002, instrument=0.001))


def frontier(outlook=PRICED, scenario=PLAIN, paths=100, **more):
    return xd.strategy_frontier(scenario, SIMPLE, outlook, 8, paths, **{"seed": 3, "points": 3} | more)


@pytest.mark.parametrize(
    ("risk", "basis", "more"),
    [
        ("cost_sd", "issuance", {}),
        ("cost_tail", "issuance", {"lean": 0.4}),
        ("deficit_sd", "stock", {"phase_in": 3, "over_years": [2028, 2030]}),
        ("financing_tail", "issuance", {"lean": -0.2, "phase_in": 1}),
    ],
)
def test_gradients_against_differences(risk, basis, more):
    price = xd.SizePrice(MIXED.shares, duration=0.0006, instrument=0.002)
    outlook = xd.Outlook(1000, term_premium=0.004, size_price=price, year_end=5, rate_floor=0)
    limits = {"max_due_share": 0.3, "min_maturity": 4, "max_amounts": {"5Y USD": 20}}
    question = frontier_request(
        MIXED.replace(shares_of=basis), MIXED_DEBT, outlook, 6, 40, risk=risk, **more, **limits
    ).question
    market, weights = question.market(), np.random.default_rng(0).dirichlet(np.full(10, 5))

    def figures(moved):
        mix = SimulatedMix(question, market, moved)
        return np.concatenate([[mix.cost, mix.risk], *(misses for misses, _ in mix.misses)])

    mix = SimulatedMix(question, market, weights)
    exact = np.vstack([mix.cost_gradient, mix.risk_gradient, *(gradient for _, gradient in mix.misses)])
    differences = np.array([figures(weights + step) - figures(weights - step) for step in 1e-6 * np.eye(10)]).T / 2e-6
    assert (np.abs(exact - differences).max(axis=1) < 1e-6 * np.abs(exact).max(axis=1)).all()
    assert mix.gradient(2, 3) == approx(2 * exact[0] + 3 * exact[1])


@pytest.mark.parametrize("risk", RISKS)
@pytest.mark.slow
def test_project_gives_each_point_again_and_no_other_mix_beats_one(risk):
    traced = frontier(risk=risk, points=5, max_shares={"30Y": 0.3})

    def figures(shares):
        projection = xd.project(PLAIN.replace(shares=shares), SIMPLE, PRICED, 8, 100, seed=3)
        return projection.cost(), projection.risk(risk)

    assert np.array([figures(mix) for mix in traced.shares]) == approx(
        np.column_stack([traced.costs, traced.risks]), rel=1e-10
    )
    assert (traced.current_cost, traced.current_risk) == approx(figures(PLAIN.shares), rel=1e-10)
    assert (np.diff(traced.risks) > 0).all()
    assert (np.diff(traced.costs) < 0).all()
    random = np.random.default_rng(1)
    others = random.dirichlet(np.ones(5), 12)
    nearby = [0.98 * mix + 0.02 * random.dirichlet(np.ones(5)) for mix in traced.shares for _ in range(5)]
    for cost, own_risk in (figures(mix) for mix in [*others, *nearby] if mix[4] <= 0.3):
        assert not ((cost < traced.costs - 1e-8) & (own_risk < traced.risks - 1e-8)).any()
        assert cost > traced.costs[-1] - 1e-8
        assert own_risk > traced.risks[0] - 1e-6


@pytest.mark.parametrize("basis", ["issuance", "stock"])
@pytest.mark.parametrize(
    ("current", "said"),
    [
        (xd.Strategy({"3M": 1}, amounts={"10Y": 30, "30Y": 10}), "The frontier's points and the chosen mix have none"),
        (xd.Strategy({2029: {"2Y": 0.5, "30Y": 0.5}}, phase_in=5), "changes by year"),
        (xd.Strategy(PLAIN.shares, lean=0.5), "has a lean of 0.5, and the frontier's points of 0."),
    ],
)
@pytest.mark.slow
def test_the_current_mix_is_the_strategy_that_compare_shows(current, said, basis):
    scenario = PLAIN.replace(shares_of=basis)
    traced = frontier(scenario=scenario, current=current, points=2)
    fresh = traced.fresh.loc["current", ["cost", "risk"]].tolist()
    for seed, figures in ((3, [traced.current_cost, traced.current_risk]), (4, fresh)):
        shown = xd.compare(scenario, SIMPLE, PRICED, {"Now": current}, 8, 100, seed=seed, long_run_risk=False)
        assert figures == approx(shown.summary.loc["Now", ["cost", "risk"]].tolist(), rel=1e-10)
    assert traced.amounts["current_amount"].tolist() == approx(shown.issuance["Now"].loc[2026, "gross"].tolist())
    assert traced.chosen_risk <= max(traced.current_risk, traced.risks[0]) + 1e-8
    assert said in " ".join(traced.notes)


@pytest.mark.parametrize(("basis", "growth"), [("issuance", 0.05), ("stock", 0.05), ("stock", 0.01)])
def test_the_shares_shown_for_fixed_amounts_would_issue_those_amounts(basis, growth):
    scenario = PLAIN.replace(shares_of=basis, growth=growth)
    table = frontier(TODAY, scenario, current=xd.Strategy({"2Y": 1}, amounts={"10Y": 30}), points=2).amounts
    again = xd.project(scenario, SIMPLE, TODAY, 1, 2, strategy=table["current_share"].tolist()).issuance["gross"]
    assert table.at["10Y", "current_amount"] == approx(30)
    assert (again.loc[2026] / again.loc[2026].sum()).tolist() == approx(
        (table["current_amount"] / table["current_amount"].sum()).tolist()
    )


def test_fixed_amounts_count_against_the_limits_and_a_wrong_current_mix_is_named():
    fixed, limit = xd.Strategy(PLAIN.shares, amounts={"30Y": 150}), {"max_amounts": {"30Y": 120}, "points": 2}
    assert "does not meet the limits" in " ".join(frontier(current=fixed, **limit).notes)
    assert "does not meet the limits" not in " ".join(frontier(**limit).notes)
    with pytest.raises(xd.InputError, match=r"current: amounts: none is even 0\.01%"):
        frontier(current=xd.Strategy(PLAIN.shares, amounts={"30Y": 1e-5}))


def test_paths_in_several_blocks_are_those_of_project():
    traced = xd.strategy_frontier(PLAIN, SIMPLE, TODAY, 2, 5200, points=2)
    projection = xd.project(PLAIN, SIMPLE, TODAY, 2, 5200, strategy=traced.chosen)
    assert (traced.chosen_cost, traced.chosen_risk) == approx((projection.cost(), projection.risk()), rel=1e-10)


def test_the_chosen_mix_is_no_riskier_than_todays_and_is_tried_on_fresh_paths():
    traced = frontier(phase_in=2, lean=0.2, over_years=range(2028, 2032))
    assert traced.chosen_risk <= traced.current_risk + 1e-8
    assert traced.chosen_cost < traced.current_cost
    for seed, expected in (
        (3, (traced.chosen_cost, traced.chosen_risk)),
        (4, traced.fresh.loc["chosen", ["cost", "risk"]]),
    ):
        projection = xd.project(PLAIN, SIMPLE, PRICED, 8, 100, seed=seed, strategy=traced.chosen)
        assert [projection.cost(over_years=range(2028, 2032)), projection.risk(over_years=range(2028, 2032))] == approx(
            list(expected)
        )
    assert (traced.amounts_year, frontier(points=2).amounts_year) == (2028, 2026)
    assert traced.amounts["chosen_amount"].tolist() == approx(projection.issuance.loc[2028, "gross"].tolist())
    assert traced.fresh.at["chosen", "average_maturity"] == approx(projection.table["average_maturity"].iloc[-1])
    assert "The chosen one is the safest" in frontier(cap=1e-6).notes[-1]


def test_limits_hold_in_every_year_and_bind():
    limits = {
        "max_due_share": 0.5,
        "min_maturity": 2.5,
        "max_maturity": 6,
        "max_amounts": {"2Y": 60},
        "min_amounts": {"10Y": 5},
    }
    traced, slack = frontier(**limits), []
    for shares in traced.shares:
        central = without_shocks(PLAIN, SIMPLE, PRICED, 8, shares)
        table = central.table.iloc[1:]
        gross = central.issuance["gross"].mul(1000 / table["gdp"], axis=0)
        maturity = table["average_maturity"]
        slack.append(
            [
                0.5 - table["due_share"].max(),
                maturity.min() - 2.5,
                6 - maturity.max(),
                60 - gross["2Y"].max(),
                gross["10Y"].min() - 5,
            ]
        )
    assert np.min(slack) > -1e-4
    assert (np.min(slack, axis=0) < 1e-4).sum() >= 2
    names = ["most due within a year", "least time to maturity", "most time to maturity"]
    names += ["most issued of 2Y", "least issued of 10Y"]
    reached = {f"the {name}" for name, room in zip(names, slack[-1], strict=True) if room < 1e-4}
    assert set(frontier(**limits, cap=1, points=2).binding) == reached != set()


def test_limits_that_no_mix_can_meet_are_named_with_the_nearest_that_can():
    with pytest.raises(xd.Infeasible, match=r"time to maturity cannot be at least 25.00 years .* nearest is") as caught:
        frontier(min_maturity=25, max_due_share=0.9)
    assert "due within" not in str(caught.value)
    said = float(str(caught.value).split("nearest is ")[1].split()[0])
    assert said == approx(caught.value.smallest, abs=0.011)
    assert len(frontier(min_maturity=said, max_due_share=0.9).costs) >= 1
    with pytest.raises(xd.Infeasible):
        frontier(min_maturity=said + 0.05)
    assert len(frontier(min_maturity=said + 0.05, limits_from=2031).costs) == 3
    with pytest.raises(xd.Infeasible, match="yearly amount of 10Y cannot be at least 900"):
        frontier(min_amounts={"10Y": 900})


def test_with_no_shocks_there_is_one_best_mix():
    traced = xd.strategy_frontier(CALM, SIMPLE, TODAY, 5, 10, min_shares=0.1)
    assert traced.shares == approx(np.array([[0.9, 0.1]]))
    assert "one point" in traced.notes[-1]


def test_an_executor_changes_nothing_and_progress_can_cancel():
    class Pickling(ThreadPoolExecutor):
        def submit(self, work, *given):
            return super().submit(pickle.loads(pickle.dumps(work)), *given)

    seen = []
    with Pickling(2) as executor:
        apart = frontier(executor=executor, points=4).shares
    # Searches on other threads may add up their sums in another order, which on Windows moves the 14th digit.
    assert apart == approx(frontier(points=4, progress=seen.append).shares, abs=1e-10)
    assert seen == sorted(seen)
    assert seen[-1] == approx(1)

    def stop_after_a_point(done):
        if done:
            raise xd.Cancelled(f"stopped at {done:.2f}")

    with pytest.raises(xd.Cancelled, match=r"stopped at 0\.19"):
        frontier(progress=stop_after_a_point, points=4)


@pytest.mark.parametrize(
    ("more", "cause"),
    [
        ({"paths": 30_000}, "it can hold 20,000"),
        ({"risk": "variance"}, "cost_sd, cost_surprise, cost_tail"),
        ({"over_years": [2040]}, "2040 is not projected: the years are 2026 to 2033"),
        ({"min_shares": 0.3}, "sum to 150%"),
        ({"min_maturity": 8, "max_maturity": 6}, "above the maximum"),
        ({"max_amounts": {"10Y": 0.01}}, "portfolio's units"),
        ({"scenario": PLAIN.replace(deficit=-0.2), "min_maturity": 2}, "paid off by 2028"),
        ({"max_due_share": 30}, "Type 30% as 0.3"),
    ],
)
def test_bad_input(more, cause):
    with pytest.raises(xd.InputError, match=cause):
        frontier(**more)
