"""The readers' options, checked. Each may be text, as it comes from a cell or a flag."""

from __future__ import annotations

import codecs
import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from numbers import Real
from typing import Any

from xldebt import values
from xldebt.errors import DataError, InputError
from xldebt.portfolio.kinds import KINDS
from xldebt.tabular import dates, words
from xldebt.tabular.reading import NOT_USED
from xldebt.tabular.words import plain, quoted

IGNORE = "ignore"  # the role of a column that is not to be read
OTHERS = "others"  # others=read: yields that the user does not name are still read

CHOICES: dict[str, dict[str, tuple[str, ...]]] = {
    "date_order": {"dmy": ("day first", "dd mm yyyy"), "mdy": ("month first", "mm dd yyyy")},
    "rate_unit": {"percent": ("per cent", "%"), "fraction": ("fractions",)},
    "decimal": {".": ("point", "dot"), ",": ("comma",)},
    "deficit_sign": {"positive": ("+", "1", "1 0"), "negative": ("-", "-1", "-1.0")},
    "coupons_per_year": {
        "1": ("annual", "annually", "yearly"),
        "2": ("semiannual", "semi annual", "semi annually", "semiannually", "half yearly"),
        "4": ("quarterly",),
        "12": ("monthly",),
    },
    "kinds": {**dict.fromkeys(KINDS, ()), NOT_USED: (IGNORE,)},
}
_FORMS = {
    "columns": "role=header, as in amount=Nominal",
    "kinds": "type=kind, as in LFT=floating",
    "where": "column=value, as in Country=Kenya",
    "exchange_rates": "currency=rate, as in USD=129.5",
}


@dataclass(frozen=True)
class Options:
    """What the user says of a file. The last ones are what a publisher's declaration adds."""

    sheet: str | None = None
    columns: Mapping[str, str] = field(default_factory=dict)
    ignored: tuple[str, ...] = ()
    kinds: Mapping[str, str] = field(default_factory=dict)
    where: tuple[tuple[str, str], ...] = ()
    exchange_rates: Mapping[str, float] = field(default_factory=dict)
    currency: str | None = None
    date_order: str | None = None
    rate_unit: str | None = None
    decimal: str | None = None
    deficit_sign: str | None = None
    coupons_per_year: str | int | None = None
    encoding: str | None = None
    year_end: int | None = None
    known_columns: Mapping[str, str] = field(default_factory=dict)
    known_kinds: Mapping[str, str] = field(default_factory=dict)
    titles: Mapping[str, str] = field(default_factory=dict)
    unit: str = ""
    bank_discount: bool = False
    full_first_coupon: bool = False  # interest runs from the coupon date before the issue
    coarser_later: bool = False  # years that follow the last quarter are read too, as in a forecast
    unclear_unit: str = ""  # of rates that could be per cent or fractions. By default the user is asked.


def checked(arguments: Mapping[str, Any]) -> Options:
    """From those of a reader's arguments that are options."""
    given = {
        name: arguments[name] for name in (*_FORMS, *CHOICES, "sheet", "currency", "encoding") if name in arguments
    }
    for name, value in given.items():
        listable = name in _FORMS and (values.is_list(value) or isinstance(value, Mapping))
        if not (listable or isinstance(value, str | Real | None)):
            raise InputError(name, f"{quoted(value)} is not {_FORMS.get(name, 'text')}")
    pairs = {name: pairs_in(given.pop(name, None), name) for name in _FORMS}
    columns = [(re.sub("[ -]", "_", role.casefold()), header) for role, header in pairs["columns"]]
    home = values.as_text(given.pop("currency", None))
    return Options(
        sheet=values.as_text(given.pop("sheet", None)),
        columns={role: header for role, header in columns if role != IGNORE},
        ignored=tuple(header for role, header in columns if role == IGNORE),
        kinds={text: _choice(kind, "kinds") for text, kind in pairs["kinds"]},
        where=tuple(pairs["where"]),
        exchange_rates={_code(code, "exchange_rates"): _exchange_rate(x) for code, x in pairs["exchange_rates"]},
        currency=home and _code(home, "currency"),
        encoding=_encoding(values.as_text(given.pop("encoding", None))),
        year_end=_month(arguments.get("year_end")),
        **{name: _choice(value, name) for name, value in given.items() if not values.is_blank(value)},
    )


def _choice(given: Any, option: str) -> Any:
    typed = values.as_text(given)
    for form in (typed, plain(typed)):
        for result, spellings in CHOICES[option].items():
            if form in (result, *spellings):
                return result
    raise DataError(f"{quoted(typed)} is not {' or '.join(map(quoted, CHOICES[option]))}.", option)


def pairs_in(given: Any, option: str) -> list[tuple[str, str]]:
    """From a mapping, a list of `name=value`, or such pairs in one text, parted by semicolons."""
    if values.is_blank(given):
        return []
    if isinstance(given, Mapping):
        pairs = [(name, x) for name, stated in given.items() for x in (stated if values.is_list(stated) else [stated])]
    else:
        between = r"[;\n,](?=\s*[\w .]+=)" if option == "columns" else r"[;\n](?=[^;\n]+=)"
        items = given if values.is_list(given) else re.split(between, str(given))
        split = str.rpartition if option == "kinds" else str.partition
        pairs = [split(str(item).rstrip("; "), "=")[::2] for item in items if not values.is_blank(item)]
    for name, value in pairs:
        if values.is_blank(name) or values.is_blank(value):
            raise DataError(f"{quoted(name or value)} is not of the form {_FORMS[option]}.", option)
    return [(values.as_text(name) or "", values.as_text(value) or "") for name, value in pairs]


def _code(text: str, option: str) -> str:
    code = words.currency_code(text)
    if not (re.fullmatch("[A-Z]{3}", code) or code in words.PRICE_UNITS):
        raise DataError(f"{quoted(text)} is not a three-letter currency code, such as EUR.", option)
    return code


def _exchange_rate(text: str) -> float:
    try:
        return values.positive(text, "exchange_rates")
    except InputError as error:
        raise DataError(f"An exchange rate cannot be read: {error.cause}.", "exchange_rates") from None


def _month(given: Any) -> int | None:
    if values.is_blank(given):
        return None
    if not isinstance(given, str | Real) or (month := dates.month_number(given)) is None:
        raise InputError("year_end", f"{quoted(given)} is not a month, such as 9 or September")
    return month


def _encoding(name: str | None) -> str | None:
    try:
        if name is not None:
            b"\0\0\0\0".decode(codecs.lookup(name).name)
    except (LookupError, ValueError):
        raise DataError(f"{quoted(name)} is not a text encoding, such as utf-8 or cp1252.", "encoding") from None
    return name
