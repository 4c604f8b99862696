"""Works out the dashboard's formulas, so that each can be saved with its value.

Protected View, previews, pandas and Excel in manual calculation all show what is saved. A whole spreadsheet engine
would add seconds to every file, and these formulas use little: so each is respelled as a Python expression, whose
tree is walked here by Excel's rules. The tests hold every cell to LibreOffice's value.
"""

from __future__ import annotations

import ast
import math
import operator
import re
from collections.abc import Callable, Mapping
from functools import cache
from typing import Any

from xldebt_workbook.layout.formulas import Step

_RESPELLED = {"<>": "!=", "=": "==", "^": "**", "{": "", "}": ""}
_NUMBER = re.compile(r"[+-]?(\d+\.?\d*|\.\d+)(e[+-]?\d+)?%?", re.IGNORECASE)


class CellError(Exception):
    """An error value such as #N/A, which spreads to whatever uses it."""


@cache
def _tree(formula: str) -> ast.expr:
    pieces = re.sub(r'"[^"]*"|<>|[<>]=|[=^{}]', lambda token: _RESPELLED.get(token[0], token[0]), formula.lstrip("="))
    return ast.parse(pieces, mode="eval").body


def _number(value: Any) -> float:
    if isinstance(value, int | float) or value is None:
        return value or 0
    if not _NUMBER.fullmatch(text := str(value).strip()):
        raise CellError("#VALUE!")
    return float(text.rstrip("%")) / (100 if text.endswith("%") else 1)


def _text(value: Any) -> str:
    if value is None:
        return ""
    return f"{value:.15g}" if isinstance(value, float) else str(value)


def _is_number(value: Any) -> bool:
    return isinstance(value, int | float) and not isinstance(value, bool)


def _in_order(value: Any, other: Any) -> tuple[bool, Any]:
    """For comparing: a blank is "" or 0, text follows every number, and its case does not count."""
    if value is None:
        value = "" if isinstance(other, str) else 0
    return (True, value.casefold()) if isinstance(value, str) else (False, value)


def _find(part: str, text: str, start: int = 1) -> int:
    if (at := text.find(part, start - 1)) < 0:
        raise CellError("#VALUE!")
    return at + 1


def _match(value: Any, cells: list[Any], _exactly: int) -> int:
    for at, cell in enumerate(cells, 1):
        if not isinstance(cell, CellError) and _in_order(cell, value) == _in_order(value, cell):
            return at
    raise CellError("#N/A")


def _value(cell: Any) -> Any:
    if isinstance(cell, CellError):
        raise cell
    return cell


def _index(cells: list[Any], row: int, column: int = 1) -> Any:
    if not 0 < row <= len(cells):
        raise CellError("#VALUE!")
    cell = cells[int(row) - 1]
    return _value(cell[column - 1] if isinstance(cell, list) else cell)


_OPERATORS: dict[type, Callable[[Any, Any], Any]] = {
    ast.Add: operator.add,
    ast.Sub: operator.sub,
    ast.Mult: operator.mul,
    ast.Div: operator.truediv,
    ast.Pow: math.pow,
    ast.Eq: operator.eq,
    ast.NotEq: operator.ne,
    ast.Lt: operator.lt,
    ast.LtE: operator.le,
    ast.Gt: operator.gt,
    ast.GtE: operator.ge,
}
_OF_VALUES: dict[str, Callable[..., Any]] = {
    "ABS": lambda x: abs(_number(x)),
    "AND": lambda *tests: all(tests),
    "FIND": lambda part, text, start=1: _find(part, _text(text), start),
    "FIXED": lambda x, digits: f"{x:,.{digits}f}",
    "LEFT": lambda text, count=1: _text(text)[:count],
    "LEN": lambda text: len(_text(text)),
    "LOWER": lambda text: _text(text).lower(),
    "MAX": max,
    "MID": lambda text, start, count: _text(text)[start - 1 : start - 1 + count],
    "MIN": min,
    "NA": lambda: _value(CellError("#N/A")),
    "OR": lambda *tests: any(tests),
    "RIGHT": lambda text, count=1: _text(text)[-count:],
    "ROUND": lambda x, digits: math.copysign(math.floor(abs(x) * 10**digits + 0.5), x) / 10**digits,
    "SEARCH": lambda part, text: _find(part.lower(), _text(text).lower()),
    "SQRT": math.sqrt,
    "SUBSTITUTE": lambda text, old, new: _text(text).replace(old, new),
    "TRIM": lambda text: re.sub(" +", " ", _text(text)).strip(" "),
    "UPPER": lambda text: _text(text).upper(),
    "VALUE": _number,
}
# These take whole columns, at these positions among their arguments.
_OF_COLUMNS: dict[str, tuple[Callable[..., Any], tuple[int, ...]]] = {
    "INDEX": (_index, (0,)),
    "LARGE": (lambda cells, rank: sorted(filter(_is_number, map(_value, cells)))[-rank], (0,)),
    "MATCH": (_match, (1,)),
    "ROWS": (len, (0,)),
    "SUM": (lambda cells: sum(filter(_is_number, map(_value, cells))), (0,)),
    "SUMPRODUCT": (lambda a, b: sum(_value(x) * _value(y) for x, y in zip(a, b, strict=True)), (0, 1)),
}


class Calculator:
    """`cells` has the value of each other name that the steps use: one value, or a list for a column or table.

    A step that is worked out for each row has so many `rows`.
    """

    def __init__(self, steps: Mapping[str, Step], cells: Mapping[str, Any], rows: int) -> None:
        self._steps, self._cells, self.rows = steps, cells, rows
        self._columns = {name: column for name, column in cells.items() if isinstance(column, list)}
        # A formula calls a step by its own name, or by that of its cells.
        self._step_called = {called: name for name in steps for called in (name, f"w_{name}")}
        self._known: dict[tuple[str, int], Any] = {}

    def step(self, name: str, row: int = 0) -> Any:
        """A step's value, or its `CellError`. Rows count from 1."""
        step = self._steps[name]
        key = name, row if step.per_row else 0
        if key not in self._known:
            if name == "position":
                self._known[key] = row
            elif name == "ordinal":
                self._known[key] = sum(self.step("used", above) for above in range(1, row + 1))
            else:
                self._known[key] = self.formula(step.formula, row)
        return self._known[key]

    def formula(self, text: str, row: int = 0) -> Any:
        """A formula's value, or its `CellError`. As in a cell, a blank comes out as 0."""
        try:
            value = self._evaluate(_tree(text), row)
        except CellError as error:
            return error
        return 0 if value is None else value

    def _column(self, node: ast.expr) -> list[Any]:
        assert isinstance(node, ast.Name)
        if node.id not in self._columns:
            self._columns[node.id] = [self.step(self._step_called[node.id], row) for row in range(1, self.rows + 1)]
        return self._columns[node.id]

    def _evaluate(self, node: ast.expr, row: int) -> Any:
        match node:
            case ast.Constant(value):
                return value
            case ast.Name(name):
                return _value(self._cells[name] if name in self._cells else self.step(self._step_called[name], row))
            case ast.UnaryOp(ast.USub(), operand):
                return -_number(self._evaluate(operand, row))
            case ast.BinOp(left, ast.BitAnd(), right):
                return _text(self._evaluate(left, row)) + _text(self._evaluate(right, row))
            case ast.BinOp(left, sign, right):
                numbers = [_number(self._evaluate(operand, row)) for operand in (left, right)]
                return _checked(_OPERATORS[type(sign)], *numbers)
            case ast.Compare(left, [sign], [right]):
                first, second = self._evaluate(left, row), self._evaluate(right, row)
                return _OPERATORS[type(sign)](_in_order(first, second), _in_order(second, first))
            case ast.Call(ast.Name(function), arguments):
                return self._call(function, arguments, row)
        raise NotImplementedError(ast.unparse(node))

    def _call(self, function: str, arguments: list[ast.expr], row: int) -> Any:
        if function == "IF":
            return self._evaluate(arguments[1 if self._evaluate(arguments[0], row) else 2], row)
        if function == "ISREF":  # a new file has all its names
            return True
        if function in ("IFERROR", "ISNUMBER"):
            try:
                value = self._evaluate(arguments[0], row)
            except CellError:
                return function == "IFERROR" and self._evaluate(arguments[1], row)
            return value if function == "IFERROR" else _is_number(value)
        apply, columns = _OF_COLUMNS.get(function) or (_OF_VALUES[function], ())
        given = [
            self._column(node) if at in columns else self._evaluate(node, row) for at, node in enumerate(arguments)
        ]
        if function == "INDEX" and given[1] == 0:  # the whole column, of which a cell takes its own row
            given[1] = row
        return _checked(apply, *given)


def _checked(function: Callable[..., Any], *arguments: Any) -> Any:
    """Turns Python's arithmetic errors into Excel's."""
    try:
        value = function(*arguments)
    except ZeroDivisionError:
        raise CellError("#DIV/0!") from None
    except (OverflowError, ValueError):
        raise CellError("#NUM!") from None
    if isinstance(value, float) and not math.isfinite(value):
        raise CellError("#NUM!")
    return value
