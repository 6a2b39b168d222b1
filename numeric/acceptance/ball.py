"""A ball around the honest distribution of the tests, with a cap on their number."""

from dataclasses import dataclass
from fractions import Fraction
from itertools import compress

import numpy as np
from flint import arb

from certify.format.numbers import rational_text
from certify.kernel.bounds.abort import ball_abort
from certify.kernel.bounds.score import least_ball_score
from certify.kernel.model import acceptance
from certify.kernel.model.acceptance import Weights
from numeric.acceptance.base import Acceptance, Allowance, Distribution, Statistics
from numeric.acceptance.caps import cap_for
from numeric.solver.arrays import Array
from numeric.solver.decimals import texts
from numeric.solver.objectives import plus_linear
from numeric.solver.problem import Objective
from numeric.spec.model import Json


@dataclass(frozen=True)
class Ball(Acceptance):
    kind = acceptance.Ball.kind
    stated = True

    tolerance: Fraction = Fraction(0)

    @property
    def fixed_in_full(self) -> bool:
        return self.max_tests is not None or self.fixed_tests is not None

    def _exact(self, honest: Statistics, tests: int | None) -> acceptance.Ball:
        """The kernel's test, with its centre rounded to 13 digits."""
        masses = (honest.q if honest.masses is None else honest.masses)[honest.is_test]
        shares = [Fraction(f"{x:.13g}") for x in masses / masses.sum()]
        shares[int(masses.argmax())] += 1 - sum(shares)
        centre = dict(zip(compress(honest.labels, honest.is_test), shares, strict=True))
        return acceptance.Ball(centre, self.tolerance, tests or 0, self.fixed_tests is not None)

    def spent(self, honest: Statistics) -> float:
        test = self._exact(honest, self.stated_tests(honest))
        q = {label: arb(float(share)) for label, share in test.centre.items()}
        outside = ball_abort(test, q, arb(honest.test_probability), honest.n)
        return float(outside.upper()) + super().spent(honest)

    def allowance(self, honest: Statistics) -> Allowance:
        if self.fixed_in_full:
            return super().allowance(honest)
        left = self.left(honest)
        return Allowance(left, cap_for(honest.n, honest.test_probability, left))

    def add_term(
        self,
        objective: Objective,
        f: Array,
        honest: Statistics,
        s: float,
        allowance: Allowance | None = None,
    ) -> Objective:
        """The variables must be (g, max g, min g), as in the EAT bounds.

        A score above the level from which the ball takes its mass is never of use, so the least
        mean over the ball is g·q̄ − (ξ/2)(max g − min g).
        """
        cap = (allowance or self.allowance(honest)).cap
        r = max((cap or 0) / (honest.test_probability * honest.n), 1)
        half = min(float(self.tolerance) / 2, 1)
        slope = np.append(r * honest.test_distribution, [1 - r - r * half, r * half])
        return plus_linear(objective, slope)

    def least_mean(self, honest: Statistics, f: Array, g: Array, allowance: Allowance) -> float:
        test, gamma = self._exact(honest, allowance.cap), Fraction(honest.test_probability)
        exact = dict(zip(test.centre, map(Fraction, g.tolist()), strict=True))
        return float(least_ball_score(test, exact, gamma, honest.n) / honest.n)

    def write(
        self,
        honest: Statistics,
        weights: Weights,
        exact_q: Distribution,
        rate: float,
        allowance: Allowance | None = None,
    ) -> tuple[Json, Json]:
        test = self._exact(honest, (allowance or self.allowance(honest)).cap)
        fields = {
            "kind": self.kind,
            "centre": texts(test.centre),
            "tolerance": rational_text(test.tolerance),
            "fixed_tests" if test.fixed else "max_tests": str(test.max_tests),
        }
        return fields, {}
