"""Hands the worksheet functions to xlwings. Nothing else in this package needs xlwings."""

from __future__ import annotations

from collections.abc import Callable
from functools import cache, wraps
from typing import Any

from xldebt_udfs.catalogue import FUNCTIONS
from xldebt_udfs.declare import CATEGORY, FROM_1904
from xldebt_udfs.safety import import_xlwings


@cache
def registered_functions() -> dict[str, Callable[..., Any]]:
    """The functions by name, each marked so that xlwings can call it from a cell."""
    xw = import_xlwings()
    for declared in FUNCTIONS:
        declared.function.__annotations__ = {}  # xlwings would take each type hint for the name of a converter
        for argument in declared.arguments:
            # Without these options a row looks like a column, and an error cell like a blank.
            xw.arg(argument.name, ndim=2, err_to_str=True, doc=argument.help)(declared.function)
    marked = {declared.name: xw.func(category=CATEGORY)(declared.function) for declared in FUNCTIONS}
    dated = [declared.name for declared in FUNCTIONS if declared.reads_dates]
    return marked | {name + FROM_1904: _from_1904(marked[name]) for name in dated}


def _from_1904(function: Callable[..., Any]) -> Callable[..., Any]:
    """Dates come as counts of days, which only the reader of a list can tell from its amounts."""

    @wraps(function)
    def counting(*arguments: Any) -> Any:
        from xldebt.tabular import dates

        with dates.counted_from_1904():
            return function(*arguments)

    return counting


def serve(class_id: str) -> None:
    """Answer Excel's calls until Excel closes. Saved macros call this, so its name and module must last."""
    import_xlwings().serve(class_id)
