"""Building the add-in, and putting it where this user's Excel loads it. None of it needs an administrator."""

from __future__ import annotations

from pathlib import Path

from xldebt import XldebtError
from xldebt_workbook.files import output
from xldebt_workbook.install import config
from xldebt_workbook.install.machine import ADDIN_NAME, WINDOWS, Machine
from xldebt_workbook.macros.addin import addin_file


def build(path: Path, overwrite: bool = False) -> list[str]:
    if path.suffix.lower() != ".xlam":
        raise XldebtError(f"Excel loads an add-in only if its name ends in .xlam, and {path} does not.")
    output.require_free(path, overwrite)
    output.write(path, addin_file(), overwrite)
    return [f"Wrote {path}."]


def _require_excel(machine: Machine) -> None:
    if not machine.has_excel:
        raise XldebtError(
            f"The add-in is for Excel on Windows or Mac, and this is {machine.system}. "
            "'xldebt addin build PATH' writes the file on any system."
        )
    if machine.system == WINDOWS and machine.python_from_store:
        raise XldebtError(
            "Python from the Microsoft Store cannot change Excel's start-up folder. Use Python from "
            f"python.org, or run 'xldebt new' and 'xldebt addin build {ADDIN_NAME}', and move that file "
            f"into or out of {machine.addin_file.parent} yourself."
        )


def install(machine: Machine) -> list[str]:
    _require_excel(machine)
    content = addin_file()
    said = config.write_settings(machine)
    config.put(machine.addin_file, content)
    return [*said, f"Installed {machine.addin_file}. Restart Excel to see the xldebt tab."]


def remove(machine: Machine) -> list[str]:
    """The settings stay, because model workbooks use them too."""
    _require_excel(machine)
    try:
        machine.addin_file.unlink()
    except FileNotFoundError:
        return ["The add-in is not installed."]
    except OSError as error:
        raise XldebtError(
            f"Could not remove {machine.addin_file}: {error.strerror}. Close Excel and try again."
        ) from error
    return [f"Removed {machine.addin_file}. Model workbooks keep their own buttons and functions."]
