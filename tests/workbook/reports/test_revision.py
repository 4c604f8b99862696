"""`apply_estimates` gives a notebook the scenario that the Apply estimates button leaves in the workbook."""

import pytest

import xldebt as xd
from tests.workbook.live.test_importing import AUCTIONS, history
from xldebt_workbook.reading.file import SavedBook
from xldebt_workbook.reading.loading import read_entries
from xldebt_workbook.reading.scenario import read_scenario

SALES = [["Auction date", "Maturity", "Amount", "Type"], ["2024-03-01", "2027-03-01", 60, "Bond"]]


def mix_of(*more):
    return xd.read_auctions([*SALES, *more], start=2024, end=2024)


def test_the_call_and_the_button_agree(book, tmp_path):
    (sales := tmp_path / "auctions.csv").write_text(AUCTIONS, encoding="utf-8")
    yields = history(tmp_path)
    book.type(history_files=[str(yields)], auction_file="auctions.csv", auction_start=2024, auction_end=2024)
    book.press("Calibrate")
    assert "are now the inputs" in book.press("Apply")[0]
    theirs = read_scenario(read_entries(SavedBook(book.book.save(tmp_path / "after.xlsx"))))
    revision = xd.apply_estimates(xd.baseline(), xd.calibrate(yields), xd.read_auctions(sales, start=2024, end=2024))
    assert revision.scenario.labels == theirs.labels == ("1Y", "2Y", "3Y", "10Y")
    assert xd.simulate(revision.scenario, 5, 20).mean_q == pytest.approx(xd.simulate(theirs, 5, 20).mean_q)
    assert revision.rates_today == pytest.approx([rate for (rate,) in book["in_rates_today"][1:]])
    assert book["in_min_shares"][1:] == [[0.05], [], [0.05], [0.05]]
    assert "10Y" in repr(revision)


def test_a_matrix_follows_its_rows_when_they_are_sorted():
    matrix = [[1, 0.5, -0.1], [0.5, 1, -0.3], [-0.1, -0.3, 1]]
    drivers = xd.AR1(rate_vols=[0.01, 0.02], deficit_vol=0.1, matrix=matrix)
    scenario = xd.Scenario([10, 3], [0.5, 0.5], [0.05, 0.03], 0.08, drivers=drivers)
    revised = xd.apply_estimates(scenario, mix=mix_of()).scenario
    assert (revised.tenors, revised.drivers.rate_vols, revised.drivers.matrix[2]) == (
        (3, 10),
        (0.02, 0.01),
        (-0.3, -0.1, 1),
    )
    with pytest.raises(xd.InputError, match="no row for a tenor"):
        _ = xd.apply_estimates(scenario, mix=mix_of(["2024-03-01", "2029-03-01", 1, "Bond"])).scenario


def test_a_loan_keeps_its_rate_and_takes_no_auctions_share(tmp_path):
    scenario = xd.Scenario([3, 3], [0.5, 0.5], [0.001, 0.04], 0.08, grace=[1, None])
    revised = xd.apply_estimates(scenario, xd.calibrate(history(tmp_path)), mix_of()).scenario
    assert (revised.shares, revised.rates[0]) == ((0, 1), 0.001)
    assert revised.rates[1] != 0.04


def test_an_instrument_with_no_rate_is_named():
    revision = xd.apply_estimates(xd.baseline(), mix=mix_of(["2024-03-01", "2026-03-01", 40, "FRN"]))
    assert revision.table.at["2Y floating", "shares"] == 0.4
    with pytest.raises(xd.InputError, match="2Y floating, with no rate"):
        _ = revision.scenario
