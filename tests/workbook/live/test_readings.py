"""The tables that show how a file was read, and the questions that Import and Calibrate ask."""

from datetime import datetime

from tests.calibration.histories import annual
from tests.readers.test_schedule import LONG

BONDS = "Type,Coupon,Maturity,Nominal,Held\nBond,4,2030-01-15,{},450\nZQ-7,1,2035-01-15,300,280\n"


def put(book, name, text):
    (book.path.parent / name).write_text(text, encoding="utf-8")


def choose(book, key, item, choice):
    rows = [[*row, *[None] * (5 - len(row))] for row in book[f"in_{key}"]]
    next(row for row in rows if row[0] == item)[2] = choice
    book.type(**{key: rows})


def test_an_unknown_type_is_asked_once_and_next_months_file_needs_no_answer(book):
    put(book, "bonds.csv", BONDS.format(500))
    book.type(portfolio_file="bonds.csv", portfolio_as_of=datetime(2025, 1, 1))
    book.app.answer = "no"
    assert "does not know these types: 'ZQ-7' (300)" in book.press("Import")[0]
    assert book["in_portfolio"] == []
    assert book["in_reading_portfolio_type"][1:] == [
        ["ZQ-7", "fixed?", None, 300, "not known"],
        ["Bond", "fixed", None, 500],
    ]
    assert book["in_reading_portfolio_column"][-2:] == [["Nominal", "amount"], ["Held", "not used"]]

    choose(book, "reading_portfolio_type", "ZQ-7", "inflation")
    assert book.press("Import") == []
    put(book, "bonds.csv", BONDS.format(600))
    book.app.answer = "yes"
    (only,) = book.press("Import")
    assert only.startswith("Replace the list")
    assert [row[1:4:2] for row in book["in_portfolio"][2:]] == [["fixed", 600], ["inflation", 300]]

    choose(book, "reading_portfolio_column", "Held", "amount")
    put(book, "bonds.csv", BONDS.format(600).rpartition("ZQ-7")[0])
    book.press("Import")
    assert book["in_portfolio"][2][3] == 450
    assert book["in_reading_portfolio_type"][2] == ["ZQ-7", None, "inflation", None, "not in this file"]


def test_yes_is_remembered_as_fixed_and_a_pasted_list_obeys_the_table(book):
    book.type(portfolio=[line.split(",") for line in BONDS.format(500).split()], portfolio_as_of="2025-01-01")
    assert len(book.press("Import")) == 1
    assert book["in_reading_portfolio_type"][1][:3] == ["ZQ-7", "fixed", "fixed"]
    assert "Warning" not in str(book["out_import_report"])
    choose(book, "reading_portfolio_type", "ZQ-7", "floating")
    assert book.press("Import") == []
    assert "floating 37.5%" in book["out_import_report"][0][0]


def test_rival_columns_are_offered_in_the_table(book):
    put(book, "bonds.csv", "Coupon,Maturity,Amount A,Amount B\n4,2030-01-15,15,17\n")
    book.type(portfolio_file="bonds.csv", portfolio_as_of="2025-01-01")
    assert "choose amount under Change to beside the right column" in book.press("Import")[0]
    assert book["in_reading_portfolio_column"][1:] == [["Amount A", "amount?"], ["Amount B", "amount?"]]
    for header in ("Amount A", "Amount B"):
        choose(book, "reading_portfolio_column", header, "amount")
    assert "an earlier row is amount too" in book.press("Import")[0]
    choose(book, "reading_portfolio_column", "Amount A", None)
    assert book.press("Import") == []
    assert book["in_portfolio"][2][3] == 17


def test_a_schedule_with_exchange_rates(book):
    put(book, "debt.csv", "\n".join(",".join(map(str, row)) for row in LONG))
    book.type(portfolio_file="debt.csv", portfolio_as_of="2025-12-31", portfolio_currency="KES")
    assert "Set 'Exchange rates' on" in book.press("Import")[0]
    book.type(portfolio_exchange_rates="USD=10")
    assert book.press("Import") == []
    book.type(portfolio_file=None)
    assert book.press("Import") == []
    assert "with 300 outstanding (bill 13.3%, fixed 26.7%, USD 60.0%)" in book["out_import_report"][0][0]


def test_a_panel_and_a_corrected_series(book):
    rows = [["Country", "Series", *annual().index]]
    rows += [
        [land, name, *annual()[tenor]] for land in "AB" for name, tenor in (("2-year yield", "2Y"), ("Long", "10Y"))
    ]
    put(book, "panel.csv", "\n".join(",".join(map(str, row)) for row in rows))
    book.type(history_files=["panel.csv"])
    assert "Country=VALUE: 'A', 'B'. Set 'Only the rows where' on" in book.press("Calibrate")[0]
    book.type(history_where="Country=B")
    assert book.press("Calibrate") == []
    assert book["in_reading_history_series"][1:] == [["2-year yield", "2Y", None, None, "B"], ["Long", "not used"]]
    choose(book, "reading_history_series", "Long", "30Y")
    assert book.press("Calibrate") == []
    assert [row[0].split(",")[0] for row in book["out_estimates"][1:]] == ["2Y", "30Y"]


def test_auctions_of_an_unknown_type_are_not_applied_unasked(book):
    put(book, "sold.csv", "Date,Type,Term,Amount\n2024-01-10,Bond,2Y,60\n2024-12-20,ZQ-7,10Y,40\n")
    book.type(auction_file="sold.csv")
    book.app.answer, before = "no", book["in_shares"]
    for button in ("Calibrate", "Apply", "Apply"):
        assert "'ZQ-7' (40)" in book.press(button)[0]
    assert book["in_shares"] == before
    choose(book, "reading_auction_type", "ZQ-7", "not used")
    assert book.press("Calibrate") == []
    assert [row[2] for row in book["out_proposal"][1:]] == [0, 1, 0, 0]
