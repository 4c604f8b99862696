"""What Compare writes on the Summary and on the Dashboard."""

from __future__ import annotations

from xldebt.numerics.runner import Sampling
from xldebt.projection.comparison.comparison import Comparison
from xldebt.projection.comparison.findings import has_currency_losses
from xldebt_workbook.layout import dashboard, summary
from xldebt_workbook.layout.parts import Result, Rows
from xldebt_workbook.reports.comparison_tables import INDICATORS, across, indicator_rows
from xldebt_workbook.reports.outcome import Tables, lines

_SMALL_PRINT = 176  # characters in a line
_DOUBTED = "Warning: an input looks wrong. See the Comparison sheet."
_MIDWAY = 5  # years ahead, for the dashboard's middle row


def _cost(comparison: Comparison) -> str:
    """What a label calls the accrued cost."""
    return "Cost" if has_currency_losses(comparison) else "Interest"


def _indicators(found: Comparison, risk_percentile: float) -> Rows:
    cost = _cost(found)
    wording = {
        "debt_to_gdp": "Debt (% of GDP)",
        "accrued_cost_to_gdp": f"{cost} (% of GDP)",
        "cost_at_risk": f"{cost} in a 1-in-{100 / (100 - risk_percentile):.0f} bad case (% of GDP)",
        "financing_to_gdp": "Borrowing needed in a year (% of GDP)",
        "average_maturity": "Average time to repayment (years)",
        "due_share": "Due within a year (% of debt)",
        "refixing_share": "Rate reset within a year (% of debt)",
        "indexed_share": "Linked to prices (% of debt)",
        "foreign_share": "In foreign currency (% of debt)",
    }
    plain = {INDICATORS[key]: label for key, label in wording.items()}
    rows = {label: [plain[label], *figures] for label, *figures in indicator_rows(found, wording)}
    if (due := rows.get(INDICATORS["due_share"])) and _same(due, rows[INDICATORS["refixing_share"]]):
        del rows[INDICATORS["refixing_share"]]  # no debt floats
    horizon = next(iter(found.projections.values())).index[-1]
    return across(summary.INDICATORS, found, rows.values(), title=f"Today, and in {horizon}")


def _same(first: list, second: list) -> bool:
    return not any(abs(one - other) >= 0.05 for one, other in zip(first[1:], second[1:], strict=True))


def _figures(found: Comparison, unit: str) -> Rows:
    """Today has no flows, so it is shown with those of the first whole year."""
    table, first = next(iter(found.projections.values())), found.first_whole_year
    figures, last = table[list(dashboard.COLUMNS)], table.index[-1]
    today = figures.iloc[0].combine_first(figures.loc[first])[figures.columns]
    rows = [[f"Today, with the {_cost(found).lower()} of {first}", *today]]
    years = dict.fromkeys([min(first + _MIDWAY - 1, (first + last) // 2), last])
    rows += [[f"Expected in {year}", *figures.loc[year]] for year in years]
    cost, amounts = _cost(found), f"Amounts in {unit}" if unit else "Amounts in the portfolio's unit"
    return dashboard.FIGURES.fill(rows, {"When": amounts, "Interest": cost, "Interest / GDP": f"{cost} / GDP"})


def tables(found: Comparison, unit: str, sampling: Sampling, risk_percentile: float) -> Tables:
    """`unit` is that of amounts, or "" if the user has named none."""
    said, (low, *_, high) = found.findings(unit), sampling.percentiles
    method = (
        f"Figures are averages over {sampling.paths:,} simulated paths of the economy. The first two charts are of "
        f"{next(iter(found.projections))}, and their shaded range holds {high - low:g}% of the paths."
    )

    def text(table: Result, paragraphs: list[str]) -> Tables:
        return {table: lines(table, paragraphs, summary.CHARACTERS, indent="")}

    intro, *each = said.savings
    savings = lines(summary.SAVINGS, [intro], summary.CHARACTERS, indent="")
    savings += lines(summary.SAVINGS, [f"•  {own}" for own in each], summary.CHARACTERS)
    risks = [f"•  {own}" for own in (*said.worst_stress, *said.ranking)] or ["No stress test was run."]
    outlook = said.outlook if max(map(len, said.outlook)) <= dashboard.CHARACTERS else [" ".join(said.outlook)]
    first = [_DOUBTED] if found.warnings else []
    return {
        **text(summary.OUTLOOK, [*first, " ".join(said.outlook)]),
        summary.SAVINGS: savings[: summary.SAVINGS.rows],
        summary.RISKS: lines(summary.RISKS, risks, summary.CHARACTERS),
        summary.ASSUMPTIONS: lines(
            summary.ASSUMPTIONS, [" ".join([*said.assumptions, method])], _SMALL_PRINT, indent=""
        ),
        summary.INDICATORS: _indicators(found, risk_percentile),
        dashboard.OUTLOOK: lines(
            dashboard.OUTLOOK, [" ".join([*first, *outlook])] if first else outlook, dashboard.CHARACTERS, indent=""
        ),
        dashboard.FIGURES: _figures(found, unit),
    }
