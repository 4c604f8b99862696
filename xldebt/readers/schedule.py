"""Existing debt as yearly principal and interest by instrument, as the IMF and World Bank's MTDS tool holds it."""

from __future__ import annotations

import re
from dataclasses import replace
from datetime import date
from typing import Any

import numpy as np
import pandas as pd

from xldebt import limits
from xldebt.errors import DataError
from xldebt.portfolio.kinds import FIXED, FLOATING, INFLATION
from xldebt.readers import amounts, checks, ditto, kinds, roles, schedule_checks
from xldebt.readers.bond_list import as_of_date
from xldebt.readers.headers import holds
from xldebt.readers.schedule_checks import INSTRUMENT
from xldebt.readers.schedule_years import year_ends
from xldebt.readers.tables import A_TOTAL, Table
from xldebt.readers.vocabulary import ideas, says, says_only
from xldebt.tabular import dates, figures
from xldebt.tabular.columns import Column, is_missing
from xldebt.tabular.panels import shown
from xldebt.tabular.reading import NOT_USED
from xldebt.tabular.sheets import Sheet, row_text
from xldebt.tabular.words import listed, offered, quoted
from xldebt.types import Floats

_FLOWS = ("principal", "interest", "outstanding")
_FIRST_HEADER_WITHIN = 30  # rows
_YEAR = re.compile(r"(?:[A-Z]{1,2} ?)?(2[01]\d\d)(?:[-/]\d\d(?:\d\d|-\d\d)?|\W*[a-z]?\W*)", re.IGNORECASE)
_NOT_A_YEAR = (
    "is not a year. If it stands for several, replace it by a row or column for each year up to the last repayment. "
    "Where you lack the detail, repay the principal in equal parts, and let the interest fall with what is still owed"
)


def _flow(text: Any) -> str:
    """Which one of principal, interest and the stock outstanding a label names, or ""."""
    expressed = ideas(text) | ({"interest"} if says(text, "coupon") else set())
    named = [flow for flow in _FLOWS if flow in expressed]
    if "outstanding" in named:
        return "outstanding"
    return named[0] if len(named) == 1 else ""


def _year_columns(row: Any) -> list[int]:
    """The positions of a header's years, if they are in order and two of them follow each other."""
    matches = {at: _YEAR.fullmatch(shown(cell)) for at, cell in enumerate(row[:300]) if cell != ""}
    years = {at: int(match[1]) for at, match in matches.items() if match}
    in_a_row = len(years) > 1 and np.diff(list(years.values())).min() == 1
    return list(years) if in_a_row and not any(figures.looks_numeric(row[at]) for at in matches.keys() - years) else []


def _could_be_a_year(header: Any) -> bool:
    return any(map(str.isdigit, shown(header))) and not says(header, "outstanding holding face amount bond rate")


def lengthwise(book: list[Sheet]) -> Sheet | None:
    """A schedule with its years across, as one row for each instrument, year and flow. None if there is none.

    A row's flow is in one of its own cells, or else in the last heading above it or in its sheet's name.
    """
    titles: list[str] = []
    records: list[tuple[int, dict[str, Any], str, Any, Any]] = []
    known: dict[Any, dict[str, Any]] = {}  # each instrument's labels, which later blocks need not repeat
    for sheet in book:
        if not any(map(_year_columns, sheet.cells[:_FIRST_HEADER_WITHIN])):
            continue
        heading, header, years, name = _flow(sheet.name), None, [], ""
        for number, row in zip(sheet.numbers.tolist(), sheet.cells, strict=True):
            if (year_columns := _year_columns(row)) and (header is None or set(row[year_columns]) & set(header[years])):
                header, years = row, year_columns
                heading = _flow(row_text(row[: year_columns[0]])) or heading
                titles.append(row_text(row[: year_columns[0]]))
            elif header is None or not row_text(row[1 : years[-1] + 1]):
                if not says(row_text(row), "fixed floating inflation"):  # "Fixed interest" heads no block of interest
                    heading = _flow(row_text(row)) or heading
                titles.append(row_text(row))
            else:
                cells = row[: years[0]]
                flow_cells = [
                    at for at, cell in enumerate(cells) if _flow(cell) and says_only(cell, [*_FLOWS, "flow", "debt"])
                ]
                labels = {
                    shown(header[at]) if at else "Name": shown(cell)
                    for at, cell in enumerate(cells)
                    if at not in flow_cells and (not at or shown(header[at])) and cell != ""
                }
                flow = _flow(cells[flow_cells[0]]) if flow_cells else heading
                if says(row_text(cells), "total") or not (labels or flow_cells):
                    labels = {"Name": "Total"}
                else:
                    name = labels.get("Name", name)
                    labels = known[name] = {**known.get(name, {}), **labels}
                beyond = [at for at in range(years[-1] + 1, len(row)) if not says(header[at], "total")]
                beyond += [at for at in range(1, years[0]) if _could_be_a_year(header[at])]
                extra = [at for at in beyond if figures.looks_numeric(row[at]) and flow in _FLOWS[:2]]
                # The extra ones are refused later, since they stand under no year.
                records += [(number, labels, flow, header[at], row[at]) for at in [*years, *extra]]
    if not {"principal", "interest"} <= {flow for _, _, flow, _, _ in records}:
        return None
    names = list(dict.fromkeys(name for _, labels, *_ in records for name in labels))
    width, titles = len(names) + 3, list(filter(None, titles))
    rows = (
        [[title, *[""] * (width - 1)] for title in titles] + [[""] * width] * 2 + [["Year", "Flow", "Amount", *names]]
    )
    numbers = [0] * len(rows) + [number for number, *_ in records]
    rows += [[year, flow, x, *(labels.get(name, "") for name in names)] for _, labels, flow, year, x in records]
    return replace(book[0], name="", cells=np.array(rows, dtype=object), kept=np.array(numbers), widths=None)


def _check_other_parts(table: Table) -> None:
    """Warn where more columns hold principal, such as a foreign part beside the domestic one that is read."""
    header, rule = table["principal"].header, roles.SCHEDULE.roles["principal"]
    others = [c.header for _, _, c in table.unused() if rule.rank(c.header) and holds(c.cells, roles.FIGURES)]
    if others and not says(header, "total"):
        table.log.warn(
            "other_principal_not_read",
            f"Only the principal under {quoted(header)} is read, not that under {offered(others)}.",
            "If that is more debt, put it in further rows, with a column that names each part.",
        )


def _flow_columns(table: Table) -> list[Column]:
    """Each row's principal and interest, from a column for each or from one of amounts beside one that says which."""
    if "principal" in table and "interest" in table:
        columns = [table["principal"], table["interest"]]
        _check_other_parts(table)
    else:
        columns = [table["amount"].only(table["flow"].map(_flow) == flow) for flow in _FLOWS[:2]]
        odd = table["flow"].map(lambda cell: not _flow(cell) and not says(cell, "total"), bool)
        table["flow"].refuse(odd & ~table["amount"].map(is_missing, bool), "says neither principal nor interest")
    return columns


def _flows(table: Table, columns: list[Column]) -> tuple[Floats, Floats]:
    read = [table.amounts(column) for column in columns]
    for column, figures_read in zip(columns, read, strict=True):
        column.refuse(figures_read.unreadable & ~table["year"].map(lambda cell: cell == "", bool), "is not an amount")
        column.refuse(figures_read.values < 0, "is negative. Give payments as positive amounts")
    return np.nan_to_num(read[0].values), np.nan_to_num(read[1].values)


def read_schedule(table: Table, given: date | None) -> dict[str, Any]:
    """The fields of a `Portfolio`, but for what the table's log holds."""
    table, filled = ditto.with_labels(table)
    blank = table["year"].map(is_missing, bool)
    described = kinds.describe(table, blank)
    total = described.total | table["year"].map(lambda cell: says(cell, "total"), bool)
    table.require_aligned(~total & ~blank)
    as_of, _ = as_of_date(table, given, ~blank)
    (ends, unreadable), columns = year_ends(table, as_of), _flow_columns(table)
    principal, interest = _flows(table, columns)
    wanted = ~total & (described.kinds != NOT_USED)
    paying = wanted & (principal + interest > 0)
    table["year"].refuse(paying & (unreadable | blank), _NOT_A_YEAR)
    years = dates.years_between(np.datetime64(as_of), ends)
    used = paying & (years > 0)
    table["year"].refuse(used & (years > limits.MAX_TENOR_YEARS), f"is more than {limits.MAX_TENOR_YEARS} years away")
    if not principal[used].any():
        raise DataError(f"The schedule repays no principal after {as_of}.", "as_of")
    distinct = np.unique(ends[used])
    close = distinct[1:][np.diff(distinct) < 360 * dates.DAY]
    table["year"].refuse(used & np.isin(ends, close), "is less than a year after another. Add the payments up by year")
    stated = wanted & (years > 0) & ((columns[0].cells != "") | (columns[1].cells != ""))
    schedule_checks.check_unknown(table, columns, stated)
    schedule_checks.check_repeats(table, ends, (principal, interest), used, filled)
    if (filled & used).any():
        table.log.note(
            "labels_filled_in", f"Blank labels are taken from an earlier row in {table.row_numbers(filled & used)}."
        )

    money = amounts.money(table, described, used)
    if filled.any() and (money.foreign[used] != "").any():
        amounts.check_blank_currencies(table, used)
    totals = principal[total & ~(years <= 0)] if isinstance(money.rates, float) else np.array([])
    principal, interest = principal * money.rates, interest * money.rates
    row_kinds = np.where(money.indexed, INFLATION, np.where(described.kinds == "", FIXED, described.kinds))
    kinds.report(table, described, row_kinds, principal, used)
    unit = amounts.unit_of(table)
    file_total = checks.file_total(table, totals, unit, float(principal[used].sum()))
    checks.check_total(table, file_total, principal, used, {"of a type that is not used": row_kinds == NOT_USED})
    rows = pd.DataFrame(
        {
            "row": table.rows,
            "security": pd.Series(table.names.map(shown), dtype=object),
            "kind": pd.Series(np.where(money.foreign != "", money.foreign, row_kinds), dtype=object),
            "floating": row_kinds == FLOATING,
            "maturity": ends.astype("datetime64[s]"),
            "amount": principal,
            "interest": interest,
        }
    )
    # A year in which an instrument is said to pay nothing is kept, so that it is not taken for one that is missing.
    last = rows["maturity"].where(used).groupby([rows[name] for name in INSTRUMENT]).transform("max")
    rows = rows[stated & (rows["maturity"] <= last)]
    frame = rows.groupby([*INSTRUMENT, "maturity"], as_index=False, sort=False).agg(
        {"row": "min", "amount": "sum", "interest": "sum"}
    )
    owed = frame.groupby(INSTRUMENT, sort=False)["amount"].sum()
    if (owed == 0).any():
        names = listed(quoted(name) for name, *_ in owed.index[owed == 0])
        raise DataError(f"These pay interest but repay no principal: {names}. Give both under one name and currency.")
    start = (frame["maturity"] - pd.DateOffset(years=1)).clip(lower=pd.Timestamp(as_of)).astype("datetime64[s]")
    frame = frame.assign(coupon=0.0, spread=0.0, frequency=2, discount=0.0, accrues_from=start)
    schedule_checks.check_years(table, frame, as_of)
    schedule_checks.check_interest(table, frame)
    schedule_checks.check_instalments(table, frame)
    left_out = {A_TOTAL: total, "a year that ended on or before the as-of date": paying & ~used}
    skipped = tuple(row for row in table.account(left_out, principal) if row.row)
    if (distinct[0] - np.datetime64(as_of)) < 360 * dates.DAY:
        table.log.note(
            "first_year_still_to_come",
            f"The payments of the year to {distinct[0]} are taken as still to come after {as_of}.",
        )
    table.log.note("spread_over_months", "Each year's principal and interest are spread evenly over its months.")
    fields = {"table": frame, "as_of": as_of, "unit": unit, "file_total": file_total, "skipped": skipped}
    return fields | {"scheduled": True}
