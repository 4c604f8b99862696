"""Fills the tables of the Comparison sheet in a workbook of format 1."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

from xldebt import Comparison
from xldebt_workbook.layout.parts import Result, Rows
from xldebt_workbook.old_formats import tables as out


def _stress_rows(comparison: Comparison) -> Iterator[list[Any]]:
    for at, effect in enumerate(comparison.stresses.to_dict("records")):
        if at % len(comparison.projections) == 0:
            yield [effect["stress"]]
        yield [f"    {effect['strategy']}", *(effect[key] for key in out.STRESS_COLUMNS)]


def tables(comparison: Comparison) -> dict[Result, Rows]:
    """The indicators with strategies down, each difference above its standard error, and the stress tests."""
    first, *others = names = list(comparison.projections)
    table = comparison.indicators.set_index(["time", "strategy", "indicator"]).to_dict("index")
    ends = comparison.projections[first]["ends"]

    def figures(label: str, time: str, name: str, column: str = "value") -> list[Any]:
        return [label, *(table[time, name, indicator][column] for indicator in out.INDICATOR_COLUMNS)]

    def gaps(result: Result, time: str) -> Rows:
        rows = (
            figures(label, time, name, column)
            for name in others
            for label, column in ((name, "difference"), ("    ± standard error", "difference_se"))
        )
        return result.fill(rows, {"Strategy": f"Difference from {first}"})

    at_horizon = [figures(f"Today ({ends.iloc[0]:%Y-%m-%d})", "today", first)]
    at_horizon += [figures(f"{name} ({ends.index[-1]})", "horizon", name) for name in names]
    point = {"Cost-at-risk less the mean": "relative_cost_at_risk", "Mean accrued cost": "accrued_cost_to_gdp"}
    points = ([label, None, *(table["horizon", name, key]["value"] for name in names)] for label, key in point.items())
    return {
        out.AT_HORIZON: out.AT_HORIZON.fill(at_horizon),
        out.HORIZON_GAPS: gaps(out.HORIZON_GAPS, "horizon"),
        out.LONG_RUN: out.LONG_RUN.fill(figures(name, "long run", name) for name in names),
        out.LONG_RUN_GAPS: gaps(out.LONG_RUN_GAPS, "long run"),
        out.COST_RISK: out.COST_RISK.fill(points, {"Strategy": first}, others),
        out.STRESS_EFFECTS: out.STRESS_EFFECTS.fill(_stress_rows(comparison)),
    }
