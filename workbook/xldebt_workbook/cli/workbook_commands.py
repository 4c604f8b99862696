"""The commands on a workbook that exists: run, upgrade and cancel."""

from __future__ import annotations

import argparse
from pathlib import Path
from typing import TYPE_CHECKING, Any

from xldebt import InputError, XldebtError
from xldebt_workbook.cli.printing import print_json, warn
from xldebt_workbook.cli.run_report import report
from xldebt_workbook.cli.wildcards import FilesToRead
from xldebt_workbook.layout.analyses import ANALYSES, CHECK, OPTIMISE

if TYPE_CHECKING:
    from xldebt_workbook.reading.entries import Entries


# With --only, --paths is for the analysis that is run.
_PATHS_OF = {OPTIMISE: "optimise_paths", CHECK: "check_paths"}


def add_commands(command: Any) -> None:
    """`command` adds one by its name, its summary and the function that runs it, and returns its parser."""
    run = command("run", "compute a workbook's results with no Excel, and write them to an .xlsx file", _run)
    upgrade = command("upgrade", "carry a workbook's inputs into a new workbook of this version", _upgrade)
    for parser, written in ((run, "'BOOK results.xlsx'"), (upgrade, "'BOOK upgraded.xlsm'")):
        parser.add_argument(
            "book", type=Path, action=FilesToRead, metavar="BOOK", help="a workbook or results file; it is not changed"
        )
        parser.add_argument("-o", "--output", type=Path, metavar="OUT", help=f"default: {written}")
        parser.add_argument("--force", action="store_true", help="replace the file to be written if it exists")
    run.add_argument("--paths", metavar="N", help="in place of the workbook's")
    run.add_argument("--periods", metavar="N", help="the simulation's horizon, in the model's periods")
    run.add_argument("--seed", metavar="N", help="in place of the workbook's")
    run.add_argument("--only", choices=ANALYSES, help="run just this")
    run.add_argument("--json", action="store_true", help="print JSON, and write a file only with -o")
    run.add_argument("--scheduler", metavar="ADDRESS", help="run the paths on this Dask cluster")
    command("cancel", "stop the run that a button in Excel has started", _cancel)


def _target(args: argparse.Namespace, suffix: str) -> Path:
    from xldebt_workbook.files import workbooks

    path = workbooks.with_suffix(args.output, suffix)
    if path.exists() and path.samefile(args.book):
        raise XldebtError(f"{path} is the workbook that is being read, which is never changed. Choose another name.")
    return path


def _override(entries: Entries, args: argparse.Namespace) -> None:
    """The flags go into the inputs, so that the results file repeats this very run."""
    from xldebt.numerics.runner import check_sampling
    from xldebt_workbook.reading.scenario import read_scenario

    per_year = read_scenario(entries).periods_per_year
    try:
        given = check_sampling(args.paths or 2, args.periods or per_year, args.seed or 0, [50], per_year)
    except InputError as error:
        raise XldebtError(f"--{error.field}: {error.cause}.") from None
    for flag, key, value in (
        ("paths", _PATHS_OF.get(args.only, "paths"), given.paths),
        ("periods", "years", given.periods // per_year),
        ("seed", "seed", given.seed),
    ):
        if getattr(args, flag):
            entries.set(key, value, called=f"--{flag}")


def _run(args: argparse.Namespace) -> int:
    from xldebt_workbook.cli import terminal
    from xldebt_workbook.files import workbooks
    from xldebt_workbook.reading.file import SavedBook, is_results_file
    from xldebt_workbook.reports import run

    with terminal.work(args.scheduler) as runner:
        entries, carried = workbooks.read_model(SavedBook(args.book))
        _override(entries, args)
        groups = run.only(entries, args.only) if args.only else run.everything(entries)
        if args.json and not args.output:
            outcome = run.run(entries, groups, runner, carried)
        else:
            path = _target(args, ".xlsx") if args.output else workbooks.results_name(args.book)
            overwrite = args.force or is_results_file(path)
            outcome = workbooks.results_file(path, entries, carried, groups, runner, overwrite)
    warn(outcome.warnings)
    if args.json:
        print_json(outcome.summary)
    else:
        print(report(outcome.summary, entries.value("years")))
        print(f"Wrote {path}")
    return 0


def _upgrade(args: argparse.Namespace) -> int:
    from xldebt_workbook.cli import terminal
    from xldebt_workbook.files import output
    from xldebt_workbook.files.upgrade import upgrade

    path = (
        _target(args, ".xlsm") if args.output else output.unused(args.book.with_name(f"{args.book.stem} upgraded.xlsm"))
    )
    with terminal.work() as runner:
        lost, warnings, problem = upgrade(args.book, path, args.force, runner)
    warn(warnings)
    print(f"Wrote {path}. {args.book} is unchanged.")
    print("\n  ".join(["Not carried over:", *lost]) if lost else "Every input was carried over.")
    if problem:
        print(f"It has no results yet, because of an input. {problem}")
    return 0


def _cancel(args: argparse.Namespace) -> int:
    from xldebt_workbook.live import running

    print("The run has been asked to stop." if running.cancel() else "Nothing is running.")
    return 0
