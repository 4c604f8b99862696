"""A bond list's columns of coupons, spreads and yields as fractions, and the doubts about their units."""

from __future__ import annotations

import re
from typing import Any

import numpy as np

from xldebt import plausible
from xldebt.errors import DataError
from xldebt.readers import rate_checks
from xldebt.readers.tables import Table
from xldebt.readers.vocabulary import says
from xldebt.tabular import figures, words
from xldebt.tabular.columns import Column
from xldebt.tabular.grammar import tidy
from xldebt.tabular.sheets import Cells
from xldebt.tabular.words import quoted
from xldebt.types import Flags, Floats

_THEN_WORDS = re.compile(r"(-?\d+(?:[.,]\d+)? ?%?) +\D+")


def _before_words(cell: Any) -> Any:
    """The figure in `3.25 step-up`. Any other cell comes back as it is."""
    match = _THEN_WORDS.fullmatch(tidy(cell)) if isinstance(cell, str) and figures.rate_in(cell) is None else None
    return match[1] if match else cell


def rates_under(table: Table, role: str, wanted: Flags, hint: str = "") -> tuple[Floats, Flags, str]:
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


def check_units(table: Table, kinds: Cells, by_role: dict[str, Floats], unit: str) -> None:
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


def check_bill_yields(table: Table, yields: Floats, coupons: Floats) -> None:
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
