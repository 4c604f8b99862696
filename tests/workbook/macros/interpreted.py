"""A built file's VBA, xlwings' real module included, run by pyOpenVBA's interpreter and model of Excel.

Only the edges are replaced: the shell, files, the DLL, and members of Application that the model lacks.
"""

import re

from pyopenvba.apps.excel import ExcelApplication
from pyopenvba.exceptions import VBARuntimeError
from pyopenvba.interpreter import EMPTY, MISSING, VBAArray, VBAErrorValue, VBAObject, member, method, setter

from tests.support.file_checks import compiled_for, vba_modules
from tests.udfs import windows

_EDGES = {
    "WScript": "Set WScript = Outside",
    "FileExists": "FileExists = Outside.Exists(FileSpec)",
    "GetConfigFromFile": 'sValue = Outside.Setting(sFile, sName)\nGetConfigFromFile = (sValue <> "")',
    "XLPy": "Set XLPy = Outside.Start(XLPyCommand())",
    "GetMacDir": 'GetMacDir = "/sandbox"',
    "ToPosixPath": "ToPosixPath = MacPath",
    "ReadFile": "ReadFile = Outside.Written()",
}
_ELSEWHERE = {
    r"Application\.(Caller|Hwnd|Path|GetOpenFilename|MacroOptions|EnableCancelKey)\b": r"Outside.\1",
    r"\b(Environ|AppleScriptTask|GetSetting)\(": r"Outside.\1(",
    r'CreateObject\("Scripting.Dictionary"\)|New Dictionary': "Outside.Table()",
    r"As (Dictionary|IRibbonControl)": "As Object",
    r"Kill LOG_FILE": "",
    r"([\w.]+(?:\(i\))?)\.Worksheet\.Parent\.Date1904": r"Outside.Date1904(\1.Worksheet.Parent.Name)",
    r"\bNow\b": "Outside.Clock",
    r"ThisWorkbook\.IsAddin": "Outside.IsAddin",
    r"False\) = True": 'False) = "True"',  # VBA would convert the setting's text; the interpreter does not
}
_COM_ERRORS = -2146828288  # plus Excel's own number


def _to_com(value):
    if isinstance(value, VBAArray):
        if value.dimensions == 1:
            return tuple(map(_to_com, value.elements()))
        rows, columns = (range(low, high + 1) for low, high in value.bounds)
        return tuple(tuple(_to_com(value.get([row, column])) for column in columns) for row in rows)
    if isinstance(value, VBAErrorValue):
        return _COM_ERRORS + value.number
    if value is MISSING:
        return windows.MISSING
    if value is EMPTY:
        return None
    return value if isinstance(value, str | bool) else float(value)


class Table(VBAObject):
    def __init__(self):
        self.items = {}

    @method
    def Add(self, key, value):
        self.items[key] = value

    @method
    def Exists(self, key):
        return key in self.items

    @method
    def Item(self, key):
        return self.items[key]


class Outside(VBAObject):
    """What the VBA does to the world, and what it finds there."""

    def __init__(self, settings, hidden):
        self.settings, self.hidden, self.cancel_key = settings, hidden, 1
        self.commands, self.starts, self.calls, self.described = [], [], [], {}
        self.caller, self.chosen, self.server, self.meanwhile = "Button 1", False, None, lambda: None
        self.excel_folder, self.registry, self.popups = "Excel.app", {}, []
        self.exit_code, self.written = 0, ""  # by the Python that a button starts
        self.seconds, self.start_takes = 0, 0
        self.from_1904 = set()  # the names of the workbooks with that date system

    @method
    def Date1904(self, workbook):
        return workbook in self.from_1904

    @member
    def Caller(self):
        return self.caller

    @member
    def ID(self):
        """This object also stands for the ribbon's control."""
        return self.caller

    @member
    def Hwnd(self):
        return 1

    @member
    def Path(self):
        return self.excel_folder

    @member
    def Clock(self):
        return 46000 + self.seconds / 86400

    @method
    def GetSetting(self, program, section, key, default):
        return self.registry.get((program, section, key), default)

    @method
    def Written(self):
        return self.written

    @method
    def Popup(self, text, wait, title, style):
        self.popups.append(text)

    @member
    def IsAddin(self):
        return self.hidden

    @setter("IsAddin")
    def _hide(self, value):
        self.hidden = value

    @member
    def EnableCancelKey(self):
        return self.cancel_key

    @setter("EnableCancelKey")
    def _set_cancel_key(self, value):
        self.cancel_key = value

    @method
    def GetOpenFilename(self, Title):
        return self.chosen

    @method
    def MacroOptions(self, Macro, Description, Category, ArgumentDescriptions):
        if self.hidden:
            raise VBARuntimeError(1004, "Cannot edit a macro on a hidden workbook")
        self.described[Macro] = (Description, Category, _to_com(ArgumentDescriptions))

    @method
    def Environ(self, name):
        return f"C:\\{name}"

    @method
    def ExpandEnvironmentStrings(self, text):
        return text

    @method
    def Table(self):
        return Table()

    @method
    def Exists(self, path):
        return True

    @method
    def Setting(self, path, name):
        return self.settings(path).get(name, "")

    @method
    def Run(self, command, style, wait):
        self.commands.append(command)
        self.meanwhile()
        return self.exit_code

    @method
    def AppleScriptTask(self, script, handler, parameters):
        self.commands.append(parameters)
        return ""

    @method
    def Start(self, command):
        self.starts.append(command)
        self.seconds += self.start_takes
        if self.server is None:
            raise VBARuntimeError(1000, "Could not activate Python COM server")
        return self

    @method
    def CallUDF(self, module, name, arguments):
        self.calls.append(name)
        try:
            return self.server(windows.call, module, name, _to_com(arguments))
        except ValueError as error:
            raise VBARuntimeError(440, str(error)) from None


def start(path, settings, *, mac=False):
    """The model of Excel with the file open, and its outside world. `settings` reads a file's path."""
    excel, outside = ExcelApplication.open(path, with_vba=False), Outside(settings, path.suffix == ".xlam")
    excel.application._this_workbook = excel.workbook
    for name, source in vba_modules(path).items():
        if name == "xlwings" or name.startswith("Xldebt"):
            source = compiled_for(source, mac=mac).replace("\r\n", "\n")
            for edge, body in _EDGES.items():
                source = re.sub(rf"(?s)(\nFunction {edge}\([^\n]*\n).*?(End Function)", rf"\1{body}\n\2", source)
            for pattern, replacement in _ELSEWHERE.items():
                source = re.sub(pattern, replacement, source, flags=re.IGNORECASE)
            excel.add_module(source, name=name)
    excel.add_module("Public Outside As Object\nSub Connect(given)\nSet Outside = given\nEnd Sub", name="World")
    excel.run("Connect", outside)
    return excel, outside
