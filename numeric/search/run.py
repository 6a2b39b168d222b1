"""A spec with its design parameters chosen."""

from collections.abc import Mapping
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from math import ceil, log2

import numpy as np

from certify.kernel.model.honest import HonestRun
from certify.kernel.model.presets import Preset
from certify.kernel.model.protocol import Side
from numeric.solver.arrays import Array, real_if_exactly, to_array
from numeric.solver.model import Model, Shape
from numeric.spec.model import STAND_INS, Spec

Design = Mapping[str, Fraction]


@dataclass(frozen=True)
class Run:
    spec: Spec
    design: Design
    model: Model
    rough: bool = False  # only a rate is wanted, to choose the design by

    @property
    def n(self) -> int:
        return self.spec.rounds or 1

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
        """Bits a round for error correction and for the hash that confirms it."""
        spec = self.spec
        needed = float(spec.ec_efficiency) * self.model.correction_entropy()
        if spec.rounds is None:
            return needed
        stated = needed if spec.leak_bits is None else spec.leak_bits / self.n
        return stated + ceil(-log_of(spec.correctness)) / self.n


def log_of(value: Fraction) -> float:
    """log₂, also for a value too small for a float."""
    return log2(value.numerator) - log2(value.denominator)


class Runs:
    """Makes a run for each design. The exact work is done once, for the stand-in design."""

    def __init__(self, spec: Spec, honest: HonestRun) -> None:
        self.shape = Shape(honest.rounds)
        self._state = real_if_exactly(to_array(honest.state))
        self._setup = spec.setup() if "mean_pairs" in spec.open else None

    def at(self, spec: Spec, design: Design) -> Run:
        rounds, setup, state = self.shape.rounds, self._setup, self._state
        coin = design.get("test_probability", rounds.protocol.test_probability)
        if setup and isinstance(setup.protocol, Preset) and isinstance(setup.honest, Mapping):
            channel = {**setup.honest, "mean_pairs": design["mean_pairs"]}
            state = real_if_exactly(to_array(setup.protocol.honest_state(channel)))
        alice, bob = (_factors(side, design.get("p_z")) for side in (rounds.alice, rounds.bob))
        model = Model(self.shape, state, alice, bob, None if coin is None else float(coin))
        return Run(spec, design, model)


def _factors(side: Side, p_z: Fraction | None) -> Array:
    """In every preset, the elements of Z announcements scale as p_z and the rest as 1 − p_z."""
    if p_z is None:
        return np.ones(len(side.outcomes))
    z, other = float(p_z / STAND_INS["p_z"]), float((1 - p_z) / (1 - STAND_INS["p_z"]))
    return np.array([z if announce.startswith("Z") else other for announce, _ in side.outcomes])
