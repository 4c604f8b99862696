"""The main assumptions behind a comparison. All are of the path with no shocks, so none has a sampling error."""

from __future__ import annotations

from collections.abc import Iterator

from xldebt.core.labels import label
from xldebt.core.scenario import Scenario
from xldebt.projection.findings.terms import Terms, balance
from xldebt.projection.rounding import NOTHING

FAN_LEAVES_OUT = (
    "A range leaves out crises, default and changes of policy, so debt ends outside it more often than it says."
)


def expected_price(currency: str, change: float) -> str:
    """The sentence for a currency whose price is expected to rise by this fraction a year."""
    return f"The price of {currency} is expected to {'fall' if change < 0 else 'rise'} by {abs(change):.1%} a year."


def _short_and_long(scenario: Scenario) -> dict[str, float]:
    """By label, the tenors of the shortest plain bond and of that nearest 10 years. Its tenor alone names one."""
    plain = sorted(tenor for name, tenor in zip(scenario.labels, scenario.tenors, strict=True) if name == label(tenor))
    if not plain:
        return {}
    return {label(tenor): tenor for tenor in (plain[0], min(plain, key=lambda tenor: abs(tenor - 10)))}


def _yields(terms: Terms, scenario: Scenario) -> Iterator[str]:
    for name, tenor in _short_and_long(scenario).items():
        term = f"{tenor:g}-year" if tenor == round(tenor) else f"{12 * tenor:.3g}-month"
        today, at_horizon = terms.comparison.premia.loc[name, ["yield_today", "yield_at_horizon"]]
        yield (
            f"New {term} debt yields {today:.1%} at the start, and is expected to yield {at_horizon:.1%} in "
            f"{terms.last_year}."
        )
    tenors, break_evens = dict(zip(scenario.labels, scenario.tenors, strict=True)), terms.comparison.break_evens
    for index in (index.name for index in scenario.indices if not index.foreign):
        if linkers := list(break_evens.index[break_evens["index"] == index]):
            name = min(linkers, key=lambda linker: abs(tenors[linker] - 10))
            break_even, expected = break_evens.loc[name, ["break_even", "expected"]]
            yield (
                f"A {tenors[name]:g}-year linked bond sold today costs what a fixed-rate one does if prices rise by "
                f"{break_even:.2%} a year, and {expected:.2%} is expected over its life. "
                "Later real yields are taken to follow nominal ones less expected inflation."
            )


def paragraphs(terms: Terms) -> Iterator[str]:
    comparison, central = terms.comparison, terms.comparison.without_shocks[terms.first]
    growth = (central.table["gdp"].iloc[-1] / terms.today["gdp"]) ** (1 / terms.years) - 1
    for_ever = comparison.long_run.of_outlook.scenario
    yield (
        f"GDP grows by {growth:.1%} a year in money terms, and by {for_ever.growth:.1%} in the long run. Before "
        f"interest, the budget has an average {balance(terms.expected_balance)} of GDP."
    )
    yield from _yields(terms, central.scenario)
    for currency, change in comparison.depreciation.items():
        yield expected_price(currency, change)
    if comparison.prices_size and terms.others:
        yield "Issuing more of one kind than usual raises its yield."
    if not (end := terms.table["ends"].iloc[-1]).is_year_end:
        when = f"in {end:%B}" if end.is_month_end else f"on {end.day} {end:%B}"
        example = f", so {terms.last_year} ends {when} {end.year}" if end.year != terms.last_year else ""
        yield f"Years end {when}{example}."
    if terms.is_foreign:
        yield "The cost is interest as it is earned, and what exchange rates and inflation add to the debt."
    else:
        yield "Interest is counted as it is earned, not as it is paid."
        if terms.table["indexed_share"].iloc[[0, -1]].sum() > 0:
            yield "It includes what inflation adds to linked debt."
    if terms.table["debt_to_gdp_sd"].iloc[-1] > NOTHING:
        yield FAN_LEAVES_OUT
