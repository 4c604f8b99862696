"""The named LAMBDAs in IronCalc, against the worksheet functions."""

import ironcalc
import numpy as np
import openpyxl
import pytest
import xlsxwriter
from xlsxwriter.utility import xl_range

import xldebt as xd
import xldebt_udfs
from tests.support.formula_cases import AS_TEXT, BAD, BAD_FOR_LEVELS, HIGH, PLAIN, random_inputs
from xldebt_workbook.layout import lambdas


def in_ironcalc(source, cases, folder):
    """Each case's five LAMBDAs, as `source` defines them. Lists lie in rows or columns, with blanks after."""
    book = xlsxwriter.Workbook(folder / "lambdas.xlsx")
    for name, defined in openpyxl.load_workbook(source, read_only=True).defined_names.items():
        if "LAMBDA(" in defined.attr_text:
            book.define_name(name, f"={defined.attr_text}")
    for number, case in enumerate(cases):
        sheet, references = book.add_worksheet(), {}
        for at, (key, value) in enumerate(case.items(), 1):
            cells = value if isinstance(value, list) else [value]
            across, spare = (number + at) % 2, 2 * isinstance(value, list)
            spots = [(at, 20 + n) if across else (20 + n, at) for n in range(len(cells) + spare)]
            for spot, cell in zip(spots, cells, strict=False):
                sheet.write(*spot, cell)
            references[key] = xl_range(*spots[0], *spots[-1])
        for column, (metric, arguments) in enumerate(lambdas.ARGUMENTS.items()):
            given = ",".join(references.get(name.strip("[]"), "") for name in arguments.split()).rstrip(",")
            sheet.write_formula(0, column, f"={lambdas.name_of(metric)}({given})")
    book.close()
    model = ironcalc.load_from_xlsx(str(folder / "lambdas.xlsx"), "en", "UTC", "en")
    model.evaluate()
    return [[model.get_cell_value(sheet, 1, column) for column in range(1, 6)] for sheet in range(len(cases))]


def udfs_say(case):
    for metric, arguments in lambdas.ARGUMENTS.items():
        try:
            given = (case.get(name.strip("[]")) for name in arguments.split())
            given = ([*value, None, None] if isinstance(value, list) else value for value in given)
            yield pytest.approx(getattr(xldebt_udfs, f"XD_{metric.upper()}")(*given), rel=1e-9)
        except xd.NoLongRunValue:
            yield "#NUM!"
        except xd.InputError:
            yield "#VALUE!"


def test_the_lambdas_give_and_refuse_what_the_functions_do(template_path, tmp_path):
    rng = np.random.default_rng(12)
    cases = [random_inputs(rng, int(n)) for n in rng.integers(1, 15, 40)]
    cases += [case | {"index_growth": rng.uniform(-0.01, 0.04, len(case["tenors"])).tolist()} for case in cases[:10]]
    changes = [
        AS_TEXT,
        {"rate_vols": 0.01},
        {"rate_vols": [0.01]},
        {"deficit": None},
        {"index_growth": [0.01]},
        {"growth": [0.08, 0.07]},
    ]
    cases += [PLAIN | change for change in changes + HIGH + BAD + BAD_FOR_LEVELS]
    cases.append({key: PLAIN[key] for key in ("tenors", "shares", "rates", "growth")})
    calculated = in_ironcalc(template_path, cases, tmp_path)
    for case, row in zip(cases, calculated, strict=True):
        assert row == list(udfs_say(case)), case
    assert {"#NUM!", "#VALUE!"} < {value for row in calculated for value in row}


def test_the_lambdas_fit_excels_limit():
    assert max(map(len, lambdas.definitions().values())) < 8192
