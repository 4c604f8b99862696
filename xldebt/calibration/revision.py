"""Puts what the histories and auctions imply into a scenario that the user already has."""

from __future__ import annotations

from dataclasses import dataclass, field, replace
from datetime import date
from typing import Any

import numpy as np
import pandas as pd

from xldebt import values
from xldebt.calibration import ages
from xldebt.calibration.calibration import Calibration, held_persistence, persistence_range, yield_at
from xldebt.core.drivers import AR1
from xldebt.core.labels import FIXED, labels
from xldebt.core.process import rate_volatilities, with_independent_indices
from xldebt.core.scenario import Scenario, check_scenario, driver_order, index_names
from xldebt.errors import DataError, InputError
from xldebt.notes import Note, note
from xldebt.readers.auctions import Mix
from xldebt.tabular import dates
from xldebt.tabular.columns import counted
from xldebt.types import Day, Floats

ESTIMATED = ("rates", "rate_vols", "rate_persistence")
_COLUMNS = ("tenors", "kinds", "grace", "shares", *ESTIMATED, "rates_today")


@dataclass
class Row:
    """A row of the revised issuance table: which of the scenario's rows it was, if any, and what has changed."""

    source: int | None
    _before: dict[str, Any]
    changes: dict[str, Any] = field(default_factory=dict)

    def __getitem__(self, column: str) -> Any:
        return self.changes.get(column, self._before.get(column))


@dataclass(eq=False, repr=False)
class Revision:
    """The result of `apply_estimates`.

    Attributes:
        original: the scenario that was revised.
        rows: for each row of the new issuance table, its `source` row in the original, or None, and its `changes`.
        changes: the new values of what is not in the issuance table, such as the deficit.
        notes: what was interpolated, skipped or kept.
    """

    original: Scenario
    rows: list[Row]
    changes: dict[str, Any] = field(default_factory=dict)
    notes: list[Note] = field(default_factory=list)

    def _column(self, name: str) -> list[Any]:
        return [row[name] for row in self.rows]

    @property
    def labels(self) -> tuple[str, ...]:
        """A name for each row of the revised issuance table."""
        return labels(*map(self._column, ("tenors", "kinds", "grace")))

    @property
    def table(self) -> pd.DataFrame:
        """The revised issuance table. A figure that neither the scenario nor the files give is blank."""
        return pd.DataFrame({name: self._column(name) for name in _COLUMNS}, index=list(self.labels))

    @property
    def rates_today(self) -> list[float | None]:
        """Each row's yield on the as-of date, or None, as `Outlook` takes them."""
        return self._column("rates_today")

    @property
    def scenario(self) -> Scenario:
        """The revised scenario. It is an `InputError` if the auctions bring an instrument that has no rate."""
        if unknown := [name for name, row in zip(self.labels, self.rows, strict=True) if row["rates"] is None]:
            cause = f"the auctions have {', '.join(unknown)}, with no rate. Add a row for each, with a share of 0"
            raise InputError("scenario", cause)
        changes, drivers = dict(self.changes), self.original.drivers
        shocks = {key: changes.pop(key) for key in ("deficit_vol", "deficit_persistence", "matrix") if key in changes}
        if isinstance(drivers, AR1):
            if drivers.matrix is not None and "matrix" not in shocks:
                shocks["matrix"] = self._matrix_in_new_order(np.array(drivers.matrix))
            by_row: dict[str, Any] = {key: self._column(key) for key in ("rate_vols", "rate_persistence")}
            changes["drivers"] = replace(drivers, **by_row | shocks)
        elif shocks or self._sources() != list(range(len(self.original.tenors))):
            raise InputError("scenario", "its drivers are a VAR, which these estimates do not fit. Give it AR1 drivers")
        table: dict[str, Any] = {key: self._column(key) for key in ("tenors", "kinds", "grace", "shares", "rates")}
        return self.original.replace(**table, **changes)

    def _sources(self) -> list[int | None]:
        return [row.source for row in self.rows]

    def _matrix_in_new_order(self, matrix: Floats) -> list[list[float]]:
        if None in self._sources():
            raise InputError("calibration", "is needed: the correlation matrix has no row for a tenor in the auctions")
        old = driver_order(self.original)
        order = (
            old._replace(rows=len(self.rows)).join(self._sources(), old.deficit, [*old.indices.values()]).astype(int)
        )
        return matrix[np.ix_(order, order)].tolist()

    def __repr__(self) -> str:
        figures = [f"{key} = {value:.4g}" for key, value in self.changes.items() if isinstance(value, float)]
        table = self.table.drop(columns=["tenors", "kinds", "grace"]).astype(float)
        return "\n".join([table.to_string(na_rep="", float_format="{:.4f}".format), *figures, *self.notes])


def _rows_of(scenario: Scenario) -> list[Row]:
    columns = {name: list(getattr(scenario, name)) for name in ("tenors", "kinds", "grace", "shares", "rates")}
    if isinstance(drivers := scenario.drivers, AR1):
        columns["rate_vols"] = rate_volatilities(drivers, scenario.kinds)
        columns["rate_persistence"] = np.broadcast_to(drivers.rate_persistence, len(scenario.tenors)).tolist()
    return [
        Row(at, dict(zip(columns, cells, strict=True))) for at, cells in enumerate(zip(*columns.values(), strict=True))
    ]


def _apply_mix(revision: Revision, mix: Mix) -> None:
    """The auctions' shares. The user's other rows stay, with no share; new fixed rows lie on the user's curve."""
    rows, names = revision.rows, index_names(revision.original)
    curve = sorted(
        (row for row in rows if (row["kinds"], row["grace"]) == (FIXED, None)), key=lambda row: row["tenors"]
    )
    for row in rows:
        row.changes["shares"] = 0.0
    for tenor, given, share in zip(mix.tenors, mix.kinds, mix.shares, strict=True):
        kind = names.get(given.casefold(), given)
        auctioned = next(
            (row for row in rows if (row["tenors"], row["kinds"], row["grace"]) == (tenor, kind, None)), None
        )
        if auctioned is None:
            auctioned = Row(None, {}, {"tenors": tenor, "kinds": kind})
            rows.append(auctioned)
            for key in ESTIMATED if kind == FIXED else ():
                if curve and curve[0][key] is not None:
                    tenors, figures = ([known[column] for known in curve] for column in ("tenors", key))
                    auctioned.changes[key] = float(np.interp(tenor, tenors, figures))
        auctioned.changes["shares"] = share
    rows.sort(key=lambda row: (row["kinds"] != FIXED, row["kinds"], row["tenors"]))
    revision.changes["shares_of"] = "issuance"
    said = f"The shares come from {mix.auctions:,} auctions, {mix.start} to {mix.end}."
    skipped = [note("rows_skipped", line) for line in counted(mix.skipped)]
    revision.notes += [note("shares_from_auctions", said), *skipped, *mix.notes]


def _apply_yields(revision: Revision, calibration: Calibration, as_of: date | None) -> None:
    """Market yields say nothing of what a loan costs, so loans keep their figures."""
    rows = revision.rows
    kinds = [row["kinds"] if row["grace"] is None else "loan" for row in rows]
    fitted = calibration.for_rows([row["tenors"] for row in rows], kinds)
    day = as_of or max(rate.latest_date for rate in calibration.rates)
    curve = calibration.curve_on(day)
    lowest, _ = persistence_range(revision.original.periods_per_year)
    for row, rate, volatility, persistence in zip(
        rows, fitted.rates, fitted.volatilities, fitted.persistences, strict=True
    ):
        if persistence is not None:
            row.changes |= dict(zip(ESTIMATED, (rate, volatility, max(persistence, lowest)), strict=True))
            if curve:
                row.changes["rates_today"] = yield_at(curve, row["tenors"])
    matrix = with_independent_indices(fitted.correlation, revision.original.indices)
    revision.changes["matrix"] = matrix.tolist()
    revision.notes += fitted.notes
    if curve:
        revision.notes.append(note("curve_today", f"Today's rates are the curve on {day}."))
    else:
        revision.notes.append(note("no_curve_today", f"No history reaches {day}, so today's rates are kept."))
    said = "The drivers get a correlation matrix. In it, whatever has no history is uncorrelated with the rest."
    revision.notes.append(note("correlation_matrix_added", said))


def apply_estimates(
    scenario: Scenario, calibration: Calibration | None = None, mix: Mix | None = None, *, as_of: Day | None = None
) -> Revision:
    """Put estimates from histories, and shares from auctions, into a scenario, as the Apply estimates button does.

    Fixed-rate bonds take the histories' mean, volatility and persistence, interpolated to their tenors. Rows that
    the auctions lack stay, with no share. Whatever the files say nothing about keeps its value.

    Args:
        scenario: the issuance mix and economy to start from. It is not changed.
        calibration: what `calibrate` found in histories of yields or deficits, or None.
        mix: what `read_auctions` found, or None to keep the shares.
        as_of: the date of today's yield curve. None is the latest date in the histories.

    Returns:
        A `Revision`, with the new `scenario`, its issuance `table`, `rates_today` for an `Outlook`, and `notes`.

    Example:
        >>> sales = [["Auction date", "Maturity", "Amount"], ["2024-03-01", "2026-03-01", 60],
        ...          ["2024-06-01", "2034-06-01", 40]]
        >>> revised = xd.apply_estimates(xd.baseline(), mix=xd.read_auctions(sales, start=2024, end=2024)).scenario
        >>> revised.labels, revised.shares, revised.rates
        (('1Y', '2Y', '3Y', '10Y'), (0.0, 0.6, 0.0, 0.4), (0.02, 0.03, 0.04, 0.05))
    """
    check_scenario(scenario)
    if calibration is not None:
        values.of_type(calibration, "calibration", Calibration, "Get one from xldebt.calibrate")
    if mix is not None:
        values.of_type(mix, "mix", Mix, "Get one from xldebt.read_auctions")
    try:
        day = dates.option(as_of, "as_of")
    except DataError as error:
        raise InputError("as_of", error.cause) from None
    revision = Revision(scenario, _rows_of(scenario))
    revision.notes += [*ages.old_estimates(calibration, day), *ages.old_auctions(mix, day)]
    if mix is not None:
        if mix.periods_per_year != scenario.periods_per_year:
            raise InputError(
                "mix", f"read the auctions with periods_per_year={scenario.periods_per_year}, as the scenario"
            )
        _apply_mix(revision, mix)
    if calibration is not None and calibration.rates:
        _apply_yields(revision, calibration, day)
    if calibration is not None and (deficit := calibration.deficit):
        revision.changes |= {
            "deficit": deficit.mean,
            "deficit_vol": deficit.volatility,
            "deficit_persistence": held_persistence(deficit, scenario.periods_per_year),
        }
    return revision
