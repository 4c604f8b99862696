"""The commands on workbooks: new, run, upgrade and cancel."""

from __future__ import annotations

import argparse
import json
import sys
from pathlib import Path
from typing import TYPE_CHECKING, Any

from xldebt import values
from xldebt.errors import InputError, XldebtError
from xldebt_workbook.layout.analyses import ANALYSES, CHECK, OPTIMISE
from xldebt_workbook.layout.inputs import PERIODS

if TYPE_CHECKING:
    from xldebt_workbook.reading.entries import Entries
    from xldebt_workbook.reports.outcome import Tables


# With --only, --paths is for the analysis that is run.
_OWN_PATHS = {OPTIMISE: "optimise_paths", CHECK: "check_paths"}


def add_commands(command: Any) -> None:
    """`command` adds one by its name, its summary and the function that runs it, and returns its parser."""
    new = command("new", "build a model workbook, and set Excel up for this Python", _new)
    new.add_argument(
        "path", nargs="?", type=Path, default=Path("xldebt.xlsm"), metavar="PATH", help="default: xldebt.xlsm"
    )
    new.add_argument(
        "--example", choices=("paper", "us", "loans"), help="default: paper. loans is a made-up country that has loans"
    )
    own = new.add_argument_group("starting from your own files")
    own.add_argument("--portfolio", metavar="FILE", help="the bonds outstanding; needs --gdp")
    own.add_argument("--auctions", metavar="FILE", help="an auction history, for the current mix")
    own.add_argument("--history", nargs="+", metavar="FILE", help="yield and deficit histories")
    own.add_argument("--macro", nargs="+", metavar="FILE", help="histories of GDP and prices, for the macro model")
    own.add_argument("--forecast", nargs="+", metavar="FILE", help="a forecast of yields, growth or the deficit")
    own.add_argument(
        "--growth", metavar="RATE", help="of nominal GDP, as 0.04, 4%% or --growth=-1%%; needed with any file"
    )
    own.add_argument("--gdp", metavar="AMOUNT", help="nominal GDP, in the portfolio's units")
    own.add_argument("--unit", metavar="TEXT", help="what amounts are in, such as 'EUR million', for labels")
    own.add_argument("--term-premium", metavar="RATE", help="at 10 years, as 0.005 or '50 bp'; default: 0.005, assumed")
    own.add_argument("--year-end", metavar="MONTH", help="the fiscal year's last month, as 9 or September")
    own.add_argument("--period", choices=PERIODS, help="default: annual")
    own.add_argument(
        "--option",
        action="append",
        default=[],
        metavar="FILE.NAME=VALUE",
        help="how to read a file, as in portfolio.as_of=2025-03-19 or history.start=1990; may be repeated",
    )

    run = command("run", "compute a workbook's results with no Excel, and write them to an .xlsx file", _run)
    upgrade = command("upgrade", "carry a workbook's inputs into a new workbook of this version", _upgrade)
    for parser, written in ((run, "'BOOK results.xlsx'"), (upgrade, "'BOOK upgraded.xlsm'")):
        parser.add_argument("book", type=Path, metavar="BOOK", help="a workbook or results file; it is not changed")
        parser.add_argument("-o", "--output", type=Path, metavar="OUT", help=f"default: {written}")
    for parser in (new, run, upgrade):
        parser.add_argument("--force", action="store_true", help="replace the file to be written if it exists")
    run.add_argument("--paths", metavar="N", help="in place of the workbook's")
    run.add_argument("--periods", metavar="N", help="the simulation's horizon, in the model's periods")
    run.add_argument("--seed", metavar="N", help="in place of the workbook's")
    run.add_argument("--only", choices=ANALYSES, help="run just this")
    run.add_argument("--json", action="store_true", help="print JSON, and write a file only with -o")
    run.add_argument("--scheduler", metavar="ADDRESS", help="run the paths on this Dask cluster")
    command("cancel", "stop the run that a button in Excel has started", _cancel)


def _starter(args: argparse.Namespace, folder: Path) -> tuple[Entries | None, Tables, list[str]]:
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
        return None, {}, []
    from xldebt_workbook.files import starters

    if not has_files:
        starter = starters.from_example(args.example)
        return starter.entries, starter.carried, starter.main_sources
    if args.growth is None or (args.portfolio and args.gdp is None):
        raise XldebtError("With your own files, give --growth; with --portfolio, give --gdp too.")
    figures["periods_per_year"] = PERIODS[args.period or "annual"]
    starter = starters.from_files(sources, args.option, figures, args.unit, folder)
    _warn(starter.warnings)
    return starter.entries, starter.carried, starter.main_sources


def _warn(warnings: list[str]) -> None:
    for warning in warnings:
        print(f"xldebt: warning: {warning}", file=sys.stderr)


def _new(args: argparse.Namespace) -> int:
    from xldebt_workbook.cli import terminal
    from xldebt_workbook.files import output, workbooks
    from xldebt_workbook.install.config import configure
    from xldebt_workbook.layout.results import IMPORT_REPORT

    path = workbooks.with_suffix(args.path, ".xlsm")
    output.require_free(path, args.force)
    entries, carried, main_sources = _starter(args, path.parent)
    with terminal.work() as runner:
        _warn(workbooks.new_workbook(path, entries, carried, args.force, runner).warnings)
    in_warning = False  # those have been printed, and a long one runs on in indented lines
    for (line,) in carried.get(IMPORT_REPORT, ()):
        in_warning = line.startswith("Warning: ") or (in_warning and line.startswith(" "))
        if not in_warning:
            print(line)
    if entries is not None:
        print(f"Title: {entries.text('title')}")
        for line in main_sources:
            print(line)
        print("The Sources sheet says where each input comes from, and which are assumed.")
    print("\n".join([f"Wrote {path}", *configure()]))
    return 0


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
        ("paths", _OWN_PATHS.get(args.only, "paths"), given.paths),
        ("periods", "years", given.periods // per_year),
        ("seed", "seed", given.seed),
    ):
        if getattr(args, flag):
            entries.set(key, value, called=f"--{flag}")


def _long_run_lines(summary: dict[str, Any], years: Any) -> list[str]:
    def shown(value: float | None, spec: str = ".6g") -> str:
        return "none" if value is None else format(value, spec)

    metrics = summary["metrics"]
    lines = [
        "In the long run, if the mix is kept for ever. Q is debt and I is interest, in the unit of the deficit.",
        f"Feedback Phi {metrics['phi']:.4f}, rollover theta1 {metrics['theta1']:.2%}, cost WAC {metrics['wac']:.3%}",
        f"Paper:     E(Q) {shown(metrics['eq'])}, E(I) {shown(metrics['ei'])}",
    ]
    if found := summary.get("simulation"):
        exact = summary["exact"]
        reason = f" ({exact['reasons']['eq']})" if exact["eq"] is None else ""
        lines += [
            f"Exact:     E(Q) {shown(exact['eq'])}, E(I) {shown(exact['ei'])}{reason}",
            f"Period {found['periods']}, medians: Q {found['median_q']:.6g}, I {found['median_i']:.6g}",
            f"Period {found['periods']}, means:   Q {found['mean_q']:.6g} +/- {found['se_q']:.2g}, "
            f"I {found['mean_i']:.6g} +/- {found['se_i']:.2g}",
        ]
        if (found["burn_in"] or 0) > values.number(years, "years"):
            lines.append(f"The horizon is short of the long run: mean debt needs about {found['burn_in']:,} years.")
    return lines


def _report(summary: dict[str, Any], years: Any) -> str:
    """In ASCII, for any console. What follows from today's portfolio comes first."""
    lines = [
        f"{row['strategy']}: cost {row['cost']:.2%} of GDP a year, risk {row['risk']:.3%}"
        for row in summary.get("comparison", {}).get("summary", ())
    ]
    for row in summary.get("comparison", {}).get("indicators", ()):
        if (row["time"], row["indicator"]) == ("horizon", "debt_to_gdp"):
            lines.append(f"Debt/GDP at the horizon, {row['strategy']}: {row['value']:.1%}")
    if (premium := summary.get("economy", {}).get("ten_year_premium")) is not None:
        lines.append(f"Term premium at 10 years: {1e4 * premium:.0f} basis points")
    if found := summary.get("optimise"):
        chosen = found["fresh"]["chosen"]
        gaps = (f"{key} {chosen[f'{key}_difference']:+.3%}" for key in ("cost", "risk"))
        lines.append(f"The chosen mix against the current one, in % of GDP: {', '.join(gaps)}")
    return "\n".join([*lines, *_long_run_lines(summary, years)])


def _run(args: argparse.Namespace) -> int:
    from xldebt_workbook.cli import terminal

    with terminal.work(args.scheduler) as runner:
        from xldebt_workbook.files import workbooks
        from xldebt_workbook.reading.file import SavedBook, is_results_file
        from xldebt_workbook.reports import run

        entries, carried = workbooks.read_model(SavedBook(args.book))
        _override(entries, args)
        groups = run.only(entries, args.only) if args.only else run.everything(entries)
        path = _target(args, ".xlsx") if args.output else None if args.json else workbooks.results_name(args.book)
        if path is None:
            outcome = run.run(entries, groups, runner, carried)
        else:
            outcome = workbooks.results_file(
                path, entries, carried, groups, runner, args.force or is_results_file(path)
            )
    _warn(outcome.warnings)
    print(
        json.dumps(outcome.summary, indent=2, allow_nan=False)
        if args.json
        else f"{_report(outcome.summary, entries.value('years'))}\nWrote {path}"
    )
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
    _warn(warnings)
    print(f"Wrote {path}. {args.book} is unchanged.")
    print("\n  ".join(["Not carried over:", *lost]) if lost else "Every input was carried over.")
    if problem:
        print(f"It has no results yet, because of an input. {problem}")
    return 0


def _cancel(args: argparse.Namespace) -> int:
    from xldebt_workbook.live import running

    print("The run has been asked to stop." if running.cancel() else "Nothing is running.")
    return 0
