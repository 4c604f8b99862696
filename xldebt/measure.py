"""What a measure is: a figure with a name, a label and a unit.

Each subject lists its measures once: `projection/measures.py` for today's debt, and `long_run/steady_measures.py` for
the paper. Tables, sheets, plots and optimisers read those lists. They import nothing slow, so any module may use them.
"""

from __future__ import annotations

from enum import Flag, auto
from typing import Literal, NamedTuple


class Unit(NamedTuple):
    """How a figure is shown. The model keeps fractions, and a reader sees them times `scale`, to so many `decimals`.

    `header` goes round a label at the top of a column whose cells carry their own per cent sign.
    """

    words: str
    scale: int = 1
    decimals: int = 2
    header: str = "{}"


CURRENCY = Unit("", decimals=1)  # the user names it: the portfolio's unit, or the deficit's
NUMBER = Unit("", decimals=4)
YEARS = Unit("years", decimals=3, header="{} (years)")
RATE = Unit("%", 100, decimals=3)
OF_GDP = Unit("% of GDP", 100, header="{} / GDP")
COST_OF_GDP = OF_GDP._replace(decimals=3)  # costs are small, and strategies differ in the third decimal
OF_DEBT = Unit("% of debt", 100)
OF_REVENUE = Unit("% of revenue", 100, header="{} / revenue")
OF_PATHS = Unit("% of paths", 100)

#: What is taken across the paths, in one year:
#:   mean, sd:         the mean, and the standard deviation
#:   surprise:         the standard deviation of what a regression on the year before leaves
#:   tail:             the mean beyond the user's `risk_percentile`
#:   at risk:          that percentile itself
#:   relative at risk: that percentile less the mean
#:   fan:              each of the user's `percentiles`
Statistic = Literal["mean", "sd", "surprise", "tail", "at risk", "relative at risk", "fan"]


class Use(Flag):
    """Where a projection's measure appears, and the statistics that it may have there."""

    NONE = 0
    TABLE = auto()  # a column of `Projection.table`: mean, sd, surprise or fan
    INDICATOR = auto()  # a row of `Comparison.indicators`: mean, or either "at risk" of a series that has a fan
    RISK = auto()  # a choice of `risk` for the optimiser, which averages it over the years: sd, surprise or tail


class Measure(NamedTuple):
    """A figure that results show. Those of the long run are attributes of a result, and need no `series`.

    Attributes:
        name: its column, row or choice in results. Users' programs rely on it.
        label: what a reader sees, without the unit.
        unit: how it is scaled and shown.
        use: which of a projection's results have it.
        series: the yearly series of a projection's accounts that it is computed from.
        over: for a ratio, the series whose mean the mean of `series` is divided by.
        statistic: what is taken across the paths.
        stock: whether it describes the year's end, and so has a value today. A flow has none, and among the
            indicators its first whole year stands for today.
        today: the attribute of `Portfolio` that gives today's value, where that is more exact than the accounts'.
        meaning: words for it within a sentence. "{percentile}" stands for the user's, as in "95th".
    """

    name: str
    label: str
    unit: Unit
    use: Use = Use.NONE
    series: str = ""
    over: str | None = None
    statistic: Statistic = "mean"
    stock: bool = False
    today: str | None = None
    meaning: str = ""

    def with_unit(self, currency: str = "") -> str:
        """The label of a row, as in "Debt (% of GDP)". `currency` is what the user calls the unit of amounts."""
        return f"{self.label} ({self.unit.words or currency})"

    @property
    def header(self) -> str:
        """The label of a column, as in "Debt / GDP"."""
        header = self.unit.header.format(self.label)
        return header + {"sd": ": standard deviation", "surprise": ": surprise"}.get(self.statistic, "")


def by_name(*measures: Measure) -> dict[str, Measure]:
    return {measure.name: measure for measure in measures}


def percentile_column(series: str, percentile: float) -> str:
    """What a table calls one line of a fan, as in "debt_to_gdp_p85"."""
    return f"{series}_p{percentile:g}"
