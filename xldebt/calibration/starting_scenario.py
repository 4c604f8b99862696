"""A first scenario from a portfolio, an auction history and a calibration, with each input's source."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from functools import partial
from typing import NamedTuple

import numpy as np
import pandas as pd

from xldebt.calibration import ages, estimation, other_kinds
from xldebt.calibration.calibration import Calibration, held_persistence, persistence_range, yield_at
from xldebt.calibration.origins import Origin, Topic, assumption
from xldebt.calibration.starting_point import StartingPoint
from xldebt.calibration.tilts import keeping_maturity
from xldebt.core.drivers import AR1, Index
from xldebt.core.labels import label, labels, split_kind
from xldebt.core.periods import PERIOD_NAMES
from xldebt.core.process import DriverOrder, with_independent_indices
from xldebt.core.scenario import Scenario
from xldebt.long_run.baseline import baseline
from xldebt.notes import Note, warning
from xldebt.portfolio.kinds import BILL, FIXED, INFLATION
from xldebt.portfolio.portfolio import Portfolio
from xldebt.projection.assumptions import (
    DEFICIT,
    DEFICIT_SHOCKS,
    INDEX_GROWTH,
    INDEX_SHOCKS,
    LONG_RUN_YIELD,
    SHARE,
    YIELD_SHOCKS,
    YIELD_TODAY,
    named,
)
from xldebt.readers.auctions import Mix
from xldebt.tabular import dates
from xldebt.types import Floats

Row = tuple[str, float]  # kind and tenor

# Round figures for what the files do not give. Each is reported as assumed.
_RATE_VOLATILITY, _RATE_PERSISTENCE, _RATE_CORRELATION = 0.008, 0.9, 0.8
_DEFICIT, _DEFICIT_VOLATILITY, _DEFICIT_PERSISTENCE = 0.01, 0.015, 0.7
_WITH_NOMINAL = 0.7  # a real or foreign yield's correlation with the nominal yield of its tenor
_FAR_FROM_GROWTH = 0.1  # a gap between yields and growth that no country keeps up
_BENCHMARKS = (2.0, 5.0, 10.0, 30.0)


class _Rates(NamedTuple):
    means: Floats
    volatilities: Floats
    persistences: Floats
    correlation: Floats  # of the rates and the deficit, in their `DriverOrder`


def _is_loan(portfolio: Portfolio | None, kind: str, share: float) -> bool:
    """Foreign debt that is given by yearly payments is taken to be loans, whose terms do not follow the market."""
    return bool(portfolio and portfolio.scheduled and other_kinds.is_foreign(kind) and share > 0)


def _issuance(portfolio: Portfolio | None, mix: Mix | None, per_year: int, sources: list[Origin]) -> dict[Row, float]:
    if mix is not None:
        mix = mix.for_periods(per_year)
        source = f"The auctions of {mix.start} to {mix.end}"
        sources.append(Origin("Shares", f"{mix.auctions:,} auctions", source, topic="shares", covers=[SHARE]))
        sources += [Origin("Shares", remark, "Reading the auctions", topic="shares") for remark in mix.notes]
        return dict(zip(zip(mix.kinds, mix.tenors, strict=True), mix.shares, strict=True))
    if portfolio is None:
        paper = baseline()
        sources.append(
            assumption("Shares", "1, 3 and 10 years", "Assumed: the paper's baseline", topic="shares", covers=[SHARE])
        )
        return {(FIXED, tenor): share for tenor, share in zip(paper.tenors, paper.shares, strict=True)}
    table = portfolio.table
    left = dates.years_between(np.datetime64(portfolio.as_of), table["maturity"].to_numpy())
    benchmark = np.array(_BENCHMARKS)[np.searchsorted(_BENCHMARKS[:-1], left)]
    tenors = np.where(table["kind"] == BILL, max(0.25, 1 / per_year), benchmark)
    kinds, lives = other_kinds.row_kinds(portfolio), tenors.copy()
    for kind, amount in table["amount"].groupby(kinds).sum().items():
        if _is_loan(portfolio, str(kind), amount):
            tenors[kinds == kind] = other_kinds.loan_tenor(portfolio, str(kind))
            lives[kinds == kind] = (tenors[kinds == kind] + 1) / 2
    yearly = (table["amount"] / lives).groupby([kinds, tenors]).sum()
    loans = "foreign loans, " if portfolio.scheduled and any(map(other_kinds.is_foreign, kinds.unique())) else ""
    source = f"{loans}bills, and bonds of 2, 5, 10 and 30 years, in shares that keep the time to maturity near today's"
    sources.append(assumption("Shares", "from the portfolio", f"Assumed: {source}", topic="shares", covers=[SHARE]))
    return (yearly[yearly > 0] / yearly.sum()).to_dict()


def _nominal_rates(
    tenors: list[float], calibration: Calibration | None, portfolio: Portfolio | None, sources: list[Origin]
) -> _Rates:
    """As if every row were a fixed-rate bond."""
    if calibration is not None and calibration.rates:
        by_row = calibration.for_rows(tenors)
        span = f"{min(r.first_year for r in calibration.rates)} to {max(r.last_year for r in calibration.rates)}"
        origin = partial(Origin, "Nominal yields", topic="nominal_yield")
        fitted = "means, volatilities, persistence", f"AR(1) on annual means, {span}"
        sources.append(origin(*fitted, covers=[LONG_RUN_YIELD, YIELD_SHOCKS]))
        sources += [origin(remark, "Fitting the history to the rows") for remark in by_row.notes]
        means, volatilities, persistences = (np.array(part, dtype=float) for part in by_row[:3])
        return _Rates(means, volatilities, persistences, by_row.correlation)
    rate, source = other_kinds.ROUND_RATE, "Assumed: a flat curve"
    if portfolio is not None and portfolio.scheduled:
        rates = portfolio.indicators().loc["average_rate"]
        rate = float(rates["domestic"] if rates["domestic"] > 0 else rates["total"])
        source += " at the portfolio's average interest rate"
    elif portfolio is not None and len(bonds := portfolio.table.query("kind == 'fixed' and coupon > 0")):
        rate = float(np.average(bonds["coupon"], weights=bonds["amount"]))
        source += " at the portfolio's average fixed coupon"
    sources += [
        assumption("Nominal yields", rate, source, topic="nominal_yield", covers=[LONG_RUN_YIELD]),
        assumption("Volatility of yields", _RATE_VOLATILITY, covers=[YIELD_SHOCKS]),
        assumption(
            "Persistence of yields", _RATE_PERSISTENCE, unit="number", covers=[named(YIELD_SHOCKS, "persistence")]
        ),
        assumption(
            "Correlation between yields",
            _RATE_CORRELATION,
            "Assumed; none with the deficit",
            unit="number",
            covers=[YIELD_SHOCKS],
        ),
    ]
    order = DriverOrder(len(tenors))
    correlation = np.diag(order.join(rates=1.0, deficit=1.0))
    correlation[order.rates, order.rates] = np.where(np.equal.outer(tenors, tenors), 1.0, _RATE_CORRELATION)
    ones = np.ones(len(tenors))
    return _Rates(rate * ones, _RATE_VOLATILITY * ones, _RATE_PERSISTENCE * ones, correlation)


def _for_kinds(
    nominal: _Rates,
    shares: dict[Row, float],
    names: Sequence[str],
    portfolio: Portfolio | None,
    growth: float,
    sources: list[Origin],
) -> _Rates:
    """Floating, indexed and foreign rows have no history here. Linkers borrow from the nominal yields."""
    means, volatilities, persistences = (figures.copy() for figures in nominal[:3])
    with_nominal = np.ones(len(shares))
    for row, (((kind, _), share), name) in enumerate(zip(shares.items(), names, strict=True)):
        shocks = f"a correlation of {_WITH_NOMINAL} with the nominal yield"
        covers = [named(LONG_RUN_YIELD, name)]
        if split_kind(kind)[1]:
            means[row], reason = other_kinds.spread(portfolio, kind)
            volatilities[row] = with_nominal[row] = 0.0
            sources.append(
                assumption(f"Spread, {name}", float(means[row]), f"Assumed constant, at {reason}", covers=covers)
            )
        elif kind == INFLATION:
            means[row], with_nominal[row] = (1 + means[row]) / (1 + other_kinds.inflation(growth)) - 1, _WITH_NOMINAL
            reason = f"the nominal mean less inflation, with its volatility and persistence, and {shocks}"
            sources.append(
                assumption(
                    f"Real yield in the long run, {name}",
                    float(means[row]),
                    f"Assumed: {reason}",
                    topic="real_yield",
                    covers=covers,
                )
            )
        elif kind != FIXED:
            means[row], reason = other_kinds.foreign_yield(portfolio, kind, share > 0)
            volatilities[row], persistences[row], with_nominal[row] = _RATE_VOLATILITY, _RATE_PERSISTENCE, _WITH_NOMINAL
            reason += f", with volatility {_RATE_VOLATILITY:.1%}, persistence {_RATE_PERSISTENCE} and {shocks}"
            sources.append(
                assumption(
                    f"Yield, {name}", float(means[row]), f"Assumed: {reason}", topic="foreign_yield", covers=covers
                )
            )
    loadings = DriverOrder(len(shares)).join(rates=with_nominal, deficit=1.0)
    covariance = nominal.correlation * np.outer(loadings, loadings) + np.diag(1 - loadings**2)
    return _Rates(means, volatilities, persistences, estimation.as_correlations(covariance))


def _deficit(calibration: Calibration | None, per_year: int, sources: list[Origin]) -> tuple[float, float, float]:
    fitted = None if calibration is None else calibration.deficit
    if fitted is None:
        figures, source = (_DEFICIT, _DEFICIT_VOLATILITY, _DEFICIT_PERSISTENCE), "Assumed"
    else:
        persistence = held_persistence(fitted, per_year)
        figures = (fitted.mean, fitted.volatility, persistence)
        source = f"AR(1) on {fitted.first_year} to {fitted.last_year}, from {fitted.name}"
        if persistence != fitted.persistence:
            source += f". Its persistence, {fitted.persistence:.2f}, is held to {persistence:g}"
    mean, volatility, persistence = figures
    origin = assumption if fitted is None else Origin
    sources += [
        origin("Primary deficit, share of GDP", mean, source, unit="share_of_gdp", topic="deficit", covers=[DEFICIT]),
        origin("Volatility of the deficit", volatility, source, unit="share_of_gdp", covers=[DEFICIT_SHOCKS]),
        origin(
            "Persistence of the deficit",
            persistence,
            source,
            unit="number",
            covers=[named(DEFICIT_SHOCKS, "persistence")],
        ),
    ]
    return figures


def _indices(kinds: list[str], growth: float, sources: list[Origin]) -> list[Index]:
    indices = []
    for kind in dict.fromkeys(split_kind(kind)[0] for kind in kinds):
        if kind not in (BILL, FIXED):
            index, reason = other_kinds.index_for(kind, growth)
            name = f"Depreciation against {kind} in the long run" if index.foreign else "Inflation in the long run"
            shocks = f"volatility {index.volatility:.1%}, persistence {index.persistence:g} and no correlations"
            topic: Topic = "depreciation" if index.foreign else "inflation"
            covers = [named(INDEX_GROWTH, kind), named(INDEX_SHOCKS, kind)]
            sources.append(
                assumption(name, index.growth, f"Assumed: {reason}, with {shocks}", topic=topic, covers=covers)
            )
            indices.append(index)
    return indices


def is_far_from_growth(rate: float, scenario: Scenario) -> bool:
    """Whether a nominal yield could not last beside the scenario's growth."""
    return abs((1 + rate) / (1 + scenario.growth) - 1) > _FAR_FROM_GROWTH


def _doubts(scenario: Scenario, portfolio: Portfolio | None) -> Iterator[Note]:
    """Where the parts of the model, which come from several places, do not fit together."""
    at_home = [rate for rate, kind in zip(scenario.rates, scenario.kinds, strict=True) if kind == FIXED]
    if at_home and is_far_from_growth(mean := float(np.mean(at_home)), scenario):
        yield warning(
            "yields_far_from_growth",
            f"Long-run yields, at {mean:.1%}, are far from long-run growth, {scenario.growth:.1%}, so they assume "
            "different inflation.",
            "Give the growth that you expect in the long run, and the next years' as a forecast; or replace the mean "
            "rates.",
        )
    if portfolio is None:
        return
    issued = {split_kind(kind)[0] for kind, share in zip(scenario.kinds, scenario.shares, strict=True) if share}
    for kind, amount in portfolio.by_kind.items():
        if other_kinds.is_foreign(kind) and kind not in issued:
            yield warning(
                "foreign_debt_not_replaced",
                f"{amount / portfolio.outstanding:.0%} of the debt is in {kind}, but the auctions have none, so the "
                "current mix replaces it with other debt.",
                f"Add a row for the loans or bonds that you expect in {kind}.",
            )


def _rates_today(
    rows: list[Row], portfolio: Portfolio | None, calibration: Calibration | None, sources: list[Origin]
) -> tuple[tuple[float | None, ...], list[Note]]:
    """From the latest curve up to the as-of date, with a warning if that curve is old or there is none."""
    histories = [] if calibration is None else calibration.curves.values()
    as_of = portfolio and pd.Timestamp(portfolio.as_of)
    day = max((known.index[-1].date() for series in histories if len(known := series[:as_of])), default=None)
    if calibration is None or day is None:
        sources.append(
            assumption(
                "Today's yields",
                "the means",
                "Assumed: no history reaches back to the as-of date",
                covers=[YIELD_TODAY],
            )
        )
        late = "The yields in the files all come after the as-of date, so yields start from their long-run means."
        return (None,) * len(rows), [warning("no_curve_today", late)] if histories else []
    curve, warnings = calibration.curve_on(day), []
    if portfolio is not None and (age := (portfolio.as_of - day).days) > ages.FRESH_CURVE_DAYS:
        warnings.append(
            warning(
                ages.OLD_CURVE,
                f"Today's yields are those of {day}, the latest curve in the files, which is {age:,} days older than "
                "the portfolio.",
                "Replace them if the market has moved.",
            )
        )
    covers = [named(YIELD_TODAY, label(tenor)) for kind, tenor in rows if kind == FIXED]
    sources.append(
        Origin("Today's yields", f"the curve on {day}", "The history, interpolated between its tenors", covers=covers)
    )
    return tuple(yield_at(curve, tenor) if kind == FIXED else None for kind, tenor in rows), warnings


def starting_scenario(
    portfolio: Portfolio | None, mix: Mix | None, calibration: Calibration | None, growth: float, per_year: int
) -> StartingPoint:
    """A scenario that can project `portfolio`. What the three do not give is assumed, and noted as such."""
    sources: list[Origin] = []
    shares = _issuance(portfolio, mix, per_year, sources)
    kinds = [
        *(kind for kind, _ in shares),
        *(() if portfolio is None else (*portfolio.by_kind, *other_kinds.row_kinds(portfolio).unique())),
    ]
    for base, floats in dict.fromkeys(map(split_kind, kinds)):
        if floats and (base, 1 / per_year) not in shares:
            shares = {(base, 1 / per_year): 0.0} | shares
            why = f"Added with no share: floaters pay the one-{PERIOD_NAMES[per_year]} rate"
            sources.append(Origin(label(1 / per_year, base), "a share of 0%", why))
    rows = list(shares)
    tenors = [tenor for _, tenor in rows]
    loans_of = portfolio if mix is None else None  # auctions are of bonds
    nominal = _nominal_rates(tenors, calibration, portfolio, sources)
    grace = [0 if _is_loan(loans_of, kind, share) else None for (kind, _), share in shares.items()]
    rates = _for_kinds(nominal, shares, labels(tenors, [kind for kind, _ in rows], grace), portfolio, growth, sources)
    deficit, deficit_vol, deficit_persistence = _deficit(calibration, per_year, sources)
    indices = _indices(kinds, growth, sources)

    lowest, highest = persistence_range(per_year)
    if not all(lowest <= estimate <= highest for estimate in rates.persistences):
        sources.append(assumption("Persistence", f"{lowest:g} to {highest}", "Assumed: estimates are held to this"))
    matrix = with_independent_indices(rates.correlation, indices)
    scenario = Scenario(
        tenors,
        list(shares.values()),
        rates.means.tolist(),
        growth,
        deficit,
        drivers=AR1(
            rate_vols=rates.volatilities.tolist(),
            rate_persistence=rates.persistences.clip(lowest, highest).tolist(),
            deficit_vol=deficit_vol,
            deficit_persistence=deficit_persistence,
            matrix=matrix.tolist(),
        ),
        kinds=[kind for kind, _ in rows],
        grace=grace,
        indices=indices,
        periods_per_year=per_year,
    )
    if portfolio is not None and mix is None:  # what is left of a bond's life understates the term it was sold at
        scenario = keeping_maturity(scenario, portfolio.atm_years)
    today, warnings = _rates_today(rows, portfolio, calibration, sources)
    if calibration is not None:
        sources += [Origin("Calibration", caution, "Reading the history") for caution in calibration.warnings]
    title = f"Debt at {portfolio.as_of}" if portfolio else "Calibrated model"
    return StartingPoint(
        scenario, today, sources, portfolio, mix, calibration, (*warnings, *_doubts(scenario, portfolio)), title
    )
