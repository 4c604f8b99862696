"""The part of each bill's face value that is interest, from its yield or discount rate."""

from __future__ import annotations

import math
import re
from datetime import date

import numpy as np

from xldebt.readers.tables import Table
from xldebt.readers.vocabulary import says
from xldebt.tabular import dates
from xldebt.tabular.columns import is_missing
from xldebt.tabular.words import quoted
from xldebt.types import Flags, Floats, Ints


def _discount_year(table: Table, role: str) -> Floats:
    """The days in the year of each row's rate, if its header calls it a discount rate. NaN for a yield."""

    def days(header: str) -> float:
        if not says(header, "on_face_value") or says(header, "equivalent"):
            return math.nan
        return float(stated[0]) if (stated := re.search(r"(?<!\d)36[045](?!\d)", header)) else 365.0

    headers = [block.headers[block.roles[role]] if role in block.roles else "" for block in table.blocks]
    return np.array([days(header) for header in headers])[table.block_of]


def _discount_shares(table: Table, bills: Flags, rates: Floats, from_coupon: Flags, days: Floats) -> Floats:
    """A yield is earned on the price, and a discount rate on the face value."""
    if table.options.bank_discount:
        return rates * days / 360
    shares = 1 - 1 / (1 + rates * days / 365)
    for role, rows in (("yield", ~from_coupon), ("coupon", from_coupon)):
        year = _discount_year(table, role)
        if (rows := rows & bills & ~np.isnan(rates * year)).any():
            shares = np.where(rows, rates * days / year, shares)
            table[role].refuse(rows & (shares >= 1), "is a discount rate that leaves the bill no price")
            table.log.note(
                "bill_discount_rates",
                f"The bills' rates under {quoted(table[role].header)} are taken as discounts from face value, on a "
                f"year of {year[rows][0]:.0f} days.",
                "For another year, add 360 or 364 to the header.",
            )
    return shares


def bill_discounts(
    table: Table, bills: Flags, reopening: Ints, yields: Floats, from_coupon: Flags, maturity: dates.Days, as_of: date
) -> tuple[Floats, Floats]:
    """Each bill's discount as a share of its face value, and the days over which it is earned.

    That is from issue if the file has that date. A bill sold several times gets the days that keep its daily accrual.
    """
    start = np.full(len(table), np.datetime64(as_of))
    if "issue_date" in table and bills.any() and ("discount" in table or not np.isnan(yields[bills]).all()):
        issued = table.dates("issue_date").days
        start = np.where(issued < maturity, issued, start)
    days = (maturity - start) / dates.DAY
    shares = _discount_shares(table, bills | ((reopening >= 0) & bills[reopening]), yields, from_coupon, days)
    if "issued" in table and (reopening >= 0).any():
        owner = np.where(reopening >= 0, reopening, np.arange(len(table)))
        sizes = table.amounts(table["issued"].only(bills[owner])).values
        known = bills[owner] & (sizes > 0) & ~np.isnan(shares)
        weight, summed, daily = (
            np.bincount(owner[known], part[known], len(table))
            for part in (sizes, sizes * shares, sizes * shares / np.maximum(days, 1))
        )
        shares = np.divide(summed, weight, out=shares, where=weight > 0)
        days = np.divide(summed, daily, out=days, where=summed * daily > 0)
    unknown = bills & np.isnan(shares)
    lacking = unknown & table["discount"].map(is_missing, bool) if "discount" in table else unknown
    if lacking.any():
        table.log.note(
            "no_bill_yield",
            f"The file gives no yield for the bills in {table.row_numbers(lacking)}, so their whole face value "
            "counts as principal and their discount is missing from interest.",
        )
    return np.where(bills & ~unknown, shares, 0.0), days
