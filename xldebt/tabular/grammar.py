"""How people write a number or a tenor. Typed inputs and files share these rules, which need no pandas."""

from __future__ import annotations

import math
import re
import unicodedata
from functools import lru_cache
from typing import NamedTuple

from xldebt.tabular.words import CURRENCIES

CURRENCY_SIGN = r"[A-Z]{0,2}\$|[€£¥₹₩]|" + "|".join(sorted(CURRENCIES))
# What to divide by, for each unit that may follow a rate.
RATE_UNITS = {"%": 100.0, "% p.a.": 100.0, "pct": 100.0, "percent": 100.0, "per cent": 100.0, "bp": 1e4, "bps": 1e4}

_TYPOGRAPHY = str.maketrans({"−": "-", "–": "-", "‑": "-", "‐": "-", "’": "'", "⁄": "/", "\u200b": ""})
_VULGAR = str.maketrans({sign: f" {sign}" for sign in "¼½¾⅛⅜⅝⅞"})
_NUMBER = re.compile(
    rf"(?P<minus>[-+(]?) ?(?P<before>{CURRENCY_SIGN})? ?(?P<inner>-?)"
    r"(?P<digits>[.,]?\d(?:[\d.,' ]*\d)?[.,]?(?:e[-+]?\d+)?)"
    r" ?(?P<after>[^\d()-]*?) ?(?P<close>[-)]?)",
    re.IGNORECASE,
)
_DIGITS = {
    mark: re.compile(
        rf"(?:\d*|[1-9]\d{{0,2}}(?:[{other}' ]\d{{2,3}})*?[{other}' ]\d{{3}})(?:[{mark}]\d*)?(?:e[-+]?\d+)?",
        re.IGNORECASE,
    ).fullmatch
    for mark, other in (".,", ",.")
}
_EIGHTHS = re.compile(r"(?:(\d+)[ -])?([1357])/([248])")

# How many of each unit make a year. A 52-week bill is a one-year bill, so a year here has 364 days.
_TIME_UNITS = {
    r"y|yrs?|years?|j|jahre?n?|ja?e?hrig\w*|ans?|ann[oi]|a[nñ]os?|jaar|a|年": 1,
    r"q|quarters?": 4,
    r"m|mos?|mths?|months?|monate?n?|mois|mes[ei]?|meses|maanden|ヶ月": 12,
    r"w|wks?|weeks?|wochen?|semaines?|settimane|semanas?": 52,
    r"d|days?|tage?n?|jours?|giorni|d[ií]as?": 364,
}
_TERM = re.compile(
    rf"(?<!\d)(?<!\d[.,])(\d{{1,3}}(?:[.,]\d+)?|^\d{{4}}(?= ?[mwd])|^[.,]\d+)"
    rf"[-_ ]?({'|'.join(_TIME_UNITS)})(?![^\W\d_])"
)
_SPELLED = {"one": 1, "two": 2, "three": 3, "five": 5, "six": 6, "seven": 7, "ten": 10, "twenty": 20, "thirty": 30}


class Written(NamedTuple):
    """A number taken apart: `(1 234,5 bn)` has the sign -1, the digits `1 234,5` and the unit `bn`."""

    sign: float
    digits: str
    unit: str

    @property
    def marks(self) -> list[str]:
        """The decimal marks with which the digits can be read."""
        return [mark for mark in ".," if _DIGITS[mark](self.digits)]

    def value(self, mark: str) -> float:
        """With that decimal mark, and before the unit is applied. NaN if the digits do not fit the mark."""
        if not _DIGITS[mark](self.digits):
            return math.nan
        bare = re.sub(r"[' ]", "", self.digits).replace("," if mark == "." else ".", "")
        return self.sign * float(bare.replace(",", "."))


def tidy(text: str) -> str:
    """ASCII digits, signs and spaces in place of their typographic forms; 4¼ becomes 4 1/4."""
    if not text.isascii():
        text = unicodedata.normalize("NFKC", text.translate(_VULGAR)).translate(_TYPOGRAPHY)
    return " ".join(text.split())


@lru_cache(maxsize=4096)
def written(text: str) -> Written | None:
    """The parts of a number, or None if the text is not one."""
    match = _NUMBER.fullmatch(tidy(text))
    if match is None or (match["minus"] == "(") != (match["close"] == ")"):
        return None
    negative = match["minus"] in ("-", "(") or "-" in (match["inner"], match["close"])
    return Written(-1.0 if negative else 1.0, match["digits"], f"{match['after']} {match['before'] or ''}".strip())


def rate(text: str) -> tuple[float, float] | None:
    """The figure in `4,5 %`, `55 bp`, `4 1/8` or `0.04`, and what to divide it by: 0 if the text does not say."""
    if eighths := _EIGHTHS.fullmatch(tidy(text).rstrip("% ")):
        return int(eighths[1] or 0) + int(eighths[2]) / int(eighths[3]), 100.0
    parts = written(text)
    if parts is None or (parts.unit and parts.unit.casefold() not in RATE_UNITS):
        return None
    value = parts.value("," if "," in parts.digits else ".")  # no rate has thousands
    return (value, RATE_UNITS.get(parts.unit.casefold(), 0.0)) if math.isfinite(value) else None


def _in_figures(text: str) -> str:
    return re.sub(r"[a-z]+", lambda word: str(_SPELLED.get(word[0], word[0])), tidy(text).casefold())


def terms_in(text: str) -> list[float]:
    """The years in each length of time that the text mentions: `9-Year 6-Month` gives 9 and 0.5."""
    return [
        float(count.replace(",", ".")) / next(n for names, n in _TIME_UNITS.items() if re.fullmatch(names, unit))
        for count, unit in _TERM.findall(_in_figures(text))
    ]


def tenor(text: str) -> float | None:
    """The years in a text that is a tenor and nothing else, such as `10Y`, `2Q`, `13 weeks` or `ten-year`."""
    parts = terms_in(text)
    return sum(parts) if parts and not _TERM.sub("", _in_figures(text)).strip() else None
