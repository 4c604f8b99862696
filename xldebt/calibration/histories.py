"""Means, persistence, volatilities and correlations of yields and the primary deficit, from their history."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from datetime import date
from typing import Any

import numpy as np
import pandas as pd

from xldebt.calibration import estimation
from xldebt.calibration.calibration import Calibration, estimate_label
from xldebt.calibration.estimation import Estimate
from xldebt.core.labels import label
from xldebt.errors import DataError
from xldebt.notes import Note, warning
from xldebt.readers import advice, budget, observed, options, roles
from xldebt.readers.macro import INCLUDES_FORECASTS
from xldebt.tabular import dates
from xldebt.tabular.words import listed, quoted
from xldebt.types import Day, Floats, Pairs, Source

SHORT_SAMPLE = 20  # years
_NEAR_UNIT_ROOT = 0.9
_DICKEY_FULLER = 2.86  # the 5% critical value of (1 − φ)/se, with a constant


def _yields(sources: observed.Sources) -> dict[float, tuple[str, pd.Series]]:
    """Each tenor's name and values, from the first file that has it."""
    curves: dict[float, tuple[str, pd.Series]] = {}
    for name, in_file in sources.files:
        chosen = sources.by_tenor(in_file)
        if real := [tenor for tenor in chosen if tenor != label(sources.years[tenor])]:
            raise DataError(f"Only nominal yields are fitted, and {real[0]} is not one.", "columns")
        group = {sources.years[tenor]: sources.only(tenor, rivals) for tenor, rivals in chosen.items()}
        if not any(series in sources.roles for series in in_file):
            raise sources.nothing_in(
                name, in_file, "yield with a tenor and no primary deficit", "10Y=NAME or deficit=NAME"
            )
        yields = {tenor: series for tenor, series in group.items() if series}
        again = [tenor for tenor in yields if tenor in curves]
        for (tenor, series), history in zip(yields.items(), sources.fractions(list(yields.values())), strict=True):
            if tenor in again:
                del sources.roles[series]
                sources.reasons[series] = f"an earlier file has the {label(tenor)} yield"
            elif len(history):
                curves[tenor] = (series.name, history)
        if again and not any(series in sources.roles for series in in_file):
            pairs = listed(f"{yields[t].shown} and {quoted(curves[t][0])} as {label(t)}" for t in again)
            sources.log.warn(
                "file_not_used",
                f"{name} is not used at all, since it is read with the same tenors as an earlier file: {pairs}.",
                f"If a tenor is wrong, {advice.NAME_TENOR}.",
            )
        for why in dict.fromkeys(filter(None, map(sources.reasons.get, in_file))) if yields else ():
            names = [quoted(s.name) for s in in_file if sources.reasons.get(s) == why and s not in sources.roles]
            if names:
                sources.log.note("series_not_used", f"{name}: not used ({why}): {listed(names)}.")
    return curves


def _is_near_unit_root(estimate: Estimate) -> bool:
    persistence = estimate.persistence
    return persistence >= _NEAR_UNIT_ROOT or 1 - persistence < _DICKEY_FULLER * estimate.persistence_se


# A caution's code, what it says, and the test of whether it holds for an estimate.
_CAUTIONS: list[tuple[str, str, Callable[[Estimate], bool]]] = [
    (
        "short_sample",
        f"A short sample, of under {SHORT_SAMPLE} years, gives loose estimates and too low a persistence",
        lambda estimate: estimate.years < SHORT_SAMPLE,
    ),
    ("near_unit_root", "Near a unit root, so that the long-run mean and variance are poorly known", _is_near_unit_root),
    (
        "incomplete_years",
        "Years with incomplete data are left out within the sample",
        lambda estimate: estimate.years <= estimate.last_year - estimate.first_year,
    ),
    (
        INCLUDES_FORECASTS,
        "The years run into the future, so they include forecasts",
        lambda estimate: estimate.last_year > date.today().year,
    ),
]


def _cautions(estimates: list[Estimate], pairwise: Floats, correlation: Floats) -> Iterator[Note]:
    """Where the estimates are loose. `correlation` is the valid matrix that was made from the `pairwise` ones."""
    for code, said, holds_for in _CAUTIONS:
        if affected := [estimate_label(estimate) for estimate in estimates if holds_for(estimate)]:
            yield warning(code, f"{said}: {listed(affected, 20)}.")
    if np.isnan(pairwise).any():
        yield warning(
            "too_few_shared_years",
            "Some series share too few years to be correlated; those correlations start from zero.",
        )
    if (moved := np.abs(correlation - np.nan_to_num(pairwise)).max()) > 1e-6:
        yield warning(
            "correlations_repaired",
            "The series cover different years, so their correlations were repaired to form a valid matrix; "
            f"the largest change is {moved:.2g}.",
        )


def calibrate(
    *sources: Source,
    start: Day | None = None,
    end: Day | None = None,
    deficit_sign: str | None = None,
    rate_unit: str | None = None,
    sheet: str | None = None,
    columns: Pairs | None = None,
    where: Pairs | None = None,
    date_order: str | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
) -> Calibration:
    """Fit an AR(1) to the calendar-year means of each yield, and of the primary deficit as a share of GDP.

    A yield is recognised by the tenor in its title. The deficit is the primary balance, or the overall balance less
    interest. Print the result to see what each series became.

    Args:
        sources: one or more paths of CSV, JSON, .xlsx or .xls files, DataFrames, or lists of rows. Each may hold
            yields, the deficit or both, down its columns, along its rows or as one long list.
        start: the first year or date to fit. By default, the first in the files.
        end: the last year or date to fit.
        deficit_sign: "positive" or "negative", for how the file shows a deficit.
        rate_unit: "percent" or "fraction", for whether 4% is written 4 or 0.04.
        sheet: the sheet of a workbook. By default, all are read.
        columns: the series for a tenor or for "deficit", "balance", "interest" or "gdp", as in {"10Y": "ltrate"};
            or the header of a long list's "date", "tenor" or "value". The role "ignore" takes a list of series.
            Once a yield is named, its file's other yields are read only with {"others": "read"}.
        where: the rows to read in a file of many countries or vintages, as in {"Country": "Kenya"}.
        date_order: "dmy" or "mdy", for whether 01/02/2030 has the day or the month first.
        decimal: the decimal mark, "." or ",".
        encoding: that of a text file, such as "cp1250".

    Returns:
        The estimates, as fractions a year.

    Example:
        >>> yields = [["Year", "10Y"], *zip(range(2015, 2023), [4.0, 3.8, 3.1, 2.9, 2.2, 2.4, 2.6, 3.0])]
        >>> ten_year = xd.calibrate(yields).rates[0]
        >>> round(ten_year.mean, 4), round(ten_year.persistence, 2)
        (0.03, 0.59)
    """
    given = options.checked(locals())
    first, last = dates.window(start, end, given.date_order)
    files = observed.Sources(sources, given, roles.BUDGET)
    deficit = budget.deficit(files)
    curves = dict(sorted(_yields(files).items()))
    log = files.close()

    wanted: list[tuple[float | None, Any]] = [*curves.items(), *([(None, deficit)] if deficit else [])]
    estimates, unfit = [], []
    for tenor, (name, history, *_) in wanted:
        fitted = estimation.fit(name, tenor, history, first, last)
        if isinstance(fitted, str):
            unfit.append(f"{'the deficit' if tenor is None else label(tenor)} has {fitted}")
        else:
            estimates.append(fitted)
    if unfit:
        within = " within the window" if first or last else ""
        message = (
            f"Too short to fit, which takes {estimation.FEWEST_PAIRS + 1} full years in a row{within}: "
            f"{listed(unfit, 15)}."
        )
        if not estimates:
            raise DataError(message, "start" if first else "end" if last else None)
        log.notes.append(warning("too_short_to_fit", message))

    pairwise, errors = estimation.correlations(estimates)
    correlation = estimation.made_valid(pairwise)
    # The log's warnings become the `doubts`, which are about the reading alone. Its notes become the `warnings`.
    log.notes += _cautions(estimates, pairwise, correlation)
    said = log.finished()
    return Calibration(
        tuple(estimate for estimate in estimates if estimate.tenor_years is not None),
        next((estimate for estimate in estimates if estimate.tenor_years is None), None),
        correlation,
        errors,
        said["notes"],
        {tenor: history for tenor, (_, history) in curves.items()},
        said["reading"],
        said["warnings"],
    )
