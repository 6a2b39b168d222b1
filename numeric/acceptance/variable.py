"""No test: the key's length follows the score of the run."""

from dataclasses import dataclass
from fractions import Fraction

from certify.kernel.model import acceptance
from certify.kernel.model.acceptance import Weights
from numeric.acceptance import tails
from numeric.acceptance.base import Acceptance, Allowance, Distribution, Statistics
from numeric.solver.arrays import Array
from numeric.solver.decimals import floats, highest, texts
from numeric.solver.objectives import plus_linear
from numeric.solver.problem import Objective
from numeric.spec.model import Json


@dataclass(frozen=True)
class VariableLength(Acceptance):
    kind = acceptance.VariableLength.kind

    @property
    def tolerated_abort(self) -> Fraction:
        return Fraction(1, 10)

    def add_term(
        self,
        objective: Objective,
        f: Array,
        honest: Statistics,
        s: float,
        allowance: Allowance | None = None,
    ) -> Objective:
        return plus_linear(objective, honest.q @ f)

    def least_mean(self, honest: Statistics, f: Array, g: Array, allowance: Allowance) -> float:
        return float(honest.q @ f)

    def write(
        self,
        honest: Statistics,
        weights: Weights,
        exact_q: Distribution,
        rate: float,
        allowance: Allowance | None = None,
    ) -> tuple[Json, Json]:
        q, w = highest(exact_q), floats(weights)
        tilt = tails.at_level(q, w, float(q @ w) - rate + 1 / honest.n)
        return {"kind": self.kind, "weights": texts(weights)}, {"chernoff": [tilt.hint]}
