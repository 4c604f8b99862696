"""An office's own paths in place of ours."""

import pickle
from concurrent.futures import Future
from datetime import date

import numpy as np
import pandas as pd
import pytest

import xldebt as xd
from tests.economy.test_macro_model import CURVE, MODEL
from tests.projection.cases import CALM, MIXED, MIXED_DEBT, SIMPLE, bonds

OUTLOOK = xd.Outlook(1000, economy=MODEL, term_premium=0.005)
TABLE = xd.check_economy(CURVE, SIMPLE, OUTLOOK, 3, 40).paths()
ODD_DAY = bonds(["fixed", "2030-12-31", 400, 5], ["USD", "2027-11-01", 70, 4], as_of=date(2025, 3, 19))


def projected(paths, count=40, years=3, scenario=CURVE, **options):
    return xd.project(scenario, SIMPLE, OUTLOOK.replace(economy=xd.GivenPaths(paths)), years, count, **options)


@pytest.mark.parametrize(
    ("scenario", "debt", "outlook"),
    [
        (MIXED, MIXED_DEBT, xd.Outlook(1000, rates_today={"3M": 0.05})),
        (MIXED, ODD_DAY, OUTLOOK.replace(rate_floor=0.015)),
        (MIXED, ODD_DAY, OUTLOOK.replace(year_end=9)),
        (CURVE.replace(periods_per_year=12, tenors=[1 / 12, *CURVE.tenors[1:]]), SIMPLE, OUTLOOK.replace(year_end=3)),
    ],
)
def test_given_paths_reproduce_the_economy_that_made_them(scenario, debt, outlook):
    table = xd.check_economy(scenario, debt, outlook, 4, 60, seed=3).paths()
    ours = xd.project(scenario, debt, outlook, 4, 60, seed=3)
    again = xd.project(scenario, debt, xd.Outlook(1000, year_end=outlook.year_end, economy=xd.GivenPaths(table)), 4, 60)
    pd.testing.assert_frame_equal(ours.table, again.table, rtol=1e-10)
    pd.testing.assert_frame_equal(ours.issuance, again.issuance, rtol=1e-10)


def test_every_layout_gives_the_same_paths(tmp_path):
    wanted, series = projected(TABLE).cost(), TABLE.columns[2:]
    TABLE.to_csv(tmp_path / "plain.csv", index=False)
    (tmp_path / "spaced.csv").write_text((tmp_path / "plain.csv").read_text().replace("\n2,", "\n  \n2,"))
    per_cent = TABLE.set_index(["path", "date"]).mul(100).add_suffix(" (%)")
    per_cent.to_csv(tmp_path / "european.csv", sep=";", decimal=",", date_format="%d.%m.%Y", float_format="%.12f")
    TABLE.to_excel(tmp_path / "book.xlsx", index=False, startrow=2)
    melted = TABLE.melt(["path", "date"], var_name="Variable").sample(frac=1, random_state=1)
    for source in (*tmp_path.iterdir(), per_cent, melted):
        assert projected(source).cost() == pytest.approx(wanted, rel=1e-10)
    arrays = {name: TABLE[name].to_numpy().reshape(40, -1) for name in series}
    assert xd.GivenPaths(arrays, dates=TABLE["date"].unique()) == xd.GivenPaths(TABLE)


def test_tenors_are_interpolated_and_other_series_follow_the_outlook():
    two_paths = xd.GivenPaths(
        {"3M": [[0.01] * 3, [0.03] * 3], "10Y": [[0.0295] * 3, [0.0495] * 3]}, dates=[2026, 2027, 2028]
    )
    check = xd.check_economy(CURVE, SIMPLE, xd.Outlook(1000, economy=two_paths), 3, 2)
    last = check.paths().iloc[-1, 2:].to_dict()
    assert list(last.values()) == pytest.approx([0.03, 0.0335, 0.0495, 0.0515, 0.018, 0.001, 0.045, 0.02, 0.02])
    assert check.fans["short_rate", "central"].tolist() == pytest.approx([0.03, 0.02, 0.02, 0.02])
    assert check.notes[0].startswith("The given paths have no 10Y inflation, 2Y floating, growth, deficit, inflation.")


def test_years_are_fiscal_years_and_finer_paths_are_averaged():
    yearly = xd.GivenPaths({"growth": [[0.1, 0.2]] * 2}, dates=[2026, 2027])
    gdp = xd.project(CALM, SIMPLE, xd.Outlook(1000, year_end=6, economy=yearly), 2, 2).table["gdp"]
    assert gdp.tolist() == pytest.approx([1000, 1000 * 1.1**0.5, 1200 * 1.1**0.5])
    monthly = xd.GivenPaths({"1Y": [[0.01, 0.02, 0.03] * 4] * 2}, dates=pd.period_range("2026-01", "2026-12", freq="M"))
    table = xd.check_economy(CALM, SIMPLE, xd.Outlook(1000, economy=monthly), 1, 2).paths()
    assert table["1Y"].to_numpy() == pytest.approx(0.02, abs=2e-4)


def test_the_optimiser_is_checked_on_paths_that_it_has_not_seen():
    outlook = OUTLOOK.replace(economy=xd.GivenPaths(TABLE))
    frontier = xd.strategy_frontier(CURVE, SIMPLE, outlook, 3, 20, points=2)
    assert frontier.current_cost == pytest.approx(projected(TABLE, 20).cost())
    assert frontier.fresh.loc["current", "cost"] == pytest.approx(projected(TABLE[TABLE["path"] > 20], 20).cost())
    with pytest.raises(xd.InputError, match=r"has not seen, and 40 are given. Ask for at most 20"):
        xd.strategy_frontier(CURVE, SIMPLE, outlook, 3, 21, progress=pytest.fail)


def test_a_worker_is_sent_only_its_own_paths():
    sizes = []

    class Post:
        def submit(self, *job):
            sizes.append(len(parcel := pickle.dumps(job)))
            (work, argument), done = pickle.loads(parcel), Future()
            done.set_result(work(argument))
            return done

    rates = np.random.default_rng(0).uniform(0.01, 0.05, (20_000, 24))
    by_month = xd.GivenPaths({"1Y": rates}, dates=pd.period_range("2026-01", "2027-12", freq="M"))
    outlook = xd.Outlook(1000, economy=by_month, rate_floor=0)
    sent = xd.project(CALM, SIMPLE, outlook, 2, 20_000, executor=Post())
    assert sent.cost() == xd.project(CALM, SIMPLE, outlook, 2, 20_000).cost()
    assert len(sizes) > 3
    assert sum(sizes) < 1.1 * rates.nbytes


def changed(row, name, value):
    result = TABLE.astype({name: object})
    result.loc[row, name] = value
    return result


@pytest.mark.parametrize(
    ("table", "options", "message"),
    [
        (TABLE.drop(15), {}, r"Path 2 has no 3M for 2026-06-30 \(and 8 more"),
        (changed(16, "10Y", None), {}, "Path 2 has no 10Y for 2026-09-30"),
        (changed(1, "growth", None)[TABLE["date"] > "2026"], {}, "Path 1 has no growth for 2026-03-31"),
        (changed(16, "10Y", "high"), {}, "Row 17, column '10Y': 'high' is not a number"),
        (changed(16, "date", "soon"), {}, "Row 17, column 'date': 'soon' is not a date"),
        (changed(16, "path", None), {}, "Row 17, column 'path'.* is blank"),
        (changed(16, "path", 1), {}, "comes twice on one path"),
        (changed(16, "growth", -1.5), {}, "growth is -150% on path 2 on 2026-09-30"),
        (TABLE[TABLE["date"].dt.year != 2027], {}, "a gap from 2026-12-31 to 2028-03-31"),
        (TABLE[TABLE["date"] > "2027"], {}, "begin on 2027-03-31, more than a year after"),
        (TABLE, {"count": 41}, "41 are asked for, but only 40 paths are given"),
        (TABLE, {"years": 4}, "end on 2028-12-31, before the horizon, 2029-12-31. Project at most 3 years"),
        (TABLE[TABLE["path"] == 1], {}, "at least one series on two paths"),
        (TABLE.drop(columns="path"), {}, "need a column called path"),
        (TABLE.assign(oil=0.1), {}, "have 'oil', which is none of: 3M"),
        (TABLE.assign(**{"10-year": 0.04}), {}, "'10-year' repeats an earlier series"),
        (TABLE.assign(deficit=2.0), {}, "deficit is typically 2, which means 200%"),
        (TABLE.assign(**{"3M": 0.5}), {}, r"call the series '3M \(%\)'"),
    ],
)
def test_refusals(table, options, message):
    with pytest.raises(xd.XldebtError, match=message):
        projected(table, **options)


@pytest.mark.parametrize(
    ("arrays", "dates", "message"),
    [
        ({"3M": np.zeros((5, 2))}, None, "give a date for each column"),
        ({"3M": np.zeros((5, 2))}, [2027, 2026], "item 2: each must be after"),
        ({"3M": np.zeros((2, 5))}, [2026, 2027], "must be paths × 2 dates"),
        ({"3M": np.zeros((5, 2)), "10Y": np.zeros((4, 2))}, [2026, 2027], "'10Y' has the shape"),
    ],
)
def test_arrays_that_do_not_fit(arrays, dates, message):
    with pytest.raises(xd.InputError, match=message):
        xd.GivenPaths(arrays, dates=dates)


def test_a_series_is_one_whatever_kind_of_space_its_name_has():
    rows = [[1, 2026, "10Y (%)", 4], [2, 2026, "10Y\xa0(%)", 5]]
    expected = xd.GivenPaths({"10Y": [[0.04], [0.05]]}, dates=[2026])
    assert xd.GivenPaths([["path", "date", "series", "value"], *rows]) == expected
