"""The Optimise button's tables: the frontier from today's portfolio, and the chosen mix beside the current one."""

from __future__ import annotations

from collections.abc import Iterator
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from xldebt import DebtModel, Infeasible, InputError, Scenario, StrategyFrontier, values
from xldebt.core.scenario import terms
from xldebt.notes import warning
from xldebt.numerics.runner import Sampling
from xldebt.projection.measures import RISKS
from xldebt.projection.money import money
from xldebt.projection.optimiser.strategy_frontier import ABOUT_THE_SEARCH
from xldebt.projection.rounding import ERRORS, Rough, percent
from xldebt.tabular.words import listed
from xldebt_workbook.layout import optimise as out
from xldebt_workbook.layout.analyses import OPTIMISE
from xldebt_workbook.layout.parts import Rows
from xldebt_workbook.reading.entries import Entries
from xldebt_workbook.reading.optimise import PREFIX, Limits, read_limits, read_question
from xldebt_workbook.reading.projection import check_only, read_model, read_years
from xldebt_workbook.reading.strategies import locating_strategies, read_strategy, strategy_names
from xldebt_workbook.reports.outcome import Outcome, Runner, Tables, largest_shares, lines, ordinal, record

_CELL_OF_ARGUMENT = {name: PREFIX + name for name in ("paths", "cap", "limits_from", "phase_in", "lean")}
_TABLES = (out.FRESH, out.AMOUNTS, out.NOTES, out.MARKS, out.CHOSEN, out.POINTS, out.STOCKS)
_NOTABLE = 0.01  # of the debt: a smaller move of an instrument is left out of the sentence
_UNSEEN = 1e-4  # of the debt: an instrument that no mix holds more of is left out of the chart
_STEEP = 0.5  # of what the current mix issues of an instrument: a larger change in one year is pointed out
_MORE_DUE = 0.05  # a rise in the share due within a year that gets a caution
_SEARCH_ERROR = 0.04  # of the frontier's length, which has no standard error. Seeds move the examples' by 1 to 4%.
_NOTHING = 5e-6  # of GDP: a difference that rounds to nothing on the sheet


class Settings(NamedTuple):
    """`question` has the arguments of `DebtModel.frontier` but for the limits, and `projected` the years' names.

    `contradiction` is how the limits contradict each other, if they do.
    """

    model: DebtModel
    question: dict[str, Any]
    limits: Limits
    projected: range
    unit: str
    contradiction: InputError | None

    @property
    def sampling(self) -> Sampling:
        paths, seed = (int(values.number(self.question[name], name)) for name in ("paths", "seed"))
        return Sampling(paths, len(self.projected) * self.model.scenario.periods_per_year, seed, ())


def read(entries: Entries, scenario: Scenario) -> Settings:
    """Everything that the analysis needs from the workbook, checked."""
    model, years = read_model(entries, scenario), read_years(entries)
    projected = model.without_shocks(years).years
    question, limits = read_question(entries, projected), read_limits(entries, scenario)
    names = strategy_names(entries)
    question |= {"years": years, "current": read_strategy(entries, scenario, names, 0)}
    contradiction = None
    with entries.locating(_CELL_OF_ARGUMENT), locating_strategies(entries, names):
        try:
            check_only(entries, partial(model.frontier, **question, **limits.arguments))
        except InputError as error:
            if error.field not in limits.arguments:
                raise
            contradiction = error
            check_only(entries, partial(model.frontier, **question))
    unit = entries.text("amount_unit") or model.portfolio.unit
    return Settings(model, question, limits, projected, unit, contradiction)


def _difference(frontier: StrategyFrontier, measure: str) -> Rough:
    return Rough(*frontier.fresh.loc["chosen", [f"{measure}_difference", f"{measure}_difference_se"]])


def _change(frontier: StrategyFrontier, measure: str, less: str, more: str) -> str:
    """How the chosen mix differs on fresh paths, in words. Within two standard errors it may not differ at all."""
    gap = _difference(frontier, measure)
    if abs(gap.value) < _NOTHING:
        return "the same"
    if gap.may_be_chance:
        doubt = percent(Rough(ERRORS * gap.error, gap.error), 4)
        return f"about the same (within the simulation's error of {doubt} of GDP)"
    return f"{percent(gap.size, 3)} of GDP {less if gap.value < 0 else more}"


def _moves(frontier: StrategyFrontier) -> Iterator[str]:
    moves = (frontier.amounts["chosen_stock_share"] - frontier.amounts["current_stock_share"]).sort_values()
    sides = {"more": moves[moves > _NOTABLE].index[::-1], "less": moves[moves < -_NOTABLE].index}
    if said := [f"{side} in {listed(list(names), most=4)}" for side, names in sides.items() if len(names)]:
        holds = f"Over time it holds {', and '.join(said)}."
        current, chosen = frontier.fresh["average_maturity"]
        if np.isfinite(current + chosen):
            holds += f" Time to maturity at the horizon is {chosen:.1f} years, against {current:.1f}."
        yield holds


def _cautions(frontier: StrategyFrontier, model: DebtModel) -> Iterator[str]:
    """What stands between this answer and an auction calendar."""
    current, chosen = frontier.amounts["current_amount"], frontier.amounts["chosen_amount"]
    steep = chosen.index[(chosen - current).abs() > np.maximum(_STEEP * current, 1e-3 * current.sum())]
    if len(steep):
        yield (
            f"In {frontier.amounts_year}, issuance of {listed(list(steep))} differs from the current mix's by more "
            "than half. If that could not be auctioned, set limits or a phase-in below."
        )
    now, then = frontier.fresh["due_share"]
    if then - now > _MORE_DUE:
        yield (
            f"It has {then:.0%} of the debt due within a year at the horizon, against {now:.0%}. If that is too much "
            "to refinance, set 'Most due within a year' below."
        )
    price = model.outlook.size_price
    if price is None or not (price.duration or price.instrument):
        yield "Size has no price on the Economy sheet, so the market is taken to buy any amount at the same yield."


def _advice(frontier: StrategyFrontier, settings: Settings) -> Iterator[str]:
    gap, in_currency = _difference(frontier, "cost").size, ""
    if gap.value >= _NOTHING and not gap.may_be_chance:
        in_currency = f" a year, or {money(gap.times(settings.model.outlook.gdp), settings.unit)} at today's GDP"
    change = _change(frontier, "cost", "less", "more")
    yield f"Against the current mix, the chosen mix costs {change}{in_currency}."
    percentile = values.number(settings.question["risk_percentile"], "risk_percentile")
    risk = RISKS[frontier.risk].meaning.format(percentile=ordinal(percentile))
    yield f"Its risk, {risk}, is {_change(frontier, 'risk', 'lower', 'higher')}."
    yield from (note for note in frontier.notes if note.code in ABOUT_THE_SEARCH)
    yield from _moves(frontier)
    if len(frontier.costs) > 1:
        risk, cost = (
            percent(Rough(span, _SEARCH_ERROR * span), 3) for span in map(np.ptp, (frontier.risks, frontier.costs))
        )
        yield f"From the cheapest mix to the safest, risk falls by about {risk} of GDP and cost rises by {cost}."
    if frontier.binding:
        yield f"The chosen mix has reached these limits: {listed(frontier.binding, most=12)}."
    yield from _cautions(frontier, settings.model)


def _method(frontier: StrategyFrontier, settings: Settings) -> Iterator[str]:
    years, typed_cap = settings.question["over_years"] or settings.projected, settings.question["cap"]
    cap = "the current mix's" if typed_cap is None else f"{values.fraction(typed_cap, 'cap'):.3%} of GDP"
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
        f"The charts are from the {settings.sampling.paths:,} paths that the search ran on, which flatter it a little. "
        "The sentences and the first table are from as many others, so their levels differ from the charts' by chance. "
        "More paths make that, and the errors, smaller."
    )
    yield (
        f"Amounts are gross issuance in {frontier.amounts_year}, in which a bill counts each time that it is issued. "
        "The long-run shares are those of the debt if the mix is kept for ever."
    )


def _fresh(frontier: StrategyFrontier, gdp: float, unit: str) -> Rows:
    current, chosen = (
        np.array([mix.cost, mix.cost * gdp, mix.risk, mix.average_maturity, mix.due_share])
        for mix in frontier.fresh.itertuples()
    )
    cost, risk = frontier.fresh.loc["chosen", ["cost_difference_se", "risk_difference_se"]]
    rows = [["Current", *current], ["Chosen", *chosen], ["Difference", *(chosen - current)]]
    rows.append(["    ± its standard error", cost, cost * gdp, risk])
    return out.FRESH.fill(rows, {out.YEARLY_COST: f"{out.YEARLY_COST}, {unit}"} if unit else None)


def _amounts(frontier: StrategyFrontier, scenario: Scenario, unit: str) -> Rows:
    """Without the instruments that neither mix issues."""
    table = frontier.amounts.assign(change=frontier.amounts["chosen_amount"] - frontier.amounts["current_amount"])
    if scenario.shares_of == "stock":  # the sheet has those in columns of their own
        for column in ("current_share", "chosen_share"):
            table[column] = terms(scenario).for_stock(table[column].to_numpy()).shares
    shown = ["current_amount", "chosen_amount", "change", "current_share", "chosen_share"]
    table = table[[*shown, "current_stock_share", "chosen_stock_share"]]
    rows = [*table[table[["current_share", "chosen_share"]].any(axis=1)].itertuples(), ["Total", *table.sum()]]
    renamed = {f"Issued: {mix} mix": f"Issued in {frontier.amounts_year}: {mix}" for mix in ("current", "chosen")}
    return out.AMOUNTS.fill(rows, renamed | {"Instrument": f"Instrument (amounts in {unit})" if unit else "Instrument"})


def _tables(frontier: StrategyFrontier, settings: Settings) -> Tables:
    model, unit, chosen = settings.model, settings.unit, frontier.chosen
    about_the_model = (note for note in frontier.notes if note.code not in ABOUT_THE_SEARCH)
    held = np.flatnonzero(frontier.stock_shares.max(axis=0) > _UNSEEN)
    labels, stocks = largest_shares([frontier.labels[row] for row in held], frontier.stock_shares[:, held])
    headers = {"Cost": "Cost on the frontier", "Share": frontier.labels[0]}
    marks = [
        ["Current mix", frontier.current_risk, frontier.current_cost],
        ["Chosen mix", frontier.chosen_risk, frontier.chosen_cost],
    ]
    how = zip(out.CHOSEN_HOW, (model.scenario.shares_of, chosen.phase_in, chosen.lean), strict=True)
    return {
        out.ADVICE: lines(out.ADVICE, _advice(frontier, settings)),
        out.FRESH: _fresh(frontier, model.outlook.gdp, unit),
        out.AMOUNTS: _amounts(frontier, model.scenario, unit),
        out.NOTES: lines(out.NOTES, [*about_the_model, *_method(frontier, settings)]),
        out.MARKS: out.MARKS.fill(marks),
        out.CHOSEN: out.CHOSEN.fill([*how, *zip(frontier.labels, chosen.shares, strict=True)]),
        out.POINTS: out.POINTS.fill(frontier.to_frame().to_numpy(), headers, frontier.labels[1:]),
        out.STOCKS: out.STOCKS.fill(np.column_stack([frontier.risks, stocks]), {"Share": labels[0]}, labels[1:]),
    }


def _unmet(settings: Settings, missed: tuple[InputError, ...]) -> Outcome:
    """No advice, and none left from an earlier run."""
    said = ["No mix meets all the limits on the Optimise sheet.", *map(settings.limits.at_its_cell, missed)]
    remedy = None
    if settings.contradiction is None:
        remedy = "Today's debt takes years to change, so the limits could also hold from a later year."
    advice = lines(out.ADVICE, [*said, remedy] if remedy else said)
    tables = {table: table.fill([]) for table in _TABLES} | {out.ADVICE: advice}
    unmet = warning("limits_not_met", " ".join(said), remedy)
    return Outcome(tables | record(OPTIMISE, settings.sampling), {OPTIMISE: None}, [unmet])


def analyse(scenario: Scenario, settings: Settings, runner: Runner) -> Outcome:
    """Limits that no mix can meet give a warning, and leave the other results of the run."""
    if settings.contradiction:
        return _unmet(settings, (settings.contradiction,))
    try:
        frontier = settings.model.frontier(**settings.question, **settings.limits.arguments, **runner.options)
    except Infeasible as reason:
        return _unmet(settings, reason.missed)
    summary = {
        "risk": frontier.risk,
        "instruments": frontier.labels,
        **{name: getattr(frontier, name) for name in ("risks", "costs", "shares", "amounts_year", "binding", "notes")},
        "current": {"cost": frontier.current_cost, "risk": frontier.current_risk},
        "chosen": {"cost": frontier.chosen_cost, "risk": frontier.chosen_risk, "shares": frontier.chosen.shares},
        "fresh": frontier.fresh.to_dict("index"),
        "amounts": frontier.amounts.reset_index().to_dict("records"),
    }
    tables = _tables(frontier, settings) | record(OPTIMISE, settings.sampling)
    return Outcome(tables, {OPTIMISE: summary}, [])
