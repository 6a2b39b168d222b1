"""What the search asks of every acceptance test."""

from abc import ABC, abstractmethod
from collections.abc import Mapping
from dataclasses import dataclass, replace
from fractions import Fraction
from math import ceil
from typing import ClassVar, Self

import numpy as np
from flint import arb

from certify.kernel.model.acceptance import Weights
from numeric.acceptance.caps import cap_tail, excess
from numeric.errors import NoKey
from numeric.keys.table import EXPECTED
from numeric.solver.arrays import Array
from numeric.solver.problem import Objective
from numeric.spec.model import Json, TestCount

SAFETY = 1 - 1e-6  # of the budget is spent, so that rounding cannot overdraw it
Distribution = Mapping[str, arb]
Least = tuple[float, tuple[Fraction, ...]]  # a least sum, and the multipliers that prove it


@dataclass(frozen=True)
class Statistics:
    """An honest run of n rounds. Each array has an entry for each label."""

    labels: tuple[str, ...]
    q: Array
    n: int
    scale: float  # about the size of every rate
    typical: Array  # the probabilities in a noisier run, in which no label is missing
    is_test: Array
    masses: Array | None = None  # q before a coin, if there is one

    @property
    def test_probability(self) -> float:
        return float(self.q[self.is_test].sum())

    @property
    def test_distribution(self) -> Array:
        tested = self.q[self.is_test]
        return np.asarray(tested / tested.sum())


@dataclass(frozen=True)
class Allowance:
    """The abort budget that is left for a threshold, and the cap on the tests."""

    abort: float
    cap: int | None = None


@dataclass(frozen=True)
class Acceptance(ABC):
    """Where a method takes no allowance, there is no cap and the whole budget is left."""

    kind: ClassVar[str]
    tilted: ClassVar[bool] = False  # its term has a Chernoff parameter s, for the search to choose
    stated: ClassVar[bool] = False  # the user gives its limits, so they do not follow the design

    abort_probability: Fraction
    max_tests: TestCount | None = None
    fixed_tests: TestCount | None = None

    @abstractmethod
    def add_term(
        self,
        objective: Objective,
        f: Array,
        honest: Statistics,
        s: float,
        allowance: Allowance | None = None,
    ) -> Objective:
        """Add the least accepted mean score. f·x gives every label's score from the variables."""

    @abstractmethod
    def least_mean(self, honest: Statistics, f: Array, g: Array, allowance: Allowance) -> float:
        """The least accepted mean of the scores f, which are the crossover of the tests' g."""

    @abstractmethod
    def write(
        self,
        honest: Statistics,
        weights: Weights,
        exact_q: Distribution,
        rate: float,
        allowance: Allowance | None = None,
    ) -> tuple[Json, Json]:
        """The claim's `acceptance` and the witness's hints. `rate` is the key, in bits a round.

        The weights and the exact distribution are in the order of the labels.
        """

    @property
    def budget(self) -> float:
        return max(float(self.abort_probability), 1e-300) * SAFETY

    @property
    def tolerated_abort(self) -> Fraction:
        """A proved abort probability above this earns a warning."""
        return self.abort_probability

    @property
    def limits_design(self) -> bool:
        """The abort budget limits a design only through what the user fixed of the test."""
        return (self.stated or self.max_tests is not None) and self.max_tests != EXPECTED

    @property
    def fixed_in_full(self) -> bool:
        """Whether the user left the search nothing with which to meet the abort budget."""
        return False

    def stated_tests(self, honest: Statistics) -> int | None:
        """The user's cap on the tests, or their fixed number."""
        count = self.max_tests if self.fixed_tests is None else self.fixed_tests
        if count == "expected":
            return ceil(honest.n * honest.test_probability * (1 - 1e-14))
        return count

    def spent(self, honest: Statistics) -> float:
        """The abort bound of the parts that the search does not set. It may exceed 1."""
        if not isinstance(self.max_tests, int):
            return 0.0
        n, gamma = honest.n, honest.test_probability
        return cap_tail(n, gamma, self.max_tests) + excess(gamma * n, self.max_tests)

    def left(self, honest: Statistics) -> float:
        return max(self.budget - self.spent(honest), 1e-9 * self.budget)

    def allowance(self, honest: Statistics) -> Allowance:
        return Allowance(self.budget, self.stated_tests(honest))

    def check_budget(self, honest: Statistics, despite: str = "") -> float:
        """The most that the user's part may spend. Raises NoKey if it spends more."""
        spent, limit = self.spent(honest), self.budget * (1 if self.fixed_in_full else 0.999)
        if spent > limit:
            raise NoKey(
                "no key within the abort budget: this test may abort an honest run with "
                f"probability {min(spent, 1):.2g}{despite}, and abort_probability is "
                f"{float(self.abort_probability):g}. Loosen the test or raise the budget. To "
                "certify the test as it is, give every design parameter and the number of tests"
            )
        return limit

    def least_sum(self, honest: Statistics, costs: Array) -> Least | None:
        """The least costs·N over the accepted counts, if the user's inequalities set them."""
        return None

    def most_tests(self, honest: Statistics) -> Least | None:
        """The most test rounds that the user's inequalities accept, if there are any."""
        found = self.least_sum(honest, np.where(honest.is_test, -1.0, 0.0))
        return None if found is None else (-found[0], found[1])

    def missed(self, honest: Statistics) -> str | None:
        """In words, an inequality that the honest run fails on average."""
        return None

    def scaled(self, factor: Fraction) -> Self:
        """The test for a longer run, with all counts grown in proportion."""
        most, fixed = (
            round(count * factor) if isinstance(count, int) else count
            for count in (self.max_tests, self.fixed_tests)
        )
        return replace(self, max_tests=most, fixed_tests=fixed)
