"""From the rows of a bond list to its securities: which rows count, on what date, and at what amount."""

from __future__ import annotations

import re
from datetime import date
from typing import Any

import numpy as np
import pandas as pd

from xldebt import limits
from xldebt.errors import DataError
from xldebt.portfolio.kinds import BILL, FLOATING, INFLATION
from xldebt.readers import advice, amounts, checks, kinds
from xldebt.readers.interest import Interest, read_interest
from xldebt.readers.tables import A_TOTAL, Table
from xldebt.readers.vocabulary import says
from xldebt.tabular import dates, figures
from xldebt.tabular.columns import Column, is_missing
from xldebt.tabular.grammar import tidy
from xldebt.tabular.reading import NOT_USED
from xldebt.tabular.sheets import Cells
from xldebt.tabular.words import in_figures, listed, plain, quoted
from xldebt.types import Flags, Floats, Ints

ROWS_LEFT_OUT = "rows_left_out"  # the code of each note on rows that do not count

_AS_OF_CUE = re.compile(
    r"\b(as (of|at|on)( date)?|on|at|stand( vom)?|stichtag|per|zum|am|au|al|a|em|op|(record|report|position) date)$"
)
_OTHER_CUE = re.compile(
    r"\b(print|export|generat|creat|updat|publi|download|retriev|run|erstellt|matur|due)\w*( \w+)?$"
)
_PERPETUAL_YEARS = 100
_MATURED, _UNDATED, _UNPRICED = (
    "matured on or before the as-of date",
    "an amount with no maturity date",
    "a maturity date with no amount",
)


def _dates_in_titles(table: Table) -> list[date]:
    """Dates that a title or the amount's header gives as the day of the list, not of its printing."""
    days, headers = set(), table.headers("amount", "home_amount")
    for text in [*table.titles, *headers]:
        for match in dates.IN_TEXT.finditer(tidy(text)):
            before = plain(tidy(text)[: match.start()])
            if (text in headers or _AS_OF_CUE.search(before)) and not _OTHER_CUE.search(before):
                column = Column("title", np.array([match[0]], dtype=object), lambda _: "Above the table")
                days.add(dates.read(column, table.options.date_order, [table["maturity"]]).days[0].item())
    return sorted(days - {None})


def as_of_date(table: Table, given: date | None, dated: Flags) -> tuple[date, Flags]:
    """The date of the list, and the rows that belong to another date."""
    stated: list[date] = []
    if "as_of" in table:
        days, unreadable = table.dates("as_of", periods=True)
        table["as_of"].refuse(unreadable & dated, "is not a date")
        stated = np.unique(days[dated & ~np.isnat(days)]).tolist()
        if len(stated) > 1:
            if given is None or given not in stated:
                raise DataError(
                    f"The column {quoted(table['as_of'].header)} shows that the list holds the debt on {len(stated)} "
                    f"dates. Choose one: {listed(stated[::-1], 12)}.",
                    "as_of",
                    [str(day) for day in stated[::-1]],
                )
            table["as_of"].refuse(np.isnat(days) & dated, "gives no date, though the list has several")
            return given, ~np.isnat(days) & (days != np.datetime64(given))
    try:
        stated = stated or _dates_in_titles(table)
    except DataError:
        if given is None:
            raise
    if given is None and len(stated) != 1:
        cause = f"gives several dates ({listed(stated)})" if stated else "does not say on what date it stood"
        raise DataError(f"The list {cause}. Give its as-of date.", "as_of", [str(day) for day in stated])
    if given is not None and stated and given not in stated:
        table.log.note(
            "file_of_another_date",
            f"The file is dated {listed(stated)}, but is read as of {given}; its amounts are unchanged.",
        )
    return given or stated[0], np.zeros(len(table), dtype=bool)


def _holds_uplifted(table: Table, column: Column, held: Floats, linked: Flags, used: Flags) -> bool:
    """Whether a column has more than the amount for linkers, and for no other security."""
    if not figures.looks_numeric(column.cells[linked.argmax()]):
        return False
    try:
        ratios = table.amounts(column.only(used)).values / np.where(used, held, np.nan)
    except DataError:
        return False
    return bool(((ratios > 1.001) & (ratios < 50))[linked].any() and not (np.abs(ratios - 1) > 1e-3)[~linked].any())


def _with_uplift(table: Table, held: Floats, linked: Flags, used: Flags) -> Floats:
    header = "".join(table.headers("amount")[:1])
    if not linked.any() or "uplifted" in table:
        return held
    if "uplift" in table and (says(header, "face") or "uplift" in table.options.columns):
        uplift = table.amounts(table["uplift"].only(linked)).values
        table["uplift"].refuse(linked & np.isnan(uplift), "is not an amount")
        table.log.note(
            "uplift_added", f"Index-linked amounts are {quoted(header)} plus {quoted(table['uplift'].header)}."
        )
        return np.where(linked, held + uplift, held)
    if "index_ratio" in table and (says(header, "face") or "index_ratio" in table.options.columns):
        ratios = figures.raw_rates(table["index_ratio"]).figures
        table["index_ratio"].refuse(linked & ~((ratios > 0.5) & (ratios < 50)), "is not an index ratio")
        table.log.note(
            "index_ratio_applied",
            f"Index-linked amounts are {quoted(header)} times {quoted(table['index_ratio'].header)}.",
        )
        return np.where(linked, held * ratios, held)
    unused = [("uplifted", c.header) for _, _, c in table.unused() if _holds_uplifted(table, c, held, linked, used)]
    unused += [(role, name) for role in ("uplift", "index_ratio") for name in table.headers(role)]
    assumed = "Index-linked amounts are taken to include their inflation uplift."
    if unused:
        role, other_header = unused[0]
        table.log.warn("uplift_assumed", assumed, f'If they do not, {advice.NAME_UPLIFT[role]}{other_header}".')
    else:
        table.log.note("uplift_assumed", assumed)
    return held


def _uplifted(table: Table, held: Floats, candidates: Flags) -> Flags:
    """The rows whose own figures show an uplift, whatever their words say."""
    if "uplifted" not in table or not table.headers("amount", "home_amount"):
        return np.zeros(len(table), dtype=bool)
    return candidates & (held > 1.001 * table.amounts(amounts.face_values(table).only(candidates)).values)


def _reopenings(names: Cells, maturity: dates.Days, used: Flags, empty: Flags) -> Ints:
    """For a row with no amount, the position of the security with its name and maturity; else -1."""
    result = np.full(len(names), -1)
    if empty.any():
        days = maturity.view(np.int64)
        near = np.flatnonzero(used & np.isin(days, days[empty]))
        owners = {(plain(names[at]), days[at]): at for at in near.tolist() if not is_missing(names[at])}
        result[empty] = [owners.get((plain(names[at]), days[at]), -1) for at in np.flatnonzero(empty).tolist()]
    return result


def _perpetual(table: Table, undated: Flags) -> Flags:
    """The rows whose maturity says that they are never repaid, or is blank beside a name or type that says so."""
    perpetual = np.zeros(len(table), dtype=bool)
    for at in np.flatnonzero(undated).tolist():
        maturity = table["maturity"].cells[at]
        texts = [column.cells[at] for column in table.labels] if is_missing(maturity) else [maturity]
        perpetual[at] = any(says(text, "perpetual") for text in texts)
    return perpetual


def _listed_again(table: Table, repeated: Flags, amount: Floats, totals: Floats, unit: str, summed: float) -> Flags:
    """The securities that a later table repeats, if the file's total shows that they are not more debt."""

    def is_the_total(figure: float) -> bool:
        return checks.agrees(checks.file_total(table, totals, unit, figure), figure)

    again = repeated & (table.block_of > 0)
    return again & (not is_the_total(summed) and is_the_total(summed - float(amount[again].sum())))


def _report_repeats(table: Table, left_out: Flags, counted: Flags, amount: Floats) -> None:
    same = "an earlier row's ISIN" if "id" in table else "the name, maturity and amount of an earlier row"
    if left_out.any():
        table.log.note(
            ROWS_LEFT_OUT, f"Left out, as the file's total leaves them out: {table.row_numbers(left_out)}, with {same}."
        )
    if counted.any():
        held = in_figures(amount[counted].sum())
        table.log.warn(
            "rows_repeated",
            f"Counted again, but with {same}: {table.row_numbers(counted)} ({held} in all).",
            f"Unless they are further tranches, delete them or pick rows {advice.PICK_ROWS}.",
        )


def _discounts(table: Table, interest: Interest, amount: Floats, used: Flags) -> tuple[Floats, Floats]:
    """Each bill's discount, as the file states it or else from its yield, and the days over which it is earned."""
    discount, days = interest.discount_share * amount, interest.discount_days
    if "discount" in table:
        stated = table.amounts(table["discount"].only(used))
        table["discount"].refuse(stated.unreadable | (np.abs(stated.values) >= amount), "is not a part of the amount")
        discount = np.where(np.isnan(stated.values) | (interest.kinds != BILL), discount, stated.values)
        if "issue_date" not in table and (discount[used] > 0).any():
            # A bill's discount over its days left overstates its yield, least so for the newest bill.
            earned = np.where(used & (discount > 0), discount / (amount - discount), np.nan)
            days = np.fmax(days, np.minimum(earned / np.nanmin(earned / days), 364))
            table.log.note(
                "bills_dated_by_discount",
                "The bills have no issue dates, so each is dated from its discount, at one yield.",
            )
    return discount, days


def _report_left_out(table: Table, outstanding: float) -> None:
    """Repeat, as notes, those lines of the reading that leave out what could be debt."""
    for line in table.log.lines:
        if line.about == "rows" and line.item in (_UNDATED, _MATURED, _UNPRICED):
            held = f" ({in_figures(line.amount)} in all)" if line.amount else ""
            material = line.item == _UNDATED and (line.amount or 0) > checks.TOLERANCE * outstanding
            say = table.log.warn if material or line.item == _UNPRICED else table.log.note
            say(ROWS_LEFT_OUT, f"Left out: {line.remark}, {line.item}{held}.")


def read_bond_list(table: Table, given: date | None) -> dict[str, Any]:
    """The fields of a `Portfolio`, but for what the table's log holds."""
    maturity, bad_date = table.dates("maturity", future=True)
    dated = ~np.isnat(maturity)
    described = kinds.describe(table, ~dated)
    total, unwanted = described.total, described.kinds == NOT_USED
    table.require_aligned(~total & (dated | bad_date))
    column, amount, bad_amount, unit = amounts.amounts(table)
    priced = ~np.isnan(amount)
    perpetual = _perpetual(table, ~dated & (priced | bad_amount) & ~total)
    dated = dated | perpetual
    listed_rows = dated & ~total & ~unwanted

    if bad_date.any():
        bad_date = bad_date & ~perpetual & ~table["maturity"].map(lambda cell: says(cell, "no_one_date"), bool)
        order = "date_order" if table.options.date_order else None
        table["maturity"].refuse(bad_date & priced & ~total & ~unwanted, "is not a full date", order)
    column.refuse(bad_amount & listed_rows, "is not an amount")
    column.refuse((amount < 0) & listed_rows, "is negative")
    if not (listed_rows & priced).any():
        cause = f"a date under {quoted(table['maturity'].header)} and an amount under {quoted(column.header)}"
        raise DataError(f"No row that is used has both {cause}.", "columns")
    if "as_of" not in table:
        checks.find_record_dates(table, maturity, listed_rows & priced)
    as_of, other_date = as_of_date(table, given, dated & priced)
    if perpetual.any():
        maturity[perpetual] = (pd.Timestamp(as_of) + pd.DateOffset(years=_PERPETUAL_YEARS)).date()
    years = dates.years_between(np.datetime64(as_of), maturity)
    live = listed_rows & ~other_date & (years > 0)
    used = live & (amount > 0)
    far = used & (years > limits.MAX_TENOR_YEARS)
    table["maturity"].refuse(far, f"is more than {limits.MAX_TENOR_YEARS} years away")
    if not used.any():
        raise DataError(f"No security with an amount matures after {as_of}.", "as_of")

    loose = ~dated & priced & ~total & ~other_date
    total = total | (loose & np.isclose(amount, amount[used].sum(), rtol=1e-6, atol=0))
    money = amounts.money(table, described, used)
    totals = amount[total & priced & ~other_date] if isinstance(money.rates, float) else np.array([])
    summed = float(amount[dated & priced & ~total & ~other_date].sum())  # lest a subtotal pass for the total
    repeated = checks.repeats(table, maturity, amount, used)
    again = _listed_again(table, repeated, amount, totals, unit, summed)
    used, repeated = used & ~again, repeated & ~again
    file_total = checks.file_total(table, totals, unit, summed - float(amount[again].sum()))
    _report_repeats(table, again, repeated, amount)

    abroad = money.foreign != ""
    reopening = _reopenings(table.names.cells, maturity, used, live & ~priced)
    described.kinds[money.indexed | _uplifted(table, amount, used & ~described.told & ~abroad)] = INFLATION
    interest = read_interest(table, described, money.foreign, used, reopening, maturity, as_of)
    amount = _with_uplift(table, amount, used & (interest.kinds == INFLATION) & ~money.indexed, used)
    discount, days = _discounts(table, interest, amount, used)
    amount, discount = amount * money.rates, np.where(abroad, 0.0, discount * money.rates)
    kinds.report(table, described, interest.kinds, amount, used)
    checks.check_bullets(table, described.amortising, used)
    if (perpetual := perpetual & used).any():
        table.log.warn(
            "undated_debt",
            f"The undated debt in {table.row_numbers(perpetual)} ({in_figures(amount[perpetual].sum())} in all) counts "
            f"as due in {_PERPETUAL_YEARS} years, which weighs on the average maturity.",
            "If it is to be called, give that date.",
        )

    suspects = {
        "of a type that is not used": unwanted & dated & ~total & ~other_date,
        "listed again in a later table": again,
        _UNDATED: ~dated & priced & ~total & ~other_date,
        _MATURED: (years <= 0) & ~total & ~other_date,
    }
    checks.check_total(
        table,
        file_total,
        amount,
        used,
        suspects | {"counted again": repeated, "in a later table": used & (table.block_of > 0)},
    )
    left_out = {
        "of another date": other_date,
        A_TOTAL: total,
        "no maturity date and no amount": ~dated & ~priced,
        **suspects,
        "a reopening, whose amount is in its security's row": reopening >= 0,
        _UNPRICED: ~priced,
        "an amount of zero": ~used,
    }
    skipped = table.account(left_out, amount)
    _report_left_out(table, amount[used].sum())
    issued = maturity[used] - np.round(days[used]).astype(int) * dates.DAY
    frame = {
        "row": table.rows[used],
        "security": pd.Series(table.names.cells[used], dtype=object),
        "kind": pd.Series(np.where(abroad, money.foreign, interest.kinds)[used], dtype=object),
        "floating": (interest.kinds == FLOATING)[used],
        "maturity": maturity[used].astype("datetime64[s]"),
        "amount": amount[used],
        "coupon": interest.coupons[used],
        "spread": interest.spreads[used],
        "frequency": interest.frequencies[used],
        "discount": discount[used],
        "interest": 0.0,
        "accrues_from": np.where(discount[used] != 0, issued, interest.short_from[used]).astype("datetime64[s]"),
    }
    return {"table": pd.DataFrame(frame), "as_of": as_of, "unit": unit, "file_total": file_total, "skipped": skipped}
