"""What the workbook says about a list of bonds."""

from __future__ import annotations

from xldebt import Portfolio
from xldebt.tabular.columns import counted
from xldebt.tabular.words import in_figures
from xldebt_workbook.reading.readings import in_workbook_words


def describe(portfolio: Portfolio, source: str, with_warnings: bool = True) -> list[str]:
    """The rows used, the rows skipped and why, and the difference from the list's own total."""
    kinds = ", ".join(f"{kind} {held / portfolio.outstanding:.1%}" for kind, held in portfolio.by_kind.items())
    outstanding = f"{in_figures(portfolio.outstanding)} {portfolio.unit}".rstrip()
    count = f"{portfolio.securities:,} {'instruments' if portfolio.scheduled else 'securities'}"
    result = [
        f"From {source}: {count} as of {portfolio.as_of}, with {outstanding} outstanding ({kinds}).",
        f"Average time to maturity {portfolio.atm_years:.2f} years; {portfolio.due_1y_share:.2%} due within a year.",
    ]
    if portfolio.file_total is not None:
        total, gap = in_figures(portfolio.file_total), round(portfolio.file_total - portfolio.outstanding, 3)
        result.append(f"Its own total is {total}, a difference of {gap:+z,.10g}.")
    if with_warnings:
        result[1:1] = (f"Warning: {in_workbook_words(text)}" for text in portfolio.warnings)
    assumed = [note for note in portfolio.notes if note not in portfolio.warnings]
    return [*result, *counted(portfolio.skipped), *assumed]
