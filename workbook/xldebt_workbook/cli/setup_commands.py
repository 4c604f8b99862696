"""The commands `xldebt addin` and `xldebt doctor`. Each imports what it needs only when it runs."""

from __future__ import annotations

import argparse
from pathlib import Path
from typing import Any

from xldebt_workbook.cli.printing import print_json
from xldebt_workbook.cli.wildcards import FilesToRead


def _addin(args: argparse.Namespace) -> int:
    from xldebt_workbook.install import addin
    from xldebt_workbook.install.machine import this_machine

    if args.step == "build":
        said = addin.build(args.path, args.force)
    elif args.step == "install":
        said = addin.install(this_machine())
    else:
        said = addin.remove(this_machine())
    print("\n".join(said))
    return 0


def _doctor(args: argparse.Namespace) -> int:
    from xldebt_workbook.install import doctor
    from xldebt_workbook.install.machine import this_machine

    findings = doctor.examine(this_machine(), args.book)
    if args.excel:
        from xldebt_workbook.install.excel_check import run

        findings += run()
    passed = all(finding.ok is not False for finding in findings)
    if args.json:
        print_json({"ok": passed, "findings": [finding._asdict() for finding in findings]})
    else:
        print(doctor.report(findings))
    return 0 if passed else 1


def add_commands(command: Any) -> None:
    """`command` adds one by its name, its summary and the function that runs it, and returns its parser."""
    about = "build, install or remove the Excel add-in"
    addin = command("addin", about, _addin)
    steps = addin.add_subparsers(dest="step", required=True)
    build = steps.add_parser("build", help="write the add-in to a file, on any system")
    build.add_argument("path", type=Path, metavar="PATH", help="the .xlam file to write")
    build.add_argument("--force", action="store_true", help="replace the file if it exists")
    steps.add_parser("install", help="install it for this user, on Windows or Mac")
    steps.add_parser("remove", help="remove it for this user")

    about = "check the set-up, and give the fix for each failure"
    doctor = command("doctor", about, _doctor)
    doctor.add_argument(
        "book", type=Path, nargs="?", action=FilesToRead, metavar="BOOK", help="a workbook to check as well"
    )
    doctor.add_argument("--excel", action="store_true", help="also try every function and button in Excel")
    doctor.add_argument("--json", action="store_true", help="print the findings as JSON")
