"""Amounts of money in sentences, as a newspaper would print them."""

from __future__ import annotations

import math
import re

_SIZES = {"thousand": 1e3, "million": 1e6, "billion": 1e9, "trillion": 1e12}
_SHORT = {"k": "thousand", "m": "million", "mn": "million", "bn": "billion", "tn": "trillion"}
_SIZE_WORD = re.compile(rf"\b(?:in )?({'|'.join([*_SIZES, *_SHORT])})s?\b(?: of\b)?", re.IGNORECASE)
_MULTIPLE = re.compile(r"\d|\b(tens?|hundreds?|lakhs?|crores?|mil)\b", re.IGNORECASE)  # as in "100 million yen"


def three_digits(value: float) -> str:
    """Three significant digits, or the whole number if that has more."""
    rounded = float(f"{value:.3g}")
    decimals = 2 - math.floor(math.log10(abs(rounded))) if rounded else 0
    return f"{value:,.{max(decimals, 0)}f}"


def money(amount: float, unit: str) -> str:
    """12,300 in "$ million" is "$12.3 billion". In a unit that names no such size, it is not rescaled."""
    sizes = _SIZE_WORD.findall(unit)
    currency, figure = _SIZE_WORD.sub("", unit).strip(" ,()"), three_digits(abs(amount))
    if len(sizes) == 1 and not _MULTIPLE.search(unit):
        whole = abs(amount) * _SIZES[_SHORT.get(sizes[0].lower(), sizes[0].lower())]
        word = next((word for word in reversed(_SIZES) if float(f"{whole:.3g}") >= _SIZES[word] > 1e3), "")
        figure = f"{three_digits(whole / _SIZES.get(word, 1))} {word}".strip()
    else:
        currency = f"({unit.strip()})" if unit.strip()[:1].isdigit() else unit.strip()
    is_symbol = 0 < len(currency) <= 3 and not currency[-1].isalnum()
    return ("-" if amount < 0 else "") + (currency + figure if is_symbol else f"{figure} {currency}".strip())
