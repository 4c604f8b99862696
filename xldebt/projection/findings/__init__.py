"""What a comparison shows, in sentences for a reader who is no specialist. Each part has a module of its own."""

from __future__ import annotations

from typing import TYPE_CHECKING, NamedTuple

from xldebt.projection.findings import assumptions, outlook, ranking, savings, stresses
from xldebt.projection.findings.terms import Terms

if TYPE_CHECKING:
    from xldebt.projection.comparison.comparison import Comparison
    from xldebt.projection.comparison.quoted import Quoted


class Findings(NamedTuple):
    """The result of `Comparison.findings`. Each part is a list of short paragraphs, and may be empty.

    Attributes:
        outlook: the verdict under the first strategy: the debt's path to the horizon, and what would hold it level.
            Then the long run, and today's debt and its cost.
        savings: the first strategy's cost and risk, and then a paragraph on how each of the others differs.
        worst_stress: the stress test that adds most to the debt.
        ranking: which strategy is the cheapest, and the assumption that would most easily overturn that.
        assumptions: the growth, deficit, yields, prices and exchange rates behind the figures.
    """

    outlook: list[str]
    savings: list[str]
    worst_stress: list[str]
    ranking: list[str]
    assumptions: list[str]

    def __repr__(self) -> str:
        return "\n\n".join("\n".join(part) for part in self if part)


def findings(comparison: Comparison, quoted: Quoted, unit: str) -> Findings:
    terms = Terms(comparison, quoted, unit)
    return Findings(*(list(part.paragraphs(terms)) for part in (outlook, savings, stresses, ranking, assumptions)))
