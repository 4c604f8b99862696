"""The command `xldebt diff`."""

from __future__ import annotations

import argparse
import json
from collections.abc import Iterator
from datetime import date
from itertools import groupby
from pathlib import Path
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from xldebt_workbook.files.changes import Change

_MOST_LINES = 25  # under one heading


def add_commands(command: Any) -> None:
    """`command` adds one by its name, its summary and the function that runs it, and returns its parser."""
    about = "list the inputs that differ between two results files, and the headline figures' changes"
    parser = command("diff", about, _diff)
    parser.add_argument("old", type=Path, metavar="OLD", help="the earlier results file")
    parser.add_argument("new", type=Path, metavar="NEW", help="the later one")
    parser.add_argument("--json", action="store_true", help="print every difference as JSON")


def _shown(value: Any, as_percent: bool, digits: int) -> str:
    if value is None:
        return "none"
    if isinstance(value, date):
        return f"{value:%Y-%m-%d}"
    if not isinstance(value, int | float):
        return " ".join(str(value).split())
    if as_percent:
        return f"{100 * value:.{digits}g}%"
    return f"{value:,.0f}" if abs(value) >= 10**digits else f"{value:,.{digits}g}"


def _line(change: Change, with_gap: bool) -> str:
    """With as many digits as it takes to tell the two values apart."""
    as_percent = "%" in change.format
    for digits in range(4, 13):
        old, new = (_shown(value, as_percent, digits) for value in (change.old, change.new))
        if old != new:
            break
    line = f"    {change.name}: {old} -> {new}"
    if with_gap and all(isinstance(value, int | float) for value in (change.old, change.new)):
        gap = _shown(abs(change.new - change.old), as_percent, 3).replace("%", " points")
        line += f" ({'+' if change.new > change.old else '-'}{gap})"
    return line


def _section(changes: list[Change], with_gap: bool) -> Iterator[str]:
    first_seen = list(dict.fromkeys(change.group for change in changes))
    for sheet, group in groupby(sorted(changes, key=lambda own: first_seen.index(own.group)), lambda own: own.group):
        own = list(group)
        yield f"  {sheet}"
        yield from (_line(change, with_gap) for change in own[:_MOST_LINES])
        if len(own) > _MOST_LINES:
            yield f"    and {len(own) - _MOST_LINES:,} more, which --json lists"


def _diff(args: argparse.Namespace) -> int:
    from xldebt_workbook.files.differences import differences

    found = differences(args.old, args.new)
    if args.json:
        lists = {
            key: [{"group": own.group, "name": own.name, "old": own.old, "new": own.new} for own in changes]
            for key, changes in (("inputs", found.inputs), ("figures", found.figures))
        }
        print(json.dumps(lists | {"notes": found.notes}, indent=2, default=lambda day: f"{day:%Y-%m-%d}"))
        return 0
    lines = ["Inputs that differ" if found.inputs else "The inputs are the same.", *_section(found.inputs, False)]
    moved = f"Headline figures that differ ({found.unchanged_figures:,} others do not)"
    lines += [moved if found.figures else "The headline figures are the same.", *_section(found.figures, True)]
    print("\n".join([*lines, *found.notes]))
    return 0
