"""The notes of a projection: those on its setting, whatever the strategy, and those on one strategy's run."""

from __future__ import annotations

import math
from collections.abc import Iterator

import numpy as np

from xldebt.notes import Note, note, warning
from xldebt.projection.projection_run import ProjectionRun, kind_name
from xldebt.projection.rounding import Rough, percent
from xldebt.projection.setting import Setting
from xldebt.projection.strategy import years_named

# The codes that other code asks for.
TERM_PREMIUM = "term_premium"
PART_YEAR = "part_year"
FAR_FROM_USUAL_MIX = "far_from_usual_mix"
NEGATIVE_RESIDUAL = "negative_residual"

_LARGE_SIZE_EFFECT = 0.01


def setting_notes(setting: Setting) -> Iterator[Note]:
    """What a reader should know, whatever the strategy."""
    yield from setting.warnings
    yield from setting.notes
    timeline = setting.timeline
    if timeline.starts_with_part_year:
        yield note(
            PART_YEAR,
            f"The flows of {timeline.year_names[1]} are only those after {timeline.as_of}, and their ratios are to the "
            "GDP of that part of the year. In averages over the years it counts by its length.",
        )
    if (premium := setting.premia.ten_year) is not None:
        basis = setting.expected.basis if setting.central is setting.expected.path else "the given paths"
        yield note(
            TERM_PREMIUM,
            f"Expected yields follow from {basis}. On them, a 10-year bond costs {1e4 * abs(premium):.0f} basis points "
            f"a year {'less' if premium < 0 else 'more'} than rolling short-term debt.",
        )


def strategy_notes(run: ProjectionRun, name: str) -> Iterator[Note]:
    """What a reader should know about one strategy, which the sentences call `name`."""
    setting = run.setting
    issued = [by_year.any() for by_year in run.summary.totals["gross"].T]
    pools = [pool for pool, used in zip(setting.opening.row_pools, issued, strict=False) if used]
    new_kinds = {kind_name(pool.follows, pool.base_row is not None) for pool in pools}
    old_kinds = dict.fromkeys(kind_name(pool.follows, debt.floating) for pool, debt in setting.opening.old_debts)
    if ending := [kind for kind in old_kinds if kind not in new_kinds]:
        yield note(
            "debt_runs_off", f"{name} issues no {' or '.join(ending)} debt, so today's runs off and is not replaced."
        )
    if unused := [str(year) for year in years_named(run.strategy) if year > setting.timeline.year_names[-1]]:
        yield note(
            "entries_after_horizon",
            f"{name} has entries for {', '.join(unused)}, after the projection's end. They were not used.",
        )
    moved = run.summary.totals["size_yields"]
    row = int(np.abs(moved).argmax())
    if abs(moved[row]) > _LARGE_SIZE_EFFECT:
        yield note(
            FAR_FROM_USUAL_MIX,
            f"{name} is far from the usual mix: the price of size moves the yield of "
            f"{setting.scenario.labels[row]} by {100 * moved[row]:+.1f} points on average. That is "
            "far beyond any evidence, so its cost is a rough guide at best.",
        )
    if run.summary.means["negative_issuance"].max() > 0:
        yield _negative_issuance(run, name)


def _negative_issuance(run: ProjectionRun, name: str) -> Note:
    """A residual that is negative only between two large redemptions, or on a few paths, is worth no warning."""
    negative, residual = run.summary.means["negative_issuance"], run.summary.totals["residual"]
    years = np.array(run.setting.timeline.year_names)
    most = float(negative.max())
    share = percent(Rough(most, math.sqrt(most * abs(1 - most) / run.sampling.paths)))
    how_often = f"on up to {share} of paths in a year, first in {years[negative > 0][0]}"
    if run.strategy.amounts is None:
        return note(
            "negative_issuance",
            f"{name} has negative issuance at times, {how_often}. It is not clipped: the surplus buys assets "
            "with the strategy's own tenors and rates, and debt is net of them.",
        )
    said = f"{name} fixes more than it needs to borrow: the residual turns negative at times, {how_often}."
    effect = "The excess buys the residual's own instruments, and debt is net of them."
    remedy = "To avoid it, cut the amounts."
    if (residual < 0).any():
        whole_year = f"Over the whole of {years[residual < 0][0]} it is too, on average."
        return warning(NEGATIVE_RESIDUAL, f"{said} {whole_year} {effect}", remedy)
    return note(NEGATIVE_RESIDUAL, f"{said} {effect}", remedy)
