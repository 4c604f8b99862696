"""The cheapest strategy from today's portfolio at each level of risk."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from concurrent.futures import Executor
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from xldebt import limits, measures, plausible, plots, values
from xldebt.core.mixes import Mixes
from xldebt.core.scenario import Scenario, terms
from xldebt.economy.outlook import Outlook
from xldebt.errors import InputError
from xldebt.long_run.formulas import own_growth
from xldebt.numerics import runner
from xldebt.numerics.effort import Effort, require_bounded
from xldebt.numerics.workers import one_blas_thread
from xldebt.portfolio.portfolio import Portfolio
from xldebt.projection.effort import search_effort
from xldebt.projection.optimiser.frontier_tracing import NEGLIGIBLE, CheckedFrontier, Task, Tracer
from xldebt.projection.optimiser.mix_limits import MixLimits
from xldebt.projection.optimiser.simulated_mixes import Question
from xldebt.projection.optimiser.simulated_search import LIMIT_TOLERANCE
from xldebt.projection.projection import Projection, as_strategy, setting_notes
from xldebt.projection.projection_run import ProjectionRun
from xldebt.projection.setting import KEPT_PATHS, Setting
from xldebt.projection.strategy import Strategy, with_shares
from xldebt.types import Floats, Progress, part_of

_REACHED = 1e-3  # of a limit: a mix that comes so near has reached it


@dataclass(frozen=True, eq=False)
class StrategyFrontier:
    """The result of `strategy_frontier`, from the safest mix to the cheapest. Costs and risks are fractions of GDP.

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
    notes: list[str]

    def to_frame(self) -> pd.DataFrame:
        """A row for each point: its risk, its cost and its shares."""
        return pd.DataFrame(
            np.column_stack([self.risks, self.costs, self.shares]), columns=["risk", "cost", *self.labels]
        )

    def plot(self) -> Any:
        """Draw the frontier and its mixes. Needs matplotlib, and returns its axes."""
        return plots.strategy_frontier(self, measures.RISKS[self.risk].label)

    def __repr__(self) -> str:
        return f"{self.to_frame().round(5).to_string()}\nOn fresh paths\n{self.fresh.round(6).to_string()}"


def check_strategy_frontier(
    scenario: Scenario,
    portfolio: Portfolio,
    outlook: Outlook,
    years: int = 20,
    paths: int = 500,
    *,
    seed: int = 0,
    points: int = 15,
    risk: str = "cost_sd",
    risk_percentile: float = 95,
    over_years: Iterable[int] | None = None,
    cap: float | None = None,
    min_shares: Any = 0.0,
    max_shares: Any = 1.0,
    limits_from: int | None = None,
    phase_in: float = 0.0,
    lean: float = 0.0,
    current: Any = None,
    **other_limits: Any,
) -> CheckedFrontier:
    """`strategy_frontier`'s arguments, checked. The workbook checks all its analyses before it runs any."""
    setting = Setting(scenario, portfolio, outlook, years)
    sampling, trial = setting.sampling(paths, seed), Strategy(scenario.shares, phase_in=phase_in, lean=lean)
    chosen = (
        None if over_years is None else [setting.timeline.year_names[1 + at] for at in setting.chosen_years(over_years)]
    )
    setting.rule(trial, "the optimiser")  # so that a lean with no curve to lean on is refused before any work
    try:
        current = as_strategy(scenario.shares if current is None else current)
        setting.rule(current, "the current mix")
    except InputError as error:
        raise InputError("current", f"{error.field}: {error.cause}", error.row) from None
    question = Question(
        setting,
        sampling,
        measures.risk_measure(risk),
        measures.risk_level(risk_percentile),
        None if chosen is None else tuple(chosen),
        MixLimits(setting, limits_from, **other_limits),
        trial.phase_in,
        trial.lean,
    )
    checked = CheckedFrontier(
        question,
        Mixes(scenario, min_shares, max_shares),
        values.choice(risk, "risk", measures.RISKS),
        values.whole(points, "points", 2, limits.MAX_FRONTIER_POINTS),
        None if values.is_blank(cap) else values.fraction(cap, "cap"),
        current,
    )
    if sampling.paths > KEPT_PATHS and not _effort(checked, KEPT_PATHS).excess(limits.MAX_OPTIMISER_MEMORY):
        raise InputError("paths", f"the optimiser keeps its paths in memory, and it can hold {KEPT_PATHS:,}")
    effort, others = partial(_effort, checked), "points, years or instruments"
    require_bounded(effort, sampling.paths, others, most_memory=limits.MAX_OPTIMISER_MEMORY)
    setting.economy(sampling.paths, fresh=True)  # so that too few given paths are refused before any work
    return checked


def _effort(checked: CheckedFrontier, paths: int) -> Effort:
    """The search, and the projections of the current and the chosen mix. Each lets its paths go before the next."""
    setting, sampling = checked.question.setting, checked.question.sampling._replace(paths=paths)
    search = search_effort(
        setting.size, paths, checked.points, bool(setting.outlook.size_price or checked.question.limits.each)
    )
    return search.then(setting.effort(sampling, strategies=2))


def _binding(checked: CheckedFrontier, weights: Floats, misses: Floats) -> Iterator[str]:
    """The limits that a mix has reached, in words. A maximum of 0 rules an instrument out, and is not counted."""
    mixes, labels = checked.mixes, checked.question.setting.scenario.labels
    for name, share, low, high in zip(labels, mixes.shares(weights), mixes.low, mixes.high, strict=True):
        if low > 0 and share < low * (1 + _REACHED):
            yield f"the lowest share of {name}"
        elif 0 < high < 1 and share > high * (1 - _REACHED):
            yield f"the highest share of {name}"
    reached = zip(checked.question.limits.each, misses > -_REACHED, strict=True)
    yield from (limit.name(labels) for limit, is_reached in reached if is_reached and limit.bound)


def _first_year_in_full(question: Question) -> int:
    """The first whole year in which a new mix is fully phased in, or else the last year."""
    timeline = question.setting.timeline
    starts = timeline.times()[timeline.year_ends[:-1]]
    whole = np.arange(timeline.years) >= timeline.starts_with_part_year
    return timeline.year_names[1:][min([timeline.years - 1, *np.flatnonzero(whole & (starts >= question.phase_in))])]


def _shares_and_stock(checked: CheckedFrontier, strategy: Strategy, issued: Floats) -> tuple[Floats, Floats]:
    """A strategy's shares, and those of the long-run stock. If it is no one mix, they are those of `issued`."""
    scenario = checked.question.setting.scenario
    if strategy.amounts is None and not isinstance(strategy.shares, dict):
        shares = np.array(with_shares(scenario, strategy.shares).shares)
        return shares, checked.mixes.weights(shares)
    if not issued.sum() > 0:  # a year of surplus has no mix
        return np.full(len(issued), np.nan), np.full(len(issued), np.nan)
    model = terms(scenario).with_shares(issued / issued.sum())
    if scenario.shares_of == "issuance":
        return model.shares, model.weights
    # The inverse of `Terms.for_stock`. The debt's own growth is taken without what a negative residual buys back.
    sold = issued.clip(0)
    stock = model.with_growth(max(model.growth, own_growth(model.with_shares(sold / sold.sum())))).weights
    return stock, stock


def _current_figures(checked: CheckedFrontier) -> tuple[float, float, bool]:
    """The current mix's cost and risk as `project` gives them on the search's paths, and whether it misses a limit."""
    question, setting = checked.question, checked.question.setting
    rule = setting.rule(checked.current)
    (summary,) = setting.run([runner.Case(setting.books(rule))], question.sampling, side_by_side=False)
    run = ProjectionRun(setting, checked.current, question.sampling, summary)
    cost, risk = (run.estimate(own, question.level, question.over_years) for own in (measures.COST, question.risk))
    misses = question.limits.misses(lambda: setting.without_shocks(rule))
    return float(cost.value), float(risk.value), any(own.max() > LIMIT_TOLERANCE for own in misses)


def _on_fresh_paths(
    checked: CheckedFrontier, chosen: Strategy, executor: Executor | None, progress: Progress | None
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The result's `fresh` and `amounts`, from paths that the search has not seen."""
    question = checked.question
    setting, sampling = question.setting, question.sampling._replace(seed=question.sampling.seed + 1)
    strategies = {"current": checked.current, "chosen": chosen}
    summaries = setting.run(
        [runner.Case(setting.books(setting.rule(own))) for own in strategies.values()],
        sampling,
        executor,
        progress,
        fresh=True,
        side_by_side=False,  # other threads could not reuse the memory that the search has freed
    )
    amounts: dict[str, Any] = {}
    found, at_horizon = [], []
    for (name, strategy), summary in zip(strategies.items(), summaries, strict=True):
        run = ProjectionRun(setting, strategy, sampling, summary)
        own = Projection(run)
        both = {"cost": measures.COST, "risk": question.risk}
        found.append({key: run.estimate(measure, question.level, question.over_years) for key, measure in both.items()})
        at_horizon.append(own.table[["average_maturity", "due_share"]].iloc[-1].to_dict())
        issued = own.issuance["gross"].loc[_first_year_in_full(question)]
        shares, stock = _shares_and_stock(checked, strategy, issued.to_numpy())
        amounts |= {f"{name}_share": shares, f"{name}_amount": issued, f"{name}_stock_share": stock}
    rows = [measures.with_differences(own, found[0]) | last for own, last in zip(found, at_horizon, strict=True)]
    return pd.DataFrame(rows, pd.Index(strategies, name="mix")), pd.DataFrame(amounts).rename_axis("instrument")


def _unlike_the_points(checked: CheckedFrontier) -> Iterator[str]:
    """How the current mix differs in kind from those that the search tries."""
    current = checked.current
    if current.amounts is not None:
        yield (
            "The current mix includes its fixed amounts. The frontier's points and the chosen mix have none: their "
            "shares split the whole need. To keep an instrument's auctions up, give it a least amount a year."
        )
    if isinstance(current.shares, dict):
        yield "The current mix changes by year. It may lie beyond the frontier, whose points keep one mix throughout."
    if current.lean not in (0, checked.question.lean):
        yield f"The current mix has a lean of {current.lean:g}, and the frontier's points of {checked.question.lean:g}."


@one_blas_thread()
def run_strategy_frontier(
    checked: CheckedFrontier, executor: Executor | None = None, progress: Progress | None = None
) -> StrategyFrontier:
    question, mixes, setting = checked.question, checked.mixes, checked.question.setting
    notes, (current_cost, current_risk, misses_limits) = list(setting_notes(setting)), _current_figures(checked)
    if misses_limits:
        notes.append("The current mix does not meet the limits, so it may lie beyond the frontier.")
    notes += _unlike_the_points(checked)
    tracer = Tracer(checked, executor, part_of(progress, 0, 0.97))
    points = tracer.points()
    cap = current_risk if checked.cap is None else checked.cap
    best = next((point for point in reversed(points) if point.risk <= cap + NEGLIGIBLE), None)
    if best is None:
        best = points[0]
        notes.append(
            f"No mix has a risk of {cap:.3%} of GDP or less. The chosen one is the safest, at {best.risk:.3%}."
        )
    elif best is not points[-1]:
        (best,) = tracer.solve([Task(best.weights, cap=cap)])
    if len(points) == 1:
        notes.append("The cheapest mix is also the safest, so the frontier is one point.")
    binding = tuple(_binding(checked, best.weights, tracer.search.worst_misses(best.weights)))
    del tracer
    chosen = Strategy(mixes.shares(best.weights).tolist(), phase_in=question.phase_in, lean=question.lean)
    fresh, amounts = _on_fresh_paths(checked, chosen, executor, part_of(progress, 0.97, 1))
    risks, costs, stock_shares = map(np.array, zip(*points, strict=True))
    return StrategyFrontier(
        labels=setting.scenario.labels,
        risk=checked.risk,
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


def strategy_frontier(
    scenario: Scenario,
    portfolio: Portfolio,
    outlook: Outlook,
    years: int = 20,
    paths: int = 500,
    *,
    seed: int = 0,
    points: int = 15,
    risk: str = "cost_sd",
    risk_percentile: float = 95,
    over_years: Iterable[int] | None = None,
    cap: float | None = None,
    min_shares: Any = 0.0,
    max_shares: Any = 1.0,
    min_amounts: Any = None,
    max_amounts: Any = None,
    max_due_share: float | None = None,
    min_maturity: float | None = None,
    max_maturity: float | None = None,
    limits_from: int | None = None,
    phase_in: float = 0.0,
    lean: float = 0.0,
    current: Strategy | Sequence[float] | None = None,
    executor: Executor | None = None,
    progress: Progress | None = None,
) -> StrategyFrontier:
    """Find the cheapest mix from today's portfolio at each level of risk, on the simulation itself.

    Cost is the mean of accrued cost over GDP, across paths and years. `project` with a point's shares and the same
    seed gives that point's cost and risk again. The limits after the shares hold in every year of the path with no
    shocks.

    Args:
        scenario: the instruments, the current mix and the long-run values, as for `project`.
        portfolio: today's debt, from `read_portfolio`.
        outlook: GDP, today's yields, any forecast, and the price of size.
        years: how many years to project.
        paths: how many random paths. All are held in memory, so too many are refused, with the number that would fit.
        seed: a whole number. The same seed gives the same paths.
        points: how many mixes to give, from the safest to the cheapest.
        risk: the mean over the years of: "cost_sd", the standard deviation of accrued cost over GDP; "cost_tail",
            its mean beyond `risk_percentile`; "deficit_sd", the standard deviation of the primary deficit and
            accrued cost together; or "financing_tail", the mean of gross financing need beyond `risk_percentile`.
        risk_percentile: where the tail begins, from 50 to below 100.
        over_years: the years that cost and risk are averaged over, such as range(2030, 2036). By default, all.
        cap: the chosen mix is the cheapest with at most this risk, as a fraction of GDP. By default, the current
            mix's risk.
        min_shares: the lowest share, as a fraction: one value, or one for each row as a list or a dict by instrument.
        max_shares: the highest share, likewise.
        min_amounts: the least gross issuance a year, by row or by instrument, in the portfolio's units. Amounts are
            at today's GDP, and grow with it.
        max_amounts: the most gross issuance a year, likewise.
        max_due_share: the largest share of the debt that may be due within a year, as a fraction.
        min_maturity: the shortest average time to maturity, in years.
        max_maturity: the longest average time to maturity, in years.
        limits_from: the first year in which the limits on amounts, debt due and maturity hold. By default, the first.
        phase_in: the years over which each mix is phased in from the scenario's own, as in `Strategy`.
        lean: how each mix leans with the slope of the curve, as in `Strategy`.
        current: the `Strategy`, or shares, that the chosen mix is set against. By default, the scenario's own mix.
            Its fixed amounts count for it alone: the shares of each point split the whole need.
        executor: a `concurrent.futures.Executor` to run the searches on. It changes only rounding.
        progress: a function that is called with the fraction done. It may raise `Cancelled`.

    Returns:
        A result with `shares`, `costs` and `risks`, and the `chosen` strategy beside the current mix.

    Raises:
        Infeasible: if no mix meets the limits. It names them, with the nearest that can be met.

    Example:
        >>> debt = xd.read_portfolio([["Maturity", "Amount", "Coupon (%)"], ["2026-06-30", 800, 4]], as_of="2024-12-31")
        >>> drivers = xd.AR1(rate_vols=[0.01, 0.004], rate_persistence=0.8)
        >>> scenario = xd.Scenario([1, 10], [0.5, 0.5], [0.03, 0.04], growth=0.05, deficit=0.01, drivers=drivers)
        >>> found = xd.strategy_frontier(scenario, debt, xd.Outlook(1000), years=10, points=3, max_shares=0.8)
        >>> found.shares[-1].round(2)
        array([0.8, 0.2])
    """
    given = dict(locals())
    executor, progress = values.executor(given.pop("executor")), values.callback(given.pop("progress"))
    checked = check_strategy_frontier(**given)
    plausible.announce(checked.question.setting.warnings)
    return run_strategy_frontier(checked, executor, progress)
