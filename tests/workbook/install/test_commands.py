"""`xldebt addin` and `xldebt doctor`, in temporary home folders."""

import json
import shutil
import sys
from pathlib import Path
from types import SimpleNamespace

import openpyxl
import pytest
from pyopenvba import ExcelFile

from tests.support.file_checks import audit
from xldebt import XldebtError
from xldebt_workbook import cli
from xldebt_workbook.install import addin, config, doctor
from xldebt_workbook.macros import project


@pytest.fixture
def command(monkeypatch):
    def run(machine, *words):
        monkeypatch.setattr("xldebt_workbook.install.machine.this_machine", lambda: machine)
        args = cli._parser().parse_args(map(str, words))
        return args.run(args)

    return run


@pytest.fixture
def linux(mac):
    return mac._replace(system="linux")


@pytest.fixture
def book(template_path, windows):
    addin.install(windows)
    return Path(shutil.copy(template_path, windows.home / "la dette.xlsm"))


def failures(machine, book=None):
    failed = {finding.check: finding for finding in doctor.examine(machine, book) if finding.ok is False}
    assert all(finding.fix for finding in failed.values())
    return {check: f"{finding.detail} {finding.fix}" for check, finding in failed.items()}


def edit_vba(path, module, old, new):
    with ExcelFile(path) as file:
        assert old in file.get_module(module)
        file.set_module(module, file.get_module(module).replace(old, new))
        file.save()


def mark_as_downloaded(path, zone=3):
    """On Windows this is a stream of the file; elsewhere, a file of that name."""
    Path(f"{path}:Zone.Identifier").write_text(f"[ZoneTransfer]\r\nZoneId={zone}\r\n")


def test_build_works_anywhere_and_overwrites_only_when_asked(command, linux, tmp_path):
    path = tmp_path / "mon complément.xlam"
    path.write_text("mine")
    with pytest.raises(XldebtError, match="--force"):
        command(linux, "addin", "build", path)
    assert path.read_text() == "mine"
    assert command(linux, "addin", "build", path, "--force") == 0
    audit(path)
    with pytest.raises(XldebtError, match=r"ends in \.xlam"):
        command(linux, "addin", "build", tmp_path / "addin.xlsm")


@pytest.mark.parametrize(
    ("system", "folder"),
    [
        ("windows", "AppData/Roaming/Microsoft/Excel/XLSTART"),
        ("mac", "Library/Group Containers/UBF8T346G9.Office/User Content.localized/Startup.localized/Excel"),
    ],
)
def test_install_and_remove(request, command, capsys, system, folder):
    machine = request.getfixturevalue(system)
    assert command(machine, "doctor") == 1
    assert "Fix: Run 'xldebt addin install'" in capsys.readouterr().out
    for _ in range(2):
        assert command(machine, "addin", "install") == 0
    assert [path.name for path in (machine.home / folder).iterdir()] == ["xldebt.xlam"]
    audit(machine.addin_file)
    assert command(machine, "doctor") == 0
    assert "ok     Add-in" in capsys.readouterr().out
    for _ in range(2):
        assert command(machine, "addin", "remove") == 0
    assert "not installed" in capsys.readouterr().out
    assert not machine.addin_file.exists()
    assert command(machine, "doctor") == 0


@pytest.mark.parametrize("step", ["install", "remove"])
def test_where_the_addin_cannot_be_installed_the_message_says_what_to_do(command, linux, windows, step):
    with pytest.raises(XldebtError, match=r"Windows or Mac.*addin build"):
        command(linux, "addin", step)
    with pytest.raises(XldebtError, match=r"Microsoft Store.*XLSTART"):
        command(windows._replace(python_from_store=True), "addin", step)


def test_an_addin_that_excel_holds_open(windows, monkeypatch):
    def locked(*_):
        raise PermissionError(13, "The file is being used by another process")

    addin.install(windows)
    with monkeypatch.context() as patch:
        patch.setattr(Path, "replace", locked)
        with pytest.raises(XldebtError, match="open in Excel"):
            addin.install(windows)
    assert list(windows.addin_file.parent.iterdir()) == [windows.addin_file]
    monkeypatch.setattr(Path, "unlink", locked)
    with pytest.raises(XldebtError, match="Close Excel"):
        addin.remove(windows)


def test_doctor_without_excel_passes_and_changes_nothing(command, linux, capsys):
    before = set(linux.home.rglob("*"))
    assert command(linux, "doctor", "--json") == 0
    printed = json.loads(capsys.readouterr().out)
    assert printed["ok"] is True
    assert [each["ok"] for each in printed["findings"]] == [True, True, *[None] * 6]
    assert set(linux.home.rglob("*")) == before


def test_doctor_counts_the_findings_from_excel(command, linux, monkeypatch, capsys):
    failed = doctor.Finding("XD_PHI", False, "differs", "Restart Excel.")
    monkeypatch.setattr("xldebt_workbook.install.excel_check.run", lambda: [failed])
    assert command(linux, "doctor", "--excel", "--json") == 1
    assert json.loads(capsys.readouterr().out)["findings"][-1] == failed._asdict()


def test_doctor_on_the_wrong_python_and_a_missing_dll(windows):
    config.write_settings(windows)
    assert set(failures(windows._replace(build="win-arm64"))) == {"Python"}
    next(windows.home.rglob("xlwings32*.dll")).unlink()
    assert "xlwings32" in failures(windows)["DLL"]


def test_doctor_on_another_xlwings_or_one_without_its_bindings(linux, mac, monkeypatch):
    monkeypatch.setitem(sys.modules, "appscript", None)
    assert "appscript" in failures(mac)["xlwings"]
    monkeypatch.setattr(doctor.metadata, "version", lambda name: "0.1.0")
    assert "0.1.0 is installed" in failures(linux)["xlwings"]


@pytest.mark.parametrize("harm", ["removed", "emptied", "stripped of its macros"])
def test_doctor_and_a_build_name_the_template_that_an_antivirus_has_spoilt(command, linux, tmp_path, monkeypatch, harm):
    template = tmp_path / "xlwings" / "quickstart_standalone.xlsm"
    template.parent.mkdir()
    if harm == "emptied":
        template.touch()
    elif harm != "removed":
        openpyxl.load_workbook(project.xlwings_template()[0]).save(template)
    installed = SimpleNamespace(locate_file=tmp_path.joinpath)
    monkeypatch.setattr(project, "metadata", SimpleNamespace(distribution=lambda name: installed, version=str))
    assert command(linux, "doctor") == 1
    (failure,) = (finding for finding in doctor.examine(linux) if finding.ok is False)
    assert str(template) in failure.fix
    with pytest.raises(XldebtError, match="Antivirus"):
        project.vba_project.__wrapped__(addin=False)


def test_doctor_on_settings_for_another_python_or_with_a_blank_line(windows):
    other = windows.python.with_name("other.exe")
    config.write_settings(windows._replace(python=other))
    assert "does not exist" in failures(windows)["Configuration"]
    other.touch()
    assert "another Python" in failures(windows)["Configuration"]
    config.write_settings(windows)
    windows.config_file.write_bytes(windows.config_file.read_bytes() + b"\r\n")
    assert "Line 2" in failures(windows)["Configuration"]


def test_doctor_on_a_launcher_for_another_python(mac):
    config.write_settings(mac._replace(python=mac.home / "old env/python"))
    assert not failures(mac._replace(python=mac.home / "old env/python"))
    assert "out of date" in failures(mac._replace(python=mac.home / "new env/python"))["AppleScript"]


def test_doctor_on_a_blocked_old_or_damaged_addin(windows):
    addin.install(windows)
    mark_as_downloaded(windows.addin_file)
    assert "Unblock" in failures(windows)["Add-in"]
    edit_vba(windows.addin_file, "XldebtFunctions", "XD_BELLY", "XD_OLD")
    assert "not the one" in failures(windows)["Add-in"]
    windows.addin_file.write_bytes(b"not a zip")
    assert "cannot be read" in failures(windows)["Add-in"]


def test_doctor_on_a_downloaded_workbook(windows, book):
    assert not failures(windows, book)
    mark_as_downloaded(book, zone=1)  # the office's own network
    assert not failures(windows, book)
    mark_as_downloaded(book)
    assert "Unblock" in failures(windows, book)["Macro block"]


def test_doctor_on_a_workbook_of_another_xlwings(windows, book):
    edit_vba(book, "xlwings", 'XLWINGS_VERSION As String = "', 'XLWINGS_VERSION As String = "9')
    assert "xldebt upgrade" in failures(windows, book)["Workbook's xlwings"]


def test_doctor_on_a_file_that_is_no_model(linux, tmp_path):
    (tmp_path / "notes.xlsm").write_text("not a workbook")
    assert set(failures(linux, tmp_path / "notes.xlsm")) == {"Workbook"}
    assert set(failures(linux, tmp_path / "absent.xlsm")) == {"Workbook"}


def test_doctor_on_office_from_the_store(windows):
    config.write_settings(windows)
    (windows.home / "AppData/Local/Packages/Microsoft.Office.OneNote_8wekyb3d8bbwe").mkdir(parents=True)
    assert not failures(windows)
    (windows.home / "AppData/Local/Packages/Microsoft.Office.Desktop_8wekyb3d8bbwe").mkdir()
    assert "Microsoft Store" in failures(windows)["Office"]


RULE = "d4f940ab-401b-4efc-aadc-ad5f3c50688a"


@pytest.mark.parametrize(
    ("policy", "blocks"),
    [
        ({RULE: "1"}, True),
        ({RULE: "2"}, False),
        ({"ASRRules": f"other=2|{RULE.upper()}=1"}, True),
        ({"ASRRules": f"other=1|{RULE}=2"}, False),
    ],
)
def test_doctor_on_defenders_rule_against_starting_programs(windows, monkeypatch, policy, blocks):
    config.write_settings(windows)
    monkeypatch.setattr(doctor.registry, "read", lambda root, key, name: policy.get(name))
    assert ("xldebt run" in failures(windows).get("Defender", "")) == blocks
