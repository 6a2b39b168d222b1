"""The parts of the solver's problem that bounds share."""

from dataclasses import dataclass

import numpy as np

from numeric.bounds.run import START_NOISE, Run
from numeric.solver.arrays import Array, inner
from numeric.solver.objectives import free_scores, plus_linear
from numeric.solver.pattern import Pattern
from numeric.solver.problem import Objective, Problem


@dataclass(frozen=True)
class Posed:
    """A problem, with the names of its label operators."""

    problem: Problem
    labels: tuple[str, ...]


def problem_of(
    run: Run, operators: Array, labels: int, objective: Objective, tests: bool, pattern: Pattern
) -> Problem:
    model = run.model
    start = pattern.confine(model.mixed(START_NOISE))
    events = model.events(tests, pattern)
    return Problem(pattern, events, operators, labels, objective, start, model.trace, run.scale)


def marginals(run: Run, pattern: Pattern) -> Array:
    basis = run.model.shape.marginals
    if basis is None:
        return pattern.confine(run.model.operators[:0])
    return pattern.confine(basis[~basis.imag.any((1, 2))] if pattern.real else basis)


def at_statistics(pattern: Pattern, operators: Array, state: Array) -> Objective:
    """The mean score of this state. Operators that depend on the others get no score."""
    scores = np.eye(len(operators))[:, _independent(pattern.pack(operators))]
    free = free_scores(np.zeros(scores.shape[1]))
    linear = plus_linear(free, inner(operators, state) @ scores)
    return Objective(linear.function, scores, linear.cone, linear.start)


def _independent(vectors: Array) -> list[int]:
    """A well-conditioned basis among the rows, by Cholesky with pivoting."""
    gram = vectors @ vectors.T
    lengths = np.sqrt(np.maximum(gram.diagonal(), 1e-300))
    gram /= lengths * lengths[:, None]
    rest, factor, chosen = gram.diagonal().copy(), np.zeros_like(gram), list[int]()
    while rest.max() > 1e-12:
        k, done = int((rest > 0.5 * rest.max()).argmax()), len(chosen)
        factor[done] = (gram[k] - factor[:done, k] @ factor[:done]) / np.sqrt(rest[k])
        rest -= factor[done] ** 2
        chosen.append(k)
    return sorted(chosen)
