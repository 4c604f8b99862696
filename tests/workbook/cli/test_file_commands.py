import json

import pytest

from tests.calibration.histories import annual, monthly
from xldebt_workbook import cli


def run(capsys, *words):
    args = cli._parser().parse_args([str(word) for word in words])
    assert args.run(args) == 0
    return capsys.readouterr().out


def test_portfolio(capsys, saved):
    path = saved("Ende;Zins;Menge\n01/02/2027;0,04;1.500\n")
    flags = "--as-of 2025-02-01 --column maturity=Ende --column amount=Menge --date-order dmy"
    flags += " --rate-unit fraction --coupons-per-year 1"
    portfolio = json.loads(run(capsys, "portfolio", path, *flags.split(), "--json"))
    assert (portfolio["securities"], portfolio["outstanding"], portfolio["atm_years"]) == pytest.approx(
        (1, 1500, 730 / 365.25)
    )
    assert portfolio["redemptions"][0] == {"year": 1, "principal": 0, "coupons": 60}
    assert "1,500\n" in run(capsys, "portfolio", path, *flags.split())


def test_mix(capsys, saved):
    path = saved("Date,Term,Amount\n2023-05-01,3M,30\n2023-06-01,5Y,10\n2024-06-01,7Y,10\n")
    mix = json.loads(run(capsys, "mix", path, "--end", 2023, "--periods-per-year", 4, "--json"))
    assert (mix["tenors"], mix["shares"]) == ([0.25, 5], [0.75, 0.25])


def test_calibrate(capsys, saved):
    yields = saved(monthly().to_csv(), name="yields.csv")
    budget = saved((-annual()["deficit"]).rename("Primary deficit, % of GDP").to_csv(), name="budget.csv")
    estimates = json.loads(
        run(capsys, "calibrate", yields, budget, "--deficit-sign", "negative", "--start", 2000, "--json")
    )
    assert [rate["tenor_years"] for rate in estimates["rates"]] == [2, 10]
    assert estimates["deficit"]["mean"] == pytest.approx(annual()["deficit"].loc[2000:].mean() / 100)
