"""Acceptance tests: which counts of labels let a run keep its key."""

from collections.abc import Collection, Mapping
from fractions import Fraction
from typing import ClassVar

from certify.errors import Reason, Rejected, require
from certify.frozen import Frozen
from certify.kernel.model.rounds import Rounds

Weights = Mapping[str, Fraction]
Counts = Mapping[str, int]


def dot(weights: Weights, counts: Counts | Weights) -> Fraction:
    return sum((weights[label] * counts[label] for label in weights), Fraction(0))


def check_labels(given: Collection[str], labels: Collection[str], where: str) -> None:
    for label in sorted(set(given) ^ set(labels)):
        fault = "is missing" if label in labels else "is not a label of this protocol"
        raise Rejected(Reason.LABELS, f"{where}: {label!r} {fault}")


class Inequality(Frozen):
    """Σ weights(c) · N_c ≥ at_least."""

    weights: Weights
    at_least: Fraction


class Threshold(Frozen):
    kind: ClassVar[str] = "threshold"
    inequality: Inequality
    max_tests: int | None = None

    def check(self, rounds: Rounds) -> None:
        check_labels(self.inequality.weights, rounds.labels, "acceptance.weights")
        require((self.max_tests or 0) >= 0, Reason.RANGE, "acceptance.max_tests is negative")


class Ball(Frozen):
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


class Linear(Frozen):
    kind: ClassVar[str] = "linear"
    inequalities: tuple[Inequality, ...]

    def check(self, rounds: Rounds) -> None:
        for k, inequality in enumerate(self.inequalities):
            check_labels(inequality.weights, rounds.labels, f"acceptance.inequalities[{k}]")


class VariableLength(Frozen):
    """No test: the counts set the length of the key, through these weights."""

    kind: ClassVar[str] = "none"
    weights: Weights

    def check(self, rounds: Rounds) -> None:
        check_labels(self.weights, rounds.labels, "acceptance.weights")


class Counter(Frozen):
    labels: tuple[str, ...]
    count: int
    weight: Fraction


class Observed(Frozen):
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


Test = Threshold | Ball | Linear  # these give a key of fixed length
NoTest = VariableLength | Observed
Acceptance = Test | NoTest
