"""Excel's COM objects over `fake_excel`'s cells, so that a button runs through xlwings' real Windows code.

Every property that is read or set, and every method that is called, counts as one call. On Windows the objects
are served through real COM; elsewhere pywin32 is stood in for. `press` needs a process of its own, because xlwings
decides once, on import, whether it is on Windows: use `windows.server()`.
"""

import sys
from collections import Counter
from datetime import datetime
from decimal import Decimal
from pathlib import Path
from types import MethodType, SimpleNamespace

CALLS = Counter()
_MODES = {"automatic": -4105, "manual": -4135}
_ERRORS = {"#N/A": -2146826246, "#SPILL!": -2146826243}
_REFUSED = -2147352567


class com_error(Exception):
    hresult = _REFUSED


class Counted:
    """Excel's own members start with a capital. `_value_` is the one that is called without a name."""

    def __init__(self, **parts):
        vars(self).update(parts)

    def __getattribute__(self, name):
        if name[0].isupper():
            CALLS[f"{type(self).__name__}.{name}"] += 1
        return super().__getattribute__(name)

    def __setattr__(self, name, value):
        CALLS[f"{type(self).__name__}.{name}"] += 1
        super().__setattr__(name, value)

    def __call__(self, *arguments):
        CALLS[f"{type(self).__name__}()"] += 1
        return self._value_(*arguments)


class Collection(Counted):
    Count = property(lambda self: len(self.items))

    def _value_(self, key):
        """Like Excel, it ignores the case of plain letters."""
        if not isinstance(key, str):
            return self.wrap(list(self.items.values())[key - 1])
        for name, item in self.items.items():
            if name.encode().lower() == key.encode().lower():
                return self.wrap(item)
        raise com_error(key)

    def Item(self, key):
        return self._value_(key)


def _names(names):
    return Collection(items=names, wrap=lambda name: Name(Name=name.name, RefersTo=name.refers_to))


class Name(Counted):
    pass


def _cell_value(value):
    return _ERRORS.get(value, value) if isinstance(value, str) else value


def _without_zone(value):
    return datetime(*value.timetuple()[:6]) if isinstance(value, datetime) else value


class Range(Counted):
    Row = property(lambda self: self.cells.row)
    Column = property(lambda self: self.cells.column)
    Rows = property(lambda self: Counted(Count=self.cells.shape[0]))
    Columns = property(lambda self: Counted(Count=self.cells.shape[1]))
    Count = property(lambda self: self.cells.shape[0] * self.cells.shape[1])
    Address = property(lambda self: self.cells.address)
    Worksheet = property(lambda self: Worksheet(sheet=self.cells.sheet))
    Value2 = property(lambda self: self.cells.api.Value2)
    RowHeight = property(None, lambda self, size: setattr(self.cells, "row_height", size))
    ColumnWidth = property(None, lambda self, size: setattr(self.cells, "column_width", size))
    Font = Interior = property(lambda self: Counted(Color=0))

    def _read(self):
        try:
            rows = tuple(tuple(map(_cell_value, row)) for row in self.cells.raw_value)
        except OverflowError as error:
            raise com_error(error) from None
        return rows[0][0] if self.cells.shape == (1, 1) else rows

    def _write(self, rows):
        assert not any(isinstance(value, Decimal) or value is None for row in rows for value in row)
        self.cells.raw_value = [[_without_zone(value) for value in row] for row in rows]

    Value = property(_read, _write)

    def _value_(self, row, column):
        return Range(cells=self.cells(row, column))

    def ClearContents(self):
        self.cells.clear_contents()

    def ClearFormats(self):
        self.cells.clear_formats()


def _end(name):
    """An axis's end, and the switch that makes it automatic."""
    return (
        property(None, lambda self, value: self.ends.update({name: value})),
        property(None, lambda self, value: self.ends.update({name: None})),
    )


class Axis(Counted):
    MinimumScale, MinimumScaleIsAuto = _end("minimum_scale")
    MaximumScale, MaximumScaleIsAuto = _end("maximum_scale")


class Chart(Counted):
    Chart = property(lambda self: self)

    def Axes(self, kind, group):
        ends = self.chart.category_axis if kind == 1 else self.chart.value_axis
        if ends.is_deleted:
            raise com_error("Method 'Axes' of object '_Chart' failed")
        return Axis(ends=ends)


class ListObject(Counted):
    Name = property(lambda self: self.table.name)
    ShowAutoFilter = property(lambda self: self.table.show_autofilter)
    AutoFilter = property(lambda self: Counted(FilterMode=self.table.filtered) if self.table.show_autofilter else None)


class Worksheet(Counted):
    Visible = property(lambda self: self.sheet.visible, lambda self, shown: setattr(self.sheet, "visible", shown))
    Name = property(lambda self: self.sheet.name, lambda self, name: setattr(self.sheet, "name", name))
    Names = property(lambda self: _names(self.sheet.names))
    Parent = property(lambda self: Workbook(book=self.sheet.book))
    UsedRange = property(lambda self: Range(cells=self.sheet.used_range))
    Cells = property(lambda self: Range(cells=self.sheet.range((1, 1))))
    ProtectContents = property(lambda self: self.sheet.api.ProtectContents)
    FilterMode = property(lambda self: self.sheet.api.FilterMode)

    @property
    def ListObjects(self):
        return Collection(items={own.name: own for own in self.sheet.tables}, wrap=lambda own: ListObject(table=own))

    def Activate(self):
        self.sheet.activate()

    def ChartObjects(self):
        return Collection(items=self.sheet.charts, wrap=lambda chart: Chart(chart=chart))

    def Range(self, first, last=None):
        if isinstance(first, str):
            return Range(cells=self.sheet.range(first))
        end = last.cells(*last.cells.shape)
        return Range(cells=self.sheet.range(first.cells, end))


class Workbook(Counted):
    Name = property(lambda self: self.book.name)
    Date1904 = property(lambda self: self.book.dates_from_1904)
    FullName = property(lambda self: self.book.fullname)
    Names = property(lambda self: _names(self.book.names))
    Application = property(lambda self: Application(app=self.book.app))
    Worksheets = property(lambda self: Collection(items=self.book.sheets, wrap=lambda sheet: Worksheet(sheet=sheet)))


def _setting(name):
    return property(lambda self: getattr(self.app, name), lambda self, value: setattr(self.app, name, value))


class Application(Counted):
    Hwnd, StatusBar, ScreenUpdating = 1, _setting("status_bar"), _setting("screen_updating")
    Workbooks = property(lambda self: Collection(items=self.app.books, wrap=lambda book: Workbook(book=book)))
    Calculation = property(
        lambda self: _MODES[self.app.calculation],
        lambda self, mode: setattr(self.app, "calculation", next(name for name in _MODES if _MODES[name] == mode)),
    )

    def Calculate(self):
        self.app.calculate()


def _through_com(target):
    """A COM object that passes each call on to `target`, so that every value travels as a VARIANT."""
    import pythoncom
    import winerror
    from win32com.server import exception, policy, util

    def invoke(name, locale, flags, arguments):
        try:
            if name == "_value_":
                result = target(*arguments)
            elif flags & pythoncom.DISPATCH_PROPERTYPUT:
                result = setattr(target, name, *arguments)
            elif isinstance(result := getattr(target, name), MethodType):
                if not (arguments or flags & pythoncom.DISPATCH_METHOD):
                    # This object has no type library, unlike Excel's, so pywin32 first tries a method as a property.
                    CALLS[f"{type(target).__name__}.{name}"] -= 1
                    raise exception.COMException(hresult=winerror.DISP_E_MEMBERNOTFOUND)
                result = result(*arguments)
        except com_error as error:
            raise exception.COMException(str(error), _REFUSED) from None
        if isinstance(result, tuple):  # which pywin32 would take for a result and further, passed-back arguments
            return list(result)
        return _through_com(result) if isinstance(result, Counted) else result

    return util.wrap(SimpleNamespace(_dynamic_=invoke), usePolicy=policy.DynamicPolicy)


def press(source, folder, macro, typed, read=(), name="model.xlsm", edit=None):
    """Press a button after typing these inputs, and after `edit` has had the `Open` workbook.

    Returns its messages, the named cells to `read`, and its calls.
    """
    from tests.support.workbooks import Open, commands

    windows = sys.modules["xlwings._xlwindows"]
    book = Open(Path(source), Path(folder), name)
    book.type(**typed)
    if edit:
        edit(book)
    book.app.books[name] = book.book
    excel = Application(app=book.app)
    if sys.platform == "win32":
        from win32com.client import dynamic

        excel = windows.COMRetryObjectWrapper(dynamic.Dispatch(_through_com(excel)))
    else:
        windows.pywintypes.com_error = com_error
        # xlwings tests the type of each result against these.
        windows.CDispatch = windows.DispatchBaseClass = windows.CoClassBaseClass = type("Dispatch", (), {})
    windows.get_xl_app_from_hwnd = lambda hwnd: excel
    windows.win32api = SimpleNamespace(MessageBox=lambda hwnd, text, title, style: book.app.alerts.append(text) or 1)
    xlwings = sys.modules["xlwings"]
    xlwings.main.sys = SimpleNamespace(platform="win32", argv=sys.argv)  # for Book.caller()
    sys.argv[1:] = [f"--wb={name}", "--from_xl=1", "--hwnd=1"]
    command = commands(Path(source))[f"Xldebt{macro}"]
    CALLS.clear()
    exec(command, {})
    return book.app.alerts, {each: book[each] for each in read}, dict(CALLS)
