"""Reading 100,000 securities, and one country of a panel, against pandas reading the same CSV; and their payments."""

import csv
import tempfile
from pathlib import Path

import numpy as np
import pandas as pd

from tests.benchmarks.timing import ratio
from xldebt import calibrate, read_portfolio

COUNT = 100_000


def securities():
    rng = np.random.default_rng(1)
    kinds = rng.choice(["Bond", "Bill", "Floating rate note", "Inflation-linked bond"], COUNT, p=[0.7, 0.1, 0.1, 0.1])
    days = np.where(kinds == "Bill", rng.integers(1, 365, COUNT), rng.integers(1, 30 * 365, COUNT))
    maturity = pd.Timestamp("2025-06-30") + pd.to_timedelta(days, unit="D")
    coupon = np.where(kinds == "Bill", np.nan, rng.integers(1, 64, COUNT) / 8)
    return pd.DataFrame(
        {
            "ISIN": [f"XS{number:010d}" for number in range(COUNT)],
            "Name": [f"Treasury series {number}" for number in range(COUNT)],
            "Type": kinds,
            "Coupon": coupon,
            "Maturity": maturity,
            "Outstanding": rng.uniform(10, 50_000, COUNT).round(3),
        }
    )


def panel():
    """As large as the IMF's World Economic Outlook: 196 countries, 44 series and 50 years."""
    names = ["Primary balance", *(f"Indicator {number}" for number in range(43))]
    keys = pd.MultiIndex.from_product(
        [[f"Land {number}" for number in range(196)], names, ["Percent of GDP"]], names=["Country", "Subject", "Units"]
    )
    return pd.DataFrame(np.random.default_rng(2).normal(size=(len(keys), 50)).round(3), keys, range(1975, 2025))


def run():
    frame = securities()
    layouts = {
        "four columns": (frame[["ISIN", "Coupon", "Maturity", "Outstanding"]], {}),
        "with names and kinds": (frame, {}),
        "every field quoted": (frame, {"quoting": csv.QUOTE_ALL}),
        "semicolons, decimal commas, 31.01.2030": (
            frame,
            {"sep": ";", "decimal": ",", "date_format": "%d.%m.%Y"},
        ),
    }
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "securities.csv"
        for name, (table, spelling) in layouts.items():
            table.to_csv(path, index=False, **spelling)
            yield ratio(
                f"100,000 securities, {name}",
                lambda: read_portfolio(path, as_of="2025-06-30").atm_years,
                lambda spelling=spelling: pd.read_csv(path, parse_dates=["Maturity"], **spelling),
            )
        panel().to_csv(path)
        yield ratio(
            "one country from a panel of 8,624 series",
            lambda: calibrate(path, where="Country=Land 7"),
            lambda: pd.read_csv(path),
        )
    for count in (500, COUNT):
        portfolio = read_portfolio(frame[:count], as_of="2025-06-30")
        yield ratio(
            f"the payments of {count:,} securities, against reading them",
            portfolio.payments,
            lambda count=count: read_portfolio(frame[:count], as_of="2025-06-30"),
        )
