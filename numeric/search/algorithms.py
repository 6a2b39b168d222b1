"""The paper's two algorithms: find a good state, then solve the dual SDP of W's tangent there."""

import warnings
from fractions import Fraction
from math import exp, log, sqrt

import cvxpy as cp
import numpy as np

from certify.errors import InputError
from certify.kernel.bounds.score import least_ball_score
from numeric.search import abort, objectives, problems, tails
from numeric.search.climb import climb_one
from numeric.search.costs import charges, second_order
from numeric.search.direct import Draft
from numeric.search.linear import least_sum
from numeric.search.run import Run, log_of
from numeric.solver.arrays import LN2, Array, hermitian, inner
from numeric.solver.entropy import Entropy
from numeric.solver.newton import solve
from numeric.solver.problem import Problem

LARGEST_BLOCK = 64  # of the SDP, in real rows: Clarabel's time grows as its sixth power
Constants = tuple[float, float]


def algorithm(run: Run, noise: float, notes: list[str]) -> Draft:
    """Algorithm 1 takes for q₀ the statistics of the honest state with this share of noise."""
    constants, target = None, run.model.mixed()
    if run.spec.rounds is None:  # with no second-order term, the two algorithms are one
        posed = problems.asymptotic(run)
    elif run.spec.method == "algorithm-1":
        target = run.model.mixed(max(noise, 1e-11))
        posed = problems.eat_at_statistics(run, target)
    else:
        constants = _crossover_constants(run)
        posed = _fenchel(run, constants)
    problem = posed.problem
    found = solve(problem)
    gradient = Entropy(problem.events, found.state, problem.a).gradient
    q0, first = inner(problem.operators, target), problem.objective.scores @ found.x
    scores = _dual_sdp(problem, gradient, q0, constants)
    if scores is None:
        notes.append("Clarabel failed on an SDP, so the multipliers of the first step stood in")
        scores = first
    offset = problem.offset(problem.pattern.least(problem.slack(gradient, scores)))
    if run.spec.rounds is None:
        return Draft(run, posed, found.state, scores, 0, float(scores @ q0) + offset - run.leak)
    return Draft(run, posed, found.state, scores, *_best_order(run, scores + offset))


def _crossover_constants(run: Run) -> Constants:
    """c₀ and c₁, with ε_acc = ε_sec and ε̄ = ε_sec/2."""
    c0 = 2 * sqrt(LN2 * (1 - 2 * log_of(run.spec.secrecy**2 / 8)) / run.n)
    return c0, 1 / sqrt(2 * run.model.test_probability)


def _fenchel(run: Run, constants: Constants) -> problems.Posed:
    """The state of this saddle point is the minimiser of the Fenchel primal."""
    c0, c1 = constants

    def penalty(spread: float) -> tuple[float, float, float]:
        root = sqrt(1 + (c1 * spread) ** 2)
        return c0 * root, c0 * c1**2 * spread / root, c0 * c1**2 / root**3

    q0 = problems.test_distribution(run)
    objective = objectives.bracketed_scores(len(q0), penalty)
    return problems.eat_with(run, objectives.plus_linear(objective, np.append(q0, [0, 0])))


def _dual_sdp(
    problem: Problem, gradient: Array, q0: Array, constants: Constants | None
) -> Array | None:
    """The most of g·q₀, less c₀·sqrt(1 + c₁²Δ²) if asked, with Σ g M_x ≤ ∇W. None on failure."""
    used = np.flatnonzero(problem.objective.scores.any(1))
    g, constraints = cp.Variable(len(used)), []
    stack = hermitian(
        problem.pattern.confine(np.concatenate([gradient[None], problem.operators[used]]))
    )
    for block in problem.pattern.blocks:
        part = stack[:, block[:, None], block]
        if not problem.pattern.real:
            part = np.block([[part.real, -part.imag], [part.imag, part.real]])
        if part.shape[-1] > LARGEST_BLOCK:
            raise InputError(
                f"run.method: the SDP would have a block of {part.shape[-1]} real rows, past the "
                f'limit of {LARGEST_BLOCK}. Use method = "direct"'
            )
        total = cp.reshape(g @ part[1:].reshape(len(used), -1), part.shape[1:], order="C")
        constraints.append(part[0] - total >> 0)
    objective = g @ q0[used]
    if constants is not None:
        spread = cp.Variable(nonneg=True)
        constraints.append(cp.max(g) - cp.min(g) <= spread)
        objective -= cp.norm(cp.hstack([constants[0], constants[0] * constants[1] * spread]))
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # an inaccurate g only loses key to the offset
            cp.Problem(cp.Maximize(objective / problem.scale), constraints).solve(cp.CLARABEL)
    except (KeyboardInterrupt, SystemExit):
        raise
    except BaseException:  # a panic in Clarabel is not an Exception
        return None
    if g.value is None or not np.isfinite(g.value).all():
        return None
    scores = np.zeros(len(q0))
    scores[used] = g.value
    return scores


def _best_order(run: Run, g: Array) -> tuple[float, float]:
    """The best β − 1 for this g, to three digits, and the key rate there."""
    spread, first = float(np.ptp(g)), charges(run, 1e-3)
    f = problems.crossover(run) @ np.append(g, [g.max(), g.min()])
    if run.spec.test == "ball":
        exact = dict(zip(run.model.shape.rounds.tests, map(Fraction, g.tolist()), strict=True))
        test, gamma = abort.ball(run, first.cap or 0), Fraction(run.model.test_probability)
        h = float(least_ball_score(test, exact, gamma, run.n) / run.n)
    elif run.spec.test == "linear":
        h = least_sum(run.spec.inequalities, run.labels, run.n, f)[0] / run.n
    else:
        h = float(run.q @ f) - tails.at_rate(run.q, f, -log(first.abort) / run.n).shift

    def rate(x: float) -> float:
        return h - second_order(run, x, spread)[0] - charges(run, x).bits / run.n - run.leak

    start = log(run.model.test_probability / run.n) / 2
    order = exp(climb_one(lambda t: rate(exp(t)), start, (-38, -0.01)))
    return float(f"{order:.3g}"), rate(order)
