"""Import, Calibrate and Apply estimates, and `doctor --excel`, which presses every button."""

from datetime import datetime

import numpy as np
import pytest

import xldebt as xd

BONDS = "Bond;Kupon (%);Fälligkeit;Nominal\n=A1;2,5;03/04/2028;1.200,50\nB;4;05/06/2035;800\nTotal;;;2.000,50\n"
AUCTIONS = "Auction date,Term,Amount\n2024-01-10,2-Year,60\n2024-12-20,10-Year,40\n"


def history(folder):
    rng, level, lines = np.random.default_rng(3), 0.0, ["Date,1 Yr,10 Yr"]
    for year in range(1990, 2025):
        level = 0.7 * level + rng.normal()
        lines += [
            f"{year}-{month:02}-15,{3 + level + rng.normal() / 3:.2f},{5 + level / 2:.2f}" for month in range(1, 13)
        ]
    (folder / "yields é.csv").write_text("\n".join(lines), encoding="utf-8")
    return folder / "yields é.csv"


def test_import_asks_for_what_is_ambiguous_and_then_writes_a_clean_list(book):
    (book.path.parent / "bonds.csv").write_text(BONDS, encoding="cp1252")
    book.type(portfolio_file="nowhere.csv", portfolio_as_of=datetime(2025, 1, 1))
    assert "there is no file" in book.press("Import")[0]
    book.type(portfolio_file="bonds.csv")
    assert f"Set 'Date order' on {book.place('in_portfolio_date_order').cell()}" in book.press("Import")[0]
    book.type(portfolio_date_order="dmy")
    assert book.press("Import") == []
    title, _, first, second = book["in_portfolio"]
    assert title == ["As of", datetime(2025, 1, 1)]
    assert first[:5] == ["=A1", "fixed", datetime(2028, 4, 3), 1200.5, 0.025]
    assert type(first[0]) is str
    assert second[3] == 800
    assert "2 securities" in book["out_import_report"][0][0]
    assert "a difference of +0." in str(book["out_import_report"])


def test_import_replaces_a_list_only_when_allowed(book):
    (book.path.parent / "bonds.csv").write_text(BONDS, encoding="utf-8")
    pasted = [["Maturity", "Amount", "Coupon (%)"], *[["2030-01-15", 100, 3]] * 9]
    book.type(portfolio=pasted, portfolio_as_of="2025-01-01")
    assert book.press("Import") == []
    assert "9 securities" in book["out_import_report"][0][0]
    book.type(portfolio_file="bonds.csv", portfolio_date_order="dmy")
    book.app.answer = "no"
    assert "Replace the list" in book.press("Import")[0]
    assert book["in_portfolio"] == pasted
    book.app.answer = "yes"
    book.press("Import")
    assert len(book["in_portfolio"]) == 4


def test_estimates_are_shown_before_they_replace_the_inputs(book):
    (book.path.parent / "auctions.csv").write_text(AUCTIONS, encoding="utf-8")
    path = history(book.path.parent)
    book.type(
        history_files=[f'"{path}"'],
        history_start=1995,
        auction_file="auctions.csv",
        auction_start=2024,
        auction_end=2024,
        paths=20,
    )
    before = book.cells()["Inputs"]
    assert "Look them over" in book.press("Apply")[0]
    assert book.press("Calibrate") == []
    assert book.cells()["Inputs"] == before
    assert "standard errors run from" in str(book["out_calibration_notes"])
    short, long = xd.calibrate(path, start=1995).rates
    assert book["out_estimates"][2][:4:3] == ["10Y, 1995 to 2024", long.persistence]

    assert "are now the inputs" in book.press("Apply")[0]
    assert book["in_tenors"][1:] == [[1], [2], [3], [10]]
    assert book["in_shares"][1:] == [[0], [0.6], [0], [0.4]]
    assert book["in_rates"][1::3] == [[pytest.approx(short.mean)], [pytest.approx(long.mean)]]
    assert book["in_drivers"] == [["matrix"]]
    assert book.press("Apply") == ["The estimates are already the inputs."]
    assert ["Share f", 0.4, 0.5, 0.1] in book["out_replaced"]
    assert book.press("RunAll") == []


def test_a_failed_apply_puts_the_inputs_back(book):
    book.type(history_files=[str(history(book.path.parent))])
    book.press("Calibrate")
    before, failures = book.cells(), [RuntimeError("busy")]

    def fail_once(cells):
        if (cells.sheet.name, cells.column) == ("Inputs", 5) and failures:
            raise failures.pop()

    book.app.before_write = fail_once
    assert "busy" in book.press("Apply")[0]
    assert [book.cells()[name] for name in ("Inputs", "Advanced")] == [before["Inputs"], before["Advanced"]]
