"""The price of size: issuing more than the market is used to raises yields."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import KW_ONLY, dataclass

import numpy as np

from xldebt import values
from xldebt.core.drivers import set_validated_fields
from xldebt.core.labels import one_or_labelled
from xldebt.economy.instruments import Instruments
from xldebt.errors import InputError
from xldebt.types import Floats

_LARGEST = 0.05
# The market for an instrument that is usually issued little, or not at all, still holds this share of the debt.
_SMALLEST_MARKET = 0.02


@dataclass(frozen=True)
class SizePrice:
    """How much yields rise when a strategy issues more than the usual mix would. They fall likewise with less.

    Both effects are worked out on the path with no shocks, and apply on every path.

    Args:
        usual_shares: the mix that the market is used to and that today's yields go with, as the scenario's shares.
        duration: the rise in the 10-year yield, as a fraction a year, for each 1% of GDP by which the home-currency
            debt's 10-year equivalents exceed the usual mix's. Other yields move in step with their duration.
        instrument: the rise in an instrument's own yield, as a fraction a year, for each doubling of the amount of it
            that is issued in a year. Issuing none lowers it by about twice that.

    Example:
        >>> xd.SizePrice([0.4, 0.5, 0.1], duration="6 bp", instrument="20 bp").instrument
        0.002
    """

    usual_shares: Sequence[float] | Mapping[str, float]
    _: KW_ONLY
    duration: float = 0.0
    instrument: float = 0.0

    def __post_init__(self) -> None:
        set_validated_fields(
            self,
            usual_shares=one_or_labelled(self.usual_shares, "usual_shares", values.non_negative),
            duration=_price(self.duration, "size_duration"),
            instrument=_price(self.instrument, "size_instrument"),
        )


def _price(given: object, field: str) -> float:
    result = values.non_negative(given, field)
    if result >= _LARGEST:
        raise InputError(field, f"{result:g} means {result:.0%}. Type 6 basis points as 0.0006, or as 6 bp")
    return result


def _over_last_year(by_step: Floats, per_year: int) -> Floats:
    """Each step's figure added to those of the steps in the year before it."""
    total = by_step.cumsum(axis=0)
    total[per_year:] = total[per_year:] - total[:-per_year]
    return total


def _doublings(ratio: Floats) -> Floats:
    """log₂ of a ratio. Below a half it bends smoothly to a floor, so that issuing nothing, or less, has a price too.

    It takes complex numbers, for the optimiser's gradients.
    """
    is_low = ratio.real < 0.5
    low, high = np.where(is_low, ratio, 0.5), np.where(is_low, 0.5, ratio)
    return (np.log(high) + np.exp(2 * low - 1) - 1) / np.log(2)


class SizeEffect:
    """A `SizePrice` for one projection. `usual` is what the usual mix issues in each step (steps × rows)."""

    def __init__(
        self, price: SizePrice, instruments: Instruments, usual: Floats, gdp: Floats, debt_by_step: Floats
    ) -> None:
        """`debt_by_step` is today's debt as it would grow with GDP, times each step's length in years."""
        self._price, self._usual, self._gdp, self._per_year = price, usual, gdp, instruments.per_year
        self._equivalents = instruments.ten_year_equivalents * ~instruments.foreign[:, None]
        smallest = np.outer(debt_by_step, _SMALLEST_MARKET / instruments.lives)
        self._market = np.maximum(*(_over_last_year(np.abs(issued), self._per_year) for issued in (usual, smallest)))
        self._market[0] = 1  # nothing is issued today

    def extra_yields(self, issued: Floats) -> Floats:
        """What issuing these amounts adds to annual yields. Both are steps × rows × mixes."""
        excess, steps = issued - self._usual[:, :, None], len(issued)
        equivalents = np.zeros_like(excess[:, 0])
        for row, by_age in enumerate(self._equivalents):
            equivalents += np.array([np.convolve(of_mix, by_age[:steps])[:steps] for of_mix in excess[:, row].T]).T
        points = 100 * equivalents / self._gdp[:, None]
        by_duration = self._price.duration * self._equivalents[:, :1] * points[:, None]
        ratio = 1 + _over_last_year(excess, self._per_year) / self._market[:, :, None]
        return by_duration + self._price.instrument * _doublings(ratio)
