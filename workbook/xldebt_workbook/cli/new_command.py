"""The command `xldebt new`."""

from __future__ import annotations

import argparse
from pathlib import Path
from typing import TYPE_CHECKING, Any

from xldebt import XldebtError
from xldebt_workbook.cli.printing import warn
from xldebt_workbook.cli.wildcards import FilesToRead
from xldebt_workbook.layout.inputs import PERIODS

if TYPE_CHECKING:
    from xldebt_workbook.files.starters import Starter


def add_commands(command: Any) -> None:
    """`command` adds one by its name, its summary and the function that runs it, and returns its parser."""
    new = command("new", "build a model workbook, and set Excel up for this Python", _new)
    new.add_argument(
        "path", nargs="?", type=Path, default=Path("xldebt.xlsm"), metavar="PATH", help="default: xldebt.xlsm"
    )
    new.add_argument(
        "--example", choices=("paper", "us", "loans"), help="default: paper. loans is a made-up country that has loans"
    )
    files = new.add_argument_group("starting from your own files")
    files.add_argument("--portfolio", action=FilesToRead, metavar="FILE", help="the bonds outstanding; needs --gdp")
    files.add_argument("--auctions", action=FilesToRead, metavar="FILE", help="an auction history, for the current mix")
    files.add_argument("--history", nargs="+", action=FilesToRead, metavar="FILE", help="yield and deficit histories")
    files.add_argument(
        "--macro",
        nargs="+",
        action=FilesToRead,
        metavar="FILE",
        help="histories of GDP and prices, for the macro model",
    )
    files.add_argument(
        "--forecast", nargs="+", action=FilesToRead, metavar="FILE", help="a forecast of yields, growth or the deficit"
    )
    files.add_argument(
        "--growth", metavar="RATE", help="of nominal GDP, as 0.04, 4%% or --growth=-1%%; needed with any file"
    )
    files.add_argument("--gdp", metavar="AMOUNT", help="nominal GDP, in the portfolio's units")
    files.add_argument("--unit", metavar="TEXT", help="what amounts are in, such as 'EUR million', for labels")
    files.add_argument(
        "--term-premium", metavar="RATE", help="at 10 years, as 0.005 or '50 bp'; default: 0.005, assumed"
    )
    files.add_argument("--year-end", metavar="MONTH", help="the fiscal year's last month, as 9 or September")
    files.add_argument("--period", choices=PERIODS, help="default: annual")
    files.add_argument(
        "--option",
        action="append",
        default=[],
        metavar="FILE.NAME=VALUE",
        help="how to read a file, as in portfolio.as_of=2025-03-19 or history.start=1990; may be repeated",
    )
    new.add_argument("--force", action="store_true", help="replace the file to be written if it exists")


def _starter(args: argparse.Namespace, folder: Path) -> Starter | None:
    """None stands for the paper's example, which is what a workbook holds by default."""
    sources = {name: getattr(args, name) for name in ("portfolio", "auctions", "history", "macro", "forecast")}
    figures = {name: getattr(args, name) for name in ("growth", "gdp", "term_premium", "year_end")}
    has_files = any(sources.values())
    if has_files and args.example:
        raise XldebtError("Give --example or your own files, not both.")
    if not has_files and (any(figures.values()) or args.period or args.unit or args.option):
        raise XldebtError(
            "--growth, --gdp, --period, --term-premium, --year-end, --unit and --option go with --portfolio, "
            "--auctions or --history."
        )
    if not has_files and args.example in (None, "paper"):
        return None
    from xldebt_workbook.files import starters

    if not has_files:
        return starters.from_example(args.example)
    if args.growth is None or (args.portfolio and args.gdp is None):
        raise XldebtError("With your own files, give --growth; with --portfolio, give --gdp too.")
    figures["periods_per_year"] = PERIODS[args.period or "annual"]
    return starters.from_files(sources, args.option, figures, args.unit, folder)


def _describe(starter: Starter) -> None:
    for line in (*starter.portfolio_report, f"Title: {starter.entries.text('title')}", *starter.main_sources):
        print(line)
    print("The Sources sheet says where each input comes from, and which are assumed.")


def _new(args: argparse.Namespace) -> int:
    from xldebt_workbook.cli import terminal
    from xldebt_workbook.files import output, workbooks
    from xldebt_workbook.install.config import configure

    path = workbooks.with_suffix(args.path, ".xlsm")
    output.require_free(path, args.force)
    entries, carried = None, None
    if starter := _starter(args, path.parent):
        entries, carried = starter.entries, starter.carried
        warn(starter.warnings)
    with terminal.work() as runner:
        warn(workbooks.new_workbook(path, entries, carried, args.force, runner).warnings)
    if starter:
        _describe(starter)
    print("\n".join([f"Wrote {path}", *configure()]))
    return 0
