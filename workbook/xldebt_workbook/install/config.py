"""The per-user settings that tell Excel which Python to start. No workbook holds them."""

from __future__ import annotations

import os
import re
import shlex
from importlib import metadata
from pathlib import Path

from xldebt import XldebtError
from xldebt_workbook.files import output
from xldebt_workbook.install import registry
from xldebt_workbook.install.machine import MAC, WINDOWS, Machine, this_machine
from xldebt_workbook.macros.project import xlwings_file

# VBA reads the file as a stream of pairs, so one line that is not a pair shifts or ends all that follow.
_PAIR = re.compile(rb'\s*("[^"]*"|[^",]+),\s*("[^"]*"|[^",]*)\s*')
# A folder with a plain name in which every user of Windows may write.
PUBLIC_FOLDER = os.environ.get("PUBLIC", "C:\\Users\\Public")
_SHELL_SAFE = re.compile(r"[\w@%+=:,./-]+", re.ASCII)


def interpreter_key(machine: Machine) -> str:
    return "INTERPRETER_MAC" if machine.system == MAC else "INTERPRETER_WIN"


def _pair(line: bytes) -> tuple[bytes, bytes] | None:
    """A line's name, in capitals, and its value."""
    match = _PAIR.fullmatch(line)
    return (match[1].strip().strip(b'"').upper(), match[2].strip().strip(b'"')) if match else None


def _lines(machine: Machine) -> list[bytes]:
    """As bytes, so that other settings are kept exactly, whatever their encoding."""
    try:
        return machine.config_file.read_bytes().splitlines()
    except FileNotFoundError:
        return []
    except OSError as error:
        raise XldebtError(f"Could not read {machine.config_file}: {error.strerror}.") from error


def uses_registry(machine: Machine) -> bool:
    """Whether the user's profile folder has letters that keep VBA from opening the settings file."""
    return machine.system == WINDOWS and not machine.vba_can_read(machine.config_file)


def settings_place(machine: Machine) -> str:
    """Where this user's settings are, for a message."""
    return f"{registry.USER}\\{registry.SETTINGS}" if uses_registry(machine) else str(machine.config_file)


def configured_interpreter(machine: Machine) -> str | None:
    """The Python that Excel would start. Raises if VBA could not read the file."""
    if uses_registry(machine):
        return registry.read(registry.USER, registry.SETTINGS, interpreter_key(machine))
    pairs = []
    for number, line in enumerate(_lines(machine), 1):
        if (pair := _pair(line)) is None:
            raise XldebtError(f'Line {number} of {machine.config_file} is not of the form "NAME","value".')
        pairs.append(pair)
    python = next((value for key, value in pairs if key == interpreter_key(machine).encode()), None)
    return python.decode(machine.code_page, "replace") if python else None


def interpreter(machine: Machine) -> Path:
    """The path by which Excel can start this Python."""
    if machine.system == WINDOWS:
        if not machine.vba_can_read(machine.python):
            raise XldebtError(
                f"Excel's macros cannot read the path {machine.python}: it has letters outside this computer's "
                f"code page ({machine.code_page}). Make a new virtual environment in a folder with a plain name, "
                f"such as {PUBLIC_FOLDER}\\xldebt, install xldebt there, and run its 'xldebt new'."
            )
        return machine.python
    # xlwings' AppleScript puts the path into a shell command as it is.
    for path in (machine.python, machine.launcher):
        if _SHELL_SAFE.fullmatch(path.as_posix()):
            return path
    raise XldebtError(
        f"Excel for Mac cannot start {machine.python}. Make the virtual environment in a folder whose path "
        "has no spaces or accents, such as /Users/Shared/xldebt."
    )


def mac_files(machine: Machine) -> dict[Path, bytes]:
    """What a button needs on Mac besides the settings: xlwings' AppleScript, and perhaps the launcher."""
    script = f"xlwings-{metadata.version('xlwings')}.applescript"
    needed = {machine.scripts_folder / script: xlwings_file(script).read_bytes()}
    if interpreter(machine) == machine.launcher:
        needed[machine.launcher] = f'#!/bin/sh\nexec {shlex.quote(str(machine.python))} "$@"\n'.encode()
    return needed


def put(path: Path, content: bytes) -> None:
    """Write a file of ours whole, with its folders."""
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise XldebtError(f"Could not make the folder {path.parent}: {error.strerror}.") from error
    output.write(path, content, overwrite=True)


def write_settings(machine: Machine) -> list[str]:
    """Point Excel at this Python. Returns sentences to print, and raises if it cannot be done."""
    key, python = interpreter_key(machine), interpreter(machine)
    said = [f"Excel will use {machine.python} (set in {settings_place(machine)})."]
    if uses_registry(machine):
        try:  # VBA cannot open Python's log in that profile's temporary folder either
            registry.write_settings({key: str(python), "TEMP DIR": PUBLIC_FOLDER})
        except OSError as error:
            raise XldebtError(f"Could not write to {settings_place(machine)}: {error.strerror}.") from error
        return said
    if machine.system == MAC:
        for path, content in mac_files(machine).items():
            put(path, content)
        if python == machine.launcher:
            python.chmod(0o755)

    before = [line.removeprefix(b"\xef\xbb\xbf") for line in _lines(machine)]
    pairs = {line: pair for line in before if (pair := _pair(line))}
    kept = [line for line, (name, _) in pairs.items() if name != key.encode()]
    ours = f'"{key}","{python}"'.encode(machine.code_page)
    ending = b"\n" if machine.system == MAC else b"\r\n"
    put(machine.config_file, b"".join(line + ending for line in (ours, *kept)))

    if dropped := sum(bool(line.strip()) and line not in pairs for line in before):
        said.append(f"Lines that Excel could not read were taken out of that file: {dropped}.")
    if machine.system == MAC:
        said.append("At the first button, macOS asks whether Excel may be controlled. Allow it.")
    return said


def configure() -> list[str]:
    """Configure this Python for this user on Windows and Mac, and do nothing elsewhere.

    Returns sentences to print. A failure is one of them, because a workbook is of use without its buttons.
    """
    machine = this_machine()
    try:
        return write_settings(machine) if machine.has_excel else []
    except XldebtError as error:
        return [f"The buttons and XD_ functions will not work yet. {error}"]
