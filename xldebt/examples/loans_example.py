"""A made-up country that borrows from official lenders, from banks abroad and at home. No figure here is real."""

from __future__ import annotations

from datetime import date
from typing import Any

import numpy as np
import pandas as pd

from xldebt.calibration.origins import assumption
from xldebt.calibration.starting_outlook import CURRENT, CURVE_YEARS, usual_stresses
from xldebt.calibration.starting_point import StartingPoint
from xldebt.core.drivers import AR1, Index
from xldebt.core.scenario import Scenario
from xldebt.economy.macro import MacroModel
from xldebt.economy.outlook import Outlook
from xldebt.economy.size_price import SizePrice
from xldebt.projection import assumptions as names
from xldebt.projection.strategy import Strategy
from xldebt.readers.portfolio import read_portfolio

_AS_OF, _GDP, _PESOS_A_DOLLAR = date(2026, 6, 30), 5_000_000, 100
_CONCESSIONAL, _MULTILATERAL, _COMMERCIAL = "38Y USD loan", "25Y USD floating loan", "7Y USD loan"

# Tenor, grace period, kind, share of gross issuance, long-run rate and today's. Dollar floaters pay the last row's.
_INSTRUMENTS = (
    (1, None, "fixed", 0.50, 0.085, 0.09),
    (3, None, "fixed", 0.12, 0.092, 0.097),
    (5, None, "fixed", 0.12, 0.098, 0.102),
    (10, None, "fixed", 0.06, 0.11, 0.112),
    (38, 6, "USD", 0.09, 0.015, 0.015),
    (25, 5, "USD floating", 0.06, 0.012, 0.012),
    (7, 2, "USD", 0.05, 0.075, 0.08),
    (1, None, "USD", 0.0, 0.04, 0.04),
)
# Name, type, currency, millions outstanding, interest rate, and the first and last year of equal repayments.
_OLD_DEBT = (
    ("Concessional loans", "Fixed", "USD", 8_000, 0.013, 2, 31),
    ("Multilateral loans", "Variable", "USD", 3_600, 0.052, 1, 18),
    ("Commercial loans", "Fixed", "USD", 2_400, 0.075, 1, 6),
    ("Treasury bills", "Bill", "LCU", 400_000, 0.09, 1, 1),
    ("Treasury bonds", "Fixed", "LCU", 1_000_000, 0.105, 1, 8),
)
_OF_SCENARIO = (
    names.SHARE,
    names.YIELD_TODAY,
    names.LONG_RUN_YIELD,
    names.GROWTH,
    names.DEFICIT,
    names.INDEX_GROWTH,
    names.YIELD_SHOCKS,
    names.DEFICIT_SHOCKS,
    names.INDEX_SHOCKS,
)


def _schedule() -> list[list[Any]]:
    """Each debt's principal and interest by fiscal year. A year's interest is on its average balance."""
    rows: list[list[Any]] = [["Instrument", "Rate type", "Currency", "Year ending", "Principal", "Interest"]]
    for name, kind, currency, amount, rate, first, last in _OLD_DEBT:
        repaid = np.where(np.arange(1, last + 1) >= first, amount / (last - first + 1), 0.0)
        owed = amount if kind == "Bill" else amount - repaid.cumsum() + repaid / 2
        for year, (principal, interest) in enumerate(np.column_stack([repaid, rate * owed + 0 * repaid]).round(1), 1):
            day = _AS_OF.replace(year=_AS_OF.year + year)
            rows.append([name, kind, currency, day.isoformat(), principal, interest])
    return rows


def _strategies(scenario: Scenario) -> dict[str, Strategy]:
    at_home = {"1Y": 0.625, "3Y": 0.15, "5Y": 0.15, "10Y": 0.075}
    pledged = {
        2027: {_CONCESSIONAL: 100_000, _MULTILATERAL: 70_000},
        2029: {_CONCESSIONAL: 120_000, _MULTILATERAL: 90_000},
        2032: {_CONCESSIONAL: 140_000, _MULTILATERAL: 120_000},
    }
    official = {_CONCESSIONAL: 0.09, _MULTILATERAL: 0.06}
    return {
        CURRENT: Strategy(scenario.shares),
        "Pledged loans only": Strategy(at_home, amounts=pledged),
        "Longer at home": Strategy({"1Y": 0.35, "3Y": 0.15, "5Y": 0.2, "10Y": 0.15} | official, phase_in=3),
        "More commercial": Strategy({"1Y": 0.45, "3Y": 0.09, "5Y": 0.08, "10Y": 0.03, _COMMERCIAL: 0.2} | official),
    }


def loans() -> StartingPoint:
    tenors, grace, kinds, shares, rates, today = zip(*_INSTRUMENTS, strict=True)
    scenario = Scenario(
        tenors,
        shares,
        rates,
        growth=0.11,
        deficit=0.012,
        kinds=kinds,
        grace=grace,
        indices=[Index("USD", 0.043, volatility=0.08), Index("inflation", 0.055, volatility=0.025, persistence=0.5)],
        drivers=AR1(
            rate_vols=[0.015, 0.013, 0.012, 0.01, 0, 0, 0.008, 0.008],
            rate_persistence=0.7,
            rate_correlation=0.6,
            deficit_vol=0.01,
            deficit_persistence=0.7,
        ),
    )
    forecast = pd.DataFrame(
        {
            "growth": [0.105, 0.108, 0.11, 0.11],
            "inflation": [0.06, 0.057, 0.055, 0.055],
            "deficit": [0.02, 0.016, 0.013, 0.012],
            "revenue": [0.17, 0.173, 0.177, 0.18],
        },
        [date(year, 6, 30) for year in range(2027, 2031)],
    )
    economy = MacroModel(
        volatilities=[0.008, 0.018, 0.008, 0.006],
        level_volatility=0.012,
        sources=dict.fromkeys(
            ("volatilities", "level_volatility"), "Assumed: made up, and larger than an advanced economy's"
        ),
    )
    made_up = "Assumed: made up for this example"
    return StartingPoint(
        scenario,
        today,
        [
            assumption("The country", "Made up", "Assumed: no figure here describes a real country or lender"),
            assumption("Existing debt", "principal and interest by fiscal year", made_up, covers=[names.DEBT]),
            assumption("Pesos to the dollar", _PESOS_A_DOLLAR, made_up, unit="number"),
            assumption("GDP, millions of pesos", _GDP, made_up, unit="amount", covers=[names.GDP]),
            assumption(
                "Forecast", "growth, inflation, the deficit and revenue, to 2030", made_up, covers=[names.FORECAST]
            ),
            assumption(_CONCESSIONAL, "a concessional loan, whose terms do not follow the market", made_up),
            assumption(_MULTILATERAL, "a multilateral loan, at a spread over the 1Y USD rate", made_up),
            assumption(_COMMERCIAL, "a commercial loan", made_up),
            assumption("1Y USD", "not issued: it sets dollar floaters' rate, and the peso's drift at parity", made_up),
            assumption(
                "Term premium, macro model and price of size",
                "round figures",
                made_up,
                topic="premium",
                covers=[names.PREMIUM, names.CURVE_READ, names.FLOOR, names.INSTRUMENT_PRICE],
            ),
            assumption("Shares, yields and the long run", "round figures", made_up, covers=_OF_SCENARIO),
            assumption("Limits", "what official lenders offer, and what the home market takes", made_up),
        ],
        read_portfolio(_schedule(), as_of=_AS_OF, currency="LCU", exchange_rates={"USD": _PESOS_A_DOLLAR}),
        title=f"A made-up country with foreign loans, at 30 June {_AS_OF.year}",
        unit="millions of pesos",
        outlook=Outlook(
            _GDP,
            rates_today=today,
            forecast=forecast,
            year_end=6,
            term_premium=0.025,
            curve_years=CURVE_YEARS,
            economy=economy,
            rate_floor=0,
            size_price=SizePrice(scenario.shares, instrument=0.01),
        ),
        strategies=_strategies(scenario),
        stresses=usual_stresses(scenario),
        limits={
            "max_shares": {"1Y USD": 0},
            "max_amounts": {_CONCESSIONAL: 100_000, _MULTILATERAL: 80_000, "10Y": 150_000},
            "max_due_share": 0.3,
        },
    )
