"""The US example's accounts on the yields, prices and deficits that followed its date, beside what happened.

`python -m xldebt.examples.backtest FOLDER` prints the table. docs/methods/backtest.md explains it.
"""

from __future__ import annotations

import sys
from datetime import date, timedelta
from pathlib import Path

import pandas as pd

from xldebt.calibration.starting_point import StartingPoint
from xldebt.core.labels import label
from xldebt.economy.outlook import Outlook
from xldebt.errors import XldebtError
from xldebt.examples import us_sources
from xldebt.examples.us_example import united_states
from xldebt.examples.us_sources import AUCTIONS, BUDGET_FORECASTS, REAL_YIELD, YEAR_END
from xldebt.portfolio.kinds import BILL, FLOATING, INFLATION
from xldebt.projection.strategy import Strategy
from xldebt.readers.auctions import read_auctions

YIELDS, PRICES, ACTUALS = "us_h15_monthly.csv", "us_cpi_u_monthly_nsa.csv", "us_cbo_budget_actuals.csv"
YEARS = [2024, 2025]
_END = date(YEARS[-1], YEAR_END, 30)
_BILL_DAYS = 91
_INDEX_LAG = 2  # months from a price index's own month to the month at whose end TIPS follow it
_SMALL_AUCTION = 0.6  # of the year's largest at the same tenor
_SMALL_KINDS = {2: FLOATING, 5: INFLATION, 10: INFLATION, 30: INFLATION}


def monthly_yields(folder: Path) -> pd.DataFrame:
    """Each month's average nominal yields by instrument, dated at its first day."""
    monthly = pd.read_csv(folder / YIELDS, index_col=0, parse_dates=True) / 100
    yields = monthly.filter(regex=r"^GS\d").rename(columns=lambda name: f"{name[2:]}Y")
    yields["3M"] = 365 * monthly["TB3MS"] / (360 - _BILL_DAYS * monthly["TB3MS"])  # from a discount rate
    return yields


def _yields(folder: Path, as_of: date) -> pd.DataFrame:
    """Each quarter's averages, dated at its middle, which is when a projection issues."""
    yields = monthly_yields(folder)
    yields["10Y inflation"] = us_sources.daily_rates(folder / REAL_YIELD).resample("MS").mean()
    yields = yields[str(as_of) : str(_END)]
    quarters = yields.index.to_period("Q")
    middles = (yields.index + timedelta(14)).to_series().groupby(quarters).mean().dt.normalize()
    return yields.groupby(quarters).mean().set_axis(middles)


def _inflation(folder: Path, as_of: date) -> pd.Series:
    """Of the index that TIPS follow, month by month at an annual rate."""
    prices = pd.read_csv(folder / PRICES, index_col=0, parse_dates=True)["Index"].shift(_INDEX_LAG + 1, freq="ME")
    return (prices / prices.shift())[str(as_of + timedelta(1)) : str(_END)] ** 12 - 1


def bond_auctions(folder: Path, start: date, end: date) -> pd.DataFrame:
    """All but bills, by issue date. The file does not flag TIPS and floaters, but theirs are far smaller auctions."""
    sold, offered = (
        read_auctions(folder / AUCTIONS, columns={"date": "record_date", "amount": amount}, start=start, end=end).table
        for amount in ("total_accepted", "offering_amt")
    )
    table = sold.assign(offered=offered["amount"], year=sold["date"].dt.to_period("Y-SEP").dt.year)
    table = table[table["kind"] != BILL].copy()
    largest = table.groupby(["year", "tenor"])["offered"].transform("max")
    small = (table["offered"] < _SMALL_AUCTION * largest) & table["tenor"].isin(_SMALL_KINDS)
    table.loc[small, "kind"] = table["tenor"][small].map(_SMALL_KINDS)
    table.loc[table["kind"] == INFLATION, "tenor"] = 10.0  # the example's one row of TIPS
    return table


def _actual_auctions(folder: Path, example: StartingPoint, as_of: date) -> Strategy:
    """Bonds as they were sold. Bills meet the rest of the need, in the example's proportions."""
    table = bond_auctions(folder, as_of + timedelta(1), _END)
    names = [label(tenor, kind) for tenor, kind in zip(table["tenor"], table["kind"], strict=True)]
    amounts = table["amount"].groupby([table["year"], names]).sum().unstack() / 1e6
    amounts.loc[as_of.year] *= 12 / (YEAR_END - as_of.month)  # at an annual rate
    scenario = example.scenario
    bills = pd.Series(scenario.shares, scenario.labels)[[tenor <= 1 for tenor in scenario.tenors]]
    return Strategy((bills / bills.sum()).to_dict(), amounts=amounts)


def backtest(folder: Path) -> pd.DataFrame:
    """In billions of dollars: interest and the rise in debt in each fiscal year, as it was and as it is projected."""
    example = united_states()
    expected, as_of = example.model.outlook, example.model.portfolio.as_of
    actual = pd.read_csv(folder / ACTUALS, index_col=0)
    baseline = pd.read_csv(folder / BUDGET_FORECASTS, index_col=[0, 1]).loc[us_sources.BASELINE]
    budget = pd.DataFrame({"deficit_amount": 1000 * actual["primary_deficit"], "growth": actual["gdp"].pct_change()})
    budget = budget.loc[as_of.year : YEARS[-1]].rename(lambda year: pd.Timestamp(year, YEAR_END, 30))
    series = [_yields(folder, as_of), _inflation(folder, as_of).rename(INFLATION), budget]
    followed = expected.replace(forecast=pd.concat(series, axis=1, sort=True), size_price=None)

    def official(figures: pd.DataFrame) -> dict[str, pd.Series]:
        return {"interest": figures["net_interest"], "rise in debt": figures["debt"].diff()}

    def projected(outlook: Outlook, strategy: Strategy | None = None) -> dict[str, pd.Series]:
        years = YEARS[-1] - as_of.year + 1
        model = example.model.replace(outlook=outlook.replace(year_end=YEAR_END))
        projection = model.without_shocks(years, strategy=strategy)
        table = projection.table[["accrued_cost", "cash_interest", "debt"]] / 1000
        return {
            "interest": table["accrued_cost"],
            "cash interest": table["cash_interest"],
            "rise in debt": table["debt"].diff(),
        }

    rows = {
        "What happened (CBO)": official(actual),
        "What followed, the mix of 2023": projected(followed),
        "What followed, the bonds actually sold": projected(followed, _actual_auctions(folder, example, as_of)),
        "The example's own outlook": projected(expected),
        "CBO's forecast of May 2023": official(baseline),
    }
    table = pd.DataFrame({name: pd.DataFrame(series).loc[YEARS].unstack() for name, series in rows.items()}).T
    return table[["interest", "cash interest", "rise in debt"]]


if __name__ == "__main__":
    if len(sys.argv) != 2:
        sys.exit("Usage: python -m xldebt.examples.backtest FOLDER")
    try:
        print(backtest(Path(sys.argv[1])).to_string(float_format="{:,.0f}".format, na_rep=""))
    except (OSError, XldebtError) as error:
        sys.exit(f"The backtest needs the public files that docs/methods/backtest.md lists. {error}")
