"""What a run's smallest operations take, from which its `Effort` is estimated.

The times are those of one server core. `python -m tests.benchmarks limits` sets the estimates against real runs.
"""

from __future__ import annotations

from xldebt.numerics.pooling import Thinning

FLOAT_BYTES = 8
# Seconds, for each path.
_DRAW = 1.2e-8  # one random number
_PRODUCT = 5e-11  # one term of a product of matrices
_PASS = 1e-9  # one element of a sum or product of arrays
_CALL = 1e-6  # what each such sum costs before it starts, whatever the paths


def seconds_of(paths: int, blocks: int, passes: float, calls: float, products: float = 0, draws: float = 0) -> float:
    """`passes`, `products` and `draws` are counted for each path, and `calls` for each block."""
    return paths * (passes * _PASS + products * _PRODUCT + draws * _DRAW) + blocks * calls * _CALL


def sample_bytes(thinning: Thinning, paths: int, years: int, fans: int) -> float:
    """What is kept of so many paths for the percentiles. A thinned sample has single precision."""
    return (years + 1) * fans * paths * (FLOAT_BYTES if thinning.stride == 1 else FLOAT_BYTES / 2 / thinning.stride)
