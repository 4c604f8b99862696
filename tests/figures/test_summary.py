"""The Summary, the Dashboard's outlook, and the findings at the top of the Comparison sheet."""

from dataclasses import replace

import numpy as np

from tests.figures.matching import assert_says, checks, percent
from tests.figures.models import (
    AS_OF,
    AT_RISK,
    FIRST_WHOLE_YEAR,
    GDP,
    HIGH,
    LOW,
    OFFICE,
    PATHS,
    PREMIUM,
    PREMIUM_RANGE,
    STRESSES,
)
from tests.figures.test_comparison import months

COST, FIFTH_YEAR = "accrued_cost_to_gdp", FIRST_WHOLE_YEAR + 4


def moves(before, after):
    return ["rise" if after > before else "fall", percent(after)]


@checks("summary_outlook dashboard_outlook", OFFICE)
def test_the_outlook(model):
    today, last = model.today, model.projections["Now"].table.iloc[-1]
    return [
        ["debt", today["debt"], AS_OF.day, AS_OF.month_name(), AS_OF.year, percent(today["debt_to_gdp"])],
        [today["accrued_cost"], FIRST_WHOLE_YEAR, percent(today[COST]), "cash", today["cash_interest"]],
        ["Now", "debt", moves(today["debt_to_gdp"], last["debt_to_gdp"]), model.years[-1]],
        moves(today[COST], last[COST]),
        ["chance", HIGH - LOW, percent(last[[f"debt_to_gdp_p{LOW}", f"debt_to_gdp_p{HIGH}"]])],
    ]


def change_in_risk(risks, name, error):
    gap = risks[name] - risks["Now"]
    return (
        ["the same"] if abs(gap) < 2 * error else [percent(abs(gap) / risks["Now"]), "higher" if gap > 0 else "lower"]
    )


def against_now(model, name):
    compared, gap, due = model.comparison, model.costs[name] - model.costs["Now"], model.at_horizon("due_share")
    cost = ["saves", -GDP * gap, percent(-gap)] if gap < 0 else ["costs", GDP * gap, "more", percent(gap)]
    error = compared.by_year.at[(name, FIFTH_YEAR), "cost_sd_difference_se"]
    early = change_in_risk(model.by_year(f"{COST}_sd").loc[FIFTH_YEAR], name, error)
    overall = change_in_risk(model.risks, name, compared.summary.at[name, "risk_difference_se"])
    risk = overall if early == overall else [early, FIFTH_YEAR, overall]
    return [name, cost, "risk", risk, model.years[-1], percent(due[name]), "due", percent(due["Now"])]


def savings(model):
    now = ["Now", percent(model.costs["Now"]), model.years[-1], "risk", GDP * model.risks["Now"]]
    return [now, against_now(model, "Short"), against_now(model, "Long")]


def worst_stress(model):
    """Spending adds most to the debt, dearer bills tell the strategies apart, and the slide costs most in one year."""
    debt = {stress.name: percent(model.changes(stress.name, "debt_to_gdp").iloc[-1]) for stress in STRESSES}
    peak = {stress.name: GDP * model.peaks(stress.name, COST)["Now"] for stress in STRESSES}
    return [
        ["worst", "Spending", "Now", debt["Spending"]["Now"], model.years[-1], peak["Spending"], "equally"],
        ["Dearer", "least", "Long", debt["Dearer"]["Long"], "most", "Short", debt["Dearer"]["Short"]],
        ["Slide", peak["Slide"]],
    ]


def ranking(model):
    evens = model.comparison.summary["break_even_premium"].dropna()
    assert len(evens)
    foreign, linked = (percent(model.at_horizon(f"{kind}_share")) for kind in ("foreign", "indexed"))
    return [
        [f"{model.costs.idxmin()} is the cheapest", percent(PREMIUM)],
        [model.costs.idxmin(), percent([PREMIUM - PREMIUM_RANGE, PREMIUM + PREMIUM_RANGE])],
        ["Now", [[name, percent(premium)] for name, premium in evens.items()]],
        ["exchange rates", foreign.min(), foreign.max(), "foreign", "inflation", linked.min(), linked.max(), "linked"],
    ]


@checks("summary_savings", OFFICE)
def test_what_each_strategy_would_do(model):
    return savings(model)


@checks("summary_risks", OFFICE)
def test_what_could_change_it(model):
    return [worst_stress(model), ranking(model)]


@checks("comparison_findings", OFFICE)
def test_the_comparisons_findings(model):
    return [savings(model), ranking(model), worst_stress(model)]


def test_a_saving_within_its_error_and_a_risk_where_there_was_none_are_given_in_currency():
    compared = OFFICE.comparison
    summary = compared.summary.assign(cost_difference_se=1.0, risk=0.0, risk_difference_se=0.0)
    said = replace(compared, summary=summary, first_whole_year=OFFICE.years[-1]).findings("$ million").savings[2]
    cost, risk = (GDP * (by_strategy["Long"] - by_strategy["Now"]) for by_strategy in (OFFICE.costs, OFFICE.risks))
    assert_says(said, ["Long", "about the same", cost, "risk", risk, "higher", "By .*"])


def test_stress_tests_that_add_no_debt_are_said_to_add_none_at_the_horizon():
    mild = replace(OFFICE.comparison, stresses=OFFICE.comparison.stresses.assign(debt_change=-0.01))
    assert_says(*mild.findings().worst_stress, ["Now", "no stress", OFFICE.years[-1]])


@checks("summary_assumptions", OFFICE)
def test_the_assumptions(model):
    projection, last = model.projections["Now"], model.years[-1]
    table, yields = projection.table, percent(projection.premia[["yield_today", "yield_at_horizon"]])
    years = (table.at[last, "ends"] - AS_OF).days / 365.25
    growth = (table.at[last, "gdp"] / GDP) ** (1 / years) - 1
    deficit = np.average(table.loc[model.years, "deficit_to_gdp"], weights=months(model.years))
    return [
        ["GDP grows", percent(growth), "deficit", percent(deficit)],
        [3, "month", yields.loc["3M"], last, 10, "year", yields.loc["10Y"], last],
        ["USD", "rise", percent(model.comparison.depreciation["USD"]), "June"],
        [PATHS, "paths", "Now", HIGH - LOW],
    ]


@checks("summary_indicators", OFFICE)
def test_the_indicators(model):
    def row(label, column, scale=100):
        return [label, scale * model.today.get(column, np.nan), *scale * model.at_horizon(column)]

    return [
        [["today", model.years[-1]], "today", *model.names],
        row("debt.*% of GDP", "debt_to_gdp"),
        row("(interest|cost).*% of GDP", COST),
        row([1, 100 / (100 - AT_RISK), "bad case.*% of GDP"], f"{COST}_p{AT_RISK}"),
        row("borrowing.*% of GDP", "financing_to_gdp"),
        row("repayment.*years", "average_maturity", 1),
        row("due.*% of debt", "due_share"),
        row("reset.*% of debt", "refixing_share"),
        row("prices.*% of debt", "indexed_share"),
        row("foreign.*% of debt", "foreign_share"),
    ]


@checks("dashboard_figures", OFFICE)
def test_the_dashboards_figures(model):
    def row(label, figures):
        debt, cost = ([figures[name], percent(figures[f"{name}_to_gdp"])] for name in ("debt", "accrued_cost"))
        return [label, *debt, *cost, figures["average_maturity"], percent(figures["due_share"])]

    table, last = model.projections["Now"].table, model.years[-1]
    midway = min(FIFTH_YEAR, (FIRST_WHOLE_YEAR + last) // 2)
    return [
        [r"\$ million", "debt$", "debt / GDP", "(interest|cost)$", "(interest|cost) / GDP", "maturity", "due"],
        row(["today", FIRST_WHOLE_YEAR], model.today),
        *(row([year], table.loc[year]) for year in (midway, last)),
    ]
