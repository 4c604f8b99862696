"""A note is a sentence that keeps its code wherever it goes."""

import copy
import json
import pickle

import pytest

from xldebt.notes import about, announce, collecting, note, warning

DOUBT = warning("slip_of_unit", "Check growth.", "Type 0.04.")


def test_a_note_is_its_text_to_a_program_that_knows_only_strings():
    assert DOUBT == "Check growth. Type 0.04."
    assert json.loads(json.dumps([DOUBT])) == ["Check growth. Type 0.04."]
    assert {DOUBT: 1}["Check growth. Type 0.04."] == 1


@pytest.mark.parametrize("moved", [pickle.loads(pickle.dumps(DOUBT)), copy.deepcopy(DOUBT), *about("file", [DOUBT])])
def test_a_note_keeps_its_data(moved):
    assert (moved.code, moved.severity, moved.remedy) == ("slip_of_unit", "warning", "Type 0.04.")
    assert moved.endswith(DOUBT)


def test_a_plain_note_has_no_remedy():
    plain = note("part_year", "The first year is short.")
    assert (plain, plain.severity, plain.remedy) == ("The first year is short.", "note", None)


def test_warnings_are_raised_only_while_nobody_collects_them(recwarn):
    with collecting() as collected:
        announce([DOUBT])
    assert (collected, len(recwarn)) == ([DOUBT], 0)
    announce([DOUBT])
    assert [str(raised.message) for raised in recwarn] == [DOUBT]
