"""What a workbook still lacks once it has a portfolio, or a newer one."""

from __future__ import annotations

import math
from collections.abc import Iterator
from datetime import datetime

from xldebt import Portfolio, XldebtError
from xldebt.portfolio.kinds import BILL, FIXED, FLOATING
from xldebt_workbook.layout import inputs
from xldebt_workbook.layout.sheets import FIELDS, SHEET_OF
from xldebt_workbook.reading.entries import Entries
from xldebt_workbook.reading.settings import imported_as_of, read_pasted_portfolio


def _is_the_papers(entries: Entries, *keys: str) -> bool:
    papers = Entries.defaults()
    return all(entries.areas[key].rows == papers.areas[key].rows for key in keys)


def _on(key: str) -> str:
    return f"the {SHEET_OF[FIELDS[key].name].name} sheet"


def _steps(entries: Entries, portfolio: Portfolio) -> Iterator[str]:
    if entries.value("gdp") is None:
        yield f"Type GDP, in the portfolio's units, on {_on('gdp')}."
    if _is_the_papers(entries, "deficit"):
        yield f"On {_on('deficit')}, type your own growth, and the deficit and its volatility as shares of GDP."
    if portfolio.table["floating"].any() and _is_the_papers(entries, "periods_per_year"):
        yield f"Floaters follow the shortest yield: for a 3-month one, set Period on {_on('drivers')} to quarterly."
    kinds = sorted(set(portfolio.table["kind"]) - {BILL, FIXED, FLOATING})
    if kinds and not entries.used_rows(inputs.INDICES):
        yield f"On {_on('index_name')}, add an index for the debt that follows {' or '.join(kinds)}."
    if _is_the_papers(entries, "tenors", "rates"):
        yield (
            f"The instruments and yields are still the paper's. On {_on('history_files')}, name your auctions and "
            "histories, and press Calibrate and Apply estimates. Or type them in, with today's yields."
        )
    if _is_the_papers(entries, "strategies"):
        yield f"Shorter and Longer, on {_on('strategies')}, are the paper's mixes. Put your own in their place."
    if _is_the_papers(entries, "term_premium", "parameter_values"):
        yield f"The term premium and the macro model are assumed. Look them over on {_on('term_premium')}."
    if _is_the_papers(entries, "title"):
        yield f"On {_on('title')}, type a title: it heads the Summary."


def _after_the_last_list(entries: Entries, portfolio: Portfolio) -> Iterator[str]:
    """`entries` still hold the list that `portfolio` replaces, if it does."""
    try:
        before = read_pasted_portfolio(entries)
    except XldebtError:
        before = None
    then = imported_as_of(entries)
    day, as_of = then.date() if isinstance(then, datetime) else before and before.as_of, portfolio.as_of
    if day and day != as_of and entries.value("gdp") is not None:
        yield (
            f"The as-of date has moved from {day} to {as_of}. Bring up to that date GDP, on {_on('gdp')}; Rate today, "
            f"on {_on('rates_today')}; and any forecast."
        )
    elif before and entries.value("portfolio_as_of") and not math.isclose(before.outstanding, portfolio.outstanding):
        yield f"This list differs from the last, but the As-of date above is still {as_of}. Check it."


def next_steps(entries: Entries, portfolio: Portfolio) -> list[str]:
    """Numbered lines to follow the report on an import. There are none if the model is the user's, and of this date."""
    needed = [*_after_the_last_list(entries, portfolio), *_steps(entries, portfolio)]
    steps = [f"{number}. {step}" for number, step in enumerate(needed, 1)]
    return ["Before you press Compare or Optimise:", *steps] if steps else []
