"""A run with its design parameters chosen."""

from dataclasses import dataclass
from functools import cached_property

from numeric.acceptance.base import Acceptance, Statistics
from numeric.bounds.block import Block
from numeric.presets.base import Design
from numeric.solver.arrays import Array, inner
from numeric.solver.model import Model

START_NOISE = 0.3  # in the state from which the solver starts


@dataclass(frozen=True)
class Run:
    block: Block
    test: Acceptance
    design: Design
    model: Model
    rough: bool = False  # only a rate is wanted, to choose the design by

    @property
    def n(self) -> int:
        return self.block.n

    @property
    def labels(self) -> tuple[str, ...]:
        return self.model.shape.rounds.labels

    @property
    def q(self) -> Array:
        return self.model.distribution

    @property
    def scale(self) -> float:
        """The probability of a key round: about the size of every rate."""
        return max(float(self.model.distribution[self.model.shape.key]), 1e-13)

    @cached_property
    def leak(self) -> float:
        return self.block.leak(self.model.correction_entropy())

    @cached_property
    def statistics(self) -> Statistics:
        model = self.model
        typical = inner(model.operators, model.mixed(START_NOISE)) * model.weights
        return Statistics(
            self.labels, self.q, self.n, self.scale, typical, model.shape.is_test, model.masses
        )
