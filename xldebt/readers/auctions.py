"""The current issuance mix, from the results of past auctions."""

from __future__ import annotations

import math
from dataclasses import dataclass, field, replace
from datetime import date
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from xldebt import limits
from xldebt.core.labels import label
from xldebt.core.periods import PERIOD_NAMES, check_periods_per_year
from xldebt.errors import DataError
from xldebt.notes import Note
from xldebt.portfolio.kinds import BILL, FIXED, FLOATING, INFLATION
from xldebt.readers import amounts, options, roles, tenors
from xldebt.readers import kinds as types
from xldebt.readers.interest import LONGEST_BILL
from xldebt.readers.tables import A_TOTAL, Table, table_in
from xldebt.readers.vocabulary import says
from xldebt.tabular import dates, figures
from xldebt.tabular.columns import Column, Skipped
from xldebt.tabular.reading import NOT_USED, Log, Reading, report
from xldebt.tabular.sheets import Cells
from xldebt.tabular.words import quoted
from xldebt.types import Day, Flags, Floats, Pairs, Source

# The codes of notes that other code asks for.
BILLS_THAT_ROLL = "bills_that_roll"
REOPENINGS = "reopenings"

_LONGEST_BOND = 101  # years: no government has sold a dated bond of more


@dataclass(frozen=True, eq=False, repr=False)
class Mix:
    """The result of `read_auctions`: `tenors`, `kinds` and `shares` are rows of an issuance table.

    Attributes:
        table: a line for each auction from `start` to `end`: its `row` in the file, `date`, `kind`, `term` (years
            from sale to maturity), `tenor` (the term, rounded for a bond) and `amount`.
        start: the first day of the window.
        end: its last day.
        periods_per_year: those of the model that the shares are for.
        unit: the scale of the amounts, such as "millions", or "" if the file names none.
        outside: how many auctions lie outside the window.
        skipped: each `row` that was not used, with the `reason`.
        notes: the warnings, and then what was assumed.
        warnings: what may be wrong.
        reading: what each column and type was read as.
    """

    table: pd.DataFrame
    start: date
    end: date
    periods_per_year: int
    unit: str
    outside: int
    skipped: tuple[Skipped, ...]
    notes: tuple[Note, ...]
    warnings: tuple[Note, ...] = ()
    reading: Reading = field(default_factory=Reading)

    @cached_property
    def issuance(self) -> pd.Series:
        """Amounts by model kind and tenor.

        A bill of t years that the model holds for T counts t/T times, which keeps the stock of bills: four
        13-week bills in a row are one bill of a year.
        """
        per_year, table = self.periods_per_year, self.table
        held = np.maximum(np.floor(table["tenor"] * per_year + 0.5), 1) / per_year
        weights = np.where(table["term"] <= LONGEST_BILL, table["term"] / held, 1.0)
        kinds = table["kind"].replace(BILL, FIXED)
        sums = (table["amount"] * weights).groupby([kinds.rename("kind"), held.rename("tenor")]).sum()
        order = {FIXED: 0, FLOATING: 1, INFLATION: 2}
        return sums.loc[sorted(sums.index, key=lambda row: (order.get(row[0], 3), row))]

    @property
    def tenors(self) -> tuple[float, ...]:
        return tuple(float(tenor) for _, tenor in self.issuance.index)

    @property
    def kinds(self) -> tuple[str, ...]:
        return tuple(kind for kind, _ in self.issuance.index)

    @property
    def shares(self) -> tuple[float, ...]:
        return tuple((self.issuance / self.issuance.sum()).tolist())

    @property
    def auctions(self) -> int:
        return len(self.table)

    @property
    def total(self) -> float:
        """All that was sold, with a bill counted at each auction."""
        return float(self.table["amount"].sum())

    @property
    def bill_share(self) -> float:
        """The bills' part of `total`, which is more than their share in the model."""
        return float(self.table["amount"][self.table["kind"] == BILL].sum()) / self.total

    @property
    def by_tenor(self) -> dict[float, float]:
        """What was sold of everything but bills."""
        return self.table[self.table["kind"] != BILL].groupby("tenor")["amount"].sum().to_dict()

    @property
    def mean_term(self) -> float:
        return float(self.table["amount"] @ self.table["term"]) / self.total

    def for_periods(self, periods_per_year: int) -> Mix:
        """The same auctions, for a model with another period."""
        return replace(self, periods_per_year=check_periods_per_year(periods_per_year))

    def to_dict(self) -> dict[str, Any]:
        names = "periods_per_year tenors kinds shares auctions outside total unit bill_share mean_term notes"
        attributes = {name: getattr(self, name) for name in names.split()}
        return {
            "warnings": list(self.warnings),
            "start": self.start.isoformat(),
            "end": self.end.isoformat(),
            **{name: list(value) if isinstance(value, tuple) else value for name, value in attributes.items()},
            "by_tenor": [{"tenor_years": tenor, "amount": sold} for tenor, sold in self.by_tenor.items()],
            "reading": self.reading.to_list(),
            "skipped": [row._asdict() for row in self.skipped],
        }

    def __repr__(self) -> str:
        rows = zip(self.tenors, self.kinds, self.shares, strict=True)
        sold = f"{self.total:,.0f} {self.unit}".rstrip()
        lines = [
            f"{self.auctions:,} auctions from {self.start} to {self.end} sold {sold}, "
            f"{self.bill_share:.1%} of it bills, at a mean term of {self.mean_term:.2f} years.",
            f"Shares of each {PERIOD_NAMES[self.periods_per_year]}'s gross issuance:",
            *(f"  {label(tenor, kind):<16}{share:>8.2%}" for tenor, kind, share in rows),
        ]
        return report(self.warnings, lines, self.reading, self.notes)


def _default_window(days: dates.Days, log: Log) -> tuple[date, date]:
    """The last calendar year that the file covers from January to December, or else the whole file."""
    first, last = days.min().item(), days.max().item()
    year = last.year - (last.month < 12 or (last.year == date.today().year and last.day < 31))
    if year > first.year or (year == first.year and first.month == 1):
        return date(year, 1, 1), date(year, 12, 31)
    log.note("no_whole_year", "The file covers no whole calendar year, so all its auctions are used.")
    return first, last


def _spelled_terms(column: Column, wanted: Flags) -> tuple[Floats, Flags]:
    """Years from cells such as 13-Week or 10, and which of them are spelled as years and months."""
    unit = tenors.unit_in(column.header)

    def read(cell: Any) -> tuple[float, bool]:
        number = figures.rate_in(cell)
        if number is not None and not number[1] and (unit is not None or number[0] < 1_700):
            return number[0] * (unit or 1.0), False
        return (None if dates.one_date(cell, "dmy") else tenors.term(cell)) or (math.nan, False)

    years = column.map(lambda cell: read(cell)[0], float)
    if unit is None:
        bare = column.map(figures.looks_numeric, bool) & ~column.map(lambda cell: bool(tenors.term(cell)), bool)
        column.refuse(wanted & bare & (years > 60), "has no unit. Put years, months or days in the header")
    return years, column.map(lambda cell: read(cell)[1], bool)


def _terms(table: Table, sold: dates.Days, wanted: Flags) -> tuple[Floats, Flags]:
    """From the term column, and where that is blank from the maturity. Either may hold dates or terms."""
    years, broken = np.full(len(table), np.nan), np.zeros(len(table), dtype=bool)
    columns = [table[role] for role in ("term", "maturity", "original_term") if role in table]
    for column in columns:
        spelled, parts = _spelled_terms(column, wanted & np.isnan(years))
        due = dates.read(
            column.only(np.isnan(spelled)), table.options.date_order, [table["date"]], future=True, in_names=True
        )
        terms = np.where(np.isnan(spelled), dates.years_between(sold, due.days), spelled)
        two_digit = column.map(lambda cell: isinstance(cell, str) and not cell.strip()[-3:].isdigit(), bool)
        terms = np.where(two_digit & np.isnan(spelled) & (terms > 100.5), terms - 100, terms)
        broken = np.where(np.isnan(years), parts, broken)
        years = np.where(np.isnan(years), terms, years)
    columns[0].refuse(wanted & np.isnan(years), "gives no term and no maturity date")
    columns[0].refuse(wanted & ~((years > 0) & (years <= limits.MAX_TENOR_YEARS)), "gives an impossible term")
    if "original_term" in table:  # a reopened bond is more of its first tenor, but a bill runs only from its sale
        first = _spelled_terms(table["original_term"], wanted)[0]
        reopened = (first > LONGEST_BILL) & (years > LONGEST_BILL)
        years, broken = np.where(reopened, first, years), broken & ~reopened
    if (endless := wanted & (years > _LONGEST_BOND)).any():
        table.log.warn(
            "term_over_100_years",
            f"No government sells bonds of over 100 years, so check the terms in {table.row_numbers(endless)}.",
        )
    return years, broken


def read_auctions(
    source: Source,
    *,
    start: Day | None = None,
    end: Day | None = None,
    periods_per_year: int = 1,
    sheet: str | None = None,
    columns: Pairs | None = None,
    kinds: Pairs | None = None,
    where: Pairs | None = None,
    date_order: str | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
    currency: str | None = None,
    exchange_rates: Pairs | None = None,
    first_row: int = 1,
) -> Mix:
    """Turn the results of auctions into shares of gross issuance, by tenor and kind.

    The file needs a date, an amount, and a term or maturity date for each auction. Print the result to see how it
    was read.

    Args:
        source: the path of a CSV, JSON, XML, .xlsx or .xls file, a DataFrame, or a list of rows of cell values.
        start: the first year or date of the auctions to use. With no `start` or `end`, the last full calendar year.
        end: the last year or date.
        periods_per_year: 1, 4 or 12: the model's period, which decides how often a bill that rolls is counted.
        sheet: the sheet of a workbook, or "all" for the auctions on all of them.
        columns: the header for a role, as in {"amount": "Allotted"}. The role "ignore" takes a list of headers.
        kinds: the kind for a type or name, as in {"BTU": "inflation"}: "bill", "fixed", "floating", "inflation" or
            "not used". The type "*" stands for all that are not known.
        where: the rows to read, as in {"Operation": "Auction"}.
        date_order: "dmy" or "mdy", for whether 01/02/2030 has the day or the month first.
        decimal: the decimal mark, "." or ",".
        encoding: that of a text file, such as "cp1250".
        currency: the code of the home currency, if the auctions are in several.
        exchange_rates: the price in the home currency of one unit of each other, as in {"USD": 129.5}, for amounts
            that are in their own currencies.
        first_row: the number that messages give to the first row of a list.

    Returns:
        The mix, whose `tenors`, `kinds` and `shares` are the rows of a scenario.

    Example:
        >>> sold = [["Auction date", "Term", "Accepted"], ["2024-01-15", "2Y", 60], ["2024-12-10", "10Y", 20]]
        >>> mix = xd.read_auctions(sold)
        >>> mix.tenors, mix.shares
        ((2.0, 10.0), (0.75, 0.25))
    """
    per_year = check_periods_per_year(periods_per_year)
    given = options.checked(locals())
    first, last = dates.window(start, end, given.date_order)
    table = table_in(source, [roles.AUCTIONS], given, first_row)
    sold, bad_date = table.dates("date")
    described = types.describe(table, np.isnat(sold))
    unwanted = described.kinds == NOT_USED
    dated = ~np.isnat(sold) & ~described.total
    table.require_aligned(dated)
    column, amount, bad_amount, unit = amounts.amounts(table)
    table["date"].refuse(bad_date & ~np.isnan(amount) & ~described.total, "is not a full date")
    held = sold[dated & (amount > 0)]
    if not len(held):
        raise DataError(f"No auction has a date and an amount under {quoted(column.header)}.", "columns")
    if first is None and last is None:
        # A row whose amount is lost must not narrow the window. But the last rows may only be announced.
        first, last = _default_window(sold[dated & (bad_amount | (sold <= held.max()))], table.log)
    first, last = first or held.min().item(), last or held.max().item()
    inside = dated & (sold >= np.datetime64(first)) & (sold <= np.datetime64(last))
    column.refuse(inside & bad_amount, "is not an amount")
    column.refuse(inside & (amount < 0), "is negative")
    used = inside & (amount > 0) & ~unwanted
    if not used.any():
        raise DataError(f"No auction lies in the window: the file runs from {held.min()} to {held.max()}.", "start")
    if (last - first).days < 330:
        table.log.note("short_window", "The window is shorter than a year, so it may miss tenors that are seldom sold.")

    years, broken = _terms(table, sold, used)
    short = years <= LONGEST_BILL
    tenor = np.where(short, years, np.where(broken, np.ceil(years), np.floor(years + 0.5)))
    money = amounts.money(table, described, used)
    amount = amount * money.rates
    sold_kinds = np.where(np.isin(described.kinds, ("", FIXED, BILL)), np.where(short, BILL, FIXED), described.kinds)
    sold_kinds = np.where(money.indexed, INFLATION, np.where(unwanted & ~inside, FIXED, sold_kinds))
    types.report(table, described, sold_kinds, amount, used)
    _explain(table.log, column, sold_kinds[used], (broken & ~short)[used], (tenor != years)[used])

    left_out = {
        A_TOTAL: described.total,
        "no auction date": np.isnat(sold),
        "of a type that is not used": inside & unwanted,
        "an auction with no amount": inside & ~used,
    }
    lost = (inside & np.isnan(amount)) | (np.isnat(sold) & ~described.total & (amount > 0))
    if lost.any():
        table.log.warn("auctions_left_out", f"Left out for want of a date or an amount: {table.row_numbers(lost)}.")
    outside = int((dated & ~inside).sum())
    if outside:
        table.log.note("auctions_outside_window", f"{outside:,} auctions lie outside the window.")
    foreign_kinds = money.foreign + np.where(sold_kinds == FLOATING, f" {FLOATING}", "")
    frame = pd.DataFrame(
        {
            "row": table.rows[used],
            "date": sold[used].astype("datetime64[s]"),
            "kind": np.where(money.foreign != "", foreign_kinds, sold_kinds)[used],
            "term": years[used],
            "tenor": tenor[used],
            "amount": amount[used],
        }
    )
    return Mix(frame, first, last, per_year, unit, outside, table.account(left_out, amount), **table.log.finished())


def _explain(log: Log, amount: Column, kinds: Cells, broken: Flags, rounded: Flags) -> None:
    if says(amount.header, "offered"):
        log.note("amounts_offered", "Amounts are those offered, not those sold.")
    if (kinds == BILL).any():
        log.note(
            BILLS_THAT_ROLL, "A bill counts by the part of the period that it runs, so bills that roll count once."
        )
    if broken.any():
        log.note(REOPENINGS, "A term of years and months is a reopening, and counts at the next whole year.")
    if (rounded & ~broken).any():
        log.note("terms_rounded", "A bond counts at the whole year nearest to its term on the day of the auction.")
    if not np.isin(kinds, (FLOATING, INFLATION)).any():
        log.note(
            "all_auctions_fixed_rate",
            "No auction is marked as floating or index-linked; any that were count as fixed-rate.",
        )
