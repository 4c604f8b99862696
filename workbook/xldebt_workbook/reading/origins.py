"""Where a workbook's inputs came from. Each source is kept with the value that it gave, and lapses if that changes."""

from __future__ import annotations

import json
from contextlib import suppress
from typing import Any

from xldebt.projection.assumptions import ASSUMED, CURVE_READ, INSTRUMENT_PRICE, PREMIUM, Sources, named
from xldebt_workbook.layout.economy import STATED_TENOR
from xldebt_workbook.layout.inputs import ORIGINS
from xldebt_workbook.layout.sheets import FIELDS
from xldebt_workbook.reading.entries import Entries

_WITH_DEFAULTS = {
    "term_premium": named(PREMIUM, f"{STATED_TENOR:g} years"),
    "curve_years": CURVE_READ,
    "size_instrument": INSTRUMENT_PRICE,
}


def recorded_sources(entries: Entries) -> dict[str, tuple[Any, str]]:
    """A row that has been damaged is passed over."""
    sources = {}
    for row in entries.used_rows(ORIGINS):
        name, value, source = (str(entries.value(field.key, row) or "") for field in ORIGINS.fields)
        with suppress(ValueError, TypeError, KeyError):
            sources[name] = json.loads(value)["value"], source
    return sources


def read_sources(entries: Entries) -> Sources:
    """For a `DebtModel`. An input that is still at a new workbook's default was assumed."""
    default = f"{ASSUMED}: the figure that a new workbook starts with"
    return {name: (FIELDS[key].default, default) for key, name in _WITH_DEFAULTS.items()} | recorded_sources(entries)


def source_inputs(sources: Sources) -> dict[str, list[str]]:
    """The inputs that record these, as `Entries.set` takes them."""
    kept = list(sources.items())[-ORIGINS.reach :]
    rows = [(name, json.dumps({"value": value}), source) for name, (value, source) in kept]
    return {field.key: [row[at] for row in rows] for at, field in enumerate(ORIGINS.fields)}
