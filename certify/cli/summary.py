"""One result, for a person at a terminal."""

from collections.abc import Iterator

from certify.certificate import Result
from certify.errors import Reason
from certify.files.text import plain
from certify.kernel.model.claim import AsymptoticClaim, FiniteClaim
from certify.kernel.model.honest import State
from certify.kernel.model.rounds import KEY
from certify.kernel.verify import Proof
from certify.words.claims import (
    fixed_tests,
    given_labels,
    honest_sentence,
    is_variable_length,
    protocol_sentence,
    security_sentence,
)
from certify.words.figures import at_least, at_most, exactly, shown_abort
from certify.words.findings import (
    NOT_ESTABLISHED,
    NOT_INSECURE,
    cautions,
    mathematics_finding,
    signer_findings,
)
from certify.words.runs import key_round_noise

Row = tuple[str, str]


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
        claim, share = proof.claim, float(proof.expected.get(KEY, 0))
        run = f"{honest_sentence(claim)}; {share:.6g} of the rounds are key rounds"
        if proof.honest and isinstance(claim.setup.honest, State):
            run += f", with {key_round_noise(proof.honest)}"
        yield "honest run", run
        yield from (
            _finite(claim, proof) if isinstance(claim, FiniteClaim) else _asymptotic(claim, proof)
        )
    yield from (("signer", finding) for finding in signer_findings(result))
    if result.verified:
        yield "digest", str(result.digest)
        yield "protocol digest", str(result.protocol_digest)
    yield from (("warning", caution) for caution in cautions(result))
    if mathematics_finding(result) == NOT_ESTABLISHED:
        yield "note", NOT_INSECURE


def _finite(claim: FiniteClaim, proof: Proof) -> Iterator[Row]:
    varies = " at the expected counts (variable length)" * is_variable_length(claim)
    yield "key length", f"{claim.key_length:,} bits from {claim.rounds:,} rounds{varies}"
    yield "key rate", f"{at_least(proof.key_rate)} bits a round, by the {claim.bound.kind} bound"
    yield "security", security_sentence(claim)
    if (tests := fixed_tests(claim)) is not None:
        yield "tests", f"exactly {tests:,} tests, in rounds chosen uniformly and in secret"
    if proof.abort_probability is not None:
        bound = at_most(shown_abort(proof.abort_probability))
        yield "honest abort", f"probability at most {bound}, not counting failed error correction"
    efficiency = proof.ec_efficiency
    implied = (
        "the honest run has no errors"
        if efficiency is None
        else f"an error-correction efficiency of {at_least(efficiency, 4)}"
    )
    yield "leak cap", f"{claim.leak_bits:,} bits ({implied})"


def _asymptotic(claim: AsymptoticClaim, proof: Proof) -> Iterator[Row]:
    top = "" if claim.entropy_upper is None else f" and at most {at_most(claim.entropy_upper, 12)}"
    yield "entropy", f"at least {at_least(claim.entropy_lower, 12)}{top} bits a round"
    yield "given", f"the honest statistics of {given_labels(claim)}"
    yield "key rate", f"{at_least(proof.key_rate)} bits a round, asymptotic: not for a finite run"
    yield "leak", f"an error-correction efficiency of {exactly(claim.ec_efficiency)}"
