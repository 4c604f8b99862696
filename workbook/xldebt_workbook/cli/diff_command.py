"""The command `xldebt diff`."""

from __future__ import annotations

import argparse
from collections.abc import Iterator
from datetime import date
from pathlib import Path
from typing import TYPE_CHECKING, Any

from xldebt_workbook.cli.printing import print_json
from xldebt_workbook.cli.wildcards import FilesToRead

if TYPE_CHECKING:
    from xldebt_workbook.files.changes import Change

_MOST_LINES = 25  # under one heading


def add_commands(command: Any) -> None:
    """`command` adds one by its name, its summary and the function that runs it, and returns its parser."""
    about = "list the inputs that differ between two results files, and the headline figures' changes"
    parser = command("diff", about, _diff)
    parser.add_argument("old", type=Path, action=FilesToRead, metavar="OLD", help="the earlier results file")
    parser.add_argument("new", type=Path, action=FilesToRead, metavar="NEW", help="the later one")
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
    for heading in dict.fromkeys(change.group for change in changes):
        under_it = [change for change in changes if change.group == heading]
        yield f"  {heading}"
        yield from (_line(change, with_gap) for change in under_it[:_MOST_LINES])
        if len(under_it) > _MOST_LINES:
            yield f"    and {len(under_it) - _MOST_LINES:,} more, which --json lists"


def _records(changes: list[Change]) -> list[dict[str, Any]]:
    return [{"group": change.group, "name": change.name, "old": change.old, "new": change.new} for change in changes]


def _diff(args: argparse.Namespace) -> int:
    from xldebt_workbook.files.differences import differences

    inputs, figures, unchanged, notes = differences(args.old, args.new)
    if args.json:
        print_json({"inputs": _records(inputs), "figures": _records(figures), "notes": notes})
        return 0
    lines = ["Inputs that differ" if inputs else "The inputs are the same.", *_section(inputs, with_gap=False)]
    moved = f"Headline figures that differ ({unchanged:,} others do not)"
    lines += [moved if figures else "The headline figures are the same.", *_section(figures, with_gap=True)]
    print("\n".join([*lines, *notes]))
    return 0
