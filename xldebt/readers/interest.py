"""What each security in a bond list pays: its coupon, a floater's spread, a bill's discount."""

from __future__ import annotations

import math
import re
from collections.abc import Callable
from datetime import date
from typing import Any, NamedTuple

import numpy as np

from xldebt.portfolio.kinds import BILL, FIXED, FLOATING
from xldebt.readers import checks
from xldebt.readers.bill_discounts import bill_discounts
from xldebt.readers.coupon_dates import coupon_frequencies, short_first_coupons
from xldebt.readers.kinds import Described
from xldebt.readers.rate_columns import check_bill_yields, check_units, rates_under
from xldebt.readers.tables import Table
from xldebt.readers.vocabulary import says, says_only
from xldebt.tabular import dates, figures
from xldebt.tabular.columns import Column
from xldebt.tabular.grammar import tidy
from xldebt.tabular.sheets import Cells
from xldebt.tabular.words import quoted
from xldebt.types import Flags, Floats, Ints

LONGEST_BILL = 1.05  # years
_WIDEST_MARGIN = 0.01  # a floater's "yield" above this is its whole rate

_IN_NAME = re.compile(r"(?<![\d.,/])(\d+ \d/\d|\d/\d|\d+(?:[.,]\d+)?) ?(?:%|per ?cent|v\.H\.)", re.IGNORECASE)
_ON_REFERENCE = re.compile(r"[^\W\d][^+]*?(?:\+| -) ?(\d+(?:[.,]\d+)? ?(?:%|bps?))", re.IGNORECASE)


class Interest(NamedTuple):
    kinds: Cells
    coupons: Floats
    spreads: Floats
    frequencies: Ints
    short_from: dates.Days  # the issue date, where the first coupon is short and still to come; else NaT
    discount_share: Floats  # of a bill's face value
    discount_days: Floats  # over which it is earned


def _fraction(text: str) -> float:
    rate = figures.rate_in(text)
    return math.nan if rate is None else rate[0] / (rate[1] or 100)


def _coupon_in_name(cell: Any) -> float:
    text = tidy(str(cell))
    match = _IN_NAME.search(text)
    if match is None:
        return 0.0 if says(text, "no_coupon") else math.nan
    # In "Gilt 2030 1/8%" the year is no part of the coupon.
    return _fraction(re.sub(r"^\d{3,} ", "", match[1]))


def _spread_in_text(cell: Any) -> float:
    """As in "Euribor + 0.55%"."""
    text = tidy(str(cell))
    match = _ON_REFERENCE.search(text) if "+" in text or " -" in text else None
    return math.nan if match is None else _fraction(match[1]) * (1 if "+" in match[0] else -1)


def _from_names(table: Table, wanted: Flags, read: Callable[[Any], float]) -> Floats:
    """A rate from the first of each row's labels that has one."""
    result = np.full(len(table), np.nan)
    for column in table.labels:
        lacking = wanted & np.isnan(result)
        if lacking.any():
            result[lacking] = Column("", column.cells[lacking], table.place).map(read, float)
    return result


def _coupons(table: Table, kinds: Cells, used: Flags, told: Flags) -> tuple[Floats, Floats, str]:
    """The coupon column. Words in it may mark a floater, which is set in `kinds`, and give its spread."""
    coupons, wordy, unit = rates_under(table, "coupon", used)
    spreads = np.full(len(table), np.nan)
    if "coupon" in table:
        column = table["coupon"]
        floats = column.map(lambda cell: says(cell, FLOATING), bool)
        zero = column.map(lambda cell: says(cell, "no_coupon") and says_only(cell, "no_coupon coupon"), bool)
        spreads = column.map(_spread_in_text, float)
        kinds[used & ~told & (floats | ~np.isnan(spreads))] = FLOATING
        coupons[zero] = 0.0
        if wordy.any():
            column.refuse(wordy & ~zero & (kinds != FLOATING) & (kinds != BILL), "is not a rate")
    return coupons, spreads, unit


def read_interest(
    table: Table,
    described: Described,
    foreign: Cells,
    used: Flags,
    reopening: Ints,
    maturity: dates.Days,
    as_of: date,
) -> Interest:
    kinds = described.kinds.copy()
    coupons, spreads, unit = _coupons(table, kinds, used, described.told)
    short = dates.years_between(np.datetime64(as_of), maturity) <= LONGEST_BILL
    # "Bons du Trésor" and the like also name long bonds. No bill runs that long.
    bills = kinds == BILL
    if (too_long := used & bills & ~short).any():
        table.log.note(
            "bills_taken_as_bonds",
            f"Taken as bonds, since no bill runs over a year from the as-of date: {table.row_numbers(too_long)}.",
        )
    kinds[bills & ~short] = FIXED
    floating, bills, unnamed = used & (kinds == FLOATING), used & bills & short, kinds == ""
    in_names = _from_names(table, used & ~floating & ~bills & np.isnan(coupons), _coupon_in_name)
    coupons = np.where(np.isnan(coupons), in_names, coupons)
    guessed = used & unnamed & short & np.isnan(coupons) & bool((coupons[used] > 0).any())
    if guessed.any():
        table.log.note(
            "taken_as_bills",
            f"Taken as bills, having no coupon and at most a year to run: {table.row_numbers(guessed)}.",
        )
    bills |= guessed
    kinds[unnamed] = FIXED
    kinds[guessed] = BILL

    paying = used & ~floating & ~bills
    checks.check_coupons(table, paying & np.isnan(coupons), paying)
    of_bills = bills | ((reopening >= 0) & bills[reopening])
    yields, wrong, _ = rates_under(table, "yield", of_bills | (floating & np.isnan(coupons)), unit)
    if wrong.any():
        table["yield"].refuse(wrong, "is not a rate")
    if floating.any():
        stated, wrong, _ = rates_under(table, "spread", floating, unit)
        # One column may hold a floater's spread in place of its coupon.
        shared = np.array([b.roles.get("spread", -1) == b.roles.get("coupon") for b in table.blocks])[table.block_of]
        coupons[floating & shared] = np.nan
        if wrong.any():
            table["spread"].refuse(wrong & ~shared, "is not a spread")
        margins = np.where(np.isnan(coupons) & (np.abs(yields) < _WIDEST_MARGIN), yields, np.nan)
        for source in (stated, _from_names(table, floating, _spread_in_text), margins):
            spreads = np.where(np.isnan(spreads), source, spreads)
        if (floating & (spreads == margins)).any():
            table.log.note(
                "yield_taken_as_spread",
                f"A floater's {quoted(table['yield'].header)} is taken as its spread over the short rate.",
            )
        if (lacking := floating & np.isnan(spreads)).any():
            table.log.note(
                "no_spread",
                f"No spread was found for the floaters in {table.row_numbers(lacking)}; it is taken as zero.",
                "Write it with its unit, as in Euribor + 0.5%.",
            )
    by_role = {
        "coupon": coupons,
        "spread": np.where(floating, spreads, np.nan),
        "yield": np.where(bills, yields, np.nan),
    }
    check_units(table, np.where(foreign != "", foreign, kinds), by_role, unit)
    fixed_at_home = paying & (kinds == FIXED) & (foreign == "")
    check_bill_yields(table, np.where(bills & (foreign == ""), yields, np.nan), coupons[fixed_at_home])
    from_coupon = np.isnan(yields) & (coupons != 0)
    bill_yields = np.where(from_coupon, coupons, yields)
    coupons, spreads = np.where(bills, 0.0, np.nan_to_num(coupons)), np.where(floating, np.nan_to_num(spreads), 0.0)
    paying &= coupons > 0
    frequencies = coupon_frequencies(table, floating, paying)
    return Interest(
        kinds,
        coupons,
        spreads,
        frequencies,
        short_first_coupons(
            table, paying | floating, np.where(floating, spreads, coupons), maturity, frequencies, as_of
        ),
        *bill_discounts(table, bills, reopening, bill_yields, from_coupon, maturity, as_of),
    )
