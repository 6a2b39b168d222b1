"""One result, for a person at a terminal."""

from collections.abc import Iterator
from math import ceil

from certify.certificate import Result
from certify.errors import Reason
from certify.files.text import plain
from certify.kernel.model.claim import AsymptoticClaim, FiniteClaim
from certify.kernel.verify import Proof
from certify.words.claims import (
    acceptance_rules,
    fixed_tests,
    given_labels,
    is_variable_length,
    observed,
    protocol_sentence,
    security_sentence,
)
from certify.words.devices import device_rows
from certify.words.figures import at_least, at_most, brief, shown_abort
from certify.words.findings import (
    NOT_ESTABLISHED,
    NOT_INSECURE,
    cautions,
    mathematics_finding,
    policy_findings,
    signer_findings,
)
from certify.words.observed import counts_sentence, leak_sentence
from certify.words.premises import chief_premises, not_covered
from certify.words.runs import run_sentence

Row = tuple[str, str]

MOST_RULES = 8


def summary(result: Result, name: str) -> str:
    """Several lines, with no line end after the last. None starts with a user's text."""
    verdict = "VERIFIED" if result.verified else "REJECTED"
    rows = [f"  {title:<17}{plain(text)}" for title, text in _rows(result)]
    return "\n".join([f"{verdict}  {plain(name)}", *rows])


def _rows(result: Result) -> Iterator[Row]:
    if result.reason == Reason.POLICY:
        yield from (("policy", failure) for failure in result.policy_failures)
    elif result.reason:
        yield "failed check", f"{result.reason}: {result.message}"
    if result.reason == Reason.UNREADABLE:
        return
    yield "mathematics", mathematics_finding(result)
    if result._claim is not None:
        yield "protocol", protocol_sentence(result._claim)
    if result.verified and (proof := result._proof):
        yield from _proved(proof)
    yield from (("signer", finding) for finding in signer_findings(result))
    if result.verified:
        yield from (("policy", finding) for finding in policy_findings(result))
        yield "digest", str(result.digest)
        yield "protocol digest", str(result.protocol_digest)
    yield from (("warning", caution) for caution in cautions(result))
    if mathematics_finding(result) == NOT_ESTABLISHED:
        yield "note", NOT_INSECURE


def _proved(proof: Proof) -> Iterator[Row]:
    """What is claimed, then for which devices and link, then on what conditions."""
    claim = proof.claim
    yield from _key(claim, proof) if isinstance(claim, FiniteClaim) else _asymptotic(claim, proof)
    yield from device_rows(claim)
    if proof.honest:
        yield "honest run", run_sentence(proof, proof.honest)
    if isinstance(claim, FiniteClaim):
        yield from _conditions(claim, proof)
    yield "premises", f"{chief_premises(claim)}; certify report lists all"
    yield "not covered", ", ".join(not_covered(claim))


def _key(claim: FiniteClaim, proof: Proof) -> Iterator[Row]:
    varies = " at the expected counts (variable length)" * is_variable_length(claim)
    if observed(claim):
        cost = ceil(-proof.terms["choice_of_score"])
        varies = f", after {cost:,} bits for choosing the score after the run"
        yield "scope", "ONE run that is over, and no other: there is no test and no abort bound"
    yield "key length", f"{claim.key_length:,} bits from {claim.rounds:,} rounds{varies}"
    yield "key rate", f"{at_least(proof.key_rate)} bits a round, by the {claim.bound.kind} bound"
    yield "security", security_sentence(claim)


def _conditions(claim: FiniteClaim, proof: Proof) -> Iterator[Row]:
    if test := observed(claim):
        yield "counts", counts_sentence(test)
    if (tests := fixed_tests(claim)) is not None:
        yield "tests", f"exactly {tests:,} tests, in rounds chosen uniformly and in secret"
    if proof.abort_probability is not None:
        bound = at_most(shown_abort(proof.abort_probability))
        yield "honest abort", f"probability at most {bound}, not counting failed error correction"
    if proof.honest:
        yield "leak cap", f"{claim.leak_bits:,} bits ({_leak(proof)})"
    else:
        yield "leak cap", leak_sentence(proof)
    rules = acceptance_rules(claim, proof.terms)
    yield from (("acceptance", rule) for rule in rules[:MOST_RULES])
    if len(rules) > MOST_RULES:
        yield "acceptance", f"and {len(rules) - MOST_RULES:,} more conditions, which --json gives"


def _leak(proof: Proof) -> str:
    if proof.ec_efficiency is None:
        return "the honest run has no errors"
    return f"an error-correction efficiency of {at_least(proof.ec_efficiency, 4)}"


def _asymptotic(claim: AsymptoticClaim, proof: Proof) -> Iterator[Row]:
    top = "" if claim.entropy_upper is None else f" and at most {at_most(claim.entropy_upper, 12)}"
    yield "entropy", f"at least {at_least(claim.entropy_lower, 12)}{top} bits a round"
    yield "given", f"the honest statistics of {given_labels(claim)}"
    yield "key rate", f"{at_least(proof.key_rate)} bits a round, asymptotic: not for a finite run"
    yield "leak", f"an error-correction efficiency of {brief(claim.ec_efficiency, at_least)}"
