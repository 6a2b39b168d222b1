"""The key that one run may keep, from a verified claim and the run's counts. No witness is used.

`verify` imports this file, so the package `counts` is loaded only where a run is judged.
"""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from math import floor
from typing import TYPE_CHECKING, SupportsIndex
from warnings import warn

from flint import ctx

from certify import limits
from certify.certificate import Result
from certify.errors import InputError, Reason, Rejected
from certify.frozen import Frozen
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
from certify.kernel.model.rounds import Rounds
from certify.kernel.verify import PRECISION_LOCK

if TYPE_CHECKING:
    from certify.counts.tally import Tally


class Verdict(Frozen):
    """The key's length: 0 if any counts are a `misfit`, or are `foreign` to an observed run."""

    length: int
    misfit: tuple[str, ...] = ()
    foreign: tuple[str, ...] = ()


def key_length(
    result: Result, counts: Mapping[str, SupportsIndex], leak_bits: SupportsIndex | None = None
) -> int:
    """The bits that a run with these counts may keep. Zero means abort.

    The certificate must be fixed before the run. `counts` goes by label, or by names such as
    `n_Z_mu`. Counts that no attack can give abort. `leak_bits` replaces the claim's cap on error
    correction, for a variable length only. Raises Rejected if the result is not verified, and
    InputError if the counts are not those of one run of this claim. A name or a figure that could
    be misread gets a UserWarning.
    """
    from certify.counts.table import mapping_tally

    claim, rounds = finite_claim(result)
    cap = leak_cap(claim, leak_bits)
    tally = mapping_tally(counts, claim, rounds)
    for note in tally.notes:
        warn(note, stacklevel=2)
    return judge(result, tally, cap).length


def judge(result: Result, tally: Tally, cap: int) -> Verdict:
    from certify.counts.misfit import misfit

    claim, rounds = finite_claim(result)
    test, length = claim.acceptance, claim.key_length
    if isinstance(test, Observed):
        if foreign := tally.differences(test.counters):
            return Verdict(0, foreign=foreign)
    elif isinstance(test, VariableLength):
        length = _variable_length(claim, test.weights, tally.worst(test.weights), cap)
    elif not all(accepts(*case) for case in worst_cases(test, tally, rounds)):
        length = 0
    honest = result._proof.expected if result._proof else None
    unfit = tuple(misfit(claim.setup, rounds, tally.counters, honest))
    # A secret key longer than the raw key has negligible probability under any attack.
    keyed = tally.most(rounds.key_labels)
    if length > keyed * (len(rounds.key_symbols) - 1).bit_length():
        raise InputError(
            f"these counts would give {length:,} bits from {keyed:,} key rounds, more than the raw "
            "key holds, so they do not fit this protocol; are labels swapped?"
            + "".join(f" {line}." for line in unfit)
        )
    return Verdict(0 if unfit else length, unfit)


def worst_cases(test: Test, tally: Tally, rounds: Rounds) -> Iterator[tuple[Test, Counts, int]]:
    """Each part of a test, with the counts and the test rounds in the tally that fare worst."""
    tests = tally.most(rounds.tests)
    if isinstance(test, Linear):
        yield from ((Linear((row,)), tally.worst(row.weights), tests) for row in test.inequalities)
    elif not isinstance(test, Ball):
        yield test, tally.worst(test.inequality.weights), tests
    elif tests + tally.most(set(rounds.labels) - set(rounds.tests)) == tally.rounds:
        yield test, tally.worst(dict.fromkeys(rounds.labels, 0) | dict(test.centre)), tests
    else:
        raise InputError(
            "this test needs the number of test rounds, which the table pools with other rounds; "
            "give counts by label"
        )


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
    from certify.counts.tally import whole

    if leak_bits is None:
        return claim.leak_bits
    if not isinstance(claim.acceptance, VariableLength):
        raise InputError(
            f"this certificate fixes the leak cap at {claim.leak_bits:,} bits; only one of "
            "variable length takes another"
        )
    return whole(leak_bits, "the leak cap")


def _variable_length(claim: FiniteClaim, weights: Weights, counts: Counts, cap: int) -> int:
    """⌊Σ w(c) N_c − leak − (1/a) log(1/ε_sec)⌋, or 0."""
    if not isinstance(claim.bound, RenyiBound):
        raise Rejected(Reason.INCOMPATIBLE, f"{claim.bound.kind} has no variable-length form")
    with PRECISION_LOCK, ctx.workprec(limits.PRECISIONS[-1]):
        hashing = upper(hashing_cost(claim.bound.alpha, claim.secrecy))
    return max(0, floor(dot(weights, counts) - cap - claim.hash_bits() - hashing))
