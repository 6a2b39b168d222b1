"""Each bound as the solver's problem."""

from dataclasses import dataclass, replace
from math import log

import numpy as np

from numeric.search import abort, objectives
from numeric.search.costs import Charges, second_order
from numeric.search.linear import as_arrays
from numeric.search.run import Run
from numeric.solver.arrays import Array, inner
from numeric.solver.pattern import Pattern
from numeric.solver.problem import Objective, Problem

_START_NOISE = 0.3


@dataclass(frozen=True)
class Posed:
    """A problem, with the names of its label operators."""

    problem: Problem
    labels: tuple[str, ...]


def _problem(
    run: Run, operators: Array, labels: int, objective: Objective, tests: bool, pattern: Pattern
) -> Problem:
    model = run.model
    start = pattern.confine(model.mixed(_START_NOISE))
    events = model.events(with_tests=tests)
    return Problem(pattern, events, operators, labels, objective, start, model.trace, run.scale)


def _marginals(run: Run, pattern: Pattern) -> Array:
    basis = run.model.shape.marginals
    if basis is None:
        return pattern.confine(run.model.operators[:0])
    return pattern.confine(basis[~basis.imag.any((1, 2))] if pattern.real else basis)


def _tested(run: Run, objective: Objective, f: Array, budget: float, s: float) -> Objective:
    """Add the least accepted mean of f, for any test but the ball."""
    if run.spec.test == "none":
        return objectives.plus_linear(objective, run.q @ f)
    if run.spec.test == "threshold":
        return objectives.plus_threshold(objective, f, run.q, -log(budget) / run.n, s)
    weights, floors = as_arrays(run.spec.inequalities, run.labels)
    typical = inner(run.model.operators, run.model.mixed(_START_NOISE)) * run.model.weights
    sizes = np.maximum(abs(weights) @ typical + abs(floors) / run.n, 1e-300) / run.scale
    # A hair of slack keeps the multipliers of an equality from running away.
    floors = floors / run.n / sizes - 1e-9 * run.scale
    return objectives.plus_inequalities(objective, f, weights / sizes[:, None], floors)


def weighted_renyi(run: Run, alpha_less_one: float, s: float) -> Posed:
    model, count = run.model, len(run.labels)
    pattern = model.pattern(with_tests=False, all_labels=True)
    operators = pattern.confine(model.operators * model.weights[:, None, None])
    operators = np.concatenate([operators, _marginals(run, pattern)])
    unit = np.eye(len(operators))
    objective = objectives.free_scores(unit[model.shape.key] / 2)
    objective = _tested(run, objective, unit[:count], abort.budget(run), s)
    problem = _problem(run, operators, count, objective, False, pattern)
    a = alpha_less_one / (1 + alpha_less_one)
    return Posed(replace(problem, a=a, key=model.shape.key), run.labels)


def crossover(run: Run) -> Array:
    """The matrix from (g, max g, min g) to the min-tradeoff function f."""
    is_test, gamma = run.model.shape.is_test, run.model.test_probability
    count = int(is_test.sum())
    f = np.zeros((len(is_test), count + 2))
    f[is_test, :count] = np.eye(count) / gamma
    f[:, count] = 1 - is_test / gamma
    return f


def test_distribution(run: Run) -> Array:
    tested = run.q[run.model.shape.is_test]
    return np.asarray(tested / tested.sum())


def eat(run: Run, beta_less_one: float, s: float, charges: Charges) -> Posed:
    count = len(run.model.shape.rounds.tests)
    objective = objectives.bracketed_scores(count, lambda d: second_order(run, beta_less_one, d))
    if run.spec.test != "ball":
        return eat_with(run, _tested(run, objective, crossover(run), charges.abort, s))
    # A score above the level from which the ball takes its mass is never of use, so the least
    # mean over the ball is g·q̄ − (ξ/2)(max g − min g).
    r = max((charges.cap or 0) / (run.model.test_probability * run.n), 1)
    half = min(float(run.spec.tolerance or 0) / 2, 1)
    slope = np.append(r * test_distribution(run), [1 - r - r * half, r * half])
    return eat_with(run, objectives.plus_linear(objective, slope))


def _test_operators(run: Run) -> tuple[Pattern, Array]:
    model, is_test = run.model, run.model.shape.is_test
    pattern = model.pattern(with_tests=True, all_labels=False)
    return pattern, pattern.confine(model.operators[is_test] / model.masses[is_test].sum())


def eat_with(run: Run, objective: Objective) -> Posed:
    """Σ g M_x ≤ ∇W, with any objective."""
    (pattern, operators), tests = _test_operators(run), run.model.shape.rounds.tests
    return Posed(_problem(run, operators, len(tests), objective, True, pattern), tests)


def eat_at_statistics(run: Run, state: Array) -> Posed:
    """The least W over the states that have this one's test statistics."""
    return eat_with(run, _at_statistics(*_test_operators(run), state))


def asymptotic(run: Run) -> Posed:
    """The least W at the honest statistics. The last operator is I, for the trace."""
    model, every = run.model, run.spec.monitor == "all"
    is_test, pattern = model.shape.is_test, model.pattern(with_tests=False, all_labels=every)
    chosen = np.flatnonzero(is_test | every)
    divisors = np.where(is_test, model.masses[is_test].sum(), 1)[chosen, None, None]
    parts = model.operators[chosen] / divisors, _marginals(run, pattern), np.eye(pattern.size)[None]
    operators = pattern.confine(np.concatenate(parts))
    objective = _at_statistics(pattern, operators, model.mixed())
    problem = _problem(run, operators, len(chosen), objective, False, pattern)
    return Posed(problem, tuple(run.labels[k] for k in chosen))


def _at_statistics(pattern: Pattern, operators: Array, state: Array) -> Objective:
    """The mean score of this state. Operators that depend on the others get no score."""
    scores = np.eye(len(operators))[:, _independent(pattern.pack(operators))]
    free = objectives.free_scores(np.zeros(scores.shape[1]))
    linear = objectives.plus_linear(free, inner(operators, state) @ scores)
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
