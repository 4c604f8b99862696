"""The Check economy button's tables: the simulated economy beside history's."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator
from functools import partial
from typing import NamedTuple

import numpy as np
import pandas as pd

from xldebt import EconomyCheck, Note, Scenario, values
from xldebt.economy.statistics import LABELS, checked_statistics, names_of
from xldebt.notes import note
from xldebt.numerics.runner import Sampling
from xldebt.projection.economy_check import FAR_FROM_HISTORY, NO_HISTORY
from xldebt.projection.rounding import Rough, percent
from xldebt.projection.setting import KEPT_PATHS
from xldebt_workbook.layout import economy as out
from xldebt_workbook.layout.analyses import CHECK
from xldebt_workbook.layout.parts import Rows
from xldebt_workbook.reading.entries import Entries
from xldebt_workbook.reading.projection import check_only, read_model, read_years
from xldebt_workbook.reports.economy import describe_shocks
from xldebt_workbook.reports.outcome import Outcome, Runner, Tables, lines, record

_EDGE_ERROR = 2.1  # the standard error of a normal 5th percentile, over that of the mean


class Settings(NamedTuple):
    """`history` has the figures of the years in `window`. `shocks` says where the simulated ones come from."""

    check: Callable[..., EconomyCheck]
    paths: int
    seed: int
    rate_floor: float | None
    history: dict[str, float]
    window: str | None
    shocks: str


def read(entries: Entries, scenario: Scenario) -> Settings:
    """Everything that the analysis needs from the workbook, checked."""
    model, years = read_model(entries, scenario), read_years(entries)
    observed = dict(zip(*entries.columns(out.OBSERVED).values(), strict=True))
    history = checked_statistics(observed, "observed_figures")
    with entries.locating({"paths": "check_paths"}):
        paths, seed = values.whole(entries.value("check_paths"), "paths", 2, KEPT_PATHS), entries.value("seed")
        check = partial(model.check_economy, years, paths, seed=seed, history=history, percentiles=out.FAN_PERCENTILES)
        check_only(entries, check)
    return Settings(
        check,
        paths,
        int(values.number(seed, "seed")),
        model.outlook.rate_floor,
        history,
        entries.text("fitted_window"),
        describe_shocks(entries),
    )


def _against(table: pd.DataFrame, name: str, error: float) -> str:
    """A simulated figure, rounded by its standard error, with history's if there is one."""
    simulated, history = table.loc[name]
    said = percent(Rough(simulated, error), 1)
    return f"{said} (history: {history:.1%})" if np.isfinite(history) else said


def _findings(check: EconomyCheck, settings: Settings) -> Iterator[Note]:
    table = check.table.dropna(subset="simulated")
    deviations = table[table.index.isin(names_of("deviation")) & (table["history"] > 0)]
    if not settings.history:
        remedy = "To get one, fit the macro model on the Calibration sheet."
        yield note(NO_HISTORY, "There is no history to compare with.", remedy)
    elif len(deviations):
        ratios = deviations["simulated"] / deviations["history"]
        yield note(
            "swings_beside_history",
            f"Simulated standard deviations are {ratios.min():.1f} to {ratios.max():.1f} times history's. "
            f"History is {settings.window}.",
        )
    yield from (remark for remark in check.notes if remark.code == FAR_FROM_HISTORY)
    for name, deviation in (("short_rate", "short_rate_sd"), ("long_rate", "long_rate_sd")):
        if name in check.fans:
            at_horizon = check.fans[name].iloc[-1]
            low, high = at_horizon[f"p{out.FAN_PERCENTILES[0]}"], at_horizon[f"p{out.FAN_PERCENTILES[-1]}"]
            # The standard errors are those of normal paths that are independent, and so are on the safe side.
            error = table.at[deviation, "simulated"] / math.sqrt(settings.paths)
            low, high = (Rough(100 * edge, 100 * _EDGE_ERROR * error).written(1) for edge in (low, high))
            yield note(
                "range_of_yield",
                f"In {check.fans.index[-1]} the {out.FANS[name].lower()} is between {low}% and {high}% on nine "
                f"paths in ten. Its standard deviation is {_against(table, deviation, error / math.sqrt(2))}.",
            )
    if "negative_share" in table.index:
        yield _negative_rates(table, settings.rate_floor, settings.paths)


def _negative_rates(table: pd.DataFrame, floor: float | None, paths: int) -> Note:
    share = table.at["negative_share", "simulated"]
    error = math.sqrt(share * (1 - share) / paths)
    said = f"The share of years with a negative short rate is {_against(table, 'negative_share', error)}."
    remedy = None
    if floor is not None:
        said += f" Yields have a floor of {floor:.2%}."
    elif share:
        remedy = "The Economy sheet can set a floor."
    return note("negative_short_rates", said, remedy)


def _fans(check: EconomyCheck) -> Rows:
    """Each fan as its lowest edge, the widths of its three bands, and its median."""
    fans, columns = check.fans.iloc[1:], []
    for name in out.FANS:
        low, lower, middle, upper, high = (
            fans.get((name, f"p{level}"), np.full(len(fans), np.nan)) for level in out.FAN_PERCENTILES
        )
        columns += [low, lower - low, upper - lower, high - upper, middle]
    headers = {f"{name} {part}": shown for name in out.FANS.values() for part, shown in out.FAN_PARTS.items()}
    headers |= {f"{shown} low": "% a year" if name in fans else "None to show" for name, shown in out.FANS.items()}
    return out.FAN_DATA.fill(zip(fans.index, *columns, strict=True), headers)


def _figures(check: EconomyCheck, has_history: bool) -> Tables:
    """Without the figures that this economy does not have."""
    table = check.table.dropna(subset="simulated")
    if not has_history:
        table = table.drop(columns="history")
    more_headers = ["History"] if has_history else []
    is_correlation = table.index.isin(names_of("correlation"))
    return {
        result: result.fill(table[rows].rename(LABELS).itertuples(), more=more_headers)
        for result, rows in ((out.SIZES, ~is_correlation), (out.CORRELATIONS, is_correlation))
    }


def analyse(scenario: Scenario, settings: Settings, runner: Runner) -> Outcome:
    """The paths are those that Compare would take, if it had as many."""
    check = settings.check(progress=runner.progress)
    sampling = Sampling(settings.paths, (len(check.fans) - 1) * scenario.periods_per_year, settings.seed, ())
    method = (
        f"Figures are of yearly averages, on {sampling.paths:,} paths. All start from today, so levels and slopes are "
        "read from the second half of the years, about each year's mean."
    )
    if settings.history:
        method += " History is a single path, so its own figures are rough."
    said = list(_findings(check, settings))
    rest = [remark for remark in check.notes if remark.code not in (FAR_FROM_HISTORY, NO_HISTORY)]
    tables = {
        out.FINDINGS: lines(out.FINDINGS, said),
        out.FAN_DATA: _fans(check),
        out.CHECK_NOTES: lines(out.CHECK_NOTES, [settings.shocks, method, *rest]),
        **_figures(check, bool(settings.history)),
    }
    summary = {"statistics": check.table.to_dict("index"), "notes": [*said, *rest]}
    return Outcome(tables | record(CHECK, sampling), {CHECK: summary}, [])
