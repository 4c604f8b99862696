"""The Plan sheet, which here shows the last strategy, and the plain table of all the plans."""

import pandas as pd

from tests.figures.matching import by_column, checks, percent
from tests.figures.models import AS_OF, FIRST_WHOLE_YEAR, GDP, OFFICE, PART_YEAR
from tests.figures.test_comparison import months, year_label

NEEDS = {"deficit": "primary deficit", "interest": "cash interest", "other": "other", "redemptions": "redemptions"}
GROUPS = {
    "up to 1 year": ["3M", "1Y"],
    "over 1, up to 5": ["5Y"],
    "over 5": ["10Y", "15Y"],
    "floating": ["4Y floating"],
    "indexed": ["12Y inflation"],
    "foreign": ["2Y USD"],
}


def planned(model):
    return model.comparison.without_shocks["Long"]


def in_use(table):
    """Without the columns, and with blanks for the cells, that hold nothing but rounding."""
    return table.where(table.abs() > 1e-6).dropna(axis=1, how="all")


def across(model, title, *rows):
    return [[[title, r"\$ million"], *map(year_label, model.years)], *([label, *figures] for label, figures in rows)]


def item_label(item):
    return item.replace("existing", "today's") + "$"


def with_total(table):
    return [*((item_label(item), amounts) for item, amounts in in_use(table).items()), ("total", table.sum(axis=1))]


@checks("plan_need", OFFICE)
def test_the_need(model):
    plan = planned(model).issuance
    *net, redemptions = ((label, in_use(plan["need"])[part]) for part, label in NEEDS.items())
    totals = ("total net", plan["net"].sum(axis=1)), ("total cash", plan["gross"].sum(axis=1))
    return across(model, "need", *net, totals[0], redemptions, totals[1])


@checks("plan_gross plan_net", OFFICE)
def test_the_issuance(model, key):
    part = key.removeprefix("plan_")
    return across(model, part, *with_total(planned(model).issuance[part]))


@checks("plan_stock", OFFICE)
def test_the_debt(model):
    plan, change = planned(model).issuance, planned(model).table["debt"].diff().iloc[1:]
    net = plan["net"].sum(axis=1)
    return across(model, "debt", *with_total(plan["stock"]), ("net issuance", net), ("prices", change - net))


@checks("plan_interest", OFFICE)
def test_the_interest(model):
    cash, accrued = (planned(model).table[name].iloc[1:] for name in ("cash_interest", "accrued_cost"))
    return across(model, "interest", ("cash", cash), ("less paid", accrued - cash), ("total accrued", accrued))


@checks("plan_findings", OFFICE)
def test_the_findings(model):
    plan, year = (table.loc[FIRST_WHOLE_YEAR] for table in (planned(model).issuance, planned(model).table))
    gross, net = plan["gross"].sum(), plan["net"].sum()
    return [
        [FIRST_WHOLE_YEAR, "Long issues", gross, "redeems", gross - net, "borrows", net],
        ["cash", year["cash_interest"], year["accrued_cost"], "debt", year["debt"], percent(year["debt_to_gdp"])],
        [PART_YEAR, f"{AS_OF:%Y-%m-%d}", f"{PART_YEAR}-06-30", "part of a year"],
    ]


def charted(model):
    need, gross = planned(model).issuance["need"], planned(model).issuance["gross"]
    needs = {"deficit and other": need["deficit"] + need["other"], "cash interest": need["interest"]}
    return needs, {group: gross[labels].sum(axis=1) for group, labels in GROUPS.items()}


@checks("plan_chart", OFFICE)
def test_the_charts_data(model):
    needs, groups = charted(model)
    return by_column(("year", [*map(year_label, model.years)]), *needs.items(), *groups.items())


@checks("plans", OFFICE)
def test_all_the_plans(model):
    calm = model.comparison.without_shocks
    plans = in_use(pd.concat({name: projection.issuance for name, projection in calm.items()})).fillna(0)
    names, years = zip(*plans.index, strict=True)

    def header(part, item):
        return f"^{part.replace('stock', 'debt')}: {NEEDS.get(item) or item_label(item)}"

    return by_column(
        ("strategy", names),
        ("year", years),
        ("months", months(years)),
        ("amounts in", r"\$ million"),
        ("accrued cost", [calm[name].table.at[year, "accrued_cost"] for name, year in plans.index]),
        *((header(*column), amounts) for column, amounts in plans.items()),
    )


@checks("mtds", OFFICE)
def test_todays_indicators(model):
    table = model.portfolio.indicators(GDP, base_rates=model.outlook.rates_today[0])[["total", "domestic", "foreign"]]
    return [
        ["indicator", "all", "domestic", "foreign"],
        [r"^debt.*\$ million", *table.loc["amount"]],
        ["^debt.*% of GDP", *percent(table.loc["amount"] / GDP)],
        [r"present value.*\$ million", *table.loc["present_value"]],
        ["present value.*% of GDP", *percent(table.loc["present_value"] / GDP)],
        ["interest rate.*%", *percent(table.loc["average_rate"])],
        ["time to maturity", *table.loc["atm_years"]],
        ["due within.*%", *percent(table.loc["due_1y_share"])],
        ["time to refixing", *table.loc["refixing_years"]],
        ["refixing within.*%", *percent(table.loc["refixing_1y_share"])],
        ["not floating.*%", *percent(table.loc["fixed_rate_share"])],
        ["foreign.*%", percent(model.today["foreign_share"])],
    ]


@checks("plan_unit strategy_list", OFFICE)
def test_the_unit_and_the_names_to_pick_from(model, key):
    return [r"\$ million"] if key == "plan_unit" else model.names
