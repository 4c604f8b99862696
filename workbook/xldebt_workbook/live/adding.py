"""The Add to strategies button: the mix that Optimise chose becomes one of the strategies that Compare runs."""

from __future__ import annotations

from collections.abc import Container
from itertools import count

import numpy as np

from xldebt import Scenario, Strategy, XldebtError
from xldebt_workbook import actions
from xldebt_workbook.files.filling import add_strategy
from xldebt_workbook.layout import optimise
from xldebt_workbook.layout.parts import in_format
from xldebt_workbook.live import importing
from xldebt_workbook.live.open_workbook import LiveBook
from xldebt_workbook.old_formats import fitting
from xldebt_workbook.reading.cells import read_names
from xldebt_workbook.reading.loading import read_entries
from xldebt_workbook.reading.scenario import read_scenario
from xldebt_workbook.reading.strategies import read_strategies

_NAME = "Optimised"


def _chosen(book: LiveBook, scenario: Scenario) -> Strategy:
    """The mix that the sheet shows, if its shares still mean what they did."""
    rows = read_names(book, [optimise.CHOSEN.name])[optimise.CHOSEN.name].rows[1:]
    if not rows:
        raise XldebtError("No mix has been chosen yet. Press Optimise first.")
    shares = {row[0]: row[-1] for row in rows if row}
    if not set(optimise.CHOSEN_HOW) <= set(shares):
        raise XldebtError("The table of the chosen mix has been edited. Press Optimise again.")
    shares_of, phase_in, lean = map(shares.pop, optimise.CHOSEN_HOW)
    if shares_of != scenario.shares_of or set(shares) != set(scenario.labels):
        raise XldebtError("The instruments, or what their shares are of, have changed since. Press Optimise again.")
    return Strategy([shares[label] for label in scenario.labels], phase_in=phase_in, lean=lean)


def _is_alike(known: Strategy, chosen: Strategy) -> bool:
    if isinstance(known.shares, dict) or known.amounts is not None:
        return False
    first, second = ([*strategy.shares, strategy.phase_in, strategy.lean] for strategy in (known, chosen))
    return np.allclose(first, second, rtol=0, atol=1e-9)


def _free_name(taken: Container[str]) -> str:
    names = (_NAME if number == 1 else f"{_NAME} {number}" for number in count(1))
    return next(name for name in names if name not in taken)


def add_chosen_mix(book: LiveBook) -> str:
    """Under a name of its own: no strategy is replaced. Returns what to tell the user."""
    entries = read_entries(book)
    if not in_format(optimise.CHOSEN, entries.format):
        raise fitting.needs_upgrade(f"the results of {actions.OPTIMISE.label}", entries.format)
    scenario = read_scenario(entries)
    chosen, known = _chosen(book, scenario), read_strategies(entries, scenario)
    if same := [name for name, strategy in known.items() if _is_alike(strategy, chosen)]:
        return f"The chosen mix is already among the strategies, as '{same[0]}'."
    name = _free_name(known)
    importing.type_in(book, entries, entries.differing(add_strategy(entries, scenario, name, chosen)))
    return f"The chosen mix is now on the Strategies sheet as '{name}'. Press Compare to set it beside the others."
