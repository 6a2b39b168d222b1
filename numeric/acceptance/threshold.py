"""One threshold on the sum of the scores, as high as the abort budget allows."""

from dataclasses import dataclass, replace
from fractions import Fraction
from math import log

from flint import arb

from certify.format.numbers import rational_text
from certify.kernel.balls.scalar import ball, lower
from certify.kernel.model import acceptance
from certify.kernel.model.acceptance import Weights
from numeric.acceptance import tails
from numeric.acceptance.base import SAFETY, Acceptance, Allowance, Distribution, Statistics
from numeric.solver.arrays import Array
from numeric.solver.decimals import floats, highest, log_of, round_down, texts
from numeric.solver.objectives import plus
from numeric.solver.problem import Derivatives, Objective
from numeric.spec.model import Json


@dataclass(frozen=True)
class Threshold(Acceptance):
    kind = acceptance.Threshold.kind
    tilted = True

    def allowance(self, honest: Statistics) -> Allowance:
        return Allowance(self.left(honest), self.stated_tests(honest))

    def add_term(
        self,
        objective: Objective,
        f: Array,
        honest: Statistics,
        s: float,
        allowance: Allowance | None = None,
    ) -> Objective:
        budget = allowance.abort if allowance else self.budget
        return _plus_threshold(objective, f, honest.q, -log(budget) / honest.n, s)

    def least_mean(self, honest: Statistics, f: Array, g: Array, allowance: Allowance) -> float:
        rate = -log(allowance.abort) / honest.n
        return float(honest.q @ f) - tails.at_rate(honest.q, f, rate).shift

    def write(
        self,
        honest: Statistics,
        weights: Weights,
        exact_q: Distribution,
        rate: float,
        allowance: Allowance | None = None,
    ) -> tuple[Json, Json]:
        n, left = honest.n, allowance or Allowance(self.budget)
        # The budget that is left, as a logarithm, since it may be too small for a float.
        nats = log(left.abort / self.budget * SAFETY) + log_of(self.abort_probability) * log(2)
        hint = tails.at_rate(highest(exact_q), floats(weights), -nats / n).hint
        s = ball(Fraction(hint))
        mean = sum((p * (-s * ball(weights[c])).exp() for c, p in exact_q.items()), arb(0))
        threshold = round_down(lower((nats - n * mean.log()) / s), 3)
        cap = {} if left.cap is None else {"max_tests": str(left.cap)}
        fields = {
            "kind": self.kind,
            "weights": texts(weights),
            "at_least": rational_text(threshold),
        }
        return fields | cap, {"chernoff": [hint]}


def _plus_threshold(objective: Objective, f: Array, q: Array, rate: float, s: float) -> Objective:
    """−(rate + ln Σ q·e^(−sf))/s: the mean falls below it with probability at most e^(−n·rate).

    With the best s for each f this would be a norm, on which Newton's method cycles.
    """

    def term(x: Array) -> Derivatives:
        scores = f @ x
        tilt = tails.tilted(q, scores - q @ scores, s)
        mean = tilt.distribution @ f
        covariance = ((f - mean).T * tilt.distribution) @ (f - mean)
        return float(q @ scores) - tilt.shift + (tilt.divergence - rate) / s, mean, -s * covariance

    exponents = s * (f - q @ f)[q > 0]
    start = objective.start / max(1, abs(exponents @ objective.start).max())
    return replace(plus(objective, term), exponents=exponents, start=start)
