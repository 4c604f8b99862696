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
    scenario, model = start[0], terms(start[0])
    issued, slots = np.flatnonzero(model.shares > 0).tolist(), {own.kind: len(own.principal) for own in start[1]}
    for row in issued:
        slots[scenario.kinds[row]] = max(slots.get(scenario.kinds[row], 0), int(model.tenors[row]))
    return sum(4 + 2 * len(model.maturities(row)) for row in issued) + 16 * len(slots), sum(slots.values())


def paper_effort(groups: Sequence[Sequence[Start]], sampling: runner.Sampling, fans: int = 0) -> Effort:
    """Of `last_years` for these groups. With `fans`, of `simulate` and its measures of risk."""
    paths, periods, first = sampling.paths, sampling.periods, groups[0][0][0]
    blocks, years = runner.count_blocks(paths, runner.BLOCK_PATHS), periods // first.periods_per_year
    passes, slots = np.sum([_accounts(start) for group in groups for start in group], axis=0).tolist()
    (drivers, factors), shocks = process(first).loadings.shape, process(first).impact.shape[1]
    products, recorded = len(groups) * (drivers + 1) * (factors + shocks), 15 * fans / first.periods_per_year
    arrays = 2 * slots + 3 * len(groups) * (drivers + shocks) + 20 * sum(map(len, groups))
    sample = sample_bytes(runner.Room.for_every_path(paths).thinning(sampling, years), paths, years, fans)
    return Effort(
        periods * seconds_of(paths, blocks, passes + recorded, passes + recorded, products, shocks),
        sample + FLOAT_BYTES * paths * (36 if fans else 8 * sum(map(len, groups))),
        (FLOAT_BYTES * arrays * paths + 3 * sample) / blocks,
    )
