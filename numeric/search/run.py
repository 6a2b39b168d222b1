"""The float model of a protocol, for each design."""

from collections.abc import Mapping
from fractions import Fraction

import numpy as np

from certify.kernel.model.honest import HonestRun
from certify.kernel.model.presets import Preset
from certify.kernel.model.protocol import Side
from numeric.bounds.run import Run
from numeric.presets.base import Design
from numeric.presets.qudits import P_Z
from numeric.search.goal import Goal
from numeric.solver.arrays import Array, real_if_exactly, to_array
from numeric.solver.model import Model, Shape
from numeric.spec.model import Spec


class Runs:
    """Makes a run for each design. The exact work is done once, for the stand-in design."""

    def __init__(self, spec: Spec, honest: HonestRun) -> None:
        self.shape = Shape(honest.rounds)
        self._state = real_if_exactly(to_array(honest.state))
        self._setup = spec.setup() if "mean_pairs" in spec.open else None

    def at(self, goal: Goal, design: Design) -> Run:
        return Run(goal.block, goal.test, design, self.model(design))

    def model(self, design: Design) -> Model:
        rounds, setup, state = self.shape.rounds, self._setup, self._state
        coin = design.get("test_probability", rounds.protocol.test_probability)
        if setup and isinstance(setup.protocol, Preset) and isinstance(setup.honest, Mapping):
            channel = {**setup.honest, "mean_pairs": design["mean_pairs"]}
            state = real_if_exactly(to_array(setup.protocol.honest_state(channel)))
        alice, bob = (_factors(side, design.get("p_z")) for side in (rounds.alice, rounds.bob))
        return Model(self.shape, state, alice, bob, None if coin is None else float(coin))


def _factors(side: Side, p_z: Fraction | None) -> Array:
    """In these presets, the elements of Z announcements scale as p_z and the rest as 1 − p_z."""
    if p_z is None:
        return np.ones(len(side.outcomes))
    z, other = float(p_z / P_Z), float((1 - p_z) / (1 - P_Z))
    return np.array([z if announce.startswith("Z") else other for announce, _ in side.outcomes])
