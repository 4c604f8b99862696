"""Stress tests that start later, move foreign yields or are added up, and their effects in money."""

import pandas as pd
import pytest

import xldebt as xd
from tests.projection.cases import CALM, MIXED, MIXED_DEBT, SIMPLE, TODAY

approx = pytest.approx
MODEL = xd.DebtModel(CALM, SIMPLE, TODAY)
NOW = {"Now": CALM.shares}


def added(model, stress, column, years=6):
    return (model.project(years, 2, stress=stress).table[column] - model.project(years, 2).table[column]).iloc[1:]


@pytest.mark.parametrize(("year_end", "start"), [(None, 2028), (None, 3), (6, 2028), (6, 3)])
def test_a_stress_begins_with_the_year_that_is_named_or_numbered(year_end, start):
    model = MODEL.replace(outlook=TODAY.replace(year_end=year_end))
    extra = added(model, xd.Stress("Later", deficit=0.02, start=start, years=2), "deficit_to_gdp")
    assert extra.to_dict() == approx({2026: 0, 2027: 0, 2028: 0.02, 2029: 0.02, 2030: 0, 2031: 0})


@pytest.mark.parametrize("start", [2025, 2032, 7])
def test_a_start_outside_the_projection_is_refused(start):
    with pytest.raises(xd.InputError, match=f"{start} is not projected: the years are 2026 to 2031") as refusal:
        MODEL.compare(NOW, 6, 2, stresses=[xd.Stress("Fine"), xd.Stress("Late", rates=0.01, start=start)])
    assert (refusal.value.field, refusal.value.row) == ("stress_start", 1)


def test_foreign_rates_move_what_higher_foreign_yields_would():
    """But not the concessional loan's, nor the floaters' spreads. The index is left as it is."""
    calm = MIXED.replace(drivers=xd.AR1(), indices=[xd.Index("inflation", 0.02), xd.Index("USD", 0.01)])
    calm = calm.replace(tenors=[*calm.tenors[:-1], 40], grace=[None] * 9 + [10], rates=[*calm.rates[:-1], 0.01])
    dearer = [
        rate + 0.02 * (label in ("3M USD", "5Y USD")) for label, rate in zip(calm.labels, calm.rates, strict=True)
    ]
    stressed = xd.project(calm, MIXED_DEBT, TODAY, 6, 2, stress=xd.Stress("Abroad", foreign_rates=0.02)).table
    expected = xd.project(calm.replace(rates=dearer), MIXED_DEBT, TODAY.replace(rates_today=calm.rates), 6, 2).table
    assert stressed["accrued_cost"].iloc[1:].tolist() == approx(expected["accrued_cost"].iloc[1:].tolist(), rel=0.004)
    assert (
        stressed["accrued_cost"].iloc[-1]
        > 1.02 * xd.project(calm, MIXED_DEBT, TODAY, 6, 2).table["accrued_cost"].iloc[-1]
    )


def test_foreign_floaters_with_no_base_rate_are_said_not_to_move():
    rows = [["Maturity", "Amount", "Coupon (%)", "Type", "Currency"], ["2030-06-30", 300, 5, "floating", "USD"]]
    debt = xd.read_portfolio(rows, as_of="2025-12-31", currency="MXN", exchange_rates={"USD": 1})
    model = xd.DebtModel(CALM.replace(indices=[xd.Index("USD", 0.01)]), debt, TODAY)
    with pytest.warns(UserWarning, match="does not move the floaters in USD"):
        model.project(2, 2, stress=xd.Stress("Abroad", foreign_rates=0.02))
    assert not model.project(2, 2, stress=xd.Stress("At home", rates=0.02)).warnings


def test_stresses_of_one_name_are_added_up():
    parts = [
        xd.Stress("Crisis", rates=0.03, growth=-0.01, years=1),
        xd.Stress("crisis", growth=-0.01, deficit=0.02, years=3),
    ]
    compared = MODEL.compare(
        NOW, 6, 2, stresses=[parts[0], xd.Stress("Other", rates=0.01), parts[1]], long_run_risk=False
    )
    assert compared.stresses["stress"].tolist() == ["Crisis", "Other"]
    together = MODEL.project(6, 2, stress=parts).table
    assert compared.stresses["debt_to_gdp"].iloc[0] == approx(together["debt_to_gdp"].iloc[-1])
    assert together["gdp"].pct_change().iloc[1:5].tolist() == approx(
        [CALM.growth - cut for cut in (0.02, 0.01, 0.01, 0)]
    )
    in_turn = [xd.Stress("A", rates=0.01, years=2), xd.Stress("A", rates=0.01, start=3)]
    pd.testing.assert_series_equal(added(MODEL, in_turn, "debt"), added(MODEL, xd.Stress("A", rates=0.01), "debt"))


def test_inflation_lowers_the_ratio_but_is_shown_to_cost_money():
    model, stress = (
        xd.DebtModel(MIXED, MIXED_DEBT, TODAY.replace(economy=xd.MacroModel())),
        xd.Stress("Prices", inflation=0.03, years=2),
    )
    compared = model.compare({"Now": MIXED.shares}, 6, 2, stresses=[stress], long_run_risk=False)
    effect = compared.stresses.iloc[0]
    assert effect["debt_change"] < 0 < effect["debt_change_amount"]
    assert effect["debt_change_amount"] == approx(added(model, stress, "debt").iloc[-1])
    assert effect["accrued_cost_peak_change_amount"] == approx(added(model, stress, "accrued_cost").max())
    assert '"Prices" is no saving' in compared.findings().worst_stress[0]
