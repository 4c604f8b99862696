"""`xldebt run`: what it prints, its JSON, and the cells of the file that it writes."""

import json
import re

import numpy as np
import pytest

import xldebt as xd
from tests.figures.matching import TABLE_OF, assert_says, assert_shows, checks, percent, quoted
from tests.figures.models import (
    CHECK_PATHS,
    DIVERGING,
    HISTORY,
    OFFICE,
    PAPER,
    PATHS,
    PREMIUM,
    PREMIUM_RANGE,
    QUESTION,
    SEARCH_PATHS,
    SEED,
)
from tests.figures.test_assumptions import assumptions
from tests.figures.test_simulation import burn_in
from xldebt_workbook.layout.parts import FORMAT_VERSION, in_format
from xldebt_workbook.reading.cells import read_names, trimmed
from xldebt_workbook.reading.file import SavedBook

each_model = pytest.mark.parametrize("model", [PAPER, OFFICE], ids=lambda model: model.name)
VARYING = ("record_", "comparison_notes")
WORDS = object()  # in place of sentences, whose figures are checked where a sheet shows them
CODED = object()  # in place of the same sentences with their codes
NOTES = {"notes": WORDS, "coded_notes": CODED}


def printed_of_the_long_run(model):
    paper, exact, run = model.paper, model.exact, model.simulation
    return [
        ["Phi", paper["phi"], "rollover", percent(paper["theta1"]), "WAC", percent(paper["wac"])],
        ["paper", r"E\(Q", paper["eq"], r"E\(I", paper["ei"]],
        ["exact", "none" if exact["eq"] is None else [r"E\(Q", exact["eq"], r"E\(I", exact["ei"]]],
        [model.periods, "medians", np.median(run.final["debt"]), np.median(run.final["interest"])],
        [model.periods, "means", run.mean_q, r"\+/-", run.se_q, run.mean_i, r"\+/-", run.se_i],
        ["short of the long run", burn_in(model)],
    ]


def printed_of_the_portfolio(model):
    debt, gap = model.at_horizon("debt_to_gdp"), model.search.fresh.diff().loc["chosen"]
    return [
        [
            [
                name,
                "cost",
                percent(model.costs[name]),
                "risk",
                percent(model.risks[name]),
                "surprise",
                percent(model.surprises[name]),
            ]
            for name in model.names
        ],
        [["horizon", name, percent(debt[name])] for name in model.names],
        ["premium", 10, "years", 1e4 * PREMIUM, "basis points"],
        ["chosen", "cost", percent(gap["cost"]), "risk", percent(gap["risk"])],
    ]


@each_model
def test_what_is_printed(run_command, model):
    printed, path = run_command(model)
    first = printed_of_the_portfolio(model) if model is OFFICE else []
    assert_says(printed, [first, printed_of_the_long_run(model), quoted(str(path))])


def json_of_the_long_run(model):
    run, frontier, best = model.simulation, model.frontier, model.optimum
    return {
        "warnings": WORDS,
        "coded_warnings": CODED,
        "metrics": model.paper,
        "exact": model.exact | {"mean_diverges": xd.exact_moments(model.scenario).mean_diverges},
        "simulation": {
            **{name: getattr(run, name) for name in ("mean_q", "se_q", "mean_i", "se_i", "negative_share")},
            **{"paths": PATHS, "periods": model.periods, "seed": SEED, "burn_in": burn_in(model)},
            **{"median_q": np.median(run.final["debt"]), "median_i": np.median(run.final["interest"])},
            "risk": model.tails.to_dict("index"),
        },
        "frontier": {
            **{"objective": model.cost, "risk": model.risk, "instruments": model.scenario.labels},
            **{name: getattr(frontier, name) for name in ("caps", "risks", "costs", "shares")},
            "optimum": {"shares": best.shares, "cost": best.cost, "risk": best.risk},
        },
    }


def records(table):
    return table.reset_index().to_dict("records")


def json_of_the_portfolio(model):
    found, search = model.comparison, model.search

    def plan(table):
        parts = ("need", "gross", "net", "stock")
        return [{"year": year} | {part: table.loc[year, part].to_dict() for part in parts} for year in table.index]

    return {
        "comparison": {
            **{name: getattr(found, name).to_dict("records") for name in ("indicators", "stresses")},
            **{"summary": records(found.summary), "by_year": records(found.by_year), **NOTES},
            "sensitivity": found.sensitivity.to_dict("records"),
            "break_evens": records(found.break_evens),
            "term_premia": [PREMIUM - PREMIUM_RANGE, PREMIUM, PREMIUM + PREMIUM_RANGE],
            "plan": {name: plan(own.issuance) for name, own in found.without_shocks.items()},
        },
        "optimise": {
            **{"risk": QUESTION["risk"], "instruments": model.scenario.labels, **NOTES},
            **{name: getattr(search, name) for name in ("risks", "costs", "shares", "amounts_year", "binding")},
            "current": {"cost": search.current_cost, "risk": search.current_risk},
            "chosen": {"cost": search.chosen_cost, "risk": search.chosen_risk, "shares": search.chosen.shares},
            **{"fresh": search.fresh.to_dict("index"), "amounts": records(search.amounts)},
        },
        "economy": {
            "ten_year_premium": PREMIUM,
            "premia": records(model.projections["Now"].premia),
            **NOTES,
            "long_run": records(model.long_run.table.rename_axis("figure")),
            "assumptions": records(assumptions(model)),
        },
        "economy_check": {
            "statistics": {
                name: {"simulated": figure, "history": HISTORY.get(name)}
                for name, figure in model.economy.table["simulated"].items()
            },
            **NOTES,
        },
    }


def assert_coded(coded, sentences, where):
    assert [entry["text"] for entry in coded] == sentences, where
    for entry in coded:
        assert list(entry) == ["text", "code", "severity", "remedy"], where
        assert re.fullmatch(r"[a-z][a-z0-9_]*", entry["code"]), where
        assert entry["severity"] in ("note", "warning"), where
        assert entry["remedy"] is None or entry["text"].endswith(entry["remedy"]), entry


def assert_same(given, expected, where):
    if expected is WORDS:
        assert all(isinstance(item, str) for item in given), where
    elif isinstance(expected, dict):
        assert given.keys() == expected.keys(), where
        for key, own in expected.items():
            if own is CODED:
                assert_coded(given[key], given[key.removeprefix("coded_")], f"{where}.{key}")
            else:
                assert_same(given[key], own, f"{where}.{key}")
    elif isinstance(expected, list | tuple | np.ndarray):
        assert len(given) == len(expected), where
        for at, own in enumerate(expected):
            assert_same(given[at], own, f"{where}[{at}]")
    elif isinstance(expected, float):
        assert given == (None if np.isnan(expected) else pytest.approx(expected, rel=1e-7, abs=1e-11)), where
    else:
        assert given == expected, where


@pytest.mark.parametrize("model", [PAPER, DIVERGING, OFFICE], ids=lambda model: model.name)
def test_every_key_of_the_json(run_command, model):
    expected = json_of_the_long_run(model) | (json_of_the_portfolio(model) if model is OFFICE else {})
    assert_same(json.loads(run_command(model, "--json")[0]), expected, "JSON")


@pytest.mark.parametrize("model", [PAPER, DIVERGING, OFFICE], ids=lambda model: model.name)
def test_every_warning_of_a_run_has_a_code_of_its_own(run_command, model):
    warnings = json.loads(run_command(model, "--json")[0])["coded_warnings"]
    assert [entry for entry in warnings if entry["code"] == "explanation" or entry["severity"] != "warning"] == []


@each_model
def test_the_file_holds_the_tables_that_are_checked_here(run_command, model):
    """But for the records, which have the time of their run, and the notes, which name a row of the sheet."""
    tables = {
        own.name: rows for own, rows in model.tables.items() if in_format(own) and not own.key.startswith(VARYING)
    }
    saved = read_names(SavedBook(run_command(model)[1]), [*tables, "out_about"])
    for name, rows in tables.items():
        assert_same(saved[name].rows, trimmed(rows), name)
    about = [["file", "value"], ["format", FORMAT_VERSION], ["kind", "results"], ["xldebt", quoted(xd.__version__)]]
    assert_shows(TABLE_OF["about"], saved["out_about"].rows, [*about, ["xlwings", ".+"]])


@checks(
    "record_simulation record_frontier record_comparison record_optimise record_economy record_economy_check", OFFICE
)
def test_the_record_of_each_run(model, key):
    analysis, quarters = key.removeprefix("record_"), 4 * len(model.years)
    drawn = {
        "simulation": [SEED, PATHS, model.periods],
        "frontier": [SEED, PATHS, model.periods],
        "comparison": [SEED, PATHS, quarters],
        "optimise": [SEED, SEARCH_PATHS, quarters],
        "economy": [],
        "economy_check": [SEED, CHECK_PATHS, quarters],
    }
    return [[analysis.replace("_", " "), "done", ".+", *quoted(xd.__version__, np.__version__), *drawn[analysis]]]
