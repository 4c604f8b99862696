"""The reading as data, the options that correct it, and the checks on a result."""

import json
import re

import pytest

from tests.calibration.histories import annual, deficits, monthly
from tests.readers.test_cases import FOLDER
from xldebt import DataError, calibrate, read_auctions, read_portfolio
from xldebt.readers.forecast import read_forecast
from xldebt.readers.macro import read_macro
from xldebt.readers.templates import TEMPLATES
from xldebt.tabular.reading import ReadingWarning
from xldebt_workbook.cli import main

pytestmark = pytest.mark.filterwarnings("ignore::xldebt.tabular.reading.ReadingWarning")

AS_OF = "2025-03-31"
BONDS = [
    ["ISIN", "Name", "Type", "Coupon", "Maturity", "Outstanding", "Holder"],
    ["XX0000000001", "Bond of 2030", "Conventional", 4, "2030-01-15", 500, "Market"],
    ["XX0000000002", "Bond of 2035", "ZQ-7", 1, "2035-01-15", 300, "Market"],
    ["XX0000000003", "Bond of 2040", "ZQ-7", 1, "2040-01-15", 50, "Central bank"],
    ["XX0000000004", "Bond of 2028", "Series W", 3, "2028-01-15", 150, "Market"],
]


def read(rows=BONDS, **options):
    return read_portfolio(rows, as_of=AS_OF, **options)


def lines(result, about):
    return {line.item: line.read_as for line in result.reading if line.about == about}


def test_an_unknown_type_comes_first_with_its_amount_and_its_option(capsys, saved):
    with pytest.warns(ReadingWarning, match=r"'ZQ-7' \(350\), 'Series W' \(150\).*--kind TEXT=KIND"):
        portfolio = read()
    assert repr(portfolio).startswith("Warning: These types are not known")
    assert [line.item for line in portfolio.reading if line.doubtful] == ["ZQ-7", "Series W"]
    path = saved("\n".join(",".join(map(str, row)) for row in BONDS))
    assert main(["portfolio", str(path), "--as-of", AS_OF, "--json", "--kind", "Series W=floating"]) == 0
    printed = capsys.readouterr()
    assert "'ZQ-7' (350)" in printed.err
    assert next(iter(json.loads(printed.out).items())) == ("warnings", [printed.err.partition("warning: ")[2].strip()])


@pytest.mark.parametrize(
    ("kinds", "by_kind"),
    [
        ("zq-7=inflation; Series W=floating", {"fixed": 500, "floating": 150, "inflation": 350}),
        ({"*": "inflation", "Series W": "not used"}, {"fixed": 500, "inflation": 350}),
        (["*=fixed", "Conventional=floating"], {"fixed": 500, "floating": 500}),
        ({"XX0000000003": "inflation", "*": "fixed"}, {"fixed": 950, "inflation": 50}),
    ],
)
def test_kinds_settle_it(kinds, by_kind):
    portfolio = read(kinds=kinds)
    assert (portfolio.by_kind, portfolio.warnings) == (by_kind, ())


def test_the_reading_shows_each_column_and_options_change_it():
    roles = ["id", "name", "kind", "coupon", "maturity", "amount", "not used"]
    assert lines(read(), "column") == dict(zip(BONDS[0], roles, strict=True))
    portfolio = read(columns={"ignore": ["Type"]}, where="Holder=Market")
    assert (lines(portfolio, "column")["Type"], lines(portfolio, "type")) == ("not used", {"Bond of": "fixed"})
    assert (portfolio.outstanding, portfolio.table["row"].tolist()) == (950, [2, 3, 5])


def test_an_uplift_in_the_figures_marks_a_linker_whatever_its_name():
    rows = [["Type", "Coupon", "Maturity", "Nominal", "Nominal including uplift"], ["Bond", 2, "2030-01-15", 10, 10]]
    assert read([*rows, ["Bond R", 1, "2031-01-15", 10, 14]]).by_kind == {"fixed": 10, "inflation": 14}


@pytest.mark.parametrize("unit", ["UF", "UVR", "UDI"])
def test_a_unit_of_account_is_a_price_index(unit):
    rows = [["Currency", "Coupon", "Maturity", "Amount"], ["CLP", 5, "2030-01-15", 100], [unit, 2, "2031-01-15", 2]]
    assert read(rows, exchange_rates={unit: 30}).by_kind == {"fixed": 100, "inflation": 60}
    with pytest.raises(DataError, match=f"Some debt is in {unit}"):
        read(rows)


@pytest.mark.parametrize(
    ("more", "warning"),
    [
        ([[*BONDS[1][:5], 20, ""]], r"earlier row's ISIN: row 6 \(20 in all\)"),
        ([["XX5", "Old", "Bond", 2, "2025-01-15", 90], ["Total", *[""] * 4, 1090]], r"8.3% less.*row 6 \(matured"),
        ([["Total", *[""] * 4, 850]], r"17.6% more than the file's own total of 850. See row 5"),
        ([["XX6", "Unsold", "Bond", 2, "2031-01-15", ""]], "row 6, a maturity date with no amount"),
        ([["Total", *[""] * 4, 1234]], "No row explains it"),
    ],
)
def test_checks_on_a_bond_list(more, warning):
    (said,) = read([*BONDS, *more], kinds="*=fixed").warnings
    assert re.search(warning, said)


def test_coupons_under_a_header_that_is_not_known():
    rows = [[cell if cell != "Coupon" else "Kamata" for cell in BONDS[0]], *BONDS[1:]]
    assert "'Kamata' holds the coupons" in read(rows, kinds="*=fixed").warnings[0]
    assert read(rows, kinds="*=fixed", columns="coupon=Kamata").warnings == ()


def test_record_dates_are_found_whatever_their_header():
    rows = [[*BONDS[0], "Kuu"], *([*row, month] for month in ("2025-02", "2025-03") for row in BONDS[1:])]
    with pytest.raises(DataError, match="'Kuu' shows that the list holds the debt on 2 dates"):
        read_portfolio(rows)
    assert read(rows).outstanding == 1000


def test_a_table_on_its_side_is_named():
    with pytest.raises(DataError, match="lies on its side"):
        read(list(zip(*BONDS, strict=True)))


def test_the_bids_are_never_offered_as_the_amount():
    rows = [["Date", "Term", "Bids", "Myyty", "Jaettu"], ["2024-01-15", "5Y", 9, 3, 4]]
    with pytest.raises(DataError) as refusal:
        read_auctions(rows)
    assert refusal.value.choices == ("amount=Myyty", "amount=Jaettu")


def test_a_reopened_bond_counts_at_its_first_term_and_a_bill_at_its_own():
    rows = [
        ["Date", "Term", "Original term", "Amount"],
        ["2024-01-15", "13W", "52W", 4],
        ["2024-12-15", "8Y", "10Y", 1],
    ]
    mix = read_auctions(rows)
    assert (mix.tenors, mix.shares) == ((1, 10), (0.5, 0.5))


US = {"record_date": "2025-03-31", "security_type_desc": "Marketable", "interest_rate_pct": "null", "issued_amt": "9"}
BILL = US | {"security_class1_desc": "Bills Maturity Value", "security_class2_desc": "000000AA0", "yield_pct": "0.9"}
BILL |= {"issue_date": "2025-03-01", "maturity_date": "2025-05-30", "outstanding_amt": "400"}
GILT = 'CLOSE_OF_BUSINESS_DATE="2025-03-31T00:00:00" REDEMPTION_DATE="2030-01-22T00:00:00" TOTAL_AMOUNT_IN_ISSUE="10"'


def test_publishers_json_and_xml(saved):
    portfolio = read_portfolio(saved(json.dumps({"data": [BILL], "meta": {"count": 1}})))
    assert (portfolio.unit, portfolio.bill_discount) == ("millions", pytest.approx(400 * 0.009 * 90 / 360))
    assert "US Treasury" in portfolio.reading[0].item
    gilts = [("Conventional ", "4¼% Treasury Gilt 2030", 10), ("Index-linked 3 months", "0 1/8% Gilt 2030", 15)]
    rows = "".join(
        f'<View {GILT} INSTRUMENT_TYPE="{kind}" INSTRUMENT_NAME="{name}" TOTAL_AMOUNT_INCLUDING_IL_UPLIFT="{held}"/>'
        for kind, name, held in gilts
    )
    portfolio = read_portfolio(saved(f"<Data>{rows}</Data>"))
    assert (portfolio.by_kind, portfolio.table["coupon"].tolist()) == (
        {"fixed": 10, "inflation": 15},
        [0.0425, 0.00125],
    )
    sold = [
        {"AUC_BOND_AUCTION_DATE": {"v": "2024-05-01"}, "AUC_BOND_TERM_YEARS": {"v": "5"}, "AUC_BOND_AMOUNT": {"v": "7"}}
    ]
    assert read_auctions(saved(json.dumps({"terms": {}, "observations": sold}))).by_tenor == {5: 7}


@pytest.mark.parametrize(
    ("name", "tenor"),
    [
        ("DE10Y", 10),
        ("BBSIS.D.I.ZST.ZI.EUR.S1311.B.A604.R07XX.R.A", 7),
        ("P1D", None),
        ("X.2A.Q", None),
        ("1 day", None),
    ],
)
def test_a_tenor_comes_from_a_title_or_a_declared_code(name, tenor):
    history = monthly().set_axis(["2Y", name], axis=1)
    assert [rate.tenor_years for rate in calibrate(history).rates][1:] == [tenor] * bool(tenor)


def test_naming_one_yield_leaves_out_the_others_unless_they_are_asked_for():
    history = monthly().set_axis(["2Y", "Long"], axis=1)
    assert calibrate(history, columns="30Y=Long").labels == ("30Y",)
    assert calibrate(history, columns="30Y=Long; others=read").labels == ("2Y", "30Y")


def test_footnotes_and_metadata_say_nothing_of_a_series():
    rows = [["", "Bund yield"], ["Time format code", "1 year"], ["Comment", "10 years"], *annual()["10Y"].items()]
    with pytest.raises(DataError, match="Its series are 'Bund yield'"):
        calibrate(rows)


def test_a_mean_deficit_that_no_government_has():
    rows = [["Year", "Primary deficit, % of GDP"], *([year, 22 + x] for year, x in deficits()[1:])]
    with pytest.raises(DataError, match="no government") as refusal:
        calibrate(rows)
    assert "few governments" in calibrate(rows, columns=refusal.value.choices).doubts[0]


def test_two_files_that_collapse_to_one_tenor():
    calibration = calibrate(monthly()[["10Y"]], monthly()["2Y"].rename("10 years"))
    assert repr(calibration).startswith("Warning: the list is not used at all")


def test_rows_are_picked_before_the_limit_on_series():
    years = annual()["10Y"]
    rows = [["Country", "Series", *years.index]]
    rows += [[f"Land {n}", name, *years] for n in range(1100) for name in ("10-year yield", "Exports")]
    with pytest.raises(DataError, match=r"limit of 2,000 series.*Country=VALUE: 'Land 0', 'Land 1'"):
        calibrate(rows)
    assert calibrate(rows, where={"country": "land 7"}).rates[0].mean == pytest.approx(years.mean() / 100)
    with pytest.raises(DataError, match=r"Nothing has 'Atlantis'.*'Land 0'"):
        calibrate(rows, where="Country=Atlantis")


def test_series_of_two_countries_are_not_mixed():
    years = annual()
    rows = [["Country", "Series", *years.index], ["Aland", "10-year yield", *years["10Y"]]]
    with pytest.raises(DataError, match="several countries"):
        calibrate([*rows, ["Borland", "Primary deficit, % of GDP", *years["deficit"]]])


@pytest.mark.slow
def test_new_prints_the_warnings_with_its_own_flag(capsys, saved, tmp_path, monkeypatch):
    monkeypatch.setattr("xldebt_workbook.install.config.configure", list)
    path = saved("\n".join(",".join(map(str, row)) for row in BONDS))
    words = ["new", tmp_path / "a.xlsm", "--portfolio", path, "--gdp", 2000, "--growth", "4%"]
    words += ["--option", f"portfolio.as_of={AS_OF}", "--option", "portfolio.kinds=ZQ-7=inflation"]
    assert main([*map(str, words), "--option", "portfolio.kinds=Conventional=floating"]) == 0
    printed = capsys.readouterr()
    assert re.search(r"warning: portfolio: .*: 'Series W' \(150\).*--option portfolio.kinds=TEXT=KIND", printed.err)
    assert "floating 50.0%, inflation 35.0%" in printed.out


@pytest.mark.slow
def test_new_prints_no_second_part_of_a_long_warning(capsys, saved, tmp_path, monkeypatch):
    monkeypatch.setattr("xldebt_workbook.install.config.configure", list)
    path = saved("Type,Coupon,Maturity,Outstanding\n" + "".join(f"ZQ-{n},4,2030-01-15,10\n" for n in range(20)))
    words = ["new", tmp_path / "a.xlsm", "--portfolio", path, "--gdp", 2000, "--growth", "4%"]
    assert main([*map(str, words), "--option", f"portfolio.as_of={AS_OF}"]) == 0
    printed = capsys.readouterr()
    assert "'ZQ-19'" in printed.err
    assert "ZQ-" not in printed.out


FILLED = {
    "portfolio": (
        ["2025-12-31,A,fixed,2030-06-30,100,0.5,1,,,", "2025-12-31,B,USD floating,2027-06-30,50,,4,0.3,,"],
        lambda path: read_portfolio(path).table[["coupon", "spread"]].to_numpy().ravel().tolist(),
        [0.005, 0, 0, 0.003],
    ),
    "schedule": (
        ["A,fixed,KES,2026-12-31,100,5", "B,floating,USD,2026-12-31,2,0.1"],
        lambda path: read_portfolio(path, as_of="2025-12-31", exchange_rates="USD=10").by_kind,
        {"fixed": 100, "USD": 20},
    ),
    "auctions": (
        ["2024-01-15,bill,6M,200", "2024-12-15,inflation,10Y,100"],
        lambda path: read_auctions(path).shares,
        (0.5, 0.5),
    ),
    "history": (
        ["2023,0.1,0.2,0.3,-0.4,110,100,0.5,0.6", "2024,0.1,0.2,0.3,-0.4,120,100,0.5,0.6"],
        lambda path: read_macro(path).iloc[-1].tolist(),
        [0.005, 100, 120, 0, 0.006, 0.001, 0.003, -0.004],
    ),
    "forecast": (
        ["2026-12-31,0.1,0.2,0.3,0.4,0.5,-0.6,70,30"],
        lambda path: read_forecast(path).iloc[0].tolist(),
        [0.001, 0.002, 0.003, 0.004, 0.005, -0.006, 70, 0.3],
    ),
}


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("layout", TEMPLATES)
def test_a_filled_template_reads_with_no_question(layout, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    assert (main(["template", layout]), main(["template", layout])) == (0, 1)
    rows, figures, right = FILLED[layout]
    with open(f"{layout}.csv", "a") as file:
        file.write("\n".join(rows))
    assert figures(f"{layout}.csv") == pytest.approx(right)


def test_the_command_prints_the_reading(capsys):
    assert main(["portfolio", str(FOLDER / "boc_real_return.csv")]) == 0
    assert re.search(r"type +BD-REAL +inflation +1,450,000,000", capsys.readouterr().out)
