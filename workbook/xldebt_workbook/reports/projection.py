"""Each strategy year by year: the Projection table, and the data of the Comparison sheet's charts."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import Any

import pandas as pd

from xldebt import Comparison
from xldebt.economy.timeline import calendar_time
from xldebt.measure import percentile_column
from xldebt.plots import few_weeks
from xldebt_workbook.layout import comparison as out
from xldebt_workbook.layout.parts import Result, Rows
from xldebt_workbook.reports.outcome import Tables, ordinal

NO_UNIT = "portfolio's unit"  # what to call that of amounts if the user has not named it


def months(table: pd.DataFrame) -> pd.Series:
    """The length of each year of a projection's table. With fiscal years the first may be short."""
    lengths = (12 * table["ends"].map(calendar_time).diff()).round(1)
    return lengths.mask(lengths > 11.85, 12.0)  # a year from mid-February is a day off in a leap year


def year_labels(table: pd.DataFrame) -> pd.Series:
    """What to call each projected year, as "2024" or "2023 (part)"."""
    lengths = months(table).iloc[1:]
    labels = [f"{year} (part)" if length < 12 else str(year) for year, length in lengths.items()]
    return pd.Series(labels, lengths.index)


def _projection(comparison: Comparison, unit: str) -> Rows:
    fans, headers = [], {}
    for fan in out.PROJECTED_FANS:
        for edge, level in zip(out.FAN_EDGES, comparison.percentiles, strict=True):
            fans.append(percentile_column(fan.series, level))
            headers[f"{fan.header} {edge}"] = f"{fan.header}: {ordinal(level)}"
    has_revenue = out.TO_REVENUE.name in next(iter(comparison.projections.values()))
    spare = [out.TO_REVENUE] if has_revenue else []
    shown = [*out.PROJECTED, *fans, *(measure.name for measure in spare)]
    rows = []
    for name, table in comparison.projections.items():
        need = comparison.issuance[name]["need"]
        whole = table.assign(
            months=months(table), unit=unit or NO_UNIT, redemptions=need["redemptions"], gross_issuance=need.sum(axis=1)
        )
        for year, ends, *figures in whole.reindex(columns=shown).itertuples():
            rows.append([name, year, ends.to_pydatetime(), *figures])
    return out.PROJECTION.fill(rows, headers, [measure.header for measure in spare])


def _redemption_profile(comparison: Comparison, version: int) -> Rows:
    """A row for each year ahead, and a last one for all the years beyond."""
    years = max(len(comparison.redemptions), out.REDEMPTION_YEARS)
    due = comparison.redemptions.reindex(range(1, years + 1), fill_value=0.0)
    profile = [list(row) for row in due.iloc[: out.REDEMPTION_YEARS].itertuples()]
    profile.append([f"{out.REDEMPTION_YEARS + 1}+", *due.iloc[out.REDEMPTION_YEARS :].sum()])
    if version == 1:  # which keeps all its years. Later formats end on the first year after the last redemption.
        return profile
    last = max((year for year, row in enumerate(profile, 1) if any(row[1:])), default=0)
    return profile[: last + 1]


def tables(comparison: Comparison, unit: str, version: int) -> Tables:
    """`unit` is that of amounts, and `version` the workbook's format."""
    projections = comparison.projections
    first, *others = projections
    low, _, high = comparison.percentiles
    start = projections[first]["ends"].iloc[:1]
    # Today's row is numbered as the year before the first, which need not be the year of its date.
    today = {year: "Today" for year, date in start.items() if year != date.year}
    weeks = few_weeks(projections[first])

    def charted(frame: pd.DataFrame, table: Result) -> pd.DataFrame:
        return frame.drop([] if table in (out.DEBT_PATHS, out.DEBT_BAND) else weeks).dropna(how="all").rename(today)

    def by_strategy(table: Result, rows: Iterable[Sequence[Any]]) -> Rows:
        return table.fill(rows, {"Strategy": first}, others)

    def paths(table: Result, by_name: dict[str, pd.Series]) -> Rows:
        frame = charted(pd.DataFrame(by_name), table)
        return by_strategy(table, ([year, None, *figures] for year, *figures in frame.itertuples()))

    def band(table: Result, series: str) -> Rows:
        edges = charted(projections[first][[percentile_column(series, level) for level in (low, high)]], table)
        rows = ([year, below, above - below] for year, below, above in edges.itertuples())
        return table.fill(rows, {"Band": f"{first}: {ordinal(low)} to {ordinal(high)} percentile"})

    def points(table: Result, risk: str) -> Rows:
        return by_strategy(table, ([key.title(), None, *comparison.summary[key]] for key in (risk, "cost")))

    filled = {
        out.PROJECTION: _projection(comparison, unit),
        out.REDEMPTIONS: by_strategy(out.REDEMPTIONS, _redemption_profile(comparison, version)),
        out.COST_AND_RISK_POINTS: points(out.COST_AND_RISK_POINTS, "risk"),
        out.COST_AND_SURPRISE: points(out.COST_AND_SURPRISE, "surprise"),
        out.DEBT_BAND: band(out.DEBT_BAND, "debt_to_gdp"),
        out.COST_BAND: band(out.COST_BAND, "accrued_cost_to_gdp"),
    }
    for table, key in {out.DEBT_PATHS: "debt_to_gdp", out.COST_PATHS: "accrued_cost_to_gdp"}.items():
        filled[table] = paths(table, {name: projections[name][key] for name in projections})
    yearly = {out.COST_GAPS: "cost_difference", out.RISK_PATHS: "cost_sd", out.SURPRISE_PATHS: "cost_surprise"}
    for table, key in yearly.items():
        filled[table] = paths(table, {name: comparison.by_year.loc[name, key] for name in projections})
    return filled
