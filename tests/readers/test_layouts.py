"""One portfolio as different offices and programs would save it, and the files that must be refused."""

import csv
import io
import zipfile
from datetime import date, datetime

import openpyxl
import pandas as pd
import pytest

from xldebt import DataError, limits, read_portfolio

AS_OF = "2025-03-31"
EXPECTED = [
    ("fixed", datetime(2030, 2, 15), 12_500.5, 0.0425),
    ("inflation", datetime(2033, 4, 5), 2_000, 0.005),
    ("bill", datetime(2025, 8, 20), 750, 0),
]
CLEAN = """Name,Coupon,Maturity,Outstanding
Bond,4.25,2030-02-15,12500.5
Inflation-linked bond,0.5,2033-04-05,2000
Bill,,2025-08-20,750
"""
OFFICES = {
    "German": """Umlauf der Bundeswertpapiere;;;;
Stand: 31.03.2025;;;;
;;;;
ISIN;Gattung;Kupon;Fälligkeit;Umlaufvolumen in Mio. €
DE0001102580;Bundesanleihe;4,25 %;15.02.2030;12.500,5
DE0001030583;Inflationsindexierte Anleihe;0,50 %;05.04.2033;2.000
DE000BU0E196;Bubill;-;20.08.2025;750
Summe;;;;15.250,5
""",
    "French": """Encours détaillé au 31 mars 2025
Code ISIN;Libellé;Date d'échéance;Encours (M€)
FR0011883966;OAT 4,25 % 15 février 2030;15 février 2030;12\u00a0500,5
FR0013327491;OAT€i 0,50 % 5 avril 2033;5 avril 2033;2\u00a0000
FR0128537240;BTF 20 août 2025;20 août 2025;750
""",
    "Italian": """Titoli in circolazione al 31/03/2025
Codice ISIN;Tipo titolo;Data emissione;Data scadenza;Cedola;Circolante (milioni)
IT0005383309;BTP;01/09/2019;15/02/2030;4,25;12500,5
IT0005482994;BTP€i;05/04/2022;05/04/2033;0,5;2000
IT0005610297;BOT;14/08/2024;20/08/2025;;750
""",
    "Spanish": """Deuda a 31 de marzo de 2025
Instrumento\tCupón\tFecha de vencimiento\tSaldo en circulación
Obligación\t4,25\t15-feb-30\t12.500,50
Bono indexado\t0,5\t05-abr-33\t2.000,00
Letra\t\t20-ago-25\t750,00
""",
    "American": """Printed on 04/02/2025
Holdings as of 03/31/2025
CUSIP,Security Type,Int. Rate,MaturityDate,Par Amount
912828AB1,Note,4 1/4,2/15/30,"$12,500.50"
912828AC9,TIPS,0.500%,4/5/33,"$2,000"
912797AD7,Bill,,8/20/25,$750
""",
    "headings": """As at,31 March 2025
Code,Coupon,Redemption date,Nominal
Conventional bonds
A,4.25,47529,12500.5
Index-linked bonds
Medium
B,0.5,48674,2000
Treasury bills
C,,45889,750
""",
    "flags": """Reporting date|Indexed|Rate|Due|Principal
20250331|no|4.25|20300215|12'500.5
20250331|yes|0.5|20330405|2'000
20250331|no||20250820|750
""",
    "two header rows": """Position on 2025-03-31
Security,Coupon,Maturity,Amount,
,%,date,issued,outstanding
Bond,4.25,"Feb 15, 2030",13000,12500.5
Linker,0.5,"Apr 5, 2033",2100,2000
Bill,,"Aug 20, 2025",750,750
""",
    "blocks with other columns": """Debt on 31 Mar 2025
Bonds,Coupon,Maturity,Nominal,Index ratio
A,4.25,2030/02/15,12500.5,
Linker,0.5,2033/04/05,1600,1.25

Bills,Nominal,Maturity
C,750,2025/08/20
""",
}


def securities(portfolio):
    return [tuple(row) for row in portfolio.table[["kind", "maturity", "amount", "coupon"]].to_numpy()]


@pytest.mark.parametrize("office", OFFICES)
@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "cp1252"])
def test_offices(saved, office, encoding):
    portfolio = read_portfolio(saved(OFFICES[office], encoding))
    assert portfolio.as_of == date(2025, 3, 31)
    assert securities(portfolio) == EXPECTED


@pytest.mark.parametrize(
    "change",
    [
        str.upper,
        lambda text: text.replace("\n", "\r"),
        lambda text: text.replace("\n", ",\r\n \r\n"),
        lambda text: text.replace(",", ", "),
        lambda text: "sep=;\n" + text.replace(",", ";"),
        lambda text: text.replace("12500.5", "1.25005E+04").replace("750", "７５０"),
        lambda text: text.replace("Bond,", '"Bond\nof 2030",'),
        lambda text: text.replace("Bond,", '"Bond" of 2030,'),
        lambda text: text.replace("-15", "-15T00:00:00").replace("2033-04-05", "2033年4月5日"),
    ],
)
def test_spellings(saved, change):
    assert securities(read_portfolio(saved(change(CLEAN)), as_of=AS_OF)) == EXPECTED


def test_japanese_code_page(saved):
    text = "銘柄名称,表面利率,償還期日,残高\n物価連動国債,1.5,2033/4/5,2000\n利付国庫債券,1.1,2034/4/5,10\n"
    portfolio = read_portfolio(saved(text, "cp932"), as_of=AS_OF, encoding="cp932")
    assert portfolio.by_kind == {"fixed": 10, "inflation": 2000}


def test_a_data_frame():
    frame = pd.read_csv(io.StringIO(CLEAN), parse_dates=["Maturity"], index_col="Name")
    assert securities(read_portfolio(frame, as_of=45747.0)) == EXPECTED


def workbook(path, **sheets):
    book = openpyxl.Workbook()
    book.active.append(["About this file"])
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
        for cell in sheet["B"]:
            cell.number_format = "0.00%"
    book.save(path)
    return path


def test_sheets_and_cells_formatted_as_per_cent(tmp_path):
    header = ["Code", "Coupon", "Maturity", "Nominal"]
    rows = [["x", coupon, due, amount] for _, due, amount, coupon in EXPECTED]
    path = workbook(tmp_path / "a.xlsx", Bonds=[header, rows[0]], Linkers=[header, rows[1]], Bills=[header, rows[2]])
    with pytest.raises(DataError, match="Several sheets") as refusal:
        read_portfolio(path, as_of=AS_OF)
    assert refusal.value.option == "sheet"
    assert securities(read_portfolio(path, as_of=AS_OF, sheet="linkers")) == EXPECTED[1:2]
    assert securities(read_portfolio(path, as_of=AS_OF, sheet="all")) == EXPECTED


def test_a_floaters_spread_in_words():
    rows = [["Coupon", "Maturity", "Amount"], ["6M Euribor + 0,55%", "2030-01-15", 5], ["3", "2031-01-15", 5]]
    table = read_portfolio(rows, as_of=AS_OF).table
    assert table["kind"].tolist() == ["floating", "fixed"]
    assert table["spread"].tolist() == pytest.approx([0.0055, 0])


@pytest.mark.parametrize(
    ("text", "option", "answer", "field", "value"),
    [
        ("Maturity,Amount\n01/02/2030,5", "date_order", "MDY", "maturity", datetime(2030, 1, 2)),
        ("Maturity,Amount\n01/02/2030,5", "date_order", "dmy", "maturity", datetime(2030, 2, 1)),
        ("Maturity,Coupon,Amount\n2030-01-15,0.05,5", "rate_unit", "per cent", "coupon", 0.0005),
        ("Maturity,Coupon,Amount\n2030-01-15,0.05,5", "rate_unit", "fraction", "coupon", 0.05),
        ("Maturity;Amount\n2030-01-15;1.250", "decimal", "comma", "amount", 1250),
        ("Maturity;Amount\n2030-01-15;1,250", "decimal", ",", "amount", 1.25),
        ("Maturity,Amount A,Amount B\n2030-01-15,15,17", "columns", "amount=amount b", "amount", 17),
        ("Maturity,Amount A,Amount B\n2030-01-15,5,17", "columns", ["amount=Amount A"], "amount", 5),
        ("Ende,Menge\n2030-01-15,5", "columns", "maturity=Ende; amount=Menge", "amount", 5),
    ],
)
def test_what_is_ambiguous_names_its_option(saved, text, option, answer, field, value):
    with pytest.raises(DataError) as refusal:
        read_portfolio(saved(text), as_of=AS_OF)
    assert refusal.value.option == option
    assert read_portfolio(saved(text), as_of=AS_OF, **{option: answer}).table[field][0] == value


def test_a_pasted_per_cent_header_may_stand_over_fractions():
    with pytest.raises(DataError, match="per cent or fractions"):
        read_portfolio([["Maturity", "Coupon %", "Amount"], ["2030-01-15", 0.045, 5]], as_of=AS_OF)


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("12500.5", "#REF!", "Row 2.*not an amount"),
        ("12500.5", "about 12500", "Row 2.*not an amount"),
        ("12500.5", "(12500.5)", "Row 2.*negative"),
        ("12500.5", "12,500.5", "Row 2 has 5 fields"),
        ("2000", '"2000,5"', "Row 3.*decimal mark"),
        ("2000", "2 bn", "not in billions"),
        ("2030-02-15", "2030-02-30", "Row 2.*not a full date"),
        ("2030-02-15", "2030", "Row 2.*not a full date"),
        ("2030-02-15", "2300-02-15", "200 years"),
        ("4.25", "425", "Row 2.*out of range for a rate"),
        (",0.5,", ",half,", "Row 3.*not a rate"),
        ("Bond,", '"Bond,', "Line 2.*quotation mark"),
        ("Bill,,", "Name,Coupon,Ende,Outstanding\nBill,,", "Row 4 looks like the header"),
        (CLEAN, "", "empty"),
        (CLEAN, "Maturity,Amount", "no rows"),
        (CLEAN, "<html>", "not a CSV"),
        (CLEAN, "PK\x03\x04broken", "cannot be read as an Excel workbook"),
        (CLEAN, "Maturity,Amount\n13/01/2030,1\n01/13/2031,1", "month first"),
    ],
)
def test_refusals(saved, old, new, message):
    with pytest.raises(DataError, match=message):
        read_portfolio(saved(CLEAN.replace(old, new)), as_of=AS_OF)


@pytest.mark.parametrize(
    "options",
    [
        {"as_of": None},
        {"as_of": "01/02/2025"},
        {"as_of": "soon"},
        {"as_of": "2040-01-01"},
        {"date_order": "ydm"},
        {"encoding": "hex"},
        {"currency": "dollars"},
        {"coupons_per_year": 5},
        {"columns": "Nominal"},
        {"columns": {"colour": "Name"}},
        {"columns": {"amount": "Nominal"}},
    ],
)
def test_a_wrong_option_is_named(saved, options):
    with pytest.raises(DataError) as refusal:
        read_portfolio(saved(CLEAN), **{"as_of": AS_OF} | options)
    assert [refusal.value.option] == list(options)


@pytest.mark.parametrize("header", ["Outstanding as of 31 March 2025", "Outstanding at month end", "Emissionsvolumen"])
def test_words_beside_the_amount_do_not_hide_it(saved, header):
    assert securities(read_portfolio(saved(CLEAN.replace("Outstanding", header)), as_of=AS_OF)) == EXPECTED


def test_a_column_of_figures_is_no_column_of_flags(saved):
    text = "Maturity,Coupon,Amount,Inflation factor\n2030-01-15,2,100,1\n2031-01-15,2,100,1.2"
    assert read_portfolio(saved(text), as_of=AS_OF).by_kind == {"fixed": 200}


def test_a_printing_date_is_not_the_as_of_date(saved):
    with pytest.raises(DataError, match="as-of"):
        read_portfolio(saved("Data Date: 20-Mar-2025\nExported on 2025-03-21\n" + CLEAN))


def test_quotes_do_not_change_the_result(saved):
    text = OFFICES["headings"]
    quoted = io.StringIO()
    csv.writer(quoted, quoting=csv.QUOTE_ALL).writerows(csv.reader(io.StringIO(text)))
    assert read_portfolio(saved(quoted.getvalue())).to_dict() == read_portfolio(saved(text)).to_dict()


def test_size_limits(tmp_path, saved):
    with (tmp_path / "large.csv").open("wb") as file:
        file.truncate(limits.MAX_FILE_BYTES + 1)
    with pytest.raises(DataError, match="limit of 50 MB"):
        read_portfolio(tmp_path / "large.csv")
    path = workbook(tmp_path / "packed.xlsx")
    with (
        zipfile.ZipFile(path, "a", zipfile.ZIP_DEFLATED, compresslevel=1) as archive,
        archive.open("x", "w") as part,
    ):
        for _ in range(limits.MAX_UNPACKED_BYTES // 10**6 + 1):
            part.write(bytes(10**6))
    with pytest.raises(DataError, match="unpacks to 251 MB"):
        read_portfolio(path)
    with pytest.raises(DataError, match="cells"):
        read_portfolio(saved("a," * 5_000 + "\nb,c" * 5_000))
    with pytest.raises(DataError, match="cannot be opened"):
        read_portfolio(tmp_path / "absent.csv")


@pytest.mark.parametrize(
    ("header", "rows", "option"),
    [
        ("Face value,Amount", ["100,5000", "100,7000"], "columns"),
        ("Amount,Denomination", ["5,USD", "7,EUR"], "currency"),
        ("Amount,Currency name", ["5,US dollar", "7,Euro"], "currency"),
        ("Amount,Name", ["5,USD global", "7,KES bond"], "columns"),
    ],
)
def test_amounts_that_may_not_add_up(saved, header, rows, option):
    text = "\n".join([f"Maturity,{header}", *(f"2030-01-15,{row}" for row in rows)])
    with pytest.raises(DataError) as refusal:
        read_portfolio(saved(text), as_of=AS_OF)
    assert refusal.value.option == option


@pytest.mark.parametrize(
    ("header", "row", "expected"),
    [
        ("Indexation", "HICPx", {"inflation": 100}),
        ("Name,Inflation uplift", "Linker,10", {"inflation": 110}),
        ("Name,Base index (RPI)", "Sustainability-linked bond,", {"fixed": 100}),
        ("Valuta", "01.02.2020", {"fixed": 100}),
    ],
)
def test_kind_and_uplift_from_other_columns(saved, header, row, expected):
    text = f"Maturity,Coupon,Nominal,{header}\n2030-01-15,2,100,{row}"
    assert read_portfolio(saved(text), as_of=AS_OF).by_kind == expected
