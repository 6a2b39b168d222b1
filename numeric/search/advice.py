"""What to tell a user who gets no key."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from fractions import Fraction
from math import log10

import numpy as np

from certify.kernel.model.acceptance import Inequality
from certify.kernel.model.claim import WEIGHTED_RENYI
from numeric.errors import NoKey
from numeric.search.costs import most_tests
from numeric.search.design import Landscape
from numeric.search.direct import direct
from numeric.search.linear import as_arrays, least_sum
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


def missed_inequality(run: Run) -> str | None:
    """The first inequality of a linear test that the honest run fails on average."""
    for weights, floor in zip(*as_arrays(run.spec.inequalities, run.labels), strict=True):
        if (mean := run.n * float(run.q @ weights)) < floor:
            labels = [label for label, w in zip(run.labels, weights, strict=True) if w]
            named = ", ".join(labels[:6])
            return f"an honest run misses the inequality on {named} by about {floor - mean:,.0f}"
    return None


def precision_lost(run: Run) -> str | None:
    if run.model.survival >= 1e-12 * 1.001:
        return None
    return "past about 120 dB of loss the search loses precision, and may miss some of the key"


def shortfall(run: Run, proved: Mapping[str, Fraction]) -> str:
    """The terms that took the key, largest first, set against the entropy of an endless run."""
    endless = replace(run, spec=replace(run.spec, rounds=None, monitor="all"))
    entropy = run.n * max(direct(endless, 0, 0).rate + endless.leak, 0)
    costs = {name: float(-proved.get(name, 0)) for name in TERMS}
    costs["statistics"] += entropy - float(proved["entropy"])
    worst, *others = sorted(TERMS, key=costs.__getitem__, reverse=True)
    rest = "".join(f", {TERMS[name]} {costs[name]:,.0f}" for name in others if costs[name] >= 1)
    return (
        f"no key: the costs come to {sum(costs.values()):,.0f} bits, against an entropy of "
        f"{entropy:,.0f}. Of these, {TERMS[worst]} takes {costs[worst]:,.0f}{rest}."
    )


def remedies(run: Run, runs: Runs) -> Iterator[str]:
    spec = run.spec
    yield _rounds_needed(run, runs)
    for name in ("p_z", "test_probability"):
        if name in spec.protocol and spec.test in ("threshold", "none"):
            yield f"Leaving out {name} lets the search choose it."
    if isinstance(spec.max_tests, int):
        yield "Leaving out max_tests lets the search choose it."
    if spec.bound != WEIGHTED_RENYI:
        yield f"The {WEIGHTED_RENYI} bound needs fewer rounds."


def _rounds_needed(run: Run, runs: Runs) -> str:
    """A sentence on the block size that would give a key, all counts growing in proportion."""
    # The source's brightness hardly moves the answer, and is slow to search with no key.
    spec, fixed = run.spec, {name: x for name, x in run.design.items() if name == "mean_pairs"}
    n, start = spec.rounds or 1, dict[str, float]()  # the design that last gave a key

    def has_key(digits: float) -> bool:
        landscape = Landscape(_scaled(spec, Fraction(round(10**digits), n)), runs, fixed=fixed)
        try:
            point = landscape.best(start if high - low < 1 else None, any_key=True)
        except NoKey:
            return False
        if found := landscape.draft(point).rate > 0:
            start.update(point)
        return found

    low, step = log10(n), 1.0
    while low >= _MOST_DIGITS or not has_key(high := min(low + step, _MOST_DIGITS)):
        if low + step >= _MOST_DIGITS:
            causes = "the noise or the leak" + (
                ", or tighten the test" if spec.test in ("ball", "linear") else ""
            )
            return f"No larger run that was tried gives one: reduce {causes}."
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
