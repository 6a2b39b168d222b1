"""A primal-dual interior-point method for the state and the scores together.

It follows the path slack(ρ, x) = Z, ρZ = μI, ∇objective = the statistics of ρ. The barrier leaves
the most slack where the state is smallest, which is where rounding moves the logarithms most.
"""

from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import cached_property, partial
from itertools import islice

import numpy as np

from numeric.solver import step
from numeric.solver.arrays import LN2, Array, dagger, diagonal_alone, exprel, hermitian, inner
from numeric.solver.entropy import VON_NEUMANN, Entropy, unweighted
from numeric.solver.problem import Point, Problem, Solution

ACCURACY = 1e-10  # the gap to reach, as a share of the problem's scale
_NOISE = 2e-15  # no smaller gap can be seen beside scores of size 1
_STEPS, _PATIENCE, _WARM = 150, 25, 20
_SHORTFALL = 1e-3
_INSIDE = 0.7  # a step that covers less of the way to the edge needs no barrier


def solve(
    problem: Problem, accuracy: float = ACCURACY, wanted: float = -np.inf, near: Point | None = None
) -> Solution:
    """The best point that was met. It never fails: a poor point only gives a weaker key.

    A value that falls short of `wanted` is found only to three digits of the shortfall. `near` is
    the saddle of a similar problem.
    """
    goal = max(accuracy * problem.scale, _NOISE)
    if near is not None:
        warm = _follow(islice(_path(problem, goal, False, near), _WARM), problem, goal, wanted)
        if warm.gap <= max(goal, _SHORTFALL * (wanted - warm.estimate)):
            return warm
    found = _follow(_path(problem, goal, loose=False), problem, goal, wanted)
    if found.gap <= max(100 * goal, 1e-6 * problem.scale, 0.1 * (wanted - found.estimate)):
        return found
    again = _follow(_path(problem, goal, loose=True), problem, goal, wanted)
    return max(found, again, key=lambda x: x.value)  # the two schedules seldom both stall


def lagrangian(problem: Problem, point: Point) -> float:
    """At the saddle of a problem close by, it has the derivatives of the best value."""
    objective, events, state, a = problem.objective, problem.events, point.state, problem.a
    if a not in point.entropies:  # a design changes only the events' weights
        point.entropies[a] = [unweighted(group, state, a) for group in events]
    entropy = sum(group.weights @ w for group, w in zip(events, point.entropies[a], strict=True))
    scores = objective.scores @ point.x
    gain, coefficients = problem.factors(scores)
    slack = gain * entropy - coefficients @ problem.packed @ problem.pattern.pack(state)
    return float(objective.function(point.x)[0] + slack + point.prices @ objective.room(point.x))


def _follow(
    path: Iterator["_Linearised"], problem: Problem, goal: float, wanted: float
) -> Solution:
    state, x, saddle = problem.start, problem.objective.start, None
    value, estimate, gap, lag, progress = -np.inf, -np.inf, np.inf, np.inf, 0
    faults = suppress(FloatingPointError, OverflowError, np.linalg.LinAlgError)
    with faults, np.errstate(over="raise", invalid="raise", divide="raise"):
        for count, here in enumerate(path):
            left = here.complementarity + here.error
            done = left <= max(goal, _SHORTFALL * (wanted - here.lagrangian))
            if done and wanted == -np.inf:
                # The value also pays for errors where the state is small, so it may still trail.
                before, lag = lag, here.lagrangian - here.value
                done = not 3 * goal < lag < before / 2
            # The upper end of an enclosure needs a state that has converged too.
            if here.value > value - goal * done:
                state, x, value = here.point.state, here.point.x, here.value
            if left < 0.9 * gap or done:
                estimate, gap, progress = here.lagrangian - left * (not done), left, count
                saddle = here.point
            # Close to the goal, a stall is rounding noise, which more steps do not cure.
            if done or count > progress + (_PATIENCE if gap > 30 * goal else 6):
                break
    return Solution(state, x, value, max(value, estimate), gap, saddle)


def _start(problem: Problem, near: Point | None) -> "_Linearised":
    """A point that is as far from the boundary as it is from the path."""
    room, state, x = problem.objective.room, problem.start, problem.objective.start
    barriers = problem.pattern.size + len(problem.objective.cone)
    error = _Linearised(problem, near).error if near and (room(near.x) > 0).all() else np.inf
    if near and (share := 0.1 * error / problem.scale) < 0.3:
        state, x = near.state + share * (state - near.state), near.x + share * (x - near.x)
        mu, dual, prices = 0.3 * error / barriers, near.dual, near.prices
    else:
        mu, dual, prices = 0.3 * problem.scale / barriers, np.zeros(()), np.zeros(())
    inverse = problem.pattern.blockwise(np.linalg.inv, state)
    return _Linearised(problem, Point(state, x, dual + mu * inverse, prices + mu / room(x)))


def _path(
    problem: Problem, goal: float, loose: bool, near: Point | None = None
) -> Iterator["_Linearised"]:
    """The `loose` schedule keeps μ higher, for scores that have far to go."""
    barriers = problem.pattern.size + len(problem.objective.cone)
    here, length, inside = _start(problem, near), float(near is not None), False
    for count in range(_STEPS):
        yield here
        # μ falls fast after a full step, but not below the error, or the state jams at the edge.
        shrink = min(max((1 - length) ** 2, 0.02), 0.5)
        # It may rise again, but ever less, or it could cycle.
        ceiling = min(3 * here.complementarity, 0.1 * problem.scale)
        if not loose:
            ceiling = max(min(ceiling, 0.1 * problem.scale * 0.85**count), here.complementarity)
        floor = max(min((1 if loose else 0.3) * here.error, ceiling), 0.3 * goal)
        target = max(shrink * here.complementarity, floor)
        if inside and not loose:
            target = max(min(0.03 * here.error, here.complementarity), 0.3 * goal)
        point, length, inside = here.advance(target / barriers)
        here = _Linearised(problem, point)


class _Linearised:
    """The problem near a point, with ρ = RR† and a change of state written R·E·R†."""

    def __init__(self, problem: Problem, point: Point) -> None:
        self.problem, self.point = problem, point
        pattern, objective = problem.pattern, problem.objective
        self.values, self.vectors = eigen = pattern.eigh(point.state)
        self.root = self.vectors * np.sqrt(self.values)
        self.entropy = Entropy(problem.events, point.state, problem.a, eigen)
        self.gradient = self.entropy.gradient * pattern.mask
        scores = objective.scores @ point.x
        slack = problem.slack(self.gradient, scores)
        self.slack, self.dual = self._scaled(slack), hermitian(self._scaled(point.dual))
        self.gains = np.exp(problem.rates * scores)
        self.statistics = problem.packed @ pattern.pack(point.state)
        self.statistics[problem.key] -= problem.a * LN2 * inner(self.gradient, point.state)
        self.statistics *= self.gains
        value, slope, self.curvature = objective.function(point.x)
        self.value = value + problem.offset(pattern.least(slack))
        self.lagrangian = value + float(self.slack.trace().real)
        self.pull = slope - self.statistics @ objective.scores
        self.room = objective.room(point.x)
        self.complementarity = float(self.dual.trace().real + point.prices @ self.room)
        miss = self.pull + point.prices @ objective.cone
        lost = abs(miss) @ (objective.reach + abs(point.x))
        self.error = float(np.linalg.norm(self.slack - self.dual) + lost)

    def _scaled(self, a: Array) -> Array:
        return self.problem.pattern.turned(a, self.root)

    def _system(self) -> step.Solve:
        problem, pattern, objective = self.problem, self.problem.pattern, self.problem.objective
        scored = np.flatnonzero(objective.scores.any(1))
        a = problem.turned(scored, self.root)
        c = (objective.cone.T * (self.point.prices / self.room)) @ objective.cone - self.curvature
        if problem.a > VON_NEUMANN:
            c += (objective.scores.T * (problem.rates * self.statistics)) @ objective.scores
            a[scored == problem.key] -= problem.a * LN2 * pattern.pack(self._scaled(self.gradient))
            a *= self.gains[scored, None]
        if not np.array_equal(mix := objective.scores[scored].T, np.eye(len(scored))):
            a = mix @ a
        hessian, gain = self.entropy.hessian(self.root), self.gains[problem.key]
        method = step.dense if pattern.dimension * pattern.size**2 <= step.DENSE else step.krylov

        def h(e: Array) -> Array:
            return np.asarray(gain * hessian(e) + self._with_dual(e))

        return method(pattern, h, a, c, self._diagonal(gain))

    @cached_property
    def _with_dual(self) -> Callable[[Array], Array]:
        """The map E ↦ (EZ + ZE)/2. On the path, Z is diagonal."""
        if (z := diagonal_alone(self.dual)) is not None:
            return partial(np.multiply, (z[:, None] + z) / 2)
        pattern, dual = self.problem.pattern, self.dual  # holding self would keep each step alive
        return lambda e: pattern.blockwise(lambda e, z: hermitian(e @ z), e, dual)

    def _diagonal(self, gain: float) -> Array:
        """The Hessian of −H(ρ), weighted by how often each eigenvector holds a secret, plus Z."""
        pattern = self.problem.pattern
        often = abs(pattern.turned(self.problem.secret, self.vectors).diagonal())
        row, column = pattern.pairs(np.array([self.values, often, self.dual.diagonal().real]))
        kubo_mori = row[0] / exprel(np.log(row[0] / column[0]))
        weights = gain / LN2 * np.sqrt(row[1] * column[1])
        return np.asarray(weights * kubo_mori + (row[2] + column[2]) / 2)

    def advance(self, mu: float) -> tuple[Point, float, bool]:
        """A damped Newton step toward the path at μ, its length, and whether it kept well inside.

        If it did, and the objective is linear, the entropy is barrier enough. Z is then put on the
        path, since its own Newton step toward zero would only hold the state back.
        """
        problem, point, pattern = self.problem, self.point, self.problem.pattern
        cone, centre = problem.objective.cone, mu * np.eye(pattern.size)
        first, second = pattern.pack(centre - self.slack), self.pull + (mu / self.room) @ cone
        packed, dx = self._system()(first, second, max(mu, 0.02 * self.error))
        e = pattern.unpack(packed)
        change, speed = pattern.turned(e, dagger(self.root)), -pattern.least(e)
        if speed < _INSIDE and problem.a == VON_NEUMANN and not len(cone):
            state = hermitian(point.state + change)
            # Where W is flat, a Z below the error that this step leaves would let the state drift.
            level = max(mu, speed**2 * self.error / pattern.size)
            dual = level * pattern.blockwise(np.linalg.inv, state)
            return Point(state, point.x + dx, dual, point.prices), 1, True
        dual_step = centre - self._with_dual(e) - self.dual
        price_step = (mu - point.prices * (cone @ dx)) / self.room - point.prices
        # How fast each variable nears its boundary, and each exponential leaves its tangent.
        whiten = pattern.blockwise(lambda z: np.linalg.inv(np.linalg.cholesky(z)), self.dual)
        speeds = [
            speed,
            -pattern.least(pattern.turned(dual_step, dagger(whiten))),
            *(-price_step / point.prices),
            *(-(cone @ dx) / self.room),
            abs(problem.rates * (problem.objective.scores @ dx)).max() / 1.5,
        ]
        if problem.objective.exponents is not None:
            speeds.append(abs(problem.objective.exponents @ dx).max() / 2)
        # The more a step is cut, the less its direction is worth, and the farther from the edge it
        # stops. An eigenvalue that falls too early jams, as its eigenvector can barely turn.
        length = 0.99 / max(*speeds, 0.99)
        length *= 0.7 + 0.3 * length
        inverse = self.vectors / np.sqrt(self.values)
        state = hermitian(point.state + length * change)
        dual = hermitian(pattern.turned(self.dual + length * dual_step, dagger(inverse)))
        prices = point.prices + length * price_step
        return Point(state, point.x + length * dx, dual, prices), length, False
