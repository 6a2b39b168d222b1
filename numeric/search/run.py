"""The float model of a protocol, for each design."""

from fractions import Fraction
from functools import cache, partial
from typing import cast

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
        self._last: tuple[Design, Model] | None = None
        self._state_at = cache(partial(_honest_state, spec))

    def at(self, goal: Goal, design: Design) -> Run:
        return Run(goal.block, goal.test, design, self.model(design))

    def model(self, design: Design) -> Model:
        if self._last is None or self._last[0] != design:
            self._last = dict(design), self._model(design)
        return self._last[1]

    def _model(self, design: Design) -> Model:
        rounds = self.shape.rounds
        coin = design.get("test_probability", rounds.protocol.test_probability)
        state = self._state_at(design["mean_pairs"]) if "mean_pairs" in design else self._state
        alice, bob = (_factors(side, design.get("p_z")) for side in (rounds.alice, rounds.bob))
        return Model(self.shape, state, alice, bob, None if coin is None else float(coin))


def _honest_state(spec: Spec, mean_pairs: Fraction) -> Array:
    setup = spec.setup()
    channel = {**cast(Design, setup.honest), "mean_pairs": mean_pairs}
    return real_if_exactly(to_array(cast(Preset, setup.protocol).honest_state(channel)))


def _factors(side: Side, p_z: Fraction | None) -> Array:
    """In these presets, the elements of Z announcements scale as p_z and the rest as 1 − p_z."""
    if p_z is None:
        return np.ones(len(side.outcomes))
    z, other = float(p_z / P_Z), float((1 - p_z) / (1 - P_Z))
    return np.array([z if announce.startswith("Z") else other for announce, _ in side.outcomes])
