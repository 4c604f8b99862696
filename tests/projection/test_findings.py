"""The sentences say what the comparison's own figures say."""

import re
from dataclasses import replace

import pytest

import xldebt as xd
from tests.projection.cases import RISKY, SIMPLE, TODAY, bonds
from xldebt.projection.money import money
from xldebt.projection.rounding import Rough

STRATEGIES = {"Now": [0.5, 0.5], "Shorter": [0.9, 0.1], "Longer": [0.1, 0.9], "Twin": [0.5, 0.5]}
STRESSES = [xd.Stress("Mild", deficit=0.001), xd.Stress("Rates up", rates=0.03)]


@pytest.fixture(scope="module")
def compared():
    outlook = TODAY.replace(term_premium=0.004)
    return xd.compare(RISKY, SIMPLE, outlook, STRATEGIES, 8, 300, stresses=STRESSES, long_run_risk=False)


@pytest.mark.parametrize(
    ("amount", "unit", "text"),
    [
        (12_300, "$ million", "$12.3 billion"),
        (25_472_006, "millions", "25.5 trillion"),
        (999.7, "£m", "£1.00 billion"),
        (0.042, "billions of pesos", "42.0 million pesos"),
        (-1_500, "EUR bn", "-1.50 trillion EUR"),
        (0.25, "US$ million", "US$250,000"),
        (12_345, "100 million yen", "12,345 (100 million yen)"),
        (12_345, "hundred millions", "12,345 hundred millions"),
        (12_345, "crore", "12,345 crore"),
        (12_345, "thousand million", "12,345 thousand million"),
        (1.234, "", "1.23"),
        (0, "€", "€0"),
    ],
)
def test_amounts_are_rescaled_only_where_the_unit_is_understood(amount, unit, text):
    assert money(amount, unit) == text


@pytest.mark.parametrize(
    ("value", "error", "text"),
    [
        (75.2, 0, "£75.2 million"),
        (75.2, 0.3, "£75 million"),
        (75.2, 15, "£80 million"),
        (10_940, 40, "£10.9 billion"),
        (10_940, 160, "£11 billion"),
        (9_960, 160, "£10 billion"),
        (996, 20, "£1.0 billion"),
    ],
)
def test_an_amount_has_only_the_digits_that_it_is_sure_of(value, error, text):
    assert money(Rough(value, error), "£ million") == text


def test_each_strategy_gets_its_saving_in_currency_and_its_change_in_risk(compared):
    _, shorter, longer, twin = compared.findings("$ million").savings
    summary, risk = compared.summary, compared.summary["surprise"]
    gaps = {name: Rough(*1000 * row[["cost_difference", "cost_difference_se"]]) for name, row in summary.iterrows()}
    assert shorter.startswith(f"Shorter saves {money(gaps['Shorter'].size, '$ million')} a year")
    assert longer.startswith(f"Longer costs {money(gaps['Longer'], '$ million')} a year more")
    more = int(re.search(r"surprise is (\d+)% higher", shorter)[1])
    assert more == round(100 * (risk["Shorter"] / risk["Now"] - 1), 0 if more % 10 else -1)
    assert twin == "Twin costs the same. Its risk of surprise is the same."


def test_a_difference_within_its_error_is_called_so(compared):
    summary = compared.summary.copy()
    for name in ("cost", "surprise"):
        summary[f"{name}_difference_se"] = summary[f"{name}_difference"].abs() / 1.9
    said = replace(compared, summary=summary).findings()
    assert said.savings[1].count("within the simulation's error") == 2
    assert "saves" not in said.savings[1]
    assert "too close to tell apart" in said.ranking[0]


def test_the_worst_stress_and_the_premium_that_turns_the_ranking(compared):
    said = compared.findings()
    assert said.worst_stress[0].startswith('The worst stress test is "Rates up"')
    assert "least to the debt under Longer" in said.worst_stress[0]
    assert said.ranking[0].startswith("Shorter is the cheapest. The assumption that would most easily overturn that is")
    assert said.ranking[0].endswith("an instrument, the lead of Shorter over Now would be less than half as large.")
    priced = TODAY.replace(term_premium=0.004, size_price=xd.SizePrice(RISKY.shares, instrument=0.002))
    lead = xd.compare(RISKY, SIMPLE, priced, STRATEGIES, 8, 300, long_run_risk=False).summary["cost_difference"]
    assert 0 < lead["Shorter"] / compared.summary.loc["Shorter", "cost_difference"] < 0.5
    turning = float(re.search(r"term premium of 0.40%.* as Shorter at (\S+)%", said.ranking[1])[1]) / 100
    for premium, holds in ((turning + 0.001, True), (turning - 0.001, False)):
        again = xd.compare(RISKY, SIMPLE, TODAY.replace(term_premium=premium), STRATEGIES, 8, 300, long_run_risk=False)
        assert (again.summary["cost"].idxmin() == "Shorter") == holds


def test_a_milder_stress_that_tells_the_strategies_apart_is_named_too(compared):
    assert '"Mild"' not in compared.findings().worst_stress[0]
    stresses = compared.stresses.assign(debt_change=[0.1, 0.2, -1e-18, 0.1, 0.4, 0.4, 0.4, 0.4], debt_change_se=0.0)
    (said,) = replace(compared, stresses=stresses).findings().worst_stress
    assert said.endswith(
        'about equally. "Mild" adds least to the debt under Longer (0.0% of GDP) and most under Shorter (20.0%).'
    )


def test_one_strategy_for_part_of_a_year_with_no_shocks_still_reads_well():
    scenario = xd.Scenario([10], [1], [0.05], growth=0.03, deficit=-0.01)
    said = xd.compare(scenario, SIMPLE, xd.Outlook(TODAY.gdp, year_end=6), {"Only": [1]}, 1, 2).findings()
    assert (said.ranking, said.worst_stress, len(said.savings)) == ([], [], 1)
    assert "in the rest of 2026" in said.outlook[-1]
    assert "surplus of 1.0% of GDP" in repr(said)
    assert not any(word in repr(said) for word in ("nan", "chance", "risk", "other strategies"))
    assert repr(said).isascii()


def test_a_debt_that_turns_into_assets_is_explained(compared):
    scenario = xd.Scenario([1], [1], [0.02], growth=0.03, deficit=-0.2)
    assert "below zero" in xd.compare(scenario, SIMPLE, TODAY, {"Only": [1]}, 5, 2).findings().outlook[1]
    assert "below zero" not in repr(compared.findings())


def test_cash_interest_is_given_where_the_budget_would_show_another_figure():
    def outlook(kind, **more):
        scenario = xd.Scenario([5], [1], [0.03], 0.05, 0.01, kinds=[kind], **more)
        compared = xd.compare(scenario, bonds([kind or "fixed", "2030-12-31", 400, 3]), TODAY, {"Now": [1]}, 2, 2)
        return compared.findings().outlook[-1], compared.projections["Now"]["cash_interest"].iloc[1]

    said, cash = outlook("inflation", indices=[xd.Index("inflation", 0.04)])
    assert f"({money(cash, '')} counted in cash)" in said
    assert "cash" not in outlook("")[0]


def test_a_cost_that_rests_on_a_far_drawn_price_of_size_is_called_rough():
    outlook = TODAY.replace(size_price=xd.SizePrice(usual_shares=[0.9, 0.1], instrument=0.02))
    strategies = {"Now": [0.9, 0.1], "Near": [0.89, 0.11], "Far": [0.1, 0.9]}
    scenario = RISKY.replace(shares=strategies["Now"])
    said = xd.compare(scenario, SIMPLE, outlook, strategies, 3, 2, long_run_risk=False).findings().ranking[0]
    assert said.endswith("For Far the price of size is so large that the cost is only a rough guide.")


def test_a_year_that_ends_in_the_next_calendar_year_is_explained():
    said = xd.compare(RISKY, SIMPLE, TODAY.replace(year_end=3), {"Now": [0.5, 0.5]}, 3, 2).findings()
    assert "Years end in March." in said.assumptions
    debt = xd.read_portfolio([["Maturity", "Amount", "Coupon (%)"], ["2030-06-30", 400, 3]], as_of="2025-03-19")
    said = xd.compare(RISKY, debt, TODAY, {"Now": [0.5, 0.5]}, 3, 2).findings()
    assert "Years end on 19 March, so 2027 ends on 19 March 2028." in said.assumptions


def test_foreign_debt_brings_its_exchange_rate_and_its_sharpest_stress():
    scenario = xd.Scenario(
        [5, 5], [0.5, 0.5], [0.08, 0.03], 0.1, 0.01, kinds=["", "USD"], indices=[xd.Index("USD", 0.04)]
    )
    stresses = [xd.Stress("Spending", deficit=0.03), xd.Stress("Devaluation", depreciation=0.3, years=1)]
    debt = bonds(["USD", "2030-12-31", 400, 3])
    said = xd.compare(scenario, debt, TODAY, {"Now": [0.5, 0.5]}, 10, 2, stresses=stresses).findings()
    assert said.worst_stress[0].startswith('The worst stress test is "Spending"')
    assert '"Devaluation" adds most to one year' in said.worst_stress[0]
    assert "The price of USD is expected to rise by 4.0% a year." in said.assumptions
