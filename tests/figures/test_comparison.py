"""The Comparison sheet's tables, those of its charts, the Projection sheet, and what format 1 shows in their place."""

import numpy as np
import pandas as pd
import pytest

import xldebt as xd
from tests.figures.matching import by_column, checks, percent, quoted
from tests.figures.models import (
    AS_OF,
    AT_RISK,
    FAN,
    GDP,
    HIGH,
    HORIZON,
    LOW,
    OFFICE,
    PART_YEAR,
    PATHS,
    PREMIUM,
    PREMIUM_RANGE,
    SEED,
    STRATEGIES,
    STRESSES,
)
from tests.figures.test_files import about_the_portfolio
from xldebt_workbook.layout.comparison import SHOWN_YEARS

DEBT, COST, FINANCING = "debt_to_gdp", "accrued_cost_to_gdp", "financing_to_gdp"
LEVELS = {
    DEBT: "^debt.*% of GDP",
    COST: "^accrued cost.*% of GDP",
    "cost_at_risk": "^cost-at-risk.*% of GDP",
    FINANCING: "financing need.*% of GDP",
    "average_maturity": "time to maturity.*years",
}


def shown(name, figures):
    """Times are in years, and all else in per cent."""
    return figures if name in ("average_maturity", "average_refixing") else percent(figures)


def at_horizon(model, name):
    if name == "relative_cost_at_risk":
        return at_horizon(model, "cost_at_risk") - at_horizon(model, COST)
    return shown(name, model.at_horizon(f"{COST}_p{AT_RISK}" if name == "cost_at_risk" else name))


def less_now(figures):
    return (figures - figures["Now"]).mask(figures.index == "Now")


def put_off(model):
    """By strategy, but for what they all share: what the debt is worth at the horizon, less the cost so far."""
    tables = {name: model.model.without_shocks(HORIZON, strategy=own).table for name, own in STRATEGIES.items()}
    all_gdp = tables["Now"]["gdp"].iloc[1:] @ months(model.years) / 12
    return (
        pd.Series({name: own["market_value"].iloc[-1] - own["accrued_cost"].sum() for name, own in tables.items()})
        / all_gdp
    )


@checks("cost_and_risk", OFFICE)
def test_cost_and_risk(model):
    return [
        ["over the years", *model.names],
        ["cost.*% of GDP", *percent(model.costs)],
        ["less that of Now", *percent(less_now(model.costs))],
        [r"saving.*\$ million", *-GDP * less_now(model.costs)],
        ["risk.*% of GDP", *percent(model.risks)],
        ["less that of Now", *percent(less_now(model.risks))],
        ["surprise.*% of GDP", *percent(model.surprises)],
        ["less that of Now", *percent(less_now(model.surprises))],
        [["put off", model.years[-1], r"\$ million"], *GDP * less_now(put_off(model))],
    ]


def year_label(year):
    return [year, "part"] if year == PART_YEAR else f"^{year}$"


@checks("cost_by_year risk_by_year surprise_by_year", OFFICE)
def test_cost_and_risk_by_year(model, key):
    title, column = {
        "cost_by_year": ("^accrued cost", COST),
        "risk_by_year": ("^risk", f"{COST}_sd"),
        "surprise_by_year": ("surprise", f"{COST}_surprise"),
    }[key]
    years = [year for count, year in enumerate(model.years, 1) if count in SHOWN_YEARS or year == model.years[-1]]
    return [[title, *model.names], *([year_label(year), *percent(model.by_year(column).loc[year])] for year in years)]


@checks("ranking", OFFICE)
def test_the_ranking_at_each_premium(model):
    summary, rows = model.comparison.summary, [[[10, "premium"], *model.names]]
    for side, premium, costs in (
        ("low", PREMIUM - PREMIUM_RANGE, summary["cost_low_premium"]),
        ("central", PREMIUM, model.costs),
        ("high", PREMIUM + PREMIUM_RANGE, summary["cost_high_premium"]),
    ):
        rows += [[[side, percent(premium)], *percent(costs)], ["rank", *([rank] for rank in costs.rank())]]
    evens = ("none" if np.isnan(premium) else premium for premium in percent(summary["break_even_premium"].iloc[1:]))
    return [*rows, ["break even with Now", None, *evens]]


def test_the_other_premia_cost_what_a_projection_at_them_does_and_give_the_break_even():
    """With no floor on yields, since another premium is added to the paths after they have been floored."""
    outlook, premia = OFFICE.outlook.replace(rate_floor=None), PREMIUM + PREMIUM_RANGE * np.array([-1, 0, 1])
    options = {"seed": SEED, "premium_range": PREMIUM_RANGE, "long_run_risk": False}
    summary = xd.compare(OFFICE.scenario, OFFICE.portfolio, outlook, STRATEGIES, HORIZON, PATHS, **options).summary
    costs = summary[["cost_low_premium", "cost", "cost_high_premium"]]
    for premium, column in zip(premia, costs, strict=True):
        projection = OFFICE.project(outlook.replace(term_premium=premium), strategy=STRATEGIES["Long"])
        assert costs.at["Long", column] == pytest.approx(projection.cost())
    for name, even in summary["break_even_premium"].dropna().items():
        parabola = np.polyfit(premia, costs.loc[name] - costs.loc["Now"], 2)
        assert np.polyval(parabola, even) == pytest.approx(0, abs=1e-10)


def test_the_comparisons_own_tables_are_those_of_the_projections():
    """The JSON gives them whole, with figures that no sheet shows."""
    by_year = OFFICE.comparison.by_year
    for name, column in {
        "cost": COST,
        "cost_sd": f"{COST}_sd",
        "cost_at_risk": f"{COST}_p{AT_RISK}",
        "cost_surprise": f"{COST}_surprise",
    }.items():
        expected = OFFICE.by_year(column).loc[OFFICE.years]
        for shown_as, figures in {name: expected, f"{name}_difference": expected.sub(expected["Now"], axis=0)}.items():
            assert by_year[shown_as].unstack("strategy")[expected.columns].to_numpy() == pytest.approx(
                figures.to_numpy()
            )


def test_the_errors_at_the_horizon_are_those_of_independent_paths_if_the_paths_are_given():
    paths = xd.GivenPaths(OFFICE.economy.paths())
    model = OFFICE.model.replace(outlook=OFFICE.outlook.replace(economy=paths))
    compared = model.compare({"Now": STRATEGIES["Now"]}, HORIZON, paths.count, premium_range=0, long_run_risk=False)
    errors = compared.indicators.query("time == 'horizon'").set_index("indicator")["se"]
    for name in (DEBT, COST):
        assert errors[name] == pytest.approx(compared.projections["Now"][f"{name}_sd"].iloc[-1] / paths.count**0.5)


@checks("indicators", OFFICE)
def test_the_indicators(model):
    labels = {
        DEBT: LEVELS[DEBT],
        "cash_interest_to_gdp": "cash interest.*% of GDP",
        **{name: LEVELS[name] for name in (COST, "cost_at_risk", FINANCING)},
        "average_rate": "average.*%",
        "average_maturity": LEVELS["average_maturity"],
        "due_share": "due within.*% of debt",
        "average_refixing": "time to refixing.*years",
        "refixing_share": "refixing within.*% of debt",
        **{f"{kind}_share": f"^{kind}.*% of debt" for kind in ("bill", "floating", "indexed", "foreign")},
    }
    rows = ([label, shown(name, model.today.get(name)), *at_horizon(model, name)] for name, label in labels.items())
    return [[["today", model.years[-1]], "today", *model.names], *rows]


@checks("stressed_debt stressed_cost stressed_financing", OFFICE)
def test_the_stress_tests(model, key):
    title, effect = {
        "stressed_debt": ("debt at the horizon", lambda name: model.changes(name, DEBT).iloc[-1]),
        "stressed_cost": ("largest.*cost", lambda name: model.peaks(name, COST)),
        "stressed_financing": ("largest.*financing", lambda name: model.peaks(name, FINANCING)),
    }[key]
    return [[title, *model.names], *([stress.name, *percent(effect(stress.name))] for stress in STRESSES)]


@checks("stressed_debt_amount stressed_cost_amount", OFFICE)
def test_the_stress_tests_in_money(model, key):
    title, effect = {
        "stressed_debt_amount": ("debt at the horizon", lambda name: model.changes(name, "debt").iloc[-1]),
        "stressed_cost_amount": ("largest.*cost", lambda name: model.peaks(name, "accrued_cost")),
    }[key]
    return [[[title, r"\$ million"], *model.names], *([stress.name, *effect(stress.name)] for stress in STRESSES)]


@checks("sensitivity", OFFICE)
def test_the_advice_under_other_assumptions(model):
    """`tests/projection/test_sensitivity.py` holds the comparison's table to projections under each assumption."""

    def row(label, costs):
        return [label, percent(costs["Now"]), *percent(less_now(costs)[1:])]

    best = {"cost": model.costs.idxmin(), "surprise": model.surprises.idxmin()}
    words, tie = {"cost": "cheapest", "surprise": "safest"}, {"cost": 0, "surprise": 0.01}
    rows = [["cost.*% of GDP", *model.names], row("as assumed", model.costs), [f"{best['cost']} is.*cheapest.*safest"]]
    for (assumption, case), figures in model.comparison.sensitivity.groupby(["assumption", "case"], sort=False):
        figures, value = figures.set_index("strategy"), figures["value"].iloc[0]
        rows.append(row(quoted(case) if np.isnan(value) else [f"{assumption} {case}", percent(value)], figures["cost"]))
        now_best = figures[list(best)].idxmin()
        behind = {key: figures[key][name] / figures[key].min() - 1 for key, name in best.items()}
        if changes := [f"{name} is.* {words[key]}" for key, name in now_best.items() if behind[key] > tie[key]]:
            rows.append([["advice changes", changes[0]]])
    return rows


@checks("break_evens", OFFICE)
def test_the_break_evens(model):
    def row(name, central):
        evens = percent(model.comparison.summary[f"break_even_{name}"].iloc[1:])
        return [[name, percent(central)], None, *("none" if np.isnan(even) else even for even in evens)]

    tried = model.comparison.sensitivity.groupby("assumption")["value"].mean()
    central = {
        "premium": PREMIUM,
        "inflation": tried["inflation"],
        "depreciation": model.comparison.depreciation["USD"],
    }
    return [["what Now does", *model.names], *(row(*each) for each in central.items())]


@checks("long_run_levels", OFFICE)
def test_the_long_run(model):
    rows = ([label, *shown(name, model.indicator("long run", name))] for name, label in LEVELS.items())
    return [["for ever", *model.names], *rows]


@checks("standard_errors", OFFICE)
def test_the_standard_errors(model):
    def row(time, name):
        errors = model.indicator(time, name, "difference_se").iloc[1:]
        return [LEVELS[name].replace(".*", f".*{time}.*"), *shown(name, errors)]

    others = percent(model.comparison.summary.iloc[1:])
    return [
        ["from Now", "Short", "Long"],
        ["cost, over the years", *others["cost_difference_se"]],
        ["risk, over the years", *others["risk_difference_se"]],
        ["surprise, over the years", *others["surprise_difference_se"]],
        *(row("horizon", name) for name in LEVELS),
        row("long run", "cost_at_risk"),
    ]


@checks("comparison_notes", OFFICE)
def test_the_notes(model):
    method = [PATHS, "paths", "cost-at-risk", AT_RISK]
    return [method, quoted(*model.comparison.notes), about_the_portfolio(), r"bills in row \d+"]


def by_strategy(first, labels, figures, today=None):
    return by_column((first, labels), ("today", today), *percent(figures).items())


@checks("cost_risk_points", OFFICE)
def test_the_points_of_cost_against_risk(model):
    return by_strategy("over the years", ["risk", "cost"], pd.DataFrame([model.risks, model.costs]))


@checks("cost_surprise_points", OFFICE)
def test_the_points_of_cost_against_surprise(model):
    return by_strategy("over the years", ["surprise", "cost"], pd.DataFrame([model.surprises, model.costs]))


def redemptions(model):
    """Over GDP, today and for each strategy at the horizon: each of 30 years, and then all the rest."""
    due = {name: projection.redemptions for name, projection in model.projections.items()}
    table = pd.DataFrame({"today": model.portfolio.redemptions()["principal"] / GDP} | due).fillna(0)
    return table.groupby(np.minimum(table.index, 31)).sum()


@checks("redemptions", OFFICE)
def test_the_redemptions(model):
    return by_column(("years ahead", [*range(1, 31), r"^31\+"]), *percent(redemptions(model)).items())


@checks("debt_paths cost_paths cost_gap_paths risk_paths surprise_paths", OFFICE)
def test_the_paths(model, key):
    if key == "debt_paths":
        return by_strategy("debt", ["today", *model.years], model.by_year(DEBT))
    title, figures = {
        "cost_paths": ("^accrued cost", model.by_year(COST)),
        "cost_gap_paths": ("cost less", model.by_year(COST).sub(model.by_year(COST)["Now"], axis=0)),
        "risk_paths": ("deviation", model.by_year(f"{COST}_sd")),
        "surprise_paths": ("surprise", model.by_year(f"{COST}_surprise")),
    }[key]
    return by_strategy(title, model.years, figures.loc[model.years])


@checks("debt_band cost_band", OFFICE)
def test_the_bands(model, key):
    name, years = (DEBT, ["today", *model.years]) if key == "debt_band" else (COST, model.years)
    low, high = (percent(model.by_year(f"{name}_p{level}")["Now"].iloc[-len(years) :]) for level in (LOW, HIGH))
    return by_column(("year", years), ("low", low), (["Now", LOW, HIGH], high - low))


def months(years):
    return [None if year < PART_YEAR else 4 if year == PART_YEAR else 12 for year in years]


RATIOS = {
    DEBT: "^debt / GDP$",
    "cash_interest_to_gdp": "^cash interest / GDP",
    COST: "^accrued cost / GDP$",
    "cost_at_risk": "^cost-at-risk / GDP",
    "relative_cost_at_risk": "less the mean",
    FINANCING: "financing need / GDP",
    "average_rate": "average",
    "average_maturity": "time to maturity",
    "due_share": "due within",
    "average_refixing": "time to refixing",
    "refixing_share": "refixing within",
    **{f"{kind}_share": kind for kind in ("fixed", "floating", "indexed", "foreign")},
}


@checks("projection", OFFICE)
def test_the_projection(model):
    table = pd.concat({name: projection.table for name, projection in model.projections.items()})
    plans = pd.concat({name: projection.issuance for name, projection in model.projections.items()}).reindex(
        table.index
    )
    names, years = zip(*table.index, strict=True)
    return by_column(
        ("strategy", names),
        ("year", years),
        ("ends", [AS_OF if year < PART_YEAR else pd.Timestamp(year, 6, 30) for year in years]),
        ("months", months(years)),
        ("amounts in", r"\$ million"),
        ("^GDP", table["gdp"]),
        ("debt$", table["debt"]),
        ("deficit$", table["deficit"]),
        ("cash interest$", table["cash_interest"]),
        ("redemptions", plans["need", "redemptions"]),
        ("gross issuance", plans["gross"].sum(axis=1, min_count=1)),
        ("accrued cost$", table["accrued_cost"]),
        ("financing need$", table["financing"]),
        ("deficit / GDP", percent(table["deficit_to_gdp"])),
        *((header, shown(name, table[name])) for name, header in RATIOS.items() if "at_risk" not in name),
        ("bills", percent(table["bill_share"])),
        ("negative issuance", percent(table["negative_issuance"])),
        ("debt.*deviation", percent(table[f"{DEBT}_sd"])),
        ("cost.*deviation", percent(table[f"{COST}_sd"])),
        ("cost.*surprise", percent(table[f"{COST}_surprise"])),
        ("market value", table["market_value"]),
        ("duration", table["duration"]),
        *((["debt", level], percent(table[f"{DEBT}_p{level}"])) for level in FAN),
        *((["cost", level], percent(table[f"{COST}_p{level}"])) for level in FAN),
        ("interest / revenue", percent(table["interest_to_revenue"])),
    )


@checks("horizon", OFFICE)
def test_the_indicators_with_strategies_down(model):
    labels = [f"today.*{AS_OF:%Y-%m-%d}", *([name, model.years[-1]] for name in model.names)]
    columns = ((header, [shown(key, model.today.get(key)), *at_horizon(model, key)]) for key, header in RATIOS.items())
    return by_column(("strategy", labels), *columns)


@checks("long_run", OFFICE)
def test_the_long_run_in_format_1(model):
    columns = ((header, shown(key, model.indicator("long run", key))) for key, header in RATIOS.items())
    return by_column(("strategy", model.names), *columns)


@checks("horizon_differences long_run_differences", OFFICE)
def test_the_differences_in_format_1(model, key):
    time = "horizon" if key == "horizon_differences" else "long run"

    def column(name):
        gaps, errors = less_now(model.indicator(time, name)), model.indicator(time, name, "difference_se")
        return shown(name, np.array([gaps["Short"], errors["Short"], gaps["Long"], errors["Long"]]))

    labels = "from Now", ["Short", "error", "Long", "error"]
    return by_column(labels, *((header, column(name)) for name, header in RATIOS.items()))


@checks("cost_risk", OFFICE)
def test_the_points_in_format_1(model):
    points = pd.DataFrame([at_horizon(model, "relative_cost_at_risk"), at_horizon(model, COST)]) / 100
    return by_strategy("horizon", ["less the mean", "mean accrued cost"], points)


@checks("stresses", OFFICE)
def test_the_stress_tests_in_format_1(model):
    errors = model.comparison.stresses.set_index(["stress", "strategy"])

    def effects(stress, name):
        for series in (DEBT, COST, FINANCING):
            yield model.stressed[stress][name][series].iloc[-1]
            yield model.changes(stress, series)[name].iloc[-1]
            yield errors.at[(stress, name), series.replace("to_gdp", "change_se")]
            yield model.peaks(stress, series)[name]

    parts = (".* / GDP", ": change", ".*error", ": peak")
    rows = [["stress", *(measure + part for measure in ("debt", "cost", "financing") for part in parts)]]
    for stress in STRESSES:
        rows += [[stress.name], *([name, *map(percent, effects(stress.name, name))] for name in model.names)]
    return rows
