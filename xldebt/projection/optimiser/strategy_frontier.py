"""The cheapest strategy from today's portfolio at each level of risk."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from concurrent.futures import Executor
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from xldebt import limits, plots
from xldebt.core.scenario import terms
from xldebt.errors import InputError
from xldebt.long_run.formulas import own_growth
from xldebt.notes import Note, note
from xldebt.numerics import runner
from xldebt.numerics.effort import Effort, require_bounded
from xldebt.numerics.estimates import with_differences
from xldebt.numerics.workers import one_blas_thread
from xldebt.projection import measures
from xldebt.projection.effort import search_effort
from xldebt.projection.optimiser.frontier_tracing import NEGLIGIBLE, FrontierRequest, Task, Tracer
from xldebt.projection.optimiser.simulated_mixes import Question
from xldebt.projection.optimiser.simulated_search import LIMIT_TOLERANCE
from xldebt.projection.projection import Projection
from xldebt.projection.projection_run import ProjectionRun
from xldebt.projection.remarks import setting_notes
from xldebt.projection.setting import KEPT_PATHS, Setting
from xldebt.projection.strategy import Strategy, as_strategy, with_shares
from xldebt.types import Floats, Progress, part_of

_REACHED = 1e-3  # of a limit: a mix that comes so near has reached it

# The codes of the notes that are about the search itself, and not about the model.
_UNLIKE = "current_mix_unlike_points"
_BEYOND_LIMITS = "current_mix_beyond_limits"
_CAP_NOT_MET = "cap_not_met"
_ONE_POINT = "frontier_is_one_point"
ABOUT_THE_SEARCH = (_UNLIKE, _BEYOND_LIMITS, _CAP_NOT_MET, _ONE_POINT)


@dataclass(frozen=True, eq=False)
class StrategyFrontier:
    """The result of `DebtModel.frontier`, from the safest mix to the cheapest. Costs and risks are fractions of GDP.

    Attributes:
        labels: the instruments.
        risk: the name of the measure of risk.
        shares: points × instruments, meaning what the scenario's shares do.
        stock_shares: the same mixes as the shares of the debt that they lead to in the long run.
        costs: each point's cost.
        risks: each point's risk.
        current_cost: the cost of the current mix, on the same paths.
        current_risk: its risk.
        chosen: the `Strategy` that is cheapest within the cap on risk. Hand it to `project` or `compare`.
        chosen_cost: its cost on the same paths.
        chosen_risk: its risk.
        binding: the limits that it has reached, in words. With those eased, it could be cheaper.
        fresh: the current and the chosen mix on paths that the search has not seen: `cost` and `risk`, and the
            difference in each with its standard error. The search flatters its own paths a little; this does not.
            `average_maturity` and `due_share` are the debt's at the horizon.
        amounts: by instrument, the two mixes' shares, their mean gross issuance in one year, and their shares of
            the debt in the long run. If the current mix has fixed amounts or changes by year, its shares are those
            that would issue what it does in that year.
        amounts_year: that year: the first whole one in which the chosen mix is fully phased in, or else the last.
        notes: what a reader of the figures should know.
    """

    labels: tuple[str, ...]
    risk: str
    shares: Floats
    stock_shares: Floats
    costs: Floats
    risks: Floats
    current_cost: float
    current_risk: float
    chosen: Strategy
    chosen_cost: float
    chosen_risk: float
    binding: tuple[str, ...]
    fresh: pd.DataFrame
    amounts: pd.DataFrame
    amounts_year: int
    notes: list[Note]

    def to_frame(self) -> pd.DataFrame:
        """A row for each point: its risk, its cost and its shares."""
        return pd.DataFrame(
            np.column_stack([self.risks, self.costs, self.shares]), columns=["risk", "cost", *self.labels]
        )

    def plot(self) -> Any:
        """Draw the frontier and its mixes. Needs matplotlib, and returns its axes."""
        return plots.strategy_frontier(self, measures.COST, measures.RISKS[self.risk])

    def __repr__(self) -> str:
        return f"{self.to_frame().round(5).to_string()}\nOn fresh paths\n{self.fresh.round(6).to_string()}"


def checked_current(setting: Setting, given: Strategy | Sequence[float]) -> Strategy:
    """The mix that the chosen one is set against. An error is raised from the fault in it."""
    try:
        current = as_strategy(given)
        setting.rule(current, "the current mix")
    except InputError as error:
        raise InputError("current", f"{error.field}: {error.cause}", error.row) from error
    return current


def _require_room(request: FrontierRequest) -> None:
    setting, paths = request.question.setting, request.question.sampling.paths
    if paths > KEPT_PATHS and not _effort(request, KEPT_PATHS).excess(limits.MAX_OPTIMISER_MEMORY):
        raise InputError("paths", f"the optimiser keeps its paths in memory, and it can hold {KEPT_PATHS:,}")
    effort, others = partial(_effort, request), "points, years or instruments"
    require_bounded(effort, paths, others, most_memory=limits.MAX_OPTIMISER_MEMORY)
    setting.economy(paths, fresh=True)  # so that too few given paths are refused before any work


def _effort(request: FrontierRequest, paths: int) -> Effort:
    """The search, and the projections of the current and the chosen mix. Each lets its paths go before the next."""
    setting, sampling = request.question.setting, request.question.sampling._replace(paths=paths)
    on_central_path = bool(setting.outlook.size_price or request.question.limits.given)
    search = search_effort(setting.size, paths, request.points, on_central_path)
    return search.then(setting.effort(sampling, strategies=2))


def _binding(request: FrontierRequest, weights: Floats, misses: Floats) -> Iterator[str]:
    """The limits that a mix has reached, in words. A maximum of 0 rules an instrument out, and is not counted."""
    mixes, labels = request.mixes, request.question.setting.scenario.labels
    for name, share, low, high in zip(labels, mixes.shares(weights), mixes.low, mixes.high, strict=True):
        if low > 0 and share < low * (1 + _REACHED):
            yield f"the lowest share of {name}"
        elif 0 < high < 1 and share > high * (1 - _REACHED):
            yield f"the highest share of {name}"
    reached = zip(request.question.limits.given, misses > -_REACHED, strict=True)
    yield from (limit.name(labels) for limit, is_reached in reached if is_reached and limit.bound)


def _first_year_in_full(question: Question) -> int:
    """The first whole year in which a new mix is fully phased in, or else the last year."""
    timeline = question.setting.timeline
    starts = timeline.times()[timeline.year_ends[:-1]]
    whole = np.arange(timeline.years) >= timeline.starts_with_part_year
    in_full = np.flatnonzero(whole & (starts >= question.phase_in))
    return timeline.year_names[1 + in_full[0]] if len(in_full) else timeline.year_names[-1]


def _shares_and_stock(request: FrontierRequest, strategy: Strategy, issued: Floats) -> tuple[Floats, Floats]:
    """A strategy's shares, and those of the long-run stock. If it is no one mix, they are those of `issued`."""
    scenario = request.question.setting.scenario
    if strategy.amounts is None and not isinstance(strategy.shares, dict):
        shares = np.array(with_shares(scenario, strategy.shares).shares)
        return shares, request.mixes.weights(shares)
    if not issued.sum() > 0:  # a year of surplus has no mix
        return np.full(len(issued), np.nan), np.full(len(issued), np.nan)
    model = terms(scenario).with_shares(issued / issued.sum())
    if scenario.shares_of == "issuance":
        return model.shares, model.weights
    # The inverse of `Terms.for_stock`. The debt's own growth is taken without what a negative residual buys back.
    sold = issued.clip(0)
    stock = model.with_growth(max(model.growth, own_growth(model.with_shares(sold / sold.sum())))).weights
    return stock, stock


def _current_figures(request: FrontierRequest) -> tuple[float, float, bool]:
    """The current mix's cost and risk as `project` gives them on the search's paths, and whether it misses a limit."""
    question, setting = request.question, request.question.setting
    rule = setting.rule(request.current)
    (summary,) = setting.run([runner.Case(setting.books(rule))], question.sampling, side_by_side=False)
    run = ProjectionRun(setting, request.current, question.sampling, summary)
    cost, risk = (
        run.estimate(measure, question.level, question.over_years) for measure in (measures.COST, question.risk)
    )
    misses = question.limits.misses(rule)
    return float(cost.value), float(risk.value), any(miss.max() > LIMIT_TOLERANCE for miss in misses)


def _on_fresh_paths(
    request: FrontierRequest, chosen: Strategy, executor: Executor | None, progress: Progress | None
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The result's `fresh` and `amounts`, from paths that the search has not seen."""
    question = request.question
    setting, sampling = question.setting, question.sampling._replace(seed=question.sampling.seed + 1)
    strategies = {"current": request.current, "chosen": chosen}
    summaries = setting.run(
        [runner.Case(setting.books(setting.rule(strategy))) for strategy in strategies.values()],
        sampling,
        executor,
        progress,
        fresh=True,
        side_by_side=False,  # other threads could not reuse the memory that the search has freed
    )
    amounts: dict[str, Floats | pd.Series] = {}
    estimates, at_horizon = [], []
    for (name, strategy), summary in zip(strategies.items(), summaries, strict=True):
        run = ProjectionRun(setting, strategy, sampling, summary)
        projection = Projection(run)
        both = {"cost": measures.COST, "risk": question.risk}
        estimates.append(
            {key: run.estimate(measure, question.level, question.over_years) for key, measure in both.items()}
        )
        at_horizon.append(projection.table[["average_maturity", "due_share"]].iloc[-1].to_dict())
        issued = projection.issuance["gross"].loc[_first_year_in_full(question)]
        shares, stock = _shares_and_stock(request, strategy, issued.to_numpy())
        amounts |= {f"{name}_share": shares, f"{name}_amount": issued, f"{name}_stock_share": stock}
    rows = [with_differences(of_mix, estimates[0]) | last for of_mix, last in zip(estimates, at_horizon, strict=True)]
    return pd.DataFrame(rows, pd.Index(strategies, name="mix")), pd.DataFrame(amounts).rename_axis("instrument")


def _unlike_the_points(request: FrontierRequest) -> Iterator[Note]:
    """How the current mix differs in kind from those that the search tries."""
    current = request.current
    if current.amounts is not None:
        yield note(
            _UNLIKE,
            "The current mix includes its fixed amounts. The frontier's points and the chosen mix have none: their "
            "shares split the whole need.",
            "To keep an instrument's auctions up, give it a least amount a year.",
        )
    if isinstance(current.shares, dict):
        yield note(
            _UNLIKE,
            "The current mix changes by year. It may lie beyond the frontier, whose points keep one mix throughout.",
        )
    if current.lean not in (0, request.question.lean):
        yield note(
            _UNLIKE,
            f"The current mix has a lean of {current.lean:g}, and the frontier's points of {request.question.lean:g}.",
        )


@one_blas_thread()
def trace_frontier(request: FrontierRequest, executor: Executor | None, progress: Progress | None) -> StrategyFrontier:
    """The work of `DebtModel.frontier`."""
    question, mixes, setting = request.question, request.mixes, request.question.setting
    _require_room(request)
    setting.begin(progress)

    notes = list(setting_notes(setting))
    current_cost, current_risk, misses_limits = _current_figures(request)
    if misses_limits:
        notes.append(
            note(_BEYOND_LIMITS, "The current mix does not meet the limits, so it may lie beyond the frontier.")
        )
    notes += _unlike_the_points(request)
    tracer = Tracer(request, executor, part_of(progress, 0, 0.97))
    points = tracer.points()
    cap = current_risk if request.cap is None else request.cap
    best = next((point for point in reversed(points) if point.risk <= cap + NEGLIGIBLE), None)
    if best is None:
        best = points[0]
        said = f"No mix has a risk of {cap:.3%} of GDP or less. The chosen one is the safest, at {best.risk:.3%}."
        notes.append(note(_CAP_NOT_MET, said))
    elif best is not points[-1]:
        (best,) = tracer.solve([Task(best.weights, cap=cap)])
    if len(points) == 1:
        notes.append(note(_ONE_POINT, "The cheapest mix is also the safest, so the frontier is one point."))
    binding = tuple(_binding(request, best.weights, tracer.search.worst_misses(best.weights)))
    del tracer  # and with it the search's paths, to make room for fresh ones
    chosen = Strategy(mixes.shares(best.weights).tolist(), phase_in=question.phase_in, lean=question.lean)
    fresh, amounts = _on_fresh_paths(request, chosen, executor, part_of(progress, 0.97, 1))
    risks, costs, stock_shares = map(np.array, zip(*points, strict=True))
    return StrategyFrontier(
        labels=setting.scenario.labels,
        risk=request.risk,
        shares=mixes.shares(stock_shares),
        stock_shares=stock_shares,
        costs=costs,
        risks=risks,
        current_cost=current_cost,
        current_risk=current_risk,
        chosen=chosen,
        chosen_cost=best.cost,
        chosen_risk=best.risk,
        binding=binding,
        fresh=fresh,
        amounts=amounts,
        amounts_year=_first_year_in_full(question),
        notes=notes,
    )
