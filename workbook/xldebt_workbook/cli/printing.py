"""What the commands print for a program to read, and their warnings."""

from __future__ import annotations

import json
import sys
from collections.abc import Iterable
from datetime import date
from typing import Any

from xldebt.notes import NOTE, WARNING, Note, Severity

# The code of a sentence that only explains a sheet, and so is no `Note`.
EXPLANATION = "explanation"
_SEVERITY_OF_LIST = {"notes": NOTE, "warnings": WARNING}


def _coded(sentence: str, severity: Severity) -> dict[str, str | None]:
    note = sentence if isinstance(sentence, Note) else Note(sentence, EXPLANATION, severity)
    return {"text": str(note), "code": note.code, "severity": note.severity, "remedy": note.remedy}


def _is_sentences(value: object) -> bool:
    return isinstance(value, list | tuple) and all(isinstance(sentence, str) for sentence in value)


def with_codes(value: Any) -> Any:
    """Beside each list of `notes` or `warnings`, at any depth, `coded_notes` or `coded_warnings` in the same order."""
    if isinstance(value, list | tuple):
        return [with_codes(element) for element in value]
    if not isinstance(value, dict):
        return value
    members = {}
    for key, member in value.items():
        members[key] = with_codes(member)
        if key in _SEVERITY_OF_LIST and _is_sentences(member):
            members[f"coded_{key}"] = [_coded(sentence, _SEVERITY_OF_LIST[key]) for sentence in member]
    return members


def _day(value: date) -> str:
    return f"{value:%Y-%m-%d}"


def print_json(content: dict[str, Any]) -> None:
    """Every command's JSON goes through here. It is in ASCII, for any console."""
    print(json.dumps(with_codes(content), indent=2, allow_nan=False, default=_day))


def warn(warnings: Iterable[str]) -> None:
    for warning in warnings:
        print(f"xldebt: warning: {warning}", file=sys.stderr)
