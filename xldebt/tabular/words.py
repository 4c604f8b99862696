"""Text made comparable, and the words for missing values, units and currencies.

Every pattern is matched against `plain` text.
"""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Iterable
from functools import lru_cache
from typing import Any

_HUMP = re.compile(r"(?<=[a-z]{2})(?=[A-Z])")
_ACCENTS = re.compile("[\u0300-\u036f]")
_NOISE = re.compile(r"[^\w%€$£¥]+|_")


@lru_cache(maxsize=8192)
def plain(cell: Any) -> str:
    """Lower case, with no accents, and single spaces in place of punctuation."""
    text = _ACCENTS.sub("", unicodedata.normalize("NFKD", str(cell)))
    return " ".join(_NOISE.sub(" ", _HUMP.sub(" ", text).casefold()).split())


def any_of(alternatives: str) -> re.Pattern[str]:
    """Any of these, as whole words."""
    return re.compile(rf"(?<![a-z])(?:{alternatives})(?![a-z])")


NIL = frozenset(["-", "--", "–", "—", "nil", "none"])  # among payments, these stand for zero
MISSING = frozenset(
    ". .. ... … : _ * (*) x null nan nat na n/a n.a. n.a nd n.d. n/d nc k.a.".split()  # noqa: SIM905
) | {"", "bank holiday", "no data", *NIL}

PER_CENT = re.compile(r"%|per ?cent|pct|prozent|pour ?cent|por ?c[ie]+nt|v h\b")
FRACTION = any_of("fractions?|decimals?|dezimal")
BASIS_POINTS = any_of("bps?|pb|basis ?points?|basispunkte|points de base|punti base")

_SCALES = {
    "trillions": (1e12, any_of("trillions?|tn|trn|billionen|兆円?")),
    "billions": (1e9, any_of(r"billions?|bn|bln|mrds?|mds?|mld|milliard\w*|miliardi|miljard|mil millones")),
    "hundred millions": (1e8, any_of("100 million|億円?|亿元?")),
    "millions": (
        1e6,
        re.compile(
            r"(?<![a-z])(mill?i?on\w*|milhoes|miljoen|mio|mn|mln|mm|mill?|meur|m ?[€$£]|[€$£] ?m|m (eur|usd)"
            r"|(eur|usd|gbp|chf|aud|cad) m)(?![a-z])| m$"
        ),
    ),
    "crores": (1e7, any_of("crores?")),
    "thousands": (
        1e3,
        re.compile(r"\b(thousands?|tsd|tausend|milliers|migliaia|miles|teur|keur)\b|(?<!\d)000s?\b"),
    ),
}
SCALE = {name: size for name, (size, _) in _SCALES.items()}


def unit_in(text: str) -> str:
    """ "millions" and the like, or "" if the text names no scale."""
    if "hundred millions" in text:
        return "hundred millions"
    return next((name for name, (_, pattern) in _SCALES.items() if pattern.search(text)), "")


CURRENCIES = frozenset(
    re.findall(
        r"\w+",
        "AED ARS AUD BDT BGN BRL CAD CHF CLP CNH CNY COP CZK DKK EGP EUR GBP GHS HKD HUF IDR ILS INR ISK JPY "
        "KES KRW KWD KZT LKR MAD MXN MYR NGN NOK NZD PEN PHP PKR PLN RON RSD RUB SAR SDR SEK SGD THB TRY TWD "
        "TZS UAH UGX USD UYU VND XAF XDR XOF ZAR ZMW",
    )
)
CURRENCY_SIGNS = {
    "us dollar": "USD",
    "us dollars": "USD",
    "us$": "USD",
    "swiss franc": "CHF",
    "pound sterling": "GBP",
    "japanese yen": "JPY",
    "€": "EUR",
    "euro": "EUR",
    "euros": "EUR",
    "£": "GBP",
    "sterling": "GBP",
    "yen": "JPY",
}


# Units of account that follow a price index: Chile's, Colombia's, Mexico's and Uruguay's.
PRICE_UNITS = frozenset(["UF", "CLF", "UVR", "COU", "UDI", "UDIS", "MXV", "UI", "UYI"])


def currency_code(cell: Any) -> str:
    """EUR for eur, € or Euro, and "" for a blank. Other text comes back in capitals."""
    text = plain(cell)
    return "" if str(cell).strip().casefold() in MISSING else CURRENCY_SIGNS.get(text, text.upper())


def currencies_in(text: str) -> set[str]:
    codes = (CURRENCY_SIGNS.get(word, word.upper()) for word in re.findall(r"[€£]|[a-z]+", text))
    return {code for code in codes if code in CURRENCIES}


def listed(items: Iterable[Any], most: int = 6) -> str:
    """For a message: the first few, and how many more."""
    shown = list(items)
    rest = f" and {len(shown) - most:,} more" if len(shown) > most else ""
    return ", ".join(map(str, shown[:most])) + rest


def plural(noun: str, count: int) -> str:
    return f"{noun}s" if count > 1 else noun


def quoted(cell: Any, most: int = 70) -> str:
    return "'" + " ".join(str(cell).split())[:most] + "'"


def offered(names: Iterable[Any], most: int = 30) -> str:
    """For a question: names in full, since the user will type one of them back."""
    return listed((quoted(name, 300) for name in names), most)


def in_figures(amount: Any) -> str:
    """An amount for a message, with its thousands marked and no exponent."""
    return format(amount, ",.0f" if abs(amount) >= 1e9 else ",.10g")
