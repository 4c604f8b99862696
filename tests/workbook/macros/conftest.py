from io import BytesIO

import pytest
import xlsxwriter

from xldebt_workbook.actions import HISTORY_FILES, MODEL_ACTIONS, PICKERS
from xldebt_workbook.macros.addin import addin_file
from xldebt_workbook.macros.project import CONFIG_ROWS, CONFIG_SHEET, vba_project


@pytest.fixture(scope="session")
def addin_path(tmp_path_factory):
    path = tmp_path_factory.mktemp("addin") / "xldebt.xlam"
    path.write_bytes(addin_file())
    return path


@pytest.fixture(scope="session")
def small_path(tmp_path_factory):
    """The workbook's VBA project around almost empty sheets."""
    path = tmp_path_factory.mktemp("small") / "small.xlsm"
    with xlsxwriter.Workbook(path) as book:
        book.add_vba_project(BytesIO(vba_project(addin=False)), is_stream=True)
        sheet = book.add_worksheet("Work")
        for row, each in enumerate((*MODEL_ACTIONS, *PICKERS)):
            sheet.insert_button(row, 20, {"macro": each.macro})
        for row, picker in enumerate(PICKERS, 1):
            cells = "$R$1:$R$3" if picker is HISTORY_FILES else f"$P${row}"
            book.define_name(picker.name, f"=Work!{cells}")
        settings = book.add_worksheet(CONFIG_SHEET)
        for row, setting in enumerate(CONFIG_ROWS):
            settings.write_row(row, 0, setting)
    return path


@pytest.fixture(params=["template_path", "addin_path"])
def macro_file(request):
    return request.getfixturevalue(request.param)
