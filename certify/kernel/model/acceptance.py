"""Acceptance tests: which counts of labels let a run keep its key."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass
from fractions import Fraction
from typing import ClassVar

from certify.errors import Reason, Rejected, require
from certify.kernel.model.rounds import Rounds

Weights = Mapping[str, Fraction]
Counts = Mapping[str, int]


def dot(weights: Weights, counts: Counts | Weights) -> Fraction:
    return sum((weights[label] * counts[label] for label in weights), Fraction(0))


def check_labels(given: Collection[str], labels: Collection[str], where: str) -> None:
    for label in sorted(set(given) ^ set(labels)):
        fault = "is missing" if label in labels else "is not a label of this protocol"
        raise Rejected(Reason.LABELS, f"{where}: {label!r} {fault}")


@dataclass(frozen=True)
class Inequality:
    """Σ weights(c) · N_c ≥ at_least."""

    weights: Weights
    at_least: Fraction

    def holds(self, counts: Counts) -> bool:
        return dot(self.weights, counts) >= self.at_least


@dataclass(frozen=True)
class Threshold:
    kind: ClassVar[str] = "threshold"
    inequality: Inequality
    max_tests: int | None = None

    def check(self, rounds: Rounds) -> None:
        check_labels(self.inequality.weights, rounds.labels, "acceptance.weights")
        require((self.max_tests or 0) >= 0, Reason.RANGE, "acceptance.max_tests is negative")

    def accepts(self, counts: Counts, tests: int) -> bool:
        return self.inequality.holds(counts) and (self.max_tests is None or tests <= self.max_tests)


@dataclass(frozen=True)
class Ball:
    """‖N − m·centre‖₁ ≤ tolerance · m, for m ≤ max_tests tests, or exactly that many if fixed."""

    kind: ClassVar[str] = "ball"
    centre: Weights
    tolerance: Fraction
    max_tests: int
    fixed: bool = False

    def check(self, rounds: Rounds) -> None:
        check_labels(self.centre, rounds.tests, "acceptance.centre")
        shares = self.centre.values()
        message = "acceptance.centre is not a probability distribution"
        require(min(shares) >= 0 and sum(shares) == 1, Reason.RANGE, message)
        require(self.tolerance >= 0, Reason.RANGE, "acceptance.tolerance is negative")
        require(self.max_tests >= 0, Reason.RANGE, "acceptance: the number of tests is negative")

    def accepts(self, counts: Counts, tests: int) -> bool:
        distance = sum(abs(counts[label] - tests * share) for label, share in self.centre.items())
        enough = tests == self.max_tests if self.fixed else tests <= self.max_tests
        return enough and distance <= self.tolerance * tests


@dataclass(frozen=True)
class Linear:
    kind: ClassVar[str] = "linear"
    inequalities: tuple[Inequality, ...]

    def check(self, rounds: Rounds) -> None:
        for k, inequality in enumerate(self.inequalities):
            check_labels(inequality.weights, rounds.labels, f"acceptance.inequalities[{k}]")

    def accepts(self, counts: Counts, tests: int) -> bool:
        return all(inequality.holds(counts) for inequality in self.inequalities)


@dataclass(frozen=True)
class VariableLength:
    """No test: the counts set the length of the key, through these weights."""

    kind: ClassVar[str] = "none"
    weights: Weights

    def check(self, rounds: Rounds) -> None:
        check_labels(self.weights, rounds.labels, "acceptance.weights")


@dataclass(frozen=True)
class Counter:
    labels: tuple[str, ...]
    count: int
    weight: Fraction


@dataclass(frozen=True)
class Observed:
    """The counts of one run that is over. A round scores its counter's weight plus the offset."""

    kind: ClassVar[str] = "observed"
    counters: tuple[Counter, ...]
    offset: Fraction
    digits: int

    @property
    def weights(self) -> Weights:
        return {c: g.weight + self.offset for g in self.counters for c in g.labels}

    def check(self, rounds: Rounds) -> None:
        check_labels(self.weights, rounds.labels, "acceptance.counters")
        sizes = [len(counter.labels) for counter in self.counters]
        message = "acceptance.counters: one is empty, or a label is in two"
        require(min(sizes) > 0 and sum(sizes) == len(rounds.labels), Reason.LABELS, message)


Acceptance = Threshold | Ball | Linear | VariableLength | Observed
