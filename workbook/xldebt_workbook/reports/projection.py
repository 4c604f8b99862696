"""Each strategy year by year: the Projection table, and the data of the Comparison sheet's charts."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import Any

import pandas as pd

from xldebt.economy.timeline import calendar_time
from xldebt.plots import few_weeks
from xldebt.projection.comparison.comparison import Comparison
from xldebt_workbook.layout import comparison as out
from xldebt_workbook.layout.parts import Result, Rows
from xldebt_workbook.old_formats.tables import PROJECTED_FANS
from xldebt_workbook.reports.outcome import Tables, ordinal

NO_UNIT = "portfolio's unit"  # what to call that of amounts if the user has not named it
_TO_REVENUE = "interest_to_revenue"


def months(table: pd.DataFrame) -> pd.Series:
    """The length of each year of a projection's table. With fiscal years the first may be short."""
    found = (12 * table["ends"].map(calendar_time).diff()).round(1)
    return found.mask(found > 11.85, 12.0)  # a year from mid-February is a day off in a leap year


def year_labels(table: pd.DataFrame) -> pd.Series:
    """What to call each projected year, as "2024" or "2023 (part)"."""
    length = months(table).iloc[1:]
    return pd.Series([f"{year}{' (part)' * (own < 12)}" for year, own in length.items()], length.index)


def _projection(found: Comparison, percentiles: Sequence[float], unit: str) -> Rows:
    fans = {
        f"{key}_p{level:g}": (f"{label} {edge}", f"{label}: {ordinal(level)}")
        for key, label in PROJECTED_FANS.items()
        for edge, level in zip(("low", "middle", "high"), percentiles, strict=True)
    }
    rows, revenue = [], [_TO_REVENUE] * (_TO_REVENUE in next(iter(found.projections.values())))
    for name, own in found.projections.items():
        need = found.issuance[name]["need"]
        table = own.assign(
            months=months(own), unit=unit or NO_UNIT, redemptions=need["redemptions"], gross_issuance=need.sum(axis=1)
        )
        for year, ends, *figures in table[[*out.PROJECTED, *fans, *revenue]].itertuples():
            rows.append([name, year, ends.to_pydatetime(), *figures])
    return out.PROJECTION.fill(rows, dict(fans.values()), ["Cash interest / revenue"] * len(revenue))


def tables(found: Comparison, percentiles: Sequence[float], unit: str, version: int) -> Tables:
    """`percentiles` are the fans' low, middle and high ones, `unit` that of amounts, and `version` the workbook's."""
    first, *others = found.projections
    low, _, high = percentiles
    start = found.projections[first]["ends"].iloc[:1]
    # Today's row is numbered as the year before the first, which need not be the year of its date.
    today = {year: "Today" for year, date in start.items() if year != date.year}

    weeks = few_weeks(found.projections[first])

    def charted(frame: pd.DataFrame, table: Result) -> pd.DataFrame:
        return frame.drop([] if table in (out.DEBT_PATHS, out.DEBT_BAND) else weeks).dropna(how="all").rename(today)

    def by_strategy(table: Result, rows: Iterable[Sequence[Any]]) -> Rows:
        return table.fill(rows, {"Strategy": first}, others)

    def paths(table: Result, figures: dict[str, pd.Series]) -> Rows:
        frame = charted(pd.DataFrame(figures), table)
        return by_strategy(table, ([year, None, *own] for year, *own in frame.itertuples()))

    def band(table: Result, key: str) -> Rows:
        edges = charted(found.projections[first][[f"{key}_p{low:g}", f"{key}_p{high:g}"]], table)
        rows = ([year, below, above - below] for year, below, above in edges.itertuples())
        return table.fill(rows, {"Band": f"{first}: {ordinal(low)} to {ordinal(high)} percentile"})

    due = found.redemptions.reindex(range(1, max(len(found.redemptions), out.REDEMPTION_YEARS) + 1), fill_value=0.0)
    profile = [list(row) for row in due.iloc[: out.REDEMPTION_YEARS].itertuples()]
    profile.append([f"{out.REDEMPTION_YEARS + 1}+", *due.iloc[out.REDEMPTION_YEARS :].sum()])
    if version > 1:  # format 1 keeps all its years. Later ones end on the first year after the last redemption.
        profile = profile[: 1 + max((at for at, row in enumerate(profile, 1) if any(row[1:])), default=0)]
    points = ([key.title(), None, *found.summary[key]] for key in ("risk", "cost"))
    result = {
        out.PROJECTION: _projection(found, percentiles, unit),
        out.REDEMPTIONS: by_strategy(out.REDEMPTIONS, profile),
        out.COST_AND_RISK_POINTS: by_strategy(out.COST_AND_RISK_POINTS, points),
        out.DEBT_BAND: band(out.DEBT_BAND, "debt_to_gdp"),
        out.COST_BAND: band(out.COST_BAND, "accrued_cost_to_gdp"),
    }
    for table, key in {out.DEBT_PATHS: "debt_to_gdp", out.COST_PATHS: "accrued_cost_to_gdp"}.items():
        result[table] = paths(table, {name: own[key] for name, own in found.projections.items()})
    for table, key in {out.COST_GAPS: "cost_difference", out.RISK_PATHS: "cost_sd"}.items():
        result[table] = paths(table, {name: found.by_year.loc[name, key] for name in found.projections})
    return result
