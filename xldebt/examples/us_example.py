"""The US Treasury's marketable debt at 31 August 2023, as figures derived from public files.

`python -m xldebt.data.us_example FOLDER` derives them again; `us_sources` names the files.
"""

from __future__ import annotations

import json
from datetime import date, datetime
from pathlib import Path
from typing import Any

import pandas as pd

from xldebt.calibration.origins import Origin
from xldebt.calibration.starting_outlook import usual_stresses
from xldebt.calibration.starting_point import StartingPoint
from xldebt.core.drivers import AR1, Index
from xldebt.core.scenario import Scenario
from xldebt.economy.macro import MacroModel
from xldebt.economy.outlook import Outlook
from xldebt.economy.size_price import SizePrice
from xldebt.projection.strategy import Strategy
from xldebt.readers.portfolio import read_portfolio

FIGURES = Path(__file__).with_suffix(".json")
_DATE_COLUMNS = ("Maturity date", "Issue date")


def united_states() -> StartingPoint:
    figures = json.loads(FIGURES.read_text(encoding="utf-8"))
    header, *rows = figures["rows"]
    for at in map(header.index, _DATE_COLUMNS):
        for row in rows:
            if row[at]:
                row[at] = datetime.fromisoformat(row[at])
    inputs, outlook, as_of = figures["scenario"], figures["outlook"], date.fromisoformat(figures["as_of"])
    inputs |= {"drivers": AR1(**inputs["drivers"]), "indices": [Index(**index) for index in inputs["indices"]]}
    outlook |= {
        "forecast": pd.DataFrame(**outlook["forecast"]),
        "economy": MacroModel(**outlook["economy"]),
        "size_price": SizePrice(**outlook["size_price"]),
    }
    scenario = Scenario(**inputs)
    return StartingPoint(
        scenario,
        tuple(outlook["rates_today"]),
        [Origin(*words, **marks) for *words, marks in figures["sources"]],
        read_portfolio([header, *rows], as_of=as_of),
        title=f"US Treasury marketable debt at {as_of.day} {as_of:%B %Y}",
        unit="$ million",
        outlook=Outlook(**outlook),
        strategies={name: Strategy(shares) for name, shares in figures["strategies"].items()},
        stresses=usual_stresses(scenario),
        limits=figures["limits"],
    )


def _dumped(value: Any, depth: int = 0) -> str:
    """JSON with one line to each innermost list, so that a change is easy to review."""
    inner = "\n" + " " * (depth + 1)
    if isinstance(value, dict):
        lines, ends = [f"{json.dumps(key)}: {_dumped(item, depth + 1)}" for key, item in value.items()], "{}"
    elif isinstance(value, list) and value and isinstance(value[0], list | dict):
        lines, ends = [_dumped(item, depth + 1) for item in value], "[]"
    else:
        return json.dumps(value)
    return f"{ends[0]}{inner}{f',{inner}'.join(lines)}{inner[:-1]}{ends[1]}"


def derive_again(folder: Path) -> None:
    """Rewrite the stored figures from the public files in `folder`."""
    from xldebt.examples.us_sources import derive

    FIGURES.write_text(_dumped(derive(folder)) + "\n", encoding="utf-8")
