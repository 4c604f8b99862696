"""How the US example is derived from files of the US Treasury, the Federal Reserve and CBO."""

from __future__ import annotations

import json
from dataclasses import asdict, replace
from datetime import date, timedelta
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from xldebt.calibration.economy_fit import INDEX_INFLATION, fit_macro
from xldebt.calibration.from_files import from_files
from xldebt.calibration.histories import calibrate
from xldebt.calibration.origins import Origin, assumption
from xldebt.calibration.starting_outlook import CURRENT, CURVE_YEARS, curve_origin, macro_sources, usual_size_price
from xldebt.core.labels import label
from xldebt.core.scenario import Scenario
from xldebt.economy.macro import MacroModel
from xldebt.economy.outlook import Outlook
from xldebt.notes import note
from xldebt.portfolio.kinds import BILL, FIXED, FLOATING, INFLATION
from xldebt.portfolio.portfolio import Portfolio
from xldebt.projection import assumptions as names
from xldebt.projection.model import DebtModel
from xldebt.readers.auctions import BILLS_THAT_ROLL, REOPENINGS, Mix, read_auctions
from xldebt.readers.forecast import read_forecast
from xldebt.readers.macro import read_macro
from xldebt.readers.portfolio import read_portfolio

DEBT = "us_mspd_detail_2023-08-31.csv"
AUCTIONS = "us_auctions_query_2011-2026.csv"
YIELDS = "us_par_yield_curve_1990-2024.csv"
BUDGET = "us_cbo_historical_budget_2025-01.xlsx"
GDP = "us_cbo_actual_GDP.csv"
QUARTERS = "us_cbo_quarterly_2025-01.csv"
ECONOMIC_FORECAST, BUDGET_FORECASTS = "us_cbo_economy_fy_2023-02.csv", "us_cbo_budget_baselines.csv"
REAL_YIELD, TERM_PREMIUM = "us_fred_DFII10.csv", "us_fred_THREEFYTP10.csv"

YEAR_END = 9
BASELINE = "2023-05-01"  # the latest of CBO's budget forecasts on the as-of date

_QUARTERLY = 4
_FIRST_YEAR = 1990  # of the yield file
_TIPS_TENOR = 10.0
_PANDEMIC = (2020, 2021)
_VOLATILITIES = ("volatilities", "level_volatility", "deficit_volatility", "index_volatility")
_AUCTION_RANGE = (0.75, 2.0)  # times the last year's auctions


def _by_maturity(portfolio: Portfolio) -> Portfolio:
    """One line for each kind and maturity date. Its average coupon keeps every ladder as it is."""
    table = portfolio.table
    weighted = table.assign(
        coupon=table["coupon"] * table["amount"],
        spread=table["spread"] * table["amount"],
        daily=table["discount"] / (table["maturity"] - table["accrues_from"]).dt.days,
    )
    sums = weighted.groupby(["kind", "floating", "maturity", "frequency"], as_index=False).sum(numeric_only=True)
    names = {"bill": "Bills", FIXED: "Notes and bonds", FLOATING: "Floating rate notes", INFLATION: "TIPS"}
    merged = sums.assign(
        security=sums["kind"].map(names),
        coupon=(sums["coupon"] / sums["amount"]).round(12),
        spread=(sums["spread"] / sums["amount"]).round(12),
        amount=sums["amount"].round(6),
        discount=sums["discount"].round(6),
        accrues_from=sums["maturity"] - pd.to_timedelta((sums["discount"] / sums["daily"]).round(), "D"),
    )
    return replace(portfolio, table=merged)


def auctions_of_the_year(folder: Path, portfolio: Portfolio) -> Mix:
    """The year's auctions. Those of TIPS and floaters are told by the debt statement's issue of that day."""
    start = portfolio.as_of.replace(year=portfolio.as_of.year - 1) + timedelta(1)
    window: dict[str, Any] = {"start": start, "end": portfolio.as_of, "periods_per_year": _QUARTERLY}
    mix = read_auctions(folder / AUCTIONS, columns={"date": "record_date"}, **window)
    issues = read_auctions(
        folder / DEBT, columns={"date": "Issue Date", "amount": "Issued Amount (in Millions)"}, **window
    ).table
    table = mix.table.copy()
    for issue in issues[issues["kind"].isin([FLOATING, INFLATION])].itertuples():
        alike = table[(table["date"] == issue.date) & ((table["term"] - issue.term).abs() < 0.2)]
        gaps = (alike["amount"] / 1e6 / issue.amount - 1).abs()
        if not gaps.min() < 0.01:
            raise ValueError(f"No auction matches the issue in row {issue.row} of {DEBT}")
        table.loc[gaps.idxmin(), "kind"] = issue.kind
    tips = table["kind"] == INFLATION
    mean_tenor = np.average(table["tenor"][tips], weights=table["amount"][tips])
    table.loc[tips, "tenor"] = _TIPS_TENOR
    matched = "The auction file does not flag TIPS and floaters; each is matched to its issue in the debt statement."
    merged = f"TIPS of 5, 10 and 30 years, with a mean of {mean_tenor:.1f}, share one row of {_TIPS_TENOR:g} years."
    notes = (
        *(remark for remark in mix.notes if remark.code in (BILLS_THAT_ROLL, REOPENINGS)),
        note("kinds_from_statement", matched),
        note("tenors_merged", merged),
    )
    return replace(mix, table=table, notes=notes)


def _strategies(scenario: Scenario) -> dict[str, list[float]]:
    tenors, kinds = np.array(scenario.tenors), np.array(scenario.kinds)
    bills, long = tenors <= 1, (tenors >= 10) & (kinds == FIXED)
    scales = {
        CURRENT: np.ones(len(tenors)),
        "More bills": np.where(bills, 2.0, 1.0),
        "Longer": np.where(bills, 0.5, np.where(long, 1.5, 1.0)),
        "More TIPS": np.where(kinds == INFLATION, 3.0, 1.0),
    }
    return {name: (scale * scenario.shares / (scale @ scenario.shares)).tolist() for name, scale in scales.items()}


def daily_rates(path: Path) -> pd.Series:
    """A FRED file of one series in per cent, as fractions by day."""
    return pd.read_csv(path, index_col=0, parse_dates=True, na_values=".").iloc[:, 0].dropna() / 100


def _forecast(folder: Path, as_of: date) -> pd.DataFrame:
    """CBO's, in millions and without its yields, which were half a year old."""
    files = [folder / ECONOMIC_FORECAST, folder / BUDGET_FORECASTS]
    forecast = read_forecast(files, year_end=YEAR_END, where={"baseline_date": BASELINE}, start=as_of)
    amounts = (1000 * forecast[["deficit_amount", "revenue_amount"]]).round()
    # Its prices are the averages of fiscal years, so each rise runs from the middle of one to that of the next.
    inflation = forecast[INFLATION].shift(-6, freq="ME")[pd.Timestamp(as_of) :]
    return pd.concat([forecast["growth"].round(6), inflation.round(6), amounts], axis=1, sort=True)


def us_history(folder: Path, as_of: date) -> pd.DataFrame:
    """Up to the last quarter and the last fiscal year that had ended."""
    history = read_macro(folder / QUARTERS, folder / BUDGET, end=as_of)
    history[INDEX_INFLATION] = read_macro(folder / QUARTERS, columns={"prices": "cpiu"}, end=as_of)[INFLATION]
    history.loc[history.index.year >= as_of.year, "deficit"] = np.nan
    return history


def _economy(folder: Path, as_of: date) -> MacroModel:
    """To the digits that a sheet shows."""
    model = fit_macro(us_history(folder, as_of), start=_FIRST_YEAR, leave_out=_PANDEMIC)
    digits = {name: 6 if name in _VOLATILITIES else 4 for name in model.sources}
    rounded = {name: np.round(getattr(model, name), digits[name]).tolist() for name in model.sources}
    history = {name: round(figure, 6) for name, figure in model.history.items()}
    return model.replace(**rounded, sources=model.sources, history=history)


def _limits(mix: Mix) -> dict[str, Any]:
    """Auction sizes change slowly, and no tenor is dropped. Bills take up the rest."""
    sold = mix.table[mix.table["kind"] != BILL].groupby(["kind", "tenor"])["amount"].sum() / 1e6
    return {
        name: {label(tenor, kind): round(times * amount, -3) for (kind, tenor), amount in sold.items()}
        for name, times in zip(("min_amounts", "max_amounts"), _AUCTION_RANGE, strict=True)
    }


def derive(folder: Path) -> dict[str, Any]:
    """The example's figures, as JSON values. No yield, deficit, auction or forecast after the as-of date is used."""
    portfolio = read_portfolio(folder / DEBT)
    as_of, year = portfolio.as_of, portfolio.as_of.year
    mix = auctions_of_the_year(folder, portfolio)
    calibration = calibrate(folder / YIELDS, folder / BUDGET, start=_FIRST_YEAR, end=year - 1)
    gdp = pd.read_csv(folder / GDP, index_col="fiscal_year")["GDP"]
    growth = float(gdp[year - 1] / gdp[_FIRST_YEAR]) ** (1 / (year - 1 - _FIRST_YEAR)) - 1
    start = from_files(portfolio, mix, calibration, growth=growth, periods_per_year=_QUARTERLY)
    millions = round(1000 * float(gdp[year]), 3)
    forecast, economy = _forecast(folder, as_of), _economy(folder, as_of)
    real, premium = (round(daily_rates(folder / name)[str(as_of)], 6) for name in (REAL_YIELD, TERM_PREMIUM))
    inflation = round(float(forecast[INFLATION].dropna().iloc[-1]), 4)
    scenario = start.scenario.replace(indices=[replace(start.scenario.indices[0], growth=inflation)])
    today = [
        round(real if kind == INFLATION else mean if now is None else now, 6)
        for kind, now, mean in zip(scenario.kinds, start.rates_today, scenario.rates, strict=True)
    ]
    size_price, size_sources = usual_size_price(scenario)
    settings: dict[str, Any] = {
        "gdp": millions,
        "rates_today": today,
        "term_premium": premium,
        "curve_years": CURVE_YEARS,
        "rate_floor": 0.0,
    }
    settled = DebtModel(scenario, portfolio, Outlook(**settings, forecast=forecast)).long_run().scenario
    scenario = scenario.replace(rates=np.round(settled.rates, 6).tolist())

    cbo, fred = "Congressional Budget Office", "Federal Reserve Board, through FRED"
    replaced = ("nominal_yield", "real_yield", "inflation")  # the topics whose first guesses are replaced above
    low, high = _AUCTION_RANGE
    sources = [
        Origin(
            "Portfolio",
            f"{portfolio.securities} marketable securities, merged by kind and maturity date",
            f"US Treasury, Monthly Statement of the Public Debt, {as_of}",
            covers=[names.DEBT],
        ),
        Origin(
            "GDP, millions",
            millions,
            f"{cbo}: fiscal year {year}, as since revised",
            unit="amount",
            topic="gdp",
            covers=[names.GDP],
        ),
        Origin(
            "Forecast of growth and inflation",
            f"to {forecast.index[-1].year}",
            f"{cbo}, February {year}",
            covers=[names.FORECAST],
        ),
        Origin(
            "Forecast of the deficit and revenue",
            f"to {forecast.index[-1].year}",
            f"{cbo}, May {year}",
            covers=[names.named(names.FORECAST, series) for series in ("deficit amount", "revenue amount")],
        ),
        Origin(
            "Term premium at 10 years",
            premium,
            f"Kim and Wright's estimate for {as_of}. {fred}",
            topic="premium",
            covers=[names.PREMIUM],
        ),
        Origin(
            "Real yield today, 10Y inflation",
            real,
            f"The 10-year TIPS yield on {as_of}. {fred}",
            topic="real_yield",
            covers=[names.named(names.YIELD_TODAY, label(_TIPS_TENOR, INFLATION))],
        ),
        assumption(
            "Floaters' spread today",
            "its mean",
            "Assumed",
            covers=[
                names.named(names.YIELD_TODAY, name)
                for name, kind in zip(scenario.labels, scenario.kinds, strict=True)
                if kind == FLOATING
            ],
        ),
        curve_origin(),
        assumption("Floor on yields", 0.0, covers=[names.FLOOR]),
        Origin("Macro history", "by quarter", f"{cbo}, January 2025: actual values only, as since revised"),
        *macro_sources(economy, scenario),
        *size_sources,
        assumption("Limits on each bond's auctions", f"{low:g} to {high:g} times the last year's"),
        Origin("Long-run growth", growth, f"{cbo}, GDP of {_FIRST_YEAR} to {year - 1}", covers=[names.GROWTH]),
        Origin(
            "Long-run inflation", inflation, "The forecast's last year", topic="inflation", covers=[names.INDEX_GROWTH]
        ),
        Origin(
            "Long-run shocks to yields",
            "volatilities, persistence",
            f"AR(1), {_FIRST_YEAR} to {year - 1}",
            covers=[names.YIELD_SHOCKS],
        ),
        assumption("Long-run shocks to inflation and the real yield", "round figures", covers=[names.INDEX_SHOCKS]),
        Origin("Auctions", "by issue date", "US Treasury, Fiscal Data, Treasury Securities Auctions Data"),
        Origin("Yields", "daily", "US Treasury, Daily Treasury Par Yield Curve Rates"),
        Origin("Deficits", "by fiscal year", f"{cbo}, Historical Budget Data, January 2025"),
        *(origin for origin in start.sources if origin.topic not in replaced and names.DEBT not in origin.covers),
        assumption("More bills", "twice the bills", "Assumed, for illustration; shares are then scaled to 100%"),
        assumption("Longer", "half the bills, and half as much again from 10 years up", "Assumed, likewise"),
        assumption("More TIPS", "three times the TIPS", "Assumed, likewise"),
    ]
    figures = {
        "as_of": as_of,
        "scenario": asdict(scenario),
        "outlook": settings
        | {
            "forecast": forecast.astype(object).where(forecast.notna(), None).to_dict("split"),
            "economy": asdict(economy),
            "size_price": asdict(size_price),
        },
        "strategies": _strategies(scenario),
        "limits": _limits(mix),
        "sources": [[*origin, vars(origin)] for origin in sources],
        "rows": _by_maturity(portfolio).to_rows(),
    }
    return json.loads(json.dumps(figures, default=lambda day: f"{day:%Y-%m-%d}"))
