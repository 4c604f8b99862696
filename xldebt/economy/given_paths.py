"""Paths from an office's own scenario generator, in place of ours."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping
from typing import NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from xldebt import limits, plausible
from xldebt.core.scenario import Scenario
from xldebt.core.state import Economy, PathBlock, State
from xldebt.economy.forecast import DEFICIT, GROWTH, YieldKey, bullets_of, kind_of, meaning_of
from xldebt.economy.instruments import interpolation_weights
from xldebt.economy.path import CentralPath
from xldebt.economy.paths_table import read_paths, require_room
from xldebt.economy.shocks import ShockModel
from xldebt.economy.timeline import Timeline, month_end
from xldebt.errors import InputError
from xldebt.notes import Note, note
from xldebt.tabular.dates import DAY, Days
from xldebt.types import Day, Floats, Source

_DAYS_SHORT = 7  # by which the paths may end before the horizon, as they do on a last working day
_LEVELS_AT_ONCE = 1_000_000  # steps × paths
_FIRST_WITHIN = 372  # days of the as-of date
_FAR_ABOVE_TYPICAL = 50  # times; a figure in per cent is 100 times too large


class _Mapping(NamedTuple):
    """How the given series make one projection's paths."""

    weights: Floats  # steps × dates: the part of each step that each date's period covers
    to_rates: Floats  # rows × series
    flows: dict[str, int]  # the position of the deficit, growth and each index, where they are given
    beyond: dict[int, tuple[list[int], Floats]]  # for a row beyond the given tenors: how to make the nearest one


class _GivenEconomy(NamedTuple):
    """The central path, with each given series in place of its own."""

    central: CentralPath
    mapping: _Mapping
    figures: Floats  # series × dates × paths
    means: Floats  # series × steps, over all the paths that were given
    first: int = 0  # the run's path that `figures` begins with

    def for_block(self, block: PathBlock) -> _GivenEconomy:
        start = block.first - self.first
        return self._replace(figures=self.figures[:, :, start : start + block.size], first=block.first)

    def states(self, block: PathBlock) -> Iterator[State]:
        figures, timeline = self.for_block(block).figures, self.central.timeline
        weights, to_rates, flows, _ = self.mapping
        for step, (state, span) in enumerate(zip(self.central.states(), timeline.spans(), strict=True)):
            if not step:
                yield state._replace(rates=state.rates.repeat(block.size, axis=1))
                continue
            used = np.flatnonzero(weights[step])
            covering, part = figures[:, used], weights[step, used]
            grown = {
                name: np.expm1(span * part @ np.log1p(covering[at])) for name, at in flows.items() if name != DEFICIT
            }
            yield State(
                state.rates + to_rates @ (part @ covering - self.means[:, step, None]) / timeline.per_year,
                span * part @ covering[flows[DEFICIT]] if DEFICIT in flows else state.deficit,
                grown.get(GROWTH, state.growth),
                {name: grown.get(name, usual) for name, usual in state.index_growth.items()},
            )


class GivenPaths:
    """Paths of the economy from your own generator, to use in place of xldebt's.

    Series are named as in a forecast: an instrument (`3M`, `10Y inflation`), `growth` (nominal), `deficit` (primary,
    as a share of GDP) or an index. Each figure is a fraction a year, and is the average over the time since the date
    before, or since the as-of date. Yields on the as-of date itself are today's. Tenors between those given are
    interpolated. A series that is not given follows the outlook, with no shocks.

    A run takes as many paths as it asks for from the start, so give them in no special order; the seed has no
    effect. The optimiser checks its choice on as many again, so it can use half of them.

    Args:
        paths: a table with a column `path`, a column `date`, and then a column for each series or the two columns
            `series` and `value`. It may be a DataFrame, a list of rows, or the path of a CSV or Excel file. A header
            such as "10Y (%)" says that its figures are per cent. Or a dict from each series to an array, paths × dates.
        dates: for arrays, the date on which each column's period ends. A year alone means the fiscal year.

    Example:
        >>> given = xd.GivenPaths({"10Y": [[0.04, 0.05], [0.04, 0.03]]}, dates=["2026-12-31", "2027-12-31"])
        >>> given
        GivenPaths: 2 paths of 10Y, on 2 dates from 2026-12-31 to 2027-12-31
        >>> outlook = xd.Outlook(2_500_000, economy=given)
    """

    def __init__(
        self, paths: Source | Mapping[str, ArrayLike], *, dates: Iterable[Day | pd.Period] | None = None
    ) -> None:
        self._table = read_paths(paths, dates)

    @property
    def count(self) -> int:
        """How many paths there are."""
        return len(self._table.paths)

    def __repr__(self) -> str:
        names, days = ", ".join(self._table.names), self._table.days
        return f"GivenPaths: {self.count:,} paths of {names}, on {len(days):,} dates from {days[0]} to {days[-1]}"

    def __eq__(self, other: object) -> bool:
        return (
            isinstance(other, GivenPaths)
            and (self._table.names, self._table.whole_years) == (other._table.names, other._table.whole_years)
            and np.array_equal(self._table.days, other._table.days)
            and np.array_equal(self._table.figures, other._table.figures, equal_nan=True)
        )


class GivenShocks(ShockModel):
    """`GivenPaths` as the source of a projection's paths."""

    is_drawn = False

    def __init__(self, given: GivenPaths) -> None:
        self._table, self._count = given._table, given.count

    def _days(self, timeline: Timeline) -> Days:
        days = self._table.days
        if not self._table.whole_years:
            return days
        return np.array([month_end(day.year, timeline.year_end or 12) for day in days.tolist()], "datetime64[D]")

    def reaches(self, timeline: Timeline) -> bool:
        return bool(self._days(timeline)[-1] >= timeline.dates()[-1] - _DAYS_SHORT * DAY)

    def _date_weights(self, timeline: Timeline) -> Floats:
        """Steps × dates: the part of each step that each date's period covers.

        Today's row has a 1 at the as-of date, if that is among the dates.
        """
        days, ends, times = self._days(timeline), timeline.dates(), timeline.times()
        given, steps = (days - ends[0]).astype(float), (ends - ends[0]).astype(float)
        if not self.reaches(timeline):
            years = int((steps[timeline.year_ends] - _DAYS_SHORT <= given[-1])[1:].sum())
            advice = f"Project at most {years} years, or give" if years else "Give"
            cause = f"the given paths end on {days[-1]}, before the horizon, {ends[-1]}. {advice} longer paths"
            raise InputError("years", cause)
        if given[0] > _FIRST_WITHIN:
            cause = f"the given paths begin on {days[0]}, more than a year after the as-of date, {ends[0]}"
            raise InputError("economy", cause)
        require_room(3 * len(times) * len(days), f"{len(days):,} given dates over {len(times):,} steps", "economy")
        knots = np.concatenate([[0.0], np.interp(given[:-1], steps, times), times[-1:]])
        covered = np.diff(np.diff(np.minimum(times[:, None], knots), axis=0)) / np.diff(times)[:, None]
        return np.vstack([given == 0, np.where(covered > 1e-12, covered, 0.0)])

    def _meanings(self, scenario: Scenario) -> dict[str | YieldKey, int]:
        """From what each given series means in this scenario to its position in the table."""
        known, result = [DEFICIT, GROWTH, *(index.name for index in scenario.indices)], {}
        for at, name in enumerate(self._table.names):
            meaning = meaning_of(name, scenario)
            if not (isinstance(meaning, YieldKey) or meaning in known):
                allowed = ", ".join([*scenario.labels, *known])
                raise InputError("economy", f"the given paths have '{name[:40]}', which is none of: {allowed}")
            if meaning in result:
                raise InputError("economy", f"in the given paths, '{name}' repeats an earlier series")
            result[meaning] = at
        return result

    def _mapping(self, scenario: Scenario, timeline: Timeline) -> _Mapping:
        meanings, tenors = self._meanings(scenario), np.array(scenario.tenors)
        to_rates, beyond = np.zeros((len(tenors), len(meanings))), {}
        yields = {key: at for key, at in meanings.items() if isinstance(key, YieldKey)}
        for row, (kind, tenor) in enumerate(zip(scenario.kinds, tenors, strict=True)):
            curve = sorted((key.tenor, at) for key, at in yields.items() if key.kind == kind and key.row is None)
            if (position := yields.get(YieldKey(kind, tenor, row))) is not None:
                to_rates[row, position] = 1
            elif curve and scenario.grace[row] is None:
                stated, positions = zip(*curve, strict=True)
                to_rates[row, list(positions)] = interpolation_weights(tenor, stated)
                if (nearest := min(max(tenor, stated[0]), stated[-1])) != tenor:
                    alike = bullets_of(kind, scenario)
                    beyond[row] = alike, interpolation_weights(nearest, tenors[alike])
        flows = {key: at for key, at in meanings.items() if isinstance(key, str)}
        return _Mapping(self._date_weights(timeline), to_rates, flows, beyond)

    def figures(self, scenario: Scenario, timeline: Timeline) -> Iterator[plausible.Figure]:
        """Each series' typical figure, and its largest if that is far larger, as when only some are in per cent.

        A figure that is missing, or falls impossibly far, is refused.
        """
        table, used = self._table, self._date_weights(timeline)[1:].any(axis=0)
        table.require_known(used)
        for meaning, at in self._meanings(scenario).items():
            name, figures, kind = table.names[at], table.figures[at, used], kind_of(meaning, scenario)
            assert kind is not None

            def where(position: np.intp, figures: Floats = figures) -> str:
                day, path = np.unravel_index(position, figures.shape)
                return f"on path {table.paths[int(path)]} on {table.days[used][day]}"

            typical = float(np.median(np.abs(figures), overwrite_input=True))
            called = f"the given paths, where {name} is"
            refusal = (
                f"in the given paths, {name} is typically {typical:.3g}, which means {typical:.0%}. Give 4% as 0.04, "
                f"or call the series '{name} (%)'"
            )
            yield plausible.Figure(
                typical,
                kind._replace(refused_from=1.0 if kind is plausible.DEPRECIATION else 0.3, usual_below_zero=None),
                f"{called} typically high",
                "economy",
                source="paths" if kind.times_level else None,
                refusal=refusal,
            )
            if figures.min() <= (limits.LOWEST_RATE if isinstance(meaning, YieldKey) else -1):
                cause = f"in the given paths, {name} is {figures.min():.0%} {where(figures.argmin())}"
                raise InputError("economy", cause)
            if figures.max() > _FAR_ABOVE_TYPICAL * typical:
                highest = kind._replace(usual=2 * kind.usual, refused_from=np.inf)
                yield plausible.Figure(figures.max(), highest, f"{called} highest {where(figures.argmax())}", "economy")

    def _means(self, mapping: _Mapping) -> Floats:
        """Series × steps: the mean over all the given paths."""
        return np.nan_to_num(self._table.figures.mean(axis=2)) @ mapping.weights.T

    def central_path(self, scenario: Scenario, expected: CentralPath) -> CentralPath:
        """The mean of the paths. For GDP and the indices it is the mean of their levels, not of their growth."""
        mapping, spans = self._mapping(scenario, expected.timeline), expected.timeline.spans()
        means, given = self._means(mapping), mapping.to_rates.any(axis=1)
        rates = np.where(given, (mapping.to_rates @ means).T, expected.rates)
        for row, (alike, weights) in mapping.beyond.items():
            rates[:, row] += expected.rates[:, row] - expected.rates[:, alike] @ weights
        blank = np.isnan(self._table.figures[:, mapping.weights[0] > 0]).any(axis=(1, 2)) | ~mapping.weights[0].any()
        rates[0] = np.where(mapping.to_rates @ blank > 0, expected.rates[0], rates[0])

        def growing(name: str, otherwise: Floats) -> Floats:
            if name not in mapping.flows:
                return otherwise
            used = mapping.weights[1:].any(axis=0)
            figures, weights = self._table.figures[mapping.flows[name]], spans[1:, None] * mapping.weights[1:, used]
            at_once = max(1, _LEVELS_AT_ONCE // len(spans))
            parts = (figures[used, first : first + at_once] for first in range(0, self._count, at_once))
            levels = sum(np.exp((weights @ np.log1p(part)).cumsum(axis=0)).sum(axis=1) for part in parts)
            result = np.diff(np.log(levels / self._count), prepend=0.0) / spans[1:]
            return np.append(result[0], result)

        return CentralPath(
            expected.timeline,
            rates,
            means[mapping.flows[DEFICIT]] if DEFICIT in mapping.flows else expected.deficit,
            growing(GROWTH, expected.growth),
            {name: growing(name, growth) for name, growth in expected.index_growth.items()},
        )

    def economy(self, scenario: Scenario, central: CentralPath, paths: int) -> Economy:
        """The first `paths` of those given."""
        if paths > self._count:
            raise InputError("paths", f"{paths:,} are asked for, but only {self._count:,} paths are given")
        return self._economy(scenario, central, slice(paths))

    def fresh_economy(self, scenario: Scenario, central: CentralPath, paths: int) -> Economy:
        """The next `paths` after those of `economy`."""
        if 2 * paths > self._count:
            cause = f"the optimiser checks its choice on paths that it has not seen, and {self._count:,} are given"
            raise InputError("paths", f"{cause}. Ask for at most {self._count // 2:,}")
        return self._economy(scenario, central, slice(paths, 2 * paths))

    def _economy(self, scenario: Scenario, central: CentralPath, paths: slice) -> Economy:
        mapping = self._mapping(scenario, central.timeline)
        return _GivenEconomy(central, mapping, self._table.figures[:, :, paths], self._means(mapping))

    def notes(self, scenario: Scenario, timeline: Timeline) -> Iterator[Note]:
        """Which series the paths leave out."""
        mapping = self._mapping(scenario, timeline)
        lacking = [name for name, weights in zip(scenario.labels, mapping.to_rates, strict=True) if not weights.any()]
        flows = [GROWTH, DEFICIT, *(index.name for index in scenario.indices)]
        lacking += [name for name in flows if name not in mapping.flows]
        if lacking:
            said = f"The given paths have no {', '.join(lacking)}. These follow the outlook, with no shocks."
            yield note("series_not_given", said)


def annual_figures(states: Iterator[State], scenario: Scenario, timeline: Timeline, paths: int) -> dict[str, Floats]:
    """An economy's states by series, as fractions a year: steps × paths. Today has only yields."""
    drawn, spans = list(states), np.append(np.nan, timeline.spans()[1:])[:, None]

    def stacked(by_step: Iterator[Floats]) -> Floats:
        return np.array([np.broadcast_to(figures, paths) for figures in by_step])

    def compounded(by_step: Iterator[Floats]) -> Floats:
        return np.expm1(np.log1p(stacked(by_step)) / spans)

    result = {
        name: timeline.per_year * stacked(state.rates[row] for state in drawn)
        for row, name in enumerate(scenario.labels)
    }
    result[GROWTH] = compounded(state.growth for state in drawn)
    result[DEFICIT] = stacked(state.deficit for state in drawn) / spans
    for index in scenario.indices:
        result[index.name] = compounded(state.index_growth[index.name] for state in drawn)
    return result


def long_table(figures: dict[str, Floats], timeline: Timeline, block: PathBlock) -> pd.DataFrame:
    """`annual_figures` as the table that `GivenPaths` takes."""
    days = timeline.dates().astype("datetime64[s]")
    keys = {"path": np.repeat(block.first + 1 + np.arange(block.size), len(days)), "date": np.tile(days, block.size)}
    return pd.DataFrame(keys | {name: series.T.ravel() for name, series in figures.items()})
