"""What to tell a user who gets no key."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from fractions import Fraction
from math import log10

import numpy as np

from numeric.bounds.run import Run
from numeric.errors import NoKey
from numeric.search.design import Landscape
from numeric.search.goal import Goal
from numeric.search.methods import DIRECT
from numeric.search.run import Runs
from numeric.spec.model import Json

_MOST_DIGITS = 22
TERMS = {
    "statistics": "the allowance for statistics",
    "second_order": "the second-order term",
    "test_rounds": "the charge for test rounds",
    "error_correction": "error correction",
    "hashing": "privacy amplification",
}


def precision_lost(run: Run) -> str | None:
    if run.model.survival >= 1e-12 * 1.001:
        return None
    return "past about 120 dB of loss the search loses precision, and may miss some of the key"


def shortfall(goal: Goal, run: Run, proved: Mapping[str, Fraction]) -> str:
    """The terms that took the key, largest first, set against the entropy of an endless run."""
    limit = goal.endless()
    endless = replace(run, block=limit.block)
    entropy = run.n * max(DIRECT.draft(limit.bound, (endless, 0, 0)).rate + endless.leak, 0)
    costs = {name: float(-proved.get(name, 0)) for name in TERMS}
    costs["statistics"] += entropy - float(proved["entropy"])
    worst, *others = sorted(TERMS, key=costs.__getitem__, reverse=True)
    rest = "".join(f", {TERMS[name]} {costs[name]:,.0f}" for name in others if costs[name] >= 1)
    return (
        f"no key: the costs come to {sum(costs.values()):,.0f} bits, against an entropy of "
        f"{entropy:,.0f}. Of these, {TERMS[worst]} takes {costs[worst]:,.0f}{rest}."
    )


def remedies(goal: Goal, run: Run, runs: Runs, protocol: Json) -> Iterator[str]:
    """`protocol` is the claim's field, less the open parameters."""
    yield _rounds_needed(goal, run, runs)
    for name in ("p_z", "test_probability"):
        if name in protocol and not goal.test.stated:
            yield f"Leaving out {name} lets the search choose it."
    if isinstance(goal.test.max_tests, int):
        yield "Leaving out max_tests lets the search choose it."
    if goal.bound.remedy:
        yield goal.bound.remedy


def _rounds_needed(goal: Goal, run: Run, runs: Runs) -> str:
    """A sentence on the block size that would give a key, all counts growing in proportion."""
    # The source's brightness hardly moves the answer, and is slow to search with no key.
    fixed = {name: x for name, x in run.design.items() if name == "mean_pairs"}
    n, moves = run.n, dict[str, float]()  # from the guess to the design that was last found

    def has_key(digits: float) -> bool:
        landscape = Landscape(goal.scaled(Fraction(round(10**digits), n)), runs, fixed=fixed)
        guess = landscape.guess()
        start = {name: x + moves.get(name, 0) * (high - low < 1) for name, x in guess.items()}
        try:
            point = landscape.best(start, any_key=True)
        except NoKey:
            return False
        draft = landscape.draft(point)
        if draft.rate > -draft.charged:  # a design that is far from any key says little
            moves.update({name: point[name] - guess[name] for name in guess})
        return draft.rate > 0

    low, step = log10(n), 1.0
    while low >= _MOST_DIGITS or not has_key(high := min(low + step, _MOST_DIGITS)):
        if low + step >= _MOST_DIGITS:
            causes = "the noise or the leak" + ", or tighten the test" * goal.test.stated
            return f"No larger run that was tried gives one: reduce {causes}."
        low, step = high, 4 * step
    while high - low > 0.1:
        middle = (low + high) / 2
        low, high = (low, middle) if has_key(middle) else (middle, high)
    exponent = int(high)
    mantissa = np.ceil(10 ** (high - exponent + 1) - 1e-9) / 10
    return f"About {mantissa:g}e{exponent} rounds would give one."
