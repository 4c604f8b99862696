"""What a reader doubts about the list on the Portfolio sheet reaches whoever runs the workbook."""

import json

import pytest

from tests.support.workbooks import Open, edited
from tests.workbook.reading.test_edits import PROJECTABLE
from xldebt_workbook.cli import main

PASTED = {
    "undated debt in row": [["Maturity", "Amount", "Coupon (%)"], ["2028-01-15", 300, 2], ["Perpetual", 500, 4]],
    "Years are missing": [["Year", "Principal", "Interest"], [2026, 400, 30], [2030, 400, 20]],
}


@pytest.mark.parametrize("doubt", PASTED)
def test_a_button_and_the_command_show_it(template_path, tmp_path, capsys, doubt):
    book = Open(template_path, tmp_path)
    book.type(portfolio=PASTED[doubt], **PROJECTABLE)
    assert doubt in book.press("Compare")[0]
    path = edited(template_path, tmp_path / "pasted.xlsx", portfolio=PASTED[doubt], **PROJECTABLE)
    assert main(["run", str(path), "--only", "comparison", "--json"]) == 0
    assert doubt in json.loads(capsys.readouterr().out)["warnings"][0]
