"""The codes that every command's JSON has beside its sentences."""

import json

from xldebt.notes import note, warning
from xldebt_workbook.cli.printing import print_json


def printed(capsys, content):
    print_json(content)
    return json.loads(capsys.readouterr().out)


def test_a_note_keeps_its_code_severity_and_remedy_at_any_depth(capsys):
    notes = (warning("too_high", "It is high.", "Lower it."), note("assumed", "It is assumed."))
    (part,) = printed(capsys, {"parts": [{"notes": notes}]})["parts"]
    assert part == {
        "notes": ["It is high. Lower it.", "It is assumed."],
        "coded_notes": [
            {"text": "It is high. Lower it.", "code": "too_high", "severity": "warning", "remedy": "Lower it."},
            {"text": "It is assumed.", "code": "assumed", "severity": "note", "remedy": None},
        ],
    }


def test_a_plain_sentence_is_an_explanation_with_the_severity_of_its_list(capsys):
    content = printed(capsys, {"notes": ["So."], "warnings": ["Mind."]})
    assert content["coded_notes"] == [{"text": "So.", "code": "explanation", "severity": "note", "remedy": None}]
    assert [(entry["code"], entry["severity"]) for entry in content["coded_warnings"]] == [("explanation", "warning")]


def test_a_strategy_that_is_called_notes_gets_no_codes(capsys):
    content = {"plan": {"notes": [{"year": 2026}]}, "stock": {"notes": 1.5}}
    assert printed(capsys, content) == content
