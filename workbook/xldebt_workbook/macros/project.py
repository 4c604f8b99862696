"""The vbaProject.bin of the workbook and of the add-in, and what the file around it must hold."""

from __future__ import annotations

import tempfile
import zipfile
from functools import cache
from importlib import metadata
from pathlib import Path

from xldebt import XldebtError
from xldebt_workbook.macros import bridge

# One setting a row, as text, from A1 down, with nothing directly below. The sheet may be hidden.
# These win over the per-user file, even when blank; the interpreter is left to that file.
CONFIG_SHEET = f"{bridge.PROJECT_NAME}.conf"
CONFIG_ROWS = (
    ("ADD_WORKBOOK_TO_PYTHONPATH", "false"),
    ("PYTHONPATH", ""),
    ("USE UDF SERVER", "false"),
)


# The project has a module for each of these, so the file needs a workbook and sheets with these code names.
# Excel adds a module for any further sheet. XlsxWriter's defaults, Sheet1 to SheetN by position, fit.
WORKBOOK_CODE_NAME, SHEET_CODE_NAMES = "ThisWorkbook", ("Sheet1", "Sheet2")


def xlwings_file(name: str) -> Path:
    """A file that comes with xlwings, found without importing it."""
    path = Path(str(metadata.distribution("xlwings").locate_file(f"xlwings/{name}")))
    if not path.is_file():
        raise _spoilt(path, "is missing")
    return path


def _spoilt(path: Path, how: str) -> XldebtError:
    return XldebtError(
        f"xlwings' file {path} {how}. Antivirus programs remove or empty files that hold macros: have yours "
        f"restore and allow it, or type 'python -m pip install --force-reinstall --no-deps "
        f"xlwings=={metadata.version('xlwings')}'."
    )


def xlwings_template() -> tuple[Path, str]:
    """The workbook that all macros are built from, and the source of its xlwings module."""
    path = xlwings_file("quickstart_standalone.xlsm")
    try:
        return path, modules_in(path)["xlwings"]
    except (XldebtError, KeyError):
        raise _spoilt(path, "cannot be read, or has lost its macros") from None


@cache
def vba_project(*, addin: bool) -> bytes:
    """xlwings' starter project with its module adapted and ours added, for the add-in or else for a workbook.

    For XlsxWriter: `add_vba_project(BytesIO(vba_project(addin=False)), is_stream=True)`.
    """
    from pyopenvba import ExcelFile

    from xldebt_workbook.macros.modules import addin_modules, workbook_modules

    ours = addin_modules() if addin else workbook_modules()
    template, module = xlwings_template()
    with tempfile.TemporaryDirectory() as folder:
        built = Path(folder, "project.xlsm")
        with ExcelFile(str(template)) as starter:
            starter.set_module("xlwings", bridge.adapted(module, addin=addin))
            project = starter.vba_project()
            project.delete_module("Module1")
            for name, source in ours.items():
                project.add_module(name, source)
            starter.save(built)
        with zipfile.ZipFile(built) as package:
            return package.read("xl/vbaProject.bin")


def modules_in(path: Path, content: bytes | None = None) -> dict[str, str]:
    """The source of each VBA module in a workbook or add-in, by name. Empty if it has no macros.

    With `content`, that is read in place of the file, which need not exist.
    """
    from pyopenvba import ExcelFile

    try:
        with tempfile.TemporaryDirectory() as folder:
            (copy := Path(folder, path.name)).write_bytes(content or path.read_bytes())
            with ExcelFile(copy) as file:
                return file.vba_modules() if file.has_vba_project() else {}
    except Exception as error:  # a damaged file can fail anywhere in the zip, OLE or VBA readers
        raise XldebtError(f"The macros in {path} cannot be read: {error}") from error
