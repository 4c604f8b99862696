"""What today's portfolio pays and earns in each step of a projection, from its payments' true dates."""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
import pandas as pd

from xldebt.core.labels import FIXED
from xldebt.economy.timeline import Timeline
from xldebt.tabular.dates import Days
from xldebt.types import Floats

_DAYS_A_YEAR = 365.25


class OldDebt(NamedTuple):
    """One kind of today's debt, at today's index. Arrays run over today and every step until it is all repaid."""

    kind: str  # as the portfolio names it
    floating: bool
    bill: bool
    principal: Floats  # repaid; for a bill, its issue price
    interest_paid: Floats  # for a floater, without the base rate
    interest_accrued: Floats
    base_paid: Floats  # a floater's base interest, in multiples of the base rate per step
    base_accrued: Floats
    early: Floats  # Σ payment × how long before the middle of its step it falls, in steps
    principal_lead: Floats  # how long before the step's end it is repaid on average, as a part of the step
    interest_lead: Floats
    face_due: Floats  # principal, and a bill's discount
    years_left: Floats  # Σ face value × years to maturity, at the step's end

    @property
    def owed(self) -> Floats:
        """The principal that is left at each step's end."""
        return _still_to_come(self.principal)

    @property
    def face(self) -> Floats:
        """The face value that is left at each step's end."""
        return _still_to_come(self.face_due)


def _still_to_come(flows: Floats) -> Floats:
    """For each step, the sum of the flows in all later steps."""
    return np.append(flows[:0:-1].cumsum()[::-1], 0.0)


def _accrued(ends: Days, start: Days, end: Days, amounts: Floats) -> Floats:
    """What is earned in each step, where `ends` are today and the steps' last days.

    Each amount is earned evenly from its start to its end. What was earned before today is left out.
    """
    first, last = ((day - ends[0]).astype(np.int64) for day in (start, end))
    daily, days = amounts / np.maximum(last - first, 1), int((ends[-1] - ends[0]).astype(np.int64)) + 1
    earning = (np.bincount(np.minimum(first, last - 1).clip(0), daily, days) - np.bincount(last, daily, days)).cumsum()
    so_far = np.append(0.0, earning.cumsum())[(ends - ends[0]).astype(np.int64)]
    return np.diff(so_far, prepend=0.0)


def old_debts(
    payments: pd.DataFrame, scheduled: bool, timeline: Timeline, base_today: dict[str, float]
) -> Iterator[OldDebt]:
    """Each kind of debt in a portfolio's `payments`. `base_today` is the rate per step that its floaters pay today.

    A bill's face value includes its discount, unless the debt is `scheduled`: a schedule states principal alone.
    """
    columns = {name: column.to_numpy() for name, column in payments.items()}
    dates, starts = (columns[name].astype("datetime64[D]") for name in ("date", "accrues_from"))
    ends, per_year = timeline.dates(dates.max()), timeline.per_year
    steps, days = np.searchsorted(ends, dates), (ends - ends[0]).astype(float)
    before_end = (
        (ends[steps] - dates) / (ends[steps] - ends[steps - 1]) * np.where(steps == 1, timeline.first_length, 1)
    )
    lead = timeline.part_of_step_left(dates, steps)
    base = columns["basis"] * columns["floating"] * (dates - starts).astype(float) / _DAYS_A_YEAR * per_year
    groups = list(zip(columns["kind"].tolist(), columns["floating"].tolist(), columns["bill"].tolist(), strict=True))
    for kind, floating, bill in sorted(set(groups), key=lambda group: (group[0] != FIXED, not group[2], group)):
        chosen = (columns["kind"] == kind) & (columns["floating"] == floating) & (columns["bill"] == bill)
        principal, interest, rate = columns["principal"][chosen], columns["interest"][chosen], base_today.get(kind, 0.0)
        interest = interest - columns["includes_base"][chosen] * base[chosen] * rate
        face = principal + interest * (bill and not scheduled)

        def by_step(amounts: Floats, chosen: np.ndarray = chosen) -> Floats:
            return np.bincount(steps[chosen], amounts, len(ends)).astype(float)

        def mean_lead(amounts: Floats, chosen: np.ndarray = chosen) -> Floats:
            total = by_step(np.abs(amounts))
            return np.divide(by_step(np.abs(amounts) * lead[chosen]), total, np.full(len(ends), 0.5), where=total > 0)

        days_left = _still_to_come(by_step(face * (dates[chosen] - ends[0]).astype(float)))
        yield OldDebt(
            kind=kind,
            floating=floating,
            bill=bill,
            principal=by_step(principal),
            interest_paid=by_step(interest),
            interest_accrued=_accrued(ends, starts[chosen], dates[chosen], interest),
            base_paid=by_step(base[chosen]),
            base_accrued=_accrued(ends, starts[chosen], dates[chosen], base[chosen]),
            early=by_step((principal + interest + base[chosen] * rate) * (before_end[chosen] - 0.5)),
            principal_lead=mean_lead(principal),
            interest_lead=mean_lead(interest + base[chosen] * rate),
            face_due=by_step(face),
            years_left=(days_left - days * _still_to_come(by_step(face))) / _DAYS_A_YEAR,
        )
