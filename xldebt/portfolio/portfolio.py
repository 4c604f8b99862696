"""The debt outstanding on one date, from a list of securities or a yearly schedule of payments."""

from __future__ import annotations

import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import date
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from xldebt import plots, values
from xldebt.core.ladder import Ladder
from xldebt.core.periods import check_periods_per_year
from xldebt.notes import Note, announce
from xldebt.portfolio import cashflows
from xldebt.portfolio.indicators import base_rates_of, mtds_indicators
from xldebt.portfolio.kinds import BILL, FIXED, FLOATING, KINDS
from xldebt.portfolio.lines import Lines
from xldebt.tabular.columns import Skipped
from xldebt.tabular.reading import Reading, report
from xldebt.tabular.words import CURRENCIES, in_figures
from xldebt.types import Flags, Floats

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_DATES = ("maturity", "accrues_from")
_FIGURES = (
    "securities outstanding unit atm_years due_1y_share refixing_years refixing_1y_share by_kind bill_discount "
    "file_total difference"
)


@dataclass(frozen=True, eq=False, repr=False)
class Portfolio:
    """The result of `read_portfolio`. Amounts are in the file's unit of the home currency, and rates are fractions.

    Attributes:
        table: a line for each security: its `row` in the file, `security`, `kind` (a foreign bond's is its currency),
            `floating`, `maturity`, `amount` (face value, with inflation uplift), `coupon`, `spread` (of a floater),
            `frequency` (coupons a year), `discount` (the part of a bill's amount that is interest) and `accrues_from`
            (the date from which that discount is earned, or a short first coupon that is still to come).
        as_of: the date on which the debt stood.
        unit: the scale of the amounts, such as "millions", or "" if the file names none.
        file_total: the total that the file itself gives, or None.
        skipped: each `row` that was not used, with the `reason`.
        notes: the warnings, and then what was assumed.
        warnings: what may be wrong.
        reading: what each column and type was read as.
        scheduled: whether each line of `table` is one instrument's year. That runs from `accrues_from` to
            `maturity`, and in it the instrument pays `amount` of principal and `interest`.
    """

    table: pd.DataFrame
    as_of: date
    unit: str
    file_total: float | None
    skipped: tuple[Skipped, ...]
    notes: tuple[Note, ...]
    warnings: tuple[Note, ...] = ()
    reading: Reading = field(default_factory=Reading)
    scheduled: bool = False

    def __eq__(self, other: object) -> bool:
        """The same debt on the same date is equal, whatever file it was read from."""
        if not isinstance(other, Portfolio):
            return NotImplemented
        same_lines = self.table.drop(columns="row").equals(other.table.drop(columns="row"))
        return same_lines and (self.as_of, self.unit, self.scheduled) == (other.as_of, other.unit, other.scheduled)

    def __hash__(self) -> int:
        return hash((self.as_of, self.unit, len(self.table)))

    @cached_property
    def _lines(self) -> Lines:
        return Lines(self.table, self.as_of, self.scheduled)

    def _average(self, figures: Floats | Flags) -> float:
        return float((self._lines.amount * figures).sum()) / self.outstanding

    @property
    def securities(self) -> int:
        """How many there are; in a schedule, how many instruments."""
        return len(self.table.groupby(["security", "kind", "floating"]) if self.scheduled else self.table)

    @property
    def outstanding(self) -> float:
        return float(self.table["amount"].to_numpy().sum())

    @property
    def difference(self) -> float | None:
        """The file's own total less `outstanding`."""
        return None if self.file_total is None else self.file_total - self.outstanding

    @property
    def atm_years(self) -> float:
        """The average time to maturity: days/365.25, weighted by amount."""
        return self._average(self._lines.years_to_maturity)

    @property
    def due_1y_share(self) -> float:
        return self._average(self._lines.due_in_a_year)

    @property
    def refixing_years(self) -> float:
        """The average time to refixing. A floater refixes after one of its coupon periods."""
        return self._average(self._lines.years_to_refixing)

    @property
    def refixing_1y_share(self) -> float:
        return self._average(self._lines.refixing_in_a_year)

    @property
    def by_kind(self) -> dict[str, float]:
        sums = self.table.groupby("kind")["amount"].sum()
        order = [*(kind for kind in KINDS if kind in sums), *(kind for kind in sums.index if kind not in KINDS)]
        return {kind: float(sums[kind]) for kind in order}

    @property
    def bill_discount(self) -> float:
        """The part of the bills' face value that `payments` counts as interest."""
        return float(self.table["discount"].sum())

    def payments(self) -> pd.DataFrame:
        """Every payment after the as-of date, in order of date, with like payments summed.

        Indexed and foreign debt is at today's index or exchange rate. A year of a schedule is paid in equal parts
        in the middle of each month.

        Returns:
            A table with the columns `kind` ("fixed" for all nominal debt in the home currency, or else "inflation"
            or the currency), `floating`, `bill`, `date`, `principal` (for a bill, its issue price), `interest` (a
            coupon, a bill's discount, or a floater's spread alone), `accrues_from` (the date from which that
            interest is earned, which may be past), `includes_base` (whether a floating row's interest holds the
            base rate too, as in a schedule) and `basis` (the principal on which the interest is earned). A floater
            has a row for each coupon date, even with no spread.
        """
        lines = self._lines
        paid = lines.payments(np.where(lines.floating, lines.spread, lines.coupon))
        kind, bill = paid.kind, paid.kind == BILL
        return pd.DataFrame(
            {
                "kind": pd.Series(np.where(bill | (kind == FLOATING), FIXED, kind), dtype=object),
                "floating": paid.floating,
                "bill": bill,
                "date": paid.date.astype("datetime64[s]"),
                "principal": paid.principal,
                "interest": paid.interest,
                "accrues_from": paid.accrues_from.astype("datetime64[s]"),
                "includes_base": paid.floating & self.scheduled,
                "basis": paid.basis,
            }
        )

    def redemptions(self) -> pd.DataFrame:
        """Face value and coupons by year from the as-of date, without future indexation.

        The coupons leave out bills' discount and floaters' interest, unless a schedule states them.
        """
        lines, ends = self._lines, self._lines.period_ends(1)
        paid = lines.payments(np.where(lines.floating, 0.0, lines.coupon))
        coupons = paid.interest * ((paid.kind != BILL) | self.scheduled)
        return pd.DataFrame(
            {
                "principal": cashflows.by_period(ends, lines.maturity, lines.amount),
                "coupons": cashflows.by_period(ends, paid.date, coupons),
            },
            index=pd.RangeIndex(1, len(ends), name="year"),
        )

    def ladders(self, periods_per_year: int = 1) -> tuple[Ladder, ...]:
        """A ladder for each kind, all of one length. Bills are in "fixed", with their discount as coupon.

        Only the ladder "floating" floats. Foreign floaters, and those of a schedule, keep their stated interest.
        """
        lines, ends = self._lines, self._lines.period_ends(check_periods_per_year(periods_per_year))
        paid = lines.payments(np.where(lines.kind == FLOATING, lines.spread, lines.coupon))
        as_fixed = (BILL, FLOATING) if self.scheduled else (BILL,)
        kinds = np.where(np.isin(paid.kind, as_fixed), FIXED, paid.kind)
        parts = (paid.principal, paid.interest, paid.principal * cashflows.still_to_run(ends, paid.date))
        return tuple(
            Ladder(kind, *(cashflows.by_period(ends, paid.date, part * (kinds == kind)) for part in parts))
            for kind in dict.fromkeys(FIXED if kind in as_fixed else kind for kind in self.by_kind)
        )

    def indicators(
        self, gdp: float | None = None, base_rates: float | str | Mapping[str, float | str] | None = None
    ) -> pd.DataFrame:
        """The cost and risk indicators of the IMF and World Bank's medium-term debt strategy (MTDS).

        The present value of foreign debt is its service discounted at 5% a year, at today's exchange rates. That of
        domestic debt is its face value. The average interest rate is that of the coupons and of bills' discount; for
        a schedule, it is the first year's interest over the amount. Every debt that does not float counts as
        fixed-rate, bills and linkers too. A floater's coupon is never below zero.

        Args:
            gdp: a year's GDP in the portfolio's unit. Without it, the two rows of ratios to GDP are left out.
            base_rates: the rate over which floaters pay their spread, as a fraction a year: one number, or one for
                each currency, as in {"home": 0.08, "USD": 0.04}. A floater with none pays the coupon that the
                file states. If there is none either, the interest rate is NaN, as is a foreign one's present value.

        Returns:
            A table with the columns `foreign`, `domestic` and `total`, and the rows `amount`, `debt_to_gdp`,
            `present_value`, `present_value_to_gdp`, `average_rate`, `atm_years`, `due_1y_share`, `refixing_years`,
            `refixing_1y_share`, `fixed_rate_share` and `foreign_share`. Rates, ratios and shares are fractions.
        """
        base, doubts = base_rates_of(self._lines, base_rates)
        announce(doubts)
        checked_gdp = None if values.is_blank(gdp) else values.positive(gdp, "gdp")
        table = mtds_indicators(self.table, self._lines, base, checked_gdp)
        table.attrs["warnings"] = tuple(doubts)
        return table

    def to_rows(self) -> list[list[Any]]:
        """A header and plain cell values, from which `read_portfolio` makes the same portfolio again."""
        table = self.table

        def cells(name: str, filled: pd.Series | bool = True) -> list[Any]:
            column = table[name].to_numpy("datetime64[us]" if name in _DATES else None)
            return (
                pd.Series(column.astype(object), dtype=object)
                .where(np.broadcast_to(filled, len(column)), None)
                .tolist()
            )

        names = [values.as_text(name) for name in table["security"]]
        mentioned = re.findall("[A-Z]+", " ".join(filter(None, names)).upper())
        foreign = ~table["kind"].isin(KINDS)
        money = " in home currency" if foreign.any() or CURRENCIES.intersection(mentioned) else ""
        if self.unit:
            money += f" ({self.unit})"
        kinds = table["kind"].where(~(foreign & table["floating"]), table["kind"] + f" {FLOATING}")
        columns = {"Security": names, "Kind": kinds.tolist()}
        if self.scheduled:
            columns |= {
                "Year ending": cells("maturity"),
                f"Principal{money}": cells("amount"),
                f"Interest{money}": cells("interest"),
            }
        else:
            # A bare fraction of 1 or more would be taken for a slip.
            unit, scale = ("%", 100) if table[["coupon", "spread"]].to_numpy().max() >= 1 else ("fraction", 1)
            table = table.assign(coupon=scale * table["coupon"], spread=scale * table["spread"])
            columns |= {
                "Maturity date": cells("maturity"),
                f"Outstanding{money}": cells("amount"),
                f"Coupon ({unit})": cells("coupon"),
                "Coupons a year": cells("frequency"),
                f"Floater spread ({unit})": cells("spread", table["floating"]),
                "Of which discount": cells("discount", table["discount"] != 0),
                "Issue date": cells("accrues_from", table["accrues_from"].notna()),
            }
        return [list(columns), *map(list, zip(*columns.values(), strict=True))]

    def to_dict(self) -> dict[str, Any]:
        """The figures, the reading and the warnings, as plain values for JSON."""
        return {
            "warnings": list(self.warnings),
            "as_of": self.as_of.isoformat(),
            **{name: getattr(self, name) for name in _FIGURES.split()},
            "redemptions": self.redemptions().reset_index().to_dict("records"),
            "reading": self.reading.to_list(),
            "notes": list(self.notes),
            "skipped": [row._asdict() for row in self.skipped],
        }

    def plot(self) -> Axes:
        """Draw the redemption profile. Needs matplotlib, and returns its axes."""
        return plots.portfolio(self.redemptions(), self.unit)

    def __repr__(self) -> str:
        lines = {
            "As of": str(self.as_of),
            "Instruments" if self.scheduled else "Securities": f"{self.securities:,}",
            "Outstanding": f"{in_figures(self.outstanding)} {self.unit}".rstrip(),
            **{
                f"  {kind}": f"{in_figures(held)} ({held / self.outstanding:.1%})"
                for kind, held in self.by_kind.items()
            },
            "Average time to maturity": f"{self.atm_years:.2f} years",
            "Due within a year": f"{self.due_1y_share:.2%}",
            "Average time to refixing": f"{self.refixing_years:.2f} years",
            "Refixing within a year": f"{self.refixing_1y_share:.2%}",
        }
        if self.file_total is not None:
            gap = round(self.file_total - self.outstanding, 3)
            lines["The file's own total"] = f"{in_figures(self.file_total)} (difference {gap:+z,.10g})"
        return report(self.warnings, (f"{name:<26}{text}" for name, text in lines.items()), self.reading, self.notes)
