"""How often the macro model's 90% bands held what followed in the US, from each 30 September since 1995.

`python -m xldebt.examples.fan_coverage FOLDER` prints the table. docs/methods/economy.md explains it.
"""

from __future__ import annotations

import sys
from collections.abc import Callable, Iterator
from datetime import date
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd

from xldebt.calibration.economy_fit import fit_macro
from xldebt.calibration.starting_outlook import CURVE_YEARS
from xldebt.core.scenario import Scenario
from xldebt.economy.macro import MacroModel
from xldebt.economy.outlook import Outlook
from xldebt.errors import XldebtError
from xldebt.examples.backtest import ACTUALS, monthly_yields
from xldebt.examples.us_sources import BUDGET, BUDGET_FORECASTS, QUARTERS, TERM_PREMIUM, YEAR_END, daily_rates
from xldebt.notes import collecting
from xldebt.portfolio.portfolio import Portfolio
from xldebt.projection.model import DebtModel
from xldebt.readers.macro import read_macro
from xldebt.readers.portfolio import read_portfolio

STARTS, YEARS_ON = range(1995, 2025), (1, 3, 5)
YIELDS = {"3M": "3-month yield", "10Y": "10-year yield"}
DEFICIT, DEBT = "Primary deficit", "Debt"
ALL_YIELDS = "All six cases of yields"
# Each makes a macro model from the fitted one.
_MODELS: dict[str, Callable[[MacroModel], MacroModel]] = {
    "Fitted": lambda fitted: fitted,
    "Assumed": lambda _: MacroModel(),
    "Fitted, no level": lambda fitted: fitted.replace(level_volatility=0),
    "Assumed, no level": lambda _: MacroModel(level_volatility=0),
}

_EDGES = (5, 95)
_PRICE_OF_A_MISS = 100 / _EDGES[0]
_PATHS = 4000
_FIRST_YEAR, _FEWEST_YEARS, _PANDEMIC = 1990, 11, (2020, 2021)
_GROWTH_YEARS = 10
# Round shares of the debt, by tenor. Each is a ladder, so 37% of the debt falls due within a year.
_STOCK = {"3M": 0.15, "1Y": 0.05, "2Y": 0.1, "3Y": 0.1, "5Y": 0.2, "7Y": 0.1, "10Y": 0.3}
_TENORS = (0.25, 1, 2, 3, 5, 7, 10)


class _Records(NamedTuple):
    """The public files. Amounts are in billions of dollars, by fiscal year."""

    history: pd.DataFrame
    yields: pd.DataFrame
    premia: pd.Series
    budget: pd.DataFrame
    forecasts: pd.Series  # of the primary deficit, by their date and the year


def _read(folder: Path) -> _Records:
    forecasts = pd.read_csv(folder / BUDGET_FORECASTS, index_col=[0, 1])["primary_deficit"].dropna()
    return _Records(
        read_macro(folder / QUARTERS, folder / BUDGET, end=date(STARTS[-1], YEAR_END, 30)),
        monthly_yields(folder),
        daily_rates(folder / TERM_PREMIUM),
        pd.read_csv(folder / ACTUALS, index_col=0),
        forecasts,
    )


def _fitted(history: pd.DataFrame, as_of: date) -> MacroModel:
    start, left_out = min(_FIRST_YEAR, as_of.year - _FEWEST_YEARS), [year for year in _PANDEMIC if year <= as_of.year]
    return fit_macro(history, start=start, end=as_of, leave_out=left_out)


def _ladders(budget: pd.DataFrame, as_of: date) -> Portfolio:
    """Stands for the debt of that day, with the same total, and the past year's average interest rate as its coupon."""
    debt = budget["debt"]
    coupon = 100 * budget["net_interest"][as_of.year] / debt[[as_of.year - 1, as_of.year]].mean()
    quarters = 4 * np.array(_TENORS)
    each_quarter = debt[as_of.year] * np.array(list(_STOCK.values())) / quarters
    rows = [
        [(pd.Period(as_of, "Q") + quarter).end_time.date(), each_quarter[quarters >= quarter].sum(), coupon]
        for quarter in range(1, round(quarters.max()) + 1)
    ]
    return read_portfolio([["Maturity", "Amount", "Coupon (%)"], *rows], as_of=as_of)


def _as_it_stood(records: _Records, as_of: date) -> DebtModel:
    """With that month's yields, the latest forecast of the deficit, and the growth of the past ten years."""
    gdp, today = records.budget["gdp"], records.yields.loc[f"{as_of:%Y-%m}-01", list(_STOCK)].tolist()
    growth = (gdp[as_of.year] / gdp[as_of.year - _GROWTH_YEARS]) ** (1 / _GROWTH_YEARS) - 1
    latest = max(day for day in records.forecasts.index.unique(0) if day <= str(as_of))
    deficits = records.forecasts[latest].loc[as_of.year + 1 : as_of.year + YEARS_ON[-1]]
    outlook = Outlook(
        gdp[as_of.year],
        rates_today=today,
        forecast=deficits.rename(lambda year: as_of.replace(year=year)).to_frame("deficit_amount"),
        year_end=YEAR_END,
        term_premium=records.premia[: str(as_of)].iloc[-1],
        curve_years=CURVE_YEARS,
    )
    scenario = Scenario(_TENORS, list(_STOCK.values()), today, growth, 0, shares_of="stock", periods_per_year=4)
    return DebtModel(scenario, _ladders(records.budget, as_of), outlook)


def _bands(model: DebtModel) -> dict[str, pd.DataFrame]:
    """Each series' two edges, by fiscal year."""
    check = model.check_economy(YEARS_ON[-1], _PATHS, percentiles=_EDGES)
    edges, paths = [f"p{edge}" for edge in _EDGES], check.paths()
    quarters = paths["deficit"].to_numpy().reshape(_PATHS, -1)[:, 1:]  # without today
    deficits = np.percentile(quarters.reshape(_PATHS, -1, 4).mean(axis=2), _EDGES, axis=0)
    debt = model.project(YEARS_ON[-1], _PATHS, percentiles=_EDGES).table
    return {
        YIELDS["3M"]: check.fans["short_rate"][edges],
        YIELDS["10Y"]: check.fans["long_rate"][edges],
        DEFICIT: pd.DataFrame(deficits.T, check.fans.index[1:]),
        DEBT: debt[[f"debt_to_gdp_{edge}" for edge in edges]],
    }


def _what_followed(records: _Records) -> pd.DataFrame:
    """By fiscal year: mean yields, and the deficit and the debt over GDP."""
    months = records.yields[list(YIELDS)].groupby(records.yields.index.to_period("Y-SEP").year)
    ratios = records.budget[["primary_deficit", "debt"]].div(records.budget["gdp"], axis=0)
    yields = months.mean().where(months.count() == 12).rename(columns=YIELDS)
    return yields.join(ratios.set_axis([DEFICIT, DEBT], axis=1)).dropna()


def cases(folder: Path) -> pd.DataFrame:
    """A row for each model, start, series and horizon whose outcome is known, with the band and that outcome."""

    def rows(records: _Records) -> Iterator[tuple[object, ...]]:
        followed = _what_followed(records)
        for start in STARTS:
            as_of = date(start, YEAR_END, 30)
            fitted, model = _fitted(records.history, as_of), _as_it_stood(records, as_of)
            years = [start + years_on for years_on in YEARS_ON if start + years_on in followed.index]
            for name, make in _MODELS.items():
                bands = _bands(model.replace(outlook=model.outlook.replace(economy=make(fitted))))
                for series, band in bands.items():
                    for year in years:
                        yield name, start, series, year - start, *band.loc[year], followed.loc[year, series]

    with collecting():  # a user of that day would have had some warnings, which change no band
        found = list(rows(_read(folder)))
    return pd.DataFrame(found, columns=["model", "start", "series", "years on", "low", "high", "outcome"])


def scores(found: pd.DataFrame) -> pd.DataFrame:
    """For each model, the per cent of `cases` that the bands held, and their mean interval score in points.

    That score is a band's width, plus 20 times the distance by which it missed. Lower is better.
    """
    miss = (found["outcome"] - found["outcome"].clip(found["low"], found["high"])).abs()
    scored = found.assign(held=miss == 0, score=found["high"] - found["low"] + _PRICE_OF_A_MISS * miss)
    each = scored.assign(case=found["series"] + ", year " + found["years on"].astype(str))
    of_yields = found["series"].isin(YIELDS.values())
    stacked = pd.concat([each[of_yields], scored[of_yields].assign(case=ALL_YIELDS), each[~of_yields]])
    by_model = stacked.groupby("model", sort=False)
    means = {name: rows.groupby("case", sort=False)[["held", "score"]].mean() for name, rows in by_model}
    return 100 * pd.concat(means, axis=1).rename_axis(None)


def shown(table: pd.DataFrame) -> pd.DataFrame:
    """`scores` as text, with a column for each model: the share held, and the score in brackets."""
    names = table.columns.unique(0)
    cells = {name: [f"{held:.0f}% ({score:.1f})" for held, score in table[name].to_numpy()] for name in names}
    return pd.DataFrame(cells, table.index)


if __name__ == "__main__":
    if len(sys.argv) != 2:
        sys.exit("Usage: python -m xldebt.examples.fan_coverage FOLDER")
    try:
        print(shown(scores(cases(Path(sys.argv[1])))).to_string())
        print(
            "The share of outcomes that the 90% band held, and its interval score in points. Lower scores are better."
        )
    except (OSError, XldebtError) as error:
        sys.exit(f"The test needs the public files that docs/methods/economy.md lists. {error}")
