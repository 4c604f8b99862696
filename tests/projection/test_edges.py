"""The edges at which a real office works: big shifts in the mix, foreign debt, high or negative rates, a short year."""

from datetime import date

import numpy as np
import pandas as pd
import pytest

import xldebt as xd
from tests.projection.cases import HEADER, RISKY, SIMPLE, bonds
from tests.support.models import setting_of

approx = pytest.approx
TWO_BONDS = bonds(["fixed", "2027-06-30", 300, 3], ["fixed", "2032-06-30", 500, 4])
USUAL = [0.4, 0.5, 0.1]
PLAIN = xd.Scenario([1, 3, 10], USUAL, [0.03, 0.035, 0.04], 0.05, 0.01)
PRICED = xd.Outlook(1000, size_price=xd.SizePrice(USUAL, instrument=0.002))


def floaters(*rows):
    return xd.read_portfolio([[*HEADER, "Spread (%)"], *rows], as_of="2025-12-31")


@pytest.mark.parametrize(("share", "doublings"), [(0.05, -1), (0.1, 0), (0.2, 1), (0.4, 2), (0.8, 3)])
def test_the_price_of_size_is_so_much_for_each_doubling(share, doublings):
    """In the first year nothing new falls due, so every mix has about the same need."""
    shares = [0, 1 - share, share]
    outlook = PRICED.replace(size_price=xd.SizePrice([0, 0.9, 0.1], instrument=0.002))
    rule = setting_of(PLAIN.replace(deficit=0.05), TWO_BONDS, outlook, 1).rule(xd.Strategy(shares))
    assert 4 * rule.extra_yields[1:3, 2, 0] == approx([0.002 * doublings] * 2, abs=1e-12)


@pytest.mark.parametrize("deficit", [0.01, -0.02, -0.05, -0.1])
@pytest.mark.parametrize("usual", [USUAL, [0.5, 0.5, 0]])
def test_the_price_of_size_stays_sane_where_usual_issuance_is_small_or_negative(deficit, usual):
    outlook, scenario = PRICED.replace(size_price=xd.SizePrice(usual, instrument=0.002)), PLAIN.replace(deficit=deficit)
    free, priced = (
        xd.project(scenario, TWO_BONDS, each, 15, 2, strategy=[0.1, 0.2, 0.7]).table["debt_to_gdp"].iloc[-1]
        for each in (xd.Outlook(1000), outlook)
    )
    assert 0 < abs(priced - free) < 0.1
    extra = 4 * setting_of(scenario, TWO_BONDS, outlook, 15).rule(xd.Strategy([0.1, 0.2, 0.7])).extra_yields
    assert -0.002 * 2.5 < extra.min() < extra.max() < 0.002 * 8


@pytest.mark.parametrize("with_short_row", [True, False])
def test_a_eurobond_moves_neither_the_base_rate_nor_the_currency(with_short_row):
    debt = floaters(["fixed", "2035-06-30", 500, 12, None], ["USD floating", "2035-06-30", 500, None, 1])

    def projected(*eurobond):
        rows = [(1, "fixed", 0.5, 0.12), (10, "fixed", 0.5, 0.13), *eurobond]
        if with_short_row:
            rows.append((1, "USD", 0, 0.043))
        tenors, kinds, shares, rates = zip(*rows, strict=True)
        scenario = xd.Scenario(tenors, shares, rates, 0.12, 0.01, kinds=kinds, indices=[xd.Index("USD", 0.05)])
        return xd.project(scenario, debt, xd.Outlook(2000, term_premium=0.005), 5, 2)

    without = projected().table[["cash_interest", "debt"]].to_numpy()[1:]
    for eurobond in (0.05, 0.11):
        result = projected((10, "USD", 0, eurobond))
        assert result.table[["cash_interest", "debt"]].to_numpy()[1:] == approx(without, rel=1e-9)
        assert result.premia.loc["10Y USD", "yield_at_horizon"] == approx(eurobond)
        assert any("floaters in USD" in note for note in result.notes) != with_short_row


@pytest.mark.parametrize("kind", ["inflation", "USD"])
@pytest.mark.parametrize("due", [date(2026, 1, 5), date(2026, 3, 27), date(2027, 11, 20)])
def test_old_debt_is_indexed_to_the_day_on_which_it_falls_due(kind, due):
    scenario = xd.Scenario([10], [1], [0.45], 0.45, 0, indices=[xd.Index(kind, 0.4)])
    result = xd.project(scenario, bonds([kind, due, 1000, 2]), xd.Outlook(2000), 2, 2)
    level = 1.4 ** ((due - date(2025, 12, 31)).days / 365)
    assert result.issuance["need", "redemptions"][due.year] == approx(1000 * level)
    assert result.issuance["net"][f"existing {kind}"][due.year] == approx(-1000 * level)


def test_an_old_linkers_coupon_is_indexed_to_its_day():
    scenario = xd.Scenario([10], [1], [0], 0.1, 0, indices=[xd.Index("inflation", 0.1)])
    table = xd.project(scenario, bonds(["inflation", "2030-01-05", 1000, 2]), xd.Outlook(2000), 1, 2).table
    assert table["cash_interest"].iloc[1] == approx(20 * 1.1 ** (5 / 365))


@pytest.mark.parametrize("day", ["2026-01-05", "2026-03-27"])
def test_rolling_a_linker_into_a_linker_costs_the_same_whenever_it_falls_due(day):
    scenario = xd.Scenario([10], [1], [0], 0.1, 0, kinds=["inflation"], indices=[xd.Index("inflation", 0.1)])
    table = xd.project(scenario, bonds(["inflation", day, 1000, 0]), xd.Outlook(2000), 1, 2).table
    assert [table["accrued_cost"].iloc[1], table["debt"].iloc[1] - 1000] == approx([100, 100], rel=0.003)


def yields_at_horizon(tenors, rates):
    """Of the first four rows."""
    scenario = xd.Scenario(tenors, np.eye(len(tenors))[0], rates, rates[0], 0.01)
    premia = xd.project(scenario, TWO_BONDS, xd.Outlook(2000, term_premium=0.005), 10, 2).premia
    return premia["yield_at_horizon"].iloc[:4].to_numpy()


@pytest.mark.filterwarnings("ignore:.*all are 100% or more")
@pytest.mark.parametrize("level", [0.45, 0.8, 1.2])
@pytest.mark.parametrize("gap", [0, -0.03, 0.02])
def test_an_unused_long_row_does_not_upset_a_high_curve(level, gap):
    without = yields_at_horizon([1, 2, 5, 10], [level] * 4)
    assert yields_at_horizon([1, 2, 5, 10, 30], [level] * 4 + [level + gap]) == approx(without, rel=1e-9)
    assert without[-1] == approx(level, rel=0.05)


@pytest.mark.parametrize("level", [0.12, 0.25])
def test_a_flat_curve_that_is_read_to_30_years_stays_near_its_level(level):
    assert yields_at_horizon([1, 2, 5, 10, 30], [level] * 5)[-1] == approx(level, abs=0.01)


def test_the_rows_that_are_not_read_are_named_and_show_their_own_premium():
    scenario = xd.Scenario([1, 5, 10], [1, 0, 0], [0.8, 0.8, 0.85], 0.8, 0.01)
    notes = " ".join(xd.project(scenario, TWO_BONDS, xd.Outlook(2000, term_premium=0.005), 5, 2).notes)
    assert "those of 10Y and longer say little" in notes
    assert "a 10-year bond costs 50 basis points" not in notes


@pytest.mark.parametrize(("spread", "paid"), [(0.1, 0.0), (1.0, 4.0)])
def test_an_old_floaters_coupon_is_never_below_zero(spread, paid):
    scenario = xd.Scenario([1, 10], [0, 1], [-0.006, 0], 0.03, 0)
    table = xd.project(
        scenario, floaters(["floating", "2030-02-15", 1000, None, f"{spread}%"]), xd.Outlook(2000), 2, 2
    ).table
    assert table[["cash_interest", "accrued_cost"]].iloc[2].tolist() == approx([paid, paid], abs=0.03)


def test_each_new_floater_has_its_own_floor():
    scenario = xd.Scenario([1, 3, 5], [1, 0, 0], [-0.006, 0.001, 0.01], 0.03, 0, kinds=["", "floating", "floating"])
    debt = bonds(["fixed", "2026-02-14", 1000, 0])
    paid = [
        xd.project(scenario, debt, xd.Outlook(2000), 2, 2, strategy=shares).table["cash_interest"].iloc[2]
        for shares in ([0, 1, 0], [0, 0, 1])
    ]
    assert paid == approx([0, 4], abs=0.03)


def test_a_schedules_bills_and_the_new_ones_are_counted_alike():
    """With surpluses that pay the interest, bills that roll leave the debt and every indicator where they were."""
    header = ["Instrument", "Rate type", "Currency", "Year ending", "Principal", "Interest"]
    rows = [["Bills", "Bill", "LCU", "2026-12-31", 400, 60], ["Bonds", "Fixed", "LCU", "2026-12-31", 0, 0]]
    rows.append(["Bonds", "Fixed", "LCU", "2027-12-31", 600, 0])
    debt = xd.read_portfolio([header, *rows], as_of="2025-12-31", currency="LCU")
    result = xd.compare(xd.Scenario([1], [1], [0.15], 0, -0.03), debt, xd.Outlook(2000), {"Bills": [1]}, 1, 2,
                        stresses=[xd.Stress("None", deficit=1e-9)], long_run_risk=False)  # fmt: skip
    table = result.projections["Bills"]
    assert table["debt"].tolist() == approx([1000, 1000])
    assert table["bill_share"].tolist() == approx([0.4, 0.4])
    assert result.stresses["debt_change"].iloc[0] == approx(0, abs=1e-8)


def fiscal(as_of, years=3, scenario=RISKY, **outlook):
    debt = bonds(["fixed", "2026-12-31", 200, 3], ["fixed", "2030-12-31", 400, 5], as_of=as_of)
    return scenario, debt, xd.Outlook(1000, year_end=3, **outlook), years, 40


@pytest.mark.parametrize(
    ("as_of", "last"),
    [("2025-03-19", 2028), ("2025-03-31", 2028), ("2025-04-10", 2028), ("2025-09-30", 2028), ("2025-10-01", 2029)],
)
def test_a_stub_of_a_year_comes_on_top_of_the_horizon(as_of, last):
    table = xd.project(*fiscal(as_of)).table
    assert table.index[-1] == last
    assert abs((table["ends"].iloc[-1] - table["ends"].iloc[0]).days / 365.25 - 3) < 0.51


def test_given_paths_that_end_with_the_years_asked_for_still_serve():
    paths = xd.GivenPaths({"10Y": np.full((40, 3), 0.04)}, dates=[2025, 2026, 2027])
    assert xd.project(*fiscal("2025-03-19", economy=paths)).table.index[-1] == 2027


def test_a_part_year_counts_by_its_length_in_every_mean():
    model = fiscal("2025-03-19", forecast=pd.DataFrame({"deficit": [0.14, 0.01]}, ["2025-03-31", "2028-03-31"]))
    lengths, result = [12 / 31 / 12, 1, 1, 1], xd.project(*model)
    cost, risk = (np.average(result.table[f"accrued_cost_to_gdp{end}"][1:], weights=lengths) for end in ("", "_sd"))
    assert [result.cost(), result.risk()] == approx([cost, risk])
    compared = xd.compare(*model[:3], {"Now": RISKY.shares}, *model[3:], long_run_risk=False)
    assert compared.summary.loc["Now", ["cost", "risk"]].tolist() == approx([cost, risk])
    deficit = np.average(result.table["deficit_to_gdp"][1:], weights=lengths)
    assert f"average deficit of {deficit:.1%} of GDP" in compared.findings().assumptions[0]
    best = xd.strategy_frontier(*model, points=2)
    again = xd.project(*model, strategy=best.shares[0])
    assert [best.costs[0], best.risks[0]] == approx([again.cost(), again.risk()])


def test_currency_losses_are_not_called_interest():
    scenario = RISKY.replace(indices=[xd.Index("USD", 0.1)])
    debt, stresses = bonds(["USD", "2035-06-30", 600, 2]), [xd.Stress("Fall", depreciation=0.3, years=1)]

    def findings(portfolio):
        strategies = {"Now": [0.5, 0.5], "Long": [0, 1]}
        result = xd.compare(scenario, portfolio, xd.Outlook(1000), strategies, 5, 20, stresses=stresses)
        return result.projections["Now"].iloc[1], result.findings()

    year, said = findings(debt)
    assert year["accrued_cost"] > 4 * year["cash_interest"]
    assert f"cash interest is {year['cash_interest']:.3g})" in said.outlook[-1]
    assert "interest" not in " ".join([said.outlook[-1].split("cash")[0], *said.savings, *said.worst_stress]).lower()
    assert "Interest is expected to be" in findings(SIMPLE)[1].outlook[-1]


@pytest.mark.parametrize("kinds", [(), ["", "floating", ""]])
def test_a_negative_mean_debt_is_not_called_sustainable(kinds):
    slip = xd.baseline().replace(deficit=0.02, kinds=kinds, rates=[0.02, 0.02 if kinds else 0.04, 0.05])
    assert xd.verdict(slip).finding == "below zero"
    assert "volatility" in xd.verdict(slip).headline
    assert xd.verdict(slip.replace(deficit=1)).finding != "below zero"
    assert xd.verdict(slip.replace(deficit=-1)).finding != "below zero"


def test_bills_with_no_yield_are_said_to_leave_out_their_discount():
    def notes(*header_and_yield):
        rows = [[*HEADER[:3], *header_and_yield[:1]], ["bill", "2026-07-01", 600, *header_and_yield[1:]]]
        debt = xd.read_portfolio(rows, as_of="2025-12-31")
        return " ".join(xd.project(xd.Scenario([1], [1], [0.4], 0.4, 0), debt, xd.Outlook(2000), 1, 2).notes)

    assert "it would add about 99.7 to the first year's" in notes()
    assert "discount" not in notes("Yield (%)", 40)
