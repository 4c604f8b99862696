"""The Optimise button's tables: the frontier from today's portfolio, and the chosen mix beside the current one."""

from __future__ import annotations

from collections.abc import Iterator
from functools import partial
from typing import NamedTuple

import numpy as np

from xldebt.core.scenario import Scenario, terms
from xldebt.errors import Infeasible, InputError
from xldebt.numerics.runner import Sampling
from xldebt.projection.comparison.comparison import check_strategy
from xldebt.projection.money import money
from xldebt.projection.optimiser.strategy_frontier import (
    CheckedFrontier,
    StrategyFrontier,
    check_strategy_frontier,
    run_strategy_frontier,
)
from xldebt.projection.projection import setting_notes
from xldebt.tabular.words import listed
from xldebt_workbook.layout import optimise as out
from xldebt_workbook.layout.analyses import OPTIMISE
from xldebt_workbook.layout.parts import Rows
from xldebt_workbook.reading.entries import Entries
from xldebt_workbook.reading.optimise import PREFIX, Limits, read_limits, read_question
from xldebt_workbook.reading.projection import read_setting
from xldebt_workbook.reading.strategies import locating_strategies, read_strategy, strategy_names
from xldebt_workbook.reports.outcome import Outcome, Runner, Tables, largest_shares, lines, ordinal, record

_OWN_CELLS = {name: PREFIX + name for name in ("paths", "cap", "limits_from", "phase_in", "lean")}
_RISK_WORDS = {
    "cost_sd": "the standard deviation of a year's cost",
    "cost_tail": "the mean of a year's cost beyond its {} percentile",
    "deficit_sd": "the standard deviation of a year's total deficit",
    "financing_tail": "the mean of a year's gross financing need beyond its {} percentile",
}
_TABLES = (out.FRESH, out.AMOUNTS, out.NOTES, out.MARKS, out.CHOSEN, out.POINTS, out.STOCKS)
_NOTABLE = 0.01  # of the debt: a smaller move of an instrument is left out of the sentence
_UNSEEN = 1e-4  # of the debt: an instrument that no mix holds more of is left out of the chart
_STEEP = 0.5  # of what the current mix issues of an instrument: a larger change in one year is pointed out
_MORE_DUE = 0.05  # a rise in the share due within a year that gets a caution
_NOTHING = 5e-6  # of GDP: a difference that rounds to nothing on the sheet


class Settings(NamedTuple):
    """`contradiction` is how the limits contradict each other. If they do, `checked` is without them."""

    checked: CheckedFrontier
    limits: Limits
    unit: str
    contradiction: InputError | None = None

    @property
    def sampling(self) -> Sampling:
        return self.checked.question.sampling


def read(entries: Entries, scenario: Scenario) -> Settings:
    """Everything that the analysis needs from the workbook, checked."""
    setting = read_setting(entries, scenario)
    check = partial(check_strategy_frontier, scenario, setting.portfolio, setting.outlook, setting.years)
    question, limits = read_question(entries, setting.timeline.year_names[1:]), read_limits(entries, scenario)
    with locating_strategies(entries, names := strategy_names(entries)):
        question["current"], _ = check_strategy(setting, names[0], read_strategy(entries, scenario, names, 0), 0)
    unit = entries.text("amount_unit") or setting.portfolio.unit
    with entries.locating(_OWN_CELLS):
        try:
            settings = Settings(check(**question, **limits.arguments), limits, unit)
        except InputError as error:
            if error.field not in limits.arguments:
                raise
            settings = Settings(check(**question), limits, unit, error)
    entries.warnings.update(settings.checked.question.setting.warnings)
    return settings


def _change(found: StrategyFrontier, measure: str, less: str, more: str) -> str:
    """How the chosen mix differs on fresh paths, in words. Within two standard errors it may not differ at all."""
    gap, error = found.fresh.loc["chosen", [f"{measure}_difference", f"{measure}_difference_se"]]
    if abs(gap) < _NOTHING:
        return "the same"
    return f"{abs(gap):.3%} of GDP {less if gap < 0 else more}" + " (within its error)" * bool(abs(gap) < 2 * error)


def _moves(found: StrategyFrontier) -> Iterator[str]:
    moves = (found.amounts["chosen_stock_share"] - found.amounts["current_stock_share"]).sort_values()
    sides = {"more": moves[moves > _NOTABLE].index[::-1], "less": moves[moves < -_NOTABLE].index}
    if said := [f"{side} in {listed(list(names), most=4)}" for side, names in sides.items() if len(names)]:
        current, chosen = found.fresh["average_maturity"]
        lasting = f" Time to maturity at the horizon is {chosen:.1f} years, against {current:.1f}."
        yield f"Over time it holds {', and '.join(said)}." + lasting * bool(np.isfinite(current + chosen))


def _cautions(found: StrategyFrontier, checked: CheckedFrontier) -> Iterator[str]:
    """What stands between this answer and an auction calendar."""
    current, chosen = found.amounts["current_amount"], found.amounts["chosen_amount"]
    if len(steep := chosen.index[(chosen - current).abs() > np.maximum(_STEEP * current, 1e-3 * current.sum())]):
        yield (
            f"In {found.amounts_year}, issuance of {listed(list(steep))} differs from the current mix's by more than "
            "half. If that could not be auctioned, set limits or a phase-in below."
        )
    now, then = found.fresh["due_share"]
    if then - now > _MORE_DUE:
        yield (
            f"It has {then:.0%} of the debt due within a year at the horizon, against {now:.0%}. If that is too much "
            "to refinance, set 'Most due within a year' below."
        )
    price = checked.question.setting.outlook.size_price
    if price is None or not (price.duration or price.instrument):
        yield "Size has no price on the Economy sheet, so the market is taken to buy any amount at the same yield."


def _advice(found: StrategyFrontier, checked: CheckedFrontier, unit: str) -> Iterator[str]:
    setting, gap = checked.question.setting, found.fresh.loc["chosen", "cost_difference"]
    in_currency = f", or {money(abs(gap) * setting.outlook.gdp, unit)} at today's GDP" * bool(abs(gap) >= _NOTHING)
    yield f"Against the current mix, the chosen mix costs {_change(found, 'cost', 'less', 'more')} a year{in_currency}."
    risk = _RISK_WORDS[found.risk].format(ordinal(round(100 * checked.question.level, 8)))
    yield f"Its risk, {risk}, is {_change(found, 'risk', 'lower', 'higher')}."
    yield from (note for note in found.notes if note not in setting_notes(setting))  # those on the search itself
    yield from _moves(found)
    if len(found.costs) > 1:
        yield (
            f"From the cheapest mix to the safest, risk falls by {np.ptp(found.risks):.3%} of GDP and cost rises by "
            f"{np.ptp(found.costs):.3%} of GDP."
        )
    if found.binding:
        yield f"The chosen mix has reached these limits: {listed(found.binding, most=12)}."
    yield from _cautions(found, checked)


def _method(found: StrategyFrontier, checked: CheckedFrontier) -> Iterator[str]:
    question = checked.question
    years = question.over_years or question.setting.timeline.year_names[1:]
    cap = "the current mix's" if checked.cap is None else f"{checked.cap:.3%} of GDP"
    yield (
        f"Cost is accrued interest, indexation and currency losses. "
        f"Cost and risk are over GDP, and means over {years[0]} to "
        f"{years[-1]}. The chosen mix is the cheapest with no more risk than {cap}."
    )
    yield (
        "The current mix is the first strategy that Compare shows, with any fixed amounts, later mixes and lean. The "
        "frontier's points have no fixed amounts: their shares split the whole need."
    )
    yield (
        f"The charts are from the {question.sampling.paths:,} paths that the search ran on, which flatter it a little. "
        "The sentences and the first table are from as many others, so their levels differ from the charts' by chance. "
        "More paths make that, and the errors, smaller."
    )
    yield (
        f"Amounts are gross issuance in {found.amounts_year}, in which a bill counts each time that it is issued. "
        "The long-run shares are those of the debt if the mix is kept for ever."
    )


def _fresh(found: StrategyFrontier, gdp: float, unit: str) -> Rows:
    current, chosen = (
        np.array([own.cost, own.cost * gdp, own.risk, own.average_maturity, own.due_share])
        for own in found.fresh.itertuples()
    )
    cost, risk = found.fresh.loc["chosen", ["cost_difference_se", "risk_difference_se"]]
    rows = [["Current", *current], ["Chosen", *chosen], ["Difference", *(chosen - current)]]
    rows.append(["    ± its standard error", cost, cost * gdp, risk])
    return out.FRESH.fill(rows, {out.YEARLY_COST: f"{out.YEARLY_COST}, {unit}".strip(", ")})


def _amounts(found: StrategyFrontier, scenario: Scenario, unit: str) -> Rows:
    """Without the instruments that neither mix issues."""
    table = found.amounts.assign(change=found.amounts["chosen_amount"] - found.amounts["current_amount"])
    if scenario.shares_of == "stock":  # the sheet has those in columns of their own
        for column in ("current_share", "chosen_share"):
            table[column] = terms(scenario).for_stock(table[column].to_numpy()).shares
    shown = ["current_amount", "chosen_amount", "change", "current_share", "chosen_share"]
    table = table[[*shown, "current_stock_share", "chosen_stock_share"]]
    rows = [*table[table[["current_share", "chosen_share"]].any(axis=1)].itertuples(), ["Total", *table.sum()]]
    renamed = {f"Issued: {mix} mix": f"Issued in {found.amounts_year}: {mix}" for mix in ("current", "chosen")}
    return out.AMOUNTS.fill(rows, renamed | {"Instrument": f"Instrument (amounts in {unit})" if unit else "Instrument"})


def _tables(found: StrategyFrontier, checked: CheckedFrontier, unit: str) -> Tables:
    setting, chosen = checked.question.setting, found.chosen
    held = np.flatnonzero(found.stock_shares.max(axis=0) > _UNSEEN)
    labels, stocks = largest_shares([found.labels[row] for row in held], found.stock_shares[:, held])
    frontier = {"Cost": "Cost on the frontier", "Share": found.labels[0]}
    marks = [
        ["Current mix", found.current_risk, found.current_cost],
        ["Chosen mix", found.chosen_risk, found.chosen_cost],
    ]
    how = zip(out.CHOSEN_HOW, (setting.scenario.shares_of, chosen.phase_in, chosen.lean), strict=True)
    return {
        out.ADVICE: lines(out.ADVICE, _advice(found, checked, unit)),
        out.FRESH: _fresh(found, setting.outlook.gdp, unit),
        out.AMOUNTS: _amounts(found, setting.scenario, unit),
        out.NOTES: lines(out.NOTES, [*setting_notes(setting), *_method(found, checked)]),
        out.MARKS: out.MARKS.fill(marks),
        out.CHOSEN: out.CHOSEN.fill([*how, *zip(found.labels, chosen.shares, strict=True)]),
        out.POINTS: out.POINTS.fill(found.to_frame().to_numpy(), frontier, found.labels[1:]),
        out.STOCKS: out.STOCKS.fill(np.column_stack([found.risks, stocks]), {"Share": labels[0]}, labels[1:]),
    }


def _unmet(settings: Settings, missed: tuple[InputError, ...]) -> Outcome:
    """No advice, and none left from an earlier run."""
    said = ["No mix meets all the limits on the Optimise sheet.", *map(settings.limits.at_its_cell, missed)]
    if settings.contradiction is None:
        said.append("Today's debt takes years to change, so the limits could also hold from a later year.")
    tables = {table: table.fill([]) for table in _TABLES} | {out.ADVICE: lines(out.ADVICE, said)}
    return Outcome(tables | record(OPTIMISE, settings.sampling), {OPTIMISE: None}, [" ".join(said)])


def analyse(scenario: Scenario, settings: Settings, runner: Runner) -> Outcome:
    """Limits that no mix can meet give a warning, and leave the other results of the run."""
    if settings.contradiction:
        return _unmet(settings, (settings.contradiction,))
    try:
        found = run_strategy_frontier(settings.checked, **runner.options)
    except Infeasible as reason:
        return _unmet(settings, reason.missed)
    summary = {
        "risk": found.risk,
        "instruments": found.labels,
        **{name: getattr(found, name) for name in ("risks", "costs", "shares", "amounts_year", "binding", "notes")},
        "current": {"cost": found.current_cost, "risk": found.current_risk},
        "chosen": {"cost": found.chosen_cost, "risk": found.chosen_risk, "shares": found.chosen.shares},
        "fresh": found.fresh.to_dict("index"),
        "amounts": found.amounts.reset_index().to_dict("records"),
    }
    tables = _tables(found, settings.checked, settings.unit) | record(OPTIMISE, settings.sampling)
    return Outcome(tables, {OPTIMISE: summary}, [])
