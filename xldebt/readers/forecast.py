"""Reads a forecast of yields, growth, prices and the budget."""

from __future__ import annotations

import inspect
from collections.abc import Mapping, Sequence
from dataclasses import replace
from datetime import date
from typing import Any

import numpy as np
import pandas as pd

from xldebt import values
from xldebt.economy.forecast import FIRST_LEVELS
from xldebt.errors import DataError, InputError
from xldebt.portfolio.kinds import INFLATION
from xldebt.readers import advice, budget, flows, levels, options, roles
from xldebt.readers.flows import AMOUNTS
from xldebt.readers.history import Series
from xldebt.readers.levels import Today
from xldebt.readers.macro import optional
from xldebt.readers.observed import Sources
from xldebt.readers.vocabulary import says, says_only
from xldebt.tabular import dates, figures, grammar, words
from xldebt.tabular.words import listed, offered, plain, quoted
from xldebt.types import Day, Pairs, Source

ROLES = ("growth", INFLATION, "prices", "revenue", *AMOUNTS, *roles.BUDGET)

_CALENDAR = words.any_of(r"calendar (years?|yr)|cy|kalenderja\w+|annees? civiles?|anos? (calendario|civil|natural)")


def _column_named(files: Sources, series: Series, indices: dict[str, str]) -> str | None:
    """The column that a header in the plain layout names outright, with or without a unit in brackets.

    If it is an instrument's yield, `files` is told of that instrument.
    """
    name = grammar.tidy(series.name).partition("(")[0].strip()
    column = plain(name).replace(" ", "_")
    if column in ("growth", INFLATION, "deficit", "revenue", *AMOUNTS):
        large = figures.raw_rates(series.column).largest_bare >= 100 and not budget.is_share(series)
        is_amount = name.casefold() in ("deficit", "revenue") and (large or words.unit_in(plain(series.wording)))
        return f"{column}_amount" if is_amount else column
    if plain(name) in indices or name.upper() in words.CURRENCIES | words.PRICE_UNITS:
        return indices.get(plain(name), name.upper())
    term, *rest = name.split(" ")
    known = [word for word in rest if plain(word) in (*indices, "floating", "loan") or word in words.CURRENCIES]
    if rest and known == rest and (years := grammar.tenor(term)):
        files.years.setdefault(name, years)
        return name
    return None


def _in_calendar_years(series: Series) -> bool:
    """Whether the nearest words that name a kind of year name the calendar's."""
    for text in (series.wording, series.time.header, series.group, series.titles):
        if (calendar := bool(_CALENDAR.search(plain(text)))) != says(text, "fiscal"):
            return calendar
    return False


def _in_fiscal_years(files: Sources, year_end: int | None) -> None:
    """Date each year, and each quarter or half of a fiscal year, by its last day."""
    for series in files.series:
        months, split = flows.months_in(series), dates.fiscal_years(series.time.distinct[1])
        fiscal = series.time.map(split.__contains__, bool) | series.time.map(dates.part_of_fiscal_year).astype(bool)
        fiscal |= (months > 1) & series.time.map(lambda cell: says(cell, "fiscal"), bool)
        calendar = _in_calendar_years(series) | series.time.map(lambda cell: bool(_CALENDAR.search(plain(cell))), bool)
        fiscal |= (months > 1) & ~calendar & says(series.time.header, "fiscal")
        if year_end is None and fiscal.any():
            raise DataError("The years are fiscal years. Say in which month they end.", "year_end", ["6", "9", "12"])
        moved, early = fiscal | ((months == 12) & ~calendar), 12 - (year_end or 12)
        firsts = series.days.astype("datetime64[M]") + (1 - early) * dates.MONTH
        series.days = np.where(moved, firsts.astype("datetime64[D]") - dates.DAY, series.days)
        if early and (~moved & (months == 12)).any():
            files.log.note("calendar_years", "Years that the file calls calendar years end in December.")
        if early and (~moved & (months > 1) & (months < 12)).any():
            files.log.note(
                "calendar_quarters", "Quarters and half years are the calendar's, unless labelled as in 2026/27 Q1."
            )


def _is_yearly_average(series: Series) -> bool:
    """Whether a yield is given for whole years, and not said to be that of their last day."""
    at_end = any(says(text, "period_end") for text in (series.wording, series.group, series.time.header))
    return bool((flows.months_in(series) == 12).all()) and not at_end


def _check_units(files: Sources, amounts: list[Series]) -> None:
    """Amounts are passed on as they are, so they must be amounts, and in one unit."""
    for series in amounts:
        if says(series.wording, "percent") and budget.is_share(series):
            files.log.warn(
                "share_read_as_amount",
                f"{series.shown} is read as an amount, not as a share of GDP.",
                "Give it as one.",
            )
    scales = {series.shown: words.unit_in(plain(series.wording)) for series in amounts}
    if len(set(scales.values()) - {""}) > 1:
        stated = listed(f"{name} in {scale}" for name, scale in scales.items() if scale)
        files.log.warn(
            "amounts_in_different_units", f"The amounts are not converted, but are in different units: {stated}."
        )


def _each_source(source: Any) -> Sequence[Source]:
    """A list of paths is several sources, but a list of rows is one."""
    several = isinstance(source, list | tuple) and not any(map(values.is_list, source))
    return source if several else [source]


def read_forecast(
    source: Source | Sequence[Source],
    *,
    year_end: int | str | None = None,
    indices: Sequence[str] = (),
    start: Day | None = None,
    end: Day | None = None,
    deficit_sign: str | None = None,
    rate_unit: str | None = None,
    sheet: str | None = None,
    columns: Pairs | None = None,
    where: Pairs | None = None,
    date_order: str | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
) -> pd.DataFrame:
    """Read a forecast, in any layout that a history may have, as the table that `Outlook` takes.

    A figure for a year, quarter or month is dated by that period's last day. But a yield for a whole year is its
    average, and is dated at its middle, unless the file says "end of period". Growth and inflation that the file does
    not state come from its levels of GDP and prices, and a currency's rise from levels headed as in "USD (KES per
    USD)". Levels need a row for the as-of date or earlier. Amounts stay in the file's unit, which must be the
    portfolio's, and become yearly rates: 25 in a quarter is 100.

    Args:
        source: the path of a CSV, JSON, .xlsx or .xls file, a DataFrame or a list of rows; or a list of paths.
        year_end: the month in which the file's years end, as a number or name. By default, December. Years that
            the file calls calendar years always end in December.
        indices: the names of your own price indices, if they head columns. "inflation" and currencies are known.
        start: the first year or date to keep.
        end: the last year or date to keep.
        deficit_sign: "positive" or "negative", for how the file shows a deficit.
        rate_unit: "percent" or "fraction", for whether 4% is written 4 or 0.04.
        sheet: the sheet of a workbook. By default, all are read.
        columns: the series for a column of the result, or for "gdp", "prices", "balance" or "interest", as in
            {"10Y": "Long rate"}. The role "ignore" takes a list of series.
        where: the rows to read in a file of many countries or vintages, as in {"baseline_date": "2023-05-01"}.
        date_order: "dmy" or "mdy", for whether 01/02/2030 has the day or the month first.
        decimal: the decimal mark, "." or ",".
        encoding: that of a text file, such as "cp1250".

    Returns:
        A table by date. A column named for an instrument (`3M`, `10Y inflation`) is its yield. `growth` (nominal)
        and each index are fractions a year. `deficit` (primary) and `revenue` are shares of GDP, and
        `deficit_amount`, `revenue_amount` and `other_financing` are amounts a year. Its `attrs` hold the `warnings`,
        `notes` and `reading`.

    Example:
        >>> rows = [["Year", "10-year yield", "Growth"], [2026, 4.5, 4.0], [2027, 4.2, 3.5]]
        >>> forecast = xd.read_forecast(rows)
        >>> float(forecast["10Y"]["2027-06-30"]), float(forecast["growth"]["2027-12-31"])
        (0.042, 0.035)
    """
    return _read(locals(), Today())


def read_from_today(source: Source | Sequence[Source], today: Today, **given: Any) -> pd.DataFrame:
    """As `read_forecast`, with its options, but levels that start after `today` grow from today's."""
    arguments = inspect.signature(read_forecast).bind(source, **given)
    arguments.apply_defaults()
    return _read(arguments.arguments, today)


def _read(arguments: Mapping[str, Any], today: Today) -> pd.DataFrame:
    source, year_end, indices = arguments["source"], arguments["year_end"], arguments["indices"]
    given = replace(options.checked(arguments), coarser_later=True)
    first, last = dates.window(arguments["start"], arguments["end"], given.date_order)
    month = None if values.is_blank(year_end) else dates.month_number(year_end)
    if month is None and not values.is_blank(year_end):
        raise InputError("year_end", f"{quoted(year_end)} is not a month, such as 9 or September")
    named = values.each(indices or (), "indices", lambda name, field, _: values.of_type(name, field, str, "Give names"))
    index_names = {plain(name): name for name in named} | {code.casefold(): code for code in words.CURRENCIES}
    index_roles = {role: index_names[plain(role)] for role in given.columns if plain(role) in index_names}
    files = Sources(_each_source(source), given, (*ROLES, *index_roles))
    _in_fiscal_years(files, month)
    today = today._replace(day=today.day or first)
    frame = pd.DataFrame(_columns(files, index_names, index_roles, first, today)).sort_index().rename_axis("date")
    frame = frame.loc[first and pd.Timestamp(first) : last and pd.Timestamp(last)].dropna(axis=1, how="all")
    if frame.empty and files.first_levels and not (first or last):
        raise DataError("One level gives no growth. Add a row with today's level, or give the growth.")
    if frame.empty:
        raise DataError("No figure of the forecast lies within the window.", "start" if first else "end")
    frame.attrs = files.close().finished() | ({FIRST_LEVELS: files.first_levels} if files.first_levels else {})
    return frame


def _columns(
    files: Sources, indices: dict[str, str], index_roles: dict[str, str], start: date | None, today: Today
) -> dict[str, pd.Series]:
    """The forecast's columns, each by date. The steps after the first two add to `columns`, or change them."""
    chosen = _choose_series(files, indices, index_roles)
    columns = _figures(files, chosen, today)
    _settle_budget(files, chosen, columns)
    amounts = {name: chosen[name] for name in AMOUNTS if name in columns}
    columns |= {name: flows.yearly_amounts(files, series, columns[name], start) for name, series in amounts.items()}
    _check_units(files, list(amounts.values()))
    _add_growth_of_levels(files, columns, today)
    _check_first_days(files, columns)
    _check_unused(files)
    return columns


def _choose_series(files: Sources, indices: dict[str, str], index_roles: dict[str, str]) -> dict[str, Series]:
    """The series for each column. One that is headed with the column's name comes before any other."""
    rivals: dict[str, list[Series]] = {}
    for series in files.free():
        if (name := _column_named(files, series, indices)) and not files.is_named(name):
            rivals.setdefault(name, []).append(series)
    named_outright = {series for named in rivals.values() for series in named}
    for role in ("growth", INFLATION, *AMOUNTS, *index_roles):
        if (name := index_roles.get(role, role)) not in rivals and (candidates := files.candidates(role)):
            rivals[name] = candidates
    rivals = files.yields(real=True, but=named_outright) | rivals
    return {name: only for name, candidates in rivals.items() if (only := files.only(name, candidates))}


def _figures(files: Sources, chosen: dict[str, Series], today: Today) -> dict[str, pd.Series]:
    """Amounts as they stand, and rates and the growth of levels as fractions a year."""
    rises = [name for name in chosen if not files.is_yield(name) and name not in ("deficit", "revenue", *AMOUNTS)]
    columns = {name: files.levels(chosen[name]) for name in chosen if name in AMOUNTS}
    for name in rises:
        if levels.is_level(files, name, chosen[name]):
            columns[name] = levels.growth_of(files, name, chosen[name], today)
    rates = [name for name in chosen if name not in columns]
    for _, in_file in files.files:
        names = [name for name in rates if chosen[name] in in_file]
        columns |= dict(zip(names, files.fractions([chosen[name] for name in names]), strict=True))
    for name in rates:
        if name in rises:
            levels.check_rises(files, name, chosen[name], columns[name], today)
            columns[name] = flows.yearly_growth(files, chosen[name], columns[name])
    if averages := [name for name in chosen if files.is_yield(name) and _is_yearly_average(chosen[name])]:
        columns |= {name: columns[name].shift(-6, freq="ME") for name in averages}
        files.log.note(
            "yearly_average_yield",
            f"A year's yield is taken as its average, and dated at its middle: {listed(averages)}.",
            'If it is that of the last day, give full dates or add "end of period" to the header.',
        )
    return {name: columns[name] for name in chosen}


def _settle_budget(files: Sources, chosen: dict[str, Series], columns: dict[str, pd.Series]) -> None:
    """Make a deficit positive. If no header names the deficit or the revenue outright, look for it in other words."""
    deficits: list[str] = [name for name in ("deficit", "deficit_amount") if name in columns]
    for name in deficits:
        if files.options.deficit_sign or not says_only(chosen[name].name, "deficit amount gdp percent"):
            columns[name] = budget.as_deficit(files, chosen[name], columns[name])
        else:
            files.log.note(
                "read_as_primary_deficit",
                f"{chosen[name].shown} is read as the primary deficit, with a deficit positive.",
            )
    if not deficits:
        with optional(files, "deficit"):
            if deficit := budget.deficit(files, amounts=True):
                name = "deficit" if deficit.of_gdp else "deficit_amount"
                columns[name], chosen[name] = deficit.values, deficit.series
    if not {"revenue", "revenue_amount"} & columns.keys() and (series := budget.pick(files, "revenue")):
        revenue, of_gdp = budget.measure(files, series, amounts=True)
        name = "revenue" if of_gdp else "revenue_amount"
        columns[name], chosen[name] = revenue, series


def _add_growth_of_levels(files: Sources, columns: dict[str, pd.Series], today: Today) -> None:
    """Growth and inflation that the file does not state, from its GDP and prices. An index's rates are no prices."""
    for name, role in {"growth": "gdp", INFLATION: "prices"}.items():
        unused = [series for series in files.candidates(role) if files.roles.get(series, role) == role]
        if name not in columns and (series := files.only(role, unused)):
            columns[name] = levels.growth_of(files, name, series, today)


def _check_first_days(files: Sources, columns: dict[str, pd.Series]) -> None:
    """Warn of figures for a period that seem to be dated by its start."""
    early = [
        name
        for name, by_date in columns.items()
        if not files.is_yield(name) and len(by_date) > 1 and (by_date.index.day == 1).all()
    ]
    if early:
        files.log.warn(
            "dated_first_of_month",
            f"Each figure of {listed(early)} is for the time up to its date, which is the first of a month.",
            "If that is where its period starts, give the period or its last day, as in 2026, 2026Q1 or 2026-03-31.",
        )


def _check_unused(files: Sources) -> None:
    """Refuse a file of which nothing is used, and warn of the other series that are not."""
    for name, in_file in files.files:
        if not any(series in files.roles for series in in_file):
            raise files.nothing_in(name, in_file, "yield, growth, inflation or deficit", "10Y=NAME or growth=NAME")
    if others := [series.name for series in files.series if series not in files.roles]:
        files.log.warn(
            "series_not_used",
            f"These series are not used: {offered(others, 12)}. Roles include 10Y, growth, inflation, deficit and, for "
            "a currency's yearly rise, its code, such as USD.",
            f"To use one, name it {advice.NAME_SERIES}.",
        )
