"""What to tell a user who gets no key."""

from collections.abc import Mapping
from dataclasses import replace
from fractions import Fraction
from math import log10

import numpy as np

from certify.model.acceptance import Inequality
from certify.model.claim import WEIGHTED_RENYI
from numeric.errors import NoKey
from numeric.search.costs import most_tests
from numeric.search.design import Landscape
from numeric.search.direct import direct
from numeric.search.linear import least_sum
from numeric.search.run import Run, Runs
from numeric.spec.model import Spec

_MOST_DIGITS = 22
TERMS = {
    "statistics": "the allowance for statistics",
    "second_order": "the second-order term",
    "test_rounds": "the charge for test rounds",
    "error_correction": "error correction",
    "hashing": "privacy amplification",
}


def missing_inequality(run: Run) -> str | None:
    """What a linear test lacks, if it cannot give any key."""
    spec, shape = run.spec, run.model.shape
    if spec.bound != WEIGHTED_RENYI:
        if most_tests(run)[0] < run.n * (1 - 1e-9) or run.model.test_probability > 0.5:
            return None
        return (
            f"{spec.bound} needs a cap on the tests: {{ weights = {{ tests = 1 }}, at_most = … }}"
        )
    is_key = np.eye(len(run.labels))[shape.key]
    if least_sum(spec.inequalities, run.labels, run.n, is_key)[0] > 0.5:
        return None
    return (
        f"{spec.bound} needs a floor on the key rounds: {{ weights = {{ key = 1 }}, at_least = … }}"
    )


def shortfall(run: Run, proved: Mapping[str, Fraction]) -> str:
    """The terms that took the key, largest first, set against the entropy of an endless run."""
    endless = replace(run, spec=replace(run.spec, rounds=None, monitor="all"))
    entropy = run.n * max(direct(endless, 0, 0).rate + endless.leak, 0)
    costs = {name: float(-proved.get(name, 0)) for name in TERMS}
    costs["statistics"] += entropy - float(proved["entropy"])
    if costs["error_correction"] >= entropy:
        worst = "error_correction"
    else:
        worst = max(costs.keys() - {"error_correction"}, key=costs.__getitem__)
    others = (name for name in TERMS if name != worst and costs[name] >= 1)
    rest = ", ".join(f"{TERMS[name]} {costs[name]:,.0f}" for name in others)
    return (
        f"no key: {TERMS[worst]} takes {costs[worst]:,.0f} bits, and the run has {entropy:,.0f} "
        f"bits of entropy. The other costs are: {rest or 'none'}."
    )


def rounds_needed(spec: Spec, runs: Runs) -> str:
    """A sentence on the block size that would give a key, all counts growing in proportion."""
    n, start = spec.rounds or 1, dict[str, float]()  # the design that last gave a key

    def has_key(digits: float) -> bool:
        landscape = Landscape(_scaled(spec, Fraction(round(10**digits), n)), runs)
        try:
            point = landscape.best(start if high - low < 1 else None, any_key=True)
        except NoKey:
            return False
        if found := landscape.draft(point).rate > 0:
            start.update(point)
        return found

    low, step = log10(n), 1.0
    while not has_key(high := min(low + step, max(low, _MOST_DIGITS))):
        if high >= _MOST_DIGITS:
            causes = "the noise, the leak or the test's tolerance"
            return f"No number of rounds up to 1e{_MOST_DIGITS} gives one: reduce {causes}."
        low, step = high, 4 * step
    while high - low > 0.1:
        middle = (low + high) / 2
        low, high = (low, middle) if has_key(middle) else (middle, high)
    exponent = int(high)
    mantissa = np.ceil(10 ** (high - exponent + 1) - 1e-9) / 10
    return f"About {mantissa:g}e{exponent} rounds would give one."


def _scaled(spec: Spec, factor: Fraction) -> Spec:
    def grown(count: int) -> int:
        return round(count * factor)

    return replace(
        spec,
        method="direct",
        rounds=grown(spec.rounds or 1),
        leak_bits=spec.leak_bits and grown(spec.leak_bits),
        max_tests=grown(spec.max_tests) if isinstance(spec.max_tests, int) else spec.max_tests,
        fixed_tests=grown(spec.fixed_tests)
        if isinstance(spec.fixed_tests, int)
        else spec.fixed_tests,
        inequalities=tuple(Inequality(r.weights, r.at_least * factor) for r in spec.inequalities),
    )
