"""The attacks on a protocol, as far as the counters of a run can tell them apart."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass, replace
from fractions import Fraction

import numpy as np

from certify.kernel.model.claim import Setup
from certify.kernel.model.optical import Optical
from certify.kernel.model.receiver import Receiver
from certify.kernel.model.rounds import Rounds
from numeric import hints
from numeric.acceptance.variable import VariableLength
from numeric.bounds import rounding
from numeric.bounds.base import Draft
from numeric.bounds.block import Block
from numeric.bounds.matrices import state_rows
from numeric.bounds.renyi import WeightedRenyi
from numeric.bounds.run import Run
from numeric.optics import cover
from numeric.optics.devices import blocks_of, devices_of
from numeric.optics.pose import Goal, Layout
from numeric.optics.witness import settle
from numeric.solver import many, newton
from numeric.solver.arrays import LN2, Array
from numeric.solver.decimals import places_for
from numeric.solver.model import Model, Shape
from numeric.solver.problem import Derivatives, Objective
from numeric.spec.model import Json

Witness = tuple[dict[str, Fraction], Json]  # each label's score, and the witness's other fields


@dataclass(frozen=True)
class Answer:
    """`witness` takes a factor on the margin that rounding leaves."""

    scores: Array
    value: float
    gap: float
    witness: Callable[[float], Witness]


class Attacks(ABC):
    """Label c is in the counter counters[c], and q holds the counters' frequencies."""

    def __init__(self, rounds: Rounds, counters: Array, q: Array) -> None:
        self.rounds, self.counters = rounds, counters
        keyed = np.unique(counters[np.isin(rounds.labels, rounds.key_labels)])
        self.scale = max(float(q[keyed].sum()), 1e-30)

    @abstractmethod
    def solve(self, objective: Objective, alpha: Fraction | None, gap: float) -> Answer:
        """The best valid scores f. With no α, valid means that e^f has a mean of at most 1."""


def attacks_on(setup: Setup, block: Block, rounds: Rounds, counters: Array, q: Array) -> Attacks:
    if isinstance(setup.protocol, Optical):
        return _Optics(setup.protocol, rounds, counters, q)
    return _OneState(block, rounds, counters, q)


class _Optics(Attacks):
    def __init__(self, protocol: Optical, rounds: Rounds, counters: Array, q: Array) -> None:
        super().__init__(rounds, counters, q)
        self.protocol, self.gain = protocol, min(2 * self.scale, 1)
        alice, left, photons = protocol.alice, None, 1
        if isinstance(alice, Receiver):
            left = blocks_of(alice)
        else:
            photons = hints.photons(alice, self.gain)
        self.devices = devices_of(protocol, rounds, left, blocks_of(protocol.bob), photons)

    def solve(self, objective: Objective, alpha: Fraction | None, gap: float) -> Answer:
        a = None if alpha is None else float(1 - 1 / alpha)
        rates = np.full(len(objective.start), 1 if a is None else a * LN2)
        goal = Goal(objective, self.counters, rates, a, self.scale, self.gain)
        solved = cover.solve(Layout(self.devices, goal), gap / self.scale)
        found = solved.solution
        scores = many.objective_at(solved.problem, found.point.v)[0]
        return Answer(
            scores, found.estimate, found.gap, lambda x: settle(solved, self.protocol, alpha, x)
        )


class _OneState(Attacks):
    def __init__(self, block: Block, rounds: Rounds, counters: Array, q: Array) -> None:
        super().__init__(rounds, counters, q)
        size, trace = rounds.dimension, rounds.alice.dimension if rounds.protocol.source else 1
        left, right = (np.ones(len(side.outcomes)) for side in (rounds.alice, rounds.bob))
        coin = rounds.protocol.test_probability
        white = np.eye(size) * trace / size
        model = Model(Shape(rounds), white, left, right, None if coin is None else float(coin))
        self.run = Run(block, VariableLength(Fraction(1, 10)), {}, model)

    def solve(self, objective: Objective, alpha: Fraction | None, gap: float) -> Answer:
        bound, order = WeightedRenyi(alpha), float((alpha or 2) - 1)
        posed = bound.pose(self.run, order, 1)[0]
        lifted = _lifted(objective, self.counters, len(posed.problem.operators))
        problem = replace(posed.problem, objective=lifted, scale=self.scale)
        if alpha is None:
            problem = replace(problem, events=[], a=1 / LN2)
        found = newton.solve(problem, gap / self.scale)
        if alpha is None:  # later solves start from the likeliest attack
            self.run = replace(self.run, model=replace(self.run.model, honest=found.state))
        state, scores = rounding.definite(found.state), lifted.scores @ found.x
        draft = Draft(bound, self.run, replace(posed, problem=problem), state, scores, order, 0)

        def witness(factor: float) -> Witness:
            least, noise = rounding.float_least(draft)
            margin = factor * (1e-12 * self.scale + noise / 100)
            exact = rounding.settle(
                draft, self.rounds, Fraction(least) - Fraction(margin), places_for(margin)
            )
            return exact.tradeoff, exact.witness() | {"state": state_rows(state)}

        return Answer(found.x[: len(objective.start)], found.value, found.gap, witness)


def _lifted(objective: Objective, counters: Array, operators: int) -> Objective:
    """With a score for each label, and a free variable for each operator after the labels'."""
    count, more = len(objective.start), operators - len(counters)

    def function(x: Array) -> Derivatives:
        value, slope, curvature = objective.function(x[:count])
        return value, np.pad(slope, (0, more)), np.pad(curvature, (0, more))

    scores = np.eye(count + more)[np.concatenate([counters, count + np.arange(more)])]
    cone, start = np.pad(objective.cone, ((0, 0), (0, more))), np.pad(objective.start, (0, more))
    return Objective(function, scores, cone, start, floor=objective.floor)
