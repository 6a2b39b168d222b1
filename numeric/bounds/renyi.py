"""The weighted Rényi bound."""

from dataclasses import dataclass, replace
from fractions import Fraction

import numpy as np
from flint import arb

from certify.format.numbers import rational_text
from certify.kernel.balls.scalar import ball, lower, upper
from certify.kernel.model.claim import WEIGHTED_RENYI
from certify.kernel.model.honest import HonestRun
from certify.kernel.model.rounds import Rounds
from numeric.bounds.base import Bound, Draft, Rounded
from numeric.bounds.block import Block, Corrected
from numeric.bounds.matrices import Rows, rounded_rows
from numeric.bounds.posing import Posed, marginals, problem_of
from numeric.bounds.run import Run
from numeric.errors import NoKey
from numeric.solver.arrays import Array
from numeric.solver.decimals import log_of, places_for, round_down
from numeric.solver.objectives import free_scores
from numeric.spec.model import Json


def renyi_cost(block: Block, order: float) -> float:
    """The bits of privacy amplification, for α = 1 + order."""
    return -(1 + 1 / order) * log_of(block.secrecy)


def renyi_claim(
    block: Block, alpha: Fraction, setup: Json, acceptance: Json, honest: Corrected | None
) -> Json:
    """`setup` holds the claim's `protocol` and `honest`."""
    bound = {"kind": WEIGHTED_RENYI, "alpha": rational_text(alpha)}
    return block.claim(bound, setup, acceptance, honest)


@dataclass(frozen=True)
class WeightedRenyi(Bound):
    kind = WEIGHTED_RENYI

    alpha: Fraction | None = None

    @property
    def stated_order(self) -> Fraction | None:
        return self.alpha

    def guess(self, survival: float) -> tuple[float, float, float]:
        return survival, 1, -0.4

    def check(self, run: Run) -> None:
        keys = run.test.least_sum(run.statistics, np.eye(len(run.labels))[run.model.shape.key])
        if keys and not keys[0] > 0.5:
            raise NoKey(
                f"no key: an inequality is missing from the test. {self.kind} needs a floor on "
                "the key rounds: { weights = { key = 1 }, at_least = … }"
            )

    def pose(self, run: Run, order: float, s: float) -> tuple[Posed, float]:
        model, count = run.model, len(run.labels)
        pattern = model.pattern(with_tests=False, all_labels=True)
        operators = pattern.confine(model.operators * model.weights[:, None, None])
        operators = np.concatenate([operators, marginals(run, pattern)])
        unit = np.eye(len(operators))
        objective = free_scores(unit[model.shape.key] / 2)
        objective = run.test.add_term(objective, unit[:count], run.statistics, s)
        problem = problem_of(run, operators, count, objective, False, pattern)
        problem = replace(problem, a=order / (1 + order), key=model.shape.key)
        return Posed(problem, run.labels), renyi_cost(run.block, order)

    def _alpha(self, draft: Draft) -> Fraction:
        return self.alpha or 1 + Fraction(repr(draft.order))

    def _rate(self, draft: Draft) -> Fraction:
        """b = a·ln 2."""
        return lower(ball(1 - 1 / self._alpha(draft)) * arb.const_log2())

    def round(
        self, draft: Draft, rounds: Rounds, least: Fraction, parts: list[Array], places: int
    ) -> tuple[Fraction, Rows | None]:
        """Λ = (M_A + b·Λ′)/trace, and the scores pay for the division."""
        b = self._rate(draft)
        trace = 1 + b * parts[0].trace()
        shift = -upper(ball(trace - 1).log1p() / ball(b))
        if not rounds.protocol.source:
            return shift, None
        real, imaginary = (b * part for part in parts)
        for at, entry in rounds.alice.element(range(len(rounds.alice.elements))).entries.items():
            if at[0] <= at[1]:
                x, y = lower(entry.ball().real), lower(entry.ball().imag) * (at[0] < at[1])
                real[at] = real[at[::-1]] = real[at] + x
                imaginary[at] += y
                imaginary[at[::-1]] -= y
        places += places_for(float(b)) + 1
        real = real / trace - Fraction(1, 10**places) * np.eye(len(real), dtype=int)  # so Tr Λ ≤ 1
        return shift, rounded_rows([real, imaginary / trace], places)

    def slack_factor(self, draft: Draft, least: Fraction) -> Fraction:
        """The verifier's slack is the search's times b, over the trace that Λ was divided by."""
        b = self._rate(draft)
        return (1 - b * least * int(draft.posed.problem.trace)) / b

    def write(
        self, draft: Draft, rounded: Rounded, setup: Json, honest: HonestRun
    ) -> tuple[Json, Json]:
        run = draft.run
        weights = {c: round_down(rounded.tradeoff[c], rounded.places) for c in run.labels}
        acceptance, hints = run.test.write(
            run.statistics, weights, honest.distribution(), draft.rate
        )
        claim = renyi_claim(run.block, self._alpha(draft), setup, acceptance, honest)
        return claim, rounded.witness() | hints
