"""`python -m tests.projection.accuracy FOLDER` prints the table of docs/methods/projection.md."""

import sys
from pathlib import Path

import xldebt as xd
from tests.projection.test_accounts import UK_ROWS, US_GDP, US_ROWS, gaps, scenario_of

if __name__ == "__main__":
    cases = {
        "US, 31 August 2023": ("us_mspd_detail_2023-08-31.csv", US_ROWS, US_GDP),
        "UK, 19 March 2025": ("uk_dmo_gilts_in_issue_2025-03-19.xls", UK_ROWS, 2_850_000),
    }
    print("| Portfolio | Period | Cash interest | Accrued cost | Time to maturity | Debt |\n|---|---|---|---|---|---|")
    for name, (file, rows, gdp) in cases.items():
        portfolio = xd.read_portfolio(Path(sys.argv[1], file))
        for period, per_year in (("annual", 1), ("quarterly", 4), ("monthly", 12)):
            largest = gaps(portfolio, scenario_of(rows, per_year), xd.Outlook(gdp), 20).max(axis=0)
            print(f"| {name} | {period} | " + " | ".join(f"{gap:.2%}" for gap in largest) + " |")
