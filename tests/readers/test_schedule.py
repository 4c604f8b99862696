"""Existing debt as yearly principal and interest, in each layout that an office might keep it in."""

import openpyxl
import pytest

from xldebt import DataError, read_portfolio

AS_OF, RATES = "2025-12-31", {"USD": 10}
DEBTS = [
    ("IDA loans", "Fixed", "USD", [0, 6, 6], [0.24, 0.18, 0.06]),
    ("Bank loans", "Variable", "USD", [3, 3, 0], [0.3, 0.1, 0]),
    ("T-bills", "Bill", "KES", [40, 0, 0], [4, 0, 0]),
    ("Bonds", "Fixed", "KES", [0, 0, 80], [8, 8, 8]),
]
YEARS = [2026, 2027, 2028]
LONG = [["Instrument", "Rate type", "Currency", "Year", "Principal", "Interest"]] + [
    [*debt[:3], year, debt[3][at], debt[4][at]] for debt in DEBTS for at, year in enumerate(YEARS)
]
PRINCIPAL = [["Instrument", "Type", "Currency", *YEARS, "Total"], *([*d[:3], *d[3], sum(d[3])] for d in DEBTS)]
INTEREST = [["Instrument", None, None, *YEARS], *([d[0], None, None, *d[4]] for d in DEBTS)]
LAYOUTS = {
    "long": LONG,
    "long, counting years": [LONG[0], *([*row[:3], row[3] - 2025, *row[4:]] for row in LONG[1:])],
    "long, with a column for the flow": [[*LONG[0][:4], "Flow", "Amount"]]
    + [[*row[:4], flow, row[at]] for row in LONG[1:] for at, flow in ((4, "Principal"), (5, "Interest"))],
    "blocks": [["Principal repayments"], *PRINCIPAL, [], ["Interest payments"], *INTEREST],
    "blocks, and the stock": [["Debt outstanding"], *PRINCIPAL, ["Principal"], *PRINCIPAL, ["Interest"], *INTEREST],
    "two rows each": [["Instrument", "Type", "Currency", None, *YEARS]]
    + [row for d in DEBTS for row in ([*d[:3], "Principal", *d[3]], [None, None, None, "Interest", *d[4]])],
}


def read(rows, **options):
    return read_portfolio(rows, **{"as_of": AS_OF, "exchange_rates": RATES} | options)


@pytest.mark.parametrize("layout", LAYOUTS)
def test_layouts(layout):
    portfolio = read(LAYOUTS[layout])
    assert (portfolio.by_kind, portfolio.securities, portfolio.warnings) == (
        {"bill": 40, "fixed": 80, "USD": 180},
        4,
        (),
    )
    assert portfolio.redemptions().to_numpy().ravel() == pytest.approx([70, 17.4, 90, 10.8, 140, 8.6])
    assert portfolio.indicators().loc["fixed_rate_share", "foreign"] == pytest.approx(2 / 3)


def test_a_sheet_for_each_flow(tmp_path):
    book = openpyxl.Workbook()
    for name, rows in {"Principal": PRINCIPAL, "Interest": INTEREST}.items():
        sheet = book.create_sheet(name)
        for row in [["In millions"], *rows]:
            sheet.append(row)
    book.save(tmp_path / "mtds.xlsx")
    portfolio = read(tmp_path / "mtds.xlsx")
    assert (portfolio.unit, portfolio.to_rows()[1:]) == ("millions", read(LAYOUTS["blocks"]).to_rows()[1:])


def test_each_year_is_paid_evenly_by_month():
    portfolio = read(LONG)
    floating = portfolio.payments().query("floating")
    assert floating["principal"].tolist() == pytest.approx([2.5] * 24)
    assert floating["basis"].tolist() == pytest.approx([60 - 2.5 * month for month in range(24)])
    assert floating["includes_base"].all()
    assert floating["date"].dt.month.tolist() == list(range(1, 13)) * 2
    assert portfolio.atm_years == pytest.approx((70 * 0.5 + 90 * 1.5 + 140 * 2.5) / 300, abs=0.003)
    assert portfolio.indicators().loc["average_rate", "total"] == pytest.approx(17.4 / 300)
    assert sum(ladder.coupons.sum() for ladder in portfolio.ladders(4)) == pytest.approx(36.8)


@pytest.mark.parametrize("as_of", [AS_OF, "2025-06-30", "2026-03-31"])
@pytest.mark.filterwarnings("ignore:The years are taken as calendar years")
def test_its_own_rows_give_the_same_schedule(as_of):
    first = read(LONG, as_of=as_of)
    again = read_portfolio(first.to_rows(), as_of=as_of)
    assert (again.to_rows(), again.warnings) == (first.to_rows(), ())
    assert again.payments().equals(first.payments())


def test_years_end_like_the_as_of_date_unless_it_lies_in_the_first():
    assert str(read(LONG, as_of="2025-06-30").table["maturity"].min().date()) == "2026-06-30"
    with pytest.warns(UserWarning, match="payments of 2026 as those still to come"):
        paid = read(LONG, as_of="2026-03-31").payments().query("bill")
    assert paid["principal"].tolist() == pytest.approx([40 / 9] * 9)


@pytest.mark.parametrize(
    ("rows", "options", "message"),
    [
        (LONG, {"exchange_rates": None, "currency": "KES"}, "Some debt is in USD.*USD=1.25"),
        (LONG, {"exchange_rates": "USD=-1"}, "above zero"),
        ([*LONG, ["Bonds", "Fixed", "KES", "2029+", 5, 1]], {"as_of": None}, "as-of date"),
        ([*LONG, ["Bonds", "Fixed", "KES", "later", 5, 1]], {}, "Row 14.*is not a year"),
        ([*LONG, ["Bonds", "Fixed", "KES", "2028-06-30", 5, 1]], {}, "less than a year"),
        ([*LONG, ["Bonds", "Fixed", "KES", 2029, -5, 1]], {}, "Row 14.*negative"),
        (
            [["Principal"], [*PRINCIPAL[0][:3], "Rest of 2026", 2027, 2028, "Total"], *LAYOUTS["blocks"][2:]],
            {},
            "Rest of 2026",
        ),
        ([*LONG, ["Bnods", "Fixed", "KES", 2029, 0, 1]], {}, "no principal: 'Bnods'"),
        (
            [
                [*LAYOUTS["two rows each"][0], "Thereafter"],
                [*LAYOUTS["two rows each"][1], 9],
                *LAYOUTS["two rows each"][2:],
            ],
            {},
            "Thereafter",
        ),
    ],
)
def test_refusals(rows, options, message):
    with pytest.raises(DataError, match=message):
        read(rows, **options)
