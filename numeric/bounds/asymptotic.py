"""The entropy of an endless run."""

from dataclasses import dataclass
from fractions import Fraction

import numpy as np

from certify.format.numbers import rational_text
from certify.format.statement import ASYMPTOTIC
from certify.kernel.model.honest import HonestRun
from certify.kernel.model.rounds import Rounds
from numeric.bounds.base import Bound, Draft, Rounded
from numeric.bounds.block import Block
from numeric.bounds.matrices import Rows, rounded_rows
from numeric.bounds.posing import Posed, at_statistics, marginals, problem_of
from numeric.bounds.run import Run
from numeric.errors import NoKey
from numeric.solver.arrays import Array
from numeric.spec.model import Json


@dataclass(frozen=True)
class Asymptotic(Bound):
    kind = ASYMPTOTIC

    monitor: str  # the labels that are held fixed: tests or all

    def check(self, run: Run) -> None:
        if not run.model.masses[run.model.shape.is_test].sum() > 0:
            raise NoKey("no key: the honest run has no test rounds")

    def pose(self, run: Run, order: float, s: float) -> tuple[Posed, float]:
        """The least W at the honest statistics. The last operator is I, for the trace."""
        model, every = run.model, self.monitor == "all"
        is_test, pattern = model.shape.is_test, model.pattern(with_tests=False, all_labels=every)
        chosen = np.flatnonzero(is_test | every)
        parts = (
            *(model.operators[k] for k in chosen),
            *marginals(run, pattern),
            np.eye(pattern.size),
        )
        operators = pattern.confine(np.array(parts))
        factors = np.where(is_test, 1 / model.masses[is_test].sum(), 1)
        operators[: len(chosen)] *= factors[chosen, None, None]
        objective = at_statistics(pattern, operators, model.mixed())
        problem = problem_of(run, operators, len(chosen), objective, False, pattern)
        return Posed(problem, tuple(run.labels[k] for k in chosen)), 0.0

    def round(
        self, draft: Draft, rounds: Rounds, least: Fraction, parts: list[Array], places: int
    ) -> tuple[Fraction, Rows | None]:
        coin = rounds.protocol.test_probability is not None
        if coin and draft.posed.labels == rounds.tests and not rounds.protocol.source:
            return -parts[0][0, 0], None  # the M_x sum to I, so g can carry Λ
        return Fraction(0), rounded_rows(parts, places + 2)

    def write(
        self, draft: Draft, rounded: Rounded, setup: Json, honest: HonestRun
    ) -> tuple[Json, Json]:
        return self.claim(draft.run.block, setup), rounded.witness()

    def claim(self, block: Block, setup: Json) -> Json:
        """With an enclosure that says nothing yet."""
        return {
            "entropy_lower": "0",
            "rounds": ASYMPTOTIC,
            "ec_efficiency": rational_text(block.ec_efficiency),
            "bound": {"kind": self.kind, "labels": self.monitor},
        } | setup
