"""Each closed-form worksheet function against the bare NumPy expression for the same number.

The function starts from lists of rows, as xlwings hands them over, and checks them. The expression starts
from ready arrays and checks nothing.
"""

import timeit
from functools import partial

import numpy as np

from tests.benchmarks.timing import Result, ratio
from xldebt_udfs.catalogue import FUNCTIONS, SAMPLE
from xldebt_udfs.portfolio import XD_PORTFOLIO, XD_PROJECT, XD_REDEMPTIONS

j, f, r, sigma, w = (
    np.array(SAMPLE[key], dtype=float) for key in ("tenors", "shares", "rates", "rate_vols", "stock_shares")
)
g, deficit, varsigma, rho, cap = (
    SAMPLE[key] for key in ("growth", "deficit", "deficit_vol", "correlation", "max_rollover")
)
gamma = 1 + g


def annuity():
    return (1 - gamma**-j) / (1 - 1 / gamma)


def phi():
    return f @ (gamma**-j + r * annuity() / gamma)


def weights():
    held = f * annuity()
    return held / held.sum()


def ladder():
    age = j[:, None] - np.arange(1, j.max() + 1)
    due = f @ np.where(age >= 0, gamma**-age, 0)
    return due / due.sum()


def issuance_shares():
    issued = w / annuity()
    return issued / issued.sum()


def issuance():
    a, covariance = annuity(), rho * varsigma * sigma
    held = f * a
    return (deficit + held @ covariance / gamma) / (1 - f @ (gamma**-j + r * a / gamma)), held, covariance


def eq():
    n, held, _ = issuance()
    return n * held.sum()


def ei():
    n, held, covariance = issuance()
    return held @ (n * r + covariance)


def cost_ratio():
    n, held, covariance = issuance()
    return held @ (n * r + covariance) / (n * held.sum())


BARE = {
    "XD_PHI": phi,
    "XD_WAC": lambda: weights() @ r,
    "XD_THETA1": lambda: weights() @ (g / (gamma**j - 1)),
    "XD_LADDER": ladder,
    "XD_EQ": eq,
    "XD_EI": ei,
    "XD_COST_RATIO": cost_ratio,
    "XD_AVERAGE_MATURITY": lambda: ladder() @ np.arange(1, j.max() + 1),
    "XD_STOCK_SHARES": weights,
    "XD_ISSUANCE_SHARES": issuance_shares,
    "XD_BELLY": lambda: np.log(1 + g / cap) / np.log(1 + g),
}


def run():
    for declared in FUNCTIONS:
        if bare := BARE.get(declared.name):
            cells = [np.array(SAMPLE[key], dtype=float).reshape(-1, 1).tolist() for key in declared.example]

            def ours(function=declared.function, cells=cells):
                return function(*cells)

            np.testing.assert_allclose(np.ravel(ours()), bare(), rtol=1e-12)
            yield ratio(f"{declared.name} / bare NumPy", ours, bare, repeats=60, calls=100)
    yield from portfolio_functions()


def portfolio_functions():
    rng, today = np.random.default_rng(0), 46022.0
    kinds, days = rng.choice(["fixed", "fixed", "inflation"], 500).tolist(), rng.integers(1, 11_000, 500).tolist()
    bonds = [["Security", "Kind", "Maturity", "Amount", "Coupon"]]
    bonds += [[f"Bond {n}", kinds[n], today + days[n], 100.0 + n, n % 50 / 1000] for n in range(500)]
    for function, others in (
        (XD_PORTFOLIO, (today, 3e5)),
        (XD_REDEMPTIONS, (today,)),
        (XD_PROJECT, (SAMPLE["instruments"], 3e5, 0.05, 0.02, today, 20.0)),
    ):
        best = min(timeit.repeat(partial(function, bonds, *others), number=1, repeat=15))
        yield Result(f"{function.__name__}, 500 bonds, ms", 1e3 * best)
