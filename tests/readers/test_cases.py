"""Small made-up files in the shapes of real downloads, each with its command and its right values."""

import json
import shlex
from pathlib import Path

import numpy as np
import pytest

from xldebt import read_portfolio
from xldebt_workbook.cli import main

FOLDER = Path(__file__).parent / "cases"
CASES = json.loads((FOLDER / "expected.json").read_text(encoding="utf-8"))


def close(right):
    """To the digits in which it is given."""
    if isinstance(right, float):
        return pytest.approx(right, abs=0.5001 * 10 ** -len(repr(right).partition(".")[2]))
    return {key: close(value) for key, value in right.items()} if isinstance(right, dict) else right


def figures(output, words):
    if words[0] == "mix":
        names = [f"{tenor:g}Y {kind}" for tenor, kind in zip(output["tenors"], output["kinds"], strict=True)]
        return output | {"shares": dict(zip(names, output["shares"], strict=True))}
    if words[0] == "calibrate":
        return output | (output["rates"] or [{}])[-1]
    flags = {flag[2:].replace("-", "_"): value for flag, value in zip(words[2:-1:2], words[3::2], strict=True)}
    table = read_portfolio(FOLDER / words[1], columns=flags.pop("column", None), **flags).table
    fixed, by_name = table[table["kind"] == "fixed"], table.groupby("kind").first()
    return output | {
        "average_fixed_coupon": np.average(fixed["coupon"], weights=fixed["amount"]),
        "ccteu_spread": by_name["spread"].get("floating"),
        "linker_coupon": by_name["coupon"].get("inflation"),
    }


def part_of(actual, right):
    if not isinstance(right, dict) or "1Y fixed" in right or "fixed" in right or "5Y fixed" in right:
        return actual
    return {key: part_of(actual[key], value) for key, value in right.items()}


@pytest.mark.filterwarnings("ignore::xldebt.tabular.reading.ReadingWarning")
@pytest.mark.parametrize("name", CASES)
def test_each_case_gives_its_right_values(name, capsys, monkeypatch):
    monkeypatch.chdir(FOLDER)
    words, right = shlex.split(CASES[name]["command"])[1:], CASES[name]["right"]
    status, printed = main(words), capsys.readouterr()
    if isinstance(right, str):
        assert (status, "No yield with a tenor and no primary deficit" in printed.err) == (1, True)
        return
    assert status == 0, printed.err
    output = json.loads(printed.out)
    pairs = zip(output["rates"], right, strict=True) if isinstance(right, list) else [(figures(output, words), right)]
    for ours, theirs in pairs:
        assert part_of(ours, theirs) == close(theirs)
