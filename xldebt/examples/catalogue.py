"""The finished examples, by name."""

from __future__ import annotations

from xldebt import values
from xldebt.calibration.origins import Origin
from xldebt.calibration.starting_outlook import CURRENT
from xldebt.calibration.starting_point import StartingPoint
from xldebt.examples.loans_example import loans
from xldebt.examples.us_example import united_states
from xldebt.long_run.baseline import baseline
from xldebt.projection.strategy import Strategy


def _paper() -> StartingPoint:
    scenario = baseline()
    return StartingPoint(
        scenario,
        (None,) * len(scenario.tenors),
        [Origin("All inputs", "the baseline", "Cameron (2026)")],
        title="The paper's example",
        strategies={CURRENT: Strategy(scenario.shares)},
    )


EXAMPLES = {"us": united_states, "loans": loans, "paper": _paper}


def example(name: str = "us") -> StartingPoint:
    """A finished model to try things on, with the source of each input.

    Args:
        name: "us" for the US Treasury's marketable debt on 31 August 2023, with the forecast and the curve of that
            day; "loans" for a made-up country that borrows from official lenders; or "paper" for the long-run example
            of Cameron (2026), which has no portfolio and no outlook.

    Returns:
        A `model`, and its `scenario`, `portfolio` and `outlook`, with `strategies` and `stresses` for `compare`, and
        `limits` for the model's `frontier`.

    Example:
        >>> us = xd.example("us")
        >>> comparison = us.model.compare(us.strategies, 20, 200, long_run_risk=False)
        >>> comparison.summary["cost"].idxmin()
        'More bills'
    """
    return EXAMPLES[values.choice(name, "name", EXAMPLES)]()
