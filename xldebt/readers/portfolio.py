"""Reads the debt outstanding, as a list of bonds or as a schedule of yearly payments."""

from __future__ import annotations

from typing import Any

from xldebt.portfolio.portfolio import Portfolio
from xldebt.readers import options, roles, schedule
from xldebt.readers.bond_list import read_bond_list
from xldebt.readers.tables import table_in
from xldebt.tabular import dates
from xldebt.tabular.reading import Log
from xldebt.types import Day, Pairs, Source


def read_portfolio(
    source: Source,
    *,
    sheet: str | None = None,
    as_of: Day | None = None,
    columns: Pairs | None = None,
    kinds: Pairs | None = None,
    where: Pairs | None = None,
    date_order: str | None = None,
    rate_unit: str | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
    currency: str | None = None,
    exchange_rates: Pairs | None = None,
    coupons_per_year: int | str | None = None,
    year_end: int | str | None = None,
    first_row: int = 1,
) -> Portfolio:
    """Read the debt outstanding: a list of bonds, or each instrument's principal and interest by year.

    Columns are recognised by their headers, and kinds by the words in each type or name. Print the result to see how
    the file was read. What the file leaves open raises a `DataError` that names the option to set. What may be wrong,
    such as a type that is not known, comes first in `warnings`.

    Args:
        source: the path of a CSV, JSON, XML, .xlsx or .xls file, a DataFrame, or a list of rows of cell values.
        sheet: the sheet of a workbook, or "all" to add up the lists on all of them.
        as_of: the date on which the debt stood, if the file gives none or several.
        columns: the header for a role, as in {"amount": "Nominal"}. The role "ignore" takes a list of headers.
        kinds: the kind for a type, name or ISIN, as in {"LFT": "floating"}: "bill", "fixed", "floating", "inflation"
            or "not used". The type "*" stands for all that are not known.
        where: the rows to read, as in {"Holder": "Market"}.
        date_order: "dmy" or "mdy", for whether 01/02/2030 has the day or the month first.
        rate_unit: "percent" or "fraction", for whether 4% is written 4 or 0.04.
        decimal: the decimal mark, "." or ",".
        encoding: that of a text file, such as "cp1250".
        currency: the code of the home currency, if the debt is in several.
        exchange_rates: the price in the home currency of one unit of each other, as in {"USD": 129.5}, for amounts
            that are in their own currencies.
        coupons_per_year: 1, 2, 4 or 12, where the file does not say. The default is 2.
        year_end: the month in which a schedule's fiscal years end, as 6 or "June". FY2027 and 2026/27 end in 2027.
        first_row: the number that messages give to the first row of a list.

    Returns:
        The portfolio, in the file's unit of the home currency.

    Example:
        >>> bonds = [
        ...     ["Type", "Coupon (%)", "Maturity", "Outstanding"],
        ...     ["Bond", 4, "2030-06-30", 300],
        ...     ["Series K", 1, "2035-06-30", 100],
        ... ]
        >>> xd.read_portfolio(bonds, as_of="2025-06-30", kinds={"Series K": "inflation"}).by_kind
        {'fixed': 300.0, 'inflation': 100.0}
    """
    fields, log = portfolio_fields(source, as_of, options.checked(locals()), first_row)
    return Portfolio(**fields, **log.finished())


def portfolio_fields(
    source: Source, as_of: Day | None, given: options.Options, first_row: int = 1
) -> tuple[dict[str, Any], Log]:
    """What a `Portfolio` is made from, and the log of its reading, given options that are already checked."""
    day = dates.option(as_of, "as_of", given.date_order)
    table = table_in(source, [roles.BOND_LIST, roles.SCHEDULE], given, first_row, schedule.lengthwise)
    fields = (schedule.read_schedule if "year" in table else read_bond_list)(table, day)
    return fields, table.log
