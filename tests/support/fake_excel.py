"""An xlwings engine with no Excel behind it, so that the real `Book`, `Range` and converters can be tested.

It holds the values that openpyxl reads from a file. Like Excel it parses assigned text as if it were typed.
It calculates nothing: `save` writes a file for LibreOffice to do that.
"""

import ast
import html
import re
import zipfile
from datetime import datetime, timedelta
from decimal import Decimal
from functools import cache
from pathlib import Path
from types import SimpleNamespace

import xlwings as xw
from xlwings import base_classes
from xlwings.utils import col_name

from tests.support import com_excel


class Formula(str):
    """What Excel makes of assigned text that starts with =, + or -."""


class Money(float):
    """A number in a cell that is formatted as currency."""


class DateFormatted(float):
    """A number in a cell that is formatted as a date, too large to be one. It fails the read of any block."""


def unformatted(value):
    """As Value2 gives it."""
    return (
        (value - datetime(1899, 12, 30)) / timedelta(1)
        if isinstance(value, datetime)
        else float(value)
        if isinstance(value, float)
        else value
    )


@cache
def _xlwings_mac_getter():
    """`Range.raw_value` from xlwings' own Mac module, which cannot be imported elsewhere."""
    module = ast.parse(Path(xw.__file__).with_name("_xlmac.py").read_text(encoding="utf-8"))
    cells = next(node for node in module.body if getattr(node, "name", "") == "Range")
    getter = next(node for node in cells.body if getattr(node, "name", "") == "raw_value")
    getter.decorator_list, found = [], {"cell_errors": ("#N/A",)}
    exec(ast.unparse(getter), found)
    return found["raw_value"]


def _as_typed(value):
    if not isinstance(value, str):
        return float(value) if type(value) is int else value
    if value.startswith("'"):
        return value[1:]
    if re.fullmatch(r"-?[\d.]+%?", value):
        return float(value.rstrip("%")) / (100 if value.endswith("%") else 1)
    return Formula(value) if value.startswith(("=", "+", "-")) else value or None


class _Engine:
    name, type = "fake", "desktop"

    @staticmethod
    def prepare_xl_data_element(value, options):
        assert value is None or type(value).__module__ in ("builtins", "datetime"), f"COM cannot take {value!r}"
        assert value == value, "NaN would become a blank"
        return "" if value is None else value

    @staticmethod
    def clean_value_data(data, datetime_builder, empty_as, number_builder, err_to_str):
        def clean(value):
            hidden_error = isinstance(value, str) and value.startswith("#") and not err_to_str
            return empty_as if value in ("", None) or hidden_error else value

        return [[clean(value) for value in row] for row in data]


xw.engines.add(xw.Engine(impl=_Engine()))


class Range(base_classes.Range):
    max_cells_per_read = max_cells_per_write = options = color = font = None
    sheet = row = column = shape = None

    def __init__(self, sheet, top, left, bottom, right):
        self.sheet, self.row, self.column, self.shape = sheet, top, left, (bottom - top + 1, right - left + 1)
        self._rows, self._columns = range(top, bottom + 1), range(left, right + 1)
        self.font = SimpleNamespace()

    def _cells(self):
        return [[self.sheet.values.get((row, column)) for column in self._columns] for row in self._rows]

    @property
    def api(self):
        """What COM and AppleScript offer of a range. AppleScript has no value for an error, only its text."""

        def property_of(convert):
            def get():
                rows = [[convert(value) for value in row] for row in self._cells()]
                return rows if len(rows) > 1 else rows[0] if len(rows[0]) > 1 else rows[0][0]

            return SimpleNamespace(get=get)

        class Api:
            value = property_of(lambda value: "" if value is None or str(value).startswith("#") else value)
            string_value = property_of(lambda value: "" if value is None else str(value))
            value2 = property_of(lambda value: "" if value is None else unformatted(value))
            Value2 = property(lambda api: property_of(unformatted).get())

        return Api()

    @property
    def address(self):
        return f"${col_name(self.column)}${self.row}:${col_name(self._columns[-1])}${self._rows[-1]}"

    def __call__(self, row, column):
        return self.sheet.range((self.row + row - 1, self.column + column - 1))

    def _touch(self, what):
        app = self.sheet.book.app
        app.calls.append((what, self.sheet.name))
        if what != "read":
            if self.sheet.api.ProtectContents:
                raise RuntimeError("The cell that you are trying to change is on a protected sheet.")
            app.before_write(self)

    @property
    def raw_value(self):
        self._touch("read")
        if any(type(value) is DateFormatted for row in self._cells() for value in row):
            raise OverflowError("Out of present range.")
        if self.sheet.book.app.is_mac:
            return _xlwings_mac_getter()(SimpleNamespace(xl=self.api, options=self.options))
        return [[round(Decimal(x), 4) if type(x) is Money else x for x in row] for row in self._cells()]

    @raw_value.setter
    def raw_value(self, rows):
        self._touch("write")
        for row, cells in zip(self._rows, rows, strict=True):
            for column, value in zip(self._columns, cells, strict=True):
                self.sheet.put(row, column, _as_typed(value))

    def clear_contents(self):
        self._touch("write")
        for row, column in [at for at in self.sheet.values if at[0] in self._rows and at[1] in self._columns]:
            self.sheet.put(row, column, None)

    def clear_formats(self):
        self._touch("format")

    def _resize(self, hidden, indices, size):
        self._touch("size")
        (hidden.difference_update if size else hidden.update)(indices)

    row_height = property(
        lambda self: 15 * (self.row not in self.sheet.hidden_rows),
        lambda self, size: self._resize(self.sheet.hidden_rows, self._rows, size),
    )
    column_width = property(None, lambda self, size: self._resize(self.sheet.hidden_columns, self._columns, size))


class Axis(dict):
    """The ends that have been set, by xlwings' names. None is automatic."""

    is_deleted = False

    def set(self, **options):
        if self.is_deleted:
            raise xw.XlwingsError("The chart has no visible axis.")
        self.update({end: value for end, value in options.items() if value is not base_classes._UNSET})


class Chart:
    def __init__(self):
        self.category_axis, self.value_axis = Axis(), Axis()
        self.api = (None, SimpleNamespace(Axes=self._com_axis))

    def _com_axis(self, kind, group):
        return com_excel.Chart(chart=self).Axes(kind, group)


class Table:
    """An Excel Table of two columns. Its sheet does not report its filter."""

    range = SimpleNamespace(shape=(9, 2))

    def __init__(self, name, filtered, show_autofilter=True):
        self.name, self.filtered, self.show_autofilter = name, filtered, show_autofilter
        filters = {
            at: SimpleNamespace(filter_on=SimpleNamespace(get=lambda at=at: filtered and at == 2)) for at in (1, 2)
        }
        self.api = SimpleNamespace(AutoFilter=None)
        if show_autofilter:
            self.api.AutoFilter = SimpleNamespace(FilterMode=filtered)
            self.api.autofilter_object = SimpleNamespace(filters=filters)


class _Tables(list):
    def __call__(self, number):
        return self[number - 1]


class Sheet(base_classes.Sheet):
    book = api = charts = tables = None

    def __init__(self, book, name, values, hidden_rows, hidden_columns, visible=True, charts=()):
        self.book, self.first_name, self.values, self.written = book, name, dict(values), set()
        self._visible, self._name, self.tables = visible, name, _Tables()
        self.charts = _Lookup({own: Chart() for own in charts})
        self.hidden_rows, self.hidden_columns = set(hidden_rows), set(hidden_columns)
        self.api = api = SimpleNamespace(ProtectContents=False, FilterMode=False)
        api.protect_contents = SimpleNamespace(get=lambda: api.ProtectContents)
        api.filter_mode = SimpleNamespace(get=lambda: api.FilterMode)

    @property
    def visible(self):
        return self._visible

    @visible.setter
    def visible(self, shown):
        if self.book.is_protected:
            raise RuntimeError("Unable to set the Visible property of the Worksheet class")
        self._visible = shown

    @property
    def name(self):
        return self._name

    @name.setter
    def name(self, new):
        """As Excel does: names follow their sheet."""
        if new in self.book.sheets:
            raise RuntimeError("That name is already taken.")
        self.book.sheets[new] = self.book.sheets.pop(self._name)
        for each in self.book.names.values():
            each.refers_to = re.sub(rf"^='?{re.escape(self._name)}'?!", f"='{new}'!", each.refers_to)
        self._name = new

    def activate(self):
        assert self.visible, "Excel cannot go to a hidden sheet"
        self.book.sheets.active = self

    def put(self, row, column, value):
        self.written.add((row, column))
        if value is None:
            self.values.pop((row, column), None)
        else:
            self.values[row, column] = value

    @property
    def names(self):
        own = (name for name in self.book.names.values() if name.name.rpartition("!")[0].strip("'") == self.name)
        return _Lookup({name.name: name for name in own})

    def range(self, first, last=None):
        if isinstance(first, str):
            first, last = (
                (int(row), sum((ord(x) - 64) * 26**power for power, x in enumerate(reversed(letters))))
                for letters, row in re.findall(r"([A-Z]+)(\d+)", first)
            )
        first, last = (
            (at.row, at.column) if isinstance(at, Range) else at for at in (first, first if last is None else last)
        )
        return Range(self, *first, *last)

    @property
    def used_range(self):
        return Range(self, 1, 1, *(max((at[axis] for at in self.values), default=1) for axis in (0, 1)))


class _Lookup(dict):
    __call__, contains = dict.__getitem__, dict.__contains__

    def snapshot(self):
        return [(each.name, each) for each in self.values()]


class App(base_classes.App):
    engine, pid, version, calculation, screen_updating, status_bar = (
        _Engine(),
        1,
        "0",
        "automatic",
        True,
        False,
    )
    books, is_mac = None, False

    def __init__(self):
        self.calls, self.alerts, self.answer, self.before_write = [], [], "yes", lambda cells: None
        self.books = _Lookup()
        self.books.app, self.books.open = self, self.open

    def open(self, path, *options):
        self.books[Path(path).name] = book = Book(self, path, load(Path(path), Path(path).stat().st_mtime_ns))
        return book

    def alert(self, prompt, title, buttons, mode, callback):
        self.alerts.append(prompt)
        return self.answer

    def calculate(self):
        self.calls.append(("calculate", None))


class Book(base_classes.Book):
    app = name = fullname = sheets = names = None
    is_protected = dates_from_1904 = False

    def __init__(self, app, path, contents):
        sheets, names = contents
        self.app, self.name, self.fullname = app, Path(path).name, str(path)
        self.sheets = _Lookup({name: Sheet(self, name, *parts) for name, parts in sheets.items()})
        self.sheets.active = next(iter(self.sheets.values()))
        self.names = _Lookup({name: SimpleNamespace(name=name, refers_to=f"={text}") for name, text in names.items()})

    @property
    def api(self):
        return SimpleNamespace(
            Date1904=self.dates_from_1904, date_1904=SimpleNamespace(get=lambda: self.dates_from_1904)
        )

    def close(self):
        del self.app.books[self.name]

    def save(self, path):
        """The file that was opened, with every change, as a plain .xlsx with no charts."""
        import openpyxl

        book = openpyxl.load_workbook(self.fullname)
        for sheet in self.sheets.values():
            for at in sheet.written:
                cell, value = book[sheet.first_name].cell(*at), sheet.values.get(at)
                cell.value = value
                if type(value) is str:
                    cell.data_type = "s"
        book.save(path)
        return path


def _chart_names(path, number):
    with zipfile.ZipFile(path) as parts:
        links = f"xl/worksheets/_rels/sheet{number}.xml.rels"
        drawings = (
            re.findall(r"drawings/drawing\d+.xml", parts.read(links).decode()) if links in parts.namelist() else []
        )
        found = [name for own in drawings for name in re.findall(r' name="([^"]*)"', parts.read(f"xl/{own}").decode())]
    return list(map(html.unescape, found))


@cache
def load(path, stamp=None):
    import warnings

    import openpyxl

    with warnings.catch_warnings(action="ignore"):
        book = openpyxl.load_workbook(path, data_only=True)
    sheets = {
        sheet.title: (
            {
                at: _as_typed(c.value) if type(c.value) is int else c.value
                for at, c in sheet._cells.items()
                if c.value is not None
            },
            {row for row, size in sheet.row_dimensions.items() if size.hidden},
            {at for size in sheet.column_dimensions.values() if size.hidden for at in range(size.min, size.max + 1)},
            sheet.sheet_state == "visible",
            _chart_names(path, number),
        )
        for number, sheet in enumerate(book, 1)
    }
    return sheets, {name: defined.attr_text for name, defined in book.defined_names.items()}
