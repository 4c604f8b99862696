"""The text on each released format's sheets, by which an upgrade tells it from what the user has added.

`tests.released.record` writes the file of the format that is being developed beside `files/own_cells.py`. Move it here
when the next format starts.
"""

from __future__ import annotations

import json
from importlib import resources


def released_labels(version: int) -> dict[str, dict[str, list[str]]]:
    """What `files.own_cells.labels_of` gave for a new workbook of this format."""
    return json.loads(resources.files(__package__).joinpath(f"labels-{version}.json").read_text(encoding="utf-8"))
