"""The Summary, the Dashboard's outlook, and the findings at the top of the Comparison sheet."""

from dataclasses import replace

import numpy as np

from tests.figures.matching import assert_says, checks, percent, rough
from tests.figures.models import (
    AS_OF,
    AT_RISK,
    FIRST_WHOLE_YEAR,
    GDP,
    HIGH,
    LOW,
    OFFICE,
    PATHS,
    STRESSES,
)
from tests.figures.test_comparison import put_off
from xldebt.projection.rounding import Rough

COST, FIFTH_YEAR = "accrued_cost_to_gdp", FIRST_WHOLE_YEAR + 4


def moves(before, after):
    return ["rise" if after > before else "fall", rough(percent([before, after]))]


@checks("summary_outlook dashboard_outlook", OFFICE)
def test_the_outlook(model, key):
    today, table, now = model.today, model.projections["Now"].table, model.comparison.summary.loc["Now"]
    last, debt, outlook = table.iloc[-1], table["debt_to_gdp"], model.long_run.of_outlook
    verdict = [
        ["Now", "debt", moves(today["debt_to_gdp"], last["debt_to_gdp"]), model.years[-1]],
        ["highest", debt.idxmax(), rough(percent(debt.max()))],
        [HIGH - LOW, "paths", rough(percent(last[[f"debt_to_gdp_p{LOW}", f"debt_to_gdp_p{HIGH}"]]))],
        ["chance", rough(percent(now["chance_debt_falls"])), "deficit", percent(-now["stabilising_balance"])],
        ["deficit", percent(mean_deficit(model))],
        ["long run", "below growth", "deficit", percent(outlook.scenario.deficit), percent(outlook.eq)],
        ["your own", percent(model.long_run.eq)],
    ]
    debt_today = [
        ["debt", today["debt"], AS_OF.day, AS_OF.month_name(), AS_OF.year],
        [rough(today["accrued_cost"]), FIRST_WHOLE_YEAR, "cash", rough(today["cash_interest"])],
        [moves(today[COST], last[COST]), model.years[-1]],
    ]
    return [verdict, debt_today] if key == "summary_outlook" else verdict


def mean_deficit(model):
    """With no shocks, and by the days of each year."""
    table = model.comparison.without_shocks["Now"].table
    return np.average(table.loc[model.years, "deficit_to_gdp"], weights=table["ends"].diff().dt.days.iloc[1:])


def against_now(model, name):
    gap, due = model.costs[name] - model.costs["Now"], model.at_horizon("due_share")
    size = [rough(GDP * abs(gap)), percent(abs(gap))]
    cost = ["saves", size] if gap < 0 else ["costs", size[0], "more", size[1]]
    later, risk = put_off(model)[name] - put_off(model)["Now"], model.surprises[name] / model.surprises["Now"] - 1
    if abs(later) > 0.1 * abs(gap):
        cost += ["more" if later > 0 else "less", model.years[-1], rough(GDP * abs(later))]
    surprise = ["surprise", rough(percent(abs(risk))), "higher" if risk > 0 else "lower"]
    return [name, cost, surprise, model.years[-1], percent(due[name]), "due", percent(due["Now"])]


def savings(model):
    now = ["Now", percent(model.costs["Now"]), model.years[-1], "surprise", rough(GDP * model.surprises["Now"])]
    return [now, against_now(model, "Short"), against_now(model, "Long")]


def worst_stress(model):
    """Spending adds most to the debt, dearer bills tell the strategies apart, and the slide costs most in one year."""
    debt = {stress.name: percent(model.changes(stress.name, "debt_to_gdp").iloc[-1]) for stress in STRESSES}
    amount, cost = (model.changes("Spending", column)["Now"] for column in ("debt", "accrued_cost"))
    return [
        ["worst", "Spending", "Now", debt["Spending"]["Now"], model.years[-1], rough(amount.iloc[-1])],
        [rough(cost.max()), cost.idxmax(), "equally"],
        ["Dearer", "least", "Long", debt["Dearer"]["Long"], "most", "Short", debt["Dearer"]["Short"], "Slide"],
    ]


def ranking(model):
    """Long has far more foreign debt than Short, and no break-even with Now is near."""
    tried = model.comparison.sensitivity.query("assumption == 'depreciation'").pivot(index="value", columns="strategy")
    central, gaps = model.comparison.depreciation["USD"], tried["cost"].eval("Long - Short")
    gaps[central] = model.costs["Long"] - model.costs["Short"]
    turning = min(np.roots(np.polyfit(gaps.index, gaps, 2)), key=lambda root: abs(root - central))
    return ["Short is the cheapest", "currency", percent(central), "below", percent(turning), "Long.*than Short"]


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
    summary = compared.summary.assign(cost_difference_se=0.01, surprise_difference_se=0.0)
    without_risk = compared._quoted._replace(surprise=Rough(0.0))
    said = replace(compared, summary=summary, _quoted=without_risk).findings("$ million").savings[2]
    risk = GDP * (OFFICE.surprises["Long"] - OFFICE.surprises["Now"])
    assert_says(said, ["Long", "about the same", rough(GDP * 2 * 0.01), "surprise", risk, "higher", "By .*"])


def test_stress_tests_that_add_no_debt_are_said_to_add_none_at_the_horizon():
    stresses = OFFICE.comparison.stresses.assign(debt_change=-0.01, debt_change_amount=-1.0)
    assert_says(
        *replace(OFFICE.comparison, stresses=stresses).findings().worst_stress, ["Now", "no stress", OFFICE.years[-1]]
    )


@checks("summary_assumptions", OFFICE)
def test_the_assumptions(model):
    central, last = model.comparison.without_shocks["Now"], model.years[-1]
    table, yields = central.table, percent(central.premia[["yield_today", "yield_at_horizon"]])
    growth = (table.at[last, "gdp"] / GDP) ** (365.25 / (table.at[last, "ends"] - AS_OF).days) - 1
    linker = percent(model.comparison.break_evens.loc["12Y inflation", ["break_even", "expected"]])
    return [
        ["GDP grows", percent([growth, model.scenario.growth]), "deficit", percent(mean_deficit(model))],
        [3, "month", yields.loc["3M"], last, 10, "year", yields.loc["10Y"], last],
        [12, "linked", linker, "real yields"],
        ["USD", "rise", percent(model.comparison.depreciation["USD"]), "June", "leaves out"],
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
