"""The accounts day by day and bond by bond, written without any of the projection's code.

Each day's need is issued that day at par. Coupons step back from maturity: half-yearly, and quarterly for
floaters. A bill of up to a year pays all its interest at maturity.
"""

from calendar import monthrange
from datetime import date, timedelta

import numpy as np
import pandas as pd


def months_on(day, months):
    year, month = divmod(day.year * 12 + day.month - 1 + months, 12)
    return date(year, month + 1, min(day.day, monthrange(year, month + 1)[1]))


class Ledger:
    def __init__(self, as_of, days, short_rate):
        self.as_of, self.days, self.short_rate, self.bonds = as_of, days, short_rate, []
        # For nominal and for indexed debt, by day, at today's index.
        self.principal, self.interest, self.earning = np.zeros((3, 2, days + 2))

    def pay(self, linked, start, end, interest):
        first, last = (start - self.as_of).days, (end - self.as_of).days
        self.earning[linked, min(max(first, 0), self.days) + 1] += interest / (last - first)
        self.earning[linked, min(last, self.days) + 1] -= interest / (last - first)
        if last <= self.days:
            self.interest[linked, last] += interest

    def add(self, kind, principal, rate, maturity, issued, months, discount=0.0):
        linked, due = int(kind == "inflation"), (maturity - self.as_of).days
        self.bonds.append((linked, kind == "bill", principal, principal + discount, (issued - self.as_of).days, due))
        if due <= self.days:
            self.principal[linked, due] += principal
        if kind == "bill":
            self.pay(0, issued, maturity, discount)
            return
        back = max(0, (due - self.days) // (31 * months) - 1)  # coupons that begin after the horizon do not matter
        while (end := months_on(maturity, -months * back)) > max(issued, self.as_of):
            back += 1
            start = months_on(maturity, -months * back)
            base = self.short_rate(max(start, self.as_of)) if kind == "floating" else 0
            part = (end - max(start, issued)).days / (end - start).days
            self.pay(linked, max(start, issued), end, principal * (rate + base) * months / 12 * part)


def daily_accounts(portfolio, scenario, gdp, ends, yields=None):
    """For the years that end on `ends`. `yields` gives the rows' yields on a date, if they move."""
    as_of, yields = portfolio.as_of, yields or (lambda day: scenario.rates)
    days, long_ago = (ends[-1] - as_of).days, date(1900, 1, 1)
    ledger = Ledger(as_of, days, lambda day: yields(day)[0])
    for bond in portfolio.table.itertuples():
        issued = bond.accrues_from.date() if bond.accrues_from is not pd.NaT else long_ago
        rate = bond.spread if bond.kind == "floating" else bond.coupon
        principal = bond.amount - bond.discount
        ledger.add(bond.kind, principal, rate, bond.maturity.date(), issued, 12 // bond.frequency, bond.discount)
    years = np.arange(days + 1) / 365.25
    prices = (1 + (scenario.indices[0].growth if scenario.indices else 0)) ** years
    output = gdp * (1 + scenario.growth) ** (years + 0.5) / 365.25
    rows, cash, accrued, earning = [], 0, 0, np.zeros(2)
    indexed = sum(bond[2] for bond in ledger.bonds if bond[0])
    for day in range(1, days + 1):
        today, level = as_of + timedelta(day), np.array([1, prices[day]])
        earning += ledger.earning[:, day]
        accrued += earning @ level + indexed * (prices[day] - prices[day - 1])
        cash += (interest := ledger.interest[:, day] @ level)
        need = scenario.deficit * output[day] + interest + ledger.principal[:, day] @ level
        indexed -= ledger.principal[1, day]
        for tenor, kind, share, rate in zip(
            scenario.tenors, scenario.kinds, scenario.shares, yields(today), strict=True
        ):
            amount, maturity = share * need, months_on(today, round(12 * tenor))
            if kind == "fixed" and tenor <= 1:
                ledger.add("bill", amount, rate, maturity, today, 0, amount * rate * tenor)
            elif kind == "inflation":
                indexed += amount / prices[day]
                ledger.add(kind, amount / prices[day], rate, maturity, today, 6)
            else:
                ledger.add(kind, amount, rate, maturity, today, 3 if kind == "floating" else 6)
        if today in ends:
            linked, bill, _, face, _, due = np.array(ledger.bonds).T
            face = face * level[linked.astype(int)] * (due > day)
            maturity = face @ (due - day) / 365.25 / face.sum()
            rows.append((cash, accrued, face.sum(), maturity, face @ bill / face.sum()))
            cash = accrued = 0
    return pd.DataFrame(rows, columns=["cash_interest", "accrued_cost", "debt", "average_maturity", "bill_share"])
