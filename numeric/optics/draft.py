"""The best scores for one design, one order and one tilt."""

from dataclasses import dataclass, replace
from fractions import Fraction
from math import log
from typing import Self

import numpy as np

from certify.kernel.model.rounds import Rounds
from numeric.acceptance.base import Acceptance, Statistics
from numeric.acceptance.choice import acceptance_of
from numeric.acceptance.variable import VariableLength
from numeric.bounds.block import Block
from numeric.bounds.renyi import renyi_cost
from numeric.keys.table import SIFTED
from numeric.optics import cover
from numeric.optics.devices import multi_labels
from numeric.optics.pose import Goal, Layout
from numeric.optics.station import Run
from numeric.solver import many
from numeric.solver.arrays import LN2, Array
from numeric.solver.entropy import VON_NEUMANN
from numeric.solver.objectives import free_scores, plus_linear
from numeric.spec.model import Spec

_BEND = 1e-8  # an endless run's scores may have no best value; this much curvature gives one


@dataclass(frozen=True)
class Task:
    """What is asked of the devices."""

    block: Block
    test: Acceptance
    alpha: Fraction | None
    all_labels: bool

    @classmethod
    def of(cls, spec: Spec) -> Self:
        every = spec.monitor == "all" if spec.rounds is None else spec.monitor != SIFTED
        return cls(Block.of(spec), acceptance_of(spec), spec.alpha, every)

    @property
    def finite(self) -> bool:
        return self.block.rounds is not None

    def counters(self, rounds: Rounds) -> Array:
        """For each label, the number of its score. Labels that are not watched share one."""
        apart = set(rounds.labels if self.all_labels else rounds.tests)
        apart |= set(rounds.key_labels) if self.finite else set()
        flags = multi_labels(rounds) if self.finite else set()
        pools = [c if c in apart else c in flags for c in rounds.labels]
        return np.array([[*dict.fromkeys(pools)].index(pool) for pool in pools])

    def scaled(self, factor: Fraction) -> Self:
        return replace(self, block=self.block.scaled(factor), test=self.test.scaled(factor))

    def endless(self) -> Self:
        test = VariableLength(self.test.abort_probability)
        return replace(self, block=replace(self.block, rounds=None), test=test, all_labels=True)


@dataclass(frozen=True)
class Setting:
    """`order` is α − 1, and `tilt` the s of a threshold's Chernoff bound over the order."""

    task: Task
    run: Run
    order: float
    tilt: float

    def statistics(self) -> Statistics:
        run, rounds = self.run, self.run.devices.rounds
        is_test, typical = np.isin(rounds.labels, rounds.tests), run.q + 1e-3 * run.scale
        return Statistics(rounds.labels, run.q, self.task.block.n, run.scale, typical, is_test)

    def layout(self) -> Layout:
        run, task, honest = self.run, self.task, self.statistics()
        counters = task.counters(run.devices.rounds)
        members = np.eye(counters.max() + 1)[counters]
        objective = free_scores(np.zeros(members.shape[1]))
        if task.finite:
            a = self.order / (1 + self.order)
            rates = np.full(members.shape[1], a * LN2)
            objective = task.test.add_term(objective, members, honest, self.tilt * self.order)
        else:
            a, rates = VON_NEUMANN, _BEND * np.clip(run.q @ members / run.gain, 1e-14, 1)
            objective = plus_linear(objective, run.q @ members)
        return Layout(run.devices, Goal(objective, counters, rates, a, run.scale, run.gain))

    def costs(self) -> tuple[float, float]:
        """Bits a round for error correction, and for privacy amplification."""
        block = self.task.block
        hashing = renyi_cost(block, self.order) / block.n if self.task.finite else 0
        return block.leak(self.run.correction_entropy()), hashing

    def burden(self) -> float:
        """All that is taken from a score that is never negative."""
        task, total = self.task, sum(self.costs()) + 1e-9 * self.run.scale
        if task.finite and task.test.tilted:
            total -= log(task.test.budget) / (task.block.n * self.tilt * self.order)
        return total


@dataclass(frozen=True)
class Draft:
    setting: Setting
    solved: cover.Solved

    @property
    def rate(self) -> float:
        """An estimate of the best key, in bits a round."""
        return self.solved.solution.estimate - sum(self.setting.costs())

    def rate_at(self, other: Setting) -> float:
        """Up to a constant, the rate in a setting close by. The multipliers spare a solve."""
        point = self.solved.solution.point
        sectors, blocks = np.nonzero(self.solved.chosen)
        problem = other.layout().problem(sectors, blocks, point.v)
        return many.lagrangian(problem, point) - sum(other.costs())


def draft_of(setting: Setting, accuracy: float, near: Draft | None = None) -> Draft:
    return Draft(setting, cover.solve(setting.layout(), accuracy, near.solved if near else None))
