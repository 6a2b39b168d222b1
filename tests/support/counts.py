"""Every vector of counts, and which of them an acceptance test passes, in plain numpy."""

from functools import cache
from math import lcm

import numpy as np


@cache
def all_counts(n, labels):
    """One row for each way to share n rounds among the labels."""
    if labels == 1:
        return np.array([[n]])
    rest = [all_counts(n - k, labels - 1) for k in range(n + 1)]
    return np.vstack([np.insert(rows, 0, k, axis=1) for k, rows in enumerate(rest)])


def scores(weights, labels, counts):
    """Σ w·N for each row, as exact integers, and their denominator."""
    scale = lcm(*(w.denominator for w in weights.values()))
    return counts @ np.array([int(weights.get(c, 0) * scale) for c in labels], dtype=object), scale


def accepted(test, labels, tests, counts):
    """`labels` names the columns, and the first `tests` of them are test labels."""
    m = counts[:, :tests].sum(axis=1)
    cap = getattr(test, "max_tests", None)
    passed = np.ones(len(m), bool) if cap is None else m <= cap
    if test.kind == "ball":
        scale = lcm(test.tolerance.denominator, *(x.denominator for x in test.centre.values()))
        centre = [int(test.centre[x] * scale) for x in labels[:tests]]
        distance = np.abs(counts[:, :tests] * scale - np.outer(m, centre)).sum(axis=1)
        return (m == cap if test.fixed else passed) & (distance <= int(test.tolerance * scale) * m)
    for row in test.inequalities if test.kind == "linear" else [test.inequality]:
        total, scale = scores(row.weights, labels, counts)
        passed &= total * row.at_least.denominator >= row.at_least.numerator * scale
    return passed
