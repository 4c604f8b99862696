"""Single values and lists as people type them, checked and turned into numbers.

Every check takes the name of the field, and the position within it, for its error.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable, Mapping
from decimal import Decimal
from numbers import Real
from typing import Any, TypeVar

from xldebt import limits
from xldebt.errors import InputError
from xldebt.tabular import grammar

T = TypeVar("T")
Check = Callable[[Any, str, int | None], T]


def is_blank(value: Any) -> bool:
    return value is None or (isinstance(value, str) and not value.strip())


def as_text(value: Any) -> str | None:
    """What a cell or an option says, or None for a blank. A cell gives the name 2024 as 2024.0."""
    if is_blank(value):
        return None
    return str(int(value) if isinstance(value, float) and value.is_integer() else value).strip()


def _from_text(text: str, field: str, row: int | None) -> float:
    body = grammar.tidy(text)
    if not body:
        raise InputError(field, "is blank", row)
    if body.startswith("#"):
        raise InputError(field, f"holds the error {body[:20]}", row)
    parts = grammar.written(body)
    if body[-1] == "%" and (percentage := grammar.rate(body)):
        return percentage[0] / percentage[1]
    if parts is None or not parts.marks or parts.unit.casefold() not in ("", *grammar.RATE_UNITS):
        raise InputError(field, f"the text '{text[:40]}' is not a number", row)
    if len(parts.marks) > 1 and "," in body:
        raise InputError(
            field,
            f"the comma in '{body}' could mark decimals or thousands: "
            f"type {body.replace(',', '.')} or {body.replace(',', '')}",
            row,
        )
    return parts.value(parts.marks[0]) / grammar.RATE_UNITS.get(parts.unit.casefold(), 1)


def number(value: Any, field: str, row: int | None = None) -> float:
    """A finite number, or text that is plainly one: `4%`, `4,5 %`, `55 bp`, `1 234.5`."""
    if isinstance(value, str):
        result = _from_text(value, field, row)
    elif value is None:
        raise InputError(field, "is blank", row)
    elif isinstance(value, float | int | Real | Decimal) and not isinstance(value, bool):
        try:
            result = float(value)
        except OverflowError:
            result = math.inf
    else:
        raise InputError(field, f"{str(value)[:40]} is not a number", row)
    if not math.isfinite(result):
        raise InputError(field, f"{result} is not a finite number", row)
    return result


class Stated(float):
    """A rate that was typed as text with its unit, such as "120%", and so is no slip however high it is."""


def is_stated(value: Any) -> bool:
    return isinstance(value, Stated) or (isinstance(value, str) and value.rstrip().endswith("%"))


def too_high(figure: float) -> str:
    """Why a rate is refused, and how to type it in either case."""
    example = "8% as 0.08, not as 8 or 1.08" if figure >= limits.HIGHEST_RATE else "0.5% as 0.005"
    said = f"{figure:g} means {figure:.0%}. Type {example}"
    if figure >= limits.HIGHEST_STATED_RATE:
        return said
    return f"{said}. If it is meant, give it as text with its sign (in a cell, type '{100 * figure:g}%)"


def rate(value: Any, field: str, row: int | None = None, below: float = limits.HIGHEST_RATE) -> float:
    """A rate of interest or growth, as a fraction. It must be `below` so much, unless it is `Stated`."""
    result = number(value, field, row)
    if is_stated(value):
        result, below = Stated(result), limits.HIGHEST_STATED_RATE
    if result <= limits.LOWEST_RATE:
        cause = f"{result:g} means {result:.0%}; it must be above {limits.LOWEST_RATE:.0%}"
        raise InputError(field, f"{cause}. Type 8% as 0.08, and -0.5% as -0.005", row)
    if result >= below:
        raise InputError(field, too_high(result), row)
    return result


def rate_among_others(value: Any, field: str, row: int | None = None) -> float:
    """A rate that `plausible` will judge by its company, so that it may be above 100%."""
    return rate(value, field, row, limits.HIGHEST_BARE_RATE)


def non_negative(value: Any, field: str, row: int | None = None) -> float:
    result = number(value, field, row)
    if result < 0:
        raise InputError(field, f"{result:g} is negative", row)
    return result


def positive(value: Any, field: str, row: int | None = None) -> float:
    result = number(value, field, row)
    if result <= 0:
        raise InputError(field, f"{result:g} must be above zero", row)
    return result


def volatility(value: Any, field: str, row: int | None = None) -> float:
    """The standard deviation of a shock to a rate, as a fraction."""
    return rate(non_negative(value, field, row), field, row)


def fraction(value: Any, field: str, row: int | None = None) -> float:
    """A number from 0 to 1."""
    result = non_negative(value, field, row)
    if result > 1 + 1e-12:
        raise InputError(field, f"{result:g} is more than 100%. Type 30% as 0.3", row)
    return min(result, 1.0)


def correlation(value: Any, field: str, row: int | None = None) -> float:
    result = number(value, field, row)
    if abs(result) > 1:
        raise InputError(field, f"{result:g} is not between -1 and 1", row)
    return result


def persistence(value: Any, field: str, row: int | None = None) -> float:
    result = number(value, field, row)
    if abs(result) >= 1:
        raise InputError(field, f"{result:g} must be above -1 and below 1, or shocks never fade", row)
    return result


def whole(value: Any, field: str, lowest: int, highest: int, row: int | None = None) -> int:
    result = number(value, field, row)
    if result != round(result):
        raise InputError(field, f"{result:g} is not a whole number", row)
    if not lowest <= result <= highest:
        raise InputError(field, f"{result:,.0f} is outside the limits, {lowest:,} to {highest:,}", row)
    return round(result)


def years(value: Any, field: str, row: int | None = None) -> float:
    """A tenor in years: a number, or text such as `10Y`, `10-year`, `2Q` or `3M`."""
    result = span(value, field, row)
    if not 0 < result <= limits.MAX_TENOR_YEARS:
        raise InputError(field, f"{result:g} must be above 0 and at most {limits.MAX_TENOR_YEARS} years", row)
    return result


def span(value: Any, field: str, row: int | None = None) -> float:
    """Any length of time in years, typed like a tenor."""
    result = grammar.tenor(value) if isinstance(value, str) else None
    return number(value, field, row) if result is None else result


def choice(value: Any, field: str, options: Iterable[str], row: int | None = None) -> str:
    """One of `options`, in any letter case."""
    by_text = {option.casefold(): option for option in options}
    chosen = by_text.get(str(value).strip().casefold())
    if chosen is None:
        shown = "a blank" if is_blank(value) else f"'{str(value)[:40]}'"
        raise InputError(field, f"{shown} is not one of: {', '.join(by_text.values())}", row)
    return chosen


def of_type(value: Any, field: str, expected: type[T], advice: str = "") -> T:
    """An instance of a class. `advice` says where to get one."""
    if not isinstance(value, expected):
        if isinstance(value, type):
            actual = f"the class {value.__name__}"
        else:
            actual = "None" if value is None else type(value).__name__
        cause = f"must be of type {expected.__name__}, not {actual}"
        raise InputError(field, f"{cause}. {advice}" if advice else cause)
    return value


def callback(value: Any, field: str = "progress") -> Any:
    """A function, or None."""
    if value is not None and not callable(value):
        raise InputError(field, f"must be a function or None, not {type(value).__name__}")
    return value


def executor(value: Any, field: str = "executor") -> Any:
    """Anything that takes work as a `concurrent.futures` executor does, or None."""
    if value is not None and (isinstance(value, type) or not callable(getattr(value, "submit", None))):
        raise InputError(
            field, f"must be an executor such as ProcessPoolExecutor(), or None, not {type(value).__name__}"
        )
    return value


def is_list(value: Any) -> bool:
    if isinstance(value, list | tuple):
        return True
    if isinstance(value, float | int | str | bytes | Mapping | set):
        return False
    return isinstance(value, Iterable) and getattr(value, "ndim", 1) > 0


def each(values: Any, field: str, check: Check[T], count: int | None = None) -> tuple[T, ...]:
    """A list of checked values, `count` long if that is given. A lone value is a list of one."""
    items = list(values) if is_list(values) else [values]
    if count is not None and len(items) != count:
        raise InputError(field, f"has {len(items)} values for {count} tenors")
    return tuple(check(item, field, row) for row, item in enumerate(items))


def one_or_each(values: Any, field: str, check: Check[float], count: int) -> tuple[float, ...]:
    """One value for all `count` tenors, or one value for each."""
    if is_list(values):
        return each(values, field, check, count)
    return (check(values, field, None),) * count


def shares(values: Any, field: str, count: int) -> tuple[float, ...]:
    """Shares that sum to one, but for typed rounding, which is scaled away."""
    typed = each(values, field, non_negative, count)
    total = math.fsum(typed)
    if abs(total - 1) > limits.SHARE_ROUNDING * count + 1e-12:
        raise InputError(field, f"the shares sum to {100 * total:.6g}%, not 100%")
    return tuple(share / total for share in typed)


def matrix(values: Any, field: str) -> tuple[tuple[float, ...], ...]:
    """Rows of numbers, all of one length."""
    rows = each(values.to_numpy() if hasattr(values, "to_numpy") else values, field, lambda row, *_: row)
    result = []
    for position, row in enumerate(rows):
        try:
            result.append(each(row, field, number))
        except InputError as error:
            raise InputError(field, error.cause, position, error.row) from None
        if len(result[-1]) != len(result[0]):
            raise InputError(field, f"has {len(result[-1])} values, the first row {len(result[0])}", position)
    if not result or not result[0]:
        raise InputError(field, "is empty")
    return tuple(result)
