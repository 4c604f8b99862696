"""The debt outstanding on one date, from a list of securities or a yearly schedule of payments."""

from __future__ import annotations

import re
from dataclasses import dataclass, field
from datetime import date
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from xldebt import plausible, plots, values
from xldebt.core.ladder import Ladder
from xldebt.core.periods import check_periods_per_year
from xldebt.errors import InputError
from xldebt.notes import Note, announce
from xldebt.portfolio import cashflows
from xldebt.tabular import dates
from xldebt.tabular.columns import Skipped
from xldebt.tabular.reading import Reading, report
from xldebt.tabular.words import CURRENCIES, in_figures
from xldebt.types import Flags, Floats

BILL, FIXED, FLOATING, INFLATION = KINDS = ("bill", "fixed", "floating", "inflation")
PRESENT_VALUE_RATE = 0.05  # the IMF's and World Bank's

_DATES = ("maturity", "accrues_from")
_FIGURES = (
    "securities outstanding unit atm_years due_1y_share refixing_years refixing_1y_share by_kind bill_discount "
    "file_total difference"
)


@dataclass(frozen=True, eq=False, repr=False)
class Portfolio:
    """The result of `read_portfolio`. Amounts are in the file's unit of the home currency, and rates are fractions.

    `table` has a line for each security: its `row` in the file, `security`, `kind` (a foreign bond's is its
    currency), `floating`, `maturity`, `amount` (face value, with inflation uplift), `coupon`, `spread` (of a
    floater), `frequency` (coupons a year), `discount` (the part of a bill's amount that is interest) and
    `accrues_from` (the date from which that discount is earned, or a short first coupon that is still to come).

    If `scheduled`, each line is one instrument's year, which runs from `accrues_from` to `maturity`, and in which
    it pays `amount` of principal and `interest`.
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
    def _lines(self) -> dict[str, Any]:
        """The table's columns as arrays, in which each line falls due on one day."""
        table = cashflows.in_months(self.table) if self.scheduled else self.table
        return {name: table[name].to_numpy("datetime64[D]" if name in _DATES else None) for name in table}

    @cached_property
    def _years(self) -> Floats:
        return dates.years_between(np.datetime64(self.as_of), self._lines["maturity"])

    @property
    def _years_to_refixing(self) -> Floats:
        return np.where(self._lines["floating"], np.minimum(self._years, 1 / self._lines["frequency"]), self._years)

    @property
    def _due_in_a_year(self) -> Flags:
        return self._lines["maturity"] <= self._ends(1)[1]

    def _ends(self, per_year: int) -> dates.Days:
        return cashflows.period_ends(self.as_of, self._lines["maturity"].max(), per_year)

    def _average(self, figures: Floats | Flags) -> float:
        return float((self._lines["amount"] * figures).sum()) / self.outstanding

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
        return self._average(self._years)

    @property
    def due_1y_share(self) -> float:
        return self._average(self._due_in_a_year)

    @property
    def refixing_years(self) -> float:
        """The average time to refixing. A floater refixes after one of its coupon periods."""
        return self._average(self._years_to_refixing)

    @property
    def refixing_1y_share(self) -> float:
        return self._average(self._lines["floating"] | self._due_in_a_year)

    @property
    def by_kind(self) -> dict[str, float]:
        sums = self.table.groupby("kind")["amount"].sum()
        order = [*(kind for kind in KINDS if kind in sums), *(kind for kind in sums.index if kind not in KINDS)]
        return {kind: float(sums[kind]) for kind in order}

    @property
    def bill_discount(self) -> float:
        """The part of the bills' face value that `payments` counts as interest."""
        return float(self.table["discount"].sum())

    def _payments(self, rates: Floats) -> dict[str, Any]:
        """The columns of `payments`, with each line's coupons paid at its rate. `kind` is still the table's."""
        lines = self._lines
        kinds, names = pd.factorize(lines["kind"], sort=True)
        groups = 2 * kinds + lines["floating"]
        paying = np.flatnonzero(((rates != 0) | lines["floating"]) & (not self.scheduled))
        long_ago = np.datetime64(self.as_of) - 400 * dates.DAY
        issued = np.where(np.isnat(lines["accrues_from"]), long_ago, lines["accrues_from"])
        first, same = cashflows.alike(*(key[paying] for key in (groups, lines["maturity"], lines["frequency"], issued)))
        each = np.bincount(same, (rates * lines["amount"] / lines["frequency"])[paying], len(first))
        held = np.bincount(same, lines["amount"][paying], len(first))
        bonds = paying[first]
        bond, paid, since = cashflows.coupon_dates(self.as_of, lines["maturity"][bonds], lines["frequency"][bonds])
        in_issue = paid > issued[bonds][bond]
        bond, paid, regular = bond[in_issue], paid[in_issue], since[in_issue]
        since = np.maximum(regular, issued[bonds][bond])
        coupons = each[bond] * ((paid - since) / (paid - regular))

        # Principal joins its bond's last coupon, by taking the date from which that coupon is earned.
        earning = np.where(np.isnat(lines["accrues_from"]), np.datetime64(self.as_of), lines["accrues_from"])
        earning[paying] = since[np.searchsorted(bond, same)]
        basis = np.where(rates != 0, 0.0, lines["amount"] - lines["discount"]) * ~lines["floating"]
        group, day = np.append(groups, groups[bonds][bond]), np.append(lines["maturity"], paid)
        since = np.append(earning, since)
        first, same = cashflows.alike(day, group, since)
        principal = np.bincount(same[: len(groups)], lines["amount"] - lines["discount"], len(first))
        basis = np.bincount(same, np.append(basis, held[bond]))
        if self.scheduled:  # all that debt of the kind still has to repay
            basis = pd.Series(principal[::-1]).groupby(group[first][::-1]).cumsum().to_numpy()[::-1]
        return {
            "kind": np.asarray(names, dtype=object)[group[first] // 2],
            "floating": group[first] % 2 == 1,
            "date": day[first],
            "principal": principal,
            "interest": np.bincount(same, np.append(lines["discount"] + lines["interest"], coupons)),
            "accrues_from": since[first],
            "basis": basis,
        }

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
        found = self._payments(np.where(self._lines["floating"], self._lines["spread"], self._lines["coupon"]))
        kind, bill = found["kind"], found["kind"] == BILL
        return pd.DataFrame(
            {
                "kind": pd.Series(np.where(bill | (kind == FLOATING), FIXED, kind), dtype=object),
                "floating": found["floating"],
                "bill": bill,
                "date": found["date"].astype("datetime64[s]"),
                "principal": found["principal"],
                "interest": found["interest"],
                "accrues_from": found["accrues_from"].astype("datetime64[s]"),
                "includes_base": found["floating"] & self.scheduled,
                "basis": found["basis"],
            }
        )

    def redemptions(self) -> pd.DataFrame:
        """Face value and coupons by year from the as-of date, without future indexation.

        The coupons leave out bills' discount and floaters' interest, unless a schedule states them.
        """
        lines, ends = self._lines, self._ends(1)
        paid = self._payments(np.where(lines["floating"], 0.0, lines["coupon"]))
        coupons = paid["interest"] * ((paid["kind"] != BILL) | self.scheduled)
        return pd.DataFrame(
            {
                "principal": cashflows.by_period(ends, lines["maturity"], lines["amount"]),
                "coupons": cashflows.by_period(ends, paid["date"], coupons),
            },
            index=pd.RangeIndex(1, len(ends), name="year"),
        )

    def ladders(self, periods_per_year: int = 1) -> tuple[Ladder, ...]:
        """A ladder for each kind, all of one length. Bills are in "fixed", with their discount as coupon.

        Only the ladder "floating" floats. Foreign floaters, and those of a schedule, keep their stated interest.
        """
        lines, ends = self._lines, self._ends(check_periods_per_year(periods_per_year))
        paid = self._payments(np.where(lines["kind"] == FLOATING, lines["spread"], lines["coupon"]))
        as_fixed = (BILL, FLOATING) if self.scheduled else (BILL,)
        kinds = np.where(np.isin(paid["kind"], as_fixed), FIXED, paid["kind"])
        parts = (paid["principal"], paid["interest"], paid["principal"] * cashflows.still_to_run(ends, paid["date"]))
        return tuple(
            Ladder(kind, *(cashflows.by_period(ends, paid["date"], part * (kinds == kind)) for part in parts))
            for kind in dict.fromkeys(FIXED if kind in as_fixed else kind for kind in self.by_kind)
        )

    def _base_rates(self, given: Any) -> tuple[Floats, list[Note]]:
        """Each line's base rate, NaN where none is given, and a warning if one is far above the list's coupons."""
        lines, base = self._lines, np.full(len(self._years), np.nan)
        currencies = np.where(np.isin(lines["kind"], KINDS), "home", lines["kind"])
        named = given.items() if hasattr(given, "items") else [] if values.is_blank(given) else [(None, given)]
        figures = [plausible.Figure(values.Stated(lines["coupon"].max()), plausible.YIELD, "", "", source="coupons")]
        for name, typed in named:
            key = "home" if str(name).casefold() in ("home", FIXED, FLOATING) else str(name).upper()
            if name is not None and not re.fullmatch("home|[A-Z]{3}", key):
                raise InputError("base_rates", f"'{name}' is neither 'home' nor a currency's code")
            base[(currencies == key) | (name is None)] = rate = values.rate_among_others(typed, "base_rates")
            figures.append(plausible.Figure(rate, plausible.YIELD, "the base rate", "base_rates", source="base"))
        return base, plausible.check(figures)

    def _rates_today(self, base: Floats) -> Floats:
        """The coupon rate of each line: NaN for a floater whose base rate and current coupon are both unknown."""
        lines = self._lines
        stated = np.where((lines["coupon"] != 0) | self.scheduled, lines["coupon"], np.nan)
        floating = np.where(np.isnan(base), stated, base + lines["spread"]).clip(0)  # no holder pays the issuer
        return np.where(lines["floating"], floating, lines["coupon"])

    def indicators(self, gdp: Any = None, base_rates: Any = None) -> pd.DataFrame:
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
        base, doubts = self._base_rates(base_rates)
        announce(doubts)
        lines, rates, today = self._lines, self._rates_today(base), np.datetime64(self.as_of)
        amount, soon, foreign = lines["amount"], self._due_in_a_year, ~np.isin(lines["kind"], KINDS)
        if self.scheduled:
            first_year = self.table[self.table["accrues_from"] == self.table["accrues_from"].min()].iloc[0]
            length = round(12 * dates.years_between(first_year["accrues_from"], first_year["maturity"])) / 12
            yearly = lines["interest"] * (lines["maturity"] <= first_year["maturity"].to_numpy()) / max(length, 1 / 12)
        else:
            at_discount = lines["discount"] / (1 - lines["discount"] / amount)
            term = dates.years_between(lines["accrues_from"], lines["maturity"])
            yearly = rates * amount + np.where(lines["discount"] != 0, at_discount / term, 0.0)
        paid = self._payments(rates)
        factors = (1 + PRESENT_VALUE_RATE) ** -dates.years_between(today, paid["date"])
        discounted = ((paid["principal"] + paid["interest"]) * factors)[~np.isin(paid["kind"], KINDS)]
        present = {True: float(discounted.sum()), False: float(amount[~foreign].sum())}
        sums = {
            "average_rate": yearly,
            "atm_years": amount * self._years,
            "due_1y_share": amount * soon,
            "refixing_years": amount * self._years_to_refixing,
            "refixing_1y_share": amount * (lines["floating"] | soon),
            "fixed_rate_share": amount * ~lines["floating"],
            "foreign_share": amount * foreign,
        }
        size = None if values.is_blank(gdp) else values.positive(gdp, "gdp")
        columns = {}
        for name, wanted in {"foreign": [True], "domestic": [False], "total": [True, False]}.items():
            chosen = np.isin(foreign, wanted)
            held, worth = float(amount[chosen].sum()), sum(present[abroad] for abroad in wanted)
            columns[name] = {
                "amount": held,
                **({"debt_to_gdp": held / size} if size else {}),
                "present_value": worth,
                **({"present_value_to_gdp": worth / size} if size else {}),
                **{row: part[chosen].sum() / held if held else np.nan for row, part in sums.items()},
            }
        table = pd.DataFrame(columns).rename_axis("indicator")
        table.attrs["warnings"] = tuple(doubts)
        return table

    def to_rows(self) -> list[list[Any]]:
        """A header and plain cell values, from which `read_portfolio` makes the same portfolio again."""
        table = self.table

        def cells(name: str, filled: Any = True) -> list[Any]:
            column = table[name].to_numpy("datetime64[us]" if name in _DATES else None)
            return (
                pd.Series(column.astype(object), dtype=object)
                .where(np.broadcast_to(filled, len(column)), None)
                .tolist()
            )

        names = [values.as_text(name) for name in table["security"]]
        mentioned = re.findall("[A-Z]+", " ".join(filter(None, names)).upper())
        foreign = ~table["kind"].isin(KINDS)
        money = " in home currency" * bool(foreign.any() or CURRENCIES.intersection(mentioned))
        money += f" ({self.unit})" * bool(self.unit)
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

    def plot(self) -> Any:
        """Draw the redemption profile. Needs matplotlib, and returns its axes."""
        return plots.portfolio(self.redemptions(), self.unit)

    def __repr__(self) -> str:
        lines = {
            "As of": str(self.as_of),
            "Instruments" if self.scheduled else "Securities": f"{self.securities:,}",
            "Outstanding": f"{in_figures(self.outstanding)} {self.unit}".rstrip(),
            **{f"  {kind}": f"{in_figures(own)} ({own / self.outstanding:.1%})" for kind, own in self.by_kind.items()},
            "Average time to maturity": f"{self.atm_years:.2f} years",
            "Due within a year": f"{self.due_1y_share:.2%}",
            "Average time to refixing": f"{self.refixing_years:.2f} years",
            "Refixing within a year": f"{self.refixing_1y_share:.2%}",
        }
        if self.file_total is not None:
            gap = round(self.file_total - self.outstanding, 3)
            lines["The file's own total"] = f"{in_figures(self.file_total)} (difference {gap:+z,.10g})"
        return report(self.warnings, (f"{name:<26}{text}" for name, text in lines.items()), self.reading, self.notes)
