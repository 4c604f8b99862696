"""What `calibrate` estimated, and how those estimates carry over to the rows of a scenario."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from xldebt import values
from xldebt.calibration import estimation
from xldebt.calibration.estimation import Estimate
from xldebt.core.labels import label
from xldebt.core.process import DriverOrder
from xldebt.economy.instruments import interpolation_weights
from xldebt.notes import Note, note
from xldebt.portfolio.kinds import BILL, FIXED
from xldebt.tabular import dates
from xldebt.tabular.reading import Reading, report
from xldebt.tabular.words import listed, plain
from xldebt.types import Day, Floats

HIGHEST_PERSISTENCE = 0.99  # that is handed to the model


class RowEstimates(NamedTuple):
    """The result of `Calibration.for_rows`.

    Attributes:
        rates: the mean yield for each row of an issuance table, or None for a row that keeps the user's values.
        volatilities: that of each row's yearly shock, likewise.
        persistences: the part of that shock which is left after a year, likewise.
        correlation: over the rows and then the deficit. What was not estimated is uncorrelated in it.
        notes: what was interpolated, passed over or kept.
    """

    rates: tuple[float | None, ...]
    volatilities: tuple[float | None, ...]
    persistences: tuple[float | None, ...]
    correlation: Floats
    notes: tuple[Note, ...]


def persistence_range(periods_per_year: int) -> tuple[float, float]:
    """What an estimate is held within. A negative persistence has no counterpart in periods shorter than a year."""
    return 0.0 if periods_per_year > 1 else -HIGHEST_PERSISTENCE, HIGHEST_PERSISTENCE


def held_persistence(estimate: Estimate, periods_per_year: int) -> float:
    """An estimate's persistence, brought within the `persistence_range`."""
    return float(np.clip(estimate.persistence, *persistence_range(periods_per_year)))


def yield_at(curve: Mapping[float, float], tenor: float) -> float:
    """From a curve of `Calibration.curve_on`: interpolated between its tenors, and flat beyond them."""
    return float(np.interp(tenor, list(curve), list(curve.values())))


def _nominal(kind: str | None) -> bool:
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
    warnings: tuple[Note, ...]
    curves: dict[float, pd.Series]  # every observation by tenor, inside the window or not
    reading: Reading = field(default_factory=Reading)
    doubts: tuple[Note, ...] = ()

    @property
    def labels(self) -> tuple[str, ...]:
        return tuple(estimate_label(estimate) for estimate in self._estimates)

    @property
    def _estimates(self) -> list[Estimate]:
        return [*self.rates, *([self.deficit] if self.deficit else [])]

    def curve_on(self, day: Day) -> dict[float, float]:
        """Yields by tenor, each the last up to that day. One that is over a period old is left out."""
        when = pd.Timestamp(dates.option(day, "as_of"))
        curve = {}
        for tenor, series in self.curves.items():
            known = series[:when]
            if len(known) and (when - known.index[-1]).days <= 31 * dates.months_apart(series.index.to_numpy()):
                curve[tenor] = float(known.iloc[-1])
        return curve

    def for_rows(self, tenors: Sequence[float | str], kinds: Sequence[str | None] = ()) -> RowEstimates:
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
        notes: list[Note] = []
        if chosen:
            usable, table, notes = self._curve_table()
            known = [self.rates[at].tenor_years or 0.0 for at in usable]
            for row in chosen:
                weights[row, usable] = interpolation_weights(years[row], known)
                figures[row] = tuple((weights[row, usable] @ table).tolist())
            absent = [years[row] for row in chosen if not np.isclose(known, years[row]).any()]
            if inner := [label(tenor) for tenor in absent if known[0] < tenor < known[-1]]:
                notes.append(_naming("tenors_interpolated", "Interpolated between the nearest tenors", inner))
            if outer := [label(tenor) for tenor in absent if not known[0] < tenor < known[-1]]:
                said = "Beyond the history's tenors, and given the nearest one's figures"
                notes.append(_naming("tenors_beyond_history", said, outer))
        if kept := [label(years[row], str(kinds[row] or FIXED)) for row in range(len(years)) if row not in chosen]:
            said = "The history has no yield for these rows, which keep their values"
            notes.append(_naming("rows_without_history", said, kept))
        # From the series in use alone, so that one which was passed over forces no repair on the rest.
        needed = np.flatnonzero(weights.any(axis=0))
        covariance = np.diag(~weights.any(axis=1)).astype(float)
        if len(needed):
            pairwise = estimation.correlations([self._estimates[at] for at in needed])[0]
            covariance += weights[:, needed] @ estimation.made_valid(pairwise) @ weights[:, needed].T
        rates, volatilities, persistences = zip(*figures, strict=True)
        return RowEstimates(rates, volatilities, persistences, estimation.as_correlations(covariance), tuple(notes))

    def _curve_table(self) -> tuple[list[int], Floats, list[Note]]:
        longest = max(self.rates, key=lambda rate: (rate.years, rate.tenor_years))
        spreads = [(rate.annual - longest.annual).dropna() for rate in self.rates]
        usable = [at for at, spread in enumerate(spreads) if 2 * len(spread) >= longest.years]
        table = np.array(
            [
                (longest.mean + spreads[at].mean(), self.rates[at].volatility, self.rates[at].persistence)
                for at in usable
            ]
        )
        table[:, 2] = table[:, 2].clip(-HIGHEST_PERSISTENCE, HIGHEST_PERSISTENCE)
        passed_over = [at for at in range(len(self.rates)) if at not in usable]
        other_years = [at for at in usable if not self.rates[at].annual.index.equals(longest.annual.index)]
        held = [at for at in usable if abs(self.rates[at].persistence) > HIGHEST_PERSISTENCE]
        by_spread = f"Given the {estimate_label(longest)} mean plus their average spread, since their years differ"
        remarks = [
            ("series_passed_over", "Passed over, for too few of the years that the others have", passed_over),
            ("mean_from_spread", by_spread, other_years),
            ("persistence_held", f"Persistence is held to ±{HIGHEST_PERSISTENCE}", held),
        ]
        notes = [
            _naming(code, said, [self.labels[at] for at in affected]) for code, said, affected in remarks if affected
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
        for estimate in self._estimates:
            error = "none" if estimate.mean_se is None else f"{100 * estimate.mean_se:.2f}"
            years = f"{estimate.first_year}-{estimate.last_year} ({estimate.years})"
            mean = f"{100 * estimate.mean:.2f} ({error})"
            persistence = f"{estimate.persistence:.4f} ({estimate.persistence_se:.3f})"
            volatility = f"{100 * estimate.volatility:.4f} ({100 * estimate.volatility_se:.2f})"
            latest = f"{100 * estimate.latest:.2f} on {estimate.latest_date}"
            lines.append(f"{estimate_label(estimate):<9}{years:<16}{mean:<16}{persistence:<17}{volatility:<16}{latest}")
        lines.append("Standard errors are in brackets.")
        if len(self.labels) > 1:
            matrix = pd.DataFrame(self.correlation, self.labels, self.labels)
            lines += ["Correlations of the shocks:", matrix.to_string(float_format="{:.2f}".format)]
        return report(self.doubts, lines, self.reading, self.warnings)


def _naming(code: str, said: str, names: Sequence[str]) -> Note:
    """A note that ends with the series or rows that it is about."""
    return note(code, f"{said}: {listed(names, 20)}.")


def estimate_label(estimate: Estimate) -> str:
    return "deficit" if estimate.tenor_years is None else label(estimate.tenor_years)
