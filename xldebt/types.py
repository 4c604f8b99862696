"""Type aliases that the sub-packages share."""

from collections.abc import Callable, Mapping, Sequence

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]
Flags = NDArray[np.bool_]

# One figure for every instrument, or one for each: in the order of the rows, or by label.
ByInstrument = float | Sequence[float | None] | Mapping[str, float] | Floats

# Called with the fraction done. It may raise `Cancelled` to stop the work.
Progress = Callable[[float], None]


def part_of(progress: Progress | None, start: float, end: float) -> Progress | None:
    """For a part of the work, which takes it from one fraction to another."""
    return None if progress is None else lambda done: progress(start + done * (end - start))
