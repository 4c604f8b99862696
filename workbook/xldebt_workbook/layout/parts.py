"""The parts that a sheet is made of. They stand one below the other, and cells are found by name.

Inputs, result tables and sheets each say, as `since`, the format in which they first appeared. `old_formats`
explains what follows for a workbook that is older.
"""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

from xldebt_workbook.actions import Action, Picker

Rows = list[list[Any]]

# Raise this for the first release that adds a name, or changes the shape of what one covers.
FORMAT_VERSION = 3
FORMAT_NAME, KIND_NAME = "xldebt_format", "xldebt_kind"
WORKBOOK, RESULTS_FILE = "workbook", "results file"

INPUT_INK, INPUT_FILL = "#0000C8", "#FFF9DB"
GENERAL, TEXT, WHOLE, YEARS, RATIO = "General", "@", "#,##0", "0.00", "0.0000"
PERCENT, FINE_PERCENT, DATE = "0.00%", "0.000%", "yyyy-mm-dd"
AMOUNT, SMALL, MONEY = "#,##0.0000", "#,##0.00000", "#,##0.0"  # shortened where they are large, by conditional formats
FIGURE, FINE_FIGURE = "#,##0.00", "#,##0.000"  # likewise, for a column whose rows have several units
SAME_AS_DEFAULT = object()
TOTAL_WORDS = ("total", "sum")  # a row whose label starts with one is the user's own sum, and no input


@dataclass(frozen=True, eq=False)
class Field:
    """An input: one cell, a column with its header, or a grid with its header row.

    `key` is also the field that the model's errors give. `affects` names the results that go stale with it. What
    affects the comparison affects every other analysis of the portfolio too, unless it is `compare_only`.

    An input that names a file, or says how to read it, has that kind of `file`, such as "portfolio". `argument` is the
    keyword by which its value is passed on: to that file's reader, or to a class such as `Stress`.

    `default` is what a new workbook holds, and what a workbook older than `since` is taken to hold, unless
    `before` gives another value for that. A single input is `optional` if a blank is a choice, not a mistake.
    """

    key: str
    label: str
    note: str = ""
    symbol: str = ""
    unit: str = ""
    format: str = GENERAL
    rule: dict[str, Any] = field(default_factory=dict)  # XlsxWriter's data validation
    default: Any = None
    affects: tuple[str, ...] = ()
    compare_only: bool = False
    file: str = ""
    argument: str = ""
    picker: Picker | None = None
    takes_dates: bool = False
    optional: bool = False
    in_deficit_unit: bool = False  # shown as a percentage where the deficit is a share of GDP
    since: int = 1
    before: Any = SAME_AS_DEFAULT

    @property
    def name(self) -> str:
        return f"in_{self.key}"


class Caption(Field):
    """A column of a table that explains its figures. It is read like any input, but does not look like one."""


class Scalars(NamedTuple):
    """Single inputs, one below the other."""

    fields: Sequence[Field]


class InputTable(NamedTuple):
    """Columns side by side. `shown` rows look like inputs; the names reach `reach` rows if that is more."""

    fields: Sequence[Field]
    shown: int
    reach: int = 0
    folded: int = 0  # columns at the right that are collapsed until they are used
    wraps: bool = False


class Grid(NamedTuple):
    """A block whose first row and column are labels. Sizes are (rows, columns), labels included.

    Where a cell's number format depends on what the user types, `formats` has each with its condition: a formula in
    which {cell} is the cell and {header} the top of its column. The first that holds is used.
    """

    field: Field
    shown: tuple[int, int]
    reach: tuple[int, int] = (0, 0)
    free: bool = False  # a pasted list, with a layout of its own
    label_rows: int = 1
    formats: Sequence[tuple[str, str]] = ()


@dataclass(frozen=True)
class Result:
    """A table that the buttons write. With no `columns` it is lines of text.

    A table that `flexes` hides its unused rows, and one that `hides_spare` its unused columns. Charts leave
    hidden cells out, so they follow the table with no change to the chart itself. Its `optional_rows` (by position,
    the header being 0) and `optional_columns` are hidden while they hold no figure. One that is `carried`
    is not recomputed by a run, so an export or upgrade takes it over as it stands. One with `totals` shows in bold
    each row whose label starts with Total. One that is `in_deficit_unit` shows its amounts as percentages where the
    deficit is a share of GDP. On a sheet of its own, its first `label_columns` stay in view and print on every page.
    `look` is a key of the builder's cell styles, and `first_look` that of a text's first line if it differs.

    A table that has been replaced has a last format, `until`. One that has only gained or reordered columns keeps
    its key, and `was` is its earlier form, whose columns are picked from the new rows by their headers. One
    that has gained rows must be filled with no more than its earlier form has room for, unless it is a text.
    """

    key: str
    rows: int
    columns: Sequence[tuple[str, str]] = ()  # header and number format
    flexes: bool = False
    spare: int = 0  # further columns, in the last column's format
    hides_spare: bool = False
    optional_rows: Sequence[int] = ()
    optional_columns: Sequence[str] = ()
    headed: bool = True
    carried: bool = False
    totals: bool = False
    in_deficit_unit: bool = False
    label_columns: int = 1
    look: str = "text"
    first_look: str = ""
    since: int = 1
    until: int | None = None
    was: Result | None = None

    def __hash__(self) -> int:
        return hash(self.key)

    @property
    def name(self) -> str:
        return f"out_{self.key}"

    @property
    def header_rows(self) -> int:
        return int(bool(self.columns) and self.headed)

    @property
    def width(self) -> int:
        return max(len(self.columns), 1) + self.spare

    def column(self, header: str | int) -> int:
        """The position of a column, from 0."""
        return header if isinstance(header, int) else [label for label, _ in self.columns].index(header)

    def optional_shown(self, rows: Rows) -> tuple[dict[int, bool], dict[int, bool]]:
        """Whether each optional row, and each optional column, holds a figure. Both are by position, from 0."""

        def filled(cells: Iterable[Any]) -> bool:
            return any(isinstance(cell, int | float) for cell in cells)

        columns = map(self.column, self.optional_columns)
        return (
            {at: at < len(rows) and filled(rows[at]) for at in self.optional_rows},
            {at: filled(cell_at(rows, row, at) for row in range(len(rows))) for at in columns},
        )

    def fill(
        self, rows: Iterable[Sequence[Any]], renamed: dict[str, str] | None = None, more: Sequence[str] = ()
    ) -> Rows:
        """The header, with some columns `renamed` and `more` for the spare ones, and then the rows."""
        header = [(renamed or {}).get(label, label) for label, _ in self.columns] + list(more)
        body = [list(row) for row in rows]
        return [header, *body] if self.header_rows else body

    def longer(self, rows: int, since: int, **changes: Any) -> Result:
        """The same table with more rows from a later format on."""
        return replace(self, rows=rows, since=since, was=self, **changes)


BANDS = ("band", "pale band")
#: The ways to draw a series, by the kind of Excel chart that each needs. A fan is an unseen "base" with bands
#: stacked on it, whose columns hold their widths. Layers are shares that add up to 100%.
LOOKS = {
    "area": ("base", *BANDS, "layer"),
    "column": ("column", "stacked"),
    "line": ("line", "dotted", "dashed", "thin", "marker", "varied line"),
    "scatter": ("xy line", "xy dotted", "xy dashed", "point", "ring", "share"),
}


class Series(NamedTuple):
    """One column of a chart's table. `look` is one of `LOOKS`."""

    column: str | int
    look: str
    colour: int = 0
    x: str | int | None = None
    table: Result | None = None
    right_axis: bool = False
    # Plot this row alone: against its `x` and named by its first cell, or else against the row above.
    row: int | None = None
    labels: bool = False  # name each point from the table's first column
    in_legend: bool = True

    @property
    def kind(self) -> str:
        return next(kind for kind, looks in LOOKS.items() if self.look in looks)


class Axis(NamedTuple):
    """An axis's title and number format. `axes.py` works out its ends."""

    title: str | tuple[Result, int, int]  # text, or a cell of a result
    format: str = GENERAL
    fitted: bool = False  # start near the lowest figure in a workbook too, not only in a results file
    ceiling: float | None = None  # for a share, the figure that means all
    of_gdp: tuple[str, str] | None = None  # the title and format instead, where the deficit is a share of GDP


class Chart(NamedTuple):
    """A native Excel chart of a result table. `right` is a second vertical axis."""

    title: str
    table: Result
    x: Axis
    y: Axis
    series: Sequence[Series]
    right: Axis | None = None


class Charts(NamedTuple):
    """Two to a row. Each takes up `size`: a width and a height in pixels."""

    charts: Sequence[Chart]
    size: tuple[int, int] = (560, 340)


class Text(NamedTuple):
    """A line of fixed text. `style` is a key of the builder's cell styles."""

    text: str
    style: str = "note"
    only_with_macros: bool = False


class Headers(NamedTuple):
    """A row of headers for the tables below it, which have none of their own."""

    labels: Sequence[str]


class Live(NamedTuple):
    """A formula whose text runs across the sheet. Its cell is called `status_` and its `key` where it is `named`,
    and on the sheet of the analysis with that key."""

    key: str
    formula: str
    style: str
    named: bool = False


class Metric(NamedTuple):
    """One of the paper's five live figures."""

    key: str
    label: str
    symbol: str
    format: str
    meaning: str
    of_gdp: str = ""  # the format instead, where the deficit is a share of GDP


class Metrics(NamedTuple):
    """A table of live figures. Where it is `named`, each cell is called `metric_` and its key."""

    metrics: Sequence[Metric]
    named: bool = False


class Buttons(NamedTuple):
    """A row of buttons. A results file leaves it out."""

    actions: Sequence[Action]


class Links(NamedTuple):
    """A row of numbered links to these sheets."""

    sheets: Sequence[str]
    look: str = "link"


class Fold(NamedTuple):
    """Parts whose rows are collapsed while their inputs are empty."""

    parts: Sequence[Any]


class Sheet(NamedTuple):
    """A tab."""

    name: str
    widths: Sequence[int]  # pixels; the last goes for all further columns
    parts: Sequence[Any]
    tab: str = "main"  # main, optional, data or hidden. `visibility.py` says which sheets a new file shows.
    needs: Sequence[Field | Result] = ()  # a results file shows the sheet only if one of these is filled
    since: int = 1
    one_page: bool = False  # in print, however long it is


def in_format(part: Field | Result | Sheet, version: int = FORMAT_VERSION) -> bool:
    """Whether a workbook of this format has the input, table or sheet."""
    if isinstance(part, Result) and part.until is not None and version > part.until:
        return False
    return part.since <= version


def cell_at(rows: Rows, row: int, column: int) -> Any:
    """None beyond the end of a row, or of the rows."""
    return rows[row][column] if row < len(rows) and column < len(rows[row]) else None


def flatten(parts: Iterable[Any]) -> list[Any]:
    """The parts, with those inside a fold in its place."""
    return [leaf for part in parts for leaf in (flatten(part.parts) if isinstance(part, Fold) else [part])]
