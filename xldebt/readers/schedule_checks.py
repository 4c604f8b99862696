"""Checks on a schedule of payments, for what is read without a fault and is still wrong."""

from __future__ import annotations

from datetime import date

import numpy as np
import pandas as pd

from xldebt.portfolio.kinds import BILL, FIXED, FLOATING
from xldebt.readers.ditto import label_positions
from xldebt.readers.tables import Table
from xldebt.tabular import dates
from xldebt.tabular.columns import Column, is_missing, is_nil
from xldebt.tabular.words import in_figures, listed, quoted
from xldebt.types import Flags, Floats

INSTRUMENT = ["security", "kind", "floating"]

# A year's interest over the principal still owed. A slip of a thousand turns 0.3% into 300%, and 50% into 0.05%.
_HIGHEST_NOMINAL, _HIGHEST_INDEXED, _LOWEST = 3.0, 0.3, 0.0005
# An instalment over its debt's usual one. From the first it is tested against the interest, and the second is a slip's.
_LARGE, _HUGE = 8, 100
_STEADY = 1.25  # the highest of a debt's yearly rates over its lowest


def _called(line: pd.Series) -> str:
    return quoted(line["security"]) if line["security"] else f"the {line['kind']} debt"


def check_unknown(table: Table, columns: list[Column], ahead: Flags) -> None:
    """Warn of a mark such as n/a. A blank or a dash means that nothing is paid."""
    for flow, column in zip(("principal", "interest"), columns, strict=True):
        unknown = ahead & column.map(lambda cell: cell != "" and is_missing(cell) and not is_nil(cell), bool)
        if unknown.any():
            table.log.warn(
                "unknown_payment",
                f"The {flow} in {table.row_numbers(unknown)} is {quoted(column.cells[unknown.argmax()])}, and counts "
                "as zero.",
                "Give the amount, or 0 if nothing is paid.",
            )


def check_repeats(table: Table, ends: dates.Days, paid: tuple[Floats, Floats], used: Flags, filled: Flags) -> None:
    """Warn of a row that repeats another, and of one with no labels that repeats a year of the instrument above."""
    labels = [tuple(row) for b in table.blocks for row in b.sheet.cells[b.start : b.stop, label_positions(b)].tolist()]
    rows = pd.DataFrame({"labels": labels, "year": ends, "flow": table["flow"].cells, 0: paid[0], 1: paid[1]})[used]
    same, same_year = np.zeros((2, len(table)), dtype=bool)
    same[used], same_year[used] = rows.duplicated(), rows.duplicated(["labels", "year", "flow"])
    if same.any():
        table.log.warn(
            "rows_repeated",
            f"Counted again, but with the labels, year and amounts of an earlier row: {table.row_numbers(same)} "
            f"({in_figures(paid[0][same].sum())} of principal).",
            "Unless they are further loans, delete them.",
        )
    if (strays := same_year & filled & ~same).any():
        table.log.warn(
            "unlabelled_rows_added",
            f"Added to the instrument above, which already has that year: {table.row_numbers(strays)}.",
            "If they are another instrument, name it. If they are totals, say so.",
        )


def check_years(table: Table, frame: pd.DataFrame, as_of: date) -> None:
    """Warn of years with no figure for a debt that is owed, and that pays interest in other years."""
    lines = frame.sort_values("maturity", kind="stable")
    groups = lines.groupby(INSTRUMENT, sort=False)
    since = groups["maturity"].shift(fill_value=pd.Timestamp(as_of))
    lacking = ((lines["accrues_from"] - since).dt.days > 180) & (groups["interest"].transform("sum") > 0)
    gaps = [
        f"{_called(line)} from {since[at]:%Y-%m-%d} to {line['accrues_from']:%Y-%m-%d}"
        for at, line in lines[lacking].iterrows()
    ]
    if gaps:
        table.log.warn(
            "years_missing",
            f"Years are missing, in which nothing is then paid: {listed(gaps, 3)}.",
            "Give each year its interest and principal, with 0 if nothing is paid.",
        )


def check_interest(table: Table, frame: pd.DataFrame) -> None:
    """Warn where interest and principal seem to be in different units."""
    lines = frame.sort_values("maturity", kind="stable", ascending=False)
    owed = lines.groupby(INSTRUMENT, sort=False)["amount"].cumsum()
    highest = np.where(lines["kind"].isin([BILL, FIXED, FLOATING]), _HIGHEST_NOMINAL, _HIGHEST_INDEXED)
    advice = "Check that both are in one unit and currency, and that no principal is missing."
    if (high := lines["interest"] > highest * owed).any():
        line = lines[high].sort_values("row").iloc[0]
        rows = table.row_numbers(np.isin(table.rows, lines["row"][high]))
        table.log.warn(
            "interest_too_high",
            f"Interest is too high for the principal in {rows}: {_called(line)} pays {in_figures(line['interest'])} "
            f"in a year on {in_figures(owed[line.name])} still owed.",
            advice,
        )
    if not lines["interest"].any():
        table.log.warn("no_interest", "The schedule has no interest at all, which understates the cost of the debt.")
    elif (rate := lines["interest"].sum() / owed.sum()) < _LOWEST:
        table.log.warn("interest_too_low", f"Interest is only {100 * rate:.2g}% a year of the principal owed.", advice)
    else:
        debts = lines.assign(owed=owed).groupby(INSTRUMENT, as_index=False)[["amount", "interest", "owed"]].sum()
        most = debts.iloc[debts["amount"].argmax()]
        if 2 * most["amount"] > debts["amount"].sum() and 0 < (rate := most["interest"] / most["owed"]) < _LOWEST:
            said = f"Most of the principal is that of {_called(most)}, whose interest is only {100 * rate:.2g}% a year."
            table.log.warn("interest_too_low", said, advice)


def _unevenness(principal: Floats, interest: Floats) -> float:
    """The logarithm of the highest yearly rate over the lowest, on opening or average balances as fits better."""
    opening, paid = principal[::-1].cumsum()[::-1], interest > 0
    balances = (opening, opening - principal / 2)
    return min(float(np.ptp(np.log(interest[paid] / balance[paid]))) for balance in balances)


def _unearned(principal: Floats, interest: Floats, usual: float) -> Flags:
    """The large instalments of one debt without which its interest would come to a far steadier rate."""
    large, huge = principal >= _LARGE * usual, principal >= _HUGE * usual
    interest = np.where(principal[::-1].cumsum()[::-1] > 0, interest, 0.0)
    if np.count_nonzero(interest) < 2:
        return huge & (not interest.any()) & (np.count_nonzero(principal[~huge]) > 1)
    suspects = [np.arange(len(principal)) == at for at in np.flatnonzero(large)] + [large]
    without = [_unevenness(np.where(suspect, usual, principal), interest) for suspect in suspects]
    best, as_given = suspects[int(np.argmin(without))], _unevenness(principal, interest)
    margin = 1.5 if huge[best].all() else 5
    possible = interest.max() < _HIGHEST_NOMINAL * np.where(best, usual, principal).sum()
    return best & possible & (as_given > max(np.log(_STEADY), margin * min(without)))


def check_instalments(table: Table, frame: pd.DataFrame) -> None:
    """Warn of an instalment far above its debt's others, unless the interest shows that it is owed."""
    lines = frame.sort_values("maturity", kind="stable")
    debt = lines.groupby(INSTRUMENT, sort=False).ngroup()
    repaid = lines["amount"].where(lines["amount"] > 0).groupby(debt)
    lines = lines.assign(
        usual=debt.map(repaid.quantile(0.5, interpolation="lower")),
        yearly=lines["interest"] * dates.YEAR / (lines["maturity"] - lines["accrues_from"]).dt.days,
    )
    uneven = repaid.transform("max") >= _LARGE * lines["usual"]
    slips = [
        f"{_called(line)} repays {in_figures(line['amount'])} in the year to {line['maturity']:%Y-%m-%d} (row "
        f"{line['row']}) and {in_figures(line['usual'])} in a usual year"
        for _, one in lines[uneven].groupby(debt[uneven])
        for _, line in one[
            _unearned(one["amount"].to_numpy(), one["yearly"].to_numpy(), one["usual"].iloc[0])
        ].iterrows()
    ]
    if slips:
        table.log.warn(
            "instalment_too_large",
            f"An instalment is far above the others, and the interest does not bear it out: {listed(slips, 3)}.",
            "Check its unit and its decimal mark.",
        )
