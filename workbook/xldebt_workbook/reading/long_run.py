"""The long run that the sheets describe: where the outlook leads, but for the figures that the user has typed."""

from __future__ import annotations

from dataclasses import replace
from typing import TYPE_CHECKING, Any

from xldebt import InputError, Scenario, values
from xldebt.notes import collecting
from xldebt_workbook.layout import basis, inputs
from xldebt_workbook.layout.economy import MODEL_FIELDS
from xldebt_workbook.layout.parts import Rows
from xldebt_workbook.layout.results import SETTLED
from xldebt_workbook.reading.entries import Entries

if TYPE_CHECKING:
    from xldebt import DebtModel, LongRun

_CELLS = {field.argument: field.key for field in inputs.LONG_RUN.fields}
_MEANS = {"rates": inputs.ISSUANCE, "index_growth": inputs.INDICES}


def _blank(entries: Entries, key: str) -> list[int]:
    """The positions, among its table's used rows, at which a mean is left blank."""
    return [at for at, cell in enumerate(entries.columns(_MEANS[key])[key]) if cell is None]


def following_the_outlook(entries: Entries, scenario: Scenario) -> Scenario:
    """`read_scenario`'s result, with each blank mean as the outlook has it in the long run."""
    if not basis.follows_outlook(entries.rows):
        return scenario
    from xldebt.economy.expectations import at_parity
    from xldebt.economy.instruments import instruments_of
    from xldebt_workbook.reading.projection import read_model

    rates, indices = (_blank(entries, key) for key in _MEANS)
    with entries.locating(MODEL_FIELDS), collecting():
        if not entries.areas["portfolio"].rows:
            cause = "is blank. Type it, or add a portfolio, so that it can follow the outlook"
            raise InputError("rates" if rates else "index_growth", cause, (rates or indices)[0])
        model = read_model(entries, scenario)
        drifting = at_parity(scenario, model.outlook, instruments_of(scenario, scenario.periods_per_year, 1))
        for at in (at for at in indices if scenario.indices[at].name not in drifting):
            cause = (
                "is blank. Only a currency at interest parity needs none: that takes its short rate and a term premium"
            )
            raise InputError("index_growth", cause, at)
        settled = model.long_run().scenario
    return scenario.replace(
        rates=[(settled if at in rates else scenario).rates[at] for at in range(len(scenario.rates))],
        indices=[(settled if at in indices else scenario).indices[at] for at in range(len(scenario.indices))],
    )


def settled_rows(entries: Entries, scenario: Scenario) -> Rows:
    """For the dashboard's formulas: what each blank mean stands for, in the row in which it is on its sheet."""
    figures = {"rates": scenario.rates, "index_growth": [index.growth for index in scenario.indices]}
    by_row = [
        {entries.used_rows(table)[at]: figures[key][at] for at in _blank(entries, key)} for key, table in _MEANS.items()
    ]
    last = min(max((row for column in by_row for row in column), default=0), SETTLED.rows)
    return SETTLED.fill([column.get(row) for column in by_row] for row in range(1, last + 1))


def _overrides(entries: Entries, scenario: Scenario) -> dict[str, Any]:
    """The figures that are typed for the long run alone, checked."""
    with entries.locating(_CELLS):
        typed = {
            name: values.rate_among_others(cell, name) for name, cell in entries.arguments(inputs.LONG_RUN).items()
        }
        if "inflation" in typed and all(index.foreign for index in scenario.indices):
            raise InputError("inflation", "there is no price index for it to hold for")
    return typed


def for_the_paper(entries: Entries, scenario: Scenario) -> Scenario:
    """What the five figures, Simulate and Frontier rest on."""
    typed = _overrides(entries, scenario)
    if not typed:
        return scenario
    inflation = typed.pop("inflation", None)
    indices = [
        index if index.foreign or inflation is None else replace(index, growth=inflation) for index in scenario.indices
    ]
    with entries.locating(_CELLS):
        return scenario.replace(indices=indices, **typed)


def read_long_run(entries: Entries, model: DebtModel) -> LongRun:
    """That of `for_the_paper`, beside the outlook's own."""
    paper = for_the_paper(entries, model.scenario)
    prices, currencies = (
        {index.name: index.growth for index in paper.indices if index.foreign == foreign} for foreign in (False, True)
    )
    with entries.locating({"deficit": _CELLS["deficit"]}):
        return model.long_run(
            rates=paper.rates,
            growth=paper.growth,
            deficit=paper.deficit,
            inflation=prices or None,
            depreciation=currencies or None,
        )
