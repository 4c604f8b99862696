"""The Economy sheet's sentences and tables: the expected yields, and the term premia that they imply."""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
import pandas as pd

from xldebt import GivenPaths, LongRun, Note, Outlook, Projection, Scenario
from xldebt.core.labels import FIXED
from xldebt.economy.instruments import YieldCurves, yield_curves
from xldebt.notes import note
from xldebt.projection.findings.assumptions import expected_price
from xldebt.projection.remarks import PART_YEAR, TERM_PREMIUM
from xldebt.tabular.words import listed
from xldebt_workbook.layout import economy as out
from xldebt_workbook.layout.analyses import ECONOMY
from xldebt_workbook.reading.economy import changed_parameters, source_of_shocks
from xldebt_workbook.reading.entries import Entries
from xldebt_workbook.reading.long_run import read_long_run
from xldebt_workbook.reading.memory import checksum
from xldebt_workbook.reading.projection import read_model, read_years
from xldebt_workbook.reading.settings import file_named
from xldebt_workbook.reports.assumptions import assumption_rows, long_run_rows, read_assumptions
from xldebt_workbook.reports.outcome import Outcome, Runner, lines, record

_BASIS_POINTS = 1e4


class Settings(NamedTuple):
    """`expected` has no shocks, and `shocks` says where they come from. `checksum` is of any file of given paths."""

    outlook: Outlook
    expected: Projection
    shocks: str
    checksum: str | None
    long_run: LongRun
    assumptions: pd.DataFrame
    unit: str


def describe_shocks(entries: Entries) -> str:
    """Where the shocks come from, with all that a reader needs in order to get the same ones."""
    source = source_of_shocks(entries)
    if source == out.DRIVERS:
        return "Shocks come from the drivers on the Inputs and Advanced sheets, in which GDP is not random."
    if source == out.GIVEN_PATHS:
        path = file_named(entries, "given_paths_file", entries.folder)
        return (
            f"The paths are those in {path.name}, whose SHA-256 checksum starts {checksum(path)}. They are not in this "
            "workbook, so these results can be had again only with that file."
        )
    window = entries.text("fitted_window")
    fitted = f"fitted to {window}" if window else "whose figures are assumed and fitted to no history"
    said = f"Shocks come from the macro model, {fitted}."
    if changed := changed_parameters(entries):
        labels = listed((f"[{parameter.label}]" for parameter in changed), most=3)
        said += f" You have changed {len(changed)} of its figures: {labels}."
    return said


def read(entries: Entries, scenario: Scenario) -> Settings:
    """Everything that the analysis needs from the workbook, checked."""
    model = read_model(entries, scenario)
    is_given = source_of_shocks(entries) == out.GIVEN_PATHS
    expected = model.without_shocks(read_years(entries))
    entries.warnings.update(expected.warnings)
    of_paths = checksum(file_named(entries, "given_paths_file", entries.folder)) if is_given else None
    unit = entries.text("amount_unit") or model.portfolio.unit
    long_run, assumptions = read_long_run(entries, model), read_assumptions(entries, model)
    return Settings(model.outlook, expected, describe_shocks(entries), of_paths, long_run, assumptions, unit)


def _exchange_rates(settings: Settings, curves: YieldCurves) -> Iterator[Note]:
    """With a term premium, a currency that has a short rate drifts at interest parity, whatever its own mean growth."""
    at_parity = settings.outlook.term_premium is not None and not isinstance(settings.outlook.economy, GivenPaths)
    for name, rise in settings.expected.depreciation.items():
        said: str = expected_price(name, rise)
        if at_parity and name in curves.short_rows:
            said += (
                f" Where the Forecast sheet has no {name} figure, it follows the gap between home and {name} short "
                "rates. A mean growth on Advanced is then only for the long run."
            )
        yield note("expected_exchange_rate", said)


def _outline(settings: Settings, curves: YieldCurves) -> Iterator[Note]:
    outlook, expected = settings.outlook, settings.expected
    no_premium = note("no_term_premium", "A term premium needs two fixed-rate tenors in the home currency.")
    yield next((remark for remark in expected.notes if remark.code == TERM_PREMIUM), no_premium)
    if FIXED in curves.rows:
        shortest = expected.premia.iloc[curves.rows[FIXED][0]]
        yield note(
            "expected_short_yield",
            f"The {shortest.name} yield is {shortest.yield_today:.2%} today, and is expected to be "
            f"{shortest.yield_at_horizon:.2%} in {expected.years[-1]}.",
        )
    if outlook.term_premium is not None and all(rate is None for rate in outlook.rates_today):
        yield note(
            "no_rates_today",
            "Rate today is blank on Inputs, so the mean rates stand for today's curve.",
            "Type today's yields there.",
        )
    yield from _exchange_rates(settings, curves)
    yield note("source_of_shocks", settings.shocks)
    if outlook.size_price is None:
        yield note(
            "no_price_of_size",
            "Size has no price: the market is taken to buy any amount of any instrument at the same yield.",
        )
    told_elsewhere = [*expected.warnings, *expected.strategy_notes]
    for remark in expected.notes:
        if remark not in told_elsewhere and remark.code not in (TERM_PREMIUM, PART_YEAR):
            yield remark


def analyse(scenario: Scenario, settings: Settings, runner: Runner) -> Outcome:
    """Nothing is simulated."""
    expected, curves = settings.expected, yield_curves(scenario)
    premia, outline = expected.premia, list(_outline(settings, curves))
    shown = premia * [1, 1, _BASIS_POINTS, _BASIS_POINTS]
    shown.iloc[:, 2:] = np.round(shown.iloc[:, 2:], 6) + 0.0  # or rounding would show as -0
    last = {"Expected at the horizon": f"Expected in {expected.years[-1]}"}
    tables = {
        out.OUTLINE: lines(out.OUTLINE, outline),
        out.PREMIA: out.PREMIA.fill(shown.itertuples(), last),
        out.CURVE: out.CURVE.fill(shown.iloc[curves.rows.get(FIXED, [])].itertuples(), last),
        out.LONG_RUN: long_run_rows(settings.long_run),
        out.ASSUMPTIONS: assumption_rows(settings.assumptions, settings.unit),
    }
    if settings.checksum:
        tables[out.PATHS_READ] = [[f"SHA-256 {settings.checksum}"]]
    summary = {
        "ten_year_premium": expected.ten_year_premium,
        "premia": premia.reset_index().to_dict("records"),
        "notes": outline,
        "long_run": settings.long_run.table.rename_axis("figure").reset_index().to_dict("records"),
        "assumptions": settings.assumptions.reset_index().to_dict("records"),
    }
    return Outcome(tables | record(ECONOMY, None), {ECONOMY: summary}, [])
