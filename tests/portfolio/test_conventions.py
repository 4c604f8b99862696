"""Market conventions in a list of bonds: as read, as a workbook keeps it, and through the worksheet functions."""

import pytest

from xldebt import DataError, read_portfolio
from xldebt_udfs.portfolio import XD_PORTFOLIO, XD_REDEMPTIONS

pytestmark = pytest.mark.filterwarnings("ignore::xldebt.tabular.reading.ReadingWarning")

HEADER = ["Name", "Coupon (%)", "Maturity date", "Outstanding"]
BOND = ["Bond B", 4, "2031-06-15", 1000]
AS_OF = "2026-06-30"


@pytest.fixture(params=["as read", "as saved"])
def read(request):
    def portfolio(rows, as_of=AS_OF, **options):
        first = read_portfolio(rows, as_of=as_of, **options)
        return first if request.param == "as read" else read_portfolio(first.to_rows(), as_of=as_of)

    return portfolio


def interest(portfolio):
    return portfolio.payments().groupby("date")["interest"].sum().rename(lambda day: f"{day:%Y-%m-%d}").to_dict()


def test_domestic_debt_is_worth_its_face_value_and_foreign_debt_is_discounted(read):
    rows = [["Kind", "Coupon (%)", "Maturity", "Amount in home currency"], ["fixed", 14, "2035-12-31", 1000]]
    rows += [["floating", None, "2030-12-31", 500], ["USD", 1, "2028-06-30", 200]]
    worth = read(rows, coupons_per_year=1).indicators(gdp=2000).loc[["present_value", "present_value_to_gdp"]]
    foreign = 2 / 1.05 ** (365 / 365.25) + 202 / 1.05 ** (731 / 365.25)
    assert worth.iloc[0].tolist() == pytest.approx([foreign, 1500, foreign + 1500])
    assert worth.iloc[1].tolist() == pytest.approx([foreign / 2000, 0.75, foreign / 2000 + 0.75])
    assert XD_PORTFOLIO(rows, AS_OF)[3][::2] == ["Present value", 1500]


def test_a_floaters_coupon_is_never_below_zero(read):
    rows = [["Kind", "Spread (%)", "Maturity", "Amount in home currency"], ["EUR floating", "0.1%", "2027-06-30", 100]]
    table = read(rows).indicators(base_rates=-0.006)["total"]
    assert (table["average_rate"], table["present_value"]) == pytest.approx((0, 100 / 1.05 ** (365 / 365.25)))


@pytest.mark.parametrize(
    ("maturity", "days"),
    [
        ("2027-02-28", ["2025-08-31", "2026-02-28", "2026-08-31", "2027-02-28"]),
        ("2026-06-30", ["2025-12-31", "2026-06-30"]),
        ("2026-08-30", ["2025-08-30", "2026-02-28", "2026-08-30"]),
        ("2028-02-28", ["2026-02-28", "2026-08-28", "2027-02-28", "2027-08-28", "2028-02-28"]),  # not a month's end
    ],
)
def test_a_bond_that_matures_at_a_months_end_pays_at_months_ends(read, maturity, days):
    assert interest(read([HEADER, ["Bond", 3, maturity, 1000]], "2025-08-29")) == dict.fromkeys(days, 15)


ISSUED = [[*HEADER, "Issue date"], ["Bond A", 4, "2027-06-15", 1000, "2026-05-28"]]


@pytest.mark.parametrize(
    ("as_of", "issued", "first"),
    [
        ("2026-05-31", "2026-05-28", {"2026-06-15": 20 * 18 / 182}),
        ("2026-05-31", "2025-12-15", {"2026-06-15": 20}),
        ("2026-05-31", "2025-11-01", {"2026-06-15": 20}),
        ("2026-05-31", "2026-06-15", {}),
        ("2026-06-15", "2026-05-28", {}),
    ],
)
def test_a_first_coupon_is_earned_from_issue(read, as_of, issued, first):
    portfolio = read([ISSUED[0], [*ISSUED[1][:4], issued]], as_of)
    assert interest(portfolio) == pytest.approx(first | {"2026-12-15": 20, "2027-06-15": 20})
    assert portfolio.payments()["principal"].tolist()[-1] == 1000


def test_a_short_coupon_accrues_at_the_full_rate_and_reaches_the_cells(read):
    portfolio = read(ISSUED, "2026-05-31")
    assert str(portfolio.payments()["accrues_from"][0].date()) == "2026-05-28"
    assert portfolio.indicators().loc["average_rate", "total"] == pytest.approx(0.04)
    assert XD_REDEMPTIONS(ISSUED, "2026-05-31")[1] == pytest.approx([1, 0, 20 + 20 * 18 / 182])


def test_a_further_tranche_pays_a_full_coupon_but_another_bond_does_not(read):
    tranche, other = ["Bond A", 4, "2027-06-15", 500, "2022-06-15"], ["Bond C", 6, "2027-06-15", 500, "2022-06-15"]
    assert interest(read([*ISSUED, tranche], "2026-05-31"))["2026-06-15"] == pytest.approx(30)
    assert interest(read([*ISSUED, other], "2026-05-31"))["2026-06-15"] == pytest.approx(15 + 20 * 18 / 182)


def test_issue_dates_that_could_be_either_way_round_do_not_stop_the_reading():
    portfolio = read_portfolio([ISSUED[0], [*ISSUED[1][:4], "05/04/2026"]], as_of="2026-05-31")
    assert "every first coupon counts in full" in portfolio.warnings[0]


@pytest.mark.parametrize("row", [["Bond P", 2.5, "Perpetual", 500], ["Undated stock", 2.5, None, 500]])
def test_undated_bonds_are_debt_and_pay_interest(read, row):
    rows = [HEADER, row, BOND]
    assert read(rows).outstanding == 1500
    assert read(rows).redemptions().loc[[1, 30]].to_numpy().tolist() == [[0, 52.5], [0, 12.5]]
    spill = XD_PORTFOLIO(rows, AS_OF)
    assert spill[1][:2] == ["Amount", 1500]
    assert spill[-1][0].startswith("Warning: The undated debt in row 2 (500 in all) counts as due in 100 years")


@pytest.mark.parametrize(("amount", "warnings"), [(500, 1), (1, 0)])
def test_debt_with_no_date_is_left_out_with_a_warning_unless_it_is_slight(amount, warnings):
    rows = [HEADER, ["Loans", 2.5, "Various", amount], BOND]
    assert len(read_portfolio(rows, as_of=AS_OF).warnings) == warnings
    assert sum("an amount with no maturity date" in row[0] for row in XD_PORTFOLIO(rows, AS_OF)) == 1


def floater(frequency, header="Coupon frequency"):
    return [[*HEADER, header], ["Floating note", None, "2028-05-25", 1000, frequency]]


@pytest.mark.parametrize(
    ("header", "cell", "a_year"),
    [
        *(("Coupon frequency", cell, 12) for cell in ("28 days", "30 days", "4 weeks", "4-weekly", 13, "Monthly")),
        *(("Coupon frequency", cell, 4) for cell in ("90 days", "91 días", "4 times a year", "3-monthly")),
        *(("Coupon frequency", cell, 2) for cell in ("180 days", "182 days", "twice a year", "six-monthly")),
        ("Coupon frequency", "365 days", 1),
        ("Coupon frequency (days)", 28, 12),
        ("Coupon frequency (months)", 12, 1),
        ("Coupon frequency (months)", 1, 12),
        ("Coupons per year", 12, 12),
    ],
)
def test_frequencies(read, header, cell, a_year):
    portfolio = read([*floater(cell, header), [*BOND, cell]])
    assert (portfolio.table["frequency"].tolist(), portfolio.warnings) == ([a_year] * 2, ())
    assert portfolio.refixing_years == pytest.approx((1 / a_year + 1811 / 365.25) / 2)


@pytest.mark.parametrize("cell", ["weekly", "2 months", 6, "see prospectus"])
def test_a_frequency_that_is_not_known_never_passes_in_silence(cell):
    assert "refix every three months" in read_portfolio(floater(cell), as_of=AS_OF).warnings[0]
    with pytest.raises(DataError, match="is not 1, 2, 4 or 12"):
        read_portfolio([floater(cell)[0], [*BOND, cell]], as_of=AS_OF)


@pytest.mark.parametrize(
    ("header", "cell", "bullet"),
    [
        ("Repayment", "Amortizing", "Bullet"),
        ("Profile", "Equal instalments", "Non-amortising"),
        ("Sinkable", "Y", "N"),
        ("Type", "Amortising bond", "Bond"),
        ("Grace (years)", 5, None),
    ],
)
def test_signs_of_instalments_get_a_warning(header, cell, bullet):
    rows = [[*HEADER, header], ["Bond A", 5, "2030-04-20", 200, cell], [*BOND, bullet]]
    assert "suggests instalments in row 2, but" in read_portfolio(rows, as_of=AS_OF).warnings[-1]
    assert "suggests instalments in row 2, but" in XD_PORTFOLIO(rows, AS_OF)[-1][0]
    assert not read_portfolio(rows[::2], as_of=AS_OF).warnings


@pytest.mark.parametrize("header", ["Amortised cost", "Date of data", "Code"])
def test_other_figures_are_no_sign_of_instalments(header):
    assert not read_portfolio([[*HEADER, header], [*BOND, 990]], as_of=AS_OF).warnings
