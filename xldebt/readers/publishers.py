"""Recognises a publisher's own layout, and applies what `publishers.toml` declares of it."""

from __future__ import annotations

import re
import tomllib
from dataclasses import replace
from functools import cache
from pathlib import Path
from typing import Any

from xldebt.readers.options import IGNORE, Options
from xldebt.tabular.reading import Line, Log
from xldebt.tabular.sheets import Sheet
from xldebt.tabular.words import plain

_ROWS_WITH_SIGNS = 60


@cache
def _declared() -> dict[str, dict[str, Any]]:
    return tomllib.loads(Path(__file__).with_suffix(".toml").read_text(encoding="utf-8"))


def applied(sheets: list[Sheet], options: Options, log: Log) -> Options:
    """The user's options, completed by those of the publisher whose headers the sheets have."""
    cells = {cell for sheet in sheets for cell in sheet.cells[:_ROWS_WITH_SIGNS, :300].flat if isinstance(cell, str)}
    seen = {str(cell).strip().casefold().replace("_", " ") for cell in cells}
    for name, declared in _declared().items():
        if "signs" not in declared:
            options = replace(options, titles={**options.titles, **declared["titles"]})
        elif any(seen.issuperset(sign.replace("_", " ") for sign in signs) for signs in declared["signs"]):
            log.lines.append(Line("layout", name, "recognised"))
            options = _completed(options, declared, set(map(plain, cells)), sheets[0].pasted)
    return options


def _completed(options: Options, declared: dict[str, Any], present: set[str], pasted: bool) -> Options:
    free = present - set(map(plain, [*options.columns.values(), *options.ignored]))
    columns = {
        role: [header for header in ([given] if isinstance(given, str) else given) if plain(header) in free]
        for role, given in declared.get("columns", {}).items()
    }
    defaults = {name: value for name, value in declared.get("options", {}).items() if not getattr(options, name)}
    if pasted:  # Excel may have turned 4.5% into 0.045
        defaults.pop("rate_unit", None)
    return replace(
        options,
        ignored=(*options.ignored, *columns.pop(IGNORE, ())),
        known_columns={role: headers[0] for role, headers in columns.items() if headers},
        known_kinds=declared.get("kinds", {}),
        titles={**options.titles, **declared.get("titles", {})},
        **defaults,
    )


def title_of(code: str, options: Options) -> str | None:
    """What a series' code stands for, if it or a part of it between dots or slashes is declared."""
    for part in [code.upper(), *re.split("[./]", code.upper())]:
        shape, number = re.subn(r"\d+", "#", part)[0], re.search(r"\d+|$", part)
        for key in (part, shape, f"{part[:8]}*"):
            if key in options.titles:
                return options.titles[key].replace("#", number[0].lstrip("0") if number else "")
    return None
