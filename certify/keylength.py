"""The key that one run may keep, from a verified claim and the run's counts. No witness is used."""

import operator
from collections.abc import Iterable, Mapping, Sequence
from math import floor
from typing import SupportsIndex

from flint import ctx

from certify import limits
from certify.certificate import Result
from certify.errors import InputError, Reason, Rejected
from certify.files.text import quoted
from certify.kernel.balls.scalar import upper
from certify.kernel.bounds.renyi import hashing_cost
from certify.kernel.model.acceptance import (
    Ball,
    Counts,
    Linear,
    Observed,
    Test,
    VariableLength,
    Weights,
    dot,
)
from certify.kernel.model.claim import FiniteClaim, RenyiBound
from certify.kernel.model.rounds import KEY, Rounds
from certify.kernel.verify import PRECISION_LOCK

MOST_NAMED = 12


def key_length(
    result: Result, counts: Mapping[str, SupportsIndex], leak_bits: SupportsIndex | None = None
) -> int:
    """The bits that a run with these counts may keep. Zero means abort.

    The certificate must be fixed before the run. `leak_bits` replaces the claim's cap on error
    correction, for a variable length only. Raises Rejected if the result is not verified, and
    InputError if the counts are not those of one run of this claim.
    """
    claim, rounds = finite_claim(result)
    cap, test = leak_cap(claim, leak_bits), claim.acceptance
    checked = check_counts(counts.items(), rounds.labels, claim.rounds)
    if isinstance(test, Observed):
        raise InputError("this certificate is about one run that is over, and gives no other a key")
    if isinstance(test, VariableLength):
        length = _variable_length(claim, test.weights, checked, cap)
    else:
        accepted = accepts(test, checked, sum(checked[label] for label in rounds.tests))
        length = claim.key_length if accepted else 0
    # A secret key longer than the raw key has negligible probability under any attack.
    if length > checked[KEY] * (len(rounds.key_symbols) - 1).bit_length():
        raise InputError(
            f"these counts would give {length:,} bits from {checked[KEY]:,} key rounds, more than "
            "the raw key holds, so they do not fit this protocol; are labels swapped?"
        )
    return length


def accepts(test: Test, counts: Counts, tests: int) -> bool:
    """Whether a run with these counts, and this many test rounds, passes."""
    if isinstance(test, Linear):
        return all(dot(row.weights, counts) >= row.at_least for row in test.inequalities)
    few = test.max_tests is None or tests <= test.max_tests
    if not isinstance(test, Ball):
        return few and dot(test.inequality.weights, counts) >= test.inequality.at_least
    distance = sum(abs(counts[label] - tests * share) for label, share in test.centre.items())
    return (tests == test.max_tests if test.fixed else few) and distance <= test.tolerance * tests


def finite_claim(result: Result) -> tuple[FiniteClaim, Rounds]:
    if not isinstance(result, Result):
        found = type(result).__name__
        cure = "pass its .result" if hasattr(result, "result") else "verify_file returns one"
        raise InputError(f"a Result is needed, not a {found}; {cure}")
    proof = result._proof
    if proof is None or not result.verified:
        raise Rejected(result.reason or Reason.MALFORMED, result.message)
    if not isinstance(proof.claim, FiniteClaim):
        raise InputError("an asymptotic certificate gives no key length for a run")
    return proof.claim, proof.rounds


def leak_cap(claim: FiniteClaim, leak_bits: SupportsIndex | None) -> int:
    if leak_bits is None:
        return claim.leak_bits
    if not isinstance(claim.acceptance, VariableLength):
        raise InputError(
            f"this certificate fixes the leak cap at {claim.leak_bits:,} bits; only one of "
            "variable length takes another"
        )
    return _whole(leak_bits, "the leak cap")


def _variable_length(claim: FiniteClaim, weights: Weights, counts: Counts, cap: int) -> int:
    """⌊Σ w(c) N_c − leak − (1/a) log(1/ε_sec)⌋, or 0."""
    if not isinstance(claim.bound, RenyiBound):
        raise Rejected(Reason.INCOMPATIBLE, f"{claim.bound.kind} has no variable-length form")
    with PRECISION_LOCK, ctx.workprec(limits.PRECISIONS[-1]):
        hashing = upper(hashing_cost(claim.bound.alpha, claim.secrecy))
    return max(0, floor(dot(weights, counts) - cap - claim.hash_bits() - hashing))


def check_counts(
    given: Iterable[tuple[str, SupportsIndex]], labels: Sequence[str], total: int
) -> dict[str, int]:
    """One count for each label, and `total` in all."""
    spellings: dict[str, list[str]] = {}
    for label in labels:
        spellings.setdefault(fold(label), []).append(label)
    counts = {}
    for written, count in given:
        near = spellings.get(fold(str(written)), [])
        label = near[0] if len(near) == 1 else written
        if label not in near:
            fault = "is ambiguous: it may be" if near else "is unknown; the labels are"
            raise InputError(f"the label {quoted(str(written))} {fault} {_named(near or labels)}")
        if label in counts:
            raise InputError(f"the label {quoted(label)} is given twice")
        counts[label] = _whole(count, f"the count of {quoted(label)}")
    if missing := [label for label in labels if label not in counts]:
        raise InputError(f"no count is given for {_named(missing)}; write 0 if there were none")
    if (found := sum(counts.values())) != total:
        raise InputError(f"the counts add up to {found:,}, but the claim is for {total:,} rounds")
    return counts


def fold(label: str) -> str:
    """A label without the differences that typing and spreadsheets bring in."""
    return "_".join(label.lower().split())


def _whole(value: SupportsIndex, what: str) -> int:
    try:
        number = operator.index(value)
    except TypeError:
        number = None
    if number is None or isinstance(value, bool):
        raise InputError(f"{what} must be an integer, not a {type(value).__name__}")
    if not 0 <= number <= limits.ROUNDS:
        raise InputError(f"{what} is {'negative' if number < 0 else 'past the limit on rounds'}")
    return number


def _named(labels: Sequence[str]) -> str:
    rest = len(labels) - MOST_NAMED
    return ", ".join(map(quoted, labels[:MOST_NAMED])) + (f" and {rest} more" if rest > 0 else "")
