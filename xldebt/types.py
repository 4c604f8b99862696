"""Type aliases that the sub-packages share."""

from collections.abc import Callable, Mapping, Sequence
from datetime import date
from os import PathLike
from typing import TYPE_CHECKING, Union

import numpy as np
from numpy.typing import NDArray

if TYPE_CHECKING:
    import pandas as pd

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]
Flags = NDArray[np.bool_]

# One figure for every instrument, or one for each: in the order of the rows, or by label.
ByInstrument = float | Sequence[float | None] | Mapping[str, float] | Floats

# What a reader reads: the path of a file, a DataFrame, or a list of rows of cell values.
Source = Union[str, PathLike[str], "pd.DataFrame", "pd.Series", Sequence[Sequence[object]]]
# A day: a date, text such as "2025-06-30", or Excel's serial number. For the start or end of a window, also a year.
Day = date | np.datetime64 | str | float
# A reader's option of names and values: {"amount": "Nominal"}, ["amount=Nominal"] or "amount=Nominal; coupon=Rate".
Pairs = Mapping[str, object] | Sequence[str] | str

# Called with the fraction done. It may raise `Cancelled` to stop the work.
Progress = Callable[[float], None]


def part_of(progress: Progress | None, start: float, end: float) -> Progress | None:
    """For a part of the work, which takes it from one fraction to another."""
    return None if progress is None else lambda done: progress(start + done * (end - start))
