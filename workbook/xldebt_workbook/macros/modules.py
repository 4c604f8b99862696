"""Our own VBA modules: the .bas files beside this one, filled from the catalogue and the actions."""

from __future__ import annotations

from collections.abc import Iterable
from importlib.resources import files
from string import Template

from xldebt_udfs.catalogue import FUNCTIONS
from xldebt_udfs.cells import MAX_CELLS
from xldebt_udfs.declare import CATEGORY, FROM_1904, Function
from xldebt_workbook.actions import MODEL_ACTIONS, NEW_MODEL, PICKERS, Action, Picker

DATE_SYSTEM = "XldebtDateSystem"  # the VBA function that macros lacked before format 3
RIBBON_CALLBACK = "XldebtRibbon.XldebtRibbonClick"


def _filled(name: str, **parts: object) -> str:
    """A .bas file with these parts in place of its $names, and with the line ends that VBA wants."""
    text = files(__package__).joinpath(f"{name}.bas").read_text(encoding="ascii")
    return Template(text).substitute(parts).replace("\n", "\r\n")


def _quoted(text: str) -> str:
    return '"' + text.replace('"', '""') + '"'


def _wrapper(function: Function) -> str:
    declared = ", ".join(("Optional " if argument.optional else "") + argument.name for argument in function.arguments)
    passed = ", ".join(argument.name for argument in function.arguments)
    return (
        f"Public Function {function.name}({declared})\n"
        f'    {function.name} = XldebtCall("{function.name}", Array({passed}), {function.reads_dates})\n'
        "End Function"
    )


def _description(function: Function) -> str:
    hints = ", _\n".join(f"        {_quoted(argument.help)}" for argument in function.arguments)
    return f'    XldebtDescribe "{function.name}", {_quoted(function.summary)}, Array( _\n{hints})'


def _button(action: Action) -> str:
    return (
        f"Public Sub {action.macro}()\n"
        "    Dim calcMode As Long\n"
        "    On Error GoTo failed\n"
        "    If Not XldebtReady(calcMode) Then Exit Sub\n"
        f"    RunPython {_quoted(action.command)}\n"
        "    XldebtRestore calcMode\n"
        "    Exit Sub\n"
        "failed:\n"
        "    XldebtExplain Err.Number, Err.Description\n"
        "End Sub"
    )


def _picker(picker: Picker) -> str:
    return f'Public Sub {picker.macro}()\n    XldebtPick "{picker.name}", {_quoted(picker.title)}\nEnd Sub'


def _shared_modules(book: str, actions: Iterable[Action]) -> dict[str, str]:
    """The modules of both workbook and add-in. `book` is VBA's word for the workbook that buttons act on."""
    return {
        "XldebtFunctions": _filled(
            "functions", max_cells=MAX_CELLS, from_1904=FROM_1904, wrappers="\n\n".join(map(_wrapper, FUNCTIONS))
        ),
        "XldebtWizard": _filled("wizard", category=CATEGORY, descriptions="\n".join(map(_description, FUNCTIONS))),
        "XldebtButtons": _filled("buttons", book=book, buttons="\n\n".join(map(_button, actions))),
    }


def workbook_modules() -> dict[str, str]:
    """Source by module name, for a model workbook."""
    pickers = _filled("pickers", pickers="\n\n".join(map(_picker, PICKERS)))
    return _shared_modules("ThisWorkbook", MODEL_ACTIONS) | {"XldebtPickers": pickers}


def addin_modules() -> dict[str, str]:
    """Source by module name, for the add-in. A ribbon button's id is the name of its macro."""
    cases = "\n".join(f'        Case "{action.macro}"\n            {action.macro}' for action in MODEL_ACTIONS)
    ribbon = _filled("ribbon", new_model=NEW_MODEL.macro, cases=cases)
    return _shared_modules("ActiveWorkbook", (NEW_MODEL, *MODEL_ACTIONS)) | {"XldebtRibbon": ribbon}
