"""A scenario: the issuance table and the economy, checked once when it is made."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, replace
from functools import cached_property
from typing import Any, TypedDict, Unpack

import numpy as np

from xldebt import limits, plausible, values
from xldebt.core.drivers import AR1, VAR, Index, set_validated_fields
from xldebt.core.labels import (
    FIXED,
    FLOATING,
    INDEXED,
    KIND_WORDS,
    Labelled,
    beside,
    in_row_order,
    labels,
    split_kind,
    with_labels_of,
)
from xldebt.core.periods import PERIOD_NAMES, check_grace, check_periods_per_year, check_tenors
from xldebt.core.process import DriverOrder, Process, from_ar1, from_var, require_consistent
from xldebt.core.terms import Terms, per_period
from xldebt.errors import InputError
from xldebt.types import ByInstrument

_CALM = AR1()
# The fields of an AR1 or a VAR that have an entry for each row of the issuance table, and for each driver.
_BY_ROW, _BY_DRIVER = ("rate_vols", "rate_persistence"), ("loadings", "matrix")


class ScenarioChanges(TypedDict, total=False):
    """What `Scenario.replace` takes, for editors and type checkers."""

    tenors: Sequence[float | str]
    shares: ByInstrument
    rates: ByInstrument
    growth: float
    deficit: float
    drivers: AR1 | VAR
    kinds: Sequence[str] | Mapping[str, str]
    indices: Sequence[Index]
    periods_per_year: int
    shares_of: str
    grace: ByInstrument


@dataclass(frozen=True)
class Scenario:
    """An issuance mix in an economy. Time is in years, and rates are fractions a year: 8% is 0.08.

    The issuance table has a row for each instrument. An argument with one entry per row is a list in the order of
    `tenors`, or a dict or pandas Series by label, such as `{"10Y": 0.3, "2Y floating": 0.7}`.

    Args:
        tenors: Each row's time to final maturity, in years or as text such as "3M". It must be whole periods.
        shares: Each row's share, as a fraction. They sum to 1.
        rates: Each row's mean interest rate a year. For a floater it is the spread over the short rate, and for
            indexed or foreign debt the real or foreign yield.
        growth: The yearly growth of nominal GDP, with which the deficit grows.
        deficit: The mean primary deficit a year, net of growth. Every amount comes out in its unit, so give it as
            a share of GDP to get debt as a share of GDP.
        drivers: What moves rates and the deficit: an `AR1` or a `VAR`. By default nothing does.
        kinds: Each row's kind: "fixed" (the default), "floating", the name of one of `indices`, or such a name and
            floating, as in "USD floating". A floater pays the rate of the one-period row of its own currency.
        indices: An `Index` for each price index and foreign currency that `kinds` names.
        periods_per_year: How often debt is issued: 1, 4 or 12 times a year.
        shares_of: "issuance" if `shares` divide gross issuance, or "stock" if they are long-run targets for the debt.
        grace: Each row's grace period in years, after which a loan repays equal parts every period. None is a
            bullet, which repays all at maturity.

    Example:
        >>> scenario = xd.Scenario([1, 20], [0.6, 0.4], [0.05, 0.02], growth=0.07, grace=[None, 5])
        >>> scenario.labels
        ('1Y', '20Y loan')
        >>> scenario.replace(shares={"20Y loan": 0.9, "1Y": 0.1}).shares
        (0.1, 0.9)
    """

    tenors: Sequence[float]
    shares: Sequence[float]
    rates: Sequence[float]
    growth: float
    deficit: float = 1.0
    _: KW_ONLY
    drivers: AR1 | VAR = _CALM
    kinds: Sequence[str] = ()
    indices: Sequence[Index] = ()
    periods_per_year: int = 1
    shares_of: str = "issuance"
    grace: Sequence[float | None] = ()

    def __post_init__(self) -> None:
        per_year = check_periods_per_year(self.periods_per_year)
        tenors = check_tenors(self.tenors, per_year)
        rows = len(tenors)
        indices = _check_indices(self.indices)

        def by_row(field: str, *default: Any, tenor_is_enough: bool = False) -> Any:
            given = getattr(self, field)
            if type(given) in (list, tuple):
                return given
            names = labels(tenors, kinds, grace)
            return in_row_order(beside(given, self.tenors), names, field, *default, tenor_is_enough=tenor_is_enough)

        # Kinds and grace periods make the labels, so they can be matched only on the part that is known by then.
        kinds: Sequence[str] = (FIXED,) * rows
        grace: Sequence[float | None] = ()
        kinds = _check_kinds(by_row("kinds", FIXED, tenor_is_enough=True), indices, rows)
        grace = check_grace(by_row("grace", None, tenor_is_enough=True), tenors, per_year)
        set_validated_fields(
            self,
            tenors=tenors,
            shares=values.shares(by_row("shares", 0.0), "shares", rows),
            rates=values.each(by_row("rates"), "rates", values.rate_among_others, rows),
            growth=values.rate_among_others(self.growth, "growth"),
            deficit=values.number(self.deficit, "deficit"),
            kinds=kinds,
            indices=indices,
            periods_per_year=per_year,
            shares_of=values.choice(self.shares_of, "shares_of", ("issuance", "stock")),
            grace=grace,
        )
        plausible.require_meant(self.rates, self.growth, [index.growth for index in indices])
        set_validated_fields(self, drivers=_drivers_in_row_order(self))
        self._base_rows()
        if self.drivers is not _CALM or indices:
            self._check_drivers()

    def replace(self, **changes: Unpack[ScenarioChanges]) -> Scenario:
        """A copy with some fields changed, checked like any other."""
        unchecked: dict[str, Any] = dict(changes)
        return replace(self, **unchecked)

    def __str__(self) -> str:
        lines = [f"{'':<24}{'of ' + self.shares_of:>12}{'rate':>9}"]
        for name, share, rate, grace in zip(self.labels, self.shares, self.rates, self.grace, strict=True):
            line = f"{name:<24}{share:>12.2%}{rate:>9.3%}"
            lines.append(line if grace is None else f"{line}  grace {grace:g} years")
        period = PERIOD_NAMES[self.periods_per_year]
        lines.append(f"Growth {self.growth:.2%} and a deficit of {self.deficit:g} a year; issued each {period}.")
        lines += [f"{index.name} grows {index.growth:.2%} a year." for index in self.indices]
        return "\n".join(lines)

    @property
    def labels(self) -> tuple[str, ...]:
        """A distinct name for each row: 3M, 10Y, 2Y floating, 10Y inflation, 20Y USD loan."""
        return labels(self.tenors, self.kinds, self.grace)

    def _base_rows(self) -> list[int]:
        """For each floater, the one-period fixed-rate row of its currency; -1 for the other rows."""
        instruments = list(zip(self.kinds, self.tenors, strict=True))
        base_rows = [-1] * len(instruments)
        for row, kind in enumerate(self.kinds):
            base, floats = split_kind(kind)
            if floats:
                bill = (base, 1 / self.periods_per_year)
                if bill not in instruments:
                    raise InputError("kinds", no_short_rate(self.periods_per_year, base), row)
                base_rows[row] = instruments.index(bill)
        return base_rows

    def _check_drivers(self) -> None:
        drivers, rows = self.drivers, len(self.tenors)
        if isinstance(drivers, VAR):
            self._require_all_drivers("loadings", len(drivers.loadings))
        elif isinstance(drivers, AR1):
            self._check_ar1(drivers, rows)
        else:
            raise InputError("drivers", "must be an AR1 or a VAR")
        if self.periods_per_year > 1:
            process(self)  # not every annual process can be split into shorter periods

    def _check_ar1(self, drivers: AR1, rows: int) -> None:
        for field in _BY_ROW:
            given = getattr(drivers, field)
            if isinstance(given, tuple) and len(given) != rows:
                raise InputError(field, f"has {len(given)} values for {rows} tenors")
        if drivers.matrix is not None:
            self._require_all_drivers("matrix", len(drivers.matrix))
        else:
            require_consistent(drivers, driver_order(self), self.kinds, self.indices)

    def _require_all_drivers(self, field: str, given: int) -> None:
        names = driver_names(self)
        if given != len(names):
            raise InputError(field, f"has {given} rows but needs {len(names)}: {', '.join(names)}")

    @cached_property
    def _terms(self) -> Terms:
        positions = {index.name: position for position, index in enumerate(self.indices)}
        per_year = self.periods_per_year
        growths = [per_period(index.growth, per_year) for index in self.indices] + [0.0]
        index = [positions.get(split_kind(kind)[0], -1) for kind in self.kinds]
        floats_on, rates = self._base_rows(), [*self.rates, 0.0]
        table = Terms(
            tenors=np.array([round(tenor * per_year) for tenor in self.tenors]),
            shares=np.array(self.shares),
            coupons=np.array([(rates[row] + rates[base]) / per_year for row, base in enumerate(floats_on)]),
            index_growth=np.array([growths[position] for position in index]),
            growth=per_period(self.growth, per_year),
            deficit=self.deficit / per_year,
            per_year=per_year,
            index=np.array(index),
            floats_on=np.array(floats_on),
            grace={row: round(years * per_year) for row, years in enumerate(self.grace) if years is not None},
        )
        return table.for_stock(table.shares) if self.shares_of == "stock" else table

    @cached_property
    def _process(self) -> Process:
        per_year, order = self.periods_per_year, driver_order(self)
        growths = [per_period(index.growth, per_year) for index in self.indices]
        means = order.join(np.divide(self.rates, per_year), self.deficit / per_year, growths)
        if isinstance(self.drivers, VAR):
            return from_var(self.drivers, order, means, per_year)
        return from_ar1(self.drivers, order, self.kinds, self.indices, means, per_year)


def check_scenario(given: Any) -> Scenario:
    return values.of_type(given, "scenario", Scenario, "Make one with xldebt.Scenario(...) or xldebt.baseline()")


def terms(scenario: Scenario) -> Terms:
    """The issuance table in model periods."""
    return scenario._terms


def process(scenario: Scenario) -> Process:
    """The drivers in model periods."""
    return scenario._process


def scenario_figures(scenario: Scenario, with_shocks: bool = True) -> Iterator[plausible.Figure]:
    """Its rates, for the check of plausibility, and their volatilities if those are used."""
    yield from plausible.long_run_figures(scenario.rates, scenario.growth, [index.growth for index in scenario.indices])
    if with_shocks and isinstance(scenario.drivers, AR1):
        for shock in values.each(scenario.drivers.rate_vols, "rate_vols", values.volatility):
            yield plausible.Figure(shock, plausible.VOLATILITY, "the rates' volatility", "rate_vols")
    for index in scenario.indices:
        kind = plausible.DEPRECIATION if index.foreign else plausible.VOLATILITY
        yield plausible.Figure(index.volatility, kind, f"the volatility of {index.name}", "index_volatility")


def index_names(scenario: Scenario) -> dict[str, str]:
    """From a file's kind of debt, in lower case, to the scenario's index. "inflation" is its only price index."""
    prices = [index.name for index in scenario.indices if not index.foreign]
    only = {"inflation": prices[0]} if len(prices) == 1 else {}
    return only | {index.name.casefold(): index.name for index in scenario.indices}


def driver_order(scenario: Scenario) -> DriverOrder:
    return DriverOrder(len(scenario.tenors), tuple(index.name for index in scenario.indices))


def driver_names(scenario: Scenario, row_labels: Sequence[str] = ()) -> list[str]:
    """A name for each driver, in order. `row_labels` stand in for the scenario's, if its rows are being revised."""
    rates, indices = row_labels or scenario.labels, driver_order(scenario).index_names
    return DriverOrder(len(rates), indices).join(rates, "deficit", indices).tolist()


def no_short_rate(per_year: int, kind: str = FIXED) -> str:
    return (
        f"floaters pay the short rate, so the issuance table needs a {kind} row of one "
        f"{PERIOD_NAMES[per_year]} (its share may be 0)"
    )


def _drivers_in_row_order(scenario: Scenario) -> Any:
    drivers = scenario.drivers
    changes: dict[str, Any] = {}
    for field in (*_BY_ROW, *_BY_DRIVER):
        if isinstance(given := getattr(drivers, field, None), Labelled):
            names = scenario.labels if field in _BY_ROW else driver_names(scenario)
            order = in_row_order(with_labels_of(given, tuple(range(len(given)))), names, field)
            changes[field] = [[given[row][at] for at in order] if field == "matrix" else given[row] for row in order]
    return replace(drivers, **changes) if changes else drivers


def _check_indices(given: Any) -> tuple[Index, ...]:
    indices = tuple(given) if values.is_list(given) else (given,)
    if len(indices) > limits.MAX_INDICES:
        raise InputError("index_name", f"there are {len(indices)} indices; the limit is {limits.MAX_INDICES}")
    taken = set(KIND_WORDS)
    for row, index in enumerate(indices):
        if not isinstance(index, Index):
            raise InputError("indices", "must be an Index", row)
        if index.name.casefold() in taken:
            raise InputError("index_name", f"'{index.name}' already names a kind or another index", row)
        if split_kind(index.name.casefold())[1]:
            raise InputError("index_name", f"'{index.name}' names a kind: leave out the word {FLOATING}", row)
        taken.add(index.name.casefold())
    return indices


def _check_kinds(given: Any, indices: Sequence[Index], rows: int) -> tuple[str, ...]:
    if isinstance(given, tuple | list) and not given:
        return (FIXED,) * rows
    known = KIND_WORDS | {index.name.casefold(): index.name for index in indices}
    for word in (word for word, kind in KIND_WORDS.items() if kind == FLOATING):
        known |= {f"{index.name.casefold()} {word}": f"{index.name} {FLOATING}" for index in indices}
    price_indices = [index.name for index in indices if not index.foreign]

    def check(kind: Any, field: str, row: int | None) -> str:
        named = FIXED if values.is_blank(kind) else known.get(str(kind).strip().casefold())
        if named == INDEXED and len(price_indices) == 1:
            return price_indices[0]
        if named is None or named == INDEXED:
            names = ", ".join(index.name for index in indices) or "none is defined yet"
            raise InputError(field, f"'{str(kind)[:40]}' is not fixed, floating or the name of an index ({names})", row)
        return named

    return values.each(given, "kinds", check, rows)
