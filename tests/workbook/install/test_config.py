"""The per-user settings, in temporary home folders."""

import subprocess
import sys
from importlib.resources import files
from pathlib import Path

import pytest
import xlwings

from xldebt import XldebtError
from xldebt_workbook.install import config
from xldebt_workbook.install.machine import MAC, WINDOWS, this_machine


def test_windows_gets_the_interpreter_in_the_code_page_that_vba_reads(windows):
    said = config.write_settings(windows)
    written = (windows.home / ".xldebt/xldebt.conf").read_bytes()
    assert written == f'"INTERPRETER_WIN","{windows.python}"\r\n'.encode("cp1252")
    assert b"Zo\xeb Dupr\xe9" in written
    assert str(windows.python) in said[0]
    assert config.configured_interpreter(windows) == str(windows.python)


def test_other_settings_are_kept_and_lines_that_break_vba_are_not(windows):
    config.put(
        windows.config_file,
        b'\xef\xbb\xbf"Interpreter_Win","C:\\old.exe"\n\n"TEMP DIR","C:\\\x81, b"\r\nstray\r\nSHOW CONSOLE, True',
    )
    said = config.write_settings(windows)
    first = windows.config_file.read_bytes()
    assert first.split(b"\r\n")[1:] == [b'"TEMP DIR","C:\\\x81, b"', b"SHOW CONSOLE, True", b""]
    assert "taken out of that file: 1" in said[1]
    assert len(config.write_settings(windows)) == 1
    assert windows.config_file.read_bytes() == first


def test_for_a_profile_outside_the_code_page_the_advice_works(windows, tmp_path, monkeypatch):
    kept = {}
    monkeypatch.setattr(config.registry, "write_settings", kept.update)
    monkeypatch.setattr(config.registry, "read", lambda root, key, name: kept.get(name))
    home = tmp_path / "Дмитрий"
    with pytest.raises(XldebtError, match=r"code page.*new virtual environment in a folder with a plain name"):
        config.write_settings(windows._replace(home=home, python=home / "env/Scripts/python.exe"))
    assert not kept
    moved = windows._replace(home=home)
    assert "HKEY_CURRENT_USER" in config.write_settings(moved)[0]
    assert config.configured_interpreter(moved) == str(windows.python)
    assert kept["TEMP DIR"].isascii()


def test_mac_gets_the_settings_in_excels_sandbox_and_the_applescript(mac):
    config.write_settings(mac)
    settings = mac.home / "Library/Containers/com.microsoft.Excel/Data/xldebt.conf"
    assert settings.read_bytes() == f'"INTERPRETER_MAC","{mac.python}"\n'.encode()
    name = f"xlwings-{xlwings.__version__}.applescript"
    script = mac.home / "Library/Application Scripts/com.microsoft.Excel" / name
    assert script.read_bytes() == (files("xlwings") / name).read_bytes()
    assert not mac.launcher.exists()


@pytest.mark.skipif(sys.platform == "win32", reason="needs a POSIX shell")
def test_on_mac_a_python_with_spaces_and_accents_starts_from_an_unquoted_command(mac):
    python = mac.home / "l'été dernier" / "python"
    python.parent.mkdir()
    python.symlink_to(sys.executable)
    mac = mac._replace(python=python)
    config.write_settings(mac)
    command = config.configured_interpreter(mac) + ' -c "import sys; print(ascii(sys.executable), sys.argv[1])" "a b"'
    assert subprocess.check_output(command, shell=True, text=True) == f"{str(python)!a} a b\n"


def test_on_mac_with_no_plain_path_at_all_the_fix_is_named(mac):
    with pytest.raises(XldebtError, match="no spaces or accents"):
        config.write_settings(mac._replace(home=mac.home / "a b", python=mac.home / "a b/python"))


@pytest.mark.parametrize(("platform", "system"), [("win32", WINDOWS), ("darwin", MAC), ("linux", "linux")])
def test_configure_acts_on_this_users_home_and_only_where_excel_exists(monkeypatch, tmp_path, platform, system):
    this_machine()  # sysconfig reads the true platform once
    home = tmp_path / "home"  # as `private_folders` has set it
    monkeypatch.setenv("APPDATA", str(home / "redirected"))
    monkeypatch.setattr(sys, "platform", platform)
    said, machine = config.configure(), this_machine()
    assert (machine.system, machine.home, machine.python) == (system, home, Path(sys.executable))
    assert machine.app_data == home / "redirected"
    assert bool(said) == machine.config_file.exists() == any(home.iterdir()) == (platform != "linux")


def test_configure_reports_a_failure_in_words(monkeypatch, windows):
    (windows.home / ".xldebt").write_text("a file in the folder's place")
    monkeypatch.setattr(config, "this_machine", lambda: windows)
    (said,) = config.configure()
    assert "will not work yet" in said
    assert ".xldebt" in said
