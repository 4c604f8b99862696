"""The Hermite polynomials :x^α: of the factors up to an order, and multiplication by a driver.

A vector holds E[Y :x^α:]/√α! for some Y, one entry for each α, with α = 0 first. Two facts act on it:

    E[:x_t^α: | x_(t−1)] = λ^α :x_(t−1)^α:        x_a :x^α: = :x^(α+e_a): + Σ_k V_ak α_k :x^(α−e_k):
"""

from __future__ import annotations

from collections.abc import Iterator
from functools import cached_property
from typing import Any

import numpy as np

from xldebt.long_run.moments.factors import Factors, Numbers
from xldebt.long_run.moments.work import CALL_COST, TooLarge, Work

MAX_ORDER = 60
_MAX_TABLE = 4_000_000  # polynomials × factors, which bounds the memory
_DENSE = 200  # polynomials up to which a dense matrix is as fast, and spares the import of SciPy
_MANY = 10
_SMALL = 60  # polynomials up to which the order rises two at a time


class Expansion:
    """Every α with Σ α_a order_costs_a ≤ order, and every α of degree one."""

    def __init__(self, factors: Factors, order: int) -> None:
        self.factors, self.order = factors, order
        count = len(factors.decay)
        every = np.arange(count)
        # One degree at a time. A child adds one to a factor no earlier than its parent's last, so each α
        # arises once. `below` is the position of α − e_a in the previous degree.
        powers, below = np.zeros((1, count), np.int8), np.zeros((1, count), np.int32)
        children = np.zeros((1, count), np.int32)
        last, order_used, decay = np.zeros(1, int), np.zeros(1), [np.ones(1, factors.decay.dtype)]
        edges: list[tuple[Numbers, ...]] = [(every[:0], every[:0], every[:0], np.zeros(0))]
        start, self.size, order_costs = 0, 1, [order_used]
        for degree in range(1, order + 1):
            parent, last = np.nonzero(
                (every >= last[:, None]) & ((order_used[:, None] + factors.order_costs <= order) | (degree == 1))
            )
            new = np.arange(len(parent))
            if not len(new):
                break
            if (self.size + len(new)) * max(count, len(factors.rows)) > _MAX_TABLE:
                raise TooLarge
            below = children[below[parent], last[:, None]]
            below[new, last] = parent
            children = np.zeros(powers.shape, np.int32)
            children[parent, last] = new
            powers = powers[parent]
            powers[new, last] += 1
            order_used = order_used[parent] + factors.order_costs[last]
            order_costs.append(order_used if degree > 1 else 0 * order_used)
            decay.append(decay[-1][parent] * factors.decay[last])
            high, factor = np.nonzero(powers)
            weight = np.sqrt(powers[high, factor], dtype=float)
            edges.append((start + below[high, factor], self.size + high, factor, weight))
            start, self.size = self.size, self.size + len(new)
        self.decay: Numbers = np.concatenate(decay)  # λ^α
        self._order_costs = np.concatenate(order_costs)
        # Each pair low = α, high = α + e_factor, with the weight √(α_factor + 1).
        self.low, self.high, self.factor, self.weight = map(np.concatenate, zip(*edges, strict=True))
        self.arithmetic = 3 if np.iscomplexobj(self.decay) else 1  # the cost of one operation
        self.product_cost = self.arithmetic * (
            self.size**2 / 8 if self.size <= _DENSE else 2 * len(self.low) + self.size
        )

    def unit(self) -> Numbers:
        """The vector of Y = 1."""
        result = np.zeros_like(self.decay)
        result[0] = 1
        return result

    def extend(self, lower: Expansion, array: Numbers) -> Numbers:
        """An array of a lower order, with zeros for the polynomials that it lacks."""
        result = np.zeros((self.size, *array.shape[1:]), array.dtype)
        result[self._order_costs <= lower.order] = array
        return result

    def matrix(self, up: Numbers | None, down: Numbers) -> Any:
        """For each pair, it adds up × the high entry to the low one, and down × the low to the high."""
        rows, columns, entries = self.high, self.low, down * self.weight
        if up is not None:
            rows, columns = np.concatenate([rows, self.low]), np.concatenate([columns, self.high])
            entries = np.concatenate([entries, up * self.weight])
        if self.size <= _DENSE:
            result = np.zeros((self.size, self.size), self.decay.dtype)
            result[rows, columns] = entries
            return result
        from scipy.sparse import csr_array

        used = entries != 0
        return csr_array((entries[used], (rows[used], columns[used])), shape=(self.size, self.size))

    def lowering(self, covariances: Numbers) -> Any:
        """m ↦ Σ_k c_k α_k m_(α−e_k): what multiplying by a variable adds through its covariances c with x."""
        return self.matrix(None, covariances[self.factor])

    def times(self, loadings: Numbers) -> Any:
        """Multiplication by loadings · x."""
        return self.matrix(loadings[self.factor], (loadings @ self.factors.covariance)[self.factor])

    @cached_property
    def times_rates(self) -> list[Any]:
        """Multiplication by each row's deviation from its mean rate."""
        return [self.times(loadings) for loadings in self.factors.loadings]

    def with_rates(self, vector: Numbers) -> Numbers:
        """`times_rates` applied to one vector, as polynomials × rows, without building the matrices."""
        shifted = np.zeros((2, self.size, len(self.factors.decay)), self.decay.dtype)
        shifted[0, self.low, self.factor] = self.weight * vector[self.high]
        shifted[1, self.high, self.factor] = self.weight * vector[self.low]
        return (shifted[0] + shifted[1] @ self.factors.covariance) @ self.factors.loadings.T


def expansions(factors: Factors, work: Work) -> Iterator[Expansion]:
    """Expansions of rising order."""
    # Many factors allow few orders, and an error takes three to estimate.
    order = 1 if np.count_nonzero(factors.order_costs == 1) >= _MANY else 2
    while order <= MAX_ORDER:
        expansion = Expansion(factors, order)
        work.spend(25 * CALL_COST * order + 10 * expansion.size * len(factors.decay))
        yield expansion
        order += 2 if expansion.size <= _SMALL and order > 1 else 1
