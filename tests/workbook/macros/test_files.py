"""The structure of the workbook and the add-in, and their VBA read back and linted."""

import re
import sys
import zipfile
from pathlib import Path
from xml.etree import ElementTree

import pytest
import pyvbaanalysis as lint
from pyopenvba import ExcelFile
from pyopenvba.apps.excel import ExcelApplication
from pyopenvba.interpreter import parse_module

from tests.support import file_checks
from tests.support.file_checks import audit, compiled_for, syntax_errors, vba_modules
from xldebt import XldebtError
from xldebt_workbook.actions import MODEL_ACTIONS, NEW_MODEL, PICKERS
from xldebt_workbook.macros import bridge
from xldebt_workbook.macros.modules import addin_modules, workbook_modules
from xldebt_workbook.macros.project import CONFIG_ROWS, CONFIG_SHEET, SHEET_CODE_NAMES, WORKBOOK_CODE_NAME


def test_the_file_is_sound(macro_file):
    audit(macro_file)
    with ExcelFile(macro_file) as file:
        assert file.validate() == []


def test_the_modules_read_back_as_written(macro_file):
    ours = addin_modules() if macro_file.suffix == ".xlam" else workbook_modules()
    modules = vba_modules(macro_file)
    assert set(modules) == {*ours, "xlwings", "Dictionary", WORKBOOK_CODE_NAME, *SHEET_CODE_NAMES}
    for name, source in ours.items():
        assert modules[name] == f'Attribute VB_Name = "{name}"\r\n{source}'
    assert 'PROJECT_NAME As String = "xldebt"' in modules["xlwings"]


def test_the_vba_keeps_within_the_editors_limits(macro_file):
    for source in vba_modules(macro_file).values():
        assert source.count("\n") == source.count("\r\n")
        assert max(map(len, source.splitlines())) < 1024
        assert not re.search(r"(?: _\r\n.*?){25}", source)


@pytest.mark.parametrize("mac", [False, True], ids=["Windows", "Mac"])
def test_the_vba_passes_the_linters(macro_file, mac):
    modules = vba_modules(macro_file)
    for name, source in modules.items():
        if name.startswith("Xldebt"):
            assert syntax_errors(compiled_for(source, mac=mac)) == []
    parse_module(compiled_for(modules["xlwings"], mac=mac))  # ANTLR would need twenty seconds for this one
    assert findings(modules, mac) == []


def findings(modules, mac):
    """Errors, and anything in our modules on Windows. On Mac some of their code is rightly unused."""
    kinds = lint.ModuleSymbolKind
    inputs = [
        lint.ModuleInput(name, kinds.CLASS, source)
        if name == "Dictionary"
        else lint.ModuleInput(name, kinds.STANDARD, compiled_for(source, mac=mac))
        for name, source in modules.items()
        if name not in (WORKBOOK_CODE_NAME, *SHEET_CODE_NAMES)
    ]
    return [
        f"{name}: {finding.message}"
        for name, of_module in lint.analyze_project(inputs).items()
        for finding in of_module
        if (name.startswith("Xldebt") and not mac) or finding.severity == lint.DiagnosticSeverity.ERROR
    ]


def test_the_linters_notice_faults():
    source = compiled_for(workbook_modules()["XldebtPickers"], mac=False)
    assert syntax_errors('Attribute VB_Name = "M"\r\n' + source) == []
    assert syntax_errors('Attribute VB_Name = "M"\r\n' + source.replace("Next i", ""))
    assert findings({"XldebtPickers": source}, False) == []
    assert findings({"XldebtPickers": source.replace("Set choices", "Set choice")}, False)


def test_the_settings_sheet_is_as_xlwings_reads_it(macro_file):
    sheet = ExcelApplication.open(macro_file, with_vba=False).sheet(CONFIG_SHEET)
    rows = [tuple(sheet.value(f"{x}{row + 1}") or "" for x in "AB") for row in range(len(CONFIG_ROWS) + 1)]
    assert rows == [*CONFIG_ROWS, ("", "")]


def test_the_file_holds_no_path_of_this_machine(macro_file):
    content = b"".join(file_checks.parts_of(macro_file).values()) + str(vba_modules(macro_file)).encode()
    assert sys.executable.encode() not in content
    assert str(Path(bridge.__file__).parents[2]).encode() not in content


def test_every_action_has_a_button_in_the_workbook(template_path):
    called = file_checks.macros_called(file_checks.parts_of(template_path))
    assert called == {each.macro for each in (*MODEL_ACTIONS, *PICKERS)}


def test_every_action_has_a_button_on_the_ribbon(addin_path):
    parts = file_checks.parts_of(addin_path)
    (link,) = (x for x in ElementTree.fromstring(parts["_rels/.rels"]) if "ui/extensibility" in x.get("Type"))
    buttons = ElementTree.fromstring(parts[link.get("Target")]).findall(".//{*}button")
    expected = [(each.macro, each.label) for each in (NEW_MODEL, *MODEL_ACTIONS)]
    assert sorted((x.get("id"), x.get("label")) for x in buttons) == sorted(expected)


def test_another_xlwings_module_is_refused():
    with pytest.raises(XldebtError, match="not the version"):
        bridge.adapted('Public Const PROJECT_NAME As String = "xlwings"\n', addin=False)


@pytest.mark.parametrize(
    ("part", "old", "new"),
    [
        ("xl/worksheets/sheet2.xml", b'codeName="Sheet2"', b'codeName="Other"'),
        ("xl/worksheets/sheet2.xml", b"<sheetData>", b"<nonsense/><sheetData>"),
        ("xl/worksheets/sheet2.xml", b"</worksheet>", b""),
        ("xl/drawings/vmlDrawing1.vml", b"XldebtSimulate", b"Simulate"),
        ("xl/_rels/workbook.xml.rels", b"sheet2.xml", b"sheet9.xml"),
        ("[Content_Types].xml", b"sheet.macroEnabled", b"addin.macroEnabled"),
    ],
)
def test_the_audit_notices_faults(small_path, tmp_path, part, old, new):
    parts = file_checks.parts_of(small_path)
    assert old in parts[part]
    with zipfile.ZipFile(tmp_path / "broken.xlsm", "w") as package:
        for name, content in (parts | {part: parts[part].replace(old, new)}).items():
            package.writestr(name, content)
    with pytest.raises(AssertionError):
        audit(tmp_path / "broken.xlsm")
