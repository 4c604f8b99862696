"""A limit on arithmetic. It counts operations, not seconds, so the same inputs always get the same answer."""

from __future__ import annotations

from xldebt.errors import NoLongRunValue
from xldebt.numerics.stopping import checkpoint
from xldebt.types import Progress

# What a call into NumPy costs before it has done anything, in operations on one element of an array.
CALL_COST = 1_500


class TooLarge(NoLongRunValue):
    """The task would pass its limit on work or memory."""

    def __init__(self) -> None:
        super().__init__("the problem is too large")


class Work:
    """Counts the operations spent on a task, and raises `TooLarge` at the limit."""

    def __init__(self, limit: float, progress: Progress | None = None) -> None:
        self.limit, self.spent, self._progress = limit, 0.0, progress

    def require(self, operations: float) -> None:
        """Refuse before starting on something that cannot be finished."""
        if self.spent + operations > self.limit:
            raise TooLarge

    def spend(self, operations: float) -> None:
        self.require(operations)
        self.spent += operations
        checkpoint()
        if self._progress is not None:
            self._progress(self.spent / self.limit)
