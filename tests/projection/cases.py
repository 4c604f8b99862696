"""Small portfolios and scenarios that the projection's tests share."""

from datetime import date

import xldebt as xd

HEADER = ["Kind", "Maturity", "Amount in home currency", "Coupon (%)"]
CALM = xd.Scenario([1, 10], [0.5, 0.5], [0.02, 0.04], 0.05, 0.01)
RISKY = CALM.replace(drivers=xd.AR1(rate_vols=0.008, rate_persistence=0.8, deficit_vol=0.01, rate_correlation=0.8))
TODAY = xd.Outlook(1000)


def bonds(*rows, as_of=date(2025, 12, 31), coupons_per_year=1):
    return xd.read_portfolio([HEADER, *rows], as_of=as_of, coupons_per_year=coupons_per_year)


SIMPLE = bonds(["fixed", "2026-12-31", 200, 3], ["fixed", "2030-12-31", 400, 5])

# Every kind of instrument, with every driver moving.
MIXED = xd.Scenario(
    [0.25, 1, 2, 10, 2, 5, 0.25, 5, 3, 8],
    [0.3, 0.1, 0.1, 0.1, 0.1, 0.1, 0.05, 0.05, 0.05, 0.05],
    [0.02, 0.025, 0.03, 0.04, 0.001, 0.01, 0.03, 0.035, 0.005, 0.015],
    0.05,
    0.02,
    kinds=["", "", "", "", "floating", "inflation", "USD", "USD", "USD floating", "USD"],
    grace=[None] * 9 + [3],
    indices=[xd.Index("inflation", 0.02, volatility=0.01, persistence=0.5), xd.Index("USD", 0.01, volatility=0.08)],
    drivers=xd.AR1(rate_vols=0.008, rate_persistence=0.8, deficit_vol=0.01, rate_correlation=0.7),
    periods_per_year=4,
)
MIXED_DEBT = bonds(
    ["bill", "2026-02-10", 80, None],
    ["fixed", "2027-04-20", 200, 3],
    ["fixed", "2041-08-15", 200, 5],
    ["floating", "2028-01-31", 60, None],
    ["inflation", "2029-07-15", 90, 1],
    ["USD", "2027-11-01", 70, 4],
    coupons_per_year=2,
)
