"""Means, persistence, volatilities and correlations of yields and the primary deficit, from their history."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field
from datetime import date
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from xldebt import values
from xldebt.calibration import estimation
from xldebt.calibration.estimation import Estimate
from xldebt.core.process import DriverOrder
from xldebt.core.scenario import label
from xldebt.economy.instruments import interpolation_weights
from xldebt.errors import DataError
from xldebt.portfolio.portfolio import BILL, FIXED
from xldebt.readers import budget, observed, options, roles
from xldebt.tabular import dates
from xldebt.tabular.reading import Reading, report
from xldebt.tabular.words import listed, plain, quoted
from xldebt.types import Floats

SHORT_SAMPLE = 20  # years
HIGHEST_PERSISTENCE = 0.99  # that is handed to the model
_NEAR_UNIT_ROOT = 0.9
_DICKEY_FULLER = 2.86  # the 5% critical value of (1 − φ)/se, with a constant


class RowEstimates(NamedTuple):
    """One entry per row of an issuance table: None for a row that keeps the user's values.

    `correlation` is over the rows and then the deficit. What was not estimated is uncorrelated in it.
    """

    rates: tuple[float | None, ...]
    volatilities: tuple[float | None, ...]
    persistences: tuple[float | None, ...]
    correlation: Floats
    notes: tuple[str, ...]


def persistence_range(periods_per_year: int) -> tuple[float, float]:
    """What an estimate is held within. A negative persistence has no counterpart in periods shorter than a year."""
    return 0.0 if periods_per_year > 1 else -HIGHEST_PERSISTENCE, HIGHEST_PERSISTENCE


def _nominal(kind: Any) -> bool:
    return values.is_blank(kind) or plain(kind) in (FIXED, BILL)


@dataclass(frozen=True, eq=False, repr=False)
class Calibration:
    """The result of `calibrate`.

    Attributes:
        rates: an estimate for each yield, with its `tenor_years`, `mean`, `persistence` and `volatility`.
        deficit: the same for the primary deficit as a share of GDP, or None if no file has it.
        labels: a name for each of those estimates, in the order of the two matrices.
        correlation: the correlations of their yearly shocks.
        correlation_se: the standard errors of those.
        warnings: all that a reader of the estimates should know.
        doubts: those of the warnings which say that a file may have been misread.
        curves: every observation of each yield, by tenor in years.
        reading: what each series in the files became.
    """

    rates: tuple[Estimate, ...]
    deficit: Estimate | None
    correlation: Floats
    correlation_se: Floats  # NaN where two series share too few years
    warnings: tuple[str, ...]
    curves: dict[float, pd.Series]  # every observation by tenor, inside the window or not
    reading: Reading = field(default_factory=Reading)
    doubts: tuple[str, ...] = ()  # the first of the warnings, which say that a file may have been misread

    @property
    def labels(self) -> tuple[str, ...]:
        return tuple(_label(estimate) for estimate in self._estimates)

    @property
    def _estimates(self) -> list[Estimate]:
        return [*self.rates, *([self.deficit] if self.deficit else [])]

    def curve_on(self, day: Any) -> dict[float, float]:
        """Yields by tenor, each the last up to that day. One that is over a period old is left out."""
        when = pd.Timestamp(dates.option(day, "as_of"))
        curve = {}
        for tenor, series in self.curves.items():
            known = series[:when]
            if len(known) and (when - known.index[-1]).days <= 31 * dates.months_apart(series.index.to_numpy()):
                curve[tenor] = float(known.iloc[-1])
        return curve

    def for_rows(self, tenors: Sequence[Any], kinds: Sequence[Any] = ()) -> RowEstimates:
        """The estimates at the rows' tenors, interpolated where the history has no such tenor.

        Series with under half the years of the longest are passed over. One with a gap would bend the curve
        by the years it lacks, so its mean is the longest's plus their average spread.
        """
        years = values.each(tenors, "tenors", values.years)
        kinds = values.each(kinds if len(kinds) else [FIXED] * len(years), "kinds", lambda kind, *_: kind, len(years))
        chosen = [row for row, kind in enumerate(kinds) if _nominal(kind) and self.rates]
        weights = np.zeros((len(years) + 1, len(self.correlation)))
        if self.deficit is not None:
            weights[DriverOrder(len(years)).deficit, DriverOrder(len(self.rates)).deficit] = 1
        figures: list[Any] = [(None, None, None)] * len(years)
        notes: list[str] = []
        if chosen:
            usable, table, notes = self._curve_table()
            known = [self.rates[at].tenor_years or 0.0 for at in usable]
            for row in chosen:
                weights[row, usable] = interpolation_weights(years[row], known)
                figures[row] = tuple((weights[row, usable] @ table).tolist())
            absent = [years[row] for row in chosen if not np.isclose(known, years[row]).any()]
            if inner := [label(tenor) for tenor in absent if known[0] < tenor < known[-1]]:
                notes.append(f"Interpolated between the nearest tenors: {listed(inner, 20)}.")
            if outer := [label(tenor) for tenor in absent if not known[0] < tenor < known[-1]]:
                notes.append(f"Beyond the history's tenors, and given the nearest one's figures: {listed(outer, 20)}.")
        if kept := [label(years[row], str(kinds[row] or FIXED)) for row in range(len(years)) if row not in chosen]:
            notes.append(f"The history has no yield for these rows, which keep their values: {listed(kept, 20)}.")
        # From the series in use alone, so that one which was passed over forces no repair on the rest.
        needed = np.flatnonzero(weights.any(axis=0))
        covariance = np.diag(~weights.any(axis=1)).astype(float)
        if len(needed):
            pairwise = estimation.correlations([self._estimates[at] for at in needed])[0]
            covariance += weights[:, needed] @ estimation.made_valid(pairwise) @ weights[:, needed].T
        rates, volatilities, persistences = zip(*figures, strict=True)
        return RowEstimates(rates, volatilities, persistences, estimation.as_correlations(covariance), tuple(notes))

    def _curve_table(self) -> tuple[list[int], Floats, list[str]]:
        longest = max(self.rates, key=lambda rate: (rate.years, rate.tenor_years))
        spreads = [(rate.annual - longest.annual).dropna() for rate in self.rates]
        usable = [at for at, spread in enumerate(spreads) if 2 * len(spread) >= longest.years]
        table = np.array(
            [
                (longest.mean + spreads[at].mean(), self.rates[at].volatility, self.rates[at].persistence)
                for at in usable
            ]
        )
        remarks = {
            "Passed over, for too few of the years that the others have": [
                at for at in range(len(self.rates)) if at not in usable
            ],
            f"Given the {_label(longest)} mean plus their average spread, since their years differ": [
                at for at in usable if not self.rates[at].annual.index.equals(longest.annual.index)
            ],
            f"Persistence is held to ±{HIGHEST_PERSISTENCE}": [
                at for at in usable if abs(self.rates[at].persistence) > HIGHEST_PERSISTENCE
            ],
        }
        table[:, 2] = table[:, 2].clip(-HIGHEST_PERSISTENCE, HIGHEST_PERSISTENCE)
        notes = [
            f"{text}: {listed((self.labels[at] for at in positions), 20)}."
            for text, positions in remarks.items()
            if positions
        ]
        return usable, table, notes

    def to_dict(self) -> dict[str, Any]:
        errors = [[None if np.isnan(error) else error for error in row] for row in self.correlation_se.tolist()]
        return {
            "warnings": list(self.warnings),
            "rates": [rate.to_dict() for rate in self.rates],
            "deficit": self.deficit and self.deficit.to_dict(),
            "labels": list(self.labels),
            "correlation": self.correlation.tolist(),
            "correlation_se": errors,
            "reading": self.reading.to_list(),
        }

    def __repr__(self) -> str:
        lines = [f"{'':<9}{'years':<16}{'mean, %':<16}{'persistence':<17}{'volatility, %':<16}latest, %"]
        for e in self._estimates:
            error = "none" if e.mean_se is None else f"{100 * e.mean_se:.2f}"
            lines.append(
                f"{_label(e):<9}{f'{e.first_year}-{e.last_year} ({e.years})':<16}"
                f"{f'{100 * e.mean:.2f} ({error})':<16}{f'{e.persistence:.4f} ({e.persistence_se:.3f})':<17}"
                f"{f'{100 * e.volatility:.4f} ({100 * e.volatility_se:.2f})':<16}"
                f"{100 * e.latest:.2f} on {e.latest_date}"
            )
        lines.append("Standard errors are in brackets.")
        if len(self.labels) > 1:
            matrix = pd.DataFrame(self.correlation, self.labels, self.labels)
            lines += ["Correlations of the shocks:", matrix.to_string(float_format="{:.2f}".format)]
        return report(self.doubts, lines, self.reading, self.warnings)


def _label(estimate: Estimate) -> str:
    return "deficit" if estimate.tenor_years is None else label(estimate.tenor_years)


def _yields(sources: observed.Sources) -> dict[float, tuple[str, pd.Series]]:
    """Each tenor's name and values, from the first file that has it."""
    curves: dict[float, tuple[str, pd.Series]] = {}
    for name, in_file in sources.files:
        chosen = sources.by_tenor(in_file)
        if real := [tenor for tenor in chosen if " " in tenor]:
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
            sources.log.warnings.append(
                f"{name} is not used at all, since it is read with the same tenors as an earlier file: {pairs}. If "
                "a tenor is wrong, name it with --column TENOR=NAME."
            )
        for why in dict.fromkeys(filter(None, map(sources.reasons.get, in_file))) if yields else ():
            names = [quoted(s.name) for s in in_file if sources.reasons.get(s) == why and s not in sources.roles]
            sources.log.notes += [f"{name}: not used ({why}): {listed(names)}."] * bool(names)
    return curves


def _cautions(estimates: list[Estimate]) -> list[str]:
    def near_root(e: Estimate) -> bool:
        return e.persistence >= _NEAR_UNIT_ROOT or 1 - e.persistence < _DICKEY_FULLER * e.persistence_se

    remarks = {
        f"A short sample, of under {SHORT_SAMPLE} years, gives loose estimates and too low a persistence": [
            e for e in estimates if e.years < SHORT_SAMPLE
        ],
        "Near a unit root, so that the long-run mean and variance are poorly known": list(filter(near_root, estimates)),
        "Years with incomplete data are left out within the sample": [
            e for e in estimates if e.years <= e.last_year - e.first_year
        ],
        "The years run into the future, so they include forecasts": [
            e for e in estimates if e.last_year > date.today().year
        ],
    }
    return [f"{text}: {listed(map(_label, affected), 20)}." for text, affected in remarks.items() if affected]


def calibrate(
    *sources: Any,
    start: Any = None,
    end: Any = None,
    deficit_sign: Any = None,
    rate_unit: Any = None,
    sheet: Any = None,
    columns: Any = None,
    where: Any = None,
    date_order: Any = None,
    decimal: Any = None,
    encoding: Any = None,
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
    warnings = log.notes

    wanted: list[tuple[float | None, Any]] = [*curves.items(), *([(None, deficit)] if deficit else [])]
    estimates, unfit = [], []
    for tenor, (name, history, *_) in wanted:
        result = estimation.fit(name, tenor, history, first, last)
        if isinstance(result, str):
            unfit.append(f"{'the deficit' if tenor is None else label(tenor)} has {result}")
        else:
            estimates.append(result)
    if unfit:
        message = (
            f"Too short to fit, which takes {estimation.FEWEST_PAIRS + 1} full years in a row"
            f"{' within the window' * bool(first or last)}: {listed(unfit, 15)}."
        )
        if not estimates:
            raise DataError(message, "start" if first else "end" if last else None)
        warnings.append(message)

    pairwise, errors = estimation.correlations(estimates)
    correlation = estimation.made_valid(pairwise)
    warnings += _cautions(estimates)
    if np.isnan(pairwise).any():
        warnings.append("Some series share too few years to be correlated; those correlations start from zero.")
    if (moved := np.abs(correlation - np.nan_to_num(pairwise)).max()) > 1e-6:
        warnings.append(
            f"The series cover different years, so their correlations were repaired to form a valid matrix; "
            f"the largest change is {moved:.2g}."
        )
    said = log.finished()
    return Calibration(
        tuple(e for e in estimates if e.tenor_years is not None),
        next((e for e in estimates if e.tenor_years is None), None),
        correlation,
        errors,
        said["notes"],
        {tenor: history for tenor, (_, history) in curves.items()},
        said["reading"],
        said["warnings"],
    )
