"""What each security in a bond list pays: its coupon, a floater's spread, a bill's discount."""

from __future__ import annotations

import math
import re
from collections.abc import Callable
from datetime import date
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from xldebt import plausible
from xldebt.errors import DataError
from xldebt.portfolio import cashflows
from xldebt.portfolio.kinds import BILL, FIXED, FLOATING
from xldebt.readers import checks, rate_checks, tenors
from xldebt.readers.kinds import Described
from xldebt.readers.tables import Table
from xldebt.readers.vocabulary import says, says_only
from xldebt.tabular import dates, figures, grammar, words
from xldebt.tabular.columns import Column, is_missing
from xldebt.tabular.grammar import tidy
from xldebt.tabular.sheets import Cells
from xldebt.tabular.words import quoted
from xldebt.types import Flags, Floats, Ints

LONGEST_BILL = 1.05  # years
_WIDEST_MARGIN = 0.01  # a floater's "yield" above this is its whole rate

_IN_NAME = re.compile(r"(?<![\d.,/])(\d+ \d/\d|\d/\d|\d+(?:[.,]\d+)?) ?(?:%|per ?cent|v\.H\.)", re.IGNORECASE)
_ON_REFERENCE = re.compile(r"[^\W\d][^+]*?(?:\+| -) ?(\d+(?:[.,]\d+)? ?(?:%|bps?))", re.IGNORECASE)
_THEN_WORDS = re.compile(r"(-?\d+(?:[.,]\d+)? ?%?) +\D+")
_FREQUENCIES = {"twice_a_year": 2, "four_a_year": 4, "twelve_a_year": 12, "once_a_year": 1}


class Interest(NamedTuple):
    kinds: Cells
    coupons: Floats
    spreads: Floats
    frequencies: Ints
    short_from: dates.Days  # the issue date, where the first coupon is short and still to come; else NaT
    discount_share: Floats  # of a bill's face value
    discount_days: Floats  # over which it is earned


def _stated_frequency(cell: Any, unit: float | None) -> float:
    """Coupons a year; 0 for none given, and NaN for what is not understood."""
    if is_missing(cell) or says(cell, "no_coupon due"):
        return 0
    if (number := figures.rate_in(cell)) is not None:
        return 1 / (number[0] * unit) if unit and number[0] else number[0]
    text = tidy(str(cell))
    if every := grammar.terms_in(re.sub("(?i)(?<=week|onth)ly", "", text)):
        return 1 / every[0] if every[0] else math.nan
    worded = next((count for idea, count in _FREQUENCIES.items() if says(text, idea)), math.nan)
    return float(times[0]) * worded if (times := re.match(r"\d+", text)) else worded


def coupons_a_year(cell: Any, unit: float | None = None) -> int:
    """1, 2, 4 or 12, if the cell is near one of them, as 28 days is; 0 for none given, and -1 for anything else.

    A bare number counts coupons, unless it counts a `unit` of so many years between them.
    """
    stated = _stated_frequency(cell, unit)
    return next((count for count in (0, *_FREQUENCIES.values()) if abs(stated - count) <= count / 10), -1)


def _before_words(cell: Any) -> Any:
    """The figure in `3.25 step-up`. Any other cell comes back as it is."""
    match = _THEN_WORDS.fullmatch(tidy(cell)) if isinstance(cell, str) and figures.rate_in(cell) is None else None
    return match[1] if match else cell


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


def _rates(table: Table, role: str, wanted: Flags, hint: str = "") -> tuple[Floats, Flags, str]:
    """Fractions, the cells that are no rate, and the unit. The whole column shows the unit."""
    if role not in table or not wanted.any():
        return np.full(len(table), np.nan), np.zeros(len(table), dtype=bool), ""
    column = table[role]
    raw = figures.raw_rates(column)
    if raw.unreadable.any():
        raw = figures.raw_rates(Column(column.header, column.map(_before_words), column.place))
    largest = raw._replace(figures=np.where(wanted, raw.figures, np.nan)).largest_bare
    if largest and role == "yield":
        largest = raw.largest_bare
    if role == "spread" and largest >= 5 and not says(column.header, "percent basis_points ratio"):
        raise DataError(f"The spreads under {quoted(column.header)} need their unit in the header: (%) or (bp).")
    hint = hint or table.options.unclear_unit
    unit = figures.rate_unit(
        column.header, largest, table.options.rate_unit, pasted=table.blocks[0].sheet.pasted, hint=hint
    )
    result = np.where(wanted, raw.fractions(unit), np.nan)
    column.refuse(result < -0.1, rate_checks.out_of_range(unit), "rate_unit")
    in_percent = raw.said_in_percent(column.header, table.options.rate_unit)
    table.log.warnings += rate_checks.high_rates(column, result, unit, in_percent, "rate_unit")
    if table.blocks[0].sheet.pasted and not table.options.rate_unit and role != "spread":
        _check_pasted(table, column, raw._replace(figures=np.where(wanted, raw.figures, np.nan)), unit)
    return result, raw.unreadable & wanted, unit


def _check_pasted(table: Table, column: Column, raw: figures.RawRates, unit: str) -> None:
    """Warn where figures could be low rates in per cent, or high ones from cells that show 45% and hold 0.45."""
    bare, header = raw.figures[(raw.divisors == 0) & (raw.figures > 0)], words.plain(column.header)
    if not len(bare) or words.FRACTION.search(header) or words.BASIS_POINTS.search(header):
        return
    lowest, highest = bare.min(), bare.max()
    if unit == "fraction":
        either = lowest > 0.1
    else:
        either = highest < 1 or (highest < 2 and 0.2 <= lowest < 1 and not words.PER_CENT.search(header))
    if either and highest > plausible.YIELD.usual:
        as_percent, as_fraction = f"{highest:.3g}%", f"{highest:.0%}"
        read, other = (as_percent, as_fraction) if unit == "percent" else (as_fraction, as_percent)
        table.log.warn(
            "rates_in_either_unit",
            f"The highest rate under {quoted(column.header)} is read as {read}, but could be {other}.",
            "Set the unit of rates (rate_unit) to percent or fraction.",
        )


def _check_units(table: Table, kinds: Cells, by_role: dict[str, Floats], unit: str) -> None:
    """Warn of a column that mixes units, or failing that, of coupons that look like fractions among per cent."""
    coupons = by_role["coupon"]
    mixed = [
        doubt
        for role, rates in (by_role | {"coupon": rate_checks.telling(coupons)}).items()
        if role in table
        for of_one_kind in rate_checks.mixed_kinds(rates, kinds)
        for doubt in rate_checks.mixed_units(table[role], of_one_kind)
    ]
    table.log.warnings += mixed
    if unit == "percent" and not mixed and (tiny := (coupons > 0) & (coupons < 0.001)).any():
        bare = figures.raw_rates(table["coupon"]).divisors == 0
        likely = (tiny & bare & (rate_checks.telling(coupons) > 0)).any()
        say = table.log.warn if likely else table.log.note
        say("tiny_coupons", f"Coupons are read as per cent, which puts them below 0.1% in {table.row_numbers(tiny)}.")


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
    coupons, wordy, unit = _rates(table, "coupon", used)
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


def _frequencies(table: Table, floating: Flags, paying: Flags) -> Ints:
    given = int(table.options.coupons_per_year or 0)
    stated = np.zeros(len(table), dtype=np.int64)
    if "frequency" in table:
        column, unit = table["frequency"], tenors.unit_in(table["frequency"].header)
        unit = None if unit == 1 else unit  # as in "Coupons a year"
        stated = column.map(lambda cell: coupons_a_year(cell, unit), np.int64)
        column.refuse(paying & (stated < 0), "is not 1, 2, 4 or 12 coupons a year")
        if (odd := floating & (stated < 0)).any():
            table.log.warn(
                "odd_floater_frequency",
                f"The floaters in {table.row_numbers(odd)} are taken to pay and refix every three months, since "
                f"{quoted(column.cells[odd.argmax()])} is not 1, 2, 4 or 12 coupons a year.",
            )
        exact = column.map(lambda cell: _stated_frequency(cell, unit), float)
        if (near := (floating | paying) & (stated > 0) & ~np.isclose(exact, stated)).any():
            table.log.note(
                "frequency_rounded",
                f"Coupons step by whole months, so {quoted(column.cells[near.argmax()])} counts as "
                f"{stated[near.argmax()]} a year ({table.row_numbers(near)}).",
            )
    if not given and (paying & (stated <= 0)).any():
        table.log.note(
            "coupons_twice_a_year", "Coupons are taken to be paid twice a year, counting back from maturity."
        )
    return np.where(stated > 0, stated, np.where(floating, 4, given or 2))


def _short_from(
    table: Table, paying: Flags, rates: Floats, maturity: dates.Days, frequencies: Ints, as_of: date
) -> dates.Days:
    """The issue date of each bond that was issued after its last regular coupon date, and NaT for the others."""
    result = np.full(len(table), np.datetime64("NaT", "D"))
    if "issue_date" not in table or table.options.full_first_coupon or not paying.any():
        return result
    try:
        issued = table.dates("issue_date").days[paying]
    except DataError as error:
        table.log.warn(
            "issue_dates_not_used", f"The issue dates are not used, so every first coupon counts in full. {error}"
        )
        return result
    # A further tranche pays the coupons of the bond that it joins.
    issued = pd.Series(issued).groupby([maturity[paying], rates[paying]]).transform("min").to_numpy(issued.dtype)
    short = (issued > cashflows.period_starts(as_of, maturity[paying], frequencies[paying])) & (
        issued < maturity[paying]
    )
    result[np.flatnonzero(paying)[short]] = issued[short]
    if short.any():
        table.log.note(
            "short_first_coupon",
            f"The first coupon is short in {table.row_numbers(~np.isnat(result))}: it is earned from the date under "
            f"{quoted(table['issue_date'].header)}.",
            "If that is a reopening's date, ignore the column.",
        )
    return result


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


def _check_bill_yields(table: Table, yields: Floats, coupons: Floats) -> None:
    """Warn where the bills' yields and the bonds' coupons, both at home, seem to be in different units."""
    if not ((yields > 0).any() and (coupons > 0).any()):
        return
    column, at = table["yield"], int(np.nanargmax(yields))
    raw, usual = figures.raw_rates(column), float(np.median(coupons[coupons > 0]))
    unit_shown = bool(table.options.rate_unit or says(column.header, "percent basis_points ratio") or raw.divisors[at])
    if rate_checks.far_from_coupons(yields[at], usual, unit_shown or raw.largest_bare >= 1):
        table.log.warn(
            "mixed_units",
            f"The bills' rates under {quoted(column.header)} are read as at most {100 * yields[at]:.3g}% "
            f"({column.place(at)}), though the usual coupon is {100 * usual:.3g}%.",
            "If one column is in per cent and the other in fractions, end their headers with (%) and (fraction).",
        )


def _bill_discounts(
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
    yields, wrong, _ = _rates(table, "yield", of_bills | (floating & np.isnan(coupons)), unit)
    if wrong.any():
        table["yield"].refuse(wrong, "is not a rate")
    if floating.any():
        stated, wrong, _ = _rates(table, "spread", floating, unit)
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
    _check_units(table, np.where(foreign != "", foreign, kinds), by_role, unit)
    fixed_at_home = paying & (kinds == FIXED) & (foreign == "")
    _check_bill_yields(table, np.where(bills & (foreign == ""), yields, np.nan), coupons[fixed_at_home])
    from_coupon = np.isnan(yields) & (coupons != 0)
    bill_yields = np.where(from_coupon, coupons, yields)
    coupons, spreads = np.where(bills, 0.0, np.nan_to_num(coupons)), np.where(floating, np.nan_to_num(spreads), 0.0)
    paying &= coupons > 0
    frequencies = _frequencies(table, floating, paying)
    return Interest(
        kinds,
        coupons,
        spreads,
        frequencies,
        _short_from(table, paying | floating, np.where(floating, spreads, coupons), maturity, frequencies, as_of),
        *_bill_discounts(table, bills, reopening, bill_yields, from_coupon, maturity, as_of),
    )
