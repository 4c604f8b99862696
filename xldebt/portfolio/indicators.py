"""The cost and risk indicators of the IMF and World Bank's medium-term debt strategy (MTDS)."""

from __future__ import annotations

import re
from typing import Any

import numpy as np
import pandas as pd

from xldebt import plausible, values
from xldebt.errors import InputError
from xldebt.notes import Note
from xldebt.portfolio.kinds import FIXED, FLOATING, KINDS
from xldebt.portfolio.lines import Lines
from xldebt.tabular.dates import years_between
from xldebt.types import Floats

PRESENT_VALUE_RATE = 0.05  # the IMF's and World Bank's


def base_rates_of(lines: Lines, given: Any) -> tuple[Floats, list[Note]]:
    """Each line's base rate, NaN where none is given, and a warning if one is far above the list's coupons."""
    base = np.full(len(lines.amount), np.nan)
    if values.is_blank(given):
        return base, []
    named = given.items() if hasattr(given, "items") else [(None, given)]
    currencies = np.where(lines.foreign, lines.kind, "home")
    figures = [plausible.Figure(values.Stated(lines.coupon.max()), plausible.YIELD, "", "", source="coupons")]
    for name, typed in named:
        key = "home" if str(name).casefold() in ("home", FIXED, FLOATING) else str(name).upper()
        if name is not None and not re.fullmatch("home|[A-Z]{3}", key):
            raise InputError("base_rates", f"'{name}' is neither 'home' nor a currency's code")
        rate = values.rate_among_others(typed, "base_rates")
        base[(currencies == key) | (name is None)] = rate
        figures.append(plausible.Figure(rate, plausible.YIELD, "the base rate", "base_rates", source="base"))
    return base, plausible.check(figures)


def _rates_today(lines: Lines, base: Floats) -> Floats:
    """The coupon rate of each line: NaN for a floater whose base rate and current coupon are both unknown."""
    stated = np.where((lines.coupon != 0) | lines.scheduled, lines.coupon, np.nan)
    floating = np.where(np.isnan(base), stated, base + lines.spread).clip(0)  # no holder pays the issuer
    return np.where(lines.floating, floating, lines.coupon)


def _yearly_interest(lines: Lines, rates: Floats) -> Floats:
    """Each security's coupons for a year, or a bill's discount at a yearly rate on its face value."""
    at_discount = lines.discount / (1 - lines.discount / lines.amount)
    term = years_between(lines.accrues_from, lines.maturity)
    return rates * lines.amount + np.where(lines.discount != 0, at_discount / term, 0.0)


def _first_years_interest(lines: Lines, schedule: pd.DataFrame) -> Floats:
    """What each line pays in a schedule's first year, scaled up if that is only a part of a year."""
    first_year = schedule[schedule["accrues_from"] == schedule["accrues_from"].min()].iloc[0]
    length = round(12 * years_between(first_year["accrues_from"], first_year["maturity"])) / 12
    return lines.interest * (lines.maturity <= first_year["maturity"].to_numpy()) / max(length, 1 / 12)


def _present_value_abroad(lines: Lines, rates: Floats) -> float:
    paid = lines.payments(rates)
    factors = (1 + PRESENT_VALUE_RATE) ** -years_between(np.datetime64(lines.as_of), paid.date)
    return float(((paid.principal + paid.interest) * factors)[~np.isin(paid.kind, KINDS)].sum())


def mtds_indicators(table: pd.DataFrame, lines: Lines, base: Floats, gdp: float | None) -> pd.DataFrame:
    """What `Portfolio.indicators` returns, given the portfolio's table and lines, and each line's base rate."""
    rates, amount, foreign = _rates_today(lines, base), lines.amount, lines.foreign
    # Each of these indicators is a sum over the lines, divided by their amount.
    weighted = {
        "average_rate": _first_years_interest(lines, table) if lines.scheduled else _yearly_interest(lines, rates),
        "atm_years": amount * lines.years_to_maturity,
        "due_1y_share": amount * lines.due_in_a_year,
        "refixing_years": amount * lines.years_to_refixing,
        "refixing_1y_share": amount * lines.refixing_in_a_year,
        "fixed_rate_share": amount * ~lines.floating,
        "foreign_share": amount * foreign,
    }
    abroad, at_home = _present_value_abroad(lines, rates), float(amount[~foreign].sum())
    parts = {
        "foreign": (foreign, abroad),
        "domestic": (~foreign, at_home),
        "total": (np.ones_like(foreign), abroad + at_home),
    }
    columns = {}
    for name, (chosen, present_value) in parts.items():
        held = float(amount[chosen].sum())
        columns[name] = {
            "amount": held,
            **({"debt_to_gdp": held / gdp} if gdp else {}),
            "present_value": present_value,
            **({"present_value_to_gdp": present_value / gdp} if gdp else {}),
            **{row: terms[chosen].sum() / held if held else np.nan for row, terms in weighted.items()},
        }
    return pd.DataFrame(columns).rename_axis("indicator")
