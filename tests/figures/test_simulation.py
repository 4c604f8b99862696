"""The Simulation sheet, its data, and the long-run lines of the Dashboard."""

import numpy as np
import pytest

import xldebt as xd
from tests.figures.matching import assert_says, by_column, checks, percent, rough
from tests.figures.models import AT_RISK, DIVERGING, FAN, HIGH, LONG_RUNS, LOW, OFFICE, OUTGROWING, PAPER, SEED, YEARS
from xldebt.long_run.simulation.responses import time_averages
from xldebt_workbook.layout.results import STARTING_SIZES


def amount(model, figure):
    return percent(figure) if model.of_gdp else figure


@checks("headline", *LONG_RUNS)
def test_the_headline(model):
    exact, run = model.exact, model.simulation
    if exact["eq"] is not None:
        debt, interest = amount(model, [[run.mean_q, run.se_q], [run.mean_i, run.se_i]])
        means = ["exact", "debt", amount(model, exact["eq"]), "interest", amount(model, exact["ei"])]
        return [means, "simulated", YEARS, "debt", debt, "interest", interest]
    errors = run.moments()["se"]
    debt, interest = (
        rough(amount(model, [np.median(run.final[name]), errors[key]]))
        for name, key in (("debt", "median_q"), ("interest", "median_i"))
    )
    scale = [] if model.of_gdp else ["deficit", model.scenario.deficit]
    return ["median", YEARS, "debt", debt, "interest", interest, scale]


@checks("moments", *LONG_RUNS)
def test_the_moments(model):
    def row(label, figures):
        debt, interest, ratio, *rest, due = map(
            figures.get, ("eq", "ei", "cost_ratio", "sdq", "sdi", "median_q", "median_i", "theta1")
        )
        return [label, debt, interest, percent(ratio), *rest, percent(due)]

    simulated = model.simulation.moments()
    return [
        ["source", "mean debt", "mean interest", "cost ratio", r"sd\(Q", r"sd\(I", "median debt", "median int", "roll"],
        row("paper", model.paper),
        row("exact", model.exact),
        row(["simulated", YEARS], simulated["value"]),
        row("error", simulated["se"]),
    ]


def doubt(model):
    return ["diverges", "growth above", percent(model.exact["critical_growth"])] if model is DIVERGING else []


def against_the_paper(model):
    paper, exact = model.paper, model.exact
    if exact["eq"] is not None:
        return [r"E\(Q", percent(paper["eq"] / exact["eq"] - 1), r"E\(I", percent(paper["ei"] / exact["ei"] - 1)]
    if model is OFFICE:
        return ["no exact"]
    return ["no exact", "growth of", percent(model.scenario.growth), "critical", percent(exact["critical_growth"])]


def burn_in(model):
    return xd.burn_in(model.scenario, model.start) if model not in (DIVERGING, OUTGROWING) else None


@checks("explanation", *LONG_RUNS)
def test_the_explanation(model):
    said = []
    if own := xd.steady_state(model.scenario).interest_driven:
        said = ["Φ", model.paper["phi"], "grows", percent(own.beta - 1), "WAC", percent(own.wac), percent(own.theta1)]
    said += against_the_paper(model)
    if years := burn_in(model):
        said += ["horizon", YEARS, "shorter", years, "within", 1]
    return [said, doubt(model)]


@checks("divergence", *LONG_RUNS)
def test_the_doubt_on_the_dashboard(model):
    return doubt(model)


@pytest.mark.parametrize("model", [PAPER, DIVERGING, OUTGROWING], ids=lambda model: model.name)
def test_the_verdicts_reason(model):
    below = "not below" if model is OUTGROWING else "is below"
    last = {PAPER: percent(model.paper["theta1"]), DIVERGING: percent(model.exact["critical_growth"]), OUTGROWING: []}
    said = [percent(model.paper["wac"]), below, percent(model.scenario.growth), last[model]]
    assert_says(xd.verdict(model.scenario).reason, said)


@checks("existence", *LONG_RUNS)
def test_stability(model):
    figures = [
        ("Φ at", model.paper["phi_absolute"]),
        ("critical growth: paper", percent(xd.steady_state(model.scenario).beta - 1)),
        ("critical growth: mean", percent(model.exact["critical_growth"])),
        ("critical growth: variance", percent(model.exact["critical_growth_variance"])),
        ("half-life", model.paper["half_life"]),
        ("burn-in", burn_in(model)),
        ("negative debt", percent(model.simulation.negative_share)),
        ("accrued cost", model.paper["accrued_cost"]),
    ]
    shown = ((header, "n/a" if own is None or np.isnan(own) else own) for header, own in figures)
    return by_column(("stability", ["long run"]), *shown)


def lasting(model):
    """Debt that outgrows the economy has the structure of one that grows at its own cost."""
    steady = xd.steady_state(model.scenario)
    return steady.at_own_growth() if model is OUTGROWING else steady


@checks("structure", *LONG_RUNS)
def test_the_structure(model):
    steady, kinds = lasting(model), ("fixed", "floating", "indexed", "foreign") if model is OFFICE else ()
    return by_column(
        ("structure", ["long run"]),
        ("new-issue", steady.new_issue_maturity),
        ("time to maturity", steady.average_maturity),
        ("time to refixing", steady.average_refixing),
        ("refixing within", percent(steady.refixing_share)),
        *((kind, percent(getattr(steady, f"{kind}_share"))) for kind in kinds),
    )


@checks("risk", PAPER, OFFICE)
def test_the_tails(model):
    def row(label, series, name):
        paths, errors = model.simulation.final[series], model.tails["se"]
        mean, edge = paths.mean(), np.percentile(paths, AT_RISK)
        figures = {"at_risk": edge, "relative": edge - mean, "tail_mean": paths[paths > edge].mean()}
        pairs = [own for part, figure in figures.items() for own in (figure, errors[f"{name}_{part}"])]
        return [label, mean, paths.std(ddof=1) / len(paths) ** 0.5, *pairs]

    return [
        ["horizon", "mean", "error", ["at risk", AT_RISK], "error", "above the mean", "error", "tail mean", "error"],
        row("interest", "interest", "cost"),
        *([row("accrued", "accrued_cost", "accrued_cost")] if model is OFFICE else []),
        row("debt", "debt", "debt"),
        row("financing", "financing", "financing"),
    ]


@checks("thresholds", PAPER, OFFICE)
def test_the_chances_of_passing_a_threshold(model):
    rows = [["chance", "threshold", "at the horizon", "error", "any year", "error"]]
    for name, threshold in zip(("debt", "interest"), model.thresholds, strict=True):
        last, ever = (percent(model.tails.loc[f"{name}_{when}"]) for when in ("above", "ever_above"))
        rows.append([name, threshold, *last, *ever])
    return rows


@checks("years", *LONG_RUNS)
def test_each_year(model):
    table = model.simulation.table.loc[1:]

    def fan(symbol, series, scale=1):
        return [
            *(([symbol, level], scale * table[f"{series}_p{level}"]) for level in FAN),
            ([symbol, LOW, HIGH], scale * (table[f"{series}_p{HIGH}"] - table[f"{series}_p{LOW}"])),
            (f"{symbol} mean", scale * table[f"{series}_mean"]),
            (f"{symbol}.*path", scale * table[f"{series}_path"]),
        ]

    def level(symbol, series, key):
        means = (rf"{symbol}\), paper", model.paper[key]), (rf"{symbol}\), exact", model.exact[key])
        return [*fan(f"^{symbol}", series), *means, (f"^{symbol}: error", table[f"{series}_se"])]

    return by_column(
        ("year", table.index),
        *level("Q", "debt", "eq"),
        *level("I", "interest", "ei"),
        *fan("rollover", "rollover", 100),
        ("θ₁, paper", percent(model.paper["theta1"])),
        ("financing", table["financing_mean"]),
        ("cash interest", table["cash_interest_mean"]),
        ("accrued cost", table["accrued_cost_mean"]),
    )


@checks("ladder", *LONG_RUNS)
def test_the_ladder(model):
    steady, has_level, unit = lasting(model), model is not OUTGROWING, ".*GDP" if model.of_gdp else "$"
    return by_column(
        ("years ahead", range(1, 1 + int(max(model.scenario.tenors)))),
        ("share", percent(steady.ladder)),
        ("principal" + unit, steady.eq * steady.ladder if has_level else None),
        ("coupons" + unit, steady.coupon_ladder if has_level else None),
    )


def running_means(model):
    """Years, and Q and I as starts × years. No public call gives them, so the test below holds them to the model."""
    years = np.arange(5, 501, 5)
    debt, interest = time_averages(model.scenario, 500, STARTING_SIZES, SEED)[:, years - 1]
    return years, debt.T, interest.T


def test_with_no_shocks_the_running_means_are_those_of_the_simulation():
    calm = PAPER.scenario.replace(drivers=xd.AR1())
    averages = time_averages(calm, 20, (0, 1), SEED)
    for at, start in enumerate(("empty", "steady")):
        table = xd.simulate(calm, 2, 20, start=start).table.loc[1:, ["debt_mean", "interest_mean"]]
        assert pytest.approx(table.expanding().mean().to_numpy()) == averages[:, :, at].T


@checks("averages", PAPER, OFFICE)
def test_the_running_means(model):
    years, debt, interest = running_means(model)
    return by_column(
        ("years", years),
        *((["^Q", size], own) for size, own in zip(STARTING_SIZES, debt, strict=True)),
        *((["^I", size], own) for size, own in zip(STARTING_SIZES, interest, strict=True)),
        (r"Q\), paper", model.paper["eq"]),
        (r"Q\), exact", model.exact["eq"]),
        (r"I\), paper", model.paper["ei"]),
        (r"I\), exact", model.exact["ei"]),
    )


@checks("responses", DIVERGING, OFFICE)
def test_the_responses_are_to_the_shocks_that_their_headers_name(model):
    jump = 0.01 if model.of_gdp else model.scenario.deficit / 10
    found = xd.impulse_responses(model.scenario, 100, rate_shock=0.01, deficit_shock=jump)
    return by_column(
        ("years", found.index),
        *(
            ([f"^{symbol} after.*{shock}", size], found[f"{series}_after_{shock}"])
            for shock, size in (("rates", 1), ("deficit", amount(model, jump)))
            for symbol, series in (("Q", "debt"), ("I", "interest"))
        ),
    )


@checks("covariances", PAPER)
def test_the_covariances_that_the_dashboards_formulas_use(model):
    drivers = model.scenario.drivers
    return by_column(("Σ", drivers.correlation * drivers.deficit_vol * np.array(drivers.rate_vols)))
