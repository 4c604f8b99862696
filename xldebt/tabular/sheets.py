"""Any source as grids of cells: text, floats and datetimes, with "" for a blank."""

from __future__ import annotations

import codecs
import csv
import io
import os
import re
import warnings
from collections import Counter
from collections.abc import Iterable, Sequence
from contextlib import suppress
from dataclasses import dataclass
from datetime import date, datetime
from decimal import Decimal
from functools import cached_property
from numbers import Real
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from xldebt import values
from xldebt.errors import DataError, InputError
from xldebt.tabular.disk import read_limited
from xldebt.tabular.records import rows_in
from xldebt.tabular.words import listed, plain, quoted
from xldebt.types import Ints

Cells = NDArray[np.object_]

MAX_CELLS = 20_000_000
ALL_SHEETS = "all"
HEADER_SEARCH = 200  # rows from the top of a sheet

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_CODE_PAGES = ["cp1250", "cp1251", "cp932", "gb18030", "cp949"]
_SEPARATORS = "\t;,|"


class Percent(float):
    """A fraction from a cell that is formatted as a percentage."""


@dataclass(frozen=True, eq=False)
class Sheet:
    name: str  # "" unless it is a sheet of a workbook
    cells: Cells
    first_row: int = 1
    separator: str = ""  # of a text file
    widths: Ints | None = None  # the number of fields in each row of a text file
    pasted: bool = False  # values without their formats: a cell that shows 4.5% holds 0.045
    kept: Ints | None = None  # the rows' numbers, if they no longer run on from `first_row`

    @cached_property
    def numbers(self) -> Ints:
        """Each row's number in the user's file."""
        return np.arange(len(self.cells)) + self.first_row if self.kept is None else self.kept


def row_text(cells: Cells) -> str:
    """A row's cells as one line."""
    shown = (f"{cell:%Y-%m-%d}" if isinstance(cell, datetime) else str(cell).strip() for cell in cells)
    return " ".join(filter(None, shown))


def source_name(source: Any) -> str:
    return Path(source).name if isinstance(source, str | os.PathLike) else "the list"


def load(source: Any, encoding: str | None, first_row: int = 1) -> list[Sheet]:
    """The sheets of a path, a DataFrame or a list of rows that hold anything."""
    if isinstance(source, str | os.PathLike):
        sheets = _from_file(Path(source).expanduser(), encoding)
    elif isinstance(source, pd.DataFrame | pd.Series):
        frame = pd.DataFrame(source)
        if any(frame.index.names) or not pd.api.types.is_integer_dtype(frame.index) or frame.shape[1] == 1:
            frame = frame.reset_index()
        header = [" ".join(map(str, name)) if isinstance(name, tuple) else name for name in frame.columns]
        sheets = [Sheet("", _grid([header, *frame.to_numpy(object).tolist()]), first_row, pasted=True)]
    elif values.is_list(source):
        rows = (list(row) if values.is_list(row) else [row] for row in source)
        sheets = [Sheet("", _grid(rows), first_row, pasted=True)]
    else:
        raise InputError("source", f"{quoted(source)} is not a path, a DataFrame or a list of rows")
    sheets = [sheet for sheet in sheets if any(cell != "" for cell in sheet.cells.flat)]
    if not sheets:
        raise DataError(f"There is nothing in {source_name(source)}: it is empty.")
    return sheets


def chosen(sheets: list[Sheet], name: str | None) -> list[Sheet]:
    """The sheet that the user names, or all of them. A text file has no sheets to choose from."""
    if name is None or not sheets[0].name:
        return sheets
    named = [sheet for sheet in sheets if plain(sheet.name) == plain(name)]
    if not named and plain(name) != ALL_SHEETS:
        names = listed((quoted(sheet.name) for sheet in sheets), 12)
        raise DataError(
            f"No sheet with data is called {quoted(name)}. The sheets are {names}.", "sheet", [s.name for s in sheets]
        )
    return named or sheets


def _from_file(path: Path, encoding: str | None) -> list[Sheet]:
    data = read_limited(path)
    if not data.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0")):
        return [_from_text(_decode(data, encoding, path.name), path.name)]
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # about styles and extensions, which are not read
            return _from_xlsx(data, path.name) if data.startswith(b"PK") else _from_xls(data)
    except DataError:
        raise
    except Exception as error:  # a damaged workbook fails anywhere within these libraries
        raise DataError(
            f"{path.name} cannot be read as an Excel workbook ({quoted(error)}). It may be damaged, have a "
            "password or be of another format: save it again as .xlsx or CSV."
        ) from None


def _cell(value: Any) -> Any:
    if type(value) is str:
        return value
    if value is None or value is pd.NA or value != value:
        return ""
    if isinstance(value, float):
        return value if isinstance(value, Percent) else float(value)
    if isinstance(value, np.datetime64):
        value = pd.Timestamp(value)
    if isinstance(value, date):
        return datetime(value.year, value.month, value.day)
    if isinstance(value, Real | Decimal) and not isinstance(value, bool):
        with suppress(OverflowError):
            return float(value)
    return str(value)


def _rectangle(rows: Iterable[Sequence[Any]]) -> tuple[Cells, Ints]:
    """The rows, filled out with blanks to one width, and the width that each had."""
    flat: list[Any] = []
    widths = []
    widest = 1
    for row in rows:
        flat += row
        widths.append(len(row))
        widest = max(widest, len(row))
        if len(widths) * widest > MAX_CELLS:
            raise DataError(f"The table has more than the limit of {MAX_CELLS:,} cells.")
    row_widths = np.array(widths, dtype=np.int64)
    cells = np.full((len(widths), widest), "", dtype=object)
    cells[np.arange(widest) < row_widths[:, None]] = np.fromiter(flat, object, len(flat))
    return cells, row_widths


def _grid(rows: Iterable[Iterable[Any]]) -> Cells:
    def cleaned(row: Iterable[Any]) -> list[Any]:
        result = [_cell(value) for value in row]
        while result and result[-1] == "":
            result.pop()
        return result

    return _rectangle(map(cleaned, rows))[0]


def _shown(value: Any, number_format: str | None) -> Any:
    """A % in quotes or after a backslash is only a label: it does not scale the number."""
    numeric = isinstance(value, int | float) and not isinstance(value, bool)
    if numeric and number_format and "%" in number_format and "%" in re.sub(r'"[^"]*"|\\.', "", number_format):
        return Percent(value)
    return value


def _from_xlsx(data: bytes, name: str) -> list[Sheet]:
    from xldebt.tabular.xlsx import open_xlsx, rows_of_cells

    book = open_xlsx(data, name, saved_values=True)
    sheets = []
    for sheet in book.worksheets:
        rows = ((_shown(cell.value, cell.number_format) for cell in row) for row in rows_of_cells(sheet))
        sheets.append(Sheet(sheet.title, _grid(rows)))
    book.close()
    return sheets


def _from_xls(data: bytes) -> list[Sheet]:
    import xlrd

    book = xlrd.open_workbook(file_contents=data, formatting_info=True, logfile=io.StringIO())

    def value(cell: Any) -> Any:
        if cell.ctype == xlrd.XL_CELL_DATE:
            with suppress(OverflowError):  # an impossible date, such as 20230831, keeps its number
                return xlrd.xldate_as_datetime(cell.value, book.datemode)
        if cell.ctype == xlrd.XL_CELL_ERROR:
            return xlrd.error_text_from_code[cell.value]
        if cell.ctype == xlrd.XL_CELL_BOOLEAN:
            return bool(cell.value)
        style = book.format_map.get(book.xf_list[cell.xf_index].format_key)
        return _shown(cell.value, style and style.format_str)

    return [Sheet(sheet.name, _grid(map(value, row) for row in sheet.get_rows())) for sheet in book.sheets()]


def _decode(data: bytes, encoding: str | None, name: str) -> str:
    encoding = encoding or next((marked for mark, marked in _MARKS if data.startswith(mark)), None)
    if encoding is None:
        sample = data[:2000]
        for start, wide in enumerate(("utf-16-be", "utf-16-le")):
            if sample[start::2].count(0) > 0.4 * len(sample) > 2 * sample[1 - start :: 2].count(0):
                encoding = wide
    try:
        return data.decode(encoding or "utf-8").removeprefix("\ufeff")
    except UnicodeError:
        if encoding is not None:
            raise DataError(f"{name} is not text in the encoding {encoding}.", "encoding") from None
    mended = data.decode("utf-8", "replace")
    damaged = mended.count("\ufffd")
    if len(mended) - len(mended.encode("ascii", "ignore")) > 3 * damaged:
        return mended  # UTF-8 with a stray byte
    # Western text has its accents one or two at a time. Runs of high bytes are another script.
    if len(re.findall(rb"[\x80-\xff]{3}", data[:200_000])) > 1:
        from charset_normalizer import from_bytes

        guess = from_bytes(data[:200_000].rpartition(b"\n")[0], cp_isolation=_CODE_PAGES).best()
        if guess is not None:
            return data.decode(guess.encoding, "replace")
    return data.decode("cp1252", "replace")


def _separator(text: str) -> str:
    """The one that splits most lines into the same number of fields. A comma loses a near tie."""
    lines = [line[:20_000] for line in text[:200_000].splitlines()[:300]]

    def agreement(separator: str) -> float:
        rows = (next(csv.reader([line], delimiter=separator, skipinitialspace=True), []) for line in lines)
        counts = Counter(len(row) for row in rows if len(row) > 1)
        return max(counts.values(), default=0) * (0.7 if separator == "," else 1)

    return max(_SEPARATORS, key=agreement)


def _from_text(text: str, name: str) -> Sheet:
    if text.lstrip()[:1] in ("<", "{", "[") and (records := rows_in(text.lstrip())):
        return Sheet("", _grid(records), separator=",")  # whose decimal mark is a point
    if text.lstrip()[:1] in ("<", "{") or text.startswith("%PDF") or text[:2000].count("\0") > 10:
        raise DataError(
            f"{name} is not a CSV file, an Excel workbook or a list of records. Save its table as .xlsx or CSV."
        )
    text = text.replace("\0", "")
    stated = re.match(r'"?sep=([^\w\r\n"])', text[:8], re.IGNORECASE)
    separator = stated[1] if stated else _separator(text)

    def split(strict: bool) -> tuple[Cells, Ints]:
        lines = io.StringIO(text, newline="")
        return _rectangle(csv.reader(lines, delimiter=separator, skipinitialspace=True, strict=strict))

    try:
        cells, widths = split(strict=True)
    except csv.Error:
        # Sloppy quotes do no harm, unless one is left open and swallows the rows after it.
        for number, line in enumerate(io.StringIO(text, newline=""), 1):
            if len(line) > csv.field_size_limit():
                raise DataError(f"Line {number} of {name} is too long to be a row of a table.") from None
            fields = next(csv.reader([line], delimiter=separator, skipinitialspace=True), [""])
            if fields and fields[-1].endswith(("\n", "\r")):
                raise DataError(f"Line {number} of {name} opens a quotation mark but does not close it.") from None
        cells, widths = split(strict=False)
    return Sheet("", cells, separator=separator, widths=widths)


def require_aligned(sheet: Sheet, header: int, rows: Ints) -> None:
    """Refuse a text row with more fields than its header: an unquoted 1,234 shifts every later column."""
    if sheet.widths is None:
        return
    width = sheet.widths[header]
    long = rows[sheet.widths[rows] > width]
    spilling = long[(sheet.cells[long, width:] != "").any(axis=1)]
    for row in spilling:
        if any(str(cell).strip() for cell in sheet.cells[row, width:]):
            raise DataError(
                f"Row {sheet.numbers[row]} has {sheet.widths[row]} fields, but its header has {width}. "
                f"Put quotation marks round any value that holds a {sheet.separator!r}."
            )
