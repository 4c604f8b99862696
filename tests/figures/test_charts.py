"""What each chart of a results file draws: its series are followed to their cells, and set against the library."""

import re
import warnings
from functools import cache
from typing import Any, NamedTuple
from xml.etree import ElementTree

import numpy as np
import openpyxl
import pandas as pd
import pytest

import xldebt as xd
from tests.figures.models import HIGH, LOW, MIDDLE, OFFICE, PAPER
from tests.figures.test_comparison import COST, DEBT, redemptions
from tests.figures.test_economy import BULLETS, fan
from tests.figures.test_plan import charted
from tests.figures.test_simulation import running_means
from tests.support.file_checks import parts_of
from xldebt_workbook.layout.results import STARTING_SIZES
from xldebt_workbook.layout.sheets import CHARTS
from xldebt_workbook.reading.cells import parse_reference


class Drawn(NamedTuple):
    """Patterns for the titles of the axes, from the bottom one to any at the right, and each series by its name.

    A series is its figures over `along`, or a tuple of its own x and y. One on the right axis has a name that
    starts with "right".
    """

    axes: tuple[str, ...]
    along: Any
    series: dict[str, Any]


def simulation_charts(model):
    table, paper, exact = model.simulation.table.loc[1:], model.paper, model.exact
    years, steady = table.index, xd.steady_state(model.scenario)
    (averaged, *averages), responses = running_means(model), xd.impulse_responses(model.scenario, 100)

    def means(key):
        return {"paper": paper[key], "exact": exact[key]}

    def spread(name, key):
        low, middle, high = (table[f"{name}_p{level}"] for level in (LOW, MIDDLE, HIGH))
        bands = {f": {LOW}th$": low, f"{LOW}th to {HIGH}th": high - low, f"{MIDDLE}th": middle}
        return Drawn(("year", name), years, bands | means(key))

    def from_each_start(name, key, figures):
        starts = {f"from {size:g}×": own for size, own in zip(STARTING_SIZES, figures, strict=True)}
        return Drawn(("years", name), averaged, starts | means(key))

    def response(name, symbol):
        series = {shock: responses[f"{name}_after_{shock}"] for shock in ("rates", "deficit")}
        return Drawn(("years", f"change in {symbol}"), responses.index, series)

    rollover = {f"{level}th": table[f"rollover_p{level}"] for level in (LOW, MIDDLE, HIGH)}
    one_path = {"^Q.*path": table["debt_path"], r"^E\(Q.*paper": paper["eq"]}
    one_path |= {"right I.*path": table["interest_path"], r"right E\(I.*paper": paper["ei"]}
    return {
        "debt across paths": spread("debt", "eq"),
        "interest across paths": spread("interest", "ei"),
        "rollover across paths": Drawn(("year", "due"), years, rollover | {"paper": paper["theta1"]}),
        "maturity ladder": Drawn(("years", "share"), range(1, 11), {"share": steady.ladder}),
        "one path of debt": Drawn(("year", "debt", "interest"), years, one_path),
        "one path of rollover": Drawn(("year", "due"), years, {"path": table["rollover_path"], "paper": steady.theta1}),
        "time average of debt": from_each_start("debt", "eq", averages[0]),
        "time average of interest": from_each_start("interest", "ei", averages[1]),
        "response of debt": response("debt", "Q"),
        "response of interest": response("interest", "I"),
    }


def frontier_charts(model):
    found, best = model.frontier, model.optimum
    mixes, by_rho = model.experiments.allocations, model.experiments.correlations
    points = {
        r"E\(I\)/E\(Q\)": (100 * found.risks, 100 * found.costs),
        "your": (100 * found.current_risk, 100 * found.current_cost),
        "cheapest": (100 * best.risk, 100 * best.cost),
    }
    by_source = {
        "paper": (mixes["theta1"], mixes["cost_ratio"]),
        "exact": (mixes["theta1"], mixes["exact"]),
        "simulated": (mixes["simulated_theta1"], mixes["simulated"]),
    }
    ratios = {"paper": by_rho["cost_ratio"], "exact": by_rho["exact"], "simulated": by_rho["simulated"]}
    shares = dict(zip(model.scenario.labels, found.shares.T, strict=True))
    return {
        "cheapest cost at each level": Drawn(("^rollover", r"E\(I\)/E\(Q\)"), None, points),
        "cheapest mix under each cap": Drawn(("cap", "share"), 100 * found.caps, shares),
        "Φ and WAC": Drawn(("allocation", "Φ", "WAC"), mixes.index, {"^Φ": mixes["phi"], "right WAC": mixes["wac"]}),
        "by formula and simulated": Drawn(("rollover", "cost ratio"), None, by_source),
        "cost against the correlation": Drawn(("correlation", "cost ratio"), by_rho.index, ratios),
        "optimal share": Drawn(("correlation", "share"), by_rho.index, {"share": by_rho["optimal_share"]}),
    }


def comparison_charts(model):
    years, due, costs = model.years, redemptions(model), model.by_year(COST).iloc[1:]
    ahead, (needs, groups) = [*range(1, 31), "31+"], charted(model)

    def spread(column, names, x_title="year"):
        along = ["Today", *years] if column == DEBT else years
        low, high = (model.by_year(f"{column}_p{level}")["Now"].dropna() for level in (LOW, HIGH))
        means = {f"^{name}$": model.by_year(column)[name].dropna() for name in names}
        return Drawn((x_title, "% of GDP"), along, {"low": low, f"Now: {LOW}th to {HIGH}th": high - low} | means)

    points = {name: (model.surprises[name], model.costs[name]) for name in model.names}
    plan_years = [f"{years[0]} (part)", *map(str, years[1:])]
    return {
        "^cost against risk(, over the years)?$": Drawn(("^risk", "cost|interest"), None, points),
        "redemption profile": Drawn(("years", "% of GDP"), ahead, dict(due.items())),
        "when today's debt falls due": Drawn(("years", "% of GDP"), ahead, {"today": due["today"]}),
        "against the first strategy": Drawn(("year", "extra"), years, dict(costs.sub(costs["Now"], axis=0).items())),
        "^risk of surprise$": Drawn(
            ("year", "a year before"), years, dict(model.by_year(f"{COST}_surprise").iloc[1:].items())
        ),
        "^debt: each strategy": spread(DEBT, model.names),
        "cost: each strategy": spread(COST, model.names),
        "where debt is heading": spread(DEBT, ["Now"]),
        "^debt, and its likely range": spread(DEBT, ["Now"], ""),
        "^(interest|cost).*likely range": spread(COST, ["Now"], ""),
        "borrowed, net": Drawn(("year", r"\$ million"), plan_years, needs),
        "issued, gross": Drawn(("year", r"\$ million"), plan_years, groups),
    }


def optimiser_and_economy_charts(model):
    found, curve = model.search, model.projections["Now"].premia.loc[BULLETS]
    points = {
        "frontier": (found.risks, found.costs),
        "current": (found.current_risk, found.current_cost),
        "chosen": (found.chosen_risk, found.chosen_cost),
    }
    stocks = dict(zip(found.labels, found.stock_shares.T, strict=True))
    yields = {"today": curve["yield_today"], "expected": curve["yield_at_horizon"]}
    premia = {"today": (1e4 * curve["premium_today"]).round(6), "average": (1e4 * curve["premium_mean"]).round(6)}
    fans = {"short rate": "short_rate", "10-year yield": "long_rate", "inflation": "inflation", "growth": "growth"}
    return {
        "lowest cost at each level": Drawn(("^risk", "cost"), None, points),
        "each mix leads to": Drawn(("^risk", "share of the debt"), found.risks, stocks),
        "yield curve": Drawn(("tenor", "yield"), BULLETS, yields),
        "beyond rolling bills": Drawn(("tenor", "basis points"), BULLETS, premia),
    } | {
        f"{title}$": Drawn(("year", "% a year"), model.years, {k: own / 100 for k, own in fan(model, name).items()})
        for title, name in fans.items()
    }


@cache
def expected_charts():
    """The model that each chart is checked on, and what it should draw, by a pattern for its title."""
    long_run = simulation_charts(PAPER) | frontier_charts(PAPER)
    portfolio = comparison_charts(OFFICE) | optimiser_and_economy_charts(OFFICE)
    return {
        title: (model, own) for model, each in ((PAPER, long_run), (OFFICE, portfolio)) for title, own in each.items()
    }


@cache
def saved_charts(path):
    """Each chart in a file: its title, those of its axes, and each series as its name, its x and its y."""
    with warnings.catch_warnings(action="ignore"):
        book = openpyxl.load_workbook(path, data_only=True)

    def cells(element):
        place = parse_reference("=" + element.findtext(".//{*}f"))
        found = [book[place.sheet].cell(place.top + row, place.left).value for row in range(place.height)]
        return found[: 1 + max(at for at, cell in enumerate(found) if cell is not None)]

    def title(element):
        own = element.find("{*}title")
        return "" if own is None else own.findtext(".//{*}t") or cells(own)[0]

    def series(area):
        left = area[1].findall("{*}axId")[1].get("val")
        for part in area.findall("*[{*}ser]"):
            side = "" if part.findall("{*}axId")[1].get("val") == left else "right "
            for own in part.findall("{*}ser"):
                name, x, y = (cells(item) for item in own if item.find("*/{*}f") is not None)
                yield side + name[0], x, y

    def read(chart):
        area = chart.find("{*}plotArea")
        axes = [title(axis) for axis in area.findall("*[{*}axPos]") if axis.find("{*}delete") is None]
        return title(chart), axes, list(series(area))

    parts = (content for name, content in parts_of(path).items() if name.startswith("xl/charts/chart"))
    return [read(ElementTree.fromstring(content).find("{*}chart")) for content in parts]


def matches(pattern, text):
    return bool(re.search(pattern, text, re.IGNORECASE))


@pytest.mark.parametrize("title", dict.fromkeys(chart.title for _, chart in CHARTS))
def test_each_chart_of_the_layout_draws_what_its_words_say(run_command, title):
    wanted = [own for pattern, own in expected_charts().items() if matches(pattern, title)]
    assert len(wanted) == 1, "Say above what this chart draws."
    ((model, expected),) = wanted
    copies = [chart for chart in saved_charts(run_command(model)[1]) if chart[0] == title]
    assert copies
    for _, titles, series in copies:
        assert all(matches(*pair) for pair in zip(expected.axes, titles, strict=True)), titles
        assert len(series) == len(expected.series), [name for name, *_ in series]
        for (name, x, y), (pattern, figures) in zip(series, expected.series.items(), strict=True):
            along, figures = figures if isinstance(figures, tuple) else (expected.along, figures)
            along = list(along) if pd.api.types.is_list_like(along) else [along]
            assert matches(pattern, name), name
            assert x == pytest.approx(along), name
            assert y == pytest.approx(np.broadcast_to(figures, len(x)).tolist(), abs=1e-12), name
