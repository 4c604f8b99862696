"""What Compare writes on the Summary and on the Dashboard."""

from __future__ import annotations

from xldebt import Comparison
from xldebt.numerics.runner import Sampling
from xldebt.projection.findings.terms import has_currency_losses
from xldebt.projection.measures import INDICATORS
from xldebt_workbook.layout import dashboard, summary
from xldebt_workbook.layout.parts import Rows
from xldebt_workbook.reports.comparison_tables import across, indicator_row, says_something
from xldebt_workbook.reports.outcome import Tables, lines

_SMALL_PRINT = 176  # characters in a line
_DOUBTED = "Warning: an input looks wrong. See the Comparison sheet."
_MIDWAY = 5  # years ahead, for the dashboard's middle row


def _cost(comparison: Comparison) -> str:
    """What a label calls the accrued cost."""
    return "Cost" if has_currency_losses(comparison) else "Interest"


def _indicators(comparison: Comparison, risk_percentile: float) -> Rows:
    """Some of the Comparison sheet's indicators, in plainer words."""
    cost = _cost(comparison)
    labels = {
        "debt_to_gdp": "Debt",
        "accrued_cost_to_gdp": cost,
        "cost_at_risk": f"{cost} in a 1-in-{100 / (100 - risk_percentile):.0f} bad case",
        "financing_to_gdp": "Borrowing needed in a year",
        "average_maturity": "Average time to repayment",
        "due_share": "Due within a year",
        "refixing_share": "Rate reset within a year",
        "indexed_share": "Linked to prices",
        "foreign_share": "In foreign currency",
    }
    rows = {name: indicator_row(comparison, INDICATORS[name]._replace(label=label)) for name, label in labels.items()}
    if says_something(rows["due_share"]) and _same(rows["due_share"], rows["refixing_share"]):
        del rows["refixing_share"]  # no debt floats
    horizon = next(iter(comparison.projections.values())).index[-1]
    return across(summary.INDICATORS, comparison, rows.values(), title=f"Today, and in {horizon}")


def _same(first: list, second: list) -> bool:
    return not any(abs(one - other) >= 0.05 for one, other in zip(first[1:], second[1:], strict=True))


def _figures(comparison: Comparison, unit: str) -> Rows:
    """Today has no flows, so it is shown with those of the first whole year."""
    table, first = next(iter(comparison.projections.values())), comparison.first_whole_year
    figures, last = table[list(dashboard.COLUMNS)], table.index[-1]
    today = figures.iloc[0].combine_first(figures.loc[first])[figures.columns]
    rows = [[f"Today, with the {_cost(comparison).lower()} of {first}", *today]]
    years = dict.fromkeys([min(first + _MIDWAY - 1, (first + last) // 2), last])
    rows += [[f"Expected in {year}", *figures.loc[year]] for year in years]
    cost, amounts = _cost(comparison), f"Amounts in {unit}" if unit else "Amounts in the portfolio's unit"
    return dashboard.FIGURES.fill(rows, {"When": amounts, "Interest": cost, "Interest / GDP": f"{cost} / GDP"})


def _bulleted(paragraphs: list[str]) -> list[str]:
    return [f"•  {paragraph}" for paragraph in paragraphs]


def tables(comparison: Comparison, unit: str, sampling: Sampling, risk_percentile: float) -> Tables:
    """`unit` is that of amounts, or "" if the user has named none."""
    said, (low, *_, high) = comparison.findings(unit), sampling.percentiles
    method = (
        f"Figures are averages over {sampling.paths:,} simulated paths of the economy. The first two charts are of "
        f"{next(iter(comparison.projections))}, and their shaded range holds {high - low:g}% of the paths."
    )

    against, *strategies = said.savings
    savings = lines(summary.SAVINGS, [against], summary.CHARACTERS, indent="")
    savings += lines(summary.SAVINGS, _bulleted(strategies), summary.CHARACTERS)
    risks = _bulleted([*said.worst_stress, *said.ranking[:1]]) or ["No stress test was run."]
    doubts = [_DOUBTED] if comparison.warnings else []
    headline, horizon, long_run, today = said.outlook
    assumptions = " ".join([*said.assumptions, method, "The Sources sheet lists all that they rest on."])
    on_summary = [*doubts, headline, f"{horizon} {long_run}", today]
    return {
        summary.OUTLOOK: lines(summary.OUTLOOK, on_summary, summary.CHARACTERS, indent=""),
        summary.SAVINGS: savings[: summary.SAVINGS.rows],
        summary.RISKS: lines(summary.RISKS, risks, summary.CHARACTERS),
        summary.ASSUMPTIONS: lines(summary.ASSUMPTIONS, [assumptions], _SMALL_PRINT, indent=""),
        summary.INDICATORS: _indicators(comparison, risk_percentile),
        dashboard.OUTLOOK: lines(
            dashboard.OUTLOOK, [*doubts, headline, horizon, long_run], dashboard.CHARACTERS, indent=""
        ),
        dashboard.FIGURES: _figures(comparison, unit),
    }
