"""Checks on a bond list as a whole, for what is read without a fault and is still wrong."""

from __future__ import annotations

import re

import numpy as np
import pandas as pd

from xldebt.readers import advice
from xldebt.readers.headers import holds
from xldebt.readers.kinds import is_amortising
from xldebt.readers.roles import DATES, FIGURES
from xldebt.readers.tables import Table
from xldebt.readers.vocabulary import says, says_only
from xldebt.tabular import dates, figures, words
from xldebt.tabular.columns import Column, is_missing
from xldebt.tabular.grammar import tidy
from xldebt.tabular.words import in_figures, offered, plain, quoted
from xldebt.types import Flags, Floats

TOLERANCE = 0.005  # between the securities' sum and the file's own total

_STATED_TOTAL = re.compile(r"[=:]\D{0,6}?(\d[\d.,' ]*\d) ?(\D*)$")


def repeats(table: Table, maturity: dates.Days, amount: Floats, rows: Flags) -> Flags:
    """Those of `rows` with an earlier row's ISIN, or with no ISIN column, its name, maturity and amount."""
    if "id" in table:
        keys = {"id": table["id"].cells, "maturity": maturity}
        rows = rows & ~table["id"].map(is_missing, bool)
    else:
        keys = {"name": table.names.cells, "maturity": maturity, "amount": amount}
    repeated = np.zeros(len(table), dtype=bool)
    repeated[rows] = pd.DataFrame({name: key[rows] for name, key in keys.items()}).duplicated()
    return repeated


def find_record_dates(table: Table, maturity: dates.Days, rows: Flags) -> None:
    """Give the role as_of to a column of dates under which the same securities come again, whatever its header."""
    for block, at, column in table.unused():
        if holds(block.sheet.cells[block.start : block.stop, at], DATES) and not says(column.header, "issue auction"):
            codes, cells = column.distinct
            filled = rows & column.map(lambda cell: cell != "", bool)
            if 1 < len(cells) <= filled.sum() / 2 + 1 and len(seen := pd.unique(codes[filled])) > 1:
                one, other = (
                    set(zip(table.names.cells[day], maturity[day].tolist(), strict=True))
                    for day in (filled & (codes == code) for code in seen[-2:])
                )
                if len(one & other) > max(1, min(len(one), len(other)) / 2):
                    block.roles["as_of"] = at
                    return


def _totals_in_titles(table: Table, unit: str) -> list[float]:
    """As in "Total outstanding = £2,635.62 billion"."""
    totals = []
    for title in table.titles:
        stated = _STATED_TOTAL.search(tidy(title))
        if stated and says(title, "total"):
            marks = figures.marks_shown([stated[1]]) or {table.options.decimal or "."}
            column = Column("title", np.array([stated[1]], dtype=object), table.place)
            scale = words.SCALE.get(words.unit_in(plain(stated[2])))
            value = float(figures.amounts(column, min(marks), None).values[0])
            totals.append(value * (scale / words.SCALE.get(unit, 1.0) if scale else 1.0))
    return [value for value in totals if np.isfinite(value)]


def file_total(table: Table, totals: Floats, unit: str, summed: float) -> float | None:
    """Of the totals given, and the sum of those in the table, the one nearest to the securities' own sum."""
    candidates = totals.tolist()
    if len(totals) > 1:
        candidates.append(float(totals.sum()))
    candidates += _totals_in_titles(table, unit)
    return min(candidates, key=lambda total: abs(total - summed), default=None)


def agrees(total: float | None, summed: float) -> bool:
    return total is not None and abs(total - summed) <= TOLERANCE * abs(total)


def check_total(table: Table, total: float | None, amount: Floats, used: Flags, suspects: dict[str, Flags]) -> None:
    """Warn if the sum is far from the file's total, with the group of rows or the single row that would explain it."""
    summed = float(amount[used].sum())
    if total is None or agrees(total, summed):
        return
    gap, held = total - summed, np.nan_to_num(amount)
    sides = {reason: rows for reason, rows in suspects.items() if held[rows].any() and used[rows].all() == (gap < 0)}
    single = used & (np.abs(held + gap) <= 1e-3 * abs(gap))
    sides["the same amount"] = single if single.sum() < 4 else np.zeros(len(table), dtype=bool)
    exact = {reason: rows for reason, rows in sides.items() if agrees(total, summed + np.sign(gap) * held[rows].sum())}
    shown = [
        f"{table.row_numbers(r)} ({why}, {in_figures(held[r].sum())})" for why, r in (exact or sides).items() if r.any()
    ]
    why = f"See {'; '.join(shown)}." if shown else "No row explains it: check the column of amounts, and for lost rows."
    table.log.warn(
        "differs_from_file_total",
        f"The securities sum to {in_figures(summed)}, which is {abs(gap / total) if total else 1:.1%} "
        f"{'less' if gap > 0 else 'more'} than the file's own total of {in_figures(total)}.",
        why,
    )


def _shows_instalments(column: Column) -> Flags:
    """By figures or a yes under a header such as "Grace" or "Sinkable", or by a word such as "Amortising"."""
    header = column.header
    if says(header, "instalments") or (says(header, "amortising") and says_only(header, "amortising date")):
        return column.map(lambda cell: is_amortising(cell) or says(cell, "yes") or _has_figures(cell), bool)
    if len(set(column.cells[:1_000])) < 300 and not holds(column.cells, FIGURES):
        return column.map(is_amortising, bool)
    return np.zeros(len(column.cells), dtype=bool)


def _has_figures(cell: object) -> bool:
    return bool(re.search("[1-9]", str(cell)))


def check_bullets(table: Table, by_name: Flags, used: Flags) -> None:
    """Warn if a column, or `by_name` a row's name or type, shows that some of the debt is repaid in instalments."""
    signs = {f"The column {quoted(column.header)}": _shows_instalments(column) for _, _, column in table.unused()}
    signs["The name or type"] = by_name
    if sources := [source for source, rows in signs.items() if (rows & used).any()]:
        rows = used & np.any(list(signs.values()), axis=0)
        table.log.warn(
            "instalments",
            f"{sources[0]} suggests instalments in {table.row_numbers(rows)}, but each row counts as repaid at once, "
            "at maturity.",
            "Give such loans as yearly principal and interest instead.",
        )


def check_coupons(table: Table, lacking: Flags, paying: Flags) -> None:
    """Warn of bonds with no coupon, and name the columns that hold what could be their coupons."""
    if not lacking.any():
        return
    fit = []
    if 2 * lacking.sum() > paying.sum():
        for column in [*(column for _, _, column in table.unused()), table["spread"]]:
            sizes = figures.raw_rates(Column("", column.cells[lacking][:200], table.place)).figures
            if ((sizes > 0) & (sizes < 30)).mean() > 0.5 and not says(column.header, "span term count year month"):
                fit.append(column.header)
    remedy = f"If {offered(fit)} holds the coupons, {advice.NAME_COUPON}." if fit else None
    table.log.warn(
        "no_coupon",
        f"No coupon was found for {table.row_numbers(lacking)}. It is taken as zero, which understates interest.",
        remedy,
    )
