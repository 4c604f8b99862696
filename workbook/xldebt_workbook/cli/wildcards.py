"""Expands *, ? and ~ in the names of files to read. On Windows the shell leaves that to each program."""

from __future__ import annotations

import argparse
import glob
import os
from typing import Any

from xldebt import XldebtError


def _matches(given: Any) -> list[Any]:
    """The files that an argument stands for, in its own type. A name that exists stands for itself."""
    if os.path.exists(given):
        return [given]
    name = os.path.expanduser(given)
    if not {"*", "?"} & set(name):
        return [type(given)(name)]
    matches = sorted(glob.glob(name.replace("[", "[[]")))  # brackets are ordinary letters on Windows
    # Excel keeps a ~$ file beside each open workbook.
    files = [path for path in matches if os.path.isfile(path) and not os.path.basename(path).startswith("~$")]
    if not files:
        raise XldebtError(f"No file matches {given}.")
    return list(map(type(given), files))


class FilesToRead(argparse.Action):
    """For an argument that names files to read. Where one file is wanted, exactly one must match."""

    def __call__(self, parser: object, args: argparse.Namespace, given: Any, flag: str | None = None) -> None:
        if isinstance(given, list):
            setattr(args, self.dest, [path for pattern in given for path in _matches(pattern)])
        elif given is not None:
            first, *others = _matches(given)
            if others:
                raise XldebtError(f"{given} matches {1 + len(others)} files, such as {first}. Give one.")
            setattr(args, self.dest, first)
