"""Where each input of a first model came from."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from typing import Literal, NamedTuple

from xldebt.projection.assumptions import ASSUMED, Assumption, Sources, Unit

Value = float | str | Mapping[float, float]  # a figure, a few words, or figures by tenor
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
        covers: the rows of `DebtModel.assumptions` that it is the source of, by how their names start.
    """

    assumed: bool = False
    unit: Unit = "rate"
    topic: Topic | None = None
    covers: tuple[str, ...] = ()

    def __new__(
        cls,
        input: str,
        value: Value,
        source: str,
        *,
        assumed: bool = False,
        unit: Unit = "rate",
        topic: Topic | None = None,
        covers: Sequence[str] = (),
    ) -> Origin:
        self = super().__new__(cls, input, value, source)
        self.assumed, self.unit, self.topic, self.covers = assumed, unit, topic, tuple(covers)
        return self


def assumption(
    input: str,
    value: Value,
    source: str = "Assumed",
    *,
    unit: Unit = "rate",
    topic: Topic | None = None,
    covers: Sequence[str] = (),
) -> Origin:
    """The origin of an input that no file gave."""
    return Origin(input, value, source, assumed=True, unit=unit, topic=topic, covers=covers)


def origin_of(row: str, origins: Iterable[Origin]) -> Origin | None:
    """The one that names this row of the assumptions most fully, or of two such the first."""
    fits = [(len(name), origin) for origin in origins for name in origin.covers if f"{row},".startswith(f"{name},")]
    return max(fits, key=lambda fit: fit[0])[1] if fits else None


def sources_of(rows: Iterable[Assumption], origins: Sequence[Origin]) -> Sources:
    """For a `DebtModel`. An origin's value goes with its source if it is words. A fitted model has its own."""
    return {
        row.name: (row.value, f"{origin.source} ({origin.value})" if isinstance(origin.value, str) else origin.source)
        for row in rows
        if (origin := origin_of(row.name, origins)) and (not row.source or row.source.startswith(ASSUMED))
    }
