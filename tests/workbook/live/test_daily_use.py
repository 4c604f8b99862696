"""The buttons on a workbook that has been edited, protected or filtered, and in a run that is cut short."""

import errno
import os

import pytest

import xldebt as xd
from tests.support import fake_excel
from xldebt_workbook.live import platforms, running
from xldebt_workbook.reading.cells import alike
from xldebt_workbook.reports import run


def test_inserted_rows_and_own_sheets_do_no_harm(book):
    before = book["out_moments"]
    book.insert_rows("Inputs", 2, 3)
    book.insert_rows("Inputs", book.place("in_tenors").top + 1, 1)
    book.insert_rows("Simulation", 1, 2)
    book.book.sheets["Mine"] = fake_excel.Sheet(book.book, "Mine", {(1, 1): "keep"}, (), ())
    assert book.press("Simulate") == []
    assert alike(book["out_moments"], before)
    assert book.book.sheets["Mine"].values == {(1, 1): "keep"}


def test_a_row_typed_below_a_table_is_not_left_out_in_silence(book):
    place = book.place("in_index_name")
    book.book.sheets[place.sheet].put(place.top + place.height, 1, "EUR")
    (message,) = book.press("Simulate")
    assert place.cell(place.height) in message
    assert "outside the table" in message


def test_deleted_cells_are_named(book):
    book.delete_rows("Inputs", book.place("in_growth").top)
    assert "in_growth have been deleted" in book.press("Simulate")[0]


@pytest.fixture(params=["Windows", "Mac"])
def either(request, book, monkeypatch):
    book.app.is_mac = request.param == "Mac"
    monkeypatch.setattr(platforms, "ON_MAC", book.app.is_mac)
    return book


def test_on_either_system_an_error_cell_is_not_taken_for_a_blank(either):
    either.type(seed=3, paths=20)
    assert either.press("Simulate") == []
    assert either["out_moments"][3][1] == pytest.approx(xd.simulate(xd.baseline(), 20, seed=3).mean_q)
    either.type(debt_threshold="#N/A")
    assert "holds the error #N/A" in either.press("Simulate")[0]


def test_a_currency_format_does_not_round_an_input(book):
    book.type(deficit=fake_excel.Money(0.012345678), deficit_vol=0, paths=20)
    assert book.press("Simulate") == []
    assert book["out_moments"][1][1] == pytest.approx(0.012345678 * 26.7994789786, rel=1e-10)


def test_a_row_inserted_into_a_charted_table_is_refused(book):
    book.insert_rows("Frontier", book.place("out_allocations").top + 1, 1)
    book.type(paths=20)
    assert "gained rows" in book.press("Frontier")[0]


@pytest.mark.parametrize(("setting", "said"), [("ProtectContents", "protected"), ("FilterMode", "filtered")])
def test_a_protected_or_filtered_sheet_is_named_before_anything_is_written(either, setting, said):
    book = either
    setattr(book.book.sheets["Years"].api, setting, True)
    book.type(seed=2)
    before = book.cells()
    assert book.press("Simulate")[0].startswith(f"The sheet Years is {said}.")
    assert book.cells() == before


@pytest.mark.parametrize("calculation", ["automatic", "manual"])
def test_a_failure_halfway_leaves_nothing_current_and_restores_excel(book, calculation):
    def fail(cells):
        assert (book.app.calculation, book.app.screen_updating) == ("manual", False)
        if cells.sheet.name == "Ladder":
            raise RuntimeError("Call was rejected by callee")

    book.app.calculation, book.app.before_write, inputs = calculation, fail, book.cells()["Inputs"]
    (message,) = book.press("Simulate")
    assert "rejected by callee" in message
    assert book["out_record_simulation"] == [["Simulation", "unfinished"]]
    assert (book.app.calculation, book.app.screen_updating, book.app.status_bar) == (calculation, True, False)
    assert book.cells()["Inputs"] == inputs


def test_a_second_click_is_turned_away_and_leaves_the_first_running(book):
    with running.running(book.app, "Simulate"):
        assert "still running" in book.press("Frontier")[0]
        assert "Simulate, 0%" in book.app.status_bar
    assert book.press("Cancel") == ["Nothing is running."]


def test_cancel_stops_a_run_and_not_the_next(book, monkeypatch):
    read = run.read_entries

    def cancel_then_read(*arguments):
        assert book.press("Cancel") == []
        return read(*arguments)

    book.type(seed=2)
    before = book.cells()
    with monkeypatch.context() as patch:
        patch.setattr(running, "_SECONDS_BETWEEN_LOOKS", 0)
        patch.setattr(run, "read_entries", cancel_then_read)
        assert book.press("Simulate") == ["Cancelled. Nothing was changed."]
    assert book.cells() == before
    assert book.press("Simulate") == []


def test_a_full_disk_leaves_no_file(book, monkeypatch):
    def full(descriptor):
        raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr(os, "fsync", full)
    book.type(paths=20)
    before = set(book.path.parent.iterdir())
    assert "the disk is full" in book.press("Export")[0]
    assert set(book.path.parent.iterdir()) == before


def test_other_workbooks_are_told_apart(book):
    place = book.place("xldebt_kind")
    book.book.sheets[place.sheet].put(place.top, place.left, "results file")
    assert "is a results file" in book.press("Simulate")[0]
    book.book.sheets[place.sheet].put(place.top - 1, place.left, 99.0)
    assert "my modèl.xlsm has format 99, from a newer xldebt" in book.press("Simulate")[0]
    book.book.names.clear()
    assert "my modèl.xlsm is not an xldebt model" in book.press("Export")[0]
