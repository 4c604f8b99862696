from itertools import product

import pytest

from tests.calibration.histories import deficits, monthly
from tests.portfolio import test_portfolio
from tests.readers import test_auctions, test_schedule
from xldebt import DataError, calibrate, from_files, read_auctions, read_portfolio, steady_state


@pytest.fixture(scope="module")
def inputs():
    portfolio = read_portfolio(test_portfolio.ROWS, as_of="2024-12-31")
    return portfolio, read_auctions(test_auctions.ROWS), calibrate(monthly(), deficits())


def test_each_input_reaches_the_scenario(inputs):
    _, mix, calibration = inputs
    start = from_files(*inputs, growth="4%", periods_per_year=4)
    scenario, long = start.scenario, calibration.rates[1]
    assert scenario.labels == ("3M", "10Y", "2Y floating", "10Y inflation")
    assert scenario.shares == pytest.approx(mix.for_periods(4).shares)
    assert scenario.rates[1:] == pytest.approx((long.mean, 0.0025, (1 + long.mean) / 1.02 - 1))
    assert (scenario.growth, scenario.deficit) == pytest.approx((0.04, calibration.deficit.mean))
    assert scenario.drivers.matrix[1][4] == pytest.approx(calibration.correlation[1, 2])
    assert start.rates_today == pytest.approx((*monthly().iloc[-1] / 100, None, None))
    assumed = {origin.input for origin in start.sources if origin.assumed}
    assert {"Inflation in the long run", "Real yield in the long run, 10Y inflation", "Spread, 2Y floating"} <= assumed
    assert not {"Shares", "Nominal yields", "Primary deficit, share of GDP"} & assumed


@pytest.mark.parametrize("per_year", [1, 4, 12])
@pytest.mark.parametrize("given", list(product([True, False], repeat=3)))
def test_what_is_not_given_is_assumed(inputs, given, per_year):
    chosen = [item if wanted else None for item, wanted in zip(inputs, given, strict=True)]
    start = from_files(*chosen, growth=0.06, periods_per_year=per_year)
    assumed = {origin.input for origin in start.sources if origin.assumed}
    assert ("Shares" in assumed, "Nominal yields" in assumed) == (not given[1], not given[2])
    assert steady_state(start.scenario).phi < 1


def test_the_portfolio_gets_its_indices_and_short_rate():
    rows = [*test_portfolio.FOREIGN, ["PLN", "WIBOR + 0.2%", "2029-01-25", 5, 5]]
    portfolio = read_portfolio(rows, as_of="2024-12-31", currency="PLN")
    mix = read_auctions([["Date", "Term", "Amount"], ["2024-05-01", "5Y", 1]])
    with pytest.warns(UserWarning, match="but the auctions have none"):
        scenario = from_files(portfolio, mix, None, growth=0.05, periods_per_year=4).scenario
    assert (scenario.tenors, scenario.shares) == ((0.25, 5), (0, 1))
    assert [(index.name, index.foreign) for index in scenario.indices] == [("EUR", True), ("USD", True)]


def test_from_files_starts_from_an_old_curve_and_says_so():
    options = {"portfolio": {"as_of": "2025-03-31"}}
    with pytest.warns(UserWarning, match="those of 2024-12-31.*90 days older"):
        start = from_files(test_portfolio.ROWS, history=[monthly()], growth=0.04, options=options)
    assert start.rates_today[start.scenario.labels.index("2Y")] == pytest.approx(monthly()["2Y"].iloc[-1] / 100)
    assert repr(start).startswith("Warning: Today's yields")


def test_from_files_takes_the_curve_and_auctions_of_the_portfolios_date():
    portfolio = read_portfolio([test_portfolio.ROWS[0], *test_portfolio.ROWS[2:5]], as_of="2023-06-30")
    start = from_files(portfolio, test_auctions.ROWS, monthly(), growth=0.04)
    assert (str(start.mix.start), start.mix.auctions, start.warnings) == ("2022-07-01", 5, ())
    assert start.rates_today[start.scenario.labels.index("10Y")] == pytest.approx(monthly()["10Y"]["2023-06-30"] / 100)


def test_from_files_names_the_file_whose_option_it_needs():
    with pytest.raises(DataError) as refusal:
        from_files(test_portfolio.ROWS, growth=0.04)
    assert refusal.value.option == "portfolio.as_of"


def test_a_schedule_with_foreign_floaters_gets_their_short_rate():
    scenario = from_files(test_schedule.read(test_schedule.LONG), growth=0.08).scenario
    assert {"1Y USD", "5Y"} <= set(scenario.labels)
    assert scenario.grace[scenario.kinds.index("USD floating")] == 0
    assert scenario.rates[scenario.labels.index("5Y")] == pytest.approx(12 / 120)
