"""The two entropy accumulation bounds. They differ only in their charges."""

from abc import abstractmethod
from dataclasses import replace
from fractions import Fraction
from functools import partial
from math import ceil, sqrt

import numpy as np

from certify.format.numbers import rational_text
from certify.kernel.bounds.eat import tradeoff
from certify.kernel.model.claim import EAT_RENYI, EAT_SMOOTH, WEIGHTED_RENYI
from certify.kernel.model.honest import HonestRun
from certify.kernel.model.rounds import Rounds
from numeric.bounds.base import Bound, Draft, Rounded
from numeric.bounds.eat_costs import Charges, renyi_charges, second_order, smooth_charges
from numeric.bounds.matrices import Rows
from numeric.bounds.posing import Posed, at_statistics, problem_of
from numeric.bounds.run import Run
from numeric.errors import NoKey
from numeric.keys.table import EXPECTED
from numeric.solver.arrays import Array
from numeric.solver.decimals import floats, round_down, texts
from numeric.solver.objectives import bracketed_scores
from numeric.solver.pattern import Pattern
from numeric.solver.problem import Objective
from numeric.spec.model import Json


class Eat(Bound):
    remedy = f"The {WEIGHTED_RENYI} bound needs fewer rounds."

    @abstractmethod
    def charges(self, run: Run, x: float, deviation: float | None = None) -> Charges:
        """For β = 1 + x. `deviation` is that of one round's score, if it is known yet."""

    def _cap_hints(self, run: Run, charges: Charges) -> Json:
        return {}

    def guess(self, survival: float) -> tuple[float, float, float]:
        return 1, 0.08, 1.5  # a lost round has a score like any other

    def check(self, run: Run) -> None:
        gamma = run.model.test_probability
        if not gamma > 0:
            raise NoKey("no key: the honest run has no test rounds")
        most = run.test.most_tests(run.statistics)
        if most and not (most[0] < run.n * (1 - 1e-9) or gamma > 0.5):
            raise NoKey(
                f"no key: an inequality is missing from the test. {self.kind} needs a cap on "
                "the tests: { weights = { tests = 1 }, at_most = … }"
            )

    def pose(self, run: Run, order: float, s: float) -> tuple[Posed, float]:
        charges, count = self.charges(run, order), len(run.model.shape.rounds.tests)
        objective = bracketed_scores(count, partial(second_order, run, order), run.scale)
        objective = run.test.add_term(
            objective, crossover(run), run.statistics, s, charges.allowance
        )
        return posed_with(run, objective), charges.bits

    def round(
        self, draft: Draft, rounds: Rounds, least: Fraction, parts: list[Array], places: int
    ) -> tuple[Fraction, Rows | None]:
        return least, None

    def write(
        self, draft: Draft, rounded: Rounded, setup: Json, honest: HonestRun
    ) -> tuple[Json, Json]:
        run, gamma = draft.run, honest.rounds.test_probability()
        f = tradeoff(honest.rounds, rounded.tradeoff, gamma)
        q, scores = run.q, floats(f)
        charges = self.charges(run, draft.order, sqrt(q @ (scores - q @ scores) ** 2))
        allowance = charges.allowance
        if EXPECTED in (run.test.max_tests, run.test.fixed_tests):
            allowance = replace(allowance, cap=ceil(gamma * run.n))
        chosen = {name: getattr(charges, name) for name in ("delta", "smoothing", "hashing")}
        chosen["beta"] = 1 + Fraction(repr(draft.order))
        witness = rounded.witness() | texts({k: x for k, x in chosen.items() if x is not None})
        weights = {c: round_down(f[c], rounded.places) for c in run.labels}
        acceptance, hints = run.test.write(
            run.statistics, weights, honest.distribution(), draft.rate, allowance
        )
        bound = {"kind": self.kind, "test_probability": rational_text(gamma)}
        claim = run.block.claim(bound, setup, acceptance, honest)
        return claim, witness | self._cap_hints(run, charges) | hints


class EatRenyi(Eat):
    kind = EAT_RENYI

    def charges(self, run: Run, x: float, deviation: float | None = None) -> Charges:
        return renyi_charges(run, x, deviation)

    def _cap_hints(self, run: Run, charges: Charges) -> Json:
        most = run.test.most_tests(run.statistics) if charges.delta is None else None
        return {"cap_multipliers": [rational_text(y) for y in most[1]]} if most else {}


class EatSmooth(Eat):
    kind = EAT_SMOOTH

    def charges(self, run: Run, x: float, deviation: float | None = None) -> Charges:
        return smooth_charges(run, x)


def crossover(run: Run) -> Array:
    """The matrix from (g, max g, min g) to the min-tradeoff function f."""
    is_test, gamma = run.model.shape.is_test, run.model.test_probability
    count = int(is_test.sum())
    f = np.zeros((len(is_test), count + 2))
    f[is_test, :count] = np.eye(count) / gamma
    f[:, count] = 1 - is_test / gamma
    return f


def _test_operators(run: Run) -> tuple[Pattern, Array]:
    model, is_test = run.model, run.model.shape.is_test
    pattern = model.pattern(with_tests=True, all_labels=False)
    return pattern, pattern.confine(model.operators[is_test] / model.masses[is_test].sum())


def posed_with(run: Run, objective: Objective) -> Posed:
    """Σ g M_x ≤ ∇W, with any objective."""
    (pattern, operators), tests = _test_operators(run), run.model.shape.rounds.tests
    return Posed(problem_of(run, operators, len(tests), objective, True, pattern), tests)


def posed_at_statistics(run: Run, state: Array) -> Posed:
    """The least W over the states that have this one's test statistics."""
    return posed_with(run, at_statistics(*_test_operators(run), state))
