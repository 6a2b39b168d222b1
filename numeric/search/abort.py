"""The abort budget: what the user's choices spend of it, and the cap on tests that it buys."""

from fractions import Fraction
from math import ceil, exp, log, sqrt

import numpy as np
from flint import arb

from certify.kernel.bounds.abort import ball_abort, divergence
from certify.kernel.model.acceptance import Ball
from numeric.search import tails
from numeric.search.linear import as_arrays
from numeric.search.run import Run

SAFETY = 1 - 1e-6  # of the budget is spent, so that rounding cannot overdraw it


def budget(run: Run) -> float:
    return max(float(run.spec.abort_probability), 1e-300) * SAFETY


def stated_tests(run: Run) -> int | None:
    """The user's cap on the tests, or their fixed number."""
    spec = run.spec
    count = spec.max_tests if spec.fixed_tests is None else spec.fixed_tests
    if count == "expected":
        return ceil(run.n * run.model.test_probability * (1 - 1e-14))
    return count


def ball(run: Run, tests: int) -> Ball:
    """The ball around the honest distribution of the tests, rounded to 13 digits."""
    shape = run.model.shape
    masses = run.model.masses[shape.is_test]
    shares = [Fraction(f"{x:.13g}") for x in masses / masses.sum()]
    shares[int(masses.argmax())] += 1 - sum(shares)
    centre = dict(zip(shape.rounds.tests, shares, strict=True))
    return Ball(centre, run.spec.tolerance or Fraction(0), tests, run.spec.fixed_tests is not None)


def spent(run: Run) -> float:
    """The abort bound of the parts of the test that the search does not set. It may exceed 1."""
    spec, gamma, total = run.spec, run.model.test_probability, 0.0
    tests = stated_tests(run)
    if spec.test == "ball":
        test = ball(run, tests or 0)
        q = {label: arb(float(share)) for label, share in test.centre.items()}
        total += float(ball_abort(test, q, arb(gamma), run.n).upper())
    if isinstance(spec.max_tests, int):
        total += _cap_tail(run.n, gamma, spec.max_tests) + _excess(gamma * run.n, spec.max_tests)
    for weights, floor in zip(*as_arrays(spec.inequalities, run.labels), strict=True):
        if run.n * weights[run.q > 0].min() < floor:
            total += exp(-run.n * tails.at_level(run.q, weights, floor / run.n).divergence)
            gains, losses = (run.n * run.q @ np.maximum(sign * weights, 0) for sign in (1, -1))
            total += _excess(losses + max(floor, 0), gains + max(-floor, 0))
    return total


def _excess(value: float, limit: float) -> float:
    """Where a test fails on average its bound is flat at 1. This shows the way back."""
    return max(0, log(max(value, 1e-300)) - log(max(limit, 1e-300)))


def _cap_tail(n: int, gamma: float, cap: int) -> float:
    if cap >= n:
        return 0
    return exp(-n * float(divergence(Fraction(cap + 1, n), arb(gamma)).lower()))


def cap_for(n: int, gamma: float, probability: float) -> int:
    """The least cap on the tests that is passed with at most this probability."""
    nats = -log(probability)
    low = max(0, int(n * gamma + sqrt(2 * n * gamma * (1 - gamma) * nats) - nats) - 2)
    high = min(n, ceil(n * gamma + sqrt(2 * n * gamma * nats) + nats) + int(n * gamma * 1e-15))
    while low < high:
        middle = (low + high) // 2
        low, high = (
            (low, middle) if _cap_tail(n, gamma, middle) <= probability else (middle + 1, high)
        )
    return high
