"""The borrowing plan's tables. They follow the central path, so that they hold the user's forecast exactly."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from xldebt.core.labels import FIXED, split_kind
from xldebt.core.scenario import Scenario
from xldebt.projection.comparison.comparison import Comparison
from xldebt.projection.money import money
from xldebt.projection.projection import Projection
from xldebt_workbook.layout import plan as out
from xldebt_workbook.layout.parts import Result, Rows
from xldebt_workbook.reports.outcome import Tables, lines
from xldebt_workbook.reports.projection import NO_UNIT, months, year_labels

_NOTHING = 1e-10  # of the debt: what is left of a zero by rounding
_MTDS = {
    "amount": "Debt ({unit})",
    "debt_to_gdp": "Debt (% of GDP)",
    "present_value": "Present value, foreign at 5% ({unit})",
    "present_value_to_gdp": "Present value (% of GDP)",
    "average_rate": "Average interest rate (%)",
    "atm_years": "Time to maturity (years)",
    "due_1y_share": "Due within a year (% of debt)",
    "refixing_years": "Time to refixing (years)",
    "refixing_1y_share": "Refixing within a year (% of debt)",
    "fixed_rate_share": "Not floating (% of debt)",
    "foreign_share": "Foreign currency (% of debt)",
}


def _name(item: str) -> str:
    return item.replace("existing", "Today's", 1) if item.startswith("existing ") else item


def _group(scenario: Scenario, row: int) -> str:
    short, medium, long, floating, indexed, foreign = out.GROUPS
    index, floats = split_kind(scenario.kinds[row])
    if index != FIXED:
        return foreign if any(own.name == index and own.foreign for own in scenario.indices) else indexed
    tenor = scenario.tenors[row]
    return floating if floats else short if tenor <= 1 else medium if tenor <= 5 else long


def _by_year(plan: pd.DataFrame, table: pd.DataFrame, unit: str) -> Tables:
    """`plan` and `table` are one strategy's `issuance` and `table`. Zeros are blank, and rows of them left out."""
    years, today, table = year_labels(table).iloc[: out.SHOWN_YEARS], table.iloc[0], table.iloc[1:]
    nothing = _NOTHING * today["debt"]
    need, net, stock = plan["need"], plan["net"].sum(axis=1), plan["stock"].sum(axis=1)

    def filled(result: Result, items: Mapping[str, pd.Series]) -> Rows:
        rows = []
        for label, figures in items.items():
            blank = 0.0 if label.startswith("Total") else None
            own = [figure if abs(figure) > nothing else blank for figure in figures.tolist()[: len(years)]]
            if any(own) or blank is not None:
                rows.append([_name(label), *own])
        title = result.columns[0][0]
        return result.fill(rows, {title: f"{title} ({unit})", "Year": years.iloc[0]}, list(years.iloc[1:]))

    def with_total(part: str, label: str) -> dict[str, pd.Series]:
        return {str(item): own for item, own in plan[part].items()} | {f"Total {label}": plan[part].sum(axis=1)}

    needs = {label: need[key] for key, label in out.NEEDS.items()}
    redemptions = {"Redemptions": needs.pop("Redemptions")}
    net_need = {"Total net need": need.drop(columns="redemptions").sum(axis=1)}
    change = stock.diff().fillna(stock - today["debt"])
    changes = {"Change from net issuance": net, "Change from prices and discounts": change - net}
    interest = {
        "Cash interest": table["cash_interest"],
        "Accrued, less paid": table["accrued_cost"] - table["cash_interest"],
        "Total accrued cost": table["accrued_cost"],
    }
    return {
        out.NEED: filled(out.NEED, needs | net_need | redemptions | {"Total cash to raise": need.sum(axis=1)}),
        out.GROSS: filled(out.GROSS, with_total("gross", "gross issuance")),
        out.NET: filled(out.NET, with_total("net", "net issuance")),
        out.STOCK: filled(out.STOCK, with_total("stock", "debt, at face value") | changes),
        out.INTEREST: filled(out.INTEREST, interest),
    }


def _charted(plan: pd.DataFrame, table: pd.DataFrame, scenario: Scenario) -> Rows:
    years = year_labels(table).iloc[: out.SHOWN_YEARS]
    gross = plan["gross"].T.groupby([_group(scenario, row) for row in range(len(scenario.tenors))]).sum().T
    first, *others = [group for group in out.GROUPS if group in gross and gross[group].any()] or list(gross)
    need, headers = plan["need"].loc[years.index], {"Group": first}
    if need["other"].any():
        headers[out.NEEDS["deficit"]] = "Primary deficit and other financing"
    figures = pd.concat([need["deficit"] + need["other"], need["interest"], gross[[first, *others]]], axis=1)
    return out.CHARTED.fill(([label, *figures.loc[year]] for year, label in years.items()), headers, others)


def _findings(found: Comparison, name: str, unit: str) -> Iterator[str]:
    year, table, said = found.first_whole_year, found.without_shocks[name].table, partial(money, unit=unit)
    years, own, need = year_labels(table), table.loc[year], found.without_shocks[name].issuance["need"].loc[year]
    net, is_part = need.sum() - need["redemptions"], bool(months(table).iloc[1] < 12)
    yield (
        f"In {years[year]}, {name} issues {said(need.sum())} and redeems {said(need['redemptions'])}, so it "
        f"{'borrows' if net >= 0 else 'repays'} {said(abs(net))} net."
    )
    yield (
        f"That year's cash interest is {said(own['cash_interest'])}, and its accrued cost {said(own['accrued_cost'])}. "
        f"Debt ends the year at {said(own['debt'])}, or {own['debt_to_gdp']:.1%} of GDP."
    )
    start, end = table["ends"].iloc[:2]
    span = f"{years.index[0]} is the time from {start:%Y-%m-%d} to {end:%Y-%m-%d}{', part of a year' * is_part}"
    yield f"Amounts are in the money of the day. {span}."
    yield "The plan has no shocks, so it holds your forecast. The other sheets' means over paths differ a little."
    yield "The Plan data sheet has every strategy and year."


def _all_plans(found: Comparison, unit: str) -> Rows:
    """A row for each strategy and year, without the columns that are zero throughout."""
    parts = {"need": "Need", "gross": "Gross", "net": "Net", "stock": "Debt"}

    def flat(own: Projection) -> pd.DataFrame:
        names = [f"{parts[part]}: {out.NEEDS.get(item, _name(item))}" for part, item in own.issuance.columns]
        first = {"months": months(own.table), "accrued_cost": own.table["accrued_cost"]}
        return pd.DataFrame(first).iloc[1:].join(own.issuance.set_axis(names, axis=1))

    table = pd.concat({name: flat(own) for name, own in found.without_shocks.items()})
    figures = table.to_numpy(copy=True)
    amounts = figures[:, 1:]
    amounts[np.abs(amounts) <= _NOTHING * np.abs(amounts).max(axis=1, keepdims=True)] = 0
    kept = [0, 1, *(2 + np.flatnonzero(figures[:, 2:].any(axis=0)))]
    rows = ([*key, own[0], unit, *own[1:]] for key, own in zip(table.index, figures[:, kept].tolist(), strict=True))
    return out.ALL_PLANS.fill(rows, more=list(table.columns[kept[2:]]))


def mtds(table: pd.DataFrame, unit: str) -> Tables:
    """Today's indicators, from the table that a portfolio's `indicators` gives."""
    is_mixed = bool(0 < table.loc["foreign_share", "total"] < 1)
    table = table[["total", "domestic", "foreign"] if is_mixed else ["total"]]
    if is_mixed:
        table.loc["foreign_share", ["domestic", "foreign"]] = np.nan
    shown = (
        [label.format(unit=unit or NO_UNIT), *table.loc[key] * (100 if "%)" in label or "(%" in label else 1)]
        for key, label in _MTDS.items()
        if key != "foreign_share" or table.loc[key, "total"]
    )
    return {out.MTDS: out.MTDS.fill(shown, more=["Domestic", "Foreign"] * is_mixed)}


def tables(found: Comparison, name: str, scenario: Scenario, unit: str, warnings: Sequence[str]) -> Tables:
    """The plan of the strategy with this name, and the plain table of all. `warnings` are those about it."""
    plan, table = found.without_shocks[name].issuance, found.without_shocks[name].table
    return _by_year(plan, table, unit or NO_UNIT) | {
        out.FINDINGS: lines(out.FINDINGS, [*warnings, *_findings(found, name, unit)]),
        out.CHARTED: _charted(plan, table, scenario),
        out.UNIT: [[unit or NO_UNIT.capitalize()]],
        out.NAMES: [[own] for own in found.issuance],
        out.ALL_PLANS: _all_plans(found, unit or NO_UNIT),
    }


def for_json(found: Comparison) -> dict[str, list[dict[str, Any]]]:
    """By strategy, a record for each year with its need, and its gross and net issuance and stock by instrument."""

    def record(year: Any, row: pd.Series) -> dict[str, Any]:
        result: dict[str, Any] = {"year": year}
        for (part, item), figure in zip(row.index, row, strict=True):
            result.setdefault(part, {})[item] = figure
        return result

    return {name: [record(*row) for row in own.issuance.iterrows()] for name, own in found.without_shocks.items()}
