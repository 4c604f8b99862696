"""Working with a workbook as its user would: typing into named cells, pressing buttons, reading results."""

import re
import shutil
import warnings
from functools import cache
from types import SimpleNamespace

import openpyxl
import xlwings as xw

from tests.support import fake_excel
from tests.support.file_checks import vba_modules
from xldebt_workbook.reading.cells import column_letters, cut, parse_reference, read_names
from xldebt_workbook.reading.file import SavedBook


def _typed_cells(place, value):
    """A list goes below a column's header, and rows from a grid's corner. The rest of the name is emptied."""
    if not isinstance(value, list):
        return {(place.top, place.left): value}
    is_grid = place.width > 1
    rows, top = (value, place.top) if is_grid else ([[item] for item in value], place.top + 1)
    bottom = min(place.top + place.height, top + max(len(rows), 20))
    blank = {(r, place.left + c): None for r in range(top, bottom) for c in range(min(place.width, 20))}
    return blank | {(top + r, place.left + c): x for r, row in enumerate(rows) for c, x in enumerate(row)}


def edited(source, path, **inputs):
    """A copy with other inputs, saved by openpyxl. Text that starts with = is a formula with no value."""
    with warnings.catch_warnings(action="ignore"):
        book = openpyxl.load_workbook(source, keep_vba=path.suffix == ".xlsm")
    for key, value in inputs.items():
        place = parse_reference(book.defined_names[f"in_{key}"].attr_text)
        for at, item in _typed_cells(place, value).items():
            book[place.sheet].cell(*at).value = item
    book.save(path)
    return path


def saved(path, *names):
    """The stored values of these names, as rows."""
    with warnings.catch_warnings(action="ignore"):
        book = openpyxl.load_workbook(path, read_only=True, data_only=True)
    places = {name: parse_reference(book.defined_names[name].attr_text) for name in names}
    sheets = {sheet: list(book[sheet].values) for sheet in {place.sheet for place in places.values()}}
    book.close()
    return {name: cut(sheets[place.sheet], place) for name, place in places.items()}


def table(path, name):
    return read_names(SavedBook(path), [name])[name].rows


@cache
def commands(path):
    """What each macro in the file's VBA hands to RunPython."""
    source = "\n".join(vba_modules(path).values())
    return dict(re.findall(r'Sub (Xldebt\w+)\(\)(?:(?!End Sub).)*?RunPython "([^"]*)"', source, re.DOTALL))


class Open:
    """A copy of a workbook, open in the stand-in for Excel, and the caller of any button."""

    def __init__(self, source, folder, name="my modèl.xlsm"):
        self.source, self.path = source, folder / name
        shutil.copy(source, self.path)
        self.app = fake_excel.App()
        self.book = fake_excel.Book(self.app, self.path, fake_excel.load(source))

    def place(self, name):
        return parse_reference(self.book.names[name].refers_to)

    def type(self, **inputs):
        for key, value in inputs.items():
            place = self.place(f"in_{key}")
            for at, item in _typed_cells(place, value).items():
                self.book.sheets[place.sheet].put(*at, float(item) if type(item) is int else item)

    def __getitem__(self, name):
        place = self.place(name)
        values = self.book.sheets[place.sheet].values
        inside = [at for at in values if place.holds(*at)]
        rows, columns = (range(1, 1 + max((at[axis] for at in inside), default=0)) for axis in (0, 1))
        return cut([[values.get((row, column)) for column in columns] for row in rows], place)

    def shown(self, name):
        """How many of a name's rows and columns are not hidden."""
        place = self.place(name)
        sheet = self.book.sheets[place.sheet]
        return (
            len(set(range(place.top, place.top + place.height)) - sheet.hidden_rows),
            len(set(range(place.left, place.left + place.width)) - sheet.hidden_columns),
        )

    def cells(self):
        return {name: dict(sheet.values) for name, sheet in self.book.sheets.items()}

    def press(self, macro):
        """Runs the very command in the macro's VBA. Returns the messages that it showed."""
        before = len(self.app.alerts)
        xw.Book(impl=self.book).set_mock_caller()
        exec(commands(self.source)[f"Xldebt{macro}"], {})
        return self.app.alerts[before:]

    def changes(self):
        """What has been done to each sheet since it was opened, for `libreoffice.drive` to replay."""
        result = {}
        for name, (values, rows, columns, *_) in fake_excel.load(self.source)[0].items():
            sheet, runs = next(own for own in self.book.sheets.values() if own.first_name == name), []
            for row, column in sorted(at for at in sheet.written if sheet.values.get(at) != values.get(at)):
                if not runs or (runs[-1][0], runs[-1][1] + len(runs[-1][2])) != (row, column):
                    runs.append([row, column, []])
                runs[-1][2].append(fake_excel.unformatted(sheet.values.get((row, column), "")))
            result[name] = {
                "cells": runs,
                "rows": [[at, at in rows] for at in sorted(rows ^ sheet.hidden_rows)],
                "columns": [[at, at in columns] for at in sorted(columns ^ sheet.hidden_columns)],
                "name": sheet.name,
                "visible": sheet.visible,
                "axes": {title: [own.category_axis, own.value_axis] for title, own in sheet.charts.items()},
            }
        return result

    def _shift(self, sheet, axis, first, count):
        """Insert rows (axis 0) or columns, or with a negative count delete them. Names follow as in Excel."""
        own, gone = self.book.sheets[sheet], range(first, first - count)

        def moved(at):
            return at + count * (at >= first)

        own.values = {
            (moved(at[0]), at[1]) if axis == 0 else (at[0], moved(at[1])): value
            for at, value in own.values.items()
            if at[axis] not in gone
        }
        hidden = ("hidden_rows", "hidden_columns")[axis]
        setattr(own, hidden, {moved(at) for at in getattr(own, hidden) if at not in gone})
        for name in self.book.names.values():
            if (place := parse_reference(name.refers_to)) and place.sheet == sheet:
                spans = [(place.top, place.top + place.height - 1), (place.left, place.left + place.width - 1)]
                low, high = spans[axis]
                spans[axis] = low, high = (
                    first if low in gone else moved(low),
                    first - 1 if high in gone else moved(high),
                )
                (top, bottom), (left, right) = spans
                cells = f"${column_letters(left)}${top}:${column_letters(right)}${bottom}" if low <= high else "#REF!"
                name.refers_to = f"='{sheet}'!{cells}"

    def insert_rows(self, sheet, above, count=1):
        self._shift(sheet, 0, above, count)

    def insert_columns(self, sheet, before, count=1):
        self._shift(sheet, 1, before, count)

    def delete_rows(self, sheet, first, count=1):
        self._shift(sheet, 0, first, -count)

    def delete_columns(self, sheet, first, count=1):
        self._shift(sheet, 1, first, -count)

    def delete_sheets(self, *titles, leaving="=#REF!{cells}"):
        """`leaving` is what becomes of their names. The default is Excel's."""
        for name in self.book.names.values():
            if (place := parse_reference(name.refers_to)) and place.sheet in titles:
                name.refers_to = leaving.format(sheet=place.sheet, cells=name.refers_to.rpartition("!")[2])
        for title in titles:
            del self.book.sheets[title]

    def copy_sheet(self, title, copy):
        """The copy has names of its own."""
        self.book.sheets[copy] = fake_excel.Sheet(self.book, copy, self.book.sheets[title].values, (), ())
        for name in list(self.book.names.values()):
            if (place := parse_reference(name.refers_to)) and place.sheet == title:
                full, cells = f"'{copy}'!{name.name}", name.refers_to.rpartition("!")[2]
                self.book.names[full] = SimpleNamespace(name=full, refers_to=f"='{copy}'!{cells}")
