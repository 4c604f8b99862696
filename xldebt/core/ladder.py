"""What is due on debt that is already outstanding, period by period."""

from __future__ import annotations

from dataclasses import dataclass

from xldebt.types import Floats


@dataclass(frozen=True, eq=False)
class Ladder:
    """What is due on one kind of debt. Entry k of each array belongs to period k + 1."""

    kind: str  # as in a scenario: "fixed", "floating", the name of an index, or such as "USD floating"
    principal: Floats  # indexed debt at today's index; a bill at its issue price
    coupons: Floats  # indexed debt at today's index; a floater's spread alone; a bill's discount
    early: Floats | None = None  # a portfolio's only: Σ principal × the part of its period still to run when it is due
