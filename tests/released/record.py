"""Rewrites the files of the format that is being developed: `python -m tests.released.record`.

Run it after adding or reshaping an input or table, or adding a public name. It refuses a format that has been released.
"""

import json
import tempfile
from pathlib import Path

from tests.released import surface
from xldebt_workbook.cli.printing import with_codes
from xldebt_workbook.files import own_cells, starters, workbooks
from xldebt_workbook.layout.parts import FORMAT_VERSION
from xldebt_workbook.reading.file import SavedBook
from xldebt_workbook.reports import run
from xldebt_workbook.reports.outcome import Runner

LAST_RELEASED = 2
HERE = Path(__file__).parent


def record_labels(template, version):
    """For `upgrade` in later formats, which must tell this format's labels from a user's own cells."""
    labels = json.dumps(own_cells.labels_of(SavedBook(template)), ensure_ascii=False)
    path = Path(own_cells.__file__).with_name(f"labels-{version}.json")
    path.write_text(labels.replace("]}, ", "]},\n") + "\n", encoding="utf-8", newline="\n")


def record():
    if FORMAT_VERSION <= LAST_RELEASED:
        raise SystemExit(f"Format {FORMAT_VERSION} has been released, so its files never change. Raise FORMAT_VERSION.")
    names, results = (HERE / f"format-{FORMAT_VERSION}{suffix}" for suffix in (".txt", ".xlsx"))
    with tempfile.TemporaryDirectory() as folder:
        workbooks.new_workbook(template := Path(folder, "model.xlsm"))
        names.write_text("\n".join(sorted(surface.named_cells(template))) + "\n", encoding="utf-8", newline="\n")
        record_labels(template, FORMAT_VERSION)
    entries, carried = starters.example("us")
    for key, value in {"paths": 50, "years": 20, "projection_years": 5, "points": 5, "optimise_points": 2}.items():
        entries.set(key, value)
    outcome = workbooks.results_file(results, entries, carried, run.everything(entries), Runner(), overwrite=True)
    names_now = {*surface.commands_and_functions(), *surface.json_keys(with_codes(outcome.summary))}
    new = names_now - surface.promised(LAST_RELEASED)
    promised = "".join(f"{name}\n" for name in sorted(new))
    (HERE / f"promised-{FORMAT_VERSION}.txt").write_text(promised, encoding="utf-8", newline="\n")
    print(f"Wrote {names.name} and {results.name}, and the format's labels and promised names")


if __name__ == "__main__":
    record()
