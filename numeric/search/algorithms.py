"""The paper's two algorithms: find a good state, then solve the dual SDP of W's tangent there."""

import warnings
from dataclasses import replace
from math import exp, sqrt
from typing import cast

import cvxpy as cp
import numpy as np

from certify.errors import InputError
from numeric.bounds.base import Bound, Draft
from numeric.bounds.eat import Eat, crossover, posed_at_statistics, posed_with
from numeric.bounds.eat_costs import second_order
from numeric.bounds.posing import Posed
from numeric.bounds.run import Run
from numeric.solver import objectives
from numeric.solver.arrays import LN2, Array, hermitian, inner
from numeric.solver.decimals import log_of
from numeric.solver.entropy import Entropy
from numeric.solver.newton import solve
from numeric.solver.problem import Problem
from numeric.solver.scalar import lowest

LARGEST_BLOCK = 64  # of the SDP, in real rows: Clarabel's time grows as its sixth power
Constants = tuple[float, float]


def asymptotic(notes: list[str], bound: Bound, run: Run, order: float, tilt: float) -> Draft:
    """With no second-order term, the two algorithms are one."""
    posed, target = bound.pose(run, 0, 0)[0], run.model.mixed()
    state, scores, offset = _two_steps(posed, target, None, notes)
    rate = float(scores @ inner(posed.problem.operators, target)) + offset - run.leak
    return Draft(bound, run, posed, state, scores, 0, rate)


def first(notes: list[str], bound: Bound, run: Run, noise: float, tilt: float) -> Draft:
    """Algorithm 1 takes for q₀ the statistics of the honest state with this share of noise."""
    target = run.model.mixed(max(noise, 1e-11))
    posed = posed_at_statistics(run, target)
    state, scores, offset = _two_steps(posed, target, None, notes)
    return _at_best_order(Draft(bound, run, posed, state, scores, 0, 0), offset)


def second(notes: list[str], bound: Bound, run: Run, order: float, tilt: float) -> Draft:
    constants = _crossover_constants(run)
    posed = _fenchel(run, constants)
    state, scores, offset = _two_steps(posed, run.model.mixed(), constants, notes)
    return _at_best_order(Draft(bound, run, posed, state, scores, 0, 0), offset)


def _two_steps(
    posed: Posed, target: Array, constants: Constants | None, notes: list[str]
) -> tuple[Array, Array, float]:
    """The state, the scores of its tangent, and the offset that makes them feasible."""
    problem = posed.problem
    found = solve(problem)
    gradient = Entropy(problem.events, found.state, problem.a).gradient
    q0, multipliers = inner(problem.operators, target), problem.objective.scores @ found.x
    scores = _dual_sdp(problem, gradient, q0, constants)
    if scores is None:
        notes.append("Clarabel failed on an SDP, so the multipliers of the first step stood in")
        scores = multipliers
    offset = problem.offset(problem.pattern.least(problem.slack(gradient, scores)))
    return found.state, scores, offset


def _crossover_constants(run: Run) -> Constants:
    """c₀ and c₁, with ε_acc = ε_sec and ε̄ = ε_sec/2."""
    c0 = 2 * sqrt(LN2 * (1 - 2 * log_of(run.block.secrecy**2 / 8)) / run.n)
    return c0, 1 / sqrt(2 * run.model.test_probability)


def _fenchel(run: Run, constants: Constants) -> Posed:
    """The state of this saddle point is the minimiser of the Fenchel primal."""
    c0, c1 = constants

    def penalty(spread: float) -> tuple[float, float, float]:
        root = sqrt(1 + (c1 * spread) ** 2)
        return c0 * root, c0 * c1**2 * spread / root, c0 * c1**2 / root**3

    q0 = run.statistics.test_distribution
    objective = objectives.bracketed_scores(len(q0), penalty)
    return posed_with(run, objectives.plus_linear(objective, np.append(q0, [0, 0])))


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


def _at_best_order(draft: Draft, offset: float) -> Draft:
    """With the best β − 1 for its scores, to three digits, and the key rate there."""
    bound, run, g = draft.bound, draft.run, draft.scores + offset
    charges = cast(Eat, bound).charges  # a spec gives the algorithms no other finite bound
    spread, f = float(np.ptp(g)), crossover(run) @ np.append(g, [g.max(), g.min()])
    h = run.test.least_mean(run.statistics, f, g, charges(run, 1e-3).allowance)

    def rate(x: float) -> float:
        return h - second_order(run, x, spread)[0] - charges(run, x).bits / run.n - run.leak

    order = exp(lowest(lambda t: -rate(exp(t)), (-38, -0.01), 1e-3, cells=4))
    charged = charges(run, order).bits / run.n
    return replace(draft, order=float(f"{order:.3g}"), rate=rate(order), charged=charged)
