"""Every table that an analysis writes."""

from __future__ import annotations

from xldebt import limits
from xldebt_workbook.layout.analyses import ANALYSES
from xldebt_workbook.layout.parts import (
    AMOUNT,
    FINE_PERCENT,
    GENERAL,
    PERCENT,
    RATIO,
    SMALL,
    WHOLE,
    YEARS,
    Result,
)

STARTING_SIZES = (0, 0.5, 1, 1.5, 2)  # times the steady state, for the time averages
CHARTED_ROWS = 12  # of the issuance table; any more are charted as one
STRUCTURE_KINDS = ("Fixed", "Floating", "Indexed", "Foreign")

RECORD_HEADERS = ("Analysis", "State", "Time", "xldebt", "NumPy", "Seed", "Paths", "Periods")
RECORDS = {
    key: Result(f"record_{key}", 1, [(header, "0") for header in RECORD_HEADERS], headed=False, since=analysis.since)
    for key, analysis in ANALYSES.items()
}

# fmt: off
ABOUT = Result("about", 4, [("This file", GENERAL), ("Value", GENERAL)])
HEADLINE = Result("headline", 2)
DIVERGENCE = Result("divergence", 2)  # the verdict's headline and reason, if the mean is in doubt
COVARIANCES = Result("covariances", limits.MAX_ROWS, [("Σ at the last run", GENERAL)])
# What the blank means on Inputs and Advanced stand for, row by row of those tables.
SETTLED = Result("settled", limits.MAX_ROWS + 29, [("Mean rate", PERCENT), ("Mean growth", PERCENT)], since=3)

MOMENTS = Result("moments", 4, [
    ("Source", GENERAL), ("Mean debt E(Q)", AMOUNT), ("Mean interest E(I)", SMALL), ("Cost ratio", FINE_PERCENT),
    ("sd(Q)", AMOUNT), ("sd(I)", SMALL), ("Median debt", AMOUNT), ("Median interest", SMALL),
    ("Rollover θ₁", FINE_PERCENT),
], optional_rows=[2], in_deficit_unit=True)
EXPLANATION = Result("explanation", 16, flexes=True)
EXISTENCE = Result("existence", 1, [
    ("Stability", GENERAL), ("Φ at E|r|", RATIO), ("Critical growth: paper", FINE_PERCENT),
    ("Critical growth: mean", FINE_PERCENT), ("Critical growth: variance", FINE_PERCENT),
    ("Half-life (years)", YEARS), ("Burn-in (years)", WHOLE), ("Paths with negative debt", PERCENT),
    ("Accrued cost (formula)", SMALL),
], in_deficit_unit=True)
STRUCTURE = Result("structure", 1, [
    ("Structure", GENERAL), ("New-issue maturity (years)", YEARS), ("Time to maturity (years)", YEARS),
    ("Time to refixing (years)", YEARS), ("Refixing within a year", PERCENT),
], spare=len(STRUCTURE_KINDS))
TAIL_RISK = Result("risk", 5, [
    ("At the horizon", GENERAL), ("Mean", AMOUNT), ("± error", AMOUNT), ("At risk", AMOUNT), ("± error ", AMOUNT),
    ("Above the mean", AMOUNT), ("± error  ", AMOUNT), ("Tail mean", AMOUNT), ("± error   ", AMOUNT),
], flexes=True, in_deficit_unit=True)
THRESHOLDS = Result("thresholds", 2, [
    ("Chance of passing", GENERAL), ("Threshold", AMOUNT), ("At the horizon", PERCENT), ("± error", PERCENT),
    ("In any year", PERCENT), ("± error ", PERCENT),
], flexes=True, in_deficit_unit=True)


def _fan(name: str, shown_as: str) -> list[tuple[str, str]]:
    parts = ("low", "middle", "high", "band", "mean", "path", "paper")
    return [(f"{name} {part}", shown_as) for part in parts]


BY_YEAR = Result("years", limits.MAX_PERIODS, [
    ("Year", "0"),
    *_fan("Q", AMOUNT), ("Q exact", AMOUNT), ("Q: error of the mean", AMOUNT),
    *_fan("I", SMALL), ("I exact", SMALL), ("I: error of the mean", SMALL),
    *_fan("Rollover", PERCENT),
    ("Mean financing need", AMOUNT), ("Mean cash interest paid", SMALL), ("Mean accrued cost", SMALL),
], flexes=True, optional_columns=["Q exact", "I exact"], in_deficit_unit=True)
LADDER = Result("ladder", limits.MAX_TENOR_YEARS, [
    ("Years ahead", "0"), ("Share of debt θ", PERCENT), ("Expected principal", AMOUNT), ("Expected coupons", SMALL),
], flexes=True, in_deficit_unit=True)
AVERAGES = Result("averages", 100, [
    ("Years averaged", "0"),
    *[(f"{name} from {size:g}×", AMOUNT) for name in "QI" for size in STARTING_SIZES],
    ("E(Q), paper", AMOUNT), ("E(Q), exact", AMOUNT), ("E(I), paper", AMOUNT), ("E(I), exact", AMOUNT),
], optional_columns=["E(Q), exact", "E(I), exact"])
RESPONSES = Result("responses", 100, [
    ("Years after the shock", "0"), ("Q after rates", SMALL), ("I after rates", SMALL),
    ("Q after deficit", SMALL), ("I after deficit", SMALL),
])

FRONTIER_NOTES = Result("frontier_notes", 8, flexes=True)
OPTIMUM = Result("optimum", limits.MAX_ROWS, [
    ("Instrument", GENERAL), ("Your share", PERCENT), ("Cheapest within the cap", PERCENT), ("Change", PERCENT),
], flexes=True)
POINTS = Result("frontier", limits.MAX_FRONTIER_POINTS, [
    ("Cap", RATIO), ("Risk", RATIO), ("Cost", AMOUNT), ("Share", PERCENT),
], flexes=True, spare=limits.MAX_ROWS - 1)
CHARTED_SHARES = Result("frontier_shares", limits.MAX_FRONTIER_POINTS, [("Cap", RATIO), ("Share", PERCENT)],
                        flexes=True, spare=CHARTED_ROWS - 1, hides_spare=True)
MARKS = Result("marks", 2, [("Mix", GENERAL), ("Risk", RATIO), ("Cost", AMOUNT)])
ALLOCATIONS = Result("allocations", 4, [
    ("Allocation", GENERAL), ("Φ", RATIO), ("WAC", FINE_PERCENT), ("θ₁", PERCENT), ("Paper's formula", FINE_PERCENT),
    ("θ₁, simulated", PERCENT), ("Simulated", FINE_PERCENT), ("± error", FINE_PERCENT), ("Exact", FINE_PERCENT),
])
BY_CORRELATION = Result("correlation", 5, [
    ("Correlation ρ", YEARS), ("Paper's formula", "0.0000%"), ("Exact", "0.0000%"), ("Simulated", "0.0000%"),
    ("± error", "0.0000%"), ("Optimal share", FINE_PERCENT),
])

IMPORT_REPORT = Result("import_report", 24, flexes=True, carried=True)

_INSTRUMENT = [
    ("Tenor (years)", GENERAL), ("Kind", GENERAL), ("Share", PERCENT), ("Mean rate", PERCENT),
    ("Volatility", PERCENT), ("Persistence", "0.000"), ("Rate today", PERCENT),
]
ESTIMATES = Result("estimates", 60, [
    ("Series", GENERAL), ("Mean", PERCENT), ("± error", PERCENT), ("Persistence", "0.000"), ("± error ", "0.000"),
    ("Volatility", PERCENT), ("± error  ", PERCENT), ("Years", "0"), ("Latest", PERCENT),
], flexes=True, carried=True)
CALIBRATION_NOTES = Result("calibration_notes", 60, flexes=True, carried=True)
PROPOSAL = Result("proposal", limits.MAX_ROWS + 1, _INSTRUMENT, flexes=True, carried=True)
PROPOSED_MATRIX = Result("proposed_matrix", limits.MAX_ROWS + 1, [("Correlations", GENERAL), ("", "0.00")],
                         flexes=True, spare=limits.MAX_ROWS, carried=True)
REPLACED = Result("replaced", 2 * limits.MAX_ROWS + 30, [("Before the last Apply", GENERAL), ("", GENERAL)],
                  flexes=True, spare=limits.MAX_ROWS + limits.MAX_INDICES, carried=True)
# fmt: on
