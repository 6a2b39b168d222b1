"""How often an honest run passes a cap on its tests."""

from fractions import Fraction
from functools import lru_cache
from math import ceil, exp, log, sqrt

from flint import arb

from certify.kernel.bounds.abort import divergence


def excess(value: float, limit: float) -> float:
    """Where a test fails on average its bound is flat at 1. This shows the way back."""
    return max(0, log(max(value, 1e-300)) - log(max(limit, 1e-300)))


def cap_tail(n: int, gamma: float, cap: int) -> float:
    if cap >= n:
        return 0
    return exp(-n * float(divergence(Fraction(cap + 1, n), arb(gamma)).lower()))


@lru_cache(maxsize=16)  # a design asks again for each order
def cap_for(n: int, gamma: float, probability: float) -> int:
    """The least cap on the tests that is passed with at most this probability."""
    nats = -log(probability)
    low = max(0, int(n * gamma + sqrt(2 * n * gamma * (1 - gamma) * nats) - nats) - 2)
    high = min(n, ceil(n * gamma + sqrt(2 * n * gamma * nats) + nats) + int(n * gamma * 1e-15))
    while low < high:
        middle = (low + high) // 2
        low, high = (
            (low, middle) if cap_tail(n, gamma, middle) <= probability else (middle + 1, high)
        )
    return high
