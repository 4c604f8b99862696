"""Turns a whole model, as `xd.example` and `xd.from_files` give it, into a workbook's inputs."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from typing import Any

from xldebt import AR1, InputError, MacroModel, Outlook, Scenario, StartingPoint, steady_state
from xldebt.calibration.origins import Origin, Value, origin_of
from xldebt.core.labels import FIXED, in_row_order
from xldebt.core.scenario import driver_names
from xldebt.economy.expectations import at_parity, rows_on_curve
from xldebt.economy.instruments import instruments_of
from xldebt.economy.outlook import premium_by_tenor
from xldebt.notes import collecting
from xldebt.projection.assumptions import ASSUMED, INDEX_GROWTH, LONG_RUN_YIELD, YIELD_TODAY, named
from xldebt_workbook.files import filling
from xldebt_workbook.layout import economy, inputs, optimise
from xldebt_workbook.layout.macro_parameters import macro_inputs
from xldebt_workbook.layout.sheets import FIELDS
from xldebt_workbook.reading.entries import Entries
from xldebt_workbook.reading.optimise import PREFIX
from xldebt_workbook.reading.origins import source_inputs
from xldebt_workbook.reading.settings import portfolio_rows
from xldebt_workbook.reports.assumptions import with_unit
from xldebt_workbook.reports.calibration import matrix_rows

_PATHS = 2000


def _drivers(scenario: Scenario) -> dict[str, Any]:
    drivers, rows = scenario.drivers, len(scenario.tenors)
    assert isinstance(drivers, AR1), "a starting point has no VAR"
    shocks: dict[str, Any] = {"deficit_vol": drivers.deficit_vol, "deficit_persistence": drivers.deficit_persistence}
    for key in ("rate_vols", "rate_persistence"):
        given = in_row_order(getattr(drivers, key), scenario.labels, key)
        shocks[key] = [given] * rows if isinstance(given, float) else list(given)
    if drivers.matrix is not None:
        return shocks | {
            "drivers": "matrix",
            "matrix": matrix_rows(driver_names(scenario), drivers.matrix),
            "correlation": None,
            "rate_correlation": None,
        }
    return shocks | {
        "matrix": [inputs.MATRIX.field.default[0][:1]],  # without the paper's figures
        "correlation": drivers.correlation,
        "rate_correlation": drivers.rate_correlation,
        "index_rate_correlation": [index.rate_correlation or None for index in scenario.indices],
        "index_deficit_correlation": [index.deficit_correlation or None for index in scenario.indices],
    }


def _scenario(scenario: Scenario) -> dict[str, Any]:
    of_indices = ("name", "growth", "volatility", "persistence", "kind")
    return _drivers(scenario) | {
        **{key: getattr(scenario, key) for key in ("growth", "deficit", "tenors", "shares", "rates", "grace")},
        **{f"index_{key}": [getattr(index, key) for index in scenario.indices] for key in of_indices},
        "kinds": [None if kind == FIXED else kind for kind in scenario.kinds],
        "periods_per_year": next(word for word, n in inputs.PERIODS.items() if n == scenario.periods_per_year),
        "shares_of": scenario.shares_of,
    }


def _long_run_settings(scenario: Scenario) -> dict[str, Any]:
    """In place of those that suit only the paper's figures."""
    steady = steady_state(scenario)
    return {
        **dict.fromkeys(("min_shares", "max_shares", "debt_threshold", "interest_threshold")),
        "paths": _PATHS,
        "start": "steady state" if steady.deficit_driven else "no debt",
        "objective": "WAC",
        "cap": math.ceil(100 * steady.theta1) / 100,
    }


def _economy(outlook: Outlook, scenario: Scenario) -> dict[str, Any]:
    """The usual mix is left blank where it is the scenario's own, so that it follows the Inputs sheet."""
    assert isinstance(outlook.economy, MacroModel | None), "given paths have no file to name"
    premia, price = premium_by_tenor(outlook) or {}, outlook.size_price
    typed: dict[str, Any] = {
        "term_premium": premia.pop(economy.STATED_TENOR) if premia else None,
        "premium_tenors": list(premia),
        "premium_values": list(premia.values()),
        "curve_years": outlook.curve_years,
        "inflation_premium": outlook.inflation_premium or None,
        "rate_floor": outlook.rate_floor,
        "size_duration": (price and price.duration) or None,
        "size_instrument": (price and price.instrument) or None,
        "shocks": economy.MACRO_MODEL if outlook.economy else economy.DRIVERS,
    }
    usual = price and tuple(in_row_order(price.usual_shares, scenario.labels, "usual_shares", 0.0))
    if usual and usual != scenario.shares:
        typed |= {"usual_instruments": scenario.labels, "usual_shares": usual}
    return typed | (macro_inputs(outlook.economy) if outlook.economy else {})


def _limits(limits: Mapping[str, Any], scenario: Scenario) -> dict[str, Any]:
    """`limits` are arguments of `DebtModel.frontier`. Every instrument gets a row, to type more limits into."""
    typed: dict[str, Any] = {PREFIX + "instruments": scenario.labels}
    for name, given in limits.items():
        if FIELDS[PREFIX + name] in optimise.BY_INSTRUMENT.fields:
            given = in_row_order(given, scenario.labels, name, None)
            given = [given] * len(scenario.labels) if isinstance(given, int | float) else list(given)
        typed[PREFIX + name] = given
    return typed


def shown_value(origin: Origin) -> Value:
    """For the Sources sheet, and for what `xldebt new` prints. A bare number stays a number."""
    if not isinstance(origin.value, int | float):
        return origin.value
    return round(origin.value, 2) if origin.unit == "number" else with_unit(origin.value, origin.unit)


def _notes(origins: Sequence[Origin]) -> dict[str, Any]:
    rows = [(origin.input, shown_value(origin), origin.source) for origin in origins]
    return {field.key: [row[at] for row in rows] for at, field in enumerate(inputs.SOURCES.fields)}


def _followers(start: StartingPoint) -> tuple[list[int], list[str]]:
    """The rows whose yields, and the currencies whose growth, the outlook decides."""
    scenario, outlook = start.scenario, start.outlook
    if outlook is None or start.portfolio is None:
        return [], []
    instruments = instruments_of(scenario, scenario.periods_per_year, 1)
    return rows_on_curve(outlook, instruments), at_parity(scenario, outlook, instruments)


def _rates_today(start: StartingPoint) -> list[Any]:
    assert start.outlook is not None
    labels = start.scenario.labels
    return list(in_row_order(start.outlook.rates_today or [None] * len(labels), labels, "rates_today", None))


def overruled(start: StartingPoint) -> set[str]:
    """The names of the scenario's means that no result rests on, since the outlook decides them."""
    rows, currencies = _followers(start)
    yields = (named(LONG_RUN_YIELD, start.scenario.labels[row]) for row in rows if _rates_today(start)[row] is not None)
    return {*yields, *(named(INDEX_GROWTH, name) for name in currencies)}


def _following_the_outlook(start: StartingPoint) -> dict[str, Any]:
    """The means that the outlook decides are left blank, and the table of assumptions takes the sources that it can.

    There is nothing here if the parts make no model yet. A run then names the cell at fault.
    """
    try:
        with collecting():
            model = start.model
            long_run, sources = model.long_run(), dict(model.sources)
    except InputError:
        return {}
    scenario, (rows, currencies) = start.scenario, _followers(start)
    means, today = list[Any](scenario.rates), _rates_today(start)
    for row in rows:
        if today[row] is None:  # the mean stood in for it
            today[row], label = means[row], scenario.labels[row]
            origin = origin_of(named(LONG_RUN_YIELD, label), start.sources)
            source = f"{ASSUMED}: none was given, so the mean stands in" + (f" ({origin.source})" if origin else "")
            sources[named(YIELD_TODAY, label)] = today[row], source
        means[row] = None
    return {
        "rates": means,
        "rates_today": today,
        "index_growth": [None if index.name in currencies else index.growth for index in scenario.indices],
        **_long_run_settings(long_run.scenario),
        **source_inputs(sources),
        **_notes([origin for origin in start.sources if not origin.covers]),
    }


def entries_of(start: StartingPoint) -> Entries:
    """Reading them gives the same projections again. With no outlook, the Economy sheet keeps its defaults."""
    scenario, outlook = start.scenario, start.outlook
    typed = {
        "title": start.title,
        "amount_unit": start.unit or None,
        "portfolio": start.portfolio and portfolio_rows(start.portfolio),
        "rates_today": start.rates_today,
        **_scenario(scenario),
        **_long_run_settings(scenario),
        **(filling.outlook_inputs(outlook, scenario) | _economy(outlook, scenario) if outlook else {}),
        **filling.strategy_inputs(start.strategies, scenario),
        **filling.stress_inputs(start.stresses),
        **_limits(start.limits, scenario),
        **_notes(start.sources),
        **_following_the_outlook(start),
    }
    return Entries(Entries.defaults().areas | Entries.holding(typed).areas)
