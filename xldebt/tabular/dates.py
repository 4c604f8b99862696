"""Dates in any spelling, as NumPy days. The order of day and month is never guessed."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from datetime import date
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from xldebt import values
from xldebt.errors import DataError, InputError
from xldebt.tabular.columns import Column, is_missing
from xldebt.tabular.grammar import tidy
from xldebt.tabular.words import plain, quoted
from xldebt.types import Flags

Days = NDArray[np.datetime64]
DAY, MONTH = np.timedelta64(1, "D"), np.timedelta64(1, "M")

YEAR = 365.25
_EPOCH = date(1970, 1, 1).toordinal()
SERIAL_ZERO = ContextVar("SERIAL_ZERO", default=date(1899, 12, 30))  # the day from which Excel counts
_NONE = np.iinfo(np.int64).min  # NaT

_MONTH_NAMES = (
    "january januar janner janvier gennaio enero janeiro januari",
    "february februar fevrier febbraio febrero fevereiro februari",
    "march marz maerz mrz mars marzo marco maart mrt",
    "april avril aprile abril",
    "may mai maggio mayo maio mei",
    "june juni juin giugno junio junho",
    "july juli juillet luglio julio julho",
    "august aout agosto augustus",
    "september septembre settembre septiembre setembro",
    "october oktober octobre ottobre octubre outubro",
    "november novembre noviembre novembro",
    "december dezember decembre dicembre diciembre dezembro",
)
_MONTHS = {
    name[:length]: month
    for month, names in enumerate(_MONTH_NAMES, 1)
    for name in names.split()
    for length in (3, 4, 5, None)
    if name[:length] != "jui"
}
_TIME = r"(?:[T ]\d{1,2}:\d\d.*)?"
_YEAR_FIRST = re.compile(rf"(\d{{4}}) ?[-/.年] ?(\d\d?) ?[-/.月] ?(\d\d?)[日.]?{_TIME}")
_YEAR_LAST = re.compile(rf"(\d\d?)([-/.]) ?(\d\d?)\2 ?(\d{{4}}|\d\d){_TIME}")
_NAMED = re.compile(
    r"(?:[a-z]+day |(?:mon|tue|wed|thu|fri|sat|sun) )?"
    r"(?:(\d\d?)(?:st|nd|rd|th|er|o)? ?(?:de |of )?([a-z]+) ?(?:de )?|([a-z]+) (\d\d?)(?:st|nd|rd|th)? )"
    r"(\d{4}|\d\d)(?: \d\d? \d\d.*)?"
)
_YEAR_NAME_DAY = re.compile(r"(\d{4}) ([a-z]+) (\d\d?)")
_ERAS = {"M": 1867, "T": 1911, "S": 1925, "H": 1988, "R": 2018}  # Japan's, by the year before each began
_ERAS |= dict(zip(("明治", "大正", "昭和", "平成", "令和"), _ERAS.values(), strict=True))
_IN_ERA = re.compile(rf"({'|'.join(_ERAS)}) ?(\d\d?|元)[-/.年](\d\d?)[-/.月](\d\d?)日?")
_WHOLE = re.compile(r"\d{4,8}(?:[.,]\d*)?")
_PERIODS = (
    (re.compile(r"(?:(?:fy|cy|yr|y) ?)?(?P<year>\d{4})(?: 0+| yr(?P=year)| ?[efp])?"), 12),
    (re.compile(r"(?P<year>\d{4}) ?[hs](?P<part>[12])"), 6),
    (re.compile(r"[hs](?P<part>[12]) (?P<year>\d{4})"), 6),
    (re.compile(r"(?P<year>\d{4}) ?[qt](?P<part>[1-4])"), 3),
    (re.compile(r"[qt](?P<part>[1-4]) (?P<year>\d{4})"), 3),
    (re.compile(r"(?P<year>\d{4})(?: ?m| )?(?P<part>\d\d?|(?<= )[a-z]+)"), 1),
    (re.compile(r"(?P<part>\d\d?|[a-z]+) (?P<year>\d{4})"), 1),
)
_FIGURE = re.compile(r"-.*|(?!\d\d\.(19|20)\d\d$)\d+[.,]\d*[1-9]\d*")  # but 03.2024 is a month
_OPEN_ENDED = re.compile(r"[<>≤≥].*|.*[-–+<>→]\W*")  # such as 2030+, which is more than one period
_FISCAL = re.compile(r"(?:FY ?)?([12]\d{3})[-/](\d\d|\d{4})")
_PART = re.compile(r"(?<![a-z])(?:q[1-4]|h[12])\b", re.IGNORECASE)
_NUMBERED_FISCAL = re.compile(r"FY ?(\d{4})")
IN_TEXT = re.compile(
    r"\d{4}[-/.]\d\d?[-/.]\d\d?|\d\d?[-/.]\d\d?[-/.]\d{2,4}"
    r"|\d\d?(?:st|nd|rd|th|er|\.)?[- ](?:de )?[^\W\d]{3,10}\.?[- ](?:de )?\d{4}"
    r"|[^\W\d]{3,10}\.? \d\d?,? \d{4}"
)


class Dates(NamedTuple):
    days: Days  # NaT where there is none
    unreadable: Flags


def _made(year: int, month: int | None, day: int) -> date | None:
    try:
        return date(year, month or 0, day) if 1700 <= year <= 2400 else None
    except ValueError:
        return None


def _full_year(digits: str, future: bool) -> int:
    """A two-digit year is in this century if it is a maturity or not after next year."""
    year = int(digits)
    if len(digits) == 4:
        return year
    return year + (2000 if future or 2000 + year <= date.today().year + 1 else 1900)


@contextmanager
def counted_from_1904() -> Iterator[None]:
    """Within this, serial numbers are those of a workbook with Excel's 1904 date system."""
    before = SERIAL_ZERO.set(date(1904, 1, 1))
    try:
        yield
    finally:
        SERIAL_ZERO.reset(before)


def is_serial(cell: Any) -> bool:
    """Whether a cell could be Excel's count of days."""
    return isinstance(cell, int | float) and 10_000 <= cell < 150_000


def _from_number(number: float) -> date | None:
    if is_serial(number):
        return date.fromordinal(SERIAL_ZERO.get().toordinal() + int(number))
    if 1e7 < number < 1e8 and number.is_integer():
        return _made(int(number) // 10_000, int(number) // 100 % 100, int(number) % 100)
    return None


def one_date(cell: Any, order: str, future: bool = False) -> date | None:
    """The day in a cell, or None. `order` is "dmy" or "mdy"."""
    if not isinstance(cell, str):
        if isinstance(cell, date):
            return date(cell.year, cell.month, cell.day)
        return _from_number(float(cell)) if isinstance(cell, int | float) else None
    if len(cell) == 10 and cell[4] == cell[7] == "-" and "17" <= cell < "24":
        try:
            return date.fromisoformat(cell)
        except ValueError:
            pass
    text = tidy(cell)
    if match := _YEAR_LAST.fullmatch(text):
        day, month = (match[1], match[3]) if order == "dmy" else (match[3], match[1])
        return _made(_full_year(match[4], future), int(month), int(day))
    if match := _YEAR_FIRST.fullmatch(text):
        return _made(int(match[1]), int(match[2]), int(match[3]))
    if match := _IN_ERA.fullmatch(text):
        return _made(_ERAS[match[1]] + int(match[2].replace("元", "1")), int(match[3]), int(match[4]))
    if _WHOLE.fullmatch(text):
        return _from_number(float(text.replace(",", ".")))
    if match := _NAMED.fullmatch(plain(text)):
        return _made(_full_year(match[5], future), _MONTHS.get(match[2] or match[3]), int(match[1] or match[4]))
    if match := _YEAR_NAME_DAY.fullmatch(plain(text)):
        return _made(int(match[1]), _MONTHS.get(match[2]), int(match[3]))
    return None


def part_of_fiscal_year(cell: Any) -> str | None:
    """2027 Q1 for Q1 2026/27 or FY2027 Q1, since a fiscal year counts as the year in which it ends."""
    if not isinstance(cell, str) or not (part := _PART.search(cell)):
        return None
    year = tidy(cell.replace(part[0], "")).strip(" ,:-")
    if numbered := _NUMBERED_FISCAL.fullmatch(year):
        return f"{numbered[1]} {part[0]}"
    return next((f"{end.year} {part[0]}" for end in fiscal_years([year]).values()), None)


def period(cell: Any) -> tuple[date, int] | None:
    """The last day of a year or a part of it, and its months: 2024, FY2024, 2024 [YR2024], 2024H1, 2024Q1, Mar 2024."""
    if isinstance(cell, float):
        cell = f"{cell:.0f}" if cell.is_integer() else ""
    if not isinstance(cell, str) or _FIGURE.fullmatch(cell.strip()) or _OPEN_ENDED.fullmatch(cell.strip()):
        return None
    text = plain(part_of_fiscal_year(cell) or cell)
    for pattern, months in _PERIODS:
        if match := pattern.fullmatch(text):
            part = match.groupdict().get("part") or "1"
            last = months * (int(part) if part.isdigit() else _MONTHS.get(part, 0))
            first = _made(int(match["year"]), last, 1)
            if first is not None:
                return ((np.datetime64(first, "M") + MONTH).astype("datetime64[D]") - DAY).item(), months
    return None


def one_period(cell: Any) -> date | None:
    """The last day of a period."""
    return (period(cell) or (None,))[0]


def months_in_period(cell: Any) -> int:
    """12 for a year, 3 for a quarter and so on, and 0 for a cell that names no period."""
    return (period(cell) or (None, 0))[1]


def month_number(cell: Any) -> int | None:
    """From 1 to 12, for a month's number or name."""
    month = period(f"{values.as_text(cell)} 2000")
    return month[0].month if month and month[1] == 1 else None


def _within(cell: Any) -> Any:
    """The date in a name such as OAT 2.5% 25 May 2030, or the end of 1.2.2002 - 1.2.2033. Else the cell itself."""
    written = IN_TEXT.findall(tidy(cell)) if isinstance(cell, str) and len(cell) > 11 else []
    if not 0 < len(written) < 3 or (span := " - ".join(written)) not in tidy(cell):
        return cell
    return written[-1] if re.search(r"[^\W\d]{2}", tidy(cell).replace(span, "")) else cell


def is_dated(cell: Any) -> bool:
    """Whether a cell holds a date or a period, in any order of day and month. A bare serial number does not."""
    if isinstance(cell, float) or (isinstance(cell, str) and _WHOLE.fullmatch(cell.strip())):
        return period(cell) is not None or (len(values.as_text(cell) or "") == 8 and bool(one_date(cell, "dmy")))
    is_day = any(one_date(text, order) for text in (cell, _within(cell)) for order in ("dmy", "mdy"))
    return is_day or period(cell) is not None


def fiscal_years(cells: Iterable[Any]) -> dict[Any, date]:
    """2019-20 and 2019/2020 as the year in which they end, if every such cell spans two years."""
    matches = {cell: match for cell in cells if isinstance(cell, str) and (match := _FISCAL.fullmatch(tidy(cell)))}
    if all((int(match[1]) + 1) % 100 == int(match[2]) % 100 for match in matches.values()):
        return {cell: date(int(match[1]) + 1, 12, 31) for cell, match in matches.items()}
    return {}


def orders_shown(cells: Iterable[Any]) -> tuple[set[str], bool]:
    """The orders that some cell can only be read in, and whether any cell needs to be told."""
    shown, dotted, doubtful = set(), False, False
    for cell in cells:
        if isinstance(cell, str) and not cell[:4].isdigit() and (match := _YEAR_LAST.fullmatch(tidy(cell))):
            first, second = int(match[1]), int(match[3])
            if min(first, second) <= 12 < max(first, second) <= 31:
                shown.add("dmy" if first > 12 else "mdy")
            elif first != second and max(first, second) <= 12:
                doubtful, dotted = True, dotted or match[2] == "."
    return shown or ({"dmy"} if dotted else set()), doubtful  # no country writes month.day.year


def read(
    column: Column,
    order: str | None,
    others: Iterable[Column] = (),
    *,
    future: bool = False,
    periods: bool = False,
    in_names: bool = False,
) -> Dates:
    """A column's dates. `others` are the table's other date columns, which may show the order.

    With `periods` a year, quarter or month is its last day. With `in_names` a date may stand among other words.
    """
    if in_names:
        column = Column(column.header, column.map(_within), column.place)
    codes, cells = column.distinct
    if order is None:
        shown, doubtful = orders_shown(cells)
        if doubtful and not shown:
            shown = orders_shown(cell for other in others for cell in other.distinct[1])[0]
        if len(shown) > 1:
            column.refuse(
                column.map(lambda cell: orders_shown([cell])[0] == {"mdy"}, bool),
                "has the month first, but other dates have the day first",
                "date_order",
            )
        if doubtful and len(shown) != 1:
            column.refuse(
                column.map(lambda cell: orders_shown([cell])[1], bool),
                "could have the day first (dmy) or the month first (mdy)",
                "date_order",
                ("dmy", "mdy"),
            )
        order = min(shown, default="dmy")
    parsed = [one_date(cell, order, future) for cell in cells]
    if periods:
        fiscal = fiscal_years(cell for cell, day in zip(cells, parsed, strict=True) if day is None)
        parsed = [day or fiscal.get(cell) or one_period(cell) for cell, day in zip(cells, parsed, strict=True)]
    days = np.array([_NONE if day is None else day.toordinal() - _EPOCH for day in parsed], dtype=np.int64)
    wrong = [day is None and not is_missing(cell) for day, cell in zip(parsed, cells, strict=True)]
    return Dates(days[codes].view("datetime64[D]"), np.array(wrong, dtype=bool)[codes])


def option(given: Any, name: str, order: str | None = None) -> date | None:
    """A date that the user types."""
    if values.is_blank(given):
        return None
    cell = str(given) if isinstance(given, np.datetime64 | np.integer) else given
    if not isinstance(cell, str | date | int | float):
        raise InputError(name, f"{quoted(given)} is not a date, or text such as 2025-03-31")
    shown, doubtful = orders_shown([cell])
    if doubtful and not shown and order is None:
        raise DataError(f"{quoted(given)} could have the day or the month first. Write it as YYYY-MM-DD.", name)
    result = one_date(cell, min(shown) if shown and not doubtful else order or "dmy")
    if result is None:
        raise DataError(f"{quoted(given)} is not a date. Write it as YYYY-MM-DD.", name)
    return result


def window(start: Any, end: Any, order: str | None) -> tuple[date | None, date | None]:
    """The first and last day, from dates or whole years."""

    def bound(given: Any, name: str, month: int, day: int) -> date | None:
        year = re.fullmatch(r"(1[7-9]\d\d|2[0-3]\d\d)(\.0)?", str(given).strip())
        return date(int(year[1]), month, day) if year else option(given, name, order)

    first, last = bound(start, "start", 1, 1), bound(end, "end", 12, 31)
    if first and last and first > last:
        raise DataError(f"The window starts on {first}, after its end on {last}.", "start")
    return first, last


def years_between(start: Any, end: Any) -> Any:
    """Days / 365.25, and NaN where a date is missing."""
    return (end - start) / np.timedelta64(1, "D") / YEAR


def months_apart(days: Any) -> int:
    """1 for daily to monthly dates in order, 3 for quarterly, 6 for half-yearly and 12 for annual."""
    typical = np.median(np.diff(days) / DAY) if len(days) > 1 else 0
    return next((months for months in (12, 6, 3) if typical > 27 * months), 1)
