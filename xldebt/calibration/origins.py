"""Where each input of a first model came from."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Literal, NamedTuple

Value = float | str | Mapping[float, float]  # a figure, a few words, or figures by tenor
# That of a value which is a figure. A rate is a fraction a year, and an amount is in the portfolio's unit.
Unit = Literal["rate", "share_of_gdp", "amount", "years", "number"]
# The inputs that move results most.
Topic = Literal[
    "gdp", "shares", "nominal_yield", "real_yield", "foreign_yield", "deficit", "inflation", "depreciation", "premium"
]


class _Words(NamedTuple):
    input: str
    value: Value
    source: str


class Origin(_Words):
    """An input, and where its value came from. It unpacks as `input, value, source`.

    Attributes:
        input: the input's name, in words.
        value: a figure, or a few words.
        source: where it came from, in words.
        assumed: whether no file gave it. The source then starts with "Assumed".
        unit: that of a figure: "rate", "share_of_gdp", "amount", "years" or "number".
        topic: for the inputs that move results most, a code such as "deficit" or "real_yield". Otherwise None.
    """

    assumed: bool = False
    unit: Unit = "rate"
    topic: Topic | None = None

    def __new__(
        cls,
        input: str,
        value: Value,
        source: str,
        *,
        assumed: bool = False,
        unit: Unit = "rate",
        topic: Topic | None = None,
    ) -> Origin:
        self = super().__new__(cls, input, value, source)
        self.assumed, self.unit, self.topic = assumed, unit, topic
        return self


def assumption(
    input: str, value: Value, source: str = "Assumed", *, unit: Unit = "rate", topic: Topic | None = None
) -> Origin:
    """The origin of an input that no file gave."""
    return Origin(input, value, source, assumed=True, unit=unit, topic=topic)
