"""The commands that read a debt office's files: portfolio, mix and calibrate, and template for a blank one."""

from __future__ import annotations

import argparse
import inspect
import sys
from pathlib import Path
from typing import Any

import xldebt
from xldebt.readers.templates import TEMPLATES
from xldebt_workbook.cli.printing import print_json, warn
from xldebt_workbook.cli.wildcards import FilesToRead


def _add_reading_options(parser: argparse.ArgumentParser) -> None:
    """The options that every reader takes."""
    group = parser.add_argument_group("reading a file")
    group.add_argument("--sheet", metavar="NAME", help="the sheet of a workbook, or 'all'")
    group.add_argument(
        "--column",
        dest="columns",
        action="append",
        metavar="ROLE=HEADER",
        help="the column that has a role, as in amount=Nominal; may be repeated",
    )
    group.add_argument(
        "--where",
        action="append",
        metavar="COLUMN=VALUE",
        help="read only these rows, as in Country=Kenya; may be repeated",
    )
    group.add_argument("--date-order", metavar="dmy|mdy", help="whether 01/02/2030 has the day or the month first")
    group.add_argument("--decimal", metavar="point|comma", help="the decimal mark")
    group.add_argument("--encoding", metavar="NAME", help="of a text file, such as cp1250")


def add_commands(command: Any) -> None:
    """`command` adds one by its name, its summary and the function that runs it, and returns its parser."""

    def reading(name: str, summary: str, reader: str, **files: Any) -> argparse.ArgumentParser:
        parser: argparse.ArgumentParser = command(name, summary, _read)
        parser.add_argument("file", action=FilesToRead, metavar="FILE", help="CSV, JSON, .xlsx or .xls", **files)
        parser.add_argument("--json", action="store_true", help="print JSON, with rates and shares as fractions")
        _add_reading_options(parser)
        parser.set_defaults(reader=reader)
        return parser

    portfolio = reading("portfolio", "summarise a list of bonds outstanding", "read_portfolio")
    mix = reading("mix", "turn an auction history into issuance shares", "read_auctions")
    calibrate = reading("calibrate", "estimate the drivers from yield and deficit histories", "calibrate", nargs="+")
    portfolio.add_argument("--as-of", metavar="DATE", help="the date of the list, if the file does not give it")
    portfolio.add_argument("--coupons-per-year", metavar="N", help="if the file does not say (default: 2)")
    portfolio.add_argument("--year-end", metavar="MONTH", help="the last month of a schedule's fiscal years")
    mix.add_argument("--periods-per-year", default=1, metavar="1|4|12", help="the model's period (default: 1)")
    calibrate.add_argument("--deficit-sign", metavar="positive|negative", help="how the file shows a deficit")
    for parser in (portfolio, mix):
        parser.add_argument("--currency", metavar="CODE", help="the home currency, if the file has several")
        parser.add_argument(
            "--kind",
            dest="kinds",
            action="append",
            metavar="TEXT=KIND",
            help="what a type is: bill, fixed, floating, inflation or 'not used'; may be repeated",
        )
        parser.add_argument(
            "--exchange-rate",
            dest="exchange_rates",
            action="append",
            metavar="CODE=RATE",
            help="the price of a foreign currency in the home currency, as in USD=129.5; may be repeated",
        )
    for parser in (portfolio, calibrate):
        parser.add_argument("--rate-unit", metavar="percent|fraction", help="whether 4%% is written 4 or 0.04")
    for parser, default in ((mix, "the last full year"), (calibrate, "all years")):
        parser.add_argument("--start", metavar="YEAR|DATE", help=f"of the window (default: {default})")
        parser.add_argument("--end", metavar="YEAR|DATE", help="of the window")

    about = "write a blank CSV file in the plain layout, for data that nothing else reads"
    template = command("template", about, _template)
    template.add_argument("layout", choices=TEMPLATES)
    template.add_argument("path", nargs="?", type=Path, metavar="PATH", help="default: LAYOUT.csv")
    template.add_argument("--force", action="store_true", help="replace the file if it exists")


def _read(args: argparse.Namespace) -> int:
    """Call the command's reader with each flag that is named as one of its arguments, and print the result."""
    reader = getattr(xldebt, args.reader)
    keywords = {name: getattr(args, name) for name in inspect.signature(reader).parameters if name in args}
    files = args.file if isinstance(args.file, list) else [args.file]
    contents = reader(*files, **keywords)
    if args.json:
        warn(getattr(contents, "doubts", contents.warnings))  # a calibration's doubts are the gravest of its warnings
        print_json(contents.to_dict())
    else:
        encoding = sys.stdout.encoding or "utf-8"
        print(repr(contents).encode(encoding, "replace").decode(encoding))
    return 0


def _template(args: argparse.Namespace) -> int:
    from xldebt_workbook.files import output

    path, columns = args.path or Path(f"{args.layout}.csv"), TEMPLATES[args.layout]
    if path.suffix.casefold() != ".csv":
        path = path.with_name(f"{path.name}.csv")
    output.require_free(path, args.force)
    output.write(path, f"{','.join(columns)}\r\n".encode(), args.force)
    print(f"Wrote {path}. Fill in these columns:")
    for name, meaning in columns.items():
        print(f"  {name}: {meaning}")
    return 0
