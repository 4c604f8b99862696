"""The paper's example."""

from xldebt.core.drivers import AR1
from xldebt.core.scenario import Scenario


def baseline() -> Scenario:
    """The paper's example, as a `Scenario`, with the 3-year rate of 4% that its results were computed with.

    Example:
        >>> print(xd.baseline())
                                 of issuance     rate
        1Y                            40.00%   2.000%
        3Y                            50.00%   4.000%
        10Y                           10.00%   5.000%
        Growth 8.00% and a deficit of 1 a year; issued each year.
    """
    return Scenario(
        tenors=(1, 3, 10),
        shares=(0.4, 0.5, 0.1),
        rates=(0.02, 0.04, 0.05),
        growth=0.08,
        drivers=AR1(
            rate_vols=(0.002, 0.004, 0.005),
            rate_persistence=0.98,
            deficit_vol=0.1,
            deficit_persistence=0.98,
            correlation=-0.5,
        ),
    )
