"""The day on which each year of a schedule ends."""

from __future__ import annotations

import calendar
import re
from datetime import date

import numpy as np
import pandas as pd

from xldebt.readers.tables import Table
from xldebt.readers.vocabulary import says
from xldebt.tabular import dates
from xldebt.tabular.panels import shown
from xldebt.tabular.words import plain, quoted
from xldebt.types import Flags, Ints

_FISCAL, _CALENDAR = "fiscal", "calendar"
_USUAL_FISCAL_ENDS = ((3, 31), (6, 30), (9, 30))
_ENDING_IN = re.compile(r"\b(?:end\w*|to) (?:in |on )?(?:\d+\w* )?([a-z]{3,})")
_EXACT = "Give the month in which the fiscal year ends (year_end), or each year's last day in place of its number."


def _kind_of_year(table: Table, labelled: Flags) -> str:
    """What the labels say, or else their header, or else the titles. "" if none says one thing."""
    for texts in (set(table["year"].cells[labelled]), table.headers("year"), table.titles):
        said = [kind for kind in (_FISCAL, _CALENDAR) if any(says(text, kind) for text in texts)]
        if len(said) == 1:
            return said[0]
    return ""


def _month_in_header(table: Table) -> int | None:
    """As in "Year ending 30 June"."""
    match = _ENDING_IN.search(plain(table["year"].header))
    return dates.month_number(match[1]) if match else None


def _report_month(table: Table, as_of: date, month: int, this_year: Flags, *, assumed: bool) -> None:
    """`this_year` marks the years that are named by one number, which is the as-of date's."""
    taken = f"Each year is taken to end in {calendar.month_name[month]} of the last year in its label"
    last_day = date(as_of.year, month, calendar.monthrange(as_of.year, month)[1])
    if month != 12 and this_year.any() and last_day <= as_of:
        table.log.warn(
            "fiscal_year_over",
            f"{taken}, so {quoted(shown(table['year'].cells[this_year.argmax()]))} is over and left out.",
            "If it starts in that year, give each year's last day in place of its number.",
        )
    elif month != 12 and assumed and last_day != as_of:
        table.log.warn(
            "taken_as_fiscal_years",
            f"{taken}, though the schedule does not say that its years are fiscal ones.",
            "Write them as FY2027 if they are, or as CY2027 if they are calendar years.",
        )
    elif month != 12 or last_day != as_of:
        table.log.note("years_end_in_month", f"{taken}.")


def _ends_like_as_of(table: Table, as_of: date, this_year: Flags, kind: str, split: list[str]) -> bool:
    """Whether years with no known end are taken to end on the as-of date's anniversary, and not in December."""
    log, day = table.log, (as_of.month, as_of.day)
    taken = f"Each year is taken to end on {as_of.day} {as_of:%B}, like the as-of date"
    if split and this_year.any():
        over = quoted(table["year"].cells[this_year.argmax()])
        log.warn("fiscal_year_over", f"{taken}, so {over} is over and left out.", _EXACT)
    elif split and day not in _USUAL_FISCAL_ENDS:
        log.warn("unusual_fiscal_year_end", f"{taken}, though few such years as {quoted(split[0])} do.", _EXACT)
    elif this_year.any() and day != (12, 31):
        log.warn(
            "taken_as_calendar_years",
            f"The years are taken as calendar years, and the payments of {as_of.year} as those still to come "
            f"after {as_of}.",
            _EXACT,
        )
        return False
    elif kind == _FISCAL:
        log.warn("fiscal_year_end_unknown", f"The years are fiscal years, and their end is not given. {taken}.", _EXACT)
    elif day != (12, 31):
        log.note("years_end_like_as_of", f"{taken}.", _EXACT)
    return True


def _last_days(years: Ints, month: int) -> dates.Days:
    return (12 * (years - 1970) + month).astype("datetime64[M]").astype("datetime64[D]") - dates.DAY


def year_ends(table: Table, as_of: date) -> tuple[dates.Days, Flags]:
    """The last day of each row's year, and the cells that name none."""
    column = table["year"]
    counted = column.map(lambda cell: int(shown(cell)) if shown(cell).isdigit() and len(shown(cell)) < 4 else 0, int)
    ends, unreadable = dates.read(column.only(counted == 0), table.options.date_order, periods=True, future=True)
    split = dates.fiscal_years(column.distinct[1])
    labelled = column.map(lambda cell: cell in split or dates.months_in_period(cell) == 12, bool)
    years = ends.astype("datetime64[Y]").astype(int) + 1970
    from_as_of = counted > 0
    if labelled.any():
        kind = _FISCAL if split else _kind_of_year(table, labelled)
        stated = 12 if kind == _CALENDAR else _month_in_header(table)
        month, this_year = stated or table.options.year_end, labelled & (years == as_of.year)
        if month and not (split and month == 12):  # a year such as 2026/27 does not end in December
            _report_month(table, as_of, month, this_year & (not split), assumed=not (kind or stated))
            ends[labelled] = _last_days(years[labelled], month)
        elif _ends_like_as_of(table, as_of, this_year, kind, list(split)):
            from_as_of |= labelled
    after = np.where(labelled, years - as_of.year, counted)
    for count in np.unique(after[from_as_of]).tolist():
        ends[from_as_of & (after == count)] = (pd.Timestamp(as_of) + pd.DateOffset(years=count)).date()
    return ends, unreadable
