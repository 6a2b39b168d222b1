"""The parts from which bounds and acceptance tests build the solver's objective."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from numeric.solver.arrays import Array
from numeric.solver.problem import Derivatives, Objective


def free_scores(start: Array) -> Objective:
    """No term yet, and one variable for each score."""
    size = len(start)
    zero = 0.0, np.zeros(size), np.zeros((size, size))
    return Objective(lambda x: zero, np.eye(size), np.zeros((0, size)), start)


def bracketed_scores(
    size: int, penalty: Callable[[float], tuple[float, float, float]], most: float = np.inf
) -> Objective:
    """The variables g, u and v with u ≥ g ≥ v, and a convex penalty on u − v.

    No spread is worth a rise of more than `most` in the penalty.
    """
    reach = 1.0
    while reach > 1e-12 and penalty(reach)[0] - penalty(0)[0] > most:
        reach /= 2
    unit = np.eye(size + 2)
    g, u, v = unit[:size], unit[size], unit[size + 1]

    def function(x: Array) -> Derivatives:
        value, slope, curvature = penalty(float((u - v) @ x))
        return -value, -slope * (u - v), -curvature * np.outer(u - v, u - v)

    return Objective(function, g, np.concatenate([u - g, g - v]), reach * (u - v), reach=reach)


def plus(objective: Objective, term: Callable[[Array], Derivatives]) -> Objective:
    def function(x: Array) -> Derivatives:
        first, second = objective.function(x), term(x)
        return first[0] + second[0], first[1] + second[1], first[2] + second[2]

    return replace(objective, function=function)


def plus_linear(objective: Objective, slope: Array) -> Objective:
    flat = np.zeros((len(slope), len(slope)))
    return plus(objective, lambda x: (float(slope @ x), slope, flat))
