"""What each acceptance test makes of the scores: the least accepted mean, as a concave function.

Each function takes an objective so far, and `f`, the matrix from its variables to every label's
score. It adds the test's term.
"""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from numeric.search import tails
from numeric.solver.arrays import Array
from numeric.solver.problem import Derivatives, Objective


def free_scores(start: Array) -> Objective:
    """No term yet, and one variable for each score."""
    size = len(start)
    zero = 0.0, np.zeros(size), np.zeros((size, size))
    return Objective(lambda x: zero, np.eye(size), np.zeros((0, size)), start)


def bracketed_scores(
    size: int, penalty: Callable[[float], tuple[float, float, float]]
) -> Objective:
    """The variables g, u and v with u ≥ g ≥ v, and a convex penalty on u − v."""
    unit = np.eye(size + 2)
    g, u, v = unit[:size], unit[size], unit[size + 1]

    def function(x: Array) -> Derivatives:
        value, slope, curvature = penalty(float((u - v) @ x))
        return -value, -slope * (u - v), -curvature * np.outer(u - v, u - v)

    return Objective(function, g, np.concatenate([u - g, g - v]), u - v)


def _plus(objective: Objective, term: Callable[[Array], Derivatives]) -> Objective:
    def function(x: Array) -> Derivatives:
        first, second = objective.function(x), term(x)
        return first[0] + second[0], first[1] + second[1], first[2] + second[2]

    return replace(objective, function=function)


def plus_linear(objective: Objective, slope: Array) -> Objective:
    flat = np.zeros((len(slope), len(slope)))
    return _plus(objective, lambda x: (float(slope @ x), slope, flat))


def plus_threshold(objective: Objective, f: Array, q: Array, rate: float, s: float) -> Objective:
    """−(rate + ln Σ q·e^(−sf))/s: the mean falls below it with probability at most e^(−n·rate).

    With the best s for each f this would be a norm, on which Newton's method cycles.
    """

    def term(x: Array) -> Derivatives:
        scores = f @ x
        tilt = tails.tilted(q, scores - q @ scores, s)
        mean = tilt.distribution @ f
        covariance = ((f - mean).T * tilt.distribution) @ (f - mean)
        return float(q @ scores) - tilt.shift + (tilt.divergence - rate) / s, mean, -s * covariance

    exponents = s * (f - q @ f)[q > 0]
    start = objective.start / max(1, abs(exponents @ objective.start).max())
    return replace(_plus(objective, term), exponents=exponents, start=start)


def plus_inequalities(objective: Objective, f: Array, weights: Array, floors: Array) -> Objective:
    """By duality: the most of ν + y·floors over new variables y ≥ 0, with ν + y·weights ≤ f."""
    old, rows = len(objective.start), len(floors)
    y = np.full(rows, 0.1)
    level = (f @ objective.start - y @ weights).min() - 1

    def wider(a: Array) -> Array:
        return np.pad(a, ((0, 0), (0, rows + 1)))

    def function(x: Array) -> Derivatives:
        value, slope, curvature = objective.function(x[:old])
        return value, np.pad(slope, (0, rows + 1)), np.pad(curvature, (0, rows + 1))

    below = np.hstack([f, -weights.T, -np.ones((len(f), 1))])
    cone = np.concatenate([wider(objective.cone), below, np.eye(old + rows + 1)[old:-1]])
    start = np.concatenate([objective.start, y, [level]])
    grown = Objective(function, wider(objective.scores), cone, start)
    return plus_linear(grown, np.concatenate([np.zeros(old), floors, [1]]))
