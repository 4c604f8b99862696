"""A portfolio's lines as arrays, and the payments that they make."""

from __future__ import annotations

from datetime import date
from functools import cached_property
from typing import NamedTuple

import numpy as np
import pandas as pd

from xldebt.portfolio import cashflows
from xldebt.portfolio.kinds import KINDS
from xldebt.tabular.dates import DAY, Days, years_between
from xldebt.tabular.sheets import Cells
from xldebt.types import Flags, Floats, Ints


class Payments(NamedTuple):
    """In order of date, with like payments summed. `Portfolio.payments` says what each is."""

    kind: Cells  # as in the portfolio's table
    floating: Flags
    date: Days
    principal: Floats
    interest: Floats
    accrues_from: Days
    basis: Floats


class _Coupons(NamedTuple):
    """Every coupon still to come. Lines of one kind that pay on the same dates count as one bond."""

    line: Ints  # the position of one of the bond's lines
    date: Days
    accrues_from: Days
    interest: Floats
    basis: Floats


class Lines:
    """The columns of `Portfolio.table`. Each line falls due on one day, so a schedule's year is a line a month."""

    def __init__(self, table: pd.DataFrame, as_of: date, scheduled: bool) -> None:
        self.as_of, self.scheduled = as_of, scheduled
        lines = cashflows.in_months(table) if scheduled else table
        self.kind: Cells = lines["kind"].to_numpy()
        self.floating: Flags = lines["floating"].to_numpy()
        self.maturity: Days = lines["maturity"].to_numpy("datetime64[D]")
        self.accrues_from: Days = lines["accrues_from"].to_numpy("datetime64[D]")
        self.amount: Floats = lines["amount"].to_numpy()
        self.coupon: Floats = lines["coupon"].to_numpy()
        self.spread: Floats = lines["spread"].to_numpy()
        self.frequency: Ints = lines["frequency"].to_numpy()
        self.discount: Floats = lines["discount"].to_numpy()
        self.interest: Floats = lines["interest"].to_numpy()

    @property
    def foreign(self) -> Flags:
        return ~np.isin(self.kind, KINDS)

    @cached_property
    def years_to_maturity(self) -> Floats:
        return years_between(np.datetime64(self.as_of), self.maturity)

    @property
    def years_to_refixing(self) -> Floats:
        return np.where(self.floating, np.minimum(self.years_to_maturity, 1 / self.frequency), self.years_to_maturity)

    @property
    def due_in_a_year(self) -> Flags:
        return self.maturity <= self.period_ends(1)[1]

    @property
    def refixing_in_a_year(self) -> Flags:
        return self.floating | self.due_in_a_year

    def period_ends(self, per_year: int) -> Days:
        return cashflows.period_ends(self.as_of, self.maturity.max(), per_year)

    def _coupons(self, rates: Floats, groups: Ints, paying: Ints) -> tuple[_Coupons, Days]:
        """The coupons of the lines at the positions `paying`, and the date from which each line earns its last."""
        long_ago = np.datetime64(self.as_of) - 400 * DAY
        issued = np.where(np.isnat(self.accrues_from), long_ago, self.accrues_from)
        first, bond_of = cashflows.alike(*(key[paying] for key in (groups, self.maturity, self.frequency, issued)))
        full_coupon = np.bincount(bond_of, (rates * self.amount / self.frequency)[paying], len(first))
        held = np.bincount(bond_of, self.amount[paying], len(first))
        line = paying[first]
        bond, paid, regular_start = cashflows.coupon_dates(self.as_of, self.maturity[line], self.frequency[line])
        in_issue = paid > issued[line][bond]
        bond, paid, regular_start = bond[in_issue], paid[in_issue], regular_start[in_issue]
        start = np.maximum(regular_start, issued[line][bond])
        days, regular_days = (paid - start).astype(float), (paid - regular_start).astype(float)
        interest = full_coupon[bond] * (days / regular_days)
        coupons = _Coupons(line[bond], paid, start, interest, held[bond].astype(float))
        return coupons, start[np.searchsorted(bond, bond_of)]

    def payments(self, rates: Floats) -> Payments:
        """All principal and interest, with each line's coupons paid at its rate."""
        kinds, kind_names = pd.factorize(self.kind, sort=True)
        groups = 2 * kinds + self.floating  # one for each kind's fixed-rate debt, and one for its floaters
        paying = np.flatnonzero(((rates != 0) | self.floating) & (not self.scheduled))
        coupons, last_coupon_from = self._coupons(rates, groups, paying)

        # Principal joins its bond's last coupon, by taking the date from which that coupon is earned.
        earning_from = np.where(np.isnat(self.accrues_from), np.datetime64(self.as_of), self.accrues_from)
        earning_from[paying] = last_coupon_from
        repaid = self.amount - self.discount
        basis_of_lines = np.where((rates != 0) | self.floating, 0.0, repaid)

        # Each array has the lines' own payments, and then the coupons.
        group = np.append(groups, groups[coupons.line])
        day = np.append(self.maturity, coupons.date)
        since = np.append(earning_from, coupons.accrues_from)
        first, payment_of = cashflows.alike(day, group, since)
        principal = np.bincount(payment_of[: len(groups)], repaid, len(first))
        interest = np.bincount(payment_of, np.append(self.discount + self.interest, coupons.interest))
        if self.scheduled:  # all that debt of the kind still has to repay
            basis = pd.Series(principal[::-1]).groupby(group[first][::-1]).cumsum().to_numpy()[::-1]
        else:
            basis = np.bincount(payment_of, np.append(basis_of_lines, coupons.basis))
        return Payments(
            kind=np.asarray(kind_names, dtype=object)[group[first] // 2],
            floating=group[first] % 2 == 1,
            date=day[first],
            principal=principal.astype(float),
            interest=interest.astype(float),
            accrues_from=since[first],
            basis=basis,
        )
