"""The `Effort` of the paper's simulations, from counts of what they do and of the arrays that they keep."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from xldebt.core.ladder import Ladder
from xldebt.core.scenario import Scenario, process, terms
from xldebt.numerics import runner
from xldebt.numerics.effort import Effort
from xldebt.numerics.unit_costs import FLOAT_BYTES, sample_bytes, seconds_of

Start = tuple[Scenario, Sequence[Ladder]]  # a scenario, and the debt that it starts with


def _accounts(start: Start) -> tuple[int, int]:
    """The passes over the paths that one period of the paper's accounts makes, and the slots of their rings."""
    scenario, ladders = start
    table = terms(scenario)
    issued = np.flatnonzero(table.shares > 0).tolist()
    slots = {ladder.kind: len(ladder.principal) for ladder in ladders}
    for row in issued:
        kind = scenario.kinds[row]
        slots[kind] = max(slots.get(kind, 0), int(table.tenors[row]))
    passes = sum(4 + 2 * len(table.maturities(row)) for row in issued) + 16 * len(slots)
    return passes, sum(slots.values())


def paper_effort(groups: Sequence[Sequence[Start]], sampling: runner.Sampling, fans: int = 0) -> Effort:
    """Of `last_years` for these groups. With `fans`, of `simulate` and its measures of risk."""
    starts = [start for group in groups for start in group]
    scenario, _ = starts[0]  # all have the same periods and drivers
    paths, years = sampling.paths, sampling.periods // scenario.periods_per_year
    blocks = runner.count_blocks(paths, runner.BLOCK_PATHS)
    drivers, factors = process(scenario).loadings.shape
    shocks = process(scenario).impact.shape[1]

    passes, slots = np.sum([_accounts(start) for start in starts], axis=0).tolist()
    passes += 15 * fans / scenario.periods_per_year  # to record each year
    products = len(groups) * (drivers + 1) * (factors + shocks)
    arrays = 2 * slots + 3 * len(groups) * (drivers + shocks) + 20 * len(starts)
    sample = sample_bytes(runner.Room.for_every_path(paths).thinning(sampling, years), paths, years, fans)
    return Effort(
        sampling.periods * seconds_of(paths, blocks, passes, passes, products, shocks),
        sample + FLOAT_BYTES * paths * (36 if fans else 8 * len(starts)),
        (FLOAT_BYTES * arrays * paths + 3 * sample) / blocks,
    )
