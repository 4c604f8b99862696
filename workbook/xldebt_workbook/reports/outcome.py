"""What every analysis takes and gives."""

from __future__ import annotations

import math
import textwrap
from collections.abc import Iterable, Sequence
from concurrent.futures import Executor
from datetime import datetime
from typing import Any, NamedTuple

import numpy as np

import xldebt
from xldebt import Note, Scenario
from xldebt.long_run.steady import deficit_covariances
from xldebt.numerics.runner import Sampling
from xldebt.types import Floats, Progress, part_of
from xldebt_workbook.layout import results
from xldebt_workbook.layout.analyses import title_of
from xldebt_workbook.layout.parts import Result, Rows
from xldebt_workbook.layout.sentences import DONE

Tables = dict[Result, Rows]

_LINE = 175  # characters that fit across a sheet


class Runner(NamedTuple):
    """Where paths run, and who hears how far they are."""

    executor: Executor | None = None
    progress: Progress | None = None

    @property
    def options(self) -> dict[str, Any]:
        """As the model's functions take them."""
        return {"executor": self.executor, "progress": self.progress}

    def part(self, start: float, end: float) -> Runner:
        """For a step that takes from `start` to `end` of the whole, as fractions."""
        return self._replace(progress=part_of(self.progress, start, end))


class Outcome(NamedTuple):
    """What an analysis gives: tables for the sheets, the same for JSON, and warnings."""

    tables: Tables
    summary: dict[str, Any]  # for --json
    warnings: list[Note]  # for the user to see at once


def sentence(text: object) -> str:
    """With a capital and a full stop."""
    said = str(text).rstrip(".")
    return f"{said[:1].upper()}{said[1:]}."


def lines(table: Result, paragraphs: Iterable[str], characters: int = _LINE, indent: str = "    ") -> Rows:
    """Text wrapped to the sheet's width, a line to a row. What does not fit is counted."""
    wrapped = [line for text in paragraphs for line in textwrap.wrap(text, characters, subsequent_indent=indent)]
    if len(wrapped) > table.rows:
        wrapped[table.rows - 1 :] = [f"… and {len(wrapped) - table.rows + 1} more lines."]
    return [[line] for line in wrapped]


def plain(value: Any) -> Any:
    """For a cell or JSON: Python's own types, with None for a figure that does not exist."""
    if isinstance(value, dict):
        return {key: plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple | np.ndarray):
        return [plain(item) for item in value]
    if isinstance(value, float):
        return float(value) if math.isfinite(value) else None
    return value.item() if isinstance(value, np.generic) else value


def amount(value: float) -> str:
    """An amount, short enough for a sentence."""
    return f"{value:,.0f}" if 1000 <= abs(value) < 1e10 else f"{value:.4g}"


def ordinal(percentile: float) -> str:
    """95 gives 95th."""
    last = 0 if percentile % 100 in (11, 12, 13) else percentile % 10
    return f"{percentile:g}" + {1.0: "st", 2.0: "nd", 3.0: "rd"}.get(last, "th")


def largest_shares(labels: Sequence[str], shares: Floats) -> tuple[list[str], Floats]:
    """Mixes × instruments, with no more instruments than a chart can show. The smallest are put together."""
    if len(labels) <= results.CHARTED_ROWS:
        return list(labels), shares
    largest = np.sort(np.argsort(-shares.max(axis=0))[: results.CHARTED_ROWS - 1])
    others = np.delete(shares, largest, axis=1).sum(axis=1)
    return [*(labels[row] for row in largest), "Others"], np.column_stack([shares[:, largest], others])


def record(group: str, sampling: Sampling | None) -> Tables:
    """The line on the Record sheet that says a run is done, when, and with what."""
    now = f"{datetime.now():%d %b %Y, %H:%M}".lstrip("0")
    versions = xldebt.__version__, np.__version__
    drawn = [sampling.seed, sampling.paths, sampling.periods] if sampling else []
    return {results.RECORDS[group]: [[title_of(group), DONE, now, *versions, *drawn]]}


def covariances(scenario: Scenario) -> Tables:
    """What the dashboard's formulas cannot work out for a matrix or a VAR."""
    return {results.COVARIANCES: results.COVARIANCES.fill([x] for x in deficit_covariances(scenario).tolist())}
