"""The sentences that go with a simulation: why paper, exact and simulated figures differ."""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping
from functools import partial
from typing import Any

from xldebt import InputError, Scenario, Simulation, SteadyState, Verdict, values
from xldebt.core.labels import FIXED, FLOATING
from xldebt_workbook.layout.workings import MOST_DEFICIT_OF_GDP
from xldebt_workbook.reading.entries import Entries
from xldebt_workbook.reports.outcome import amount, sentence

_HUGE, _TINY = 1e10, 1e-6  # an amount that has exploded, and an error that is only rounding beside its figure


def amounts_are_of_gdp(entries: Entries, scenario: Scenario) -> bool:
    """Whether the sheets show long-run amounts in % of GDP, as `workings.OF_GDP` decides. Format 1's never do."""
    try:
        gdp = values.number(entries.value("gdp"), "gdp")
    except InputError:
        return False
    return entries.format > 1 and gdp > 0 and abs(scenario.deficit) < MOST_DEFICIT_OF_GDP


def has_indexed_debt(scenario: Scenario) -> bool:
    """Whether any principal follows prices or an exchange rate, so that cost is more than coupons."""
    return bool(set(scenario.kinds) - {FIXED, FLOATING})


def with_unit(of_gdp: bool, value: float, error: float | None = None) -> str:
    """A long-run amount for a sentence, with its standard error if it has one. It ends at that error's first digit."""
    if error and math.isfinite(error) and abs(value) < _HUGE and error > _TINY * abs(value):
        scale = 100 if of_gdp else 1
        decimals = -math.floor(math.log10(float(f"{scale * error:.1g}")))
        shown, doubt = (f"{round(scale * figure, decimals):z,.{max(decimals, 0)}f}" for figure in (value, error))
        return f"{shown}% of GDP (± {doubt})" if of_gdp else f"{shown} ± {doubt}"
    if not of_gdp:
        return amount(value)
    shown = f"{value:,.1%}" if abs(value) >= 0.1 else f"{value:.2%}"
    return f"{shown} of GDP" if abs(value) < _HUGE else f"{100 * value:.1g}% of GDP"


def doubt(verdict: Verdict) -> list[str]:
    """The dashboard's headline and reason, if it must not say "sustainable" alone."""
    return [verdict.headline, verdict.doubt] if verdict.doubt else []


def _medians(simulation: Simulation, of_gdp: bool) -> str:
    years, moments = len(simulation.table) - 1, simulation.moments()
    debt, interest = (with_unit(of_gdp, *moments.loc[key, ["value", "se"]]) for key in ("median_q", "median_i"))
    scale = "" if of_gdp else f", where the deficit is {amount(simulation.scenario.deficit)}"
    return f"Median in year {years}: debt {debt}, interest {interest}{scale}."


def headline(steady: SteadyState, exact: Mapping[str, Any], simulation: Simulation, of_gdp: bool) -> str:
    """The exact means. Where there are none, the medians lead."""
    years, shown = len(simulation.table) - 1, partial(with_unit, of_gdp)
    if exact["eq"] is not None:
        return (
            f"Exact long-run means: debt {shown(exact['eq'])}, interest {shown(exact['ei'])}. Simulated in year "
            f"{years}: debt {shown(simulation.mean_q, simulation.se_q)}, interest "
            f"{shown(simulation.mean_i, simulation.se_i)}."
        )
    has_no_mean = exact["mean_diverges"] or not steady.deficit_driven
    why = "There is no long-run mean" if has_no_mean else "No exact mean is given"
    return f"{_medians(simulation, of_gdp)} {why}; the Simulation sheet says why."


def _against_the_paper(steady: SteadyState, exact: Mapping[str, Any]) -> str:
    if exact["eq"] is None:
        return f"No exact means. {sentence(exact['reasons']['eq'])}"
    if not steady.deficit_driven or exact["eq"] * exact["ei"] == 0:
        return "The exact means allow for rates that persist, which the paper's formulas do not."
    debt, interest = steady.eq / exact["eq"] - 1, steady.ei / exact["ei"] - 1
    if max(abs(debt), abs(interest)) < 5e-4:
        return "The paper's formulas agree with the exact means here, since little of a rate shock persists."
    return (
        f"The paper's E(Q) is off the exact mean by {debt:+.1%}, and its E(I) by {interest:+.1%}. It takes this "
        "year's rates to be independent of last year's debt, but rates that persist have helped to build that debt."
    )


def _short_horizon(burn_in: int | None, is_exact: bool, simulation: Simulation) -> list[str]:
    years = len(simulation.table) - 1
    if burn_in is None or burn_in <= years:
        return []
    needed = f"{burn_in:,}" if is_exact else f"{burn_in:,} or so"
    return [
        f"The horizon of {years:,} years is shorter than the {needed} that mean debt needs, from this start, to "
        "come within 1% of its long-run mean. The simulated figures are those of the horizon, not of the long run."
    ]


def paragraphs(
    steady: SteadyState, exact: Mapping[str, Any], simulation: Simulation, burn_in: int | None
) -> Iterator[str]:
    """The text below the Simulation sheet's first table."""
    if regime := steady.interest_driven:
        yield (
            f"Φ is {steady.phi:.4f}, so interest drives the debt. At mean rates it grows by {regime.beta - 1:.2%} a "
            f"year, with a WAC of {regime.wac:.2%} and {regime.theta1:.2%} due within a year. With no steady state to "
            "start from, the two charts of time averages are empty."
        )
    yield _against_the_paper(steady, exact)
    if exact["eq"] is not None and exact["sdq"] is None:
        yield f"No exact standard deviations. {sentence(exact['reasons']['sdq'])}"
    if has_indexed_debt(simulation.scenario):
        yield "The cost ratio counts what prices and exchange rates add to the debt. Interest I is coupons alone."
    yield from _short_horizon(burn_in, exact["eq"] is not None, simulation)
    if simulation.negative_share:
        yield "Paths on which debt turns negative are kept, so ratios here are ratios of means, not means of ratios."
    if simulation.percentile_error:
        yield (
            "The fans come from a thinned sample, which adds an error of "
            f"{simulation.percentile_error:.0%} of their sampling error."
        )
