"""The time and memory that a run will take, and the refusal of one that would take too much.

An estimate rests on the run's sizes alone, and not on the machine, so the same inputs always get the same answer.
"""

from __future__ import annotations

import math
from bisect import bisect_left
from collections.abc import Callable
from typing import NamedTuple

from xldebt import limits
from xldebt.errors import InputError

_PYTHON = 170e6  # bytes, with xldebt and its libraries loaded
_FEWEST_PATHS = 2


def _rounded_up(figure: float) -> str:
    return f"{math.ceil(10 * figure) / 10:,.1f}"


class Effort(NamedTuple):
    """`seconds` are those of one core. `held` is the bytes that last through the run, and `per_block` those that each
    block of paths needs while it is worked on.
    """

    seconds: float = 0.0
    held: float = 0.0
    per_block: float = 0.0

    @property
    def memory(self) -> float:
        """The process's peak, in bytes, with one block at a time."""
        return _PYTHON + self.held + self.per_block

    def then(self, later: Effort) -> Effort:
        """With another run after it, during which this one's results are kept."""
        return Effort(self.seconds + later.seconds, self.held + later.held, max(self.per_block, later.per_block))

    def threads(self) -> int:
        """How many blocks there is room for at once."""
        return max(1, 1 + int((limits.MAX_MEMORY - self.memory) / self.per_block))

    def excess(self, most_memory: float = limits.MAX_MEMORY) -> str | None:
        """How it passes a limit, in words, or None if it passes neither."""
        if self.memory > most_memory:
            return (
                f"need about {_rounded_up(self.memory / 1e9)} GB of memory, and the limit is {most_memory / 1e9:g} GB"
            )
        if (hours := self.seconds / 3600) > limits.MAX_HOURS:
            return f"take about {_rounded_up(hours)} hours of one core's time, and the limit is {limits.MAX_HOURS:g}"
        return None


def require_bounded(
    effort: Callable[[int], Effort],
    paths: int,
    others: str,
    horizon: str = "years",
    most_memory: float = limits.MAX_MEMORY,
) -> None:
    """Refuse a run whose `effort`, as a function of its paths, passes a limit, and say how many paths would do.

    `others` names what else there could be fewer of. `horizon` is the field to blame if no number of paths would do.
    """
    if (excess := effort(paths).excess(most_memory)) is None:
        return
    if effort(_FEWEST_PATHS).excess(most_memory):
        raise InputError(horizon, f"this run would {excess}. Fewer paths would not be enough: use fewer {others}")
    tried = range(_FEWEST_PATHS, paths)
    most = tried[bisect_left(tried, True, key=lambda fewer: bool(effort(fewer).excess(most_memory))) - 1]
    raise InputError("paths", f"this run would {excess}. Use at most {most:,} paths, or fewer {others}")
