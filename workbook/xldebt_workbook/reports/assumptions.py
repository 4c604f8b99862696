"""The Sources sheet's table of assumptions, and the Economy sheet's of the long run."""

from __future__ import annotations

import textwrap
from collections.abc import Iterator
from dataclasses import replace
from itertools import zip_longest
from typing import Any

import numpy as np
import pandas as pd

from xldebt import DebtModel, LongRun
from xldebt.projection.assumptions import DEBT, FORECAST, GIVEN, TYPED, Unit
from xldebt_workbook.layout import economy as out
from xldebt_workbook.layout import imports
from xldebt_workbook.layout.dashboard import METRICS
from xldebt_workbook.layout.macro_parameters import AS_ABOVE
from xldebt_workbook.layout.parts import Rows
from xldebt_workbook.reading.entries import Entries
from xldebt_workbook.reading.memory import file_names
from xldebt_workbook.reading.origins import read_sources
from xldebt_workbook.reading.settings import is_imported
from xldebt_workbook.reports.projection import NO_UNIT

_CHARACTERS = (52, 42, 84)  # in each column
_FIGURE: dict[Unit, str] = {"amount": ",.10g", "years": "g", "number": "z.3g"}
_AFTER: dict[Unit, str] = {"rate": " a year", "share_of_gdp": " of GDP", "years": " years"}


def read_assumptions(entries: Entries, model: DebtModel) -> pd.DataFrame:
    """The model's `assumptions`, with the sources that the workbook knows."""
    files = {FORECAST: ("Forecast", file_names(entries, imports.FORECAST))}
    files[DEBT] = "Portfolio", file_names(entries, imports.BONDS) if is_imported(entries) else []

    def given_by(name: str) -> str:
        sheet, names = files.get(name.partition(",")[0], ("", []))
        if names:
            return f"The {sheet} sheet: imported from {', '.join(names)}, with any edits since"
        return f"The {sheet} sheet" if sheet else TYPED

    table = replace(model, sources=read_sources(entries)).assumptions
    table["source"] = [given_by(name) if source == GIVEN else source for name, source in table["source"].items()]
    return table


def with_unit(value: Any, unit: Unit, currency: str = "") -> str:
    """One column holds rates, amounts and words, so it has no number format. Semicolons part a matrix's rows."""
    if isinstance(value, str):
        return value
    if unit == "amount":
        value = round(value) if abs(value) >= 1000 else round(value, 3)
    spec = "z.2f" if np.ndim(value) == 2 else _FIGURE.get(unit, "z.2%")
    figures = "; ".join(", ".join(format(figure, spec) for figure in row) for row in np.atleast_2d(value).tolist())
    if unit == "amount":
        return f"{figures} ({currency})" if currency else f"{figures} in the {NO_UNIT}"
    return figures + _AFTER.get(unit, "")


def assumption_rows(table: pd.DataFrame, currency: str) -> Rows:
    def wrapped(name: str, value: Any, source: str) -> Iterator[tuple[str | None, ...]]:
        cells = zip((name, with_unit(value, table.attrs["units"][name], currency), source), _CHARACTERS, strict=True)
        return zip_longest(*(textwrap.wrap(text, width, subsequent_indent="  ") for text, width in cells))

    repeats = (table["source"] == table["source"].shift()) & (table["source"].str.len() > _CHARACTERS[-1] / 2)
    shortened = table.assign(source=table["source"].mask(repeats, AS_ABOVE))
    rows = [line for row in shortened.itertuples() for line in wrapped(*row)]
    if len(rows) > out.ASSUMPTIONS.rows:
        rows[out.ASSUMPTIONS.rows - 1 :] = [(f"… and {len(rows) - out.ASSUMPTIONS.rows + 1} more lines.",)]
    return out.ASSUMPTIONS.fill(rows)


def long_run_rows(long_run: LongRun) -> Rows:
    """The five figures and what they rest on, with the user's own beside the outlook's if they differ."""
    scenario, table = long_run.scenario, long_run.table
    units = ("", " (% of debt)", " (%)", " (% of GDP)", " (% of GDP)")
    labels = [f"{metric.label} {metric.symbol}{unit}" for metric, unit in zip(METRICS, units, strict=True)]
    labels += [
        "Growth (%)",
        "Primary deficit (% of GDP)",
        *(f"Rise in {index.name} (%)" if index.foreign else f"{index.name} (%)" for index in scenario.indices),
    ]
    labels += [f"Yield, {label} (%)" for label in scenario.labels]
    rows = (
        [label, *("none" if np.isnan(figure) else figure * (100 if at else 1) for figure in figures)]
        for at, (label, figures) in enumerate(zip(labels, table.to_numpy(), strict=True))
    )
    return out.LONG_RUN.fill(rows, more=["With your own figures"] if "overridden" in table else [])
