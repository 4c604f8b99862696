"""The files of a made-up country with inflation of 45%, concessional loans and a fiscal year that ends in June."""

import numpy as np
import pandas as pd

OPTIONS = {"portfolio": {"as_of": "2025-06-30", "currency": "LCU", "exchange_rates": "USD=1500"}}
GDP, CONCESSIONAL_RATE, FLOATING_RATE = 70e6, 0.015, 0.055
BONDS = [
    ["Type", "Currency", "Maturity", "Outstanding", "Coupon (%)"],
    ["Bill", "LCU", "2026-05-15", 6e6, None],
    ["Fixed", "LCU", "2029-09-01", 9e6, 38],
    ["Inflation-linked", "LCU", "2030-09-01", 2e6, 4],
    ["Fixed", "USD", "2031-04-01", 3000, 8.5],
]


def schedule():
    """Equal repayments through each year, and interest on its average balance."""
    rows = [["Instrument", "Rate type", "Currency", "Year ending", "Principal", "Interest"]]
    for name, kind, currency, amount, rate, years in [
        ("Credits", "Fixed", "USD", 12_000, CONCESSIONAL_RATE, 24),
        ("Loans", "Variable", "USD", 1500, FLOATING_RATE, 10),
        ("Bonds", "Fixed", "LCU", 9e6, 0.4, 4),
    ]:
        for year in range(years):
            owed = amount * (1 - (year + 0.5) / years)
            rows.append([name, kind, currency, f"{2026 + year}-06-30", amount / years, rate * owed])
    return rows


def yields():
    """Near 20% on average, and 45% at the end."""
    months = pd.date_range("2005-01-31", "2025-06-30", freq="ME")
    noise = pd.Series(np.random.default_rng(1).normal(0, 6, len(months))).ewm(alpha=0.1).mean().to_numpy()
    level = np.interp(np.arange(len(months)), [0, 170, 215, len(months)], [12, 15, 42, 45]) + noise
    return pd.DataFrame({"Date": months, "1Y (%)": level.round(2), "5Y (%)": (0.9 * level + 3).round(2)})


def macro(last=2024):
    """GDP is in billions, where the debt is in millions."""
    years, rng = np.arange(1998, last + 1), np.random.default_rng(2)
    inflation = np.interp(years, [1998, 2018, 2024], [9, 11, 45]) + rng.normal(0, 2, len(years))
    real = rng.normal(4, 2, len(years))
    gdp = 500 * np.cumprod((1 + inflation / 100) * (1 + real / 100))
    return pd.DataFrame({"Year": years, "Nominal GDP": gdp, "Real GDP growth (%)": real, "Inflation (%)": inflation})
