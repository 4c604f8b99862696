"""Simulated figures in sentences, with only the digits that another seed would not change."""

from __future__ import annotations

import math
from typing import NamedTuple

ERRORS = 2  # standard errors: a smaller difference may be chance
NOTHING = 1e-9  # of GDP


class Rough(NamedTuple):
    """A figure with its standard error."""

    value: float
    error: float = 0.0

    def times(self, factor: float) -> Rough:
        return Rough(self.value * factor, self.error * abs(factor))

    @property
    def size(self) -> Rough:
        """Without its sign."""
        return Rough(abs(self.value), self.error)

    @property
    def may_be_chance(self) -> bool:
        return abs(self.value) < ERRORS * self.error

    def sure_decimals(self, most: int) -> int:
        """The last place whose unit is at least two standard errors, or else the first. -1 is the tens."""
        if not (self.error > 0 and self.value):
            return most
        sure, first = -math.ceil(math.log10(ERRORS * self.error)), -math.floor(math.log10(abs(self.value)))
        return min(max(sure, first), most)

    def written(self, most_decimals: int) -> str:
        decimals = self.sure_decimals(most_decimals)
        rounded = round(self.value, decimals)
        decimals = self._replace(value=rounded).sure_decimals(decimals)  # 0.096 may have become 0.1
        return f"{rounded:z,.{max(decimals, 0)}f}"


def percent(share: float | Rough, most_decimals: int | None = None) -> str:
    """With as many decimals as its size needs, if it is sure of them. Between whole points and tens come fives."""
    figure = share if isinstance(share, Rough) else Rough(share)
    if most_decimals is None:
        size = abs(figure.value)
        most_decimals = 0 if size >= 0.1 or size < NOTHING else 1 if size >= 0.01 else 2 if size >= 1e-4 else 3
    in_points = figure.times(100)
    if in_points.sure_decimals(most_decimals) == -1 and ERRORS * in_points.error <= 5:
        return f"{5 * round(in_points.value / 5):,}%"
    return f"{in_points.written(most_decimals)}%"
