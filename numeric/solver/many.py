"""A primal-dual interior-point method for many small operator inequalities at once.

Each inequality reads slack(v, ρ) ⪰ 0 at a state ρ of its own, which is also its multiplier. The
variables v are linear in y = (e^(r·f) − 1)/r for the scores f, so the slack is linear in them.
"""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import cache

import numpy as np

from numeric.solver.arrays import LN2, Array, dagger, hermitian
from numeric.solver.entropy import Events, Part
from numeric.solver.pattern import Pattern
from numeric.solver.problem import Objective
from numeric.solver.system import solver

_STEPS, _PATIENCE = 200, 25
_FLOOR = 1e-9  # the least e^(r·f), for a label that the honest run never gives


@cache
def coordinates(size: int, real: bool) -> Pattern:
    return Pattern(np.ones((size, size), bool), real)


@dataclass(frozen=True)
class Secrets:
    """Key events, each with its inequality's place in a batch and its score's number."""

    events: Events
    owners: Array
    scores: Array


@dataclass(frozen=True)
class Batch:
    """Inequalities of one size: constant + linear·v + Σ_events (1 + a·ln 2·y)·∇W_a(ρ).

    The columns of `linear` are the shared variables, then those that `own` numbers.
    """

    space: Pattern
    constant: Array  # (count, coordinates)
    linear: Array  # (count, coordinates, columns)
    own: Array  # (count, own columns)
    secrets: Sequence[Secrets]
    traces: Array  # about the size of each state


@dataclass(frozen=True)
class Problem:
    """Maximise objective(f, extras) − cost·v, with rows·v ≥ 0.

    The first variables are the objective's. Of these the first give y = scores·v, and the rest
    are its extras.
    """

    batches: Sequence[Batch]
    objective: Objective
    scores: Array
    rates: Array
    cost: Array
    rows: Array
    start: Array  # strictly inside the rows
    a: float
    scale: float  # about the size of the answer


@dataclass(frozen=True)
class Point:
    v: Array
    states: Sequence[Array]
    duals: Sequence[Array]
    prices: Array


@dataclass(frozen=True)
class Solution:
    point: Point
    estimate: float  # of the best value: no bound, but smooth in the problem's parameters
    gap: float
    steps: int
    midway: Point  # a start for a problem that is nearly the same


def objective_at(problem: Problem, v: Array) -> tuple[Array, Array]:
    """The objective's variables, and e^(r·f) for the scores among them."""
    count = len(problem.scores)
    change = problem.rates * (problem.scores @ v[:count])
    extras = v[count : len(problem.objective.start)]
    scores = np.log1p(np.maximum(change, _FLOOR / 2 - 1)) / problem.rates
    return np.concatenate([scores, extras]), 1 + change


def lagrangian(problem: Problem, point: Point) -> float:
    """At the best point, its derivative in any parameter of the problem is the best value's."""
    room, u, _ = _room(problem, point.v)
    total = problem.objective.function(u)[0] - problem.cost @ point.v + point.prices @ room
    for batch, state in zip(problem.batches, point.states, strict=True):
        slack = slack_of(problem, batch, point.v, state)[0]
        total += (slack.conj() * state).real.sum()
    return float(total)


def slack_of(problem: Problem, batch: Batch, v: Array, state: Array) -> tuple[Array, list[Part]]:
    shared = batch.linear.shape[2] - batch.own.shape[1]
    packed = batch.constant + batch.linear[..., :shared] @ v[:shared]
    packed += (batch.linear[..., shared:] * v[batch.own][:, None]).sum(-1)
    slack, parts = batch.space.unpack(packed), []
    for secrets in batch.secrets:
        parts.append(Part(secrets.events, state[secrets.owners], problem.a))
        terms = _gains(problem, secrets, v) * parts[-1].gradients
        np.add.at(slack, secrets.owners, terms)
    return slack, parts


def _gains(problem: Problem, secrets: Secrets, v: Array) -> Array:
    y = problem.scores[secrets.scores] @ v[: len(problem.scores)]
    return np.asarray(1 + problem.a * LN2 * y[:, None, None])


def solve(problem: Problem, accuracy: float, start: Point | None = None) -> Solution:
    """The best point that was met. It never fails: a poor point only gives a weaker key."""
    goal = accuracy * problem.scale
    inside = start is not None and (_room(problem, start.v)[0] > 0).all()
    if start and inside and (found := _follow(problem, start, goal, 30)).gap <= goal:
        return found
    found = _follow(problem, _start(problem, 1), goal, _STEPS)
    if found.gap <= 100 * goal:
        return found
    again = _follow(problem, _start(problem, 1e4), goal, _STEPS, careful=True)
    return min(found, again, key=lambda x: x.gap)


def _start(problem: Problem, loose: float) -> Point:
    v = problem.start * loose
    v[: len(problem.objective.start)] = problem.start[: len(problem.objective.start)]
    room = _room(problem, v)[0]
    mu = loose * problem.scale / 10
    states = [
        b.traces[:, None, None] * b.space.confine(np.eye(b.space.size)) for b in problem.batches
    ]
    return Point(v, states, [mu * np.linalg.inv(state) for state in states], mu / room)


def _room(problem: Problem, v: Array) -> tuple[Array, Array, Array]:
    u, x = objective_at(problem, v)
    return np.concatenate([problem.rows @ v, x - _FLOOR, problem.objective.room(u)]), u, x


def _follow(
    problem: Problem, point: Point, goal: float, steps: int, careful: bool = False
) -> Solution:
    best, midway, progress = Solution(point, -np.inf, np.inf, 0, point), point, 0
    faults = suppress(FloatingPointError, OverflowError, np.linalg.LinAlgError)
    with faults, np.errstate(over="raise", invalid="raise", divide="raise", under="ignore"):
        for count in range(steps):
            here = _Linearised(problem, point)
            following, miss = here.advance(goal, careful)
            gap = here.complementarity + here.error + miss + here.violation()
            if here.complementarity > 0.03 * problem.scale:
                midway = point
            if gap < best.gap:
                progress = count if gap < 0.9 * best.gap else progress
                best = Solution(point, here.value + here.complementarity, gap, count, midway)
            if gap <= goal or count > progress + _PATIENCE:
                break
            point = following
    return best


class _Local:
    """One batch near a point, with ρ = RR† and a change of state written R·E·R†."""

    def __init__(self, problem: Problem, batch: Batch, v: Array, state: Array, dual: Array):
        self.space = space = batch.space
        self.own, self.shared = batch.own, batch.linear.shape[2] - batch.own.shape[1]
        self.root = root = np.linalg.cholesky(state)
        self.unscaled, parts = slack_of(problem, batch, v, state)
        self.slack, self.dual = self._scaled(self.unscaled), hermitian(self._scaled(dual))
        basis = space.basis[:, None]
        turned, linear = hermitian(basis @ self.dual), batch.linear
        for secrets, part in zip(batch.secrets, parts, strict=True):
            curved = _gains(problem, secrets, v) * part.hessian(root[secrets.owners])(basis)
            np.add.at(turned.swapaxes(0, 1), secrets.owners, curved.swapaxes(0, 1))
        self.rows = space.pack(self._scaled(basis)).transpose(1, 2, 0) @ linear
        for secrets, part in zip(batch.secrets, parts, strict=True):
            mine = root[secrets.owners]
            column = problem.a * LN2 * space.pack(dagger(mine) @ part.gradients @ mine)
            pulls = column[:, :, None] * problem.scores[secrets.scores][:, None]
            np.add.at(self.rows[..., : len(problem.scores)], secrets.owners, pulls)
        self.inverse = np.linalg.inv(space.pack(turned).transpose(1, 2, 0))
        self.whiten = np.linalg.inv(np.linalg.cholesky(self.dual))
        self.identity = np.eye(space.size)

    def _scaled(self, a: Array) -> Array:
        return np.asarray(dagger(self.root) @ a @ self.root)

    def gather(self, packed: Array, total: Array) -> None:
        """Add the transpose of `rows`, applied to one vector for each inequality."""
        found = (packed[:, None] @ self.rows)[:, 0]
        total[: self.shared] += found[:, : self.shared].sum(0)
        np.add.at(total, self.own, found[:, self.shared :])

    def add_to(self, system: Array) -> None:
        k, solved = self.shared, self.inverse @ self.rows
        flat = self.rows.reshape(-1, self.rows.shape[2])
        system[:k, :k] += flat[:, :k].T @ solved.reshape(flat.shape)[:, :k]
        mixed = self.rows[..., k:].swapaxes(1, 2) @ solved
        columns = np.hstack([np.broadcast_to(np.arange(k), (len(self.own), k)), self.own])
        places = self.own[:, :, None] * len(system) + columns[:, None]
        np.add.at(system.reshape(-1), places.ravel(), mixed.ravel())  # flat is several times faster

    def pushed(self, centre: Array) -> Array:
        """The step of the states if the variables stayed."""
        return np.asarray((self.inverse @ self.space.pack(centre - self.slack)[..., None])[..., 0])

    def step(self, centre: Array, pushed: Array, dv: Array) -> tuple[Array, Array]:
        moved = self.rows[..., : self.shared] @ dv[: self.shared]
        moved += (self.rows[..., self.shared :] * dv[self.own][:, None]).sum(-1)
        e = self.space.unpack(pushed - (self.inverse @ moved[..., None])[..., 0])
        return e, centre - self.dual - hermitian(e @ self.dual)

    def speed(self, e: Array, dual_step: Array) -> float:
        """How fast a state or a dual nears its boundary."""
        both = np.concatenate([e, self.whiten @ dual_step @ dagger(self.whiten)])
        return -float(least(both).min())


def least(a: Array) -> Array:
    """The least eigenvalue of each Hermitian matrix in a stack."""
    if a.shape[-1] > 2:
        return np.asarray(np.linalg.eigvalsh(a)[..., 0])
    first, last = a[..., 0, 0].real, a[..., -1, -1].real
    apart = np.hypot((first - last) / 2, abs(a[..., 0, -1]) * (a.shape[-1] - 1))
    return np.asarray((first + last) / 2 - apart)


@dataclass(frozen=True)
class _Step:
    dv: Array
    prices: Array
    room: Array
    locals: list[tuple[Array, Array]]
    speed: float


class _Linearised:
    def __init__(self, problem: Problem, point: Point) -> None:
        self.problem, self.point = problem, point
        objective, v, count = problem.objective, point.v, len(problem.scores)
        self.locals = [
            _Local(problem, batch, v, *pair)
            for batch, *pair in zip(problem.batches, point.states, point.duals, strict=True)
        ]
        self.room, u, self.x = _room(problem, v)
        value, slope, curvature = objective.function(u)
        self.value = value - float(problem.cost @ v)
        # The derivatives of the objective's variables, and of the room, in v.
        self.chain = chain = np.eye(len(u), len(v))
        chain[:count, :count] = problem.scores / self.x[:, None]
        floors = (problem.rates * self.x)[:, None] * chain[:count]
        self.jacobian = np.concatenate([problem.rows, floors, objective.cone @ chain])
        self.pull = slope @ chain - problem.cost
        priced = slope + point.prices[len(self.room) - len(objective.cone) :] @ objective.cone
        bend = -curvature + np.diag(
            np.pad(problem.rates * abs(priced[:count]), (0, len(u) - count))
        )
        system = np.zeros((len(v), len(v)))
        for local in self.locals:
            local.add_to(system)
            traces = np.broadcast_to(local.space.pack(local.identity), local.rows.shape[:2])
            local.gather(traces, self.pull)
        shared = self.locals[0].shared
        system[:shared, shared:] = system[shared:, :shared].T
        system[: len(u), : len(u)] += chain[:, : len(u)].T @ bend @ chain[:, : len(u)]
        self.solve = solver(system, self.jacobian, point.prices / self.room)
        self.barriers = len(self.room) + sum(x.dual[..., 0].size for x in self.locals)
        paired = sum(np.einsum("pii->", x.dual).real for x in self.locals)
        self.complementarity = float(paired + point.prices @ self.room)
        self.error = float(sum(abs(x.slack - x.dual).sum() for x in self.locals))
        self.residual = self.pull + point.prices @ self.jacobian
        # How far the states are from giving the statistics: in all, and the rarest for its size.
        sizes = abs(slope @ chain) + point.prices @ abs(self.jacobian) + 1e-9 * problem.scale
        off = (abs(self.residual[:count]) / (sizes[:count] + 1e-15)).max()
        self.unmet = max(float(abs(self.residual).sum()) - 1e-3 * problem.scale - 1e-12, 0)
        self.rare = problem.scale * max(float(off) - 0.3, 0)

    def violation(self) -> float:
        """About what it costs to mend the inequalities that fail."""
        return float(sum(np.maximum(-least(x.unscaled), 0).sum() for x in self.locals))

    def _step(self, centres: list[Array], products: Array) -> _Step:
        prices = self.point.prices
        target = self.pull + (products / self.room) @ self.jacobian
        pushed = [x.pushed(centre) for x, centre in zip(self.locals, centres, strict=True)]
        for local, push in zip(self.locals, pushed, strict=True):
            local.gather(push, target)
        dv = self.solve(target)
        steps = [x.step(c, p, dv) for x, c, p in zip(self.locals, centres, pushed, strict=True)]
        room = self.jacobian @ dv
        price_step = (products - prices * room) / self.room - prices
        speeds = [x.speed(*step) for x, step in zip(self.locals, steps, strict=True)]
        speeds += [(-room / self.room).max(), (-price_step / prices).max()]
        if (exponents := self.problem.objective.exponents) is not None:
            speeds.append(abs(exponents @ (self.chain @ dv)).max() / 2)
        return _Step(dv, price_step, room, steps, max(speeds))

    def advance(self, goal: float, careful: bool) -> tuple[Point, float]:
        """Mehrotra's step, and how much the statistics' misfit is worth."""
        point = self.point
        affine = self._step([0 * x.identity for x in self.locals], 0 * self.room)
        reach = 1 / max(affine.speed, 1)
        aim = min(max((1 - reach) ** 2, 0.03), 0.9) * self.complementarity
        # A barrier that falls before the equations are met jams the method.
        behind = self.error + self.unmet + careful * self.rare
        aim = max(aim, min(0.1 * behind, self.complementarity), 0.3 * goal)
        mu = aim / self.barriers
        centres = [
            mu * x.identity - reach * hermitian(e @ dual)
            for x, (e, dual) in zip(self.locals, affine.locals, strict=True)
        ]
        step = self._step(centres, mu - reach * affine.prices * affine.room)
        length = 0.97 / max(step.speed, 0.97)
        length *= 0.8 + 0.2 * length
        while (_room(self.problem, point.v + length * step.dv)[0] < 0.01 * self.room).any():
            length *= 0.7  # the objective's cone is curved in v
            if length < 1e-30:
                raise FloatingPointError("no step stays inside")
        states, duals = [], []
        for x, state, (e, dual) in zip(self.locals, point.states, step.locals, strict=True):
            inverse = np.linalg.inv(x.root)
            states.append(hermitian(state + length * x.root @ e @ dagger(x.root)))
            duals.append(hermitian(dagger(inverse) @ (x.dual + length * dual) @ inverse))
        miss = abs(self.residual @ affine.dv) + self.unmet + self.rare
        moved = Point(
            point.v + length * step.dv, states, duals, point.prices + length * step.prices
        )
        return moved, float(miss)
