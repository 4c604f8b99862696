"""The Calibrate button's tables, and the changes to the inputs that Apply estimates would make."""

from __future__ import annotations

from collections.abc import Sequence
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from xldebt import Note, Revision, Scenario, apply_estimates, calibrate, read_auctions
from xldebt.calibration.calibration import Calibration
from xldebt.calibration.revision import ESTIMATED
from xldebt.core.labels import FIXED
from xldebt.core.scenario import driver_names
from xldebt.notes import note
from xldebt.projection import assumptions as names
from xldebt.projection.assumptions import Sources
from xldebt.readers.auctions import Mix
from xldebt.tabular.reading import Reading
from xldebt_workbook.layout import economy, inputs
from xldebt_workbook.layout import results as out
from xldebt_workbook.layout.parts import Rows, Scalars
from xldebt_workbook.layout.sheets import FIELDS, PART_OF
from xldebt_workbook.reading.entries import Entries
from xldebt_workbook.reading.readings import in_workbook_words, reader_options
from xldebt_workbook.reading.scenario import may_follow_outlook, read_scenario
from xldebt_workbook.reading.settings import file_named, read_pasted_portfolio
from xldebt_workbook.reports import macro_fit
from xldebt_workbook.reports.outcome import Tables, lines, plain

_SHOWN = ("tenors", "kinds", "shares", *ESTIMATED, "rates_today")
_DEFICIT = ("deficit", "deficit_vol", "deficit_persistence")


class Proposal(NamedTuple):
    """What Calibrate shows, and what Apply estimates would then type into the inputs."""

    tables: Tables
    changes: dict[str, Any]  # as `Entries.set` takes them
    readings: dict[str, Reading]  # of the "history" and "auction" files
    sources: Sources  # of the assumptions that it would change


def matrix_rows(drivers: Sequence[str], matrix: Any) -> Rows:
    """A correlation matrix as the Advanced sheet holds it: labelled, and only its lower triangle."""
    body = ([name, *map(float, matrix[row][: row + 1])] for row, name in enumerate(drivers))
    return [["Correlations", *drivers], *body]


def estimates(calibration: Calibration | None) -> Rows:
    """The table of what each history gave."""
    series = (
        [] if calibration is None else zip(calibration.labels, [*calibration.rates, calibration.deficit], strict=False)
    )
    shown = (
        "mean",
        "mean_se",
        "persistence",
        "persistence_se",
        "volatility",
        "volatility_se",
        "years",
        "latest",
    )
    rows = (
        [f"{name}, {estimate.first_year} to {estimate.last_year}", *(getattr(estimate, key) for key in shown)]
        for name, estimate in series
        if estimate
    )
    return out.ESTIMATES.fill(rows)


def _correlation_errors(calibration: Calibration) -> list[Note]:
    errors = calibration.correlation_se[~np.eye(len(calibration.labels), dtype=bool)]
    if not len(errors := errors[np.isfinite(errors)]):
        return []
    said = f"The correlations' standard errors run from {errors.min():.2f} to {errors.max():.2f}."
    return [note("correlation_errors", said, "'xldebt calibrate --json' gives each.")]


def _read_files(entries: Entries, scenario: Scenario, folder: Path | None) -> tuple[Calibration | None, Mix | None]:
    histories = [file_named(entries, "history_files", folder, row) for row in entries.used_rows(inputs.HISTORY_FILES)]
    if not (histories or entries.value("auction_file") or entries.used_rows(economy.MACRO_FILES)):
        raise entries.error("history_files", "name a yield or deficit history here, or an auction history below", 1)
    mix = None
    if entries.value("auction_file") is not None:
        with entries.naming_options("auction"):
            source = file_named(entries, "auction_file", folder)
            mix = read_auctions(
                source, periods_per_year=scenario.periods_per_year, **reader_options(entries, "auction")
            )
    with entries.naming_options("history"):
        return calibrate(*histories, **reader_options(entries, "history")) if histories else None, mix


def propose(entries: Entries, folder: Path | None) -> Proposal:
    """What the files imply for the inputs. `folder` is the workbook's, from which relative paths count."""
    scenario = read_scenario(entries)
    calibration, mix = _read_files(entries, scenario, folder)
    as_of = read_pasted_portfolio(entries).as_of if entries.areas["portfolio"].rows else None
    fitted = macro_fit.fit(entries, calibration, as_of)
    revision = apply_estimates(scenario, calibration, mix, as_of=as_of) if calibration or mix else None
    shown, changes, notes = _revised(entries, revision, calibration, mix) if revision else ([], {}, [])
    tables = {
        out.ESTIMATES: estimates(calibration),
        out.CALIBRATION_NOTES: lines(out.CALIBRATION_NOTES, map(in_workbook_words, [*fitted.notes, *notes])),
        out.PROPOSAL: out.PROPOSAL.fill(shown),
        out.PROPOSED_MATRIX: changes.get("matrix", out.PROPOSED_MATRIX.fill([])),
        economy.PROPOSED_MODEL: fitted.rows,
    }
    readings = {
        "history": calibration.reading if calibration else Reading(),
        "auction": mix.reading if mix else Reading(),
    }
    return Proposal(
        plain(tables), plain(changes | fitted.changes), readings, _sources(entries, revision) if revision else {}
    )


def _sources(entries: Entries, revision: Revision) -> Sources:
    """For the table of assumptions: each estimate that Apply would type, with the files that gave it."""
    histories = ", ".join(str(entries.text("history_files", row)) for row in entries.used_rows(inputs.HISTORY_FILES))
    fitted, auctions = f"Fitted to {histories}", f"The auctions in {entries.text('auction_file')}"
    by_row = {"shares": (names.SHARE, auctions), "rates_today": (names.YIELD_TODAY, f"Read from {histories}")}
    by_row["rates"] = names.LONG_RUN_YIELD, fitted
    sources = {
        names.named(kind, label): (row.changes[key], source)
        for label, row in zip(revision.labels, revision.rows, strict=True)
        for key, (kind, source) in by_row.items()
        if key in row.changes
    }
    for key, what in {"rate_vols": "volatility", "rate_persistence": "persistence"}.items():
        if any(key in row.changes for row in revision.rows):
            sources[names.named(names.YIELD_SHOCKS, what)] = [row[key] for row in revision.rows], fitted
    of_deficit = names.DEFICIT, *(names.named(names.DEFICIT_SHOCKS, what) for what in ("volatility", "persistence"))
    estimated = {
        name: revision.changes[key] for name, key in zip(of_deficit, _DEFICIT, strict=True) if key in revision.changes
    }
    return plain(sources | {name: (value, fitted) for name, value in estimated.items()})


def _yields_follow_the_curve(entries: Entries) -> bool:
    """If so, a history's mean rates would only override the long run that the outlook leads to."""
    has_outlook = may_follow_outlook(entries) and entries.areas["portfolio"].rows
    return bool(has_outlook and entries.value("term_premium") is not None)


def _revised(
    entries: Entries, revision: Revision, calibration: Calibration | None, mix: Mix | None
) -> tuple[Rows, dict[str, Any], list[Note]]:
    """The scenario with these estimates: the rows to show, the inputs to change, and what to say of them."""
    scenario = revision.original
    # A row keeps whatever was typed in it and has no estimate, such as its bounds.
    typed = entries.columns(inputs.ISSUANCE)
    rows = [
        {key: None if row.source is None else column[row.source] for key, column in typed.items()}
        | {"tenors": row["tenors"], "kinds": row["kinds"], **row.changes}
        for row in revision.rows
    ]
    if _yields_follow_the_curve(entries):
        for row in rows:
            if row["kinds"] == FIXED and row["grace"] is None and row["rates_today"] is not None:
                row["rates"] = None
    changes = revision.changes | {key: [row[key] for row in rows] for key in typed}
    changes["kinds"] = [None if kind == FIXED else kind for kind in changes["kinds"]]
    notes = list(revision.notes)
    if calibration:
        notes += [*calibration.warnings, *_correlation_errors(calibration)]
    if "matrix" in changes:
        drivers = driver_names(scenario, revision.labels)
        changes |= {"matrix": matrix_rows(drivers, changes["matrix"]), "drivers": "matrix"}
    if mix and scenario.shares_of == "stock":
        notes.append(
            note(
                "shares_become_of_issuance",
                "Auctions give shares of issuance, so Apply sets 'Shares are of' to issuance.",
                "Restate your strategies and bounds, which are now shares of the stock.",
            )
        )
    if any(row["rates"] is None and row["rates_today"] is None for row in rows):
        said = "After Apply, fill in the blank rates on Inputs, and name any new index on the Advanced sheet."
        notes.append(note("rates_left_blank", said))
    shown = [[row[key] for key in _SHOWN] for row in rows]
    if "deficit" in changes:
        shown.append(["Primary deficit, of GDP", None, None, *(changes[key] for key in _DEFICIT)])
    return shown, changes, notes


def replaced(entries: Entries, changes: dict[str, Any]) -> Rows:
    """The inputs that Apply is about to overwrite, so that none is lost."""
    rows = [[FIELDS[key].label, entries.value(key)] for key in changes if isinstance(PART_OF[key], Scalars)]
    for table in (inputs.ISSUANCE, economy.MACRO_PARAMETERS, economy.OBSERVED):
        if table.fields[0].key in changes:
            rows += [[FIELDS[key].label, *cells] for key, cells in entries.columns(table).items()]
    return out.REPLACED.fill(rows + (entries.areas["matrix"].rows if "matrix" in changes else []))
