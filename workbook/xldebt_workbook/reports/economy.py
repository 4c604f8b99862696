"""The Economy sheet's sentences and tables: the expected yields, and the term premia that they imply."""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from xldebt import GivenPaths, Outlook, Projection, Scenario
from xldebt.economy.instruments import Instruments, instruments_of
from xldebt.projection.comparison.findings import expected_price
from xldebt.projection.remarks import PART_YEAR, TERM_PREMIUM
from xldebt.tabular.words import listed
from xldebt_workbook.layout import economy as out
from xldebt_workbook.layout.analyses import ECONOMY
from xldebt_workbook.reading.economy import changed_parameters, source_of_shocks
from xldebt_workbook.reading.entries import Entries
from xldebt_workbook.reading.memory import checksum
from xldebt_workbook.reading.projection import read_model, read_years
from xldebt_workbook.reading.settings import file_named
from xldebt_workbook.reports.outcome import Outcome, Runner, lines, record

_BASIS_POINTS = 1e4


class Settings(NamedTuple):
    """`expected` has no shocks, and `shocks` says where they come from. `checksum` is of any file of given paths."""

    outlook: Outlook
    expected: Projection
    shocks: str
    checksum: str | None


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
    window, own = entries.text("fitted_window"), changed_parameters(entries)
    fitted = f"fitted to {window}" if window else "whose figures are assumed and fitted to no history"
    changed = f" You have changed {len(own)} of its figures: {listed((f'[{x.label}]' for x in own), most=3)}." * bool(
        own
    )
    return f"Shocks come from the macro model, {fitted}.{changed}"


def read(entries: Entries, scenario: Scenario) -> Settings:
    """Everything that the analysis needs from the workbook, checked."""
    model, is_given = read_model(entries, scenario), source_of_shocks(entries) == out.GIVEN_PATHS
    expected = model.without_shocks(read_years(entries))
    entries.warnings.update(expected.warnings)
    paths = checksum(file_named(entries, "given_paths_file", entries.folder)) if is_given else None
    return Settings(model.outlook, expected, describe_shocks(entries), paths)


def _exchange_rates(settings: Settings, instruments: Instruments) -> Iterator[str]:
    """With a term premium, a currency that has a short rate drifts at interest parity, whatever its own mean growth."""
    at_parity = settings.outlook.term_premium is not None and not isinstance(settings.outlook.economy, GivenPaths)
    for name, rise in settings.expected.depreciation.items():
        said = expected_price(name, rise)
        if at_parity and instruments.short_row(name) is not None:
            said += (
                f" Where the Forecast sheet has no {name} figure, it follows the gap between home and {name} short "
                "rates. Its mean growth on Advanced is only for the long run."
            )
        yield said


def _outline(settings: Settings, instruments: Instruments) -> Iterator[str]:
    outlook, expected = settings.outlook, settings.expected
    premium = (note for note in expected.notes if note.code == TERM_PREMIUM)
    yield next(premium, "A term premium needs two fixed-rate tenors in the home currency.")
    if rows := instruments.bullets():
        shortest = expected.premia.iloc[rows[0]]
        yield (
            f"The {shortest.name} yield is {shortest.yield_today:.2%} today, and is expected to be "
            f"{shortest.yield_at_horizon:.2%} in {expected.years[-1]}."
        )
    if outlook.term_premium is not None and not any(rate is not None for rate in outlook.rates_today):
        yield "Rate today is blank on Inputs, so the mean rates stand for today's curve. Type today's yields there."
    yield from _exchange_rates(settings, instruments)
    yield settings.shocks
    if outlook.size_price is None:
        yield "Size has no price: the market is taken to buy any amount of any instrument at the same yield."
    told_elsewhere = [*expected.warnings, *expected.strategy_notes]
    yield from (
        note for note in expected.notes if note not in told_elsewhere and note.code not in (TERM_PREMIUM, PART_YEAR)
    )


def analyse(scenario: Scenario, settings: Settings, runner: Runner) -> Outcome:
    """Nothing is simulated."""
    expected, instruments = settings.expected, instruments_of(scenario, max(4, scenario.periods_per_year), 2)
    premia, outline = expected.premia, list(_outline(settings, instruments))
    shown = premia * [1, 1, _BASIS_POINTS, _BASIS_POINTS]
    shown.iloc[:, 2:] = np.round(shown.iloc[:, 2:], 6) + 0.0  # or rounding would show as -0
    last = {"Expected at the horizon": f"Expected in {expected.years[-1]}"}
    tables = {
        out.OUTLINE: lines(out.OUTLINE, outline),
        out.PREMIA: out.PREMIA.fill(shown.itertuples(), last),
        out.CURVE: out.CURVE.fill(shown.iloc[instruments.bullets()].itertuples(), last),
    }
    if settings.checksum:
        tables[out.PATHS_READ] = [[f"SHA-256 {settings.checksum}"]]
    summary = {
        "ten_year_premium": expected.ten_year_premium,
        "premia": premia.reset_index().to_dict("records"),
        "notes": outline,
    }
    return Outcome(tables | record(ECONOMY, None), {ECONOMY: summary}, [])
