"""Amounts of money in sentences, as a newspaper would print them."""

from __future__ import annotations

import math
import re

from xldebt.projection.rounding import Rough

_SIZES = {"thousand": 1e3, "million": 1e6, "billion": 1e9, "trillion": 1e12}
_SHORT = {"k": "thousand", "m": "million", "mn": "million", "bn": "billion", "tn": "trillion"}
_SIZE_WORD = re.compile(rf"\b(?:in )?({'|'.join([*_SIZES, *_SHORT])})s?\b(?: of\b)?", re.IGNORECASE)
_MULTIPLE = re.compile(r"\d|\b(tens?|hundreds?|lakhs?|crores?|mil)\b", re.IGNORECASE)  # as in "100 million yen"


def three_digits(figure: Rough) -> str:
    """Three significant digits, or the whole number if that has more. It has fewer if it is not sure of them."""
    rounded = float(f"{figure.value:.3g}")
    return figure.written(max(2 - math.floor(math.log10(abs(rounded))), 0) if rounded else 0)


def _in_words(amount: Rough) -> str:
    """12,300,000 is "12.3 million". Less than a million is written out."""
    rounded = float(f"{round(amount.value, amount.sure_decimals(0)):.3g}")
    for word in ("trillion", "billion", "million"):
        if rounded >= _SIZES[word]:
            return f"{three_digits(amount.times(1 / _SIZES[word]))} {word}"
    return three_digits(amount)


def money(given: float | Rough, unit: str) -> str:
    """12,300 in "$ million" is "$12.3 billion". In a unit that names no such size, it is not rescaled."""
    amount = given if isinstance(given, Rough) else Rough(given)
    sizes = [size.lower() for size in _SIZE_WORD.findall(unit)]
    if len(sizes) == 1 and not _MULTIPLE.search(unit):
        figure = _in_words(amount.size.times(_SIZES[_SHORT.get(sizes[0], sizes[0])]))
        currency = _SIZE_WORD.sub("", unit).strip(" ,()")
    else:
        figure, currency = three_digits(amount.size), unit.strip()
        if currency[:1].isdigit():
            currency = f"({currency})"
    sign = "-" if amount.value < 0 else ""
    is_symbol = 0 < len(currency) <= 3 and not currency[-1].isalnum()
    return sign + (currency + figure if is_symbol else f"{figure} {currency}".strip())
