"""The borrowing plan's tables. They follow the central path, so that they hold the user's forecast exactly."""

from __future__ import annotations

from collections.abc import Hashable, Iterator, Mapping, Sequence
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from xldebt import Comparison, Note, Projection, Scenario
from xldebt.core.labels import FIXED, split_kind
from xldebt.projection.measures import MTDS
from xldebt.projection.money import money
from xldebt_workbook.layout import plan as out
from xldebt_workbook.layout.parts import Rows
from xldebt_workbook.reports.outcome import Tables, lines
from xldebt_workbook.reports.projection import NO_UNIT, months, year_labels

_NOTHING = 1e-10  # of the debt: what is left of a zero by rounding
_PARTS = {"need": "Need", "gross": "Gross", "net": "Net", "stock": "Debt"}  # of `Projection.issuance`


def _plan(projection: Projection) -> pd.DataFrame:
    """Its `issuance`, with today's debt called as the sheets call it."""
    names = {column: f"Today's {kind}" for column, kind in projection.existing_debt.items()}
    return projection.issuance.rename(columns=names, level="item")


def _group(scenario: Scenario, row: int) -> str:
    short, medium, long, floating, indexed, foreign = out.GROUPS
    follows, floats = split_kind(scenario.kinds[row])
    if follows != FIXED:
        return foreign if any(index.name == follows and index.foreign for index in scenario.indices) else indexed
    if floats:
        return floating
    tenor = scenario.tenors[row]
    return short if tenor <= 1 else medium if tenor <= 5 else long


def _by_year(plan: pd.DataFrame, table: pd.DataFrame, unit: str) -> Tables:
    """`plan` and `table` are one strategy's `issuance` and `table`."""
    years = year_labels(table).iloc[: out.SHOWN_YEARS]
    debt_today, projected = table["debt"].iloc[0], table.iloc[1:]
    need, net, stock = plan["need"], plan["net"].sum(axis=1), plan["stock"].sum(axis=1)

    def cells(amounts: pd.Series, zero: float | None) -> list[float | None]:
        return [amount if abs(amount) > _NOTHING * debt_today else zero for amount in amounts.tolist()[: len(years)]]

    def items(by_label: Mapping[str, pd.Series] | pd.DataFrame) -> Rows:
        """Zeros are blank, and rows of them are left out."""
        rows: Rows = [[label, *cells(amounts, None)] for label, amounts in by_label.items()]
        return [row for row in rows if any(row[1:])]

    def total(label: str, amounts: pd.Series) -> list[Any]:
        return [f"Total {label}", *cells(amounts, 0.0)]

    net_need = need.drop(columns="redemptions")
    change = stock.diff().fillna(stock - debt_today)
    cash, accrued = projected["cash_interest"], projected["accrued_cost"]
    contents = {
        out.NEED: [
            *items(net_need.rename(columns=out.NEEDS)),
            total("net need", net_need.sum(axis=1)),
            *items({out.NEEDS["redemptions"]: need["redemptions"]}),
            total("cash to raise", need.sum(axis=1)),
        ],
        out.GROSS: [*items(plan["gross"]), total("gross issuance", plan["gross"].sum(axis=1))],
        out.NET: [*items(plan["net"]), total("net issuance", net)],
        out.STOCK: [
            *items(plan["stock"]),
            total("debt, at face value", stock),
            *items({"Change from net issuance": net, "Change from prices and discounts": change - net}),
        ],
        out.INTEREST: [
            *items({"Cash interest": cash, "Accrued, less paid": accrued - cash}),
            total("accrued cost", accrued),
        ],
    }
    filled = {}
    for result, rows in contents.items():
        title = result.columns[0][0]
        filled[result] = result.fill(rows, {title: f"{title} ({unit})", "Year": years.iloc[0]}, list(years.iloc[1:]))
    return filled


def _charted(plan: pd.DataFrame, table: pd.DataFrame, scenario: Scenario) -> Rows:
    years = year_labels(table).iloc[: out.SHOWN_YEARS]
    gross = plan["gross"].T.groupby([_group(scenario, row) for row in range(len(scenario.tenors))]).sum().T
    first, *others = [group for group in out.GROUPS if group in gross and gross[group].any()] or list(gross)
    need, headers = plan["need"].loc[years.index], {"Group": first}
    if need["other"].any():
        headers[out.NEEDS["deficit"]] = "Primary deficit and other financing"
    figures = pd.concat([need["deficit"] + need["other"], need["interest"], gross[[first, *others]]], axis=1)
    return out.CHARTED.fill(([label, *figures.loc[year]] for year, label in years.items()), headers, others)


def _findings(comparison: Comparison, name: str, unit: str) -> Iterator[str]:
    year, projection = comparison.first_whole_year, comparison.without_shocks[name]
    table, need = projection.table, projection.issuance["need"].loc[year]
    years, said = year_labels(table), partial(money, unit=unit)
    net = need.sum() - need["redemptions"]
    yield (
        f"In {years[year]}, {name} issues {said(need.sum())} and redeems {said(need['redemptions'])}, so it "
        f"{'borrows' if net >= 0 else 'repays'} {said(abs(net))} net."
    )
    cash, accrued, debt, to_gdp = table.loc[year, ["cash_interest", "accrued_cost", "debt", "debt_to_gdp"]]
    yield (
        f"That year's cash interest is {said(cash)}, and its accrued cost {said(accrued)}. "
        f"Debt ends the year at {said(debt)}, or {to_gdp:.1%} of GDP."
    )
    start, end = table["ends"].iloc[:2]
    span = f"{years.index[0]} is the time from {start:%Y-%m-%d} to {end:%Y-%m-%d}"
    if months(table).iloc[1] < 12:
        span += ", part of a year"
    yield f"Amounts are in the money of the day. {span}."
    yield "The plan has no shocks, so it holds your forecast. The other sheets' means over paths differ a little."
    yield "The Plan data sheet has every strategy and year."


def _all_plans(comparison: Comparison, unit: str) -> Rows:
    """A row for each strategy and year, without the columns that are zero throughout."""

    def flat(projection: Projection) -> pd.DataFrame:
        plan = _plan(projection)
        names = [f"{_PARTS[part]}: {out.NEEDS.get(item, item)}" for part, item in plan.columns]
        first = {"months": months(projection.table), "accrued_cost": projection.table["accrued_cost"]}
        return pd.DataFrame(first).iloc[1:].join(plan.set_axis(names, axis=1))

    table = pd.concat({name: flat(projection) for name, projection in comparison.without_shocks.items()})
    figures = table.to_numpy(copy=True)
    amounts = figures[:, 1:]
    amounts[np.abs(amounts) <= _NOTHING * np.abs(amounts).max(axis=1, keepdims=True)] = 0
    kept = [0, 1, *(2 + np.flatnonzero(figures[:, 2:].any(axis=0)))]
    rows = (
        [strategy, year, length, unit, *of_year]
        for (strategy, year), (length, *of_year) in zip(table.index, figures[:, kept].tolist(), strict=True)
    )
    return out.ALL_PLANS.fill(rows, more=list(table.columns[kept[2:]]))


def mtds(table: pd.DataFrame, unit: str) -> Tables:
    """Today's indicators, from the table that a portfolio's `indicators` gives."""
    if 0 < table.loc["foreign_share", "total"] < 1:
        table, parts = table[["total", "domestic", "foreign"]], ["Domestic", "Foreign"]
        table.loc["foreign_share", ["domestic", "foreign"]] = np.nan
    else:
        table, parts = table[["total"]], []
    rows = (
        [measure.with_unit(unit or NO_UNIT), *table.loc[name] * measure.unit.scale]
        for name, measure in MTDS.items()
        if name != "foreign_share" or table.loc[name, "total"]
    )
    return {out.MTDS: out.MTDS.fill(rows, more=parts)}


def tables(comparison: Comparison, name: str, scenario: Scenario, unit: str, notes: Sequence[Note]) -> Tables:
    """The plan of the strategy with this name, and the plain table of all. `notes` are those about its plan."""
    projection = comparison.without_shocks[name]
    plan = _plan(projection)
    return _by_year(plan, projection.table, unit or NO_UNIT) | {
        out.FINDINGS: lines(out.FINDINGS, [*notes, *_findings(comparison, name, unit)]),
        out.CHARTED: _charted(plan, projection.table, scenario),
        out.UNIT: [[unit or NO_UNIT.capitalize()]],
        out.NAMES: [[strategy] for strategy in comparison.issuance],
        out.ALL_PLANS: _all_plans(comparison, unit or NO_UNIT),
    }


def for_json(comparison: Comparison) -> dict[str, list[dict[str, Any]]]:
    """By strategy, a record for each year with its need, and its gross and net issuance and stock by instrument."""

    def record(year: Hashable, row: pd.Series) -> dict[str, Any]:
        by_part: dict[str, Any] = {"year": year}
        for (part, item), amount in zip(row.index, row, strict=True):
            by_part.setdefault(part, {})[item] = amount
        return by_part

    return {
        name: [record(year, row) for year, row in projection.issuance.iterrows()]
        for name, projection in comparison.without_shocks.items()
    }
