"""Good and bad inputs, on which the dashboard's formulas and the LAMBDAs are both tried."""

import numpy as np


def random_inputs(rng, rows):
    return {
        "tenors": rng.integers(1, 51, rows).tolist(),
        "shares": rng.dirichlet(np.ones(rows)).tolist(),
        "rates": rng.uniform(-0.005, 0.06, rows).tolist(),
        "growth": float(rng.choice([0, 0.03, *rng.uniform(0.04, 0.12, 4)])),
        "deficit": rng.uniform(-1, 5),
        "rate_vols": rng.uniform(0, 0.02, rows).tolist(),
        "deficit_vol": rng.uniform(0, 2),
        "correlation": rng.uniform(-0.9, 0.9) / rows**0.5,
    }


BAD = [
    {"shares": [0.4, 0.5, 0.2]},
    {"shares": [0.6, -0.1, 0.5]},
    {"shares": [0.5, 0.5]},
    {"rates": [0.02, None, 0.05]},
    {"rates": [0.02, "high", 0.05]},
    {"rates": [0.02, "12:00", 0.05]},
    {"rates": [0.02, 0.04, 0.05, "=1/0"]},
    {"rates": [2, 4, 5]},
    {"tenors": [1, 2.5, 10]},
    {"tenors": [0, 3, 10]},
    {"tenors": [1, "3M", "1y0"]},
    {"growth": 8},
    {"growth": 1.08},
    {"growth": None},
    {"rates": [0.5, 0.9, 1.2]},
    {"rates": [1.5, 1.8, 2.5], "growth": 1.9},
    {"growth": "1200%"},
]
HIGH = [
    {"rates": [1.2, 1.0, 0.8], "growth": 0.9},
    {"rates": [0.9, 0.7, 0.6], "growth": 1.3},
    {"rates": ["250%", 1.5, 0.6], "growth": "280%"},
]
BAD_FOR_LEVELS = [
    {"deficit": "1,234"},
    {"correlation": 0.6},
    {"rate_vols": [0.1, -0.1, 0.1]},
    {"deficit_vol": -1},
]
AS_TEXT = {
    "tenors": ["1y", "36 months", "10-Year"],
    "shares": ["33.33%", "33,33 %", 0.3333],
    "rates": ["2%", "0,04", " 5.0 % "],
    "growth": "8%",
}
PLAIN = {
    "tenors": [1, 3, 10], "shares": [0.4, 0.5, 0.1], "rates": [0.02, 0.04, 0.05], "growth": 0.08,
    "deficit": 1, "rate_vols": [0.002, 0.004, 0.005], "deficit_vol": 0.1, "correlation": -0.5,
}  # fmt: skip
