"""Every chart: which columns of which table it draws."""

from __future__ import annotations

from xldebt_workbook.layout import results as out
from xldebt_workbook.layout.parts import Axis, Chart, Series

_YEAR = Axis("Year", "0")
_DEBT = Axis("Debt Q, in the unit of the deficit", of_gdp=("Debt Q, % of GDP", "0%"))
_INTEREST = Axis("Interest I, in the unit of the deficit", of_gdp=("Interest I, % of GDP", "0.0%"))
_ROLLOVER = Axis("Share due within a year", "0.0%", fitted=True)
_COST_RATIO = Axis("Cost ratio E(I)/E(Q)", "0.00%", fitted=True)
_CORRELATION = Axis("Rate–deficit correlation ρ", "0.00")
_RISK = Axis((out.POINTS, 0, 1), ceiling=100)


def _fan(title: str, name: str, axis: Axis) -> Chart:
    series = [
        Series(f"{name} low", "base"),
        Series(f"{name} band", "band"),
        Series(f"{name} middle", "line"),
        Series(f"{name} paper", "dotted", 1),
        Series(f"{name} exact", "dashed", 2),
    ]
    return Chart(title, out.BY_YEAR, _YEAR, axis, series)


def _averages(title: str, name: str, axis: Axis) -> Chart:
    starts = [Series(f"{name} from {size:g}×", "thin", 3 + at) for at, size in enumerate(out.STARTING_SIZES)]
    means = [Series(f"E({name}), paper", "dotted", 1), Series(f"E({name}), exact", "dashed", 2)]
    return Chart(title, out.AVERAGES, Axis("Years averaged", "0"), axis, starts + means)


def _responses(title: str, name: str, axis: str) -> Chart:
    series = [Series(f"{name} after rates", "line"), Series(f"{name} after deficit", "dashed", 1)]
    return Chart(
        title,
        out.RESPONSES,
        Axis("Years after the shock", "0"),
        Axis(axis, of_gdp=(f"{axis}, % of GDP", "0.00%")),
        series,
    )


DEBT_FAN = _fan("Debt across paths", "Q", _DEBT)

SIMULATION = [
    DEBT_FAN,
    _fan("Interest across paths", "I", _INTEREST),
    # Its band is too thin to shade: an area would pin the axis at zero.
    Chart(
        "Rollover across paths",
        out.BY_YEAR,
        _YEAR,
        _ROLLOVER,
        [
            Series("Rollover low", "thin", 4),
            Series("Rollover middle", "line"),
            Series("Rollover high", "thin", 6),
            Series("Rollover paper", "dotted", 1),
        ],
    ),
    Chart(
        "Maturity ladder in the long run",
        out.LADDER,
        Axis("Years to maturity", "0"),
        Axis("Share of debt θ", "0%"),
        [Series(1, "column")],
    ),
    Chart(
        "One path of debt and interest",
        out.BY_YEAR,
        _YEAR,
        Axis("Debt Q", of_gdp=_DEBT.of_gdp),
        [
            Series("Q path", "line"),
            Series("Q paper", "dotted"),
            Series("I path", "dashed", 1, right_axis=True),
            Series("I paper", "dotted", 1, right_axis=True),
        ],
        right=Axis("Interest I (orange lines)", of_gdp=("Interest I, % of GDP (orange lines)", "0.0%")),
    ),
    Chart(
        "One path of rollover",
        out.BY_YEAR,
        _YEAR,
        _ROLLOVER,
        [Series("Rollover path", "line"), Series("Rollover paper", "dotted", 1)],
    ),
    _averages("Time average of debt, from multiples of the steady state", "Q", _DEBT),
    _averages("Time average of interest, from the same starts", "I", _INTEREST),
    _responses("Response of debt to one shock", "Q", "Change in Q"),
    _responses("Response of interest to one shock", "I", "Change in I"),
]

FRONTIER_CHART = Chart(
    "The cheapest cost at each level of risk",
    out.POINTS,
    _RISK,
    Axis((out.POINTS, 0, 2), fitted=True),
    [
        Series("Cost", "xy line", x="Risk"),
        Series("Cost", "point", 1, x="Risk", table=out.MARKS, row=1),
        Series("Cost", "point", 2, x="Risk", table=out.MARKS, row=2),
    ],
)

FRONTIER = [
    FRONTIER_CHART,
    Chart(
        "The cheapest mix under each cap on risk",
        out.CHARTED_SHARES,
        Axis((out.CHARTED_SHARES, 0, 0), "[>=1]0.0;0.000"),
        Axis("Share", "0%"),
        [Series(1 + at, "layer", at) for at in range(out.CHARTED_ROWS)],
    ),
    Chart(
        "Φ and WAC by allocation",
        out.ALLOCATIONS,
        Axis("Allocation"),
        Axis("Feedback Φ (columns)", "0.00"),
        [Series("Φ", "column", 4), Series("WAC", "marker", 1, right_axis=True)],
        right=Axis("WAC (markers)", "0.00%"),
    ),
    Chart(
        "Cost against risk, by formula and simulated",
        out.ALLOCATIONS,
        Axis("Rollover θ₁", "0%"),
        _COST_RATIO,
        [
            Series("Paper's formula", "point", 1, x="θ₁"),
            Series("Exact", "point", 2, x="θ₁"),
            Series("Simulated", "ring", x="θ₁, simulated", labels=True),
        ],
    ),
    Chart(
        "Cost against the correlation",
        out.BY_CORRELATION,
        _CORRELATION,
        _COST_RATIO,
        [
            Series("Paper's formula", "xy dotted", 1),
            Series("Exact", "xy dashed", 2),
            Series("Simulated", "point"),
        ],
    ),
    Chart(
        "Optimal share against the correlation",
        out.BY_CORRELATION,
        _CORRELATION,
        Axis((out.BY_CORRELATION, 0, 5), '[>1.001]"";0.0%'),  # no label beyond 100%
        [Series("Optimal share", "share")],
    ),
]
