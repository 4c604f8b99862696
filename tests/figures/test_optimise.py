"""The Optimise sheet and its data."""

import numpy as np

from tests.figures.matching import by_column, checks, percent, quoted, rough
from tests.figures.models import AT_RISK, COUNTED, GDP, OFFICE, QUESTION, SEARCH_PATHS


def listed(names):
    """In whatever order, and perhaps cut short."""
    each = "|".join(names)
    return rf"(?:{each})(?:, (?:{each}))*(?: and [0-9]+ more|(?=[.,] (?!\d)| differs))"


@checks("optimise_advice", OFFICE)
def test_the_advice(model):
    frontier = model.search
    current, chosen = frontier.fresh.loc["current"], frontier.fresh.loc["chosen"]
    gap, amounts = chosen - current, frontier.amounts
    moves = amounts["chosen_stock_share"] - amounts["current_stock_share"]
    steep = (amounts["chosen_amount"] / amounts["current_amount"] - 1).abs() > 0.5
    return [
        ["costs", percent(abs(gap["cost"])), "less" if gap["cost"] < 0 else "more", rough(GDP * abs(gap["cost"]))],
        ["risk", AT_RISK, percent(abs(gap["risk"])), "lower" if gap["risk"] < 0 else "higher"],
        ["more in " + listed(moves.index[moves > 0]), "less in " + listed(moves.index[moves < 0])],
        ["maturity", chosen["average_maturity"], current["average_maturity"]],
        [
            "risk falls",
            percent(frontier.risks[-1] - frontier.risks[0]),
            "cost rises",
            percent(frontier.costs[0] - frontier.costs[-1]),
        ],
        quoted(*frontier.binding),
        [frontier.amounts_year, "issuance of " + listed(amounts.index[steep])],
        [percent(chosen["due_share"]), "due within", percent(current["due_share"])],
    ]


@checks("optimise_fresh", OFFICE)
def test_the_two_mixes_on_fresh_paths(model):
    def row(label, figures):
        cost = [percent(figures["cost"]), GDP * figures["cost"]]
        return [
            label,
            *cost,
            percent(figures["risk"]),
            figures.get("average_maturity"),
            percent(figures.get("due_share")),
        ]

    current, chosen = model.search.fresh.loc["current"], model.search.fresh.loc["chosen"]
    return [
        ["mix", "cost, % of GDP", r"cost.*\$ million", "risk, % of GDP", "maturity", "due within"],
        row("current", current),
        row("chosen", chosen),
        row("difference", chosen - current),
        row("error", {name: chosen[f"{name}_difference_se"] for name in ("cost", "risk")}),
    ]


@checks("optimise_amounts", OFFICE)
def test_what_to_issue(model):
    table, year = model.search.amounts.copy(), model.search.amounts_year
    table.loc["total"] = table.sum()
    return by_column(
        (r"\$ million", table.index),
        ([year, "current"], table["current_amount"]),
        ([year, "chosen"], table["chosen_amount"]),
        ("change", table["chosen_amount"] - table["current_amount"]),
        ("issuance: current", percent([*model.scenario.shares, 1])),
        ("issuance: chosen", percent([*model.search.chosen.shares, 1])),
        ("debt: current", percent(table["current_stock_share"])),
        ("debt: chosen", percent(table["chosen_stock_share"])),
    )


@checks("optimise_notes", OFFICE)
def test_the_notes(model):
    return [
        quoted(*model.search.notes),
        [COUNTED[0], COUNTED[-1], "risk", percent(QUESTION["cap"]), SEARCH_PATHS, "paths", model.search.amounts_year],
    ]


@checks("optimise_marks", OFFICE)
def test_the_two_marked_mixes(model):
    frontier = model.search
    risks, costs = percent(
        [[frontier.current_risk, frontier.chosen_risk], [frontier.current_cost, frontier.chosen_cost]]
    )
    return by_column(("mix", ["current", "chosen"]), ("risk", risks), ("cost", costs))


@checks("optimise_chosen", OFFICE)
def test_the_mix_that_can_be_added_to_the_strategies(model):
    how = [["shares are of", "issuance"], ["phase in", QUESTION["phase_in"]], ["lean", QUESTION["lean"]]]
    return [["chosen", "value"], *how, *zip(model.scenario.labels, model.search.chosen.shares, strict=True)]


@checks("optimise_points optimise_stocks", OFFICE)
def test_the_points(model, key):
    frontier = model.search
    costs, shares = [("cost", percent(frontier.costs))], frontier.shares
    if key == "optimise_stocks":
        costs, shares = [], frontier.stock_shares
    return by_column(
        ("risk", percent(frontier.risks)), *costs, *zip(frontier.labels, percent(np.transpose(shares)), strict=True)
    )
