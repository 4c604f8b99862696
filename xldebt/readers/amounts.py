"""Each row's amount and currency. Amounts are added up only once they are known to be in one unit of one currency."""

from __future__ import annotations

import re
from typing import NamedTuple

import numpy as np

from xldebt.errors import DataError
from xldebt.portfolio.kinds import FLOATING
from xldebt.readers.advice import which_column
from xldebt.readers.headers import holds
from xldebt.readers.kinds import Described
from xldebt.readers.roles import FIGURES
from xldebt.readers.tables import Table
from xldebt.readers.vocabulary import says
from xldebt.tabular import words
from xldebt.tabular.columns import Column, is_missing
from xldebt.tabular.sheets import Cells
from xldebt.tabular.words import PRICE_UNITS, listed, plain, quoted
from xldebt.types import Flags, Floats

_ROLES = ("home_amount", "amount", "uplifted", "principal", "interest")


class Amounts(NamedTuple):
    column: Column
    values: Floats
    unreadable: Flags
    unit: str


class Money(NamedTuple):
    foreign: Cells  # each row's currency if it is foreign, else ""
    indexed: Flags  # in a unit of account that follows prices
    rates: Floats | float  # that turn each amount into the home currency


def unit_of(table: Table) -> str:
    """The scale that the headers of the amounts, the titles or the publisher give."""
    headers = table.headers(*_ROLES)
    units = {words.unit_in(plain(header)) for header in headers} - {""}
    if len(units) > 1:
        raise DataError(f"Some amounts are in {' and some in '.join(sorted(units))}. Give them all in one unit.")
    currencies = set().union(*(words.currencies_in(plain(header)) for header in headers))
    if len(currencies) > 1 and len({plain(header) for header in headers}) > 1:
        raise DataError(
            f"The amounts are headed {listed(sorted(currencies))}, which cannot be added up. Give them all in the "
            "home currency, with a currency column."
        )
    in_titles = {words.unit_in(plain(title)) for title in table.titles if not says(title, "total")} - {""}
    return min(units or (in_titles if len(in_titles) == 1 else {table.options.unit}))


def face_values(table: Table) -> Column:
    return table.column([block.roles.get("home_amount", block.roles.get("amount")) for block in table.blocks])


def amounts(table: Table) -> Amounts:
    """In the home currency and with inflation uplift, where the file has such columns."""
    base = face_values(table)
    if "uplifted" in table:
        uplifted = table["uplifted"]
        cells = np.where(uplifted.map(is_missing, bool), base.cells, uplifted.cells)
        base = Column(base.header or uplifted.header, cells, table.place)
    read, unit = table.amounts(base), unit_of(table)
    return Amounts(base, read.values, read.unreadable, read.unit or unit)


def _is_code(code: str) -> bool:
    """Three letters that do not name a kind of security, as FRN and BTP do."""
    named = says(code, "bill fixed floating inflation bond") and code not in words.CURRENCIES
    return code in PRICE_UNITS or (bool(re.fullmatch("[A-Z]{3}", code)) and not named)


def _check_one_currency(table: Table, mentioned: set[str], in_home: bool) -> None:
    """With no currency column, names and headings may still show that the amounts do not add up."""
    header, home = table.headers(*_ROLES)[0], table.options.currency
    stated = words.currencies_in(plain(header))
    if len(mentioned) > 1 and not stated and not in_home:
        raise DataError(
            f"The names mention {listed(sorted(mentioned))}, but no column gives each security's currency. Add one, "
            f"or if all amounts are in the home currency say home_amount={header}.",
            "columns",
            [f"home_amount={header}"],
        )
    if others := sorted((mentioned | stated) - ({home} if home else stated)):
        table.log.note(
            "no_currency_column",
            f"The list mentions {listed(others)} but has no currency column, so all of it counts as debt in the home "
            "currency.",
        )


def check_blank_currencies(table: Table, used: Flags) -> None:
    """For a table in which a blank need not mean the home currency: it names that one too, or spares its labels."""
    asked = np.array(["currency" in block.roles for block in table.blocks])[table.block_of]
    if (blank := used & asked & table["currency"].map(is_missing, bool)).any():
        home = table.options.currency or "the home currency"
        table.log.warn(
            "blank_currency", f"No currency is given in {table.row_numbers(blank)}, so it is taken as {home}."
        )


def _codes(table: Table, used: Flags, in_home: bool) -> Cells:
    """Each row's currency or unit of account, and "" for the home currency."""
    home, rates = table.options.currency, table.options.exchange_rates
    if "currency" not in table:
        any_code = in_home and plain(table["kind"].header) == "kind"

        def named(cell: object) -> str:
            code = words.currency_code(plain(cell).removesuffix(f" {FLOATING}"))
            return code if code != home and (code in words.CURRENCIES or (any_code and _is_code(code))) else ""

        return table["kind"].map(named) if "kind" in table else np.full(len(table), "", dtype=object)
    column = table["currency"]
    codes = column.map(lambda cell: "" if says(cell, "home") else words.currency_code(cell))
    stated = sorted(set(codes[used]) - {""})
    if len(stated) > 1 or (home and stated and home not in stated):
        coded = column.map(
            lambda cell: is_missing(cell) or says(cell, "home") or _is_code(words.currency_code(cell)), bool
        )
        column.refuse(used & ~coded, "is not a three-letter currency code")
    candidates = [code for code in stated if code not in PRICE_UNITS and code not in rates]
    if home is None and len(candidates) > 1:
        cause = f"The securities are in {listed(candidates, 12)}. Say which is the home currency."
        if not in_home:
            cause += " The others then need exchange rates, unless the amounts are converted."
        raise DataError(cause, "currency", candidates)
    if home is not None and candidates and home not in stated and not (codes[used] == "").any():
        table.log.note("no_debt_in_home_currency", f"No security is in {home}, the home currency.")
    if home in stated and len(stated) > 1:
        check_blank_currencies(table, used)
    return np.where(codes == (home or "".join(candidates)), "", codes)


def money(table: Table, described: Described, used: Flags) -> Money:
    """The currencies, and the rates that convert the amounts unless the file says that they are converted."""
    options, header = table.options, table.headers(*_ROLES)[0]
    in_home = "home_amount" in table or says(header, "home") or options.currency in words.currencies_in(plain(header))
    codes = _codes(table, used, in_home)
    abroad, home = sorted(set(codes[used].tolist()) - {""}), options.currency or "the home currency"
    if not abroad:
        if "currency" not in table:
            _check_one_currency(table, described.currencies, in_home)
        return Money(np.full(len(table), "", dtype=object), np.zeros(len(table), dtype=bool), 1.0)
    column = Column("", codes, table.place)
    rates: Floats | float = 1.0
    if in_home:
        unused = " The exchange rates are not needed." if options.exchange_rates else ""
        table.log.note(
            "amounts_in_home_currency",
            f"All amounts are taken to be in {home}, from the column {quoted(header)}.{unused}",
        )
    elif lacking := [code for code in abroad if code not in options.exchange_rates]:
        cause = (
            f"Some debt is in {listed(lacking)}, and the header {quoted(header)} does not say that its amounts are in "
            f"{home}."
        )
        convert = f"the price of one unit of each in {home}, as in {lacking[0]}=1.25"
        if options.exchange_rates or "year" in table:
            raise DataError(f"{cause} Give {convert}, or 1 if the amounts are already converted.", "exchange_rates")
        others = [column.header for _, _, column in table.unused() if holds(column.cells, FIGURES)]
        cause += f" Give exchange rates with the option exchange_rates: {convert}. Or is a column already in {home}?"
        raise which_column(cause, "home_amount", [header, *others])
    else:
        rates = column.map(lambda code: options.exchange_rates.get(code, 1.0), float)
        prices = listed((f"1 {code} = {options.exchange_rates[code]:g}" for code in abroad), 12)
        table.log.note("amounts_converted", f"Amounts are converted to {home} at {prices}.")
    indexed = column.map(PRICE_UNITS.__contains__, bool)
    if "currency" not in table:
        described.unknown &= codes == ""
    return Money(np.where(indexed, "", codes), indexed, rates)
