"""Checks of everything between Excel and Python that can be seen without starting Excel."""

from __future__ import annotations

import os
import platform
import re
from collections.abc import Iterator
from importlib import import_module, metadata
from pathlib import Path
from typing import NamedTuple

import xldebt
from xldebt import XldebtError
from xldebt_workbook.install import config, registry
from xldebt_workbook.install.machine import MAC, WINDOWS, Machine
from xldebt_workbook.macros import bridge
from xldebt_workbook.macros.modules import DATE_SYSTEM
from xldebt_workbook.macros.project import modules_in, xlwings_template

_REINSTALL = "Install xldebt again, in a virtual environment of its own."
_SET_UP = "Run 'xldebt addin install' or 'xldebt new' with this Python."
# What xlwings drives Excel with. It starts without them, and fails only at the first button.
_BINDINGS = {WINDOWS: ("pywin32", "win32com.client"), MAC: ("appscript", "appscript")}
_DEFENDER = r"SOFTWARE\Policies\Microsoft\Windows Defender"
_NO_CHILD_PROCESSES = "d4f940ab-401b-4efc-aadc-ad5f3c50688a"  # Defender's id for the rule
_ENFORCED = ("1", "6")  # block, and warn


class Finding(NamedTuple):
    """The result of one check."""

    check: str
    ok: bool | None  # None where the check does not apply
    detail: str
    fix: str = ""


def _python(machine: Machine) -> Finding:
    detail = f"{platform.python_version()} ({machine.build}) at {machine.python}"
    if machine.system == WINDOWS and machine.build != "win-amd64":
        return Finding(
            "Python",
            False,
            f"{detail}. The XD_ functions need 64-bit Python for Intel or AMD; the buttons work with any.",
            "Install xldebt with the 'Windows installer (64-bit)' of Python, also for 32-bit Excel.",
        )
    return Finding("Python", True, detail)


def _xlwings(machine: Machine) -> Finding:
    installed = metadata.version("xlwings")
    pinned = re.search(r"^xlwings==(\S+)", "\n".join(metadata.requires("xldebt") or ()), re.MULTILINE)
    if pinned and pinned[1] != installed:
        detail = f"{installed} is installed, but xldebt {xldebt.__version__} is made for {pinned[1]}."
        return Finding("xlwings", False, detail, _REINSTALL)
    if machine.has_excel:
        package, module = _BINDINGS[machine.system]
        try:
            import_module(module)
        except ImportError as error:
            return Finding("xlwings", False, f"{package}, which it needs, does not load: {error}", _REINSTALL)
    try:
        bridge.adapted(xlwings_template()[1], addin=True)
    except XldebtError as error:
        return Finding("xlwings", False, "No workbook or add-in can be built with it.", str(error))
    return Finding("xlwings", True, installed)


def _dll(machine: Machine) -> Finding:
    """As `XLPyLoadDLL` in xlwings' VBA: beside the interpreter, or a folder up in a virtual environment."""
    if machine.system != WINDOWS:
        return Finding("DLL", None, "The XD_ functions need Excel for Windows.")
    folders = (machine.python.parent, machine.python.parent.parent)
    names = [f"xlwings{bits}-{metadata.version('xlwings')}.dll" for bits in (64, 32)]
    missing = [name for name in names if not any((folder / name).is_file() for folder in folders)]
    if missing:
        return Finding(
            "DLL",
            False,
            f"Not in {folders[0]} or {folders[1]}: {', '.join(missing)}. The XD_ functions need the one "
            "that fits Excel (32 or 64 bits).",
            "Install xldebt with pip in a virtual environment of 64-bit Python, without --user.",
        )
    return Finding("DLL", True, "Found for 64-bit and 32-bit Excel.")


def _applescript(machine: Machine) -> Finding:
    if machine.system != MAC:
        return Finding("AppleScript", None, "Only Excel for Mac needs it.")
    try:
        for path, content in config.mac_files(machine).items():
            runs = path != machine.launcher or os.access(path, os.X_OK)
            if not (path.is_file() and runs and path.read_bytes() == content):
                return Finding("AppleScript", False, f"{path} is missing or out of date.", _SET_UP)
    except (XldebtError, OSError) as error:
        return Finding("AppleScript", False, str(error), f"Put that right. {_SET_UP}")
    return Finding("AppleScript", True, f"In {machine.scripts_folder}")


def _configuration(machine: Machine) -> Finding:
    check = "Configuration"
    if not machine.has_excel:
        return Finding(check, None, "This system has no Excel. 'xldebt new' and 'xldebt run' need none.")
    try:
        wanted, configured = config.interpreter(machine), config.configured_interpreter(machine)
    except XldebtError as error:
        return Finding(check, False, str(error), _SET_UP)
    if configured is None:
        return Finding(check, False, f"No Python is set in {config.settings_place(machine)}.", _SET_UP)
    if Path(configured) != wanted:
        state = "another Python than this one" if os.path.isfile(configured) else "which does not exist"
        return Finding(check, False, f"Excel would start {configured}, {state}.", _SET_UP)
    return Finding(check, True, f"{config.settings_place(machine)} names this Python.")


def _office(machine: Machine) -> Finding:
    if machine.system != WINDOWS:
        return Finding("Office", None, "Only on Windows does it matter where Office came from.")
    if any((machine.home / "AppData/Local/Packages").glob("Microsoft.Office.Desktop[._]*")):
        return Finding(
            "Office",
            False,
            "It is from the Microsoft Store, and that Office cannot run the XD_ functions.",
            "Uninstall it, and install Office from office.com. Or use the LAMBDA functions and the buttons.",
        )
    return Finding("Office", True, "No Office from the Microsoft Store was found.")


def _defender(machine: Machine) -> Finding:
    """An office sets the rule by group policy, with a value for each rule, or by Intune, with one list of id=state."""
    if machine.system != WINDOWS:
        return Finding("Defender", None, "Only Windows has it.")
    rules = rf"{_DEFENDER}\Windows Defender Exploit Guard\ASR\Rules"
    listed = (registry.read(registry.COMPUTER, rf"{_DEFENDER}\Policy Manager", "ASRRules") or "").lower().split("|")
    states = [entry.removeprefix(f"{_NO_CHILD_PROCESSES}=") for entry in listed]
    if any(state in _ENFORCED for state in (registry.read(registry.COMPUTER, rules, _NO_CHILD_PROCESSES), *states)):
        return Finding(
            "Defender",
            False,
            "Its rule 'Block all Office applications from creating child processes' is on. Unless this Python is "
            "exempt, Excel cannot start it for the buttons or the XD_ functions.",
            "Ask your IT office for an exemption. Meanwhile, save the workbook and use 'xldebt run'.",
        )
    return Finding("Defender", True, "No policy was found that forbids Excel to start Python.")


def _is_blocked(path: Path) -> bool:
    """Whether Windows has marked the file as from the internet (zone 3) or a restricted site (4)."""
    try:
        return bool(re.search(rb"ZoneId\s*=\s*[34]", Path(f"{path}:Zone.Identifier").read_bytes()))
    except OSError:
        return False


def _unblock(path: Path) -> str:
    return f"If you trust it, close it, right-click {path.name}, choose Properties and tick Unblock."


def _addin(machine: Machine) -> Finding:
    check, path, fix = "Add-in", machine.addin_file, "Close Excel and run 'xldebt addin install'."
    if not machine.has_excel:
        return Finding(check, None, "It is for Excel on Windows or Mac.")
    if not os.path.exists(path):
        return Finding(check, None, "Not installed. 'xldebt addin install' adds it; a model works without.")
    try:
        from xldebt_workbook.macros.addin import addin_file

        same = modules_in(path) == modules_in(path, addin_file())
    except XldebtError as error:
        return Finding(check, False, str(error), fix)
    if not same:
        return Finding(check, False, f"{path} is not the one that this xldebt builds.", fix)
    if machine.system == WINDOWS and _is_blocked(path):
        return Finding(check, False, f"Windows has marked {path} as downloaded.", _unblock(path))
    return Finding(check, True, str(path))


def _workbook_macros(book: Path, dates_from_1904: bool) -> Finding:
    """Whether the workbook's macros fit the installed xlwings, and start Python safely."""
    check, fix = "Workbook's xlwings", f"Run 'xldebt upgrade \"{book}\"' and use the new workbook."
    try:
        modules = {} if book.suffix.lower() == ".xlsx" else modules_in(book)
    except XldebtError as error:
        return Finding(check, False, str(error), fix)
    if not modules:
        return Finding(check, None, "It has no macros. 'xldebt upgrade' makes a workbook with buttons from it.")
    built_with = re.search(r'XLWINGS_VERSION As String = "(.*?)"', modules.get("xlwings", ""), re.IGNORECASE)
    installed = metadata.version("xlwings")
    if not built_with:
        return Finding(check, False, "Its xlwings module is missing.", fix)
    if built_with[1] != installed:
        return Finding(check, False, f"It was built with {built_with[1]}, but {installed} is installed.", fix)
    if bridge.SERVER_COMMAND not in modules["xlwings"]:
        detail = (
            "Its macros are those of format 1. They work, but they let a Python file in Excel's current folder run, "
            "start Python whenever the workbook opens, and can leave Excel waiting for minutes."
        )
        return Finding(check, False, detail, fix)
    if dates_from_1904 and DATE_SYSTEM not in modules.get("XldebtFunctions", ""):
        detail = "It uses the 1904 date system, so its older macros give XD_ functions dates four years too early."
        return Finding(check, False, detail, fix)
    return Finding(check, True, installed)


def _workbook(machine: Machine, book: Path) -> Iterator[Finding]:
    from xldebt_workbook.reading.cells import check_format
    from xldebt_workbook.reading.file import SavedBook

    try:
        version = check_format(saved := SavedBook(book))
    except XldebtError as error:
        fix = "Give the path of a model workbook. One in a newer format needs a newer xldebt."
        yield Finding("Workbook", False, str(error), fix)
        return
    yield Finding("Workbook", True, f"{book} is a model in format {version}.")
    yield _workbook_macros(book, saved.dates_from_1904)
    if machine.system != WINDOWS:
        yield Finding("Macro block", None, "Only Windows blocks the macros of downloaded files.")
    elif _is_blocked(book):
        yield Finding("Macro block", False, "It is marked as downloaded, so Excel blocks it.", _unblock(book))
    else:
        yield Finding("Macro block", True, "It is not marked as downloaded.")


def examine(machine: Machine, book: Path | None = None) -> list[Finding]:
    """Every finding on this machine, and on `book` if one is given. Nothing is changed."""
    checks = (_python, _xlwings, _dll, _applescript, _configuration, _addin, _office, _defender)
    findings = [check(machine) for check in checks]
    return findings if book is None else [*findings, *_workbook(machine, book)]


def report(findings: list[Finding]) -> str:
    """A line for each finding, with the fix under each failure."""
    marks = {True: "ok", False: "FAILED", None: "n/a"}
    lines = []
    for finding in findings:
        lines.append(f"{marks[finding.ok]:<7}{finding.check}: {finding.detail}")
        if finding.ok is False and finding.fix:
            lines.append(f"{'':<7}Fix: {finding.fix}")
    failed = sum(finding.ok is False for finding in findings)
    lines.append(f"{failed} of {len(findings)} checks failed." if failed else "No check failed.")
    return "\n".join(lines)
