import json
from datetime import date

import pytest

from xldebt import DataError, read_auctions

ROWS = [
    ["Auction date", "Security type", "Term", "Offered", "Accepted"],
    ["2022-12-15", "Note", "5-Year", 1, 999],
    *([f"2023-{month:02}-15", "Bill", "13-Week", 1, 100] for month in (1, 4, 7, 10)),
    ["2023-02-15", "Note", "10-Year", 1, 120],
    ["2023-06-15", "Note", "9-Year 4-Month", 1, 80],
    ["2023-07-20", "FRN", "2-Year", 1, 60],
    ["2023-12-20", "TIPS", "10-Year", 1, 40],
    ["2024-01-15", "Note", "5-Year", 1, 999],
]


def test_the_last_full_year_with_rolled_bills_counted_once():
    mix = read_auctions(ROWS)
    assert (mix.start, mix.end, mix.auctions, mix.outside) == (date(2023, 1, 1), date(2023, 12, 31), 8, 2)
    assert (mix.total, mix.bill_share) == pytest.approx((700, 4 / 7))
    assert mix.tenors == (1, 10, 2, 10)
    assert mix.kinds == ("fixed", "fixed", "floating", "inflation")
    assert mix.shares == pytest.approx((0.25, 0.5, 0.15, 0.1))
    assert json.loads(json.dumps(mix.to_dict()))["shares"] == pytest.approx(mix.shares)
    assert "10Y inflation" in repr(mix)


@pytest.mark.parametrize("per_year", [4, "12"])
def test_in_a_shorter_period_each_bill_counts(per_year):
    mix = read_auctions(ROWS, periods_per_year=per_year)
    assert (mix.tenors[0], mix.shares[0]) == pytest.approx((0.25, 4 / 7))


@pytest.mark.parametrize(
    ("window", "auctions"),
    [({"start": "2023"}, 9), ({"end": 2022.0}, 1), ({"start": "15.06.2023", "end": date(2023, 7, 20)}, 3)],
)
def test_windows(window, auctions):
    assert read_auctions(ROWS, **window).auctions == auctions


@pytest.mark.parametrize(
    "text",
    [
        "Termin;Anleihe;Laufzeit;Emissionsvolumen (Mio. €);Gebote\n15.01.2024;Bubill;6 Monate;2.000,0;9\n"
        "13.12.2024;Bund;10 Jahre;3.000,0;9",
        "Date d'adjudication;Durée (jours);Volume offert;Volume adjugé\n15/01/2024;182;1;2000\n13/12/2024;3650;1;3000",
        "Data asta;Scadenza;Importo assegnato\n15/01/24;15/07/24;2000\n13/12/24;01/11/34;3000\nTotale;;5000",
        "Date,Maturity,Amount\n2024-01-15,6M,2000\n2024-12-13,10Y,3000",
        "Issue date,Tenor,Nominal\n2024-01-15,0.5,2000\n2024-12-13,10,3000",
    ],
)
def test_layouts(saved, text):
    mix = read_auctions(saved(text))
    assert mix.tenors == (1, 10)
    assert mix.shares == pytest.approx((0.25, 0.75), abs=1e-3)  # 182 days are not quite half a year


@pytest.mark.parametrize(
    ("column", "cell", "message"),
    [
        (0, "2023-13-45", "not a full date"),
        (2, "long", "no term"),
        (2, 91, "no unit"),
        (4, "#N/A", "not an amount"),
    ],
)
def test_a_faulty_row_is_named(column, cell, message):
    rows = [list(row) for row in ROWS]
    rows[3][column] = cell
    with pytest.raises(DataError, match=f"Row 4.*{message}"):
        read_auctions(rows)


def test_a_row_with_no_amount_is_reported():
    assert read_auctions([*ROWS, ["2023-03-01", "Note", "5-Year", 1, None]]).skipped == (
        (12, "an auction with no amount"),
    )


def test_refusals():
    with pytest.raises(DataError, match="no amounts"):
        read_auctions([row[:3] for row in ROWS])
    with pytest.raises(DataError, match="runs from 2022-12-15 to 2024-01-15"):
        read_auctions(ROWS, start=2010, end=2011)


def test_a_lost_amount_in_the_first_row_does_not_narrow_the_window_in_silence():
    header, later = ["Auction date", "Term", "Amount"], [["2025-03-19", "10Y", 25], ["2025-11-19", "2Y", 75]]
    with pytest.raises(DataError, match="is not an amount"):
        read_auctions([header, ["2025-01-15", "5Y", "about 40"], *later])
    with pytest.warns(UserWarning, match="for want of a date or an amount: row 2"):
        assert read_auctions([header, ["2025-01-15", "5Y", None], *later]).start == date(2025, 1, 15)
    assert read_auctions([header, *later, ["2025-11-26", "5Y", None]]).end == date(2025, 11, 19)
